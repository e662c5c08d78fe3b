//! The one search for a small failure, which serves programs, states and histories alike.
//!
//! The thing being shrunk, a [`Shrinkable`], proposes changes to itself, and a [`Judge`] says which
//! of them still fail. The search takes simpler failures for as long as there are any. At a local
//! minimum it tries failures of about the same size, one of which may lead further down.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Sideways moves are tried on minima of up to this size.
const PLATEAU_SIZE: usize = 48;
/// How many failures at about the size of a minimum are tried as a way further down.
const PLATEAU_WIDTH: usize = 60;
/// How much a sideways move may add to the size.
const CLIMB: usize = 4;

/// Something that [`descend`] and [`minimise`] can make smaller.
///
/// One value is *simpler* than another if it has a lower size, or the same size and a lower oddity.
pub trait Shrinkable: Clone + Eq + Hash {
    /// How many groups of edits there are. Pass 0 should hold the boldest.
    const PASSES: usize;

    /// The measure that shrinking lowers first, such as the number of nodes.
    fn size(&self) -> usize;

    /// How unusual the parts are, such as large numbers. It breaks ties of size.
    fn oddity(&self) -> u128;

    /// How many places there are to edit.
    fn places(&self) -> usize;

    /// The whole, after each edit that `pass` proposes at `place`, the boldest first. The search
    /// ignores those that are no simpler.
    fn edited(&self, pass: usize, place: usize) -> Vec<Self>;

    /// The whole, after each change at `place` that may lead out of a local minimum. They need not
    /// be simpler.
    fn sideways(&self, _place: usize) -> Vec<Self> {
        Vec::new()
    }

    /// Forms of the same thing that are easier to read, the best first.
    fn tidied(&self) -> Vec<Self> {
        Vec::new()
    }
}

/// What a [`Judge`] says of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// It shows the failure.
    Fails,
    /// It does not show the failure, or is not a valid case.
    Passes,
    /// It was not judged, and the search must stop.
    OutOfBudget,
}

/// Decides which candidates fail. A closure from `&T` to a [`Judgement`] is one.
pub trait Judge<T> {
    /// Judges `candidate`. One search never asks again once the answer was that it fails or passes.
    fn judge(&mut self, candidate: &T) -> Judgement;

    /// Candidates that no edit of `best` need lead to. Those simpler than `best` are tried whenever
    /// the edits get no further.
    fn suggestions(&self, _best: &T) -> Vec<T> {
        Vec::new()
    }

    /// Tells the judge that the search has moved to `candidate`, which was judged to fail.
    fn adopt(&mut self, _candidate: &T) {}
}

impl<T, F: FnMut(&T) -> Judgement> Judge<T> for F {
    fn judge(&mut self, candidate: &T) -> Judgement {
        self(candidate)
    }
}

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk<T> {
    /// The last failure that the search moved to.
    pub best: T,
    /// Whether no single edit makes `best` simpler. If not, the budget ran out first.
    pub finished: bool,
}

impl<T> Shrunk<T> {
    /// The same result, with `best` in another form.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Shrunk<U> {
        Shrunk { best: convert(self.best), finished: self.finished }
    }
}

/// Takes simpler failures until there is none, and then tidies the result. `failing` is taken to
/// fail. This is the search for a judge that is slow.
pub fn descend<T: Shrinkable>(failing: T, judge: &mut impl Judge<T>) -> Shrunk<T> {
    let mut search = Search::new(failing, judge);
    let finished = search.descend();
    search.tidy();
    Shrunk { best: search.best, finished }
}

/// Like [`descend`], but also looks for a way out of each local minimum, which can take thousands
/// of judgements.
pub fn minimise<T: Shrinkable>(failing: T, judge: &mut impl Judge<T>) -> Shrunk<T> {
    let mut search = Search::new(failing, judge);
    let finished = search.minimise();
    search.tidy();
    Shrunk { best: search.best, finished }
}

