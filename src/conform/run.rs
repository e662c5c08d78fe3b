//! Works through the plan within the budget, and hands each failure to triage.
//!
//! One thread sends the programs, most of them to one long-lived process. It does not wait for
//! investigations, which have processes of their own.

use std::sync::Arc;
use std::thread;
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
use crate::subject::Stop;
use crate::triage::{Job, Live, Runner, Sighting, Triage};

/// How many programs are kept to be run again, and to be compared with other kinds of conflict.
const KEPT: usize = 1000;
/// A loop of at least this size runs in a new process, whose counters start near zero.
const YOUNG_LOOP: u32 = 4096;
/// A process is replaced before it has run more programs, or more nodes, than a file can hold.
const WORN_OUT: (usize, usize) = (100_000, 2_000_000);

/// Is told the programs sent and the faults found so far, before each task.
pub(crate) type Observer = Arc<dyn Fn(u64, usize) + Send + Sync>;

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
    /// The time spent on tasks that are not required, and the time lost to hangs and restarts.
    on_extras: Duration,
    lost: Duration,
    /// The sizes and times of each ladder's rungs that passed. `None` once one did not.
    ladders: FxHashMap<usize, Option<Vec<(u32, Duration)>>>,
}

/// Which process a program runs in.
#[derive(Clone, Copy, PartialEq)]
enum Venue {
    /// The long-lived one.
    Shared,
    /// A new one, which then becomes the veteran.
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
    /// How many programs were left out for a known fault.
    left_out: u64,
}

impl<'r, 'a> Run<'r, 'a> {
    pub(super) fn new(
        runner: &'a Runner<'a, Tester<'a>>,
        triage: &'r Triage<'a, Tester<'a>>,
        budget: Budget,
        record: &'r mut Record,
        shared: Option<Live<Tester<'a>>>,
    ) -> Self {
        let (progress, veteran, passed) = Default::default();
        Run {
            runner,
            budget,
            record,
            triage,
            progress,
            shared,
            veteran,
            streak: 0,
            passed,
            left_out: 0,
        }
    }

    pub(super) fn run(mut self, plan: &Plan<'_>, observer: Option<&Observer>) -> Result<(), Stop> {
        for tally in &mut self.record.tallies {
            let (required, period) = (plan.required(tally.row), plan.period(tally.row));
            self.progress.push(Progress {
                required,
                period,
                ended: !tally.declared,
                ..Progress::default()
            });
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
            let (programs, faults) = (self.record.programs, self.triage.faults());
            observer.inspect(|observer| observer(programs, faults));
            let phase = self.budget.phase(programs + self.left_out, faults > 0);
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
        let (row, progress) = (self.record.tallies[at].row, &mut self.progress[at]);
        progress.due += progress.period;
        let (index, required) = (progress.next, progress.next < progress.required);
        // Processes can be so slow to start that even the required first operations have to wait.
        let is_extra =
            row == Row::FirstOperation || !(required || row.is_essential() || row == Row::Mixed);
        if is_extra && phase == Phase::Open && !self.budget.allows_extras(progress.on_extras) {
            return Ok(());
        }
        // A row that loses much time waits until triage can say which programs to leave out.
        if !self.budget.allows_losses(progress.lost) && self.triage.has_unexplained_trouble() {
            thread::sleep(Duration::from_millis(1));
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
        if !self.budget.fits(likely, required, self.triage.faults() > 0) {
            return Ok(false);
        }
        let Some(program) = self.runner.job.model.large(term, stress, cautious) else {
            // A random loop's integers may grow too large.
            return self.runner.clock.check().map(|()| false);
        };
        let is_young = stress == Stress::Loop && size >= YOUNG_LOOP;
        let [venue, other] =
            if is_young { [Venue::Young, Venue::Shared] } else { [Venue::Shared, Venue::Young] };
        let (start, lost) = (Instant::now(), self.progress[at].lost);
        let mut time = self.send(at, &program, venue)?;
        // A fault that needs a young process, or an old one, should not end the ladder.
        if time.is_none()
            && required
            && self.progress[at].lost - lost < self.runner.timeout / 2
            && !self.triage.expects_trouble(&program)
        {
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
        let count = if self.triage.faults() > 0 { 16 } else { 2 };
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

    /// Tests a new program, unless it would probably lose more time than its row can afford.
    fn send(
        &mut self,
        at: usize,
        program: &Program,
        venue: Venue,
    ) -> Result<Option<Duration>, Stop> {
        let Progress { next, required, lost, .. } = self.progress[at];
        let Tally { passed, failed, .. } = self.record.tallies[at];
        if next > required
            && passed + failed > 0
            && !self.budget.allows_losses(lost)
            && self.triage.expects_trouble(program)
        {
            self.record.tallies[at].skipped += 1;
            self.left_out += 1;
            return Ok(None);
        }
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
        let in_haste = self.triage.expects_hang(program);
        // Every row gets a result, even if all of its programs hang.
        let Tally { passed, failed, skipped, .. } = self.record.tallies[at];
        let patience = if in_haste && (passed + failed > 0 || skipped == 0) {
            runner.short_patience(&live, program)
        } else {
            runner.full_patience(program)
        };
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
            // Many failures in a row suggest that the first one has damaged the process.
            self.streak += 1;
            if self.streak < 4 || !self.budget.allows_losses(self.progress[at].lost) {
                self.keep(live, venue);
            } else {
                (self.streak, self.progress[at].lost) =
                    (0, self.progress[at].lost + runner.startup());
            }
            return Ok(self.fail(at, seen));
        }
        self.progress[at].lost += time + runner.startup();
        if symptom.is_hang() && patience < runner.full_patience(program) {
            self.record.tallies[at].skipped += 1;
            self.triage.report(seen, at);
            return Ok(None);
        }
        if symptom.is_hang() && !in_haste {
            let grace = self.budget.grace(patience, program.is_large());
            if matches!(live.process.receive(grace, &runner.clock), Ok(Ok(it)) if it == *program.right)
            {
                self.record.late += 1;
                self.record.tallies[at].passed += 1;
                // A small program is a hang after all if it is as slow in a fresh process.
                seen.tentative = true;
                (!program.is_large()).then(|| self.triage.report(seen, at));
                return Ok(Some(start.elapsed()));
            }
            seen.tentative = false;
        }
        Ok(self.fail(at, seen))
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
        self.triage.report(seen, at);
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
