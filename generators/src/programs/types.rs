//! Choosing types for the typed generator.

use revcheck_semantics::{Name, Term, Type};

use super::vocabulary::{Vocabulary, versioned};
use crate::Choices;

/// The fewest nodes in a closed term of type `ty`.
pub(super) fn least(ty: &Type) -> usize {
    match ty {
        Type::Handle => 2,
        Type::Location(inner) | Type::Function(_, inner) => 1 + least(inner),
        _ => 1,
    }
}

/// The plainest closed term of type `ty`.
pub(crate) fn simplest(ty: &Type) -> Term {
    match ty {
        Type::Bool => Term::bool(false),
        Type::Int => Term::int(0),
        Type::Handle => Term::fork(Term::UNIT),
        Type::Location(held) => versioned(simplest(held)),
        Type::Function(_, to) => Term::lam(Name::WILDCARD, simplest(to)),
        _ => Term::UNIT,
    }
}

/// How often one case picks each kind of type.
pub(super) struct Taste([(usize, Kind); 7]);

#[derive(Clone, Copy)]
enum Kind {
    Unit,
    Bool,
    Int,
    Handle,
    Isolated,
    Location,
    Function,
}

impl Taste {
    pub(super) fn new(vocabulary: &Vocabulary<'_>, choices: &mut Choices) -> Self {
        Self([
            (1, Kind::Unit),
            (1 + choices.swarm(1), Kind::Bool),
            (choices.swarm(3 * usize::from(vocabulary.integers)), Kind::Int),
            (1 + choices.swarm(4), Kind::Handle),
            (choices.swarm(vocabulary.isolations.len().min(2)), Kind::Isolated),
            (1 + choices.swarm(3), Kind::Location),
            (choices.swarm(3), Kind::Function),
        ])
    }

    /// A type with at most `depth` constructors around a base type.
    pub(super) fn pick(&self, words: &Vocabulary<'_>, choices: &mut Choices, depth: usize) -> Type {
        let kinds = if depth == 0 { &self.0[..4] } else { &self.0 };
        match choices.weighted(kinds) {
            Kind::Unit => Type::Unit,
            Kind::Bool => Type::Bool,
            Kind::Int => Type::Int,
            Kind::Handle => Type::Handle,
            Kind::Isolated => Type::location(
                choices.pick(&words.isolations).map_or(Type::Bool, |(_, ty)| (*ty).clone()),
            ),
            Kind::Location => Type::location(self.pick(words, choices, depth - 1)),
            Kind::Function => Type::function(
                self.pick(words, choices, depth - 1),
                self.pick(words, choices, depth - 1),
            ),
        }
    }
}
