//! Drivers on the files that histories make.

use std::path::Path;

use revcheck_harness::input::Input;
use revcheck_laws::cli::Stored;
use revcheck_laws::{Data, Law, Laws};
use serde_json::Value as Json;

use super::{GIT, OURS, Scratch, faults, json, laws};

const CONFLICTING: &str =
    "data list; start [\"a\"]; r0 fork r1; r0 set 0 \"m\"; r1 set 0 \"t\"; r0 join r1";

/// Replays a history in which `; ` ends a line.
fn replay(laws: Laws, history: &str) -> Json {
    let scratch = Scratch::new();
    let path = scratch.write("h.rev", history.replace("; ", "\n"));
    let stored = Stored::read(path.clone(), &Input::read(&path).unwrap()).unwrap();
    serde_json::from_str(&laws.replay(vec![stored], Vec::new()).unwrap().to_json()).unwrap()
}

#[test]
fn a_crash_that_git_takes_for_a_conflict_is_an_error() {
    for (fallback, words) in
        [("python3 -c 1/0", "ZeroDivisionError"), ("no-such-tool", "not found")]
    {
        let report = replay(laws(&format!("{GIT} || {fallback}")), CONFLICTING);
        assert_eq!(report["violations"][0]["oracle"], "no-error", "{report}");
        assert!(report["violations"][0]["stderr"].to_string().contains(words), "{report}");
    }
}

#[test]
fn a_conflict_may_not_empty_the_file() {
    let report = json(laws(&format!("{GIT} || {{ : > %A; exit 1; }}")).cases(50));
    assert_eq!(faults(&report)[0], "conflict emptied");
    assert!(report["oracles"]["conflict"]["violated"].as_u64() > Some(0), "{report}");
}

#[test]
fn the_paths_are_relative_and_none_is_the_users() {
    let relative = "test -f Cargo.toml && git-merge-file ./%A ./%O ./%B && cp %A %P";
    assert_eq!(json(laws(relative).cases(150))["verdict"], "pass");
    assert!(!Path::new("data.txt").exists());
    let named = format!("case %P in */docs/a.lst) {GIT};; esac");
    assert_eq!(json(laws(&named).path("docs/a.lst").cases(150))["verdict"], "pass");
}

#[test]
fn what_git_settles_is_not_held_against_the_driver_unless_that_is_asked() {
    let lazy = format!("cmp -s %O %A || {GIT}");
    assert_eq!(json(laws(&lazy).skip([Law::Idle]).cases(150))["verdict"], "pass");
    assert_eq!(json(laws(&lazy).only([Law::Idle]).cases(10))["violations"][0]["oracle"], "idle");
    let adds = "read o < %O; read a < %A; read b < %B; echo $((a + b - o)) > %A";
    assert_eq!(json(laws(adds).data([Data::Counter]).cases(150))["verdict"], "pass");
}

#[test]
fn determinacy_calls_twice_on_request() {
    let stamps =
        json(laws("echo $$ > %A").data([Data::Counter]).only([Law::Determinacy]).cases(50));
    assert_eq!(stamps["violations"][0]["oracle"], "determinacy", "{stamps}");
}

#[test]
fn a_side_may_be_picked_if_that_is_declared() {
    let both_insert = "data list; r0 fork r1; r0 insert 0 \"m\"; r1 insert 0 \"t\"; r0 join r1";
    assert_eq!(replay(laws(OURS), both_insert)["verdict"], "violation");
    assert_eq!(replay(laws(OURS).declare(["picks-a-side"]), both_insert)["verdict"], "pass");
}

#[test]
fn a_replay_that_tests_nothing_is_no_pass() {
    assert_eq!(replay(laws(GIT), CONFLICTING)["verdict"], "pass");
    assert_eq!(replay(laws("false"), CONFLICTING)["verdict"], "inconclusive");
    assert_eq!(replay(laws("python3 -c 'import absent'"), CONFLICTING)["verdict"], "violation");
    assert_eq!(replay(laws(GIT), "data list; r0 insert 0 \"a\"")["verdict"], "inconclusive");
    let no_law = format!("#! format: 1; #! laws: reload; {CONFLICTING}");
    assert_eq!(replay(laws(GIT), &no_law)["verdict"], "inconclusive");
}

#[test]
fn a_doubled_key_is_a_fault() {
    let history =
        r#"data map; start {"a": 0, "b": 0}; r0 fork r1; r0 set "a" 1; r1 set "a" 2; r0 join r1"#;
    let report = replay(laws("git merge-file --union %A %O %B"), history);
    assert!(report["violations"][0]["message"].as_str().unwrap().contains("\"a\" is doubled"));
}

#[test]
fn a_value_that_no_file_can_carry_is_refused_briefly() {
    let levels = format!("{}1{}", "{\"k\": ".repeat(60), "}".repeat(60));
    let deep = [1, 61, 121].map(|keys| format!("set {}{levels}", "\"k\" ".repeat(keys)));
    let long = format!("\"{}\"", "x".repeat(3 << 20));
    for (data, edit) in [
        ("list", "insert 0 \"a\\nb\"".into()),
        ("list", format!("insert 0 {long}")),
        ("json", deep.join("; r0 ")),
    ] {
        let other = if data == "list" { "insert 0 \"t\"" } else { "set \"t\" 1" };
        let report = replay(
            laws(GIT),
            &format!("data {data}; r0 fork r1; r0 {edit}; r1 {other}; r0 join r1"),
        );
        let detail = report["files"][0]["detail"].as_str().unwrap();
        assert!(detail.contains("a driver cannot be given") && detail.len() < 300, "{detail}");
        assert_eq!(report["verdict"], "inconclusive");
    }
}

#[test]
#[ignore = "long"]
fn every_generated_value_fits_a_file() {
    let all = [Data::Map, Data::List, Data::Text, Data::Counter, Data::Json];
    let report = json(laws("exit 1").data(all).declare(["any-value", "duplicates"]).cases(2_000));
    assert!(
        faults(&report).is_empty() && !report["notes"].to_string().contains("stop"),
        "{report}"
    );
}

#[test]
#[ignore = "long"]
fn output_is_labelled_by_its_stream_and_holds_no_temporary_path() {
    let driver = format!("{GIT} || {{ echo in %A; echo from $(realpath %B) >&2; exit 129; }}");
    let report = json(laws(&driver).cases(50));
    for violation in report["violations"].as_array().unwrap() {
        assert_eq!([&violation["stdout"][0], &violation["stderr"][0]], ["in %A", "from %B"]);
    }
    let programs =
        report["violations"].as_array().unwrap().iter().map(|it| it["program"].to_string());
    let programs: std::collections::HashSet<_> = programs.collect();
    assert!(!programs.is_empty() && programs.len() == faults(&report).len(), "{report}");
}
