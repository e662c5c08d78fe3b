use revcheck_semantics::{Context, Rid, Semantics, Term, Visit};

use crate::memo::Topic;
use crate::support::{grammar, quote};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `plug-decomposition`: for a redex `r`, `e ▷ (E, r)` exactly when `E[r] = e`.
///
/// Isabelle: `plug_decomposition_equivalence`. Figure 2's `▷`, and the search for redexes that the
/// stepper makes, are each compared with an enumeration of the contexts that the grammar allows.
pub fn plug_decomposition() -> Oracle {
    Oracle::inquiring_on_states(
        "plug-decomposition",
        "Figure 2 finds exactly the ways to read e as E[redex]",
        judge,
    )
    .with_lemma("plug_decomposition_equivalence")
    .on_unreachable_states_too()
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let semantics = inquiry.semantics;
    Answer::all(visit.state().iter().map(|(r, local)| {
        let judge = || in_expression(semantics, visit, r, local.expr());
        inquiry.memo.about_local(Topic::PlugDecomposition, (r, local), judge)
    }))
}

fn in_expression(semantics: &Semantics, visit: &Visit, r: Rid, expr: &Term) -> Answer {
    let allowed = grammar::decompositions(semantics, expr);
    let fault = disagreement(expr, &allowed, "Figure 2", &semantics.decompose(expr))
        .or_else(|| disagreement(expr, &allowed, "the stepper", &semantics.redexes(expr)));
    match fault {
        Some(fault) => Violation::new(format!("In the expression of {r}, {fault}."))
            .with_state("the state", visit.state().clone())
            .into(),
        None if allowed.is_empty() => Answer::NotApplicable,
        None => Answer::Held,
    }
}

fn disagreement(
    expr: &Term,
    allowed: &[(grammar::Path, &Term)],
    finder: &str,
    found: &[(Context<'_>, &Term)],
) -> Option<String> {
    let at = |context: &Context<'_>, path: &[usize]| context.path().eq(path.iter().copied());
    for (context, redex) in found {
        if !allowed.iter().any(|(path, _)| at(context, path)) {
            let redex = quote(redex);
            return Some(format!(
                "{finder} finds {redex}, which is no redex in an evaluation context"
            ));
        }
        if context.plug((*redex).clone()) != *expr {
            let redex = quote(redex);
            return Some(format!(
                "{finder} finds {redex}, but plugging it back gives another term"
            ));
        }
    }
    let missed =
        allowed.iter().find(|(path, _)| !found.iter().any(|(context, _)| at(context, path)));
    missed.map(|(_, redex)| {
        format!(
            "the redex {} is in an evaluation context, but {finder} does not find it",
            quote(redex)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faulty_decomposition_is_caught_in_each_direction() {
        let expr: Term = "(rfork unit) (rfork true)".parse().unwrap();
        let allowed = grammar::decompositions(&Semantics::new(), &expr);
        let [left, right] = [0, 1].map(|index| Context::cut(&expr, [index]).unwrap());
        let fault = |found: &[_]| disagreement(&expr, &allowed, "it", found);
        assert_eq!(fault(std::slice::from_ref(&left)), None);
        assert!(fault(&[]).unwrap().contains("does not find"));
        assert!(fault(&[left.clone(), right.clone()]).unwrap().contains("no redex in an"));
        assert!(fault(&[(left.0, right.1)]).unwrap().contains("plugging it back"));
    }
}
