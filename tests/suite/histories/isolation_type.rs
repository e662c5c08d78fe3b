//! Types written for the laws, as isolation types of the calculus.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use revcheck::laws::{self, Actor, Conflict, Data, Op, Operand, Replica, ThreeWayMerge, Value};
use revcheck::semantics::{Limits, Machine, Outcome, syntax};
use revcheck::{Check, Semantics};

/// Keeps, for each actor, what it has pushed. It loses data if two copies share an actor.
struct Bag(Actor, BTreeMap<Actor, Vec<i64>>);

impl Replica for Bag {
    const DATA: &[Data] = &[Data::Own];
    const OPERATIONS: &[(&str, &[Operand])] = &[("push-one", &[Operand::Fresh, Operand::Small])];

    fn new(_: Data, actor: Actor) -> Self {
        Self(actor, BTreeMap::new())
    }

    fn fork(&self, actor: Actor) -> Self {
        assert!(actor != self.0 && !self.1.contains_key(&actor));
        Self(actor, self.1.clone())
    }

    fn apply(&mut self, op: &Op) {
        let Op::Own(_, operands) = op else { unreachable!() };
        self.1.entry(self.0).or_default().push(operands[1]);
    }

    fn join(&mut self, other: &Self, _: Option<&Self>) -> Result<(), Conflict> {
        self.1.extend(other.1.clone());
        Ok(())
    }

    fn read(&self) -> Value {
        let mut all: Vec<i64> = self.1.values().flatten().copied().collect();
        all.sort_unstable();
        all.into_iter().map(Value::Int).collect::<Vec<_>>().into()
    }
}

/// Adds counters, and refuses anything else that both sides changed.
struct Cautious;

impl ThreeWayMerge for Cautious {
    const DATA: &[Data] = &[Data::Counter, Data::List, Data::Map, Data::Text];

    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        match [base, mine, theirs].map(Value::as_int) {
            [Some(base), Some(mine), Some(theirs)] => Ok(Value::Int(mine + theirs - base)),
            _ if mine == base => Ok(theirs.clone()),
            _ => Err(Conflict),
        }
    }
}

fn run(semantics: &Semantics, program: &str) -> Option<String> {
    let program = syntax::parse(program, semantics).unwrap().program().clone();
    match Machine::new(semantics, program, Limits::LONG).run() {
        Outcome::Finished(value) => Some(value.to_string()),
        _ => None,
    }
}

#[test]
#[ignore = "long"]
fn siblings_that_do_the_same_get_different_actors() {
    let bags = laws::with_replica::<Bag>(Semantics::new(), "bag", Data::Own);
    let program = "let b = ref[bag] unit in bag_push_one b 0;
        let r = rfork (bag_push_one b 1) in let s = rfork (bag_push_one b 1) in
        bag_push_one b 2; rjoin s; rjoin r; bag_read b";
    assert_eq!(run(&bags, program).as_deref(), Some("[0, 1, 1, 2]"));
    assert_eq!(run(&bags, "bag_push_one (ref[bag] unit) 3"), None);
    Check::new(bags).seed(1).cases(150).assert_holds();
}

#[test]
fn a_merge_function_gets_its_base_and_a_conflict_goes_to_the_joinee() {
    for (data, first, mine, theirs, expected) in [
        (Data::Counter, "it_add l 5", "it_add l 1", "it_add l 10", Some("16")),
        (Data::List, "it_insert l 0 7", "it_delete l 0", "it_set l 0 8", Some("[8]")),
        (Data::Map, "it_set l 1 2", "unit", "it_set l 3 4", Some("[(1, 2), (3, 4)]")),
        (Data::Text, "it_insert l 0 49", "unit", "it_insert l 1 50", Some("[49, 50]")),
        (Data::List, "it_insert l 0 7", "it_delete l 1", "unit", None),
    ] {
        let semantics = laws::with_merge::<Cautious>(Semantics::new(), "it", data);
        let program = format!(
            "let l = ref[it] unit in {first}; let r = rfork ({theirs}) in {mine}; rjoin r; it_read l"
        );
        assert_eq!(run(&semantics, &program).as_deref(), expected, "{program}");
    }
}

#[test]
fn the_oracles_find_a_merge_that_is_not_a_function_of_its_values() {
    struct Drifting;
    impl ThreeWayMerge for Drifting {
        const DATA: &[Data] = &[Data::Counter];

        fn merge(_: &Value, _: &Value, _: &Value) -> Result<Value, Conflict> {
            static CALLS: AtomicI64 = AtomicI64::new(0);
            Ok(Value::Int(CALLS.fetch_add(1, Relaxed)))
        }
    }
    let semantics = laws::with_merge::<Drifting>(Semantics::new(), "drift", Data::Counter);
    assert!(!Check::new(semantics).seed(1).cases(2_000).run().unwrap().failures().is_empty());
}
