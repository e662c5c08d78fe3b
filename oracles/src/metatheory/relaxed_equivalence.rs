use revcheck_semantics::{
    Access, Head, IdSet, NewFresh, Renaming, Rid, Semantics, Step, Term, Visit,
};

use crate::support::{describe, grammar};
use crate::{Answer, Oracle, Violation};

/// `relaxed-equivalence`: from a reachable state, the three side conditions on `new`, with and
/// without those on `get` and `set`, give the same steps.
///
/// Isabelle: `transition_relations_equivalent`, which is about the strictest and the weakest of
/// these six. A side condition that was replaced is a seventh, and is compared with them all.
///
/// It applies to a revision that is about to use its stores, by a rule that asks a side condition.
pub fn relaxed_equivalence() -> Oracle {
    let about =
        "every --new-fresh and --access setting gives the same steps from a reachable state";
    Oracle::on_states_with_limits("relaxed-equivalence", about, judge)
        .with_lemma("transition_relations_equivalent")
}

fn judge(semantics: &Semantics, visit: &Visit, _: &Renaming) -> Answer {
    let state = visit.state();
    // A rule of the user's may allocate at a redex of any form.
    let allocators = visit.steps().iter().filter(|step| step.fresh().location().is_some());
    let allocators: IdSet<Rid> = allocators.map(|step| step.revision()).collect();
    let users = state
        .iter()
        .filter(|(r, local)| allocators.contains(*r) || uses_stores(semantics, local.expr()));
    let users: Vec<Rid> = users.map(|(r, _)| r).collect();
    if users.is_empty() {
        return Answer::NotApplicable;
    }
    let steps = |semantics: &Semantics| -> Vec<Step> {
        users.iter().flat_map(|&r| semantics.steps_of(state, r)).collect()
    };
    let own = steps(semantics);
    let mut variant = semantics.clone().with_standard_store_conditions();
    for &new_fresh in NewFresh::ALL {
        for &access in Access::ALL {
            variant = variant.with_settings(|s| (s.new_fresh, s.access) = (new_fresh, access));
            if variant.settings() == semantics.settings()
                && semantics.has_standard_side_conditions()
            {
                continue;
            }
            let other = steps(&variant);
            let violation = (only_in(&other, &own).map(|step| (step, &variant, semantics)))
                .or_else(|| only_in(&own, &other).map(|step| (step, semantics, &variant)));
            if let Some((step, with, without)) = violation {
                let (name, [with, without]) = (
                    describe(step),
                    [with, without].map(|it| conditions(it, std::ptr::eq(it, semantics))),
                );
                return Violation::new(format!(
                    "{name} is a step under {with} but not under {without}."
                ))
                .with_state("the state", state.clone())
                .with_state(format!("after {name}"), step.next().clone())
                .into();
            }
        }
    }
    // A rule of the user's need not ask the side condition, and then nothing has been varied.
    let asks = !allocators.is_empty() || semantics.is_standard() || {
        let [never, always] =
            [false, true].map(|it| steps(&semantics.clone().with_access_condition(move |_, _| it)));
        never.len() != always.len() || only_in(&always, &never).is_some()
    };
    if asks { Answer::Held } else { Answer::NotApplicable }
}

/// Whether `expr` has a redex whose rule may have one of the side conditions.
fn uses_stores(semantics: &Semantics, expr: &Term) -> bool {
    let redexes = grammar::decompositions(semantics, expr);
    let mut heads = redexes.iter().map(|(_, redex)| redex.head());
    heads.any(|head| matches!(head, Head::Ref(_) | Head::Get | Head::Set | Head::Prim(_)))
}

fn only_in<'a>(steps: &'a [Step], others: &[Step]) -> Option<&'a Step> {
    let same = |a: &Step, b: &Step| a.revision() == b.revision() && a.next() == b.next();
    steps.iter().find(|step| !others.iter().any(|other| same(step, other)))
}

/// The side conditions of a variant, or of the semantics being judged, in words.
fn conditions(semantics: &Semantics, is_judged: bool) -> String {
    let settings = semantics.settings();
    match is_judged && !semantics.has_standard_side_conditions() {
        true => "the replaced side conditions".into(),
        false => format!("`--new-fresh {} --access {}`", settings.new_fresh, settings.access),
    }
}
