//! The constants, isolation types and primitives that one case may use.

use revcheck_semantics::{Isolation, IsolationType, Name, Op, Primitive, Semantics, Term, Type};

use crate::{Choices, Config};

pub(crate) struct Vocabulary<'s> {
    pub(crate) semantics: &'s Semantics,
    pub(crate) integers: bool,
    palette: Palette,
    /// The isolation types whose locations `:=` can write, with what they hold. `versioned` is
    /// left out.
    pub(crate) isolations: Vec<(Isolation, &'s Type)>,
    /// The isolation types that the user added, opaque ones too.
    pub(crate) added_isolations: Vec<&'s IsolationType>,
    pub(crate) primitives: Vec<&'s Primitive>,
    /// Closed terms of named types. The first of each type is its smallest.
    pub(super) named: Vec<(Name, Term)>,
}

/// The integers of one case. Like ones meet more often when they are all of one kind.
#[derive(Clone, Copy)]
enum Palette {
    Small,
    /// 0 and 1, so that a location often comes back to a value that it has had.
    Bits,
    Signed,
    /// Where arithmetic wraps, or a narrower type would.
    Edges,
    /// Around one such edge, where neighbours look alike to a float or to a narrower type.
    Near(i64),
}

impl<'s> Vocabulary<'s> {
    /// What `config` allows of `semantics`. Some cases go without integers even so, which leaves
    /// their whole budget to the core.
    pub(crate) fn new(semantics: &'s Semantics, config: &Config, choices: &mut Choices) -> Self {
        let integers = !config.is_core() && choices.chance(3, 4);
        Self::with(semantics, config, choices, integers)
    }

    /// All that `config` allows of `semantics`.
    pub(crate) fn whole(semantics: &'s Semantics, config: &Config, choices: &mut Choices) -> Self {
        Self::with(semantics, config, choices, !config.is_core())
    }

    fn with(
        semantics: &'s Semantics,
        config: &Config,
        choices: &mut Choices,
        integers: bool,
    ) -> Self {
        let allowed = |ty: &Type| integers || is_allowed_without_integers(ty, semantics, config, 4);
        let mut isolations = Vec::new();
        if integers {
            let standard = [Isolation::Cumulative, Isolation::Cumulative];
            let standard = standard.into_iter().chain([Isolation::Max, Isolation::Min]);
            isolations.extend(standard.map(|isolation| (isolation, &Type::Int)));
        }
        let edge = choices.one_of([i64::MAX, 1 << 62, 1 << 53, 1 << 32, 1 << 31]);
        let palette = choices.weighted(&[
            (3, Palette::Small),
            (2, Palette::Bits),
            (3, Palette::Signed),
            (2, Palette::Edges),
            (2, Palette::Near(edge)),
        ]);
        let added = semantics.isolation_types().iter();
        let added_isolations: Vec<_> =
            added.filter(|it| !config.is_core() && allowed(it.holds())).collect();
        // What a user added is what they want tested, so it counts twice.
        let writable = added_isolations.iter().filter(|it| it.initial().is_none());
        isolations.extend(writable.flat_map(|it| [(it.isolation(), it.holds()); 2]));
        let usable = |p: &&Primitive| p.operands().iter().chain([p.result()]).all(allowed);
        let (primitives, named) =
            (semantics.primitives().iter().filter(usable).collect(), Vec::new());
        let mut vocabulary =
            Self { semantics, integers, palette, isolations, added_isolations, primitives, named };
        vocabulary.find_named_terms();
        vocabulary
    }

