//! `rich`: a text whose characters carry marks. Its value is a list of runs, such as
//! `[{"insert": "ab", "attributes": {"bold": true}}]`.
//!
//! Its characters obey the `intent` of a text. Each of their marks comes from a latest write that
//! covered the character, or from a mark that had not seen the character, since marks may grow at
//! their edges. An insertion counts as a write of the marks that the character then showed. A
//! library may make that write with a mark, which can grow over what others type into the same gap.

use std::collections::BTreeMap;
use std::sync::Arc;

use revcheck_harness::Choices;
use rustc_hash::FxHashMap;

use super::kind::{About, Kind};
use super::text::{Text, Typing};
use crate::check::Check;
use crate::draw::{Guess, Holder, Setting, Site, Style, words};
use crate::observed::Elements;
use crate::observed::Observed;
use crate::sequence;
use crate::step::{Change, Edit, Signature, Unit, Value, Vertex};

const KEYS: [&str; 2] = ["bold", "link"];

/// Stands for a mark of a new character. Libraries differ on which marks that takes from its neighbours.
const ANY: &str = "(any)";

pub(super) struct Rich;

type Marks = BTreeMap<Arc<str>, Value>;

/// Each character of a value with its marks, or what is wrong with the value's shape.
fn cells(value: &Value) -> Result<Vec<(char, Marks)>, String> {
    let mut cells = Vec::new();
    for run in value.as_list().ok_or("is not a list of runs")? {
        let field = |name: &str| run.as_map().and_then(|fields| fields.get(name));
        let text = field("insert").and_then(Value::as_str);
        let text =
            text.ok_or_else(|| format!("has a run without a string \"insert\": {}", run.brief()))?;
        let mut marks = match field("attributes") {
            None | Some(Value::Null) => Marks::new(),
            Some(Value::Map(marks)) => (**marks).clone(),
            Some(other) => {
                return Err(format!("has \"attributes\" that are no object: {}", other.brief()));
            }
        };
        marks.retain(|_, value| *value != Value::Null);
        cells.extend(text.chars().map(|c| (c, marks.clone())));
    }
    Ok(cells)
}

/// The value with the fewest runs.
fn runs(cells: &[(char, Marks)]) -> Value {
    let run = |same: &[(char, Marks)]| {
        let text = Value::from(same.iter().map(|cell| cell.0).collect::<String>());
        let marks = Some(&same[0].1).filter(|marks| !marks.is_empty());
        let attributes = marks.map(|marks| ("attributes", Value::from(marks.clone())));
        BTreeMap::from_iter([("insert", text)].into_iter().chain(attributes)).into()
    };
    cells.chunk_by(|a, b| a.1 == b.1).map(run).collect::<Vec<Value>>().into()
}

fn plain_text(value: &Value) -> Option<Value> {
    let texts = value.as_list()?.iter().map(|run| run.as_map()?.get("insert")?.as_str());
    texts.collect::<Option<String>>().map(Value::from)
}

fn characters(value: &Value) -> Elements {
    plain_text(value)?.elements()
}

/// Performs `edit` on `cells`, and gives the characters that it marked.
fn perform(edit: &Edit, cells: &mut Vec<(char, Marks)>, unit: Option<Unit>) -> Option<Vec<char>> {
    let span = edit.span(cells.iter().map(|cell| cell.0), unit)?;
    let Edit::Mark { key, value, .. } = edit else {
        let unknown = Marks::from(KEYS.map(|key| (key.into(), ANY.into())));
        let typed = edit.written().and_then(Value::as_str).unwrap_or_default();
        cells.splice(span, typed.chars().map(|c| (c, unknown.clone())));
        return Some(Vec::new());
    };
    for (_, marks) in &mut cells[span.clone()] {
        marks.remove(key);
        marks.extend((*value != Value::Null).then(|| (key.clone(), value.clone())));
    }
    Some(cells[span].iter().map(|cell| cell.0).collect())
}

fn mark(from: usize, to: usize, key: &str, value: Value) -> Edit {
    Edit::Mark { from, to, key: key.into(), value }
}

