//! What is reused and what runs again, on written programs.

use revcheck::extensions::INCREMENTAL;
use revcheck::semantics::{Limits, Machine, Outcome, syntax};
use revcheck::{Conflict, Isolation, IsolationType, Primitive, Semantics, Term, Type};

use super::{extended, parse};

/// One execution of a program.
struct Run {
    outcome: Outcome,
    /// The rule of each step.
    rules: Vec<&'static str>,
}

impl Run {
    fn of(source: &str, base: &Semantics) -> Self {
        let semantics = INCREMENTAL.add_to(base.clone());
        let mut machine = Machine::new(&semantics, parse(source, base), Limits::LONG);
        let rules = std::iter::from_fn(|| machine.step(|_| 0)).map(|it| it.rule().name()).collect();
        Self { outcome: machine.outcome(), rules }
    }

    /// The steps that start a revision or a call after the first recording has ended.
    fn later_starts(&self) -> String {
        let later = self.rules.iter().copied().skip_while(|rule| *rule != "end_recording");
        let starts = later.filter(|rule| ["repeat", "replay", "fork", "reuse"].contains(rule));
        starts.collect::<Vec<_>>().join(" ")
    }
}

/// The outcome of `source` in `base`, with `record` and `repeat` defined as plain functions.
fn from_scratch(source: &str, base: &Semantics) -> Outcome {
    let text =
        format!(r"let record = \f. (f unit; f) in let repeat = \c. (c unit; unit) in {source}");
    Machine::new(base, syntax::parse_term(&text, base).unwrap(), Limits::LONG).run()
}

const CELLS: &str = "let x = ref 1 in let y = ref 2 in let a = ref 0 in let b = ref 0 in";

/// Asserts the value of `CELLS` followed by `source`, and its [`Run::later_starts`].
#[track_caller]
fn gives(source: &str, value: i64, starts: &str) {
    gives_in(&Semantics::new(), source, value, starts);
}

#[track_caller]
fn gives_in(base: &Semantics, source: &str, value: i64, starts: &str) {
    let source = format!("{CELLS} {source}");
    let run = Run::of(&source, base);
    assert_eq!(run.outcome, Outcome::Finished(Term::int(value)));
    assert_eq!(run.outcome, from_scratch(&source, base));
    assert_eq!(run.later_starts(), starts);
}

const TWO_CHILDREN: &str = r"let c = record (\_.
    let r = rfork (a := !x * 10) in let s = rfork (b := !y * 10) in rjoin r; rjoin s) in";

#[test]
fn only_the_revisions_whose_inputs_changed_run_again() {
    let after = |rest: &str| format!("{TWO_CHILDREN} {rest}; !a + !b");
    gives(&after("a := 0; b := 0; repeat c"), 30, "replay");
    gives(&after("x := 5; repeat c"), 70, "repeat fork reuse");
    gives(&after("y := 5; repeat c"), 60, "repeat reuse fork");
    gives(&after("x := 5; x := 1; repeat c"), 30, "replay");
}

#[test]
fn a_repeat_brings_the_summaries_up_to_date() {
    let rest = "x := 5; repeat c; repeat c; y := 3; repeat c; !a + !b";
    gives(&format!("{TWO_CHILDREN} {rest}"), 80, "repeat fork reuse replay repeat reuse fork");
}

#[test]
fn summaries_pass_through_forks_and_joins() {
    let rest = "x := 5; rjoin (rfork (rjoin (rfork (repeat c)))); repeat c; !a + !b";
    gives(&format!("{TWO_CHILDREN} {rest}"), 70, "fork fork repeat fork reuse replay");
}

#[test]
fn a_child_that_runs_again_reuses_its_own_children() {
    let source = r"let c = record (\_. rjoin (rfork (rjoin (rfork (b := !y)); a := !x))) in
        x := 5; repeat c; !a + !b";
    gives(source, 7, "repeat fork reuse");
}

#[test]
fn a_read_of_what_the_recording_wrote_is_no_dependency() {
    let source = r"let c = record (\_. x := 3; rjoin (rfork (a := !x)); b := !x) in
        x := 5; repeat c; !a + !b";
    gives(source, 6, "replay");
}

#[test]
fn a_replay_allocates_new_locations() {
    let source = r"let c = record (\_. rjoin (rfork (a := ref (ref 7))); b := !x) in
        let first = !a in repeat c; let second = !a in x := 0; repeat c;
        !first := 1; !second := 20; !(!first) + !(!second) + !(!(!a))";
    gives(source, 28, "replay repeat reuse");
}

#[test]
fn an_inner_recording_is_part_of_the_outer_one() {
    let source = r"let c = record (\_.
            let d = record (\_. rjoin (rfork (a := !x))) in repeat d; b := !y) in
        repeat c; y := 5; repeat c; !a + !b";
    gives(source, 6, "replay repeat reuse repeat reuse");
}

#[test]
fn an_unjoined_child_is_forked_again_and_its_joined_sibling_is_reused() {
    let source = r"let c = record (\_. b := rfork (a := !a + 1); rjoin (rfork (y := !x))) in
        rjoin !b; repeat c; rjoin !b; !a";
    gives(source, 2, "repeat fork reuse");
}

