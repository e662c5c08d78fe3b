//! Failure files of a library, as `replay` reads them.

use super::{SPOILED_BY_MAX, with_faults, with_script};
use crate::command::repository;

fn sample() -> String {
    std::fs::read_to_string(repository("tests/formats/library/history.rev")).unwrap()
}

#[test]
fn the_sample_replays_however_it_was_saved() {
    let text = sample();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let scratch = with_faults("--features max", SPOILED_BY_MAX);
    let forms: [Vec<u8>; 8] = [
        text.clone().into(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replace(' ', "\t").into(),
        text.trim_end().into(),
        [b"# caf\xe9\n\n", text.as_bytes()].concat(),
        utf16,
    ];
    for (number, bytes) in forms.iter().enumerate() {
        scratch.write(&format!("my files/é {number}.rev"), bytes);
    }
    let report = scratch.run("replay 'my files' --json -- sh a.sh").exits(1).json();
    let violations = report["violations"].as_array().unwrap();
    assert_eq!(violations.len(), forms.len());
    for violation in violations {
        assert_eq!(violation["got"], "error: spoiled");
        assert_eq!(violation["earlier"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn a_mended_library_passes_every_run() {
    let output = with_script("right").feed("replay - -- sh a.sh", sample()).exits(0);
    assert!(output.stdout.contains("right in 3 runs"), "{output:?}");
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    let scratch = with_script("right");
    for (old, new, message) in [
        ("format: 1", "format: 2", "f.rev:1: in `format`: version 2 is newer"),
        ("declared: written", "declared: never", "f.rev:8: in `declared`"),
        ("runs: 3", "runs: 0", "f.rev:9: in `runs`: expected a number"),
        ("runs: 3", "times: 3", "f.rev:9: in `times`: this must follow"),
        ("runs: 3", "rnus: 3", "f.rev:9: in `rnus`"),
        ("[max] 0)", "[max] 0", "f.rev:10: in `earlier`"),
        ("times: 2", "times: 99999999999", "f.rev:11: in `times`"),
        ("(rfork unit)", "(rfork unit", "f.rev:16"),
    ] {
        scratch
            .write("f.rev", sample().replace(old, new))
            .run("replay f.rev -- sh a.sh")
            .refuses(message);
    }
}

#[test]
fn each_kind_of_failure_file_says_how_to_replay_it() {
    let scratch = with_script("right");
    scratch
        .write("d/library.rev", sample())
        .write("d/calculus.rev", "#! format: 1\n#! oracle: determinacy\nunit");
    scratch.run("replay d/library.rev").refuses("name its adapter");
    scratch.run("replay d/calculus.rev -- sh a.sh").refuses("without `-- CMD`");
    assert!(scratch.run("replay d -- sh a.sh").exits(0).stderr.contains("calculus.rev: skipped"));
    scratch.run("replay d --trace -- sh a.sh").refuses("cannot be used with");
    scratch.run("replay d/calculus.rev --timeout 1").refuses("CMD");
}

#[test]
fn what_a_library_cannot_be_held_to_is_inconclusive() {
    let scratch = with_script("right --features none");
    for (program, why) in [
        (&*sample(), "earlier program 1 uses max, which the adapter does not declare"),
        ("1 + true", "gets stuck"),
        ("x", "free variable"),
    ] {
        let output = scratch.feed("replay - -- sh a.sh", program).exits(3);
        assert!(output.stdout.contains(why), "{output:?}");
    }
    std::fs::create_dir(scratch.path("empty")).unwrap();
    scratch.run("replay empty -- sh a.sh").exits(3);
}

#[test]
fn the_kind_of_conflict_follows_the_greeting_unless_it_was_imposed() {
    let program = "let x = ref[max] 5 in rjoin (rfork (x := 1)); !x";
    let file = |declared| {
        format!(
            "#! format: 1\n#! oracle: conform\n#! conflict: written\n#! declared: {declared}\n{program}"
        )
    };
    let scratch = with_script("right --conflict always");
    scratch.write("own.rev", file("written")).write("imposed.rev", file("always"));
    scratch.run("replay own.rev -- sh a.sh").exits(0);
    scratch.run("replay own.rev --conflict written -- sh a.sh").exits(1);
    scratch.run("replay imposed.rev --conflict always -- sh a.sh").exits(0);
    let output = scratch.run("replay imposed.rev -- sh a.sh").exits(1);
    assert!(output.stdout.contains("right under --conflict always"), "{output:?}");
}
