//! Arbitrary terms, with no regard for scope or type.

use proptest::prelude::*;
use proptest::sample::select;
use revcheck_semantics::{Isolation, Lid, Name, Op, Rid, Term};

/// By arity.
pub const PRIMITIVES: [&str; 4] = ["yield", "incr", "swap", "cas"];

/// Some are keywords elsewhere, or mean something to the parser in some places.
const NAMES: &[&str] = &[
    "x",
    "f",
    "y'",
    "_tmp",
    "fun",
    "rec",
    "lambda",
    "max",
    "ε",
    "άλφα",
    "名前",
    "a_longer_name_1",
];

pub fn isolation() -> impl Strategy<Value = Isolation> + Clone {
    select([Isolation::STANDARD, &[Isolation::named("latest")]].concat())
}

pub fn any_term() -> impl Strategy<Value = Term> + Clone {
    let leaf = prop_oneof![
        Just(Term::UNIT),
        any::<bool>().prop_map(Term::bool),
        prop_oneof![-9..100_i64, any::<i64>(), select(&[i64::MIN, i64::MAX][..])]
            .prop_map(Term::int),
        select(NAMES).prop_map(Term::var),
        select(NAMES).prop_map(Term::var),
        (0..200_u32).prop_map(|n| Term::loc(Lid(n))),
        (0..200_u32).prop_map(|n| Term::rev(Rid(n))),
    ];
    // Postfix code for a stack machine, which is quick to draw and shrinks well.
    let instruction = (0..18_usize, leaf, select(NAMES), isolation(), select(Op::ALL));
    prop::collection::vec(instruction, 1..30).prop_map(|code| {
        let mut stack = Vec::new();
        for (form, leaf, name, isolation, op) in code {
            let mut pop = || stack.pop().unwrap_or_else(|| leaf.clone());
            let built = match form {
                0 => Term::lam(name, pop()),
                1 => Term::lam(Name::WILDCARD, pop()),
                2 => Term::app(pop(), pop()),
                3 => Term::let_in(name, pop(), pop()),
                4 => Term::seq(pop(), pop()),
                5 => Term::ite(pop(), pop(), pop()),
                6 => Term::new_ref(isolation, pop()),
                7 => [Term::get, Term::fork, Term::join][name.len() % 3](pop()),
                8 => Term::set(pop(), pop()),
                9 | 10 => Term::op(op, pop(), pop()),
                11 => Term::prim(PRIMITIVES[name.len() % 4], (0..name.len() % 4).map(|_| pop())),
                _ => leaf.clone(),
            };
            stack.push(built);
            // Without this, only first children would be large.
            stack.rotate_left(name.len() % 2);
        }
        stack.into_iter().reduce(Term::app).unwrap_or_default()
    })
}
