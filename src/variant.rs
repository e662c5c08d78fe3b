//! A semantics together with what a failure file needs to make it again.

use revcheck_semantics::{Rule, Semantics, Settings};

use crate::Error;
use crate::extensions::Extension;
use crate::mutants::{self, Mutant};

/// Changes the settings and the mutant that a file records.
pub(crate) type Override<'a> = &'a dyn Fn(&mut Settings, &mut Option<String>);

/// A user's calculus, or the paper's, under some settings, perhaps with one of our extensions, and
/// perhaps with a planted bug.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    base: Semantics,
    extension: Option<Extension>,
    intended: Semantics,
    mutant: Option<&'static str>,
    semantics: Semantics,
}

impl Variant {
    pub(crate) fn new(base: Semantics) -> Self {
        let (intended, semantics) = (base.clone(), base.clone());
        Self { base, extension: None, intended, mutant: None, semantics }
    }

    /// The same calculus under other settings, with this mutant or none.
    pub(crate) fn with(&self, settings: Settings, mutant: Option<&str>) -> Result<Self, Error> {
        let mutant = mutant.map(|name| self.find_mutant(name)).transpose()?;
        let base = self.base.clone().with_settings(|old| *old = settings);
        let intended = self.extension.into_iter().fold(base.clone(), |base, it| it.add_to(base));
        let semantics = match mutant {
            None => intended.clone(),
            Some(mutant) if mutants::named(mutant.name()).is_some() => {
                mutant.apply(intended.clone())
            }
            // A mutant of the extension adds the extension itself.
            Some(mutant) => mutant.apply(base.clone()),
        };
        let (extension, mutant) = (self.extension, mutant.map(Mutant::name));
        Ok(Self { base, extension, intended, mutant, semantics })
    }

    /// The same with `extension` added.
    pub(crate) fn extended(&self, extension: Extension) -> Result<Self, Error> {
        if self.extension == Some(extension) {
            return Ok(self.clone());
        }
        let refusal = match (self.extension, extension.clash_with(&self.base)) {
            (Some(other), _) => format!("this calculus has the extension `{}`", other.name()),
            (_, Some(rule)) => format!("this calculus has its own rule `{rule}`"),
            _ => {
                let extended = Self { extension: Some(extension), ..self.clone() };
                return extended.with(self.settings(), self.mutant);
            }
        };
        Err(Error::usage(format!(
            "the extension `{}` cannot be added: {refusal}",
            extension.name()
        )))
    }

    /// The calculus without the extension and the planted bug.
    pub(crate) fn base(&self) -> &Semantics {
        &self.base
    }

    pub(crate) fn extension(&self) -> Option<Extension> {
        self.extension
    }

    /// The bugs that can be planted: those of the extension, and then those of the paper's calculus.
    pub(crate) fn mutants(&self) -> impl Iterator<Item = &'static Mutant> + use<> {
        self.extension.into_iter().flat_map(Extension::mutants).chain(mutants::all())
    }

    /// The mutant of that name, or an error that names the extension it needs or the nearest name.
    pub(crate) fn find_mutant(&self, name: &str) -> Result<&'static Mutant, Error> {
        let is_it = |mutant: &Mutant| mutant.name() == name;
        self.mutants().find(|mutant| is_it(mutant)).ok_or_else(|| {
            match Extension::ALL.iter().find(|it| it.mutants().iter().any(is_it)) {
                Some(needed) => Error::usage(format!(
                    "`{name}` is a bug in an extension; add `--extension {}`",
                    needed.name()
                )),
                None => Error::unknown("mutant", name, self.mutants().map(Mutant::name)),
            }
        })
    }

    pub(crate) fn semantics(&self) -> &Semantics {
        &self.semantics
    }

    /// The calculus without the planted bug.
    pub(crate) fn intended(&self) -> &Semantics {
        &self.intended
    }

    /// The settings before the mutant, which may change them.
    pub(crate) fn settings(&self) -> Settings {
        self.base.settings()
    }

    /// What marks a calculus that is not the paper's: `changed`, and the names that it adds.
    pub(crate) fn marks(&self) -> Vec<String> {
        marks(&self.intended)
    }

    /// The marks of what a user changed. A failure file names the extension on a line of its own.
    pub(crate) fn own_marks(&self) -> Vec<String> {
        marks(&self.base)
    }

    pub(crate) fn mutant(&self) -> Option<&'static str> {
        self.mutant
    }
}

fn marks(semantics: &Semantics) -> Vec<String> {
    let rules = semantics.rules().filter(|rule| matches!(rule, Rule::Custom(_)));
    let types = semantics.isolation_types().iter().map(|t| format!("ref[{}]", t.isolation()));
    let changed = (!semantics.is_standard()).then(|| "changed".to_string());
    changed.into_iter().chain(rules.map(|rule| rule.to_string())).chain(types).collect()
}
