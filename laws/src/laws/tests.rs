//! What the laws accept and say on single histories. The tests that plant bugs in whole libraries
//! need generated histories, and are in the workspace's `tests/suite/histories`.

use crate::history::{Features, History, Value};

use super::*;

fn features(names: &[&str]) -> Features {
    let mut features = Features { stateless: true, ..Features::default() };
    assert!(names.iter().all(|name| features.declare(name)));
    features
}

/// Judges `text` on a merge that always gives `answer`.
fn judge(text: &str, features: Features, answer: Answer) -> (Run, Counts) {
    let (history, mut counts) = (History::parse(text).unwrap(), Counts::default());
    let mut subject = Merging::new(|_: &Value, _: &Value, _: &Value| answer.clone());
    (Judge::new(features).check(&history, &mut subject, &mut counts), counts)
}

/// One fork and one join, with the operations of `mine` and `theirs` between them.
fn round(data: &str, start: &str, mine: &[&str], theirs: &[&str]) -> String {
    let lines =
        |rev, ops: &[&str]| ops.iter().map(|op| format!("r{rev} {op}\n")).collect::<String>();
    format!(
        "data {data}\nstart {start}\nr0 fork r1\n{}{}r0 join r1",
        lines(0, mine),
        lines(1, theirs)
    )
}

fn gives(value: &str) -> Answer {
    Answer::Value(value.parse().unwrap())
}

/// Each result must get the kind of fault beside it, or pass if there is none.
fn expect(text: &str, results: &[(&str, &str)]) {
    for &(result, expected) in results {
        let (run, _) = judge(text, features(&[]), gives(result));
        let kind = run.faults().first().map_or("", |fault| fault.kind);
        assert_eq!(
            (kind, run.gave_up()),
            (expected, false),
            "{text}\n{result}: {:?}",
            run.faults()
        );
    }
}

