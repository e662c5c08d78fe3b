//! Runs `laws` on the Rust type that the argument names, and prints the report as JSON.
//! `benches/compare rust` builds it against two releases.

use std::collections::BTreeMap;

use revcheck::laws::{Actor, Conflict, Data, Laws, Op, Replica, ThreeWayMerge, Value};

/// As many as in a default run.
const HISTORIES: u64 = 30_000;

/// A replicated counter that keeps each actor's number of additions and their sum.
#[derive(Clone)]
struct Counter {
    actor: Actor,
    parts: BTreeMap<Actor, (u32, i64)>,
}

impl Replica for Counter {
    const DATA: &[Data] = &[Data::Counter];
    const FEATURES: &[&str] = &["symmetric", "pull"];

    fn new(_: Data, actor: Actor) -> Self {
        Counter { actor, parts: BTreeMap::new() }
    }

    fn fork(&self, actor: Actor) -> Self {
        Counter { actor, ..self.clone() }
    }

    fn apply(&mut self, op: &Op) {
        let Op::Add(amount) = op else { unreachable!("a counter has no other operation") };
        let (count, sum) = self.parts.entry(self.actor).or_default();
        (*count, *sum) = (*count + 1, *sum + amount);
    }

    fn join(&mut self, other: &Self, _: Option<&Self>) -> Result<(), Conflict> {
        for (&actor, &theirs) in &other.parts {
            let mine = self.parts.entry(actor).or_default();
            *mine = theirs.max(*mine);
        }
        Ok(())
    }

    fn read(&self) -> Value {
        Value::Int(self.parts.values().map(|(_, sum)| sum).sum())
    }
}

struct Total;

impl ThreeWayMerge for Total {
    const DATA: &[Data] = &[Data::Counter];

    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        let [base, mine, theirs] = [base, mine, theirs].map(|it| it.as_int().unwrap());
        Ok(Value::Int(mine + theirs - base))
    }
}

/// Merges a map key by key. Where both sides have changed a key, theirs wins.
struct Keys;

impl ThreeWayMerge for Keys {
    const DATA: &[Data] = &[Data::Map];

    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        let [base, mine, theirs] = [base, mine, theirs].map(|it| it.as_map().unwrap());
        let merged = mine.keys().chain(theirs.keys()).filter_map(|key| {
            let side = if theirs.get(key) == base.get(key) { mine } else { theirs };
            Some((key.clone(), side.get(key)?.clone()))
        });
        Ok(merged.collect::<BTreeMap<_, _>>().into())
    }
}

fn main() -> Result<(), revcheck::Error> {
    let laws = match std::env::args().nth(1).as_deref() {
        Some("merged counter") => Laws::merge::<Total>(),
        Some("replicated counter") => Laws::replica::<Counter>(),
        Some("merged map") => Laws::merge::<Keys>(),
        other => panic!("there is no type {other:?}"),
    };
    println!("{}", laws.seed(1).cases(HISTORIES).jobs(1).run()?.to_json());
    Ok(())
}
