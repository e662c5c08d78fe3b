//! What a run tests, in what order, and how the programs and the time are shared out.
//!
//! Each stage gets a share of the time that is left, so a library that is slow or broken in one
//! way is still tested in the others.

use std::time::{Duration, Instant};

use revcheck_generators::Choices;
use revcheck_generators::conformance::{self, Feature, Features, Tier};

use super::area::Area;
use super::bench::Stop;
use super::model::{Ahead, Program};
use super::session::{Session, Venue};

/// The programs of the first pass through the stages. A longer run repeats the random ones.
const ROUND: u64 = 2500;
/// Programs that passed before are no longer rerun once this many of them have failed.
const RELAPSES: u64 = 12;
/// How many programs are drawn in search of one that suits.
const DRAWS: usize = 24;
/// What a run with the default limits keeps for the process that the long loops have aged.
const AFTER_LADDERS: Duration = Duration::from_secs(3);
pub(super) const OUT_OF_TIME: &str = "no time was left";

pub(super) struct Stages<'a, 'b> {
    pub(super) session: &'a mut Session<'b>,
    seed: u64,
    /// The most programs to run.
    cases: Option<u64>,
    /// How many streams of choices have been used.
    streams: u64,
    /// Small programs that have passed.
    passed: Vec<Program>,
    pub(super) ahead: Ahead,
}

/// A stage's share of the time.
pub(super) struct Slice {
    start: Instant,
    length: Duration,
    detours: Duration,
}

impl<'a, 'b> Stages<'a, 'b> {
    pub(super) fn new(session: &'a mut Session<'b>, seed: u64, cases: Option<u64>) -> Self {
        Stages { session, seed, cases, streams: 0, passed: Vec::new(), ahead: Ahead::default() }
    }

    pub(super) fn run(&mut self) -> Result<(), Stop> {
        let planned = self.cases.map_or(ROUND, |cases| cases.min(ROUND));
        let features = self.session.model.features;
        let ladders = conformance::ladders(features);
        let rungs = (ladders.iter().map(|ladder| ladder.rungs().len() as u64).sum::<u64>())
            .min(planned / 4);
        let races = planned.isqrt().min(planned / 20) / 3;

        let after_openings = self.session.left() / 2;
        self.openings(planned / 8)?;
        self.session.keep(after_openings);
        let random = planned.saturating_sub(self.session.programs + rungs + 6 * races);
        self.tiers(random - random / 10, &self.slice(4))?;
        self.study_ahead(&ladders, rungs);
        self.revisit(self.passed.len())?;
        self.races(races)?;
        self.ladders(ladders, rungs)?;
        self.session.keep(AFTER_LADDERS);
        self.random_loops(races)?;
        self.revisit(300)?;

        // What is left goes to new programs in the process that the long loops have aged.
        let (slice, mut before) = (self.slice(1), None);
        while self.has_room(&slice)
            && before.replace(self.session.programs) != Some(self.session.programs)
        {
            self.random(Area::LongLived, ROUND, &slice)?;
            self.tiers(ROUND, &slice)?;
            self.races(races)?;
            self.random_loops(races)?;
        }
        self.session.retire()
    }

    pub(super) fn choices(&mut self) -> Choices {
        self.streams += 1;
        Choices::seeded(self.seed, self.streams)
    }

    /// One `parts`-th of the time that is left.
    pub(super) fn slice(&self, parts: u32) -> Slice {
        self.lasting(self.session.left() / parts)
    }

    pub(super) fn lasting(&self, length: Duration) -> Slice {
        Slice { start: Instant::now(), length, detours: self.session.detours }
    }

    pub(super) fn left_of(&self, slice: &Slice) -> Duration {
        let spent = slice.start.elapsed().saturating_sub(self.session.detours - slice.detours);
        slice.length.saturating_sub(spent).min(self.session.left())
    }

    pub(super) fn has_room(&self, slice: &Slice) -> bool {
        !self.left_of(slice).is_zero()
            && self.cases.is_none_or(|cases| self.session.programs < cases)
    }

    /// Each operation as the very first of a process.
    fn openings(&mut self, most: u64) -> Result<(), Stop> {
        let (slice, area) = (self.slice(8), Area::FirstOperation);
        let mut count = 0;
        for statements in [0, 2, 4, 6, 10] {
            for term in
                conformance::openings(self.session.model.features, statements, &mut self.choices())
            {
                // The first round has every operation; the others only vary what follows.
                let overruns = statements == 0 && self.session.utmost() > self.session.left();
                if count == most || !(overruns || self.has_room(&slice)) {
                    let reason = if count == most { "too few cases" } else { OUT_OF_TIME };
                    self.session.row(area).undone = (statements == 0).then(|| reason.into());
                    return Ok(());
                }
                if let Some(program) = self.session.model.small(term) {
                    count += 1;
                    self.session.programs += 1;
                    self.session.test(area, &program, Venue::Own)?;
                }
            }
        }
        Ok(())
    }

