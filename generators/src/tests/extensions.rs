//! What a user adds to the calculus is generated and shrunk like the rest.

use std::collections::HashSet;

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{
    Case, Event, Expr, Isolation, IsolationType, Primitive, Rid, Rule, Semantics, Term, Type,
};

use super::{assert_reached, cases, only, steps, term};
use crate::shrink::{shrink_case, shrink_term};
use crate::{Choices, Config, Generator, generate_program, generate_start};

const PROGRAMS: [Generator; 7] = [
    Generator::Untyped,
    Generator::Typed,
    Generator::ForkJoin,
    Generator::Spliced,
    Generator::Operands,
    Generator::Stretched,
    Generator::Scenes,
];

fn with_poll() -> Semantics {
    Semantics::new().with_primitive(Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        let other = at.lookup(at.operand(0).as_rev()?)?;
        Some(at.reduce_to(Term::bool(other.expr().is_value())))
    }))
}

fn fires(case: &Case, rule: &str) -> bool {
    steps(case).any(|(_, step)| step.rule() == Rule::named(rule))
}

#[test]
fn each_generator_runs_primitives_of_any_arity_and_type() {
    let location = Type::location(Type::Int);
    let function = Type::function(Type::Int, Type::Int);
    let semantics = with_poll()
        .with_primitive(Primitive::new("nothing", [], Type::Unit, |at| {
            Some(at.reduce_to(Term::UNIT))
        }))
        .with_primitive(Primitive::new(
            "pick",
            [Type::Bool, location, function],
            Type::Int,
            |at| at.operand(0).as_bool().map(|_| at.reduce_to(Term::int(0))),
        ));
    for generator in PROGRAMS {
        assert_reached(
            cases(&semantics, &only(generator)).take(6000),
            &[
                ("poll", |case| fires(case, "poll")),
                ("nothing", |case| fires(case, "nothing")),
                ("pick", |case| fires(case, "pick")),
            ],
        );
        for size in [1, 2, 3, 5, 9, 20] {
            let config = only(generator).with_size(size);
            assert!(cases(&semantics, &config).take(200).all(|case| case.start().size() <= size));
        }
    }
}

#[test]
fn an_added_isolation_type_gets_conflicts_to_merge() {
    // No generator makes this value, so it shows that the merge function ran.
    const MERGED: Term = Term::int(123_456_789);
    let semantics =
        Semantics::new().with_isolation_type(IsolationType::new("mark", Type::Int, |_| MERGED));
    assert_reached(
        cases(&semantics, &Config::new()).take(500),
        &[("a merge", |case| {
            let mut cells = case.executions()[0].end().iter().flat_map(|(_, it)| it.store().iter());
            cells.any(|(_, cell)| {
                cell.isolation() == Isolation::named("mark") && *cell.value() == MERGED
            })
        })],
    );
}

#[test]
fn an_indeterminate_primitive_shrinks_to_a_few_nodes() {
    let (semantics, config) = (with_poll(), Config::new());
    let diverges = |case: &Case| {
        let mut ends = case.executions().iter().filter(|it| it.is_maximal()).map(|it| it.end());
        let first = ends.next().filter(|_| case.is_reachable());
        first.is_some_and(|first| ends.any(|other| !equivalent(first, other)))
    };
    let found: Vec<Case> = cases(&semantics, &config).take(1000).filter(diverges).take(8).collect();
    assert_eq!(found.len(), 8);
    for case in found {
        let small = shrink_case(&semantics, &case, diverges, |_| None);
        let program = small.start().program().unwrap();
        assert!(diverges(&small) && program.size() <= 4, "{program}");
        assert!(matches!(program.view(), Expr::Prim(..)), "{program}");
    }
}

/// Primitives that step only on values of their declared types, which are of every added kind.
fn with_every_kind_of_type() -> Semantics {
    let entry =
        Type::tagged([("none", Type::Unit), ("some", Type::tuple([Type::Int, Type::Bool]))]);
    let tree = || Type::named("tree");
    let makes_tree = |name, operands: Vec<Type>| {
        Primitive::new(name, operands, tree(), |at| {
            let are_trees = at.redex().children().iter().all(|it| it.as_tagged().is_some());
            are_trees.then(|| at.reduce_to(Term::tagged("tree", Term::UNIT)))
        })
    };
    let list = Type::list(entry);
    let file = Primitive::new("file", [list.clone()], Type::Unit, move |at| {
        (at.operand(0).size() > 3 && list.admits(at.operand(0))).then(|| at.reduce_to(Term::UNIT))
    });
    let shake = Primitive::new("shake", [Type::location_of("bag")], Type::Unit, |at| {
        let cell = at.local().read(at.operand(0).as_loc()?)?;
        (cell.isolation() == Isolation::named("bag")).then(|| at.reduce_to(Term::UNIT))
    });
    let unmade =
        Primitive::new("unmade", [Type::named("nothing")], Type::named("nothing"), |_| None);
    let internal = Primitive::new("internal", [], Type::Unit, |_| None).run_time_only();
    let holding = |name, holds| IsolationType::new(name, holds, |merge| merge.joinee().clone());
    let primitives = [
        makes_tree("graft", vec![tree(), tree()]),
        makes_tree("leaf", Vec::new()),
        file,
        shake,
        unmade,
        internal,
    ];
    (primitives.into_iter().fold(Semantics::new(), Semantics::with_primitive))
        .with_isolation_type(holding("bag", Type::list(Type::Int)).opaque(Term::nil()))
        .with_isolation_type(holding("pair", Type::tuple([Type::Handle, Type::list(Type::Bool)])))
        .with_isolation_type(holding("ring", Type::location_of("ring")))
}

