//! The extensions of the calculus that come with revcheck, which `--extension` chooses.
//!
//! Their rules and oracles use only the public extension points, as yours would.
//!
//! ```
//! use revcheck::{Check, extensions};
//!
//! let check = Check::default().extension(extensions::INCREMENTAL)?;
//! let report = check.mutant("stale-child-reused")?.seed(1).run()?;
//! assert_eq!(report.failures()[0].oracle(), "from-scratch");
//! # Ok::<(), revcheck::Error>(())
//! ```

mod incremental;

use std::str::FromStr;

use revcheck_oracles::Oracle;
use revcheck_semantics::{Name, Rule, Semantics, State, Step};

use crate::Error;
use crate::mutants::Mutant;

/// A kind of step for reports to count: its name, and the test for a step from a state.
type Count = (&'static str, fn(&State, &Step) -> bool);

/// Additions to the calculus, with the oracles and the planted bugs that belong to them.
///
/// [`Check::extension`](crate::Check::extension) adds all of that to a campaign. An extension can
/// also be parsed from its name.
#[derive(Clone, Copy, Debug)]
pub struct Extension {
    name: &'static str,
    about: &'static str,
    add_to: fn(Semantics) -> Semantics,
    oracles: &'static [fn(&Semantics) -> Oracle],
    counts: &'static [Count],
    mutants: &'static [Mutant],
}

/// Incremental revisions. `record f` runs `f unit` and gives a computation. `repeat c` runs that
/// computation again, but reuses the work of each revision whose inputs have not changed.
///
/// ```
/// use revcheck::extensions::INCREMENTAL;
/// use revcheck::semantics::{Limits, Machine, Outcome, syntax};
/// use revcheck::{Semantics, Term};
///
/// let semantics = INCREMENTAL.add_to(Semantics::new());
/// let text = r"let x = ref 1 in let c = record (\_. x := !x * 2) in repeat c; !x";
/// let program = syntax::parse_term(text, &semantics)?;
/// let outcome = Machine::new(&semantics, program, Limits::LONG).run();
/// assert_eq!(outcome, Outcome::Finished(Term::int(4)));
/// # Ok::<(), syntax::SyntaxError>(())
/// ```
pub const INCREMENTAL: Extension = Extension {
    name: "incremental",
    about: "`record` and `repeat`, which runs again only the revisions whose inputs have changed",
    add_to: incremental::add_to,
    oracles: &[incremental::from_scratch],
    counts: &[
        ("revisions reused", |_, step| incremental::is_reuse(step.rule())),
        ("revisions run again", incremental::runs_again),
    ],
    mutants: incremental::MUTANTS,
};

impl Extension {
    /// Every extension.
    pub const ALL: &[Self] = &[INCREMENTAL];

    /// The name for `--extension`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What it adds, in a line.
    pub fn about(self) -> &'static str {
        self.about
    }

    /// `semantics` with the extension's primitives and rules. Make your own changes to the
    /// calculus first, so that the extension can allow for them.
    ///
    /// # Panics
    /// If `semantics` already has a rule with the name of one of the extension's.
    pub fn add_to(self, semantics: Semantics) -> Semantics {
        (self.add_to)(semantics)
    }

    /// The oracles for what it claims beyond the paper's lemmas, once it is added to `base`.
    ///
    /// # Panics
    /// As [`Extension::add_to`] does.
    pub fn oracles(self, base: &Semantics) -> Vec<Oracle> {
        self.oracles.iter().map(|oracle| oracle(base)).collect()
    }

    /// The bugs that can be planted in its rules. [`Mutant::apply`] takes a semantics that lacks
    /// the extension, and adds the extension with that bug.
    pub fn mutants(self) -> &'static [Mutant] {
        self.mutants
    }

    pub(crate) fn counts(self) -> &'static [Count] {
        self.counts
    }

    /// The names of the primitives that it lets a program use.
    pub(crate) fn keywords(self) -> Vec<Name> {
        self.add_to(Semantics::new()).primitives().iter().map(|it| it.name()).collect()
    }

    /// A rule of `semantics` that has the name of one of the extension's.
    pub(crate) fn clash_with(self, semantics: &Semantics) -> Option<Rule> {
        let own = self.add_to(Semantics::new());
        let mut added = own.rules().filter(|rule| matches!(rule, Rule::Custom(_)));
        added.find(|rule| semantics.rules().any(|other| other == *rule))
    }
}

impl PartialEq for Extension {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Extension {}

impl FromStr for Extension {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || Error::unknown("extension", name, Self::ALL.iter().map(|it| it.name));
        Self::ALL.iter().copied().find(|it| it.name == name).ok_or_else(unknown)
    }
}
