//! Renames states, and tests whether a renaming takes one state to another.
//!
//! Both skip the parts that a state shares in memory with one that has already been dealt with, so
//! their cost follows what a step changed and not the size of the state.

use revcheck_semantics::{
    Expr, Fresh, Head, Local, Renaming, Rid, State, Store, Term, equivalence,
};

use super::choices::swap_of_unused;
use crate::Inquiry;

/// `R α β s`, for the inquiry's renaming.
///
/// Consecutive states differ in a revision or two, so only those are renamed, and only if their
/// image is not remembered. That changes nothing but the time.
pub(crate) fn rename_state(inquiry: &mut Inquiry<'_>, state: &State) -> State {
    let Inquiry { renaming, memo, last_renamed: (from, to), .. } = inquiry;
    let mut added = 0;
    for (r, local) in state.iter() {
        let (old, image) = (from.get(r), renaming.revision(r));
        added += usize::from(old.is_none());
        if !old.is_some_and(|old| old.is_shared_with(local)) {
            let renamed = || rename_local(renaming, old.zip(to.get(image)), local);
            let renamed = memo.entry(r, local).image.get_or_insert_with(renamed).clone();
            to.insert(image, renamed);
        }
    }
    if from.len() + added > state.len() {
        let gone = from.iter().filter(|(r, _)| state.get(*r).is_none());
        gone.for_each(|(r, _)| to.remove(renaming.revision(r)));
    }
    if !(state.shared().is_empty() && from.shared().is_empty()) {
        let shared = state.shared().map(|l| renaming.location(l), |term| renaming.term(term));
        *to = std::mem::take(to).with_shared(shared);
    }
    *from = state.clone();
    to.clone()
}

/// `known` is another local state with its image.
fn rename_local(renaming: &Renaming, known: Option<(&Local, &Local)>, local: &Local) -> Local {
    let store = |part: fn(&Local) -> &Store| match known {
        Some((old, image)) if part(old).is_shared_with(part(local)) => part(image).clone(),
        _ => renaming.store(part(local)),
    };
    match known {
        Some((old, image)) if old.is_shared_with(local) => image.clone(),
        _ => {
            let expr = rename_term(renaming, exprs(known), local.expr());
            let renamed = Local::new(store(Local::snapshot), store(Local::store), expr);
            local.notes().fold(renamed, |renamed, (name, note)| {
                renamed.with_note(name.as_str(), renaming.term(note))
            })
        }
    }
}

/// A term with its image. Their subterms at one path are such a pair too.
type Known<'t> = Option<(&'t Term, &'t Term)>;

#[inline]
fn exprs<'t>(known: Option<(&'t Local, &'t Local)>) -> Known<'t> {
    known.map(|(local, image)| (local.expr(), image.expr()))
}

#[inline]
fn child(known: Known<'_>, at: usize) -> Known<'_> {
    let (term, image) = known?;
    term.children().get(at).zip(image.children().get(at))
}

/// The part of `known` that `term` most likely came from: the body, if a `let` was applied.
#[inline]
fn origin<'t>(known: Known<'t>, term: &Term) -> Known<'t> {
    match known?.0.view() {
        Expr::App(function, v) if v.is_value() && term.size() < function.size() => {
            child(child(known, 0), 0)
        }
        _ => known,
    }
}

fn rename_term(renaming: &Renaming, known: Known<'_>, term: &Term) -> Term {
    if term.children().is_empty() || renaming.leaves_alone(term) {
        return renaming.term(term);
    }
    match origin(known, term) {
        None => renaming.term(term),
        Some((old, image)) if old.is_shared_with(term) => image.clone(),
        known => term.map_children(|at, part| rename_term(renaming, child(known, at), part)),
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
    if !(from.shared().is_empty() && to.shared().is_empty())
        && from.shared().map(|l| renaming.location(l), |term| renaming.term(term)) != *to.shared()
    {
        return false;
    }
    if let Some((r, before, after)) = only_change(known.0, from)
        && let Some((image, known_image, after_image)) = only_change(known.1, to)
        && image == renaming.revision(r)
    {
        return maps_local(renaming, Some((before, known_image)), after, after_image);
    }
    from.len() == to.len()
        && from.iter().all(|(r, local)| {
            let image = renaming.revision(r);
            let known = known.0.get(r).zip(known.1.get(image));
            to.get(image).is_some_and(|to| maps_local(renaming, known, local, to))
        })
}

/// The revision whose local state differs in memory, before and after, if nothing else does.
#[inline]
fn only_change<'s>(before: &'s State, after: &'s State) -> Option<(Rid, &'s Local, &'s Local)> {
    if before.len() != after.len() {
        return None;
    }
    let pairs = before.iter().zip(after.iter());
    let mut changed = pairs.filter(|((r, a), (other, b))| r != other || !a.is_shared_with(b));
    let ((r, a), (other, b)) = changed.next()?;
    (r == other && changed.next().is_none()).then_some((r, a, b))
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
        || (maps_term(renaming, exprs(known), from.expr(), to.expr())
            && store(Local::store)
            && store(Local::snapshot)
            && (!(from.has_notes() || to.has_notes()) || maps_notes(renaming, from, to)))
}

