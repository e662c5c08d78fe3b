//! Each diagram oracle holds on the true rules, and fires on rules that break its property.

use revcheck_oracles::{Oracle, Verdict};
use revcheck_semantics::{
    Case, Conflict, Execution, Isolation, IsolationType, Limits, Local, Primitive, Renaming, Rule,
    Semantics, Start, State, Store, Term, Type, Visit, rules,
};

use super::{EXAMPLES, example, parse};

const CONFLICTS: [Conflict; 4] =
    [Conflict::Written, Conflict::Touched, Conflict::Changed, Conflict::Always];

fn oracle(name: &str) -> Oracle {
    revcheck_oracles::diagram::oracles().into_iter().find(|oracle| oracle.name() == name).unwrap()
}

/// Three executions: oldest revision first, youngest first, and round-robin.
fn case(semantics: &Semantics, source: &str) -> Case {
    let start = Start::Program(parse(semantics, source));
    let run = |choose: fn(&Visit) -> usize| {
        Execution::record(semantics, start.state(), Limits::SHORT, choose)
    };
    let in_turn = Execution::replay(semantics, start.state(), &[], Limits::SHORT);
    let executions = vec![run(|_| 0), run(|visit| visit.steps().len() - 1), in_turn];
    Case::new(start, executions, Renaming::identity())
}

fn verdict(name: &str, semantics: &Semantics, source: &str) -> Verdict {
    oracle(name).judge_case(semantics, &case(semantics, source))
}

/// The oracle's message under `faulty`. The true rules must not fail on the same program.
#[track_caller]
fn complaint(name: &str, faulty: &Semantics, source: &str) -> String {
    let sound = verdict(name, &Semantics::from(faulty.settings()), source);
    assert!(sound.violation().is_none());
    let violation = verdict(name, faulty, source).violation().expect("the oracle should fire");
    assert!(!violation.branches().is_empty());
    violation.message().to_owned()
}

/// Writes reach every revision at once, so a handle can leak outside fork and join.
fn without_isolation() -> Semantics {
    Semantics::new().with_rule(Rule::Set, |at| {
        let (l, mut effect) = (at.operand(0).as_loc()?, rules::set(at)?);
        for (r, other) in at.state().iter().filter(|(r, _)| *r != at.revision()) {
            let mut store = other.store().clone();
            store.insert(l, at.assigned(l, at.operand(1))?);
            effect =
                effect.update(r, Local::new(other.snapshot().clone(), store, other.expr().clone()));
        }
        Some(effect)
    })
}

#[test]
fn all_hold_on_the_examples() {
    for conflict in CONFLICTS {
        let semantics = Semantics::new().with_settings(|s| s.conflict = conflict);
        for name in EXAMPLES {
            for oracle in revcheck_oracles::diagram::oracles() {
                let verdict = oracle.judge_case(&semantics, &case(&semantics, &example(name)));
                let collapses = name == "fork-counterexample" && oracle.name() == "same-diagram";
                match verdict {
                    Verdict::Held if !collapses => {}
                    Verdict::NotApplicable if collapses => {}
                    verdict => panic!("{oracle:?} on {name} under {conflict:?}: {verdict:?}"),
                }
            }
        }
    }
}

#[test]
fn none_applies_to_an_unreachable_start() {
    let semantics = Semantics::new();
    let reachable = case(&semantics, &example("versioned"));
    let start = Start::State(State::initial(reachable.start().program().unwrap().clone()));
    let case = Case::new(start, reachable.executions().to_vec(), Renaming::identity());
    for oracle in revcheck_oracles::diagram::oracles() {
        assert!(matches!(oracle.judge_case(&semantics, &case), Verdict::NotApplicable));
    }
}

#[test]
fn a_program_without_a_join_counts_as_no_check_of_joins() {
    for name in ["gca-is-fork-point", "diagram-merge"] {
        assert!(matches!(verdict(name, &Semantics::new(), "rfork unit"), Verdict::NotApplicable));
    }
}

#[test]
fn unique_gca_fires_when_a_joinee_is_kept() {
    let keeps = Semantics::new().with_rule(Rule::Join, |at| {
        let r = at.operand(0).as_rev()?;
        Some(rules::join(at)?.update(r, at.lookup(r)?.clone()))
    });
    assert_eq!(
        complaint("unique-gca", &keeps, "let x = rfork unit in rfork (rjoin x); rjoin x"),
        "@r1 after step 5 and @r3 after step 6 have 2 greatest common ancestors: \
         @r1 after step 2, and @r2 after step 1."
    );
}

#[test]
fn gca_is_fork_point_fires_when_a_handle_leaks() {
    let source = "let h = ref unit in rfork (h := rfork unit); rjoin !h";
    let message = complaint("gca-is-fork-point", &without_isolation(), source);
    assert!(message.starts_with("@r1 joins @r3, which was forked from @r2 after"), "{message}");
}

#[test]
fn gca_is_fork_point_fires_when_a_snapshot_is_stale() {
    let stale = Semantics::new().with_rule(Rule::Fork, |at| {
        let child = at.fresh_revision();
        let local = Local::new(at.local().snapshot().clone(), Store::new(), at.operand(0).clone());
        Some(at.reduce_to(Term::rev(child)).fork(child, local))
    });
    let message = complaint("gca-is-fork-point", &stale, "ref 1; rjoin (rfork unit)");
    assert!(message.contains("whose snapshot is"), "{message}");
}

