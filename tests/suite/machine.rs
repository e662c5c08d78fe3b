//! The machine behind `run` is a faster way to the same steps.

use revcheck::generators::{Choices, Config, generate_program};
use revcheck::semantics::{Limits, Machine, Move, Outcome, State, Term};
use revcheck::{Semantics, mutants};

/// Runs on a random schedule, and gives the number of steps compared.
fn follows_the_stepper(semantics: &Semantics, program: Term, choices: &mut Choices) -> u64 {
    let mut state = State::initial(program.clone());
    let mut machine = Machine::new(semantics, program.clone(), Limits::SHORT);
    while let Some(action) = machine.step(|ready| choices.below(ready.len())) {
        let steps = semantics.steps_with(&state, action.revision(), action.fresh());
        state = machine.state();
        let same = |step: &&revcheck::semantics::Step| Move::of(step) == Move::of(&action);
        assert_eq!(steps.iter().find(same).map(|step| step.next()), Some(&state), "{program}");
    }
    if !matches!(machine.outcome(), Outcome::OutOfFuel(_)) {
        assert!(semantics.steps(&state).is_empty(), "a revision overslept in {program}");
        assert_eq!(machine.outcome(), Outcome::of(&state));
    }
    machine.steps()
}

#[test]
fn on_generated_programs_under_the_true_rules_and_under_each_mutant() {
    let mutated = mutants::all().iter().map(|mutant| (mutant.apply(Semantics::new()), 15));
    for (semantics, programs) in mutated.chain([(Semantics::new(), 500)]) {
        let steps = (0..programs).map(|index| {
            let choices = &mut Choices::seeded(7, index);
            let program = generate_program(&semantics, &Config::new(), choices);
            follows_the_stepper(&semantics, program, choices)
        });
        assert!(steps.sum::<u64>() > programs);
    }
}

#[test]
fn in_contexts_deep_enough_to_be_set_aside() {
    let deep = format!("{}!l{}", "(l := !l + 1; 1) + (".repeat(40), ")".repeat(40));
    let program = format!("let l = ref 0 in let r = rfork ({deep}) in ({deep}) + (rjoin r; !l)");
    let steps = follows_the_stepper(
        &Semantics::new(),
        program.parse().unwrap(),
        &mut Choices::seeded(1, 0),
    );
    assert_eq!(steps, Limits::SHORT.steps);
}
