//! Reruns failure files.

use std::path::{Path, PathBuf};
use std::time::Instant;

use revcheck_oracles::Oracle;
use revcheck_semantics::{Case, Execution, Recipe};

use super::judge::{Judge, Judged};
use super::selection::Notes;
use super::{Check, minimize, sweep};
use crate::failure::headers;
use crate::failure::{Document, Origin, PANIC, UNSHRUNK, files_at, read_recipe};
use crate::input::Input;
use crate::report::{Part, Tally};
use crate::variant::{Override, Variant};
use crate::{Error, Report};

/// A failure file, read.
pub(crate) struct Stored {
    pub(crate) path: PathBuf,
    pub(crate) variant: Variant,
    /// The one that failed; or all of them, for a panic or if that one no longer applies.
    oracles: Vec<Oracle>,
    notes: Notes,
    recipe: Recipe,
}

impl Stored {
    /// Runs its schedules. A panic comes back as the failure that it is.
    pub(crate) fn case(&self) -> Judged<Case> {
        self.judge().run(&self.recipe, sweep::limits(self.recipe.start.size()))
    }

    /// Runs and judges it.
    pub(crate) fn failure(&self) -> Option<crate::Failure> {
        self.judged(&mut self.judge().tally()).err().map(|failure| *failure)
    }

    /// Whether this was saved before shrinking, and adds nothing because `shrunk` still fails.
    fn is_twin_of(&self, shrunk: &Stored) -> bool {
        let name = |file: &Stored| Some(file.path.file_name()?.to_str()?.to_owned());
        let (Some(own), Some(other)) = (name(self), name(shrunk)) else { return false };
        let rules = |file: &Stored| {
            (file.variant.settings(), file.variant.extension(), file.variant.mutant())
        };
        own.split_once(UNSHRUNK).is_some_and(|(oracle, _)| other.starts_with(oracle))
            && !other.contains(UNSHRUNK)
            && (self.path.parent(), rules(self)) == (shrunk.path.parent(), rules(shrunk))
            && shrunk.failure().is_some()
    }

    /// Whether it runs to its end and yet gives its oracle nothing to judge.
    fn is_idle(&self) -> bool {
        let (judge, mut tally) = (self.judge(), self.judge().tally());
        self.case().is_ok_and(|case| {
            let ends = case.executions().iter().all(Execution::is_maximal);
            let holds = ends && judge.case(&case, &mut tally).is_ok();
            holds && tally.checked_nothing() && tally.last_gave_up.is_none()
        })
    }

    fn judge(&self) -> Judge<'_> {
        Judge { variant: &self.variant, oracles: &self.oracles, counters: &[], notes: self.notes }
    }

    fn judged(&self, tally: &mut Tally) -> Judged {
        let judge = self.judge();
        judge.case(&self.case().inspect_err(|_| tally.programs += 1)?, tally)?;
        // An edit to a rule or to the program can move the fault off the recorded schedules.
        let program = self.recipe.start.program();
        let Some(mut failure) = program.and_then(|program| minimize::search(judge, program)) else {
            return Ok(());
        };
        let oracle = self.oracles.iter().position(|oracle| oracle.name() == failure.oracle());
        oracle.into_iter().for_each(|oracle| tally.oracles[oracle].violated += 1);
        failure.origin = Some("other schedules than the file's".into());
        Err(failure)
    }
}

