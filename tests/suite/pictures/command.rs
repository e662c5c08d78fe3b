//! `revcheck diagram`

use serde_json::json;

use super::{FAILURE, scratch};
use crate::command::repository;

#[test]
fn the_papers_diagrams_as_text() {
    let scratch = scratch();
    let each = ["fork-join", "versioned", "cumulative", "four-revisions", "twelve-revisions"]
        .map(|name| scratch.run(&format!("diagram {name}.rev")).exits(0).stdout);
    insta::assert_snapshot!(each.join("\n"));
}

#[test]
fn a_format_goes_by_each_of_its_usual_names() {
    let scratch = scratch();
    let drawn = |name| scratch.run(&format!("diagram cumulative.rev --format {name}")).exits(0);
    for (alias, name) in [("tikz", "tex"), ("latex", "tex"), ("gv", "dot"), ("txt", "text")] {
        assert_eq!(drawn(alias).stdout, drawn(name).stdout);
    }
}

#[test]
fn each_format_holds_both_executions_of_a_failure() {
    let scratch = scratch();
    for (format, ending) in [("text", "txt"), ("svg", "svg"), ("dot", "dot"), ("tex", "tex")] {
        let written = scratch.run(&format!("diagram failure.rev -o out/picture.{ending}")).exits(0);
        let picture = scratch.read(&format!("out/picture.{ending}"));
        assert_eq!(written.stdout, "");
        assert_eq!(scratch.feed(&format!("diagram - --format {format}"), FAILURE).stdout, picture);
        insta::assert_snapshot!(format, picture);
    }
}

#[test]
fn the_picture_in_the_manual_is_current() {
    let drawn = scratch().run("diagram cumulative.rev --format svg").exits(0).stdout;
    let kept = std::fs::read_to_string(repository("docs/cumulative.svg")).unwrap();
    assert!(drawn == kept, "run: revcheck diagram examples/cumulative.rev -o docs/cumulative.svg");
}

#[test]
fn json_counts_what_is_drawn() {
    let scratch = scratch();
    let expected = json!({
        "format": "svg",
        "diagrams": [{ "steps": 10, "revisions": 2, "joins": 1, "conflicts": 1 }],
        "outcome": "finished",
        "file": "v.SVG",
    });
    assert_eq!(scratch.run("diagram versioned.rev -o v.SVG --json").exits(0).json(), expected);

    let second = scratch.run("diagram failure.rev --execution 2 --json").exits(0).json();
    assert_eq!(
        second["diagrams"],
        json!([{ "steps": 6, "revisions": 4, "joins": 2, "conflicts": 0 }])
    );
    assert!(second["picture"].as_str().unwrap().contains("@r3  join @r2"));
}

#[test]
fn settings_and_schedules_reach_the_picture() {
    let scratch = scratch();
    let unopposed = "let l = ref 1 in rjoin (rfork (l := 2))";
    assert!(!scratch.feed("diagram -", unopposed).stdout.contains("conflict"));
    assert!(scratch.feed("diagram - --conflict always", unopposed).stdout.contains("conflict"));

    let seeded = |seed| scratch.run(&format!("diagram twelve-revisions.rev --seed {seed}")).stdout;
    assert_eq!(seeded(1), seeded(1));
    assert_ne!(seeded(1), seeded(2));
}

#[test]
fn a_librarys_failure_is_drawn_under_its_settings() {
    let file = "#! format: 1\n#! oracle: conform\n#! conflict: always\n#! declared: always\n\
                let l = ref 1 in rjoin (rfork (l := 2))";
    let drawn = scratch().feed("diagram -", file).exits(0);
    assert!(drawn.stdout.contains("conflict: @l1 ↦ 2") && drawn.stderr.is_empty(), "{drawn:?}");
}

#[test]
fn a_mended_failure_is_drawn_with_a_warning() {
    let mended = scratch().run("diagram failure.rev --fork-fresh state").exits(0);
    assert!(mended.stderr.contains("does not fail"), "{mended:?}");
    assert_eq!(mended.stdout.matches("join @r2 fails").count(), 2, "{mended:?}");
}

#[test]
fn a_failure_in_the_terminal_has_its_diagrams() {
    let scratch = scratch();
    let report = scratch.run("replay failure.rev").exits(1).stdout;
    for number in [1, 2] {
        let picture = scratch.run(&format!("diagram failure.rev --execution {number}")).stdout;
        let indented: String = picture.lines().map(|line| format!("  {line}\n")).collect();
        assert!(picture.contains("fork") && report.contains(&indented), "{report}");
    }
}

#[test]
#[ignore = "long"]
fn an_endless_execution_is_drawn_as_far_as_the_fuel_goes() {
    // The second one's context deepens with every step.
    for program in ["(\\x. x x) (\\x. x x)", "(\\x. 1 + x x) (\\x. 1 + x x)"] {
        let cut = scratch().feed("diagram - --format svg", program).exits(3);
        assert!(cut.stdout.contains(">100000 steps<") && cut.stderr.contains("goes on"), "{cut:?}");
    }
}

#[test]
fn a_refusal_names_the_fuel_that_fits() {
    let scratch = scratch();
    for (effect, fuel) in [("ref 1", 14_998), ("rjoin (rfork 1)", 1_997)] {
        scratch.write("long.rev", format!("(\\x. {effect}; x x) (\\x. {effect}; x x)"));
        scratch.write("long.svg", "kept");
        scratch.run("diagram long.rev -o long.svg").refuses(&format!("`--fuel {fuel}` draws"));
        assert_eq!(scratch.read("long.svg"), "kept");
        scratch.run(&format!("diagram long.rev --fuel {fuel}")).exits(3);
        scratch.run(&format!("diagram long.rev --fuel {}", fuel + 1)).refuses("too large");
    }
}

#[test]
fn what_cannot_apply_is_refused() {
    let scratch = scratch();
    scratch.write("program.txt", "unit").write("broken.rev", "rfork (");
    for (line, words) in [
        ("versioned.rev -o picture.png", "must end in .svg"),
        ("versioned.rev -o picture.svg --format dot", "no name for `--format dot`"),
        ("versioned.rev -o cumulative.rev --format dot", "names a program"),
        ("program.txt -o ./program.txt", "would replace"),
        ("versioned.rev -o program.txt/picture.svg", "cannot write it"),
        ("versioned.rev --execution 1", "records no schedule"),
        ("versioned.rev --fuel 2000001", "goes up to"),
        ("failure.rev --execution 3", "it has 2 executions"),
        ("failure.rev --seed 1", "its own schedules"),
        ("failure.rev --fuel 1", "its own schedules"),
        ("broken.rev", "broken.rev:1"),
        ("absent.rev", "absent.rev: cannot read it"),
    ] {
        scratch.run(&format!("diagram {line}")).refuses(words);
    }
    assert_eq!(scratch.read("program.txt"), "unit");
}
