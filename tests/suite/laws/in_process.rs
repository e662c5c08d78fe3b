//! Rust types with one planted fault each.

use std::collections::BTreeMap;
use std::time::Duration;

use revcheck::Conclusion;
use revcheck::laws::{
    Actor, Conflict, Data, History, Law, Laws, Op, Operand, Replica, Report, ThreeWayMerge, Value,
};

use super::example::KeyByKey;
use crate::command::Scratch;

const SOUND: u8 = 0;
const FORGETS_BASE: u8 = 1;
const PANICS: u8 = 2;
const HANGS: u8 = 3;
const REFUSES: u8 = 4;

/// A counter whose join has the fault `FAULT` when both sides have changed. It also counts its
/// operations, to tell when they have.
struct Counter<const FAULT: u8>(i64, u32);

impl<const FAULT: u8> Replica for Counter<FAULT> {
    const DATA: &[Data] = &[Data::Counter];
    const FEATURES: &[&str] = &["three-way"];

    fn new(_: Data, _: Actor) -> Self {
        Self(0, 0)
    }

    fn fork(&self, _: Actor) -> Self {
        Self(self.0, self.1)
    }

    fn apply(&mut self, op: &Op) {
        let Op::Add(n) = op else { unreachable!() };
        *self = Self(self.0 + n, self.1 + 1);
    }

    fn join(&mut self, other: &Self, base: Option<&Self>) -> Result<(), Conflict> {
        let &Self(base, operations) = base.unwrap();
        match if self.1 > operations && other.1 > operations { FAULT } else { SOUND } {
            FORGETS_BASE => self.0 += other.0,
            PANICS => panic!("cannot add {}", other.0),
            HANGS => loop {
                std::thread::park();
            },
            REFUSES => return Err(Conflict),
            _ => self.0 += other.0 - base,
        }
        self.1 += other.1 - operations;
        Ok(())
    }

    fn read(&self) -> Value {
        Value::Int(self.0)
    }
}

/// Each finding's law and size.
fn faults(report: &Report) -> Vec<(Law, usize)> {
    report.findings().map(|finding| (finding.law(), finding.history().size())).collect()
}

#[test]
fn a_sound_type_passes_with_the_same_counts_on_any_number_of_threads() {
    let run = |jobs| Laws::replica::<Counter<SOUND>>().cases(1_500).jobs(jobs).run().unwrap();
    let (one, three) = (run(1), run(3));
    assert_eq!(one.verdict(), Conclusion::Pass, "{one}");
    assert_eq!((one.counts().histories, one.counts()), (1_500, three.counts()));
    assert!(one.counts().two_sided_merged > 100 && one.counts().checks(Law::Intent) > 100);
}

#[test]
fn many_failures_of_one_kind_are_one_short_story() {
    let report = Laws::replica::<Counter<FORGETS_BASE>>().cases(600).run().unwrap();
    assert_eq!(faults(&report), [(Law::Intent, 4)], "{report}");
    assert!(report.counts().violated(Law::Intent) > 10);
    assert!(report.to_string().contains("4  ✗┄┄╯  r0  join r1"), "{report}");
}

#[test]
fn a_panic_and_a_hang_break_no_error() {
    let panics = Laws::replica::<Counter<PANICS>>().cases(300).run().unwrap();
    assert_eq!(faults(&panics), [(Law::NoError, 4)], "{panics}");
    assert!(panics.findings().all(|it| it.message().contains("cannot add")), "{panics}");

    let hangs = Laws::replica::<Counter<HANGS>>().timeout(Duration::from_millis(100)).tester();
    let history = "data counter\nr0 fork r1\nr0 add 1\nr1 add 2\nr0 join r1".parse().unwrap();
    let finding = hangs.unwrap().check(&history).unwrap().expect("it hangs");
    assert!(finding.message().starts_with("`r0 join r1` failed: hang"), "{finding}");
}

#[test]
fn a_run_that_merged_nothing_is_inconclusive() {
    let refuses = Laws::replica::<Counter<REFUSES>>().cases(600).run().unwrap();
    assert_eq!(refuses.verdict(), Conclusion::Inconclusive, "{refuses}");
    for cases in [0, 1] {
        let report = Laws::replica::<Counter<SOUND>>().cases(cases).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Inconclusive, "{report}");
    }
}

#[test]
#[should_panic(expected = "inconclusive: on counter, no join of two changed sides gave a result")]
fn an_inconclusive_run_fails_the_users_test() {
    Laws::replica::<Counter<REFUSES>>().cases(600).assert();
}

/// A flag that counts its enables, with the published merge that docs/findings.md describes.
#[derive(Clone, Copy)]
struct Flag(u32, bool);

impl Replica for Flag {
    const DATA: &[Data] = &[Data::Own];
    const FEATURES: &[&str] = &["three-way", "serial"];
    const OPERATIONS: &[(&str, &[Operand])] = &[("enable", &[]), ("disable", &[])];

    fn new(_: Data, _: Actor) -> Self {
        Flag(0, false)
    }

