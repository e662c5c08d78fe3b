//! Turns a Rust type that was written for `revcheck laws` into an isolation type of the calculus.

mod log;
mod operations;

use std::marker::PhantomData;

use revcheck_semantics::history::{Actor, Data, MAX_ACTOR, Op, Operand, Value};
use revcheck_semantics::{
    Effect, IsolationType, Merge, Primitive, Rule, Semantics, Site, Term, Type,
};

use self::log::{Entry, Log};
use self::operations::Operations;
use revcheck_laws::{Conflict, Replica, ThreeWayMerge};

/// Adds the isolation type `name` to `semantics`. Its locations hold an `R` of the kind `data`.
///
/// `ref[NAME] unit` makes an empty one, `NAME_read l` gives its value, and a join merges it with
/// [`Replica::join`]. If that reports a conflict, the joined revision's value wins. There is a
/// primitive for each operation, whose operands are integers:
///
/// | data | primitives | `NAME_read l` gives |
/// |---|---|---|
/// | counter | `NAME_add l amount` | an integer |
/// | map, json | `NAME_set l key value`, `NAME_delete l key` | a list of pairs |
/// | list | `NAME_insert l index value`, `NAME_delete l index`, and with the feature `replace` `NAME_set l index value` | a list of integers |
/// | text | `NAME_insert l index code`, `NAME_delete l index` | a list of character codes |
/// | own | `NAME_OPERATION l …` with the `small` and `index` operands. The `fresh` ones are filled in | its JSON as data values |
///
/// `R` gets keys and elements as decimal strings. A primitive is stuck if an operand is out of range.
///
/// A location stores the operations and joins that made its value, and each read replays them, with
/// a [fork](Replica::fork) for each. That suits the short programs of a campaign, not long runs.
///
/// # Panics
/// If `R` or the table does not have this kind of `data`, if `name` cannot name an isolation type, or if one of
/// the type's own operations is called `read` or has more than two operands that are not `fresh`.
#[must_use]
pub fn with_replica<R: Replica>(semantics: Semantics, name: &str, data: Data) -> Semantics {
    assert!(
        R::DATA.contains(&data),
        "the type for `ref[{name}]` does not declare the data `{data}`"
    );
    assert!(Data::ALL.contains(&data), "the data `{data}` cannot be an isolation type");
    let operations = Operations::of::<R>(data);
    let value = move |log: &Log| {
        let op = |which, operands: &[i64]| operations.op(which, operands);
        Some(log.replay(|actor| R::new(data, actor), op)?.read())
    };
    let result =
        if data == Data::Counter { Type::Int } else { Type::named(&format!("{name}_value")) };
    let location = Type::location_of(name);
    let read = Primitive::new(&format!("{name}_read"), [location.clone()], result, move |at| {
        Some(at.reduce_to(operations.term(&value(&log_at(at)?)?)))
    });
    let holds = Type::list(Type::named(&format!("{name}_entry")));
    let isolation = IsolationType::new(name, holds, merge).opaque(Term::nil()).always_merging();
    let seed = Seed(format!("{name}_seed"));
    let mut semantics =
        seed.clone().split_at_forks(semantics).with_isolation_type(isolation).with_primitive(read);

    for (which, &(operation, kinds)) in operations.all.iter().enumerate() {
        let supplied = kinds.iter().filter(|&&kind| kind != Operand::Fresh).count();
        assert!(
            operation != "read" && supplied < Term::MAX_CHILDREN,
            "`{operation}` cannot be a primitive: `read` is taken, and all operands but two must be `fresh`"
        );
        let seed = seed.clone();
        let rule = move |at: &Site<'_>| {
            let (mut log, actor) = (log_at(at)?, seed.actor(at, 0));
            let mut supplied = (1..).map(|place| at.operand(place).as_int());
            let operand = |(kind, place): (&Operand, u64)| match kind {
                Operand::Fresh => Some(seed.actor(at, place).into()),
                _ => supplied.next()?,
            };
            let operands: Vec<i64> = kinds.iter().zip(1..).map(operand).collect::<Option<_>>()?;
            let op = operations.op(which, &operands)?;
            if matches!(data, Data::List | Data::Text) {
                op.apply(&value(&log)?)?;
            }
            log.0.push(Entry::Apply { on: log.0.len(), actor, which, operands });
            let l = at.operand(0).as_loc()?;
            Some(
                seed.advance(
                    at,
                    at.reduce_to(Term::UNIT).write(l, at.assigned(l, &log.to_term())?),
                ),
            )
        };
        let keyword = format!("{name}_{}", operation.replace(|c: char| !c.is_alphanumeric(), "_"));
        let types = [location.clone()].into_iter().chain(vec![Type::Int; supplied]);
        semantics = semantics.with_primitive(Primitive::new(&keyword, types, Type::Unit, rule));
    }
    semantics
}

