//! Runs a campaign, on generated cases, on every small program, or on the programs that were given.

use std::collections::BTreeMap;
use std::time::Instant;

use revcheck_generators::exhaustive::Programs;
use revcheck_generators::{Choices, Generator, generate_case, generate_start};
use revcheck_oracles::Oracle;
use revcheck_semantics::{Limit, Machine, Outcome, Recipe, Renaming, Rule, Semantics, Term};

use super::judge::{Judge, Judged};
use super::pool::Pool;
use super::sweep::{self, NODES_A_STATE, Sweep};
use super::{Check, Source, fresh_seed, minimize, namings};
use crate::guard::guard;
use crate::report::{Bound, Part, Plan, Tally};
use crate::{Error, Failure, Report};

/// The default for [`Check::max_states`], for a given program and for an exhaustive one.
const MAX_STATES: (usize, usize) = (1_000_000, 10_000);
/// An execution longer than this is taken for endless.
const PROBE_STEPS: u64 = 250_000;
const MAX_JOBS: usize = 1024;

impl Check {
    /// Runs the campaign.
    ///
    /// # Errors
    /// If an oracle's name is unknown or an option cannot apply. A violation is not an error.
    pub fn run(&self) -> Result<Report, Error> {
        let oracles = self.validated()?;
        let (judge, began) = (self.judge(&oracles), Instant::now());
        let halt = || self.is_stopped() || self.time.is_some_and(|time| began.elapsed() >= time);
        let (plan, (index, of)) = (self.plan(&oracles), self.shard);
        let part = Part { index, of, from: self.from, next: self.from, complete: false };
        let mut report = Report::new(plan, part, judge.tally());
        report.describe(&oracles);
        let found = match &self.source {
            Source::Programs(programs) => self.run_programs(judge, programs, &halt, &mut report),
            _ => self.run_numbered(judge, &halt, &mut report),
        };
        report.seconds = began.elapsed().as_secs_f64();
        if found.is_empty() {
            self.illustrate_notes(&mut report);
        }
        for (index, failure, origin) in found {
            report.add_failure(index, self.finish(judge, *failure, origin));
        }
        Ok(report)
    }

    /// The oracles to ask, if the options fit together.
    pub(crate) fn validated(&self) -> Result<Vec<Oracle>, Error> {
        let (index, of) = self.shard;
        let generated = matches!(self.source, Source::Generated);
        let problem = match self.source {
            _ if !(1..=of).contains(&index) => format!("there is no shard {index} of {of}"),
            _ if self.jobs.is_some_and(|jobs| !(1..=MAX_JOBS).contains(&jobs)) => {
                format!("the number of jobs must be from 1 to {MAX_JOBS}")
            }
            _ if !generated && (self.cases.is_some() || self.config != Default::default()) => {
                "a number of cases and a choice of generators apply to generated cases only".into()
            }
            Source::Generated if self.max_states.is_some() => {
                "a limit on states applies to given and exhaustive programs only".into()
            }
            Source::Generated if self.seed.is_none() && (of > 1 || self.from > 0) => {
                "the parts of a campaign must agree on a seed: give one with --seed".into()
            }
            Source::Generated
                if self.config.generators() == [Generator::Own]
                    && !self.config.uses(self.variant.semantics(), Generator::Own) =>
            {
                "the generator `own` has nothing to go on: give it a program with --seed-program, \
                 or a generator with `Config::with_own_generator`"
                    .into()
            }
            Source::Programs(_) if of > 1 || self.from > 0 => {
                "given programs cannot be sharded or continued".into()
            }
            Source::Exhaustive(nodes) if self.small_programs().count(nodes).is_none() => {
                let programs = self.small_programs();
                let most = (1..).take_while(|&nodes| programs.count(nodes).is_some()).count();
                format!("an exhaustive search goes up to {most} nodes")
            }
            _ => return self.selected_oracles(),
        };
        Err(Error::usage(problem))
    }

    /// The programs of an exhaustive search. A planted bug does not change them.
    fn small_programs(&self) -> Programs {
        Programs::of(self.variant.intended())
    }

