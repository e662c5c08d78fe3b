//! `revcheck replay`, and the failure files that it reads.

use serde_json::json;

use crate::command::{Scratch, repository};

const SAMPLE: &str = include_str!("../../formats/failure-1.rev");

#[test]
fn the_samples_of_each_format_version_still_fail() {
    for (file, oracle) in [("failure-1", "determinacy"), ("failure-1-state", "subsumption-alone")] {
        let text = std::fs::read(repository(&format!("tests/formats/{file}.rev"))).unwrap();
        let report = Scratch::new().feed("replay - --json", text).exits(1).json();
        assert_eq!(report["violations"][0]["oracle"], oracle);
    }
}

#[test]
fn a_file_is_read_whole() {
    let report = Scratch::new().feed("replay - --json", SAMPLE).exits(1).json();
    let again = report["violations"][0]["text"].as_str().unwrap();
    let kept = |text: &str| -> Vec<String> {
        text.lines().filter(|line| !line.starts_with("# ")).map(Into::into).collect()
    };
    assert_eq!(kept(again), kept(SAMPLE));
}

#[test]
fn a_flag_overrides_the_recorded_setting() {
    let report = Scratch::new().feed("replay - --fork-fresh state --json", SAMPLE).exits(0).json();
    assert_eq!((&report["verdict"], &report["violations"]), (&json!("pass"), &json!([])));
}

#[test]
fn a_trace_follows_each_schedule() {
    let report = Scratch::new().feed("replay - --trace --json", SAMPLE).exits(1).json();
    let last =
        |at: usize| report["traces"][at]["trace"].as_array().unwrap().last().cloned().unwrap();
    assert_eq!((&last(0)["fresh"], &last(1)["fresh"]), (&json!(["@r3"]), &json!(["@r2"])));
    let text = Scratch::new().feed("replay - --trace", SAMPLE).stdout;
    assert!(text.contains("<stdin>, schedule 2:"), "{text}");
}

#[test]
fn folders_are_searched_and_an_empty_one_is_no_pass() {
    let scratch = Scratch::new();
    scratch.write("f/a.rev", SAMPLE).write("f/deep/b.REV", SAMPLE).write("f/notes.txt", "x");
    assert_eq!(scratch.run("replay f --json").exits(1).json()["programs"], 2);
    scratch.write("empty/notes.txt", "x");
    assert_eq!(scratch.run("replay empty --json").exits(3).json()["verdict"], "inconclusive");
}

#[test]
fn a_file_that_its_oracle_no_longer_applies_to_goes_before_all_the_others() {
    let idle = "#! format: 1\n#! oracle: strong-local-confluence\nref (rjoin (rfork 1))\n";
    let report = Scratch::new().feed("replay - --json", idle).exits(0).json();
    assert!(report["oracles"]["subsumption"]["checked"].as_u64().unwrap() > 0);
}

#[test]
fn a_file_that_a_limit_keeps_from_its_oracle_is_no_pass() {
    let scratch = Scratch::new();
    scratch.write("loop.rev", "#! format: 1\n#! oracle: determinacy\n(λx. x x) (λx. x x)\n");
    scratch.write("mended.rev", SAMPLE);
    let text = scratch.run("replay loop.rev mended.rev --fork-fresh state").exits(3).stdout;
    assert!(text.contains("loop.rev"), "{text}");
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    let changes = [
        ("format: 1", "format: 2"),
        ("format: 1", "format: one"),
        ("#! format: 1\n", ""),
        ("#! oracle: determinacy\n", ""),
        ("oracle: determinacy", "oracle: determinism"),
        ("fork-fresh: stores", "fork-fresh: store"),
        ("fork-fresh: stores", "forkfresh: stores"),
        ("access: checked", "access: checked\n#! access: unchecked"),
        ("access: checked", "mutant: no-such-bug"),
        ("@r1 apply", "@r1 applies"),
        ("@r1 apply", "r1 apply"),
        ("@r1>@r2", "@r1>@r1 @r3>@r1"),
        ("@r1>@r2", "@r1>@l2"),
        ("rjoin r", "rjoin (r"),
    ];
    let refusal = |(from, to): (&str, &str)| {
        assert!(SAMPLE.contains(from), "{from}");
        let scratch = Scratch::new();
        scratch.write("f.rev", SAMPLE.replacen(from, to, 1));
        format!("{from:?} → {to:?}\n{}", scratch.run("replay f.rev").exits(2).stderr)
    };
    insta::assert_snapshot!(changes.map(refusal).join("\n"));
}