fn maps_notes(renaming: &Renaming, from: &Local, to: &Local) -> bool {
    from.notes().count() == to.notes().count()
        && from.notes().all(|(name, note)| maps_term(renaming, None, note, to.note(name.as_str())))
}

fn maps_store(renaming: &Renaming, from: &Store, to: &Store) -> bool {
    from.len() == to.len()
        && from.iter().all(|(l, cell)| {
            to.get(renaming.location(l)).is_some_and(|image| {
                (cell.isolation(), cell.writes()) == (image.isolation(), image.writes())
                    && maps_term(renaming, None, cell.value(), image.value())
            })
        })
}

fn maps_term(renaming: &Renaming, known: Known<'_>, from: &Term, to: &Term) -> bool {
    match from.head() {
        Head::Loc(l) => to.as_loc() == Some(renaming.location(l)),
        Head::Rev(r) => to.as_rev() == Some(renaming.revision(r)),
        _ if renaming.leaves_alone(from) => from == to,
        head => {
            let (known, parts, images) = (origin(known, from), from.children(), to.children());
            let maps = |at| maps_term(renaming, child(known, at), &parts[at], &images[at]);
            known.is_some_and(|(a, b)| a.is_shared_with(from) && b.is_shared_with(to))
                || (head == to.head()
                    && parts.len() == images.len()
                    && from.descend(|| (0..parts.len()).all(maps)))
        }
    }
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::Semantics;

    use super::*;
    use crate::tests::case;

    #[test]
    fn what_is_known_makes_no_difference() {
        let case = case(&Semantics::new(), "let l = ref 1 in rfork (l := l); rfork !l; l := ref 2");
        let (renaming, mut verdicts) = (case.renaming(), [0, 0]);
        for (.., visit) in case.visits() {
            let renamed = renaming.state(visit.state());
            for (step, copy) in (visit.steps().iter()).flat_map(|step| {
                Semantics::new().steps(&renamed).into_iter().map(move |c| (step, c))
            }) {
                let maps =
                    maps_state(renaming, (visit.state(), &renamed), step.next(), copy.next());
                assert_eq!(maps, renaming.state(step.next()) == *copy.next());
                verdicts[usize::from(maps)] += 1;
            }
        }
        assert!(verdicts[0] > 0 && verdicts[1] > 0, "{verdicts:?}");
    }

    /// `term` with one subterm wrong, in each way. The rest stays shared.
    fn spoiled(term: &Term) -> Vec<Term> {
        let children = term.children().iter().enumerate();
        let inside = children.flat_map(|(at, child)| {
            spoiled(child).into_iter().map(move |child| term.with_child(at, child))
        });
        inside.chain([Term::var("wrong")]).collect()
    }

    #[test]
    fn what_is_known_hides_no_difference() {
        let case = case(&Semantics::new(), "let l = ref 1 in rfork (l := l); rfork !l; l := ref 2");
        let (semantics, renaming) = (Semantics::new(), case.renaming());
        for (.., visit) in case.visits() {
            let renamed = renaming.state(visit.state());
            for step in visit.steps() {
                let (r, fresh) = (renaming.revision(step.revision()), renaming.fresh(step.fresh()));
                let copy = semantics.steps_with(&renamed, r, fresh)[0].next().clone();
                let maps =
                    |to: &State| maps_state(renaming, (visit.state(), &renamed), step.next(), to);
                assert!(maps(&copy));
                for (other, local) in copy.iter() {
                    let with = |base: &State, local| {
                        let mut state = base.clone();
                        state.insert(other, local);
                        state
                    };
                    for expr in spoiled(local.expr()) {
                        assert!(!maps(&with(&copy, local.with_expr(expr))), "{copy:?}");
                    }
                    // The right result, in the wrong revision.
                    let misplaced = with(&renamed, copy.get(r).unwrap().clone());
                    assert_eq!(maps(&misplaced), misplaced == copy);
                }
            }
        }
    }

    #[test]
    fn what_was_renamed_before_makes_no_difference() {
        let case = case(&Semantics::new(), "let l = ref 1 in rfork (l := l); rfork !l; l := ref 2");
        let (semantics, renaming) = (Semantics::new(), case.renaming());
        let mut inquiry = Inquiry::new(&semantics, renaming, true).remembering(2);
        let states: Vec<&State> = case.visits().map(|(.., visit)| visit.state()).collect();
        for state in states.iter().chain(states.iter().rev().step_by(3)) {
            assert_eq!(rename_state(&mut inquiry, state), renaming.state(state));
        }
    }
}
