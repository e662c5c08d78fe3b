//! Files as people save them.

use proptest::prelude::*;
use revcheck_semantics::Semantics;
use revcheck_semantics::syntax::{self, DecodeError, MAX_BYTES, decode};

use super::{for_all, term};

const CLEAN: &str = "#! oracle: determinacy\n# Größe 😀\nlet 名前 = ref 12 in\n  (λx. x := 2) • 名前; # end\n!名前\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = CLEAN.replace('\n', line_end);
        let marked = format!("\u{FEFF}{plain}");
        let mut files = vec![utf32(&marked, u32::to_le_bytes), utf32(&marked, u32::to_be_bytes)];
        for text in [&plain, &marked, &format!("\u{FEFF}{marked}\u{1A}")] {
            files.extend([utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
            files.push(text.clone().into_bytes());
        }
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok(CLEAN), "{file:x?}");
        }
    }
    assert_eq!(decode(b"a\r\nb\rc\n\rd").as_deref(), Ok("a\nb\nc\n\nd"));
    assert_eq!(decode(b"1\0").as_deref(), Ok("1"));
}

#[test]
fn spacing_does_not_change_the_program() {
    let spaced = ["\t", "\u{A0}", "\u{202F}", "\u{3000}", " \u{200B}", "\u{200B} ", " \u{C}"];
    let mut texts = spaced.map(|space| CLEAN.replace(' ', space)).to_vec();
    texts.extend([
        CLEAN.trim_end().to_string(),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\n\r\n"),
        format!("\u{FEFF}{CLEAN}# no line end"),
        CLEAN.replace("ref 12", "r\u{AD}ef 1\u{200B}2"),
    ]);
    for text in texts {
        let parsed = syntax::parse(&text, &Semantics::new()).unwrap();
        assert_eq!((parsed.program(), parsed.warnings()), (&term(CLEAN), &[][..]), "{text:?}");
    }
}

#[test]
fn legacy_bytes_pass_in_comments_only() {
    let text = decode(b"# Gr\xF6\xDFe\x85 x\r1 # caf\xE9 \xC3\xA9\n").unwrap();
    assert_eq!(text, "# Größe\u{FFFD} x\n1 # café é\n");
    assert_eq!(
        decode(b"# \xE9\r\nlet caf\xE9 = 1 in 2").unwrap_err().to_string(),
        "line 2, column 8: byte 0xE9 is not UTF-8; save the file as UTF-8 \
         (other encodings are accepted in comments only)"
    );
}

#[test]
fn what_is_not_text_is_named() {
    let binaries: [&[u8]; 6] = [
        b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0",
        b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR",
        b"\x1F\x8B\x08\x08\x5A\x11",
        b"PK\x03\x04\x14\0\x06\0",
        b"unit\0\0\0\0",
        b"\xFF\xFE1\0\0\0",
    ];
    for bytes in binaries {
        assert_eq!(decode(bytes), Err(DecodeError::Binary), "{bytes:x?}");
    }
    for cut_short in [&b"\xFF\xFE1\0\n\0x"[..], b"\xFF\xFE1\0\n\0\x3D\xD8"] {
        assert_eq!(
            decode(cut_short).unwrap_err().to_string(),
            "line 2: the file is marked as UTF-16, but is damaged or cut short here"
        );
    }
    assert_eq!(decode(&vec![b' '; MAX_BYTES + 1]), Err(DecodeError::TooLarge));
    assert_eq!(decode(b"\xEF\xBB\xBF").as_deref(), Ok(""));
}

#[test]
fn random_bytes_are_refused() {
    for_all(300, prop::collection::vec(any::<u8>(), 200..600), |bytes| {
        assert_eq!(decode(&bytes), Err(DecodeError::Binary));
    });
}
