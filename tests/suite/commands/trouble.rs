//! Closed pipes, full disks, unwritable folders and Ctrl-C.

use std::fs::File;
use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};

use super::{RACE, untimed};
use crate::command::{Output, Scratch};

const FAILING: [&str; 4] = ["check", "race.rev", "--fork-fresh=stores", "--no-shrink"];

fn with_race() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("race.rev", RACE).write("a-file", "");
    scratch
}

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

fn full_disk() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let scratch = with_race();
    for (arguments, status) in [(&["list"][..], 0), (&["check", "race.rev"], 0), (&FAILING, 1)] {
        let output = scratch.command(arguments).stdout(closed_pipe()).output().unwrap();
        assert_eq!(Output::from(output).exits(status).stderr, "");
    }
    scratch.run("replay revcheck-failures").exits(1);
}

#[test]
fn a_full_disk_is_no_pass_and_loses_no_counterexample() {
    let scratch = with_race();
    let output = scratch.command(["check", "race.rev"]).stdout(full_disk()).output().unwrap();
    Output::from(output).refuses("cannot write to standard output");
    let output = scratch.command(FAILING).stdout(full_disk()).stderr(full_disk()).output().unwrap();
    Output::from(output).exits(1);
    scratch.run("replay revcheck-failures").exits(1);
}

#[test]
fn with_an_unwritable_folder_the_failure_goes_to_the_temporary_one() {
    let scratch = with_race();
    let mut command = scratch.command(FAILING);
    let output = command.args(["--out", "a-file/x"]).env("TMPDIR", scratch.path("tmp")).output();
    let Output { stdout, .. } = Output::from(output.unwrap()).exits(1);
    assert!(stdout.contains("cannot save the failure in a-file/x"), "{stdout}");
    scratch.run("replay tmp").exits(1);
}

#[test]
fn with_nowhere_to_save_it_the_failure_file_is_printed() {
    let scratch = with_race();
    let mut command = scratch.command(FAILING);
    command.args(["--out", "a-file/x"]).env("TMPDIR", scratch.path("a-file"));
    let on_stdout = Output::from(command.output().unwrap()).exits(1).stdout;
    let on_stderr = Output::from(command.stdout(closed_pipe()).output().unwrap()).exits(1).stderr;
    for text in [on_stdout, on_stderr] {
        let file = &text[text.find("#! format").unwrap_or_else(|| panic!("{text}"))..];
        scratch.feed("replay -", file.split("\n\n").next().unwrap()).exits(1);
    }
}

#[test]
fn ctrl_c_ends_with_a_report_and_a_way_to_go_on() {
    let scratch = Scratch::new();
    let campaign = "check --cases 1000000000 --size 10 --json --seed 4";
    let mut child = scratch.command(campaign.split(' ')).spawn().unwrap();
    // The seed is printed once Ctrl-C is handled.
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(notes.next().unwrap(), "seed 4");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let report = Output::from(child.wait_with_output().unwrap()).exits(3).json();
    assert_eq!(report["verdict"], "inconclusive");
    let advice = notes.next().unwrap();
    assert!(advice.ends_with(&format!("{campaign} --from {}", report["programs"])), "{advice}");
}

#[test]
fn a_campaign_that_went_on_merges_into_one_run() {
    let (scratch, campaign) = (Scratch::new(), "check --seed 4 --cases 40 --json");
    // What Ctrl-C would have left after 15 cases.
    let mut first = scratch.run("check --seed 4 --cases 15 --json").json();
    first["campaign"]["cases"] = 40.into();
    (first["shard"]["complete"], first["verdict"]) = (false.into(), "inconclusive".into());
    scratch.write("first.json", first.to_string());
    scratch.write("rest.json", scratch.run(&format!("{campaign} --from 15")).exits(0).stdout);
    let merged = scratch.run("merge rest.json first.json --json").exits(0).json();
    assert_eq!(untimed(merged), untimed(scratch.run(campaign).json()));
}
