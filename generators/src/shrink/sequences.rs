//! Making a shrunk program read as a person would write it.
//!
//! `a b` runs `a` and then `b` with one node fewer than `a; b`, so shrinking favours it, although it
//! then gets stuck. At the end, each such form is turned back into a sequence.

use revcheck_semantics::{Case, Expr, Name, Semantics, Term, Type};

use crate::terms::Site;

/// The most revisions that any execution of `case` leaves without a value and without a step.
pub(super) fn stuck_revisions(case: &Case) -> usize {
    let ends = case.executions().iter().filter(|it| it.is_maximal()).map(|it| it.end());
    ends.map(|end| end.iter().filter(|(_, it)| !it.expr().is_value()).count()).max().unwrap_or(0)
}

/// `program` with one form replaced by the sequence of its operands, for each form that has some to
/// evaluate. With each comes whether the form could be seen to get stuck without running it.
pub(super) fn unfusings(semantics: &Semantics, program: &Term) -> Vec<(Term, bool)> {
    let mut all = Vec::new();
    for (position, node) in program.subterms().enumerate() {
        match node.view() {
            Expr::If(..) | Expr::Lam(..) => continue,
            Expr::Prim(name, _) if semantics.primitive(name).is_none_or(|it| !it.is_strict()) => {
                continue;
            }
            _ if node.as_let().is_some() => continue,
            _ => {}
        }
        let operands = || node.children().iter();
        let working: Vec<&Term> = operands().filter(|it| !it.is_value()).collect();
        // An operand that is a variable may matter too, since it keeps an identifier in the state.
        let variables = operands().filter(|it| it.is_value() && !it.is_closed());
        let with_variables = working.iter().copied().chain(variables).collect();
        for statements in [with_variables, working.clone()] {
            if let [earlier @ .., last] = &statements[..]
                && !earlier.is_empty()
                && !working.is_empty()
            {
                let sequence =
                    earlier.iter().rfold((*last).clone(), |rest, first| then(first, rest));
                all.push((
                    Site::at(program, position).graft(sequence),
                    is_misused(semantics, node),
                ));
            }
        }
    }
    // Inner forms come first, so that a nest of them becomes one flat sequence.
    all.reverse();
    all.dedup();
    all
}

/// `first; rest`, without brackets around `first` if that is a sequence too.
fn then(first: &Term, rest: Term) -> Term {
    match first.as_let() {
        Some((name, a, b)) if name == Name::WILDCARD => Term::seq(a.clone(), then(b, rest)),
        _ => Term::seq(first.clone(), rest),
    }
}

/// Whether an operand of `node` has a form whose value `node` cannot use.
fn is_misused(semantics: &Semantics, node: &Term) -> bool {
    let lacks = |operand: &Term, fits: fn(&Type) -> bool| {
        evident_type(semantics, operand).is_some_and(|ty| !fits(&ty))
    };
    match node.view() {
        Expr::App(function, _) => lacks(function, |ty| matches!(ty, Type::Function(..))),
        Expr::Set(location, _) => {
            lacks(location, |ty| matches!(ty, Type::Location(_) | Type::LocationOf(_)))
        }
        Expr::Op(_, left, right) => [left, right].iter().any(|it| lacks(it, |ty| *ty == Type::Int)),
        _ => false,
    }
}

/// The type of the value of `term` as far as its outermost form shows, with `unit` for inner types.
fn evident_type(semantics: &Semantics, mut term: &Term) -> Option<Type> {
    while let Some((_, _, body)) = term.as_let() {
        term = body;
    }
    match term.view() {
        Expr::Unit | Expr::Set(..) | Expr::Join(_) => Some(Type::Unit),
        Expr::Fork(_) => Some(Type::Handle),
        Expr::Ref(..) => Some(Type::location(Type::Unit)),
        Expr::Prim(name, _) => Some(semantics.primitive(name)?.result().clone())
            .filter(|result| !matches!(result, Type::Named(_))),
        _ => None,
    }
}
