//! What is decided once for a whole scene, so that scenes differ more than their statements do.

use revcheck_semantics::Term;

use crate::Choices;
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
    /// One more object or cell.
    Make,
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
    /// How much likelier a join through a passed handle is than one of a revision's own child.
    pub(super) passing: usize,
    /// The numbers of statements that may come between two forks or joins of a revision.
    pub(super) stretches: &'static [usize],
    pub(super) integers: Integers,
    /// The weight of each primitive of the vocabulary. It is settled when the objects are made.
    pub(super) primitives: Vec<usize>,
    /// The weight of each kind of statement. It too is settled when the objects are made.
    pub(super) statements: [(usize, Statement); 6],
}

impl Style {
    pub(super) fn new(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Self {
        let forks = choices.weighted(&[(4, 1), (6, 2), (5, 3), (2, 4), (1, 0)]);
        let forks = forks * choices.between(1, size / 100);
        let stretches: [&[usize]; 4] = [&[0, 1], &[0, 1, 1, 2], &[0, 0, 1, 2, 3], &[1, 2, 3]];
        let integers = match choices.below(8) {
            0..=2 => Integers::Among(vec![0, 1]),
            3 => Integers::Among(vec![1, 2]),
            4 | 5 => Integers::Among(vec![0, 1, 2]),
            6 => Integers::Counting(0),
            _ => {
                let drawn = [(); 3].map(|()| vocabulary.integer(choices));
                Integers::Among(drawn.iter().filter_map(Term::as_int).collect())
            }
        };
        Self {
            forks,
            eagerness: choices.one_of([4, 6, 8]),
            passing: choices.one_of([1, 1, 4]),
            stretches: choices.one_of(stretches),
            integers,
            primitives: vec![1; vocabulary.primitives.len()],
            statements: [(1, Statement::Write); 6],
        }
    }
}
