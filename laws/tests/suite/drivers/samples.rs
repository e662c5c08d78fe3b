//! Runs on samples: sound drivers pass, and planted bugs are found and shrunk.

use revcheck_laws::{Law, Laws};

use super::{GIT, OURS, Scratch, faults, json, laws, replay, sample};

#[test]
fn a_pass_says_what_it_saw_and_what_it_did_not_try() {
    let report = laws(GIT).samples([sample("package.json")]).cases(120).run().unwrap();
    let text = report.to_string();
    assert!(text.contains("pass: ") && text.contains("not tried: a moved block"), "{text}");
    let report: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    let [clean, conflicts] = ["clean", "conflicts"].map(|it| report[it].as_u64().unwrap());
    assert!(clean >= 30 && conflicts > 0 && clean + conflicts == 120, "{report}");
}

#[test]
fn too_few_clean_merges_are_inconclusive() {
    let refuses = json(laws("exit 1").samples([sample("app.py")]));
    assert!(refuses["reason"].as_str().unwrap().starts_with("only 0 of 40 merges were clean"));
    assert!(refuses["notes"].to_string().contains("40 conflicts left the file as it was"));
    let few = json(laws(GIT).samples([sample("app.py")]).cases(20));
    assert!(few["reason"].as_str().unwrap().contains("raise --cases"), "{few}");
    let no_words = Scratch::new();
    let none = json(laws(GIT).samples([no_words.write("a.json", "[]")]));
    assert!(none["reason"].as_str().unwrap().starts_with("nothing was merged"), "{none}");
}

#[test]
fn a_driver_that_picks_a_side_must_say_so() {
    let scratch = Scratch::new();
    let ours = || laws(OURS).samples([sample("notes.md")]).out(scratch.path("out"));
    assert!(faults(&json(ours().cases(6))).iter().any(|it| it.starts_with("intent")));
    assert_eq!(json(ours().declare(["picks-a-side"]))["verdict"], "pass");
    assert_eq!(replay(laws(OURS), &scratch.path("out"))["verdict"], "violation");
    assert_eq!(replay(laws(GIT), &scratch.path("out"))["verdict"], "pass");
}

#[test]
#[ignore = "long"]
fn the_line_merge_passes_on_every_sample() {
    laws(GIT).samples([sample("")]).cases(2_000).jobs(2).assert();
    laws(OURS).samples([sample("")]).cases(1_000).jobs(2).declare(["picks-a-side"]).assert();
}

#[test]
#[ignore = "long"]
fn each_planted_bug_is_found_shrunk_and_replayed() {
    let edited = |command: &str| format!("{command} < %A > %O; cp %O %A");
    let if_clean = |command| format!("{GIT} && {{ {}; }}", edited(command));
    let if_conflict = |command| format!("{GIT} || {{ {}; exit 1; }}", edited(command));
    for (driver, name, fault, most_lines) in [
        ("true".into(), "app.py", "intent lost", 5),
        ("git merge-file --union %A %O %B".into(), "app.py", "intent revived", 6),
        (format!("{GIT}; true"), "app.py", "valid markers", 5),
        (format!("{GIT} || python3 -c 1/0"), "app.py", "no-error error", 5),
        (format!("{GIT} || no-such-tool"), "app.py", "no-error error", 5),
        (if_conflict("true"), "app.py", "conflict emptied", 5),
        (if_conflict("sed '/^=======/{n;/^>/!d;}'"), "app.py", "conflict lost", 5),
        (if_conflict("grep -v '# remember'"), "app.py", "conflict dropped", 9),
        (if_clean("grep -v '# remember'"), "app.py", "intent dropped", 12),
        (if_clean("sed '/LIMIT/p'"), "app.py", "intent doubled", 12),
        (if_clean("sed 's/^LIMIT/& is/'"), "app.py", "intent invented", 12),
        (if_clean("sed 's/\"man\"$/&,/'"), "package.json", "valid malformed", 30),
    ] {
        let scratch = Scratch::new();
        let report = json(laws(&driver).samples([sample(name)]).cases(30).out(scratch.path("out")));
        let at = faults(&report).iter().position(|it| it == fault);
        let violation = &report["violations"][at.unwrap_or_else(|| panic!("{driver}: {report}"))];
        assert!(violation["size"].as_u64().unwrap() <= most_lines, "{driver}: {violation}");
        let folder = violation["file"].as_str().unwrap().as_ref();
        assert_eq!(faults(&replay(laws(&driver), folder)), [fault], "{driver}");
        assert_eq!(replay(laws(GIT), folder)["verdict"], "pass", "{driver}");
    }
}

#[test]
#[ignore = "long"]
fn moves_are_tried_only_if_they_are_declared() {
    let plain = || laws(GIT).samples([sample("ChangeLog")]).cases(400).only([Law::Intent]);
    assert_eq!(json(plain())["edits"]["a moved block"]["merges"], 0);
    assert_eq!(json(plain().declare(["move"]))["verdict"], "violation");
}

#[test]
fn a_command_can_say_which_files_are_well_formed() {
    let keeps_the_limit = "grep -q LIMIT '%F'";
    let needs_it = format!("grep -q LIMIT %B || exit 129; {GIT}");
    let run = |laws: Laws| json(laws.samples([sample("app.py")]).only([Law::NoError]).cases(30));
    let scratch = Scratch::new();
    let short = scratch.write("short.py", "a = 1\nLIMIT = 2\nb = 3\n");
    assert_eq!(faults(&json(laws(&needs_it).samples([&short]).cases(8)))[0], "no-error error");
    assert!(faults(&run(laws(&needs_it).samples([&short]).valid(keeps_the_limit))).is_empty());
}

#[test]
#[ignore = "long"]
fn an_adapter_is_given_the_three_texts_and_the_path() {
    let scratch = Scratch::new();
    let takes_mine = r#"
import json, sys
print(json.dumps({"protocol": 1, "name": "mine", "kind": "merge", "data": ["file"]}), flush=True)
for line in sys.stdin:
    it = json.loads(line)
    assert it["path"] == "app.py" and it["base"] != it["theirs"]
    answer = {"value": it["mine"]} if sys.argv[1] == "clean" else {"conflict": True, "value": ""}
    print(json.dumps({"id": it["id"], **answer}), flush=True)
"#;
    let script = scratch.write("adapter.py", takes_mine);
    let adapter =
        |mode: &str| Laws::command(["python3", script.to_str().unwrap(), mode]).cases(1).jobs(1);
    let on_sample = |mode| json(adapter(mode).samples([sample("app.py")]).out(scratch.path(mode)));
    assert!(faults(&on_sample("clean"))[0].starts_with("intent"));
    assert_eq!(faults(&on_sample("conflict")), ["conflict emptied"]);
    assert_eq!(replay(adapter("clean"), &scratch.path("clean"))["verdict"], "violation");
    assert!(super::error(adapter("clean")).contains("name one with --sample"));
}
