use revcheck_semantics::{Renaming, Rid, Semantics, Term, Visit};

use crate::support::{grammar, quote};
use crate::{Answer, Oracle, Violation};

/// `unique-decomposition`: if `E[r] = E′[r′]` for redexes `r` and `r′`, then `E = E′` and `r = r′`.
///
/// Isabelle: `completion_eq`, `unique_decomposition`. Every context that the grammar allows is
/// enumerated, in each revision's expression.
pub fn unique_decomposition() -> Oracle {
    Oracle::on_states_with_limits(
        "unique-decomposition",
        "an expression is E[redex] in at most one way",
        judge,
    )
    .with_lemma("completion_eq")
    .on_unreachable_states_too()
}

fn judge(semantics: &Semantics, visit: &Visit, _: &Renaming) -> Answer {
    if visit.state().is_empty() {
        return Answer::NotApplicable;
    }
    let mut locals = visit.state().iter();
    match locals.find(|(_, local)| grammar::count(semantics, local.expr()) > 1) {
        None => Answer::Held,
        Some((r, local)) => ambiguous(semantics, visit, r, local.expr()).into(),
    }
}

#[cold]
fn ambiguous(semantics: &Semantics, visit: &Visit, r: Rid, expr: &Term) -> Violation {
    let found = grammar::decompositions(semantics, expr);
    let message = format!(
        "The expression of {r} is E[redex] in {} ways: both {} and {} are in an evaluation context.",
        found.len(),
        quote(found[0].1),
        quote(found[1].1),
    );
    let step_at = |at| visit.steps().iter().find(|s| s.revision() == r && s.position() == at);
    let violation = Violation::new(message).with_state("the state", visit.state().clone());
    (0..2).filter_map(step_at).fold(violation, |all, step| all.with_branch([step.clone()]))
}
