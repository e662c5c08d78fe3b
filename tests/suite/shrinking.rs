//! Counterexamples end small wherever they begin, and read as a person would write them.

use revcheck::generators::Config;
use revcheck::{Check, ForkFresh, Semantics};

fn weak_fork() -> Check {
    let semantics = Semantics::new().with_settings(|it| it.fork_fresh = ForkFresh::Stores);
    Check::new(semantics).only(["determinacy"]).jobs(1)
}

#[track_caller]
fn assert_ends_small(check: Check) {
    let report = check.run().unwrap();
    let failure = &report.failures()[0];
    assert!(failure.size() <= 11, "seed {}\n{}", report.seed(), failure.program());
}

fn generated(seed: u64, core: bool) -> Check {
    weak_fork().seed(seed).generators(Config::new().with_core(core))
}

#[test]
#[ignore = "long"]
fn a_failure_that_needs_an_identifier_reused_late_shrinks_to_the_bottom() {
    for (seed, core) in [(86, false), (149, false), (920, true)] {
        assert_ends_small(generated(seed, core));
    }
}

#[test]
#[ignore = "long"]
fn padding_does_not_stop_it() {
    for (padding, times) in [("unit; ", 27), ("unit; ", 100), ("rjoin (rfork unit); ", 15)] {
        let text = format!("let r = rfork unit in rjoin r; {} rfork r", padding.repeat(times));
        assert_ends_small(weak_fork().program("padded", text.parse().unwrap()));
    }
}

#[test]
#[ignore = "long"]
fn for_a_release_it_ends_small_on_a_thousand_seeds() {
    for seed in 1..=1000 {
        assert_ends_small(generated(seed, false));
        assert_ends_small(generated(seed, true));
    }
}

#[test]
#[ignore = "long"]
fn statements_are_not_left_applied_to_each_other() {
    let text = "let x = ref 0 in let r = rfork (x := 1) in x := 2; x := 3; rjoin r";
    let check = Check::default().mutant("joiner-wins").unwrap();
    let report = check.program("conflict", text.parse().unwrap()).run().unwrap();
    let program = report.failures()[0].program();
    assert!(program.contains(';') && !program.contains(") ("), "{program}");
}
