//! Each generator reaches what it is there for.

use std::collections::{HashMap, HashSet};

use revcheck_semantics::diagram::{Ancestry, Diagram};
use revcheck_semantics::{
    Case, Cell, Conflict, Event, Expr, Head, Isolation, Local, Merge, Name, Outcome, Rid, Rule,
    Semantics, State, Term,
};

use super::{Feature, assert_reached, cases, only, steps, visits};
use crate::{Choices, Config, Generator, generate_case};

#[track_caller]
fn assert_reaches(generator: Generator, within: usize, features: &[Feature]) {
    assert_reached(cases(&Semantics::new(), &only(generator)).take(within), features);
}

fn outcome(case: &Case) -> Outcome {
    case.executions()[0].outcome()
}

/// Whether some step `(λx. e) v` has `(x, e, v)` that `fit`.
fn applies(case: &Case, fit: impl Fn(Name, &Term, &Term) -> bool) -> bool {
    steps(case).any(|(_, step)| step.redex().as_let().is_some_and(|(x, v, e)| fit(x, e, v)))
}

/// Whether some `get` reads a value that `fits`.
fn reads(case: &Case, fits: impl Fn(&Term) -> bool) -> bool {
    steps(case).filter(|(_, step)| step.rule() == Rule::Get).any(|(visit, step)| {
        let location = step.redex().children()[0].as_loc().unwrap();
        fits(visit.state().get(step.revision()).unwrap().read(location).unwrap().value())
    })
}

/// The joiner and the joinee of each join, as they were before it.
fn joins(case: &Case) -> impl Iterator<Item = (&Local, &Local)> {
    steps(case).filter(|(_, step)| step.rule() == Rule::Join).map(|(visit, step)| {
        let joinee = step.redex().children()[0].as_rev().unwrap();
        (visit.state().get(step.revision()).unwrap(), visit.state().get(joinee).unwrap())
    })
}

/// Each location of a joinee's local store that its snapshot and the joiner have too.
fn merges(case: &Case) -> impl Iterator<Item = Merge<'_>> {
    joins(case).flat_map(|(joiner, joinee)| {
        joinee.store().iter().filter_map(|(l, cell): (_, &Cell)| {
            Some(Merge::new(l, joinee.snapshot().get(l)?, joiner.read(l)?, cell))
        })
    })
}

fn conflicts(case: &Case, isolation: Isolation) -> bool {
    merges(case).any(|it| it.isolation() == isolation && it.is_conflict(Conflict::Changed))
}

/// The most conflicts at one join.
fn conflicts_at_once(case: &Case) -> usize {
    let diagram = Diagram::of_execution(&case.executions()[0]);
    let ancestry = Ancestry::of(&diagram);
    diagram.joins().map(|join| ancestry.conflicts(join).len()).max().unwrap_or(0)
}

/// The lines of descent, from the main revision down, of the joiner and the joinee of each join.
fn kinships(case: &Case) -> Vec<(Vec<Rid>, Vec<Rid>)> {
    let (mut lines, mut all) = (HashMap::from([(Rid::MAIN, vec![Rid::MAIN])]), Vec::new());
    for (_, step) in steps(case) {
        let own = lines[&step.revision()].clone();
        match *step.events() {
            [Event::Forked(child)] => drop(lines.insert(child, [own, vec![child]].concat())),
            [Event::Joined(joinee)] => all.push((own, lines[&joinee].clone())),
            _ => {}
        }
    }
    all
}

fn joins_a_descendant(case: &Case, generations: usize) -> bool {
    let is = |(joiner, joinee): &(Vec<Rid>, Vec<Rid>)| {
        joinee.starts_with(joiner) && joinee.len() == joiner.len() + generations
    };
    kinships(case).iter().any(is)
}

