use revcheck_semantics::{Local, Semantics, Visit};

use crate::memo::Topic;
use crate::support::{grammar, naive, quote};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `redex-not-value`: if `r` is a redex, then `E[r]` is no value.
///
/// Isabelle: `plugged_redex_not_val`. It is asked of each expression and each stored value.
pub fn redex_not_value() -> Oracle {
    Oracle::inquiring_on_states(
        "redex-not-value",
        "a redex in an evaluation context is no value",
        judge,
    )
    .with_lemma("plugged_redex_not_val")
    .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let semantics = inquiry.semantics;
    Answer::all(visit.state().iter().map(|(r, local)| {
        inquiry
            .memo
            .about_local(Topic::RedexNotValue, (r, local), || in_local(semantics, visit, local))
    }))
}

fn in_local(semantics: &Semantics, visit: &Visit, local: &Local) -> Answer {
    Answer::all(naive::terms(local).filter(|term| grammar::count(semantics, term) > 0).map(
        |term| {
            Answer::check(!term.is_value(), || {
                let (value, redex) =
                    (quote(term), quote(grammar::decompositions(semantics, term)[0].1));
                Violation::new(format!(
                    "{value} is a value, yet it has the redex {redex} in an evaluation context."
                ))
                .with_state("the state", visit.state().clone())
            })
        },
    ))
}
