//! Which calls are made, and how long they may take.

use std::collections::HashSet;

use revcheck_laws::{Data, Law, Laws};

use super::{GIT, Scratch, error, faults, json, laws, sample};

/// The checksums of the three files, for each call that `run` leads to.
fn calls(run: impl Fn(Laws) -> Laws) -> Vec<Vec<String>> {
    let scratch = Scratch::new();
    let driver = format!("echo $(cksum %O %A %B) >> {}; {GIT}", scratch.word("log"));
    assert!(faults(&json(run(laws(&driver).jobs(2)))).is_empty());
    let sums = |line: &str| line.split(' ').step_by(3).map(String::from).collect();
    scratch.read("log").lines().map(sums).collect()
}

#[test]
fn no_call_is_made_twice_or_where_git_would_make_none() {
    let on_sample = calls(|laws| laws.samples([sample("data.csv")]));
    assert_eq!(on_sample.len(), 40);
    for calls in [on_sample, calls(|laws| laws.data([Data::List, Data::Map]).cases(300))] {
        assert!(calls.len() > 20 && calls.iter().collect::<HashSet<_>>().len() == calls.len());
        assert!(calls.iter().all(|sums| sums.iter().collect::<HashSet<_>>().len() == 3));
    }
    let idle = calls(|laws| laws.only([Law::Idle]).cases(10));
    assert!(idle.iter().any(|sums| sums[0] == sums[1] || sums[0] == sums[2]));
}

#[test]
#[ignore = "long"]
fn a_failure_is_confirmed_by_calling_again() {
    let scratch = Scratch::new();
    let fails_once = format!("mkdir {} 2> /dev/null && exit 0; {GIT}", scratch.word("done"));
    let report = json(laws(&fails_once).samples([sample("app.py")]).cases(1));
    assert_eq!(report["violations"][0]["confirmed"], false, "{report}");
}

#[test]
#[ignore = "long"]
fn the_first_call_sets_the_timeout() {
    let slow = || Laws::driver(format!("sleep 2.5; {GIT}")).seed(1).jobs(4);
    for report in [json(slow().cases(40)), json(slow().cases(4).samples([sample("app.py")]))] {
        assert!(faults(&report).is_empty() && report["unconfirmed"][0].is_null(), "{report}");
    }
}

#[test]
fn a_command_that_is_wrong_is_bad_usage() {
    for driver in [
        "git merge-file --unoin %A %O %B",
        "git merge-fiel %A %O %B",
        "echo 'error: unexpected argument -x' >&2; exit 2",
        "no-such-driver %O %A %B",
        "sh ./absent.sh %O %A %B",
        "cp '%B %A",
    ] {
        for laws in [laws(driver), laws(driver).samples([sample("app.py")])] {
            assert!(error(laws).contains("cannot be run"), "{driver}");
        }
    }
}
