//! `revcheck check` on generated cases, on files and exhaustively.

use serde_json::json;

use super::{RACE, untimed};
use crate::command::{Scratch, without_times};

#[test]
fn a_campaign_prints_its_seed_first_and_the_seed_repeats_it() {
    let scratch = Scratch::new();
    let first = scratch.run("check --cases 20").exits(0).stdout;
    let seed = first.lines().next().unwrap().strip_prefix("seed ").unwrap();
    let again = scratch.run(&format!("check --cases 20 --seed {seed}")).exits(0).stdout;
    assert_eq!(without_times(&first), without_times(&again));
    for part in ["strong-local-confluence", "outcomes:", "\npass: no violation in 20 programs"] {
        assert!(first.contains(part), "{first}");
    }
    assert!(!scratch.path("revcheck-failures").exists());
}

#[test]
#[ignore = "long"]
fn every_default_oracle_checks_something() {
    let report = Scratch::new().run("check --seed 1 --cases 300 --json").exits(0).json();
    assert_eq!((&report["verdict"], &report["violations"]), (&json!("pass"), &json!([])));
    assert_eq!((&report["seed"], &report["programs"]), (&json!(1), &json!(300)));
    assert_eq!(report["rule_pairs"]["of"], 45);
    for (name, counts) in report["oracles"].as_object().unwrap() {
        assert!(counts["checked"].as_u64().unwrap() > 0, "{name}");
    }
}

#[test]
#[ignore = "long"]
fn twenty_thousand_cases_hold_and_meet_every_pair_of_rules() {
    let report = Scratch::new().run("check --seed 1 --cases 20000 --json").exits(0).json();
    assert_eq!(report["rule_pairs"]["covered"], 45);
    assert!(report["step_pairs"].as_u64().unwrap() >= 20 * 20_000);
}

#[test]
#[ignore = "long"]
fn threads_change_no_count_and_no_failure() {
    let scratch = Scratch::new();
    scratch.write("p.rev", include_str!("../../../benches/programs/workers-3.rev"));
    for line in [
        "check --seed 3 --cases 100",
        "check --seed 3 --fork-fresh stores --oracle determinacy",
        "check --exhaustive 5 --oracle determinacy",
        "check p.rev --oracle subsumption,determinacy",
    ] {
        let with = |jobs| untimed(scratch.run(&format!("{line} --json --jobs {jobs}")).json());
        assert_eq!(with(1), with(5), "{line}");
    }
}

#[test]
fn a_file_is_checked_on_every_state() {
    let scratch = Scratch::new();
    scratch.write("p.rev", include_str!("../../../benches/programs/workers-3.rev"));
    let report = scratch.run("check p.rev --oracle subsumption --json").exits(0).json();
    assert_eq!(report["states"], 1_320);
    assert_eq!(report["oracles"]["subsumption"]["checked"], 1_320);
}

#[test]
fn step_pairs_are_unordered_and_of_two_revisions() {
    // After the fork each side has one step left, so exactly one state has a pair.
    let program = r"(\x. x) (rfork (true ? unit : unit))";
    let report = Scratch::new().feed("check - --json", program).exits(0).json();
    assert_eq!((&report["states"], &report["step_pairs"]), (&json!(5), &json!(1)));
    assert_eq!(report["rule_pairs"]["covered"], 1);
    assert_eq!(report["rule_pairs"]["counts"]["apply/if-true"], 1);
}

#[test]
fn a_pass_reads_as_tables() {
    let program = include_str!("../../../examples/fork-counterexample.rev");
    let line = "check - --oracle subsumption,strong-local-confluence,determinacy";
    insta::assert_snapshot!(without_times(&Scratch::new().feed(line, program).exits(0).stdout));
}

#[test]
fn a_violation_shows_the_program_the_schedules_and_the_states() {
    let scratch = Scratch::new();
    let line = "check - --fork-fresh stores --oracle determinacy --no-shrink";
    let text = without_times(&scratch.feed(line, RACE).exits(1).stdout);
    let file = text.lines().find_map(|line| line.strip_prefix("failure file: ")).unwrap();
    insta::assert_snapshot!("counterexample", text.replace(file, "FILE"));
}

