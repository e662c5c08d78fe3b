use revcheck_semantics::{Name, Renaming, Semantics, Term, Visit};

use crate::memo::Topic;
use crate::support::{on_applications, quote};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `substitution-laws`: the three assumptions from which determinacy is proved. Renaming
/// distributes over substitution, which introduces no revision identifier and no location.
///
/// Isabelle: `renaming_distr_subst`, `subst_introduces_no_rids`, `subst_introduces_no_lids`.
pub fn substitution_laws() -> Oracle {
    let about = "substitution commutes with renaming and introduces no identifier";
    Oracle::inquiring_on_states("substitution-laws", about, judge)
        .with_lemma("renaming_distr_subst")
        .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let (semantics, renaming) = (inquiry.semantics, inquiry.renaming);
    on_applications((&mut inquiry.memo, Topic::SubstitutionLaws), visit, |step, v, x, e| {
        let Some(fault) = broken_law(semantics, renaming, v, x, e) else { return Answer::Held };
        Violation::new(format!("Substituting {} for `{x}` in {} {fault}.", quote(v), quote(e)))
            .with_state("before", visit.state().clone())
            .with_state("after", step.next().clone())
            .with_branch([step.clone()])
            .into()
    })
}

fn broken_law(
    semantics: &Semantics,
    renaming: &Renaming,
    v: &Term,
    x: Name,
    e: &Term,
) -> Option<String> {
    let result = semantics.substitute(v, x, e);
    if let Some(r) =
        result.revisions().difference(&v.revisions().union(&e.revisions())).iter().next()
    {
        return Some(format!("introduces the revision identifier {r}"));
    }
    if let Some(l) =
        result.locations().difference(&v.locations().union(&e.locations())).iter().next()
    {
        return Some(format!("introduces the location {l}"));
    }
    let after = renaming.term(&result);
    let before = semantics.substitute(&renaming.term(v), x, &renaming.term(e));
    (after != before).then(|| {
        let (after, before) = (quote(&after), quote(&before));
        format!("and then renaming identifiers gives {after}, but renaming first gives {before}")
    })
}
