//! The oracle `runtime`, which runs a program on real threads and compares how it ends.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use revcheck_oracles::{Answer, Oracle, Violation};
use revcheck_runtime::{Handle, Revision};
use revcheck_semantics::{
    self as semantics, Case, Execution, Expr, Limits, Machine, Outcome, Rid, Rule, Semantics,
    State, Subst, Term,
};

use super::library::{Location, Threaded};
use crate::conform::interpreter::{Ending, interpret};
use crate::conform::protocol::Greeting;
use crate::conform::{Body, Isolation, Library, Refused, Value};

/// Threads are slow to start, and slower still when every core is busy with other cases.
const ONE_IN: u32 = 8;
/// The most forks in an execution that is repeated, since each may take a thread.
const MOST_FORKS: usize = 5_000;
/// The calls and forks allowed beyond the steps that the semantics took.
const SPARE_FUEL: u64 = 500;

const OUTRAN: Answer = Answer::GaveUp("a collapse that races with a long or endless revision");

/// `runtime`: each maximal execution ends as the program does on the
/// [threaded runtime](crate::runtime), with the same outcome, the same value, and the same values
/// in the locations that main can see.
///
/// It judges one generated program in eight. [`Oracle::on_every_case`] lifts that, and so does
/// naming it in [`Check::only`](crate::Check::only).
///
/// It follows `--conflict`. It leaves out `--subst paper` and `constant`, programs that hold an
/// identifier or a user's primitive or isolation type, and executions that use an added rule or in
/// which a weak side condition let an identifier be reused.
pub fn oracle() -> Oracle {
    let about = "each outcome is that of real threads (on one program in eight, unless named)";
    Oracle::on_cases_with_limits("runtime", about, judge).differential().on_a_sample(ONE_IN)
}

fn judge(semantics: &Semantics, case: &Case) -> Answer {
    let settings = semantics.settings();
    let program = case.start().program().filter(|it| is_standard(it));
    let executions: Vec<_> = case.executions().iter().filter(|it| is_comparable(it)).collect();
    let (Some(program), Subst::Avoiding, [_, ..]) = (program, settings.subst, &*executions) else {
        return Answer::NotApplicable;
    };
    let maximal = || executions.iter().filter(|execution| execution.is_maximal());
    let Some(steps) = maximal().map(|execution| execution.visits().len() as u64).max() else {
        return Answer::CUT_OFF;
    };
    let forks = |run: &Execution| run.steps().filter(|step| step.rule() == Rule::Fork).count();
    if maximal().any(|execution| forks(execution) > MOST_FORKS) {
        return Answer::GaveUp("an execution with over 5,000 forks");
    }
    let fuel = steps + SPARE_FUEL;
    let collapses = maximal().any(|execution| execution.end().is_empty());
    if collapses && !ends_without_collapsing(semantics, program, fuel) {
        return OUTRAN;
    }
    let observed = Arc::new(Observed {
        library: Threaded::new().conflict(settings.conflict),
        ..Observed::default()
    });
    let ending = interpret(&observed, program, Some(fuel));
    // The other of two racing joiners may have won, and gone on for longer.
    let outran = collapses && ending == Ending::OutOfFuel;
    if outran {
        return OUTRAN;
    }
    if observed.lacked_threads.load(Ordering::Relaxed) {
        return Answer::GaveUp("a program for which the system refused a thread");
    }
    let on_threads = match ending {
        Ending::Finished(value) => finished(&value, lock(&observed.view).clone()),
        Ending::Stuck(_) => STUCK.into(),
        Ending::Collapsed => COLLAPSED.into(),
        Ending::OutOfFuel => format!("has not ended after {fuel} calls and forks"),
        Ending::Failed(why) => format!("fails: {why}"),
    };
    Answer::all(executions.into_iter().map(|execution| {
        if !execution.is_maximal() {
            return Answer::CUT_OFF;
        }
        let by_steps = describe(execution.end());
        Answer::check(by_steps == on_threads, || {
            Violation::new(format!(
                "By the semantics the program {by_steps}, but on the threaded runtime it {on_threads}."
            ))
            .with_state("the final state", execution.end().clone())
            .with_branch(execution.steps().cloned())
        })
    }))
}