#[test]
fn untyped_programs_are_open_stuck_shadowing_and_capturing() {
    fn binders_over(e: &Term, x: Name) -> impl Iterator<Item = Name> {
        e.subterms().filter_map(move |node| match node.view() {
            Expr::Lam(y, body) if body.has_free(x) => Some(y),
            _ => None,
        })
    }
    assert_reaches(
        Generator::Untyped,
        1500,
        &[
            ("an open program", |case| !case.start().program().unwrap().is_closed()),
            ("a stuck program", |case| outcome(case) == Outcome::Stuck),
            ("shadowing", |case| applies(case, |x, e, _| binders_over(e, x).any(|y| y == x))),
            ("a binder that would capture", |case| {
                applies(case, |x, e, v| e.has_free(x) && binders_over(e, x).any(|y| v.has_free(y)))
            }),
            ("a binder whose first new name would capture too", |case| {
                let clashes =
                    |v: &Term, y: Name| v.has_free(y) && v.has_free(Name::new(&format!("{y}'")));
                applies(case, |x, e, v| e.has_free(x) && binders_over(e, x).any(|y| clashes(v, y)))
            }),
            ("two revisions that can step", |case| {
                visits(case).any(|v| v.pairs().next().is_some())
            }),
        ],
    );
}

#[test]
fn typed_programs_loop_and_store_anything() {
    assert_reaches(
        Generator::Typed,
        1500,
        &[
            ("a function that takes a function and calls it twice", |case| {
                applies(case, |x, e, v| {
                    let call =
                        |node: &&Term| matches!(node.view(), Expr::App(f, _) if *f == Term::var(x));
                    matches!(v.view(), Expr::Lam(..)) && e.subterms().filter(call).count() >= 2
                })
            }),
            ("more steps than nodes", |case| steps(case).count() > case.start().size()),
            ("a fork in a loop", |case| {
                let nodes = case.start().program().unwrap().subterms();
                let written = nodes.filter(|node| matches!(node.view(), Expr::Fork(_))).count();
                steps(case).filter(|(_, step)| step.rule() == Rule::Fork).count() >= written + 2
            }),
            ("a stored location", |case| reads(case, |value| value.as_loc().is_some())),
            ("a stored handle", |case| reads(case, |value| value.as_rev().is_some())),
            ("a stored function", |case| {
                reads(case, |value| matches!(value.view(), Expr::Lam(..)))
            }),
            ("arithmetic that wraps", |case| {
                steps(case).any(|(_, step)| match step.redex().view() {
                    Expr::Op(revcheck_semantics::Op::Add, a, b) => {
                        a.as_int().unwrap().checked_add(b.as_int().unwrap()).is_none()
                    }
                    _ => false,
                })
            }),
        ],
    );
}

#[test]
fn typed_programs_do_not_get_stuck_and_fork_join_ones_mostly_finish() {
    let outcomes = |generator| {
        let all: Vec<_> =
            cases(&Semantics::new(), &only(generator)).take(500).map(|c| outcome(&c)).collect();
        let count = |name| all.iter().filter(|outcome| outcome.name() == name).count();
        (count("finished"), count("stuck"))
    };
    let (finished, stuck) = outcomes(Generator::Typed);
    assert!(finished > 350 && stuck == 0, "{finished} finished, {stuck} stuck");
    let (finished, stuck) = outcomes(Generator::ForkJoin);
    assert!(finished > 300 && stuck < 25, "{finished} finished, {stuck} stuck");
}

