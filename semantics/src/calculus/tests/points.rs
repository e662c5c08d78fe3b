use super::{result, state};
use crate::{
    Context, Head, IsolationType, Primitive, Rule, Semantics, Settings, Term, Type, rules, syntax,
};

/// The redexes that the stepper finds, and those that Figure 2 does.
fn redexes(semantics: &Semantics, text: &str) -> [Vec<String>; 2] {
    let term = syntax::parse_term(text, semantics).unwrap();
    let show = |found: Vec<(Context<'_>, &Term)>| found.iter().map(|it| it.1.to_string()).collect();
    [show(semantics.redexes(&term)), show(semantics.decompose(&term))]
}

#[test]
fn a_form_is_a_redex_only_with_the_right_operands() {
    assert_eq!(redexes(&Semantics::new(), "rjoin (rfork 1)"), [["rfork 1"], ["rfork 1"]]);
    assert!(redexes(&Semantics::new(), "rjoin 1").iter().all(Vec::is_empty));
}

#[test]
fn changed_contexts_reach_into_values_and_redexes() {
    let everywhere = Semantics::new().with_contexts(|_, _| Some(true));
    assert_eq!(redexes(&everywhere, r"!(\x. ref x)"), [["ref x"], ["ref x"]]);
    assert_eq!(
        redexes(&everywhere, "rfork !@l1"),
        [vec!["rfork !@l1", "!@l1"], vec!["rfork !@l1"]]
    );
    let steps = everywhere.steps(&state("@r1 ↦ ⟨ε, ε, (1 + 2) (3 + 4)⟩"));
    assert!(steps.iter().map(|step| step.position()).eq([0, 1]));
}

#[test]
fn a_changed_rule_or_redex_leaves_the_others_alone() {
    let negated = Semantics::new().with_rule(Rule::IfFalse, rules::if_true);
    assert_eq!(result(&negated, r"(\x. if x then 1 else 2) false"), "1");
    let lenient = Semantics::new().with_redex(Rule::IfTrue, |term| {
        term.head() == Head::If && term.children()[0].as_int().is_some()
    });
    assert_eq!(result(&lenient, r"(\x. if x then 1 else 2) 0"), "1");
    assert_eq!(result(&lenient, "if true then 1 else 2"), "stuck");
    assert_eq!(result(&lenient, "if false then 1 else 2"), "2");
}

#[test]
fn a_rule_can_build_on_the_standard_one() {
    let giving = Semantics::new()
        .with_rule(Rule::Set, |at| Some(rules::set(at)?.with_result(at.operand(1).clone())));
    assert_eq!(result(&giving, "let l = ref 1 in (l := 2) + !l"), "4");
}

#[test]
fn a_rule_that_takes_both_kinds_of_identifier_gets_every_pair() {
    let both = Semantics::new()
        .with_new_condition(|_, _, _| true)
        .with_fork_condition(|_, _, _| true)
        .with_rule(Rule::Fork, |at| {
            Some(rules::fork(at)?.with_result(Term::loc(at.fresh_location())))
        });
    let steps = both.steps(&state("@r1 ↦ ⟨ε, ε, rfork @l1⟩"));
    let taken =
        steps.iter().filter_map(|step| step.fresh().location().zip(step.fresh().revision()));
    let mut taken: Vec<_> = taken.map(|(l, r)| (l.0, r.0)).collect();
    taken.sort_unstable();
    assert_eq!(taken, [(1, 1), (1, 2), (2, 1), (2, 2)]);
}

#[test]
fn a_primitive_evaluates_its_operands_unless_it_is_lazy() {
    let size = |name| {
        Primitive::new(name, [Type::Int], Type::Int, |at| {
            Some(at.reduce_to(Term::int(at.operand(0).size() as i64)))
        })
    };
    let both = Semantics::new().with_primitive(size("strict")).with_primitive(size("quote").lazy());
    assert_eq!(result(&both, "strict (1 + 2)"), "1");
    assert_eq!(result(&both, "quote (1 + 2)"), "3");
}

#[test]
fn an_added_isolation_type_holds_only_its_own_values() {
    let keeping = |name, holds| IsolationType::new(name, holds, |merge| merge.joiner().clone());
    let semantics = Semantics::new()
        .with_isolation_type(keeping("flag", Type::Bool))
        .with_isolation_type(keeping("count", Type::Int));
    let race = "let l = ref[count] 0 in let r = rfork (l := 1) in l := 2; rjoin r; !l";
    assert_eq!(result(&semantics, race), "2");
    assert_eq!(result(&semantics, "ref[flag] 0"), "stuck");
}

#[test]
fn each_setting_can_be_written_and_read_by_name() {
    let changed = [
        ("fork-fresh", "stores"),
        ("new-fresh", "domains"),
        ("access", "unchecked"),
        ("subst", "paper"),
        ("conflict", "always"),
    ];
    let mut settings = Settings::default();
    for (key, value) in changed {
        settings.set(key, value).unwrap();
    }
    assert!(settings.pairs().eq(changed));
    assert!(format!("{:?}", Semantics::from(settings)).contains("Unchecked"));
}
