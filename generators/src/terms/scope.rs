//! Variables and binders, as editing a term needs them.
//!
//! None of this goes through the semantics' substitution, which may be the thing that is broken.

use revcheck_semantics::{Expr, Name, Term, deep};

/// How many times `name` occurs free in `term`.
pub(crate) fn uses(term: &Term, name: Name) -> usize {
    match term.view() {
        _ if !term.has_free(name) => 0,
        Expr::Var(_) => 1,
        _ => term.children().iter().map(|child| deep(|| uses(child, name))).sum(),
    }
}

/// `term` with `value` for each free `name`, or `None` if a binder would capture part of it.
pub(crate) fn substitute(term: &Term, name: Name, value: &Term) -> Option<Term> {
    fn walk(term: &Term, name: Name, value: &Term, captured: &mut bool) -> Term {
        match term.view() {
            _ if !term.has_free(name) => term.clone(),
            Expr::Var(_) => value.clone(),
            Expr::Lam(binder, _) if value.has_free(binder) => {
                *captured = true;
                term.clone()
            }
            _ => term.map_children(|_, child| walk(child, name, value, captured)),
        }
    }
    let mut captured = false;
    let result = walk(term, name, value, &mut captured);
    (!captured).then_some(result)
}

/// `term` without the statements and bindings that depend on `name`. Other uses become `unit`.
pub(crate) fn prune(term: &Term, name: Name) -> Term {
    if let Some((binder, bound, body)) = term.as_let()
        && bound.has_free(name)
        && !matches!(bound.view(), Expr::Fork(_) | Expr::Lam(..))
        && bound.as_let().is_none()
    {
        let body = if binder == name { body.clone() } else { deep(|| prune(body, name)) };
        return if binder == Name::WILDCARD { body } else { deep(|| prune(&body, binder)) };
    }
    match term.view() {
        _ if !term.has_free(name) => term.clone(),
        Expr::Var(_) => Term::UNIT,
        Expr::Get(operand) | Expr::Set(operand, _) | Expr::Join(operand)
            if operand.has_free(name) =>
        {
            Term::UNIT
        }
        Expr::Prim(_, operands) if operands.contains(&Term::var(name)) => Term::UNIT,
        _ => term.map_children(|_, child| prune(child, name)),
    }
}

/// `term` with each variable, bound or free, renamed by `rename`.
pub(crate) fn rename_all(term: &Term, rename: &mut impl FnMut(Name) -> Name) -> Term {
    match term.view() {
        Expr::Var(name) => Term::var(rename(name)),
        Expr::Lam(name, body) if name != Name::WILDCARD => {
            Term::lam(rename(name), deep(|| rename_all(body, rename)))
        }
        _ => term.map_children(|_, child| rename_all(child, rename)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn term(text: &str) -> Term {
        text.parse().unwrap()
    }

    #[test]
    fn substitution_stops_at_shadowing_and_refuses_to_capture() {
        let x = Name::new("x");
        assert_eq!(substitute(&term(r"x (\x. x)"), x, &term("y")), Some(term(r"y (\x. x)")));
        assert_eq!(substitute(&term(r"\y. x"), x, &term("y")), None);
        assert_eq!(substitute(&term(r"x (\y. y)"), x, &term("y")), Some(term(r"y (\y. y)")));
    }

    #[test]
    fn pruning_takes_what_depends_on_a_variable_with_it() {
        let program = term("let y = !x in rfork (x := 1; z := 2); rjoin y; ref x");
        assert_eq!(prune(&program, Name::new("x")), term("rfork (z := 2); ref unit"));
    }
}
