//! The oracle `from-scratch`: reuse changes nothing but the summaries and the number of steps.

use revcheck_oracles::Oracle;
use revcheck_oracles::claims::{Observation, agreement};
use revcheck_semantics::{Head, Local, Primitive, Semantics, State, Term, Type};

use super::rules::{END, RECORD, REPEAT};

/// Each maximal execution ends in the state that the program reaches in `base`, the calculus without
/// the extension, if `record f` is `f unit; f` and `repeat c` is `c unit; unit`.
///
/// Whole states are compared, apart from their notes. So a lost write shows even if no later join
/// turns it into a wrong value.
pub(in crate::extensions) fn from_scratch(base: &Semantics) -> Oracle {
    let plain = (base.clone())
        .with_primitive(calling(RECORD, Term::clone))
        .with_primitive(calling(REPEAT, |_| Term::UNIT));
    agreement(
        "from-scratch",
        "a program ends as it would if `repeat` always ran everything again",
        move |settings| plain.clone().with_settings(|old| *old = settings),
        |program| program.subterms().any(is_record_or_repeat).then(|| program.clone()),
        |end| Observation::whole(without_bookkeeping(end)),
    )
}

/// The primitive that reduces `name f` to `f unit; result(f)`.
fn calling(name: &str, result: fn(&Term) -> Term) -> Primitive {
    Primitive::new(name, [Type::function(Type::Unit, Type::Unit)], Type::Unit, move |at| {
        let function = at.operand(0);
        Some(at.reduce_to(Term::seq(Term::app(function.clone(), Term::UNIT), result(function))))
    })
}

fn is_record_or_repeat(term: &Term) -> bool {
    matches!(term.head(), Head::Prim(name) if [RECORD, REPEAT].contains(&name.as_str()))
}

/// `state` without notes, and without the `end_recording` of a revision that got stuck in one.
fn without_bookkeeping(state: &State) -> State {
    let bare = |(r, local): (_, &Local)| {
        (r, Local::new(local.snapshot().clone(), local.store().clone(), unmarked(local.expr())))
    };
    state.iter().map(bare).collect::<State>().with_shared(state.shared().clone())
}

fn unmarked(term: &Term) -> Term {
    match (term.head(), term.children()) {
        _ if term.is_value() => term.clone(),
        (Head::Prim(name), [call]) if name.as_str() == END => call.clone(),
        _ => term.map_children(|_, child| unmarked(child)),
    }
}
