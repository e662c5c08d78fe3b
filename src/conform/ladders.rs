//! The stages that send large programs, each size only once a smaller one has shown its cost.

use std::collections::VecDeque;
use std::time::Duration;

use revcheck_generators::conformance::{self, Ladder, Stress};

use super::area::Area;
use super::bench::Stop;
use super::model::{Ahead, Program};
use super::session::Venue;
use super::stages::{OUT_OF_TIME, Stages};
use crate::numbers::grouped;

/// A loop of at least this size runs in a process of its own, whose counters start near zero.
const YOUNG_LOOP: u32 = 4096;

/// A ladder, and the sizes and times of the rungs that have passed.
struct Climb {
    ladder: Ladder,
    /// The index of the next rung.
    next: usize,
    times: Vec<(u32, Duration)>,
}

/// What came of one size.
enum Rung {
    /// With the time that it took for its estimate.
    Passed(Program),
    Failed,
    /// The library may not be sent it.
    Unfit,
}

impl Stages<'_, '_> {
    /// Busy programs, each run many times.
    pub(super) fn races(&mut self, count: u64) -> Result<(), Stop> {
        const REPEATS: u32 = 30;
        const LONGEST: Duration = Duration::from_millis(400);
        let slice = self.slice(6);
        for index in 0..count {
            // Time too short to share goes to fewer programs, since only large ones overlap.
            let length =
                (self.left_of(&slice) / (count - index) as u32).clamp(LONGEST / 2, LONGEST);
            let share = self.lasting(length);
            let ladder = conformance::busy(self.session.model.features, &mut self.choices());
            let mut climb = Climb::new(ladder);
            while self.has_room(&slice)
                && climb.estimate().is_some_and(|(time, _)| time < 2 * LONGEST)
            {
                let Rung::Passed(program) = self.step_up(&mut climb)? else { break };
                // Larger rungs overlap more, so the smaller ones get only a little of the time.
                let reserve = if climb.estimate().is_some() {
                    self.left_of(&share) * 3 / 4
                } else {
                    Duration::ZERO
                };
                for _ in 1..REPEATS {
                    if self.left_of(&share) <= reserve
                        || self.session.test(climb.area(), &program, Venue::Shared)?.is_none()
                    {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Loops of random rounds. One whose integers grow too large is simply left.
    pub(super) fn random_loops(&mut self, count: u64) -> Result<(), Stop> {
        let slice = self.slice(10);
        for _ in 0..count {
            let ladder = conformance::random_loop(self.session.model.features, &mut self.choices());
            let mut climb = Climb::new(ladder);
            while self.has_room(&slice)
                && climb.estimate().is_some_and(|(time, _)| time < self.left_of(&slice) / 2)
            {
                if !matches!(self.step_up(&mut climb)?, Rung::Passed(_)) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Starts the semantics on the longest loops, if `most` rungs are enough to reach them.
    pub(super) fn study_ahead(&mut self, ladders: &[Ladder], most: u64) {
        if ladders.iter().map(|ladder| ladder.rungs().len() as u64).sum::<u64>() <= most {
            let tops = ladders.iter().filter_map(|ladder| ladder.rungs().last());
            let longest = tops.filter(|(size, _)| *size > YOUNG_LOOP).map(|(_, term)| term.clone());
            self.ahead = Ahead::start(&self.session.model, longest);
        }
    }

    /// Large programs: the lowest rung of every ladder, then the next of each that passed.
    pub(super) fn ladders(&mut self, ladders: Vec<Ladder>, mut most: u64) -> Result<(), Stop> {
        let mut climbs: VecDeque<_> = ladders.into_iter().map(Climb::new).collect();
        let mut outcome = Ok(());
        while let Some(mut climb) = climbs.pop_front() {
            climb.skip_ahead(self.session.utmost());
            let Some((estimate, _)) = climb.estimate() else { continue };
            let size = climb.ladder.rungs()[climb.next].0;
            let mut reason = if most == 0 { "too few cases" } else { OUT_OF_TIME };
            if outcome.is_ok() && most > 0 && estimate < self.session.utmost() {
                most -= 1;
                match self.step_up(&mut climb) {
                    Ok(Rung::Passed(_)) => {
                        climbs.push_back(climb);
                        continue;
                    }
                    Ok(Rung::Failed) => continue,
                    Ok(Rung::Unfit) => reason = "the semantics gave no value with which",
                    Err(stop) => outcome = Err(stop),
                }
            }
            if matches!(outcome, Err(Stop::Interrupted | Stop::Lost(_))) {
                reason = "stopped too early";
            }
            let undone =
                format!("{reason} to try {} {}", grouped(size.into()), climb.ladder.unit());
            self.session.row(climb.area()).undone.get_or_insert(undone);
        }
        outcome
    }

    /// Runs the next rung.
    fn step_up(&mut self, climb: &mut Climb) -> Result<Rung, Stop> {
        let (size, term) = climb.ladder.rungs()[climb.next].clone();
        let estimate = climb.estimate().map_or(Duration::ZERO, |(_, cautious)| cautious);
        let Some(mut program) = self.ahead.large(&self.session.model, term, estimate) else {
            self.session.bench.clock.check()?;
            return Ok(Rung::Unfit);
        };
        let young = climb.ladder.stress() == Stress::Loop && size >= YOUNG_LOOP;
        self.session.programs += 1;
        let Some(time) = self.session.test(
            climb.area(),
            &program,
            if young { Venue::Young } else { Venue::Shared },
        )?
        else {
            return Ok(Rung::Failed);
        };
        self.session.row(climb.area()).reach(climb.ladder.unit(), size);
        climb.times.push((size, time));
        climb.next += 1;
        program.estimate = time;
        Ok(Rung::Passed(program))
    }
}

impl Climb {
    fn new(ladder: Ladder) -> Climb {
        Climb { ladder, next: 0, times: Vec::new() }
    }

    /// Passes over a long loop if there is time for the longer one, which crosses the same powers.
    fn skip_ahead(&mut self, left: Duration) {
        if self.ladder.stress() == Stress::Loop
            && self.times.last().is_some_and(|&(size, _)| size >= YOUNG_LOOP)
        {
            self.next += 1;
            if self.estimate().is_none_or(|(time, _)| time >= left) {
                self.next -= 1;
            }
        }
    }

    fn area(&self) -> Area {
        Area::Stress(self.ladder.stress())
    }

    /// The time that the next rung will take if time is linear in size, and if it keeps growing
    /// as it has, up to the square. `None` at the top.
    fn estimate(&self) -> Option<(Duration, Duration)> {
        let next = f64::from(self.ladder.rungs().get(self.next)?.0);
        let Some((&(size, time), lower)) = self.times.split_last() else {
            return Some(Default::default());
        };
        let power = lower.last().map_or(1.0, |&(smaller, shorter)| {
            let growth = time.as_secs_f64() / shorter.as_secs_f64().max(1e-6);
            growth.max(1.0).log(f64::from(size) / f64::from(smaller)).clamp(1.0, 2.0)
        });
        let ratio = next / f64::from(size);
        Some((time.mul_f64(ratio), time.mul_f64(ratio.powf(power))))
    }
}