#[test]
fn a_different_file_is_never_replaced() {
    let scratch = Scratch::new();
    let save = || {
        let report = scratch.feed("check - --fork-fresh stores --no-shrink --json", super::RACE);
        report.exits(1).json()["violations"][0]["file"].as_str().unwrap().to_string()
    };
    let (first, text) = (save(), scratch.read(&save()));
    assert_eq!(save(), first, "the same failure is saved once");
    scratch.write(&first, "my notes");
    let second = save();
    assert_eq!((scratch.read(&first), scratch.read(&second)), ("my notes".into(), text));
    assert_eq!(scratch.path("revcheck-failures").read_dir().unwrap().count(), 2);
}

#[test]
fn a_fault_that_has_moved_off_the_recorded_schedules_still_fails() {
    let longer = SAMPLE.replace("\nlet ", "\nunit; let ");
    assert_ne!(longer, SAMPLE);
    let text = Scratch::new().feed("replay -", &longer).exits(1).stdout;
    assert!(
        text.contains("violation of determinacy") && text.contains("other schedules"),
        "{text}"
    );
    let report = Scratch::new().feed("replay - --json", &longer).json();
    assert_eq!(report["oracles"]["determinacy"]["violated"], 1);
    Scratch::new().feed("replay - --fork-fresh state", &longer).exits(0);
}

#[test]
fn a_setting_is_never_passed_over_in_silence() {
    let setting = "#! fork-fresh: stores\n";
    let moved = SAMPLE.replace(setting, "") + setting;
    Scratch::new().feed("replay -", moved).refuses("a header must come before the program");
    let warning = Scratch::new().feed("check -", [setting, super::RACE].concat()).stderr;
    assert!(
        warning.contains("<stdin>:1") && warning.contains("`--fork-fresh stores`"),
        "{warning}"
    );
}

#[test]
fn a_failure_of_a_library_is_skipped_in_a_folder_and_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("f/library.rev", "#! format: 1\n#! oracle: conform\n1\n");
    scratch.run("replay f/library.rev").refuses("name its adapter");
    scratch.run("replay f").exits(3);
    let output = scratch.write("f/rules.rev", SAMPLE).run("replay f").exits(1);
    assert!(output.stderr.contains("library.rev: skipped"), "{output:?}");
}

#[test]
fn a_renaming_is_saved_only_if_the_failure_needs_it() {
    let saved = |flags: &str, program: &str| {
        let scratch = Scratch::new();
        let report = scratch.feed(&format!("check - --no-shrink --json {flags}"), program).json();
        scratch.run("replay revcheck-failures").exits(1);
        report["violations"][0]["text"].as_str().unwrap().to_string()
    };
    assert!(!saved("--fork-fresh stores", super::RACE).contains("#! renaming"));
    assert!(
        saved("--mutant new-counts-up --oracle mimicking", "ref (ref unit)")
            .contains("#! renaming")
    );
}

#[test]
fn a_failure_and_its_unshrunk_twin_are_one_counterexample() {
    let scratch = Scratch::new();
    let found = scratch.run("check --seed 1 --fork-fresh stores --oracle determinacy --out f");
    let replayed = scratch.run("replay f").exits(1);
    assert!(replayed.stdout.contains("violation: 1 counterexample"), "{replayed:?}");
    for output in [found.exits(1), replayed] {
        assert!(output.stdout.contains("before shrinking: f/determinacy-unshrunk-"), "{output:?}");
    }
}
