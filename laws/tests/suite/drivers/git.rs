//! A driver is called as a real `git merge` calls it.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::{GIT, OURS, Scratch, json, laws, replay, sample};

/// Runs `script` in `folder`, with none of the user's settings for Git, and gives its output.
fn sh(folder: &Path, script: &str) -> String {
    let mut command = Command::new("sh");
    command.args(["-c", script]).current_dir(folder).env("TMPDIR", folder);
    command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    let output = command.output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Merges the triple in `folder` as the file `f.txt`, and says whether Git took that for clean. An
/// empty base is a file that both sides add.
fn merge_with_git(folder: &Path, driver: &str) -> bool {
    let script = format!(
        r#"set -e; git init -q repo; cd repo; git config user.name t; git config user.email t@t
        echo '* merge=t' > .git/info/attributes; git config merge.t.driver "$(cat {driver})"
        put() {{ if test -s ../$1.txt; then cp ../$1.txt f.txt; fi; git add .; git commit -q --allow-empty -m $1; }}
        put base; git checkout -qb side; put theirs; git checkout -q -; put mine
        if git merge -q --no-edit side > /dev/null; then echo clean; fi"#
    );
    sh(folder, &script) == "clean\n"
}

#[test]
#[ignore = "long"]
fn git_makes_the_same_calls_and_reads_their_results_alike() {
    let scratch = Scratch::new();
    let drawn = scratch.word("drawn");
    let keeps = format!(
        "d={drawn}/$$; mkdir -p $d; cp %O $d/base.txt; cp %A $d/mine.txt; cp %B $d/theirs.txt; {GIT}"
    );
    json(laws(&keeps).samples([sample("notes.md")]).cases(12));
    for (name, texts) in [
        ("added", ["", "a\n", "b\n"]),
        ("crlf", ["a\r\nb\r\nc", "m\r\nb\r\nc", "a\r\nb\r\nt"]),
        ("only-mine", ["a\n", "b\n", "a\n"]),
        ("only-theirs", ["a\n", "a\n", "b\n"]),
        ("same", ["a\n", "b\n", "b\n"]),
    ] {
        for (version, text) in ["base", "mine", "theirs"].into_iter().zip(texts) {
            scratch.write(&format!("drawn/{name}/{version}.txt"), text);
        }
    }
    // It logs all that it can see, and works only with relative paths and Git's own programs.
    let driver = format!(
        "{{ for f in ./%O ./%A ./%B %P; do cksum < $f; done; basename %P; echo %L %%; }} >> {0}; \
         git-merge-file -L m -L b -L t ./%A ./%O ./%B; status=$?; cksum < %A >> {0}; exit $status",
        scratch.word("log")
    );
    scratch.write("driver", &driver);
    let mut calls = 0;
    for folder in fs::read_dir(scratch.path("drawn")).unwrap().map(|it| it.unwrap().path()) {
        scratch.write("log", "");
        let report = replay(laws(&driver).path("f.txt"), &folder);
        let ours = scratch.read("log");
        scratch.write("log", "");
        let is_clean = merge_with_git(&folder, &scratch.word("driver"));
        assert_eq!(ours, scratch.read("log"), "{folder:?}");
        assert_eq!(report["conflicts"] == 0, is_clean, "{report}");
        calls += usize::from(!ours.is_empty());
    }
    assert_eq!(calls, 14);
}

#[test]
fn the_printed_commands_and_the_script_show_the_failure() {
    let scratch = Scratch::new();
    let sample = scratch.write("it's a file.txt", "one\ntwo\n");
    let report = laws(OURS).samples([sample]).cases(2).out(scratch.path("o t")).run().unwrap();
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    let violation = &json["violations"][0];
    let folder = Path::new(violation["file"].as_str().unwrap());
    let result = fs::read_to_string(folder.join("result.txt")).unwrap();
    assert_eq!(violation["merge"]["result"], result);

    let text = report.to_string();
    let lines = text.lines().skip_while(|line| !line.contains("with Git alone")).skip(1);
    let commands: Vec<&str> = lines.take_while(|line| !line.is_empty()).collect();
    for script in [commands.join("\n"), format!("sh '{}/git-merge.sh'", folder.display())] {
        let output = sh(&scratch.path(""), &script);
        assert!(output.contains("Merge made") && output.ends_with(&result), "{script}\n{output}");
    }
}
