use std::sync::Arc;

use revcheck_harness::Choices;

use super::judge::{Judge, LAWS, Left};
use super::kind::Kind;
use super::rows::Row;
use super::sample::Sample;
use super::triple::Triple;
use super::{blocks, diff, draw, rows, words};
use crate::targets::driver::Ending;

/// In these tests `/` ends a line.
fn text(lines: &str) -> String {
    lines.split_terminator('/').map(|line| format!("{line}\n")).collect()
}

/// A triple whose edits are not known, or else are those that a diff sees.
fn triple(name: &str, versions: [&str; 3], is_known: bool) -> Triple {
    let texts = versions.map(text);
    let kind = Arc::new(Kind::new(name, &texts.clone().map(Vec::from), None));
    Triple::stored(&kind, texts.clone(), is_known.then(|| rows::align(&texts)).as_ref())
}

/// The law that `ending` breaks and how, as in `intent lost`, or else nothing.
fn broken(triple: &Triple, picks_a_side: bool, ending: Ending) -> String {
    let verdict = Judge { laws: LAWS.into(), picks_a_side }.judge(triple, &ending);
    verdict.breach.map(|it| format!("{} {}", it.law, it.kind)).unwrap_or_default()
}

fn clean(lines: &str) -> Ending {
    Ending::Clean(text(lines).into())
}

fn conflict(lines: &str) -> Ending {
    Ending::Conflict(Some(text(lines).into()))
}

#[test]
fn intent_fires_on_each_way_to_mishandle_a_word() {
    let versions = ["k a/k b/k c/k d", "k a/k new/k b/k c/k d", "k a/k b/k c"];
    for (result, if_unknown, if_known) in [
        ("k a/k new/k b/k c", "", ""),
        ("'k' \"c\",/  k b/k new k a", "", ""),
        ("k a/k b/k c", "intent lost", "intent lost"),
        ("k a/k new/k b/k c/k d", "intent revived", "intent revived"),
        ("k a/k new/k b/k c/other", "intent invented", "intent invented"),
        ("k a/k new/k c", "intent dropped", "intent dropped"),
        ("k a/new/k b/k c", "", "intent dropped"),
        ("k a/k new/k b/k b/k c", "", "intent doubled"),
        ("k a/<<<<<<< ours/k new/=======/>>>>>>> theirs/k b/k c", "valid markers", "valid markers"),
    ] {
        for (is_known, expected) in [(false, if_unknown), (true, if_known)] {
            let triple = triple("f.txt", versions, is_known);
            assert_eq!(broken(&triple, false, clean(result)), expected, "{result} {is_known}");
        }
    }
}

#[test]
fn what_both_sides_added_may_count_once_or_twice() {
    let triple = triple("f.txt", ["a/b/c", "x/a/b/c/m", "x/a/b/t/c"], true);
    assert_eq!(broken(&triple, false, clean("x/a/b/t/c/m")), "");
    assert_eq!(broken(&triple, false, clean("x/x/a/b/t/c/m")), "");
    assert_eq!(broken(&triple, false, clean("x/x/x/a/b/t/c/m")), "intent doubled");
}

#[test]
fn a_driver_that_picks_a_side_must_keep_one_and_all_that_is_elsewhere() {
    let triple = triple("f.txt", ["one/b/c", "two/b/c", "three/b/c/far"], false);
    assert_eq!(broken(&triple, false, clean("two/b/c/far")), "intent lost");
    assert_eq!(broken(&triple, true, clean("two/b/c/far")), "");
    assert_eq!(broken(&triple, true, clean("three/b/c/far")), "");
    assert_eq!(broken(&triple, true, clean("one/b/c/far")), "intent lost");
    assert_eq!(broken(&triple, true, clean("two/b/c")), "intent lost");
}

