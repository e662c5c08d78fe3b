//! The traits through which Rust code is tested in this process.

use std::any::Any;

use crate::history::{Actor, Data, Op, Operand, Value};

/// A merge's refusal to choose a result. It is no fault, but it ends the history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("the merge has a conflict")]
pub struct Conflict;

/// A merge function that sees only values: the common ancestor and the two sides.
///
/// The [crate] has an example.
pub trait ThreeWayMerge: 'static {
    /// The kinds of data that it merges. [`Data::Own`] is only for a [`Replica`].
    const DATA: &'static [Data];

    /// What it takes and what it promises, such as `"duplicates"`, `"move"` or `"symmetric"`.
    /// [`Features`](crate::Features) explains each.
    const FEATURES: &'static [&'static str] = &[];

    /// Merges the changes from `base` to `theirs` into `mine`.
    ///
    /// # Errors
    /// If the two sides conflict.
    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict>;
}

/// A type whose copies change on their own and are merged later, such as a CRDT.
///
/// Each copy writes as its own *actor*, a number that no other copy has. A panic in any method is
/// reported as a fault.
///
/// ```
/// use std::collections::BTreeMap;
/// use revcheck_laws::{Actor, Conflict, Data, Laws, Op, Replica, Value};
///
/// /// For each actor, how many additions it has made and their sum.
/// struct Counter(Actor, BTreeMap<Actor, (u64, i64)>);
///
/// impl Replica for Counter {
///     const DATA: &[Data] = &[Data::Counter];
///     const FEATURES: &[&str] = &["symmetric", "pull"];
///
///     fn new(_: Data, actor: Actor) -> Self {
///         Counter(actor, BTreeMap::new())
///     }
///     fn fork(&self, actor: Actor) -> Self {
///         Counter(actor, self.1.clone())
///     }
///     fn apply(&mut self, op: &Op) {
///         let Op::Add(n) = op else { unreachable!() };
///         let (count, sum) = self.1.entry(self.0).or_default();
///         (*count, *sum) = (*count + 1, *sum + n);
///     }
///     fn join(&mut self, other: &Self, _: Option<&Self>) -> Result<(), Conflict> {
///         for (actor, theirs) in &other.1 {
///             let mine = self.1.entry(*actor).or_default();
///             *mine = (*mine).max(*theirs);
///         }
///         Ok(())
///     }
///     fn read(&self) -> Value {
///         Value::Int(self.1.values().map(|(_, sum)| sum).sum())
///     }
/// }
///
/// Laws::replica::<Counter>().cases(1_000).assert();
/// ```
pub trait Replica: Sized + 'static {
    /// The kinds of data that it can hold. [`Data::Json`] is only for a [`ThreeWayMerge`].
    const DATA: &'static [Data];

    /// What it can do and what it promises, such as `"pull"`, `"messages"` or the unit `"utf-8"`.
    /// [`Features`](crate::Features) explains each. A method that has a default is called only with
    /// the feature that it names.
    const FEATURES: &'static [&'static str] = &[];

    /// For [`Data::Own`], the name and the operands of each operation.
    const OPERATIONS: &'static [(&'static str, &'static [Operand])] = &[];

    /// The names of its other ways to get the value, for [`view`](Self::view).
    const VIEWS: &'static [&'static str] = &[];

    /// An empty value of the kind `data`.
    fn new(data: Data, actor: Actor) -> Self;

    /// A copy that writes as `actor`.
    fn fork(&self, actor: Actor) -> Self;

    /// Performs one operation.
    fn apply(&mut self, op: &Op);

    /// Merges `other` into this copy. With the feature `"three-way"`, `base` is a copy that was made
    /// where `other` was forked, and has not changed since.
    ///
    /// # Errors
    /// If the two sides conflict.
    fn join(&mut self, other: &Self, base: Option<&Self>) -> Result<(), Conflict>;

    /// The value that a user of this copy sees.
    fn read(&self) -> Value;

    /// Saves this copy, and loads it as one that writes as `actor`. It is called only with the
    /// feature `"reload"`.
    fn reload(&self, actor: Actor) -> Self {
        let _ = actor;
        missing("`reload`", "reload")
    }

    /// Tells it the time of its next change, in milliseconds since 1970. A type that reads this in
    /// place of a clock gives the same values on every schedule.
    fn set_time(&mut self, milliseconds: u64) {
        let _ = milliseconds;
    }

    /// With `"transactions"`: makes the operations that `body` performs one change.
    fn transaction(&mut self, body: &mut dyn FnMut(&mut Self)) {
        body(self);
    }

    /// With `"move"`: moves an element of a list, so that it stands at `to`.
    fn move_element(&mut self, from: usize, to: usize) {
        let _ = (from, to);
        missing("`move`", "move_element")
    }

    /// With a unit: deletes `count` units of a text.
    fn delete_range(&mut self, index: usize, count: usize) {
        let _ = (index, count);
        missing("a unit", "delete_range")
    }

    /// For [`Data::Rich`]: marks the text from `from` up to `to`. The `value` `null` removes a mark.
    fn mark(&mut self, from: usize, to: usize, key: &str, value: &Value) {
        let _ = (from, to, key, value);
        missing("`rich`", "mark")
    }

    /// With `"messages"`: what it would send about the change that it has just made.
    fn message(&mut self) -> Box<dyn Any> {
        missing("`messages`", "message")
    }

    /// With `"messages"`: receives what [`message`](Self::message) gave, perhaps not for the first time.
    fn deliver(&mut self, message: &dyn Any) {
        let _ = message;
        missing("`messages`", "deliver")
    }

    /// With `"undo"`: undoes its latest own change.
    fn undo(&mut self) {
        missing("`undo`", "undo")
    }

    /// With `"undo"`: makes again the change that it undid last.
    fn redo(&mut self) {
        missing("`undo`", "redo")
    }

    /// With `"versions"` or `"diffs"`: notes where it is.
    fn version(&self) -> Box<dyn Any> {
        missing("`versions`", "version")
    }

    /// With `"versions"`: the value at a [`version`](Self::version) that it has seen, of any copy.
    fn checkout(&mut self, version: &dyn Any) -> Value {
        let _ = version;
        missing("`versions`", "checkout")
    }

    /// With `"diffs"`: the value at the version `from`, after its diff to `to` has been applied.
    fn patch(&mut self, from: &dyn Any, to: &dyn Any) -> Value {
        let _ = (from, to);
        missing("`diffs`", "patch")
    }

    /// The value, got in one of the ways that [`VIEWS`](Self::VIEWS) names.
    fn view(&self, name: &str) -> Value {
        let _ = name;
        missing("a view", "view")
    }
}

fn missing(declared: &str, method: &str) -> ! {
    panic!("the type declares {declared}, but `Replica::{method}` is not implemented")
}
