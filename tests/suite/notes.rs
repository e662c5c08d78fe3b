//! The oracles that ask for more than determinacy, and failures that begin at a state.

use revcheck::generators::{Config, Generator};
use revcheck::semantics::{Limits, Recipe, Renaming, Start, syntax};
use revcheck::{Check, Conclusion, Local, Primitive, Report, Semantics, Store, Term, Type};

use crate::command::Scratch;

/// A flag that all revisions share. To raise it a second time writes nothing, so which revision
/// wrote it depends on the schedule, although the final state does not.
fn flags() -> Semantics {
    let new = Primitive::new("flag", [], Type::named("flag"), |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, Term::bool(false)))
    });
    let raise = Primitive::new("hoist", [Type::named("flag")], Type::Unit, |at| {
        let l = at.operand(0).as_loc()?;
        let done = at.reduce_to(Term::UNIT);
        Some(if at.shared().get(l)?.as_bool()? {
            done
        } else {
            done.write_shared(l, Term::bool(true))
        })
    });
    Semantics::new().with_primitive(new).with_primitive(raise)
}

const RACE: &str = "let f = flag in rfork (hoist f); hoist f";

fn noted(report: &Report, oracle: &str) -> u64 {
    report.oracles().find(|(name, _)| *name == oracle).unwrap().1.noted
}

#[test]
#[ignore = "long"]
fn a_determinate_calculus_passes_with_a_note() {
    let report = Check::new(flags()).seed(1).cases(200).run().unwrap();
    assert_eq!((report.verdict(), report.programs()), (Conclusion::Pass, 200), "{report}");
    assert!(noted(&report, "same-diagram") > 0, "{report}");
    let [note] = &report.notes()[..] else { panic!("{report}") };
    assert!(note.contains("`--oracle same-diagram`") && note.contains("hoist"), "{note}");
    assert!(report.to_string().contains("note: `same-diagram` failed"), "{report}");
}

#[test]
fn a_note_is_a_violation_when_its_oracle_is_named_and_then_replays() {
    let scratch = Scratch::new();
    let program = syntax::parse_term(RACE, &flags()).unwrap();
    let given = Check::new(flags()).program("unit", Term::UNIT).program("race", program);
    let report = given.run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    assert!(report.notes()[0].contains("hoist"), "{report}");

    let named = given.only(["same-diagram"]).out(scratch.path("")).run().unwrap();
    let replayed = Check::new(flags()).replay(named.failures()[0].file()).unwrap();
    assert_eq!(replayed.failures()[0].oracle(), "same-diagram");
}

#[test]
fn a_note_does_not_hide_the_failure_of_a_lemma() {
    let peek = Primitive::new("peek", [Type::named("flag")], Type::Bool, |at| {
        Some(at.reduce_to(at.shared().get(at.operand(0).as_loc()?)?.clone()))
    });
    for seed in 1..=3 {
        let check = Check::new(flags().with_primitive(peek.clone())).without_shrinking();
        let report = check.seed(seed).run().unwrap();
        assert_eq!(report.failures()[0].oracle(), "strong-local-confluence", "{report}");
    }
}

#[test]
#[ignore = "long"]
fn shards_add_up_to_the_same_note() {
    let scratch = Scratch::new();
    let campaign = Check::new(flags()).seed(1).cases(200).without_shrinking();
    let shards = [1, 2].map(|index| {
        let name = format!("{index}.json");
        let report = campaign.clone().shard(index, 2).run().unwrap();
        scratch.write(&name, report.to_json()).path(&name)
    });
    let merged = Report::merge(shards).unwrap();
    assert_eq!(merged.verdict(), Conclusion::Pass);
    assert_eq!(merged.notes(), campaign.run().unwrap().notes());
    assert_eq!(merged.notes().len(), 1);
}

#[test]
fn on_the_papers_calculus_both_remain_violations() {
    for name in ["join-does-not-wait", "fork-clears-local-store"] {
        let check = Check::default().mutant(name).unwrap().seed(1).without_shrinking();
        let spared = ["same-diagram", "inductive-invariant"];
        let all = revcheck::oracles::all().into_iter().map(|oracle| oracle.name());
        let others = all.chain(["runtime"]).filter(|name| !spared.contains(name));
        let report = check.skip(others).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Violation, "{name}: {report}");
    }
}

fn from_states(check: Check) -> Check {
    check.generators(Config::new().with_generators([Generator::States])).seed(1)
}

#[test]
fn a_failure_from_a_state_shows_a_program_that_fails_too() {
    let planted = Check::default().mutant("fork-clears-local-store").unwrap();
    let planted = planted.only(["inductive-invariant"]);
    let report = from_states(planted.clone()).run().unwrap();
    let failure = &report.failures()[0];
    assert!(
        failure.to_string().contains("No program need reach the start state, but"),
        "{failure}"
    );
    let program = failure.failing_program().unwrap().parse().unwrap();
    assert_eq!(planted.program("shown", program).run().unwrap().verdict(), Conclusion::Violation);
}

#[test]
#[ignore = "long"]
fn a_note_from_a_state_says_that_no_program_need_reach_it() {
    // The main revision of a program has an empty snapshot, so only an arbitrary state loses one.
    let forget = Primitive::new("forget", [], Type::Unit, |at| {
        let is_alone = at.state().len() == 1;
        let emptied =
            Local::new(Store::new(), at.local().store().clone(), at.local().expr().clone());
        let effect = at.reduce_to(Term::UNIT);
        let has_snapshot = !at.local().snapshot().is_empty();
        Some(if is_alone && has_snapshot { effect.update(at.revision(), emptied) } else { effect })
    });
    let check = Check::new(Semantics::new().with_primitive(forget));
    let report = from_states(check).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    assert!(report.notes()[0].contains("No program need reach the start state"), "{report}");
}

#[test]
fn a_step_that_breaks_the_invariant_is_a_violation_even_if_no_execution_takes_it() {
    let leak = Primitive::new("leak", [], Type::Unit, |at| {
        let leaks = at.choose([false, true])?;
        Some(at.reduce_to(if leaks { Term::loc(at.fresh_location()) } else { Term::UNIT }))
    });
    let semantics = Semantics::new().with_primitive(leak);
    let start = Start::Program(syntax::parse_term("leak", &semantics).unwrap());
    let case = Recipe::new(start, Vec::new(), Renaming::identity()).run(&semantics, Limits::SHORT);
    assert_eq!(case.executions()[0].outcome().value().unwrap(), "unit");
    assert!(revcheck::oracles::subsumption().find_violation(&semantics, &case).is_some());
}
