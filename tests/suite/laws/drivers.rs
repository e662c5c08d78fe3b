//! Git merge drivers, written in `sh`.

use crate::command::{Output, Scratch};

/// Adds both sides' changes to a counter.
pub const ADDS: &str = "read o < %O; read a < %A; read b < %B; echo $((a + b - o)) > %A";
/// Takes their side whenever they have changed anything.
pub const PREFERS_THEIRS: &str = "cmp -s %O %B || cp %B %A";

/// Runs `laws` with the temporary folder `tmp`, and asserts that nothing is left there or here.
fn laws_in(tmp: &str, driver: &str, flags: &str) -> Output {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path(tmp)).unwrap();
    let words = ["laws", "--seed", "1", "--driver", driver].into_iter().chain(flags.split(' '));
    let output = scratch.command(words).env("TMPDIR", scratch.path(tmp)).output().unwrap();
    assert_eq!(scratch.path(tmp).read_dir().unwrap().count(), 0);
    for entry in scratch.path("").read_dir().unwrap() {
        let name = entry.unwrap().file_name();
        assert!(name == tmp || name == "revcheck-failures", "{name:?} was left behind");
    }
    output.into()
}

fn laws(driver: &str, flags: &str) -> Output {
    laws_in("tmp", driver, flags)
}

#[test]
fn a_sound_driver_passes_wherever_its_files_are_and_however_it_quotes_them() {
    let quoted = ADDS.replace("%A", "\"%A\"");
    let report = laws_in("it's a \"tmp\" $dir", &quoted, "--data counter --cases 60 --json");
    let report = report.exits(0).json();
    assert!(
        report["two_sided_joins"].as_u64() > Some(0) && report["histories"].as_u64() > Some(50),
        "{report}"
    );
}

#[test]
fn a_lost_edit_is_shown_with_the_three_files_and_the_result() {
    let report =
        laws(PREFERS_THEIRS, "--data list --oracle intent --cases 40 --json").exits(1).json();
    let violation = &report["violations"][0];
    assert_eq!((&violation["oracle"], &violation["size"]), (&"intent".into(), &4.into()));
    let merge = &violation["merge"];
    assert!(merge["result"] == merge["theirs"] && merge["mine"] != merge["base"], "{merge}");
}

#[test]
#[ignore = "long"]
fn a_driver_is_given_equal_lines_only_if_that_is_declared() {
    let drops_repeats = "git merge-file %A %O %B && uniq %A %O && cp %O %A";
    let plain = laws(drops_repeats, "--cases 100 --timeout 60").exits(0);
    let untested = plain.stdout.lines().find(|line| line.contains("not declared"));
    assert!(untested.is_some_and(|note| note.contains("duplicates")), "{}", plain.stdout);
    laws(drops_repeats, "--cases 400 --timeout 60 --declare duplicates").exits(1);
    laws("true", "--declare pull").refuses("a merge function keeps no state");
}

#[test]
fn a_driver_that_cannot_be_run_is_bad_usage() {
    laws("no-such-driver %O %A %B", "--cases 5").refuses("cannot be run");
    laws(" ", "--cases 5").refuses("is empty");
    laws("true", "--data own").refuses("has no data `own`");
}

#[test]
fn a_failure_on_a_sample_is_printed_drawn_and_replayed() {
    let scratch = Scratch::new();
    scratch.write("data.txt", "mine");
    scratch.write("a.txt", "<b> one\n<i> two\n");
    let ours = "--driver 'git merge-file --ours %A %O %B && cp %A %P' --path data.txt --timeout 60";
    let found =
        scratch.run(&format!("laws {ours} --sample a.txt --cases 3 --seed 1 --html p.html"));
    let found = found.exits(1).stdout;
    assert!(found.contains("git merge --no-edit") && found.contains("--path data.txt"), "{found}");
    let page = scratch.read("p.html");
    assert!(page.contains("<h3>base</h3>") && page.contains("&lt;") && !page.contains("<b> "));
    scratch.run(&format!("replay revcheck-failures {ours}")).exits(1);
    scratch.run(&format!("replay revcheck-failures {ours} --declare picks-a-side")).exits(0);
    assert_eq!(scratch.read("data.txt"), "mine");
    assert!(scratch.run("replay revcheck-failures").exits(3).stderr.contains("`--driver CMD`"));
    scratch.run(&format!("laws {ours} --sample absent.yml")).refuses("absent.yml: cannot read");
}

#[test]
#[ignore = "long"]
fn each_way_to_go_wrong_is_named() {
    for (driver, flags, words) in [
        ("exit 1", "--oracle idle --timeout 60", "but it reports a conflict"),
        ("exit 129", "--data list --timeout 60", "crash: exited with status 129"),
        ("rm %A", "--data list --timeout 60", "the result in %A was deleted"),
        ("rm -r \"$(dirname %A)\"", "--data list --timeout 60", "the result in %A was deleted"),
        ("rm %A; mkfifo %A", "--data list --timeout 60", "is no longer a file"),
        ("head -c 5000000 /dev/zero > %A", "--data list --timeout 60", "is larger than 4 MB"),
        ("printf '\\377' > %A", "--data list --timeout 60", "is not UTF-8"),
        ("echo '{' > %A", "--data json", "is not JSON"),
        ("echo 7 > %A", "--data map --oracle idle", "gives 7"),
        ("sleep 600", "--timeout 0.1", "hang: no answer in 0.1 s"),
    ] {
        let output = laws(driver, &format!("{flags} --cases 60")).exits(1);
        assert!(output.stdout.contains(words), "{driver}: {}", output.stdout);
    }
}
