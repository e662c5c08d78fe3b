//! The forks and joins of a scene.
//!
//! Any revision may fork, and may join any other whose handle it could have come by: a child, an
//! earlier sibling, or a child of a revision that it has joined. That gives every revision diagram.

use revcheck_semantics::Term;
use smallvec::{SmallVec, smallvec};

use super::Builder;
use super::script::MAILBOX;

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
                let parent = open[self.choices.below(open.len())].revision;
                self.stretch(parent);
                if self.script.size() + FORK + JOIN <= room {
                    let (revision, handle) = self.script.fork(parent);
                    open.push(Open { revision, handle: Some(handle) });
                }
            } else if joins.is_empty() || (leaves_some && self.choices.chance(1, 2)) {
                break;
            } else {
                let (joiner, joinee, handle) = self.choices.weighted(&joins);
                self.stretch(joinee);
                self.stretch(joiner);
                self.room = room;
                self.join(joiner, joinee, handle);
                open.retain(|it| it.revision != joinee);
            }
        }
        self.room = room;
        open.iter().rev().for_each(|it| self.stretch(it.revision));
        if self.style.forks == 0 && self.depth == 0 {
            // With no forks there would be only one stretch, which is too short for a history.
            (0..3).for_each(|_| self.stretch(root));
        }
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
    fn stretch(&mut self, revision: usize) {
        let lengths = if self.depth == 0 { self.style.stretches } else { &[0, 1, 1, 2] };
        for _ in 0..lengths[self.choices.below(lengths.len())] {
            self.statement(revision);
        }
    }
}
