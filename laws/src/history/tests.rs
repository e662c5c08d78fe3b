use super::*;
use revcheck_harness::text::decode;

fn json(text: &str) -> Value {
    text.parse().unwrap()
}

const SAMPLES: [&str; 10] = [
    "data map\nstart {\"a\": 0.5, \"é\": null}\nactor 7\nr0 set \"#\" \"\\\"\\n\"\nr0 delete \"b\"",
    "data list\nactor 1\nr0 fork r5 actor 2\nr5 insert 0 \"🦀\"\nr5 set 0 \"\\u202e\"\nr0 join r5",
    "data text\nstart \"ab\"\nactor 2\nr0 fork r1 actor 1\nr1 pull r0\nr1 reload actor 3",
    "data counter\nstart -4\nactor 2147483647\nr0 add -1",
    "data json\nactor 1\nr0 set \"a\" [{}, 1e300]\nr0 insert \"a\" 0 []\nr0 delete \"a\" 1 \"b\"",
    "data own\nactor 1\nr0 enable\nr0 set 1 2\nr0 \"join\" 3\nr0 \"two words\"",
    "data own\nactor 1\nr0 undo\nr0 version 3, deliver as m2\nr0 undo last\nr0 version as v4\nr0 deliver m2",
    "data list\nactor 1\nr0 300 times insert 0 \"a\"\nr0 move 0 1\nr0 undo last\nr0 redo last\nr0 reload same actor",
    "data text\nunit utf-8\nstart \"🦀\"\nactor 1\nr0 version as v1\nr0 delete 0 4\nr0 version as v3\nr0 patch v3 v1",
    "data rich\nstart [{\"attributes\": {\"bold\": true}, \"insert\": \"a\"}]\nactor 1\nr0 mark 0 1 \"link\" \"b\"",
];

#[test]
fn a_history_prints_as_it_was_read() {
    for text in SAMPLES {
        assert_eq!(History::parse(text).unwrap().to_string(), text);
        assert!(History::is_history(&format!("# a comment\n\n{text}")));
    }
    assert!(!History::is_history("let data = 1 in data"));
}

