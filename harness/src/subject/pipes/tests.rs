use super::*;

fn object(message: Option<Message>) -> Object {
    let Some(Message::Object(object, None)) = message else { panic!("{message:?}") };
    object
}

fn value(json: &str) -> Value {
    object(split_message(&format!(r#"{{"id": 1, "value": {json}}}"#), false).1)["value"].clone()
}

#[test]
fn a_message_is_found_behind_text_that_had_no_newline() {
    let (text, message) = split_message("log {a} {\"id\": 1, \"message\": \"{x}\"}\r", false);
    assert_eq!(text, "log {a} ");
    assert_eq!(object(message)["message"], "{x}");
    assert_eq!(split_message("{not json}", false), ("{not json}", None));
}

#[test]
fn megabytes_may_come_before_a_message_but_not_in_it() {
    let read = |start: &'static [u8], end: &'static [u8]| {
        let input = start.chain(io::repeat(b'x').take(5 << 20)).chain(end);
        read_messages(input, Shared::default()).unwrap().recv().ok()
    };
    assert_eq!(object(read(b"", b"{\"id\":1}\n"))["id"], 1);
    assert_eq!(
        read(b"{\"id\":1,\"value\":\"", b"\"}\n"),
        Some(Message::Malformed("it is longer than 4 MB".into()))
    );
}

#[test]
fn each_lone_surrogate_gets_a_stand_in_of_its_own() {
    for (json, text) in [
        (r#""\ude00""#, "\u{10FE00}"),
        (r#""a\uD800b\uDFFF""#, "a\u{10F800}b\u{10FFFF}"),
        (r#""\ud83d\ud83d\ude00\ude00""#, "\u{10F83D}😀\u{10FE00}"),
        (r#""\ude00\ud83d""#, "\u{10FE00}\u{10F83D}"),
        (r#""\\ude00 \\\ude00 \ufffd é""#, "\\ude00 \\\u{10FE00} \u{FFFD} é"),
    ] {
        assert_eq!(value(json), text, "{json}");
    }
}

#[test]
fn floats_are_read_exactly() {
    for text in ["51.248178375505404", "2.2250738585072011e-308", "0.30000000000000004"] {
        assert_eq!(value(text).as_f64(), text.parse().ok());
    }
}

#[test]
fn a_key_is_repeated_only_within_one_object() {
    for (json, key) in [
        (r#"{"a": 1, "a": 1}"#, Some("a")),
        (r#"[{"b": {"a": "}", "\u0061" : 2}}]"#, Some("a")),
        (r#"{"a": {"b": 1}, "b": 2, "a": 3}"#, Some("a")),
        (r#"[{"a": 1}, {"a": {"a": "\":", "id": "a"}}]"#, None),
    ] {
        let line = format!(r#"{{"id": 1, "value": {json}}}"#);
        let Some(Message::Object(_, repeated)) = split_message(&line, false).1 else { panic!() };
        assert_eq!(repeated.as_deref(), key, "{json}");
    }
}
