//! Choosing types for the typed generator.

use revcheck_semantics::Type;

use super::vocabulary::Vocabulary;
use crate::Choices;

/// How often one case picks each kind of type.
pub(super) struct Taste([(usize, Kind); 8]);

#[derive(Clone, Copy)]
enum Kind {
    Unit,
    Bool,
    Int,
    Handle,
    Isolated,
    Location,
    Function,
    /// One that an addition takes or holds.
    Declared,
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
            (4 * vocabulary.declared_types().take(1).count(), Kind::Declared),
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
            Kind::Declared => {
                let declared: Vec<&Type> = words.declared_types().collect();
                choices.pick(&declared).map_or(Type::Unit, |&ty| ty.clone())
            }
            Kind::Location => Type::location(self.pick(words, choices, depth - 1)),
            Kind::Function => Type::function(
                self.pick(words, choices, depth - 1),
                self.pick(words, choices, depth - 1),
            ),
        }
    }
}
