//! An integer in the style of Cloud Types: `ref[cint] unit`, `cset l n`, `cadd l n` and `cget l`.
//!
//! A join acts as if the joinee's operations ran after the joiner's: additions add up, and a `cset`
//! overrides what came before it. Every oracle holds, and so does that specification.
//!
//! ```sh
//! cargo run --release --example cloud_integer -- check
//! ```

use revcheck::oracles::claims::{self, Operation};
use revcheck::{Check, IsolationType, Merge, Primitive, Semantics, Term, Type};

/// What a location stores: whether this revision has set the integer since its fork, the value that
/// was set or inherited, and the sum of the additions since then.
type Parts = (bool, i64, i64);

fn encode((was_set, base, offset): Parts) -> Term {
    Term::tuple([Term::bool(was_set), Term::int(base), Term::int(offset)])
}

fn decode(stored: &Term) -> Option<Parts> {
    let [was_set, base, offset] = stored.as_tuple()?;
    Some((was_set.as_bool()?, base.as_int()?, offset.as_int()?))
}

fn total(stored: &Term) -> i64 {
    decode(stored).map_or(0, |(_, base, offset)| base.wrapping_add(offset))
}

fn merge(merge: &Merge<'_>) -> Term {
    match (decode(merge.joiner()), decode(merge.joinee())) {
        (Some((was_set, base, offset)), Some((false, _, added))) => {
            encode((was_set, base, offset.wrapping_add(added)))
        }
        _ => merge.joinee().clone(),
    }
}

/// The isolation type. A child inherits the total, and has neither set nor added anything yet.
pub fn cint() -> IsolationType {
    IsolationType::new("cint", Type::tuple([Type::Bool, Type::Int, Type::Int]), merge)
        .opaque(encode((false, 0, 0)))
        .on_fork(|stored| encode((false, total(stored), 0)))
}

/// A primitive `name l n` that replaces what `l` stores by `change(what it stores, n)`.
fn update(name: &str, change: fn(Parts, i64) -> Parts) -> Primitive {
    Primitive::new(name, [Type::location_of("cint"), Type::Int], Type::Unit, move |at| {
        let (l, n) = (at.operand(0).as_loc()?, at.operand(1).as_int()?);
        let changed = encode(change(decode(at.local().read(l)?.value())?, n));
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &changed)?))
    })
}

/// The paper's calculus with the integer and its three operations.
pub fn calculus() -> Semantics {
    let get = Primitive::new("cget", [Type::location_of("cint")], Type::Int, |at| {
        let cell = at.local().read(at.operand(0).as_loc()?)?;
        Some(at.reduce_to(Term::int(total(cell.value()))))
    });
    Semantics::new()
        .with_isolation_type(cint())
        .with_primitive(update("cset", |_, n| (true, n, 0)))
        .with_primitive(update("cadd", |(set, base, offset), n| {
            (set, base, offset.wrapping_add(n))
        }))
        .with_primitive(get)
}

/// The value is what a plain integer would hold after the operations seen, in their order.
fn specified(seen: &[&Operation]) -> Term {
    let apply = |value: i64, next: &&Operation| match (next.name(), next.operand(1).as_int()) {
        ("cset", Some(n)) => n,
        ("cadd", Some(n)) => value.wrapping_add(n),
        _ => value,
    };
    Term::int(seen.iter().fold(0, apply))
}

/// A campaign that holds `semantics` to the specification as well as to the paper's lemmas.
pub fn check(semantics: Semantics) -> Check {
    let value = |stored: &Term| Term::int(total(stored));
    Check::new(semantics).oracle(claims::specification("cint", value, specified))
}

fn main() -> std::process::ExitCode {
    revcheck::cli::main(check(calculus()))
}