fn is_standard(program: &Term) -> bool {
    let is_added = |term: &Term| {
        matches!(term.view(), Expr::Prim(..) | Expr::Ref(semantics::Isolation::Custom(_), _))
            || term.head().is_data()
    };
    !program.has_identifiers() && !program.subterms().any(is_added)
}

fn is_comparable(execution: &Execution) -> bool {
    execution.visits().iter().zip(execution.steps()).all(|(visit, step)| {
        let (state, fresh) = (visit.state(), step.fresh());
        !matches!(step.rule(), Rule::Custom(_))
            && fresh.location().is_none_or(|l| !state.locations().contains(l))
            && fresh.revision().is_none_or(|r| !state.revisions().contains(r))
    })
}

/// Whether every revision comes to an end if a second join only blocks. Otherwise the collapse
/// would race with the end of the fuel, and the verdict would depend on the threads.
fn ends_without_collapsing(semantics: &Semantics, program: &Term, fuel: u64) -> bool {
    let blocking = Semantics::new()
        .with_settings(|settings| settings.conflict = semantics.settings().conflict)
        .with_rule(Rule::JoinError, |_| None);
    let outcome = Machine::new(&blocking, program.clone(), Limits::LONG.with_steps(fuel)).run();
    !matches!(outcome, Outcome::OutOfFuel(_))
}

const STUCK: &str = "gets stuck";
const COLLAPSED: &str = "collapses";

fn describe(end: &State) -> String {
    let show = |value: &Term| Outcome::Finished(value.clone()).value().unwrap_or_default();
    match (Outcome::of(end), end.get(Rid::MAIN)) {
        (Outcome::Finished(value), Some(main)) => {
            let view = main.visible();
            finished(&show(&value), view.iter().map(|(_, cell)| show(cell.value())).collect())
        }
        (Outcome::Collapsed, _) => COLLAPSED.into(),
        _ => STUCK.into(),
    }
}

/// The locations are in no order, since the order in which they were made depends on the schedule.
fn finished(value: &str, mut view: Vec<String>) -> String {
    view.sort_unstable();
    format!("gives `{value}` with main's locations holding [{}]", view.join(", "))
}

/// The runtime, with a record of what main sees at its end.
#[derive(Default)]
struct Observed {
    library: Threaded,
    locations: Mutex<Vec<Location>>,
    view: Mutex<Vec<String>>,
    /// The system refused a thread, which says nothing about the program.
    lacked_threads: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Library for Observed {
    type Revision = Revision;
    type Location = Location;
    type Handle = Handle;

    fn greeting(&self) -> Greeting {
        self.library.greeting()
    }

    fn main(&self, body: &mut dyn FnMut(&mut Revision)) {
        self.library.main(&mut |main| {
            body(main);
            for location in lock(&self.locations).iter() {
                if location.is_known_to(main) {
                    lock(&self.view).push(self.get(main, location).to_string());
                }
            }
        });
    }

    fn create(&self, revision: &mut Revision, isolation: Isolation, value: Value) -> Location {
        let location = self.library.create(revision, isolation, value);
        lock(&self.locations).push(location.clone());
        location
    }

    fn get(&self, revision: &mut Revision, location: &Location) -> Value {
        self.library.get(revision, location)
    }

    fn set(&self, revision: &mut Revision, location: &Location, value: Value) {
        self.library.set(revision, location, value);
    }

    fn fork(&self, revision: &mut Revision, body: Body<Revision>) -> Handle {
        revision.fork(body).unwrap_or_else(|error| {
            self.lacked_threads.store(true, Ordering::Relaxed);
            panic!("{error}")
        })
    }

    fn join(&self, revision: &mut Revision, handle: &Handle) -> Result<(), Refused> {
        self.library.join(revision, handle)
    }
}
