//! The metatheory of concurrent revisions as executable properties.
//!
//! An [`Oracle`] takes a semantics and a state or a case, and gives an [`Answer`]. Each function
//! here makes one, and its documentation states the property and names the Isabelle lemma of
//! Overbeek, *Formalizing Determinacy of Concurrent Revisions* (CPP 2020).
//!
//! ```
//! use revcheck_semantics::{ForkFresh, Limits, Recipe, Renaming, Semantics, Start};
//!
//! let program = r"(\x. rjoin x (rfork x)) (rfork unit)".parse()?;
//! let recipe = Recipe::new(Start::Program(program), Vec::new(), Renaming::identity());
//! let fails = |semantics: Semantics| {
//!     let case = recipe.run(&semantics, Limits::SHORT);
//!     revcheck_oracles::local_determinism().find_violation(&semantics, &case).is_some()
//! };
//! assert!(!fails(Semantics::new()));
//! assert!(fails(Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
pub mod claims;
pub mod diagram;
mod differential;
mod inquiry;
mod memo;
mod metatheory;
mod oracle;
mod support;
#[cfg(test)]
mod tests;
mod verdict;

pub use answer::Answer;
pub use differential::reference::reference;
pub use differential::substitution::substitution;
pub use inquiry::Inquiry;
pub use metatheory::confluence::confluence;
pub use metatheory::determinacy::determinacy;
pub use metatheory::distinct_identifiers::distinct_identifiers;
pub use metatheory::equivalence::equivalence;
pub use metatheory::inductive_invariant::{inductive_invariant, subsumption_alone};
pub use metatheory::local_determinism::local_determinism;
pub use metatheory::mimic_trans::mimic_trans;
pub use metatheory::mimicking::mimicking;
pub use metatheory::plug_decomposition::plug_decomposition;
pub use metatheory::redex_not_value::redex_not_value;
pub use metatheory::relaxed_equivalence::relaxed_equivalence;
pub use metatheory::renaming_laws::renaming_laws;
pub use metatheory::rule_determinism::rule_determinism;
pub use metatheory::strip_lemma::strip_lemma;
pub use metatheory::strong_local_confluence::strong_local_confluence;
pub use metatheory::substitution_laws::substitution_laws;
pub use metatheory::subsumption::subsumption;
pub use metatheory::unique_decomposition::unique_decomposition;
pub use oracle::Oracle;
pub use verdict::{Verdict, Violation};

/// Every oracle that holds for the paper's calculus, in the order in which a campaign asks them.
///
/// A campaign reports the first that fails. So an oracle that names the cause of a fault comes before
/// one that shows only its effects, and the lemmas come before the comparisons with other code.
pub fn all() -> Vec<Oracle> {
    let mut oracles = vec![
        distinct_identifiers(),
        unique_decomposition(),
        redex_not_value(),
        plug_decomposition(),
        rule_determinism(),
        substitution_laws(),
        subsumption(),
        local_determinism(),
        mimicking(),
        strong_local_confluence(),
        inductive_invariant(),
        relaxed_equivalence(),
        determinacy(),
        mimic_trans(),
        strip_lemma(),
        confluence(),
        equivalence(),
        renaming_laws(),
    ];
    oracles.extend(diagram::oracles());
    oracles.extend([substitution(), reference()]);
    oracles
}

/// The oracles that are asked only by name. The paper's calculus refutes `subsumption-alone`, and a
/// sound extension may block, which `progress` forbids.
pub fn optional() -> Vec<Oracle> {
    vec![subsumption_alone(), claims::progress(|_| false)]
}

/// The laws of merging. They belong to the crate `revcheck-laws`.
pub mod laws {
    pub use revcheck_laws::released::laws::*;
}
