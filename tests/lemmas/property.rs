//! Runs one property of `lemmas.rs` under proptest.
//!
//! proptest chooses seeds, and each seed gives a case: a program, its executions and a renaming. A
//! failing case is shrunk by revcheck, which knows the language. Its seed is kept in
//! `proptest-regressions/NAME.txt` and its program in a `.rev` file beside that. The file is the
//! lasting record, since a seed gives another case once the generators change.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::test_runner::{FileFailurePersistence, TestCaseResult, TestError, TestRunner};
use revcheck::semantics::{Execution, Fresh, Lid, Renaming, Rid, Step, Visit};
use revcheck::{Check, Oracle, Semantics, State, Verdict, Violation};

/// The programs tried for each property, unless `PROPTEST_CASES` gives another number.
const CASES: u32 = 600;

/// The calculus under test: the rules in `semantics/src/calculus/rules.rs`.
pub fn rules() -> &'static Semantics {
    static RULES: LazyLock<Semantics> = LazyLock::new(Semantics::new);
    &RULES
}

/// A lemma, known by its oracle. Each `for_…` method panics on a counterexample, and otherwise
/// gives the number of states or cases in which it found something to check.
///
/// The oracle is asked before the test's own statement, because it explains a failure in more
/// detail, and because `revcheck replay` knows a failure file by its oracle.
pub struct Lemma {
    oracle: Oracle,
    regressions: PathBuf,
    /// Whether a failure is saved there, which `PROPTEST_DISABLE_FAILURE_PERSISTENCE` turns off.
    persists: bool,
}

impl Lemma {
    pub fn of(oracle: Oracle) -> Self {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
        let persists = ProptestConfig::default().failure_persistence.is_some();
        Self { oracle, regressions: repository.join("proptest-regressions"), persists }
    }

    /// Asks the oracle alone.
    pub fn for_cases(self) -> u64 {
        self.run(rules(), self.oracle.clone(), cases())
    }

    /// Checks every state that an execution passes through.
    pub fn for_states(self, holds: fn(&State) -> TestCaseResult) -> u64 {
        self.for_visits(move |visit, _| verdict(holds(visit.state()), []))
    }

    /// Checks every `wanted` pair of different steps from one state.
    pub fn for_step_pairs(
        self,
        wanted: fn(&Step, &Step) -> bool,
        holds: fn(&Step, &Step) -> TestCaseResult,
    ) -> u64 {
        self.for_visits(move |visit, _| {
            let steps = steps_with_two_choices_of_identifier(visit);
            let pairs = (0..steps.len()).flat_map(|a| (0..a).map(move |b| (b, a)));
            let pairs = pairs.map(|(a, b)| (&steps[a], &steps[b])).filter(|(a, b)| wanted(a, b));
            Verdict::all(pairs.map(|(a, b)| verdict(holds(a, b), [a, b].map(|s| vec![s.clone()]))))
        })
    }

    /// Checks every step from a state that the case's renaming changes.
    pub fn for_renamed_steps(self, holds: fn(&State, &Step, &Renaming) -> TestCaseResult) -> u64 {
        self.for_visits(move |visit, renaming| {
            let state = visit.state();
            if renaming.state(state) == *state {
                return Verdict::NotApplicable;
            }
            let each = |step: &Step| verdict(holds(state, step, renaming), [vec![step.clone()]]);
            Verdict::all(visit.steps().iter().map(each))
        })
    }

    /// Checks two executions of a program that differ in their schedule and both ran to the end.
    pub fn for_finished_executions(
        self,
        holds: fn(&Execution, &Execution) -> TestCaseResult,
    ) -> u64 {
        let oracle = self.oracle.clone();
        let stated = Oracle::on_cases(oracle.name(), oracle.about(), move |semantics, case| {
            let violation = oracle.judge_case(semantics, case).violation();
            violation.map(Verdict::from).unwrap_or_else(|| match case.executions() {
                [a, b, ..] if a.is_maximal() && b.is_maximal() && a.schedule() != b.schedule() => {
                    verdict(holds(a, b), [a, b].map(|it| it.steps().cloned().collect()))
                }
                _ => Verdict::NotApplicable,
            })
        });
        self.run(rules(), stated, cases())
    }

    fn for_visits(
        self,
        judge: impl Fn(&Visit, &Renaming) -> Verdict + Send + Sync + 'static,
    ) -> u64 {
        let oracle = self.oracle.clone();
        let stated =
            Oracle::on_states(oracle.name(), oracle.about(), move |rules, visit, renaming| {
                let violation = oracle.judge_state(rules, visit, renaming, true).violation();
                violation.map_or_else(|| judge(visit, renaming), Verdict::from)
            });
        self.run(rules(), stated, cases())
    }

