//! `revcheck run`

use serde_json::json;

use super::RACE;
use crate::command::Scratch;

#[test]
fn a_trace_shows_each_step_and_state() {
    let program = "let l = ref 3 in let r = rfork (l := 2) in l := 7; rjoin r; !l";
    insta::assert_snapshot!(Scratch::new().feed("run - --trace", program).exits(0).stdout);
}

#[test]
fn a_trace_in_json_has_a_step_for_each_step() {
    let run = Scratch::new().feed("run - --trace --json", "rjoin (rfork unit)").exits(0).json();
    let fork = json!({"revision": "@r1", "rule": "fork", "fresh": ["@r2"], "redex": "rfork unit"});
    assert_eq!((&run["trace"][0], &run["trace"][1]["rule"]), (&fork, &json!("join")));
    assert_eq!((&run["steps"], &run["value"]), (&json!(2), &json!("unit")));
    assert_eq!(Scratch::new().feed("run - --trace --json", "1").json()["trace"], json!([]));
}

#[test]
fn a_stuck_run_says_who_is_stuck_on_what_and_why() {
    let programs = [
        "1 2",
        "if 1 then 2 else 3",
        "true + 1",
        "1 < unit",
        "!7",
        "7 := 1",
        "let c = ref 0 in c := c + 1",
        "let c = ref 0 in rfork c := 1",
        "let f = \\x. x in rfork f 1",
        "ref[max] true",
        "ref[cumulative] 0 := unit",
        "rjoin 1",
        "rjoin (rfork (f 1))",
        "rfork (true false); 5",
        "let r = rfork unit in rjoin r; rjoin r",
    ];
    let scratch = Scratch::new();
    let shown = programs.map(|p| format!("{p}\n{}", scratch.feed("run -", p).exits(0).stdout));
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn fuel_that_runs_out_is_inconclusive_and_exact_fuel_is_enough() {
    let scratch = Scratch::new();
    let run = scratch.feed("run - --fuel 1 --json", "1 + 2 + 3").exits(3).json();
    assert_eq!((&run["outcome"], &run["steps"]), (&json!("out-of-fuel"), &json!(1)));
    assert!(run.get("value").is_none());
    assert_eq!(scratch.feed("run - --fuel 2 --json", "1 + 2 + 3").exits(0).json()["value"], "6");
}

#[test]
fn schedules_differ_and_their_results_do_not() {
    let (scratch, program) = (Scratch::new(), include_str!("../../../examples/four-revisions.rev"));
    let plain = scratch.feed("run - --json", program).json();
    let mut traces = std::collections::BTreeSet::new();
    for schedule in ["uniform", "pct", "starve"] {
        for seed in 1..=3 {
            let line = format!("run - --trace --json --schedule {schedule} --seed {seed}");
            let run = scratch.feed(&line, program).exits(0).json();
            assert_eq!((&run["value"], &run["steps"]), (&plain["value"], &plain["steps"]));
            assert_eq!(run, scratch.feed(&line, program).json());
            traces.insert(run["trace"].to_string());
        }
    }
    assert!(traces.len() > 3);
}

#[test]
fn an_open_program_runs_with_a_warning() {
    let output = Scratch::new().feed("run - --json", "let count = 1 in cuont").exits(0);
    assert_eq!(output.json()["value"], "cuont");
    assert!(output.stderr.contains("warning") && output.stderr.contains("`count`"), "{output:?}");
}

#[test]
fn a_failure_file_is_an_ordinary_program() {
    let scratch = Scratch::new();
    let report = scratch.feed("check - --fork-fresh stores --no-shrink --json", RACE).json();
    let output = scratch.run(&format!("run {} --json", report["violations"][0]["file"])).exits(0);
    assert_eq!(output.json()["outcome"], "stuck");
    assert!(output.stderr.contains("saved under other settings"), "{output:?}");
}
