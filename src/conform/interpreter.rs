//! Runs a program on a [`Library`].
//!
//! It uses environments where the calculus substitutes, and shares none of the stepper's logic. Its
//! stack is a vector, so a revision needs little of the stack that the library gives it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use revcheck_generators::conformance::Feature;
use revcheck_semantics::{self as semantics, Expr, Name, Op, Term};

use super::calculus::feature_of;
use super::library::{Isolation, Library, Refused};
use super::protocol::Answer;
use super::value::{Env, Kind, Value};
use crate::guard::caught;

/// How a program ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Main ended with this value.
    Finished(String),
    /// Main met a form that no rule reduces, or joined a revision that did.
    Stuck(String),
    Collapsed,
    OutOfFuel,
    /// The library panicked or broke its contract.
    Failed(String),
}

/// The answer of `library` to `program`.
pub(crate) fn evaluate<L: Library>(library: &Arc<L>, program: &Term) -> Answer {
    match interpret(library, program, None) {
        Ending::Finished(value) => Answer::Finished(value),
        Ending::Collapsed => Answer::Collapsed,
        Ending::Stuck(why) => Answer::Error(format!("the program is stuck: {why}")),
        Ending::OutOfFuel => Answer::Error("the program ran out of fuel".into()),
        Ending::Failed(why) => Answer::Error(why),
    }
}

/// Runs `program`. Each call and each fork, in whichever revision, takes one unit of `fuel`.
pub(crate) fn interpret<L: Library>(library: &Arc<L>, program: &Term, fuel: Option<u64>) -> Ending {
    let (library, fuel) = (Arc::clone(library), fuel.map(AtomicU64::new));
    let returns = program.subterms().any(|term| feature_of(term) == Some(Feature::JoinResult));
    let run = Arc::new(Run { library, fuel, returns, abort: OnceLock::new() });
    let mut ending = None;
    run.guarded(|| {
        run.library.main(&mut |main| {
            ending = match run.guarded(|| run.reduce(main, program.clone(), Env::default())) {
                Some(Ok(value)) => Some(Ending::Finished(value.to_string())),
                Some(Err(Halt::Stuck(why))) => Some(Ending::Stuck(why)),
                Some(Err(Halt::Aborted)) | None => None,
            };
        });
    });
    let never_ran = || Ending::Failed("the library did not run the main revision".into());
    run.abort.get().cloned().or(ending).unwrap_or_else(never_ran)
}

/// What the revisions of one program share.
struct Run<L> {
    library: Arc<L>,
    fuel: Option<AtomicU64>,
    /// Whether the program asks for the value of a joinee.
    returns: bool,
    /// The first event that ends the whole program. Every revision then stops.
    abort: OnceLock<Ending>,
}

/// Why a revision has no value.
enum Halt {
    Stuck(String),
    Aborted,
}

struct Location<L: Library> {
    inner: L::Location,
    isolation: Isolation,
}

struct Handle<L: Library> {
    inner: L::Handle,
    /// Why the revision is stuck. To the library it has ended, but no join of it may go on.
    stuck: Arc<OnceLock<String>>,
}

/// A form that waits for the value of an operand.
struct Frame {
    form: Term,
    env: Env,
    /// The first operand's value, once the second is being evaluated.
    first: Option<Value>,
}

enum Next {
    Evaluate(Term, Env),
    Return(Value),
}

impl<L: Library> Run<L> {
    /// The value of `term` in one revision.
    fn reduce(self: &Arc<Self>, at: &mut L::Revision, term: Term, env: Env) -> Result<Value, Halt> {
        let (mut stack, mut next) = (Vec::new(), Next::Evaluate(term, env));
        loop {
            next = match next {
                Next::Evaluate(term, env) => self.enter(at, term, env, &mut stack)?,
                Next::Return(value) => match stack.pop() {
                    Some(frame) => self.resume(at, frame, value, &mut stack)?,
                    None => return Ok(value),
                },
            };
        }
    }

