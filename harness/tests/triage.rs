//! Triage and the report, on a job whose cases are texts and whose code under test is a function.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::time::{Duration, Instant};

use revcheck_harness::files::Saved;
use revcheck_harness::report::{Report, Table};
use revcheck_harness::shrink::Judgement;
use revcheck_harness::subject::{Clock, Stop, Trouble};
use revcheck_harness::triage::{
    self, Account, FoundBy, Job, Options, Runner, Sighting, Symptom, Traits, Triage,
};
use serde_json::Value;

/// The processes of a run count from 0.
struct Process {
    number: u32,
    earlier: Vec<String>,
}

type Code = fn(&Process, &str) -> Option<&'static str>;

/// `code` gives the kind of a failure. A case with `!` in it makes the shrinker panic, and one with
/// `?` the report.
struct Letters {
    code: Code,
    started: AtomicU32,
}

impl Job for Letters {
    type Case = String;
    type Evidence = &'static str;
    type Process = Process;

    const NOUN: [&'static str; 2] = ["text", "texts"];
    const UNIT: &'static str = "letter";

    fn start(&self) -> Result<Process, Stop> {
        Ok(Process { number: self.started.fetch_add(1, SeqCst), earlier: Vec::new() })
    }

    fn run(
        &self,
        process: &mut Process,
        case: &String,
        _: Duration,
    ) -> Result<Option<&'static str>, Stop> {
        let failure = (self.code)(process, case);
        process.earlier.push(case.clone());
        Ok(failure)
    }

    fn symptom(&self, _: &String, kind: &&'static str) -> Symptom {
        match *kind {
            "hang" => Symptom::trouble(&Trouble::Hang(Duration::ZERO)),
            kind => Symptom::answer(kind, ""),
        }
    }

    fn size(&self, case: &String) -> usize {
        case.len()
    }

    fn traits(&self, case: &String) -> Traits {
        case.chars().map(String::from).collect()
    }

    fn shrink(&self, case: &String, judge: &mut dyn FnMut(&String) -> Judgement) -> (String, bool) {
        assert!(!case.contains('!'), "planted in the shrinker");
        let mut best = case.clone();
        for at in (0..case.len()).rev() {
            let shorter = format!("{}{}", &best[..at], &best[at + 1..]);
            match judge(&shorter) {
                Judgement::Fails => best = shorter,
                Judgement::Passes => {}
                Judgement::OutOfBudget => return (best, false),
            }
        }
        (best, true)
    }

    fn text(&self, case: &String) -> String {
        case.clone()
    }

    fn account(&self, case: &String, kind: &&'static str) -> Account {
        assert!(!case.contains('?'), "planted in the account");
        let story = format!("{}\n", "漢".repeat(case.len())).repeat(case.len());
        let facts = vec![("wrong", "long words ".repeat(case.len()))];
        Account { title: format!("{kind} on letters"), story, facts, ..Account::default() }
    }

    fn save(&self, found: &FoundBy<Self>, folder: &Path) -> Saved {
        let path = folder.join(format!("{}-{:.20}", found.evidence, found.trial.case));
        std::fs::create_dir_all(&path).unwrap();
        Saved { path: Some(path), problem: None }
    }
}

/// The report of a run whose search is `test`, and the folder of its failures.
fn run_with(
    code: Code,
    helpers: usize,
    test: impl FnOnce(&Runner<Letters>, &Triage<Letters>) -> Result<(), Stop>,
) -> (Report, tempfile::TempDir) {
    let job = Letters { code, started: 0.into() };
    let runner = Runner::new(&job, Clock::default(), Duration::ZERO);
    let out = tempfile::tempdir().unwrap();
    let (found, stop) =
        triage::run(&runner, helpers, Some(out.path().into()), |it| test(&runner, it));
    let findings = found.iter().map(|found| &found.finding);
    (Report::new("letters", "code", Duration::ZERO, findings, stop), out)
}

/// Sends `cases` to one process.
fn send(runner: &Runner<Letters>, triage: &Triage<Letters>, cases: &[&str]) -> Result<(), Stop> {
    let mut live = runner.start()?;
    for case in cases {
        if let Some(seen) = runner.run(&mut live, &case.to_string(), Duration::ZERO)? {
            triage.report(Sighting { tentative: false, ..seen }, "");
        }
    }
    Ok(())
}

fn run(code: Code, cases: &[&str]) -> Report {
    run_with(code, 0, |runner, triage| send(runner, triage, cases)).0
}

fn violations(report: &Report) -> Vec<String> {
    let json: Value = report.to_json().parse().unwrap();
    let all = json["violations"].as_array().unwrap().iter();
    all.map(|it| it["program"].as_str().unwrap().into()).collect()
}

const HAS_X: Code = |_, case| case.contains('x').then_some("wrong");

#[test]
fn a_panic_of_ours_is_called_that_and_loses_nothing() {
    let in_search = run_with(HAS_X, 1, |runner, triage| {
        send(runner, triage, &["axb"])?;
        triage::in_parallel(2, || panic!("planted in the search"))
    });
    let has_query = |_: &_, case: &str| case.contains('?').then_some("wrong");
    for (report, kept) in
        [(in_search.0, "x"), (run(HAS_X, &["x!"]), "x!"), (run(has_query, &["a?"]), "?")]
    {
        assert_eq!(violations(&report), [kept]);
        assert!(report.to_string().contains("a bug in revcheck itself, which panicked at"));
    }
    let (nothing, _) = run_with(HAS_X, 0, |_, _| panic!("planted"));
    assert!(nothing.to_string().contains("inconclusive: a bug in revcheck itself"), "{nothing}");
}

