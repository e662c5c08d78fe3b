//! A limit, a sample or a short cut of `revcheck check` never turns a fault into a pass.

use crate::command::Scratch;

/// A balanced sum of `2^depth` ones.
fn sum(depth: u32) -> String {
    (0..depth).fold("1".into(), |half, _| format!("({half} + {half})"))
}

#[test]
fn an_oracle_that_gives_up_on_a_given_program_makes_it_inconclusive() {
    let scratch = Scratch::new();
    // The sum is under a λ, so the states are large and few.
    scratch.write("p.rev", format!(r"(\u. \v. u + {}) (1 < 1 ? 10 : 20)", sum(14)));
    let line = "check p.rev --mutant if-false-takes-first";
    let text = scratch.run(&format!("{line} --oracle reference --html p.html")).exits(3).stdout;
    let reason = "not fully checked (`reference` gave up on a state of over 20,000 nodes)";
    assert!(text.contains(reason) && text.contains("  gave up\n"), "{text}");
    assert!(scratch.read("p.html").contains("gave up on a state of over 20,000 nodes"));
    let report = scratch.run(&format!("{line} --json")).exits(3).json();
    let counts = &report["oracles"]["reference"];
    assert!(counts["gave_up"].as_u64() > Some(0) && counts["not_applicable"] == 0, "{counts}");
}

#[test]
fn a_wrong_step_in_a_large_state_is_no_pass_although_the_later_states_are_small() {
    let program = format!(r"(\w. w) ((\u. \v. u + {}) (1 < 1 ? 10 : 20))", sum(14));
    Scratch::new().feed("check - --mutant if-false-takes-first", program).exits(3);
}

#[test]
fn a_failure_file_that_an_oracle_gives_up_on_is_no_pass() {
    let scratch = Scratch::new();
    let file = format!("#! format: 1\n#! oracle: reference\n(\\u. 1) (\\v. {})", sum(14));
    assert!(scratch.feed("replay -", file).exits(3).stdout.contains("`reference` gave up"));
}

#[test]
fn a_program_that_loops_through_a_few_states_is_fully_checked() {
    let program = r"rfork (ref 1); (\x. x x) (\x. x x)";
    let report = Scratch::new().feed("check - --json", program).exits(0).json();
    assert_eq!(report["oracles"]["determinacy"]["gave_up"], 0);
}

#[test]
fn a_generated_campaign_shows_what_it_gave_up_on_and_left_out_of_a_sample() {
    let scratch = Scratch::new();
    scratch.write("endless.rev", r"ref 1; (\x. x x) (\x. x x)");
    let line = "check --seed 1 --cases 150 --size 20 --seed-program endless.rev --json";
    let report = scratch.run(line).exits(0).json();
    let (determinacy, runtime) = (&report["oracles"]["determinacy"], &report["oracles"]["runtime"]);
    assert!(determinacy["gave_up"].as_u64() > Some(0), "{determinacy}");
    assert_eq!(
        determinacy["gave_up_on"]["an execution that a limit cut off"],
        determinacy["gave_up"]
    );
    assert!(runtime["not_sampled"].as_u64() > Some(75), "{runtime}");
}

#[test]
#[ignore = "long"]
fn an_exhaustive_search_tries_other_names_on_a_changed_substitution() {
    let scratch = Scratch::new();
    for flags in ["6 --mutant subst-ignores-shadowing", "7 --subst paper"] {
        let line = format!("check --exhaustive {flags} --oracle substitution --json");
        assert_eq!(scratch.run(&line).exits(1).json()["violations"][0]["size"], 5, "{line}");
    }
    let report = scratch.run("check --exhaustive 5 --subst paper --oracle mimicking --json");
    let report = report.exits(0).json();
    assert!(report["programs"] == 7_320 && report["namings"].as_u64() > Some(0), "{report}");
}

#[test]
fn an_exhaustive_search_takes_no_sample() {
    let report = Scratch::new().run("check --exhaustive 3 --json").exits(0).json();
    assert_eq!(report["oracles"]["runtime"]["not_sampled"], 0);
    assert!(report["oracles"]["runtime"]["held"].as_u64() >= Some(122));
}

#[test]
fn an_exhaustive_search_counts_the_programs_that_it_cannot_finish_apart() {
    let line = "check --exhaustive 4 --max-states 2 --oracle subsumption";
    let report = Scratch::new().run(&format!("{line} --json")).exits(3).json();
    let cut = report["inconclusive"].as_u64().unwrap();
    assert_eq!(report["inconclusive_reasons"]["the limit of 2 states"], cut);
    let text = Scratch::new().run(line).stdout;
    assert!(text.contains(&format!("there is no violation in the other {}", 895 - cut)), "{text}");
}

#[test]
fn a_replaced_side_condition_is_not_compared_with_itself() {
    let line = "check --seed 1 --mutant access-local-store-only --oracle relaxed-equivalence";
    assert!(Scratch::new().run(line).exits(1).stdout.contains("replaced side conditions"));
}

#[test]
fn rule_determinism_alone_sees_a_wrong_target() {
    let line = "check --seed 1 --mutant if-false-takes-first --oracle rule-determinism";
    assert!(Scratch::new().run(line).exits(1).stdout.contains("Figure 1 says"));
}