#[test]
fn fork_join_programs_have_every_shape_of_diagram() {
    assert_reaches(
        Generator::ForkJoin,
        2000,
        &[
            ("a joined grandchild", |case| joins_a_descendant(case, 2)),
            ("a joined great-grandchild", |case| joins_a_descendant(case, 3)),
            ("a joined sibling", |case| {
                kinships(case).iter().any(|(a, b)| a[..a.len() - 1] == b[..b.len() - 1])
            }),
            ("a joined uncle", |case| {
                kinships(case)
                    .iter()
                    .any(|(a, b)| a.len() > b.len() && a.starts_with(&b[..b.len() - 1]))
            }),
            ("a join four forks down", |case| kinships(case).iter().any(|(_, b)| b.len() > 4)),
            ("eight live revisions", |case| visits(case).any(|visit| visit.state().len() >= 8)),
            ("a revision that is never joined", |case| case.executions()[0].end().len() > 1),
            ("a dangling handle", |case| {
                visits(case).any(|visit| visit.state().revisions() != visit.state().domain())
            }),
            ("a second join", |case| outcome(case) == Outcome::Collapsed),
        ],
    );
}

#[test]
fn fork_join_programs_have_every_kind_of_merge() {
    assert_reaches(
        Generator::ForkJoin,
        2000,
        &[
            ("a versioned conflict", |case| conflicts(case, Isolation::Versioned)),
            ("a cumulative conflict", |case| conflicts(case, Isolation::Cumulative)),
            ("a conflict under max", |case| conflicts(case, Isolation::Max)),
            ("a conflict under min", |case| conflicts(case, Isolation::Min)),
            ("a conflict that values do not show", |case| {
                merges(case).any(|it| it.is_conflict(Conflict::Written) && it.base() == it.joiner())
            }),
            ("a joinee that wrote what was there", |case| {
                merges(case).any(|it| it.joinee() == it.base() && it.joiner() != it.base())
            }),
            ("two conflicts at one join", |case| conflicts_at_once(case) >= 2),
            ("a joinee with four locations", |case| {
                joins(case).any(|(_, it)| it.store().len() >= 4)
            }),
            ("a location that the joinee made", |case| {
                joins(case)
                    .any(|(joiner, joinee)| !joinee.store().domain().is_subset(&joiner.domains()))
            }),
            ("a stored handle", |case| reads(case, |value| value.as_rev().is_some())),
            ("a stored function that holds an identifier", |case| {
                reads(case, |value| value.size() > 1 && value.has_identifiers())
            }),
        ],
    );
}

#[test]
fn spliced_programs_get_stuck_midway() {
    assert_reaches(
        Generator::Spliced,
        500,
        &[("stuck after a join", |case| {
            outcome(case) == Outcome::Stuck && joins(case).next().is_some()
        })],
    );
}

/// A name for the kind of a value, or for the form of any other term.
fn kind(term: &Term) -> String {
    let name = format!("{:?}", term.head());
    match term.head() {
        Head::Op(_) | Head::Ref(_) => name,
        _ => name.split('(').next().unwrap().into(),
    }
}

#[test]
fn operands_put_every_kind_of_value_and_every_form_in_every_hole() {
    let semantics = Semantics::new();
    let (mut holes, mut kinds, mut met) = (HashSet::new(), HashSet::new(), HashSet::new());
    for case in cases(&semantics, &only(Generator::Operands)).take(3000) {
        let forks = steps(&case).filter(|(_, step)| step.rule() == Rule::Fork);
        for trial in forks.map(|(_, step)| &step.redex().children()[0]) {
            let operands = trial.children().iter().enumerate();
            for (at, operand) in operands.filter(|(at, _)| semantics.is_hole(trial, *at)) {
                let plain = kind(operand).split('(').next().unwrap().to_string();
                holes.insert((kind(trial), at));
                kinds.insert(plain.clone());
                met.insert((kind(trial), at, plain));
            }
        }
    }
    // Two holes each in `e e`, `:=` and five operations, and one in `?`, `!`, `rjoin` and four `ref`s.
    assert_eq!((holes.len(), kinds.len(), met.len()), (21, 15, 21 * 15));
}

