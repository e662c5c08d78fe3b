//! A calculus that gives up determinacy on purpose.
//!
//! `select a b` waits until one of two revisions has finished, joins that one, and says whether it
//! was `a`. The schedule decides which, but the names of the revisions must not.

use revcheck::semantics::Rid;
use revcheck::{Check, Effect, Primitive, Semantics, Site, Term, Type};

/// If both have finished, it joins either.
pub fn sound() -> Semantics {
    with_select(|at, finished| at.choose(finished))
}

/// If both have finished, it joins the one with the lower identifier.
pub fn faulty() -> Semantics {
    with_select(|_, finished| finished.into_iter().min())
}

fn with_select(pick: fn(&Site<'_>, Vec<Rid>) -> Option<Rid>) -> Semantics {
    let select = Primitive::new("select", [Type::Handle, Type::Handle], Type::Bool, move |at| {
        let both = [at.operand(0).as_rev()?, at.operand(1).as_rev()?];
        if let Some(gone) = both.into_iter().find(|&r| at.lookup(r).is_none()) {
            return Some(Effect::collapse(gone));
        }
        let has_finished = |r: &Rid| at.lookup(*r).is_some_and(|it| it.expr().is_value());
        let r = pick(at, both.into_iter().filter(has_finished).collect())?;
        let merged = at.semantics().merge(at.local(), at.lookup(r)?);
        Some(at.reduce_to(Term::bool(r == both[0])).with_store(merged).join(r))
    });
    Semantics::new().with_primitive(select)
}

/// A campaign without the oracles that follow from determinacy.
pub fn check(semantics: Semantics) -> Check {
    Check::new(semantics).without_determinacy()
}