fn is_simpler<T: Shrinkable>(new: &T, old: &T) -> bool {
    new.size().cmp(&old.size()).then_with(|| new.oddity().cmp(&old.oddity())).is_lt()
}

fn simpler_at<T: Shrinkable>(whole: &T, pass: usize, place: usize) -> Vec<T> {
    let mut candidates = whole.edited(pass, place);
    candidates.retain(|new| is_simpler(new, whole));
    candidates
}

/// Everything one edit simpler than `whole`, made as it is asked for.
pub fn simpler<T: Shrinkable>(whole: T) -> impl Iterator<Item = T> {
    let places = whole.places();
    let sites = (0..T::PASSES).flat_map(move |pass| (0..places).map(move |place| (pass, place)));
    sites.flat_map(move |(pass, place)| simpler_at(&whole, pass, place))
}

pub struct Search<'j, T, J> {
    best: T,
    judge: &'j mut J,
    /// Whether each candidate judged so far fails.
    known: FxHashMap<T, bool>,
}

/// The budget is spent.
struct Spent;

impl<'j, T: Shrinkable, J: Judge<T>> Search<'j, T, J> {
    pub fn new(failing: T, judge: &'j mut J) -> Self {
        Self { known: [(failing.clone(), true)].into_iter().collect(), best: failing, judge }
    }

    pub fn judge(&mut self) -> &mut J {
        self.judge
    }

    pub fn finish(self) -> T {
        self.best
    }

    /// Goes down to a local minimum. Says whether the budget allowed that.
    pub fn descend(&mut self) -> bool {
        self.run_passes().is_ok()
    }

    /// Goes as far down as the budget allows. Says whether it stopped at a local minimum.
    pub fn minimise(&mut self) -> bool {
        while self.descend() {
            if !matches!(self.cross_plateau(), Ok(true)) {
                return true;
            }
        }
        false
    }

    /// Takes the most readable form that the failure survives.
    pub fn tidy(&mut self) {
        if let Ok(Some(tidy)) = self.first_failing(self.best.tidied()) {
            self.adopt(tidy);
        }
    }

    fn fails(&mut self, candidate: &T) -> Result<bool, Spent> {
        if let Some(&fails) = self.known.get(candidate) {
            return Ok(fails);
        }
        let fails = match self.judge.judge(candidate) {
            Judgement::OutOfBudget => return Err(Spent),
            judgement => judgement == Judgement::Fails,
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
        while pass <= T::PASSES {
            let moved = if pass < T::PASSES { self.run_pass(pass) } else { self.take_suggestion() };
            pass = if moved? { 0 } else { pass + 1 };
        }
        Ok(())
    }

    fn run_pass(&mut self, pass: usize) -> Result<bool, Spent> {
        let (mut place, mut moved) = (0, false);
        while place < self.best.places() {
            match self.first_failing(simpler_at(&self.best, pass, place))? {
                Some(simpler) => {
                    self.adopt(simpler);
                    moved = true;
                }
                None => place += 1,
            }
        }
        Ok(moved)
    }

    fn take_suggestion(&mut self) -> Result<bool, Spent> {
        let mut suggestions = self.judge.suggestions(&self.best);
        suggestions.retain(|new| is_simpler(new, &self.best));
        Ok(self.first_failing(suggestions)?.map(|simpler| self.adopt(simpler)).is_some())
    }

    /// Walks among failures near the best, nearest first, until one is a step from a smaller one.
    fn cross_plateau(&mut self) -> Result<bool, Spent> {
        let size = self.best.size();
        if size > PLATEAU_SIZE {
            return Ok(false);
        }
        let (mut frontier, mut met) =
            (VecDeque::from([self.best.clone()]), vec![self.best.clone()]);
        while let Some(from) = frontier.pop_front() {
            for near in (0..from.places()).flat_map(|place| from.sideways(place)) {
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
