//! From a failure seen once to a finding: what it takes to see it again, shrunk and measured.

use std::time::{Duration, Instant};

use super::bench::{Patience, Stop};
use super::finding::{Finding, Rate};
use super::model::Program;
use super::shrink::{Hunt, settle};
use super::subject::Got;
use super::trial::{Sighting, Symptom, Trial};

/// How many runs a failure gets to show again before it counts as seen only once.
const MOST_RUNS: u32 = 400;
/// The runs over which a failure that comes and goes is measured.
const MEASURED_RUNS: u32 = 40;
/// A program that takes longer is not run more often than it must be.
const CHEAP: Duration = Duration::from_millis(200);

/// A process that takes longer to start is started as seldom as can be.
const SLOW_START: Duration = Duration::from_millis(25);

impl Hunt<'_, '_> {
    /// Improves `finding` for as long as there is time. It gives up early, once `known` has
    /// recognised the finding, to leave the time for new faults.
    pub(super) fn diagnose(
        &mut self,
        finding: &mut Finding,
        known: &dyn Fn(&Finding) -> bool,
    ) -> Result<(), Stop> {
        if let Some(control) = self.control(&finding.trial.program)
            && self.fails(&control)?
        {
            return Ok(());
        }
        let Some(trial) = self.reproduce(finding)? else { return Ok(()) };
        let mut chain = vec![trial];
        self.shrink_history(&mut chain)?;
        let mut done = false;
        if chain.last().is_some_and(|trial| trial.earlier.is_empty()) {
            let ended = self.shrink_roughly(&mut chain)?;
            let guessed = chain.len();
            if let Some((trial, seen)) =
                settle(&mut chain, |trial| self.recheck(trial, Patience::Short))?
            {
                let mut rough = finding.clone();
                rough.update(&trial, seen);
                rough.minimal = ended && chain.len() == guessed;
                // A hang seen only with short patience is no finding yet.
                let recognised = known(&rough);
                if recognised || self.symptom != Symptom::Hang {
                    *finding = rough;
                }
                if recognised {
                    return Ok(());
                }
                // Trying every candidate again would cost a slow starter most of its time.
                done = ended
                    && chain.len() == guessed
                    && self.bench.startup > SLOW_START
                    && self.when_warm(&trial.program, false)? == Some(true);
            }
        }
        let ended = done || self.shrink_programs(&mut chain)?;
        self.shrink_history(&mut chain)?;

        if chain.len() == 1 && finding.confirmed && finding.trial.program.estimate > CHEAP {
            return Ok(());
        }
        let length = chain.len();
        self.rename(&mut chain);
        if let Some((trial, seen)) =
            settle(&mut chain, |trial| self.recheck(trial, Patience::Full))?
        {
            finding.update(&trial, seen);
            finding.confirmed = true;
            finding.minimal = ended && chain.len() >= length;
            if trial.program.estimate <= CHEAP {
                self.measure(finding)?;
                finding.only_first = self.needs_to_be_first(finding)?;
            }
        }
        Ok(())
    }

    /// Finds the least that shows the failure in a fresh process: the program alone, the program
    /// after the same history, or the program over and over.
    fn reproduce(&mut self, finding: &mut Finding) -> Result<Option<Trial>, Stop> {
        let original = finding.trial.clone();
        let cheap = original.program.estimate <= CHEAP;
        if original.program.estimate > self.bench.clock.left() {
            return Ok(None);
        }
        let patience = if cheap { Patience::Short } else { Patience::Full };
        let alone = Trial::alone(&original.program, 1);
        let repeated = Trial::alone(&original.program, MOST_RUNS);
        // A process that dies just after an answer seems to die of the next program.
        if let Some(previous) =
            original.earlier.last().filter(|_| self.symptom == Symptom::Crash && cheap)
            && !self.fails(&alone)?
        {
            let trial = Trial::alone(previous, 1);
            if let (Some(seen), _) = self.attempt(&trial, Patience::Short)? {
                finding.update(&trial, seen);
                finding.confirmed = true;
                return Ok(Some(trial));
            }
        }
        // A race can fail after any history, so a history is blamed only if it fails every time.
        let trials = [
            (&alone, 3),
            (&original, 3),
            (&repeated, 1),
            (&Trial { runs: 8, ..original.clone() }, 1),
        ];
        for (index, (trial, times)) in trials.into_iter().enumerate() {
            if index % 2 == 1 && trial.earlier.is_empty() {
                continue;
            }
            // Half of the time is kept for shrinking.
            let until = self.until;
            self.until = Instant::now() + until.saturating_duration_since(Instant::now()) / 2;
            let outcome = self.repeat(trial, if cheap { times } else { 1 }, patience);
            self.until = until;
            let (seen, rate) = outcome?;
            let always = rate.failed == rate.runs && (rate.runs > 1 || !cheap);
            if let Some(seen) = seen.filter(|_| always || index != 1) {
                let trial = Trial { runs: rate.runs_to_fail(3).min(60), ..trial.clone() };
                if self.symptom != Symptom::Hang || patience == Patience::Full {
                    finding.update(&trial, seen);
                    finding.confirmed = true;
                }
                finding.rate = Some(rate);
                return Ok(Some(trial));
            }
            if Instant::now() >= self.until && index > 0 {
                break;
            }
        }
        Ok(None)
    }

