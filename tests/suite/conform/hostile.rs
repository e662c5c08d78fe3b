//! Adapters that misbehave as processes.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::{GREET, with_faults, with_script};
use crate::command::{Output, Scratch};

const CONFORM: &str = "conform --seed 1 --cases 12";

/// The violation that an adapter commits if it greets and then runs `script`.
fn violation(script: &str, program: &str, flags: &str) -> Value {
    let scratch = with_script(&format!("{GREET}\n{script}"));
    let output =
        scratch.write("p.rev", program).run(&format!("replay p.rev --json {flags} -- sh a.sh"));
    output.exits(1).json()["violations"][0].clone()
}

#[test]
fn a_command_that_cannot_start_is_bad_usage() {
    let scratch = with_script("");
    scratch.run("conform").refuses("CMD");
    scratch.run("conform -- ./absent").refuses("cannot start the adapter `./absent`");
    scratch.run("conform -- 'sh a.sh'").refuses("as separate words");
    scratch.run("conform -- a.sh").refuses("put `./` before");
    scratch.run("conform -- ./a.sh").refuses("make it executable");
    scratch.run("conform --timeout 0 -- sh a.sh").refuses("more than 0");
}

#[test]
fn a_bad_greeting_is_bad_usage_and_shows_what_came() {
    for (script, cause, shown) in [
        ("echo hello", "no greeting: exited with status 0", "received:\n  hello"),
        ("echo no such module >&2; exit 7", "status 7", "standard error:\n  no such module"),
        (r#"echo '{"protocol": 2}'; cat"#, "protocol version 2", r#"{"protocol":2}"#),
        (
            r#"echo '{"protocol": 1, "features": ["nested"]}'; cat"#,
            "unknown feature",
            "nested-forks",
        ),
        (r#"echo '{"protocol": 1,'"#, "no greeting", r#"{"protocol": 1,"#),
        (r"printf '\377\033[2J\n'", "no greeting", "\u{fffd}\u{fffd}[2J"),
    ] {
        let Output { stderr, .. } = with_script(script).run("conform -- sh a.sh").exits(2);
        assert!(stderr.contains(cause) && stderr.contains(shown), "{script}: {stderr}");
    }
}

#[test]
#[ignore = "long"]
fn a_greeting_that_never_ends_is_not_waited_for() {
    let scratch = with_script(r#"printf '{"protocol": 1}'; sleep 600"#);
    scratch.run("conform --timeout 0.1 -- sh a.sh").refuses(r#"{"protocol": 1} (no newline)"#);
}

#[test]
#[ignore = "long"]
fn a_crash_is_shrunk_and_comes_with_its_standard_error() {
    let scratch = with_faults(
        "--features none",
        r#"*'"fork"'*) echo last words >&2; kill -s SEGV $$; exit;;"#,
    );
    let report = scratch.run("conform --seed 1 --cases 3 --json -- sh a.sh").exits(1).json();
    let [crash] = &report["violations"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(crash["got"], "crash: killed by SIGSEGV");
    assert_eq!(crash["stderr"][0], "last words");
    assert!(crash["size"].as_u64().unwrap() <= 6, "{crash}");
}

#[test]
#[ignore = "long"]
fn a_hang_is_confirmed_and_the_run_goes_on() {
    let scratch = with_faults("--features none", r#"*'"fork"'*) sleep 600;;"#);
    let report =
        scratch.run("conform --seed 1 --cases 4 --timeout 1 --json -- sh a.sh").exits(1).json();
    let hang = &report["violations"][0];
    assert_eq!((&hang["kind"], &hang["confirmed"]), (&"hang".into(), &true.into()), "{report}");
    assert_eq!(
        (&hang["got"], &report["programs"]),
        (&"hang: no answer in 1.0 s".into(), &4.into())
    );
}

#[test]
#[ignore = "long"]
fn an_answer_that_is_late_once_is_no_violation() {
    let scratch =
        with_faults("--features none", "*) if mkdir once 2>/dev/null; then sleep 1.5; fi;;");
    let output = scratch.run("conform --seed 1 --cases 3 --timeout 1 -- sh a.sh").exits(0);
    assert!(output.stdout.contains("came after the time allowed"), "{output:?}");
}

#[test]
#[ignore = "long"]
fn a_hang_that_never_comes_back_is_inconclusive() {
    let scratch =
        with_faults("--features none", "*) if mkdir once 2>/dev/null; then sleep 600; fi;;");
    let report =
        scratch.run("conform --seed 1 --cases 3 --timeout 1 --json -- sh a.sh").exits(3).json();
    assert_eq!(report["unconfirmed"][0]["kind"], "hang", "{report}");
}

#[test]
fn an_adapter_that_will_not_start_again_keeps_its_finding() {
    let scratch = with_script(&format!("mkdir once || exit 9\n{GREET}\nread line; exit 5"));
    let report = scratch.run(&format!("{CONFORM} --json -- sh a.sh")).exits(1).json();
    assert_eq!(report["violations"][0]["got"], "crash: exited with status 5");
    assert!(report["notes"][0].as_str().unwrap().contains("status 9"), "{report}");
}

#[test]
fn noise_is_shown_and_is_no_fault() {
    let noise =
        r#"*) printf 'debug\n\n[1]\n{"id": 0, "outcome": "error"}\n\377\nno newline ' >&3;;"#;
    let output =
        with_faults("--features none", noise).run(&format!("{CONFORM} -- sh a.sh")).exits(0);
    assert!(
        output.stdout.contains("noise: ") && output.stdout.contains("no newline"),
        "{output:?}"
    );
}

#[test]
fn more_output_than_a_pipe_holds_blocks_nothing() {
    let flood = "yes log | head -n 40000; yes log | head -n 40000 >&2; right --features none";
    let report =
        with_script(flood).run("conform --seed 1 --cases 3 --json -- sh a.sh").exits(0).json();
    assert_eq!(report["noise"]["lines"], 40_000);
}

#[test]
#[ignore = "long"]
fn every_way_of_not_answering_is_a_hang() {
    for (script, shown) in [
        (
            r#"read line; printf '{"id":1,"outcome":"finished","value":"0"}'; sleep 600"#,
            "(no newline)",
        ),
        ("read line; yes", "y"),
        ("read line; yes '{}'", "{}"),
        (r"read line; yes | tr -d '\n'", "yyy… (no newline)"),
    ] {
        let hang = violation(script, "0", "--timeout 0.5");
        assert_eq!(hang["kind"], "hang", "{script}");
        let last = hang["stdout"].as_array().unwrap().first().and_then(Value::as_str);
        assert!(
            last.is_some_and(|line| line.contains(shown) || shown.contains(line)),
            "{script}: {hang}"
        );
    }
}

#[test]
fn an_adapter_that_reads_nothing_cannot_block_a_long_request() {
    let program = format!("let f = \\u. {}0 in 0", "u; ".repeat(20_000));
    assert_eq!(violation("sleep 600", &program, "--timeout 0.2")["kind"], "hang");
}

#[test]
fn every_way_of_ending_is_a_crash() {
    let answer = r#"read line; echo '{"id":1,"outcome":"finished","value":"0"}'"#;
    for (script, how) in [
        ("exit 0", "exited with status 0"),
        ("read line; exec >&-; sleep 600", "closed its standard output"),
        ("read line; sleep 600 & exit 3", "exited with status 3"),
        (&format!("{answer}; read line; kill -s ABRT $$"), "killed by SIGABRT, after its answer"),
    ] {
        assert_eq!(violation(script, "0", "")["got"], format!("crash: {how}"));
    }
}

#[test]
fn an_answer_outside_the_protocol_is_a_finding() {
    let bad = violation(r#"read line; echo '{"id":1,"outcome":"done"}'; read line"#, "0", "");
    assert_eq!(bad["kind"], "bad-answer");
}

/// Starts `conform` on `script` after a background child, and returns once both hold a named pipe.
/// The receiver hears when nothing holds the pipe any more.
fn started(script: &str) -> (Scratch, Child, mpsc::Receiver<()>) {
    let scratch = with_script(&format!("exec 4>alive\ntrap '' INT TERM\nsleep 600 &\n{script}"));
    assert!(Command::new("mkfifo").arg(scratch.path("alive")).status().unwrap().success());
    let arguments = "conform --seed 1 --cases 1 --timeout 600 --json -- sh a.sh".split(' ');
    let child = scratch.command(arguments).spawn().unwrap();
    let mut pipe = BufReader::new(File::open(scratch.path("alive")).unwrap());
    pipe.read_line(&mut String::new()).unwrap();
    let (sender, closed) = mpsc::channel();
    std::thread::spawn(move || pipe.read_to_end(&mut Vec::new()).map(|_| sender.send(())));
    (scratch, child, closed)
}

/// Only there so that a child left running fails the test instead of hanging it.
const FOR_EVER: Duration = Duration::from_secs(120);

#[test]
fn no_child_is_left_after_a_run() {
    let (_scratch, child, closed) = started("echo >&4; right; sleep 600");
    let report = Output::from(child.wait_with_output().unwrap()).exits(3).json();
    assert!(report["notes"][0].as_str().unwrap().contains("slow to exit"), "{report}");
    closed.recv_timeout(FOR_EVER).unwrap();
}

#[test]
fn no_child_is_left_after_a_signal() {
    let (greeted, mute) =
        (format!("{GREET}; read line; echo >&4; sleep 600"), "echo >&4; sleep 600");
    for (signal, script) in [
        (Signal::INT, &*greeted),
        (Signal::INT, mute),
        (Signal::TERM, &greeted),
        (Signal::KILL, &greeted),
    ] {
        let (_scratch, child, closed) = started(script);
        kill_process(Pid::from_child(&child), signal).unwrap();
        let output = child.wait_with_output().unwrap();
        if signal != Signal::KILL {
            assert_eq!(Output::from(output).exits(3).json()["verdict"], "inconclusive");
        }
        closed.recv_timeout(FOR_EVER).unwrap();
    }
}