    fn fork(&self, _: Actor) -> Self {
        *self
    }

    fn apply(&mut self, op: &Op) {
        self.1 = op.name() == "enable";
        self.0 += u32::from(self.1);
    }

    fn join(&mut self, other: &Self, base: Option<&Self>) -> Result<(), Conflict> {
        let is_newly_on = |side: &Flag| side.1 && side.0 > base.unwrap().0;
        let on = (self.1 && other.1) || is_newly_on(self) || is_newly_on(other);
        *self = Flag(self.0 + other.0 - base.unwrap().0, on);
        Ok(())
    }

    fn read(&self) -> Value {
        self.1.into()
    }
}

#[test]
fn the_published_flag_breaks_serial() {
    let report = Laws::replica::<Flag>().seed(1).cases(3_000).run().unwrap();
    assert!(
        faults(&report).iter().any(|&(law, size)| law == Law::Serial && size <= 10),
        "{report}"
    );
}

/// A counter that caches its sum, and stops updating the cache once it has been through a join.
/// `JOIN_UPDATES` says whether the join itself still updates it.
#[derive(Clone)]
struct Cached<const JOIN_UPDATES: bool> {
    sum: i64,
    shown: i64,
    joined: bool,
}

impl<const JOIN_UPDATES: bool> Replica for Cached<JOIN_UPDATES> {
    const DATA: &[Data] = &[Data::Own];
    const FEATURES: &[&str] = &["three-way", "reload"];
    const OPERATIONS: &[(&str, &[Operand])] = &[("increment", &[])];

    fn new(_: Data, _: Actor) -> Self {
        Cached { sum: 0, shown: 0, joined: false }
    }

    fn fork(&self, _: Actor) -> Self {
        self.clone()
    }

    fn apply(&mut self, _: &Op) {
        self.sum += 1;
        self.shown += i64::from(!self.joined);
    }

    fn join(&mut self, other: &Self, base: Option<&Self>) -> Result<(), Conflict> {
        let sum = self.sum + other.sum - base.unwrap().sum;
        *self = Cached { sum, shown: if JOIN_UPDATES { sum } else { self.shown }, joined: true };
        Ok(())
    }

    fn read(&self) -> Value {
        Value::Int(self.shown)
    }

    fn reload(&self, _: Actor) -> Self {
        Cached { shown: self.sum, ..*self }
    }
}

#[test]
fn a_stale_view_is_reported_under_reload_first() {
    let report = Laws::replica::<Cached<true>>().cases(600).run().unwrap();
    assert_eq!(faults(&report)[0], (Law::Reload, 3), "{report}");
}

#[test]
fn a_join_that_breaks_both_reload_and_idle_is_reported_under_reload() {
    let history: History = "data own\nr0 fork r1\nr1 increment\nr0 join r1".parse().unwrap();
    let broken = |laws: Laws| laws.tester().unwrap().check(&history).unwrap().unwrap().law();
    assert_eq!(broken(Laws::replica::<Cached<false>>().skip([Law::Reload])), Law::Idle);
    assert_eq!(broken(Laws::replica::<Cached<false>>()), Law::Reload);
}

/// Keeps every key of both sides, so a deleted key comes back.
struct Union;

impl ThreeWayMerge for Union {
    const DATA: &[Data] = &[Data::Map];

    fn merge(base: &Value, mine: &Value, theirs: &Value) -> Result<Value, Conflict> {
        let merged = KeyByKey::merge(base, mine, theirs)?;
        let entries =
            [mine, theirs, &merged].into_iter().flat_map(|it| it.as_map().unwrap().clone());
        Ok(entries.collect::<BTreeMap<_, _>>().into())
    }
}

#[test]
fn a_fuzzers_failure_is_shrunk_and_saved() {
    let scratch = Scratch::new();
    let tester = Laws::merge::<Union>().out(scratch.path("out")).tester().unwrap();
    let bytes =
        |n: u32| (0..200).map(|at| ((n + at) * (at + 7) * (n + 3) / 5) as u8).collect::<Vec<_>>();
    let finding = (0..500).find_map(|n| tester.check(&tester.history(&bytes(n))).unwrap()).unwrap();
    assert!(finding.history().size() <= 4, "{finding}");
    let saved: History = std::fs::read_to_string(finding.file().unwrap()).unwrap().parse().unwrap();
    assert_eq!(&saved, finding.history());
    assert!(Laws::merge::<KeyByKey>().tester().unwrap().check(&saved).unwrap().is_none());
}

#[test]
fn a_choice_that_cannot_apply_is_an_error() {
    let error = |laws: Laws| laws.run().unwrap_err().to_string();
    let laws = Laws::merge::<KeyByKey>;
    assert_eq!(error(laws().data([Data::Text])), "KeyByKey has no data `text`; it has map");
    assert!(error(laws().only([Law::Serial])).ends_with("it needs the feature `serial`"));
    assert!(error(laws().skip(Law::ALL)).starts_with("every law that applies"));
}
