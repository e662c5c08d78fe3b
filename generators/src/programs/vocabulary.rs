//! The constants, isolation types and primitives that one case may use.

use revcheck_semantics::{Isolation, Op, Primitive, Semantics, Term, Type};

use crate::{Choices, Config};

pub(crate) struct Vocabulary<'s> {
    pub(crate) integers: bool,
    palette: Palette,
    /// The isolation types other than `versioned`, with what they hold.
    pub(crate) isolations: Vec<(Isolation, &'s Type)>,
    pub(crate) primitives: Vec<&'s Primitive>,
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
        let allowed = |ty: &Type| integers || !mentions_integers(ty);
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
        // What a user added is what they want tested, so it counts twice.
        let added = semantics.isolation_types().iter().flat_map(|added| [added, added]);
        let added = added.filter(|added| !config.is_core() && allowed(added.holds()));
        isolations.extend(added.map(|added| (added.isolation(), added.holds())));
        let primitives = semantics.primitives().iter();
        let usable = |p: &&Primitive| p.operands().iter().chain([p.result()]).all(allowed);
        Self { integers, palette, isolations, primitives: primitives.filter(usable).collect() }
    }

    /// Each isolation type that the user added, once, with what it holds.
    pub(crate) fn added_isolations(&self) -> impl Iterator<Item = (Isolation, &'s Type)> {
        let all = self.isolations.iter().copied();
        all.filter(|(isolation, _)| matches!(isolation, Isolation::Custom(_))).step_by(2)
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

fn mentions_integers(ty: &Type) -> bool {
    match ty {
        Type::Int => true,
        Type::Location(held) => mentions_integers(held),
        Type::Function(from, to) => mentions_integers(from) || mentions_integers(to),
        _ => false,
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
