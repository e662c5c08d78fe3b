//! The statements of a random program that fork, join and abandon revisions.

use revcheck_semantics::Term;

use super::Feature;
use super::block::{Block, Pending, Returned, Stored, add, call};
use super::script::{Move, Script};
use crate::programs::vocabulary::versioned;

impl Script<'_> {
    /// A fork whose handle is kept in a variable or a location, for a later join.
    pub(super) fn fork(&mut self, block: &mut Block) {
        let returns = self.has(Feature::JoinResult) && self.choices.chance(2, 3);
        let (mut child, name) = (self.child(block, returns), self.name('r'));
        let may_store = self.has(Feature::StoredValues) && self.possible(Move::Store, block);
        child.handle = match may_store && self.choices.chance(1, 6) {
            true => Term::get(block.bind(name, versioned(child.handle))),
            false => block.bind(name, child.handle),
        };
        block.names.handles.push(child.handle.clone());
        block.pending.push(child);
        // Conflicts need the forker to write too.
        if self.choices.chance(1, 3) {
            self.write(block);
        }
    }

    /// A new child, whose handle is still the fork itself. If it `returns`, its value is meant for
    /// `join_result`.
    pub(super) fn child(&mut self, forker: &mut Block, returns: bool) -> Pending {
        let mut child = forker.inner(1);
        while self.has(Feature::PassedHandles)
            && !forker.pending.is_empty()
            && self.choices.chance(1, 2)
        {
            child.pending.push(forker.pending.remove(self.choices.below(forker.pending.len())));
        }
        let may_leave =
            self.has(Feature::PassedHandles) && self.has(Feature::StoredValues) && !self.opening;
        // A grandchild that outlives its forker is where the kinds of conflict differ most.
        if may_leave
            && self.has(Feature::NestedForks)
            && child.generation == 1
            && self.choices.chance(1, 3)
        {
            self.write(&mut child);
            self.forced.push(Move::Fork);
        }
        let most = if self.has(Feature::NestedForks) { 6 } else { 4 };
        self.fill(&mut child, most);
        if self.choices.chance(1, 2) {
            self.write(&mut child);
        }

        let mut leaves = Vec::new();
        while may_leave && !child.pending.is_empty() && self.choices.chance(2, 3) {
            let (left, report) = (child.pending.remove(0), self.name('h'));
            child.run(Term::set(Term::var(report), left.handle));
            leaves.push(Pending { handle: Term::get(Term::var(report)), ..left });
            self.reports.push(report);
        }
        let returns = returns.then(|| self.kind_of_result(&mut child));
        self.join_all(&mut child);

        let total = child.total();
        if let Some(Returned::Integer) = returns {
            let result = total.unwrap_or_else(|| self.integer(&child));
            return Pending { handle: Term::fork(child.close(Some(result))), returns, leaves };
        }
        // The join gives no integer, so what the child saw comes back in a location of its own.
        if let Some(total) = total.filter(|_| !self.opening) {
            let report = self.name('o');
            self.reports.push(report);
            child.run(Term::set(Term::var(report), add(total, Term::get(Term::var(report)))));
        }
        let result = match &returns {
            Some(Returned::Value(kind)) => Some(self.value_of(*kind, &child)),
            Some(Returned::Handle(left)) => Some(left.handle.clone()),
            _ => None,
        };
        Pending { handle: Term::fork(child.close(result)), returns, leaves }
    }

    /// What `child` is to end in. If that is a handle, the child no longer has to join it.
    fn kind_of_result(&mut self, child: &mut Block) -> Returned {
        use Stored::{Boolean, Function, Location, Unit};
        if !self.has(Feature::StoredValues) || self.opening || self.choices.chance(1, 3) {
            return Returned::Integer;
        }
        let may_pass = self.has(Feature::PassedHandles) && self.choices.chance(1, 2);
        match child.pending.pop_if(|_| may_pass) {
            Some(left) => Returned::Handle(Box::new(left)),
            None => Returned::Value(self.choices.one_of([Location, Boolean, Function, Unit])),
        }
    }

    /// Joins a revision, or now and then abandons it.
    pub(super) fn settle(&mut self, block: &mut Block, revision: Pending) {
        let hands_on =
            !revision.leaves.is_empty() || matches!(revision.returns, Some(Returned::Handle(_)));
        if self.has(Feature::Abandon) && !hands_on && self.choices.chance(1, 3) {
            self.abandon(block, revision);
        } else {
            self.join(block, revision);
        }
    }

    pub(super) fn join(&mut self, block: &mut Block, joinee: Pending) {
        let result = call(Feature::JoinResult, joinee.handle.clone());
        match joinee.returns {
            None => block.run(Term::join(joinee.handle)),
            Some(Returned::Integer) => self.observe(block, result),
            Some(Returned::Value(kind)) => self.observe(block, kind.as_integer(result)),
            Some(Returned::Handle(left)) => {
                let handle = block.bind(self.name('r'), result);
                block.pending.push(Pending { handle, ..*left });
            }
        }
        block.pending.extend(joinee.leaves);
        if self.choices.chance(1, 2) {
            self.read(block);
        }
    }

    pub(super) fn abandon(&mut self, block: &mut Block, revision: Pending) {
        block.run(call(Feature::Abandon, revision.handle));
        self.read(block);
    }

    pub(super) fn join_all(&mut self, block: &mut Block) {
        while !block.pending.is_empty() {
            let joinee = block.pending.remove(self.choices.below(block.pending.len()));
            if !(self.has(Feature::Unjoined) && self.choices.chance(1, 3)) {
                self.settle(block, joinee);
            }
        }
    }

    /// Joins any handle in scope, which is bound to be joined twice.
    pub(super) fn rejoin(&mut self, block: &mut Block) {
        let Some(handle) = self.choices.pick(&block.names.handles).cloned() else { return };
        match self.has(Feature::JoinResult) && self.choices.chance(1, 2) {
            true => block.run(call(Feature::JoinResult, handle)),
            false => block.run(Term::join(handle)),
        }
    }
}
