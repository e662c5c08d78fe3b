//! The state that extensions keep, hooks, further identifiers, and the options of isolation types.

use super::{result, state};
use crate::diagram::{Ancestry, Diagram};
use crate::equivalence::{canonical, equivalent, witness};
use crate::explore::Explorer;
use crate::{
    Event, Execution, IsolationType, Lid, Limits, Primitive, Renaming, Rid, Rule, Semantics, State,
    Term, Type, rules, syntax,
};

fn run(semantics: &Semantics, program: &str) -> Execution {
    let program = syntax::parse_term(program, semantics).unwrap();
    Execution::replay(semantics, State::initial(program), &[], Limits::SHORT)
}

/// Shared cells: `cell` makes one, `put c n` overwrites it, and `wait c` blocks while it holds 0.
fn with_shared_cells() -> Semantics {
    let cell = || Type::named("cell");
    let make = Primitive::new("cell", [], cell(), |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, Term::int(0)))
    });
    let put = Primitive::new("put", [cell(), Type::Int], Type::Unit, |at| {
        Some(at.reduce_to(Term::UNIT).write_shared(at.operand(0).as_loc()?, at.operand(1).clone()))
    });
    let wait = Primitive::new("wait", [cell()], Type::Int, |at| {
        let value = at.shared().get(at.operand(0).as_loc()?)?;
        (*value != Term::int(0)).then(|| at.reduce_to(value.clone()))
    });
    Semantics::new().with_primitive(make).with_primitive(put).with_primitive(wait)
}

#[test]
fn notes_and_the_shared_part_are_printed_parsed_and_renamed() {
    let text = "{@r1 ↦ ⟨ε, ε, unit, a = @r4, b = [@l2]⟩, shared ↦ ⟨{@l7 ↦ @l2}, count = @r9⟩}";
    let original = state(text);
    assert_eq!(original.to_string(), text);
    assert_eq!(state(&syntax::print_state(&original, 10)), original);
    assert_eq!((original.unused_location(), original.unused_revision()), (Lid(8), Rid(10)));
    assert_eq!((original.locations().len(), original.revisions().len()), (2, 3));

    let swap = Renaming::swap_locations(Lid(2), Lid(7));
    let renamed = "{@r1 ↦ ⟨ε, ε, unit, a = @r4, b = [@l7]⟩, shared ↦ ⟨{@l2 ↦ @l7}, count = @r9⟩}";
    assert_eq!(swap.state(&original), state(renamed));
    for twice in ["@r1 ↦ ⟨ε, ε, 1, a = 1, a = 2⟩", "shared ↦ ⟨ε, a = 1⟩ shared ↦ ⟨ε⟩"]
    {
        assert!(twice.parse::<State>().unwrap_err().to_string().contains("mapped twice"));
    }
}

