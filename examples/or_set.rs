//! An observed-remove set of integers: `ref[orset] unit`, `insert s n`, `remove s n`, `member s n`.
//!
//! A `remove` undoes only the `insert`s that its revision has seen, so a concurrent `insert` wins.
//! Every oracle holds, and so does that specification.
//!
//! ```sh
//! cargo run --release --example or_set -- check
//! ```

use std::collections::BTreeSet;

use revcheck::oracles::claims::{self, Operation};
use revcheck::{Check, Effect, IsolationType, Merge, Primitive, Semantics, Site, Term, Type};

/// A set is stored as a list of entries `(element, tag)`. Each `insert` makes a new tag.
fn entries(set: &Term) -> Vec<&Term> {
    set.as_list().unwrap_or_default()
}

fn element(entry: &Term) -> Option<i64> {
    entry.as_tuple::<2>()?[0].as_int()
}

/// Keeps the joiner's entries unless the joinee removed them, and adds the joinee's new ones.
fn merge(merge: &Merge<'_>) -> Term {
    let [base, ours, theirs] = [merge.base(), merge.joiner(), merge.joinee()].map(entries);
    let kept = ours.iter().filter(|entry| theirs.contains(entry) || !base.contains(entry));
    let added = theirs.iter().filter(|entry| !base.contains(entry));
    Term::list(kept.chain(added).map(|&entry| entry.clone()))
}

/// A primitive `name s n`, whose rule gets the set that `s` holds, and `n`.
fn on_set(
    name: &str,
    result: Type,
    rule: fn(&Site<'_>, &Term, i64) -> Option<Effect>,
) -> Primitive {
    Primitive::new(name, [Type::location_of("orset"), Type::Int], result, move |at| {
        let cell = at.local().read(at.operand(0).as_loc()?)?;
        rule(at, cell.value(), at.operand(1).as_int()?)
    })
}

fn store(at: &Site<'_>, set: &Term) -> Option<Effect> {
    let l = at.operand(0).as_loc()?;
    Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, set)?))
}

/// The paper's calculus with the set and its three operations.
pub fn calculus() -> Semantics {
    let holds = Type::list(Type::tuple([Type::Int, Type::named("tag")]));
    Semantics::new()
        .with_isolation_type(IsolationType::new("orset", holds, merge).opaque(Term::nil()))
        .with_primitive(on_set("insert", Type::Unit, |at, set, n| {
            store(at, &Term::cons(Term::pair(Term::int(n), at.fresh_tag()), set.clone()))
        }))
        .with_primitive(on_set("remove", Type::Unit, |at, set, n| {
            let others = entries(set).into_iter().filter(|entry| element(entry) != Some(n));
            store(at, &Term::list(others.cloned()))
        }))
        .with_primitive(on_set("member", Type::Bool, |at, set, n| {
            Some(
                at.reduce_to(Term::bool(entries(set).into_iter().any(|it| element(it) == Some(n)))),
            )
        }))
}

/// An element is in the set if some `insert` of it was not seen by any `remove` of it.
fn specified(seen: &[&Operation]) -> Term {
    let named = |name| seen.iter().filter(move |operation| operation.name() == name);
    let survives = |insert: &&&Operation| {
        !named("remove").any(|remove| remove.operand(1) == insert.operand(1) && remove.saw(insert))
    };
    sorted(named("insert").filter(survives).filter_map(|insert| insert.operand(1).as_int()))
}

fn sorted(elements: impl Iterator<Item = i64>) -> Term {
    Term::list(BTreeSet::from_iter(elements).into_iter().map(Term::int))
}

/// A campaign that holds `semantics` to the specification as well as to the paper's lemmas.
pub fn check(semantics: Semantics) -> Check {
    let elements = |set: &Term| sorted(entries(set).into_iter().filter_map(element));
    Check::new(semantics).oracle(claims::specification("orset", elements, specified))
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(check(calculus()))
}
