//! Revision diagrams (§2.1): the history of an execution, with the schedule forgotten.
//!
//! A [`Vertex`] is a state of one revision. Solid edges are steps along a [`Lane`], and dotted
//! edges are [`Link`]s. Vertices and lanes are named by their places in [`Diagram::vertices`] and
//! [`Diagram::lanes`]. [`Ancestry`] answers questions about the order of the vertices.
//!
//! ```
//! use revcheck_semantics::diagram::{Ancestry, Diagram};
//! use revcheck_semantics::{Execution, Lid, Limits, Semantics, State};
//!
//! let program = "let l = ref 3 in let r = rfork (l := 2) in l := 7; rjoin r".parse()?;
//! let run = Execution::replay(&Semantics::new(), State::initial(program), &[], Limits::SHORT);
//! let diagram = Diagram::of(&run.trace());
//! let ancestry = Ancestry::of(&diagram);
//!
//! let join = diagram.joins().next().unwrap();
//! let gca = ancestry.greatest_common_ancestors(join.joiner, join.joinee);
//! assert_eq!(gca, [join.fork_point.unwrap()]);
//! assert!(ancestry.conflicts(join).contains(Lid(1)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ancestry;
mod parts;

use rustc_hash::FxHashMap;

pub use ancestry::Ancestry;
pub use parts::{Fate, Join, Lane, Link, Vertex};

use crate::notes::Notes;
use crate::{Action, Conflict, Event, Execution, Local, Machine, Name, Rid, State, Term, Trace};

/// The revision diagram of an execution.
#[derive(Clone, Debug)]
pub struct Diagram {
    vertices: Vec<Vertex>,
    lanes: Vec<Lane>,
    /// The latest lane to have each identifier.
    latest: FxHashMap<Rid, usize>,
    /// The latest notes of each revision that has any, and those of the whole state.
    notes: FxHashMap<Rid, Notes>,
    steps: usize,
    conflict: Conflict,
}

impl Diagram {
    /// The diagram of `trace`.
    pub fn of(trace: &Trace) -> Self {
        let mut diagram = Self::starting_at(trace.start());
        trace.steps().iter().for_each(|step| diagram.push(step, step.next()));
        diagram
    }

    /// The diagram of the steps that `execution` took.
    pub fn of_execution(execution: &Execution) -> Self {
        let mut diagram = Self::starting_at(execution.start());
        diagram.vertices.reserve(execution.visits().len() + 8);
        execution.steps().for_each(|step| diagram.push(step, step.next()));
        diagram
    }

    /// The diagram of no steps: a lane for each revision of `state`.
    pub fn starting_at(state: &State) -> Self {
        let (vertices, lanes, latest, notes) = Default::default();
        let conflict = Conflict::Written;
        let mut diagram = Self { vertices, lanes, latest, notes, steps: 0, conflict };
        for (r, local) in state.iter() {
            diagram.begin_lane(r, Some(local));
        }
        for r in state.iter().map(|(r, _)| r).chain([Rid::SHARED]) {
            diagram.follow_notes(r, state, &mut Vec::new());
        }
        diagram
    }

    /// Says what [`Ancestry::conflicts`] counts as a conflict. The default is the paper's.
    #[must_use]
    pub fn with_conflict(self, conflict: Conflict) -> Self {
        Self { conflict, ..self }
    }

    /// Adds the execution's next step, which leads to the state `next`.
    pub fn push(&mut self, action: &Action, next: &State) {
        let (step, local) = (self.steps, next.get(action.revision()));
        self.steps += 1;
        let lane = self.lane_of(action.revision(), local);
        // Lanes that the step joins must come before its vertex, to keep the order of `vertices`.
        let mut links = smallvec::SmallVec::new();
        for &event in action.events() {
            match event {
                Event::Joined(r) => {
                    let joinee = self.lane_of(r, None);
                    links.push(Link::Join(self.lanes[joinee].last));
                }
                Event::FailedJoin(r) => {
                    let gone = self.latest.get(&r);
                    links.extend(gone.map(|&gone| Link::FailedJoin(self.lanes[gone].last)));
                }
                _ => {}
            }
        }

        let mut notes = Vec::new();
        self.follow_notes(action.revision(), next, &mut notes);
        if !next.is_empty() {
            self.follow_notes(Rid::SHARED, next, &mut notes);
        }
        for &event in action.events() {
            if let Event::Forked(child) = event {
                self.notes.remove(&child);
                self.follow_notes(child, next, &mut notes);
            }
        }

        let (before, after) = (self.lanes[lane].last, self.vertices.len());
        let (snapshot, store) = match local {
            Some(local) => (local.snapshot(), local.store()),
            None => (&self.vertices[before].snapshot, &self.vertices[before].store),
        };
        self.vertices.push(Vertex {
            lane,
            previous: Some(before),
            step: Some(step),
            rule: Some(action.rule()),
            events: action.events().into(),
            links,
            snapshot: snapshot.clone(),
            store: store.clone(),
            notes: notes.into(),
        });
        let stepper = &mut self.lanes[lane];
        (stepper.last, stepper.fate) = (after, Fate::Unjoined);
        if let Some(local) = local {
            stepper.expr = local.expr().clone();
        }

        let mut last_child = None;
        for &event in action.events() {
            match event {
                Event::Forked(child) => {
                    // A side condition that is too weak lets a fork replace a live revision.
                    self.end_lane(child, Fate::Discarded(after));
                    let start = self.vertices.len();
                    self.begin_lane(child, next.get(child));
                    self.vertices[start].step = Some(step);
                    self.vertices[start].links.push(Link::Fork(before));
                    last_child = Some(start);
                }
                Event::ChildWrote(l) => {
                    let start = last_child.map(|start| &mut self.vertices[start]);
                    start.into_iter().for_each(|start| start.events.push(Event::Wrote(l)));
                }
                Event::Joined(r) => self.end_lane(r, Fate::Joined(after)),
                Event::Discarded(r) => self.end_lane(r, Fate::Discarded(after)),
                Event::FailedJoin(_) => self.lanes[lane].fate = Fate::FailedToJoin,
                _ => {}
            }
        }
    }

