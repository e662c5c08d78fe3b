//! An oracle holds only where it has checked something.

use revcheck_semantics::{Case, Limits, Renaming, Rid, Rule, Semantics, Start, State, rules};

use super::{case, case_within, in_words, oracle, verdict, verdict_on};
use crate::{Answer, Oracle, Verdict, Violation};

const BUSY: &str = "let l = ref 1 in let r = rfork (l := ref 2; rfork 3; 4) in
                    let s = rfork (ref 5; rfork 6) in ref 7; rfork 8; rjoin r; rjoin s; !l";

/// The oracles that hold on `case`. None may fail.
fn holding(case: &Case) -> Vec<&'static str> {
    let names = crate::all().into_iter().map(|oracle| oracle.name());
    let holds = |name: &&str| match verdict_on(name, &Semantics::new(), case).as_str() {
        "held" => true,
        "not applicable" => false,
        violation => panic!("{name}: {violation}"),
    };
    names.filter(holds).collect()
}

#[test]
fn all_hold_on_a_busy_program() {
    assert_eq!(holding(&case(&Semantics::new(), BUSY)).len(), crate::all().len());
}

#[test]
fn few_apply_to_a_value() {
    let expected = [
        "unique-decomposition",
        "subsumption",
        "determinacy",
        "equivalence",
        "renaming-laws",
        "reference",
    ];
    assert_eq!(holding(&case(&Semantics::new(), "unit")), expected);
}

#[test]
fn those_that_assume_reachability_leave_out_other_states() {
    let reachable = case(&Semantics::new(), BUSY);
    let start = Start::State(reachable.start().state());
    let any = Case::new(start, reachable.executions().to_vec(), reachable.renaming().clone());
    let expected = [
        "distinct-identifiers",
        "unique-decomposition",
        "redex-not-value",
        "plug-decomposition",
        "rule-determinism",
        "substitution-laws",
        "local-determinism",
        "mimicking",
        "inductive-invariant",
        "mimic-trans",
        "equivalence",
        "renaming-laws",
    ];
    assert_eq!(holding(&any), expected);
}

#[test]
fn none_applies_to_the_collapsed_state() {
    let semantics = Semantics::new();
    let visit = revcheck_semantics::Visit::new(&semantics, State::new());
    for oracle in crate::all() {
        let verdict = oracle.judge_state(&semantics, &visit, &super::reversal(), true);
        assert_eq!(in_words(verdict), "not applicable", "{oracle:?}");
    }
}

#[test]
fn the_oracles_on_ends_give_up_on_an_execution_that_was_cut_off() {
    let semantics = Semantics::new();
    let cut = case_within(&semantics, BUSY, Limits::SHORT.with_steps(12));
    for name in ["determinacy", "same-diagram", "reference"] {
        assert_eq!(verdict_on(name, &semantics, &cut), in_words(Answer::CUT_OFF), "{name}");
    }
}

#[test]
fn giving_up_on_one_part_outweighs_holding_on_the_rest() {
    let all = |answers: &[Answer]| in_words(Answer::all(answers.iter().cloned()));
    let (large, wrong) = (Answer::GaveUp("it"), Answer::from(Violation::new("wrong")));
    assert_eq!(all(&[Answer::Held, large.clone(), Answer::Held]), "gave up on it");
    assert_eq!(all(&[Answer::CUT_OFF, large.clone(), Answer::CUT_OFF]), "gave up on it");
    assert_eq!(all(&[large, wrong]), "wrong");
}

#[test]
fn a_search_for_a_meeting_gives_up_at_its_limit() {
    // The two orders differ for good, and neither ever ends or repeats a state.
    let polling = Semantics::new().with_rule(Rule::Get, |at| {
        let done = at.state().iter().all(|(r, of)| r == at.revision() || of.expr().is_value());
        rules::get(at).map(|get| get.with_result(revcheck_semantics::Term::bool(done)))
    });
    let program = r"let l = ref 0 in rfork (1; 2); l := !l; (\f. f f 0) (\f. \n. f f (n + 1))";
    let cut = case_within(&polling, program, Limits::SHORT.with_steps(20));
    for name in ["strip-lemma", "confluence"] {
        assert!(verdict_on(name, &polling, &cut).contains("within 500 states"), "{name}");
    }
}

