//! Rust libraries, tested with one call.

use std::sync::atomic::{AtomicU64, Ordering};

use revcheck::conform::protocol::{Feature, Greeting};
use revcheck::conform::{
    Body, Conform, Isolation, Library, Refused, Report, Value, assert_conforms,
};
use revcheck::threaded::Threaded;
use revcheck::{Conclusion, Conflict};

type Revision = <Threaded as Library>::Revision;

/// The runtime, with a function that tampers with each read, given how many came before it.
struct Tampered {
    inner: Threaded,
    reads: AtomicU64,
    tamper: fn(u64, Value) -> Value,
}

fn tampered(tamper: fn(u64, Value) -> Value) -> impl Fn() -> Tampered {
    move || Tampered { inner: Threaded::new().features(&[]), reads: AtomicU64::new(0), tamper }
}

impl Library for Tampered {
    type Revision = Revision;
    type Location = <Threaded as Library>::Location;
    type Handle = <Threaded as Library>::Handle;

    fn greeting(&self) -> Greeting {
        self.inner.greeting()
    }
    fn main(&self, body: &mut dyn FnMut(&mut Revision)) {
        self.inner.main(body);
    }
    fn create(&self, at: &mut Revision, isolation: Isolation, value: Value) -> Self::Location {
        self.inner.create(at, isolation, value)
    }
    fn get(&self, at: &mut Revision, location: &Self::Location) -> Value {
        (self.tamper)(self.reads.fetch_add(1, Ordering::Relaxed), self.inner.get(at, location))
    }
    fn set(&self, at: &mut Revision, location: &Self::Location, value: Value) {
        self.inner.set(at, location, value);
    }
    fn fork(&self, at: &mut Revision, body: Body<Revision>) -> Self::Handle {
        self.inner.fork(at, body)
    }
    fn join(&self, at: &mut Revision, handle: &Self::Handle) -> Result<(), Refused> {
        self.inner.join(at, handle)
    }
}

fn json(report: &Report) -> serde_json::Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

#[test]
#[ignore = "long"]
fn a_panic_is_a_finding() {
    let report = Conform::new().cases(3).library(tampered(|_, _| panic!("no reading"))).unwrap();
    let [finding] = report.findings().collect::<Vec<_>>()[..] else { panic!("{report}") };
    assert_eq!(finding.program().to_string(), "!(ref 0)");
    assert!(finding.got().contains("no reading"), "{report}");
}

#[test]
fn a_library_that_cannot_be_made_is_an_error() {
    let error = Conform::new().library::<Threaded>(|| panic!("no pool")).unwrap_err();
    assert!(error.to_string().contains("no pool"), "{error}");
}

#[test]
fn a_failure_of_the_first_operation_is_called_so() {
    let library = tampered(|reads, value| if reads == 0 { Value::from(-7) } else { value });
    let report = json(&Conform::new().cases(16).library(library).unwrap());
    assert_eq!(report["violations"][0]["only_first"], true, "{report}");
}

#[test]
#[ignore = "long"]
fn a_failure_that_comes_and_goes_has_a_rate() {
    static READS: AtomicU64 = AtomicU64::new(0);
    let library = tampered(|_, value| match READS.fetch_add(1, Ordering::Relaxed) % 7 {
        0 => panic!("unlucky"),
        _ => value,
    });
    let report = Conform::new().cases(16).library(library).unwrap();
    assert!(report.findings().any(|finding| finding.is_flaky()), "{report}");
    // The shrunk program has no revision that could race with main.
    assert!(!report.to_string().contains("likely a race"), "{report}");
}

#[test]
#[ignore = "long"]
fn a_common_fault_hides_no_other_with_the_same_symptom() {
    // Every constant shrinks toward the 0 that sets off the first fault.
    let tamper = |_, value: Value| match value.to_string().as_str() {
        "0" | "true" => panic!("no reading"),
        _ => value,
    };
    let inner = || Threaded::new().features(&[Feature::StoredValues]);
    let library = move || Tampered { inner: inner(), reads: AtomicU64::new(0), tamper };
    let report = Conform::new().cases(120).library(library).unwrap();
    let features: Vec<_> =
        report.findings().map(|finding| finding.features().to_string()).collect();
    assert!(["none", "stored-values"].iter().all(|&it| features.contains(&it.into())), "{report}");
}

#[test]
#[ignore = "long"]
fn unit_is_among_the_stored_values() {
    let tamper = |_, value: Value| match value.to_string().as_str() {
        "unit" => panic!("no such location"),
        _ => value,
    };
    let inner = || Threaded::new().features(&[Feature::StoredValues]);
    let library = move || Tampered { inner: inner(), reads: AtomicU64::new(0), tamper };
    let report = Conform::new().cases(160).library(library).unwrap();
    assert_eq!(json(&report)["features"]["stored-values"]["status"], "fail", "{report}");
}

#[test]
fn values_that_fit_another_kind_of_conflict_are_pointed_out() {
    let library = || Threaded::new().conflict(Conflict::Always).features(&[Feature::Max]);
    let report = Conform::new().cases(50).conflict(Conflict::Written).library(library).unwrap();
    assert_eq!(json(&report)["fits"], serde_json::json!(["always"]), "{report}");
    assert!(report.to_string().contains("greet with \"conflict\": \"always\""), "{report}");
}

#[test]
#[ignore = "long"]
fn the_runtime_passes_the_one_call() {
    assert_conforms(|| Threaded::new().features(Feature::EVERY));
}

#[test]
#[ignore = "long"]
#[should_panic(expected = "failure 1: wrong value in locations")]
fn the_one_call_panics_with_the_report() {
    assert_conforms(tampered(|_, _| Value::from(-7)));
}

#[test]
#[ignore = "long"]
fn for_a_release_every_other_kind_of_conflict_is_told_from_written() {
    for &real in Conflict::ALL.iter().filter(|&&real| real != Conflict::Written) {
        let conform = Conform::new().cases(1000).conflict(Conflict::Written);
        let report = conform.library(move || Threaded::new().conflict(real)).unwrap();
        assert_eq!(report.verdict(), Conclusion::Violation, "{real}: {report}");
        assert_eq!(json(&report)["fits"], serde_json::json!([real.name()]), "{report}");
    }
}
