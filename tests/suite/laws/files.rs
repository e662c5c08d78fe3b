//! Histories in files: replayed, drawn, and shown as pages.

use super::drivers::{ADDS, PREFERS_THEIRS};
use crate::command::{Scratch, repository};

const WRITTEN: &str = "data counter\nr0 fork r1\nr0 add 1\nr1 add 2\nr0 join r1\n";

#[test]
fn a_saved_failure_fails_until_the_merge_is_mended() {
    let scratch = Scratch::new();
    let found =
        format!("laws --data counter --oracle intent --cases 40 --driver '{PREFERS_THEIRS}'");
    scratch.run(&found).exits(1);
    let replay =
        |driver| scratch.run(&format!("replay revcheck-failures --json --driver '{driver}'"));
    assert_eq!(replay(PREFERS_THEIRS).exits(1).json()["violations"][0]["oracle"], "intent");
    replay(ADDS).exits(0);
}

#[test]
fn the_sample_of_the_format_replays() {
    let sample = repository("tests/formats/library/laws-1.rev");
    let replay =
        |driver| Scratch::new().run(&format!("replay '{}' --driver '{driver}'", sample.display()));
    replay(PREFERS_THEIRS).exits(1);
    replay(ADDS).exits(0);
}

#[test]
fn a_written_history_is_told_with_its_values_however_it_is_saved() {
    let scratch = Scratch::new();
    let windows = format!("\u{feff}{}", WRITTEN.replace('\n', " \r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [WRITTEN.as_bytes(), windows.as_bytes(), &utf16] {
        let output = scratch.feed(&format!("replay - --driver '{ADDS}'"), bytes).exits(0);
        assert!(output.stdout.contains("4  ●┄┄╯  r0  join r1  3\n"), "{}", output.stdout);
    }
}

#[test]
fn a_history_that_cannot_be_run_is_no_pass() {
    let scratch = Scratch::new();
    let replay = |text| scratch.write("h.rev", text).run("replay h.rev --driver true");
    assert!(replay("data list\nr0 delete 3").exits(3).stdout.contains("step 1 does not fit"));
    assert!(replay("data list\nr0 fork r1\nr1 pull r0").exits(3).stdout.contains("`pull`"));
    replay("data list\nr0 join r1").refuses("h.rev:2");
    replay("#! format: 1\n#! oracle: intnet\ndata list").refuses("there is no law `intnet`");
    scratch.write("h.rev", WRITTEN).run("replay h.rev").refuses("`--driver CMD`");
}

#[test]
fn a_history_is_drawn_in_every_format_and_its_text_stays_text() {
    let scratch = Scratch::new();
    scratch.write("h.rev", "data list\nr0 fork r1\nr1 insert 0 \"<b>\"\nr0 pull r1\nr0 join r1");
    let draw = |format| scratch.run(&format!("diagram h.rev --format {format}")).exits(0).stdout;
    let lines = [
        "   ●     r0  start           []",
        "1  ├┄┄╮  r0  fork r1",
        "2  │  ●  r1  insert 0 \"<b>\"",
        "3  ●┄┄┤  r0  pull r1",
        "4  ●┄┄╯  r0  join r1",
    ];
    assert_eq!(draw("text").lines().collect::<Vec<_>>(), lines);
    assert!(draw("svg").contains("&lt;b&gt;") && draw("tex").contains("{\\char60}b"));
    assert_eq!(draw("dot").matches("style=dotted").count(), 3);

    scratch.run("replay h.rev --driver true").exits(3);
    scratch.write(
        "h.rev",
        "data list\nr0 fork r1\nr1 insert 0 \"<b>\"\nr0 insert 0 \"a\"\nr0 join r1",
    );
    scratch.run("replay h.rev --driver true --html page.html").exits(1);
    let page = scratch.read("page.html");
    assert!(page.contains("<svg") && page.contains("&lt;b&gt;") && !page.contains("\"<b>"));
}

#[test]
fn every_kind_of_step_is_drawn_in_every_format() {
    let scratch = Scratch::new();
    let steps = [
        r#"mark 0 1 "bold" true"#,
        r#"insert 0 "x", delete 1"#,
        "undo last",
        "redo last",
        "version as v6",
        "checkout v6",
        "patch v6 v6",
        "reload same actor",
    ];
    let lines = steps.map(|step| format!("r1 {step}\n")).concat().replacen("true", "true as m2", 1);
    let start = r#"start [{"insert": "ab"}]"#;
    scratch.write("h.rev", format!("data rich\n{start}\nr0 fork r1\n{lines}r0 deliver m2"));
    let text = scratch.run("diagram h.rev").stdout;
    assert!(steps.iter().chain(&["deliver m2"]).all(|step| text.contains(step)), "{text}");
    for format in ["svg", "dot", "tex"] {
        let picture = scratch.run(&format!("diagram h.rev --format {format}")).stdout;
        for word in ["mark", "undo", "redo", "version", "checkout", "patch", "same", "deliver"] {
            assert!(picture.contains(word), "{format}: {word}");
        }
    }
}
