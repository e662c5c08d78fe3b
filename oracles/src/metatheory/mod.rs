//! The oracles for the paper's lemmas, one in each file.

pub(crate) mod confluence;
pub(crate) mod determinacy;
pub(crate) mod distinct_identifiers;
pub(crate) mod equivalence;
pub(crate) mod inductive_invariant;
pub(crate) mod local_determinism;
pub(crate) mod mimic_trans;
pub(crate) mod mimicking;
pub(crate) mod plug_decomposition;
pub(crate) mod redex_not_value;
pub(crate) mod relaxed_equivalence;
pub(crate) mod renaming_laws;
pub(crate) mod rule_determinism;
pub(crate) mod strip_lemma;
pub(crate) mod strong_local_confluence;
pub(crate) mod substitution_laws;
pub(crate) mod subsumption;
pub(crate) mod unique_decomposition;
