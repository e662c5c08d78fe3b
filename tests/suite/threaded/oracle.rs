//! The `runtime` oracle fires, holds, abstains and samples.

use revcheck::generators::{Choices, Config, Generator, generate_case};
use revcheck::semantics::{Limits, Recipe, Renaming, Start};
use revcheck::{
    Check, Conclusion, Isolation, IsolationType, Primitive, Rule, Semantics, Settings, Term, Type,
    Verdict, rules, threaded,
};

use crate::command::Scratch;

fn verdict(semantics: &Semantics, program: Term) -> Verdict {
    let recipe = Recipe::new(Start::Program(program), Vec::new(), Renaming::identity());
    threaded::oracle().on_every_case().judge_case(semantics, &recipe.run(semantics, Limits::SHORT))
}

fn complaint(semantics: &Semantics, program: &str) -> String {
    verdict(semantics, program.parse().unwrap()).violation().unwrap().message().into()
}

fn cumulative_is_versioned() -> Semantics {
    Semantics::new().with_merge_function(Isolation::Cumulative, |at| at.joinee().clone())
}

#[test]
fn it_fires_on_a_value_a_store_an_outcome_and_a_loop() {
    let merge = "let x = ref[cumulative] 0 in let r = rfork (x := 2) in x := 1; rjoin r;";
    assert_eq!(
        complaint(&cumulative_is_versioned(), &format!("{merge} !x")),
        "By the semantics the program gives `2` with main's locations holding [2], but on the \
         threaded runtime it gives `3` with main's locations holding [3]."
    );
    assert!(complaint(&cumulative_is_versioned(), &format!("{merge} unit")).ends_with("[3]."));

    let lenient = Semantics::new()
        .with_rule(Rule::JoinError, |at| rules::join_error(at).map(|_| at.reduce_to(Term::UNIT)));
    let twice = "let r = rfork unit in rjoin r; rjoin r";
    assert!(complaint(&lenient, twice).ends_with("it collapses."));

    let no_else = Semantics::new().with_rule(Rule::IfFalse, |_| None);
    assert!(complaint(&no_else, "if false then 1 else 2").contains("the program gets stuck"));
    let endless = r"if false then 1 else (\x. x x) (\x. x x)";
    assert!(complaint(&no_else, endless).contains("has not ended"));
}

#[test]
fn it_holds_however_a_program_ends() {
    for program in [
        r"(\x. \y. x) y 1",
        "ref[max] true",
        "let r = rfork unit in unit := (rjoin r; rjoin r)",
        "let r = rfork unit in unit (rjoin r; rjoin r)",
        "let r = rfork unit in unit + (rjoin r; rjoin r)",
        r"unit := (\x. x x) (\x. x x)",
        "let r = rfork unit in rjoin r; true := rjoin r",
        "let x = ref[min] 1 in x := unit",
        "rfork (1 + true); 7",
        "let r = rfork (!1) in rjoin r; rjoin r",
        "let r = rfork unit in rfork (rjoin r); rfork (rjoin r); true true",
        "let r = rfork (!1) in rfork (rjoin r); rfork (rjoin r); 7",
        "let x = ref 0 in rfork (ref 1); rjoin (rfork (x := ref 2)); x",
        "9223372036854775807 + 1",
    ] {
        let verdict = verdict(&Semantics::new(), program.parse().unwrap());
        assert!(matches!(verdict, Verdict::Held), "{program}: {verdict:?}");
    }
}

fn extended() -> Semantics {
    let seven = Primitive::new("seven", [], Type::Int, |at| Some(at.reduce_to(Term::int(7))));
    let kept = IsolationType::new("kept", Type::Int, |at| at.joiner().clone());
    Semantics::new().with_primitive(seven).with_isolation_type(kept)
}

