//! Edits that make the operands of one step, or the starting value, simpler.

use super::sketch::Sketch;
use crate::history::{History, Opening};
use crate::step::{Action, Change, Edit, Key, Op, Path, Signature, Verb};

/// The line at `place` with a shorter series, with fewer edits, or with a simpler one.
pub(super) fn of_line<'h>(
    sketch: &Sketch<'h>,
    place: usize,
    signatures: &[Signature],
) -> Vec<Sketch<'h>> {
    let line = &sketch.lines[place];
    let cuts = (0..usize::BITS).map(|shift| (line.times - 1) >> shift).take_while(|&cut| cut > 0);
    let mut all: Vec<_> = cuts.map(|cut| sketch.changed(place, |line| line.times -= cut)).collect();
    for (at, part) in line.parts.iter().enumerate() {
        if line.parts.len() > 1 {
            all.push(sketch.changed(place, |line| drop(line.parts.remove(at))));
        }
        for edit in sketch.origin.data().kind().simpler(&part.edit, signatures) {
            let simpler = sketch.changed(place, |line| {
                line.parts[at].edit = edit;
                line.parts[at].anchors = None;
            });
            all.push(simpler.unanchored());
            all.push(simpler);
        }
    }
    all
}

/// `history` with one level of nesting taken out of its paths.
pub(super) fn flatter(history: &History) -> Vec<History> {
    let edits = history.actions().iter().flat_map(Action::edits);
    let paths = edits.filter_map(|edit| edit.op()?.path());
    let outer = paths.flat_map(|path| (2..path.len()).map(|length| &path[..length]));
    outer.filter_map(|outer| lifted(history, outer)).collect()
}

/// `history` with what lies at the path `outer` moved up to the first key of that path.
fn lifted(history: &History, outer: &[Key]) -> Option<History> {
    let inner = Path::find(outer, history.start())?.clone();
    let start = Op::Set(outer[0].clone().into(), inner).apply(history.start())?;
    let lift = |action: &Action| {
        let Some(Change::One(Edit::Plain(op))) = action.change() else { return action.clone() };
        let Some(rest) = op.path().and_then(|path| path.strip_prefix(outer)) else {
            return action.clone();
        };
        let op = op.with_path(outer[..1].iter().chain(rest).cloned().collect());
        Verb::Change(Change::One(op.into())).by(action.rev)
    };
    Opening { start, ..history.opening.clone() }
        .with(history.actions().iter().map(lift).collect())
        .ok()
}