impl Check {
    /// Reruns failure files, and the `.rev` files in folders, each with the oracle, the settings,
    /// the extension and the mutant that it records. If the recorded schedules hold, a short search
    /// tries others.
    ///
    /// # Errors
    /// If a file cannot be read, is not a failure file, or names something unknown.
    pub fn replay(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Report, Error> {
        let mut stored = Vec::new();
        for path in paths {
            for file in files_at(path.as_ref())? {
                stored.push(self.load(&file, &Input::read(&file)?, &|_, _| {})?);
            }
        }
        Ok(self.rerun(&stored))
    }

    pub(crate) fn load(
        &self,
        path: &Path,
        input: &Input,
        change: Override<'_>,
    ) -> Result<Stored, Error> {
        let plain =
            "this is no failure file: it has no `#! format:` line. `revcheck check` takes programs";
        let document = Document::read(input)?.ok_or_else(|| Error::at(&input.name, plain))?;
        if let Some(other) = Origin::of(input)?.filter(|origin| *origin != Origin::Check) {
            return Err(Error::at(&input.name, other.advice()));
        }
        if let Some(extension) = headers::extension(&document)?
            && self.variant.extension() != Some(extension)
        {
            let extended = self.clone().extension(extension);
            return extended.map_err(|e| Error::at(&input.name, e))?.load(path, input, change);
        }
        headers::expect_calculus(&document, &self.variant)?;
        let oracle = document.require("oracle")?;
        let oracles = match oracle.value.as_str() {
            PANIC => self.selected_oracles()?,
            name => vec![self.find_oracle(name).map_err(|e| oracle.error(e))?.clone()],
        };
        let oracles = oracles.into_iter().map(Oracle::on_every_case).collect();
        let mut settings = headers::settings(&document)?;
        let mut mutant = document.get("mutant")?.map(|header| header.value.clone());
        change(&mut settings, &mut mutant);
        let variant = self.variant.with(settings, mutant.as_deref());
        let variant = variant.map_err(|e| Error::at(&input.name, e))?;
        let recipe = read_recipe(&document, input, variant.semantics())?;
        let path = if path == Path::new("-") { input.name.as_ref() } else { path };
        let notes = self.notes().map(|name| name.filter(|name| *name != oracle.value));
        let mut stored = Stored { path: path.into(), variant, oracles, notes, recipe };
        // Mending a rule often removes the very step that the oracle objected to.
        if stored.is_idle() {
            stored.oracles = self.selected_oracles()?;
        }
        Ok(stored)
    }

    pub(crate) fn rerun(&self, stored: &[Stored]) -> Report {
        let began = Instant::now();
        let (stored, twins): (Vec<_>, Vec<_>) =
            stored.iter().partition(|file| !stored.iter().any(|other| file.is_twin_of(other)));
        let used = |name| stored.iter().any(|s| s.oracles.iter().any(|o| o.name() == name));
        let known = self.known_oracles().iter().map(|(oracle, _)| oracle.clone());
        let mut oracles: Vec<Oracle> = known.filter(|oracle| used(oracle.name())).collect();
        // A file may bring an extension with it, and so an oracle that this campaign lacks.
        for oracle in stored.iter().flat_map(|file| &file.oracles) {
            if oracles.iter().all(|listed| listed.name() != oracle.name()) {
                oracles.push(oracle.clone());
            }
        }
        let (mut plan, count) = (self.plan(&oracles), stored.len() as u64);
        (plan.mode, plan.seed, plan.cases, plan.named_oracles) =
            ("replay".into(), 0, Some(count), false);
        plan.options.clear();
        plan.counted.clear();
        plan.replaced_oracles.clear();
        plan.given_up_oracles.clear();
        let part = Part { index: 1, of: 1, from: 0, next: count, complete: true };
        let mut report = Report::new(plan, part, Tally::new(oracles.len()));
        report.describe(&oracles);

        for (file, index) in stored.iter().zip(0..) {
            let mut tally = file.judge().tally();
            match file.judged(&mut tally) {
                Err(mut failure) => {
                    failure.saved.path = Some(file.path.clone());
                    let mut twins = twins.iter().filter(|twin| twin.is_twin_of(file));
                    // File names do not say which is which if there are several.
                    let twin = twins.next().filter(|_| twins.next().is_none());
                    failure.unshrunk_file = twin.map(|twin| twin.path.clone());
                    report.add_failure(index, *failure);
                }
                Ok(()) if let Some(reason) = tally.take_giving_up() => {
                    tally.count_cut(index, &file.path.display(), reason);
                }
                // One file that shows nothing must not hide behind another that holds.
                Ok(()) if tally.checked_nothing() => {
                    tally.count_cut(index, &file.path.display(), "no oracle could judge it");
                }
                Ok(()) => {}
            }
            let of = |name| file.oracles.iter().position(|oracle| oracle.name() == name);
            let verdicts = |oracle: &Oracle| of(oracle.name()).map(|at| tally.oracles[at]);
            tally.oracles =
                oracles.iter().map(|oracle| verdicts(oracle).unwrap_or_default()).collect();
            report.tally.add(&tally);
        }
        report.seconds = began.elapsed().as_secs_f64();
        report
    }
}
