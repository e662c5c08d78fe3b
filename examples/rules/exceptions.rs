//! Exceptions: a rule that sees and replaces its evaluation context.
//!
//! `try body handler` evaluates `body`. `raise n` drops the context as far as the nearest `try`, and
//! calls its handler with `n`. With no `try` around it, the revision finishes with `'raised(n)`.

use revcheck::semantics::Context;
use revcheck::{Effect, Expr, Primitive, Rule, Semantics, Site, Term, Type};

fn is_try(form: &Term, _hole: usize) -> bool {
    matches!(form.view(), Expr::Prim(name, _) if name.as_str() == "try")
}

/// The effect of `raise`, and the part of the context that it drops.
fn unwind<'a>(at: &Site<'a>) -> Option<(Effect, Context<'a>)> {
    let error = Term::int(at.operand(0).as_int()?);
    let (expr, dropped) = match at.context().split(is_try) {
        Some((outside, form, inside)) => {
            let handler = form.children()[1].clone();
            (outside.plug(Term::app(handler, error)), inside)
        }
        None => (Term::tagged("raised", error), at.context()),
    };
    Some((at.unchanged().with_expr(expr), dropped))
}

/// The paper's calculus with `try` and `raise`.
pub fn sound() -> Semantics {
    let handler = Type::function(Type::Int, Type::Int);
    let attempt = Primitive::new("try", [Type::Int, handler], Type::Int, |at| {
        Some(at.reduce_to(at.operand(0).clone()))
    });
    let raise = Primitive::new("raise", [Type::Int], Type::Int, |at| Some(unwind(at)?.0));
    // Only the body is evaluated, which adds the frame `try E handler`.
    Semantics::new().with_primitive(attempt.evaluating([0])).with_primitive(raise)
}

/// `raise` also cancels the revisions that the dropped context would have joined. How far they had
/// got depends on the schedule.
pub fn faulty() -> Semantics {
    sound().with_rule(Rule::named("raise"), |at| {
        let (effect, dropped) = unwind(at)?;
        Some(dropped.plug(Term::UNIT).revisions().iter().fold(effect, Effect::discard))
    })
}
