//! Surgery on terms, for splicing and shrinking.

mod scope;
mod site;

use revcheck_semantics::{Expr, Name, Term};

pub(crate) use scope::{prune, rename_all, substitute, uses};
pub(crate) use site::Site;

/// The variable, the bound expression and the body of `let x = a in b`, or of `a; b`.
pub(crate) fn as_let(term: &Term) -> Option<(Name, &Term, &Term)> {
    let Expr::App(function, bound) = term.view() else { return None };
    let Expr::Lam(name, body) = function.view() else { return None };
    Some((name, bound, body))
}

/// `last` under a `let` for each of `statements`.
pub(crate) fn bind_all(statements: Vec<(Name, Term)>, last: Term) -> Term {
    statements.into_iter().rfold(last, |rest, (name, bound)| Term::let_in(name, bound, rest))
}

/// `term` with its children in reverse order.
pub(crate) fn mirrored(term: &Term) -> Term {
    let children = term.children();
    term.map_children(|at, _| children[children.len() - 1 - at].clone())
}
