//! `--extension incremental` on the command line.

use crate::command::Scratch;

const PROGRAM: &str =
    r"let x = ref 1 in let c = record (\_. rjoin (rfork (x := !x * 2))) in repeat c; !x";

const SAMPLE: &str = include_str!("../../formats/failure-1-extension.rev");

#[test]
fn each_command_that_steps_a_program_takes_the_flag() {
    let scratch = Scratch::new();
    scratch.write("p.rev", PROGRAM);
    let json = |command: &str| {
        scratch.run(&format!("{command} p.rev --extension incremental --json")).exits(0).json()
    };
    assert_eq!(json("run")["value"], "4");
    assert_eq!(json("explore")["first_finals"][0]["value"], "4");
    assert_eq!(json("diagram")["diagrams"][0]["joins"], 2);
    assert!(json("check")["oracles"]["from-scratch"]["held"].as_u64() > Some(0));
}

#[test]
fn without_the_flag_the_keywords_are_ordinary_names() {
    let program = r"let record = \n. n + 1 in let repeat = \f n. f (f n) in repeat record 1";
    let output = Scratch::new().feed("run - --json", program).exits(0);
    assert_eq!((output.json()["value"].as_str(), output.stderr.as_str()), (Some("3"), ""));
}

#[test]
fn what_needs_the_flag_says_so() {
    let (scratch, advice) = (Scratch::new(), "add `--extension incremental`");
    let warnings = scratch.feed("run -", PROGRAM).stderr;
    assert!(warnings.contains("<stdin>:1:26: `record`") && warnings.contains(advice), "{warnings}");
    scratch.run("check --mutant stale-child-reused").refuses(advice);
    scratch.run("mutants stale-child-reused").refuses(advice);
    scratch.run("check --oracle from-scratch").refuses(advice);
    scratch.feed("run -", SAMPLE).refuses(advice);
}

#[test]
fn an_unknown_or_useless_extension_is_refused() {
    let scratch = Scratch::new();
    scratch.run("check --extension incrementl").refuses("incremental");
    scratch
        .feed("replay -", SAMPLE.replace("incremental", "other"))
        .refuses("no extension `other`");
    scratch.write("f.rev", PROGRAM);
    scratch.run("replay f.rev --extension incremental -- true").refuses("cannot apply");
}

#[test]
fn list_adds_the_oracle_and_the_bugs() {
    let scratch = Scratch::new();
    let [plain, extended] =
        ["list", "list --extension incremental"].map(|it| scratch.run(it).stdout);
    for name in ["from-scratch", "child-reads-missed"] {
        assert!(extended.contains(name) && !plain.contains(name), "{name}");
    }
    assert!(plain.contains("extension  incremental"), "{plain}");
}

#[test]
fn a_failure_replays_and_is_drawn_without_the_flag() {
    let scratch = Scratch::new();
    let line = "check --extension incremental --mutant own-reads-missed --seed 1 -j 1 --json";
    let report = scratch.run(line).exits(1).json();
    let file = report["violations"][0]["file"].as_str().unwrap();
    let again = scratch.run(&format!("replay {file} --json")).exits(1).json();
    assert_eq!(again["violations"][0]["text"], report["violations"][0]["text"]);
    assert_eq!(again["oracles"]["from-scratch"]["violated"], 1);
    scratch.run(&format!("diagram {file}")).exits(0);
    scratch.run(&format!("replay {file} --mutant none")).exits(0);
}

#[test]
fn the_sample_failure_file_still_fails() {
    let output = Scratch::new().feed("replay -", SAMPLE).exits(1);
    let heading = "from-scratch under --extension incremental --mutant merge-base-forgotten";
    assert!(output.stdout.contains(heading), "{}", output.stdout);
}

#[test]
#[ignore = "long"]
fn mutants_tries_a_bug_of_the_extension_and_one_of_the_paper() {
    let line = "mutants --extension incremental allocation-shared joiner-wins --seed 1 --json";
    let report = Scratch::new().run(line).exits(0).json();
    assert_eq!(report["mutants"][0]["oracle"], "from-scratch");
    assert_eq!(report["mutants"][1]["found"], true);
}

#[test]
fn shards_merge_with_their_counts_and_only_with_their_like() {
    let scratch = Scratch::new();
    let run = |file: &str, flags: &str| {
        let output = scratch.run(&format!("check --seed 1 --cases 40 -j 1 --json {flags}"));
        scratch.write(file, &output.stdout);
        output.json()
    };
    let flags = "--extension incremental --oracle from-scratch";
    let whole = run("whole.json", flags);
    run("1.json", &format!("{flags} --shard 1/2"));
    run("2.json", &format!("{flags} --shard 2/2"));
    for flag in ["", "--extension incremental"] {
        let merged = scratch.run(&format!("merge 1.json 2.json --json {flag}")).exits(0).json();
        assert_eq!((&merged["counts"], &merged["oracles"]), (&whole["counts"], &whole["oracles"]));
    }
    run("plain-2.json", "--oracle determinacy --shard 2/2");
    scratch.run("merge 1.json plain-2.json").refuses("another campaign");
    run("plain.json", "--oracle determinacy");
    scratch.run("merge plain.json --extension incremental").refuses("were not run with");
}
