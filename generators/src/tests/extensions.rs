//! What a user adds to the calculus is generated and shrunk like the rest.

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{
    Case, Expr, Isolation, IsolationType, Primitive, Rule, Semantics, Term, Type,
};

use super::{assert_reached, cases, only, steps};
use crate::shrink::shrink_case;
use crate::{Config, Generator};

const PROGRAMS: [Generator; 6] = [
    Generator::Untyped,
    Generator::Typed,
    Generator::ForkJoin,
    Generator::Spliced,
    Generator::Operands,
    Generator::Stretched,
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
