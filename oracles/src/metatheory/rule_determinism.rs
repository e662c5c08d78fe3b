use revcheck_semantics::{Renaming, Semantics, Step, Visit};

use crate::support::quote;
use crate::{Oracle, Verdict, Violation};

/// `rule-determinism`: at most one rule applies to a revision, at one redex, so its steps differ
/// only in their fresh identifiers.
///
/// Isabelle: `app_deterministic`, `new_pseudodeterministic` and the seven like them. Those also
/// spell out each rule's target state, which is the part that `reference` checks.
pub fn rule_determinism() -> Oracle {
    Oracle::on_states("rule-determinism", "at most one rule applies to a revision", judge)
        .with_lemma("app_deterministic")
        .on_unreachable_states_too()
}

fn judge(_: &Semantics, visit: &Visit, _: &Renaming) -> Verdict {
    let rivals = |[a, b]: &&[Step; 2]| {
        a.revision() == b.revision() && (a.rule(), a.position()) != (b.rule(), b.position())
    };
    let Some([a, b]) = visit.steps().array_windows().find(rivals) else {
        return if visit.steps().is_empty() { Verdict::NotApplicable } else { Verdict::Held };
    };
    let [first, second] = [a, b].map(|step| format!("{} on {}", step.rule(), quote(step.redex())));
    Violation::new(format!("{} can step both by {first} and by {second}.", a.revision()))
        .with_state(format!("after {first}"), a.next().clone())
        .with_state(format!("after {second}"), b.next().clone())
        .with_branch([a.clone()])
        .with_branch([b.clone()])
        .into()
}
