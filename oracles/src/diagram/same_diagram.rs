//! Maximal executions that do not collapse have the same number of steps and the same diagram,
//! up to the choice of identifiers. Determinacy speaks only of their last states.

use std::cell::LazyCell;
use std::iter::zip;

use revcheck_semantics::diagram::{Diagram, Link, Vertex};
use revcheck_semantics::{Case, Cell, Event, Execution, Head, Lid, Rid, Term};
use rustc_hash::FxHashMap;

use super::{added, describe};
use crate::support::same_moves;
use crate::{Answer, Oracle, Violation};

pub(super) fn oracle() -> Oracle {
    let about = "maximal executions that do not collapse have one diagram and one number of steps";
    Oracle::on_cases_with_limits("same-diagram", about, |_, case| judge(case))
}

fn judge(case: &Case) -> Answer {
    // The number of background steps, and their places, depend on the schedule by design.
    let comparable = |run: &&Execution| {
        !run.end().is_empty()
            && added::marks_what_it_makes(run)
            && !run.steps().any(|step| step.is_background())
    };
    let executions: Vec<&Execution> = case.executions().iter().filter(comparable).collect();
    let Some(&first) = executions.iter().find(|run| run.is_maximal()).or(executions.first()) else {
        return Answer::NotApplicable;
    };
    let left = LazyCell::new(|| Diagram::of_execution(first));
    Answer::all(executions.iter().filter(|other| !same_moves(first, other)).map(|other| {
        if !other.is_maximal() {
            return Answer::CUT_OFF;
        }
        let Some(message) = difference(&left, &Diagram::of_execution(other)) else {
            return Answer::Held;
        };
        Violation::new(message)
            .with_branch(first.steps().cloned())
            .with_branch(other.steps().cloned())
            .into()
    }))
}

/// Pairs the vertices lane by lane, and a child with the child of the matching fork.
fn difference(left: &Diagram, right: &Diagram) -> Option<String> {
    if left.steps() != right.steps() {
        let (m, n) = (left.steps(), right.steps());
        return Some(format!("One maximal execution takes {m} steps, and another takes {n}."));
    }
    let mut next = vec![None; right.vertices().len()];
    for (index, vertex) in right.vertices().iter().enumerate() {
        vertex.previous().into_iter().for_each(|previous| next[previous] = Some(index));
    }
    let mut roots = (right.lanes().iter().map(|lane| lane.first()))
        .filter(|&first| right.vertices()[first].step().is_none());

    let mut pairing = Pairing::default();
    for (index, vertex) in left.vertices().iter().enumerate() {
        let partner = match (vertex.previous(), vertex.step()) {
            (Some(previous), _) => next[pairing.vertices[previous]],
            (None, Some(_)) => Some(pairing.vertices[index - 1] + 1),
            (None, None) => roots.next(),
        };
        let Some(partner) = partner else {
            let here = describe(left, index);
            return Some(format!("{here} of one maximal execution has no counterpart in another."));
        };
        if vertex.previous().is_none() {
            let (r, other) = (left.lane_at(index).revision(), right.lane_at(partner).revision());
            pairing.revisions.insert(r, other);
        }
        if let Some(what) = pairing.mismatch(vertex, &right.vertices()[partner]) {
            let (here, there) = (describe(left, index), describe(right, partner));
            return Some(format!(
                "Two maximal executions have different diagrams. {here} of the first matches \
                 {there} of the second, but the steps that lead there differ in {what}."
            ));
        }
        pairing.vertices.push(partner);
    }
    // Equally many steps, each with a partner of its own, leave none over on the right.
    None
}

/// What the vertices and identifiers met so far on the left stand for on the right. An identifier
/// that is used again gets a new partner.
#[derive(Default)]
struct Pairing {
    vertices: Vec<usize>,
    revisions: FxHashMap<Rid, Rid>,
    locations: FxHashMap<Lid, Lid>,
}

impl Pairing {
    fn mismatch(&mut self, left: &Vertex, right: &Vertex) -> Option<&'static str> {
        if left.rule() != right.rule() {
            return Some("their rule");
        }
        let same_event = |pair: (&Event, &Event)| match (*pair.0, *pair.1) {
            (Event::Allocated(l), Event::Allocated(other))
            | (Event::AllocatedShared(l), Event::AllocatedShared(other))
            | (Event::TookLocation(l), Event::TookLocation(other)) => {
                self.locations.insert(l, other);
                true
            }
            (Event::Forked(r), Event::Forked(other))
            | (Event::TookRevision(r), Event::TookRevision(other)) => {
                self.revisions.insert(r, other);
                true
            }
            (Event::Wrote(l), Event::Wrote(other))
            | (Event::Read(l), Event::Read(other))
            | (Event::WroteShared(l), Event::WroteShared(other))
            | (Event::ChildWrote(l), Event::ChildWrote(other)) => self.location(l) == other,
            (Event::Joined(r), Event::Joined(other))
            | (Event::Discarded(r), Event::Discarded(other)) => self.revision(r) == other,
            _ => false,
        };
        let events = (left.events(), right.events());
        if events.0.len() != events.1.len() || !zip(events.0, events.1).all(same_event) {
            return Some("the locations or revisions that they act on");
        }
        let sources = left.links().iter().map(|link| self.vertices[link.source()]);
        if !sources.eq(right.links().iter().copied().map(Link::source)) {
            return Some("the state that they join");
        }
        let same_write = |(l, other)| match (left.read(l), right.read(other)) {
            (Some(a), Some(b)) => self.same_cell(a, b),
            (a, b) => a.is_none() && b.is_none(),
        };
        (!zip(left.writes(), right.writes()).all(same_write)).then_some("the value that they write")
    }

    fn location(&self, l: Lid) -> Lid {
        self.locations.get(&l).copied().unwrap_or(l)
    }

    fn revision(&self, r: Rid) -> Rid {
        self.revisions.get(&r).copied().unwrap_or(r)
    }

    fn same_cell(&self, left: &Cell, right: &Cell) -> bool {
        let renamed = |term: &Term| match term.head() {
            Head::Loc(l) => Head::Loc(self.location(l)),
            Head::Rev(r) => Head::Rev(self.revision(r)),
            head => head,
        };
        let (a, b) = (left.value(), right.value());
        let same_node = |(a, b): (&Term, &Term)| renamed(a) == b.head() && a.size() == b.size();
        left.isolation() == right.isolation()
            && if a.has_identifiers() {
                zip(a.subterms(), b.subterms()).all(same_node)
            } else {
                a == b
            }
    }
}
