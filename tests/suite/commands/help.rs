//! Help, `list`, completions and colour.

use crate::command::{Output, Scratch};

const COMMANDS: [&str; 8] =
    ["check", "run", "explore", "replay", "diagram", "mutants", "conform", "merge"];

#[test]
fn the_version_is_the_crates() {
    let expected = format!("revcheck {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(Scratch::new().run("--version").exits(0).stdout, expected);
}

#[test]
fn each_help_has_examples_whose_flags_exist() {
    let scratch = Scratch::new();
    for command in COMMANDS.iter().chain(&[""]) {
        let help = scratch.run(&format!("{command} --help")).exits(0).stdout;
        let (_, examples) = help.split_once("Examples:\n").unwrap_or_else(|| panic!("{help}"));
        let lines: Vec<_> = examples.lines().filter_map(|l| l.split_once("revcheck ")).collect();
        assert!(!lines.is_empty(), "{help}");
        for (_, line) in lines {
            scratch.accepts(line.split("  ").next().unwrap());
        }
    }
}

#[test]
fn no_command_is_bad_usage_with_help() {
    Scratch::new().run("").refuses("Usage:");
}

#[test]
fn list_has_a_line_for_each_name() {
    let scratch = Scratch::new();
    let (text, json) = (scratch.run("list").exits(0).stdout, scratch.run("list --json").json());
    let kinds = ["oracles", "generators", "mutants", "extensions", "laws"]
        .map(|kind| json[kind].as_array().unwrap());
    let names: Vec<_> =
        kinds.iter().copied().flatten().map(|e| e["name"].as_str().unwrap()).collect();
    let listed: Vec<_> = text.lines().map(|line| line.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(listed, names);
    let promised = "unique-decomposition subsumption local-determinism mimicking determinacy \
        strong-local-confluence substitution relaxed-equivalence reference unique-gca";
    promised.split(' ').for_each(|name| assert!(names.contains(&name), "{name}"));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Scratch::new().run(&format!("completions {shell}")).exits(0).stdout;
        assert!(
            COMMANDS.iter().chain(&["fork-fresh"]).all(|word| script.contains(word)),
            "{shell}"
        );
    }
}

#[test]
fn colour_is_for_terminals_and_no_color_wins() {
    let scratch = Scratch::new();
    scratch.write("bad.rev", "let x = 1");
    for arguments in [["check", "--exhaustive=1"], ["run", "bad.rev"]] {
        let has_colour = |variables: &[&str]| {
            let mut command = scratch.command(arguments);
            let output = command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap();
            let Output { stdout, stderr, .. } = output.into();
            (stdout + &stderr).contains('\x1b')
        };
        assert!(!has_colour(&[]));
        assert!(has_colour(&["CLICOLOR_FORCE"]));
        assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
    }
}
