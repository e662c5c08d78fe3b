//! A campaign asks the oracles about many cases, and reports the first that fails.
//!
//! [`Check`] holds the options. `run` gets the cases: generated ones go straight to `judge`, and for a
//! given or exhaustive program `sweep` first finds every reachable state. `minimize` shrinks a failure.

mod follow_up;
mod fuzz;
mod judge;
mod merge;
mod minimize;
mod namings;
mod pool;
mod replay;
mod run;
mod schedules;
mod selection;
mod space;
mod sweep;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

#[cfg(feature = "cli")]
pub(crate) use replay::Stored;
use revcheck_generators::Config;
use revcheck_oracles::Oracle;
use revcheck_semantics::{Semantics, State, Step, Term};

use self::judge::{Counter, Judge};

use crate::extensions::Extension;
use crate::variant::Variant;
use crate::{Conclusion, Error, Report};

/// Where the cases come from.
#[derive(Clone)]
enum Source {
    Generated,
    Exhaustive(usize),
    Programs(Vec<(String, Term)>),
}

/// Told how much is done, and of how much if that is known.
type Progress = Arc<dyn Fn(u64, Option<u64>) + Send + Sync>;

/// A campaign: a semantics, the oracles to ask, and the cases to ask them about.
///
/// ```
/// use revcheck::{Check, ForkFresh, Semantics};
///
/// // The paper's calculus holds.
/// Check::new(Semantics::new()).seed(1).cases(50).assert_holds();
///
/// // With the weak side condition SC_fork it does not.
/// let weak = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
/// let report = Check::new(weak).seed(1).only(["determinacy"]).run()?;
/// assert!(report.failures()[0].size() <= 13);
/// # Ok::<(), revcheck::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Check {
    pub(crate) variant: Variant,
    /// Every oracle known, and whether it is asked when none is named.
    oracles: Vec<(Oracle, bool)>,
    /// The names of those that were added.
    own_oracles: Vec<String>,
    counters: Vec<Counter>,
    only: Vec<String>,
    skipped: Vec<String>,
    claims_determinacy: bool,
    source: Source,
    pub(crate) config: Config,
    pub(crate) seed: Option<u64>,
    cases: Option<u64>,
    time: Option<Duration>,
    jobs: Option<usize>,
    shard: (u64, u64),
    from: u64,
    max_states: Option<usize>,
    shrink: bool,
    pub(crate) out: Option<PathBuf>,
    stop: Option<Arc<AtomicBool>>,
    progress: Option<Progress>,
}

impl Check {
    /// The cases generated when neither a number nor a time is given.
    pub const DEFAULT_CASES: u64 = 3_000;

    /// A campaign of generated cases with all the oracles.
    pub fn new(semantics: Semantics) -> Self {
        let standard = revcheck_oracles::all().into_iter().chain([crate::threaded::oracle()]);
        let optional = revcheck_oracles::optional().into_iter().map(|oracle| (oracle, false));
        Self {
            variant: Variant::new(semantics),
            oracles: standard.map(|oracle| (oracle, true)).chain(optional).collect(),
            own_oracles: Vec::new(),
            counters: Vec::new(),
            only: Vec::new(),
            skipped: Vec::new(),
            claims_determinacy: true,
            source: Source::Generated,
            config: Config::default(),
            seed: None,
            cases: None,
            time: None,
            jobs: None,
            shard: (1, 1),
            from: 0,
            max_states: None,
            shrink: true,
            out: None,
            stop: None,
            progress: None,
        }
    }

    /// Adds one of the [`extensions`](crate::extensions) to the semantics, with its oracles and
    /// its counts. Its planted bugs can then be named too.
    ///
    /// # Errors
    /// If the semantics already has a rule with the name of one of the extension's.
    pub fn extension(mut self, extension: Extension) -> Result<Self, Error> {
        if self.variant.extension() == Some(extension) {
            return Ok(self);
        }
        self.variant = self.variant.extended(extension)?;
        for &(name, is_counted) in extension.counts() {
            self = self.count(name, move |state, step| is_counted(state, step).into());
        }
        Ok(extension.oracles(self.variant.base()).into_iter().fold(self, Self::oracle))
    }

