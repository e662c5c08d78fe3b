//! Counterexamples, and the files that keep them.

mod format;
pub(crate) mod headers;
mod steps;
mod stored;
mod text;

use std::path::{Path, PathBuf};

pub(crate) use format::read_recipe;
pub(crate) use revcheck_harness::document::{Document, Header};
use revcheck_oracles::Violation;
use revcheck_semantics::{
    Case, Fresh, IdSet, Move, Recipe, Semantics, Settings, Start, Step, Trace, syntax,
};
pub(crate) use steps::step_line;
pub(crate) use stored::{Origin, files_at, open_all, parse};
pub(crate) use text::wrap;

use crate::files::{self, Saved};
use crate::numbers::grouped;
use crate::variant::Variant;

/// The width that programs and states are printed to.
pub(crate) const WIDTH: usize = 88;

/// Where failure files go unless another folder is named.
pub(crate) const DEFAULT_FOLDER: &str = "revcheck-failures";

/// The name that is recorded in place of an oracle's when a user's rule or oracle panics.
pub(crate) const PANIC: &str = "panic";

/// The name that is recorded in place of an oracle's when a library departs from the semantics.
pub(crate) const CONFORM: &str = "conform";

/// What marks the name of the file that is saved before shrinking, in case the run is killed.
pub(crate) const UNSHRUNK: &str = "-unshrunk";

/// A case on which an oracle fails. It displays as a report for people.
#[derive(Clone, Debug)]
pub struct Failure {
    oracle: &'static str,
    settings: Settings,
    extension: Option<&'static str>,
    mutant: Option<&'static str>,
    marks: Vec<String>,
    pub(crate) recipe: Recipe,
    violation: Violation,
    traces: Vec<Trace>,
    pub(crate) semantics: Semantics,
    pub(crate) origin: Option<String>,
    pub(crate) unshrunk_size: Option<usize>,
    /// The file of the same failure before it was shrunk.
    pub(crate) unshrunk_file: Option<PathBuf>,
    pub(crate) saved: Saved,
    /// If the case begins at a state and a program was looked for that fails the same oracle, what
    /// was found.
    pub(crate) program_search: Option<Option<String>>,
}

impl Failure {
    /// The generated programs among which one is looked for that fails as a start state does.
    pub(crate) const PROGRAMS_SEARCHED: u64 = 1_000;

    fn new(
        variant: &Variant,
        oracle: &'static str,
        recipe: Recipe,
        violation: Violation,
        traces: Vec<Trace>,
    ) -> Self {
        Self {
            oracle,
            settings: variant.settings(),
            extension: variant.extension().map(|extension| extension.name()),
            mutant: variant.mutant(),
            marks: variant.own_marks(),
            recipe,
            violation,
            traces,
            semantics: variant.semantics().clone(),
            origin: None,
            unshrunk_size: None,
            unshrunk_file: None,
            saved: Saved::default(),
            program_search: None,
        }
    }

    /// A violation by `case` as a whole.
    pub(crate) fn of_case(
        variant: &Variant,
        oracle: &'static str,
        case: &Case,
        violation: Violation,
    ) -> Self {
        let branch = |steps: &Vec<_>| Trace::new(case.start().state(), steps.clone());
        let mut traces: Vec<Trace> = violation.branches().iter().map(branch).collect();
        if traces.is_empty() {
            traces.extend(case.executions().iter().take(1).map(|execution| execution.trace()));
        }
        Self::new(variant, oracle, case.recipe(), violation, traces)
    }

    /// A violation by the state at `place` in the execution `index` of `case`.
    pub(crate) fn of_state(
        variant: &Variant,
        oracle: &'static str,
        case: &Case,
        (index, place): (usize, usize),
        mut violation: Violation,
    ) -> Self {
        let execution = &case.executions()[index];
        if violation.states().is_empty() {
            let judged = execution.visits()[place].state().clone();
            violation = violation.with_state("the state", judged);
        }
        let before = || execution.steps().take(place);
        let through = |branch: &[Step]| {
            Trace::new(execution.start().clone(), before().cloned().chain(branch.iter().cloned()))
        };
        let mut traces: Vec<Trace> = violation.branches().iter().map(|b| through(b)).collect();
        if traces.is_empty() {
            traces.push(through(&[]));
        }
        // If the next step took a fresh identifier, keep that step in the schedule. The oracle was
        // shown that identifier, and a replay must show it too.
        let next = execution.visits()[place].taken().filter(|step| step.fresh() != Fresh::NONE);
        let schedule = before().chain(next).map(|step| Move::of(step)).collect();
        let recipe = Recipe::new(case.start().clone(), vec![schedule], case.renaming().clone());
        Self::new(variant, oracle, recipe, violation, traces)
    }

