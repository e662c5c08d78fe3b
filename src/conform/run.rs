//! Works through the plan within the budget, and hands each failure to triage.
//!
//! One thread sends the programs, most of them to one long-lived process. It does not wait for
//! investigations, which have processes of their own.

use std::time::{Duration, Instant};

use revcheck_generators::conformance::Stress;
use revcheck_semantics::Term;
use rustc_hash::FxHashMap;

use super::budget::{self, Budget, Phase};
use super::model::Program;
use super::plan::{Plan, Task};
use super::protocol::Answer;
use super::table::{Row, Tally};
use super::tester::Tester;
use crate::subject::{Stop, lock};
use crate::triage::{Job, Live, Observer, Runner, Sighting, Triage};

/// How many programs are kept to be run again, and to be compared with other kinds of conflict.
const KEPT: usize = 1000;
/// A loop of at least this size runs in a new process, whose counters start near zero.
const YOUNG_LOOP: u32 = 4096;
/// A process is replaced before it has run more programs, or more nodes, than a file can hold.
const WORN_OUT: (usize, usize) = (100_000, 2_000_000);
/// After this many failures in a row, the process is replaced in case the first has damaged it.
const DAMAGED_AFTER: u32 = 4;
/// A row may lose this many processes to crashes and hangs, however long that takes.
const LEAST_LOSSES: u32 = 5;

/// What a run has seen, apart from its findings.
#[derive(Default)]
pub(super) struct Record {
    pub(super) tallies: Vec<Tally>,
    /// Distinct programs sent, not counting those made by shrinking.
    pub(super) programs: u64,
    /// Programs whose value may depend on the kind of conflict, with the library's answers.
    pub(super) merges: Vec<(Program, Answer)>,
    /// Right answers that came after their time was up.
    pub(super) late: u64,
    /// Whether a pass needs every row in full, as it does under the default limits.
    pub(super) must_be_whole: bool,
}

/// How far a row has got.
#[derive(Default)]
struct Progress {
    /// The index of its next task, and when that is due, counted in random programs.
    next: usize,
    due: u64,
    period: u64,
    required: usize,
    ended: bool,
    /// The time spent on tasks that are not required.
    on_extras: Duration,
    /// How many processes were lost to failures, and the time that it cost.
    losses: u32,
    lost: Duration,
    /// The sizes and times of each ladder's rungs that passed. `None` once one did not.
    ladders: FxHashMap<usize, Option<Vec<(u32, Duration)>>>,
}

/// Which process a program runs in.
#[derive(Clone, Copy, PartialEq)]
enum Venue {
    /// The long-lived one.
    Shared,
    /// A new one, which is afterwards used as the `Veteran`.
    Young,
    /// A new one, which then has to exit.
    Own,
    /// One that is sent only programs that have passed, and so grows old whatever else crashes.
    Veteran,
}

pub(super) struct Run<'r, 'a> {
    runner: &'a Runner<'a, Tester<'a>>,
    budget: Budget,
    record: &'r mut Record,
    triage: &'r Triage<'a, Tester<'a>>,
    progress: Vec<Progress>,
    shared: Option<Live<Tester<'a>>>,
    veteran: Option<Live<Tester<'a>>>,
    /// How many programs in a row have failed in the shared process.
    streak: u32,
    passed: Vec<Program>,
}

impl<'r, 'a> Run<'r, 'a> {
    pub(super) fn new(
        runner: &'a Runner<'a, Tester<'a>>,
        triage: &'r Triage<'a, Tester<'a>>,
        budget: Budget,
        record: &'r mut Record,
    ) -> Self {
        Run {
            runner,
            budget,
            record,
            triage,
            progress: Vec::new(),
            shared: None,
            veteran: None,
            streak: 0,
            passed: Vec::new(),
        }
    }

    pub(super) fn run(mut self, plan: &Plan<'_>, observer: Option<&Observer>) -> Result<(), Stop> {
        for tally in &mut self.record.tallies {
            let required = plan.required(tally.row);
            let period = plan.period(tally.row);
            let ended = !tally.declared;
            self.progress.push(Progress { required, period, ended, ..Progress::default() });
            tally.undone = if tally.declared && !tally.row.is_essential() { required } else { 0 };
        }
        self.runner.clock.set_deadline(self.budget.deadline(false));
        let outcome = self.take_turns(plan, observer).and_then(|()| {
            // Exiting is a process's last chance to crash.
            let mut left = [self.shared.take(), self.veteran.take()].into_iter().flatten();
            left.try_for_each(|live| self.retire(live))
        });
        self.runner.clock.set_deadline(self.budget.deadline(true));
        outcome
    }

