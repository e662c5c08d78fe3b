//! The forks and joins of a scene.
//!
//! Any revision may fork, and may join any other whose handle it could have come by: a child, an
//! earlier sibling, or a child of a revision that it has joined. That gives every revision diagram.

use revcheck_semantics::{Head, Term};
use smallvec::{SmallVec, smallvec};

use super::Builder;
use super::script::{MAILBOX, Role};

/// The nodes of `let r = rfork unit in` and of `rjoin !m;`.
const FORK: usize = 4;
const JOIN: usize = 5;

/// A revision that has not been joined.
#[derive(Clone, Copy)]
struct Open {
    revision: usize,
    /// The variable that holds its handle.
    handle: Option<usize>,
}

impl Builder<'_> {
    /// Writes `root` and its descendants, which make up to `forks` forks between them.
    pub(super) fn diagram(&mut self, root: usize, mut forks: usize) {
        let mut open: SmallVec<[Open; 8]> = smallvec![Open { revision: root, handle: None }];
        let (room, leaves_some) = (self.room, self.choices.chance(1, 10));
        loop {
            self.choices.next_frame();
            // Statements leave room for the forks and joins that are still to come.
            let owed = (open.len() - 1) * JOIN + forks * (FORK + JOIN);
            let owed = (owed + MAILBOX * usize::from(open.len() + forks > 2)).min(room / 2);
            self.room = room - owed;
            let joins = self.possible_joins(&open);
            if forks > 0 && (joins.is_empty() || self.choices.chance(self.style.eagerness, 8)) {
                forks -= 1;
                let is_central = self.choices.chance(self.style.centrality, 8);
                let parent =
                    if is_central { root } else { open[self.choices.below(open.len())].revision };
                self.stretch(parent, self.style.before_fork);
                if self.script.size() + FORK + JOIN <= room {
                    let (revision, handle) = self.script.fork(parent);
                    open.push(Open { revision, handle: Some(handle) });
                }
            } else if joins.is_empty() || (leaves_some && self.choices.chance(1, 2)) {
                break;
            } else {
                let (joiner, joinee, handle) = self.choices.weighted(&joins);
                self.stretch(joinee, self.style.before_end);
                self.stretch(joiner, self.style.before_join);
                self.room = room;
                self.join(joiner, joinee, handle);
                open.retain(|it| it.revision != joinee);
            }
        }
        self.room = room;
        open.iter().skip(1).for_each(|it| self.stretch(it.revision, self.style.before_end));
        // A scene with no forks is one long stretch.
        let is_sequential = self.style.forks == 0 && self.depth == 0;
        self.statements(root, if is_sequential { &[3, 4, 6, 8] } else { &[0, 0, 1, 2] });
    }

    /// Each joiner, joinee and handle that could come next, with its weight.
    fn possible_joins(&self, open: &[Open]) -> Vec<(usize, (usize, usize, usize))> {
        let mut joins = Vec::new();
        for &Open { revision: joinee, handle } in open {
            let Some(handle) = handle else { continue };
            for joiner in open.iter().map(|it| it.revision) {
                if joiner != joinee && self.script.knows(joiner, handle) {
                    let is_passed = !self.script.is_in_scope(joiner, handle);
                    let weight = if is_passed { self.style.passing } else { 1 };
                    joins.push((weight, (joiner, joinee, handle)));
                }
            }
        }
        joins
    }

    fn join(&mut self, joiner: usize, joinee: usize, handle: usize) {
        // A primitive that takes a handle may be a kind of join.
        if self.is_operand(handle) && self.choices.chance(1, 3) {
            self.statement(joiner, Some(handle));
        }
        // The dry run refuses the join if a primitive has already removed the joinee.
        let is_made = self.attempt(joiner, |builder| {
            let join = Term::join(builder.script.mention(joiner, handle));
            builder.script.push(joiner, join, None);
            Some(())
        });
        if is_made {
            self.script.note_join(joiner, joinee);
        }
    }

    /// The statements of `revision` up to its next fork or join, or to its end.
    fn stretch(&mut self, revision: usize, lengths: &[usize]) {
        let has_joined =
            self.script.last_statement(revision).is_some_and(|it| it.head() == Head::Join);
        self.statements(revision, if has_joined { self.style.after_join } else { lengths });
    }

    fn statements(&mut self, revision: usize, lengths: &[usize]) {
        // A function is kept short, so that there is room to use it.
        let most = if self.depth == 0 { usize::MAX } else { 2 };
        let length = lengths[self.choices.below(lengths.len())].min(most);
        if length > 0 && self.style.is_wide && self.depth == 0 && self.choices.chance(3, 4) {
            return self.use_everything(revision);
        }
        (0..length).for_each(|_| self.statement(revision, None));
    }

    /// A statement on each object, or on each cell if there is none, so that a join merges them all.
    fn use_everything(&mut self, revision: usize) {
        let has_objects = self.script.known(revision).any(|(_, it)| it.role == Role::Object);
        let role = if has_objects { Role::Object } else { Role::Cell };
        let known = self.script.known(revision).filter(|(_, it)| it.role == role);
        let mut all: Vec<usize> = known.map(|(at, _)| at).collect();
        self.choices.shuffle(&mut all);
        all.into_iter().for_each(|at| self.statement(revision, Some(at)));
    }
}
