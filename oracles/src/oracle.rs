//! An oracle: a property of a semantics, with its name and what it is to be asked about.

use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use revcheck_semantics::{Case, Renaming, Semantics, Visit};

use crate::{Answer, Inquiry, Verdict, Violation};

type StateFn = dyn Fn(&mut Inquiry<'_>, &Visit) -> Answer + Send + Sync;
type CaseFn = dyn Fn(&mut Inquiry<'_>, &Case) -> Answer + Send + Sync;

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
    replaces: &'static [&'static str],
    is_reference: bool,
}

impl Oracle {
    fn new(name: &'static str, about: &'static str) -> Self {
        Self {
            name,
            about,
            lemma: None,
            on_state: None,
            on_case: None,
            any_state: false,
            differential: false,
            one_in: 1,
            replaces: &[],
            is_reference: false,
        }
    }

    /// A property of every reachable state with its steps. It also gets the case's renaming.
    pub fn on_states(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Visit, &Renaming) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        Self::on_states_with_limits(name, about, move |semantics, visit, renaming| {
            judge(semantics, visit, renaming).into()
        })
    }

    /// Like [`Oracle::on_states`], for a property that may have to [give up](Answer::GaveUp).
    pub fn on_states_with_limits(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Visit, &Renaming) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self::inquiring_on_states(name, about, move |inquiry, visit| {
            judge(inquiry.semantics, visit, inquiry.renaming)
        })
    }

    /// A property of whole executions of a program.
    pub fn on_cases(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Case) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, about).and_on_cases(judge)
    }

    /// Like [`Oracle::on_cases`], for a property that may have to [give up](Answer::GaveUp).
    pub fn on_cases_with_limits(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&Semantics, &Case) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self::inquiring_on_cases(name, about, move |inquiry, case| judge(inquiry.semantics, case))
    }

    /// Gives an oracle on states a part that judges whole cases.
    #[must_use]
    pub fn and_on_cases(
        self,
        judge: impl Fn(&Semantics, &Case) -> Verdict + Send + Sync + 'static,
    ) -> Self {
        self.and_inquiring_on_cases(move |inquiry, case| judge(inquiry.semantics, case).into())
    }

    /// An oracle on states that sees the whole [`Inquiry`].
    pub(crate) fn inquiring_on_states(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&mut Inquiry<'_>, &Visit) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self { on_state: Some(Arc::new(judge)), ..Self::new(name, about) }
    }

    /// An oracle on cases that sees the whole [`Inquiry`].
    pub(crate) fn inquiring_on_cases(
        name: &'static str,
        about: &'static str,
        judge: impl Fn(&mut Inquiry<'_>, &Case) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, about).and_inquiring_on_cases(judge)
    }

    pub(crate) fn and_inquiring_on_cases(
        self,
        judge: impl Fn(&mut Inquiry<'_>, &Case) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self { on_case: Some(Arc::new(judge)), ..self }
    }

    /// Marks our own `reference`, which a user's oracle of the same name must not be taken for.
    pub(crate) fn being_the_reference(self) -> Self {
        Self { is_reference: true, ..self }
    }

    /// Says that it stands in for the oracles of these names, as a weaker claim does for
    /// determinacy. A campaign that asks it leaves those out unless they are named, and says so.
    #[must_use]
    pub fn instead_of(self, names: &'static [&'static str]) -> Self {
        Self { replaces: names, ..self }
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

    /// The names given to [`Oracle::instead_of`].
    pub fn replaces(&self) -> &'static [&'static str] {
        self.replaces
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
    ///
    /// Giving up counts as not applying here. An [`Inquiry`] keeps the two apart.
    #[inline]
    pub fn judge_state(
        &self,
        semantics: &Semantics,
        visit: &Visit,
        renaming: &Renaming,
        reachable: bool,
    ) -> Verdict {
        self.answer_state(&mut Inquiry::new(semantics, renaming, reachable).remembering(1), visit)
    }

    /// Judges a case as a whole, but not its states one by one. Giving up counts as not applying.
    pub fn judge_case(&self, semantics: &Semantics, case: &Case) -> Verdict {
        self.answer_case(&mut Inquiry::new(semantics, case.renaming(), case.is_reachable()), case)
    }

    fn answer_state(&self, inquiry: &mut Inquiry<'_>, visit: &Visit) -> Verdict {
        let answer = inquiry.about_state(std::slice::from_ref(self), visit).next();
        answer.map_or(Verdict::NotApplicable, |(_, answer)| answer.verdict())
    }

    fn answer_case(&self, inquiry: &mut Inquiry<'_>, case: &Case) -> Verdict {
        let answer = inquiry.about_case(std::slice::from_ref(self), case).next();
        answer.map_or(Verdict::NotApplicable, |(_, answer)| answer.verdict())
    }

    fn samples(&self, case: &Case) -> bool {
        let hash = || rustc_hash::FxBuildHasher.hash_one(case.start());
        self.one_in <= 1 || hash().is_multiple_of(self.one_in.into())
    }

    /// The first violation in any state of `case`, or else in the case as a whole.
    pub fn find_violation(&self, semantics: &Semantics, case: &Case) -> Option<Violation> {
        let mut inquiry = Inquiry::new(semantics, case.renaming(), case.is_reachable());
        let mut visits = case.visits().take_while(|_| self.judges_states());
        let in_state =
            visits.find_map(|(.., visit)| self.answer_state(&mut inquiry, visit).violation());
        in_state.or_else(|| self.answer_case(&mut inquiry, case).violation())
    }
}

impl Inquiry<'_> {
    /// The answer of each oracle that judges states, with its index in `oracles`. An oracle is
    /// asked only when its answer is taken from the iterator.
    #[inline]
    pub fn about_state(
        &mut self,
        oracles: &[Oracle],
        visit: &Visit,
    ) -> impl Iterator<Item = (usize, Answer)> {
        self.memo.turn_to(visit.state());
        self.is_locally_determinate = false;
        self.asks_reference = oracles.iter().rev().any(|oracle| oracle.is_reference);
        oracles.iter().enumerate().filter_map(move |(index, oracle)| {
            let judge = oracle.on_state.as_ref()?;
            let applies = self.reachable || oracle.any_state;
            Some((index, if applies { judge(self, visit) } else { Answer::NotApplicable }))
        })
    }

    /// The same for the oracles that judge whole cases. `case` must have this inquiry's renaming.
    #[inline]
    pub fn about_case(
        &mut self,
        oracles: &[Oracle],
        case: &Case,
    ) -> impl Iterator<Item = (usize, Answer)> {
        self.mirrors.clear();
        self.followed = self.following.take();
        oracles.iter().enumerate().filter_map(move |(index, oracle)| {
            let judge = oracle.on_case.as_ref()?;
            let answer = match self.reachable || oracle.any_state {
                false => Answer::NotApplicable,
                true if oracle.samples(case) => judge(self, case),
                true => Answer::NotSampled,
            };
            Some((index, answer))
        })
    }
}

impl fmt::Debug for Oracle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
