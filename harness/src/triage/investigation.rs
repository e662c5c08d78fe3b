//! From one failure to a finding: see it again, shrink it, confirm the result, and count how often
//! it fails.
//!
//! Shrinking takes two short cuts. It sends many candidates to one process, and it assumes a hang
//! after only a short wait. Either can mislead it, so its result is run again in a fresh process
//! with the full timeout. If that passes, the search is repeated without the short cuts.

use std::time::{Duration, Instant};

use crate::shrink::{Judgement, descend};

use super::budget::{CONFIRMING, COUNTING, REPRODUCING, STEADY_RUNS};
use super::finding::{Finding, Rate, Recheck};
use super::job::Job;
use super::runner::{Attempt, Live, Runner, Sighting};
use super::trial::{Kept, Trial};
use crate::subject::Stop;

/// Of more earlier cases than this, the cases themselves are not shrunk.
const FEW_EARLIER: usize = 16;

pub(super) type Found<J> = Finding<<J as Job>::Case, <J as Job>::Evidence>;

/// The work on one failure.
pub(super) struct Investigation<'a, J: Job> {
    runner: &'a Runner<'a, J>,
    /// The best that is known so far. It holds only what has been observed.
    pub(super) finding: Found<J>,
    /// The shrunk cases of the known faults with the same symptom.
    known: Vec<J::Case>,
    /// When to stop looking for something smaller.
    until: Instant,
    /// How many more candidates are tried even after that time.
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
    pub(super) fn new(
        runner: &'a Runner<'a, J>,
        finding: Found<J>,
        known: Vec<J::Case>,
        (time, owed): (Duration, u32),
    ) -> Self {
        Investigation {
            haste: finding.symptom.is_hang().then_some(1),
            runner,
            finding,
            known,
            until: Instant::now() + time,
            owed,
            shared: None,
            shares_process: true,
            took: Duration::ZERO,
            failed: Vec::new(),
            stop: None,
        }
    }

    /// Improves the finding. Gives false, and skips the costly confirmation, if it shrinks to
    /// something that `is_old`. A failure that is `suspected` of that is first rerun in haste.
    pub(super) fn run(
        &mut self,
        suspected: bool,
        is_old: &dyn Fn(&Found<J>) -> bool,
    ) -> Result<bool, Stop> {
        let Some(mut trial) = self.reproduce(suspected)? else { return Ok(true) };
        self.shares_process = trial.earlier.is_empty() && self.fails_when_warm(&trial)?;
        for round in 0..4 {
            let (repeats, minimal) = (trial.runs > 1, self.shrink(trial)?);
            if let Some((trial, evidence)) = self.failed.last().filter(|_| round == 0) {
                let mut guess = self.finding.clone();
                guess.adopt(self.runner.job, trial.clone(), evidence.clone());
                guess.minimal = minimal;
                if !repeats && is_old(&guess) {
                    self.finding = guess;
                    return Ok(false);
                }
            }
            let exact = self.confirm_smallest()?;
            if !self.finding.is_confirmed() {
                self.finding.recheck = Recheck::Passed;
                return Ok(true);
            }
            self.finding.minimal = minimal && exact;
            self.count_failures()?;
            // A candidate that was run once may have passed by luck.
            let unlucky = self.finding.is_flaky() && !repeats;
            self.finding.minimal &= !unlucky;
            if (exact && !unlucky) || !self.has_time() {
                break;
            } else if !unlucky {
                (self.shares_process, self.haste) = (false, self.haste.map(|haste| 3 * haste));
            }
            trial = Trial { runs: self.runs_to_fail(3).min(60), ..self.finding.trial.clone() };
        }
        let trial = self.finding.trial.clone();
        if self.finding.is_flaky() {
            let until = Instant::now() + REPRODUCING.time;
            self.finding.replays = self.attempt(&trial, None, until)?.failure.is_some();
        } else if self.finding.is_steady() && self.runner.job.cost(&trial.case).is_zero() {
            self.finding.only_first = self.when_warm(&trial.case, None, true)? == Some(false)
                && self.when_warm(&trial.case, None, true)? == Some(false);
        }
        Ok(true)
    }

    fn has_time(&self) -> bool {
        let wait = if self.finding.symptom.is_hang() { self.runner.timeout } else { self.took };
        let reserve = wait.saturating_add(CONFIRMING);
        (self.owed > 0 || Instant::now() < self.until) && self.runner.clock.left() > reserve
    }

    fn patience(&self, live: &Live<J>, case: &J::Case, haste: Option<u32>) -> Duration {
        let full = self.runner.full_patience(case);
        let short = self.runner.short_patience(live, case).max(3 * self.took);
        haste.map_or(full, |haste| full.min(short * haste))
    }

    /// Runs `trial` in fresh processes. A failure with another symptom does not count.
    fn attempt(
        &self,
        trial: &Trial<J::Case>,
        haste: Option<u32>,
        until: Instant,
    ) -> Result<Attempt<J>, Stop> {
        let patience = |live: &Live<J>, case: &J::Case| self.patience(live, case, haste);
        let to_exit = self.finding.symptom.is_breakdown();
        let Attempt { failure, runs } =
            self.runner.attempt(trial, &patience, to_exit, Some(until))?;
        Ok(Attempt { failure: failure.filter(|seen| runs > 0 && self.is_same(seen)), runs })
    }

    fn is_same(&self, seen: &Sighting<J>) -> bool {
        self.runner.job.symptom(&seen.case, &seen.evidence) == self.finding.symptom
    }

    /// Finds the least that shows the failure in a fresh process.
    fn reproduce(&mut self, suspected: bool) -> Result<Option<Trial<J::Case>>, Stop> {
        let (runner, whole) = (self.runner, self.finding.trial.clone());
        let (alone, haste) = (Trial::alone(whole.case.clone()), self.haste.filter(|_| suspected));

        // Whatever goes wrong with the case alone is a simpler failure, even with another symptom.
        let patience = |live: &Live<J>, case: &J::Case| self.patience(live, case, haste);
        let (start, to_exit) = (Instant::now(), self.finding.symptom.is_breakdown());
        let mut found = runner.attempt(&alone, &patience, to_exit, None)?.failure;
        let mut trial = alone.clone();
        self.finding.passes_alone = found.is_none();
        if found
            .as_ref()
            .is_none_or(|seen| !runner.job.symptom(&seen.case, &seen.evidence).is_hang())
        {
            self.took = start.elapsed();
        }

        let mut others = Vec::new();
        // A process that dies just after an answer seems to die of the next case.
        let previous = whole.earlier.last().filter(|_| to_exit);
        others.extend(previous.map(|case| (Trial::alone(case.clone()), 1)));
        // A race can fail after anything, so earlier cases are blamed only if it fails each time.
        others.extend((!whole.earlier.is_empty()).then(|| (whole.clone(), 2)));
        others.push((Trial { runs: REPRODUCING.count, ..alone }, 1));
        others.extend((!whole.earlier.is_empty()).then_some((Trial { runs: 8, ..whole }, 1)));
        for (other, times) in others {
            if found.is_some() || (suspected && !self.has_time()) {
                break;
            }
            for _ in 0..times {
                let attempt = self.attempt(&other, haste, Instant::now() + REPRODUCING.time)?;
                let runs = if other.runs > 1 { 3 * attempt.runs.max(2) } else { 1 };
                (found, trial) = (attempt.failure, Trial { runs, ..other.clone() });
                if found.is_none() {
                    break;
                }
            }
        }
        let Some(seen) = found else {
            self.finding.recheck = Recheck::Passed;
            return Ok(None);
        };
        if seen.tentative {
            self.finding.symptom = runner.job.symptom(&seen.case, &seen.evidence);
        } else {
            self.finding.adopt(runner.job, trial.clone(), seen.evidence.clone());
        }
        self.haste = self.finding.symptom.is_hang().then_some(1);
        self.failed.push((trial.clone(), seen.evidence));
        Ok(Some(trial))
    }

    /// Whether `trial` still fails in a process that other candidates have used.
    fn fails_when_warm(&self, trial: &Trial<J::Case>) -> Result<bool, Stop> {
        let is_costly = trial.runs > 1 || !self.runner.job.cost(&trial.case).is_zero();
        Ok(is_costly || self.when_warm(&trial.case, self.haste, false)? != Some(false))
    }

    /// Whether `case` fails after the job's warm-up. `None` if the process does not survive that.
    fn when_warm(
        &self,
        case: &J::Case,
        haste: Option<u32>,
        to_exit: bool,
    ) -> Result<Option<bool>, Stop> {
        let (runner, Some(warm_up)) = (self.runner, self.runner.job.warm_up()) else {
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
        // Only a right answer leads to a claim, so there is no need to wait long for a hang.
        let patience = self.patience(&live, case, haste.or(self.haste));
        let failed = runner.run(&mut live, case, patience)?.is_some();
        let to_exit = to_exit && self.finding.symptom.is_breakdown();
        Ok(Some(failed || (to_exit && runner.finish(live)?.is_some())))
    }

    /// Shrinks the list of earlier cases, the case, and each earlier case. Says if it got through.
    fn shrink(&mut self, mut best: Trial<J::Case>) -> Result<bool, Stop> {
        let (job, known, until) = (self.runner.job, self.known.clone(), self.until);
        // After the right earlier cases, nearly any case may fail.
        let plain = job.warm_up().filter(|it| job.size(it) < job.size(&best.case));
        if let Some(case) = plain.filter(|_| !best.earlier.is_empty())
            && self.judge(Trial { case: case.clone(), ..best.clone() }) == Judgement::Fails
        {
            best.case = case;
        }
        self.until = Instant::now() + until.saturating_duration_since(Instant::now()) / 2;
        let mut minimal = self.drop_earlier(&mut best);
        self.until = until;

        let few = if best.earlier.len() <= FEW_EARLIER { best.earlier.len() } else { 0 };
        for place in std::iter::once(None).chain((0..few).map(Some)) {
            let with = |case: &J::Case| {
                let mut trial = best.clone();
                *place.map_or(&mut trial.case, |at| &mut trial.earlier[at]) = case.clone();
                trial
            };
            let (case, known) =
                place.map_or((&best.case, &known[..]), |at| (&best.earlier[at], &[]));
            let (smallest, ended) = job.shrink(case, known, &mut |case| self.judge(with(case)));
            (best, minimal) = (with(&smallest), minimal && ended);
        }
        minimal &= few == 0 || self.drop_earlier(&mut best);
        // The search may have looked at other failures since it came to its best.
        let is_best = |trial: &Trial<_>| trial.case == best.case && trial.earlier == best.earlier;
        if let Some(at) = self.failed.iter().rposition(|(trial, _)| is_best(trial)) {
            self.failed.truncate(at + 1);
        }
        self.shared = None;
        self.stop.take().map_or(Ok(minimal), Err)
    }

    fn drop_earlier(&mut self, best: &mut Trial<J::Case>) -> bool {
        // Many earlier cases more often add up to something than hide a few culprits.
        if let Some(plain) = self.runner.job.warm_up().filter(|_| best.earlier.len() > FEW_EARLIER)
        {
            let trial = Trial { earlier: vec![plain; best.earlier.len()], ..best.clone() };
            if self.judge(trial.clone()) == Judgement::Fails {
                *best = trial;
            }
        }
        let with = |kept: &Kept| {
            let earlier = kept.0.iter().map(|&at| best.earlier[at].clone()).collect();
            Trial { earlier, case: best.case.clone(), runs: best.runs }
        };
        // Equal cases get one index, so that the search does not try the same list twice.
        let mut all = Kept((0..best.earlier.len()).collect());
        for at in (1..all.0.len()).filter(|&at| best.earlier[at] == best.earlier[at - 1]) {
            all.0[at] = all.0[at - 1];
        }
        let shrunk = descend(all, &mut |kept: &Kept| self.judge(with(kept)));
        *best = with(&shrunk.best);
        shrunk.finished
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
        if !self.shares_process || !trial.earlier.is_empty() {
            return Ok(self.attempt(trial, self.haste.or(Some(4)), self.until)?.failure);
        }
        let mut live = self.shared.take().map_or_else(|| runner.start(), Ok)?;
        for _ in 0..trial.runs {
            let patience = self.patience(&live, &trial.case, self.haste);
            if let Some(seen) = runner.run(&mut live, &trial.case, patience)? {
                let symptom = runner.job.symptom(&seen.case, &seen.evidence);
                // If candidates hang for another reason, do not wait out the timeout each time.
                self.haste = self.haste.or(symptom.is_hang().then_some(1));
                self.shared = symptom.leaves_process_alive().then_some(live);
                return Ok(self.is_same(&seen).then_some(seen));
            } else if !self.has_time() {
                break;
            }
        }
        self.shared = Some(live);
        Ok(None)
    }

    /// Adopts the latest candidate that also fails without short cuts, going back in steps that
    /// double. Says whether that is the very last one.
    fn confirm_smallest(&mut self) -> Result<bool, Stop> {
        let (failed, mut back) = (std::mem::take(&mut self.failed), 0);
        while let Some((trial, _)) = failed.get(failed.len().saturating_sub(back + 1)) {
            // A flaky failure gets more runs here, since a miss throws the search's work away.
            let runs = if trial.runs > 1 || back > 0 { 3 * trial.runs } else { 1 };
            let (trial, until) =
                (Trial { runs, ..trial.clone() }, Instant::now() + REPRODUCING.time);
            if let Some(seen) = self.attempt(&trial, None, until)?.failure {
                self.finding.adopt(self.runner.job, trial, seen.evidence);
                return Ok(back == 0);
            } else if back + 1 >= failed.len() {
                break;
            }
            back = 2 * back + 1;
        }
        Ok(failed.is_empty())
    }

    /// Counts how often the finding fails, and from that how many runs its replay needs.
    fn count_failures(&mut self) -> Result<(), Stop> {
        let until = Instant::now() + COUNTING.time;
        // Shrinking changed the case, so it has to pass alone again before others are blamed.
        if !self.finding.trial.earlier.is_empty() {
            let alone = Trial { runs: 7, ..Trial::alone(self.finding.trial.case.clone()) };
            let failure = self.attempt(&alone, None, until)?.failure;
            self.finding.passes_alone = failure.is_none();
            if let Some(seen) = failure {
                self.finding.adopt(self.runner.job, alone, seen.evidence);
            }
        }
        let trial = &self.finding.trial;
        let trial = Trial { runs: COUNTING.count.max(trial.runs), ..trial.clone() };
        let (mut rate, mut failed_at) = (Rate { failed: 0, runs: 0 }, Vec::new());
        let wanted =
            |rate: Rate| if rate.failed < rate.runs { COUNTING.count } else { STEADY_RUNS };
        while rate.runs == 0 || (rate.runs < wanted(rate) && Instant::now() < until) {
            let attempt = self.attempt(&trial, None, until)?;
            rate.failed += u32::from(attempt.failure.is_some());
            rate.runs += attempt.runs.max(1);
            failed_at.extend(attempt.failure.map(|_| attempt.runs));
        }
        // What always fails on the same run is something that adds up in the process, not a race.
        let varies = failed_at.windows(2).any(|pair| pair[0] != pair[1]);
        self.finding.is_race = varies && self.runner.job.overlaps(&trial.case);
        // The run that confirmed it counts too.
        self.finding.rate = Some(Rate { failed: rate.failed + 1, runs: rate.runs + 1 });
        self.finding.trial.runs = match self.finding.is_flaky() {
            true => self.runs_to_fail(10).max(20).max(trial.runs),
            false if rate.runs < STEADY_RUNS => STEADY_RUNS,
            false => 1,
        };
        Ok(())
    }

    /// How many runs should give about this many failures.
    fn runs_to_fail(&self, failures: u32) -> u32 {
        let flaky = self.finding.rate.filter(|_| self.finding.is_flaky());
        flaky.map_or(1, |rate| (failures * rate.runs / rate.failed).min(5000))
    }
}