#[test]
fn it_abstains_from_what_it_cannot_judge() {
    let semantics = extended();
    let racing = r"let r = rfork unit in rfork ((\x. x x) (\x. x x)); rjoin r; rjoin r";
    let programs = [
        Term::prim("seven", []),
        Term::new_ref(Isolation::named("kept"), Term::int(1)),
        Term::get(Term::loc(revcheck::semantics::Lid(1))),
        r"(\x. x x) (\x. x x)".parse().unwrap(),
        racing.parse().unwrap(),
    ];
    for program in programs {
        let verdict = verdict(&semantics, program.clone());
        assert!(matches!(verdict, Verdict::NotApplicable), "{program}: {verdict:?}");
    }
}

fn no_false_alarm(cases: u64) {
    let settings = [
        ("conflict", "written"),
        ("conflict", "touched"),
        ("conflict", "changed"),
        ("conflict", "always"),
        ("fork-fresh", "stores"),
        ("new-fresh", "domains"),
        ("access", "unchecked"),
    ];
    let variants = settings.map(|(key, value)| {
        let mut settings = Settings::default();
        settings.set(key, value).unwrap();
        Semantics::from(settings)
    });
    for (semantics, seed) in variants.into_iter().chain([extended()]).zip(1..) {
        Check::new(semantics).only(["runtime"]).seed(seed).cases(cases).assert_holds();
    }
}

#[test]
#[ignore = "long"]
fn it_raises_no_false_alarm_under_settings_and_extensions() {
    no_false_alarm(300);
    for subst in ["paper", "constant"] {
        let line = format!("check --oracle runtime --subst {subst} --cases 50 --seed 1 --json");
        assert_eq!(Scratch::new().run(&line).exits(3).json()["oracles"]["runtime"]["checked"], 0);
    }
}

#[test]
#[ignore = "long"]
fn it_raises_no_false_alarm_on_many_cases() {
    no_false_alarm(2_000);
    // Ill-typed programs are cheap, and get stuck in the most ways.
    let untyped = Config::default().with_generators([Generator::Untyped, Generator::Spliced]);
    Check::default().only(["runtime"]).generators(untyped).seed(1).cases(10_000).assert_holds();
}

#[test]
#[ignore = "long"]
fn the_sample_is_about_an_eighth_and_the_same_every_time() {
    let (semantics, sampled) = (Semantics::new(), threaded::oracle());
    let every = sampled.clone().on_every_case();
    let (mut some, mut all) = (0, 0);
    for index in 0..1_000 {
        let case = generate_case(&semantics, &Config::default(), &mut Choices::seeded(1, index));
        let holds = |oracle: &revcheck::Oracle| {
            u32::from(matches!(oracle.judge_case(&semantics, &case), Verdict::Held))
        };
        assert_eq!(holds(&sampled), holds(&sampled));
        (some, all) = (some + holds(&sampled), all + holds(&every));
    }
    assert!(all > 600 && (all / 12..all / 5).contains(&some), "{some} of {all}");
}

#[test]
#[ignore = "long"]
fn a_failure_in_the_sample_shrinks_and_replays_outside_it() {
    let (semantics, scratch) = (cumulative_is_versioned(), Scratch::new());
    let others = revcheck::oracles::all();
    let check = Check::new(semantics.clone()).skip(others.iter().map(|oracle| oracle.name()));
    let mut outside = 0;
    for seed in 1..=3 {
        let report = check.clone().seed(seed).cases(20_000).out(scratch.path("")).run().unwrap();
        let failure = &report.failures()[0];
        assert!(failure.oracle() == "runtime" && failure.size() <= 22, "{failure}");
        let replayed = check.replay([failure.file().unwrap()]).unwrap();
        assert_eq!(replayed.verdict(), Conclusion::Violation);

        let start = Start::Program(failure.program().parse().unwrap());
        let case =
            Recipe::new(start, Vec::new(), Renaming::identity()).run(&semantics, Limits::SHORT);
        outside += u32::from(threaded::oracle().find_violation(&semantics, &case).is_none());
    }
    assert!(outside > 0);
}