#[test]
fn a_join_of_a_sibling_or_of_an_outside_revision_is_made_again() {
    let sibling = r"repeat (record (\_. let r = rfork (a := 4) in rjoin (rfork (rjoin r)))); !a";
    gives(sibling, 4, "repeat fork fork");
    let outside = r"let r = rfork unit in repeat (record (\_. rjoin r))";
    assert_eq!(Run::of(outside, &Semantics::new()).outcome, Outcome::Collapsed);
}

#[test]
fn a_computation_is_its_function() {
    gives(r"(record (\_. a := !a + 1)) unit; !a", 2, "");
    gives(r"let f = \_. a := !x in repeat f; a := 0; repeat f; !a", 1, "replay");
}

#[test]
fn a_primitive_that_a_user_added_is_never_skipped() {
    let double = Primitive::new("double", [Type::location(Type::Int)], Type::Unit, |at| {
        let l = at.operand(0).as_loc()?;
        let twice = Term::int(2 * at.local().read(l)?.value().as_int()?);
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &twice)?))
    });
    let source = r"repeat (record (\_. double x; rjoin (rfork (a := !y)))); !x";
    gives_in(&Semantics::new().with_primitive(double), source, 4, "repeat reuse");
}

/// A calculus with a type whose merge and whose fork both show in the result.
fn with_a_forking_type(conflict: Conflict) -> Semantics {
    let merge = |it: &revcheck::Merge<'_>| {
        let (base, joiner, joinee) = it.integers().unwrap_or_default();
        Term::int(base + 3 * joiner + 7 * joinee)
    };
    let fork = |value: &Term| Term::int(value.as_int().unwrap_or(0) + 1);
    Semantics::new()
        .with_settings(|s| s.conflict = conflict)
        .with_isolation_type(IsolationType::new("mixed", Type::Int, merge))
        .with_isolation_type(IsolationType::new("forking", Type::Int, merge).on_fork(fork))
}

/// Every combination of a few bodies and changes, with a conflict waiting outside the `repeat`.
#[test]
fn each_isolation_type_merges_as_from_scratch_under_each_conflict_setting() {
    let bodies = [
        "x := 1",
        "rjoin (rfork (x := 1))",
        "rjoin (rfork (y := !x))",
        "let r = rfork (x := 1) in x := 2; rjoin r",
        "x := 2; let r = rfork (x := 1) in let s = rfork (x := 2) in rjoin r; rjoin s; y := !y + 1",
    ];
    let mut reuses = 0;
    for &conflict in Conflict::ALL {
        let base = with_a_forking_type(conflict);
        for isolation in ["versioned", "cumulative", "max", "min", "mixed", "forking"] {
            for (body, start) in bodies.iter().flat_map(|body| [0, 1, 2].map(|n| (body, n))) {
                let source = format!(
                    r"let x = ref[{isolation}] 0 in let y = ref 0 in
                      let c = record (\_. {body}) in x := {start};
                      let r = rfork (x := 5) in repeat c; rjoin r; !x * 1000 + !y"
                );
                let run = Run::of(&source, &base);
                assert_eq!(run.outcome, from_scratch(&source, &base), "{conflict}: {source}");
                reuses += usize::from(run.rules.iter().any(|it| ["replay", "reuse"].contains(it)));
            }
        }
    }
    assert!(reuses >= 300, "only {reuses} of the 360 programs reused anything");
}

#[test]
fn a_changed_standard_merge_is_made_again() {
    let sum = |it: &revcheck::Merge<'_>| Term::int(it.integers().map_or(0, |(a, b, c)| a + b + c));
    let base = Semantics::new().with_merge_function(Isolation::Versioned, sum);
    let source = r"repeat (record (\_. let r = rfork (a := 1) in a := 2; rjoin r)); !a";
    gives_in(&base, source, 6, "repeat fork");
}

#[test]
fn two_revisions_may_repeat_one_computation_at_once() {
    let source = r"let x = ref 0 in let y = ref 0 in let c = record (\_. rjoin (rfork (y := !x))) in
        let r = rfork (x := 1; repeat c) in repeat c; rjoin r; repeat c; !y";
    extended(Semantics::new()).program("race", parse(source, &Semantics::new())).assert_holds();
}

#[test]
fn after_one_change_sixteen_workers_take_at_most_an_eighth_of_the_steps() {
    let run = Run::of(include_str!("../../../examples/incremental.rev"), &Semantics::new());
    assert_eq!(run.outcome, Outcome::Finished(Term::int(15 * 200 + 400)));
    let steps_of = |rule: &str| {
        let from_its_start = run.rules.iter().skip_while(|other| **other != rule);
        from_its_start.take_while(|other| **other != "end_recording").count()
    };
    let (record, repeat) = (steps_of("record"), steps_of("repeat"));
    assert!(record > 16 * 200 && repeat > 200 && 8 * repeat <= record, "{record} and {repeat}");
    assert_eq!(run.later_starts().matches("reuse").count(), 15);
}
