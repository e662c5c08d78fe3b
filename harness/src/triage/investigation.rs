//! From one failure to a finding: see it again, shrink it, confirm the result, and count how often
//! it fails.
//!
//! Shrinking takes two short cuts. It sends many candidates to one process, and it assumes a hang
//! after only a short wait. Either can mislead it, so its result is run again in a fresh process
//! with the full timeout. If that passes, the search is repeated without the short cuts.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::finding::{Finding, Rate};
use super::job::{FoundBy, Job};
use super::runner::{Attempt, Live, Runner, Sighting};
use super::trial::Trial;
use crate::shrink::Judgement;
use crate::subject::Stop;

/// The runs that a failure gets to show again, and the time for them.
const REPRODUCING: (u32, Duration) = (400, Duration::from_secs(3));
/// The runs over which a failure that comes and goes is counted, and the time for them.
const COUNTING: (u32, Duration) = (40, Duration::from_secs(1));
/// A failure that comes every time is counted over only this many runs.
const STEADY_RUNS: u32 = 5;
/// Shrinking stops this long before the run ends, so that its result can still be confirmed.
const CONFIRMING: Duration = Duration::from_millis(700);
/// Of more earlier cases than this, the cases themselves are not shrunk.
const FEW_EARLIER: usize = 16;

/// How much work a failure gets.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Whether it may well shrink to a failure that is kept, and so gets less time.
    pub(super) is_familiar: bool,
    /// Whether to go on if it passes in the first fresh process.
    pub(super) insists: bool,
}

/// The work on one failure.
pub(super) struct Investigation<'a, J: Job> {
    runner: &'a Runner<'a, J>,
    /// The best that is known so far. It holds only what has been observed.
    pub(super) found: FoundBy<J>,
    insists: bool,
    is_familiar: bool,
    /// When to stop looking for something smaller.
    until: Instant,
    /// How many more runs are made even after that time, so that a busy machine or a slow library
    /// ends with as small a result.
    owed: u32,
    /// The process that candidates share, while it lives.
    shared: Option<Live<J>>,
    shares_process: bool,
    /// How many times the short wait a candidate gets. `None` gives it the full timeout.
    haste: Option<u32>,
    /// How long the failure took to show, unless it is a hang.
    took: Duration,
    /// The candidates that have failed, the smallest last.
    failed: Vec<(Trial<J::Case>, J::Evidence)>,
    stop: Option<Stop>,
}

impl<'a, J: Job> Investigation<'a, J> {
    pub(super) fn new(runner: &'a Runner<'a, J>, seen: &Sighting<J>, effort: Effort) -> Self {
        let found = runner.found(seen);
        let (seconds, owed) = match effort.is_familiar {
            _ if !runner.job.cost(&seen.case).is_zero() => (5, 0),
            true => (5, 150),
            false => (30, 1000),
        };
        Investigation {
            runner,
            insists: effort.insists && !(seen.tentative && found.finding.symptom.is_hang()),
            is_familiar: effort.is_familiar,
            found,
            until: Instant::now() + Duration::from_secs(seconds),
            owed,
            shared: None,
            shares_process: true,
            haste: None,
            took: Duration::ZERO,
            failed: Vec::new(),
            stop: None,
        }
    }

    /// Improves the finding. Gives false, and skips the confirmation, if it shrinks to something
    /// that `is_known`.
    pub(super) fn run(
        &mut self,
        seen: &Sighting<J>,
        is_known: &dyn Fn(&Finding, bool) -> bool,
    ) -> Result<bool, Stop> {
        if !self.reproduce(seen)? {
            return Ok(true);
        }
        if self.found.finding.symptom.is_hang() {
            self.runner.has_hung.store(true, Relaxed);
            self.haste = Some(1);
        }
        self.shares_process = self.found.is_steady() && self.fails_when_warm()? != Some(false);
        for _ in 0..4 {
            let repeats = self.found.finding.is_flaky();
            let runs = if repeats { self.runs_to_fail(3).min(60) } else { 1 };
            let minimal = self.shrink(Trial { runs, ..self.found.trial.clone() })?;
            if let Some((trial, evidence)) = self.failed.last().cloned() {
                let cut = self.runner.found(&Sighting::alone(trial.case.clone(), evidence));
                // A large case is kept however far it shrank, since its smaller sizes have passed.
                let half_shrunk = !minimal && self.runner.job.cost(&trial.case).is_zero();
                if !repeats && trial.earlier.is_empty() && is_known(&cut.finding, half_shrunk) {
                    return Ok(false);
                } else if !minimal && cut.trial.case != trial.case {
                    self.failed.push((trial.with(None, &cut.trial.case), cut.evidence));
                }
            }
            let exact = self.confirm_smallest()?;
            self.count_failures()?;
            // A candidate that was run once may have passed by luck.
            let unlucky = self.found.finding.is_flaky() && !repeats;
            self.found.finding.minimal = minimal && exact && !unlucky;
            if (exact && !unlucky) || !self.has_time() {
                break;
            } else if !unlucky {
                self.shares_process = false;
                self.haste = self.haste.map(|haste| 3 * haste);
            }
        }
        while self.found.is_steady()
            && self.found.finding.warm.runs < 2
            && self.fails_when_warm()? == Some(false)
        {
            self.found.finding.warm.add(Rate { failed: 0, runs: 1, processes: 1 });
        }
        Ok(true)
    }

