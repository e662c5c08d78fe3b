//! A semantics together with what a failure file needs to make it again.

use revcheck_semantics::{Rule, Semantics, Settings};

use crate::Error;
use crate::mutants;

/// Changes the settings and the mutant that a file records.
pub(crate) type Override<'a> = &'a dyn Fn(&mut Settings, &mut Option<String>);

/// A user's calculus, or the paper's, under some settings and perhaps with a planted bug.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    base: Semantics,
    mutant: Option<&'static str>,
    semantics: Semantics,
}

impl Variant {
    pub(crate) fn new(base: Semantics) -> Self {
        Self { semantics: base.clone(), base, mutant: None }
    }

    /// The same calculus under other settings, with this mutant or none.
    pub(crate) fn with(&self, settings: Settings, mutant: Option<&str>) -> Result<Self, Error> {
        let base = self.base.clone().with_settings(|old| *old = settings);
        let Some(name) = mutant else { return Ok(Self::new(base)) };
        let mutant = mutants::find(name)?;
        Ok(Self { semantics: mutant.apply(base.clone()), base, mutant: Some(mutant.name()) })
    }

    pub(crate) fn semantics(&self) -> &Semantics {
        &self.semantics
    }

    /// The calculus without the planted bug.
    pub(crate) fn intended(&self) -> &Semantics {
        &self.base
    }

    /// The settings before the mutant, which may change them.
    pub(crate) fn settings(&self) -> Settings {
        self.base.settings()
    }

    /// What marks a user's own calculus in a failure file: `changed`, and the names that it adds.
    pub(crate) fn marks(&self) -> Vec<String> {
        let rules = self.base.rules().filter(|rule| matches!(rule, Rule::Custom(_)));
        let types = self.base.isolation_types().iter().map(|t| format!("ref[{}]", t.isolation()));
        let changed = (!self.base.is_standard()).then(|| "changed".to_string());
        changed.into_iter().chain(rules.map(|rule| rule.to_string())).chain(types).collect()
    }

    pub(crate) fn mutant(&self) -> Option<&'static str> {
        self.mutant
    }
}
