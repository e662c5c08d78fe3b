//! The operations of a Rust library of concurrent revisions.

use super::calculus::weighted;
use super::protocol::Greeting;
use super::value::Value;

/// How a location is merged when it is in conflict at a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Isolation {
    /// The joinee's value wins.
    Versioned,
    /// The joinee's change is added to the joiner's value.
    Cumulative,
    /// The larger value wins.
    Max,
    /// The smaller value wins.
    Min,
    /// For `custom-merge`: (2 × snapshot + 3 × joiner + 5 × joinee) mod 1,000,003.
    Weighted,
}

impl Isolation {
    /// The value that ends a conflict, for a library that takes merge functions.
    ///
    /// # Panics
    /// If a type other than `Versioned` is given something other than integers.
    pub fn merge(self, snapshot: &Value, joiner: &Value, joinee: &Value) -> Value {
        let int = |value: &Value| {
            value.as_int().unwrap_or_else(|| panic!("{self:?} cannot merge the value {value}"))
        };
        Value::from(match self {
            Self::Versioned => return joinee.clone(),
            Self::Cumulative => int(joiner).wrapping_add(int(joinee)).wrapping_sub(int(snapshot)),
            Self::Max => int(joiner).max(int(joinee)),
            Self::Min => int(joiner).min(int(joinee)),
            Self::Weighted => weighted(int(snapshot), int(joiner), int(joinee)),
        })
    }
}

/// A library's refusal to join a revision that has been joined already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the revision was already joined")]
pub struct Refused;

/// A library of concurrent revisions, as the operations that a program asks of it.
///
/// revcheck interprets the programs, and asks only for what [`greeting`](Self::greeting) declares.
/// Report any failure other than a refused join by panicking.
///
/// ```
/// use revcheck::conform::protocol::{Feature, Greeting};
/// use revcheck::conform::{Body, Isolation, Library, Refused, Value, serve};
/// use revcheck::runtime::{Error, Handle, Revision, Runtime, Variable};
///
/// struct Mine;
///
/// impl Library for Mine {
///     type Revision = Revision;
///     type Location = Variable<Value>;
///     type Handle = Handle;
///
///     fn greeting(&self) -> Greeting {
///         Greeting::new("mine").features(&[Feature::Cumulative, Feature::DoubleJoin])
///     }
///     fn main(&self, body: &mut dyn FnMut(&mut Revision)) {
///         Runtime::new().run(body)
///     }
///     fn create(&self, at: &mut Revision, isolation: Isolation, value: Value) -> Self::Location {
///         at.with_merge(value, move |a, b, c| isolation.merge(a, b, c))
///     }
///     fn get(&self, at: &mut Revision, location: &Self::Location) -> Value {
///         at.get(location).clone()
///     }
///     fn set(&self, at: &mut Revision, location: &Self::Location, value: Value) {
///         at.set(location, value)
///     }
///     fn fork(&self, at: &mut Revision, body: Body<Revision>) -> Handle {
///         at.fork(body).unwrap()
///     }
///     fn join(&self, at: &mut Revision, handle: &Handle) -> Result<(), Refused> {
///         at.join(handle).map_err(|error| match error {
///             Error::AlreadyJoined => Refused,
///             other => panic!("{other}"),
///         })
///     }
/// }
///
/// let request = r#"{"id": 1, "program": ["get", ["ref", "cumulative", ["int", "5"]]]}"#;
/// let mut output = Vec::new();
/// serve(Mine, request.as_bytes(), &mut output)?;
/// assert!(output.ends_with(b"\"value\":\"5\"}\n"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub trait Library: Send + Sync + 'static {
    /// What an operation needs to know the current revision: `()` if the library keeps track.
    type Revision;
    /// A versioned variable.
    type Location: Send + Sync + 'static;
    /// What a fork gives and a join takes. It is dropped once it is out of the program's scope.
    type Handle: Send + Sync + 'static;

    /// The library's name, kind of conflict and features.
    fn greeting(&self) -> Greeting;

    /// Calls `body` once, as the main revision of a program.
    fn main(&self, body: &mut dyn FnMut(&mut Self::Revision));

    /// Makes a location. It holds integers, unless it is versioned and `stored-values` is declared.
    fn create(
        &self,
        revision: &mut Self::Revision,
        isolation: Isolation,
        value: Value,
    ) -> Self::Location;

    /// Reads a location.
    fn get(&self, revision: &mut Self::Revision, location: &Self::Location) -> Value;

    /// Writes a location.
    fn set(&self, revision: &mut Self::Revision, location: &Self::Location, value: Value);

    /// Starts a revision that runs `body`.
    fn fork(&self, revision: &mut Self::Revision, body: Body<Self::Revision>) -> Self::Handle;

    /// Waits for a revision and merges its writes.
    ///
    /// # Errors
    /// If the revision has been joined before. That happens only if `double-join` is declared.
    fn join(&self, revision: &mut Self::Revision, handle: &Self::Handle) -> Result<(), Refused>;

    /// For `join-result`: starts a revision whose value the library keeps. In a program that uses
    /// the feature, every fork is this one, and its handle may be given to any of the methods below
    /// or to [`join`](Self::join).
    fn fork_result(
        &self,
        revision: &mut Self::Revision,
        body: Returning<Self::Revision>,
    ) -> Self::Handle {
        let _ = (revision, body);
        panic!("`join-result` is declared, but `Library::fork_result` is not implemented")
    }

    /// For `join-result`: joins a revision, and gives the value of its body.
    ///
    /// # Errors
    /// As for [`join`](Self::join).
    fn join_result(
        &self,
        revision: &mut Self::Revision,
        handle: &Self::Handle,
    ) -> Result<Value, Refused> {
        let _ = (revision, handle);
        panic!("`join-result` is declared, but `Library::join_result` is not implemented")
    }

    /// For `abandon`: drops a revision's writes. It may wait for the revision, stop it or let it
    /// run. The handle has not been joined, and is not used again.
    fn abandon(&self, revision: &mut Self::Revision, handle: &Self::Handle) {
        let _ = (revision, handle);
        panic!("`abandon` is declared, but `Library::abandon` is not implemented")
    }
}

/// What a forked revision runs, given the library's [`Library::Revision`]. It does not panic.
pub type Body<R> = Box<dyn FnOnce(&mut R) + Send>;

/// What a forked revision runs if its value is wanted. It does not panic.
pub type Returning<R> = Box<dyn FnOnce(&mut R) -> Value + Send>;
