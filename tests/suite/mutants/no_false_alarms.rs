//! The oracles hold under every sound setting, and on sound extensions of the calculus.

use revcheck::{
    Access, Check, Conclusion, Conflict, Effect, Expr, Isolation, IsolationType, NewFresh,
    Primitive, Rule, Semantics, Site, Subst, Term, Type, rules,
};

/// Asserts a pass in which every oracle checked something, but for those that may be `idle`.
#[track_caller]
fn holds(check: Check, cases: u64, idle: &[&str]) {
    let report = check.seed(3).cases(cases).jobs(1).run().unwrap();
    assert_eq!(report.verdict(), Conclusion::Pass, "{report}");
    for (name, verdicts) in report.oracles() {
        assert!(verdicts.checked() > 0 || idle.contains(&name), "{name} checked nothing: {report}");
    }
}

fn sound_settings(cases: u64) {
    let mut side_conditions =
        Access::ALL.iter().flat_map(|&a| NewFresh::ALL.iter().map(move |&n| (a, n))).cycle();
    for &subst in Subst::ALL {
        for (&conflict, (access, new_fresh)) in Conflict::ALL.iter().zip(&mut side_conditions) {
            let check = Check::new(Semantics::new().with_settings(|s| {
                (s.subst, s.conflict, s.access, s.new_fresh) = (subst, conflict, access, new_fresh);
            }));
            match subst {
                Subst::Avoiding => holds(check, cases, &[]),
                // Neither is a true substitution, and threads know no other.
                Subst::Paper => holds(check.skip(["substitution"]), cases, &["runtime"]),
                _ => holds(check.skip(["substitution"]), 8 * cases, &["runtime"]),
            }
        }
    }
}

fn primitive<const N: usize>(
    operands: [Type; N],
    result: Type,
    rule: fn(&Site<'_>) -> Option<Effect>,
) -> Primitive {
    Primitive::new("extra", operands, result, rule)
}

/// Extensions that leave the standard rules as they are.
fn additions() -> Vec<Semantics> {
    let counter = || Type::location(Type::Int);
    let primitives = [
        // A join that merges nothing.
        primitive([Type::Handle], Type::Unit, |at| {
            let unmerged = rules::join(at).map(|join| join.with_store(at.local().store().clone()));
            unmerged.or_else(|| rules::join_error(at))
        }),
        // An increment.
        primitive([counter()], Type::Unit, |at| {
            let l = at.operand(0).as_loc()?;
            let next = Term::int(at.local().read(l)?.value().as_int()?.wrapping_add(1));
            Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &next)?))
        }),
        // Taking back one's own writes to an inherited location.
        primitive([counter()], Type::Unit, |at| {
            let (l, mut store) = (at.operand(0).as_loc()?, at.local().store().clone());
            if at.local().snapshot().get(l).is_some_and(|cell| cell.value().as_int().is_some()) {
                store.remove(l);
            }
            Some(at.reduce_to(Term::UNIT).with_store(store))
        }),
        primitive([Type::Unit], Type::Handle, rules::fork).lazy(),
        primitive([Type::Unit, Type::Int], Type::Int, |at| {
            let (first, second) = (at.operand(0).clone(), at.operand(1).clone());
            Some(at.reduce_to(Term::seq(Term::join(Term::fork(first)), second)))
        })
        .lazy(),
        // The number of locations in sight, and their identity: neither depends on names.
        primitive([], Type::Int, |at| {
            Some(at.reduce_to(Term::int(at.local().domains().len() as i64)))
        }),
        primitive([counter(), counter()], Type::Bool, |at| {
            Some(at.reduce_to(Term::bool(at.operand(0).as_loc()? == at.operand(1).as_loc()?)))
        }),
    ];
    let either = IsolationType::new("either", Type::Bool, |merge| {
        Term::bool([merge.joiner(), merge.joinee()].contains(&&Term::bool(true)))
    });
    let keep = IsolationType::new("keep", Type::Handle, |merge| merge.joiner().clone());
    let is_data = |term: &Term| term.is_value() && !matches!(term.view(), Expr::Lam(..));
    let applies_data =
        move |term: &Term| matches!(term.view(), Expr::App(f, v) if is_data(f) && v.is_value());
    let mut all = Vec::from(primitives.map(|primitive| Semantics::new().with_primitive(primitive)));
    all.push(Semantics::new().with_isolation_type(either).with_isolation_type(keep));
    all.push(
        Semantics::new().with_new_rule("data-apply", applies_data, |at| {
            Some(at.reduce_to(at.operand(1).clone()))
        }),
    );
    all
}

/// Deliberate changes that keep the calculus determinate.
fn changes() -> Vec<Semantics> {
    vec![
        Semantics::new().with_rule(Rule::Join, |at| {
            let joinee = at.lookup(at.operand(0).as_rev()?)?;
            Some(rules::join(at)?.with_result(joinee.expr().clone()))
        }),
        Semantics::new().with_merge_function(Isolation::Versioned, |merge| merge.joiner().clone()),
        Semantics::new().with_contexts(|parent, at| match parent.view() {
            Expr::App(_, argument) => Some(at == 1 || argument.is_value()),
            _ => None,
        }),
    ]
}

fn sound_extensions(cases: u64) {
    for semantics in additions() {
        holds(Check::new(semantics), cases, &["runtime"]);
    }
    for semantics in changes() {
        holds(Check::new(semantics).metatheory_only(), cases, &[]);
    }
}

#[test]
#[ignore = "long"]
fn under_sound_settings() {
    sound_settings(60);
}

#[test]
#[ignore = "long"]
fn on_sound_extensions() {
    sound_extensions(60);
}

#[test]
#[ignore = "long"]
fn under_sound_settings_at_length() {
    sound_settings(400);
}

#[test]
#[ignore = "long"]
fn on_sound_extensions_at_length() {
    sound_extensions(800);
}
