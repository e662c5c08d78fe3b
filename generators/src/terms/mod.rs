//! Ways to edit terms, which generators and shrinkers share.

mod scope;
mod site;

use revcheck_semantics::{Name, Term};

pub(crate) use scope::{prune, rename_all, substitute, uses};
pub(crate) use site::Site;

/// `last` under a `let` for each of `statements`.
pub(crate) fn bind_all(statements: Vec<(Name, Term)>, last: Term) -> Term {
    statements.into_iter().rfold(last, |rest, (name, bound)| Term::let_in(name, bound, rest))
}

/// `let step = function in step (step (… first))`
pub(crate) fn iterated(function: Term, times: usize, first: Term) -> Term {
    let calls = (0..times).fold(first, |last, _| Term::app(Term::var("step"), last));
    Term::let_in("step", function, calls)
}

/// `term` with its children in reverse order.
pub(crate) fn mirrored(term: &Term) -> Term {
    let children = term.children();
    term.map_children(|at, _| children[children.len() - 1 - at].clone())
}
