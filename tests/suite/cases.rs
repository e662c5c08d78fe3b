//! Expected values from an independent model, and from public libraries' own tests.

use serde_json::Value;

use crate::command::{Scratch, repository};

/// Each key of a case but these is a command line, and its value the fields that it must print.
const NOT_COMMANDS: [&str; 3] = ["name", "program", "source"];

fn every_line_holds(file: &str, lines: usize) {
    let (text, scratch) = (std::fs::read_to_string(repository(file)).unwrap(), Scratch::new());
    assert_eq!(text.lines().count(), lines);
    for line in text.lines() {
        let case: serde_json::Map<String, Value> = serde_json::from_str(line).unwrap();
        let commands = case.iter().filter(|(key, _)| !NOT_COMMANDS.contains(&key.as_str()));
        for (command, expected) in commands {
            let program = case["program"].as_str().unwrap();
            let printed = scratch.feed(&format!("{command} - --json"), program).json();
            for (field, value) in expected.as_object().unwrap() {
                assert_eq!(&printed[field], value, "`{field}` of `{command}` on {}", case["name"]);
            }
        }
    }
}

#[test]
#[ignore = "long"]
fn the_model_agrees() {
    every_line_holds("tests/cases/model.jsonl", 173);
}

#[test]
fn the_libraries_tests_agree() {
    every_line_holds("tests/cases/outside.jsonl", 12);
}
