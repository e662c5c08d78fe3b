//! For each law, a written history on which it fires, and one in which a lawful difference passes.

use revcheck_laws::{History, Law, Laws};

use super::laws;
use super::log::twist::*;

/// In `text`, `;` separates lines.
fn history(text: &str) -> History {
    text.replace("; ", "\n").parse().unwrap()
}

#[track_caller]
fn passes(laws: Laws, text: &str) {
    let found = laws.tester().unwrap().check(&history(text)).unwrap();
    assert_eq!(found.map(|it| it.to_string()), None, "{text}");
}

/// `text` passes on the plain type, but with `laws` it breaks `law`, and a message has `words`.
#[track_caller]
fn fires(twisted: Laws, law: Law, text: &str, words: &str) {
    passes(laws::<NONE>(), text);
    let finding = twisted.only([law]).tester().unwrap().check(&history(text)).unwrap().expect(text);
    assert!(finding.law() == law && finding.message().contains(words), "{finding}");
}

#[test]
fn an_undo_restores_the_value_unless_the_change_had_no_effect() {
    let twice = "data counter; r0 add 1; r0 add 2; r0 undo; r0 redo";
    fires(laws::<UNDO_TAKES_THE_OLDEST>(), Law::Undo, twice, "undoing `add");
    passes(
        laws::<IDLE_CHANGES_ARE_NO_UNDO_STEP>(),
        "data counter; r0 add 1; r0 add 0; r0 undo; r0 undo",
    );
}

