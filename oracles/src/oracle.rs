//! A named property.

use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use revcheck_semantics::{Case, Renaming, Semantics, Visit};

use crate::{Verdict, Violation};

type StateFn = dyn Fn(&Semantics, &Visit, &Renaming) -> Verdict + Send + Sync;
type CaseFn = dyn Fn(&Semantics, &Case) -> Verdict + Send + Sync;

/// A property of a semantics, judged on each state, on each case, or on both.
///
/// It must be a pure function of what it is given, or its failures will not replay.
#[derive(Clone)]
pub struct Oracle {
    name: &'static str,
    about: &'static str,
    lemma: Option<&'static str>,
    on_state: Option<Arc<StateFn>>,
    on_case: Option<Arc<CaseFn>>,
    any_state: bool,
    differential: bool,
    one_in: u32,
}

impl Oracle {
    fn new(name: &'static str, about: &'static str) -> Self {
        let (on_state, on_case) = (None, None);
        let (any_state, differential) = (false, false);
        Self { name, about, lemma: None, on_state, on_case, any_state, differential, one_in: 1 }
    }

    /// A property of every reachable state with its steps. It also gets the case's renaming.
    pub fn on_states(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Visit, &Renaming) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        Self { on_state: Some(Arc::new(judge)), ..Self::new(name, about) }
    }

    /// A property of whole executions of a program.
    pub fn on_cases(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Case) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, about).and_on_cases(judge)
    }

    /// Gives an oracle on states a part that judges whole cases.
    #[must_use]
    pub fn and_on_cases(
        self,
        judge: impl Fn(&Semantics, &Case) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        Self { on_case: Some(Arc::new(judge)), ..self }
    }

    /// Names the Isabelle lemma that it tests.
    #[must_use]
    pub fn with_lemma(self, lemma: &'static str) -> Self {
        Self { lemma: Some(lemma), ..self }
    }

    /// Says that the property does not assume reachability, so it is judged on arbitrary states too.
    #[must_use]
    pub fn on_unreachable_states_too(self) -> Self {
        Self { any_state: true, ..self }
    }

    /// Says that it compares with the standard calculus, so a deliberate change of rule fails it.
    #[must_use]
    pub fn differential(self) -> Self {
        Self { differential: true, ..self }
    }

    /// Judges only about one whole case in `one_in`, for a costly property. The sample depends on
    /// the case's start alone. A campaign lifts it for given programs, to shrink and to replay.
    #[must_use]
    pub fn on_a_sample(self, one_in: u32) -> Self {
        Self { one_in, ..self }
    }

    /// Undoes [`Oracle::on_a_sample`].
    #[must_use]
    pub fn on_every_case(self) -> Self {
        self.on_a_sample(1)
    }

    /// The name for `--oracle`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The property, in a line.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The Isabelle lemma that it tests.
    pub fn lemma(&self) -> Option<&'static str> {
        self.lemma
    }

    /// Whether it compares with the standard calculus.
    pub fn is_differential(&self) -> bool {
        self.differential
    }

    /// Whether it has a part for [`Oracle::judge_state`].
    pub fn judges_states(&self) -> bool {
        self.on_state.is_some()
    }

    /// Whether it has a part for [`Oracle::judge_case`].
    pub fn judges_cases(&self) -> bool {
        self.on_case.is_some()
    }

    /// Judges one state, which the caller knows to be `reachable` or not.
    #[inline]
    pub fn judge_state(
        &self,
        semantics: &Semantics,
        visit: &Visit,
        renaming: &Renaming,
        reachable: bool,
    ) -> Verdict {
        let judge = self.on_state.as_ref().filter(|_| reachable || self.any_state);
        judge.map_or(Verdict::NotApplicable, |judge| judge(semantics, visit, renaming))
    }

    /// Judges a case as a whole, but not its states one by one.
    pub fn judge_case(&self, semantics: &Semantics, case: &Case) -> Verdict {
        let judge = self.on_case.as_ref().filter(|_| case.is_reachable() || self.any_state);
        let judge = judge.filter(|_| self.samples(case));
        judge.map_or(Verdict::NotApplicable, |judge| judge(semantics, case))
    }

    fn samples(&self, case: &Case) -> bool {
        let hash = || rustc_hash::FxBuildHasher.hash_one(case.start());
        self.one_in <= 1 || hash().is_multiple_of(self.one_in.into())
    }

    /// The first violation in any state of `case`, or else in the case as a whole.
    pub fn find_violation(&self, semantics: &Semantics, case: &Case) -> Option<Violation> {
        let mut visits = case.visits().take_while(|_| self.judges_states());
        let in_state = visits.find_map(|(.., visit)| {
            self.judge_state(semantics, visit, case.renaming(), case.is_reachable()).violation()
        });
        in_state.or_else(|| self.judge_case(semantics, case).violation())
    }
}

impl fmt::Debug for Oracle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
