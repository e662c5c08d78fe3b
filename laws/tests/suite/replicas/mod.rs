//! Messages, marks, moves, undo, versions and views, on a type that has them all.

mod log;
mod written;

use revcheck_laws::{Conclusion, Data, Finding, Law, Laws, Tester};

use self::log::Log;
use self::log::twist::*;

fn laws<const TWIST: u8>() -> Laws {
    Laws::replica::<Log<TWIST>>().jobs(1)
}

/// Each planted bug, the data on which it shows, and the law that it breaks.
fn faulty() -> Vec<(Laws, Data, Law)> {
    vec![
        (laws::<UNDO_TAKES_THE_OLDEST>(), Data::Map, Law::Undo),
        (laws::<UNDO_TAKES_A_PEERS_CHANGE>(), Data::Counter, Law::Undo),
        (laws::<UNDO_TAKES_A_PEERS_CHANGE>(), Data::List, Law::Intent),
        (laws::<UNDO_TAKES_A_PEERS_CHANGE>(), Data::Map, Law::Intent),
        (laws::<CHECKOUT_GIVES_THE_PRESENT>(), Data::Map, Law::Versions),
        (laws::<PATCH_ONLY_ADDS>(), Data::Counter, Law::Diffs),
        (laws::<VIEW_MISSES_MESSAGES>(), Data::Counter, Law::Views),
        (laws::<EARLY_MESSAGES_ARE_DROPPED>(), Data::Counter, Law::Intent),
        (laws::<A_PULL_WAKES_NO_MESSAGE>(), Data::Counter, Law::Intent),
        (laws::<A_MESSAGE_HAS_ONE_OPERATION>(), Data::Map, Law::Convergence),
        (laws::<RESUME_FORGETS_THE_CLOCK>(), Data::Map, Law::Sequential),
        (laws::<MOVES_OF_PEERS_ARE_IGNORED>(), Data::List, Law::Intent),
        (laws::<MARKS_OF_PEERS_ARE_IGNORED>(), Data::Rich, Law::Intent),
        (laws::<COUNTS_CHARACTERS>(), Data::Text, Law::Sequential),
    ]
}

/// The first failure among the random histories that these `seeds` choose, shrunk.
fn first_failure(tester: &Tester, seeds: std::ops::Range<u64>) -> Option<Finding> {
    seeds.into_iter().find_map(|seed| {
        let mut choices = revcheck_harness::Choices::seeded(1, seed);
        let bytes: Vec<u8> = (0..600).map(|_| choices.below(256) as u8).collect();
        tester.check(&tester.history(&bytes)).unwrap()
    })
}

#[test]
#[ignore = "long"]
fn each_planted_bug_is_found_by_its_law_and_shrunk() {
    for (number, (laws, data, law)) in faulty().into_iter().enumerate() {
        let tester = laws.data([data]).only([law]).tester().unwrap();
        let finding =
            first_failure(&tester, 0..3_000).unwrap_or_else(|| panic!("bug {number} is missed"));
        assert!(finding.law() == law && finding.history().size() <= 8, "bug {number}:\n{finding}");
    }
}

#[test]
#[ignore = "long"]
fn a_bug_that_needs_hundreds_of_writes_is_shrunk_to_their_number() {
    let report = laws::<CLOCK_HAS_EIGHT_BITS>()
        .data([Data::Map])
        .only([Law::Sequential])
        .cases(100)
        .run()
        .unwrap();
    let history = report.findings().next().unwrap().history();
    assert_eq!(history.to_string(), "data map\nactor 1\nr0 256 times set \"a\" 1", "{report}");
    assert_eq!(history.steps().len(), 256);
}

#[test]
fn a_correct_type_passes() {
    let tester = laws::<NONE>().tester().unwrap();
    assert_eq!(first_failure(&tester, 0..15).map(|it| it.to_string()), None);
}

#[test]
#[ignore = "long"]
fn correct_types_that_differ_as_libraries_do_pass_with_every_law_checked() {
    let all = [
        laws::<NONE>(),
        laws::<IDLE_CHANGES_ARE_NO_UNDO_STEP>(),
        laws::<MARKS_GROW>(),
        laws::<ORDERS_BY_TIME>(),
    ];
    for (laws, seed) in all.into_iter().zip(1..) {
        // Each read replays every change, which is too slow for a series of insertions.
        let tester = laws.tester().unwrap();
        assert_eq!(
            first_failure(&tester, seed * 1_000..seed * 1_000 + 700).map(|it| it.to_string()),
            None
        );
        let report = laws.data([Data::Map, Data::Counter]).seed(seed).cases(900).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    }
}

#[test]
fn a_pass_names_what_it_left_out() {
    let laws = laws::<NONE>()
        .data([Data::Counter])
        .without(["undo", "messages", "views", "versions", "diffs"]);
    let report = laws.cases(40).run().unwrap().to_string();
    let note = "not declared, and so not tested: serial, messages, any-order, undo, versions, diffs, views\n";
    assert!(report.contains(note) && report.contains("pass: "), "{report}");
}

#[test]
fn leaving_out_what_cannot_be_left_out_is_refused() {
    let error = |name: &str| laws::<NONE>().without([name]).run().unwrap_err().to_string();
    assert!(error("unit").contains("changes what an index means"));
    assert!(error("undos").contains("there is no feature `undos`"));
}
