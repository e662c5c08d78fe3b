//! One fault of a library, as a report shows it.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use revcheck_generators::conformance::{Feature, Features, Stress};
use revcheck_semantics::{Conflict, Semantics, Term, syntax};
use serde_json::{Value, json};

use super::model::{Program, Traits};
use super::protocol::Answer;
use super::table::Row;
use super::tester::Evidence;
use crate::failure::{CONFORM, WIDTH};
use crate::triage::{self, fields};

/// A program on which a library and the semantics disagree, shrunk as far as time allowed.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) found: triage::Finding<Program, Evidence>,
    /// The other kinds of conflict that would make the answer right.
    pub(super) fits: Vec<Conflict>,
    /// The rules by which a page draws the program.
    pub(crate) semantics: Semantics,
}

// The closures in `Semantics` would take these two traits away. A finding never changes, so a panic
// cannot leave it half changed.
impl UnwindSafe for Finding {}
impl RefUnwindSafe for Finding {}

impl Finding {
    /// The program that fails.
    pub fn program(&self) -> &Term {
        &self.found.trial.case.term
    }

    /// The programs that the same process must run before it, which are usually none.
    pub fn earlier(&self) -> impl Iterator<Item = &Term> {
        self.found.trial.earlier.iter().map(|program| &program.term)
    }

    /// The features that the program uses.
    pub fn features(&self) -> Features {
        self.found.trial.case.features
    }

    /// The answer of the semantics.
    pub fn right(&self) -> &Answer {
        &self.found.trial.case.right
    }

    /// What the library did instead, in words.
    pub fn got(&self) -> String {
        self.found.evidence.describe()
    }

    /// One of `wrong-value`, `join-refused`, `join-not-refused`, `error`, `crash`, `hang` and
    /// `bad-answer`.
    pub fn kind(&self) -> &'static str {
        self.found.symptom.kind
    }

    /// Whether the program fails on some runs and passes on others.
    pub fn is_flaky(&self) -> bool {
        self.found.is_flaky()
    }

    /// The failure file, if one was saved and failed when it was tried.
    pub fn file(&self) -> Option<&Path> {
        self.found.file()
    }

    /// The rows of the table in which the fault lies.
    pub(super) fn rows(&self) -> Vec<Row> {
        let found = &self.found;
        let plain = |program: &Program| match program.features.iter().collect::<Vec<_>>()[..] {
            _ if let Some(stress) = program.stress => Row::Stress(stress),
            [feature] => Row::Feature(feature),
            [_, ..] => Row::Mixed,
            [] if program.forks() => Row::ForkJoin,
            [] if Traits::NEW.is_subset(program.traits) => Row::Locations,
            [] => Row::Functions,
        };
        let own = plain(&found.trial.case);
        if !found.is_confirmed() {
            Row::all().nth(found.group).into_iter().collect()
        } else if found.is_race {
            vec![Row::Stress(Stress::Overlap)]
        } else if !found.trial.earlier.is_empty() {
            vec![Row::LongLived]
        } else if found.only_first {
            [own]
                .into_iter()
                .filter(|row| matches!(row, Row::Feature(_)))
                .chain([Row::FirstOperation])
                .collect()
        } else {
            // The same fault may have been seen with another isolation type, or in another shape.
            // For a hang, those may not have been given the full timeout.
            let others = found.variants.iter().filter(|_| !found.symptom.is_hang());
            let others = others.map(|(program, _)| plain(program));
            others.filter(|row| *row != Row::Mixed).chain([own]).collect()
        }
    }

    /// What it takes to see the failure, a sentence each.
    pub(crate) fn conditions(&self) -> Vec<String> {
        let names: Vec<_> = self.fits.iter().map(Conflict::to_string).collect();
        let hint = format!("this value would be right under --conflict {}", names.join(" or "));
        self.found.conditions().into_iter().chain((!names.is_empty()).then_some(hint)).collect()
    }

    /// The findings that this one may explain.
    fn folded(&self) -> impl Iterator<Item = Finding> {
        self.found.folded.iter().map(|found| Finding {
            found: found.clone(),
            fits: Vec::new(),
            semantics: self.semantics.clone(),
        })
    }

    /// A few lines about each of those.
    pub(crate) fn related(&self) -> Vec<String> {
        let describe = |other: Finding| {
            let program = syntax::abbreviate(other.program(), WIDTH);
            let (got, (_, file)) = (other.got(), other.found.file_field());
            let when = other.conditions().join("; ");
            format!("perhaps from the same cause: {program}\ngot {got}; {when}\n{file}")
        };
        self.folded().map(describe).collect()
    }

    pub(crate) fn to_json(&self) -> Value {
        let log = &self.found.evidence.log;
        let own = json!({
            "oracle": CONFORM,
            "program": self.program().to_string(),
            "kind": self.kind(),
            "right": self.right().to_string(),
            "got": self.got(),
            "features": self.features().iter().map(Feature::name).collect::<Vec<_>>(),
            "fits": self.fits.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "stdout": log.noise.last(),
            "stderr": log.stderr.lines(),
            "related": self.folded().map(|other| other.to_json()).collect::<Vec<_>>(),
        });
        self.found.to_json(own, |program| program.term.to_string())
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Earlier programs are left to the file, unless they are few or could not be saved.
        let (saved, log) = (&self.found.saved, &self.found.evidence.log);
        let most = match (&saved.path, &saved.problem) {
            (Some(_), _) => 3,
            (None, None) => 20,
            (None, Some(_)) => usize::MAX,
        };
        let earlier = self.earlier().filter(|_| self.found.trial.earlier.len() <= most);
        let features = Some(self.features()).filter(|features| *features != Features::NONE);
        let own = [
            ("program", syntax::print(self.program(), WIDTH)),
            ("uses", features.map(|features| features.to_string()).unwrap_or_default()),
            ("right", self.right().to_string()),
            ("got", self.got()),
            ("when", self.conditions().join("\n")),
            ("stdout", log.noise.last().join("\n")),
            ("stderr", log.stderr.lines().join("\n")),
            self.found.file_field(),
        ];
        let earlier = earlier.map(|term| ("earlier", syntax::print(term, WIDTH)));
        let related = self.related().into_iter().map(|text| ("also", text));
        f.write_str(&fields(earlier.chain(own).chain(related)))
    }
}
