//! Programs, and what a revision holds beside its expression, as texts for a page to show.

use revcheck_semantics::{Local, State, Term, syntax};

/// The columns of a program's text.
pub(super) const WIDTH: usize = 100;
/// The most nodes of a program that are printed in full.
const LARGEST_PROGRAM: usize = 100_000;

/// The name that stands in place of a revision's for the part of a state that extensions share.
pub(super) const SHARED: &str = "shared";

/// The stores of `local` that are not empty, then an extension's notes. No text is longer than
/// `longest`.
pub(super) fn of_local(local: &Local, longest: usize) -> Vec<(&'static str, String)> {
    let stores = [("snapshot", local.snapshot()), ("local store", local.store())];
    let stores = stores.into_iter().filter(|(_, store)| !store.is_empty());
    let notes =
        local.notes().map(|(name, note)| (name.as_str(), syntax::abbreviate(note, longest)));
    stores.map(|(name, store)| (name, syntax::abbreviate(store, longest))).chain(notes).collect()
}

/// The shared part of `state`, unless it is empty.
pub(super) fn shared(state: &State, longest: usize) -> Option<String> {
    (!state.shared().is_empty()).then(|| syntax::abbreviate(state.shared(), longest))
}

/// A program's text.
pub(crate) fn source(program: &Term) -> String {
    match program.size() <= LARGEST_PROGRAM {
        true => syntax::print(program, WIDTH),
        false => syntax::abbreviate(program, LARGEST_PROGRAM),
    }
}
