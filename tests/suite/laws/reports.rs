//! What a report of `laws` says, and that it stays text. `harness/tests` has the rest.

use std::time::Duration;

use revcheck::laws::{Conflict, Data, Laws, ThreeWayMerge, Value};

use super::adapters::{MERGE, run, script};
use super::drivers::{ADDS, PREFERS_THEIRS};
use crate::command::Scratch;

const JOIN: &str = "data counter\nr0 fork r1\nr0 add 1\nr1 add 2\nr0 join r1\n";

/// The report of replaying a join on an adapter that answers with the shell command `body`.
fn answered(body: &str, timeout: f64) -> String {
    let scratch = Scratch::new();
    scratch.write("h.rev", JOIN).write("a.sh", script(MERGE, body));
    scratch.run(&format!("replay h.rev --timeout {timeout} -- sh a.sh")).exits(1).stdout
}

#[test]
fn an_answer_that_cannot_be_matched_to_its_request_is_no_hang() {
    for (body, cause) in [
        (r#"echo '{"id": 77, "value": 3}'"#, r#"none came with the "id" 1, but one with 77"#),
        (r#"echo '{"id": "1", "value": 3}'"#, r#"none came with the "id" 1, but one with "1""#),
        (r#"echo '{"value": 3}'"#, "but one without an id"),
        (r#"printf '{\n  "id": 1,\n  "value": {}\n}\n'"#, "write one object a line"),
        (r#"printf '{"id": 1,\n"value": 3}\n'"#, "write one object a line"),
    ] {
        let report = answered(body, 0.2);
        assert!(report.contains(cause) && !report.contains("--timeout"), "{body}: {report}");
    }
}

#[test]
fn a_lone_surrogate_is_a_wrong_value_and_a_repeated_key_a_bad_answer() {
    let report = answered(r#"printf '%s\n' '{"id": 1, "value": "\ude00"}'"#, 60.0);
    assert!(report.contains("intent on counter") && !report.contains("JSON"), "{report}");
    let report = answered(r#"echo '{"id": 1, "value": {"a": 1, "a": 1}}'"#, 60.0);
    assert!(report.contains(r#"bad answer: it has the key "a" twice"#), "{report}");
}

#[test]
fn a_misspelt_key_of_the_greeting_is_named() {
    let greeting = MERGE.replace('}', r#", "version": "1.0", "feature": ["symmetric"]}"#);
    let output = run("laws --cases 0 --json", &script(&greeting, ":"));
    let warning =
        r#"the greeting's key "feature" is unknown, and was ignored; did you mean "features"?"#;
    assert_eq!(output.json()["warnings"], serde_json::json!([warning]));
    assert!(output.stderr.contains(warning), "{output:?}");
}

#[test]
#[ignore = "long"]
fn the_last_line_replays_the_failure_and_the_file_records_what_was_declared() {
    let scratch = Scratch::new();
    let flags =
        "--data counter --declare symmetric --oracle convergence --seed 1 --cases 40 --out 'a b'";
    let report = scratch.run(&format!("laws {flags} --driver '{PREFERS_THEIRS}'")).exits(1).stdout;
    let command = report.lines().last().unwrap().strip_prefix("revcheck ").unwrap();
    assert!(command.contains("--declare symmetric"), "{report}");
    scratch.run(command).exits(1);
    scratch.run(&format!("replay 'a b' --driver '{PREFERS_THEIRS}'")).exits(1);
    scratch.run(&format!("replay 'a b' --driver '{ADDS}'")).exits(0);
}

/// Gives mine and then theirs, without repeats.
struct Concatenate;

impl ThreeWayMerge for Concatenate {
    const DATA: &[Data] = &[Data::List];
    const FEATURES: &[&str] = &["duplicates"];

    fn merge(_: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        let mut merged: Vec<Value> = Vec::new();
        for element in [mine, theirs].into_iter().flat_map(|side| side.as_list().unwrap()) {
            if !merged.contains(element) {
                merged.push(element.clone());
            }
        }
        Ok(merged.into())
    }
}

#[test]
#[ignore = "long"]
fn a_merge_that_fails_in_many_ways_gets_a_short_report_and_keeps_them_all() {
    let scratch = Scratch::new();
    let laws = Laws::merge::<Concatenate>().seed(1).jobs(1).cases(300).out(scratch.path("out"));
    let report = laws.run().unwrap();
    let text = report.to_string();
    assert!(report.findings().count() > 3, "{text}");
    assert!(text.contains("failure 3:") && !text.contains("failure 4:"), "{text}");
    assert!(text.contains("other failures") && !text.contains("earlier"), "{text}");
    assert!(text.lines().count() <= 100, "{text}");
    assert!(report.findings().all(|finding| finding.file().unwrap().is_file()));
    assert_eq!(scratch.path("out").read_dir().unwrap().count(), report.findings().count());
}

#[test]
#[ignore = "long"]
fn only_a_run_without_limits_ends_once_it_has_something_to_show() {
    let merge = script(MERGE, r#"sleep 0.01; echo "{\"id\": $id, \"value\": $theirs}""#);
    let note = "the search ended once it saw no new kind of failure";
    assert!(run("laws --seed 1 --oracle intent", &merge).exits(1).stdout.contains(note));
    assert!(!run("laws --seed 1 --oracle intent --time 10", &merge).exits(1).stdout.contains(note));
}

#[test]
#[ignore = "long"]
fn a_failure_that_cannot_be_shrunk_still_ends_at_its_step_and_fits_a_terminal() {
    let key = "k".repeat(300);
    let history = format!(
        "data map\nr0 fork r1\nr0 set \"a\" 1\nr1 set \"{key}\" 1\nr0 join r1\nr0 set \"late\" 2"
    );
    let scratch = Scratch::new();
    let report = scratch.write("h.rev", &history).run("replay h.rev --driver true").exits(1).stdout;
    assert!(report.lines().all(|line| line.chars().count() <= 160), "{report}");
    assert!(report.contains('✗') && !report.contains("late"), "{report}");

    // This merge fails only once, so the failure is saved as it was seen.
    let once = format!("mkdir '{}' && mine=99", scratch.path("once").display());
    let answer = r#"echo "{\"id\": $id, \"value\": $((mine + theirs - base))}""#;
    let laws = Laws::command(["sh", "-c", &script(MERGE, &format!("{once}; {answer}"))]);
    let tester = laws.timeout(Duration::from_secs(60)).tester().unwrap();
    let finding = tester.check(&format!("{JOIN}r0 add 5").parse().unwrap()).unwrap().unwrap();
    assert!(finding.to_string().contains("failed once, and then in 0 of"), "{finding}");
    assert_eq!(finding.history().size(), 4, "{finding}");
}

#[test]
fn names_and_keys_stay_text() {
    let scratch = Scratch::new();
    scratch.write("d/\u{1b}[2J.rev", "data map\nr0 set \"\\uffff\\ufffe\" 1");
    let svg = scratch.run("diagram 'd/\u{1b}[2J.rev' --format svg").exits(0).stdout;
    assert!(svg.contains("set") && !svg.contains(['\u{ffff}', '\u{fffe}']), "{svg}");

    scratch.write("e/\u{1b}[2J.rev", JOIN).write("f/\u{1b}[2J.rev", "data counter\nr0 join r9");
    scratch.write("a.sh", script(&MERGE.replace("\"sh\"", "\"a\u{202e}b\""), "exit"));
    for command in [
        "replay e -- sh a.sh",
        "replay e --json -- sh a.sh",
        "replay f -- sh a.sh",
        "replay d",
        "laws --cases 1 --out '\u{1b}[2J' -- sh a.sh",
        "run '\u{1b}[2J'",
    ] {
        let output = scratch.run(command);
        let printed = output.stdout + &output.stderr;
        assert!(printed.contains("[2J"), "{command}: {printed}");
        assert!(!printed.contains(['\u{1b}', '\u{202e}']), "{command}: {printed:?}");
    }
}