impl Kind for Rich {
    fn about(&self) -> &'static About {
        &About {
            name: "rich",
            operations: "those of `text`, `mark FROM TO \"bold\" true` and `mark FROM TO \"link\" \"string\"`, \
                         where null removes a mark",
            starts: "a list of runs, such as [{\"insert\": \"ab\", \"attributes\": {\"bold\": true}}]",
            small_starts: &[
                r#"[{"insert": "ab"}]"#,
                r#"[{"insert": "a", "attributes": {"bold": true}}]"#,
            ],
            suits_merge_functions: false,
            features: &["duplicates", "strong-order", "no-interleaving"],
            is_text: true,
            is_tidied: true,
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        Vec::new().into()
    }

    /// The marks come after all the characters, so that none can grow.
    fn building(&self, value: &Value, unit: Option<Unit>) -> Option<Vec<Edit>> {
        let cells = cells(value).ok()?;
        let mut edits = Text.building(&plain_text(value)?, unit)?;
        let mut keys: Vec<&Arc<str>> = cells.iter().flat_map(|cell| cell.1.keys()).collect();
        keys.sort();
        keys.dedup();
        for key in keys {
            let mut from = 0;
            for same in cells.chunk_by(|a, b| a.1.get(key) == b.1.get(key)) {
                let to = from
                    + same.iter().map(|cell| unit.map_or(1, |it| it.width(cell.0))).sum::<usize>();
                edits.extend(same[0].1.get(key).map(|value| mark(from, to, key, value.clone())));
                from = to;
            }
        }
        Some(edits)
    }

    fn has(&self, edit: &Edit, unit: Option<Unit>) -> bool {
        let Edit::Mark { from, to, key, value } = edit else { return Text.has(edit, unit) };
        from < to
            && match (&**key, value) {
                ("bold", Value::Bool(true)) | ("bold" | "link", Value::Null) => true,
                ("link", Value::Str(target)) => **target != *ANY,
                _ => false,
            }
    }

    fn apply(&self, edit: &Edit, value: &Value, unit: Option<Unit>) -> Option<Value> {
        let mut cells = cells(value).ok()?;
        perform(edit, &mut cells, unit).map(|_| runs(&cells))
    }

    fn splits_a_pair(&self, edit: &Edit, value: &Value) -> bool {
        plain_text(value).is_some_and(|text| Text.splits_a_pair(edit, &text))
    }

    fn allows(&self, expected: &Value, actual: &Value) -> bool {
        let (Ok(expected), Ok(actual)) = (cells(expected), cells(actual)) else { return false };
        let agree = |(wanted, shown): (&(char, Marks), &(char, Marks))| {
            let mut keys = wanted.1.keys().chain(shown.1.keys());
            wanted.0 == shown.0
                && keys.all(|key| {
                    let value = wanted.1.get(key);
                    value == shown.1.get(key) || value.and_then(Value::as_str) == Some(ANY)
                })
        };
        expected.len() == actual.len() && expected.iter().zip(&actual).all(agree)
    }

    fn normalise(&self, value: &mut Value) -> Result<(), String> {
        let mut cells = cells(value)?;
        cells.iter_mut().for_each(|(_, marks)| marks.retain(|_, it| it.as_str() != Some(ANY)));
        *value = runs(&cells);
        Ok(())
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        match sequence::intent(observed, vertex, characters, true) {
            // What an undo does to the marks of other characters is not known.
            Check::Held if observed.changes(vertex).all(|(_, change)| !change.reverts()) => {
                Writes::seen(observed, vertex).map_or(Check::GaveUp, |writes| writes.check())
            }
            check => check,
        }
    }

    fn guess(&self, value: &Value, unit: Option<Unit>) -> Guess {
        Guess::text(&characters(value).unwrap_or_default(), unit)
    }

    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        let mut all = Text.small_edits(site)?;
        let length = site.guess.length()?;
        for (from, to) in (0..length).flat_map(|from| (from + 1..=length).map(move |to| (from, to)))
        {
            all.push(mark(from, to, "bold", true.into()));
            all.push(mark(from, to, "bold", Value::Null));
            all.push(mark(from, to, "link", Value::Str(words::name(site.unused()))));
        }
        Some(all)
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        let mut typing = Typing::new(setting, choices);
        typing.tree.shortest = choices.one_of([1, 1, 2, 3, 5]);
        Box::new(Marking {
            typing,
            marks: choices.one_of([1, 3, 4, 6]),
            bold: choices.below(5),
            links: 0,
        })
    }

    fn earlier(&self, last: &Edit, n: usize) -> Option<Edit> {
        Text.earlier(last, n)
    }

    fn plain(&self, n: usize) -> Value {
        Text.plain(n)
    }

    fn renamed(
        &self,
        edit: &Edit,
        all: &[Signature],
        new: &mut dyn FnMut(&Value) -> Value,
    ) -> Edit {
        Text.renamed(edit, all, new)
    }

    fn simpler(&self, edit: &Edit, signatures: &[Signature]) -> Vec<Edit> {
        Text.simpler(edit, signatures)
    }
}