    /// What the locations of an isolation type hold. Any type would do for `versioned`.
    pub(crate) fn holds(&self, isolation: Isolation) -> &'s Type {
        let standard = if self.integers { &Type::Int } else { &Type::Bool };
        self.semantics.isolation_type(isolation).map_or(standard, IsolationType::holds)
    }

    /// The type of `v` in `ref[isolation] v`, which is `unit` if the isolation type is opaque.
    pub(crate) fn made_from(&self, isolation: Isolation) -> &'s Type {
        let initial = self.semantics.isolation_type(isolation).and_then(IsolationType::initial);
        if initial.is_some() { &Type::Unit } else { self.holds(isolation) }
    }

    /// The types that the additions take or hold.
    pub(crate) fn declared_types(&self) -> impl Iterator<Item = &'s Type> {
        let operands = self.primitives.iter().flat_map(|it| it.operands());
        operands.chain(self.added_isolations.iter().map(|it| it.holds()))
    }

    /// `unit`, a truth value, or an integer.
    pub(crate) fn constant(&self, choices: &mut Choices) -> Term {
        match choices.below(if self.integers { 5 } else { 3 }) {
            0 => Term::UNIT,
            1 => Term::bool(true),
            2 => Term::bool(false),
            _ => self.integer(choices),
        }
    }

    pub(crate) fn integer(&self, choices: &mut Choices) -> Term {
        const EDGES: [i64; 12] = [
            0,
            0,
            i64::MAX,
            i64::MAX,
            i64::MAX,
            -i64::MAX,
            1 << 62,
            1 << 53,
            1 << 32,
            1 << 32,
            1 << 31,
            256,
        ];
        Term::int(match self.palette {
            Palette::Small => choices.one_of([0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 10, 12, 100, -1]),
            Palette::Bits => choices.below(2) as i64,
            Palette::Signed => choices.one_of([0, 1, -1, 2, -2, 3, -3, 5, -4, 9, -7, -20]),
            Palette::Edges => at_or_beside(&EDGES, choices),
            Palette::Near(edge) => at_or_beside(&[edge, edge, -edge, 0], choices),
        })
    }

    /// An isolation type whose locations may hold `ty`.
    pub(crate) fn isolation_for(&self, choices: &mut Choices, ty: &Type) -> Isolation {
        let fitting = || self.isolations.iter().filter(|(_, holds)| *holds == ty);
        let at = choices.below(fitting().count() + 1).checked_sub(1);
        at.and_then(|at| fitting().nth(at))
            .map_or(Isolation::Versioned, |&(isolation, _)| isolation)
    }
}

fn at_or_beside(edges: &[i64], choices: &mut Choices) -> i64 {
    let at = choices.below(3 * edges.len());
    edges[at / 3].wrapping_add([0, 1, -1][at % 3])
}

/// Whether a case without integers can have values of type `ty`. Isolation types may hold each
/// other, so only so many `hops` from one to the next are followed.
fn is_allowed_without_integers(
    ty: &Type,
    semantics: &Semantics,
    config: &Config,
    hops: usize,
) -> bool {
    let allowed = |inner: &Type| is_allowed_without_integers(inner, semantics, config, hops);
    match ty {
        Type::Int => false,
        Type::Location(inner) | Type::List(inner) => allowed(inner),
        Type::Function(from, to) => allowed(from) && allowed(to),
        Type::Tuple(parts) => parts.iter().all(allowed),
        Type::Tagged(cases) => cases.iter().all(|(_, payload)| allowed(payload)),
        Type::LocationOf(Isolation::Versioned) => true,
        Type::LocationOf(_) if config.is_core() || hops == 0 => false,
        Type::LocationOf(of) => (semantics.isolation_type(*of))
            .is_some_and(|it| is_allowed_without_integers(it.holds(), semantics, config, hops - 1)),
        _ => true,
    }
}

pub(crate) fn arithmetic(choices: &mut Choices) -> Op {
    choices.one_of([Op::Add, Op::Add, Op::Sub, Op::Mul])
}

pub(crate) fn comparison(choices: &mut Choices) -> Op {
    choices.one_of([Op::Less, Op::Eq])
}

/// A plain `ref value`.
pub(crate) fn versioned(value: Term) -> Term {
    Term::new_ref(Isolation::Versioned, value)
}