#[test]
fn equivalence_sees_notes_and_the_shared_part() {
    let classes = [
        "@r1 ↦ ⟨ε, ε, @l1⟩",
        "@r1 ↦ ⟨ε, ε, @l1, a = @l1⟩",
        "@r1 ↦ ⟨ε, ε, @l1, a = @l2⟩",
        "@r1 ↦ ⟨ε, ε, @l1, b = @l1⟩",
        "@r1 ↦ ⟨ε, ε, @l1⟩ shared ↦ ⟨ε, a = @l1⟩",
        "@r1 ↦ ⟨ε, ε, @l1⟩ shared ↦ ⟨ε, a = @r1⟩",
        "@r1 ↦ ⟨ε, ε, @l1⟩ shared ↦ ⟨ε, a = @r2⟩",
        "@r1 ↦ ⟨ε, ε, @l1⟩ shared ↦ ⟨{@l1 ↦ 0, @l2 ↦ 1}⟩",
        "@r1 ↦ ⟨ε, ε, @l1⟩ shared ↦ ⟨{@l1 ↦ 1, @l2 ↦ 0}⟩",
        // Revisions that look alike, which only the general method can number.
        "@r1 ↦ ⟨ε, ε, 1, a = @r2⟩ @r2 ↦ ⟨ε, ε, 1, a = @r1⟩ shared ↦ ⟨{@l1 ↦ 0}⟩",
        "@r1 ↦ ⟨ε, ε, 1, a = @r1⟩ @r2 ↦ ⟨ε, ε, 1, a = @r2⟩ shared ↦ ⟨{@l1 ↦ 0}⟩",
        "@r1 ↦ ⟨ε, ε, 1, a = @r1⟩ @r2 ↦ ⟨ε, ε, 1, a = @r1⟩ shared ↦ ⟨{@l1 ↦ 0}⟩",
    ]
    .map(state);
    let renaming =
        Renaming::new([(Rid(1), Rid(70)), (Rid(2), Rid(1))], [(Lid(1), Lid(2))]).unwrap();
    for (i, a) in classes.iter().enumerate() {
        for (j, b) in classes.iter().map(|b| renaming.state(b)).enumerate() {
            assert_eq!(equivalent(a, &b), i == j, "{a} and {b}");
            assert_eq!(canonical(a) == canonical(&b), i == j, "{a} and {b}");
            assert_eq!(witness(a, &b).map(|it| it.state(a)), (i == j).then_some(b));
        }
    }
}

/// The number of classes and of final ones, by a search that remembers nothing.
fn count_classes(semantics: &Semantics, program: &Term) -> (usize, usize) {
    let (mut seen, mut finals) = (std::collections::HashSet::new(), 0);
    let mut todo = vec![State::initial(program.clone())];
    while let Some(state) = todo.pop() {
        if seen.insert(canonical(&state)) {
            let steps = semantics.steps(&state);
            finals += usize::from(steps.is_empty());
            todo.extend(steps.iter().map(|step| step.next().clone()));
        }
    }
    (seen.len(), finals)
}

#[test]
fn the_explorer_sees_notes_tags_and_the_shared_part() {
    let ticket = Primitive::new("ticket", [], Type::Unit, |at| {
        let next = Term::int(at.shared().note("next").as_int().unwrap_or(0) + 1);
        Some(at.reduce_to(Term::UNIT).note_shared("next", next.clone()).note("mine", next))
    });
    let tag = Primitive::new("tag", [], Type::Unit, |at| {
        Some(at.reduce_to(Term::UNIT).note("tags", Term::pair(at.fresh_tag(), at.fresh_tag())))
    });
    let semantics = with_shared_cells().with_primitive(ticket).with_primitive(tag);
    for (program, finals) in [
        ("let c = cell in rfork (put c 1); put c 2", 2),
        ("let c = cell in rfork (put c 1); rfork (put cell 2); wait c", 1),
        ("rfork ticket; rfork (ticket; 1); ticket; 2", 6),
        ("rfork tag; rfork (tag; rfork tag); tag", 1),
    ] {
        let program = syntax::parse_term(program, &semantics).unwrap();
        let found = Explorer::new(&semantics).explore(&program);
        assert_eq!((found.finals(), found.limit()), (finals, None), "{program}");
        assert_eq!((found.states(), finals), count_classes(&semantics, &program), "{program}");
    }
}

#[test]
fn a_revision_that_waits_for_a_shared_location_is_woken() {
    let program = "let c = cell in rfork (unit; unit; unit; put c 4); wait c";
    assert_eq!(result(&with_shared_cells(), program), "4");
}

