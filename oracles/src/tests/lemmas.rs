//! Each lemma fails under rules that break it, and says why.

use revcheck_semantics::{
    Case, Cell, Effect, ForkFresh, Head, Isolation, Lid, Local, NewFresh, Rid, Rule, Semantics,
    Site, Start, Step, Store, Term, rules,
};

use super::{case, fires, in_words, oracle, verdict, verdict_on};
use crate::{Answer, Inquiry};

fn evaluating_under(form: fn(Head) -> bool) -> Semantics {
    Semantics::new().with_contexts(move |parent, _| form(parent.head()).then_some(true))
}

fn sc_fork() -> Semantics {
    Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores)
}

/// `get` tells whether every other revision has finished.
fn polling() -> Semantics {
    Semantics::new().with_rule(Rule::Get, |at| {
        let done = at.state().iter().all(|(r, of)| r == at.revision() || of.expr().is_value());
        Some(at.reduce_to(Term::bool(done)))
    })
}

const POLL: &str = "rfork (unit; unit); !(ref unit)";

/// `get` tells whether its location is the first.
fn naming() -> Semantics {
    Semantics::new().with_rule(Rule::Get, |at| {
        Some(at.reduce_to(Term::bool(at.operand(0).as_loc()? == Lid(1))))
    })
}

#[test]
fn decomposition() {
    let either = evaluating_under(|head| head == Head::App);
    let both = "(ref true) (ref false)";
    fires("unique-decomposition", &either, both, "in 2 ways: both `ref true` and `ref false`");
    fires("rule-determinism", &either, both, "both by new on `ref true` and by new on `ref false`");
    fires("local-determinism", &either, both, "at one redex and @r1's new (taking @l1) at another");
    // Two redexes are no obstacle to repeating an execution.
    assert_eq!(verdict("mimic-trans", &either, "let l = ref 0 in (l := 1) (l := 2)"), "held");
    let under_fork = evaluating_under(|head| head == Head::Fork);
    fires("plug-decomposition", &under_fork, "rfork (ref 1)", "but Figure 2 does not find it");
    let under_lambda = evaluating_under(|head| matches!(head, Head::Lam(_)));
    fires("redex-not-value", &under_lambda, r"\x. ref x", "yet it has the redex `ref x`");
    let hasty = Semantics::new()
        .with_rule(Rule::JoinError, |at| at.operand(0).as_rev().map(Effect::collapse));
    fires("rule-determinism", &hasty, "rjoin (rfork 1)", "both by join on");
}

#[test]
fn substitution_laws() {
    let giving = |result: Term| Semantics::new().with_substitution(move |_, _, _| result.clone());
    let laws = "substitution-laws";
    fires(laws, &giving(Term::rev(Rid(7))), "1; 2", "introduces the revision identifier @r7");
    fires(laws, &giving(Term::loc(Lid(7))), "1; 2", "introduces the location @l7");
    let numbering = Semantics::new()
        .with_substitution(|v, _, _| Term::int(v.as_loc().map_or(0, |l| l.0.into())));
    fires(laws, &numbering, "ref 1; 2", "gives `1`, but renaming first gives `11`");
}

#[test]
fn invariants() {
    let unstored = Semantics::new()
        .with_rule(Rule::New, |at| Some(at.reduce_to(Term::loc(at.fresh_location()))));
    fires("subsumption", &unstored, "ref 1", "S_G fails: @r1 holds @l1");
    fires("inductive-invariant", &unstored, "ref 1", "After it S_G fails");
    fires("subsumption-alone", &unstored, "ref 1", "has S_G before @r1's new");
    fires("relaxed-equivalence", &unstored, "!(ref 1)", "`--new-fresh state --access unchecked`");
    fires("relaxed-equivalence", &unstored, "ref (ref 1)", "under `--new-fresh stores");
    let allocating = Semantics::new().with_rule(Rule::Arith, |at| {
        Some(at.reduce_to(Term::lam("x", Term::loc(at.fresh_location()))))
    });
    fires("relaxed-equivalence", &allocating, "(1 + 1) (2 + 2)", "under `--new-fresh stores");

    let forgetful = Semantics::new()
        .with_rule(Rule::Fork, |at| Some(rules::fork(at)?.with_store(Store::new())));
    fires("subsumption", &forgetful, "ref 1; rfork 2", "A_G fails: @r1 holds the handle @r2");
    fires("inductive-invariant", &forgetful, "ref 1; rfork 2", "After it A_G fails");
    assert_eq!(verdict("subsumption-alone", &forgetful, "ref 1; rfork 2"), "held");
}