    fn has_time(&self) -> bool {
        let is_hang = self.found.finding.symptom.is_hang();
        let wait = if is_hang { self.runner.timeout } else { self.took };
        (self.owed > 0 || Instant::now() < self.until)
            && self.runner.clock.left() > wait.saturating_add(CONFIRMING)
    }

    fn patience(&self, live: &Live<J>, case: &J::Case, haste: Option<u32>) -> Duration {
        let full = self.runner.full_patience(case);
        let short = self.runner.short_patience(live, case).max(3 * self.took);
        haste.map_or(full, |haste| full.min(short * haste))
    }

    fn is_same(&self, seen: &Sighting<J>) -> bool {
        self.runner.job.symptom(&seen.case, &seen.evidence) == self.found.finding.symptom
    }

    /// Runs `trial` in fresh processes for at most `time`. A failure of an earlier case, or one
    /// with another symptom, does not count.
    fn attempt(
        &self,
        trial: &Trial<J::Case>,
        haste: Option<u32>,
        time: Duration,
    ) -> Result<Attempt<J>, Stop> {
        let patience = |live: &Live<J>, case: &J::Case| self.patience(live, case, haste);
        let to_exit = self.found.finding.symptom.is_breakdown();
        let mut attempt = self.runner.attempt(trial, &patience, to_exit, time)?;
        attempt.failure.take_if(|seen| attempt.rate.runs == 0 || !self.is_same(seen));
        attempt.rate.failed = attempt.failure.is_some().into();
        Ok(attempt)
    }

    /// Moves to `trial` if `attempt` saw it fail, and says whether it did.
    fn adopt(&mut self, trial: Trial<J::Case>, attempt: Attempt<J>) -> bool {
        let Some(seen) = attempt.failure else { return false };
        self.found = self.runner.confirmed(trial, seen.evidence, attempt.rate);
        true
    }

    /// Finds the least that shows the failure in a fresh process, and says whether anything does.
    fn reproduce(&mut self, seen: &Sighting<J>) -> Result<bool, Stop> {
        let runner = self.runner;
        let alone = Trial::alone(self.found.trial.case.clone());
        let whole = Trial { earlier: seen.earlier.to_vec(), case: seen.case.clone(), runs: 1 };
        let to_exit = self.found.finding.symptom.is_breakdown();

        // Whatever goes wrong with the case alone is a simpler failure, even with another symptom.
        let start = Instant::now();
        let patience = |_: &Live<J>, case: &J::Case| runner.full_patience(case);
        let first = runner.attempt(&alone, &patience, to_exit, Duration::MAX)?;
        self.found.finding.rate = first.rate;
        let is_repeated = self.adopt(alone.clone(), first);
        if !(is_repeated && self.found.finding.symptom.is_hang()) {
            self.took = start.elapsed();
        }
        if is_repeated || !self.insists {
            return Ok(is_repeated);
        }

        let mut trials = vec![alone.clone(), alone.clone()];
        // A process that dies just after an answer seems to die of the next case.
        trials.extend(whole.earlier.last().filter(|_| to_exit).cloned().map(Trial::alone));
        let has_more = !whole.earlier.is_empty() || whole.case != alone.case;
        trials.extend(has_more.then(|| whole.clone()));
        trials.push(Trial { runs: REPRODUCING.0, ..alone.clone() });
        trials.extend(has_more.then_some(Trial { runs: 8, ..whole }));
        for trial in trials {
            let mut attempt = self.attempt(&trial, None, REPRODUCING.1)?;
            if trial.earlier.is_empty() && trial.case == alone.case {
                self.found.finding.rate.add(attempt.rate);
                attempt.rate = self.found.finding.rate;
            } else if attempt.failure.is_some() && trial.runs == 1 {
                // What comes and goes can fail after anything, so this has to fail twice.
                attempt = self.attempt(&trial, None, REPRODUCING.1)?;
            }
            if self.adopt(trial, attempt) {
                return Ok(true);
            }
        }
        // Earlier cases were not seen to matter, but the saved record keeps them.
        self.found.trial.earlier = seen.earlier.to_vec();
        Ok(false)
    }

