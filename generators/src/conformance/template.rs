//! Fixed pieces of programs, with holes.
//!
//! A piece is a constant in the calculus's own syntax, which reads better than nested constructors.
//! Its free variables are the holes. They are filled with terms, so no text is ever pasted together.

use revcheck_semantics::{Expr, Isolation, Name, Term};

/// Functions for loops. Each takes itself first, and sums the results of `f`.
const HELPERS: [(&str, &str); 3] = [
    // `double double d f` is a function that calls `f` 2^d times.
    ("double", r"\me. \d. \f. if d == 0 then f else me me (d - 1) (\u. f u + f u)"),
    // `almost almost d f` calls `f` 2^d - 1 times.
    ("almost", r"\me. \d. \f. if d == 0 then 0 else f 0 + me me (d - 1) (\u. f u + f u)"),
    // `many many d f` makes 2^d functions with `f`, and is a function that calls them in order.
    (
        "many",
        r"\me. \d. \f. if d == 0 then f 0 else (let a = me me (d - 1) f in let b = me me (d - 1) f in \g. a g + b g)",
    ),
];

/// A term whose free variables are yet to be filled.
pub(super) struct Template(pub(super) Term);

impl Template {
    pub(super) fn new(source: &str) -> Template {
        Template(source.parse().unwrap_or_else(|error| panic!("in `{source}`: {error}")))
    }

    /// Puts `term` in a hole. Unlike a substitution, this lets it use the variables bound there.
    pub(super) fn with(self, hole: &str, term: Term) -> Template {
        let hole = Name::new(hole);
        Template(replace(&self.0, hole, &|at| (*at == Term::var(hole)).then(|| term.clone())))
    }

    pub(super) fn part(self, hole: &str, source: &str) -> Template {
        self.with(hole, Template::new(source).0)
    }

    pub(super) fn number(self, hole: &str, number: u32) -> Template {
        self.with(hole, Term::int(number.into()))
    }

    /// Makes `merging e` a new location of this type. `gain` becomes the sign of a change that wins
    /// its merge, since a joinee that wins looks as if there had been no conflict.
    pub(super) fn merging(self, isolation: Isolation) -> Template {
        let hole = Name::new("merging");
        let located = replace(&self.0, hole, &|at| match at.view() {
            Expr::App(function, first) if *function == Term::var(hole) => {
                Some(Term::new_ref(isolation, first.clone()))
            }
            _ => None,
        });
        Template(located).with("gain", Term::int(if isolation == Isolation::Min { -1 } else { 1 }))
    }

    /// The program, under the definitions of the helpers that it uses.
    pub(super) fn finish(self) -> Term {
        let used = HELPERS.iter().filter(|(name, _)| self.0.has_free(Name::new(name)));
        used.fold(self.0.clone(), |body, (name, code)| {
            Term::let_in(*name, Template::new(code).0, body)
        })
    }
}

/// `term` with what `by` gives for the outermost subterms in which `hole` is free.
fn replace(term: &Term, hole: Name, by: &dyn Fn(&Term) -> Option<Term>) -> Term {
    if !term.has_free(hole) {
        return term.clone();
    }
    by(term).unwrap_or_else(|| term.map_children(|_, child| replace(child, hole, by)))
}