#[test]
fn sc_fork_breaks_the_local_lemmas() {
    let program = r"(\x. rjoin x (rfork x)) (rfork unit)";
    let steps = "@r1's fork (taking @r3) and @r1's fork (taking @r2)";
    fires("local-determinism", &sc_fork(), program, steps);
    fires("strong-local-confluence", &sc_fork(), program, &format!("The choice between {steps}"));
    fires("determinacy", &sc_fork(), program, "no renaming makes equal, although each gets stuck");
}

#[test]
fn a_second_unused_identifier_is_tried() {
    let telling = Semantics::new().with_rule(Rule::New, |at| {
        Some(rules::new(at)?.with_result(Term::int(at.fresh_location().0.into())))
    });
    fires("local-determinism", &telling, "ref 0", "(taking @l1) and @r1's new (taking @l2)");
    fires("strong-local-confluence", &telling, "ref 0", "(taking @l1) and @r1's new (taking @l2)");
    let telling = Semantics::new().with_rule(Rule::Fork, |at| {
        Some(rules::fork(at)?.with_result(Term::int(at.fresh_revision().0.into())))
    });
    fires("local-determinism", &telling, "rfork 0", "(taking @r2) and @r1's fork (taking @r3)");
}

#[test]
fn a_race_breaks_each_form_of_confluence() {
    fires("strong-local-confluence", &polling(), POLL, "The order of @r1's get and @r2's apply");
    fires("strip-lemma", &polling(), POLL, "comes in place of");
    fires("confluence", &polling(), POLL, "no further steps lead to equivalent ones");
    fires(
        "determinacy",
        &polling(),
        POLL,
        "finishes with `false`, and another finishes with `true`",
    );
    let waiting = Semantics::new().with_rule(Rule::JoinError, |_| None);
    let race = "let r = rfork 1 in rfork (rjoin r; 2); rjoin r; ref 3";
    fires("determinacy", &waiting, race, "One execution of the program finishes, and another gets");
    let eager = Semantics::new().with_rule(Rule::JoinError, |at| {
        rules::join(at).is_none().then(|| Effect::collapse(Rid(2)))
    });
    fires("determinacy", &eager, "rjoin (rfork (1; 2))", "collapses to ε, and another finishes");
}

#[test]
fn two_steps_are_tried_with_one_identifier_and_with_two() {
    let counting = Semantics::new().with_rule(Rule::New, |at| {
        let cell = Cell::new(Isolation::Versioned, Term::int(at.state().locations().len() as i64));
        Some(at.reduce_to(Term::UNIT).allocate(at.fresh_location(), cell))
    });
    let program = "rfork (ref 1); ref 2; 3";
    let steps = "The order of @r1's new (taking @l1) and @r2's new (taking @l1)";
    fires("strong-local-confluence", &counting, program, steps);

    // Here only a step that takes a second identifier is at fault, and only beside the first.
    let fussy = Semantics::new().with_rule(Rule::New, |at| {
        let beside = at.fresh_location() == Lid(2) && at.state().locations().is_empty();
        let cell =
            Cell::new(Isolation::Versioned, Term::bool(beside && at.revision() != Rid::MAIN));
        Some(at.reduce_to(Term::UNIT).allocate(at.fresh_location(), cell))
    });
    let steps = "The order of @r1's new (taking @l1) and @r2's new (taking @l2)";
    fires("strong-local-confluence", &fussy, "(rfork (ref 1)) (ref 2)", steps);
}

