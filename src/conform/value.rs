//! The interpreter's values and environments.

use std::any::Any;
use std::sync::Arc;
use std::{fmt, mem};

use revcheck_semantics::{Name, Term};

/// What a program keeps in a location: an integer, or with `stored-values` any value.
///
/// Clones are cheap. A function, a location or a handle is equal only to its own clones.
///
/// ```
/// use revcheck::conform::Value;
///
/// assert_eq!(Value::from(7).as_int(), Some(7));
/// assert_eq!(Value::default().to_string(), "unit");
/// ```
#[derive(Clone, Default)]
pub struct Value(pub(super) Kind);

#[derive(Clone, Default)]
pub(super) enum Kind {
    #[default]
    Unit,
    Bool(bool),
    Int(i64),
    /// A variable that nothing binds, which the calculus counts as a value.
    Free(Name),
    /// A parameter and a body.
    Function(Name, Term, Env),
    /// The library's own types are erased, so that its locations can hold a `Value`.
    Location(Arc<dyn Any + Send + Sync>),
    Handle(Arc<dyn Any + Send + Sync>),
}

impl Value {
    /// The integer that this is, if it is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Kind::Int(number) = self.0 { Some(number) } else { None }
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self(Kind::Int(number))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Kind::Unit, Kind::Unit) => true,
            (Kind::Bool(a), Kind::Bool(b)) => a == b,
            (Kind::Int(a), Kind::Int(b)) => a == b,
            (Kind::Free(a), Kind::Free(b)) => a == b,
            (Kind::Function(x, a, here), Kind::Function(y, b, there)) => {
                let address = |env: &Env| env.0.as_ref().map(Arc::as_ptr);
                x == y && a.is_shared_with(b) && address(here) == address(there)
            }
            (Kind::Location(a), Kind::Location(b)) | (Kind::Handle(a), Kind::Handle(b)) => {
                Arc::ptr_eq(a, b)
            }
            _ => false,
        }
    }
}

impl Eq for Value {}

/// As the protocol spells it: `unit`, `true`, `false`, an integer, `<fun>`, `<loc>` or `<rev>`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Unit => f.pad("unit"),
            Kind::Bool(truth) => truth.fmt(f),
            Kind::Int(number) => number.fmt(f),
            Kind::Free(name) => name.fmt(f),
            Kind::Function(..) => f.pad("<fun>"),
            Kind::Location(_) => f.pad("<loc>"),
            Kind::Handle(_) => f.pad("<rev>"),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The variables in scope, innermost first.
#[derive(Clone, Default)]
pub(super) struct Env(Option<Arc<Binding>>);

struct Binding {
    name: Name,
    value: Value,
    outer: Env,
}

impl Env {
    pub(super) fn bind(self, name: Name, value: Value) -> Self {
        Self(Some(Arc::new(Binding { name, value, outer: self })))
    }

    pub(super) fn lookup(&self, name: Name) -> Value {
        let mut bindings = std::iter::successors(self.0.as_deref(), |b| b.outer.0.as_deref());
        let found = bindings.find(|binding| binding.name == name);
        found.map_or(Value(Kind::Free(name)), |binding| binding.value.clone())
    }
}

/// Scopes and closures nest without bound, so this works through a list instead of recursing.
impl Drop for Env {
    fn drop(&mut self) {
        let (mut next, mut later) = (self.0.take(), Vec::new());
        while let Some(shared) = next.take().or_else(|| later.pop()) {
            if let Some(mut binding) = Arc::into_inner(shared) {
                next = binding.outer.0.take();
                if let Kind::Function(_, _, mut env) = mem::take(&mut binding.value.0) {
                    later.extend(env.0.take());
                }
            }
        }
    }
}
