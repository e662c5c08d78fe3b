use revcheck_semantics::{Renaming, Semantics, Visit};

use crate::support::{grammar, naive, quote};
use crate::{Answer, Oracle, Violation};

/// `redex-not-value`: if `r` is a redex, then `E[r]` is no value.
///
/// Isabelle: `plugged_redex_not_val`. It is asked of each expression and each stored value.
pub fn redex_not_value() -> Oracle {
    Oracle::on_states_with_limits(
        "redex-not-value",
        "a redex in an evaluation context is no value",
        judge,
    )
    .with_lemma("plugged_redex_not_val")
    .on_unreachable_states_too()
}

fn judge(semantics: &Semantics, visit: &Visit, _: &Renaming) -> Answer {
    let terms = visit.state().iter().flat_map(|(_, local)| naive::terms(local));
    Answer::all(terms.filter(|term| grammar::count(semantics, term) > 0).map(|term| {
        Answer::check(!term.is_value(), || {
            let (value, redex) =
                (quote(term), quote(grammar::decompositions(semantics, term)[0].1));
            Violation::new(format!(
                "{value} is a value, yet it has the redex {redex} in an evaluation context."
            ))
            .with_state("the state", visit.state().clone())
        })
    }))
}