#[test]
fn generators_make_data_named_values_and_opaque_locations() {
    let semantics = with_every_kind_of_type();
    for generator in [Generator::Untyped, Generator::Typed, Generator::ForkJoin, Generator::Scenes]
    {
        assert_reached(
            cases(&semantics, &only(generator)).take(6000),
            &[
                ("a list of tagged tuples", |case| fires(case, "file")),
                ("a named value made of others", |case| fires(case, "graft")),
                ("an opaque location", |case| fires(case, "shake")),
            ],
        );
    }
}

#[test]
fn added_types_keep_a_start_within_its_size_and_free_of_run_time_forms() {
    let semantics = with_every_kind_of_type();
    for &generator in Generator::ALL {
        for (size, core) in
            [(1, false), (4, false), (9, true), (20, false), (150, true), (150, false)]
        {
            let config = only(generator).with_size(size).with_core(core);
            for index in 0..100 {
                let start = generate_start(&semantics, &config, &mut Choices::seeded(1, index));
                let text = start.state().to_string();
                assert!(start.size() <= size && !text.contains("internal"), "{generator}: {text}");
            }
        }
    }
}

#[test]
fn data_shrinks_to_the_part_that_matters() {
    let has_large = |it: &Term| {
        let items = it.as_list().unwrap_or_default();
        items.iter().any(|item| item.as_tagged().is_some_and(|(_, n)| n.as_int() >= Some(7)))
    };
    let list = term("['none, 'some(3), 'some(90), 'pair(1, [2, 3])]");
    assert_eq!(shrink_term(list, 2000, has_large), term("['some(7)]"));
}

#[test]
fn the_smallest_scenes_come_in_order_whatever_the_seed() {
    let semantics = with_poll();
    let scene = |seed, number: u64| {
        generate_program(&semantics, &Config::new(), &mut Choices::seeded(seed, 8 * number + 7))
    };
    // `poll` has one call, which one to three statements make in four places.
    let all: Vec<Term> = (0..4 + 10 + 20).map(|number| scene(1, number)).collect();
    assert!(all.is_sorted_by_key(|it| it.to_string().matches("poll").count()));
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), all.len());
    assert!(all.iter().zip(0..).all(|(it, number)| it.is_closed() && *it == scene(2, number)));
    assert_ne!(scene(1, 34), scene(2, 34));
}

#[test]
fn scenes_have_every_shape_of_join() {
    /// Is given the way to a revision's parent, a joiner and its joinee.
    type Shape = fn(&dyn Fn(Rid) -> Option<Rid>, Rid, Rid) -> bool;
    fn joins(case: &Case, is_wanted: Shape) -> bool {
        let events =
            || steps(case).flat_map(|(_, it)| it.events().iter().map(|e| (it.revision(), *e)));
        let parent = |child| events().find(|(_, it)| *it == Event::Forked(child)).map(|(r, _)| r);
        events().any(|(r, it)| matches!(it, Event::Joined(joinee) if is_wanted(&parent, r, joinee)))
    }
    assert_reached(
        cases(&Semantics::new(), &only(Generator::Scenes)).take(300),
        &[
            ("a child", |case| joins(case, |parent, r, it| parent(it) == Some(r))),
            ("a sibling", |case| joins(case, |parent, r, it| parent(it) == parent(r))),
            ("a grandchild", |case| {
                joins(case, |parent, r, it| parent(it).and_then(parent) == Some(r))
            }),
            ("a sibling's child", |case| {
                joins(case, |parent, r, it| {
                    parent(r).is_some()
                        && parent(it) != Some(r)
                        && parent(it).and_then(parent) == parent(r)
                })
            }),
        ],
    );
}

#[test]
fn variations_on_a_seed_stay_closed_and_differ() {
    let seed = term("let x = ref 0 in let r = rfork (x := 1) in x := 2; rjoin r; !x");
    let config = only(Generator::Own).with_seed_programs([seed.clone()]).with_size(40);
    let program =
        |index| generate_program(&Semantics::new(), &config, &mut Choices::seeded(1, index));
    let all: HashSet<Term> = (0..300).map(program).collect();
    assert!(program(3) == seed && all.len() > 150, "{}", all.len());
    assert!(all.iter().all(|it| it.is_closed() && it.size() <= 40));
}
