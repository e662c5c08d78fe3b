//! A user's own generators and seed programs.

use revcheck::generators::{Config, Generator};
use revcheck::{Check, Conclusion, Oracle, Primitive, Semantics, Term, Type, Verdict, Violation};

use crate::command::Scratch;

/// No built-in generator makes this integer.
const MAGIC: i64 = 48_151_623;

/// A campaign that fails on any program for which `is_wanted` holds.
fn looking_for(is_wanted: fn(&Term) -> bool) -> Check {
    let oracle = Oracle::on_cases("unwanted", "no program is the wanted one", move |_, case| {
        Verdict::check(!case.start().program().is_some_and(is_wanted), || Violation::new("Found."))
    });
    Check::default().oracle(oracle).only(["unwanted"]).seed(1).cases(300)
}

fn count_magic(program: &Term) -> usize {
    program.subterms().filter(|node| node.as_int() == Some(MAGIC)).count()
}

#[test]
fn an_own_generator_joins_the_mix_and_its_programs_are_shrunk() {
    let check = looking_for(|program| count_magic(program) > 0);
    assert_eq!(check.run().unwrap().verdict(), Conclusion::Pass);
    let config = Config::new().with_own_generator("magic", |choices, size| {
        (0..choices.below(size)).fold(Term::int(MAGIC), |inner, _| Term::fork(inner))
    });
    let report = check.generators(config).run().unwrap();
    assert_eq!(report.failures()[0].program().trim(), MAGIC.to_string());
}

#[test]
fn a_seed_program_is_varied() {
    let seed: Term = format!("let x = ref 0 in x := {MAGIC}; !x").parse().unwrap();
    let check = looking_for(|program| count_magic(program) > 2).without_shrinking();
    let report = check.generators(Config::new().with_seed_programs([seed])).run().unwrap();
    assert!(report.failures()[0].program().contains(":="));
}

#[test]
fn asking_for_own_programs_without_giving_any_is_refused() {
    let config = Config::new().with_generators([Generator::Own]);
    let error = Check::default().generators(config).run().unwrap_err();
    assert!(error.to_string().contains("--seed-program"), "{error}");
}

#[test]
#[should_panic(expected = "out of ideas")]
fn a_panic_in_an_own_generator_is_not_blamed_on_the_calculus() {
    let config = Config::new().with_own_generator("broken", |_, _| panic!("out of ideas"));
    let _ = Check::default().generators(config).seed(1).jobs(1).run();
}

#[test]
fn a_rule_that_panics_while_a_scene_is_made_is_a_violation() {
    let crash = Primitive::new("crash", [Type::Int], Type::Unit, |at| {
        assert!(at.operand(0).as_int() != Some(1));
        Some(at.reduce_to(Term::UNIT))
    });
    let check = Check::new(Semantics::new().with_primitive(crash)).seed(1);
    let report =
        check.generators(Config::new().with_generators([Generator::Scenes])).run().unwrap();
    assert_eq!(report.failures()[0].program().trim(), "crash 1");
}

#[test]
fn the_command_line_takes_seed_programs_and_records_them() {
    let scratch = Scratch::new();
    scratch.write("a.rev", "let r = rfork unit in rjoin r; rfork r").write("b.rev", "unit");
    let weak = "check --seed 1 --cases 4 --generator own --fork-fresh stores --seed-program";
    scratch.run(&format!("{weak} a.rev")).exits(1);
    scratch.run(&format!("{weak} b.rev")).exits(0);
    scratch.run(&format!("{weak} missing.rev")).refuses("missing.rev");
    scratch.run("check a.rev --seed-program b.rev").refuses("cannot be used with");

    for (shard, file) in [(1, "a"), (2, "b")] {
        let line =
            format!("check --seed 1 --cases 8 --shard {shard}/2 --seed-program {file}.rev --json");
        scratch.write(&format!("{file}.json"), scratch.run(&line).stdout);
    }
    scratch.run("merge a.json b.json").refuses("--seed-program");
}
