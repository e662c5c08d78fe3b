//! Images under a renaming, at a cost that leaves out what states share in memory.

use std::cell::RefCell;

use revcheck_semantics::{Fresh, Head, Local, Renaming, State, Store, Term, equivalence};

use super::choices::swap_of_unused;

thread_local! {
    /// The last call of [`rename_state`]: its renaming, its state and its result.
    static LAST: RefCell<(Renaming, State, State)> = RefCell::default();
}

/// `R α β s`.
///
/// Consecutive states differ in a revision or two, so whatever `state` shares in memory with the
/// one before it is not renamed again. That changes nothing but the time.
pub(crate) fn rename_state(renaming: &Renaming, state: &State) -> State {
    LAST.with_borrow_mut(|(by, from, to)| {
        if by != renaming {
            (*by, *from, *to) = (renaming.clone(), State::new(), State::new());
        }
        let locals = state.iter().map(|(r, local)| {
            let image = renaming.revision(r);
            (image, rename_local(renaming, from.get(r).zip(to.get(image)), local))
        });
        let renamed: State = locals.collect();
        (*from, *to) = (state.clone(), renamed.clone());
        renamed
    })
}

/// `known` is another local state with its image.
fn rename_local(renaming: &Renaming, known: Option<(&Local, &Local)>, local: &Local) -> Local {
    let store = |part: fn(&Local) -> &Store| match known {
        Some((old, image)) if part(old).is_shared_with(part(local)) => part(image).clone(),
        _ => renaming.store(part(local)),
    };
    match known {
        Some((old, image)) if old.is_shared_with(local) => image.clone(),
        _ => Local::new(store(Local::snapshot), store(Local::store), renaming.term(local.expr())),
    }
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

#[cfg(test)]
mod tests {
    use revcheck_semantics::Semantics;

    use super::*;
    use crate::tests::case;

    #[test]
    fn what_was_renamed_before_makes_no_difference() {
        let case = case(&Semantics::new(), "let l = ref 1 in rfork (l := l); rfork !l; l := ref 2");
        let (forth, back) = (case.renaming(), &case.renaming().inverse());
        for (nth, (.., visit)) in case.visits().enumerate() {
            let renaming = if nth % 5 < 3 { forth } else { back };
            assert_eq!(rename_state(renaming, visit.state()), renaming.state(visit.state()));
        }
    }
}