    /// Attempts `trial` up to `times` times, stopping at the first that shows nothing.
    fn repeat(
        &mut self,
        trial: &Trial,
        times: u32,
        patience: Patience,
    ) -> Result<(Option<Sighting>, Rate), Stop> {
        let (mut last, mut rate) = (None, Rate { failed: 0, runs: 0 });
        for _ in 0..times {
            let (seen, runs) = self.attempt(trial, patience)?;
            rate.runs += runs.max(1);
            rate.failed += u32::from(seen.is_some());
            let more = seen.is_some() && (rate.runs < 2 || self.affords(trial));
            last = seen.or(last);
            if !more {
                break;
            }
        }
        Ok((last, rate))
    }

    /// Runs a shrunk trial again, with a second of its own if the time for shrinking is up.
    fn recheck(
        &mut self,
        trial: &Trial,
        patience: Patience,
    ) -> Result<Option<(Trial, Sighting)>, Stop> {
        let until = self.until;
        self.until = until.max(Instant::now() + Duration::from_secs(1));
        let attempt = self.attempt(trial, patience);
        self.until = until;
        Ok(attempt?.0.map(|seen| (trial.clone(), seen)))
    }

    /// Counts how often the finding fails, and from that how many runs a replay needs.
    fn measure(&mut self, finding: &mut Finding) -> Result<(), Stop> {
        self.until = Instant::now() + Duration::from_secs(1);
        let mut rate = Rate { failed: 0, runs: 0 };
        let flaky = |rate: &Rate| finding.trial.runs > 1 || rate.failed < rate.runs;
        while rate.runs < if flaky(&rate) { MEASURED_RUNS } else { 5 } || rate.failed == 0 {
            let trial = Trial { runs: MEASURED_RUNS, ..finding.trial.clone() };
            let (seen, runs) = self.attempt(&trial, Patience::Short)?;
            rate.failed += u32::from(seen.is_some());
            rate.runs += runs.max(1);
            if !self.affords(&trial) {
                break;
            }
        }
        if rate.failed == 0 {
            // The run that confirmed it is the one failure that we know of.
            rate = Rate { failed: 1, runs: rate.runs + 1 };
        }
        finding.trial.runs = if flaky(&rate) { rate.runs_to_fail(10).max(20) } else { 1 };
        finding.rate = Some(rate);
        Ok(())
    }

    /// Whether `program` fails in a process that has run another, if one survives that.
    fn when_warm(&mut self, program: &Program, to_exit: bool) -> Result<Option<bool>, Stop> {
        let Some(warm_up) = self.model.warm_up() else { return Ok(None) };
        let mut live = self.bench.start()?;
        // Being first itself, it may well get a wrong answer.
        if !matches!(
            self.bench.run(&mut live, &warm_up, Patience::Short)?,
            None | Some(Got::Answer(_))
        ) {
            return Ok(None);
        }
        let failed = self.bench.run(&mut live, program, Patience::Short)?.is_some();
        Ok(Some(failed || (to_exit && self.bench.close(&mut live)?.is_some())))
    }

    /// Whether the program passes once the process has run another.
    fn needs_to_be_first(&mut self, finding: &Finding) -> Result<bool, Stop> {
        if !finding.trial.earlier.is_empty() || finding.is_flaky() {
            return Ok(false);
        }
        for _ in 0..2 {
            if self.when_warm(&finding.trial.program, self.symptom == Symptom::Crash)?
                != Some(false)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
