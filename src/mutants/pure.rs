//! Planted bugs in conditionals and arithmetic.

use revcheck_semantics::{Expr, Op, Rule, Semantics, Term, rules};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "if-false-takes-first",
        about: "a false condition takes the first branch",
        change: |s| s.with_rule(Rule::IfFalse, rules::if_true),
        witness: "if false then true else false",
        oracle: "reference",
    },
    Mutant {
        name: "if-takes-any-value",
        about: "every value but `false` counts as true",
        change: |s| {
            s.with_redex(Rule::IfTrue, |term| {
                matches!(term.view(), Expr::If(c, ..) if c.is_value() && c.as_bool() != Some(false))
            })
        },
        witness: "if unit then true else false",
        oracle: "reference",
    },
    Mutant {
        name: "less-or-equal",
        about: "`<` holds of equal integers",
        change: |s| computing(s, Op::Less, |m, n| Term::bool(m <= n)),
        witness: "0 < 0",
        oracle: "reference",
    },
    Mutant {
        name: "addition-saturates",
        about: "`+` stops at the ends of the integers, and does not wrap",
        change: |s| computing(s, Op::Add, |m, n| Term::int(m.saturating_add(n))),
        witness: "9223372036854775807 + 1",
        oracle: "reference",
    },
];

fn computing(semantics: Semantics, op: Op, wrong: fn(i64, i64) -> Term) -> Semantics {
    semantics.with_rule(Rule::Arith, move |at| match at.redex().view() {
        Expr::Op(of, m, n) if of == op => Some(at.reduce_to(wrong(m.as_int()?, n.as_int()?))),
        _ => rules::arith(at),
    })
}