#[test]
fn a_failure_is_saved_before_and_after_shrinking() {
    let scratch = Scratch::new();
    let line = "check --seed 1 --fork-fresh stores --oracle determinacy --out 'a folder' --json";
    let violation = scratch.run(line).exits(1).json()["violations"][0].clone();
    assert_eq!(violation["oracle"], "determinacy");
    assert!(violation["file"].as_str().unwrap().starts_with("a folder"));

    // A replay of the whole folder would count the two files as one counterexample.
    let size = |file: std::io::Result<std::fs::DirEntry>| {
        let replayed =
            scratch.feed("replay - --json", std::fs::read(file.unwrap().path()).unwrap());
        replayed.exits(1).json()["violations"][0]["size"].as_u64().unwrap()
    };
    let mut sizes: Vec<u64> = scratch.path("a folder").read_dir().unwrap().map(size).collect();
    sizes.sort_unstable();
    assert!(sizes.len() == 2 && sizes[0] == violation["size"] && sizes[0] < sizes[1], "{sizes:?}");
}

#[test]
fn a_failure_in_one_file_does_not_hide_the_next() {
    let scratch = Scratch::new();
    scratch.write("a.rev", RACE).write("b.rev", "unit").write("c.rev", format!("1; {RACE}"));
    let report = scratch.run("check a.rev b.rev c.rev --fork-fresh stores --json").exits(1).json();
    assert_eq!(report["violations"].as_array().unwrap().len(), 2);
    assert_eq!(report["programs"], 3);
}

#[test]
fn exhaustive_search_counts_every_program() {
    for (nodes, programs) in [(1, 3), (2, 19), (3, 122), (4, 895)] {
        let line = format!("check --exhaustive {nodes} --json");
        assert_eq!(Scratch::new().run(&line).exits(0).json()["programs"], programs);
    }
}

#[test]
fn checking_nothing_is_no_pass() {
    let scratch = Scratch::new();
    for line in ["check --cases 0", "check --time 0", "check - --oracle strong-local-confluence"] {
        let report = scratch.feed(&format!("{line} --json"), "unit").exits(3).json();
        assert_eq!(report["verdict"], "inconclusive", "{line}");
    }
}

#[test]
fn a_program_that_hits_a_limit_is_shown_and_is_no_pass() {
    let scratch = Scratch::new();
    scratch.write("p.rev", include_str!("../../../examples/four-revisions.rev"));
    let text = scratch.run("check p.rev --max-states 5").exits(3).stdout;
    assert!(text.contains("not fully checked (the limit of 5 states)"), "{text}");
    let report = scratch.run("check --exhaustive 4 --max-states 2 --json").exits(3).json();
    assert!(report["inconclusive"].as_u64().unwrap() > 0);
    assert!(report["inconclusive_programs"][0]["program"].is_string());
}

#[test]
fn a_campaign_that_ends_at_its_time_has_held() {
    assert_eq!(
        Scratch::new().run("check --time 1 --size 5 --json").exits(0).json()["verdict"],
        "pass"
    );
}

#[test]
fn a_flag_that_cannot_apply_is_refused() {
    let scratch = Scratch::new();
    scratch.write("p.rev", "unit");
    for (line, words) in [
        ("check p.rev --cases 5", "cannot be used with"),
        ("check p.rev --shard 1/2", "cannot be used with"),
        ("check p.rev --core", "cannot be used with"),
        ("check --exhaustive 3 --generator typed", "cannot be used with"),
        ("check --max-states 5", "given and exhaustive programs only"),
        ("check --shard 1/2", "give one with --seed"),
        ("check --seed 1 --shard 0/2", "shards count from 1 to 2"),
        ("check --seed 1 --shard 3/2", "shards count from 1 to 2"),
        ("check --exhaustive 1000", "goes up to"),
        ("check --size 1000000000", "goes up to"),
        ("check --oracle determinacy,mimicking --skip determinacy", "both --oracle and --skip"),
        ("mutants --oracle reference --skip reference", "both --oracle and --skip"),
        ("check --jobs 0", "at least 1"),
        ("check --cases many", "a whole number"),
        ("check --time NaN", "a number of seconds"),
        ("check --oracle determinancy", "did you mean `determinacy`?"),
        ("check --mutant nothing-like-it", "there is no mutant `nothing-like-it`"),
        ("check --conflict sometimes", "possible values: written"),
        ("run p.rev --schedule round-robin --seed 1", "--seed cannot apply"),
        ("list --fork-fresh stores", "unexpected argument"),
    ] {
        scratch.run(line).refuses(words);
    }
}
