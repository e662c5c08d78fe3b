//! The paper's lemmas, each as a proptest property. Start reading here.
//!
//! ```sh
//! cargo test strong_local_confluence                # one lemma
//! PROPTEST_CASES=100000 cargo test --test lemmas    # all of them, on many more programs
//! ```
//!
//! Each property is tried on generated programs, under random schedules and renamings. `s →ᵣ s′` is
//! a step of the revision `r`, and `s ≈ s′` says that renaming identifiers turns `s` into `s′`.
//! Each test ends by asserting how much it checked, so that none can pass with nothing to look at.
//!
//! If you break a rule, its lemma or `reference` fails with a shrunk program. The seed and the
//! program are saved in `proptest-regressions/`, and the next run tries them first.

mod property;

use property::{Lemma, rules};
use proptest::prelude::*;
use revcheck::semantics::equivalence::equivalent;
use revcheck::semantics::{Rid, Step};
use revcheck::{State, oracles};

/// An expression is a redex in an evaluation context in at most one way.
#[test]
fn unique_decomposition() {
    let states = Lemma::of(oracles::unique_decomposition()).for_states(|state| {
        for (r, local) in state.iter() {
            let ways = rules().decompose(local.expr()).len();
            prop_assert!(ways <= 1, "{r} can be decomposed in {ways} ways");
        }
        Ok(())
    });
    assert_ne!(states, 0, "no program reached a state");
}

/// A revision holds only locations that its stores map (S_G). They also map every location in the
/// snapshot of each revision that it can join (A_G).
#[test]
fn subsumption() {
    let states = Lemma::of(oracles::subsumption()).for_states(|state| {
        for (r, local) in state.iter() {
            prop_assert!(local.locations().is_subset(&local.domains()), "S_G fails for {r}");
            for joinee in local.revisions().iter().filter_map(|handle| state.get(handle)) {
                let inherited = joinee.snapshot().locations();
                prop_assert!(inherited.is_subset(&local.domains()), "A_G fails for {r}");
            }
        }
        Ok(())
    });
    assert_ne!(states, 0, "no program reached a state");
}

/// If `s →ᵣ s₁` and `s →ᵣ s₂`, then `s₁ ≈ s₂`: the choice of a fresh identifier does not matter.
#[test]
fn local_determinism() {
    let same_revision = |left: &Step, right: &Step| left.revision() == right.revision();
    let pairs =
        Lemma::of(oracles::local_determinism()).for_step_pairs(same_revision, |left, right| {
            prop_assert!(equivalent(left.next(), right.next()));
            Ok(())
        });
    assert_ne!(pairs, 0, "no revision had two steps to choose from");
}

/// If `s →ᵣ s₁` and `s →ₜ s₂`, then at most one step of `t` from `s₁` and at most one step of `r`
/// from `s₂` lead to equivalent states: the order of two steps does not matter.
#[test]
fn strong_local_confluence() {
    fn within_one_step(state: &State, r: Rid) -> Vec<State> {
        let steps = rules().steps_of(state, r);
        steps.iter().map(Step::next).chain([state]).cloned().collect()
    }
    let two_revisions = |left: &Step, right: &Step| left.revision() != right.revision();
    let lemma = Lemma::of(oracles::strong_local_confluence());
    let pairs = lemma.for_step_pairs(two_revisions, |left, right| {
        let lefts = within_one_step(left.next(), right.revision());
        let rights = within_one_step(right.next(), left.revision());
        prop_assert!(lefts.iter().any(|a| rights.iter().any(|b| equivalent(a, b))));
        Ok(())
    });
    assert_ne!(pairs, 0, "no two revisions could step at once");
}

/// If `s →ᵣ s′`, then the renamed `s` steps to the renamed `s′`: no rule looks at a name.
#[test]
fn mimicking() {
    let steps = Lemma::of(oracles::mimicking()).for_renamed_steps(|state, step, renaming| {
        let (r, fresh) = (renaming.revision(step.revision()), renaming.fresh(step.fresh()));
        let copies = rules().steps_with(&renaming.state(state), r, fresh);
        prop_assert!(copies.iter().any(|copy| *copy.next() == renaming.state(step.next())));
        Ok(())
    });
    assert_ne!(steps, 0, "no renaming changed a state that could step");
}

/// The theorem: any two executions of a program that run to their end, end in equivalent states.
#[test]
fn determinacy() {
    let pairs = Lemma::of(oracles::determinacy()).for_finished_executions(|one, other| {
        prop_assert!(equivalent(one.end(), other.end()));
        Ok(())
    });
    assert_ne!(pairs, 0, "no program ended under two different schedules");
}

/// A test of each named oracle, for the properties that take more than a few lines to state. The
/// oracle's own file, in `oracles/src/`, has the full statement.
macro_rules! as_their_oracles_state_them {
    ($($(#[$doc:meta])* $name:ident: $oracle:expr;)*) => {$(
        $(#[$doc])*
        #[test]
        fn $name() {
            assert_ne!(Lemma::of($oracle).for_cases(), 0, "no case met the lemma's assumptions");
        }
    )*};
}

as_their_oracles_state_them! {
    /// A redex in an evaluation context is not a value.
    redex_not_value: oracles::redex_not_value();
    /// The stepper finds exactly the decompositions that the grammar of contexts allows.
    plug_decomposition: oracles::plug_decomposition();
    /// One rule at most applies to a revision, and it decides the next state.
    rule_determinism: oracles::rule_determinism();
    /// Substitution commutes with renaming, and brings in no identifier.
    substitution_laws: oracles::substitution_laws();
    /// A step from any state with S_G and A_G keeps both, even if no program reaches that state.
    inductive_invariant: oracles::inductive_invariant();
    /// The weaker side conditions on `new`, `get` and `set` allow the same steps.
    relaxed_equivalence: oracles::relaxed_equivalence();
    /// An equivalent state can repeat a whole execution.
    mimic_trans: oracles::mimic_trans();
    /// One step and many steps from the same state can meet again.
    strip_lemma: oracles::strip_lemma();
    /// Executions from equivalent states can meet again.
    confluence: oracles::confluence();
    /// ≈ is reflexive, symmetric and transitive.
    equivalence: oracles::equivalence();
    /// Renamings compose, invert and distribute over terms, stores and states.
    renaming_laws: oracles::renaming_laws();

    // Many wrong rules keep every lemma: a join that drops all writes is still determinate. These
    // two compare the rules with a second implementation that shares no logic with them.

    /// The rules take the same steps as a plain transcription of the paper's Figure 1.
    reference: oracles::reference();
    /// Substitution agrees with substitution on terms without names.
    substitution: oracles::substitution();
}

/// Executions draw revision diagrams, in which each join has one base: the joinee's fork point.
#[test]
fn revision_diagrams() {
    for oracle in oracles::diagram::oracles() {
        assert_ne!(Lemma::of(oracle).for_cases(), 0, "no execution had a diagram to check");
    }
}
