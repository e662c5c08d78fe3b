//! The language: what parses, what is refused and how, and what is printed.

mod encodings;
mod grammar;
mod limits;
mod manual;
mod messages;
mod printing;
mod states;
mod strict;
mod terms;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use revcheck_semantics::syntax::{self, SyntaxError};
use revcheck_semantics::{IsolationType, Primitive, Semantics, Term, Type};

/// The calculus with a primitive of each arity and the isolation type `latest`.
fn extended() -> Semantics {
    let latest = IsolationType::new("latest", Type::Int, |merge| merge.joinee().clone());
    let standard = Semantics::new().with_isolation_type(latest);
    terms::PRIMITIVES.iter().enumerate().fold(standard, |semantics, (arity, name)| {
        semantics.with_primitive(Primitive::new(name, vec![Type::Int; arity], Type::Unit, |_| None))
    })
}

#[track_caller]
fn term(text: &str) -> Term {
    syntax::parse_term(text, &extended()).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn error(text: &str) -> SyntaxError {
    match syntax::parse(text, &extended()) {
        Ok(parsed) => panic!("this parses: {}", syntax::abbreviate(parsed.program(), 200)),
        Err(error) => error,
    }
}

/// Checks a property on the same values in every run.
#[track_caller]
fn for_all<S: Strategy>(cases: u32, values: S, property: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let result = TestRunner::new_with_rng(config, rng).run(&values, |value| {
        property(value);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}
