//! One run against one library: tests a program, and follows up a failure.

use std::time::{Duration, Instant};

use super::area::{Area, Row};
use super::bench::{Bench, Live, Patience, Stop};
use super::finding::Finding;
use super::ledger::Ledger;
use super::model::{Model, Program};
use super::options::Observer;
use super::protocol::Answer;
use super::shrink::Hunt;
use super::signature::Needs;
use super::subject::Got;
use super::trial::{Sighting, Symptom};

/// How many answers are kept to be compared with the other kinds of conflict.
const KEPT_MERGES: usize = 600;
/// The time kept for a first failure that comes at the end of a run with the default limits.
const FIRST_FAULT: Duration = Duration::from_secs(8);

/// Which process a program runs in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Venue {
    /// The one that lives until something fails in it.
    Shared,
    /// A new one, which then becomes the shared one.
    Young,
    /// A new one, which then has to exit.
    Own,
}

enum Tested {
    Passed(Duration),
    Failed,
    /// It failed of a fault that it would not meet in a fresh process.
    Spoiled,
}

impl Tested {
    fn time(self) -> Option<Duration> {
        if let Tested::Passed(time) = self { Some(time) } else { None }
    }
}

pub(super) struct Session<'a> {
    pub(super) bench: Bench<'a>,
    pub(super) model: Model,
    pub(super) ledger: Ledger,
    pub(super) rows: Vec<Row>,
    pub(super) shared: Option<Live>,
    /// When to start no more programs. The bench's own deadline is a little later.
    pub(super) end: Option<Instant>,
    /// How far `end` may be put off to get through every row, while no fault has been found.
    pub(super) latest: Option<Instant>,
    /// Distinct programs sent, not counting those made by shrinking.
    pub(super) programs: u64,
    /// Programs whose value may depend on the kind of conflict, with the library's answers.
    pub(super) merges: Vec<(Program, Answer)>,
    /// Right answers that came after their time was up.
    pub(super) late: u64,
    /// Time spent on new faults, which no stage is charged for.
    pub(super) detours: Duration,
    pub(super) observer: Option<Observer>,
}

