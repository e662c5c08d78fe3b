use revcheck_semantics::{Subst, Visit};

use super::nameless::{Nameless, textbook_substitute};
use crate::memo::Topic;
use crate::support::{on_applications, quote};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `substitution`: each `[v/x]e` that `apply` computes is, up to α, what a substitution on nameless
/// terms gives.
///
/// No lemma of the paper says this, and determinacy does not need it. The paper's own `nat_subst`
/// fails it.
pub fn substitution() -> Oracle {
    Oracle::inquiring_on_states(
        "substitution",
        "substitution agrees with a nameless one, up to α",
        judge,
    )
    .differential()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let semantics = inquiry.semantics;
    on_applications((&mut inquiry.memo, Topic::Substitution), visit, |step, v, x, e| {
        let got = semantics.substitute(v, x, e);
        let expected = Nameless::of(e).substitute(&Nameless::of(v), x);
        Answer::check(Nameless::of(&got) == expected, || {
            let right = quote(&textbook_substitute(v, x, e));
            let remark = match semantics.settings().subst {
                Subst::Avoiding => "",
                _ => {
                    " The paper's lemmas do not assume this of a substitution: to test them under \
                     this one, skip the oracle `substitution`."
                }
            };
            let (v, e, got) = (quote(v), quote(e), quote(&got));
            Violation::new(format!(
                "Substituting {v} for `{x}` in {e} gives {got}. It should give {right}, up to the \
                 names of bound variables.{remark}"
            ))
            .with_state("before", visit.state().clone())
            .with_state("after", step.next().clone())
            .with_branch([step.clone()])
        })
    })
}