#[test]
fn a_rule_that_reads_identifiers_breaks_mimicking() {
    fires("mimicking", &naming(), "!(ref 1)", "@r1's get depends on how identifiers are named");
    fires("mimic-trans", &naming(), "ref !(ref 1); 2", "leaves its equivalence class at @r1's get");
    let only_for =
        |wanted: bool| Semantics::new().with_access_condition(move |_, l| (l == Lid(1)) == wanted);
    fires("mimicking", &only_for(true), "!(ref 1)", "@r1's get is no longer possible");
    fires("mimic-trans", &only_for(true), "!(ref 1)", "cannot take @r1's get");
    fires("mimicking", &only_for(false), "rfork (1; 2); !(ref 1)", "@r1 has no step, but once");
}

#[test]
fn mimicking_compares_every_part_of_the_state() {
    type Mark = fn(&Local, Cell, Lid) -> Local;
    let marks: [Mark; 4] = [
        |of, cell, l| Local::new(Store::from_iter([(l, cell)]), Store::new(), of.expr().clone()),
        |of, cell, l| Local::new(Store::new(), Store::from_iter([(l, cell)]), of.expr().clone()),
        |of, cell, _| of.with_expr(Term::app(of.expr().clone(), cell.value().clone())),
        |of, cell, l| {
            let cell = cell.with_value(Term::UNIT).with_writes(l.0.into());
            Local::new(Store::new(), Store::from_iter([(l, cell)]), of.expr().clone())
        },
    ];
    for mark in marks {
        // `get` leaves its location's number in the child.
        let marking = Semantics::new().with_rule(Rule::Get, move |at| {
            let (l, child) = (at.operand(0).as_loc()?, at.local().revisions().iter().next()?);
            let cell = Cell::new(Isolation::Versioned, Term::int(l.0.into()));
            Some(rules::get(at)?.update(child, mark(at.lookup(child)?, cell, l)))
        });
        fires("mimicking", &marking, "let l = ref 1 in (rfork l) !l", "depends on how identifiers");
    }
}

#[test]
fn mimic_trans_takes_other_identifiers_where_the_renamed_ones_are_refused() {
    let counting_up = Semantics::new()
        .with_new_condition(|state, _, l| state.locations().iter().all(|old| old < l))
        .with_fork_condition(|state, _, r| state.revisions().iter().all(|old| old < r));
    let program = "ref (ref 1); rjoin (rfork (ref 2; 3))";
    fires("mimicking", &counting_up, program, "is no longer possible");
    assert_eq!(verdict("mimic-trans", &counting_up, program), "held");
}

#[test]
fn a_reused_identifier_is_not_taken_for_an_unused_one() {
    // The two steps differ by a swap, but the swap would also change a revision that did not step.
    let own_revision = Semantics::new()
        .with_new_condition(|state, by, l| {
            state.get(by).is_some_and(|of| !of.locations().contains(l))
        })
        .with_fork_condition(|state, by, r| {
            state.get(r).is_none() && state.get(by).is_some_and(|of| !of.revisions().contains(r))
        });
    fires("local-determinism", &own_revision, "rfork (ref 1); ref 2", "'s new (taking @l1)");
    let program = "let r = rfork 1 in rfork r; rjoin r; rfork 2";
    fires("local-determinism", &own_revision, program, "@r1's fork (taking @r2)");
}

#[test]
fn a_violation_carries_the_states_and_steps_that_show_it() {
    let semantics = polling();
    let violation =
        oracle("strong-local-confluence").find_violation(&semantics, &case(&semantics, POLL));
    let violation = violation.unwrap();
    let rules = |branch: &Vec<Step>| branch.iter().map(|step| step.rule()).collect::<Vec<_>>();
    let branches: Vec<_> = violation.branches().iter().map(rules).collect();
    assert_eq!(branches, [[Rule::Get, Rule::Apply], [Rule::Apply, Rule::Get]]);
    let [(label, first), (_, second)] = violation.states() else { panic!("{violation:?}") };
    assert_eq!(label, "after @r1's get, then @r2's apply");
    assert_eq!([first, second], [0, 1].map(|at| violation.branches()[at][1].next()));
}

