//! The traits through which Rust code is tested in this process.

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

    /// What it takes and what it promises: any of `"duplicates"`, `"any-value"`, `"symmetric"` and
    /// `"serial"`. [`Features`](crate::Features) explains each.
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

    /// What it can do and what it promises: any of `"three-way"`, `"reload"`, `"symmetric"`,
    /// `"serial"`, `"pull"`, `"replace"`, `"duplicates"` and `"any-value"`.
    /// [`Features`](crate::Features) explains each.
    const FEATURES: &'static [&'static str] = &[];

    /// For [`Data::Own`], the name and the operands of each operation.
    const OPERATIONS: &'static [(&'static str, &'static [Operand])] = &[];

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
        panic!("the feature `reload` is declared, but `Replica::reload` is not implemented")
    }
}
