use revcheck_semantics::{Case, Id, Renaming, Semantics, State, equivalence};

use crate::support::bijections::{by_all_bijections, maps};
use crate::support::naive::Identifiers;
use crate::support::on_a_few_states;
use crate::{Answer, Oracle, Violation};

/// `equivalence`: ≈ is reflexive, symmetric and transitive, and is what its definition says.
///
/// Isabelle: `αβ_refl`, `αβ_sym`, `αβ_trans`. This judges revcheck's own ≈ and canonical form, on a
/// few states of each execution. Every witness is applied. Where identifiers are few, the answer
/// for a near miss is compared with trying all bijections.
pub fn equivalence() -> Oracle {
    let about = "≈ is an equivalence, with true witnesses, and agrees with trying all bijections";
    Oracle::on_cases_with_limits("equivalence", about, |_: &Semantics, case| OURS.judge(case))
        .with_lemma("αβ_trans")
        .on_unreachable_states_too()
}

/// Three ways to decide ≈, which must agree.
struct Procedures {
    equivalent: fn(&State, &State) -> bool,
    witness: fn(&State, &State) -> Option<Renaming>,
    canonical: fn(&State) -> State,
}

const OURS: Procedures = Procedures {
    equivalent: equivalence::equivalent,
    witness: equivalence::witness,
    canonical: |state| equivalence::canonical(state).state().clone(),
};

/// A state with its canonical form.
struct Classed(State, State);

impl Procedures {
    fn judge(&self, case: &Case) -> Answer {
        let renaming = case.renaming();
        let classed = |state: State| {
            let form = (self.canonical)(&state);
            Classed(state, form)
        };
        on_a_few_states(case, |state, nth, is_repeat| {
            let (state, once) = (classed(state.clone()), classed(renaming.state(state)));
            let near_miss = near_miss(&once.0, nth).map_or(Answer::NotApplicable, |near| {
                let (truth, near) = (by_all_bijections(&state.0, &near), classed(near));
                // The near miss shares most of its memory with `once`, and ≈ takes short cuts there.
                Answer::all(
                    [&state, &once].map(|a| self.agree(a, &near, truth, "a near miss of it")),
                )
            });
            // Only the near miss differs from the last time that this state was judged.
            if is_repeat {
                return near_miss;
            }
            let twice = classed(renaming.state(&once.0));
            Answer::all([
                self.agree(&state, &state, Some(true), "itself"),
                self.agree(&state, &once, Some(true), "a renaming of it"),
                self.agree(&once, &state, Some(true), "the state it is a renaming of"),
                self.agree(&state, &twice, Some(true), "a renaming of a renaming of it"),
                near_miss,
            ])
        })
    }

    /// Whether all three give one answer, and the right one if that is known.
    fn agree(&self, a: &Classed, b: &Classed, truth: Option<bool>, relation: &str) -> Answer {
        let (same_form, a, b) = (a.1 == b.1, &a.0, &b.0);
        let witness = (self.witness)(a, b);
        let truth = truth.unwrap_or(witness.is_some());
        let fault = if witness.as_ref().is_some_and(|witness| !maps(witness, a, b)) {
            "the witness for ≈ does not turn the one into the other"
        } else if witness.is_some() != truth || (self.equivalent)(a, b) != truth {
            if truth {
                "≈ denies that they are equivalent"
            } else {
                "≈ wrongly calls them equivalent"
            }
        } else if same_form != truth {
            if truth {
                "the canonical forms differ"
            } else {
                "the canonical forms are wrongly equal"
            }
        } else {
            return Answer::Held;
        };
        Violation::new(format!(
            "For a state and {relation}, {fault}. This is a bug in revcheck, not in the semantics."
        ))
        .with_state("the state", a.clone())
        .with_state(relation, b.clone())
        .into()
    }
}

/// `state` with two identifiers swapped in one part of one revision only. `nth` varies which.
fn near_miss(state: &State, nth: usize) -> Option<State> {
    fn two<I: Id>(ids: impl IntoIterator<Item = I>, nth: usize) -> Option<(I, I)> {
        let ids: Vec<I> = ids.into_iter().collect();
        (ids.len() > 1).then(|| (ids[nth % ids.len()], ids[(nth + 1) % ids.len()]))
    }
    let Identifiers { locations, revisions } = Identifiers::of(state);
    let mut swaps = [
        two(locations.iter(), nth).map(|(a, b)| Renaming::swap_locations(a, b)),
        two(revisions.iter(), nth).map(|(a, b)| Renaming::swap_revisions(a, b)),
    ];
    swaps.rotate_left(nth % 2);
    let changes = swaps.iter().flatten().flat_map(|swap| {
        state.iter().flat_map(move |(r, local)| {
            let (snapshot, store) = (local.snapshot(), local.store());
            let mut changed = [
                local.with_expr(swap.term(local.expr())).map_notes(|note| swap.term(note)),
                local.with_stores(snapshot.clone(), swap.store(store)),
                local.with_stores(swap.store(snapshot), store.clone()),
            ];
            changed.rotate_left(nth % 3);
            changed
                .into_iter()
                .filter(move |changed| changed != local)
                .map(move |changed| (r, changed))
        })
    });
    let (r, changed) = changes.take(1 + nth % 3).last()?;
    let mut near = state.clone();
    near.insert(r, changed);
    Some(near)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::case;

    fn fault(procedures: &Procedures) -> Option<String> {
        let program =
            "let a = ref 1 in let b = ref 2 in let r = rfork (a := b) in rfork (b := r); a";
        let verdict = procedures.judge(&case(&Semantics::new(), program));
        verdict.violation().map(|violation| violation.message().into())
    }

    #[test]
    fn each_kind_of_faulty_procedure_is_caught() {
        assert_eq!(fault(&OURS), None);
        let faulty = [
            (Procedures { equivalent: |a, b| a == b, ..OURS }, "denies"),
            (Procedures { equivalent: |a, b| a.len() == b.len(), ..OURS }, "wrongly calls"),
            (Procedures { witness: |_, _| Some(Renaming::identity()), ..OURS }, "the witness"),
            (Procedures { witness: |a, b| (a == b).then(Renaming::identity), ..OURS }, "denies"),
            (Procedures { canonical: State::clone, ..OURS }, "forms differ"),
            (Procedures { canonical: |_| State::new(), ..OURS }, "wrongly equal"),
        ];
        for (procedures, expected) in faulty {
            let message = fault(&procedures).expect(expected);
            assert!(message.contains(expected), "{message}");
        }
    }
}