#[test]
fn an_identifier_is_made_once_in_a_step() {
    type Fire = fn(&Site<'_>) -> Option<Effect>;
    let two_cells: Fire = |at| {
        let cell = Cell::new(Isolation::Versioned, Term::UNIT);
        Some(rules::new(at)?.allocate(at.fresh_location(), cell))
    };
    let two_children: Fire =
        |at| Some(rules::fork(at)?.fork(at.fresh_revision(), at.local().with_expr(Term::UNIT)));
    let with = |rule, fire| Semantics::new().with_rule(rule, fire);
    fires("distinct-identifiers", &with(Rule::New, two_cells), "ref 1", "allocates @l1 twice");
    fires("distinct-identifiers", &with(Rule::Fork, two_children), "rfork 1", "forks @r2 twice");
}

#[test]
fn rule_determinism_knows_the_target_of_each_rule_that_was_not_changed_on_purpose() {
    let (paper, oracles) = (Semantics::new(), [oracle("rule-determinism")]);
    let said = |semantics: &Semantics, intended: &Semantics, program| {
        let case = case(semantics, program);
        let mut inquiry = Inquiry::new(semantics, case.renaming(), true).meant_as(intended);
        let answers = inquiry.about_state(&oracles, &case.executions()[0].visits()[0]);
        in_words(Answer::all(answers.map(|(_, answer)| answer)))
    };
    let first = Semantics::new().with_rule(Rule::IfFalse, rules::if_true);
    assert!(said(&first, &paper, "false ? 1 : 2").contains("should be `2`"));
    assert_eq!(said(&first, &first, "false ? 1 : 2"), "held");
    let both = first.clone().with_rule(Rule::IfTrue, |_| None);
    assert!(said(&both, &first, "true ? 1 : 2").contains("by if-true, which the semantics lacks"));
}

#[test]
fn local_determinism_does_not_assume_reachability() {
    let unreachable = |semantics: &Semantics, text| {
        let run = case(semantics, text);
        let start = Start::State(run.start().state());
        let any = Case::new(start, run.executions().to_vec(), run.renaming().clone());
        verdict_on("local-determinism", semantics, &any)
    };
    // Only a state that holds a location which no store maps shows this fault.
    let telling = Semantics::new().with_rule(Rule::New, |at| {
        let dangling = at.operand(0).as_loc().filter(|&l| at.local().read(l).is_none());
        let number = Term::int(at.fresh_location().0.into());
        Some(rules::new(at)?.with_result(dangling.map_or(Term::UNIT, |_| number)))
    });
    assert!(unreachable(&telling, "ref @l1").contains("two steps"));
    let weak = Semantics::new().with_settings(|s| s.new_fresh = NewFresh::Domains);
    assert_eq!(unreachable(&weak, "ref @l1"), "not applicable");
}

#[test]
fn determinacy_varies_the_main_revision() {
    let privileged = |only_main: bool| {
        Semantics::new().with_rule(Rule::Arith, move |at| {
            rules::arith(at).filter(|_| (at.revision() == Rid::MAIN) == only_main)
        })
    };
    fires("determinacy", &privileged(true), "1 + 1", "finishes with `2`. If its main revision is");
    fires("determinacy", &privileged(false), "1 + 1", "gets stuck. If its main revision is");
}

#[test]
fn a_replaced_side_condition_is_compared_with_the_six_settings() {
    let own_writes = Semantics::new().with_access_condition(|of, l| of.store().get(l).is_some());
    let program = "let l = ref 1 in rfork !l";
    fires("relaxed-equivalence", &own_writes, program, "not under the replaced side conditions");
    let any = Semantics::new().with_new_condition(|_, _, _| true);
    fires("relaxed-equivalence", &any, "ref (ref 1)", "a step under the replaced side conditions");
}
