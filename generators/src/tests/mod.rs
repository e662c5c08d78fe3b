//! Tests of the crate through its public interface.

mod bytes;
mod contracts;
mod extensions;
mod features;
mod proof;
mod renamings;
mod schedulers;
mod shrinking;

use revcheck_semantics::{Case, Semantics, Step, Term, Visit};

use crate::{Choices, Config, Generator, generate_case};

/// The cases of the campaign with seed 1.
fn cases<'a>(semantics: &'a Semantics, config: &'a Config) -> impl Iterator<Item = Case> + 'a {
    (0..).map(|index| generate_case(semantics, config, &mut Choices::seeded(1, index)))
}

fn only(generator: Generator) -> Config {
    Config::new().with_generators([generator])
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn visits(case: &Case) -> impl Iterator<Item = &Visit> {
    case.visits().map(|(.., visit)| visit)
}

/// The steps of the first execution, each with the visit that it left.
fn steps(case: &Case) -> impl Iterator<Item = (&Visit, &Step)> {
    case.executions()[0].visits().iter().filter_map(|visit| Some((visit, visit.taken()?)))
}

/// Something that generation should reach now and then.
type Feature = (&'static str, fn(&Case) -> bool);

/// Asserts that three of `cases` have each feature. One could be luck.
#[track_caller]
fn assert_reached(cases: impl Iterator<Item = Case>, features: &[Feature]) {
    let mut wanted: Vec<_> = features.iter().map(|&(name, has)| (name, has, 3)).collect();
    for case in cases {
        wanted.retain_mut(|(_, has, left)| {
            *left -= usize::from(has(&case));
            *left > 0
        });
        if wanted.is_empty() {
            return;
        }
    }
    let missed: Vec<_> = wanted.iter().map(|(name, ..)| name).collect();
    panic!("generation seldom or never reaches {missed:?}");
}