#[test]
fn diagram_merge_fires_when_the_joiner_wins() {
    let selfish =
        Semantics::new().with_merge_function(Isolation::Versioned, |m| m.joiner().clone());
    assert_eq!(
        complaint("diagram-merge", &selfish, &example("versioned")),
        "After @r1 joins @r2, @l1 holds 7 and should hold 2: it is in conflict. \
         It held 3 at the fork point, 7 in the joiner and 2 in the joinee."
    );
}

#[test]
fn diagram_merge_fires_on_lost_and_on_invented_writes() {
    let loses = Semantics::new().with_merge(|_, joiner, _| joiner.store().clone());
    let message = complaint("diagram-merge", &loses, "rjoin (rfork (ref 1))");
    assert!(message.contains("@l1 holds nothing and should hold 1"), "{message}");

    let invents = Semantics::new()
        .with_merge(|_, joiner, joinee| joiner.store().shadowed_by(&joinee.visible()));
    let source = "let l = ref 1 in let r = rfork unit in l := 2; rjoin r";
    let message = complaint("diagram-merge", &invents, source);
    assert!(message.contains("should hold 2: the joinee did not write it"), "{message}");
}

/// Any two settings disagree on one of these, since `max` tells a conflict from none.
const TELLING: [&str; 3] = [
    "let l = ref[max] 5 in rjoin (rfork (l := 1))",
    "let l = ref[max] 5 in let r = rfork (l := 1) in l := 5; rjoin r",
    "let l = ref[max] 0 in let h = ref unit in
     rjoin (rfork (l := 5; h := rfork (l := 1))); rjoin !h",
];

#[test]
fn diagram_merge_tells_the_conflict_settings_apart() {
    let under = |conflict| Semantics::new().with_settings(|s| s.conflict = conflict);
    for (stepped, judged) in CONFLICTS.into_iter().flat_map(|a| CONFLICTS.map(|b| (a, b))) {
        let fires = TELLING.iter().any(|source| {
            let case = case(&under(stepped), source);
            oracle("diagram-merge").judge_case(&under(judged), &case).violation().is_some()
        });
        assert_eq!(fires, stepped != judged, "{stepped:?} judged as {judged:?}");
    }
}

#[test]
fn diagram_merge_uses_a_users_merge_function_and_its_own_conflict_test() {
    let product = IsolationType::new("product", Type::Int, |merge| {
        let (a, b, c) = merge.integers().unwrap();
        Term::int(b * c / a)
    });
    let semantics = Semantics::new().with_isolation_type(product);
    let source = "let l = ref[product] 2 in let r = rfork (l := 6) in l := 10; rjoin r";
    assert!(matches!(verdict("diagram-merge", &semantics, source), Verdict::Held));

    let blind = verdict("diagram-merge", &semantics.with_conflict_test(|_| false), source);
    assert!(blind.violation().unwrap().message().contains("should hold 30 (product)"));
}

#[test]
fn same_diagram_fires_on_steps_that_the_last_state_hides() {
    let hasty = Semantics::new().with_rule(Rule::Join, |at| {
        let r = at.operand(0).as_rev()?;
        Some(
            at.reduce_to(Term::UNIT)
                .with_store(at.semantics().merge(at.local(), at.lookup(r)?))
                .join(r),
        )
    });
    let source = "rjoin (rfork (unit; unit))";
    let ends = case(&hasty, source);
    assert_eq!(ends.executions()[0].end(), ends.executions()[1].end());
    assert_eq!(
        complaint("same-diagram", &hasty, source),
        "One maximal execution takes 2 steps, and another takes 3."
    );
}

#[test]
fn same_diagram_fires_on_equally_long_executions() {
    for (last, difference) in [
        ("if !l then 1 else 1", "their rule"),
        ("ref !l", "the value that they write"),
        ("ref (\\x. \\y. x) := (\\x. \\y. x) !l", "the value that they write"),
    ] {
        let source = format!("let l = ref true in rfork (l := false); {last}");
        let message = complaint("same-diagram", &without_isolation(), &source);
        assert!(message.ends_with(&format!("differ in {difference}.")), "{message}");
    }
    for (first, second, last) in [("ref 1", "ref 1", "!l := 2"), ("rfork 1", "rfork 1", "rjoin !l")]
    {
        let source = format!("let l = ref ({first}) in let b = {second} in rfork (l := b); {last}");
        let message = complaint("same-diagram", &without_isolation(), &source);
        assert!(message.ends_with("revisions that they act on."), "{message}");
    }
}

#[test]
fn same_diagram_looks_past_the_choice_of_identifiers() {
    let source = "let child = \\_. rfork (ref (let h = rfork 1 in let l = ref 1 in \\_. l := h)) in
                  let a = child unit in let b = child unit in rjoin a; rjoin b";
    let case = case(&Semantics::new(), source);
    assert_ne!(case.executions()[0].end(), case.executions()[1].end());
    assert!(matches!(oracle("same-diagram").judge_case(&Semantics::new(), &case), Verdict::Held));
}

#[test]
fn a_discarded_revision_upsets_none_of_them() {
    let abandon = Primitive::new("abandon", [Type::Handle], Type::Unit, |at| {
        let r = at.operand(0).as_rev()?;
        at.lookup(r)?.expr().is_value().then(|| at.reduce_to(Term::UNIT).discard(r))
    });
    let semantics = Semantics::new().with_primitive(abandon);
    let source = "let l = ref 0 in abandon (rfork (l := 1); rfork !l); rjoin (rfork (l := !l + 2))";
    for oracle in revcheck_oracles::diagram::oracles() {
        assert!(matches!(verdict(oracle.name(), &semantics, source), Verdict::Held), "{oracle:?}");
    }
}
