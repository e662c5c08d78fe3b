//! What the paper found, and one thing that it did not, found again by generation alone.

use revcheck::generators::Config;
use revcheck::semantics::{Name, Start, substitution};
use revcheck::{Check, Failure, ForkFresh, NewFresh, Semantics, Settings, Subst, Term};

fn under(change: fn(&mut Settings)) -> Check {
    Check::new(Semantics::new().with_settings(change))
}

fn planted(mutant: &str) -> Check {
    Check::default().mutant(mutant).unwrap()
}

/// The shrunk counterexample that generated cases give to `oracle`.
#[track_caller]
fn find(check: Check, oracle: &str) -> Failure {
    let report = check.only([oracle]).seed(1).cases(50_000).jobs(1).run().unwrap();
    let failure = report.failures().first().unwrap_or_else(|| panic!("{report}"));
    assert_eq!(failure.oracle(), oracle);
    failure.clone()
}

/// The report, without the number and the first size of the case, which any change to a generator
/// would alter.
fn shown(failure: &Failure) -> String {
    let line = |line: &str| match line.split_once(',') {
        Some((size, _)) if line.contains(" of seed ") => format!("{size}):\n"),
        _ => format!("{line}\n"),
    };
    failure.to_string().lines().map(line).collect()
}

#[test]
fn sc_fork_breaks_determinacy_and_the_lemmas_beneath_it() {
    for oracle in ["local-determinism", "strong-local-confluence", "determinacy"] {
        let failure = find(under(|s| s.fork_fresh = ForkFresh::Stores), oracle);
        assert!(failure.size() <= 10, "{failure}");
        insta::assert_snapshot!(format!("sc_fork_breaks_{oracle}"), shown(&failure));
    }
}

#[test]
#[ignore = "long"]
fn subsumption_alone_is_not_inductive() {
    let failure = find(Check::default(), "subsumption-alone");
    assert!(matches!(failure.recipe().start, Start::State(_)), "every reachable state has S_G");
    assert!(failure.violation().message().contains("'s join"), "{failure}");
    insta::assert_snapshot!(shown(&failure));
}

#[test]
fn determinacy_needs_join_error() {
    insta::assert_snapshot!(shown(&find(planted("no-join-error"), "determinacy")));
}

#[test]
fn sc_new_breaks_determinacy_if_programs_hold_locations() {
    let literals = Config::new().with_location_literals(true);
    let weak = under(|s| s.new_fresh = NewFresh::Stores).generators(literals.clone());
    let failure = find(weak, "determinacy");
    assert!(failure.program().contains("@l"), "{failure}");
    insta::assert_snapshot!(shown(&failure));

    // It takes both: with `l ∉ LID s` such programs are determinate.
    let strict = Check::default().generators(literals).only(["determinacy"]);
    strict.seed(1).cases(1_000).jobs(1).assert_holds();
}

#[test]
#[ignore = "long"]
fn a_merge_that_looks_at_identifiers_breaks_mimicking_and_determinacy() {
    for oracle in ["mimicking", "determinacy"] {
        let failure = find(planted("merge-by-identifier"), oracle);
        insta::assert_snapshot!(format!("merge_by_identifier_breaks_{oracle}"), shown(&failure));
    }
}

#[test]
fn nat_subst_can_rename_a_binder_to_the_variable_that_it_replaces() {
    insta::assert_snapshot!(shown(&find(under(|s| s.subst = Subst::Paper), "substitution")));

    // With `a` for 0 and `b` for 1: substituting unit for 1 in λ0. 0 gives λ1. unit.
    let identity: Term = r"\a. a".parse().unwrap();
    let result = substitution::paper(&Term::UNIT, Name::new("b"), &identity);
    assert_eq!(result, r"\b. unit".parse().unwrap());
}