#[test]
fn a_key_holds_one_of_its_latest_writes() {
    let start = r#"{"a": 1}"#;
    expect(
        &round("map", start, &[r#"set "a" 2"#, r#"set "a" 3"#], &[r#"delete "a""#]),
        &[
            (r#"{"a": 3}"#, ""),
            ("{}", ""),
            (r#"{"a": 2}"#, "lost"),
            (r#"{"a": 4}"#, "invented"),
            ("[]", "shape"),
        ],
    );
    expect(
        &round("map", start, &[r#"set "b" 2"#], &[r#"delete "a""#]),
        &[(r#"{"b": 2}"#, ""), (r#"{"a": 1, "b": 2}"#, "revived"), ("{}", "lost")],
    );
    // A write that changed nothing may count or not.
    expect(
        &round("map", start, &[r#"set "a" 1"#], &[r#"set "a" 2"#]),
        &[(start, ""), (r#"{"a": 2}"#, "")],
    );
}

#[test]
fn a_list_keeps_each_element_once_and_in_order() {
    expect(
        &round("text", r#""abc""#, &[r#"insert 1 "x""#, "delete 3"], &[r#"insert 1 "y""#]),
        &[
            (r#""axyb""#, ""),
            (r#""ayxb""#, ""),
            (r#""axb""#, "lost"),
            (r#""axybc""#, "revived"),
            (r#""axyyb""#, "doubled"),
            (r#""axby""#, "reordered"),
            (r#""axybz""#, "invented"),
        ],
    );
    expect(
        &round("list", r#"["a"]"#, &[r#"set 0 "b""#], &[r#"set 0 "c""#]),
        &[(r#"["b"]"#, ""), (r#"["c", "b"]"#, ""), ("[]", "lost"), (r#"["a", "b"]"#, "revived")],
    );
    expect(
        &round("list", r#"["a"]"#, &[r#"set 0 "b""#], &["delete 0"]),
        &[(r#"["b"]"#, ""), ("[]", "")],
    );
}

#[test]
fn nested_edits_survive_unless_they_are_contested() {
    let start = r#"{"a": [{"k": 1}, 2]}"#;
    let edit = r#"set "a" 0 "x" 3"#;
    expect(
        &round("json", start, &[edit], &[r#"set "a" 0 "y" 4"#]),
        &[
            (r#"{"a": [{"k": 1, "x": 3, "y": 4}, 2]}"#, ""),
            (r#"{"a": [{"k": 1, "x": 3}, {"k": 1, "y": 4}, 2]}"#, ""),
            (r#"{"a": [{"k": 1, "x": 3}, 2]}"#, "lost"),
            (r#"{"a": [{"x": 3, "y": 4}, 2]}"#, "lost"),
            (r#"{"a": [2]}"#, "lost"),
        ],
    );
    expect(
        &round("json", start, &[edit], &[r#"delete "a" 0"#, r#"insert "a" 1 null"#]),
        &[
            (r#"{"a": [2, null]}"#, ""),
            (r#"{"a": [{"k": 1, "x": 3}, 2, null]}"#, ""),
            (r#"{"a": [{"x": 3}, 2, null]}"#, ""),
            (r#"{"a": [2]}"#, "lost"),
            (r#"{"a": [null, 2]}"#, "reordered"),
            (r#"{"a": [2, null, null]}"#, "doubled"),
            (r#"{"a": [{"k": 1}, 2, null]}"#, "revived"),
            (r#"{"a": [2, null], "b": {}}"#, "invented"),
        ],
    );
    expect(
        &round("json", "{}", &[r#"set "a" {"x": 1}"#], &[r#"set "a" {"y": 2}"#]),
        &[(r#"{"a": {"y": 2}}"#, ""), (r#"{"a": {"x": 1, "y": 2}}"#, ""), (r#"{"a": {}}"#, "lost")],
    );
    expect(
        &round("json", r#"{"a": {"k": 1}}"#, &[r#"set "a" "x" 2"#], &[r#"delete "a""#]),
        &[
            ("{}", ""),
            (r#"{"a": {"x": 2}}"#, ""),
            (r#"{"a": {"k": 1, "x": 2}}"#, ""),
            (r#"{"a": {"k": 1}}"#, "lost"),
        ],
    );
}

#[test]
fn an_empty_list_that_a_side_made_is_not_taken_for_that_of_the_base() {
    let (mine, theirs) = (r#"insert "a" 1 0 3"#, [r#"insert "a" 1 0 2"#]);
    let start = r#"{"a": [1, []]}"#;
    expect(
        &round("json", start, &[mine, r#"insert "a" 0 []"#], &theirs),
        &[
            (r#"{"a": [[], 1, [3], [2]]}"#, ""),
            (r#"{"a": [[], 1, [3, 2]]}"#, ""),
            (r#"{"a": [[], 1, [3], [2], [], []]}"#, "revived"),
        ],
    );
    expect(
        &round("json", r#"{"a": [[5], []]}"#, &[mine, r#"delete "a" 0 0"#], &theirs),
        &[(r#"{"a": [[], [3, 2]]}"#, "")],
    );
    expect(
        &round("json", start, &[r#"delete "a" 1"#], &[r#"insert "a" 0 2"#]),
        &[(r#"{"a": [2, 1]}"#, ""), (r#"{"a": [2, 1, []]}"#, "revived")],
    );
}

#[test]
fn equal_elements_are_counted_and_the_others_are_followed() {
    expect(
        &round("text", r#""hello""#, &["delete 2"], &[r#"insert 0 "x""#]),
        &[
            (r#""xhelo""#, ""),
            (r#""helo""#, "lost"),
            (r#""xheo""#, "lost"),
            (r#""xhello""#, "doubled"),
        ],
    );
    // The two deletes may be of one copy or of both.
    expect(
        &round("text", r#""xax""#, &["delete 0"], &["delete 2", r#"insert 2 "b""#]),
        &[(r#""ab""#, ""), (r#""axb""#, ""), (r#""xaxb""#, "doubled")],
    );
    // A merge function may take equal inserts for one change.
    let both = round("text", r#""a""#, &[r#"insert 0 "x""#], &[r#"insert 0 "x""#]);
    expect(
        &both,
        &[(r#""xa""#, ""), (r#""xxa""#, ""), (r#""a""#, "lost"), (r#""xxxa""#, "doubled")],
    );
}

#[test]
fn equal_elements_that_nobody_touched_stay_as_many_in_json() {
    let start = r#"{"a": [0, 0, 1]}"#;
    expect(
        &round("json", start, &[r#"insert "a" 0 3"#], &[r#"insert "a" 3 2"#]),
        &[
            (r#"{"a": [3, 0, 0, 1, 2]}"#, ""),
            (r#"{"a": [3, 1, 2]}"#, "lost"),
            (r#"{"a": [3, 0, 0, 0, 0, 1, 2]}"#, "doubled"),
        ],
    );
    expect(
        &round("json", start, &[r#"insert "a" 0 0"#], &[r#"insert "a" 3 2"#]),
        &[(r#"{"a": [0, 0, 0, 1, 2]}"#, ""), (r#"{"a": [0, 0, 1, 2]}"#, "lost")],
    );
    expect(
        &round("json", start, &[r#"delete "a" 0"#], &[r#"insert "a" 3 2"#]),
        &[
            (r#"{"a": [0, 1, 2]}"#, ""),
            (r#"{"a": [1, 2]}"#, "lost"),
            (r#"{"a": [0, 0, 1, 2]}"#, "doubled"),
        ],
    );
}

#[test]
fn a_new_empty_list_need_not_stand_where_the_old_one_did() {
    let mine = [r#"insert "a" 0 0 3"#, r#"insert "a" 3 []"#];
    let text = round("json", r#"{"a": [[], 1, 2]}"#, &mine, &[r#"insert "a" 2 4"#]);
    expect(&text, &[(r#"{"a": [[3], 1, 4, 2, []]}"#, "")]);
}

#[test]
fn a_long_array_in_json_is_judged() {
    let array = |more: &[i64]| {
        Value::from((0..20_000).chain(more.iter().copied()).map(Value::Int).collect::<Vec<_>>())
    };
    let edits = [r#"insert "a" 20000 -1"#, r#"insert "a" 20000 -2"#];
    let text = round("json", &format!(r#"{{"a": {}}}"#, array(&[])), &edits[..1], &edits[1..]);
    let result = |more| format!(r#"{{"a": {}}}"#, array(more));
    expect(&text, &[(&result(&[-1, -2]), ""), (&result(&[-1]), "lost")]);
}

#[test]
fn a_move_that_is_written_as_a_delete_and_an_insert_is_not_taken_for_a_pass() {
    let text =
        round("list", r#"["a", "b"]"#, &[r#"insert 0 "c""#], &["delete 0", r#"insert 1 "a""#]);
    let (run, _) = judge(&text, features(&[]), gives(r#"["c", "a", "b"]"#));
    assert!(run.gave_up());
}

/// The kind of the first fault if a merge with the feature `name` gives `result`. Without that
/// feature it must be `without`.
#[track_caller]
fn with_feature(name: &str, text: &str, result: &str, without: &str) -> &'static str {
    let kind = |names: &[&str]| {
        let mut subject = Merging::new(|_: &Value, _: &Value, _: &Value| gives(result));
        let run = Judge::new(features(names)).run(
            &History::parse(text).unwrap(),
            &mut subject,
            &mut Counts::default(),
        );
        assert!(matches!(run.ending(), Ending::Finished | Ending::Faulty));
        run.faults().first().map_or("", |fault| fault.kind)
    };
    assert_eq!(kind(&[]), without);
    kind(&[name])
}

#[test]
fn a_map_may_declare_that_a_delete_wins() {
    let text = round(
        "map",
        r#"{"a": 1}"#,
        &[r#"delete "a""#, r#"set "a" 2"#],
        &[r#"delete "a""#, r#"set "a" 3"#],
    );
    assert_eq!(with_feature("delete-wins", &text, "{}", "lost"), "");
    let text = round("map", r#"{"a": 1}"#, &[r#"delete "a""#, r#"set "a" 2"#], &[r#"set "b" 3"#]);
    assert_eq!(with_feature("delete-wins", &text, r#"{"b": 3}"#, "lost"), "lost");
}

#[test]
fn a_list_may_promise_one_order_for_deleted_elements_too() {
    let text = round("list", r#"["x"]"#, &[r#"insert 0 "a""#, "delete 1"], &[r#"insert 1 "b""#]);
    assert_eq!(with_feature("strong-order", &text, r#"["b", "a"]"#, ""), "no one order");
    assert_eq!(with_feature("strong-order", &text, r#"["a", "b"]"#, ""), "");
}

#[test]
fn a_text_may_promise_not_to_interleave() {
    let text = round(
        "text",
        r#""""#,
        &[r#"insert 0 "a""#, r#"insert 1 "b""#],
        &[r#"insert 0 "x""#, r#"insert 1 "y""#],
    );
    assert_eq!(with_feature("no-interleaving", &text, r#""axby""#, ""), "interleaved");
    assert_eq!(with_feature("no-interleaving", &text, r#""xyab""#, ""), "");
    let mine = [r#"insert 0 "b""#, "delete 1", r#"insert 1 "c""#];
    let text = round("text", r#""a""#, &mine, &[r#"insert 0 "d""#]);
    assert_eq!(with_feature("no-interleaving", &text, r#""bdc""#, ""), "");
}

#[test]
fn a_merge_function_keeps_a_move_and_the_element_once() {
    let text = round("list", r#"["a", "b", "c"]"#, &[r#"insert 3 "d""#], &["move 0 1"]);
    for (result, kind) in [
        (r#"["b", "a", "c", "d"]"#, ""),
        (r#"["a", "b", "c", "d"]"#, "reordered"),
        (r#"["a", "b", "a", "c", "d"]"#, "doubled"),
    ] {
        assert_eq!(with_feature("move", &text, result, kind), kind);
    }
}

#[test]
fn a_move_may_bring_back_a_deleted_element_with_its_latest_value() {
    let text = round("list", r#"["a", "b"]"#, &[r#"set 0 "c""#, "delete 0"], &["move 0 1"]);
    let mut replica = features(&["move", "replace", "three-way"]);
    replica.stateless = false;
    for (result, kind) in
        [(r#"["b", "c"]"#, None), (r#"["b"]"#, None), (r#"["b", "a"]"#, Some("revived"))]
    {
        let mut subject = Merging::new(|_: &Value, _: &Value, _: &Value| gives(result));
        let run = Judge::new(replica).run(
            &History::parse(&text).unwrap(),
            &mut subject,
            &mut Counts::default(),
        );
        assert_eq!(run.faults().first().map(|fault| fault.kind), kind, "{result}");
    }
}

#[test]
fn a_sentence_shows_where_two_long_values_differ() {
    let list =
        |count| Value::from((0..count).map(|n: u32| n.to_string().into()).collect::<Vec<_>>());
    let text = round("list", &list(70).to_string(), &[], &[]);
    let (run, _) = judge(&text, features(&[]), Answer::Value(list(69)));
    let message = &run.faults()[0].message;
    assert!(
        message.contains(r#""68", "69"], but it gives …"#) && message.ends_with(r#""68"]"#),
        "{message}"
    );
}

#[test]
fn serial_gives_up_when_there_are_too_many_orders() {
    let history = |count| {
        let text = round("counter", "0", &vec!["add 1"; count], &vec!["add 2"; count]);
        History::parse(&text).unwrap()
    };
    let judge = Judge::new(features(&["serial"])).only([Law::Serial]);
    let mut subject = Merging::new(|_: &Value, _: &Value, _: &Value| gives("0"));
    let mut run = |count| judge.check(&history(count), &mut subject, &mut Counts::default());
    assert_eq!(run(7).faults()[0].law, Law::Serial);
    assert!(run(8).gave_up() && run(8).faults().is_empty());
}

#[test]
fn conflicts_errors_misfits_and_aborts_end_a_run_in_their_own_ways() {
    let text = round("list", r#"["a"]"#, &["delete 0"], &[r#"insert 0 "b""#]);
    let (run, counts) = judge(&text, features(&[]), Answer::Conflict);
    assert_eq!(run.ending(), Ending::Conflict(3));
    assert_eq!((counts.conflicts, counts.two_sided_joins, counts.two_sided_merged), (1, 1, 0));
    assert_eq!(
        run.merge_at(3).map(|it| (it.mine.to_string(), it.result)),
        Some(("[]".into(), None))
    );

    let (run, _) = judge(&text, features(&[]), Answer::Error("out of memory".into()));
    assert_eq!(run.faults()[0].message, "`r0 join r1` failed: out of memory");

    let (run, counts) = judge(&format!("{text}\nr0 delete 1"), features(&[]), gives(r#"["b"]"#));
    assert_eq!((run.ending(), counts.misfits), (Ending::Misfit(4), 1));

    let (run, counts) = judge(&text, features(&[]), Answer::Abort);
    assert_eq!((run.ending(), counts), (Ending::Aborted, Counts::default()));
}

#[test]
fn a_subject_that_stops_answering_has_not_passed() {
    struct Mute;
    impl Subject for Mute {
        fn answer(&mut self, _: &[Request<'_>], answers: &mut Vec<Answer>) {
            answers.push(Answer::Done);
        }
    }
    let history = History::parse("data counter\nr0 add 1").unwrap();
    let run = Judge::new(Features::default()).check(&history, &mut Mute, &mut Counts::default());
    assert_eq!(run.ending(), Ending::Aborted);
}