    pub(super) fn plan(&self, oracles: &[Oracle]) -> Plan {
        let mut options: BTreeMap<String, String> = BTreeMap::new();
        let mut option = |flag: &str, value: String| options.insert(flag.into(), value);
        for (flag, value) in self.variant.settings().pairs() {
            option(flag, value.into());
        }
        option("mutant", self.variant.mutant().unwrap_or("none").into());
        if let Some(extension) = self.variant.extension() {
            option("extension", extension.name().into());
        }
        let rules = self.variant.semantics().rules().map(|rule| rule.name());
        option("rules", rules.collect::<Vec<_>>().join(" "));
        let mut added_forms = Vec::new();
        let mut bounds = Vec::new();
        let (mode, seed, cases) = match &self.source {
            Source::Generated => {
                let in_use = |it: &&Generator| self.config.uses(self.variant.semantics(), **it);
                let generators = self.config.generators().iter().filter(in_use).map(|it| it.name());
                let generators: Vec<_> =
                    generators.chain(self.config.own_generator_names()).collect();
                option("generator", generators.join(","));
                if !self.config.seed_programs().is_empty() {
                    option("seed-program", digest(self.config.seed_programs()));
                }
                option("size", self.config.size().to_string());
                option("core", self.config.is_core().to_string());
                option("location-literals", self.config.has_location_literals().to_string());
                let cases = self.cases.or(self.time.is_none().then_some(Self::DEFAULT_CASES));
                ("generated", self.seed.unwrap_or_else(fresh_seed), cases)
            }
            Source::Exhaustive(nodes) => {
                option("exhaustive", nodes.to_string());
                option("max-states", self.max_states.unwrap_or(MAX_STATES.1).to_string());
                let programs = self.small_programs();
                added_forms.extend(programs.added_forms().iter().map(Term::to_string));
                bounds = Bound::all(&programs, *nodes);
                ("exhaustive", self.seed.unwrap_or(0), programs.count(*nodes))
            }
            Source::Programs(programs) => {
                ("files", self.seed.unwrap_or(0), Some(programs.len() as u64))
            }
        };
        let (semantics, intended) = (self.variant.semantics(), self.variant.intended());
        let unnamed = oracles.iter().map(Oracle::name);
        let unnamed =
            unnamed.filter(|name| !self.only.is_empty() && self.only.iter().all(|it| it != name));
        let is_special = |rule: &Rule| {
            intended.special_case_of(*rule).is_some_and(|of| !matches!(of, Rule::Custom(_)))
        };
        Plan {
            version: env!("CARGO_PKG_VERSION").into(),
            mode: mode.into(),
            seed,
            cases,
            options,
            oracles: oracles.iter().map(|oracle| oracle.name().into()).collect(),
            named_oracles: !self.only.is_empty(),
            own_oracles: self.own_oracles.clone(),
            calculus: self.variant.marks(),
            unnamed_oracles: unnamed.map(String::from).collect(),
            replaced_oracles: self.replaced_oracles(),
            given_up_oracles: self.given_up_oracles(),
            background_rules: semantics.background_rules().map(|it| it.to_string()).collect(),
            replaced_rules: intended.replaced_rules().map(|rule| rule.to_string()).collect(),
            own_merges: semantics.own_merge_functions().map(|it| it.to_string()).collect(),
            special_cases: intended.rules().filter(is_special).map(|it| it.to_string()).collect(),
            counted: self.counters.iter().map(|(name, _)| name.clone()).collect(),
            added_forms,
            bounds,
        }
    }