    /// Adds the step that `machine` has just made, in a time that does not grow with the depth of
    /// its expression. The price is that [`Lane::expr`] may be abridged: it has only the forms
    /// nearest to a deeply nested redex, and it shows the body of a `let` as `…` if that has more
    /// than 1,000 nodes.
    pub fn push_from(&mut self, action: &Action, machine: &Machine<'_>) {
        self.push(action, machine.inner_state());
    }

    /// Adds the notes of `r` that differ in `state` from the last ones seen to `changed`.
    #[inline]
    fn follow_notes(
        &mut self,
        r: Rid,
        state: &State,
        changed: &mut Vec<(Option<Rid>, Name, Term)>,
    ) {
        let local = state.part(r);
        let is_gone = local.is_none() && r != Rid::SHARED;
        if is_gone || self.notes.is_empty() && !local.is_some_and(Local::has_notes) {
            return;
        }
        let new = local.map(Local::all_notes).cloned().unwrap_or_default();
        let old = self.notes.insert(r, new.clone()).unwrap_or_default();
        let removed = old.iter().filter(|(name, _)| *new.get(name.as_str()) == Term::UNIT);
        let written = new.iter().filter(|(name, value)| old.get(name.as_str()) != *value);
        let about = (r != Rid::SHARED).then_some(r);
        changed.extend(written.map(|(name, value)| (about, name, value.clone())));
        changed.extend(removed.map(|(name, _)| (about, name, Term::UNIT)));
    }

    /// The lane of `r`. A revision that a rule made without a fork gets one when it is first seen.
    fn lane_of(&mut self, r: Rid, local: Option<&Local>) -> usize {
        self.latest.get(&r).copied().unwrap_or_else(|| self.begin_lane(r, local))
    }

    fn begin_lane(&mut self, revision: Rid, local: Option<&Local>) -> usize {
        let (lane, first) = (self.lanes.len(), self.vertices.len());
        self.vertices.push(Vertex {
            lane,
            previous: None,
            step: None,
            rule: None,
            events: Default::default(),
            links: Default::default(),
            snapshot: local.map(Local::snapshot).cloned().unwrap_or_default(),
            store: local.map(Local::store).cloned().unwrap_or_default(),
            notes: Box::default(),
        });
        let expr = local.map_or(Term::UNIT, |local| local.expr().clone());
        self.lanes.push(Lane { revision, first, last: first, expr, fate: Fate::Unjoined });
        self.latest.insert(revision, lane);
        lane
    }

    fn end_lane(&mut self, r: Rid, fate: Fate) {
        let lane = self.latest.get(&r).map(|&lane| &mut self.lanes[lane]);
        if let Some(lane) = lane.filter(|lane| lane.fate == Fate::Unjoined) {
            lane.fate = fate;
        }
    }

    /// The vertices in the order in which the execution reached them, so each comes after its
    /// ancestors. The first vertex of a child directly follows the one that its fork leads to.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The lanes, in the order in which they began.
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The lane that `vertex` is on.
    pub fn lane_at(&self, vertex: usize) -> &Lane {
        &self.lanes[self.vertices[vertex].lane]
    }

    /// The joins that succeeded, in order.
    pub fn joins(&self) -> impl Iterator<Item = Join> + '_ {
        self.vertices.iter().enumerate().flat_map(move |(result, vertex)| {
            vertex.joinees().filter_map(move |joinee| {
                let fork_point = self.vertices[self.lane_at(joinee).first].fork_point();
                Some(Join { fork_point, joiner: vertex.previous?, joinee, result })
            })
        })
    }
}
