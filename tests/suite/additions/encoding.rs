//! Lists as functions, which is how an extension can store one without data values.

use revcheck::{Expr, Term, Type};

/// The type that an encoded list is declared to have.
pub fn list_type() -> Type {
    Type::function(Type::Unit, Type::Unit)
}

/// `\u. u a b …`
pub fn encode(items: impl IntoIterator<Item = Term>) -> Term {
    Term::lam("u", items.into_iter().fold(Term::var("u"), Term::app))
}

/// The items of an encoded list. Any function whose body is a leaf is the empty list.
pub fn decode(list: &Term) -> Option<Vec<Term>> {
    let Expr::Lam(binder, mut rest) = list.view() else { return None };
    let mut items = Vec::new();
    while let Expr::App(earlier, item) = rest.view() {
        items.insert(0, item.clone());
        rest = earlier;
    }
    let is_list = if items.is_empty() { rest.size() == 1 } else { *rest == Term::var(binder) };
    (is_list && items.iter().all(Term::is_closed)).then_some(items)
}

pub fn encode_integers(items: impl IntoIterator<Item = i64>) -> Term {
    encode(items.into_iter().map(Term::int))
}

pub fn integers(list: &Term) -> Option<Vec<i64>> {
    decode(list)?.iter().map(Term::as_int).collect()
}

/// The first `N` integers of a list, with 0 for those that it lacks.
pub fn fields<const N: usize>(list: &Term) -> [i64; N] {
    let found = integers(list).unwrap_or_default();
    std::array::from_fn(|at| found.get(at).copied().unwrap_or(0))
}
