//! `list`: a sequence of strings. [`sequence`] has its `intent`.

use revcheck_harness::Choices;

use super::kind::{About, Kind};
use crate::check::Check;
use crate::draw::tree::{self, Tree};
use crate::draw::{Content, Holder, Setting, Site, Style, simpler, words};
use crate::observed::Observed;
use crate::sequence;
use crate::step::{Edit, Features, Key, Op, Signature, Unit, Value, Vertex};

pub(super) struct List;

/// The operations that insert `elements` into an empty list.
pub(super) fn inserts(elements: &[Value]) -> Vec<Edit> {
    elements
        .iter()
        .enumerate()
        .map(|(index, it)| Op::Insert(index.into(), it.clone()).into())
        .collect()
}

impl Kind for List {
    fn about(&self) -> &'static About {
        &About {
            name: "list",
            operations: "`insert INDEX \"string\"`, `set INDEX \"string\"`, `delete INDEX` and `move FROM TO`",
            starts: "a list of strings, such as [\"a\", \"b\"]",
            small_starts: &[r#"["a"]"#, r#"["a", "b"]"#],
            features: &["duplicates", "replace", "move", "strong-order", "no-interleaving"],
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        Vec::new().into()
    }

    fn building(&self, value: &Value, _: Option<Unit>) -> Option<Vec<Edit>> {
        value.as_list().map(inserts)
    }

    fn has(&self, edit: &Edit, _: Option<Unit>) -> bool {
        match edit {
            Edit::Plain(op) => {
                op.path().is_some_and(|path| matches!(**path, [Key::Index(_)]))
                    && op.written().is_none_or(|new| new.as_str().is_some())
            }
            Edit::Move { .. } => true,
            Edit::Cut { .. } | Edit::Mark { .. } => false,
        }
    }

    fn missing_feature(&self, edit: &Edit, features: Features) -> Option<&'static str> {
        match edit {
            Edit::Plain(Op::Set(..)) if !features.can_replace() => Some("replace"),
            Edit::Move { .. } if !features.moves => Some("move"),
            _ => None,
        }
    }

    fn apply(&self, edit: &Edit, value: &Value, _: Option<Unit>) -> Option<Value> {
        let Edit::Move { from, to } = *edit else { return edit.op()?.apply(value) };
        let mut elements = value.as_list().filter(|it| from.max(to) < it.len())?.to_vec();
        let moved = elements.remove(from);
        elements.insert(to, moved);
        Some(elements.into())
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        sequence::intent(observed, vertex, Value::elements, false)
    }

    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        let mut all =
            tree::small_edits(site, &[self.plain(site.unused())], site.features.can_replace());
        let length = site.guess.length().filter(|_| site.features.moves).unwrap_or(0);
        for from in 0..length {
            all.extend((0..length).filter(|&to| to != from).map(|to| Edit::Move { from, to }));
        }
        Some(all)
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        let mut tree =
            Tree::new(Content::Strings, setting.features.can_replace(), setting, choices);
        // Among equal elements, no law could tell which one was moved.
        let may_move = setting.features.moves && !tree.has_repeats();
        let moves = if may_move { choices.one_of([0, 2, 4]) } else { 0 };
        tree.shortest = if moves > 0 { choices.between(2, 5) } else { 0 };
        Box::new(Moving { tree, moves })
    }

    fn plain(&self, n: usize) -> Value {
        Value::Str(words::name(n))
    }

    fn simpler(&self, edit: &Edit, _: &[Signature]) -> Vec<Edit> {
        let mut all = simpler::edits(edit);
        if let Edit::Move { from, to } = *edit {
            all.extend(simpler::lower(to).map(|to| Edit::Move { from, to }));
        }
        all
    }
}

struct Moving {
    tree: Tree,
    /// How many edits in eight are moves.
    moves: usize,
}

impl Style for Moving {
    fn start(&mut self, choices: &mut Choices) -> Value {
        self.tree.start(choices)
    }

    fn edit(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Edit {
        let length = holder.guess.length().unwrap_or(0);
        if length < 2 || holder.is_in_run || !choices.chance(self.moves, 8) {
            return self.tree.edit(holder, choices);
        }
        let from = self.tree.index(holder, holder.guess, false, choices);
        Edit::Move { from, to: (from + choices.between(1, length - 1)) % length }
    }
}
