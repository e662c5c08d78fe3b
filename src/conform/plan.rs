//! Which programs a run sends, and in what order.
//!
//! The plan is pure: a seed, a row and an index give one [`Task`], and no clock is involved. So two
//! runs with one seed send the same programs as far as both get. The rows take turns, starting with
//! one program each, so that even a short run tries every declared feature.

use revcheck_generators::Choices;
use revcheck_generators::conformance::{self, Feature, Features, Ladder, Stress, Tier};
use revcheck_semantics::{Conflict, Term};

use super::model::{Model, Program};
use super::table::Row;

/// How many programs are drawn in search of one that suits its row.
const DRAWS: usize = 200;
/// The lengths of the random statements that follow a first operation, a batch for each.
const TAILS: [usize; 5] = [0, 2, 4, 6, 10];
/// The rungs of a ladder that is drawn at random.
const RUNGS: usize = 3;

/// One thing to try.
pub(super) enum Task {
    /// A small random program.
    Random(Program),
    /// A program that has to be the first of its process.
    First(Program),
    /// Programs that have passed before, to age a process.
    Again,
    /// One size of a large program. The number of its `ladder` is unique within the row.
    Rung { ladder: usize, stress: Stress, unit: &'static str, size: u32, term: Term },
}

pub(super) struct Plan<'m> {
    model: &'m Model,
    seed: u64,
    /// The ladders of fixed shape.
    ladders: Vec<Ladder>,
    /// How many random programs the required tasks are spread over.
    span: u64,
}

impl<'m> Plan<'m> {
    /// `cases` is the length of the run, if that is known. It only decides when the large programs
    /// have their turns.
    pub(super) fn new(model: &'m Model, seed: u64, cases: Option<u64>) -> Self {
        let span = cases.unwrap_or(u64::MAX).clamp(400, 2500) * 2 / 5;
        Plan { model, seed, ladders: conformance::ladders(model.features), span }
    }

    /// How many of its first tasks a row must have run to count as run in full.
    pub(super) fn required(&self, row: Row) -> usize {
        match row {
            Row::FirstOperation => {
                conformance::openings(self.model.features, 0, &mut self.choices(row, 0)).len()
            }
            Row::Stress(Stress::Overlap) => RUNGS,
            Row::Stress(stress) => self.rungs(stress).count(),
            _ => 1,
        }
    }

    /// About how many random programs come between two turns of `row`.
    pub(super) fn period(&self, row: Row) -> u64 {
        let weight = |row: Row| match row {
            Row::Functions | Row::Locations => 1,
            Row::Feature(_) => 3,
            Row::ForkJoin => 9,
            Row::Mixed => 15,
            _ => 0,
        };
        let declared = Row::all().filter(|row| row.is_declared(self.model.features));
        match row {
            Row::LongLived => 16,
            Row::Stress(Stress::Overlap) => 40,
            Row::FirstOperation => (self.span / (2 * self.required(row) as u64)).max(6),
            Row::Stress(_) => self.span / self.required(row).max(1) as u64,
            _ => declared.map(weight).sum::<u64>() / weight(row),
        }
        .max(1)
    }

    /// The task at `index` in `row`. `None` if the row has ended.
    pub(super) fn task(&self, row: Row, index: usize) -> Option<Task> {
        let (features, required) = (self.model.features, || self.required(row));
        let rung = |ladder: &Ladder, number, height: usize| {
            let (size, term) = ladder.rungs().get(height)?.clone();
            Some(Task::Rung {
                ladder: number,
                stress: ladder.stress(),
                unit: ladder.unit(),
                size,
                term,
            })
        };
        match row {
            Row::LongLived => Some(Task::Again),
            Row::FirstOperation => {
                let (tail, first) = (*TAILS.get(index / required())?, index % required());
                let mut choices = self.choices(row, index);
                let mut draw =
                    || conformance::openings(features, tail, &mut choices).swap_remove(first);
                (0..DRAWS).find_map(|_| self.model.small(draw())).map(Task::First)
            }
            Row::Stress(Stress::Overlap) => {
                let ladder = conformance::busy(features, &mut self.choices(row, index / RUNGS));
                rung(&ladder, index / RUNGS, index % RUNGS)
            }
            Row::Stress(stress) => match self.rungs(stress).nth(index) {
                Some((number, height)) => rung(&self.ladders[number], number, height),
                None if stress == Stress::Loop => {
                    let (number, height) =
                        ((index - required()) / RUNGS, (index - required()) % RUNGS);
                    let ladder = conformance::random_loop(features, &mut self.choices(row, number));
                    rung(&ladder, self.ladders.len() + number, height)
                }
                None => None,
            },
            _ => self.random(row, index).map(Task::Random),
        }
    }

