//! Shrinks a failing program, and rids it of the features that its failure does not need.

use std::time::Instant;

use revcheck_generators::conformance::{Feature, Features};
use revcheck_generators::shrink::{Judge, Judgement, descend};
use revcheck_semantics::{Expr, Name, Term};

use super::budget::LARGE_SHRINKING;
use super::calculus::feature_of;
use super::model::{Model, Program};

/// The smallest failing program found, and whether the search came to its end.
pub(super) fn shrink(
    model: &Model,
    program: &Program,
    run: &mut dyn FnMut(&Program) -> Judgement,
) -> (Program, bool) {
    let until = program.is_large().then(|| Instant::now() + LARGE_SHRINKING);
    let mut search = Search { model, run, best: program.clone(), until };
    search.drop_features();
    loop {
        let finished = descend(search.best.term.clone(), &mut search).finished;
        if !finished || !search.drop_features() {
            return (search.best, finished);
        }
    }
}

/// Like [`shrink`], but keeps a failure that needs a feature from turning into one that needs none,
/// which is often one edit away. A program that also fails without its features is not shrunk.
pub(super) fn keeping_features(
    model: &Model,
    program: &Program,
    run: &mut dyn FnMut(&Program) -> Judgement,
) -> (Program, bool) {
    let plain = model.flattened(program, Features::NONE);
    let Some(plain) = plain.filter(|_| program.features != Features::NONE) else {
        return shrink(model, program, run);
    };
    if run(&plain) == Judgement::Fails {
        return (plain, false);
    }
    shrink(model, program, &mut |candidate| {
        let judgement = run(candidate);
        let fails = judgement == Judgement::Fails;
        let plain = fails.then(|| model.flattened(candidate, Features::NONE)).flatten();
        match plain.map(|plain| run(&plain)) {
            Some(Judgement::Fails) => Judgement::Passes,
            Some(Judgement::OutOfBudget) => Judgement::OutOfBudget,
            Some(Judgement::Passes) | None => judgement,
        }
    })
}

struct Search<'a> {
    model: &'a Model,
    run: &'a mut dyn FnMut(&Program) -> Judgement,
    best: Program,
    until: Option<Instant>,
}

impl Search<'_> {
    /// Moves to the same operations with fewer features, if those fail too. Says whether it did.
    fn drop_features(&mut self) -> bool {
        let before = self.best.features;
        for without in [before].into_iter().chain(before.iter().map(|it| Features::NONE.with(it))) {
            let kept = self.best.features.iter().filter(|it| !without.contains(*it)).collect();
            if kept != self.best.features
                && let Some(flat) = self.model.flattened(&self.best, kept)
                && (self.run)(&flat) == Judgement::Fails
            {
                self.best = flat;
            }
        }
        // A flat program has lost every value of a revision, which the failure may need.
        for feature in before.iter().filter(|it| it.primitive().is_some()) {
            if self.best.features.contains(feature)
                && let plain = with_plain_joins(&self.best.term, feature)
                && let Some(plain) = self.model.smaller(plain, &self.best)
                && (self.run)(&plain) == Judgement::Fails
            {
                self.best = plain;
            }
        }
        self.best.features != before
    }
}

impl Judge<Term> for Search<'_> {
    fn judge(&mut self, term: &Term) -> Judgement {
        if self.best.is_large() && self.until.is_some_and(|until| Instant::now() > until) {
            return Judgement::OutOfBudget;
        }
        let candidate = self.model.smaller(term.clone(), &self.best);
        candidate.map_or(Judgement::Passes, |candidate| (self.run)(&candidate))
    }

    fn suggestions(&self, best: &Term) -> Vec<Term> {
        let flat = self.model.flattened(&self.best, self.best.features);
        flat.map(|flat| flat.term).into_iter().chain(joined_at_once(best)).collect()
    }

    fn adopt(&mut self, term: &Term) {
        if let Some(program) = self.model.smaller(term.clone(), &self.best) {
            self.best = program;
        }
    }
}

/// `term` with `rjoin` in place of each call of the primitive that `feature` adds.
fn with_plain_joins(term: &Term, feature: Feature) -> Term {
    let term = term.map_children(|_, child| with_plain_joins(child, feature));
    match term.children() {
        [handle] if feature_of(&term) == Some(feature) => Term::join(handle.clone()),
        _ => term,
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_whose_result_does_not_matter_becomes_a_plain_one() {
        let features = Feature::EVERY.iter().copied().collect();
        let model = Model::new(Default::default(), features, Default::default());
        let source = "let r = rfork 0 in join_result (rfork (abandon r; 1)); 0";
        let term = revcheck_semantics::syntax::parse_term(source, model.semantics()).unwrap();
        // It fails only in this very shape, which flattening does not keep.
        let mut run = |it: &Program| match it.term.to_string().contains("(rfork (abandon r; 1))") {
            true => Judgement::Fails,
            false => Judgement::Passes,
        };
        let (shrunk, _) = shrink(&model, &model.small(term).unwrap(), &mut run);
        assert_eq!(shrunk.features.to_string(), "passed-handles, abandon");
    }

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
