use revcheck_semantics::{Step, Visit};

use crate::differential::steps::all_steps_agree;
use crate::memo::Topic;
use crate::support::quote;
use crate::{Answer, Inquiry, Oracle, Violation};

/// `rule-determinism`: a revision whose expression matches a rule's source state steps by that rule
/// alone, and to exactly the rule's target state, up to the choice of a fresh identifier.
///
/// Isabelle: `app_deterministic`, `new_pseudodeterministic` and the seven like them. The targets
/// come from a second transcription of Figure 1. A rule that was changed on purpose has the target
/// that its author gave it, so of such a rule the oracle asks only that no other applies.
/// A background rule has no source state to match, and is left out.
///
/// `reference` compares with the same transcription. When both oracles are asked, the targets are
/// left to it, so that a wrong rule is shown by a program and not by an unreachable state.
pub fn rule_determinism() -> Oracle {
    let about = "one rule applies to a revision, and leads to that rule's target state";
    Oracle::inquiring_on_states("rule-determinism", about, judge)
        .with_lemma("app_deterministic")
        .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let alone = one_rule_applies(visit);
    if inquiry.asks_reference || matches!(alone, Answer::Violated(_)) {
        return alone;
    }
    let intended = inquiry.intended;
    match all_steps_agree((inquiry, Topic::RuleTargets), visit, |it| intended.changes_steps_by(it))
    {
        Answer::Held | Answer::NotApplicable => alone,
        other => other,
    }
}

fn one_rule_applies(visit: &Visit) -> Answer {
    let rivals = |[a, b]: &&[Step; 2]| {
        a.revision() == b.revision()
            && !b.is_background()
            && (a.rule(), a.position()) != (b.rule(), b.position())
    };
    let Some([a, b]) = visit.steps().array_windows().find(rivals) else {
        return if visit.steps().is_empty() { Answer::NotApplicable } else { Answer::Held };
    };
    let [first, second] = [a, b].map(|step| format!("{} on {}", step.rule(), quote(step.redex())));
    Violation::new(format!("{} can step both by {first} and by {second}.", a.revision()))
        .with_state(format!("after {first}"), a.next().clone())
        .with_state(format!("after {second}"), b.next().clone())
        .with_branch([a.clone()])
        .with_branch([b.clone()])
        .into()
}
