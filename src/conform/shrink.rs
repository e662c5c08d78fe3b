//! Makes a failing trial smaller: first its history, then its programs.

use std::time::{Duration, Instant};

use revcheck_generators::conformance::{Features, with_short_names};
use revcheck_generators::shrink::term_candidates;
use revcheck_semantics::{Expr, Name, Term};
use rustc_hash::FxHashSet;

use super::bench::{Bench, Live, Patience, Stop};
use super::model::{Model, Program};
use super::signature::Signature;
use super::subject::Got;
use super::trial::{Sighting, Symptom, Trial};

/// A longer history is more likely to add up to something than to hold a few culprits.
const LONG_HISTORY: usize = 16;

/// The search for one symptom, with the time that it may take.
pub(super) struct Hunt<'a, 'b> {
    pub(super) bench: &'a mut Bench<'b>,
    pub(super) model: &'a Model,
    pub(super) symptom: Symptom,
    pub(super) until: Instant,
    /// The known faults with this symptom, which shrinking must not slide into.
    pub(super) known: Vec<Signature>,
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

    /// The features of the known faults that `program` may meet, if there are any.
    fn known_features(&self, program: &Program) -> Option<Features> {
        let mut covering = self.known.iter().filter(|known| known.covers(program)).peekable();
        covering.peek()?;
        Some(covering.flat_map(|known| known.features.iter()).collect())
    }

    /// `program` without the features that no known fault needs, if it has such. If this passes
    /// where `program` fails, the fault is likely to be a new one.
    pub(super) fn control(&self, program: &Program) -> Option<Trial> {
        let features =
            self.known_features(program).filter(|&known| !program.features.is_subset(known))?;
        Some(Trial::alone(&self.model.flattened(program, features)?, 1))
    }

    /// Gives the variables short names, which `settle` takes back if the failure needs the old.
    pub(super) fn rename(&self, chain: &mut Vec<Trial>) {
        if let Some(mut trial) = chain.last().cloned() {
            for program in trial.earlier.iter_mut().take(LONG_HISTORY).chain([&mut trial.program]) {
                program.term = with_short_names(&program.term);
            }
            chain.push(trial);
        }
    }

    /// Shortens the history, in half of the time at most. Each success is pushed on `chain`.
    pub(super) fn shrink_history(&mut self, chain: &mut Vec<Trial>) -> Result<(), Stop> {
        let until = self.until;
        self.until = Instant::now() + until.saturating_duration_since(Instant::now()) / 2;
        let mut outcome = Ok(());
        if chain.last().is_some_and(|trial| trial.earlier.len() > LONG_HISTORY) {
            outcome = self.drop_earlier(chain, 8).and_then(|()| self.repeat_one(chain));
        }
        let outcome = outcome.and_then(|()| self.drop_earlier(chain, usize::MAX));
        self.until = until;
        outcome
    }

    /// Drops earlier programs in ever smaller chunks, down to one of `parts` parts.
    fn drop_earlier(&mut self, chain: &mut Vec<Trial>, parts: usize) -> Result<(), Stop> {
        let Some(mut best) = chain.last().cloned() else { return Ok(()) };
        let mut chunk = best.earlier.len();
        while chunk > best.earlier.len() / parts {
            let (mut at, alike) =
                (0, best.earlier.windows(2).all(|pair| pair[0].term == pair[1].term));
            while at < best.earlier.len() {
                let mut trial = best.clone();
                trial.earlier.drain(at..best.earlier.len().min(at + chunk));
                if !self.affords(&best) {
                    return Ok(());
                } else if self.fails(&trial)? {
                    chain.push(trial.clone());
                    best = trial;
                } else if alike {
                    break;
                } else {
                    at += chunk;
                }
            }
            chunk /= 2;
        }
        Ok(())
    }

    /// Tries one small program over and over in place of a long history.
    fn repeat_one(&mut self, chain: &mut Vec<Trial>) -> Result<(), Stop> {
        let Some(best) = chain.last().filter(|best| best.earlier.len() > LONG_HISTORY).cloned()
        else {
            return Ok(());
        };
        for program in self.model.small(Term::int(0)).into_iter().chain(self.model.warm_up()) {
            let trial = Trial { earlier: vec![program; best.earlier.len()], ..best.clone() };
            if self.affords(&best) && self.fails(&trial)? {
                chain.push(trial);
                break;
            }
        }
        Ok(())
    }

