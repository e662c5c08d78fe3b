//! What the command reports, and that its failure files fail again.

use std::panic::{RefUnwindSafe, UnwindSafe};

use serde_json::{Value, json};

use super::{SPOILED_BY_MAX, with_faults, with_script};

fn violations(report: &Value) -> &[Value] {
    report["violations"].as_array().unwrap()
}

#[test]
fn a_correct_adapter_passes_and_leaves_no_file() {
    let scratch = with_script("right --features max,unjoined");
    let report = scratch.run("conform --seed 1 --cases 50 --json -- sh a.sh").exits(0).json();
    assert_eq!(
        (&report["verdict"], &report["violations"], &report["programs"]),
        (&json!("pass"), &json!([]), &json!(50))
    );
    let status = |row: &str| report["features"][row]["status"].clone();
    assert_eq!(["max", "min", "long-loops"].map(status), ["pass", "not-declared", "cut-short"]);
    assert!(!scratch.path("revcheck-failures").exists());
}

#[test]
fn a_run_that_checks_nothing_is_inconclusive() {
    for limit in ["--cases 0", "--time 0"] {
        let output = with_script("right").run(&format!("conform {limit} -- sh a.sh")).exits(3);
        assert!(output.stdout.contains("inconclusive: nothing was checked"), "{output:?}");
    }
}

#[test]
fn only_what_is_declared_is_sent() {
    let scratch = with_faults("--features min", r#"*'"max"'* | *'"cumulative"'*) exit;;"#);
    scratch.run("conform --seed 1 --cases 40 -- sh a.sh").exits(0);
}

#[test]
#[ignore = "long"]
fn one_fault_does_not_hide_another_and_each_file_replays() {
    let scratch = with_faults(
        "--features max,min,cumulative",
        r#"*'"max"'*) answer '"outcome":"finished","value":"<b>"'; continue;;
           *'"min"'*) answer '"outcome":"error","message":"<script>"'; continue;;"#,
    );
    let report = scratch
        .run("conform --seed 1 --cases 40 --out 'my failures' --html r.html --json -- sh a.sh")
        .exits(1)
        .json();
    let summary = |found: &Value| {
        json!([found["oracle"], found["kind"], found["program"], found["size"], found["right"]])
    };
    assert_eq!(
        violations(&report).iter().map(summary).collect::<Vec<_>>(),
        [
            json!(["conform", "error", "!(ref[min] 0)", 3, "0"]),
            json!(["conform", "wrong-value", "!(ref[max] 0)", 3, "0"])
        ]
    );
    let status = |row: &str| report["features"][row]["status"].clone();
    assert_eq!(
        ["max", "min", "cumulative", "fork-join"].map(status),
        ["fail", "fail", "pass", "pass"]
    );

    let replayed =
        scratch.run("replay 'my failures' --html again.html --json -- sh a.sh").exits(1).json();
    assert_eq!(violations(&replayed).len(), 2);
    for page in ["r.html", "again.html"].map(|name| scratch.read(name)) {
        assert!(
            page.contains("error: &lt;script&gt;")
                && page.contains("&lt;b&gt;")
                && page.contains("ref[max]")
        );
    }
}

#[test]
#[ignore = "long"]
fn a_history_is_kept_shrunk_and_replayed() {
    let scratch = with_faults("--features max", SPOILED_BY_MAX);
    let report = scratch.run("conform --seed 1 --cases 24 --json -- sh a.sh").exits(1).json();
    let [found] = violations(&report) else { panic!("{report}") };
    assert_eq!(found["earlier"], json!(["!(ref[max] 0)", "!(ref[max] 0)"]), "{found}");

    let file = found["file"].as_str().unwrap();
    let output = scratch.run(&format!("replay {file} -- sh a.sh")).exits(1);
    assert!(output.stdout.contains("after 2 earlier programs"), "{output:?}");
    scratch.write("alone.rev", found["program"].as_str().unwrap());
    scratch.run("replay alone.rev -- sh a.sh").exits(0);
}

#[test]
fn a_folder_that_cannot_be_written_loses_no_finding() {
    let scratch =
        with_faults("--features none", r#"*) answer '"outcome":"collapsed"'; continue;;"#);
    let mut command =
        scratch.command("conform --seed 1 --cases 1 --out a.sh/out -- sh a.sh".split(' '));
    let output = crate::command::Output::from(
        command.env("TMPDIR", scratch.path("spare")).output().unwrap(),
    )
    .exits(1);
    assert!(output.stderr.contains("cannot save the failure in a.sh/out"), "{output:?}");
    scratch.run("replay spare -- sh a.sh").exits(1);
}

/// Released programs may hold a finding across `catch_unwind`. This stops compiling if they cannot.
const _: fn(&revcheck::conform::Finding) = |finding| {
    fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>(_: &T) {}
    is_unwind_safe(finding);
};
