//! The statements of a fork-join program.

use revcheck_semantics::{Name, Term};

use super::model::{Known, Value};
use super::{Builder, GLUE, Statement};
use crate::programs::vocabulary::comparison;

/// A statement, and what is known of its value if a variable is to hold it.
type Made = (Term, Option<Known>);

fn bound((term, known): Value) -> Made {
    (term, Some(known))
}

fn unbound(term: Term) -> Made {
    (term, None)
}

impl Builder<'_> {
    /// A statement of about `room` nodes at most, unless its kind has nothing to work on.
    pub(super) fn statement(&mut self, kind: Statement, room: usize) -> Option<Made> {
        match kind {
            Statement::Fork if self.depth < self.style.depth => self.fork_statement(room),
            Statement::Fork | Statement::Write => {
                let written = self.write(room).or_else(|| self.post(room)).map(unbound);
                // A large child that finds nothing to write makes a location for its own children.
                let founds = self.depth > 0 && room >= 24;
                written.or_else(|| founds.then(|| bound(self.new_location(false, 2))))
            }
            Statement::Join => {
                let poach = self.choices.chance(self.style.poaching, 8);
                self.join(room, poach).map(unbound)
            }
            Statement::Rejoin => {
                let joined = self.reach(|model, path| {
                    path.known.joinable().is_some_and(|revision| model.is_joined(revision))
                });
                joined.map(|joined| unbound(joining(joined)))
            }
            Statement::New => {
                let mailbox = self.choices.chance(1, 3);
                Some(bound(self.new_location(mailbox, room)))
            }
            Statement::Post => self.post(room).map(unbound),
            Statement::Read => {
                let (term, known) = self.reach(|_, path| path.detours > 0)?;
                Some((term, (known != Known::Nothing).then_some(known)))
            }
            Statement::Branch => self.branch(room).map(unbound),
            Statement::Wrap => self.wrap().map(bound),
            Statement::Primitive => self.primitive(room),
        }
    }

    /// A fork whose handle is kept, posted, joined on the spot or dropped.
    fn fork_statement(&mut self, room: usize) -> Option<Made> {
        // A kept handle needs room for its join.
        let kept = room.checked_sub(2 + 2 * GLUE).filter(|&kept| kept >= 2);
        let posting = if self.depth > 0 { 6 } else { 1 };
        match self.choices.weighted(&[(10, 0), (posting, 1), (1, 2), (1, 3)]) {
            1 if room >= 4
                && let Some((mailbox, location)) = self.reach_location(true) =>
            {
                let (fork, handle) = self.fork(room.checked_sub(1 + mailbox.size())?);
                self.model.write(location, handle);
                Some(unbound(Term::set(mailbox, fork)))
            }
            0 | 1 if let Some(kept) = kept => Some(bound(self.fork(kept))),
            0..=2 if room >= 3 => {
                let (fork, handle) = self.fork(room - 1);
                self.model.join(handle.joinable()?);
                Some(unbound(Term::join(fork)))
            }
            _ => (room >= 2).then(|| unbound(self.fork(room).0)),
        }
    }

    /// `rfork block`, in `room` nodes if that is at least 2.
    pub(super) fn fork(&mut self, room: usize) -> Value {
        let most = room.saturating_sub(1).max(1);
        let usual =
            (most / self.style.breadth).max(most.min(if self.style.breadth > 12 { 3 } else { 8 }));
        let (low, high) = self.choices.weighted(&[(1, (1, 3)), (6, (usual / 2, usual * 4 / 3))]);
        let size = self.choices.between(low, high).clamp(1, most);
        self.model.enter_child();
        self.depth += 1;
        let body = self.block(size, 1);
        self.depth -= 1;
        (Term::fork(body), self.model.leave_child())
    }

    /// The first join of a ward, or with `poach` of any revision within reach.
    pub(super) fn join(&mut self, room: usize, poach: bool) -> Option<Term> {
        let handle = self.reach(|model, path| {
            let may = |r| model.is_ward(r) || (poach && !model.is_joined(r));
            path.known.joinable().is_some_and(may)
        })?;
        let joinee = handle.1.joinable()?;
        let join = Some(joining(handle)).filter(|join| join.size() <= room)?;
        self.model.join(joinee);
        Some(join)
    }

    fn write(&mut self, room: usize) -> Option<Term> {
        let (target, location) = self.reach_location(false)?;
        let value = self.update(&target, location, room.checked_sub(1 + target.size())?);
        self.assign(target, location, value, room)
    }

    fn post(&mut self, room: usize) -> Option<Term> {
        let (target, location) = self.reach_location(true)?;
        let value = self.letter(room.checked_sub(1 + target.size())?);
        self.assign(target, location, value, room)
    }

    fn assign(&mut self, target: Term, location: usize, value: Value, room: usize) -> Option<Term> {
        let write = Some(Term::set(target, value.0)).filter(|write| write.size() <= room)?;
        self.model.write(location, value.1);
        Some(write)
    }

    /// A conditional, on what a location holds if that can be done.
    fn branch(&mut self, room: usize) -> Option<Term> {
        let read = self.reach(|_, path| matches!(path.known, Known::Bool(_) | Known::Int));
        let (test, truth) = match read {
            Some((test, Known::Bool(truth))) => (test, truth),
            Some((number, _)) => (
                Term::op(comparison(self.choices), number, self.vocabulary.integer(self.choices)),
                true,
            ),
            None => self.choices.one_of([true, false].map(|b| move || (Term::bool(b), b)))(),
        };
        let room = room.checked_sub(test.size() + 1).filter(|&room| room >= 2)?;
        let size = self.choices.between(1, (room - 1).min(12));
        let before = self.model.clone();
        let other = self.choices.between(1, (room - size).min(4));
        let skipped = self.block(other, 1);
        self.model = before;
        let taken = self.block(size, 1);
        Some(if truth { Term::ite(test, taken, skipped) } else { Term::ite(test, skipped, taken) })
    }

    /// `λ_. v` or `λ_. rjoin v`, in which an identifier lives on under a λ alone.
    pub(super) fn wrap(&mut self) -> Option<Value> {
        let (term, known) =
            self.reach(|_, path| path.detours == 0 && path.known.holds_an_identifier())?;
        let (body, known) = match known {
            Known::Handle(r) if self.choices.chance(1, 2) => (Term::join(term), Known::Joiner(r)),
            _ => (term, self.model.giver(known)),
        };
        Some((Term::lam(Name::WILDCARD, body), known))
    }

    /// A primitive, whose result is kept where later statements and the final state can show it.
    fn primitive(&mut self, room: usize) -> Option<Made> {
        let primitive = *self.choices.pick(&self.vocabulary.primitives)?;
        let share = room.checked_sub(1)? / primitive.operands().len().max(1);
        let operands = primitive.operands().iter().map(|ty| self.of_type(ty, share).0);
        let call = Term::prim(primitive.name(), operands);
        let known = self.unseen(primitive.result());
        if self.choices.chance(1, 3)
            && let Some((target, location)) = self.reach_location(true)
        {
            return self.assign(target, location, (call, known), room).map(unbound);
        }
        Some((call, Some(known)))
    }
}

fn joining((term, known): Value) -> Term {
    if matches!(known, Known::Joiner(_)) { Term::app(term, Term::UNIT) } else { Term::join(term) }
}
