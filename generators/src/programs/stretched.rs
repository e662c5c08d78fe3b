//! Small well-behaved programs with one part made very large, to find faults that begin at a threshold.
//!
//! A statement costs about five nodes, so other generators seldom make more than twenty locations or
//! revisions. This one nests a single form many times, as in `ref (ref (… e))`, and calls that a
//! *tower*. A tower makes a location or a revision for each node, and takes few steps.

use revcheck_semantics::{Head, Isolation, Name, Term, Type};

use super::vocabulary::{Vocabulary, versioned};
use super::{fork_join, typed};
use crate::Choices;
use crate::terms::{Site, iterated};

/// Sizes at which a buffer, a mask or a node of a tree might be full, with their weights. Checking a
/// case takes time quadratic in the height, so the highest are rare.
const THRESHOLDS: [(usize, usize); 5] = [(2, 4), (3, 8), (6, 16), (3, 32), (1, 64)];

/// The most copies of a statement that forks. They may all run at once, and every pair is checked.
const MOST_RIVALS: usize = 5;

#[derive(Clone, Copy)]
enum Stretch {
    /// `ref (ref e)`: a large store, and a deep context.
    Locations,
    /// `rfork (ref (ref unit); e)`: a child with a large store to hand over.
    Child,
    /// `rfork (rfork e)`: many revisions, one of them running.
    Revisions,
    /// `rjoin (rfork (rjoin (rfork e)))`: a line of revisions that wait for each other.
    Joins,
    /// `(λf. f) (λ_. λ_. e)`: a large value with many binders.
    Binders,
    /// `let f = λ_. e in f (f unit)`: one statement over and over.
    Repeats,
    /// `let f = λ_. rfork e in f (f unit)`: siblings that all make the same write or join.
    Rivals,
}

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    if choices.is_exhausted() {
        return Term::UNIT;
    }
    if choices.chance(1, 16)
        && let Some(program) = wide_merge(vocabulary, choices, size)
    {
        return program;
    }
    let sound =
        choices.weighted(&[(5, fork_join::program as fn(&_, &mut _, _) -> _), (1, typed::program)]);
    let share = choices.between(size / 5, size * 2 / 5).max(1);
    let mut program = sound(vocabulary, choices, share);
    let stretches = [
        (6, Stretch::Locations),
        (3, Stretch::Child),
        (2, Stretch::Revisions),
        (1, Stretch::Joins),
        (1, Stretch::Binders),
        (3, Stretch::Repeats),
        (3, Stretch::Rivals),
    ];
    // The larger sizes that `--size` allows go to higher towers.
    let scale = (size / 256).max(1);
    for _ in 0..choices.one_of([1, 1, 2]) {
        let stretch = choices.weighted(&stretches);
        let height = scale * choices.weighted(&THRESHOLDS) + choices.between(1, 4);
        let Some(position) = statement(&program, stretch, choices) else { break };
        let site = Site::at(&program, position);
        let Some((name, bound, rest)) = site.term.as_let() else { break };
        // A statement whose value is used keeps its place, and the tower goes before it.
        let within = name == Name::WILDCARD && choices.chance(1, 3);
        let stretched = |height| match stretch {
            Stretch::Repeats => Term::let_in(name, repeated(bound.clone(), height), rest.clone()),
            Stretch::Rivals => {
                Term::seq(repeated(Term::fork(bound.clone()), height), site.term.clone())
            }
            Stretch::Child => {
                let first =
                    |_, body: &Term| Term::seq(tower(stretch, Term::UNIT, height), body.clone());
                Term::let_in(name, bound.map_children(first), rest.clone())
            }
            Stretch::Binders => Term::seq(tower(stretch, bound.clone(), height), site.term.clone()),
            _ if within => Term::seq(tower(stretch, bound.clone(), height), rest.clone()),
            _ => Term::seq(tower(stretch, Term::UNIT, height), site.term.clone()),
        };
        let room = size - program.size() + site.term.size();
        let lower = std::iter::successors(Some(height), |&it| (it > 1).then_some(it * 3 / 4));
        if let Some(piece) = lower.map(stretched).find(|piece| piece.size() <= room) {
            program = site.graft(piece);
        }
    }
    program
}

/// The position of some `let` or `;` that suits `stretch`.
fn statement(program: &Term, stretch: Stretch, choices: &mut Choices) -> Option<usize> {
    let fits = |bound: &Term| match stretch {
        Stretch::Child => bound.head() == Head::Fork,
        Stretch::Repeats => bound.size() <= 12,
        Stretch::Rivals => matches!(bound.head(), Head::Join | Head::Set),
        _ => true,
    };
    let statements = program.subterms().enumerate();
    let fitting = statements.filter(|(_, node)| node.as_let().is_some_and(|it| fits(it.1)));
    choices.pick(&fitting.map(|(position, _)| position).collect::<Vec<_>>()).copied()
}

fn tower(stretch: Stretch, base: Term, height: usize) -> Term {
    let tower = (0..height).fold(base, |below, _| match stretch {
        Stretch::Revisions => Term::fork(below),
        Stretch::Joins => Term::join(Term::fork(below)),
        Stretch::Binders => Term::lam(Name::WILDCARD, below),
        _ => versioned(below),
    });
    if tower.is_value() { Term::let_in("step", tower, Term::var("step")) } else { tower }
}

fn repeated(statement: Term, times: usize) -> Term {
    let forks = statement.subterms().any(|node| node.head() == Head::Fork);
    let times = if forks { 2 + times % (MOST_RIVALS - 1) } else { times };
    iterated(Term::lam(Name::WILDCARD, statement), times, Term::UNIT)
}

/// A join with many conflicts. Each location is made inside a function that writes it and then calls
/// the one before, so one call writes them all.
fn wide_merge(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Option<Term> {
    let (isolation, [first, ours, theirs]) = match vocabulary.integers {
        true => (
            vocabulary.isolation_for(choices, &Type::Int),
            [(); 3].map(|()| vocabulary.integer(choices)),
        ),
        false => (Isolation::Versioned, [Term::UNIT, Term::bool(true), Term::bool(false)]),
    };
    let [k, l, v, r, all] = ["k", "l", "v", "r", "w"].map(Name::new);
    let call = |f, argument| Term::app(Term::var(f), argument);
    let write = Term::seq(Term::set(Term::var(l), Term::var(v)), call(k, Term::var(v)));
    let link = Term::lam(k, Term::let_in(l, Term::new_ref(isolation, first), Term::lam(v, write)));
    let width = choices.one_of([4, 8, 8, 16]) + choices.between(1, 2);
    let join = Term::seq(call(all, ours), Term::join(Term::var(r)));
    let race = Term::let_in(r, Term::fork(call(all, theirs)), join);
    let program = Term::let_in(all, iterated(link, width, Term::lam(v, Term::UNIT)), race);
    (program.size() <= size).then_some(program)
}
