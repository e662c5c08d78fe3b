use revcheck_semantics::{Rid, Semantics, Term, Visit};

use crate::memo::Topic;
use crate::support::{grammar, quote};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `unique-decomposition`: if `E[r] = E′[r′]` for redexes `r` and `r′`, then `E = E′` and `r = r′`.
///
/// Isabelle: `completion_eq`, `unique_decomposition`. Every context that the grammar allows is
/// enumerated, in each revision's expression.
pub fn unique_decomposition() -> Oracle {
    Oracle::inquiring_on_states(
        "unique-decomposition",
        "an expression is E[redex] in at most one way",
        judge,
    )
    .with_lemma("completion_eq")
    .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let semantics = inquiry.semantics;
    Answer::all(visit.state().iter().map(|(r, local)| {
        inquiry.memo.about_local(Topic::UniqueDecomposition, (r, local), || {
            let is_unique = grammar::count(semantics, local.expr()) <= 1;
            Answer::check(is_unique, || ambiguous(semantics, visit, r, local.expr()))
        })
    }))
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
