//! What the features `custom-merge`, `join-result` and `abandon` add to the paper's calculus.

use revcheck_generators::conformance::Feature;
use revcheck_semantics::syntax;
use revcheck_semantics::{
    Effect, Expr, IsolationType, Primitive, Semantics, Site, Term, Type, rules,
};

/// The values of a `weighted` location lie from 0 up to just below this prime.
pub(super) const MODULUS: i64 = 1_000_003;

/// The merge function of a `weighted` location. Any two swapped arguments change its result.
pub(super) fn weighted(snapshot: i64, joiner: i64, joinee: i64) -> i64 {
    let [a, b, c] = [snapshot, joiner, joinee].map(|value| value.rem_euclid(MODULUS));
    (2 * a + 3 * b + 5 * c) % MODULUS
}

/// The feature that adds the form at the top of `term`, if one does.
pub(super) fn feature_of(term: &Term) -> Option<Feature> {
    let mut features = Feature::EVERY.iter().copied();
    match term.view() {
        Expr::Ref(isolation, _) => features.find(|it| it.isolation() == Some(isolation)),
        Expr::Prim(name, [_]) => features.find(|it| it.primitive() == Some(name.as_str())),
        _ => None,
    }
}

/// `base` with the three additions, apart from any that it has under the same name.
pub(crate) fn extended(base: &Semantics) -> Semantics {
    extended_for(base, true, rules::join_error)
}

/// The same, but without `any_result` a `join_result` is stuck unless it gives an integer, and
/// `second_join` is what it does to a revision that is gone.
pub(super) fn extended_for(
    base: &Semantics,
    any_result: bool,
    second_join: fn(&Site<'_>) -> Option<Effect>,
) -> Semantics {
    let join_result = Primitive::new("join_result", [Type::Handle], Type::Int, move |at| {
        second_join(at).or_else(|| {
            let result = at.lookup(at.operand(0).as_rev()?)?.expr().clone();
            let allowed = any_result || result.as_int().is_some();
            Some(rules::join(at).filter(|_| allowed)?.with_result(result))
        })
    });
    let mut semantics = base.clone();
    for primitive in [join_result, Primitive::new("abandon", [Type::Handle], Type::Unit, abandon)] {
        if base.rules().all(|rule| rule.to_string() != primitive.name().as_str()) {
            semantics = semantics.with_primitive(primitive);
        }
    }
    let weighted = IsolationType::new("weighted", Type::Int, |merge| {
        merge.integers().map_or(Term::UNIT, |(a, b, c)| Term::int(weighted(a, b, c)))
    });
    let is_taken = base.isolation_types().iter().any(|it| it.isolation() == weighted.isolation());
    if is_taken { semantics } else { semantics.with_isolation_type(weighted) }
}

/// Waits for the revision and discards it. A library need not wait, since no program that it is
/// sent uses the handle again.
fn abandon(at: &Site<'_>) -> Option<Effect> {
    let revision = at.operand(0).as_rev()?;
    let ended = at.lookup(revision)?.expr().is_value();
    ended.then(|| at.reduce_to(Term::UNIT).discard(revision))
}

/// The semantics under which to read `text`. A program that is closed without the additions is
/// read without them, so that `abandon` can still be the name of one of its variables.
pub(crate) fn semantics_for(text: &str, base: &Semantics) -> Semantics {
    match syntax::parse(text, base) {
        Ok(parsed) if parsed.program().is_closed() => base.clone(),
        _ => extended(base),
    }
}