#[test]
fn operands_merge_any_values_and_leave_handles_behind() {
    assert_reaches(
        Generator::Operands,
        1000,
        &[
            ("a merged variable", |case| merges(case).any(|it| kind(it.joinee()) == "Var")),
            ("a merge of neighbours that a float cannot tell apart", |case| {
                let mut integers = merges(case).filter_map(|it| it.integers());
                integers.any(|(_, b, c)| b != c && b as f64 == c as f64)
            }),
            ("four conflicts at one join", |case| conflicts_at_once(case) >= 4),
            ("a fork beside a dangling handle", |case| {
                steps(case).any(|(visit, step)| {
                    step.rule() == Rule::Fork && visit.state().revisions() != visit.state().domain()
                })
            }),
        ],
    );
}

#[test]
fn stretched_programs_pass_each_threshold() {
    fn locals(case: &Case) -> impl Iterator<Item = &Local> {
        visits(case).flat_map(|visit| visit.state().iter().map(|(_, local)| local))
    }
    assert_reaches(
        Generator::Stretched,
        1500,
        &[
            ("65 locations", |case| locals(case).any(|it| it.store().len() > 64)),
            ("a snapshot of 33", |case| locals(case).any(|it| it.snapshot().len() > 32)),
            ("a joinee with 33", |case| joins(case).any(|(_, it)| it.store().len() > 32)),
            ("17 conflicts at one join", |case| conflicts_at_once(case) > 16),
            ("33 revisions", |case| visits(case).any(|visit| visit.state().len() > 32)),
            ("a join 17 forks down", |case| kinships(case).iter().any(|(_, b)| b.len() > 17)),
            ("17 writes to one location", |case| {
                locals(case).any(|it| it.store().iter().any(|(_, cell)| cell.writes() > 16))
            }),
            ("four revisions that race to join one", |case| {
                visits(case).any(|visit| {
                    let joins = || visit.steps().iter().filter(|step| step.rule() == Rule::Join);
                    joins().any(|a| joins().filter(|b| a.redex() == b.redex()).count() >= 4)
                })
            }),
        ],
    );
}

#[test]
fn small_programs_take_steps_among_high_identifiers() {
    assert_reaches(
        Generator::ForkJoin,
        500,
        &[("a location above 63", |case| {
            visits(case).any(|visit| visit.state().locations().iter().any(|l| l.0 > 63))
        })],
    );
}

#[test]
fn states_lie_on_both_sides_of_the_invariant() {
    fn invariant(case: &Case) -> (bool, bool) {
        let state: State = case.start().state();
        let subsumed = state.iter().all(|(_, local)| local.locations().is_subset(&local.domains()));
        let accessible = state.iter().all(|(_, local)| {
            let handles = local.revisions();
            let mut others = handles.iter().filter_map(|r| state.get(r));
            others.all(|other| other.snapshot().locations().is_subset(&local.domains()))
        });
        (subsumed, accessible)
    }
    fn joining(case: &Case, wanted: (bool, bool)) -> bool {
        invariant(case) == wanted && joins(case).any(|(_, joinee)| !joinee.store().is_empty())
    }
    assert_reaches(
        Generator::States,
        1500,
        &[
            ("a join under S_G ∧ A_G", |case| joining(case, (true, true))),
            ("a join under S_G alone", |case| joining(case, (true, false))),
            ("a join under A_G alone", |case| joining(case, (false, true))),
            ("a join under neither", |case| joining(case, (false, false))),
        ],
    );
}

#[test]
fn short_random_bytes_reach_joins_that_merge() {
    let (semantics, config) = (Semantics::new(), Config::new());
    let fuzzed = (0..1500).map(|index| {
        let mut source = Choices::seeded(1, index);
        let bytes: Vec<u8> = (0..200).map(|_| source.below(256) as u8).collect();
        generate_case(&semantics, &config, &mut Choices::from_bytes(&bytes))
    });
    assert_reached(
        fuzzed,
        &[
            ("a conflict", |case| merges(case).any(|it| it.is_conflict(Conflict::Changed))),
            ("a second join", |case| outcome(case) == Outcome::Collapsed),
            ("two executions", |case| case.executions().len() == 2),
        ],
    );
}
