//! The weights and probabilities that are drawn once for a whole fork-join program.
//!
//! An even mix of statements hardly ever gives many locations in conflict, many live revisions or a
//! long chain of forks. So each program has one such theme, and its weights vary around that theme's.

use crate::Choices;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Statement {
    Fork,
    Join,
    /// A join of a revision that someone else joins too.
    Rejoin,
    New,
    Write,
    /// A write of a handle, a location or a function.
    Post,
    Read,
    Branch,
    /// A function that holds on to a handle or a location.
    Wrap,
    Primitive,
}

/// What a [`Statement::Write`] writes.
#[derive(Clone, Copy)]
pub(super) enum Update {
    Constant,
    /// Arithmetic on what the location holds.
    Computed,
    /// The value that the location began with.
    Restored,
    /// The value that it holds.
    Unchanged,
    /// What another location or a variable holds.
    Copied,
}

/// What a [`Statement::Post`] writes.
#[derive(Clone, Copy)]
pub(super) enum Letter {
    /// The handle of a revision that is still to be joined.
    Ward,
    /// Any handle, location or function within reach.
    Anything,
    Function,
    NewLocation,
    /// `unit`, which leaves the old letter to snapshots alone.
    Blank,
}

struct Theme {
    /// The usual weight of each [`Statement`] but the last, in their order.
    statements: [usize; 9],
    /// The options for [`Style::depth`] and [`Style::breadth`].
    nestings: &'static [(usize, usize)],
    /// The options for the locations that the program begins with.
    data: &'static [usize],
    mailboxes: &'static [usize],
    /// The least [`Style::momentum`].
    momentum: usize,
}

const MIXED: Theme = Theme {
    statements: [8, 5, 0, 1, 8, 2, 2, 1, 1],
    nestings: &[(1, 3), (1, 6), (2, 2), (2, 4), (3, 2), (3, 3), (6, 1), (4, 2)],
    data: &[1, 1, 1, 2, 2, 3, 0],
    mailboxes: &[0, 0, 1, 1, 1, 2],
    momentum: 0,
};

/// Revisions that fight over a location or two.
const CONTENDED: Theme = Theme {
    statements: [8, 4, 0, 0, 14, 1, 1, 0, 0],
    nestings: &[(1, 3), (1, 6), (2, 1), (2, 2), (2, 2), (2, 4), (3, 1), (3, 2)],
    data: &[1, 1, 1, 2, 2, 0],
    mailboxes: &[0, 0, 1],
    momentum: 0,
};

/// Few revisions that each write many locations.
const WIDE: Theme = Theme {
    statements: [4, 1, 0, 1, 12, 0, 1, 0, 0],
    nestings: &[(1, 2), (1, 3), (2, 2)],
    data: &[3, 4, 5, 6, 9],
    mailboxes: &[0],
    momentum: 4,
};

/// Large stores, made by children too.
const HOARD: Theme = Theme {
    statements: [5, 2, 0, 12, 4, 2, 1, 0, 0],
    nestings: &[(1, 1), (2, 2), (3, 1)],
    momentum: 4,
    ..MIXED
};

/// Many small revisions that are alive at once.
const CROWD: Theme = Theme {
    statements: [20, 1, 1, 1, 6, 1, 1, 2, 0],
    nestings: &[(1, 40), (1, 12), (1, 8), (1, 8), (2, 8)],
    data: &[1, 1, 2],
    mailboxes: &[0, 0, 1],
    momentum: 2,
};

/// Forks within forks, whose handles are passed up.
const CHAIN: Theme = Theme {
    statements: [20, 3, 0, 1, 7, 2, 1, 0, 0],
    nestings: &[(12, 1), (4, 1)],
    data: &[1, 1, 2],
    ..MIXED
};

/// Locations that hold handles, functions and each other.
const LINKED: Theme = Theme {
    statements: [7, 5, 0, 2, 1, 14, 3, 0, 2],
    data: &[0, 0, 1],
    mailboxes: &[1, 1, 2, 3],
    ..MIXED
};

/// Handles that are used after their join.
const RECKLESS: Theme = Theme { statements: [10, 6, 6, 1, 3, 2, 1, 2, 1], data: &[0, 1], ..MIXED };

const THEMES: [(usize, &Theme); 8] = [
    (6, &MIXED),
    (6, &CONTENDED),
    (3, &WIDE),
    (1, &HOARD),
    (3, &CROWD),
    (2, &CHAIN),
    (5, &LINKED),
    (3, &RECKLESS),
];

pub(super) struct Style {
    pub(super) statements: [(usize, Statement); 10],
    pub(super) updates: [(usize, Update); 5],
    pub(super) letters: [(usize, Letter); 5],
    pub(super) data: usize,
    pub(super) mailboxes: usize,
    /// How deep forks nest.
    pub(super) depth: usize,
    /// A child gets about one in this many of the nodes left.
    pub(super) breadth: usize,
    /// In eighths, how often a statement is of the same kind as the one before.
    pub(super) momentum: usize,
    /// In eighths, how often a write goes where a revision that is yet to be joined has written.
    pub(super) contention: usize,
    /// In eighths, how often the nearest thing that fits is used.
    pub(super) recency: usize,
    /// In eighths, how often a revision joins one that is another's to join.
    pub(super) poaching: usize,
    /// In eighths, how often a block joins its wards before it ends.
    pub(super) tidiness: usize,
}

impl Style {
    /// The habits of a program that may use this many `primitives` of a user's.
    pub(super) fn new(primitives: usize, choices: &mut Choices) -> Self {
        use Statement::{Branch, Fork, Join, New, Post, Primitive, Read, Rejoin, Wrap, Write};
        let theme = choices.weighted(&THEMES);
        let mut usual = theme.statements.into_iter().chain([4 * primitives.min(2)]);
        let kinds = [Fork, Join, Rejoin, New, Write, Post, Read, Branch, Wrap, Primitive];
        // What a theme is about never drops out.
        let statements = kinds.map(|kind| match usual.next().unwrap_or(0) {
            weight @ 0..4 => (2 * choices.swarm(weight), kind),
            weight => (weight + choices.swarm(weight), kind),
        });
        let updates = [
            (2 + choices.swarm(6), Update::Constant),
            (choices.swarm(3), Update::Computed),
            (choices.swarm(2), Update::Restored),
            (choices.swarm(1), Update::Unchanged),
            (choices.swarm(1), Update::Copied),
        ];
        let letters = [
            (choices.swarm(4), Letter::Ward),
            (1 + choices.swarm(3), Letter::Anything),
            (choices.swarm(4), Letter::Function),
            (choices.swarm(1), Letter::NewLocation),
            (choices.swarm(1), Letter::Blank),
        ];
        let (depth, breadth) = theme.nestings[choices.below(theme.nestings.len())];
        Self {
            statements,
            updates,
            letters,
            data: theme.data[choices.below(theme.data.len())],
            mailboxes: theme.mailboxes[choices.below(theme.mailboxes.len())],
            depth,
            breadth,
            momentum: theme.momentum + choices.one_of([0, 0, 1, 3]),
            contention: choices.one_of([8, 8, 4, 0]),
            recency: choices.one_of([0, 2, 4]),
            poaching: choices.one_of([0, 1, 4, 8]),
            tidiness: choices.one_of([8, 8, 8, 6, 3]),
        }
    }
}
