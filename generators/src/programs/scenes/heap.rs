//! Heaps with shapes: chains and cycles of locations, closures and data, which may end in anything
//! that the scene has. Only the first link has a variable, so the others are held by the heap alone.

use revcheck_semantics::{Name, Term, Type};

use super::Builder;
use super::script::{Role, Variable};
use crate::programs::vocabulary::versioned;

/// The variable by which a closure or a cycle holds on to a value.
const HELD: &str = "h'";

/// `use_it(held)`, with `held` evaluated first.
fn holding(held: Term, use_it: impl FnOnce(Term) -> Term) -> Term {
    match held.is_value() {
        true => use_it(held),
        false => Term::let_in(HELD, held, use_it(Term::var(HELD))),
    }
}

impl Builder<'_> {
    /// Binds a variable to a new chain.
    pub(super) fn make_chain(&mut self, revision: usize) -> Option<()> {
        let end = match self.choices.below(8) {
            0 | 1 if let Some(at) = self.variable(revision, |_| true) => {
                (self.script.mention(revision, at), self.script.variables[at].ty.clone())
            }
            2 => self.cycle(),
            3 => (Term::fork(Term::UNIT), Type::Handle),
            _ => (self.content(revision, self.cell_type()), self.cell_type().clone()),
        };
        let links = self.choices.one_of([0, 1, 1, 1, 2, 2, 3, 4, 6]);
        let (rest, holds) = self.linked(end, links);
        let isolation = self.vocabulary.isolation_for(self.choices, &holds);
        let first = Variable::location(isolation, holds, Role::Chain);
        self.script.push(revision, Term::new_ref(isolation, rest), Some(first));
        Some(())
    }

    /// A location that leads back to itself. Its type goes round once.
    fn cycle(&mut self) -> (Term, Type) {
        let links = self.choices.below(4);
        let (way_back, ty) = self.linked((Term::var(HELD), Type::location(Type::Unit)), links);
        let closed = |it: Term| Term::seq(Term::set(it.clone(), way_back), it);
        (holding(versioned(Term::UNIT), closed), Type::location(ty))
    }

    /// `end` behind this many links.
    fn linked(&mut self, end: (Term, Type), links: usize) -> (Term, Type) {
        let kinds = if self.vocabulary.semantics.has_additions() { 12 } else { 10 };
        (0..links).fold(end, |(term, ty), _| match self.choices.below(kinds) {
            0..7 => (versioned(term), Type::location(ty)),
            7..10 => {
                (holding(term, |it| Term::lam(Name::WILDCARD, it)), Type::function(Type::Unit, ty))
            }
            10 => (Term::list([term]), Type::list(ty)),
            _ => (Term::pair(Term::UNIT, term), Type::tuple([Type::Unit, ty])),
        })
    }

    /// An expression that reads and calls its way along a chain, and the type where it stops.
    /// `onwards` is how often, in eighths, it goes past a location.
    pub(super) fn along_chain(&mut self, revision: usize, onwards: usize) -> Option<(Term, Type)> {
        let at = self.variable(revision, |it| it.role == Role::Chain)?;
        let mut term = self.script.mention(revision, at);
        let mut ty = self.script.variables[at].ty.clone();
        loop {
            (term, ty) = match ty {
                Type::Location(held) if self.choices.chance(onwards, 8) => (Term::get(term), *held),
                Type::Function(from, to) => (Term::app(term, self.operand(revision, &from)), *to),
                _ => return Some((term, ty)),
            };
        }
    }

    /// Gives a chain a new tail, or uses what it ends in.
    pub(super) fn use_chain(&mut self, revision: usize) -> Option<()> {
        let onwards = self.choices.one_of([0, 4, 8]);
        let statement = match self.along_chain(revision, onwards)? {
            (link, Type::Location(held)) if self.choices.chance(4, 5) => {
                Term::set(link, self.content(revision, &held))
            }
            (handle, Type::Handle) if self.choices.chance(1, 2) => Term::join(handle),
            // As the last statement of a revision, this is the value that it finishes with.
            (value, _) => value,
        };
        self.script.push(revision, statement, None);
        Some(())
    }

    /// A small function that holds a location or a handle of type `held`. Two of these often differ
    /// in nothing but that identifier.
    pub(super) fn closure(&mut self, revision: usize, held: &Type, to: &Type) -> Term {
        let known = self.choices.chance(1, 2).then(|| self.mention(revision, |it| it.ty == *held));
        let value = known.flatten().unwrap_or_else(|| self.vocabulary.simplest(held));
        let body = |it| match held {
            Type::Location(inside) if **inside == *to => Term::get(it),
            _ => Term::seq(it, self.vocabulary.simplest(to)),
        };
        holding(value, |it| Term::lam(Name::WILDCARD, body(it)))
    }
}