#[test]
fn an_undo_leaves_the_changes_of_others_alone() {
    let text = |data, mine, theirs| {
        format!("data {data}; r0 fork r1; r0 {mine}; r1 {theirs} as m1; r0 deliver m1; r0 undo")
    };
    let twisted = laws::<UNDO_TAKES_A_PEERS_CHANGE>;
    fires(twisted(), Law::Undo, &text("counter", "add 1", "add 2"), "should give");
    fires(
        twisted(),
        Law::Intent,
        &text("map", r#"set "a" 1"#, r#"set "b" 2"#),
        "is missing after the undo",
    );
    fires(
        twisted(),
        Law::Intent,
        &text("list", r#"insert 0 "a""#, r#"insert 0 "b""#),
        "is missing after the undo",
    );
}

#[test]
fn a_checkout_gives_the_value_that_was_read_then() {
    let text = "data counter; r0 version as v1; r0 add 1; r0 checkout v1";
    fires(
        laws::<CHECKOUT_GIVES_THE_PRESENT>(),
        Law::Versions,
        text,
        "r0 held 0 at v1, but `r0 checkout v1` gives 1",
    );
}

#[test]
fn a_diff_may_lead_backwards() {
    let text = "data counter; r0 version as v1; r0 add 1; r0 version as v2; r0 patch";
    fires(
        laws::<PATCH_ONLY_ADDS>(),
        Law::Diffs,
        &format!("{text} v2 v1"),
        "`r0 patch v3 v1` gives 1",
    );
    passes(laws::<PATCH_ONLY_ADDS>(), &format!("{text} v1 v2"));
    let merge = "data counter; r0 fork r1; r0 add 1; r1 add 2; r0 join r1";
    fires(laws::<PATCH_ONLY_ADDS>(), Law::Diffs, merge, "diff from where r0 was to where r1 was");
}

#[test]
fn a_view_equals_the_value_once_no_message_is_missing() {
    let text = "data counter; r0 fork r1; r1 add 1 as m1; r1 add 2 as m2; r0 deliver m2";
    passes(laws::<VIEW_MISSES_MESSAGES>(), text);
    fires(
        laws::<VIEW_MISSES_MESSAGES>(),
        Law::Views,
        &format!("{text}; r0 deliver m1"),
        "its view \"events\" shows 0",
    );
}

#[test]
fn runs_may_be_split_anywhere_in_a_read_a_view_a_checkout_and_a_patch() {
    let steps = r#"r0 version as v1; r0 mark 0 2 "bold" true; r0 version as v2; r0 checkout v1; r0 patch v1 v2"#;
    passes(laws::<NONE>(), &format!(r#"data rich; start [{{"insert": "abc"}}]; {steps}"#));
}

#[test]
fn a_message_that_came_early_counts_once_nothing_is_missing() {
    let early =
        "data counter; r0 fork r1; r1 add 1 as m1; r1 fork r2; r1 add 2 as m2; r0 deliver m2";
    passes(laws::<EARLY_MESSAGES_ARE_DROPPED>(), early);
    fires(
        laws::<EARLY_MESSAGES_ARE_DROPPED>(),
        Law::Intent,
        &format!("{early}; r0 deliver m1"),
        "after the delivery",
    );
    fires(
        laws::<A_PULL_WAKES_NO_MESSAGE>(),
        Law::Intent,
        &format!("{early}; r0 pull r2"),
        "should hold",
    );
    // A copy may have lost the message that waited.
    passes(laws::<NONE>(), &format!("{early}; r0 reload; r0 deliver m1"));
}

#[test]
fn a_transaction_is_one_message() {
    let text = r#"data map; r0 fork r1; r1 set "a" 1, set "b" 2 as m1; r0 deliver m1"#;
    fires(
        laws::<A_MESSAGE_HAS_ONE_OPERATION>(),
        Law::Convergence,
        text,
        "when it had seen the same operations",
    );
}

#[test]
fn a_resumed_actor_goes_on_where_it_was() {
    let text = r#"data map; r0 set "a" 1; r0 set "a" 2; r0 reload same actor; r0 set "a" 3"#;
    fires(laws::<RESUME_FORGETS_THE_CLOCK>(), Law::Sequential, text, "should turn");
}

#[test]
fn a_move_is_kept_unless_another_contends_with_it() {
    let text = r#"data list; start ["a", "b", "c"]; r0 fork r1; r1 move 0 2 as m1"#;
    fires(
        laws::<MOVES_OF_PEERS_ARE_IGNORED>(),
        Law::Intent,
        &format!("{text}; r0 deliver m1"),
        "came before",
    );
    passes(
        laws::<MOVES_OF_PEERS_ARE_IGNORED>().only([Law::Intent]),
        &format!("{text}; r0 move 0 1; r0 deliver m1"),
    );
}

#[test]
fn a_mark_is_kept_and_may_grow() {
    let text = r#"data rich; start [{"insert": "ab"}]; r0 fork r1; r1 mark 0 1 "bold" true as m1; r0 deliver m1"#;
    fires(
        laws::<MARKS_OF_PEERS_ARE_IGNORED>(),
        Law::Intent,
        text,
        "but has no bold after the delivery",
    );
    passes(
        laws::<MARKS_GROW>(),
        &format!(r#"{text}; r0 insert 1 "c"; r1 insert 1 "d"; r0 join r1"#),
    );
}

#[test]
fn an_insertion_may_take_the_marks_of_a_concurrent_one_only_in_the_same_gap() {
    let text =
        r#"data rich; start [{"insert": "az"}]; r0 fork r1; r0 insert 2 "b", mark 2 3 "bold" true"#;
    let twisted = laws::<CONCURRENT_INSERTS_SHARE_MARKS>;
    // The other character may be a second "a", or be gone by the time of the join.
    for typing in [r#"insert @ "c""#, r#"insert @ "a""#, r#"insert @ "c"; r1 delete @"#] {
        let history = |at| format!("{text}; r1 {}; r0 join r1", typing.replace('@', at));
        passes(twisted().only([Law::Intent]), &history("2"));
        fires(twisted(), Law::Intent, &history("0"), "has no bold");
    }
}

#[test]
fn marks_may_differ_until_further_exchange_but_not_for_good() {
    let text = r#"data rich; start [{"insert": "a"}]; r0 fork r1; r0 mark 0 1 "link" "x"; r1 mark 0 1 "link" "y"; r0 join r1"#;
    fires(
        laws::<OWN_MARKS_WIN>(),
        Law::Convergence,
        text,
        "the difference lasts after two more rounds",
    );
    passes(laws::<OWN_MARKS_WIN_UNTIL_THE_NEXT_MERGE>(), text);
}

#[test]
fn marks_that_differ_after_the_same_messages_are_left_to_convergence() {
    let marks = r#"r0 mark 0 1 "link" "x" as m1; r1 mark 0 1 "link" "y" as m2"#;
    let merge = r#"r0 join r1; r0 insert 1 "b" as m3"#;
    let text = format!(
        r#"data rich; start [{{"insert": "a"}}]; r0 fork r1; r0 fork r2; {marks}; {merge}; r2 deliver m1; r2 deliver m2; r2 deliver m3; r0 join r2"#
    );
    passes(laws::<OWN_MARKS_WIN>().only([Law::Idle]), &text);
    fires(laws::<OWN_MARKS_WIN>(), Law::Convergence, &text, "the difference lasts");
}

#[test]
fn indices_count_in_the_declared_unit() {
    let text = r#"data text; unit utf-8; start "🦀ab"; r0 insert 4 "é日"; r0 delete 6 4"#;
    fires(laws::<COUNTS_CHARACTERS>(), Law::Sequential, text, "should turn");
    let other = laws::<NONE>().tester().unwrap().check(&history(&text.replace("utf-8", "utf-16")));
    assert!(other.unwrap_err().to_string().contains("declares the unit `utf-16`"));
}

#[test]
fn the_time_of_a_change_follows_all_that_it_has_seen() {
    let steps = r#"r0 fork r1; r1 set "a" 1; r1 set "a" 2; r0 set "a" 3; r0 join r1; r0 set "a" 4"#;
    passes(laws::<ORDERS_BY_TIME>(), &format!("data map; {steps}"));
}