    /// Each row and index has a stream of choices of its own.
    fn choices(&self, row: Row, index: usize) -> Choices {
        Choices::seeded(self.seed, (row.number() as u64) << 48 | index as u64)
    }

    /// The ladder and the height of each fixed rung: the lowest of every ladder, then the next.
    fn rungs(&self, stress: Stress) -> impl Iterator<Item = (usize, usize)> {
        let tallest = self.ladders.iter().map(|ladder| ladder.rungs().len()).max().unwrap_or(0);
        (0..tallest).flat_map(move |height| {
            let ladders = self.ladders.iter().enumerate();
            let fitting =
                ladders.filter(move |(_, it)| it.stress() == stress && height < it.rungs().len());
            fitting.map(move |(number, _)| (number, height))
        })
    }

    fn random(&self, row: Row, index: usize) -> Option<Program> {
        let mut choices = self.choices(row, index);
        // Sizes rise and start over: the first failures are small, yet ten programs span all sizes.
        let statements = 1 + index % 48 * 5 % 48 / 2;
        // A library refuses a second `join-result` in code of its own, which mixtures seldom reach.
        let rejoins = row == Row::Feature(Feature::JoinResult)
            && index % 4 == 3
            && self.model.features.contains(Feature::DoubleJoin);
        (0..).find_map(|draw| {
            let tier = match row {
                _ if rejoins => Tier::Revisions(
                    Features::NONE.with(Feature::JoinResult).with(Feature::DoubleJoin),
                ),
                Row::Functions => Tier::Functions,
                Row::Locations => Tier::Locations,
                Row::ForkJoin => Tier::Revisions(Features::NONE),
                Row::Feature(feature) => Tier::Revisions(Features::NONE.with(feature)),
                _ => Tier::Revisions(mixture(self.model.features, &mut choices)),
            };
            // Under a semantics of the user's own there may be no program that suits.
            if draw == 2 * DRAWS {
                return Some(None);
            }
            let term = conformance::program(tier, statements + draw % 16 / 2, &mut choices);
            let suits = |program: &Program| match row {
                // A merge function has been tried only if the value depends on it, and on when
                // there is a conflict. Few programs do, so the first ones are picked for that.
                Row::Feature(it) if it.isolation().is_some() && index < 16 && draw < DRAWS => {
                    let other = [None, Some(Conflict::Always), None, Some(Conflict::Changed)];
                    program.merges() && self.model.depends_on_conflicts(program, other[index % 4])
                }
                Row::Feature(feature) => {
                    program.features.contains(feature)
                        && (!rejoins || program.features.contains(Feature::DoubleJoin))
                }
                Row::Functions | Row::Locations => true,
                _ => program.forks(),
            };
            self.model.small(term).filter(suits).map(Some)
        })?
    }
}

/// Some of the `declared` features, and often nearly all.
fn mixture(declared: Features, choices: &mut Choices) -> Features {
    let usual = 4 + 2 * choices.below(2);
    let odds = |feature| match feature {
        // These hide values: a second join all of them, and the others those of one revision.
        Feature::DoubleJoin => 1,
        Feature::Unjoined | Feature::Abandon => 3,
        _ => usual,
    };
    declared.iter().filter(|&feature| choices.chance(odds(feature), 6)).collect()
}
