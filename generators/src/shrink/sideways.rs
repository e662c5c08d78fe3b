//! Edits that rearrange a term without making it simpler.
//!
//! The search tries them at a local minimum, because the rearranged term can often be shrunk further.

use revcheck_semantics::{Expr, Name, Term};

use super::edits::{Edit, leaves};
use crate::programs::vocabulary::versioned;
use crate::terms::{Site, mirrored, substitute, uses};

pub(super) const SIDEWAYS: &[Edit] =
    &[start_afresh, swap_statements, float_out, float_in, unfold, change_leaf, change_operator];

/// Every stack of up to three of the term's own unary operators on `unit`. A failure often has a
/// far smaller cause than the one that was found, which no edit leads to.
fn start_afresh(site: &Site<'_>, out: &mut Vec<Term>) {
    const HEIGHT: usize = 3;
    if site.term.size() < site.whole.size() || site.term.size() <= HEIGHT + 1 {
        return;
    }
    let mut operators = vec![versioned(Term::UNIT), Term::fork(Term::UNIT)];
    for node in site.term.subterms().filter(|node| node.children().len() == 1 && !node.is_value()) {
        if operators.len() < 6 && operators.iter().all(|known| known.head() != node.head()) {
            operators.push(node.clone());
        }
    }
    let mut stacks = vec![Term::UNIT];
    for _ in 0..HEIGHT {
        let pairs = stacks.iter().flat_map(|stack| operators.iter().map(move |top| (top, stack)));
        stacks = pairs.map(|(top, stack)| top.with_child(0, stack.clone())).collect();
        out.extend(stacks.iter().cloned());
    }
}

fn swap_statements(site: &Site<'_>, out: &mut Vec<Term>) {
    let Some((x, a, rest)) = site.term.as_let() else { return };
    match rest.as_let() {
        Some((y, b, rest)) if !b.has_free(x) && !a.has_free(y) => {
            out.push(Term::let_in(y, b.clone(), Term::let_in(x, a.clone(), rest.clone())));
        }
        None if !rest.has_free(x) => out.push(Term::seq(rest.clone(), a.clone())),
        _ => {}
    }
}

/// `C[let x = a in b]` becomes `let x = a in C[b]`, which moves a statement out of a fork, say.
fn float_out(site: &Site<'_>, out: &mut Vec<Term>) {
    let mut float = |inner: &Term, context: &dyn Fn(Term) -> Term| {
        if let Some((name, bound, body)) = inner.as_let()
            && !site.term.has_free(name)
        {
            out.push(Term::let_in(name, bound.clone(), context(body.clone())));
        }
    };
    if site.is_let_binder() {
        return;
    }
    for (index, child) in site.term.children().iter().enumerate() {
        float(child, &|body| site.term.with_child(index, body));
        if let Expr::Fork(work) = child.view() {
            float(work, &|body| site.term.with_child(index, Term::fork(body)));
        }
    }
}

/// The reverse of [`float_out`].
fn float_in(site: &Site<'_>, out: &mut Vec<Term>) {
    let Some((name, bound, body)) = site.term.as_let() else { return };
    let bind = |inner: &Term| Term::let_in(name, bound.clone(), inner.clone());
    for (index, child) in body.children().iter().enumerate() {
        match child.view() {
            Expr::Lam(..) => {}
            Expr::Fork(work) => out.push(body.with_child(index, Term::fork(bind(work)))),
            _ => out.push(body.with_child(index, bind(child))),
        }
    }
}

/// Inlines a `let` even though that copies its expression.
fn unfold(site: &Site<'_>, out: &mut Vec<Term>) {
    if let Some((name, bound, body)) = site.term.as_let()
        && (2..=3).contains(&uses(body, name))
    {
        out.extend(substitute(body, name, bound));
    }
}

fn change_leaf(site: &Site<'_>, out: &mut Vec<Term>) {
    if site.term.size() == 1 {
        out.extend(leaves(site));
    }
}

fn change_operator(site: &Site<'_>, out: &mut Vec<Term>) {
    match site.term.children() {
        [operand] if !site.is_let_binder() => {
            let unary = [versioned, Term::get, Term::fork, Term::join];
            out.extend(unary.map(|build| build(operand.clone())));
            if operand.is_closed() {
                out.push(Term::lam(Name::WILDCARD, operand.clone()));
            }
        }
        [left, right] if site.term.as_let().is_none() => {
            out.push(mirrored(site.term));
            out.extend([Term::app, Term::set].map(|build| build(left.clone(), right.clone())));
        }
        _ => {}
    }
}
