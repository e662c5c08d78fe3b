//! `revcheck conform` against a library with planted faults.
//!
//! Some faults crash or need a young process, so the library runs behind an adapter: this very test
//! binary. To try one by hand, with a name from [`Schedule`], or some from [`Fault`] with commas:
//!
//! ```text
//! revcheck conform -- target/debug/deps/suite-HASH -q --exact faulty::no_fault_no_finding serve=NAME
//! ```

mod fault;
mod library;
mod schedule;
mod view;

use std::process::{self, Command, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

use revcheck::Term;
use revcheck::conform::serve;
use serde_json::Value;

use self::fault::Fault;
use self::library::Planted;
use self::schedule::Schedule;
use crate::command::{Output, Scratch, repository};

/// Turns this process into an adapter if its command line says `serve=NAME`, which the test
/// harness takes for a filter that matches nothing.
fn serve_if_asked() {
    let Some(name) = env::args().find_map(|word| Some(word.strip_prefix("serve=")?.to_owned()))
    else {
        return;
    };
    let is_named =
        |fault: &Fault| name.split([' ', ',', '[', ']']).any(|it| it == format!("{fault:?}"));
    let faults: Vec<_> = Fault::ALL.iter().copied().filter(is_named).collect();
    let faultless = Schedule::ALL.into_iter().find(|schedule| format!("{schedule:?}") == name);
    let library =
        Planted::new(&faults, faults.first().map(|it| it.schedule()).or(faultless).unwrap());
    serve(library, io::stdin().lock(), io::stdout()).unwrap();
    process::exit(0);
}

/// `revcheck LINE -- ADAPTER`
fn revcheck(scratch: &Scratch, line: &str, name: impl std::fmt::Debug) -> Command {
    let mut command = scratch.command(line.split(' '));
    command.arg("--").arg(env::current_exe().unwrap());
    command.args(["-q", "--exact", "faulty::no_fault_no_finding", &format!("serve={name:?}")]);
    command
}

fn exits(mut command: Command, status: i32) -> Output {
    Output::from(command.output().unwrap()).exits(status)
}

fn faultless(cases: u32) {
    for schedule in Schedule::ALL {
        let line = format!("conform --seed 1 --timeout 20 --cases {cases} --json");
        let report = exits(revcheck(&Scratch::new(), &line, schedule), 0).json();
        assert_eq!(report["programs"], cases);
    }
}

/// So each finding below is due to its fault.
#[test]
fn no_fault_no_finding() {
    serve_if_asked();
    faultless(20);
}

#[test]
#[ignore = "long"]
fn no_fault_no_finding_in_larger_programs() {
    faultless(200);
}

#[test]
#[ignore = "long"]
fn the_planted_faults_show_on_the_programs_that_the_public_libraries_fail() {
    let cases = fs::read_to_string(repository("tests/cases/library-faults.jsonl")).unwrap();
    let scratch = Scratch::new();
    // One of these needs a count that differs between libraries, and the other luck.
    let elusive = [Fault::CacheKeyWraps, Fault::GlobalRevision];
    for (case, fault) in cases.lines().zip(Fault::ALL).filter(|(_, it)| !elusive.contains(it)) {
        let case: Value = case.parse().unwrap();
        scratch.write("case.rev", case["program"].as_str().unwrap());
        exits(revcheck(&scratch, "replay case.rev", fault), 1);
        exits(revcheck(&scratch, "replay case.rev", fault.schedule()), 0);
    }
}

/// Runs `conform` until it has saved a failure of this kind with at most `nodes` nodes.
///
/// The number of cases is the default one. Giving it lifts the limit on time, so that a busy
/// machine runs the same programs.
fn is_found(fault: Fault, kind: &str, nodes: usize) {
    let scratch = Scratch::new();
    let mut command = revcheck(&scratch, "conform --seed 1 --cases 10000 --out .", fault);
    command.stdout(fs::File::create(scratch.path("report")).unwrap()).stderr(Stdio::inherit());
    let mut conform = command.spawn().unwrap();
    let suits = |file: fs::DirEntry| {
        let name = file.file_name().into_string().unwrap();
        let named = name.starts_with(&format!("conform-{kind}-")) && !name.contains("unconfirmed");
        // A file is removed when a smaller failure replaces it.
        let text = fs::read_to_string(file.path()).ok().filter(|_| named);
        // Each form that a feature adds has the size of a standard one.
        let forms = [("[weighted]", "[max]"), ("join_result", "rjoin"), ("abandon", "rjoin")];
        let text = text.map(|text| forms.iter().fold(text, |text, (a, b)| text.replace(a, b)));
        text.is_some_and(|text| text.parse::<Term>().unwrap().size() <= nodes)
    };
    loop {
        let ended = conform.try_wait().unwrap().is_some();
        if fs::read_dir(scratch.path("")).unwrap().flatten().any(suits) {
            break;
        }
        assert!(!ended, "no {kind} of {nodes} nodes or fewer in:\n{}", scratch.read("report"));
        thread::sleep(Duration::from_millis(50));
    }
    conform.kill().unwrap();
    conform.wait().unwrap();
}

/// The violations of a run on a library with several faults, and its whole report.
fn violations(faults: &[Fault], flags: &str) -> (Vec<Value>, Value) {
    let line = format!("conform --seed 1 --json{flags}");
    let report = exits(revcheck(&Scratch::new(), &line, faults), 1).json();
    (report["violations"].as_array().unwrap().clone(), report)
}

#[test]
#[ignore = "long"]
fn three_unrelated_faults_are_each_shrunk_with_every_row_run() {
    let faults = [Fault::WalkHangs, Fault::MaxIsMin, Fault::NewLocationCrashes];
    let (found, report) = violations(&faults, " --cases 400");
    for kind in ["hang", "wrong-value", "crash"] {
        let is_small = |it: &Value| it["size"].as_u64().unwrap() <= 40;
        assert!(found.iter().any(|it| it["kind"] == kind && is_small(it)), "{report}");
    }
    let mut rows = report["features"].as_object().unwrap().values();
    assert!(rows.all(|row| row["status"] != "not-run"), "{report}");
}

#[test]
#[ignore = "long"]
fn faults_with_one_symptom_are_told_apart_and_get_no_untested_hint() {
    use Fault::{LastResultWins, MaxIsMin, NarrowDelta, ReadCountsAsWrite};
    let faults = [ReadCountsAsWrite, MaxIsMin, NarrowDelta, LastResultWins];
    let (found, report) = violations(&faults, " --cases 2500");
    for features in ["[]", r#"["max"]"#, r#"["cumulative"]"#, r#"["join-result"]"#] {
        let features: Value = features.parse().unwrap();
        assert!(found.iter().any(|it| it["features"] == features), "{features}: {report}");
    }
    assert!(found.iter().all(|it| it["fits"].as_array().unwrap().is_empty()), "{report}");
    assert!(report["notes"].as_array().unwrap().is_empty(), "{report}");
}

#[test]
fn the_first_program_of_a_merge_function_depends_on_it() {
    assert_eq!(violations(&[Fault::MaxIsMin], " --cases 5").0[0]["features"][0], "max");
}

macro_rules! found {
    ($($(#[$long:meta])? $test:ident: $fault:ident, $kind:literal, $nodes:expr;)+) => {$(
        #[test]
        $(#[$long])?
        fn $test() {
            is_found(Fault::$fault, $kind, $nodes);
        }
    )+};
}

// A bound above 30 is for a fault that needs a loop or a race, whose program stays large.
found! {
    a_crash_on_a_childs_location: NewLocationCrashes, "crash", 20;
    a_crash_on_a_dropped_handle: DroppedHandleCrashes, "crash", 20;
    a_failing_first_fork: FirstForkFails, "error", 20;
    #[ignore = "long"] a_cache_key_that_wraps: CacheKeyWraps, "wrong-value", 300;
    #[ignore = "long"] a_walk_that_hangs: WalkHangs, "hang", 20;
    #[ignore = "long"] a_collapse_that_loses_writes: CollapseLosesWrites, "wrong-value", 20;
    #[ignore = "long"] a_global_current_revision: GlobalRevision, "wrong-value", 300;
    a_merge_that_does_not_walk: MergeDoesNotWalk, "error", 20;
    #[ignore = "long"] a_current_revision_per_thread: RevisionPerThread, "wrong-value", 30;

    a_skipped_write_of_the_same_value: SameValueSkipped, "wrong-value", 25;
    a_read_that_counts_as_a_write: ReadCountsAsWrite, "wrong-value", 20;
    #[ignore = "long"] a_zero_taken_for_absent: ZeroIsAbsent, "wrong-value", 20;
    #[ignore = "long"] skipped_shared_segments: SharedSegmentsSkipped, "wrong-value", 25;
    #[ignore = "long"] a_merge_against_the_joiners_snapshot: JoinersSnapshot, "wrong-value", 25;
    #[ignore = "long"] an_unsigned_comparison: UnsignedComparison, "wrong-value", 25;
    #[ignore = "long"] a_narrow_delta: NarrowDelta, "wrong-value", 25;
    #[ignore = "long"] a_rounded_comparison: RoundedComparison, "wrong-value", 25;
    #[ignore = "long"] equal_changes_that_count_once: EqualChangesCountOnce, "wrong-value", 25;
    #[ignore = "long"] conflicts_that_overflow: ConflictsOverflow, "wrong-value", 280;
    #[ignore = "long"] a_write_set_that_overflows: WriteSetOverflows, "wrong-value", 230;
    #[ignore = "long"] siblings_that_share_ids: SiblingsShareIds, "wrong-value", 20;
    #[ignore = "long"] a_walk_that_gives_up: WalkGivesUp, "error", 80;
    #[ignore = "long"] slots_that_leak: SlotsLeak, "error", 100;
    #[ignore = "long"] a_join_that_checks_early: JoinChecksEarly, "join-not-refused", 20;
    a_max_that_is_min: MaxIsMin, "wrong-value", 25;
    swapped_arguments_of_a_merge: MergeArgumentsSwapped, "wrong-value", 25;
    #[ignore = "long"] the_wrong_revisions_result: LastResultWins, "wrong-value", 25;
    a_result_that_must_be_an_integer: ResultMustBeInteger, "error", 20;
    a_dropped_handle_as_result: HandleResultDropped, "error", 20;
    a_result_given_twice: ResultGivenTwice, "join-not-refused", 20;
    #[ignore = "long"] an_abandon_that_keeps_writes: AbandonKeepsWrites, "wrong-value", 25;
}
