//! Edits that make a term simpler: fewer nodes, or as many with plainer leaves.

use revcheck_semantics::{Expr, Head, Isolation, Lid, Name, Op, Term};

use super::locations::{forward_write, unbox};
use crate::programs::vocabulary::versioned;
use crate::terms::{Site, bind_all, prune, substitute};

/// Proposes replacements for the subterm at a site.
pub(crate) type Edit = fn(&Site<'_>, &mut Vec<Term>);

/// The edits that each pass over a term tries at every site, boldest first.
pub(super) const PASSES: [&[Edit]; 4] = [
    &[erase, drop_statements],
    &[hoist, unbind, unbox, forward_write, replace_by_leaf],
    &[simplify_atom, simplify_twins, fold_arithmetic],
    &[fuse_statements, nest_operands, reuse_subterm],
];

/// Terms up to this size get the edits that propose a candidate for each of their subterms.
const SMALL: usize = 24;

/// `term`, after each change that `edits` propose at its node number `place`.
pub(super) fn apply(term: &Term, place: usize, edits: &[Edit]) -> Vec<Term> {
    let (site, mut replacements) = (Site::at(term, place), Vec::new());
    edits.iter().for_each(|edit| edit(&site, &mut replacements));
    let mut seen = rustc_hash::FxHashSet::default();
    replacements.retain(|new| new != site.term && seen.insert(new.clone()));
    replacements.into_iter().filter_map(|new| site.plug(new)).collect()
}

/// How unusual the nodes of `term` are.
pub(super) fn oddity(term: &Term) -> u128 {
    let oddity = |node: &Term| match node.view() {
        Expr::Bool(value) => 2 - u128::from(value),
        Expr::Nil => 1,
        Expr::Var(_) | Expr::Rev(_) => 3,
        Expr::Loc(l) => 3 + u128::from(l.0),
        Expr::Int(value) => 4 + 2 * u128::from(value.unsigned_abs()) + u128::from(value < 0),
        Expr::Ref(isolation, _) => u128::from(isolation != Isolation::Versioned),
        _ => 0,
    };
    term.subterms().map(oddity).sum()
}

/// The first few different integers in `term`.
fn integers(term: &Term) -> Vec<i64> {
    let mut found = Vec::new();
    for value in term.subterms().filter_map(Term::as_int) {
        if found.len() < 4 && !found.contains(&value) {
            found.push(value);
        }
    }
    found
}

/// The leaves that may stand at a site. A core program stays in the core.
pub(super) fn leaves(site: &Site<'_>) -> Vec<Term> {
    let mut leaves = vec![Term::UNIT, Term::bool(true), Term::bool(false)];
    let integers = integers(site.whole);
    if !integers.is_empty() {
        leaves.extend([0, 1].into_iter().chain(integers).map(Term::int));
    }
    leaves.extend((site.term.head() == Head::Cons).then(Term::nil));
    leaves.extend(site.variables());
    leaves
}

fn erase(site: &Site<'_>, out: &mut Vec<Term>) {
    if site.term.size() > 1 && !site.is_let_binder() {
        out.push(Term::UNIT);
    }
}

fn replace_by_leaf(site: &Site<'_>, out: &mut Vec<Term>) {
    if !site.is_let_binder() {
        out.extend(leaves(site));
    }
}

/// Drops the first 1, 2, 4… statements, and whatever depended on their variables.
fn drop_statements(site: &Site<'_>, out: &mut Vec<Term>) {
    let (mut rest, mut names, first) = (site.term, Vec::new(), out.len());
    let mut dropped = 0_usize;
    while let Some((name, _, body)) = rest.as_let() {
        rest = body;
        dropped += 1;
        names.push(name);
        if dropped.is_power_of_two() {
            let orphans = rest.free_variables().into_iter().filter(|name| names.contains(name));
            out.insert(first, orphans.fold(rest.clone(), |rest, name| prune(&rest, name)));
        }
    }
}

/// Puts a part in place of the whole, with `unit` for variables that lose their binder.
fn hoist(site: &Site<'_>, out: &mut Vec<Term>) {
    if site.is_let_binder() {
        return;
    }
    let mut parts: Vec<&Term> = site.term.children().iter().collect();
    if site.term.size() <= SMALL {
        parts = site.term.subterms().skip(1).collect();
    } else {
        parts.extend(site.term.children().iter().flat_map(Term::children));
    }
    parts.sort_by_key(|part| part.size());
    for part in parts {
        let mut orphans = part.free_variables().into_iter().filter(|x| !site.scope.contains(x));
        out.extend(orphans.try_fold(part.clone(), |part, x| substitute(&part, x, &Term::UNIT)));
    }
}

/// Gets rid of a `let`: inlines it, merges its variable with another, or runs a fork in place.
fn unbind(site: &Site<'_>, out: &mut Vec<Term>) {
    let Some((name, bound, body)) = site.term.as_let() else { return };
    if !body.has_free(name) {
        return;
    }
    out.extend(substitute(body, name, bound));
    let stored = bound.children().iter().filter(|child| child.size() == 1).cloned();
    out.extend(stored.chain(leaves(site)).filter_map(|leaf| substitute(body, name, &leaf)));
    if let Expr::Fork(work) = bound.view() {
        let rest = prune(body, name);
        out.push(Term::seq(bound.clone(), rest.clone()));
        out.push(Term::seq(work.clone(), rest.clone()));
        out.push(append(work, rest));
    }
}

/// The statements of `first` and then `rest`, which so gets to see their variables.
fn append(first: &Term, rest: Term) -> Term {
    let (mut statements, mut last) = (Vec::new(), first);
    while let Some((name, bound, body)) = last.as_let() {
        statements.push((name, bound.clone()));
        last = body;
    }
    let rest = if last.size() == 1 { rest } else { Term::seq(last.clone(), rest) };
    bind_all(statements, rest)
}

fn simplify_atom(site: &Site<'_>, out: &mut Vec<Term>) {
    match site.term.view() {
        Expr::Int(value) => {
            out.extend([0, 1, 2, -1, value.saturating_neg()].map(Term::int));
            // Ever shorter strides towards 0 find a threshold in logarithmically many rounds.
            let strides = std::iter::successors(Some(value / 2), |stride| Some(stride / 2));
            out.extend(strides.take_while(|&stride| stride != 0).map(|n| Term::int(value - n)));
        }
        Expr::Loc(l) => out.extend((1..l.0.min(4)).map(|lower| Term::loc(Lid(lower)))),
        Expr::Tagged(..) => {
            let tagged = site.whole.subterms().filter(|it| matches!(it.head(), Head::Tagged(_)));
            out.extend(tagged.take(SMALL).cloned());
        }
        Expr::Ref(_, initial) => out.push(versioned(initial.clone())),
        _ => {}
    }
}

/// Changes all copies of an integer at once, for a failure that needs them to be equal.
fn simplify_twins(site: &Site<'_>, out: &mut Vec<Term>) {
    fn replace(term: &Term, old: i64, new: i64) -> Term {
        match term.as_int() {
            Some(value) if value == old => Term::int(new),
            _ => term.map_children(|_, child| replace(child, old, new)),
        }
    }
    if site.term.size() == site.whole.size() {
        for old in integers(site.term) {
            out.extend([0, 1, -1, 2, old / 2].map(|new| replace(site.term, old, new)));
        }
    }
}

fn fold_arithmetic(site: &Site<'_>, out: &mut Vec<Term>) {
    if let Expr::Op(op, left, right) = site.term.view()
        && let (Expr::Int(left), Expr::Int(right)) = (left.view(), right.view())
    {
        out.extend(match op {
            Op::Add => Some(Term::int(left.wrapping_add(right))),
            Op::Sub => Some(Term::int(left.wrapping_sub(right))),
            Op::Mul => Some(Term::int(left.wrapping_mul(right))),
            // A comparison is left to `replace_by_leaf`, which tries both truth values.
            _ => None,
        });
    }
}

/// `a; b` spends two nodes on putting `a` before `b`. Other contexts order them for less: an
/// application, an assignment, or `a` in place of an operand of `b`.
fn fuse_statements(site: &Site<'_>, out: &mut Vec<Term>) {
    let Some((name, first, second)) = site.term.as_let() else { return };
    if second.has_free(name) {
        return;
    }
    out.push(Term::app(first.clone(), second.clone()));
    out.push(Term::set(first.clone(), second.clone()));
    out.push(Term::app(second.clone(), first.clone()));
    nest(first, second, out);
}

/// Does without an operator that only makes both of its operands run.
fn nest_operands(site: &Site<'_>, out: &mut Vec<Term>) {
    if let [left, right] = site.term.children()
        && site.term.as_let().is_none()
    {
        nest(left, right, out);
    }
}

/// Each term in place of one of the other's first leaves.
fn nest(first: &Term, second: &Term, out: &mut Vec<Term>) {
    for (host, guest) in [(second, first), (first, second)] {
        let leaves = host.subterms().enumerate().filter(|(_, node)| node.size() == 1);
        for (position, _) in leaves.take(SMALL / 4) {
            out.push(Site::at(host, position).graft(guest.clone()));
        }
    }
}

/// Puts a smaller piece of the same term here, or its own operator around a leaf.
fn reuse_subterm(site: &Site<'_>, out: &mut Vec<Term>) {
    if site.whole.size() > 2 * SMALL || site.is_let_binder() {
        return;
    }
    let smaller = 2..site.term.size().min(5);
    out.extend(site.whole.subterms().filter(|piece| smaller.contains(&piece.size())).cloned());
    if site.term.size() > 2 {
        out.extend([
            Term::lam(Name::WILDCARD, Term::UNIT),
            versioned(Term::UNIT),
            Term::fork(Term::UNIT),
        ]);
    }
    if let [left, right] = site.term.children() {
        out.extend([site.term.with_child(0, right.clone()), site.term.with_child(1, left.clone())]);
    }
}
