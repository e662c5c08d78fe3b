//! Pictures of a history of `revcheck laws`, with the value after each step if it has been run.

use std::fmt::Write;

use crate::history::History;
use crate::step::{Rev, Value, Verb};
use unicode_width::UnicodeWidthStr;

use revcheck_harness::picture::{
    self, Figure, Lane, Link, LinkKind, Mark, Node, Sketch, cut, line,
};

/// The most characters of an operation or a value in a label.
const LONGEST_LABEL: usize = 40;

/// The same for a step in a terminal, where its value has to fit beside it.
const LONGEST_CAPTION: usize = 70;

/// A history, and what is known of a run of it.
pub struct Timeline<'t> {
    pub(crate) history: &'t History,
    /// The value of revision 0 before the first step.
    pub(crate) start: Option<&'t Value>,
    /// The value that each step gave, as far as the run got.
    pub(crate) values: &'t [Value],
    /// The step to mark as wrong, from 0.
    pub(crate) wrong: Option<usize>,
    /// Whether to name the actors.
    pub(crate) actors: bool,
}

impl<'t> Timeline<'t> {
    /// A history that has not been run. Its actors are named unless they simply count up from 1.
    pub fn of(history: &'t History) -> Self {
        let start = Some(history.start()).filter(|start| **start != Value::Null);
        let actors = history.actors().zip(1..).any(|(actor, usual)| actor != usual);
        Self { history, start, values: &[], wrong: None, actors }
    }

    fn caption(&self, index: usize) -> String {
        let step = &self.history.actions()[index];
        let actor = step.actor().filter(|_| self.actors).map(|actor| format!(" as actor {actor}"));
        let words = match &step.verb {
            Verb::Fork { child, .. } => format!("fork r{child}"),
            Verb::Reload(_) => "reload".into(),
            verb => verb.to_string(),
        };
        cut(&words, LONGEST_CAPTION) + &actor.unwrap_or_default() + &self.history.label(index)
    }

    /// A line for the start and for each step: its number, the lanes, what is done, and the value.
    ///
    /// ```text
    ///    ●     r0  start         ["a"]
    /// 1  ├┄┄╮  r0  fork r1       ["a"]
    /// 2  │  ●  r1  insert 1 "b"  ["a", "b"]
    /// 3  ✗┄┄╯  r0  join r1       ["a"]
    /// ```
    pub fn text(&self) -> String {
        let mut sketch = Sketch { columns: vec![Some(0)] };
        let shown = |value: Option<&Value>| value.map(Value::brief).unwrap_or_default();
        let start = match self.actors {
            true => format!("start as actor {}", self.history.actor()),
            false => "start".into(),
        };
        let mut rows = vec![[String::new(), "●".into(), "r0".into(), start, shown(self.start)]];
        for (index, step) in self.history.actions().iter().enumerate() {
            let own = sketch.open(step.rev, 0);
            let other = match step.verb {
                Verb::Fork { child, .. } => Some((sketch.open(child, own), ['╮', '╮'])),
                Verb::Join(other) => Some((sketch.open(other, own), ['╰', '╯'])),
                Verb::Pull(other) => Some((sketch.open(other, own), ['├', '┤'])),
                _ => None,
            };
            let other = other.map(|(column, symbols)| (column, symbols[usize::from(column > own)]));
            let symbol = match (&step.verb, other) {
                _ if self.wrong == Some(index) => '✗',
                (Verb::Fork { .. }, _) => '├',
                _ => '●',
            };
            let lanes = line(&sketch.draw(own, symbol, other.as_slice()));
            if let (Verb::Join(_), Some((column, _))) = (&step.verb, other) {
                sketch.columns[column] = None;
            }
            let (number, name) = ((index + 1).to_string(), format!("r{}", step.rev));
            rows.push([number, lanes, name, self.caption(index), shown(self.values.get(index))]);
        }

        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let [numbers, lanes, names, captions] = [0, 1, 2, 3].map(widest);
        let mut out = String::new();
        for [number, drawn, name, caption, value] in &rows {
            let gap = " ".repeat(captions - caption.width());
            let row = format!(
                "{number:>numbers$}  {drawn:lanes$}  {name:names$}  {caption}{gap}  {value}"
            );
            let _ = writeln!(out, "{}", row.trim_end());
        }
        out
    }

    /// The history as an SVG image.
    pub fn svg(&self) -> String {
        let steps = self.history.size();
        let about = format!("Revision diagram. Revisions: {}. Steps: {steps}.", self.revisions());
        picture::svg(&about, &[self.figure()])
    }

    /// How many revisions there are.
    pub fn revisions(&self) -> usize {
        1 + self
            .history
            .actions()
            .iter()
            .filter(|step| matches!(step.verb, Verb::Fork { .. }))
            .count()
    }

    /// The history as lanes, for any kind of picture.
    pub fn figure(&self) -> Figure {
        let mut figure = Figure { title: None, lanes: Vec::new(), nodes: Vec::new() };
        let mut lane_of = vec![0; self.history.revisions()];
        let short = |value: &Value| cut(value, LONGEST_LABEL);
        let mut node_of = Vec::new();
        begin_lane(&mut figure, 0, None);
        for (index, step) in self.history.actions().iter().enumerate() {
            let (lane, caption) = (lane_of[step.rev], self.caption(index));
            let previous = figure.lanes[lane].last;
            let from = match step.verb {
                Verb::Deliver(sent) => {
                    Some(node_of[sent]).filter(|&it: &usize| figure.nodes[it].lane != lane)
                }
                _ => step.merged().map(|other| figure.lanes[lane_of[other]].last),
            };
            let value = self.values.get(index);
            let label = match (&step.verb, value) {
                (Verb::Fork { .. }, _) => None,
                (Verb::Join(_) | Verb::Pull(_), value) => value.map(short),
                (_, Some(value)) => {
                    Some(format!("{} ↦ {}", cut(&caption, LONGEST_LABEL), short(value)))
                }
                (_, None) => Some(cut(&caption, LONGEST_LABEL)),
            };
            let node = Node {
                lane,
                previous: Some(previous),
                links: Vec::from_iter(from.map(|from| Link { kind: LinkKind::Join, from })),
                mark: if self.wrong == Some(index) { Mark::Conflict } else { Mark::Plain },
                steps: vec![index + 1],
                is_pure: false,
                label,
                caption,
            };
            figure.lanes[lane].last = figure.nodes.len();
            node_of.push(figure.nodes.len());
            figure.nodes.push(node);
            if let Verb::Fork { child, .. } = step.verb {
                lane_of[child] = figure.lanes.len();
                begin_lane(&mut figure, child, Some((previous, index + 1)));
            }
        }
        figure.title = self.start.map(|start| format!("r0 starts as {}", start.brief()));
        figure
    }
}

/// Adds the lane of `rev`. `fork` has the node that it is forked from, and the number of that step.
fn begin_lane(figure: &mut Figure, rev: Rev, fork: Option<(usize, usize)>) {
    let (lane, first) = (figure.lanes.len(), figure.nodes.len());
    figure.lanes.push(Lane {
        name: format!("r{rev}"),
        colour: rev,
        first,
        last: first,
        remark: None,
    });
    figure.nodes.push(Node {
        lane,
        previous: None,
        links: Vec::from_iter(fork.map(|(from, _)| Link { kind: LinkKind::Fork, from })),
        mark: Mark::Start,
        steps: Vec::from_iter(fork.map(|(_, step)| step)),
        is_pure: false,
        label: None,
        caption: String::new(),
    });
}
