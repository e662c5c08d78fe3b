//! Runs programs on the subject, against the clock.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::model::Program;
use super::protocol::Greeting;
use super::subject::{Ending, Got, Log, Process, Subject, Tail};
use crate::Error;

/// How often a wait looks at the clock and for an interrupt.
const SLICE: Duration = Duration::from_millis(10);
/// A greeting may take this many timeouts, since a runtime has to start first.
const GREETING_TIMEOUTS: u32 = 5;
const SHORTEST_GREETING: Duration = Duration::from_secs(3);
/// After a fault, this many processes are kept starting if one takes longer than [`WORTH_SPARES`].
const SPARES: usize = 3;
const WORTH_SPARES: Duration = Duration::from_millis(200);
/// How long a process gets to exit at the end of its input.
const EXIT_WAIT: Duration = Duration::from_millis(500);

/// Why the run cannot go on.
#[derive(Debug)]
pub(super) enum Stop {
    Time,
    Interrupted,
    /// The subject would not start.
    Lost(Error),
}

/// When to give up on whatever is being waited for.
#[derive(Clone, Default)]
pub(super) struct Clock {
    pub(super) deadline: Option<Instant>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
}

impl Clock {
    pub(super) fn check(&self) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.left().is_zero() {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    pub(super) fn left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Polls until there is a result or `patience` has run out. Time during which we were not
    /// running ourselves, as on a suspended machine, is not held against the subject.
    fn wait<T>(
        &self,
        patience: Duration,
        mut poll: impl FnMut(Duration) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let mut waited = Duration::ZERO;
        while waited < patience {
            self.check()?;
            let start = Instant::now();
            if let Some(result) = poll(SLICE.min(patience - waited)) {
                return Ok(Some(result));
            }
            waited += start.elapsed().min(10 * SLICE);
        }
        Ok(None)
    }
}

/// How long to wait for an answer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Patience {
    /// Long enough to call it a hang.
    Full,
    /// Long enough to guess, when a hang is what we expect.
    Short,
}

/// A running process and what it has been sent.
pub(super) struct Live {
    process: Box<dyn Process>,
    pub(super) history: Vec<Program>,
    /// The size of the history as a failure file would hold it.
    nodes: usize,
    noise: Rc<RefCell<Tail>>,
}

impl Live {
    /// Whether a longer history might not fit in a failure file.
    pub(super) fn is_worn_out(&self) -> bool {
        self.history.len() >= 100_000 || self.nodes >= 2_000_000
    }

    pub(super) fn log(&self) -> Log {
        self.process.log()
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.noise.borrow_mut().append(&self.process.log().noise);
    }
}

pub(super) struct Bench<'a> {
    subject: &'a dyn Subject,
    pub(super) clock: Clock,
    pub(super) timeout: Duration,
    /// About the longest that a small program has taken of late.
    latency: Duration,
    /// How long the last process took to greet that was not started ahead.
    pub(super) startup: Duration,
    /// Whether restarts are so many that it pays to start processes ahead of need.
    pub(super) starts_ahead: bool,
    spares: VecDeque<Box<dyn Process>>,
    noise: Rc<RefCell<Tail>>,
    /// What was amiss with the way a process ended, short of a crash.
    pub(super) untidy: Option<String>,
    exit_wait: Duration,
    pub(super) runs: u64,
    pub(super) processes: u64,
}

impl<'a> Bench<'a> {
    pub(super) fn new(subject: &'a dyn Subject, clock: Clock, timeout: Duration) -> Self {
        Bench {
            subject,
            clock,
            timeout,
            latency: Duration::ZERO,
            startup: Duration::ZERO,
            starts_ahead: false,
            spares: VecDeque::new(),
            noise: Rc::default(),
            untidy: None,
            exit_wait: EXIT_WAIT,
            runs: 0,
            processes: 0,
        }
    }

    /// The stray lines that the processes dropped so far put on standard output.
    pub(super) fn noise(&self) -> Tail {
        self.noise.borrow().clone()
    }