    fn take_turns(&mut self, plan: &Plan<'_>, observer: Option<&Observer>) -> Result<(), Stop> {
        loop {
            self.runner.clock.check()?;
            let kept = self.triage.kept();
            observer.inspect(|observer| observer(self.record.programs, kept, None));
            let phase = self.budget.phase(self.record.programs, kept > 0);
            let rows = self.progress.iter().enumerate().filter(|(_, it)| {
                !it.ended
                    && (phase == Phase::Open || (phase == Phase::Overtime && it.next < it.required))
            });
            // Programs that have passed before are not counted, so they alone must not keep it going.
            let again = Row::LongLived.number();
            let goes_on = rows.clone().any(|(at, it)| at != again || it.next == 0);
            let next = rows.min_by_key(|(_, it)| it.due).filter(|_| goes_on);
            let Some((at, _)) = next else { return Ok(()) };
            self.take_turn(plan, at, phase)?;
        }
    }

    fn take_turn(&mut self, plan: &Plan<'_>, at: usize, phase: Phase) -> Result<(), Stop> {
        let row = self.record.tallies[at].row;
        let progress = &mut self.progress[at];
        progress.due += progress.period;
        let index = progress.next;
        let required = index < progress.required;
        // Processes can be so slow to start that even the required first operations have to wait.
        let is_extra =
            row == Row::FirstOperation || !(required || row.is_essential() || row == Row::Mixed);
        if is_extra && phase == Phase::Open && !self.budget.allows_extras(progress.on_extras) {
            return Ok(());
        }
        // A row that keeps crashing or hanging has shown what it can, and leaves the time to others.
        if !required && progress.losses >= LEAST_LOSSES && !self.budget.allows_losses(progress.lost)
        {
            progress.ended = true;
            return Ok(());
        }
        progress.next += 1;
        let start = Instant::now();
        let mut done = true;
        match plan.task(row, index) {
            None => self.progress[at].ended = true,
            Some(Task::Random(program)) => {
                if self.send(at, &program, Venue::Shared)?.is_some() && self.passed.len() < KEPT {
                    self.passed.push(program);
                }
            }
            Some(Task::First(program)) => drop(self.send(at, &program, Venue::Own)?),
            Some(Task::Again) => self.run_again(at, index)?,
            Some(Task::Rung { ladder, stress, unit, size, term }) => {
                done = self.climb(at, ladder, (stress, size, term), unit, required)?;
            }
        }
        if is_extra {
            self.progress[at].on_extras += start.elapsed();
        } else if matches!(row, Row::Stress(_)) {
            self.budget.on_large += start.elapsed();
        }
        let undone = &mut self.record.tallies[at].undone;
        *undone = undone.saturating_sub(usize::from(required && done));
        Ok(())
    }

    /// Runs a rung, unless a lower one has failed. Gives false if a limit is why it was not run.
    fn climb(
        &mut self,
        at: usize,
        ladder: usize,
        (stress, size, term): (Stress, u32, Term),
        unit: &'static str,
        required: bool,
    ) -> Result<bool, Stop> {
        let lower = self.progress[at].ladders.entry(ladder).or_insert(Some(Vec::new()));
        let Some(mut passed) = lower.clone() else { return Ok(true) };
        let (likely, cautious) = budget::estimate(&passed, size);
        if !self.budget.fits(likely, required, self.triage.kept() > 0) {
            return Ok(false);
        }
        let Some(program) = self.runner.job.model.large(term, stress, cautious) else {
            // A random loop's integers may grow too large.
            return self.runner.clock.check().map(|()| false);
        };
        let is_young = stress == Stress::Loop && size >= YOUNG_LOOP;
        let [venue, other] =
            if is_young { [Venue::Young, Venue::Shared] } else { [Venue::Shared, Venue::Young] };
        let start = Instant::now();
        let mut time = self.send(at, &program, venue)?;
        // A failure that needs a young process, or an old one, should not end the ladder.
        if time.is_none() && required && start.elapsed() < self.runner.timeout / 2 {
            time = self.test(at, &program, other)?;
        }
        let mut runs = 1..if stress == Stress::Overlap { budget::RACES.0 } else { 1 };
        while time.is_some() && runs.next().is_some() && start.elapsed() < budget::RACES.1 {
            time = self.test(at, &program, Venue::Shared)?;
        }
        time.inspect(|_| self.record.tallies[at].reach(unit, size));
        passed.extend(time.map(|time| (size, time)));
        self.progress[at].ladders.insert(ladder, time.map(|_| passed));
        Ok(true)
    }