#[test]
fn files_as_people_save_them_read_the_same() {
    for text in SAMPLES {
        let untidy = format!("\u{FEFF}\t{}  # the end", text.replace('\n', " \u{A0}\r\n\r\n  "));
        let utf16: Vec<u8> = untidy.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for saved in [&untidy, &decode(&utf16).unwrap()] {
            assert_eq!(History::parse(saved), History::parse(text));
        }
    }
    let spread = History::parse("data list\nstart [\n  \"a\", # first\n  \"b\",\n]\nr0 delete 0");
    assert_eq!(*spread.unwrap().start(), json(r#"["a", "b"]"#));
}

#[test]
fn actors_that_are_left_out_get_the_lowest_unused_numbers() {
    let history = History::parse("data map\nr0 fork r1\nr0 fork r2 actor 1\nr0 reload").unwrap();
    assert_eq!(history.actors().collect::<Vec<_>>(), [2, 3, 1, 4]);
}

#[test]
fn a_mistake_is_named_with_its_place() {
    let deep = format!("data json\nr0 set \"a\" {}", "[".repeat(100_000));
    let long = format!("data counter{}", "\nr0 add 1".repeat(10_000));
    for (text, place, cause) in [
        ("", (1, 1), "`data list`"),
        ("r0 fork r1", (1, 1), "`data list`"),
        ("data lists", (1, 6), "found `lists`"),
        ("data list\nstart {}", (2, 7), "a list of strings"),
        ("data list\nstart [\"a\"", (2, 7), "never closed"),
        ("data list\nr0 delete 0\nstart []", (3, 1), "before the steps"),
        ("data list\nr0 insert 0 a", (2, 13), "a JSON value"),
        ("data list\nr0 insert 0 “a”", (2, 13), "plain double quotes"),
        ("data list\nr0 insert 0 \"a", (2, 13), "never closed"),
        ("data list\nr0 insert 0 \"\\ud800\"", (2, 14), "escapes"),
        ("data list\nr0 insert -1 \"a\"", (2, 4), "insert INDEX"),
        ("data list\nr0 append \"a\"", (2, 4), "found `append`"),
        ("data text\nr0 insert 0 \"🦀\"", (2, 4), "one UTF-16 unit"),
        ("data map\nstart {\"a\": 1, \"a\": 2}", (2, 16), "twice"),
        ("data map\nr0 set \"a\" []", (2, 4), "SCALAR"),
        ("data counter\nr0 add 9223372036854775807", (2, 4), "between"),
        ("data map\nr1 delete \"a\"", (2, 1), "r1 has not been forked"),
        ("data map\nr0 fork r0", (2, 1), "already is"),
        ("data map\nr0 fork r4000000000", (2, 1), "up to r127"),
        ("data map\nr0 fork r1 actor 0", (2, 18), "from 1 to"),
        ("data map\nactor 1\nr0 fork r1 actor 1", (3, 1), "used twice"),
        ("data map\nr0 fork r1 r2", (2, 12), "the end of the line"),
        ("data map\nr0 pull r0", (2, 1), "itself"),
        ("data map\nr0 fork r1\nr1 fork r2\nr0 join r2", (4, 1), "handle of r2"),
        ("data map\nr0 fork r1\nr0 join r1\nr0 join r1", (4, 1), "has been joined"),
        ("data map\nr0 set \"id\" 18446744073709551615", (2, 13), "fit in 64 bits"),
        ("data counter\nr0 deliver m1\nr0 add 1 as m1", (2, 12), "m1 has not been made yet"),
        ("data counter\nr0 add 1 as m1\nr0 add 2 as m1", (3, 13), "label is taken"),
        ("data counter\nr0 add 1\nr0 reload\nr0 undo", (4, 1), "no change of its own to undo"),
        (
            "data counter\nr0 add 1\nr0 undo\nr0 add 1\nr0 redo",
            (5, 1),
            "nothing that it could redo",
        ),
        (
            "data counter\nr0 fork r1\nr1 add 1\nr1 version as v1\nr0 checkout v1",
            (5, 1),
            "has not seen",
        ),
        (
            "data counter\nr0 fork r1\nr1 add 1\nr1 add 2 as m1\nr0 deliver m1\nr0 add 1",
            (6, 1),
            "missing messages",
        ),
        ("data counter\nr0 5000 times add 1", (2, 4), "1 to 1000 times"),
        ("data text\nr0 delete 0 2", (2, 4), "after a `unit` line"),
        ("data text\nunit bytes", (2, 6), "utf-16, code-point or utf-8"),
        ("data rich\nr0 mark 1 1 \"bold\" true", (2, 4), "mark FROM TO"),
        (&deep, (2, 77), "nested at most"),
        (&long, (130, 1), "at most 128 steps"),
    ] {
        let error = History::parse(text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!((error.line(), error.column()), place, "{error}");
        assert!(error.render("a.history", text, false).contains("a.history:"));
    }
}

#[test]
fn no_damage_to_a_text_makes_reading_it_panic() {
    for text in SAMPLES {
        for (place, c) in text.char_indices() {
            let (before, after) = (&text[..place], &text[place + c.len_utf8()..]);
            for new in ["", "\"", "\\", "\\u", "[", "{", "é", "\n", "#"] {
                for damaged in [[before, new, after].concat(), [before, new].concat()] {
                    match History::parse(&damaged) {
                        Ok(history) => assert_eq!(history.to_string().parse(), Ok(history)),
                        Err(error) => assert!(damaged.get(error.span()).is_some(), "{damaged}"),
                    }
                }
            }
        }
    }
}

#[test]
fn an_operation_changes_a_plain_value_or_does_not_fit() {
    for (data, start, op, expected) in [
        ("text", r#""é日""#, r#"insert 1 "a""#, Some(r#""éa日""#)),
        ("text", r#""é日""#, "delete 1", Some(r#""é""#)),
        ("text", r#""é日""#, "delete 2", None),
        ("list", r#"["a"]"#, r#"insert 1 "b""#, Some(r#"["a", "b"]"#)),
        ("list", r#"["a"]"#, r#"insert 2 "b""#, None),
        ("list", r#"["a"]"#, r#"set 1 "b""#, None),
        ("map", "{}", r#"delete "a""#, Some("{}")),
        ("json", r#"{"a": [{}]}"#, r#"set "a" 0 "b" 1"#, Some(r#"{"a": [{"b": 1}]}"#)),
        ("json", r#"{"a": [{}]}"#, r#"delete "a" "b""#, None),
        ("counter", "2", "add -3", Some("-1")),
    ] {
        let history = History::parse(&format!("data {data}\nstart {start}\nr0 {op}")).unwrap();
        let result = history.steps()[0].op().unwrap().apply(history.start());
        assert_eq!(result, expected.map(json), "{op} on {start}");
    }
}

#[test]
fn values_are_equal_however_they_are_spelled() {
    assert_eq!(json(r#"{"a": 2.0, "b": -0.0}"#), json(r#"{"b": 0, "\u0061": 2}"#));
    assert_eq!(json(r#""\ud83e\udd80""#), "🦀".into());
    assert_ne!(json("1"), json("true"));
}