    /// Plants one of the [`mutants`](crate::mutants) in the semantics.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn mutant(self, name: &str) -> Result<Self, Error> {
        Ok(Self { variant: self.variant.with(self.variant.settings(), Some(name))?, ..self })
    }

    /// Adds an oracle, in place of any of the same name. A campaign in which it never applies is
    /// inconclusive.
    pub fn oracle(mut self, oracle: Oracle) -> Self {
        self.oracles.retain(|(known, _)| known.name() != oracle.name());
        self.own_oracles.push(oracle.name().into());
        self.oracles.push((oracle, true));
        self
    }

    /// Counts something of your own in the report, under `name`. `count` is given each step that
    /// the oracles see, with the state before it. A campaign whose total is zero is inconclusive.
    ///
    /// ```
    /// let report = revcheck::Check::default()
    ///     .count("collapses", |_, step| step.next().is_empty().into())
    ///     .seed(1)
    ///     .cases(100)
    ///     .run()?;
    /// assert!(report.counts().any(|(name, total)| name == "collapses" && total > 0));
    /// # Ok::<(), revcheck::Error>(())
    /// ```
    pub fn count(
        mut self,
        name: impl Into<String>,
        count: impl Fn(&State, &Step) -> u64 + Send + Sync + 'static,
    ) -> Self {
        let name = name.into();
        self.counters.retain(|(known, _)| *known != name);
        self.counters.push((name, Arc::new(count)));
        self
    }

    /// Asks only these oracles, on every case, even if they were skipped before. The campaign is
    /// then inconclusive unless each checks something, and none of them is a mere
    /// [note](Report::notes).
    pub fn only(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only = names.into_iter().map(Into::into).collect();
        self.skipped.retain(|name| !self.only.contains(name));
        self
    }

    /// Leaves out these oracles.
    pub fn skip(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.skipped.extend(names.into_iter().map(Into::into));
        self
    }

    /// Leaves out the oracles that compare with the standard calculus, which a rule that was
    /// changed on purpose would fail.
    pub fn metatheory_only(mut self) -> Self {
        self.oracles.iter_mut().for_each(|(oracle, asked)| *asked &= !oracle.is_differential());
        self
    }

    /// Says that the calculus gives up determinacy on purpose. That leaves out `rule-determinism`,
    /// `local-determinism`, `strong-local-confluence`, `determinacy`, `strip-lemma`, `confluence` and
    /// `same-diagram`, unless they are named. Every other oracle is still asked.
    pub fn without_determinacy(self) -> Self {
        Self { claims_determinacy: false, ..self }
    }

    /// Chooses the generators and the size of what they make.
    pub fn generators(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Checks every closed program of up to `nodes` nodes, on every schedule. They are made of the
    /// core forms and your additions, as [`Programs`](crate::generators::exhaustive::Programs) says.
    pub fn exhaustive(self, nodes: usize) -> Self {
        Self { source: Source::Exhaustive(nodes), ..self }
    }

    /// Checks every reachable state of `program`, and of others added so, and generates nothing.
    /// `name` is for reports.
    pub fn program(mut self, name: impl Into<String>, program: Term) -> Self {
        match &mut self.source {
            Source::Programs(programs) => programs.push((name.into(), program)),
            other => *other = Source::Programs(vec![(name.into(), program)]),
        }
        self
    }

    /// Sets the seed. Without one, generated cases differ from run to run.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Ends after this many generated cases, counted over all shards.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases: Some(cases), ..self }
    }

    /// Ends after this long. Given or exhaustive programs that are not done by then are inconclusive.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Uses this many threads, not one a core. That changes nothing but the time.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Checks only every `of`th case, beginning with the `index`th. Shards count from 1.
    pub fn shard(self, index: u64, of: u64) -> Self {
        Self { shard: (index, of), ..self }
    }

    /// Passes over the cases before this one, to go on with a campaign that was stopped.
    pub fn start_at(self, case: u64) -> Self {
        Self { from: case, ..self }
    }

    /// Gives up on a given or exhaustive program after this many states.
    pub fn max_states(self, states: usize) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// Reports failures as they were found.
    pub fn without_shrinking(self) -> Self {
        Self { shrink: false, ..self }
    }

    /// Saves failure files in this folder.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Ends early, as inconclusive, once `flag` is set.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn on_progress(self, progress: Progress) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// Runs the campaign in a `#[test]`.
    ///
    /// # Panics
    /// Unless it passes, with the shrunk counterexample or the reason why it is inconclusive.
    #[track_caller]
    pub fn assert_holds(&self) {
        match self.run() {
            Ok(report) => assert_passed(&report),
            Err(error) => panic!("{error}"),
        }
    }

    fn judge<'a>(&'a self, oracles: &'a [Oracle]) -> Judge<'a> {
        Judge { variant: &self.variant, oracles, counters: &self.counters, notes: self.notes() }
    }

    fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.load(Ordering::Relaxed))
    }
}

impl Default for Check {
    fn default() -> Self {
        Self::new(Semantics::new())
    }
}

impl From<Semantics> for Check {
    fn from(semantics: Semantics) -> Self {
        Self::new(semantics)
    }
}

impl std::fmt::Debug for Check {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Check").field("seed", &self.seed).finish_non_exhaustive()
    }
}

#[track_caller]
fn assert_passed(report: &Report) {
    assert!(report.verdict() == Conclusion::Pass, "seed {}\n\n{report}", report.seed());
    report.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    report.notes().iter().for_each(|note| eprintln!("note: {note}"));
}

/// A seed that differs from run to run, and is short enough to type.
pub(crate) fn fresh_seed() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(std::time::SystemTime::now()) % 1_000_000_000
}