    fn run_again(&mut self, at: usize, turn: usize) -> Result<(), Stop> {
        let count = if self.triage.kept() > 0 { 16 } else { 2 };
        let venue =
            if count > 2 || self.veteran.is_some() { Venue::Veteran } else { Venue::Shared };
        for index in (turn * count..).take(count.min(self.passed.len())) {
            let program = self.passed[index % self.passed.len()].clone();
            if self.budget.allows_losses(self.progress[at].lost) {
                self.test(at, &program, venue)?;
            }
        }
        Ok(())
    }

    /// Tests a new program.
    fn send(
        &mut self,
        at: usize,
        program: &Program,
        venue: Venue,
    ) -> Result<Option<Duration>, Stop> {
        self.record.programs += 1;
        self.test(at, program, venue)
    }

    /// Runs `program`, and gives the time that it took if it passed.
    fn test(
        &mut self,
        at: usize,
        program: &Program,
        venue: Venue,
    ) -> Result<Option<Duration>, Stop> {
        let runner = self.runner;
        let kept = match venue {
            Venue::Shared => self.shared.take(),
            Venue::Veteran => self.veteran.take(),
            Venue::Young | Venue::Own => self.shared.take_if(|live| live.is_unused()),
        };
        let mut live = kept.map_or_else(|| runner.start(), Ok)?;
        let in_haste = runner.has_hung();
        let full_patience = runner.full_patience(program);
        let patience = if in_haste { runner.short_patience(&live, program) } else { full_patience };
        let start = Instant::now();
        let failure = runner.run(&mut live, program, patience)?;
        let time = start.elapsed();
        self.keep_merge(program, failure.as_ref());

        let Some(mut seen) = failure else {
            self.streak = 0;
            let is_worn = live.passed.len() >= WORN_OUT.0 || live.process.nodes >= WORN_OUT.1;
            match venue {
                Venue::Own => {
                    if let Some(seen) = runner.finish(live)? {
                        return Ok(self.fail(at, seen));
                    }
                }
                _ if is_worn => self.retire(live)?,
                _ => self.keep(live, venue),
            }
            self.record.tallies[at].passed += 1;
            return Ok(Some(time));
        };
        let symptom = runner.job.symptom(program, &seen.evidence);
        if symptom.leaves_process_alive() {
            self.streak += 1;
            if self.streak < DAMAGED_AFTER || !self.budget.allows_losses(self.progress[at].lost) {
                self.keep(live, venue);
            } else {
                self.lose_process(at, Duration::ZERO);
            }
            return Ok(self.fail(at, seen));
        }
        if symptom.is_hang() && !in_haste {
            let grace = self.budget.grace(patience, program.is_large());
            if matches!(live.process.receive(grace, &runner.clock), Ok(Ok(it)) if it == *program.right)
            {
                self.record.late += 1;
                self.record.tallies[at].passed += 1;
                // A small program is a hang after all if it is as slow in a fresh process.
                if !program.is_large() {
                    self.triage.report(Sighting { tentative: true, ..seen }, "");
                }
                return Ok(Some(start.elapsed()));
            }
            seen.tentative = false;
        }
        self.lose_process(at, time);
        if symptom.is_hang() && patience < full_patience {
            self.record.tallies[at].skipped += 1;
            self.triage.report(seen, "");
            return Ok(None);
        }
        Ok(self.fail(at, seen))
    }

    fn lose_process(&mut self, at: usize, waited: Duration) {
        self.streak = 0;
        self.progress[at].losses += 1;
        self.progress[at].lost += waited + *lock(&self.runner.job.startup);
    }

    fn keep(&mut self, live: Live<Tester<'a>>, venue: Venue) {
        match venue {
            Venue::Shared => self.shared = Some(live),
            Venue::Veteran | Venue::Young => self.veteran = Some(live),
            Venue::Own => {}
        }
    }

    fn fail(&mut self, at: usize, seen: Sighting<Tester<'a>>) -> Option<Duration> {
        self.record.tallies[at].failed += 1;
        self.triage.report(seen, self.record.tallies[at].row.name());
        None
    }

    fn retire(&mut self, live: Live<Tester<'a>>) -> Result<(), Stop> {
        self.runner.finish(live)?.map(|seen| self.fail(Row::LongLived.number(), seen));
        Ok(())
    }

    fn keep_merge(&mut self, program: &Program, failure: Option<&Sighting<Tester<'a>>>) {
        let (answer, room) = match failure.map(|seen| &seen.evidence.got) {
            None => (&*program.right, KEPT / 2),
            Some(Ok(answer @ Answer::Finished(_))) => (answer, KEPT),
            Some(_) => return,
        };
        if program.merges() && program.stress.is_none() && self.record.merges.len() < room {
            self.record.merges.push((program.clone(), answer.clone()));
        }
    }
}