#[test]
fn a_result_must_be_well_formed_only_if_both_edits_applied_are() {
    let base = r#"{/"a": 1,/"b": 2/}"#;
    let mine = r#"{/"m": 3,/"a": 1,/"b": 2/}"#;
    let apart = triple("f.json", [base, mine, r#"{/"a": 1/}"#], false);
    assert_eq!(broken(&apart, false, clean(r#"{/"m": 3,/"a": 1/}"#)), "");
    assert_eq!(broken(&apart, false, clean(r#"{/"m": 3,/"a": 1,/}"#)), "valid malformed");
    let same_key = triple("f.json", [base, mine, r#"{/"a": 1,/"m": 4,/"b": 2/}"#], false);
    assert_eq!(broken(&same_key, false, clean(r#"{/"m": 3,/"a": 1,/"m": 4,/"b": 2/}"#)), "");
}

#[test]
fn a_key_that_both_sides_added_may_be_doubled_only_if_a_diff_can_see_it_in_two_places() {
    let both = |pattern: &str| {
        let versions: Vec<usize> = (0..3).filter(|&at| pattern.as_bytes()[at] != b'-').collect();
        Row::of("", &versions)
    };
    let kind = Arc::new(Kind::new("f.json", &[], None));
    let texts = [r#"{/"a": [/]/}"#, r#"{/"k": [/]/}"#, r#"{/"a": [/],/"k": [/]/}"#].map(text);
    let edits = Vec::from_iter("bmt b-t b-t -mt -mt bmt".split(' ').map(both));
    let seems_renamed = Triple::stored(&kind, texts, Some(&edits));
    assert_eq!(broken(&seems_renamed, false, clean(r#"{/"k": [/],/"k": [/]/}"#)), "");
    let versions =
        [r#"{/"a": 1,/"b": 2/}"#, r#"{/"k": 0,/"a": 1,/"b": 2/}"#, r#"{/"k": 0,/"a": 1,/"b": 3/}"#];
    let doubled = clean(r#"{/"k": 0,/"k": 0,/"a": 1,/"b": 3/}"#);
    assert_eq!(broken(&triple("f.json", versions, true), false, doubled), "valid malformed");
}

#[test]
fn a_conflict_must_keep_each_side_and_what_nobody_touched() {
    let versions = ["a/b/c", "a/m/c", "a/t/c"];
    let known = triple("f.txt", versions, true);
    for (result, expected) in [
        ("a/<<<<<<< A/m/=======/t/>>>>>>> B/c", ""),
        ("a/<<<<<<< A/m/||||||| O/b/=======/t/>>>>>>> B/c", ""),
        ("a/<<<<<<< A/t/=======/m/>>>>>>> B/c", "conflict lost"),
        ("a/<<<<<<< A/m/c/=======/t/>>>>>>> B", "conflict dropped"),
        ("", "conflict emptied"),
    ] {
        assert_eq!(broken(&known, false, conflict(result)), expected, "{result}");
    }
    let unknown = triple("f.txt", versions, false);
    assert_eq!(broken(&unknown, false, conflict("a/<<<<<<< A/m/c/=======/t/>>>>>>> B")), "");
    let judge = Judge { laws: LAWS.into(), picks_a_side: false };
    assert_eq!(judge.judge(&known, &conflict("a/((m|t))/c")).left, Left::OtherMarkers);
    assert_eq!(judge.judge(&known, &conflict("a/m/c")).left, Left::Unchanged);
}

#[test]
fn a_block_that_both_sides_moved_may_not_be_doubled() {
    let moved = |versions: &[usize]| Row { moved: true, ..Row::of("", versions) };
    let kept = || Row::of("", &[0, 1, 2]);
    let edits = vec![moved(&[1]), kept(), moved(&[0]), kept(), moved(&[2])];
    let kind = Arc::new(Kind::new("f", &[], None));
    let triple = Triple::stored(&kind, ["a/x/b", "x/a/b", "a/b/x"].map(text), Some(&edits));
    assert_eq!(broken(&triple, false, clean("x/a/b")), "");
    assert_eq!(broken(&triple, false, clean("x/a/b/x")), "intent doubled");
}

#[test]
fn a_side_picked_hunk_by_hunk_may_keep_half_of_an_edit() {
    let triple = triple("f.json", ["[/[/1/]/]", "[/[/7,/1/]/]", "[/1/]"], true);
    assert_eq!(broken(&triple, false, clean("[/[/7,/1/]")), "valid malformed");
    assert_eq!(broken(&triple, true, clean("[/[/7,/1/]")), "");
}

#[test]
fn a_pair_of_edits_that_a_diff_would_take_for_a_move_is_seen() {
    let rows = |between: &str| {
        let mut rows = vec![Row::of("]", &[0, 2])];
        rows.extend(between.split(' ').map(|line| Row::of(line, &[0, 1, 2])));
        rows.extend(["a", "]"].map(|line| Row::of(line, &[1])));
        rows
    };
    assert!(rows::seems_to_move(&rows("b"), 1) && rows::seems_to_move(&rows("a b"), 1));
    assert!(!rows::seems_to_move(&rows("b c"), 1));
}

#[test]
fn an_escape_counts_as_its_character() {
    let mut all = Vec::new();
    words::each(r#"C:\temp "caf\u00e9\nnext" Tom &amp; n&#233;e"#, |it| all.push(it.to_owned()));
    assert_eq!(all, ["C", "temp", "café", "next", "Tom", "née"]);
}

#[test]
fn a_block_has_what_is_under_it_and_its_closing_line() {
    let lines: Vec<&str> =
        "if a {/  b//  c/} else {/  d/}/key:/- item/  more/end:".split('/').collect();
    let blocks = blocks::blocks(&lines).into_iter().map(|block| block.lines);
    assert_eq!(blocks.collect::<Vec<_>>(), [0..7, 1..2, 3..4, 5..6, 7..10, 8..10, 9..10, 10..11]);
}

#[cfg(feature = "formats")]
#[test]
fn each_parser_refuses_a_doubled_key_and_broken_syntax() {
    for (name, good, bad) in [
        ("f.json", r#"{"a": {"a": 1}}"#, [r#"{"a": 1, "a": 1}"#, "[1,]"]),
        ("F.YML", "a: [a, a]\nb:\n  a: a\n---\na: 1", ["a: {b: 1}\nc: [d]\na: 2", "a: [1"]),
        ("f.toml", "a = 1\n[b]\na = 1", ["a = 1\na = 2", "a ="]),
        ("f.xml", "<!DOCTYPE a><a b='1'/>", ["<a b='1' b='2'/>", "<a><b></a>"]),
        ("f.csv", "id;v,w\n1;\"a\nb\"\n2;c", ["1;a\nid;v,w", "id;v,w\n1;\"a"]),
        ("f.tsv", "\u{feff}id\tv\r\n1\ta\r\n", ["id\tv\n1\ta\tb", ""]),
    ] {
        let kind = Kind::new(name, &[good.into()], None);
        assert_eq!(kind.check(good), Ok(()), "{name}");
        bad.iter().for_each(|text| assert!(kind.check(text).is_err(), "{name}: {text}"));
    }
}

fn sample(name: &str, text: &str) -> Sample {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Sample::open(&folder.path().join(name), name, None, 1).unwrap()
}

fn drawn(sample: &Sample, count: u64) -> Vec<Triple> {
    (0..count)
        .filter_map(|index| draw::triple(sample, true, &mut Choices::seeded(1, index)))
        .collect()
}

#[test]
fn a_sample_is_edited_as_it_was_saved() {
    let plain = include_str!("../../tests/samples/package.json");
    let windows = format!("\u{feff}{}", plain.trim_end().replace('\n', "\r\n").replace("  ", "\t"));
    let triples = drawn(&sample("p.json", &windows), 100);
    assert!(triples.iter().filter(|triple| triple.texts[0] == windows).count() > 70);
    for text in triples.iter().flat_map(|triple| &triple.texts[1..]) {
        serde_json::from_str::<serde_json::Value>(text.strip_prefix('\u{feff}').unwrap()).unwrap();
    }
    for feature in 0..super::triple::FEATURES.len() {
        assert!(triples.iter().any(|triple| triple.features()[feature]), "{feature}");
    }
}

#[test]
fn a_large_sample_is_tested_in_small_valid_excerpts_from_all_over_it() {
    let entry = |n| (format!("key{n}"), serde_json::json!({"list": [n, "x"]}));
    let whole = serde_json::json!({"all": (0..150).map(entry).collect::<serde_json::Map<_, _>>()});
    let triples = drawn(&sample("p.json", &format!("{whole:#}")), 60);
    assert!(triples.len() > 40 && triples.iter().all(|it| it.texts[0].lines().count() < 70));
    let has = |key: &str| triples.iter().any(|triple| triple.texts[0].contains(key));
    assert!(has("key1") && has("key7") && has("key14"));
}

#[test]
fn a_diff_shows_the_changes_even_far_into_a_long_line() {
    assert_eq!(diff::show(&text("a/b/c"), &text("a/x/c")), "  a\n- b\n+ x\n  c");
    let long = |word| format!("{} {word} \u{1b}{}\n", "x".repeat(500), "y".repeat(500));
    let shown = diff::show(&long("old"), &long("new"));
    assert!(shown.contains("old") && shown.contains("new") && !shown.contains('\u{1b}'), "{shown}");
    assert!(shown.lines().all(|line| line.chars().count() < 110));
}
