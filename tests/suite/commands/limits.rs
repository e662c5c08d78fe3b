//! Large programs work, and endless ones get a clear answer, in 2 GiB of address space.

use std::process::Command;

use crate::command::{Output, Scratch};

const FIX: &str = r"let fix = \f. (\x. f (\v. x x v)) (\x. f (\v. x x v)) in ";

fn capped(line: &str, program: &str) -> Output {
    let scratch = Scratch::new();
    scratch.write("p.rev", program);
    let script = format!("ulimit -v 2097152 && exec \"$0\" {line} p.rev");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_revcheck")]).current_dir(scratch.path(""));
    command.output().unwrap().into()
}

/// Each command gives up on `program` and names the limit.
fn each_gives_up(program: &str) {
    for command in ["run", "check", "explore"] {
        let Output { stdout, .. } = capped(command, program).exits(3);
        assert!(stdout.contains("the limit of"), "{command}: {stdout}");
    }
}

#[test]
#[ignore = "long"]
fn twenty_thousand_statements_are_ordinary() {
    let program = format!("let n = ref 0 in\n{}!n", "n := !n + 1;\n".repeat(20_000));
    assert_eq!(capped("run --json", &program).exits(0).json()["value"], "20000");
    assert_eq!(capped("explore --json", &program).exits(0).json()["finals"], 1);
    assert!(capped("check", &program).exits(3).stdout.contains("nodes in all states together"));
}

#[test]
fn a_million_open_brackets_are_refused() {
    for command in ["run", "check", "explore", "diagram"] {
        let Output { stderr, .. } = capped(command, &"(".repeat(1_000_000)).exits(2);
        assert!(stderr.contains("p.rev:1:") && stderr.len() < 2_000, "{stderr}");
    }
}

#[test]
fn input_without_end_is_refused() {
    capped("run /dev/zero #", "").refuses("/dev/zero");
}

#[test]
fn a_term_that_doubles_is_stopped() {
    each_gives_up(&format!(r"{FIX} fix (\go. \t. go (\u. t (t u))) (\u. u)"));
}

#[test]
#[ignore = "long"]
fn a_loop_that_forks_for_ever_is_stopped() {
    each_gives_up(&format!(r"{FIX} fix (\go. \u. rfork unit; go u) unit"));
    each_gives_up(&format!(r"{FIX} fix (\go. \u. rfork (go u); go u) unit"));
}

#[test]
#[ignore = "long"]
fn a_context_that_grows_for_ever_is_stopped() {
    each_gives_up(r"(\x. 1 + x x) (\x. 1 + x x)");
}

#[test]
#[ignore = "long"]
fn a_store_that_grows_for_ever_is_stopped() {
    each_gives_up(&format!(r"{FIX} fix (\go. \u. go (ref (ref (ref (ref (\x. u)))))) unit"));
}
