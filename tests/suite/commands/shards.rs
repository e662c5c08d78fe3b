//! `--shard`, `--from` and `revcheck merge`.

use super::untimed;
use crate::command::{Scratch, repository};

/// Saves the shards of `campaign` as `1.json`, `2.json`, ….
fn sharded(campaign: &str, of: u64) -> Scratch {
    let scratch = Scratch::new();
    for index in 1..=of {
        let output = scratch.run(&format!("{campaign} --json --shard {index}/{of}"));
        scratch.write(&format!("{index}.json"), output.stdout);
    }
    scratch
}

#[test]
#[ignore = "long"]
fn merged_shards_are_one_run() {
    for campaign in [
        "check --seed 5 --cases 61",
        "check --seed 5 --cases 2",
        "check --exhaustive 4",
        "check --exhaustive 4 --max-states 2",
    ] {
        let scratch = sharded(campaign, 3);
        let whole = scratch.run(&format!("{campaign} --json"));
        let merged = scratch.run("merge 3.json 1.json 2.json --json").exits(whole.status);
        assert_eq!(untimed(merged.json()), untimed(whole.json()), "{campaign}");
    }
}

#[test]
fn the_first_violation_of_merged_shards_is_that_of_one_run() {
    let campaign = "check --seed 2 --fork-fresh stores";
    let scratch = sharded(campaign, 2);
    let whole = scratch.run(&format!("{campaign} --json")).exits(1).json();
    let merged = scratch.run("merge 2.json 1.json --json").exits(1).json();
    assert_eq!(merged["violations"][0], whole["violations"][0]);
    assert!(scratch.run("merge 1.json 2.json").stdout.contains("#! fork-fresh: stores"));
}

#[test]
fn missing_repeated_and_mismatched_shards_are_refused() {
    let campaign = "check --seed 5 --cases 9";
    let scratch = sharded(campaign, 3);
    scratch.run("merge 1.json 3.json").refuses("shard 2/3 is missing");
    scratch.run("merge 1.json").refuses("2 shards are missing");
    scratch.run("merge 1.json 2.json 2.json 3.json").refuses("shard 2/3 is repeated");
    for (other, words) in [
        ("check --seed 6 --cases 9 --shard 3/3", "it has seed 6, but 1.json has seed 5"),
        ("check --seed 5 --cases 8 --shard 3/3", "it has 8 cases"),
        ("check --seed 5 --cases 9 --shard 3/4", "it has 4 shards"),
        ("check --seed 5 --cases 9 --shard 3/3 --core", "it has --core true"),
        ("check --seed 5 --cases 9 --shard 3/3 --size 9", "it has --size 9"),
        ("check --seed 5 --cases 9 --shard 3/3 --conflict always", "it has --conflict always"),
        ("check --seed 5 --cases 9 --shard 3/3 --oracle determinacy", "the oracles determinacy"),
        ("check --seed 5 --cases 9 --shard 3/3 --from 4", "cases 0 to 3 of shard 3/3 are missing"),
        ("check --exhaustive 2 --shard 3/3", "it has exhaustive cases"),
        ("list", "this is not a whole report"),
    ] {
        scratch.write("other.json", scratch.run(&format!("{other} --json")).stdout);
        scratch.run("merge 1.json 2.json other.json").refuses(words);
    }
    let whole = scratch.read("3.json");
    scratch.write("cut.json", &whole[..whole.len() / 2]);
    scratch.run("merge 1.json 2.json cut.json").refuses("cut.json: this is not a whole report");
    scratch.write("new.json", whole.replacen("\"format\":1", "\"format\":2", 1));
    scratch.run("merge 1.json 2.json new.json").refuses("format version 2 is newer");
    for (from, to) in [
        ("\"violated\":0", "\"violated\":1"),
        ("\"programs\":3", "\"programs\":2"),
        ("\"seconds\":", "\"seconds\":-"),
    ] {
        scratch.write("edited.json", whole.replacen(from, to, 1));
        scratch
            .run("merge 1.json 2.json edited.json")
            .refuses("edited.json: its counts do not agree");
    }
}

#[test]
fn a_part_says_that_it_is_one() {
    let text = Scratch::new().run("check --exhaustive 3 --shard 2/3 --from 100").exits(0).stdout;
    assert!(text.ends_with(" s, as shard 2/3, from case 100\n"), "{text}");
}

#[test]
fn shards_that_ended_at_different_cases_cannot_be_continued_as_one() {
    let scratch = sharded("check --seed 5 --cases 4", 2);
    scratch.write(
        "2.json",
        scratch.run("check --seed 5 --cases 4 --shard 2/2 --time 0 --json").stdout,
    );
    scratch.write("merged.json", scratch.run("merge 1.json 2.json --json").stdout);
    scratch.write("rest.json", scratch.run("check --seed 5 --cases 4 --from 1 --json").stdout);
    scratch.run("merge merged.json rest.json").refuses("merged.json");
}

#[test]
fn a_stopped_shard_keeps_the_merge_from_passing() {
    let scratch = sharded("check --exhaustive 3", 2);
    let stopped = scratch.run("check --exhaustive 3 --shard 2/2 --time 0 --json").exits(3);
    scratch.write("stopped.json", stopped.stdout);
    scratch.run("merge 1.json stopped.json").exits(3);
    let rest = scratch.run("check --exhaustive 3 --shard 2/2 --from 1 --json").exits(0);
    scratch.write("rest.json", rest.stdout);
    assert_eq!(scratch.run("merge 1.json stopped.json rest.json --json").json()["programs"], 122);
}

#[test]
fn the_samples_of_each_format_version_still_merge() {
    let scratch = Scratch::new();
    let samples = ["report-1-a.json", "report-1-b.json"];
    let samples = samples.map(|name| repository("tests/formats").join(name));
    let output = scratch.command(["merge", "--json"]).args(&samples).output().unwrap();
    let merged = crate::command::Output::from(output).exits(0).json();
    let read = |path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let [a, b]: [serde_json::Value; 2] = samples.map(read);
    for field in ["/programs", "/states", "/step_pairs", "/oracles/determinacy/checked"] {
        let [a, b, sum] = [&a, &b, &merged].map(|r| r.pointer(field).unwrap().as_u64().unwrap());
        assert!(a > 0 && a + b == sum, "{field}");
    }
}
