//! A history without pulls is a revision diagram: as a program, it satisfies the diagram oracles.

use revcheck_generators::histories::Plan;
use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::history::{Data, Features, History, Rev, Step};
use revcheck_semantics::{Case, Limits, Outcome, Recipe, Renaming, Semantics, Start};

/// What `rev` does, in the calculus. Each handle is kept in a location of its own, so that it
/// travels exactly as the rules for fork and join carry it.
fn body(steps: &[Step], rev: Rev) -> String {
    let statement = |step: &Step| match *step {
        Step::Fork { child, .. } => format!("h{child} := rfork ({}); ", body(steps, child)),
        Step::Join { other, .. } => format!("rjoin (!h{other}); "),
        _ => format!("value := {rev}; "),
    };
    steps.iter().filter(|step| step.rev() == rev).map(statement).collect::<String>() + "unit"
}

fn run(steps: &[Step]) -> Case {
    let children = steps.iter().filter(|step| matches!(step, Step::Fork { .. })).map(Step::target);
    let handles: String = children.map(|child| format!("let h{child} = ref unit in ")).collect();
    let program = format!("let value = ref 0 in {handles}{}", body(steps, 0)).parse().unwrap();
    Recipe::new(Start::Program(program), Vec::new(), Renaming::identity())
        .run(&Semantics::new(), Limits::LONG)
}

fn finishes(case: &Case) -> bool {
    matches!(case.executions()[0].outcome(), Outcome::Finished(_))
}

#[test]
fn generated_histories_are_revision_diagrams() {
    let (semantics, plan) =
        (Semantics::new(), Plan::new(&[Data::Counter], Features::default(), &[]));
    let (mut by_siblings, mut of_grandchildren) = (0, 0);
    for history in (0..400).map(|index| plan.history(1, index)) {
        let (steps, case) = (history.steps(), run(history.steps()));
        assert!(finishes(&case), "{history}");
        let joins = || steps.iter().filter_map(|step| Some((step.rev(), step.merged()?)));
        assert_eq!(Diagram::of_execution(&case.executions()[0]).joins().count(), joins().count());
        for oracle in revcheck_oracles::diagram::oracles() {
            assert!(
                oracle.find_violation(&semantics, &case).is_none(),
                "{}: {history}",
                oracle.name()
            );
        }
        let parent =
            |rev| steps.iter().find(|it| it.target() == rev && it.rev() != rev).map(Step::rev);
        by_siblings += joins().filter(|&(rev, other)| parent(rev) == parent(other)).count();
        of_grandchildren +=
            joins().filter(|&(rev, other)| parent(other).and_then(parent) == Some(rev)).count();
    }
    assert!(by_siblings > 10 && of_grandchildren > 10, "{by_siblings}, {of_grandchildren}");
}

#[test]
fn a_join_that_a_history_may_not_make_is_stuck_in_the_calculus() {
    let fork = |rev, child: Rev| Step::Fork { rev, child, actor: child as u32 + 1 };
    for (rev, other) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)] {
        let steps = vec![fork(0, 1), fork(0, 2), fork(2, 3), Step::Join { rev, other }];
        let case = run(&steps);
        let has_joined = Diagram::of_execution(&case.executions()[0]).joins().count() == 1;
        let history = History::new(Data::Counter, Data::Counter.empty(), 1, steps);
        assert_eq!(history.is_ok(), has_joined, "r{rev} joins r{other}");
    }
}
