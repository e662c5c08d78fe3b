//! `revcheck adapter`

use revcheck::conform::protocol::Request;
use serde_json::{Value, json};

use crate::command::{Scratch, repository};

/// The greeting, then the answer to each program.
fn talk(flags: &str, programs: &[&str]) -> Vec<Value> {
    let request = |(program, id): (&&str, u64)| {
        Request::new(id, program.parse().unwrap()).to_line().unwrap() + "\n"
    };
    let scratch = Scratch::new();
    // From a file, since a pipe would fill before anybody reads the answers.
    scratch.write("requests", programs.iter().zip(1..).map(request).collect::<String>());
    let mut command = scratch.command(shlex::split(&format!("adapter {flags}")).unwrap());
    command.stdin(std::fs::File::open(scratch.path("requests")).unwrap());
    let output = crate::command::Output::from(command.output().unwrap()).exits(0);
    let lines: Vec<Value> = output.stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines.len(), 1 + programs.len());
    lines
}

fn cases(file: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(repository(file)).unwrap();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn it_greets_as_told_and_gives_each_kind_of_answer() {
    let programs = ["1 < 2", "let r = rfork unit in rjoin r; rjoin r", "!3"];
    assert_eq!(
        talk("--conflict always --features min,cumulative --features unjoined", &programs),
        [
            json!({"protocol": 1, "name": "revcheck-runtime", "conflict": "always",
                "features": ["cumulative", "min", "unjoined"]}),
            json!({"id": 1, "outcome": "finished", "value": "true"}),
            json!({"id": 2, "outcome": "collapsed"}),
            json!({"id": 3, "outcome": "error",
                "message": "the program is stuck: `3` is not a location"}),
        ]
    );
    assert_eq!(talk("--features none", &[])[0]["features"], json!([]));
    assert_eq!(talk("--json", &[])[0]["features"].as_array().unwrap().len(), 12);
}

#[test]
fn bad_flags_and_bad_lines_are_refused_with_the_place() {
    let scratch = Scratch::new();
    scratch.run("adapter --features nested").refuses("nested-forks");
    scratch.run("adapter --features none,max").refuses("none cannot be combined");
    scratch.run("adapter --fork-fresh stores").refuses("--fork-fresh");
    let good = "\u{feff}{\"id\": 1, \"program\": [\"unit\"]}\r\n\n";
    scratch.feed("adapter", good).exits(0);
    let bad = format!("{good}{{\"id\": 2, \"program\": [\"frok\"]}}");
    scratch.feed("adapter", bad).refuses("input line 3: \"frok\" is not a form of term at column");
    scratch.feed("adapter", b"\n\xff\n").refuses("input line 2: ");
}

#[test]
fn it_gives_the_independent_models_values_under_every_conflict() {
    let all = [cases("tests/cases/model.jsonl"), cases("tests/cases/outside.jsonl")].concat();
    for conflict in ["written", "touched", "changed", "always"] {
        let flag = format!("--conflict {conflict}");
        let expectation = |case: &Value| {
            let plain = case.get("run").filter(|_| conflict == "written");
            let run = case.get(format!("run {flag}")).or(plain)?;
            (run["outcome"] != "out-of-fuel").then(|| run.clone())
        };
        let (programs, expected): (Vec<_>, Vec<_>) =
            all.iter().filter_map(|case| case["program"].as_str().zip(expectation(case))).unzip();
        assert!(programs.len() >= 5, "{} cases for {conflict}", programs.len());
        for (at, got) in talk(&flag, &programs)[1..].iter().enumerate() {
            let stuck = got["message"].as_str().is_some_and(|message| message.contains("stuck"));
            let outcome = if stuck { &json!("stuck") } else { &got["outcome"] };
            for (field, got) in [("outcome", outcome), ("value", &got["value"])] {
                let right = expected[at].get(field).unwrap_or(got);
                assert_eq!(got, right, "{conflict}: {}", programs[at]);
            }
        }
    }
}

#[test]
#[ignore = "long"]
fn it_has_none_of_the_public_libraries_faults() {
    let faults = cases("tests/cases/library-faults.jsonl");
    let programs: Vec<_> = faults.iter().map(|fault| fault["program"].as_str().unwrap()).collect();
    for (fault, got) in faults.iter().zip(&talk("", &programs)[1..]) {
        assert_eq!(got["value"], fault["right"], "{}", fault["kind"]);
    }
}
