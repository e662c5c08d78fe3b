//! Reusing steps and remembering answers changes nothing but the time, whatever the rules.

use revcheck::generators::{Choices, Config, generate_case};
use revcheck::oracles::{self, Inquiry};
use revcheck::semantics::{Case, Execution, Limits, Move, State, Step};
use revcheck::{Answer, ForkFresh, Oracle, Rule, Semantics, Term, mutants, rules};

/// Runs `test` on generated cases of the paper's calculus, of each planted bug, and of rules that
/// read other revisions.
fn for_cases(each: u64, mut test: impl FnMut(&Semantics, &Case)) {
    let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let counting = Semantics::new()
        .with_rule(Rule::Get, |at| Some(at.reduce_to(Term::int(at.state().len() as i64))));
    let peeking = Semantics::new().with_rule(Rule::Set, |at| {
        let mut held = at.local().revisions().iter().collect::<Vec<_>>().into_iter();
        let done = held.all(|r| at.lookup(r).is_none_or(|it| it.expr().is_value()));
        Some(rules::set(at)?.with_result(Term::bool(done)))
    });
    let planted = mutants::all().iter().map(|mutant| (mutant.apply(Semantics::new()), each));
    let others = [Semantics::new(), weak, counting, peeking].map(|it| (it, 12 * each));
    for ((semantics, cases), seed) in others.into_iter().chain(planted).zip(1..) {
        for index in 0..cases {
            let mut choices = Choices::seeded(seed, index);
            test(
                &semantics,
                &generate_case(&semantics, &Config::new().with_size(80), &mut choices),
            );
        }
    }
}

/// All that can be seen of a step, the identifiers on offer after it included.
fn seen(step: &Step) -> impl PartialEq + std::fmt::Debug {
    let next: &State = step.next();
    (
        Move::of(step),
        step.events(),
        step.redex(),
        next,
        next.unused_location(),
        next.unused_revision(),
    )
}

fn steps_agree(each: u64) {
    let mut repeated = 0;
    for_cases(each, |semantics, case| {
        let mut turn = 0;
        let run = Execution::record(
            semantics,
            case.start().state(),
            Limits::SHORT.with_steps(60),
            |it| {
                turn += 1;
                turn % it.steps().len()
            },
        );
        for visit in run.visits() {
            let afresh = semantics.steps(visit.state());
            assert!(visit.steps().iter().map(seen).eq(afresh.iter().map(seen)), "{visit:?}");
            for (first, second) in visit.pairs().flat_map(|(a, b)| [(a, b), (b, a)]) {
                let Some(next) = semantics.repeat(second, visit.state(), first.next()) else {
                    continue;
                };
                let steps = semantics.steps_with(first.next(), second.revision(), second.fresh());
                assert!(steps.iter().any(|step| *step.next() == next), "{visit:?}");
                repeated += 1;
            }
        }
    });
    assert!(repeated > 1_000, "{repeated}");
}

fn in_words(answers: impl Iterator<Item = (usize, Answer)>) -> Vec<String> {
    let words = answers.map(|(_, answer)| match answer {
        Answer::Violated(_) => "violated".into(),
        other => format!("{other:?}"),
    });
    words.collect()
}

fn answers_agree(each: u64) {
    let all = oracles::all();
    let mut violations = 0;
    for_cases(each, |semantics, case| {
        let new = || Inquiry::new(semantics, case.renaming(), case.is_reachable());
        // Without `reference` among them, `rule-determinism` compares the targets itself.
        let (lemmas, reference) = all.split_at(all.len() - 1);
        let (mut long, alone) = (new(), std::slice::from_ref::<Oracle>);
        for (.., visit) in case.visits() {
            for asked in [reference, lemmas] {
                let each = asked
                    .iter()
                    .map(|it| in_words(new().remembering(1).about_state(alone(it), visit)));
                let remembered = in_words(long.about_state(asked, visit));
                assert_eq!(remembered, each.flatten().collect::<Vec<_>>(), "{visit:?}");
                violations += remembered.iter().filter(|it| *it == "violated").count();
            }
        }
        let each = all.iter().flat_map(|it| in_words(new().about_case(alone(it), case)));
        assert_eq!(
            in_words(long.about_case(&all, case)),
            each.collect::<Vec<_>>(),
            "{:?}",
            case.recipe()
        );
    });
    assert!(violations > 100, "{violations}");
}

#[test]
fn a_reused_step_is_the_step_that_the_rules_give() {
    steps_agree(3);
}

#[test]
#[ignore = "long"]
fn a_long_inquiry_gives_the_answers_of_many_short_ones() {
    answers_agree(2);
}

#[test]
#[ignore = "long"]
fn reuse_changes_nothing_at_length() {
    steps_agree(40);
    answers_agree(20);
}