    /// Whether the case fails after the job's warm-up. `None` if that cannot be tried.
    fn fails_when_warm(&self) -> Result<Option<bool>, Stop> {
        let runner = self.runner;
        let case = &self.found.trial.case;
        let Some(warm_up) = runner.job.warm_up().filter(|_| runner.job.cost(case).is_zero()) else {
            return Ok(None);
        };
        let mut live = runner.start()?;
        // Being first itself, the warm-up may well get a wrong answer.
        let patience = self.patience(&live, &warm_up, Some(2));
        if let Some(seen) = runner.run(&mut live, &warm_up, patience)?
            && !runner.job.symptom(&warm_up, &seen.evidence).leaves_process_alive()
        {
            return Ok(None);
        }
        // Only a right answer is reported, so there is no need to wait long for a hang.
        let patience = self.patience(&live, case, self.haste);
        let failed = runner.run(&mut live, case, patience)?.is_some();
        let to_exit = self.found.finding.symptom.is_breakdown();
        Ok(Some(failed || (to_exit && runner.finish(live)?.is_some())))
    }

    /// Shrinks the list of earlier cases, the case, and each earlier case. Says if it got through.
    fn shrink(&mut self, mut best: Trial<J::Case>) -> Result<bool, Stop> {
        let job = self.runner.job;
        // After the right earlier cases, nearly any case may fail.
        if let Some(plain) = job.warm_up().filter(|_| !best.earlier.is_empty()) {
            if job.size(&plain) < job.size(&best.case) {
                self.prefer(Trial { case: plain.clone(), ..best.clone() }, &mut best);
            }
            // Many earlier cases more often add up to something than hide a few that matter.
            if best.earlier.len() > FEW_EARLIER {
                let earlier = vec![plain; best.earlier.len()];
                self.prefer(Trial { earlier, ..best.clone() }, &mut best);
            }
        }
        // The list may take half of the time.
        let until = self.until;
        self.until -= until.saturating_duration_since(Instant::now()) / 2;
        let mut minimal = self.drop_earlier(&mut best);
        self.until = until;

        let is_familiar = self.is_familiar && best.earlier.is_empty();
        let shrink = if is_familiar { J::shrink_familiar } else { J::shrink };
        let few = if best.earlier.len() <= FEW_EARLIER { best.earlier.len() } else { 0 };
        for place in std::iter::once(None).chain((0..few).map(Some)) {
            let case = place.map_or(&best.case, |at| &best.earlier[at]);
            let (smallest, ended) = shrink(job, case, &mut |it| self.judge(best.with(place, it)));
            best = best.with(place, &smallest);
            minimal &= ended;
        }
        minimal &= few == 0 || self.drop_earlier(&mut best);
        // The search may have looked at other failures since it came to its best.
        let at = self.failed.iter().rposition(|(trial, _)| *trial == best);
        self.failed.truncate(at.map_or(0, |at| at + 1));
        self.shared = None;
        self.stop.take().map_or(Ok(minimal), Err)
    }

    /// Moves `best` to `candidate` if that fails.
    fn prefer(&mut self, candidate: Trial<J::Case>, best: &mut Trial<J::Case>) -> Judgement {
        let judgement = self.judge(candidate.clone());
        if judgement == Judgement::Fails {
            *best = candidate;
        }
        judgement
    }

