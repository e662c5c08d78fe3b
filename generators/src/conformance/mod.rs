//! Programs for testing a library of concurrent revisions against the semantics.
//!
//! Only a program's value can be compared, so these programs work everything that they read into
//! it: reads inside children, reads between joins, and each location at the end. Each program is
//! closed, and its value is an integer. A program is meant to use only the features asked for, but
//! the caller must run it to be sure.
//!
//! Small programs are random throughout ([`program`], [`openings`]). Large ones come as a
//! [`Ladder`]: one fixed shape at rising sizes.

mod access;
mod block;
mod busy;
mod feature;
mod ladder;
mod operands;
mod palette;
mod revisions;
mod script;
mod template;

use revcheck_semantics::Term;

pub use self::busy::busy;
pub use self::feature::{Feature, Features};
pub use self::ladder::{Ladder, Stress, ladders};
use self::script::{Move, Script};
use self::template::Template;
use crate::Choices;

/// How much of the calculus a random program draws on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Functions, integers and conditionals.
    Functions,
    /// Also versioned locations.
    Locations,
    /// Also forks and joins, and these features.
    Revisions(Features),
}

/// A random program of about `statements` statements.
pub fn program(tier: Tier, statements: usize, choices: &mut Choices) -> Term {
    Script::new(tier, statements, choices).program()
}

/// A random program with a loop whose rounds are random too, for faults that take some number of
/// some pattern. It joins every revision once.
pub fn random_loop(features: Features, choices: &mut Choices) -> Ladder {
    let joins_once =
        |feature: &Feature| !matches!(feature, Feature::Unjoined | Feature::DoubleJoin);
    let features = features.iter().filter(joins_once).filter(|_| choices.chance(2, 3)).collect();
    let program = Script::new(Tier::Revisions(features), 5, choices).looping().program();
    Ladder::new(Stress::Loop, "random rounds", &[2, 6, 9], |_| Template(program.clone()))
}

/// A program for each operation that can be the very first of a process or of its first child,
/// followed by about `statements` random statements.
pub fn openings(features: Features, statements: usize, choices: &mut Choices) -> Vec<Term> {
    let has = |feature| features.contains(feature);
    let news: Vec<Move> = features.isolation_types().into_iter().map(Move::NewOf).collect();
    let mut forks = vec![Move::ForkJoin, Move::Fork];
    forks.extend(has(Feature::Unjoined).then_some(Move::ForkAndForget));

    let mut firsts: Vec<Vec<Move>> = forks.iter().chain(&news).map(|&first| vec![first]).collect();
    let in_child = |&first| vec![Move::ForkJoin, first];
    if has(Feature::ChildLocations) {
        firsts.extend(news.iter().map(in_child));
    }
    if has(Feature::NestedForks) {
        firsts.extend(forks.iter().map(in_child));
    }
    firsts.extend(has(Feature::JoinResult).then(|| vec![Move::ForkJoinResult]));
    firsts.extend(has(Feature::Abandon).then(|| vec![Move::ForkAbandon]));
    if has(Feature::StoredValues) {
        firsts.push(vec![Move::Store]);
    }
    // Short tails keep to the basics, so that a fault elsewhere does not hide one at the start.
    let tier = Tier::Revisions(if statements < 8 { Features::NONE } else { features });
    let open = |first| Script::new(tier, statements, choices).opening(first).program();
    firsts.into_iter().map(open).collect()
}

/// `program` with short names for its variables, for a report.
pub fn with_short_names(program: &Term) -> Term {
    let [best, ..] = crate::shrink::names::tidied(program);
    best
}
