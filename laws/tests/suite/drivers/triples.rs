//! Folders of triples, as a driver's own test suite keeps them.

use super::{GIT, OURS, Scratch, faults, laws, replay};

const CONFLICTING: [&str; 3] = ["one\n", "two\n", "three\n"];
const APART: [&str; 3] = ["a\nb\nc\n", "m\nb\nc\n", "a\nb\nt\n"];

fn store(scratch: &Scratch, folder: &str, names: [&str; 3], texts: [&str; 3]) {
    for (name, text) in names.into_iter().zip(texts) {
        scratch.write(&format!("{folder}/{name}"), text);
    }
}

#[test]
fn triples_are_found_under_each_usual_name() {
    let scratch = Scratch::new();
    store(&scratch, "a", ["base.txt", "mine.txt", "theirs.txt"], APART);
    store(&scratch, "b/deep", ["Base.d.ts", "Left.d.ts", "Right.d.ts"], CONFLICTING);
    store(&scratch, "c", ["BASE", "LOCAL", "REMOTE"], CONFLICTING);
    store(&scratch, "c", ["base.md", "ours.md", "theirs.md"], ["a\n", "a\n", "b\n"]);
    scratch.write("d/base.css", "alone");
    let report = replay(laws(GIT), &scratch.path(""));
    assert_eq!(report["files"].as_array().unwrap().len(), 4, "{report}");
    assert!(report["verdict"] == "pass" && report["clean"] == 1 && report["conflicts"] == 2);
    assert_eq!(faults(&replay(laws(OURS), &scratch.path(""))), ["intent lost"; 2]);
    assert_eq!(replay(laws(OURS).declare(["picks-a-side"]), &scratch.path(""))["verdict"], "pass");
}

#[test]
fn the_name_in_the_path_has_the_extension_unless_one_is_given() {
    let scratch = Scratch::new();
    store(&scratch, "a", ["Base.yml", "Left.yml", "Right.yml"], APART);
    let driver = || laws(&format!("basename %P >> {}; {GIT}", scratch.word("names")));
    replay(driver(), &scratch.path("a"));
    replay(driver().path("go.mod"), &scratch.path("a"));
    assert_eq!(scratch.read("names"), "file.yml\ngo.mod\n");
}

#[test]
fn a_replay_that_tests_too_little_is_no_pass() {
    let scratch = Scratch::new();
    store(&scratch, "a", ["base", "mine", "theirs"], APART);
    assert_eq!(replay(laws("false"), &scratch.path("a"))["verdict"], "inconclusive");
    assert_eq!(
        faults(&replay(laws("python3 -c 'import absent'"), &scratch.path("a"))),
        ["no-error error"]
    );
    store(&scratch, "b", ["base", "mine", "thiers"], APART);
    let report = replay(laws(GIT), &scratch.path(""));
    assert!(
        report["verdict"] == "inconclusive" && report.to_string().contains("it lacks `theirs`")
    );
}

#[cfg(feature = "formats")]
#[test]
fn a_written_triple_is_held_to_its_format() {
    let scratch = Scratch::new();
    let texts = ["id,v\n1,a\n", "id,v\n", "id,v\n2,b\n1,a\n"];
    store(&scratch, "a", ["base.csv", "mine.csv", "theirs.csv"], texts);
    let report = replay(laws(r"printf '2,b\nid,v\n' > %A"), &scratch.path("a"));
    assert_eq!(faults(&report), ["valid malformed"]);
}