struct Marking {
    typing: Typing,
    /// How many edits in eight are marks, and how many marks in four are bold.
    marks: usize,
    bold: usize,
    /// How many links have been made.
    links: usize,
}

impl Marking {
    /// A mark of the characters at these `indices`, around the one at `place`.
    fn mark(&mut self, indices: &[usize], place: usize, choices: &mut Choices) -> Edit {
        let from = indices[place.saturating_sub(choices.one_of([0, 0, 1, 2, 30]))];
        let to = indices[(place + choices.one_of([1, 1, 2, 3, 30])).min(indices.len() - 1)];
        let is_bold = choices.chance(self.bold, 4);
        self.links += usize::from(!is_bold);
        let value = match is_bold {
            _ if choices.chance(1, 4) => Value::Null,
            true => true.into(),
            false => Value::Str(words::name(self.links - 1)),
        };
        mark(from, to, KEYS[usize::from(!is_bold)], value)
    }
}

impl Style for Marking {
    fn start(&mut self, choices: &mut Choices) -> Value {
        let text = self.typing.start(choices);
        let mut cells: Vec<_> =
            text.as_str().unwrap_or_default().chars().map(|c| (c, Marks::new())).collect();
        let indices: Vec<usize> = (0..=cells.len()).collect();
        for _ in 0..choices.below(3) {
            let edit = self.mark(&indices, choices.below(cells.len()), choices);
            perform(&edit, &mut cells, None);
        }
        runs(&cells)
    }

    fn edit(&mut self, holder: &Holder<'_>, choices: &mut Choices) -> Edit {
        let indices = holder.guess.indices();
        if indices.len() < 2 || holder.is_in_run || !choices.chance(self.marks, 8) {
            return self.typing.edit(holder, choices);
        }
        let place = self.typing.tree.index(holder, holder.guess, false, choices);
        self.mark(&indices, place, choices)
    }
}

/// A value that the step to `vertex` gave to a key, where `None` is no mark.
struct Write {
    vertex: Vertex,
    key: Arc<str>,
    value: Option<Value>,
    is_change: bool,
}

/// The writes of marks that the state `vertex` has seen.
struct Writes<'o, 'h> {
    observed: &'o Observed<'h>,
    vertex: Vertex,
    /// For each character, the writes that covered it, beginning with its insertion. A character that
    /// was typed twice cannot be followed, and has none.
    covering: FxHashMap<char, Vec<Write>>,
    /// Every mark that was made, wherever.
    made: Vec<Write>,
}

impl<'o, 'h> Writes<'o, 'h> {
    fn seen(observed: &'o Observed<'h>, vertex: Vertex) -> Option<Self> {
        let mut writes =
            Self { observed, vertex, covering: FxHashMap::default(), made: Vec::new() };
        let start = cells(&observed.values[0]).ok()?;
        start.iter().for_each(|(c, _)| writes.insert(0, *c, &start));
        for (at, change) in observed.changes(vertex) {
            let before = cells(observed.before(at)).ok()?;
            let after = cells(&observed.values[at]).ok()?;
            let mut current = before.clone();
            for edit in change.edits() {
                let marked = perform(edit, &mut current, observed.unit)?;
                let typed = edit.written().and_then(Value::as_str).unwrap_or_default();
                typed.chars().for_each(|c| writes.insert(at, c, &after));
                let Edit::Mark { key, value, .. } = edit else { continue };
                let value = Some(value.clone()).filter(|it| *it != Value::Null);
                writes.made.push(Write { vertex: at, key: key.clone(), value, is_change: true });
                for c in marked {
                    let value = shown(&after, c, key);
                    let is_change = value != shown(&before, c, key);
                    let covering = writes.covering.get_mut(&c).filter(|it| !it.is_empty());
                    let write = Write { vertex: at, key: key.clone(), value, is_change };
                    covering.into_iter().zip([write]).for_each(|(all, write)| all.push(write));
                }
            }
        }
        Some(writes)
    }

