//! `revcheck explore`

use serde_json::json;

use super::COUNTEREXAMPLE;
use crate::command::Scratch;

const COUNTING: &str = r"let go = \f. \n. f f (n + 1) in go go 0";

/// `text` without the time at its end.
fn timeless(text: &str) -> &str {
    text.rsplit_once(" in ").unwrap().0
}

#[test]
fn one_final_state_passes() {
    let output = Scratch::new().feed("explore -", "rjoin (rfork (1 + 1)); 2 * 3").exits(0);
    let expected = "finished: 6\npass: the final state is unique (6 states and 5 steps";
    assert_eq!(timeless(&output.stdout), expected);
}

#[test]
fn two_final_states_are_shown_with_the_ways_to_them() {
    let scratch = Scratch::new();
    let output = scratch.feed("explore --fork-fresh stores -", COUNTEREXAMPLE).exits(1);
    insta::assert_snapshot!(timeless(&output.stdout));
    let report =
        scratch.feed("explore --fork-fresh stores --json -", COUNTEREXAMPLE).exits(1).json();
    assert_eq!(report["first_finals"][0]["state"], "ε");
    assert_eq!(report["first_finals"][1]["schedule"][0], "@r1 fork @r2");
}

#[test]
fn a_limit_is_inconclusive_and_named() {
    for (flags, limit) in [
        ("--max-states 100", "the limit of 100 states"),
        ("--max-memory 24", "the limit of 24 MiB of memory"),
    ] {
        let report =
            Scratch::new().feed(&format!("explore - --json {flags}"), COUNTING).exits(3).json();
        assert_eq!((&report["complete"], &report["limit"]), (&json!(false), &json!(limit)));
    }
}

#[test]
fn a_merge_that_looks_at_names_is_no_pass() {
    let program = "let l = ref unit in let r = rfork (l := ref true) in l := ref false; rjoin r";
    let scratch = Scratch::new();
    let output = scratch.feed("explore - --mutant merge-by-identifier", program).exits(3);
    assert!(output.stdout.contains("depends on how identifiers are named"), "{}", output.stdout);
    scratch.feed("check - --oracle mimicking --mutant merge-by-identifier", program).exits(1);
    scratch.feed("explore - --mutant joiner-wins", program).exits(0);
}

/// Its two final states differ only under names that no schedule of a sweep takes.
#[test]
fn a_sweep_without_mimicking_is_no_pass_either() {
    let line = "check - --oracle determinacy --mutant merge-by-identifier";
    let program = "let x = ref unit in (x := rfork (x := rfork unit)) (rjoin !x)";
    let output = Scratch::new().feed(line, program).exits(3);
    assert!(output.stdout.contains("depends on how identifiers are named"), "{}", output.stdout);
}

#[test]
fn two_final_states_before_a_limit_are_a_violation() {
    // The second join collapses, unless the stuck revision has taken x's identifier and main waits.
    let program =
        format!("let x = rfork unit in rfork (rjoin x); rfork (unit unit); rjoin x; {COUNTING}");
    let line = "explore - --json --fork-fresh stores --max-states 3000";
    let report = Scratch::new().feed(line, program).exits(1).json();
    assert_eq!(report["complete"], false);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "long"]
fn a_limit_on_address_space_ends_the_search_before_an_allocation_fails() {
    let scratch = Scratch::new();
    scratch.write("grows.rev", r"let go = \f. 1 + f f in go go");
    let output = std::process::Command::new("sh")
        .args(["-c", "ulimit -v 500000 && exec \"$0\" explore --json --jobs 2 \"$1\""])
        .arg(env!("CARGO_BIN_EXE_revcheck"))
        .arg(scratch.path("grows.rev"))
        .output();
    let report = crate::command::Output::from(output.unwrap()).exits(3).json();
    assert_eq!(report["limit"], "the limit of 91 MiB of memory");
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_ends_with_the_counts_so_far() {
    use rustix::process::{Pid, Signal, kill_process};

    let scratch = Scratch::new();
    let child = scratch.write("counts.rev", COUNTING).command(["explore", "--json", "counts.rev"]);
    let child = { child }.spawn().unwrap();
    let is_caught = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() >> (Signal::INT.as_raw() - 1) & 1 == 1
            || status.contains("zombie")
    };
    while !is_caught() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let report = crate::command::Output::from(child.wait_with_output().unwrap()).exits(3).json();
    assert_eq!(
        (&report["complete"], &report["limit"]),
        (&json!(false), &json!("a request to stop"))
    );
}

#[test]
fn the_graph_has_every_state_and_escapes_the_program() {
    let scratch = Scratch::new();
    scratch.feed("explore - --dot all.dot", r"rjoin (rfork (1 < 2)); \x. x").exits(0);
    insta::assert_snapshot!(scratch.read("all.dot"));
}

#[test]
fn a_partial_graph_says_so_and_shows_no_false_final_state() {
    let scratch = Scratch::new();
    let output = scratch.feed("explore - --max-states 9 --dot part.dot", COUNTING).exits(3);
    assert!(output.stderr.contains("part.dot shows only the 9 states"), "{output:?}");
    let count = |word| scratch.read("part.dot").matches(word).count();
    assert_eq!((count(" -> "), count("dashed"), count("peripheries")), (8, 1, 0));
}

#[test]
fn bad_usage_is_refused_and_nothing_is_overwritten() {
    let scratch = Scratch::new();
    scratch.write("program.rev", "unit").write("weak.rev", COUNTEREXAMPLE);
    scratch.run("explore program.rev --dot ./program.rev").refuses("would overwrite");
    assert_eq!(scratch.read("program.rev"), "unit");
    scratch.run("explore program.rev --dot program.rev/graph.dot").refuses("cannot write it");
    scratch.run("explore weak.rev --fork-fresh stores --dot weak.rev/graph.dot").exits(1);
    scratch.run("explore program.rev --max-states 0").refuses("at least 1");
    scratch.run("explore program.rev --jobs 0").refuses("at least 1");
    scratch.run("explore missing.rev").refuses("missing.rev");
}