/// Like [`with_replica`], for a three-way merge function. A list always has `NAME_set`.
///
/// # Panics
/// If `M` does not have this kind of `data`, or if `name` cannot name an isolation type.
#[must_use]
pub fn with_merge<M: ThreeWayMerge>(semantics: Semantics, name: &str, data: Data) -> Semantics {
    with_replica::<Plain<M>>(semantics, name, data)
}

/// The log in the location that is a primitive's first operand.
fn log_at(at: &Site<'_>) -> Option<Log> {
    Log::of(at.local().read(at.operand(0).as_loc()?)?.value())
}

fn merge(merge: &Merge<'_>) -> Term {
    match [merge.joiner(), merge.joinee(), merge.base()].map(Log::of) {
        [Some(mine), Some(theirs), Some(base)] => mine.join(&theirs, &base).to_term(),
        _ => merge.joinee().clone(),
    }
}

/// The name of the note from which a revision draws actors.
///
/// Actors break ties, so they must not depend on the schedule, as revision identifiers do. The note
/// depends only on the forks and operations that lead to the revision's present state.
#[derive(Clone)]
struct Seed(String);

impl Seed {
    /// The number that follows the revision's seed in one `direction` of many.
    fn next(&self, at: &Site<'_>, direction: u64) -> u64 {
        let seed = at.local().note(&self.0).as_int().unwrap_or(0).cast_unsigned();
        let mixed =
            (seed ^ seed >> 29).wrapping_add(direction + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 32).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 1
    }

    /// Number `place` of those that the present operation draws. It lies above the `small` operands.
    fn actor(&self, at: &Site<'_>, place: u64) -> Actor {
        3 + (self.next(at, 2 + place) % u64::from(MAX_ACTOR - 2)) as Actor
    }

    fn advance(&self, at: &Site<'_>, effect: Effect) -> Effect {
        effect.note(&self.0, Term::int(self.next(at, 0).cast_signed()))
    }

    fn split_at_forks(self, semantics: Semantics) -> Semantics {
        semantics.with_hook(Rule::Fork, move |at, effect| {
            let Some((child, local)) = effect.forked() else { return effect };
            let local = local.with_note(&self.0, Term::int(self.next(at, 1).cast_signed()));
            self.advance(at, effect.update(child, local))
        })
    }
}

/// A plain value that `M` merges.
struct Plain<M>(Value, PhantomData<M>);

impl<M: ThreeWayMerge> Replica for Plain<M> {
    const DATA: &[Data] = M::DATA;
    const FEATURES: &[&str] = &["three-way", "replace"];

    fn new(data: Data, _: Actor) -> Self {
        Self(data.empty(), PhantomData)
    }

    fn fork(&self, _: Actor) -> Self {
        Self(self.0.clone(), PhantomData)
    }

    fn apply(&mut self, op: &Op) {
        if let Some(value) = op.apply(&self.0) {
            self.0 = value;
        }
    }

    fn join(&mut self, other: &Self, base: Option<&Self>) -> Result<(), Conflict> {
        self.0 = M::merge(&base.ok_or(Conflict)?.0, &self.0, &other.0)?;
        Ok(())
    }

    fn read(&self) -> Value {
        self.0.clone()
    }
}
