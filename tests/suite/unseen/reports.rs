//! What is reported about a calculus with additions: the steps inside its primitives, the bound of
//! an exhaustive search, and counterexamples that make sense.

use std::collections::HashSet;

use revcheck::generators::Config;
use revcheck::generators::Generator;
use revcheck::generators::exhaustive::Programs;
use revcheck::semantics::syntax::parse_term;
use revcheck::semantics::{Limits, Machine};
use revcheck::{Check, Conclusion, Report, Semantics, Term};
use serde_json::{Value, json};

use super::{SOUND, extension};

fn calculus(name: &str) -> Semantics {
    (extension(name).calculus)(SOUND)
}

fn json(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

/// A campaign whose only case is `program`.
fn generating(semantics: Semantics, program: &str) -> Check {
    let program = parse_term(program, &semantics).unwrap();
    let config = Config::new().with_own_generator("given", move |_, _| program.clone());
    Check::new(semantics).generators(config.with_generators([Generator::Own])).seed(1).cases(1)
}

#[test]
fn only_the_steps_inside_a_primitive_count_as_such() {
    let program = r"let x = ref 0 in fluid x 1 (\_. x := 2); !x + 1";
    let report = generating(calculus("fluid"), program).run().unwrap();
    let steps = &json(&report)["inner_steps"];
    let count = |rule: &str| steps[rule].as_u64().unwrap();
    assert!(count("set") > 0 && count("apply") == count("set") && count("restore") == count("set"));
    assert_eq!(["new", "get", "arith", "fluid"].map(count), [0; 4]);
    assert!(report.to_string().contains("steps inside primitives: "), "{report}");
}

#[test]
fn every_rule_fires_inside_a_function_operand() {
    let report = extension("par").check(SOUND).only(["subsumption"]).seed(1).cases(300).run();
    let steps = json(&report.unwrap())["inner_steps"].take();
    let steps = steps.as_object().unwrap();
    assert!(steps.len() == 11 && steps.values().all(|count| count != 0), "{steps:?}");
}

#[test]
fn small_programs_are_distinct_and_hold_the_added_forms() {
    for name in ["fluid", "join_all", "stamped", "gc"] {
        let programs = Programs::of(&calculus(name));
        let count = programs.count(4).unwrap();
        let all: HashSet<Term> = (0..count).map(|index| programs.nth(index)).collect();
        assert!(all.len() as u64 == count && all.iter().all(Term::is_closed), "{name}");
        for form in programs.added_forms() {
            assert!(all.iter().any(|it| it.size() <= 4 && it.head() == form.head()), "{form}");
        }
    }
    // The leaves are `unit`, `true`, `false` and `gc`. Each goes under four forms or a binder, whose
    // variable is one more. The four scenes have a `gc` in one of four places.
    assert_eq!(Programs::of(&calculus("gc")).count(2), Some(4 + (4 * 4 + 5) + 4));
}

#[test]
fn an_exhaustive_search_covers_additions_and_says_its_bound() {
    let check = Check::new(calculus("watch")).only(["determinacy"]);
    let report = check.clone().exhaustive(4).run().unwrap();
    let bound = "bound reached: every program of up to 4 nodes made of the core forms and \
        `conflicts _`, `ref[watched] _`, `0`, `1`, and every scene of up to 2 statements";
    assert!(report.to_string().contains(bound), "{report}");
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    assert_eq!(json(&report)["bound"]["programs"], report.programs());

    let part = check.clone().exhaustive(2).shard(1, 2).run().unwrap();
    assert!(!part.to_string().contains("bound reached"), "{part}");
    let refusal = check.exhaustive(20).run().unwrap_err().to_string();
    assert!(refusal.contains("goes up to 1"), "{refusal}");
}

#[test]
fn an_exhaustive_search_finds_a_race_that_takes_more_nodes_than_its_bound() {
    let check = extension("write-once").check("first-put-wins").only(["determinacy"]);
    let report = check.exhaustive(4).without_shrinking().run().unwrap();
    assert!(report.failures()[0].size() > 4);
    // The search stopped among the scenes that follow the programs of four nodes.
    let bound = &json(&report)["bound"];
    assert_eq!([&bound["nodes"], &bound["statements"]], [&json!(3), &json!(1)]);
}

#[test]
fn a_counterexample_gets_stuck_only_by_the_mistake() {
    // This collector forgets that the child's snapshot holds the location.
    let gc = revcheck::Primitive::new("gc", [], revcheck::Type::Unit, |at| {
        let is_idle =
            !at.local().expr().locations().is_empty() || at.local().expr().revisions().is_empty();
        let done = at.reduce_to(Term::UNIT);
        Some(if is_idle { done } else { done.with_store(revcheck::Store::new()) })
    });
    let semantics = Semantics::new().with_primitive(gc);
    for program in
        ["ref 1; let r = rfork (1 + 1) in gc; rjoin r", "ref (1 + 2 + 3 + 4); rfork unit gc"]
    {
        let report = generating(semantics.clone(), program).only(["subsumption"]).run().unwrap();
        let text = report.failures()[0].program();
        let shrunk = parse_term(&text, &semantics).unwrap();
        assert!(shrunk.size() <= 12, "{text}");
        let outcome = Machine::new(&semantics, shrunk, Limits::SHORT).run();
        assert_eq!(outcome.name(), "finished", "{text}");
    }
}