    /// Tries the stored programs, then the stored seeds, then new seeds.
    fn run(&self, semantics: &Semantics, property: Oracle, cases: u32) -> u64 {
        let name = property.name();
        let check = Check::new(semantics.clone()).oracle(property).only([name]).jobs(1);
        if let Some(failure) = check.replay(self.stored_programs()).unwrap().failures().first() {
            panic!("a stored program fails again\n\n{failure}");
        }

        let seeds = self.regressions.join(format!("{name}.txt")).display().to_string().leak();
        let mut runner = TestRunner::new(ProptestConfig {
            cases,
            failure_persistence: self
                .persists
                .then(|| Box::new(FileFailurePersistence::Direct(seeds)) as _),
            ..ProptestConfig::default()
        });
        let (checked, check) = (Cell::new(0), check.cases(1));
        let result = runner.run(&any::<u64>().no_shrink(), |seed| {
            let report = check.clone().seed(seed).run().unwrap();
            checked.set(checked.get() + report.oracles().map(|(_, n)| n.held).sum::<u64>());
            let Some(failure) = report.failures().first() else { return Ok(()) };
            if !self.persists {
                return Err(TestCaseError::fail(failure.to_string()));
            }
            let file = self.regressions.join(format!("{name}-{seed:016x}.rev"));
            fs::write(&file, failure.to_file_text()).unwrap();
            Err(TestCaseError::fail(format!("{failure}\nfailure file: {}", file.display())))
        });
        match result {
            Ok(()) => checked.get(),
            Err(TestError::Fail(report, _) | TestError::Abort(report)) => panic!("\n{report}"),
        }
    }

    /// This lemma's failure files, but for those of a semantics that was weakened on purpose.
    fn stored_programs(&self) -> Vec<PathBuf> {
        let paths = self.regressions.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let is_ours = |path: &PathBuf| {
            let text = fs::read_to_string(path).unwrap_or_default();
            let has = |header: &str| text.lines().any(|line| line.trim() == header);
            let (name, file) = (self.oracle.name(), path.file_name().unwrap().to_string_lossy());
            let named = has(&format!("#! oracle: {name}"))
                || has("#! oracle: panic") && file.starts_with(name);
            named && !has("#! fork-fresh: stores") && !text.contains("#! mutant:")
        };
        paths.filter(|path| path.extension().is_some_and(|e| e == "rev")).filter(is_ours).collect()
    }
}

fn cases() -> u32 {
    if std::env::var_os("PROPTEST_CASES").is_some() {
        ProptestConfig::default().cases
    } else {
        CASES
    }
}

/// A visit lists one unused identifier for each `new` and `fork`. The lemmas speak of any two.
fn steps_with_two_choices_of_identifier(visit: &Visit) -> Vec<Step> {
    let (state, mut steps) = (visit.state(), visit.steps().to_vec());
    let (l, r) = (Lid(state.unused_location().0 + 1), Rid(state.unused_revision().0 + 1));
    for step in visit.steps().iter().filter(|step| step.fresh() != Fresh::NONE) {
        let others = rules().steps_with(state, step.revision(), Fresh::new(Some(l), Some(r)));
        steps.extend(others.into_iter().filter(|other| other.fresh() != step.fresh()));
    }
    steps
}

/// The result of a `prop_assert!`, with the executions to show if it failed.
fn verdict<const N: usize>(result: TestCaseResult, branches: [Vec<Step>; N]) -> Verdict {
    let Err(error) = result else { return Verdict::Held };
    branches.into_iter().fold(Violation::new(error.to_string()), Violation::with_branch).into()
}

/// A copy of the rules in which `get` reads the snapshot first, to test the harness itself.
fn wrong_rules() -> Semantics {
    Semantics::new().with_rule(revcheck::Rule::Get, |at| {
        let (l, local) = (at.operand(0).as_loc()?, at.local());
        Some(at.reduce_to(local.snapshot().get(l).or(local.store().get(l))?.value().clone()))
    })
}

/// proptest reads the variable once, so the test runs itself again with it set.
#[test]
fn without_persistence_a_wrong_rule_leaves_no_file() {
    const VARIABLE: &str = "PROPTEST_DISABLE_FAILURE_PERSISTENCE";
    if std::env::var_os(VARIABLE).is_none() {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output = again.arg("without_persistence").env(VARIABLE, "1").output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && text.contains("1 passed"), "{text}");
    }
    let folder = tempfile::tempdir().unwrap();
    let regressions = folder.path().into();
    let lemma = Lemma { regressions, ..Lemma::of(revcheck::oracles::reference()) };
    let run =
        std::panic::AssertUnwindSafe(|| lemma.run(&wrong_rules(), lemma.oracle.clone(), 5_000));
    let panic = std::panic::catch_unwind(run).unwrap_err();
    assert!(panic.downcast::<String>().unwrap().contains("violation of reference"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_wrong_rule_leaves_a_seed_and_a_program_that_are_tried_first() {
    let wrong = wrong_rules();
    let folder = tempfile::tempdir().unwrap();
    let lemma = Lemma {
        oracle: revcheck::oracles::reference(),
        regressions: folder.path().into(),
        persists: true,
    };
    let failure = |cases| {
        let run = std::panic::AssertUnwindSafe(|| lemma.run(&wrong, lemma.oracle.clone(), cases));
        std::panic::catch_unwind(run).err().map(|panic| *panic.downcast::<String>().unwrap())
    };
    assert_eq!(failure(0), None);
    assert!(failure(5_000).unwrap().contains("violation of reference"));
    assert!(failure(0).unwrap().starts_with("a stored program fails again"));

    let [program] = &lemma.stored_programs()[..] else { panic!("one program should be stored") };
    fs::remove_file(program).unwrap();
    assert!(failure(0).unwrap().contains("failure file: "), "the seed alone should find it again");
}
