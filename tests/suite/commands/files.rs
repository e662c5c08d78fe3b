//! Files as people save them, and things that are no such file.

use super::untimed;
use crate::command::Scratch;

/// `text` saved in each way that should change nothing.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 =
        |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16, little-endian", utf16(windows.clone(), u16::to_le_bytes)),
        ("UTF-16, big-endian", utf16(windows, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text.into(), u16::to_le_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("blank lines", format!("\n{}", text.replace('\n', " \n\n")).into()),
    ]
}

/// The same for files in the language, whose spaces and comments may vary too.
fn savings_of_source(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let mut savings = savings(text);
    savings.push(("tabs", text.replace(' ', "\t").into()));
    savings.push(("no-break spaces", text.replace(' ', "\u{a0}").into()));
    savings.push(("Latin-1 in a comment", [b"# caf\xe9\n", text.as_bytes()].concat()));
    savings
}

const NAME: &str = "my files/пример 1.rev";

#[test]
fn a_program_gives_the_same_result() {
    let text = "# counts\nlet 数 = ref[cumulative] 3 in\nlet r = rfork (数 := 5) in\n数 := 7; rjoin r; !数\n";
    let scratch = Scratch::new();
    for (how, bytes) in savings_of_source(text) {
        let output = scratch.write(NAME, bytes).run(&format!("run '{NAME}' --json")).exits(0);
        assert_eq!((output.json()["value"].as_str(), &*output.stderr), (Some("9"), ""), "{how}");
    }
}

#[test]
fn a_failure_file_gives_the_same_result() {
    let (text, scratch) = (include_str!("../../formats/failure-1.rev"), Scratch::new());
    let replay = |bytes| scratch.write(NAME, bytes).run(&format!("replay '{NAME}' --json"));
    let clean = untimed(replay(text.as_bytes().to_vec()).exits(1).json());
    for (how, bytes) in savings_of_source(text) {
        assert_eq!(untimed(replay(bytes).json()), clean, "{how}");
    }
}

#[test]
fn a_report_gives_the_same_result() {
    let scratch = Scratch::new();
    let text = scratch.run("check --seed 1 --cases 5 --json").exits(0).stdout;
    let merge = |bytes| scratch.write("r.json", bytes).run("merge r.json --json").exits(0).json();
    let clean = merge(text.as_bytes().to_vec());
    for (how, bytes) in savings(&text) {
        assert_eq!(merge(bytes), clean, "{how}");
    }
}

#[test]
fn what_is_no_program_is_named_for_what_it_is() {
    let scratch = Scratch::new();
    scratch.write("empty.rev", "").write("comments.rev", "# only this\n").write("folder/a", "");
    scratch.write("picture.rev", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0");
    scratch.write("newer.rev", "#! format: 7\nunit").write("typo.rev", "let x = True in\nx");
    let names = ["empty.rev", "comments.rev", "folder", "picture.rev", "newer.rev"];
    for command in ["check", "explore", "diagram"] {
        for name in names {
            let by = |command| scratch.run(&format!("{command} {name}")).exits(2).stderr;
            assert_eq!(by(command), by("run"));
        }
        scratch.run(&format!("{command} absent.rev")).refuses("absent.rev: cannot read it");
    }
    let shown = names.map(|name| scratch.run(&format!("run {name}")).stderr);
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn no_output_replaces_a_program() {
    let scratch = Scratch::new();
    scratch.write("a.rev", "1").write("b.rev", "2");
    for flag in ["explore a.rev --dot", "check a.rev --html", "diagram a.rev --format svg -o"] {
        scratch.run(&format!("{flag} b.rev")).refuses("b.rev");
        assert_eq!(scratch.read("b.rev"), "2");
    }
    scratch.run("explore a.rev --dot -").refuses("name a file");
    assert!(!scratch.path("-").exists());
}