    pub(super) fn greet(&mut self) -> Result<(Live, Greeting), Stop> {
        let start = Instant::now();
        let spare = self.spares.pop_front();
        let cold = spare.is_none();
        let mut process = spare.map_or_else(|| self.subject.start(), Ok).map_err(Stop::Lost)?;
        if self.starts_ahead && self.startup > WORTH_SPARES {
            // One that cannot be started now will be reported when it is needed.
            let more = (self.spares.len()..SPARES).map_while(|_| self.subject.start().ok());
            self.spares.extend(more);
        }
        self.processes += 1;
        let patience = self.timeout.saturating_mul(GREETING_TIMEOUTS).max(SHORTEST_GREETING)
            + 3 * self.startup;
        let problem = match self.clock.wait(patience, |wait| process.greeting(wait))? {
            Some(Ok(greeting)) => {
                if cold {
                    self.startup = start.elapsed();
                }
                let noise = Rc::clone(&self.noise);
                return Ok((Live { process, history: Vec::new(), nodes: 0, noise }, greeting));
            }
            Some(Err(problem)) => problem,
            None => format!(
                "it sent no greeting in {:.1} s (is its output flushed?)",
                patience.as_secs_f64()
            ),
        };
        let log = process.log();
        let mut message = format!("{} cannot be tested: {problem}", self.subject.name());
        for (heading, tail) in
            [("received", log.noise), ("the end of its standard error", log.stderr)]
        {
            if tail.total() > 0 {
                message += &format!("\n{heading}:\n  {}", tail.lines().join("\n  "));
            }
        }
        Err(Stop::Lost(Error::usage(message)))
    }

    pub(super) fn start(&mut self) -> Result<Live, Stop> {
        Ok(self.greet()?.0)
    }

    pub(super) fn allowance(&self, program: &Program, patience: Patience) -> Duration {
        // Six times the estimate leaves room for a library whose time is quadratic.
        let full = self.timeout.saturating_add(program.estimate.saturating_mul(6));
        let short = Duration::from_millis(100) + self.latency * 5 + program.estimate * 3;
        if patience == Patience::Full { full } else { short.min(full) }
    }

    /// What the subject made of `program`, unless it was right.
    pub(super) fn run(
        &mut self,
        live: &mut Live,
        program: &Program,
        patience: Patience,
    ) -> Result<Option<Got>, Stop> {
        let (start, allowance) = (Instant::now(), self.allowance(program, patience));
        if live.history.last().is_none_or(|last| last.term != program.term) {
            live.nodes += program.term.size();
        }
        live.history.push(program.clone());
        live.process.send(&program.term);
        let got = self.clock.wait(allowance, |wait| live.process.receive(wait))?;
        self.runs += 1;
        match got {
            Some(Got::Answer(answer)) if answer == program.right => {
                if program.estimate.is_zero() {
                    self.latency = start.elapsed().max(self.latency * 7 / 8);
                }
                Ok(None)
            }
            got => Ok(got.or(Some(Got::Hang(allowance)))),
        }
    }

    /// Whether a program that timed out has been answered rightly since, or is within `grace`.
    pub(super) fn answers_late(&self, live: &mut Live, grace: Duration) -> bool {
        let got = live
            .process
            .receive(Duration::ZERO)
            .or_else(|| self.clock.wait(grace, |wait| live.process.receive(wait)).ok().flatten());
        got.zip(live.history.last())
            .is_some_and(|(got, program)| got == Got::Answer(program.right.clone()))
    }

    /// Ends the input, since a revision left running can bring a process down after its answer.
    pub(super) fn close(&mut self, live: &mut Live) -> Result<Option<Got>, Stop> {
        match self.clock.wait(self.exit_wait, |wait| live.process.close(wait))? {
            Some(Ending::Crash(how)) => {
                return Ok(Some(Got::Crash(format!("{how}, after its answer"))));
            }
            Some(Ending::Clean) => {}
            Some(Ending::Untidy(how)) => self.untidy = Some(how),
            None => {
                self.untidy = Some("was slow to exit, and was killed".into());
                self.exit_wait = (self.exit_wait / 4).max(SLICE);
            }
        }
        Ok(None)
    }
}