#[test]
fn nothing_holds_by_being_compared_with_itself() {
    let semantics = Semantics::new();
    let busy = case(&semantics, BUSY);
    let twice = vec![busy.executions()[0].clone(); 2];
    let with = |renaming| Case::new(busy.start().clone(), twice.clone(), renaming);
    for name in ["mimicking", "mimic-trans", "confluence", "same-diagram"] {
        let said = verdict_on(name, &semantics, &with(Renaming::identity()));
        assert_eq!(said, "not applicable", "{name}");
    }
    let idle = with(Renaming::swap_revisions(Rid(50), Rid(51)));
    for name in ["mimicking", "mimic-trans"] {
        assert_eq!(verdict_on(name, &semantics, &idle), "not applicable", "{name}");
    }
    // This `get` never asks the side condition that `relaxed-equivalence` varies.
    let deaf =
        Semantics::new().with_rule(Rule::Get, |at| Some(at.reduce_to(at.operand(0).clone())));
    assert_eq!(verdict("relaxed-equivalence", &deaf, "!@l1"), "not applicable");
}

#[test]
fn confluence_is_decided_for_programs_that_never_end() {
    // The states never repeat, so no search could find where two executions meet.
    let endless = r"let grow = \f. rfork (ref 1); f f in rfork (grow grow); grow grow";
    let semantics = Semantics::new();
    let cut = case_within(&semantics, endless, Limits::SHORT.with_steps(18));
    for name in ["strip-lemma", "confluence", "mimic-trans", "strong-local-confluence"] {
        assert_eq!(verdict_on(name, &semantics, &cut), "held", "{name}");
    }
}

#[test]
fn mimicking_needs_a_renaming_and_the_local_lemmas_need_steps() {
    let semantics = Semantics::new();
    let busy = case(&semantics, BUSY);
    let plain = Case::new(busy.start().clone(), busy.executions().to_vec(), Renaming::identity());
    assert_eq!(verdict_on("mimicking", &semantics, &plain), "not applicable");
    assert_eq!(verdict("mimicking", &semantics, "!1"), "held");
    assert_eq!(verdict("strong-local-confluence", &semantics, "1; 2"), "not applicable");
    assert_eq!(verdict("strong-local-confluence", &semantics, "rfork (1; 2); 3"), "held");
    assert_eq!(verdict("strip-lemma", &semantics, "1; 2"), "not applicable");
    assert_eq!(verdict("relaxed-equivalence", &semantics, "rfork 1; 2"), "not applicable");
    assert_eq!(verdict("inductive-invariant", &semantics, "@l1; 2"), "not applicable");
}

#[test]
fn the_naive_oracles_give_up_on_huge_terms() {
    let semantics = Semantics::new();
    let huge = format!(r"(\x. \y. {}x) 1", "x; ".repeat(8_000));
    let case = case_within(&semantics, &huge, Limits::LONG);
    let naive = ["reference", "rule-determinism", "substitution", "substitution-laws"];
    for name in naive.into_iter().chain(["equivalence", "renaming-laws"]) {
        let said = verdict_on(name, &semantics, &case);
        assert_eq!(said, "gave up on a state of over 20,000 nodes", "{name}");
    }
    assert_eq!(verdict_on("mimicking", &semantics, &case), "held");
}

#[test]
fn a_sampled_oracle_judges_some_cases_and_on_request_all() {
    let semantics = Semantics::new();
    let failing = Oracle::on_cases("never", "fails", |_, _| Violation::new("no").into());
    let judged = |oracle: &Oracle| {
        let cases = (0..80).map(|n| case(&semantics, &format!("ref {n}")));
        cases
            .filter(|case| !matches!(oracle.judge_case(&semantics, case), Verdict::NotApplicable))
            .count()
    };
    let sampled = failing.on_a_sample(4);
    assert!((5..40).contains(&judged(&sampled)));
    assert_eq!(judged(&sampled.on_every_case()), 80);
}

#[test]
fn only_comparisons_with_the_standard_calculus_are_differential() {
    let differential = crate::all().into_iter().filter(Oracle::is_differential);
    let names: Vec<&str> = differential.map(|oracle| oracle.name()).collect();
    assert_eq!(names, ["diagram-merge", "substitution", "reference"]);
}

#[test]
fn each_oracle_of_the_metatheory_names_its_lemma() {
    let unnamed = crate::all().into_iter().filter(|oracle| oracle.lemma().is_none());
    let diagrams = crate::diagram::oracles().into_iter().map(|oracle| oracle.name());
    let others = ["distinct-identifiers"].into_iter().chain(diagrams);
    assert!(unnamed.map(|oracle| oracle.name()).eq(others.chain(["substitution", "reference"])));
    assert_eq!(oracle("strip-lemma").lemma(), Some("strip_lemma"));
}
