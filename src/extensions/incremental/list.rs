//! Lists that are kept as terms and grow at the front. `unit` counts as an empty list, because
//! that is the value of a note that has not been written.

use revcheck_semantics::{Expr, Term};

/// The first item of `list`, and the list of the others.
pub(super) fn split(list: &Term) -> Option<(&Term, &Term)> {
    if let Expr::Cons(first, rest) = list.view() { Some((first, rest)) } else { None }
}

pub(super) fn items(mut list: &Term) -> impl Iterator<Item = &Term> {
    std::iter::from_fn(move || {
        let (first, rest) = split(list)?;
        list = rest;
        Some(first)
    })
}

/// The items of a list of pairs.
pub(super) fn pairs(list: &Term) -> impl Iterator<Item = (&Term, &Term)> {
    items(list).filter_map(Term::as_tuple).map(|[key, value]| (key, value))
}

/// The value of the first pair in `list` that has this key.
pub(super) fn find<'l>(list: &'l Term, key: &Term) -> Option<&'l Term> {
    pairs(list).find(|(other, _)| *other == key).map(|(_, value)| value)
}

/// `list` with `item` at its front.
pub(super) fn with(item: Term, list: &Term) -> Term {
    Term::cons(item, if *list == Term::UNIT { Term::nil() } else { list.clone() })
}

/// `list` with the pair `(key, value)` at its front.
pub(super) fn with_pair(key: Term, value: Term, list: &Term) -> Term {
    with(Term::pair(key, value), list)
}