    /// Leaves out ever shorter runs of earlier cases, down to a 32nd. Says if it got through.
    fn drop_earlier(&mut self, best: &mut Trial<J::Case>) -> bool {
        let mut length = best.earlier.len();
        while length > best.earlier.len() / 32 {
            let mut at = 0;
            while at < best.earlier.len() {
                let mut fewer = best.clone();
                fewer.earlier.drain(at..best.earlier.len().min(at + length));
                match self.prefer(fewer, best) {
                    Judgement::Fails => {}
                    // Among equal cases, it does not matter which are left out.
                    Judgement::Passes if best.earlier.windows(2).all(|it| it[0] == it[1]) => break,
                    Judgement::Passes => at += length,
                    Judgement::OutOfBudget => return false,
                }
            }
            length /= 2;
        }
        true
    }

    fn judge(&mut self, trial: Trial<J::Case>) -> Judgement {
        if self.stop.is_some() || !self.has_time() {
            return Judgement::OutOfBudget;
        }
        self.owed = self.owed.saturating_sub(trial.runs + trial.earlier.len() as u32 / 50);
        match self.try_candidate(&trial) {
            Ok(None) => return Judgement::Passes,
            Ok(Some(seen)) => self.failed.push((trial, seen.evidence)),
            Err(stop) => self.stop = Some(stop),
        }
        if self.stop.is_some() { Judgement::OutOfBudget } else { Judgement::Fails }
    }

    fn try_candidate(&mut self, trial: &Trial<J::Case>) -> Result<Option<Sighting<J>>, Stop> {
        let runner = self.runner;
        if !self.shares_process || trial.runs > 1 {
            return Ok(self.attempt(trial, self.haste.or(Some(4)), REPRODUCING.1)?.failure);
        }
        let mut live = self.shared.take().map_or_else(|| runner.start(), Ok)?;
        let patience = self.patience(&live, &trial.case, self.haste);
        let Some(seen) = runner.run(&mut live, &trial.case, patience)? else {
            self.shared = Some(live);
            return Ok(None);
        };
        let symptom = runner.job.symptom(&seen.case, &seen.evidence);
        // If candidates hang for another reason, do not wait out the timeout each time.
        self.haste = self.haste.or(symptom.is_hang().then_some(1));
        self.shared = symptom.leaves_process_alive().then_some(live);
        Ok(self.is_same(&seen).then_some(seen))
    }

    /// Adopts the latest candidate that also fails without short cuts, going back in steps that
    /// double. Says whether that is the smallest.
    fn confirm_smallest(&mut self) -> Result<bool, Stop> {
        let failed = std::mem::take(&mut self.failed);
        let mut back = 1;
        while let Some(at) = failed.len().checked_sub(back) {
            let trial = failed[at].0.clone();
            let trial = Trial { runs: if trial.runs > 1 { REPRODUCING.0 } else { 1 }, ..trial };
            let attempt = self.attempt(&trial, None, REPRODUCING.1)?;
            if self.adopt(trial, attempt) {
                return Ok(back == 1);
            }
            back *= 2;
        }
        Ok(failed.is_empty())
    }

    /// Counts how often the finding fails, and from that how many runs its replay needs.
    fn count_failures(&mut self) -> Result<(), Stop> {
        // Shrinking changed the case, so it has to pass alone again before others are mentioned.
        while !self.found.trial.earlier.is_empty() && self.found.finding.alone.runs < STEADY_RUNS {
            let alone = Trial::alone(self.found.trial.case.clone());
            let mut attempt = self.attempt(&alone, None, COUNTING.1)?;
            self.found.finding.alone.add(attempt.rate);
            attempt.rate = self.found.finding.alone;
            self.adopt(alone, attempt);
        }
        let start = Instant::now();
        let trial = Trial { runs: COUNTING.0, ..self.found.trial.clone() };
        while let Some(time) = COUNTING.1.checked_sub(start.elapsed()) {
            let wanted = if self.found.finding.is_flaky() { COUNTING.0 } else { STEADY_RUNS };
            if self.found.finding.rate.runs >= wanted {
                break;
            }
            let rate = self.attempt(&trial, None, time)?.rate;
            self.found.finding.rate.add(rate);
        }
        let is_flaky = self.found.finding.is_flaky();
        self.found.trial.runs = if is_flaky { self.runs_to_fail(10).max(31) } else { 1 };
        Ok(())
    }

    /// How many runs should give about this many failures.
    fn runs_to_fail(&self, failures: u32) -> u32 {
        let Rate { failed, runs, .. } = self.found.finding.rate;
        (failures * runs / failed.max(1)).min(5000)
    }
}
