//! Implements the trait `Library` for the threaded runtime, so that `conform` can test it.

use std::num::Wrapping;

use revcheck_runtime::{self as runtime, Error, Handle, Revision, Runtime, Variable};
use revcheck_semantics::Conflict;

use crate::conform::protocol::{Feature, Greeting};
use crate::conform::{Body, Isolation, Library, Refused, Returning, Value};

/// The [threaded runtime](crate::runtime) as a [`Library`]. `revcheck adapter` serves it.
///
/// ```
/// use revcheck::{Conflict, conform, threaded::Threaded};
///
/// let mut greeting = Vec::new();
/// conform::serve(Threaded::new().conflict(Conflict::Changed), &b""[..], &mut greeting)?;
/// assert!(String::from_utf8_lossy(&greeting).contains(r#""conflict":"changed""#));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Threaded {
    conflict: Conflict,
    features: Vec<Feature>,
}

impl Threaded {
    /// The runtime with `written` conflicts, declaring [`Feature::ALL`].
    pub fn new() -> Self {
        Self { conflict: Conflict::Written, features: Feature::ALL.to_vec() }
    }

    /// Sets when a location is in conflict at a join.
    pub fn conflict(self, conflict: Conflict) -> Self {
        Self { conflict, ..self }
    }

    /// Declares these features instead. It has [every one](Feature::EVERY).
    pub fn features(self, features: &[Feature]) -> Self {
        Self { features: features.to_vec(), ..self }
    }
}

impl Default for Threaded {
    fn default() -> Self {
        Self::new()
    }
}

/// A variable of the runtime.
#[derive(Clone, Debug)]
pub struct Location(Typed);

#[derive(Clone, Debug)]
enum Typed {
    Any(Variable<Value>),
    Cumulative(Variable<Wrapping<i64>>),
}

impl Location {
    pub(super) fn is_known_to(&self, revision: &Revision) -> bool {
        match &self.0 {
            Typed::Any(variable) => revision.knows(variable),
            Typed::Cumulative(variable) => revision.knows(variable),
        }
    }
}

fn integer(value: &Value) -> Wrapping<i64> {
    Wrapping(value.as_int().expect("a cumulative location is given integers only"))
}

impl Library for Threaded {
    type Revision = Revision;
    type Location = Location;
    type Handle = Handle;

    fn greeting(&self) -> Greeting {
        Greeting::new("revcheck-runtime").conflict(self.conflict).features(&self.features)
    }

    fn main(&self, body: &mut dyn FnMut(&mut Revision)) {
        let conflict = match self.conflict {
            Conflict::Written => runtime::Conflict::Written,
            Conflict::Touched => runtime::Conflict::Touched,
            Conflict::Changed => runtime::Conflict::Changed,
            Conflict::Always => runtime::Conflict::Always,
            other => panic!("the runtime has no `{other}` conflicts"),
        };
        Runtime::new().conflict(conflict).run(body);
    }

    fn create(&self, revision: &mut Revision, isolation: Isolation, value: Value) -> Location {
        Location(match isolation {
            Isolation::Versioned => Typed::Any(revision.versioned(value)),
            Isolation::Cumulative => Typed::Cumulative(revision.cumulative(integer(&value))),
            Isolation::Max | Isolation::Min | Isolation::Weighted => {
                Typed::Any(revision.with_merge(value, move |a, b, c| isolation.merge(a, b, c)))
            }
        })
    }

    fn get(&self, revision: &mut Revision, location: &Location) -> Value {
        match &location.0 {
            Typed::Any(variable) => revision.get(variable).clone(),
            Typed::Cumulative(variable) => revision.get(variable).0.into(),
        }
    }

    fn set(&self, revision: &mut Revision, location: &Location, value: Value) {
        match &location.0 {
            Typed::Any(variable) => revision.set(variable, value),
            Typed::Cumulative(variable) => revision.set(variable, integer(&value)),
        }
    }

    fn fork(&self, revision: &mut Revision, body: Body<Revision>) -> Handle {
        revision.fork(body).unwrap_or_else(|error| panic!("{error}"))
    }

    fn join(&self, revision: &mut Revision, handle: &Handle) -> Result<(), Refused> {
        revision.join(handle).map_err(refused)
    }

    fn fork_result(&self, revision: &mut Revision, body: Returning<Revision>) -> Handle {
        revision.fork(body).unwrap_or_else(|error| panic!("{error}")).untyped()
    }

    fn join_result(&self, revision: &mut Revision, handle: &Handle) -> Result<Value, Refused> {
        let result = revision.join_boxed(handle).map_err(refused)?;
        Ok(*result.downcast().expect("the revision was started by `fork_result`"))
    }

    fn abandon(&self, revision: &mut Revision, handle: &Handle) {
        revision.abandon(handle).unwrap_or_else(|error| panic!("{error}"));
    }
}

fn refused(error: Error) -> Refused {
    match error {
        Error::AlreadyJoined => Refused,
        other => panic!("{other}"),
    }
}
