//! The choices that are made once for a whole scene. They make scenes differ from each other more
//! than independent choices for each statement would.

use revcheck_semantics::{Isolation, Primitive, Term, Type};

use crate::Choices;
use crate::programs::data::operand_parts;
use crate::programs::vocabulary::Vocabulary;

/// A kind of statement.
#[derive(Clone, Copy)]
pub(super) enum Statement {
    /// An added primitive.
    Use,
    /// `:=` on an object.
    Overwrite,
    /// `:=` on a cell.
    Write,
    /// `!` on an object or a cell.
    Read,
    /// A call of a function that a variable or an object holds.
    Call,
    /// `rjoin` on a handle that a primitive gave.
    Join,
    /// One more object or cell.
    Make,
    /// One more chain.
    MakeChain,
    /// A walk along a chain.
    UseChain,
    /// `rjoin` on any handle, even one that another revision joins or has joined.
    Rejoin,
}

/// The integers of a scene.
pub(super) enum Integers {
    /// So few that operands collide.
    Among(Vec<i64>),
    /// A new one each time, so that a lost or repeated operation shows. This is the last one used.
    Counting(i64),
}

pub(super) struct Style {
    pub(super) forks: usize,
    /// In eighths, how often a fork comes next when a join could.
    pub(super) eagerness: usize,
    /// In eighths, how often a fork is left to the main revision, which makes the diagram wide.
    pub(super) centrality: usize,
    /// How much likelier a join through a passed handle is than one of a revision's own child.
    pub(super) passing: usize,
    /// The numbers of statements that may come before a fork.
    pub(super) before_fork: &'static [usize],
    /// The numbers that may come before a revision's first join since it forked.
    pub(super) before_join: &'static [usize],
    /// The numbers that may come at the end of a forked revision.
    pub(super) before_end: &'static [usize],
    /// The numbers that may follow a join. A statement there often hides what the join did from the
    /// next one.
    pub(super) after_join: &'static [usize],
    pub(super) integers: Integers,
    /// Whether it has chains of locations.
    pub(super) has_chains: bool,
    /// Whether it has several objects, all of which a revision uses if it uses one.
    pub(super) is_wide: bool,
    /// Whether revisions and functions join what is not theirs to join.
    pub(super) is_reckless: bool,
    /// Whether some operands have the wrong type.
    pub(super) is_mistyped: bool,
    /// If its functions are mostly small closures, the type of what they hold.
    pub(super) captured: Option<Type>,
    /// In quarters, how often a statement in a function is of any kind, and not just about cells.
    pub(super) freedom: usize,
    /// The weight of each primitive of the vocabulary. It is settled when the objects are made.
    pub(super) primitives: Vec<usize>,
    /// The weight of each kind of statement. It too is settled when the objects are made.
    pub(super) statements: [(usize, Statement); 10],
}

impl Style {
    pub(super) fn new(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Self {
        let has_code = vocabulary.primitives.iter().any(|it| runs_code(it));
        let is_wide = choices.chance(1, 10);
        // A history without forks is of interest only if a primitive runs code.
        let sequential = 3 * usize::from(has_code);
        let forks = choices.weighted(&[(2, 1), (4, 2), (4, 3), (4, 4), (4, 6), (sequential, 0)]);
        let forks = if is_wide { 1 + forks % 2 } else { forks } * choices.between(1, size / 100);
        let cell = Type::location(vocabulary.holds(Isolation::Versioned).clone());
        let captured = match choices.below(if has_code { 24 } else { 6 }) {
            1 | 2 => Some(cell),
            3 => Some(Type::Handle),
            _ => None,
        };
        let integers = match choices.below(8) {
            0..4 if is_wide => Integers::Counting(0),
            0..=2 => Integers::Among(vec![0, 1]),
            3 => Integers::Among(vec![1, 2]),
            4 | 5 => Integers::Among(vec![0, 1, 2]),
            6 => Integers::Counting(0),
            _ => {
                let drawn = [(); 3].map(|()| vocabulary.integer(choices));
                Integers::Among(drawn.iter().filter_map(Term::as_int).collect())
            }
        };
        let lengths: [&[usize]; 4] = [&[0, 1, 1, 2], &[0, 1, 2, 2], &[1, 2, 2], &[1, 2, 3]];
        let before_end = choices.one_of(lengths);
        // A revision that only joins feeds the result of each merge into the next, untouched.
        let only_joins = forks >= 3 && choices.chance(5, 8);
        let after_join = choices.one_of([&[0][..], &[0, 0, 0, 1], &[0, 1, 2]]);
        Self {
            forks,
            eagerness: choices.one_of([5, 6, 8]),
            centrality: choices.one_of([0, 4, 8]),
            passing: choices.one_of([1, 1, 4]),
            before_fork: choices.one_of([&[0, 1][..], &[0, 1, 1, 2], &[1], &[0, 0, 1]]),
            before_join: if only_joins { &[0] } else { before_end },
            before_end,
            after_join: if only_joins { &[0] } else { after_join },
            integers,
            has_chains: choices.chance(1, 16),
            is_wide,
            is_reckless: choices.chance(1, if has_code { 8 } else { 24 }),
            is_mistyped: !vocabulary.primitives.is_empty() && choices.chance(1, 8),
            captured,
            freedom: choices.one_of([1, 1, 1, 4]),
            primitives: vec![1; vocabulary.primitives.len()],
            statements: [(1, Statement::Write); 10],
        }
    }
}

/// Whether `primitive` takes a function or an unevaluated expression.
pub(super) fn runs_code(primitive: &Primitive) -> bool {
    !primitive.is_strict()
        || operand_parts(primitive).iter().any(|ty| matches!(ty, Type::Function(..)))
}
