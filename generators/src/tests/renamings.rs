//! Renamings, and executions that take other identifiers.

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Case, Execution, Limits, Renaming, Semantics, State};

use super::{assert_reached, cases, visits};
use crate::identifiers::{in_order, relabel, used_by};
use crate::{Choices, Config, generate_renaming};

#[test]
fn a_renaming_moves_some_identifier_and_can_be_undone() {
    for (case, index) in cases(&Semantics::new(), &Config::new()).zip(0..300) {
        let state = case.executions()[0].end();
        let renaming = generate_renaming(state, &mut Choices::seeded(2, index));
        let moves = state.revisions().iter().any(|r| renaming.revision(r) != r);
        assert_eq!(moves, !state.is_empty(), "{state}");
        assert_eq!(&renaming.inverse().state(&renaming.state(state)), state);
    }
    assert_eq!(generate_renaming(&State::new(), &mut Choices::seeded(1, 1)), Renaming::identity());
}

#[test]
fn renamings_permute_the_identifiers_in_use_and_leave_them_too() {
    /// For revisions and for locations: how many are in use, and how many of those go to another.
    fn permuted(case: &Case) -> [(usize, usize); 2] {
        let ((revisions, locations), renaming) = (used_by(case.executions()), case.renaming());
        let of_r = renaming
            .moved_revisions()
            .filter(|&(a, b)| revisions.contains(a) && revisions.contains(b));
        let of_l = renaming
            .moved_locations()
            .filter(|&(a, b)| locations.contains(a) && locations.contains(b));
        [(revisions.len(), of_r.count()), (locations.len(), of_l.count())]
    }
    assert_reached(
        cases(&Semantics::new(), &Config::new()).take(1000),
        &[
            ("three revisions permuted", |case| permuted(case)[0] == (3, 3)),
            ("three locations permuted", |case| permuted(case)[1] == (3, 3)),
            ("a swap among more", |case| matches!(permuted(case)[0], (4.., 2))),
            ("all moved away", |case| matches!(permuted(case)[0], (2.., 0))),
            ("a large identifier", |case| case.renaming().moved_locations().any(|(_, l)| l.0 > 64)),
        ],
    );
}

#[test]
fn some_executions_take_identifiers_out_of_order() {
    assert_reached(
        cases(&Semantics::new(), &Config::new()).take(500),
        &[
            ("a child below its parent", |case| {
                let mut taken = visits(case).filter_map(|visit| visit.taken());
                taken.any(|step| {
                    step.fresh().revision().is_some_and(|child| child < step.revision())
                })
            }),
            ("a location below one in use", |case| {
                visits(case).any(|visit| {
                    let taken = visit.taken().and_then(|step| step.fresh().location());
                    taken.is_some_and(|l| visit.state().locations().iter().any(|other| other > l))
                })
            }),
        ],
    );
}

#[test]
fn relabelling_changes_nothing_but_the_identifiers() {
    let (semantics, config) = (Semantics::new(), Config::new());
    let programs = cases(&semantics, &config).filter(Case::is_reachable);
    for (case, index) in programs.zip(0..200) {
        let old = &case.executions()[0];
        let shuffled = relabel(old, &mut Choices::seeded(2, index));
        for schedule in shuffled.into_iter().chain([in_order(old)]) {
            let limits = Limits::LONG.with_steps(0);
            let new = Execution::replay(&semantics, old.start().clone(), &schedule, limits);
            assert_eq!(new.schedule(), schedule);
            assert!(equivalent(old.end(), new.end()), "{}", old.start());
        }
    }
}
