//! The rules of Figure 1 of the paper, each as one function, and the rule `arith` for integers.
//!
//! Each takes the [`Site`] of a redex `E[redex]` in a revision `⟨σ, τ, _⟩` and gives its
//! [`Effect`], or `None` if the rule does not apply there. They are public so that a changed rule
//! can fall back on the standard one.

use crate::{Effect, Expr, Local, Op, Site, Store, Term};

/// `E[(λx. e) v]` → `E[[v/x]e]`
pub fn apply(at: &Site<'_>) -> Option<Effect> {
    let Expr::App(function, v) = at.redex().view() else { return None };
    let Expr::Lam(x, e) = function.view() else { return None };
    Some(at.reduce_to(at.semantics().substitute(v, x, e)))
}

/// `E[true ? e₁ : e₂]` → `E[e₁]`
pub fn if_true(at: &Site<'_>) -> Option<Effect> {
    let Expr::If(_, e1, _) = at.redex().view() else { return None };
    Some(at.reduce_to(e1.clone()))
}

/// `E[false ? e₁ : e₂]` → `E[e₂]`
pub fn if_false(at: &Site<'_>) -> Option<Effect> {
    let Expr::If(_, _, e2) = at.redex().view() else { return None };
    Some(at.reduce_to(e2.clone()))
}

/// `⟨σ, τ, E[ref v]⟩` → `⟨σ, τ(l ↦ v), E[l]⟩` for a fresh `l`
pub fn new(at: &Site<'_>) -> Option<Effect> {
    let Expr::Ref(isolation, v) = at.redex().view() else { return None };
    let cell = at.semantics().new_cell(isolation, v)?;
    let l = at.fresh_location();
    Some(at.reduce_to(Term::loc(l)).allocate(l, cell))
}

/// `⟨σ, τ, E[!l]⟩` → `⟨σ, τ, E[(σ::τ) l]⟩` if `l ∈ dom (σ::τ)`
pub fn get(at: &Site<'_>) -> Option<Effect> {
    let l = at.operand(0).as_loc()?;
    at.semantics()
        .may_access(at.local(), l)
        .then(|| at.reduce_to(at.local().read(l).map_or(Term::UNIT, |cell| cell.value().clone())))
}

/// `⟨σ, τ, E[l := v]⟩` → `⟨σ, τ(l ↦ v), E[unit]⟩` if `l ∈ dom (σ::τ)`
pub fn set(at: &Site<'_>) -> Option<Effect> {
    let (l, v) = (at.operand(0).as_loc()?, at.operand(1));
    let cell = at.assigned(l, v)?;
    at.semantics().may_assign(at.local(), l).then(|| at.reduce_to(Term::UNIT).write(l, cell))
}

/// `⟨σ, τ, E[rfork e]⟩` → `⟨σ, τ, E[r′]⟩`, with `r′ ↦ ⟨σ::τ, ε, e⟩` for a fresh `r′`
///
/// [`Semantics::child_snapshot`](crate::Semantics::child_snapshot) is `σ::τ` on standard locations.
pub fn fork(at: &Site<'_>) -> Option<Effect> {
    let (child, e) = (at.fresh_revision(), at.operand(0));
    let local = Local::new(at.semantics().child_snapshot(at.local()), Store::new(), e.clone());
    Some(at.reduce_to(Term::rev(child)).fork(child, local))
}

/// `⟨σ, τ, E[rjoin r′]⟩` with `r′ ↦ ⟨σ′, τ′, v⟩` → `⟨σ, τ::τ′, E[unit]⟩` with `r′ ↦ ⊥`
///
/// [`Semantics::merge`](crate::Semantics::merge) is `τ::τ′` on versioned locations.
pub fn join(at: &Site<'_>) -> Option<Effect> {
    let r = at.operand(0).as_rev()?;
    let joinee = at.lookup(r).filter(|joinee| joinee.expr().is_value())?;
    Some(at.reduce_to(Term::UNIT).with_store(at.semantics().merge(at.local(), joinee)).join(r))
}

/// `E[rjoin r′]` with `r′ ↦ ⊥` → `ε`
pub fn join_error(at: &Site<'_>) -> Option<Effect> {
    let r = at.operand(0).as_rev()?;
    at.lookup(r).is_none().then(|| Effect::collapse(r))
}

/// `E[m op n]` → `E[the result]`, on 64-bit integers that wrap
pub fn arith(at: &Site<'_>) -> Option<Effect> {
    let Expr::Op(op, m, n) = at.redex().view() else { return None };
    let (m, n) = (m.as_int()?, n.as_int()?);
    Some(at.reduce_to(match op {
        Op::Add => Term::int(m.wrapping_add(n)),
        Op::Sub => Term::int(m.wrapping_sub(n)),
        Op::Mul => Term::int(m.wrapping_mul(n)),
        Op::Eq => Term::bool(m == n),
        Op::Less => Term::bool(m < n),
    }))
}
