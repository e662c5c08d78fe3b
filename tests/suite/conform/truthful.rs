//! A report says only what was observed. Each test stands for a way in which it could say more.

use serde_json::{Value, json};

use super::{with_faults, with_script};
use crate::command::Scratch;

const FORK: &str = r#"*'"fork"'*)"#;
const RAISE: &str = r#"answer '"outcome":"error","message":"no"'; continue"#;

/// The one violation of a short run.
fn violation(scratch: &Scratch, cases: u32) -> Value {
    let line = format!("conform --seed 1 --cases {cases} --timeout 30 --json -- sh a.sh");
    let report = scratch.run(&line).exits(1).json();
    let [found] = &report["violations"].as_array().unwrap()[..] else { panic!("{report}") };
    found.clone()
}

#[test]
#[ignore = "long"]
fn an_error_that_is_slow_to_come_is_confirmed_and_shrunk() {
    let scratch = with_faults("--features none", &format!("{FORK} sleep 0.3; {RAISE};;"));
    let found = violation(&scratch, 3);
    assert_eq!((&found["confirmed"], &found["shrunk"]), (&json!(true), &json!(true)), "{found}");
    assert!(found["size"].as_u64().unwrap() <= 6, "{found}");
}

#[test]
#[ignore = "long"]
fn a_slow_first_answer_does_not_put_the_blame_on_earlier_programs() {
    let slow = "[ -n \"$warm\" ] || sleep 0.4; warm=1";
    let arms = format!("{FORK} {slow}; {RAISE};; *) {slow};;");
    let found = violation(&with_faults("--features none", &arms), 3);
    assert_eq!((&found["confirmed"], &found["earlier"]), (&json!(true), &json!([])), "{found}");
}

