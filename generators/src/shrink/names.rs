//! Short names for the variables of a counterexample.

use revcheck_semantics::{Expr, Name, Term, deep};

use crate::terms::rename_all;

/// How many renamings [`tidied`] proposes.
pub(super) const ATTEMPTS: usize = 3;

/// Renamings of `term`, the most readable first. A failure that depends on shadowing or capture
/// survives only the last, which keeps equal names equal.
pub(crate) fn tidied(term: &Term) -> [Term; ATTEMPTS] {
    let spelled = respell(term);
    [rebind(&spelled), rebind(term), spelled]
}

/// What a variable stands for, as far as its binding shows.
#[derive(Clone, Copy)]
enum Role {
    Handle,
    Location,
    Function,
    Other,
}

impl Role {
    fn of(bound: &Term) -> Role {
        match bound.view() {
            Expr::Fork(_) => Role::Handle,
            Expr::Ref(..) => Role::Location,
            Expr::Lam(..) => Role::Function,
            _ => Role::Other,
        }
    }

    /// The first name for this role that is not `taken`, which then is.
    fn name(self, taken: &mut Vec<Name>) -> Name {
        let letters: &[&str] = match self {
            Role::Handle => &["r", "s", "t", "u"],
            Role::Location => &["x", "y", "z", "w"],
            Role::Function => &["f", "g", "h"],
            Role::Other => &["a", "b", "c", "d", "e"],
        };
        let numbered = (taken.len()..).map(|number| Name::new(&format!("{}{number}", letters[0])));
        let mut names = letters.iter().map(|letter| Name::new(letter)).chain(numbered);
        let name = names.find(|name| !taken.contains(name)).expect("the names never run out");
        taken.push(name);
        name
    }
}

/// The same pattern of names, spelled `a`, `b`, `c`…
fn respell(term: &Term) -> Term {
    let mut met = Vec::new();
    rename_all(term, &mut |name| {
        let known = met.iter().position(|&other| other == name);
        Name::nth(known.unwrap_or_else(|| {
            met.push(name);
            met.len() - 1
        }))
    })
}

/// An α-equivalent term in which no two binders share a name and the unused ones are `_`.
pub(super) fn rebind(term: &Term) -> Term {
    Rebinder { taken: Vec::from_iter(term.free_variables()), scope: Vec::new() }
        .walk(term, Role::Other)
}

struct Rebinder {
    taken: Vec<Name>,
    scope: Vec<(Name, Name)>,
}

impl Rebinder {
    /// `role` is that of the variable, if `term` is a λ.
    fn walk(&mut self, term: &Term, role: Role) -> Term {
        if let Some((_, bound, _)) = term.as_let() {
            // The bound expression is printed first, so its binders get the earlier names.
            let bound = deep(|| self.walk(bound, Role::Other));
            return Term::app(deep(|| self.walk(&term.children()[0], Role::of(&bound))), bound);
        }
        match term.view() {
            Expr::Var(name) => {
                let binding = self.scope.iter().rev().find(|(old, _)| *old == name);
                Term::var(binding.map_or(name, |&(_, new)| new))
            }
            Expr::Lam(name, body) if !body.has_free(name) => {
                Term::lam(Name::WILDCARD, deep(|| self.walk(body, Role::Other)))
            }
            Expr::Lam(name, body) => {
                let new = role.name(&mut self.taken);
                self.scope.push((name, new));
                let body = deep(|| self.walk(body, Role::Other));
                self.scope.pop();
                Term::lam(new, body)
            }
            _ => term.map_children(|_, child| self.walk(child, Role::Other)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(text: &str) -> Term {
        text.parse().unwrap()
    }

    #[test]
    fn names_say_what_they_are_bound_to() {
        let program = term(r"let q = ref 0 in let p = rfork !q in let q = rjoin p in \q. q");
        assert_eq!(rebind(&program), term(r"let x = ref 0 in let r = rfork !x in rjoin r; \a. a"));
    }

    #[test]
    fn a_free_variable_is_never_captured() {
        assert_eq!(rebind(&term(r"\q. q a")), term(r"\b. b a"));
    }

    #[test]
    fn respelling_keeps_shadowing() {
        assert_eq!(respell(&term(r"(\p. \q. \p. p) q")), term(r"(\a. \b. \a. a) b"));
    }
}