    /// Shrinks the program and then each earlier one, with a fresh process for every candidate.
    /// Says whether it got to the end.
    pub(super) fn shrink_programs(&mut self, chain: &mut Vec<Trial>) -> Result<bool, Stop> {
        let count = chain
            .last()
            .map(|trial| trial.earlier.len())
            .filter(|&count| count <= LONG_HISTORY)
            .unwrap_or(0);
        for place in std::iter::once(None).chain((0..count).map(Some)) {
            if !self.shrink_one(chain, place, false, &mut Self::fails)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shrinks the program in one process for as long as that lives, which saves most of the time
    /// if it starts slowly. One run can disturb the next, so what it adds is only a guess.
    pub(super) fn shrink_roughly(&mut self, chain: &mut Vec<Trial>) -> Result<bool, Stop> {
        let mut kept: Option<Live> = None;
        let mut fails = |hunt: &mut Self, trial: &Trial| {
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
        };
        // Held to its control at first, a new fault gets small enough not to slide into an old one.
        if chain.last().is_some_and(|trial| self.control(&trial.program).is_some()) {
            self.shrink_one(chain, None, true, &mut fails)?;
        }
        self.shrink_one(chain, None, false, &mut fails)
    }

    /// Shrinks the earlier program at `place`, or the program itself, until no candidate `fails`.
    /// If `controlled`, a candidate that a known fault could explain needs a control that passes.
    fn shrink_one(
        &mut self,
        chain: &mut Vec<Trial>,
        place: Option<usize>,
        controlled: bool,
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
            let (length, model) = (chain.len(), self.model);
            let is_new = place.is_none() && self.known_features(&current).is_none();
            let flat = if resume == 0 { plainer(model, &current) } else { Vec::new() };
            let edits = term_candidates(&current.term)
                .chain(joined_at_once(&current.term))
                .enumerate()
                .skip(resume)
                .map(|(index, term)| (index, term, None));
            for (index, term, flat) in
                flat.into_iter().map(|flat| (0, flat.term.clone(), Some(flat))).chain(edits)
            {
                self.bench.clock.check()?;
                if !self.affords(&best) {
                    return Ok(false);
                }
                if !tried.insert(term.clone()) {
                    continue;
                }
                let Some(candidate) = flat.or_else(|| model.smaller(term, &current)) else {
                    continue;
                };
                let suspected = self.known_features(&candidate).is_some();
                let control = (suspected && controlled).then(|| self.control(&candidate));
                // Taking a location's merge function away would trade a fault in it for the known one.
                let slides = is_new && !candidate.traits.conflicts().is_subset(current.traits);
                if (suspected && slides) || matches!(control, Some(None)) {
                    continue;
                }
                let mut trial = best.clone();
                *at(&mut trial, place) = candidate;
                if fails(self, &trial)?
                    && !control.flatten().map_or(Ok(false), |control| fails(self, &control))?
                {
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

/// Flat versions of `program` that have fewer features, or else fewer nodes.
fn plainer(model: &Model, program: &Program) -> Vec<Program> {
    let all = program.features;
    let subsets = std::iter::once(Features::NONE)
        .chain(all.iter().map(|feature| all.without(feature)))
        .chain([all]);
    let flat = subsets.filter_map(|features| model.flattened(program, features));
    flat.filter(|flat| flat.features != all || flat.term.size() < program.term.size()).collect()
}

/// `term` with one revision joined where it is forked, so that its handle needs no name.
fn joined_at_once(term: &Term) -> Vec<Term> {
    fn without_join(term: &Term, handle: Name) -> Term {
        match term.as_let() {
            _ if !term.has_free(handle) => term.clone(),
            Some((name, first, rest))
                if name == Name::WILDCARD && *first == Term::join(Term::var(handle)) =>
            {
                rest.clone()
            }
            _ => term.map_children(|_, child| without_join(child, handle)),
        }
    }
    let mut found = Vec::new();
    if let Some((handle, fork, body)) = term.as_let()
        && matches!(fork.view(), Expr::Fork(_))
        && let rest = without_join(body, handle)
        && rest != *body
        && !rest.has_free(handle)
    {
        found.push(Term::seq(Term::join(fork.clone()), rest));
    }
    for (index, child) in term.children().iter().enumerate() {
        found.extend(joined_at_once(child).into_iter().map(|child| term.with_child(index, child)));
    }
    found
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_revision_can_be_joined_where_it_is_forked() {
        let term = "let r = rfork 1 in let s = rfork 2 in rjoin r; rjoin s; 0".parse().unwrap();
        assert_eq!(
            joined_at_once(&term).iter().map(Term::to_string).collect::<Vec<_>>(),
            [
                "rjoin (rfork 1); let s = rfork 2 in rjoin s; 0",
                "let r = rfork 1 in rjoin (rfork 2); rjoin r; 0"
            ]
        );
    }
}