#[test]
fn a_failure_that_always_comes_on_the_same_run_is_not_called_a_race() {
    let repeat =
        format!(r#"*) [ "${{line#*,}}" != "$last" ] || {{ {RAISE}; }}; last=${{line#*,}};;"#);
    let scratch = with_faults("--features none", &repeat);
    let program = "let r = rfork 1 in let s = rfork 2 in rjoin r; rjoin s; 0";
    scratch.write("f.rev", format!("#! format: 1\n#! oracle: conform\n#! runs: 3\n{program}"));
    let output = scratch.run("replay f.rev -- sh a.sh").exits(1);
    assert!(output.stdout.contains("failed in 1 of 3 runs in 2 fresh processes\n"), "{output:?}");
}

#[test]
#[ignore = "long"]
fn a_file_is_offered_only_if_it_fails_again() {
    let once = "*) if mkdir once 2>/dev/null; then exit 3; fi;;";
    let scratch = with_faults("--features none", once);
    let found = violation(&scratch, 1);
    assert_eq!((&found["confirmed"], &found["file"]), (&json!(false), &Value::Null), "{found}");
    scratch.run(&format!("replay {} -- sh a.sh", found["record"])).exits(0);
}

#[test]
fn a_failure_that_could_not_be_run_again_is_called_not_rechecked() {
    let script = format!("mkdir once || exit 9\n{}\nread line; exit 5", super::GREET);
    let output = with_script(&script).run("conform --seed 1 --cases 1 -- sh a.sh").exits(1);
    assert!(output.stdout.contains("not rechecked"), "{output:?}");
}

#[test]
fn the_cause_of_a_crash_is_shown_although_a_long_trace_follows() {
    let crash = "*) (seq 50; echo 'panic: nil map'; seq 100 300) >&2; exit 2;;";
    let scratch = with_faults("--features none", crash);
    let output = scratch.write("p.rev", "0").run("replay p.rev -- sh a.sh").exits(1);
    for line in ["stderr   1\n", " panic: nil map\n", " 300\n"] {
        assert!(output.stdout.contains(line), "{output:?}");
    }
}

#[test]
fn a_size_that_passed_is_not_also_called_untried() {
    let report = with_script("right").run("conform --seed 1 --cases 50 --json -- sh a.sh");
    let remarks = report.exits(0).json()["features"]["many-locations"]["remarks"].to_string();
    let (passed, rest) = remarks.split_once("; ").unwrap();
    assert!(passed.contains("largest passed") && !rest.contains("locations"), "{remarks}");
}

#[test]
fn a_run_that_never_tried_a_declared_feature_is_inconclusive() {
    let output = with_script("right --features max,min").run("conform --cases 4 -- sh a.sh");
    assert!(output.exits(3).stdout.contains("inconclusive: never tried min;"));
    let slow = with_faults("--features max", "*) sleep 0.2;;");
    slow.run("conform --time 0.3 -- sh a.sh").exits(3);
}

#[test]
#[ignore = "long"]
fn two_runs_with_one_seed_send_the_same_programs_however_fast_they_go() {
    let sent = |limit: &str, delay: &str| {
        let log = format!(r#"*) printf '%s\n' "${{line#*,}}" >> log; {delay};;"#);
        let scratch = with_faults("--features max,nested-forks", &log);
        scratch.run(&format!("conform --seed 7 {limit} --timeout 30 -- sh a.sh")).exits(0);
        let mut lines: Vec<_> = scratch.read("log").lines().map(str::to_owned).collect();
        // Busy programs are repeated for as long as a share of time lasts.
        lines.dedup();
        lines
    };
    let (long, short) = (sent("--cases 60", ":"), sent("--cases 30 --time 600", "sleep 0.02"));
    assert!(short.len() >= 30 && long.starts_with(&short), "{short:?}");
}

#[test]
fn an_adapter_for_laws_is_told_so() {
    let scratch = with_script(r#"echo '{"protocol": 1, "kind": "merge"}'; cat"#);
    scratch.run("conform -- sh a.sh").refuses("an adapter for `revcheck laws`");
}

#[test]
fn the_forms_that_features_add_are_replayed_and_drawn() {
    let scratch = with_script("right");
    let sample = crate::command::repository("tests/formats/library/features.rev");
    scratch.write("f.rev", std::fs::read(sample).unwrap());
    scratch.write("old.rev", "let abandon = 1 in abandon");
    scratch.run("replay f.rev old.rev -- sh a.sh").exits(0);
    scratch.run("diagram f.rev").exits(0);
}

#[test]
fn one_job_runs_one_program_at_a_time() {
    let alone = "*) mkdir busy || touch overlap; rmdir busy";
    let scratch = with_faults("--features none", &format!("{alone}; {RAISE};;"));
    scratch.run("conform --seed 1 --cases 2 --jobs 1 -- sh a.sh").exits(1);
    assert!(!scratch.path("overlap").exists());
}

#[test]
fn a_misspelt_key_of_the_greeting_is_named() {
    let script =
        r#"right --features max | { read -r line; echo "$line" | sed s/features/feature/; cat; }"#;
    let output = with_script(script).run("conform --seed 1 --cases 3 -- sh a.sh").exits(0);
    let warning = r#"key "feature" is unknown, and was ignored; did you mean "features"?"#;
    assert!(output.stderr.contains(warning), "{output:?}");
}

#[test]
fn the_report_counts_no_bugs_and_ends_with_a_command_that_replays_it() {
    let arms = r#"*'"max"'*) answer '"outcome":"collapsed"'; continue;; *'"ref"'*)"#;
    let scratch = with_faults("--features max", &format!("{arms} {RAISE};;"));
    let output = scratch.run("conform --seed 1 --cases 4 --timeout 30 -- sh a.sh").exits(1);
    assert!(output.stdout.contains("one bug can fail in several ways"), "{output:?}");
    assert!(!output.stdout.contains("fault"), "{output:?}");
    let command = output.stdout.lines().last().unwrap().strip_prefix("revcheck ").unwrap();
    assert!(command.ends_with(".rev --timeout 30 -- sh a.sh"), "{command}");
    assert!(scratch.run(command).exits(1).stdout.contains("fails 2 of 2 files"));
}
