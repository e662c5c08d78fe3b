//! `revcheck mutants`

use revcheck::mutants;
use serde_json::{Value, json};

use crate::command::Scratch;

fn entries(report: &Value) -> &[Value] {
    report["mutants"].as_array().unwrap()
}

fn numbers(entries: &[Value], field: &str) -> Vec<u64> {
    let mut numbers: Vec<u64> = entries.iter().map(|it| it[field].as_u64().unwrap()).collect();
    numbers.sort_unstable();
    numbers
}

/// Runs every mutant, and asserts the bounds that the manual promises.
fn all_are_found_quickly_and_shrunk(trials: u32) {
    let line = format!("mutants --seed 1 --trials {trials} --json");
    let report = Scratch::new().run(&line).exits(0).json();
    let all = entries(&report);
    assert_eq!(all.len(), mutants::all().len());
    assert!(all.iter().all(|mutant| mutant["found"] == true && mutant["oracle"] != "panic"));
    let (programs, sizes) = (numbers(all, "programs"), numbers(all, "size"));
    assert!(programs[all.len() / 2] < 200 && programs[all.len() - 1] < 20_000, "{programs:?}");
    assert!(sizes[all.len() / 2] <= 15, "{sizes:?}");
}

#[test]
#[ignore = "long"]
fn every_bug_is_found() {
    all_are_found_quickly_and_shrunk(1);
}

#[test]
#[ignore = "long"]
fn every_bug_is_found_in_each_of_ten_trials() {
    all_are_found_quickly_and_shrunk(10);
}

#[test]
fn figures_are_medians_of_campaigns_that_check_repeats() {
    let scratch = Scratch::new();
    let report =
        scratch.run("mutants get-caches get-caches --seed 7 --trials 3 --json").exits(0).json();
    let [mutant] = entries(&report) else { panic!("{report}") };
    let trials = mutant["trials"].as_array().unwrap();
    assert_eq!(numbers(trials, "seed"), [7, 8, 9]);
    assert_eq!(mutant["programs"], numbers(trials, "programs")[1]);
    assert_eq!(mutant["size"], numbers(trials, "size")[1]);
    assert!(!scratch.path("revcheck-failures").exists());

    let again = scratch.run("check --mutant get-caches --seed 8 --json").exits(1).json();
    assert_eq!(again["programs"], trials[1]["programs"]);
    assert_eq!(again["violations"][0]["program"], trials[1]["program"]);
}

#[test]
fn a_survivor_fails_the_command() {
    // A join that gives a value is still determinate.
    let line =
        "mutants join-gives-value join-does-not-wait --oracle determinacy --seed 1 --cases 300";
    let report = Scratch::new().run(&format!("{line} --json")).exits(1).json();
    let fields =
        |mutant: &Value| json!([mutant["found"], mutant["oracle"], mutant["size"].is_u64()]);
    let [survivor, caught] = entries(&report) else { panic!("{report}") };
    assert_eq!(
        (fields(survivor), &survivor["programs"]),
        (json!([false, null, false]), &json!(300))
    );
    assert_eq!(fields(caught), json!([true, "determinacy", true]));

    let text = Scratch::new().run(line).exits(1).stdout;
    assert!(text.starts_with("seed 1\n"), "{text}");
    assert!(text.ends_with("survived: 1 of 2 bugs: join-gives-value\n"), "{text}");
}

#[test]
fn the_choice_of_generators_counts() {
    // `reference` judges reachable states only.
    let line = "mutants set-gives-value --seed 1 --cases 100 --generator";
    Scratch::new().run(&format!("{line} states")).exits(1);
    Scratch::new().run(&format!("{line} fork-join")).exits(0);
}

#[test]
fn trying_nothing_is_inconclusive() {
    for limit in ["--cases 0", "--time 0"] {
        let report =
            Scratch::new().run(&format!("mutants joiner-wins {limit} --json")).exits(3).json();
        assert_eq!(entries(&report)[0]["found"], false);
    }
}

#[test]
fn a_failure_that_the_bug_did_not_cause_is_not_counted() {
    let line = "mutants conflict-by-value --seed 1 --subst constant";
    Scratch::new().run(line).refuses("`substitution` fails without a planted bug too");
}

#[test]
fn bad_usage_is_refused() {
    let scratch = Scratch::new();
    scratch.run("mutants joiner-win").refuses("did you mean `joiner-wins`?");
    scratch.run("mutants --oracle determinism").refuses("there is no oracle");
    scratch.run("mutants --trials 0").refuses("at least 1");
    scratch.run("mutants --trials 1000000").refuses("--trials goes up to");
    scratch.run("mutants --html -").refuses("needs the name of a file");
}

#[test]
fn the_page_has_the_table_and_the_counterexamples() {
    let scratch = Scratch::new();
    scratch.run("mutants under-lambda less-or-equal --seed 1 --html bugs.html").exits(0);
    let page = scratch.read("bugs.html");
    for part in ["2 bugs found in every trial", "`&lt;` holds of equal", "Violation of reference"] {
        assert!(page.contains(part), "{part}");
    }
}
