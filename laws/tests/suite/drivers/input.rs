//! Bad samples, odd ones, and names that need quotes.

use revcheck_laws::{Data, Law};

use super::{GIT, Scratch, error, faults, json, laws, sample};

#[test]
fn bad_input_is_refused_before_any_call() {
    let scratch = Scratch::new();
    let driver = || laws(&format!("echo >> {}", scratch.word("calls")));
    std::fs::create_dir(scratch.path("nothing")).unwrap();
    for (path, words) in [
        (scratch.path("absent.yml"), "absent.yml: cannot read it"),
        (scratch.path("nothing"), "there is no sample in this folder"),
        (scratch.write("empty.txt", "\u{feff} \n"), "empty.txt: the sample is empty"),
        (scratch.write("a.png", b"\x89PNG\r\n\x1a\n\0\0"), "a.png: it is binary"),
        (scratch.write("wide.csv", b"\xff\xfea\0"), "it is UTF-16"),
        (scratch.write("huge.txt", "word\n".repeat(1 << 20)), "the limit is 4 MB"),
        (scratch.write("a.json", "{\"a\": 1,\n\"a\": 2}"), "the key \"a\" is doubled at line 2"),
        ("/dev/null".into(), "it is not a regular file"),
    ] {
        let error = error(driver().samples([sample("app.py"), path]));
        assert!(error.contains(words), "{error}");
    }
    let app = || driver().samples([sample("app.py")]);
    assert!(error(app().valid("echo no good >&2; false")).ends_with("and said: no good"));
    assert!(error(app().path("../app.py")).contains("cannot be the name in %P"));
    assert!(error(app().data([Data::List])).contains("cannot go with --sample"));
    assert!(error(app().only([Law::Idle])).contains("cannot be asked of files"));
    assert!(error(driver().valid("true")).contains("needs --sample"));
    assert!(!scratch.path("calls").exists());
}

#[test]
fn a_name_stays_text_and_the_sample_is_not_changed() {
    let scratch = Scratch::new();
    let name = "it's \"a\" $(name) %A.txt";
    let text = "one\ntwo\nthree\nfour\n";
    let path = scratch.write(name, text);
    let driver = format!("basename %P > {}; echo spoilt > %P; {GIT}", scratch.word("name"));
    let report = json(laws(&driver).samples([path]).valid("test -s %F").cases(5));
    assert!(faults(&report).is_empty(), "{report}");
    assert_eq!(scratch.read("name").trim_end(), name);
    assert_eq!(scratch.read(name), text);
}

#[test]
fn a_sample_that_is_not_utf_8_reaches_the_driver_byte_for_byte() {
    let scratch = Scratch::new();
    let latin = scratch.write("a.txt", b"caf\xe9\r\nna\xefve\r\nthird\r\nlast");
    let driver =
        format!("cmp -s %O {} && echo >> {}; {GIT}", scratch.word("a.txt"), scratch.word("same"));
    assert!(faults(&json(laws(&driver).samples([latin]).cases(20))).is_empty());
    assert!(scratch.read("same").len() > 10);
}