    fn enter(
        self: &Arc<Self>,
        at: &mut L::Revision,
        term: Term,
        env: Env,
        stack: &mut Vec<Frame>,
    ) -> Result<Next, Halt> {
        Ok(Next::Return(Value(match term.view() {
            Expr::Unit => Kind::Unit,
            Expr::Bool(truth) => Kind::Bool(truth),
            Expr::Int(number) => Kind::Int(number),
            Expr::Var(name) => env.lookup(name).0,
            Expr::Lam(name, body) => Kind::Function(name, body.clone(), env),
            Expr::Fork(body) => self.fork(at, body.clone(), env)?,
            Expr::App(first, _)
            | Expr::If(first, ..)
            | Expr::Op(_, first, _)
            | Expr::Ref(_, first)
            | Expr::Get(first)
            | Expr::Set(first, _)
            | Expr::Join(first) => {
                let next = Next::Evaluate(first.clone(), env.clone());
                stack.push(Frame { form: term, env, first: None });
                return Ok(next);
            }
            Expr::Prim(_, [first]) if feature_of(&term).is_some() => {
                let next = Next::Evaluate(first.clone(), env.clone());
                stack.push(Frame { form: term, env, first: None });
                return Ok(next);
            }
            _ => return Err(Halt::Stuck("it holds an identifier or a primitive".into())),
        })))
    }

    fn resume(
        &self,
        at: &mut L::Revision,
        Frame { form, env, first }: Frame,
        value: Value,
        stack: &mut Vec<Frame>,
    ) -> Result<Next, Halt> {
        Ok(Next::Return(match (form.view(), first) {
            (Expr::App(_, second) | Expr::Op(_, _, second) | Expr::Set(_, second), None) => {
                // The context is `l := E`: after any other value, the right side never runs.
                if matches!(form.view(), Expr::Set(..)) {
                    location::<L>(&value)?;
                }
                let next = Next::Evaluate(second.clone(), env);
                stack.push(Frame { form, env: Env::default(), first: Some(value) });
                return Ok(next);
            }
            (Expr::App(..), Some(function)) => return self.call(function, value),
            (Expr::If(_, yes, no), _) => {
                let Kind::Bool(truth) = value.0 else { return Err(not(&value, "a boolean")) };
                return Ok(Next::Evaluate(if truth { yes } else { no }.clone(), env));
            }
            (Expr::Op(op, ..), Some(left)) => arithmetic(op, &left, &value)?,
            (Expr::Ref(isolation, _), _) => {
                let isolation = standard(isolation)?;
                let inner = self.library.create(at, isolation, admitted(isolation, value)?);
                Value(Kind::Location(Arc::new(Location::<L> { inner, isolation })))
            }
            (Expr::Get(_), _) => self.library.get(at, &location::<L>(&value)?.inner),
            (Expr::Set(..), Some(target)) => {
                let Location { inner, isolation } = location::<L>(&target)?;
                self.library.set(at, inner, admitted(*isolation, value)?);
                Value::default()
            }
            (Expr::Join(_) | Expr::Prim(..), _) => self.join(at, &value, feature_of(&form))?,
            _ => unreachable!("`enter` makes frames of these forms only"),
        }))
    }

    fn call(&self, function: Value, argument: Value) -> Result<Next, Halt> {
        let Kind::Function(name, body, env) = function.0 else {
            return Err(not(&function, "a function"));
        };
        self.spend()?;
        // `rfork e; …` drops the handle at once, as it would in the library's own language.
        let unused = name == Name::WILDCARD && !body.has_free(name);
        Ok(Next::Evaluate(body, if unused { env } else { env.bind(name, argument) }))
    }

    fn fork(self: &Arc<Self>, at: &mut L::Revision, body: Term, env: Env) -> Result<Kind, Halt> {
        self.spend()?;
        let stuck = Arc::new(OnceLock::new());
        let (run, report) = (Arc::clone(self), Arc::clone(&stuck));
        let returns = self.returns;
        let body = move |child: &mut L::Revision| {
            // A value that is not wanted is dropped under the guard: it may hold the library's handles.
            let wanted = |value| if returns { value } else { Value::default() };
            let ended = run.guarded(|| run.reduce(child, body, env).map(wanted));
            if let Some(Err(Halt::Stuck(why))) = &ended {
                report.get_or_init(|| why.clone());
            }
            ended.and_then(Result::ok).unwrap_or_default()
        };
        let inner = match returns {
            true => self.library.fork_result(at, Box::new(body)),
            false => self.library.fork(at, Box::new(|child| drop(body(child)))),
        };
        Ok(Kind::Handle(Arc::new(Handle::<L> { inner, stuck })))
    }