    /// A panic while `recipe` was run or judged.
    pub(crate) fn of_panic(variant: &Variant, recipe: Recipe, message: &str) -> Self {
        Self::new(variant, PANIC, recipe, Violation::new(message), Vec::new())
    }

    /// The name of the oracle that fails, or `panic` if a rule or an oracle panicked.
    pub fn oracle(&self) -> &'static str {
        self.oracle
    }

    /// The program or state, the schedules and the renaming.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The program's source text. For a case that begins at an arbitrary state, that state.
    pub fn program(&self) -> String {
        match &self.recipe.start {
            Start::Program(program) => syntax::print(program, WIDTH),
            Start::State(state) => syntax::print_state(state, WIDTH),
        }
    }

    /// For a case that begins at an arbitrary state, the source text of a program that fails the
    /// same oracle, if a short search found one.
    pub fn failing_program(&self) -> Option<&str> {
        self.program_search.as_ref()?.as_deref()
    }

    /// For a case that begins at an arbitrary state, what that means for programs.
    pub(crate) fn caveat(&self) -> Option<String> {
        let oracle = self.oracle;
        let searched = grouped(Self::PROGRAMS_SEARCHED);
        let found = match self.program_search {
            _ if self.recipe.start.program().is_some() => return None,
            None => String::new(),
            Some(None) => format!(", and none of {searched} generated programs fails `{oracle}`"),
            Some(Some(_)) => format!(", but this program fails `{oracle}` too"),
        };
        Some(format!("No program need reach the start state{found}"))
    }

    /// The program's size in nodes.
    pub fn size(&self) -> usize {
        self.recipe.start.size()
    }

    /// What went wrong, with the states that show it.
    pub fn violation(&self) -> &Violation {
        &self.violation
    }

    /// The executions that show it, from the start: two if they part ways. A panic has none.
    pub fn traces(&self) -> &[Trace] {
        &self.traces
    }

    /// The failure file, if one was saved or replayed.
    pub fn file(&self) -> Option<&Path> {
        self.saved.path.as_deref()
    }

    /// The text of its failure file.
    pub fn to_file_text(&self) -> String {
        let body = match &self.recipe.start {
            Start::Program(_) => self.program(),
            Start::State(_) => {
                "unit # The case begins at the state above, not at a program.".into()
            }
        };
        let mut document = Document::new(self.oracle, body);
        if !self.marks.is_empty() {
            document.push("calculus", self.marks.join(" "));
        }
        self.extension.inspect(|name| document.push("extension", name));
        headers::push_settings(&mut document, self.settings);
        self.mutant.inspect(|mutant| document.push("mutant", mutant));
        format::write_recipe(&mut document, &self.recipe);
        document.comment(&text::wrap(self.violation.message(), WIDTH));
        document.to_string()
    }

    /// What the case's renaming does to the identifiers in its executions, if it moves any.
    pub(crate) fn renaming(&self) -> Option<String> {
        let renaming = Some(&self.recipe.renaming).filter(|it| !it.is_identity())?;
        let states = || self.traces.iter().flat_map(Trace::states);
        let revisions = states().fold(IdSet::new(), |all, state| all.union(&state.revisions()));
        let locations = states().fold(IdSet::new(), |all, state| all.union(&state.locations()));
        let revisions = renaming.moved_revisions().filter(|(from, _)| revisions.contains(*from));
        let locations = renaming.moved_locations().filter(|(from, _)| locations.contains(*from));
        let mut pairs: Vec<_> = revisions.map(|(from, to)| format!("{from} → {to}")).collect();
        pairs.extend(locations.map(|(from, to)| format!("{from} → {to}")));
        (!pairs.is_empty()).then(|| pairs.join(", "))
    }

    /// The flags that select its semantics, as far as they are not the defaults.
    pub(crate) fn flags(&self) -> Vec<String> {
        let changed =
            self.settings.pairs().zip(Settings::default().pairs()).filter(|(a, b)| a != b);
        let extension = self.extension.map(|name| ("extension", name));
        let mutant = self.mutant.map(|name| ("mutant", name));
        let pairs = extension.into_iter().chain(changed.map(|(pair, _)| pair)).chain(mutant);
        pairs.map(|(key, value)| format!("--{key} {value}")).collect()
    }

    pub(crate) fn save(&mut self, folder: &Path, suffix: &str) {
        let stem = format!("{}{suffix}", self.oracle);
        self.saved = files::save_failure(folder, &stem, &self.to_file_text());
    }
}
