//! Takes steps out of a history, moves or changes them, and mends the steps that depended on them.

use crate::draw::{Anchor, Guess, words};
use crate::generate::guesses::Guesses;
use crate::history::{History, Opening};
use crate::kinds::Data;
use crate::step::{Action, Change, Edit, Op, Past, Path, Rev, Value, Verb};

/// A step, or one of the edits that build the starting value.
#[derive(Clone)]
pub(super) struct Line {
    /// It names other steps by their lines' numbers. If it makes edits, `parts` has the current ones.
    pub action: Action,
    pub is_start: bool,
    /// Its place in the sketch as that was made, counting from 1.
    number: usize,
    pub parts: Vec<Part>,
    /// How often its edit is made. It is more than 1 only for a series, whose last edit is the part.
    pub times: usize,
}

#[derive(Clone)]
pub(super) struct Part {
    pub edit: Edit,
    /// Its place in its step, as the sketch was made.
    place: usize,
    /// What it changed then. Without anchors, its indices are kept as they are.
    pub anchors: Option<Vec<Anchor>>,
}

/// A history that may be edited into an invalid one.
#[derive(Clone)]
pub(super) struct Sketch<'h> {
    pub origin: &'h History,
    /// Whether a message may arrive before those that it depends on, as one does in the origin.
    any_order: bool,
    pub lines: Vec<Line>,
}

impl Line {
    fn new(action: Action, is_start: bool, number: usize) -> Self {
        let is_series = matches!(action.change(), Some(Change::Series(_)));
        let times = if is_series { action.edits().len() } else { 1 };
        let edits = action.edits().iter().cloned().enumerate().skip(times - 1);
        let parts = edits.map(|(place, edit)| Part { edit, place, anchors: None }).collect();
        Self { action, is_start, number, parts, times }
    }

    /// Performs its parts on `guesses`, each as `placed` makes it, and gives the change that results.
    fn perform(
        &self,
        data: Data,
        guesses: &mut Guesses,
        mut placed: impl FnMut(&Part, &Guess) -> Option<Edit>,
    ) -> Option<Change> {
        let rev = self.action.rev;
        let mut edits = Vec::new();
        for part in &self.parts {
            let Some(edit) = placed(part, guesses.of(rev)) else { continue };
            if self.times > 1 {
                let series = data.series(&edit, self.times)?;
                for (edit, place) in series.edits().iter().zip(part.place + 1 - self.times..) {
                    guesses.edit(rev, edit, self.number, place);
                }
                return Some(series);
            }
            // An edit that does not fit the guess may well fit the real value, so it stays.
            guesses.edit(rev, &edit, self.number, part.place);
            edits.push(edit);
        }
        Change::of(edits)
    }
}

fn start_line(edit: Edit, number: usize) -> Line {
    Line::new(Verb::Change(Change::One(edit)).by(0), true, number)
}

fn empty_guesses(history: &History) -> Guesses {
    let data = history.data();
    let has_messages = history.actions().iter().any(|it| matches!(it.verb, Verb::Deliver(_)));
    Guesses::new(data.kind().guess(&data.empty(), history.opening.unit), has_messages)
}

impl<'h> Sketch<'h> {
    pub fn of(history: &'h History) -> Self {
        let building = history.opening.building().into_iter().flat_map(part_by_part);
        let mut lines: Vec<Line> =
            building.zip(1..).map(|(edit, number)| start_line(edit, number)).collect();
        let first = lines.len() + 1;
        let steps = history
            .actions()
            .iter()
            .filter_map(|it| it.clone().renumbered(|step| Some(first + step)));
        lines.extend(steps.zip(first..).map(|(action, number)| Line::new(action, false, number)));

        let mut guesses = empty_guesses(history);
        let mut past = Past::new(history.size());
        for line in &mut lines {
            let mut anchors = Vec::new();
            line.perform(history.data(), &mut guesses, |part, guess| {
                anchors.push(guess.anchors(&part.edit));
                Some(part.edit.clone())
            });
            line.parts.iter_mut().zip(anchors).for_each(|(part, anchors)| part.anchors = anchors);
            if let Some(step) = line.number.checked_sub(first) {
                guesses.take(&history.actions()[step], line.number, &past);
                past.advance(&history.actions()[step]);
            }
        }
        Self { origin: history, any_order: past.has_early_delivery(), lines }
    }

    /// The number of lines that build the starting value.
    pub fn start_lines(&self) -> usize {
        self.lines.iter().filter(|line| line.is_start).count()
    }

    /// Whether the value is a list or a text.
    pub fn is_sequence(&self) -> bool {
        empty_guesses(self.origin).of(0).length().is_some()
    }

    /// A copy without the lines at the places that are `unwanted`.
    pub fn without(&self, unwanted: impl Fn(usize) -> bool) -> Self {
        let kept = self.lines.iter().enumerate().filter(|(place, _)| !unwanted(*place));
        Self { lines: kept.map(|(_, line)| line.clone()).collect(), ..*self }
    }

