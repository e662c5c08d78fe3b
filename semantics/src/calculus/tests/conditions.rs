use super::{assert_steps, state};
use crate::{Access, ForkFresh, Fresh, Lid, NewFresh, Rid, Semantics};

/// The identifiers that `@r1` may take, by number: the unused one first.
fn taken(semantics: &Semantics, from: &str) -> Vec<u32> {
    let number = |fresh: Fresh| fresh.location().map(|l| l.0).or(fresh.revision().map(|r| r.0));
    let steps = semantics.steps_of(&state(from), Rid::MAIN);
    steps.iter().map(|step| number(step.fresh()).unwrap()).collect()
}

#[test]
fn each_condition_of_new_allows_more_than_the_one_before() {
    let from = "@r1 ↦ ⟨ε, ε, ref 0⟩\n@r2 ↦ ⟨{@l1 ↦ @l2}, {@l3 ↦ \\x. @l4}, @l5⟩";
    for (setting, expected) in [
        (NewFresh::State, &[6][..]),
        (NewFresh::Stores, &[6, 5]),
        (NewFresh::Domains, &[6, 2, 4, 5]),
    ] {
        let semantics = Semantics::new().with_settings(|s| s.new_fresh = setting);
        assert_eq!(taken(&semantics, from), expected);
        for l in 1..=7 {
            let allowed = l == 7 || expected.contains(&l);
            assert_eq!(semantics.may_allocate(&state(from), Rid::MAIN, Lid(l)), allowed);
        }
    }
}

#[test]
fn sc_fork_is_blind_to_expressions() {
    let from = "@r1 ↦ ⟨ε, ε, rfork 0⟩\n@r2 ↦ ⟨{@l1 ↦ @r3}, {@l2 ↦ \\x. @r4}, @r5⟩";
    for (setting, expected) in [(ForkFresh::State, &[6][..]), (ForkFresh::Stores, &[6, 5])] {
        let semantics = Semantics::new().with_settings(|s| s.fork_fresh = setting);
        assert_eq!(taken(&semantics, from), expected);
        for r in 1..=7 {
            let allowed = r == 7 || expected.contains(&r);
            assert_eq!(semantics.may_fork(&state(from), Rid::MAIN, Rid(r)), allowed);
        }
    }
}

#[test]
fn a_replaced_condition_is_asked_about_every_identifier() {
    let even = Semantics::new()
        .with_new_condition(|_, _, l| l.0 % 2 == 0)
        .with_fork_condition(|_, _, r| r.0 % 2 == 0);
    assert_eq!(taken(&even, "@r1 ↦ ⟨ε, ε, ref (\\x. @l1 @l2 @l3)⟩"), [4, 2]);
    assert_eq!(taken(&even, "@r1 ↦ ⟨ε, ε, rfork (@r2 @r3 @r4)⟩"), [2, 4]);
}

#[test]
fn the_caller_may_choose_any_allowed_identifier() {
    let (semantics, from) = (Semantics::new(), state("@r1 ↦ ⟨ε, ε, ref @l3⟩"));
    let with = |l| semantics.steps_with(&from, Rid::MAIN, Fresh::new(Some(Lid(l)), None));
    assert_eq!(with(1)[0].next(), &state("@r1 ↦ ⟨ε, {@l1 ↦ @l3}, @l1⟩"));
    assert!(with(3).is_empty());
}

#[test]
fn unchecked_access_needs_no_cell() {
    let unchecked = Semantics::new().with_settings(|s| s.access = Access::Unchecked);
    assert_steps(&unchecked, "@r1 ↦ ⟨ε, ε, !@l1⟩", &[("get", "@r1 ↦ ⟨ε, ε, unit⟩")]);
    assert_steps(&unchecked, "@r1 ↦ ⟨ε, ε, @l1 := 2⟩", &[("set", "@r1 ↦ ⟨ε, {@l1 ↦ 2}, unit⟩")]);
}