    /// Joins the revision that `value` names, or does to it what the primitive of `feature` does.
    fn join(
        &self,
        at: &mut L::Revision,
        value: &Value,
        feature: Option<Feature>,
    ) -> Result<Value, Halt> {
        let handle = if let Kind::Handle(any) = &value.0 { any.downcast_ref() } else { None };
        let Handle::<L> { inner, stuck } = handle.ok_or_else(|| not(value, "a handle"))?;
        let joined = match feature {
            Some(Feature::Abandon) => {
                self.library.abandon(at, inner);
                return self.proceed().map(|()| Value::default());
            }
            Some(_) => self.library.join_result(at, inner),
            None => self.library.join(at, inner).map(|()| Value::default()),
        };
        match (joined, stuck.get()) {
            (_, Some(why)) => Err(Halt::Stuck(why.clone())),
            (Err(Refused), None) => Err(self.end(Ending::Collapsed)),
            (Ok(value), None) => self.proceed().map(|()| value),
        }
    }

    fn spend(&self) -> Result<(), Halt> {
        let spend = |fuel: &AtomicU64| {
            fuel.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
        };
        match self.fuel.as_ref().map(spend) {
            Some(Err(_)) => Err(self.end(Ending::OutOfFuel)),
            _ => self.proceed(),
        }
    }

    fn proceed(&self) -> Result<(), Halt> {
        if self.abort.get().is_some() { Err(Halt::Aborted) } else { Ok(()) }
    }

    fn end(&self, ending: Ending) -> Halt {
        self.abort.get_or_init(|| ending);
        Halt::Aborted
    }

    /// A panic ends the program here, so that it counts even if nobody joins its revision.
    fn guarded<T>(&self, f: impl FnOnce() -> T) -> Option<T> {
        caught(f).map_err(|panic| self.end(Ending::Failed(panic))).ok()
    }
}

fn not(value: &Value, wanted: &str) -> Halt {
    Halt::Stuck(format!("`{value}` is not {wanted}"))
}

fn location<L: Library>(value: &Value) -> Result<&Location<L>, Halt> {
    let location = if let Kind::Location(any) = &value.0 { any.downcast_ref() } else { None };
    location.ok_or_else(|| not(value, "a location"))
}

fn integer(value: &Value) -> Result<i64, Halt> {
    value.as_int().ok_or_else(|| not(value, "an integer"))
}

fn admitted(isolation: Isolation, value: Value) -> Result<Value, Halt> {
    if isolation == Isolation::Versioned { Ok(value) } else { integer(&value).map(Value::from) }
}

fn standard(isolation: semantics::Isolation) -> Result<Isolation, Halt> {
    match isolation {
        semantics::Isolation::Versioned => Ok(Isolation::Versioned),
        semantics::Isolation::Cumulative => Ok(Isolation::Cumulative),
        semantics::Isolation::Max => Ok(Isolation::Max),
        semantics::Isolation::Min => Ok(Isolation::Min),
        other if Some(other) == Feature::CustomMerge.isolation() => Ok(Isolation::Weighted),
        other => Err(Halt::Stuck(format!("`{other}` is not a standard isolation type"))),
    }
}

fn arithmetic(op: Op, left: &Value, right: &Value) -> Result<Value, Halt> {
    let (a, b) = (integer(left)?, integer(right)?);
    Ok(Value(match op {
        Op::Add => Kind::Int(a.wrapping_add(b)),
        Op::Sub => Kind::Int(a.wrapping_sub(b)),
        Op::Mul => Kind::Int(a.wrapping_mul(b)),
        Op::Eq => Kind::Bool(a == b),
        Op::Less => Kind::Bool(a < b),
        _ => return Err(Halt::Stuck(format!("`{}` is not a standard operator", op.symbol()))),
    }))
}