    fn insert(&mut self, vertex: Vertex, c: char, after: &[(char, Marks)]) {
        let write = |key: &str| Write {
            vertex,
            key: key.into(),
            value: shown(after, c, key),
            is_change: true,
        };
        self.covering.entry(c).and_modify(Vec::clear).or_insert_with(|| KEYS.map(write).into());
    }

    fn check(&self) -> Check {
        let result = cells(&self.observed.values[self.vertex]).unwrap_or_default();
        let mut pairs = result.iter().enumerate().flat_map(|(place, (_, marks))| {
            KEYS.into_iter().chain(marks.keys().map(|key| &**key)).map(move |key| (place, key))
        });
        pairs.find_map(|(place, key)| self.wrong_mark(&result, place, key)).unwrap_or(Check::Held)
    }

    /// The values that `change`, which led to `at`, gave to `key` by typing into the gap where the
    /// character at `place` now stands. What it typed may be gone from the `result`, or be there twice.
    fn typed_beside(
        &self,
        (at, change): (Vertex, &Change),
        result: &[(char, Marks)],
        place: usize,
        key: &str,
    ) -> Vec<Option<Value>> {
        let typed: String = change.edits().iter().filter_map(|it| it.written()?.as_str()).collect();
        let then = cells(&self.observed.values[at]).unwrap_or_default();
        let (left, right) = result.split_at(place);
        let from = then.iter().rposition(|(c, _)| self.is_among(*c, left)).unwrap_or(0);
        let to = then.iter().position(|(c, _)| self.is_among(*c, right));
        let gap = then.iter().take(to.map_or(then.len(), |to| to + 1)).skip(from);
        let values =
            gap.filter(|(c, _)| typed.contains(*c)).map(|(_, marks)| marks.get(key).cloned());
        // Where a transaction deleted what it typed, the gap is not known, so any mark may be missing.
        let unseen = typed.chars().any(|c| then.iter().all(|cell| cell.0 != c));
        values.chain(unseen.then_some(None)).collect()
    }

    /// Whether the character `c` was typed only once, and is one of these `cells`.
    fn is_among(&self, c: char, cells: &[(char, Marks)]) -> bool {
        self.covering.get(&c).is_some_and(|it| !it.is_empty()) && cells.iter().any(|it| it.0 == c)
    }

    fn wrong_mark(&self, result: &[(char, Marks)], place: usize, key: &str) -> Option<Check> {
        let c = result[place].0;
        let found = result[place].1.get(key);
        let past = self.observed.past;
        let covering = self.covering.get(&c)?;
        let inserted = covering.first()?.vertex;
        let writes = covering.iter().filter(|write| *write.key == *key);
        let is_latest = |vertex: Vertex| {
            !writes.clone().any(|later| later.is_change && past.precedes(vertex, later.vertex))
        };
        let may_grow = |at: Vertex| !past.precedes(inserted, at) && is_latest(at);
        let latest = writes.clone().filter(|it| is_latest(it.vertex));
        let grown = self.made.iter().filter(|it| *it.key == *key && may_grow(it.vertex));
        let mut beside = (self.observed.changes(self.vertex))
            .filter(|&(at, _)| at != inserted && may_grow(at))
            .flat_map(|step| self.typed_beside(step, result, place, key));
        if latest.clone().chain(grown).any(|it| it.value.as_ref() == found)
            || beside.any(|value| value.as_ref() == found)
        {
            return None;
        }
        let said = |value: Option<&Value>| {
            value.map_or(format!("no {key}"), |it| format!("{key} {}", it.brief()))
        };
        let story = latest.filter(|it| it.is_change).map(|write| match write.vertex {
            0 => format!("had {} from the start", said(write.value.as_ref())),
            at => format!(
                "was left with {} in r{}",
                said(write.value.as_ref()),
                self.observed.owner(at)
            ),
        });
        let mut story: Vec<String> = story.collect();
        story.dedup();
        let story = Some(story.join(" and ")).filter(|it| !it.is_empty());
        let story = story.unwrap_or_else(|| format!("was never given {key}"));
        let step = self.observed.step_name(self.vertex);
        let message = format!("{} {story}, but has {} after {step}", Value::from(c), said(found));
        Some(Check::broken(if found.is_none() { "mark lost" } else { "wrong mark" }, message))
    }
}

/// The value that the character `c` has for `key`.
fn shown(cells: &[(char, Marks)], c: char, key: &str) -> Option<Value> {
    cells.iter().find(|cell| cell.0 == c)?.1.get(key).cloned()
}
