//! `text`: a sequence of characters. [`sequence`] has its `intent`.
//!
//! Without a [`Unit`], every character takes one UTF-16 unit, and an edit inserts or deletes one.

use revcheck_harness::Choices;

use super::kind::{About, Kind};
use crate::check::Check;
use crate::draw::tree::{self, Tree};
use crate::draw::{Content, Guess, Holder, Setting, Site, Style, simpler, words};
use crate::observed::Observed;
use crate::sequence;
use crate::step::{Edit, Key, Op, Signature, Unit, Value, Vertex};

/// A series types Hangul syllables from here up, which no other edit writes.
const FIRST_SYLLABLE: u32 = 0xAC00;

pub(super) struct Text;

fn typed(edit: &Edit) -> &str {
    edit.written().and_then(Value::as_str).unwrap_or_default()
}

impl Kind for Text {
    fn about(&self) -> &'static About {
        &About {
            name: "text",
            operations: "`insert INDEX \"c\"`, with one UTF-16 unit, and `delete INDEX`; after a `unit` \
                         line also longer insertions and `delete INDEX COUNT`",
            starts: "a string, such as \"ab\"; without a `unit` line each character is one UTF-16 unit",
            small_starts: &[r#""a""#, r#""ab""#],
            features: &["duplicates", "strong-order", "no-interleaving"],
            is_text: true,
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        "".into()
    }

    fn building(&self, value: &Value, unit: Option<Unit>) -> Option<Vec<Edit>> {
        let mut end = 0;
        let insert = |c: char| {
            let index = end;
            end += unit.map_or(1, |unit| unit.width(c));
            Op::Insert(index.into(), c.into()).into()
        };
        Some(value.as_str()?.chars().map(insert).collect())
    }

    fn has(&self, edit: &Edit, unit: Option<Unit>) -> bool {
        let length = typed(edit).encode_utf16().count();
        match edit {
            Edit::Plain(Op::Insert(path, _)) => {
                matches!(**path, [Key::Index(_)]) && (length == 1 || (length > 1 && unit.is_some()))
            }
            Edit::Plain(Op::Delete(path)) => matches!(**path, [Key::Index(_)]),
            Edit::Cut { count, .. } => *count > 0 && unit.is_some(),
            Edit::Plain(_) | Edit::Move { .. } | Edit::Mark { .. } => false,
        }
    }

    fn apply(&self, edit: &Edit, value: &Value, unit: Option<Unit>) -> Option<Value> {
        let text = value.as_str()?;
        let span = edit.span(text.chars(), unit)?;
        let byte = |place| text.char_indices().nth(place).map_or(text.len(), |(byte, _)| byte);
        Some([&text[..byte(span.start)], typed(edit), &text[byte(span.end)..]].concat().into())
    }

    fn splits_a_pair(&self, edit: &Edit, value: &Value) -> bool {
        let length = value.as_str().map(|text| Unit::Utf16.length(text));
        edit.bounds().zip(length).is_some_and(|(bounds, length)| bounds.end <= length)
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        sequence::intent(observed, vertex, Value::elements, true)
    }

    fn guess(&self, value: &Value, unit: Option<Unit>) -> Guess {
        Guess::text(&value.elements().unwrap_or_default(), unit)
    }

    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        let edits = tree::small_edits(site, &[self.plain(site.unused())], false);
        let with_count = |edit: Edit| match edit.bounds().filter(|_| site.features.unit.is_some()) {
            Some(bounds) if !bounds.is_empty() => Edit::Cut { index: bounds.start, count: 1 },
            _ => edit,
        };
        Some(edits.into_iter().map(with_count).collect())
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        Box::new(Typing::new(setting, choices))
    }

    /// Series that end in different characters mostly type different syllables.
    fn earlier(&self, last: &Edit, n: usize) -> Option<Edit> {
        let block = u32::from(typed(last).chars().next()?) % 11;
        let syllable = char::from_u32(FIRST_SYLLABLE + 1_000 * block + n as u32)?;
        Some(last.op()?.with_value(syllable.into()).into())
    }

    fn plain(&self, n: usize) -> Value {
        words::character(n).into()
    }

    fn renamed(&self, edit: &Edit, _: &[Signature], new: &mut dyn FnMut(&Value) -> Value) -> Edit {
        simpler::renamed(edit, &mut |text| {
            let characters = text.elements().unwrap_or_default();
            joined(&characters.iter().map(&mut *new).collect::<Vec<_>>())
        })
    }

    fn simpler(&self, edit: &Edit, _: &[Signature]) -> Vec<Edit> {
        let characters = edit.written().and_then(Value::elements).unwrap_or_default();
        let counts = simpler::lower(characters.len().saturating_sub(1)).map(|more| 1 + more);
        let parts = counts
            .flat_map(|count| [&characters[..count], &characters[characters.len() - count..]]);
        let shorter = parts.filter_map(|part| Some(edit.op()?.with_value(joined(part)).into()));
        shorter.chain(simpler::edits(edit)).collect()
    }
}

/// The text that has these `characters`.
fn joined(characters: &[Value]) -> Value {
    characters.iter().filter_map(Value::as_str).collect::<String>().into()
}

pub(super) struct Typing {
    pub tree: Tree,
    has_unit: bool,
    /// Whether an index may fall between the halves of a surrogate pair.
    splits_pairs: bool,
}

impl Typing {
    pub fn new(setting: Setting<'_>, choices: &mut Choices) -> Self {
        let features = setting.features;
        Self {
            tree: Tree::new(Content::Characters, false, setting, choices),
            has_unit: features.unit.is_some(),
            splits_pairs: features.may_split_pairs() && choices.chance(1, 3),
        }
    }
}

impl Style for Typing {
    fn start(&mut self, choices: &mut Choices) -> Value {
        joined(self.tree.start(choices).as_list().unwrap_or_default())
    }

    fn edit(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Edit {
        let edit = self.tree.edit(holder, choices);
        let Some(place) = edit.bounds().filter(|_| self.has_unit).map(|it| it.start) else {
            return edit;
        };
        let indices = holder.guess.indices();
        let is_pair = indices.get(place + 1).is_some_and(|next| next - indices[place] == 2);
        let splits = self.splits_pairs && is_pair && choices.chance(1, 2);
        let count = if holder.is_in_run {
            1
        } else {
            choices.weighted(&[(12, 1), (4, 2), (3, 3), (1, 18)])
        };
        let Some(first) = edit.written() else {
            let end = indices[(place + count).min(indices.len() - 1)];
            return match splits {
                true => Edit::Cut { index: indices[place] + choices.below(2), count: 1 },
                false => Edit::Cut { index: indices[place], count: end - indices[place] },
            };
        };
        let mut characters = vec![first.clone()];
        characters.extend((1..count).map(|_| self.tree.scalar(choices)));
        Op::Insert((indices[place] + usize::from(splits)).into(), joined(&characters)).into()
    }
}
