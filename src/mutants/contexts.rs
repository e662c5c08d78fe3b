//! Wrong grammars of evaluation contexts, and wrong forms of redex.

use revcheck_semantics::{Expr, Head, Rule, Semantics, Term};

use super::Mutant;

pub(super) const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "right-to-left",
        about: "an argument is evaluated before its function",
        change: |s| holes(s, |head| head == Head::App, right_to_left),
        witness: "(ref true) (ref false)",
        oracle: "reference",
    },
    Mutant {
        name: "operands-right-to-left",
        about: "the right operand of an operation is evaluated first",
        change: |s| holes(s, |head| matches!(head, Head::Op(_)), right_to_left),
        witness: "(0 + 1) + (2 + 3)",
        oracle: "reference",
    },
    Mutant {
        name: "either-side",
        about: "either side of an application may be evaluated first",
        change: |s| holes(s, |head| head == Head::App, |_, _| true),
        witness: "(ref true) (ref false)",
        oracle: "unique-decomposition",
    },
    Mutant {
        name: "under-fork",
        about: "evaluation goes on under `rfork`",
        change: |s| holes(s, |head| head == Head::Fork, |_, _| true),
        witness: "rfork (ref unit)",
        oracle: "plug-decomposition",
    },
    Mutant {
        name: "under-lambda",
        about: "evaluation goes on under a λ",
        change: |s| holes(s, |head| matches!(head, Head::Lam(_)), |_, _| true),
        witness: r"\x. ref x",
        oracle: "redex-not-value",
    },
    Mutant {
        name: "inside-branches",
        about: "the branches of a conditional are evaluated once its condition is a value",
        change: |s| holes(s, |head| head == Head::If, |parts, at| at == 0 || parts[0].is_value()),
        witness: "if true then unit else ref unit",
        oracle: "unique-decomposition",
    },
    Mutant {
        name: "set-any-target",
        about: "the context is `v := E`, not `l := E`",
        change: |s| holes(s, |head| head == Head::Set, |parts, at| at == 0 || parts[0].is_value()),
        witness: "unit := ref unit",
        oracle: "reference",
    },
    Mutant {
        name: "no-join-context",
        about: "the context `rjoin E` is missing",
        change: |s| holes(s, |head| head == Head::Join, |_, _| false),
        witness: "rjoin (rfork unit)",
        oracle: "reference",
    },
    Mutant {
        name: "call-by-name",
        about: "a function is applied to an argument that is not yet a value",
        change: |s| {
            holes(s, |head| head == Head::App, |_, at| at == 0).with_redex(
                Rule::Apply,
                |term| matches!(term.view(), Expr::App(f, _) if matches!(f.head(), Head::Lam(_))),
            )
        },
        witness: "ref unit; unit",
        oracle: "reference",
    },
    Mutant {
        name: "new-before-value",
        about: "`ref e` is a redex whether or not `e` is a value",
        change: |s| s.with_redex(Rule::New, |term| matches!(term.head(), Head::Ref(_))),
        witness: "ref (ref unit)",
        oracle: "plug-decomposition",
    },
];

/// In each of the forms that `form` accepts, `is_hole(children, index)` says where evaluation goes on.
fn holes(s: Semantics, form: fn(Head) -> bool, is_hole: fn(&[Term], usize) -> bool) -> Semantics {
    s.with_contexts(move |parent, at| form(parent.head()).then(|| is_hole(parent.children(), at)))
}

fn right_to_left(parts: &[Term], at: usize) -> bool {
    at == 1 || parts[1].is_value()
}