    fn threads(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    fn tell(&self, done: u64, of: Option<u64>) {
        self.progress.iter().for_each(|progress| progress(done, of));
    }

    /// Generated or exhaustive cases, each a function of the seed and its index.
    fn run_numbered(
        &self,
        judge: Judge<'_>,
        halt: &(dyn Fn() -> bool + Sync),
        report: &mut Report,
    ) -> Vec<(u64, Box<Failure>, String)> {
        let (seed, cases, (shard, of)) = (report.plan.seed, report.plan.cases, self.shard);
        // The shard's `n`th case.
        let index_of = |n: u64| n.saturating_mul(of).saturating_add(shard - 1);
        let range = report.part.before(self.from)..report.part.before(cases.unwrap_or(u64::MAX));
        let planned = cases.map(|_| range.end.saturating_sub(range.start));
        let generated = matches!(self.source, Source::Generated);
        let pool = Pool {
            jobs: self.threads(),
            chunk: if generated { 8 } else { 2048 },
            empty: judge.tally(),
            halt,
            progress: &|done| self.tell(done, planned),
        };
        let max_states = self.max_states.unwrap_or(MAX_STATES.1);
        let names_may_matter = namings::may_matter(judge.semantics());
        let small = &match self.source {
            Source::Exhaustive(nodes) => Some((self.small_programs(), nodes)),
            _ => None,
        };
        let done = pool.run(range.clone(), || {
            let sweep = Sweep::small(judge, max_states, seed);
            move |n, tally: &mut Tally| {
                let index = index_of(n);
                match small {
                    None => self.generated(judge, || Choices::seeded(seed, index), tally)?,
                    Some((programs, nodes)) => {
                        let program = programs.nth(index);
                        // A larger program is a scene, which is tried only as it is written.
                        let renames = names_may_matter && program.size() <= *nodes;
                        exhaustive_program(&sweep, index, program, renames, tally)?;
                    }
                }
                tally.place_notes(index);
                Ok(())
            }
        });
        report.tally = done.tally;
        report.part.next = index_of(done.next).min(cases.unwrap_or(u64::MAX)).max(self.from);
        report.part.complete = done.next >= range.end || (generated && !self.is_stopped());
        let origin = |index| match generated {
            true => format!("case {index} of seed {seed}"),
            false => format!("exhaustive program {index}"),
        };
        done.failure
            .into_iter()
            .map(|(n, failure)| (index_of(n), failure, origin(index_of(n))))
            .collect()
    }

    /// Generates a case from `choices` and judges it.
    pub(super) fn generated(
        &self,
        judge: Judge<'_>,
        choices: impl Fn() -> Choices,
        tally: &mut Tally,
    ) -> Judged {
        let panic = match guard(|| generate_case(judge.semantics(), &self.config, &mut choices())) {
            Ok(case) => {
                judge.case(&case, tally)?;
                tally.blocking.count(judge.semantics(), &case);
                if !judge.semantics().primitives().is_empty() {
                    for execution in case.executions() {
                        tally.coverage.count_inner_steps(judge.semantics(), execution);
                    }
                }
                return Ok(());
            }
            Err(panic) => panic,
        };
        // The panic lost the schedule that led to it, so a short search looks for one that panics.
        tally.programs += 1;
        let start = || generate_start(judge.semantics(), &self.config, &mut choices());
        // Only a user's own generator can panic here. That is no violation, so it is let through.
        let start = guard(start).unwrap_or_else(|_| start());
        let searched =
            start.program().and_then(|p| minimize::search(Judge { oracles: &[], ..judge }, p));
        let recipe = Recipe::new(start, Vec::new(), Renaming::identity());
        Err(searched.unwrap_or_else(|| Failure::of_panic(judge.variant, recipe, &panic).into()))
    }

    /// Given programs, one after another. A failure in one does not hide the next.
    fn run_programs(
        &self,
        judge: Judge<'_>,
        programs: &[(String, Term)],
        halt: &(dyn Fn() -> bool + Sync),
        report: &mut Report,
    ) -> Vec<(u64, Box<Failure>, String)> {
        let threads = self.threads();
        let pool =
            (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool.as_ref().and_then(|pool| pool.as_ref().ok());
        let tell_and_halt = |states| {
            self.tell(states, None);
            halt()
        };
        let mut found = Vec::new();
        for ((name, program), index) in programs.iter().zip(0..) {
            if halt() {
                return found;
            }
            let max_states =
                self.max_states.unwrap_or_else(|| default_max_states(judge.semantics(), program));
            let sweep =
                Sweep::small(judge, max_states, report.plan.seed).large(pool, &tell_and_halt);
            let swept = sweep.run(program, &mut report.tally);
            let gave_up = report.tally.take_giving_up();
            report.tally.place_notes(index);
            match swept {
                Ok(Some(Limit::Stopped)) => return found,
                Ok(Some(limit)) => report.tally.count_cut(index, program, limit),
                Ok(None) => {
                    gave_up.into_iter().for_each(|why| report.tally.count_cut(index, program, why))
                }
                Err(failure) => found.push((index, failure, name.clone())),
            }
            report.part.next = index + 1;
        }
        report.part.complete = true;
        found
    }
}

/// How many programs there are, and a hash (FNV-1a) of their text, so that `merge` can tell whether
/// two shards had the same ones.
fn digest(programs: &[Term]) -> String {
    let text: String = programs.iter().map(|program| format!("{program}\n")).collect();
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    format!("{} with digest {:08x}", programs.len(), text.bytes().fold(0x811c_9dc5, step))
}

/// Judges the program of this number, and then its other namings if they may behave differently.
fn exhaustive_program(
    sweep: &Sweep<'_>,
    index: u64,
    program: Term,
    names_may_matter: bool,
    tally: &mut Tally,
) -> Judged {
    let gap = |program: &Term, tally: &mut Tally| -> Judged<Option<String>> {
        let limit = sweep.run(program, tally)?;
        Ok(limit.map(|limit| limit.to_string()).or(tally.take_giving_up()))
    };
    let states_before = tally.states;
    let mut reason = gap(&program, tally)?;
    // A program that takes no step substitutes nothing.
    if names_may_matter && reason.is_none() && tally.states > states_before + 1 {
        let Some(others) = namings::others(&program) else {
            let reason = format!("over {} binders to name in every way", namings::MOST_BINDERS);
            tally.count_cut(index, &program, reason);
            return Ok(());
        };
        for other in others {
            let mut own = sweep.judge.tally();
            let judged = gap(&other, &mut own);
            tally.add_naming(own);
            reason = reason.or(judged?);
        }
    }
    reason.into_iter().for_each(|reason| tally.count_cut(index, &program, reason));
    Ok(())
}

/// The limit on a given program's states. It is the lower one if a single quick execution shows that
/// the search would only reach the higher one, minutes later.
fn default_max_states(semantics: &Semantics, program: &Term) -> usize {
    let limits = sweep::limits(program.size()).with_steps(PROBE_STEPS);
    let hopeless = guard(|| {
        let mut machine = Machine::new(semantics, program.clone(), limits);
        let is_cut = matches!(machine.run(), Outcome::OutOfFuel(_));
        let nodes = machine.steps().saturating_mul(program.size() as u64 / 2);
        is_cut || nodes > (MAX_STATES.0 * NODES_A_STATE) as u64
    });
    if hopeless == Ok(true) { MAX_STATES.1 } else { MAX_STATES.0 }
}
