//! Cells that all revisions share. Each is kept as a revision that is stuck at `!contents`.

use revcheck::semantics::Rid;
use revcheck::{Effect, Expr, Local, Primitive, Semantics, Site, Store, Term, Type};

use super::encoding::{encode_integers, integers};
use super::{Built, Extension};

pub fn all() -> Vec<Extension> {
    let family = |name, mistakes, build| Extension { name, mistakes, build };
    vec![
        family("lvar", &["exact-value", "freeze"], lvar),
        family("barrier", &["waits-for-equality"], barrier),
        family("growing-set", &["keeps-order"], growing_set),
    ]
}

fn holding(contents: Vec<i64>) -> Local {
    Local::new(Store::new(), Store::new(), Term::get(encode_integers(contents)))
}

fn new(name: &str, declared: Type) -> Primitive {
    Primitive::new(name, [], declared, |at| {
        let cell = at.fresh_revision();
        Some(at.reduce_to(Term::rev(cell)).fork(cell, holding(Vec::new())))
    })
}

/// The cell that is the first operand, with its contents. A revision of the program that happens to
/// be stuck in the same way has a snapshot or an empty list, and may pass for a new cell.
fn open(at: &Site<'_>) -> Option<(Rid, Vec<i64>)> {
    let cell = at.operand(0).as_rev()?;
    let local = at.lookup(cell)?;
    let Expr::Get(contents) = local.expr().view() else { return None };
    let contents = integers(contents)?;
    (*local == holding(contents.clone())).then_some((cell, contents))
}

fn update(at: &Site<'_>, change: impl FnOnce(&mut Vec<i64>)) -> Option<Effect> {
    let (cell, mut contents) = open(at)?;
    change(&mut contents);
    Some(at.reduce_to(Term::UNIT).update(cell, holding(contents)))
}

/// A number that only grows.
fn lvar(mistake: &'static str) -> Built {
    let level = |contents: &[i64]| contents.first().copied().unwrap_or(0);
    let put = Primitive::new("put", [Type::Handle, Type::Int], Type::Unit, move |at| {
        let n = at.operand(1).as_int()?;
        update(at, |contents| *contents = vec![n.max(level(contents))])
    });
    let wait = Primitive::new("await", [Type::Handle, Type::Int], Type::Int, move |at| {
        let (now, threshold) = (level(&open(at)?.1), at.operand(1).as_int()?);
        let answer = if mistake == "exact-value" { now } else { threshold };
        (now >= threshold).then(|| at.reduce_to(Term::int(answer)))
    });
    let freeze = Primitive::new("freeze", [Type::Handle], Type::Int, move |at| {
        Some(at.reduce_to(Term::int(level(&open(at)?.1))))
    });
    let all = [new("newlv", Type::Handle), put, wait].into_iter();
    let all = all.chain((mistake == "freeze").then_some(freeze));
    (all.fold(Semantics::new(), Semantics::with_primitive), None)
}

/// A count of arrivals. It is declared as an integer, though its value is a handle.
fn barrier(mistake: &'static str) -> Built {
    let arrive = Primitive::new("arrive", [Type::Int], Type::Unit, |at| {
        update(at, |arrivals| arrivals.push(1))
    });
    let reach = Primitive::new("reach", [Type::Int, Type::Int], Type::Unit, move |at| {
        let (count, wanted) = (open(at)?.1.len() as i64, at.operand(1).as_int()?);
        let is_reached =
            if mistake == "waits-for-equality" { count == wanted } else { count >= wanted };
        is_reached.then(|| at.reduce_to(Term::UNIT))
    });
    let all = [new("newbarrier", Type::Int), arrive, reach];
    (all.into_iter().fold(Semantics::new(), Semantics::with_primitive), None)
}

/// A set that only grows. It is declared as `unit`, though its value is a handle.
fn growing_set(mistake: &'static str) -> Built {
    let include = Primitive::new("include", [Type::Unit, Type::Int], Type::Unit, move |at| {
        let n = at.operand(1).as_int()?;
        update(at, |members| {
            members.extend(Some(n).filter(|n| !members.contains(n)));
            if mistake != "keeps-order" {
                members.sort_unstable();
            }
        })
    });
    let all = [new("newset", Type::Unit), include];
    (all.into_iter().fold(Semantics::new(), Semantics::with_primitive), None)
}