impl Session<'_> {
    pub(super) fn row(&mut self, area: Area) -> &mut Row {
        let index = self.rows.iter().position(|row| row.area == area);
        &mut self.rows[index.expect("every area has a row")]
    }

    pub(super) fn left(&self) -> Duration {
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    /// The time left for what a pass cannot do without.
    pub(super) fn utmost(&self) -> Duration {
        let latest = self.latest.filter(|_| self.ledger.len() == 0);
        let spare = latest.map(|latest| latest.saturating_duration_since(Instant::now()));
        self.left().max(spare.unwrap_or_default())
    }

    /// Puts off the end until `time` is left, as far as it may be.
    pub(super) fn keep(&mut self, time: Duration) {
        if self.left() < time.min(self.utmost()) {
            self.end = Some(Instant::now() + time.min(self.utmost()));
        }
    }

    /// Stops all waiting soon after `end`, with time to confirm a last failure.
    pub(super) fn stop_after(&mut self, end: Option<Instant>) {
        let overtime = self.bench.timeout.saturating_mul(2).saturating_add(Duration::from_secs(1));
        self.bench.clock.deadline = end.and_then(|end| end.checked_add(overtime));
        self.model.set_deadline(self.bench.clock.deadline);
    }

    /// Runs `program`, and gives the time that it took if it passed.
    pub(super) fn test(
        &mut self,
        area: Area,
        program: &Program,
        venue: Venue,
    ) -> Result<Option<Duration>, Stop> {
        match self.test_once(area, program, venue)? {
            // A ladder ends at its first failure, so one that a process's past caused must not count.
            Tested::Spoiled if program.is_large() => {
                Ok(self.test_once(area, program, Venue::Young)?.time())
            }
            tested => Ok(tested.time()),
        }
    }

    fn test_once(&mut self, area: Area, program: &Program, venue: Venue) -> Result<Tested, Stop> {
        if let Some(observer) = &self.observer {
            observer(area.name(), self.programs, self.ledger.len());
        }
        let shared = self.shared.take_if(|live| venue == Venue::Shared || live.history.is_empty());
        let mut live = match shared.filter(|live| !live.is_worn_out()) {
            Some(live) => live,
            None => self.bench.start()?,
        };
        let first = live.history.is_empty();
        let hang_expected = self.ledger.expects_hang(program, first);
        let patience = if hang_expected { Patience::Short } else { Patience::Full };
        let start = Instant::now();
        let mut got = self.bench.run(&mut live, program, patience)?;
        let time = start.elapsed();
        if got.is_none() && venue == Venue::Own {
            got = self.bench.close(&mut live)?;
        }
        self.keep_merge(program, got.as_ref());

        if let Some(got) = got {
            let fault = self.follow_up(area, live, got, patience)?;
            let spoiled = fault.is_some_and(|fault| {
                !self.ledger.ahead_of(program, true).any(|(index, _)| index == fault)
            });
            return Ok(if spoiled && !first { Tested::Spoiled } else { Tested::Failed });
        }
        self.row(area).passed += 1;
        if venue != Venue::Own {
            self.shared = Some(live);
        }
        Ok(Tested::Passed(time))
    }

    /// Lets the shared process exit, which is its last chance to crash.
    pub(super) fn retire(&mut self) -> Result<(), Stop> {
        if let Some(mut live) = self.shared.take()
            && let Some(got) = self.bench.close(&mut live)?
        {
            self.follow_up(Area::LongLived, live, got, Patience::Full)?;
        }
        Ok(())
    }

    fn keep_merge(&mut self, program: &Program, got: Option<&Got>) {
        let (answer, room) = match got {
            None => (&program.right, KEPT_MERGES),
            Some(Got::Answer(answer @ Answer::Finished(_))) => (answer, 2 * KEPT_MERGES),
            Some(_) => return,
        };
        if program.merges() && !program.is_large() && self.merges.len() < room {
            self.merges.push((program.clone(), answer.clone()));
        }
    }

    /// Puts a failure down to a known fault or to a new one, and gives its index.
    fn follow_up(
        &mut self,
        area: Area,
        mut live: Live,
        got: Got,
        patience: Patience,
    ) -> Result<Option<usize>, Stop> {
        let Some(seen) = Sighting::of(&live, got) else { return Ok(None) };
        let (symptom, large) = (seen.symptom(), seen.trial.program.is_large());
        let suspect = self.ledger.suspect(&seen);
        if let Some((index, needs)) = suspect
            && !self.deserves_second_look(area, &seen.trial.program, needs)
        {
            self.ledger.finding(index).failures += 1;
            return Ok(Some(self.blame(area, index)));
        }

        self.keep(FIRST_FAULT);
        self.stop_after(self.end);
        self.bench.starts_ahead |= symptom != Symptom::Hang || self.ledger.len() > 0;
        let (start, faults) = (Instant::now(), self.ledger.len());
        // A large program is slow to run again, and little is left to do after one.
        let (share, most) = match (suspect, large) {
            (None, true) => (2, 15),
            (None, false) => (5, 15),
            (Some(_), true) => (6, 5),
            (Some(_), false) => (16, 3),
        };
        let budget =
            (self.left() / share).clamp(Duration::from_millis(1500), Duration::from_secs(most));
        let mut finding = Finding::new(seen, area);
        let known = self.ledger.steady(&symptom);
        let mut hunt = Hunt {
            bench: &mut self.bench,
            model: &self.model,
            symptom,
            until: start + budget,
            known,
        };
        let stopped =
            hunt.diagnose(&mut finding, &|finding| self.ledger.recognise(finding).is_some());

        // The time allowed for a large program was our own guess, so any right answer clears it.
        let may_be_slow = finding.symptom() == Symptom::Hang
            && (!finding.confirmed || finding.trial.program.is_large());
        let waits = stopped.is_ok() && !finding.confirmed && patience == Patience::Full;
        let grace = if waits { self.bench.timeout } else { Duration::ZERO };
        let fault = if may_be_slow && self.bench.answers_late(&mut live, grace) {
            self.late += 1;
            self.row(area).passed += 1;
            None
        } else if let Some((index, _)) = suspect.filter(|_| !finding.confirmed) {
            self.ledger.finding(index).failures += 1;
            Some(index)
        } else {
            finding.fits = self.model.fits(&finding.trial.program, &finding.got);
            Some(self.ledger.record(finding))
        };
        if self.ledger.len() > faults {
            self.detours += start.elapsed();
        } else {
            self.row(area).wasted += start.elapsed();
        }
        if self.ledger.len() == 0 {
            self.stop_after(self.latest.or(self.end));
        }
        let fault = fault.map(|index| self.blame(area, index));
        stopped.map(|()| fault)
    }

    /// Whether to shrink a failure that a known fault could explain, in case it is another.
    fn deserves_second_look(&mut self, area: Area, program: &Program, known: Needs) -> bool {
        let wasted: Duration = self.rows.iter().map(|row| row.wasted).sum();
        let time_left = self.left() > Duration::from_secs(2) && wasted < Duration::from_secs(20);
        let row = self.row(area);
        let affordable = row.wasted < Duration::from_secs(2);
        time_left
            && match known {
                // What passed at a smaller size may well have met a fault that needs the size.
                Needs::Nothing if program.is_large() => !program.estimate.is_zero() && affordable,
                Needs::Nothing => affordable && !row.has_failed_enough(),
                Needs::History | Needs::Luck => row.failed < 2 && !program.is_large(),
                Needs::Size(known) => known != area && affordable,
            }
    }

    fn blame(&mut self, area: Area, index: usize) -> usize {
        let restart = self.bench.startup;
        let row = self.row(area);
        row.failed += 1;
        row.wasted += restart;
        if !row.met.contains(&index) {
            row.met.push(index);
        }
        index
    }
}
