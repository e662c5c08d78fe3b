//! Primitives whose meaning the calculus can already express. Most take functions.

use revcheck::{Expr, Local, Primitive, Semantics, Store, Term, Type};

use super::specification::agrees_with;
use super::{Built, Extension};

pub fn all() -> Vec<Extension> {
    let family = |name, mistakes, build| Extension { name, mistakes, build };
    vec![
        family("repeat", &["never-again", "only-once", "ignores-children"], |it| {
            against(it, repeat)
        }),
        family("modify", &["drops-equal-write"], |it| against(it, modify)),
        family("par", &["in-sequence", "joins-in-reverse"], |it| against(it, par)),
        family("spawn", &["stale-snapshot"], |it| against(it, spawn)),
        family("transfer", &["reads-both-first"], |it| against(it, transfer)),
        family("copy", &["loses-isolation"], |it| against(it, copy)),
        family("joinboth", &["finished-first"], |it| against(it, join_both)),
    ]
}

/// The version with `mistake`, judged against the sound one.
fn against(mistake: &'static str, primitives: fn(&'static str) -> Vec<Primitive>) -> Built {
    let with =
        |mistake| primitives(mistake).into_iter().fold(Semantics::new(), Semantics::with_primitive);
    (with(mistake), Some(agrees_with(with(""))))
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

/// A primitive that applies `function` to its operands.
fn defined<const N: usize>(
    name: &str,
    types: [Type; N],
    result: Type,
    function: &str,
) -> Primitive {
    let function = term(function);
    Primitive::new(name, types, result, move |at| {
        Some(at.reduce_to(at.redex().children().iter().cloned().fold(function.clone(), Term::app)))
    })
}

fn action() -> Type {
    Type::function(Type::Unit, Type::Unit)
}

fn number() -> Type {
    Type::location(Type::Int)
}

/// A computation is a location that holds its function.
fn repeat(mistake: &'static str) -> Vec<Primitive> {
    fn writes_itself(body: &Term) -> bool {
        match body.view() {
            Expr::Set(..) => true,
            Expr::Fork(_) => false,
            _ => body.children().iter().any(writes_itself),
        }
    }
    let computation = || Type::location(action());
    let record = defined("record", [action()], computation(), r"\f. f unit; ref f");
    let [again, once] = [r"\c. !c unit; unit", r"\c. !c unit; c := \u. unit"].map(term);
    let repeat = Primitive::new("repeat", [computation()], Type::Unit, move |at| {
        let function = at.local().read(at.operand(0).as_loc()?)?.value();
        Some(at.reduce_to(match mistake {
            "never-again" => Term::UNIT,
            "ignores-children" if !writes_itself(function) => Term::UNIT,
            "only-once" => Term::app(once.clone(), at.operand(0).clone()),
            _ => Term::app(again.clone(), at.operand(0).clone()),
        }))
    });
    vec![record, repeat]
}

fn modify(mistake: &'static str) -> Vec<Primitive> {
    let function = match mistake {
        "drops-equal-write" => r"\l. \f. let n = f !l in n == !l ? unit : l := n",
        _ => r"\l. \f. l := f !l",
    };
    vec![defined("modify", [number(), Type::function(Type::Int, Type::Int)], Type::Unit, function)]
}

fn par(mistake: &'static str) -> Vec<Primitive> {
    let function = match mistake {
        "in-sequence" => r"\f. \g. rjoin (rfork (f unit)); rjoin (rfork (g unit))",
        "joins-in-reverse" => r"\f. \g. let r = rfork (f unit) in rjoin (rfork (g unit)); rjoin r",
        _ => r"\f. \g. let r = rfork (f unit) in let s = rfork (g unit) in rjoin r; rjoin s",
    };
    vec![defined("par", [action(), action()], Type::Unit, function)]
}

/// `rfork` by another name. The mistake gives the child τ::σ for σ::τ.
fn spawn(mistake: &'static str) -> Vec<Primitive> {
    let spawn = Primitive::new("spawn", [Type::Unit], Type::Handle, move |at| {
        let (child, parent) = (at.fresh_revision(), at.local());
        let snapshot = match mistake {
            "stale-snapshot" => parent.store().shadowed_by(parent.snapshot()),
            _ => parent.visible(),
        };
        let local = Local::new(snapshot, Store::new(), at.operand(0).clone());
        Some(at.reduce_to(Term::rev(child)).fork(child, local))
    });
    vec![spawn.lazy()]
}

fn transfer(mistake: &'static str) -> Vec<Primitive> {
    let function = match mistake {
        "reads-both-first" => r"\a. \b. \n. let m = !b in a := !a - n; b := m + n",
        _ => r"\a. \b. \n. a := !a - n; b := !b + n",
    };
    vec![defined("transfer", [number(), number(), Type::Int], Type::Unit, function)]
}

fn copy(mistake: &'static str) -> Vec<Primitive> {
    vec![Primitive::new("copy", [number()], number(), move |at| {
        let cell = at.local().read(at.operand(0).as_loc()?)?;
        let isolation = Some(cell.isolation()).filter(|_| mistake != "loses-isolation");
        Some(at.reduce_to(Term::new_ref(isolation.unwrap_or_default(), cell.value().clone())))
    })]
}

fn join_both(mistake: &'static str) -> Vec<Primitive> {
    vec![Primitive::new("joinboth", [Type::Handle, Type::Handle], Type::Unit, move |at| {
        let has_finished = |n| Some(at.lookup(at.operand(n).as_rev()?)?.expr().is_value());
        let overtakes = mistake == "finished-first"
            && (has_finished(0), has_finished(1)) == (Some(false), Some(true));
        let [first, second] = if overtakes { [1, 0] } else { [0, 1] };
        let join = |n| Term::join(at.operand(n).clone());
        Some(at.reduce_to(Term::seq(join(first), join(second))))
    })]
}
