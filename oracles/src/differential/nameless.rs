//! Terms without names for bound variables, so that equality is α-equivalence.

use revcheck_semantics::{Head, Name, Term};

/// A term in prefix order. Free variables keep their names, so nothing can be captured.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Nameless(Vec<Node>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Node {
    Lam,
    /// The number of other binders between a variable and its own.
    Bound(usize),
    Free(Name),
    /// Any other form, with its number of children.
    Form(Head, usize),
}

impl Nameless {
    pub(super) fn of(term: &Term) -> Self {
        let mut nodes = Vec::with_capacity(term.size());
        flatten(term, &mut Vec::new(), &mut nodes);
        Self(nodes)
    }

    /// `[v/x]self`
    pub(super) fn substitute(&self, v: &Self, x: Name) -> Self {
        let mut nodes = Vec::with_capacity(self.0.len());
        for &node in &self.0 {
            if node == Node::Free(x) { nodes.extend(&v.0) } else { nodes.push(node) }
        }
        Self(nodes)
    }
}

fn flatten(term: &Term, binders: &mut Vec<Name>, nodes: &mut Vec<Node>) {
    let outer = binders.len();
    nodes.push(match term.head() {
        Head::Var(x) => {
            binders.iter().rev().position(|&y| y == x).map_or(Node::Free(x), Node::Bound)
        }
        Head::Lam(x) => {
            binders.push(x);
            Node::Lam
        }
        head => Node::Form(head, term.children().len()),
    });
    term.descend(|| term.children().iter().for_each(|child| flatten(child, binders, nodes)));
    binders.truncate(outer);
}

/// `[v/x]e` as a term with names, by the textbook's definition.
pub(super) fn textbook_substitute(v: &Term, x: Name, e: &Term) -> Term {
    let mut free_in_v = Vec::new();
    add_free_variables(v, &mut Vec::new(), &mut free_in_v);
    substitute(v, &free_in_v, x, e).unwrap_or_else(|| e.clone())
}

/// `None` if the result is `e` itself, which then need not be built again.
fn substitute(v: &Term, free_in_v: &[Name], x: Name, e: &Term) -> Option<Term> {
    match e.head() {
        Head::Var(y) if y == x => Some(v.clone()),
        Head::Lam(y) if y == x => None,
        Head::Lam(y) if free_in_v.contains(&y) => e.descend(|| {
            let mut z = Name::new(&format!("{y}'"));
            while z == x || free_in_v.contains(&z) || e.variables().any(|used| used == z) {
                z = Name::new(&format!("{z}'"));
            }
            let body = textbook_substitute(&Term::var(z), y, &e.children()[0]);
            Some(Term::lam(z, substitute(v, free_in_v, x, &body).unwrap_or(body)))
        }),
        _ if e.children().is_empty() => None,
        _ => e.descend(|| {
            let mut results = [const { None }; Term::MAX_CHILDREN];
            for (result, child) in results.iter_mut().zip(e.children()) {
                *result = substitute(v, free_in_v, x, child);
            }
            let changed = results.iter().any(Option::is_some);
            changed.then(|| {
                e.map_children(|at, old| results[at].take().unwrap_or_else(|| old.clone()))
            })
        }),
    }
}

fn add_free_variables(term: &Term, binders: &mut Vec<Name>, free: &mut Vec<Name>) {
    let outer = binders.len();
    match term.head() {
        Head::Var(x) if !binders.contains(&x) => free.push(x),
        Head::Lam(x) => binders.push(x),
        _ => {}
    }
    term.descend(|| term.children().iter().for_each(|it| add_free_variables(it, binders, free)));
    binders.truncate(outer);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nameless(text: &str) -> Nameless {
        Nameless::of(&text.parse().unwrap())
    }

    #[test]
    fn equality_is_alpha_equivalence() {
        assert_eq!(nameless(r"\x. \y. x z"), nameless(r"\y. \x. y z"));
        assert_eq!(nameless(r"(\x. x) x"), nameless(r"(\y. y) x"));
        assert_ne!(nameless(r"\x. \y. x"), nameless(r"\x. \x. x"));
        assert_ne!(nameless(r"\x. y"), nameless(r"\x. z"));
    }

    #[test]
    fn both_substitutions_avoid_capture_and_respect_shadowing() {
        for (v, e, expected) in [
            ("y", r"\y. x y y'", r"\a. y a y'"),
            ("y y'", r"\y. x y", r"\a. y y' a"),
            ("unit", r"x (\x. x)", r"unit (\x. x)"),
        ] {
            let x = Name::new("x");
            assert_eq!(nameless(e).substitute(&nameless(v), x), nameless(expected));
            let named = textbook_substitute(&v.parse().unwrap(), x, &e.parse().unwrap());
            assert_eq!(Nameless::of(&named), nameless(expected));
        }
    }
}
