use revcheck_semantics::{Access, Head, NewFresh, Rid, Semantics, State, Step, Term, Visit};

use crate::memo::{Topic, are_confined};
use crate::support::{describe, grammar, revisions};
use crate::{Answer, Inquiry, Oracle, Violation};

/// `relaxed-equivalence`: from a reachable state, the three side conditions on `new`, with and
/// without those on `get` and `set`, give the same steps.
///
/// Isabelle: `transition_relations_equivalent`, which is about the strictest and the weakest of
/// these six. A side condition that was replaced is a seventh, and is compared with them all.
///
/// It applies to a revision that is about to use its stores, by a rule that asks a side condition.
/// It leaves out `!l` and `l := v` on a location that an extension shares. Such a location is in no
/// revision's stores, so the lemma's assumption fails there by design.
pub fn relaxed_equivalence() -> Oracle {
    let about =
        "every --new-fresh and --access setting gives the same steps from a reachable state";
    Oracle::inquiring_on_states("relaxed-equivalence", about, judge)
        .with_lemma("transition_relations_equivalent")
}

fn judge(inquiry: &mut Inquiry<'_>, visit: &Visit) -> Answer {
    let Inquiry { semantics, memo, relaxations, .. } = inquiry;
    Answer::all(revisions(visit).map(|(r, local, steps)| {
        if let Some(answer) = memo.entry(r, local).recall(Topic::RelaxedEquivalence) {
            return answer;
        }
        // A rule of the user's may allocate at a redex of any form.
        let allocates = steps.iter().any(|step| step.fresh().location().is_some());
        let mut is_lasting = are_confined(steps);
        let answer = if allocates || uses_stores(semantics, visit.state(), local.expr()) {
            if relaxations.is_empty() {
                *relaxations = others_of(semantics);
            }
            compare(semantics, relaxations, (visit.state(), r, steps), &mut is_lasting)
        } else {
            Answer::NotApplicable
        };
        if is_lasting {
            memo.entry(r, local).note(Topic::RelaxedEquivalence, answer)
        } else {
            answer
        }
    }))
}

/// The semantics under each of the six settings that is not already its own.
fn others_of(semantics: &Semantics) -> Vec<Semantics> {
    let settings = NewFresh::ALL.iter().flat_map(|&n| Access::ALL.iter().map(move |&a| (n, a)));
    let own = (semantics.settings().new_fresh, semantics.settings().access);
    let others = settings.filter(|&it| it != own || !semantics.has_standard_side_conditions());
    let with = |it| semantics.clone().with_settings(|s| (s.new_fresh, s.access) = it);
    others.map(|it| with(it).with_standard_store_conditions()).collect()
}

/// Compares the steps of `r` with those under each of `others`. Clears `is_lasting` if some of those
/// depend on more than the local state of `r`.
fn compare(
    semantics: &Semantics,
    others: &[Semantics],
    (state, r, steps): (&State, Rid, &[Step]),
    is_lasting: &mut bool,
) -> Answer {
    // A replayed step may have taken another unused identifier than the one offered here.
    let (location, revision) = (Some(state.unused_location()), Some(state.unused_revision()));
    let is_as_offered = |step: &Step| {
        [None, location].contains(&step.fresh().location())
            && [None, revision].contains(&step.fresh().revision())
    };
    let again = (!steps.iter().all(is_as_offered)).then(|| semantics.steps_of(state, r));
    let own = again.as_deref().unwrap_or(steps);
    for variant in others {
        let other = variant.steps_of(state, r);
        *is_lasting &= are_confined(&other);
        if own.len() == other.len() && own.iter().zip(&other).all(|(a, b)| a.next() == b.next()) {
            continue;
        }
        let (theirs, ours) = (conditions(variant, false), conditions(semantics, true));
        let (step, with, without) = match (only_in(&other, own), only_in(own, &other)) {
            (Some(step), _) => (step, theirs, ours),
            (None, Some(step)) => (step, ours, theirs),
            (None, None) => continue,
        };
        let name = describe(step);
        return Violation::new(format!("{name} is a step under {with} but not under {without}."))
            .with_state("the state", state.clone())
            .with_state(format!("after {name}"), step.next().clone())
            .into();
    }
    let allocates = own.iter().any(|step| step.fresh().location().is_some());
    match allocates || semantics.is_standard() || asks_for_access(semantics, state, r) {
        true => Answer::Held,
        false => Answer::NotApplicable,
    }
}

/// Whether the steps of `r` depend on the side condition of `get` and `set`. A rule of the user's
/// need not ask it, and then the six settings have varied nothing.
fn asks_for_access(semantics: &Semantics, state: &State, r: Rid) -> bool {
    let [never, always] = [false, true]
        .map(|it| semantics.clone().with_access_condition(move |_, _| it).steps_of(state, r));
    never.len() != always.len() || only_in(&always, &never).is_some()
}

/// Whether `expr` has a redex whose rule may have one of the side conditions.
fn uses_stores(semantics: &Semantics, state: &State, expr: &Term) -> bool {
    let is_shared =
        |target: &Term| target.as_loc().is_some_and(|l| state.shared().get(l).is_some());
    let uses = |redex: &Term| match redex.head() {
        Head::Get | Head::Set => !is_shared(&redex.children()[0]),
        head => matches!(head, Head::Ref(_) | Head::Prim(_)),
    };
    grammar::count_if(semantics, expr, uses) > 0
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
