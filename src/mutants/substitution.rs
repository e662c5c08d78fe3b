//! Substitutions that are wrong in one case.

use revcheck_semantics::substitution::avoiding;
use revcheck_semantics::{Expr, Head, Lid, Name, Rid, Semantics, Term};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "subst-ignores-shadowing",
        about: "substitution goes on under a binder of the same variable",
        change: |s| {
            except(s, |v, x, e| match e.view() {
                Expr::Lam(y, body) if y == x => Some(Term::lam(y, avoiding(v, x, body))),
                _ => None,
            })
        },
        witness: r"(\x. \x. x) unit",
        oracle: "substitution",
    },
    Mutant {
        name: "subst-captures",
        about: "substitution never renames a binder",
        change: |s| s.with_substitution(capturing),
        witness: r"(\x. \y. x) y",
        oracle: "substitution",
    },
    Mutant {
        name: "subst-renames-binder-only",
        about: "to avoid capture, substitution renames a binder but not its variable's uses",
        change: |s| {
            except(s, |v, x, e| match e.view() {
                Expr::Lam(y, body) if v.has_free(y) && e.has_free(x) => {
                    Some(Term::lam(Name::new(&format!("{y}'")), avoiding(v, x, body)))
                }
                _ => None,
            })
        },
        witness: r"(\x. \y. x y) y",
        oracle: "substitution",
    },
    Mutant {
        name: "subst-skips-fork",
        about: "substitution does not go under `rfork`",
        change: |s| except(s, |_, _, e| (e.head() == Head::Fork).then(|| e.clone())),
        witness: r"(\x. rfork x) unit",
        oracle: "substitution",
    },
    Mutant {
        name: "subst-skips-else",
        about: "substitution leaves out the second branch of a conditional",
        change: |s| {
            except(s, |v, x, e| match e.view() {
                Expr::If(_, _, no) => Some(avoiding(v, x, e).with_child(2, no.clone())),
                _ => None,
            })
        },
        witness: r"(\x. if x then x else x) false",
        oracle: "substitution",
    },
    Mutant {
        name: "subst-shifts-locations",
        about: "under a λ, substitution shifts a location as if it were a de Bruijn index",
        change: |s| {
            except(s, |v, x, e| {
                let shifted = Term::loc(Lid(v.as_loc()?.0.saturating_add(1)));
                matches!(e.head(), Head::Lam(_)).then(|| avoiding(&shifted, x, e))
            })
        },
        witness: r"(\x. \y. x) (ref unit)",
        oracle: "substitution-laws",
    },
    Mutant {
        name: "subst-shifts-handles",
        about: "under a λ, substitution shifts a handle as if it were a de Bruijn index",
        change: |s| {
            except(s, |v, x, e| {
                let shifted = Term::rev(Rid(v.as_rev()?.0.saturating_add(1)));
                matches!(e.head(), Head::Lam(_)).then(|| avoiding(&shifted, x, e))
            })
        },
        witness: r"(\x. \y. x) (rfork unit)",
        oracle: "substitution-laws",
    },
    Mutant {
        name: "subst-names-by-location",
        about: "substitution takes the number of a fresh variable from a location",
        change: |s| {
            except(s, |v, x, e| {
                let Expr::Lam(y, body) = e.view() else { return None };
                let z = Name::new(&format!("v{}", v.as_loc()?.0));
                let renamed = (!body.has_free(z)).then(|| avoiding(&Term::var(z), y, body))?;
                Some(avoiding(v, x, &Term::lam(z, renamed)))
            })
        },
        witness: r"(\x. \y. x) (ref unit)",
        oracle: "substitution-laws",
    },
];

/// `[v/x]e` for the terms `e` that it gets wrong.
type Slip = fn(&Term, Name, &Term) -> Option<Term>;

/// The true substitution, but for the subterms on which `slip` has an answer.
fn except(semantics: Semantics, slip: Slip) -> Semantics {
    fn substitute(slip: Slip, v: &Term, x: Name, e: &Term) -> Term {
        slip(v, x, e).unwrap_or_else(|| match e.head() {
            Head::Var(_) => avoiding(v, x, e),
            Head::Lam(y) if y == x || v.has_free(y) => avoiding(v, x, e),
            _ => e.map_children(|_, child| substitute(slip, v, x, child)),
        })
    }
    semantics.with_substitution(move |v, x, e| substitute(slip, v, x, e))
}

fn capturing(v: &Term, x: Name, e: &Term) -> Term {
    match e.head() {
        Head::Var(y) if y == x => v.clone(),
        Head::Lam(y) if y == x => e.clone(),
        _ => e.map_children(|_, child| capturing(v, x, child)),
    }
}
