//! Which of the known oracles a campaign asks.

use std::collections::BTreeMap;

use revcheck_oracles::Oracle;
use revcheck_semantics::Semantics;

use super::{Check, Source};
use crate::Error;
use crate::extensions::Extension;

/// The oracles that a determinate calculus may fail, because they ask for more than the theorem.
const BEYOND_THE_THEOREM: [&str; 2] = ["same-diagram", "inductive-invariant"];

/// Those of [`BEYOND_THE_THEOREM`] whose failures are notes, and not violations.
pub(super) type Notes = [Option<&'static str>; 2];

/// The oracles that a calculus fails if it chooses, or lets the schedule show.
const OF_DETERMINACY: [&str; 7] = [
    "rule-determinism",
    "local-determinism",
    "strong-local-confluence",
    "determinacy",
    "strip-lemma",
    "confluence",
    "same-diagram",
];

fn is_among(names: &[String], oracle: &Oracle) -> bool {
    names.iter().any(|name| name == oracle.name())
}

impl Check {
    /// Every oracle that can be named, and whether it is asked when none is.
    pub(crate) fn known_oracles(&self) -> &[(Oracle, bool)] {
        &self.oracles
    }

    pub(super) fn find_oracle(&self, name: &str) -> Result<&Oracle, Error> {
        let known = || self.known_oracles().iter().map(|(oracle, _)| oracle);
        let has_it = |extension: &&Extension| {
            extension.oracles(&Semantics::new()).iter().any(|it| it.name() == name)
        };
        let unknown = || match Extension::ALL.iter().find(has_it) {
            Some(needed) => Error::usage(format!(
                "`{name}` is an oracle of an extension; add `--extension {}`",
                needed.name()
            )),
            None => Error::unknown("oracle", name, known().map(Oracle::name)),
        };
        known().find(|oracle| oracle.name() == name).ok_or_else(unknown)
    }

    /// The oracles to ask. Only a campaign of generated cases that names none takes samples.
    pub(super) fn selected_oracles(&self) -> Result<Vec<Oracle>, Error> {
        let mut names = self.only.iter().chain(&self.skipped);
        names.try_for_each(|name| self.find_oracle(name).map(drop))?;
        let replaced: Vec<String> = self.replaced_oracles().into_values().flatten().collect();
        let selected = self.wanted_oracles().filter(|oracle| !is_among(&replaced, oracle)).cloned();
        let sampled = self.only.is_empty() && matches!(self.source, Source::Generated);
        Ok(selected.map(|oracle| if sampled { oracle } else { oracle.on_every_case() }).collect())
    }

    /// For each oracle that [stands in](Oracle::instead_of) for others, those that it keeps from
    /// being asked. An oracle that is named is always asked.
    pub(super) fn replaced_oracles(&self) -> BTreeMap<String, Vec<String>> {
        let replacing = self.wanted_oracles().filter(|it| !it.replaces().is_empty());
        let replaced = replacing.filter(|_| self.only.is_empty()).map(|oracle| {
            let names = self.wanted_oracles().map(Oracle::name);
            let names =
                names.filter(|name| *name != oracle.name() && oracle.replaces().contains(name));
            (oracle.name().into(), names.map(String::from).collect::<Vec<_>>())
        });
        replaced.filter(|(_, names)| !names.is_empty()).collect()
    }

    /// A changed calculus is held to more than the theorem only if the user asks for that.
    pub(super) fn notes(&self) -> Notes {
        let is_changed = !self.variant.intended().is_standard();
        let asked_for = || self.only.iter().chain(&self.own_oracles);
        BEYOND_THE_THEOREM
            .map(|name| (is_changed && asked_for().all(|it| it != name)).then_some(name))
    }

    /// The oracles that were asked for, by name or by default, and not skipped.
    fn wanted_oracles(&self) -> impl Iterator<Item = &Oracle> {
        let wanted = self.oracles.iter().filter(|(oracle, by_default)| {
            let wanted = self.only.is_empty() && *by_default && !self.is_given_up(oracle)
                || is_among(&self.only, oracle)
                || self.is_indispensable(oracle);
            wanted && !is_among(&self.skipped, oracle)
        });
        wanted.map(|(oracle, _)| oracle)
    }

    /// The oracles that are not asked because the calculus gives up determinacy.
    pub(super) fn given_up_oracles(&self) -> Vec<String> {
        let known = self.oracles.iter().map(|(oracle, _)| oracle);
        let given_up = known.filter(|it| self.only.is_empty() && self.is_given_up(it));
        given_up.map(|oracle| oracle.name().into()).collect()
    }

    fn is_given_up(&self, oracle: &Oracle) -> bool {
        !self.claims_determinacy
            && OF_DETERMINACY.contains(&oracle.name())
            && !is_among(&self.own_oracles, oracle)
    }

    /// A user's rule that makes two things under one identifier is not the rule that was meant, so
    /// no other oracle's pass would say anything about it.
    fn is_indispensable(&self, oracle: &Oracle) -> bool {
        oracle.name() == "distinct-identifiers" && !self.variant.intended().is_standard()
    }
}