    /// A copy after `change` to the line at `place`.
    pub fn changed(&self, place: usize, change: impl FnOnce(&mut Line)) -> Self {
        let mut sketch = self.clone();
        change(&mut sketch.lines[place]);
        sketch
    }

    /// A copy after `change` to every part.
    pub fn with_parts(&self, change: impl FnMut(&mut Part)) -> Self {
        let mut sketch = self.clone();
        sketch.lines.iter_mut().flat_map(|line| &mut line.parts).for_each(change);
        sketch
    }

    /// A copy in which the steps keep their indices, and so may come to change other elements.
    pub fn unanchored(&self) -> Self {
        let mut sketch = self.clone();
        let steps = sketch.lines.iter_mut().filter(|line| !line.is_start);
        steps.flat_map(|line| &mut line.parts).for_each(|part| part.anchors = None);
        sketch
    }

    /// A copy whose starting value has one more key or element, which no step touches.
    pub fn with_longer_start(&self) -> Option<Self> {
        let edits = || self.lines.iter().flat_map(|line| &line.parts).map(|part| &part.edit);
        let Opening { data, unit, start, .. } = &self.origin.opening;
        let kind = data.kind();
        let is_in = |new: &Value, old: &Value| {
            old == new
                || (kind.about().is_text && old.elements().is_some_and(|it| it.contains(new)))
        };
        let mut values = (0..).map(|n| kind.plain(n));
        let value =
            values.find(|new| !edits().filter_map(Edit::written).any(|old| is_in(new, old)))?;
        let op = match kind.guess(start, *unit) {
            list @ Guess::List(..) => Op::Insert(list.indices().pop()?.into(), value),
            Guess::Map(_) => {
                let mut paths = (0..).map(|n| Path::from(&*words::name(n)));
                let is_unused = |new: &Path| {
                    edits().filter_map(|it| it.op()?.path()).all(|it| !it.starts_with(new))
                };
                Op::Set(paths.find(is_unused)?, value)
            }
            Guess::Scalar(_) => return None,
        };
        let number = self.lines.iter().map(|line| line.number).max().unwrap_or(0) + 1;
        let mut longer = self.clone();
        longer.lines.insert(self.start_lines(), start_line(op.into(), number));
        Some(longer)
    }

    /// A copy with other revisions in the steps from `first` on.
    pub fn with_revisions(&self, first: usize, new: impl Fn(Rev) -> Rev) -> Self {
        let mut sketch = self.clone();
        for line in &mut sketch.lines[first..] {
            line.action = line.action.clone().with_revisions(&new);
        }
        sketch
    }

    /// The history of those lines that can still be taken.
    pub fn history(&self) -> Option<History> {
        let Opening { data, unit, actor, .. } = self.origin.opening;
        let kind = data.kind();
        let mut start = data.empty();
        let mut guesses = empty_guesses(self.origin);
        let mut past = Past::new(self.origin.size());
        let mut actions = Vec::new();
        let mut numbers = Vec::new();
        for line in &self.lines {
            let action = line
                .action
                .clone()
                .renumbered(|number| numbers.iter().position(|&it| it == number));
            let Some(mut action) = action.filter(|it| self.allows(&past, it)) else { continue };
            if !action.edits().is_empty() {
                let change = line.perform(data, &mut guesses, |part, guess| match &part.anchors {
                    Some(anchors) => guess.resolve(&part.edit, anchors),
                    None => Some(part.edit.clone()),
                });
                let Some(change) = change else { continue };
                action.verb = Verb::Change(change);
            }
            if line.is_start && kind.about().has_model {
                start = action
                    .edits()
                    .iter()
                    .try_fold(start, |it, edit| kind.apply(edit, &it, unit))?;
                continue;
            }
            guesses.take(&action, line.number, &past);
            past.advance(&action);
            actions.push(action);
            numbers.push(line.number);
        }
        kind.normalise(&mut start).ok()?;
        Opening { data, unit, start, actor }.with(actions).ok()
    }

    fn allows(&self, past: &Past, action: &Action) -> bool {
        past.check(action).is_ok()
            && (self.any_order
                || !matches!(action.verb, Verb::Deliver(step) if past.is_early(past.latest(action.rev), step)))
    }
}

/// Edits that do what `edit` does, but write a nested value one part at a time.
fn part_by_part(edit: Edit) -> Vec<Edit> {
    let Some((op, value)) = edit.op().zip(edit.written()) else { return vec![edit] };
    let data = if value.as_list().is_some() { Data::List } else { Data::Map };
    let Some((parts, path)) = data.building(value).zip(op.path()) else { return vec![edit] };
    let inside = |part: Op| {
        let keys = part.path().into_iter().flat_map(|keys| keys.iter());
        part.with_path(path.iter().chain(keys).cloned().collect()).into()
    };
    let empty = op.with_value(data.empty()).into();
    [empty].into_iter().chain(parts.into_iter().map(inside).flat_map(part_by_part)).collect()
}
