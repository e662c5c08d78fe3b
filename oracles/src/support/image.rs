//! Images under a renaming, at a cost that leaves out what states share in memory.

use revcheck_semantics::{Fresh, Head, Local, Renaming, State, Store, Term, equivalence};
use smallvec::SmallVec;

use super::choices::swap_of_unused;

/// `R α β s`. A store that neighbouring revisions share, as siblings do, is renamed once.
pub(crate) fn rename_state<'s>(renaming: &Renaming, state: &'s State) -> State {
    let mut done: SmallVec<[(&Store, Store); 8]> = SmallVec::new();
    let mut store = |store: &'s Store| {
        if store.is_empty() {
            return Store::new();
        }
        if let Some((_, image)) = done.iter().rev().take(8).find(|(of, _)| of.is_shared_with(store))
        {
            return image.clone();
        }
        let image = renaming.store(store);
        done.push((store, image.clone()));
        image
    };
    let locals = state.iter().map(|(r, local)| {
        let (snapshot, own) = (store(local.snapshot()), store(local.store()));
        (renaming.revision(r), Local::new(snapshot, own, renaming.term(local.expr())))
    });
    locals.collect()
}

/// Whether `renaming` takes `from` to `to`.
///
/// `known` is a pair of states of which that is already established. What `from` and `to` share
/// with those in memory is not compared again, so a step costs only what it changed.
pub(crate) fn maps_state(
    renaming: &Renaming,
    known: (&State, &State),
    from: &State,
    to: &State,
) -> bool {
    from.len() == to.len()
        && from.iter().all(|(r, local)| {
            let image = renaming.revision(r);
            let known = known.0.get(r).zip(known.1.get(image));
            to.get(image).is_some_and(|to| maps_local(renaming, known, local, to))
        })
}

/// Whether `a ≈ b`, for two states that are reached from `origin` and in which one choice of
/// identifiers stands where the other has another. The swap of the two is tried before a search.
pub(crate) fn equivalent_by_swap(
    origin: &State,
    (a, in_a): (&State, Fresh),
    (b, in_b): (&State, Fresh),
) -> bool {
    swap_of_unused(origin, in_a, in_b).is_some_and(|swap| maps_state(&swap, (origin, origin), a, b))
        || equivalence::equivalent(a, b)
}

#[inline]
fn maps_local(
    renaming: &Renaming,
    known: Option<(&Local, &Local)>,
    from: &Local,
    to: &Local,
) -> bool {
    let store = |part: fn(&Local) -> &Store| {
        let (from, to) = (part(from), part(to));
        known.is_some_and(|(a, b)| part(a).is_shared_with(from) && part(b).is_shared_with(to))
            || maps_store(renaming, from, to)
    };
    known.is_some_and(|(a, b)| a.is_shared_with(from) && b.is_shared_with(to))
        || (maps_term(renaming, from.expr(), to.expr())
            && store(Local::store)
            && store(Local::snapshot))
}

fn maps_store(renaming: &Renaming, from: &Store, to: &Store) -> bool {
    from.len() == to.len()
        && from.iter().all(|(l, cell)| {
            to.get(renaming.location(l)).is_some_and(|image| {
                (cell.isolation(), cell.writes()) == (image.isolation(), image.writes())
                    && maps_term(renaming, cell.value(), image.value())
            })
        })
}

fn maps_term(renaming: &Renaming, from: &Term, to: &Term) -> bool {
    match from.head() {
        Head::Loc(l) => to.as_loc() == Some(renaming.location(l)),
        Head::Rev(r) => to.as_rev() == Some(renaming.revision(r)),
        _ if renaming.leaves_alone(from) => from == to,
        head => {
            let (parts, images) = (from.children(), to.children());
            head == to.head()
                && parts.len() == images.len()
                && from.descend(|| parts.iter().zip(images).all(|(a, b)| maps_term(renaming, a, b)))
        }
    }
}
