//! Makes a failing trial smaller: first its history, then its programs.

use std::time::{Duration, Instant};

use revcheck_generators::shrink::term_candidates;
use revcheck_semantics::Term;
use rustc_hash::FxHashSet;

use super::bench::{Bench, Live, Patience, Stop};
use super::model::{Model, Program};
use super::subject::Got;
use super::trial::{Sighting, Symptom, Trial};

/// The search for one symptom, with the time that it may take.
pub(super) struct Hunt<'a, 'b> {
    pub(super) bench: &'a mut Bench<'b>,
    pub(super) model: &'a Model,
    pub(super) symptom: Symptom,
    pub(super) until: Instant,
}

impl Hunt<'_, '_> {
    /// Whether there is time to start on `trial`.
    pub(super) fn affords(&self, trial: &Trial) -> bool {
        let estimate: Duration =
            trial.earlier.iter().chain([&trial.program]).map(|p| p.estimate).sum();
        Instant::now() + estimate < self.until
    }

    /// Runs `trial` in a fresh process: the failure that we are after if it shows, and the number
    /// of runs made.
    pub(super) fn attempt(
        &mut self,
        trial: &Trial,
        patience: Patience,
    ) -> Result<(Option<Sighting>, u32), Stop> {
        let until = self.until;
        let to_exit = self.symptom == Symptom::Crash;
        let attempt = trial.attempt(self.bench, patience, to_exit, &|| Instant::now() < until)?;
        let ours = |seen: &Sighting| attempt.runs > 0 && seen.symptom() == self.symptom;
        Ok((attempt.failure.filter(ours), attempt.runs))
    }

    pub(super) fn fails(&mut self, trial: &Trial) -> Result<bool, Stop> {
        Ok(self.attempt(trial, Patience::Short)?.0.is_some())
    }

    /// Drops earlier programs, in ever smaller chunks. Each success is pushed on `chain`.
    pub(super) fn shrink_history(&mut self, chain: &mut Vec<Trial>) -> Result<(), Stop> {
        let Some(mut best) = chain.last().cloned() else { return Ok(()) };
        let mut chunk = best.earlier.len();
        while chunk > 0 {
            let mut at = 0;
            while at < best.earlier.len() {
                let mut trial = best.clone();
                trial.earlier.drain(at..best.earlier.len().min(at + chunk));
                if !self.affords(&trial) {
                    return Ok(());
                } else if self.fails(&trial)? {
                    chain.push(trial.clone());
                    best = trial;
                } else {
                    at += chunk;
                }
            }
            chunk /= 2;
        }
        Ok(())
    }

    /// Shrinks the program and then each earlier one, with a fresh process for every candidate.
    /// Says whether it got to the end.
    pub(super) fn shrink_programs(&mut self, chain: &mut Vec<Trial>) -> Result<bool, Stop> {
        let count = chain.last().map_or(0, |trial| trial.earlier.len());
        for place in std::iter::once(None).chain((0..count).map(Some)) {
            if !self.shrink_one(chain, place, &mut Self::fails)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shrinks the program in one process for as long as that lives, which saves most of the time
    /// if it starts slowly. One run can disturb the next, so what it adds is only a guess.
    pub(super) fn shrink_roughly(&mut self, chain: &mut Vec<Trial>) -> Result<bool, Stop> {
        let mut kept: Option<Live> = None;
        self.shrink_one(chain, None, &mut |hunt, trial| {
            let mut live = kept.take().map_or_else(|| hunt.bench.start(), Ok)?;
            let mut got = None;
            for _ in 0..trial.runs {
                got = hunt.bench.run(&mut live, &trial.program, Patience::Short)?;
                if got.is_some() || !hunt.affords(trial) {
                    break;
                }
            }
            if matches!(got, None | Some(Got::Answer(_))) {
                kept = Some(live);
            }
            Ok(got.is_some_and(|got| Symptom::of(&got, &trial.program.right) == hunt.symptom))
        })
    }

    /// Shrinks the earlier program at `place`, or the program itself, until no candidate `fails`.
    fn shrink_one(
        &mut self,
        chain: &mut Vec<Trial>,
        place: Option<usize>,
        fails: &mut dyn FnMut(&mut Self, &Trial) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        fn at(trial: &mut Trial, place: Option<usize>) -> &mut Program {
            place.map_or(&mut trial.program, |index| &mut trial.earlier[index])
        }
        let mut tried = FxHashSet::<Term>::default();
        // Candidates that were no use mostly stay so: go on from the last success, then wrap.
        let mut resume = 0;
        while let Some(mut best) = chain.last().cloned() {
            let current = at(&mut best, place).clone();
            let length = chain.len();
            for (index, term) in term_candidates(&current.term).enumerate().skip(resume) {
                self.bench.clock.check()?;
                if !self.affords(&best) {
                    return Ok(false);
                }
                if !tried.insert(term.clone()) {
                    continue;
                }
                let Some(candidate) = self.model.smaller(term, &current) else { continue };
                let mut trial = best.clone();
                *at(&mut trial, place) = candidate;
                if fails(self, &trial)? {
                    chain.push(trial);
                    resume = index;
                    break;
                }
            }
            if chain.len() == length && std::mem::take(&mut resume) == 0 {
                break;
            }
        }
        Ok(true)
    }
}

/// Cuts `chain` back to a late trial that passes `check`, in steps that double. The first trial
/// stays even if it does not pass.
pub(super) fn settle<T>(
    chain: &mut Vec<Trial>,
    mut check: impl FnMut(&Trial) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    let mut step = 1;
    while let Some(trial) = chain.last() {
        let found = check(trial)?;
        if found.is_some() || chain.len() == 1 {
            return Ok(found);
        }
        chain.truncate(chain.len().saturating_sub(step).max(1));
        step *= 2;
    }
    Ok(None)
}