#[test]
fn further_identifiers_are_distinct_and_unused() {
    let many = Primitive::new("many", [], Type::Unit, |at| {
        let ids = [at.another_location(), at.fresh_location(), at.another_location()];
        Some(at.reduce_to(Term::tuple(ids.map(Term::loc).into_iter().chain([at.fresh_tag()]))))
    });
    let semantics = Semantics::new().with_primitive(many);
    let start = State::initial(syntax::parse_term("(@l3, many)", &semantics).unwrap());
    let step = &semantics.steps(&start)[0];
    assert_eq!(*step.next(), state("@r1 ↦ ⟨ε, ε, (@l3, @l5, @l4, @l6, 'tag(@r3))⟩"));

    let renaming = Renaming::swap_locations(Lid(3), Lid(6));
    let copies = semantics.steps_with(&renaming.state(&start), Rid(1), step.fresh());
    assert_eq!(renaming.along(step, &copies[0]).state(step.next()), *copies[0].next());
}

#[test]
fn reads_are_events_only_on_request_and_a_hook_outlives_its_rule() {
    let reads = |semantics: Semantics| {
        let execution = run(&semantics, "!(ref 1)");
        execution.steps().last().unwrap().events().to_vec()
    };
    assert_eq!(reads(Semantics::new()), []);
    let replaced = Semantics::new().with_read_events().with_rule(Rule::Get, rules::get);
    assert_eq!(reads(replaced), [Event::Read(Lid(1))]);
}

#[test]
fn a_special_case_can_fork_a_child_that_is_finished_and_has_written() {
    let semantics = Semantics::new().with_special_case(Rule::Fork, "shortcut", |at| {
        let crate::Expr::Set(target, value) = at.operand(0).view() else { return None };
        let (l, child) = (target.as_loc()?, at.fresh_revision());
        let cell = at.assigned(l, value).filter(|_| value.is_value())?;
        let local = crate::Local::new(at.local().visible(), crate::Store::new(), Term::UNIT);
        Some(at.reduce_to(Term::rev(child)).fork_with_writes(child, &local, [(l, cell)]))
    });
    let program =
        "let x = ref[cumulative] 0 in let r = rfork (x := 1) in x := 2; rjoin r; rfork 1; !x";
    assert_eq!(result(&semantics, program), "3");
    let execution = run(&semantics, program);
    assert!(execution.visits().iter().all(|visit| visit.steps().len() <= 1));
    let by = |name| execution.steps().filter(|step| step.rule().name() == name).count();
    assert_eq!((by("shortcut"), by("fork"), by("set")), (1, 1, 1));

    let diagram = Diagram::of_execution(&execution);
    assert!(Ancestry::of(&diagram).conflicts(diagram.joins().next().unwrap()).contains(Lid(1)));
}

#[test]
fn a_form_that_occurs_only_at_run_time_is_refused_in_a_program() {
    let done =
        Primitive::new("done", [Type::Int], Type::Int, |at| Some(at.reduce_to(Term::int(0))));
    let semantics = Semantics::new().with_primitive(done.run_time_only());
    assert!(semantics.primitives().is_empty());
    assert_eq!(result(&semantics, "done (1 + 2)"), "0");
    let error = syntax::parse("done 1", &semantics).unwrap_err().to_string();
    assert!(error.contains("only while a program runs"), "{error}");
}

#[test]
fn an_isolation_type_says_what_a_fork_does_and_may_be_opaque() {
    let sum = || {
        IsolationType::new("sum", Type::Int, |merge| {
            Term::int(merge.integers().map_or(0, |(a, b, c)| 100 * a + b + c))
        })
    };
    let reset = Semantics::new().with_isolation_type(sum().on_fork(|_| Term::int(0)));
    assert_eq!(result(&reset, "let x = ref[sum] 5 in rjoin (rfork (x := !x + 1)); !x"), "6");
    assert_eq!(result(&reset, "let x = ref[sum] 5 in rjoin (rfork (x := 2)); !x"), "7");

    let opaque = Semantics::new().with_isolation_type(sum().opaque(Term::int(7)));
    assert_eq!(result(&opaque, "!(ref[sum] unit)"), "7");
    assert_eq!(result(&opaque, "ref[sum] 7"), "stuck");
    assert_eq!(result(&opaque, "ref[sum] unit := 1"), "stuck");
    assert_eq!(result(&opaque, "ref unit := 1"), "unit");
}
