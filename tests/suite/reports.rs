//! What the report of a campaign shows, and what it warns of.

use revcheck::semantics::diagram::Diagram;
use revcheck::semantics::{Execution, Limits};
use revcheck::{
    Answer, Check, Oracle, Rule, Semantics, State, Term, Verdict, Violation, html, picture,
};

#[test]
fn a_failure_that_needs_a_renaming_shows_it() {
    let planted = Check::default().mutant("merge-by-identifier").unwrap();
    let witness = revcheck::mutants::named("merge-by-identifier").unwrap().witness();
    let check = planted.only(["mimicking"]).program("witness", witness.parse().unwrap());
    let report = check.without_shrinking().run().unwrap();
    // The case's renaming moves 30 identifiers of each kind, but the program has only a few.
    let text = report.to_string();
    assert!(text.contains("renaming:\n  @r1 → @r30, @r2 → @r29, @l1 → @l30"), "{text}");
    assert!(!text.contains("@r9 →") && html::campaign(&report).contains("@r1 → @r30"), "{text}");
}

#[test]
fn an_oracle_that_names_no_state_shows_the_one_that_it_judged() {
    let lonely = Oracle::on_states("lonely", "there is one revision", |_, visit, _| {
        Verdict::check(visit.state().len() < 2, || Violation::new("There are two."))
    });
    let report = Check::default().oracle(lonely).seed(1).run().unwrap();
    assert!(report.to_string().contains("the state:\n  @r1 ↦ ⟨ε, ε, @r2⟩\n  @r2 ↦"), "{report}");
}

#[test]
fn a_diagram_shows_each_note_at_the_step_that_changes_it() {
    let noting = Semantics::new()
        .with_hook(Rule::Get, |_, effect| effect.note("read", Term::bool(true)))
        .with_hook(Rule::Set, |_, effect| {
            effect
                .note("read", Term::UNIT)
                .note_shared("last", Term::tagged("finished", Term::UNIT))
        })
        .with_hook(Rule::Fork, |_, effect| {
            let (child, local) = effect.forked().unwrap();
            let noted = local.with_note("depth", Term::int(1));
            effect.update(child, noted)
        });
    let start = State::initial("let l = ref 0 in !l; !l; l := 1; rfork (1 + 1)".parse().unwrap());
    let run = Execution::replay(&noting, start, &[], Limits::SHORT);
    let text = picture::text(&Diagram::of_execution(&run));
    let captions = text.lines().filter(|line| line.contains("note"));
    assert_eq!(
        captions.map(|line| line.split_once("@r1  ").unwrap().1).collect::<Vec<_>>(),
        [
            "note read = true",
            "@l1 := 1, note read = unit, shared note last = 'finished(unit)",
            "fork @r2, @r2's note depth = 1",
        ]
    );
}

/// The report of an oracle that gives up on programs of `sizes` nodes.
fn giving_up(sizes: std::ops::Range<usize>) -> revcheck::Report {
    let oracle = Oracle::on_cases_with_limits("shy", "", move |_, case| {
        if sizes.contains(&case.start().size()) { Answer::GaveUp("its size") } else { Answer::Held }
    });
    Check::default().oracle(oracle).only(["shy"]).seed(1).cases(500).run().unwrap()
}

#[test]
fn giving_up_is_always_shown_and_is_a_warning_only_if_it_is_frequent() {
    let seldom = giving_up(20..21);
    assert!(
        seldom.warnings().is_empty() && seldom.to_string().contains(" on its size\n"),
        "{seldom}"
    );
    let often = giving_up(20..100);
    assert!(often.warnings()[0].starts_with("`shy` gave up"), "{often}");
}