#[test]
fn a_rare_failure_is_kept_among_thousands_that_come_faster_than_they_are_shrunk() {
    static SEARCHING: AtomicBool = AtomicBool::new(true);
    let code: Code = |process, case| {
        while process.number > 0 && SEARCHING.load(SeqCst) {
            std::thread::yield_now();
        }
        (case.contains('x') || case.contains("yz")).then_some("wrong")
    };
    let (report, _) = run_with(code, 1, |runner, triage| {
        let sent =
            send(runner, triage, &[vec!["ax"; 1000], vec!["abcyz"], vec!["bx"; 1000]].concat());
        SEARCHING.store(false, SeqCst);
        sent
    });
    assert_eq!(violations(&report), ["x", "yz"]);
}

#[test]
fn a_smaller_failure_of_the_same_kind_takes_the_place_of_a_larger_one() {
    let code: Code = |_, case| ["xxxx", "xx"].contains(&case).then_some("wrong");
    let (report, out) = run_with(code, 0, |runner, triage| send(runner, triage, &["xxxx", "xx"]));
    assert_eq!(violations(&report), ["xx"]);
    let saved: Vec<_> = out.path().read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
    assert_eq!(saved, ["wrong-xx"]);
}

#[test]
fn a_failure_in_every_third_process_gets_its_counts_and_no_cause() {
    let code: Code =
        |process, case| (process.number % 3 == 0 && case.contains('x')).then_some("wrong");
    let text = run(code, &["a", "b", "x"]).to_string();
    let when = text.lines().find(|line| line.starts_with("  when")).unwrap();
    assert!(when.contains("failed in ") && when.ends_with("fresh processes"), "{text}");
    assert!(!text.contains("earlier") && !text.contains("race"), "{text}");
}

#[test]
fn earlier_cases_are_mentioned_only_if_they_were_seen_to_matter() {
    let after_b: Code = |process, case| {
        (case.contains('x') && process.earlier.iter().any(|it| it.contains('b'))).then_some("wrong")
    };
    let text = run(after_b, &["a", "abc", "c", "d", "ax"]).to_string();
    assert!(text.contains("  earlier  b\n"), "{text}");
    assert!(text.contains("failed in 5 of 5 fresh runs, after 1 earlier text"), "{text}");
    assert!(text.contains("with nothing before it, failed in 0 of 5 fresh runs"), "{text}");

    let once: Code = |process, case| (process.number == 0 && case == "x").then_some("wrong");
    let text = run(once, &["a", "x"]).to_string();
    assert!(text.contains("failed once, and then in 0 of 403 runs"), "{text}");
    assert!(!text.contains("earlier"), "{text}");

    let (late, _) = run_with(HAS_X, 0, |runner, triage| {
        runner.clock.set_deadline(Some(Instant::now()));
        send(runner, triage, &["a", "bx"])
    });
    let text = late.to_string();
    assert!(text.contains("not fully shrunk") && !text.contains("earlier"), "{text}");
}

#[test]
fn a_hang_that_does_not_repeat_is_neither_numbered_nor_counted() {
    let code: Code = |process, case| match case {
        "h" if process.number == 0 => Some("hang"),
        _ => HAS_X(process, case),
    };
    let text = run(code, &["h", "x"]).to_string();
    assert!(text.contains("violation: 1 failure kept") && !text.contains("failure 2"), "{text}");
    assert!(text.contains("note: a text timed out, but only once"), "{text}");
    let text = run(code, &["h"]).to_string();
    assert!(text.starts_with("unconfirmed: hang") && text.contains("inconclusive: "), "{text}");
}

#[test]
fn the_three_that_are_shown_are_small_and_unlike() {
    let code: Code = |_, case| match case {
        "a" | "b" | "c" => Some("wrong"),
        "dd" | "eee" => Some("error"),
        "ffff" => Some("lost"),
        _ => None,
    };
    let report = run(code, &["ffff", "eee", "dd", "c", "b", "a"]);
    let text = report.to_string();
    let headings: Vec<_> = text.lines().filter(|line| line.starts_with("failure ")).collect();
    assert_eq!(
        headings,
        [
            "failure 1: wrong on letters (1 letter)",
            "failure 2: error on letters (2 letters)",
            "failure 3: lost on letters (4 letters)"
        ]
    );
    assert!(text.contains("\nwrong on letters      2    1 letter "), "{text}");
    assert_eq!(violations(&report).len(), 6);
}

#[test]
#[cfg(unix)]
fn a_report_fits_whatever_is_in_it_and_its_command_survives_a_shell() {
    let code: Code = |_, case| (case.len() == 300).then(|| if case < "b" { "one" } else { "two" });
    let mut report = run(code, &[&"a".repeat(300), &"b".repeat(300)]);
    report.table =
        Table { rows: vec![vec!["1,234,567 of 7,654,321 fail".into(); 12]; 40], numbers: 1..12 };
    report.notes = vec!["note ".repeat(200); 20];
    report.warnings = vec!["warning ".repeat(200); 20];
    let word = format!("it's $HOME `x` \"é\" \\ \u{1b}[2J\u{202e}\t\n{}", "漢 a".repeat(200));
    report.ran(&Options::default(), String::new(), &["--".into(), "".into(), word.clone().into()]);

    let text = report.to_string();
    let columns = |line: &str| line.chars().count() + line.matches('漢').count();
    assert!(text.lines().count() <= 98 && text.lines().all(|line| columns(line) <= 160), "{text}");
    assert!(text.starts_with("failure 1: ") && !text.contains(['\u{1b}', '\u{202e}']), "{text}");
    let command = &text[text.find("revcheck replay").unwrap()..];
    let script = format!("revcheck() {{ shift 2; printf '<%s>' \"$@\"; }}\n{command}");
    let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("<--><><{word}>"));
}
