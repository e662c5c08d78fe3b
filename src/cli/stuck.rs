//! Why a revision cannot step.

use revcheck_semantics::{Expr, Local, Rid, Semantics, State, Term, syntax};

/// A revision that holds no value and has no step.
#[derive(serde::Serialize)]
pub(super) struct Stuck {
    pub(super) revision: String,
    pub(super) term: String,
    pub(super) reason: String,
}

/// Explains each such revision of a state that has no step.
pub(super) fn explain<'a>(
    semantics: &'a Semantics,
    state: &'a State,
) -> impl Iterator<Item = Stuck> + 'a {
    state.iter().filter(|(_, local)| !local.expr().is_value()).map(move |(r, local)| {
        let term = semantics.focus(local.expr());
        let reason = reason(semantics, state, (r, local), term);
        Stuck { revision: r.to_string(), term: brief(term), reason }
    })
}

fn brief(term: &Term) -> String {
    syntax::abbreviate(term, 60)
}

fn reason(semantics: &Semantics, state: &State, (me, local): (Rid, &Local), term: &Term) -> String {
    let is_not = |value: &Term, wanted: &str| match value.view() {
        Expr::Var(x) => format!("`{x}` is an unbound variable, not {wanted}"),
        Expr::Loc(l) => format!("`{l}` is not {wanted}; `!` reads what a location holds"),
        _ => format!("`{}` is not {wanted}", brief(value)),
    };
    let refuses =
        |isolation, value| format!("a {isolation} location cannot hold `{}`", brief(value));
    let is_opaque =
        |isolation| semantics.isolation_type(isolation).is_some_and(|it| it.initial().is_some());
    let other = || "no rule applies to it".to_string();
    match term.view() {
        Expr::App(f, _) if f.as_rev().is_some() => {
            is_not(f, "a function") + "; to fork a call, write `rfork (f x)`"
        }
        Expr::App(f, _) if !matches!(f.view(), Expr::Lam(..)) => is_not(f, "a function"),
        Expr::If(c, ..) if c.as_bool().is_none() => is_not(c, "`true` or `false`"),
        Expr::Op(_, m, _) if m.as_int().is_none() => is_not(m, "an integer"),
        Expr::Op(_, _, n) if n.as_int().is_none() => is_not(n, "an integer"),
        Expr::Ref(isolation, v) if is_opaque(isolation) && *v != Term::UNIT => {
            format!("a {isolation} location is made by `ref[{isolation}] unit`")
        }
        Expr::Ref(isolation, v) if !is_opaque(isolation) && !semantics.admits(isolation, v) => {
            refuses(isolation, v)
        }
        Expr::Set(target, _) if target.as_rev().is_some() => {
            is_not(target, "a location") + "; to fork an assignment, write `rfork (x := e)`"
        }
        Expr::Get(target) | Expr::Set(target, _) => match target.as_loc().map(|l| local.read(l)) {
            None => is_not(target, "a location"),
            Some(None) => format!("{target} is not in its snapshot or its local store"),
            Some(Some(cell)) => match term.children().get(1) {
                Some(_) if is_opaque(cell.isolation()) => {
                    format!("only primitives may change a {} location", cell.isolation())
                }
                Some(v) if !semantics.admits(cell.isolation(), v) => refuses(cell.isolation(), v),
                _ => other(),
            },
        },
        Expr::Join(handle) => match handle.as_rev().map(|r| (r, state.get(r))) {
            None => is_not(handle, "a revision"),
            Some((r, _)) if r == me => "it waits for itself".into(),
            Some((r, None)) => format!("{r} is gone"),
            Some((r, Some(joinee))) if !joinee.expr().is_value() => {
                format!("it waits for {r}, which is stuck too")
            }
            Some(_) => other(),
        },
        _ => other(),
    }
}