    /// Random programs, from the simplest to those with every feature.
    fn tiers(&mut self, count: u64, slice: &Slice) -> Result<(), Stop> {
        let weight = |area: &Area| match area {
            Area::Functions => 1,
            Area::Locations => 2,
            Area::Feature(_) => 6,
            Area::ForkJoin => 18,
            Area::Mixed => 30,
            _ => 0,
        };
        let features = self.session.model.features;
        let areas: Vec<_> =
            Area::all().filter(|area| area.is_declared(features) && weight(area) > 0).collect();
        let (mut count, mut weights) = (count, areas.iter().map(weight).sum::<u32>());
        for (index, area) in areas.iter().enumerate() {
            let share = count.saturating_mul(weight(area).into()).div_ceil(weights.into());
            // Half of the time goes evenly, since a small tier may have as many faults as a large one.
            let left = self.left_of(slice) / 2;
            let length = left / (areas.len() - index) as u32 + left / weights * weight(area);
            self.random(*area, share, &self.lasting(length))?;
            (count, weights) = (count - share, weights - weight(area));
        }
        Ok(())
    }

    fn random(&mut self, area: Area, count: u64, slice: &Slice) -> Result<(), Stop> {
        for index in 0..count {
            if !self.has_room(slice) {
                break;
            }
            self.session.bench.clock.check()?;
            // Sizes rise and start over: the first failures are small, yet ten programs span all sizes.
            let statements = 1 + (index % 48 * 5 % 48) as usize / 2;
            let row = self.session.row(area);
            let enough = row.has_failed_enough();
            let careful = enough || (row.failed > 0 && index % 2 == 1);
            let Some(program) = self.draw(area, statements, careful) else { continue };
            if enough && self.session.ledger.is_doomed(&program) && index % 16 != 0 {
                self.session.row(area).skipped += 1;
                continue;
            }
            self.session.programs += 1;
            if self.session.test(area, &program, Venue::Shared)?.is_some()
                && self.passed.len() < ROUND as usize
            {
                self.passed.push(program);
            }
        }
        Ok(())
    }

    /// A program of `area`. If `careful`, it is one that avoids the known faults, if any turns up.
    fn draw(&mut self, area: Area, statements: usize, careful: bool) -> Option<Program> {
        let mut choices = self.choices();
        let declared = self.session.model.features;
        let mut last = None;
        for draw in 0..DRAWS {
            let tier = match area {
                Area::Functions => Tier::Functions,
                Area::Locations => Tier::Locations,
                Area::ForkJoin => Tier::Revisions(Features::NONE),
                Area::Feature(feature) => Tier::Revisions(Features::NONE.with(feature)),
                _ => Tier::Revisions(mixture(declared, &mut choices)),
            };
            let statements =
                if careful { choices.between(1, statements + 3) } else { statements + draw / 2 };
            let Some(program) =
                self.session.model.small(conformance::program(tier, statements, &mut choices))
            else {
                continue;
            };
            let suits = match area {
                Area::Feature(feature) => program.features.contains(feature),
                Area::Functions | Area::Locations => true,
                _ => program.forks(),
            };
            if suits && !(careful && self.session.ledger.is_doomed(&program)) {
                return Some(program);
            }
            last = suits.then_some(program).or(last);
        }
        last
    }

    /// Programs that have passed before, so that one process grows old even if most programs fail.
    fn revisit(&mut self, count: usize) -> Result<(), Stop> {
        let (slice, area) = (self.slice(12), Area::LongLived);
        let failed = self.session.row(area).failed;
        for index in (0..self.passed.len()).rev().take(count) {
            if self.left_of(&slice).is_zero() || self.session.row(area).failed >= failed + RELAPSES
            {
                break;
            }
            self.session.test(area, &self.passed[index], Venue::Shared)?;
        }
        Ok(())
    }
}

/// Some of the `declared` features, and often nearly all.
fn mixture(declared: Features, choices: &mut Choices) -> Features {
    let usual = 4 + 2 * choices.below(2);
    let odds = |feature| match feature {
        // These hide values: a second join all of them, and an unjoined revision its own.
        Feature::DoubleJoin => 1,
        Feature::Unjoined => 3,
        _ => usual,
    };
    declared.iter().filter(|&feature| choices.chance(odds(feature), 6)).collect()
}
