//! The search for a small failure: downhill while it can, and sideways when it cannot.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::edits::{Edit, PASSES};
use super::sideways::SIDEWAYS;

/// The nodes, and then how unusual they are.
pub(crate) type Complexity = (usize, u128);

/// Sideways moves are tried on minima of up to this many nodes.
const PLATEAU_SIZE: usize = 48;
/// How many failures at about the size of a minimum are tried as a way further down.
const PLATEAU_WIDTH: usize = 60;
/// How many nodes a sideways move may add.
const CLIMB: usize = 4;

/// A program or a state.
pub(crate) trait Shrinkable: Clone + Eq + Hash {
    /// The number of nodes.
    fn size(&self) -> usize;

    fn complexity(&self) -> Complexity;

    /// How many places there are to edit.
    fn places(&self) -> usize;

    /// The whole, after each change that `edits` propose at one place.
    fn edited(&self, place: usize, edits: &[Edit]) -> Vec<Self>;

    /// The same with better names, the best first.
    fn tidied(&self) -> Vec<Self>;
}

fn simpler_at<T: Shrinkable>(whole: &T, place: usize, edits: &[Edit]) -> Vec<T> {
    let mut candidates = whole.edited(place, edits);
    let size = whole.size();
    candidates.retain(|new| {
        new.size() < size || (new.size() == size && new.complexity() < whole.complexity())
    });
    candidates
}

/// Everything one edit simpler than `whole`, made as it is asked for.
pub(crate) fn simpler<T: Shrinkable>(whole: T) -> impl Iterator<Item = T> {
    let places = whole.places();
    let sites = PASSES.into_iter().flat_map(move |pass| (0..places).map(move |at| (at, pass)));
    sites.flat_map(move |(place, pass)| simpler_at(&whole, place, pass))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Fails,
    Passes,
    OutOfBudget,
}

pub(super) trait Judge<T> {
    fn judge(&mut self, candidate: &T) -> Verdict;

    /// Candidates that the judge came across on its way, which no edit need lead to.
    fn suggestions(&self) -> Vec<T> {
        Vec::new()
    }

    /// The search has moved to `candidate`, which was judged to fail.
    fn adopt(&mut self, _candidate: &T) {}
}

pub(super) struct Search<'j, T, J> {
    best: T,
    judge: &'j mut J,
    /// Whether each candidate judged so far fails.
    known: FxHashMap<T, bool>,
}

/// The budget is spent.
struct Spent;

impl<'j, T: Shrinkable, J: Judge<T>> Search<'j, T, J> {
    pub(super) fn new(failing: T, judge: &'j mut J) -> Self {
        Self { known: [(failing.clone(), true)].into_iter().collect(), best: failing, judge }
    }

    pub(super) fn judge(&mut self) -> &mut J {
        self.judge
    }

    pub(super) fn finish(self) -> T {
        self.best
    }

    /// Goes down to a local minimum, or as far as the budget allows.
    pub(super) fn descend(&mut self) {
        let (Ok(()) | Err(Spent)) = self.run_passes();
    }

    /// Goes as far down as the budget allows.
    pub(super) fn minimise(&mut self) {
        while self.run_passes().is_ok() && matches!(self.cross_plateau(), Ok(true)) {}
    }

    /// Takes the best names that the failure survives.
    pub(super) fn tidy(&mut self) {
        if let Ok(Some(tidy)) = self.first_failing(self.best.tidied()) {
            self.adopt(tidy);
        }
    }

    fn fails(&mut self, candidate: &T) -> Result<bool, Spent> {
        if let Some(&fails) = self.known.get(candidate) {
            return Ok(fails);
        }
        let fails = match self.judge.judge(candidate) {
            Verdict::OutOfBudget => return Err(Spent),
            verdict => verdict == Verdict::Fails,
        };
        self.known.insert(candidate.clone(), fails);
        Ok(fails)
    }

    fn first_failing(&mut self, all: impl IntoIterator<Item = T>) -> Result<Option<T>, Spent> {
        for candidate in all {
            if self.fails(&candidate)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    fn adopt(&mut self, failing: T) {
        self.judge.adopt(&failing);
        self.best = failing;
    }

    /// Runs the passes until none gets anywhere. After one that does, the bolder ones go again.
    fn run_passes(&mut self) -> Result<(), Spent> {
        let mut pass = 0;
        while let Some(edits) = PASSES.get(pass) {
            let (mut place, mut moved) = (0, false);
            while place < self.best.places() {
                match self.first_failing(simpler_at(&self.best, place, edits))? {
                    Some(simpler) => {
                        self.adopt(simpler);
                        moved = true;
                    }
                    None => place += 1,
                }
            }
            pass = if moved { 0 } else { pass + 1 };
        }
        Ok(())
    }

    /// Walks among failures near the best, nearest first, until one is a step from a smaller one.
    fn cross_plateau(&mut self) -> Result<bool, Spent> {
        let size = self.best.size();
        let suggestions = self.judge.suggestions().into_iter().filter(|new| new.size() < size);
        if let Some(smaller) = self.first_failing(suggestions)? {
            self.adopt(smaller);
            return Ok(true);
        }
        if size > PLATEAU_SIZE {
            return Ok(false);
        }
        let (mut frontier, mut met) =
            (VecDeque::from([self.best.clone()]), vec![self.best.clone()]);
        while let Some(from) = frontier.pop_front() {
            for near in (0..from.places()).flat_map(|place| from.edited(place, SIDEWAYS)) {
                if near.size() > size + CLIMB || met.contains(&near) || !self.fails(&near)? {
                    continue;
                }
                let below = [near.clone()].into_iter().chain(simpler(near.clone()));
                if let Some(smaller) = self.first_failing(below.filter(|new| new.size() < size))? {
                    self.adopt(smaller);
                    return Ok(true);
                }
                if met.len() == PLATEAU_WIDTH {
                    return Ok(false);
                }
                met.push(near.clone());
                frontier.push_back(near);
            }
        }
        Ok(false)
    }
}
