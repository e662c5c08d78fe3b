//! Generation reaches each case of the paper's proof of strong local confluence.

use std::collections::HashSet;

use revcheck_semantics::{Case, Rule, Semantics, Step};

use super::{assert_reached, cases, visits};
use crate::Config;

/// Whether two revisions have steps by these rules from one state, and the steps `fit`.
fn meet(case: &Case, left: &[Rule], right: &[Rule], fit: fn(&Step, &Step) -> bool) -> bool {
    let mut pairs =
        visits(case).flat_map(|visit| visit.pairs()).flat_map(|(a, b)| [(a, b), (b, a)]);
    pairs.any(|(a, b)| left.contains(&a.rule()) && right.contains(&b.rule()) && fit(a, b))
}

#[test]
fn each_diagram_of_the_proof_is_reached() {
    use Rule::{Apply, Fork, Get, IfFalse, IfTrue, Join, JoinError, New, Set};
    const LOCAL: &[Rule] = &[Apply, IfTrue, IfFalse, Get, Set];
    const ANY: fn(&Step, &Step) -> bool = |_, _| true;
    let (semantics, config) = (Semantics::new(), Config::new());
    assert_reached(
        cases(&semantics, &config).take(5000).filter(Case::is_reachable),
        &[
            ("1: both fail to join one revision", |c| {
                meet(c, &[JoinError], &[JoinError], |a, b| a.redex() == b.redex())
            }),
            ("1: each fails to join another", |c| {
                meet(c, &[JoinError], &[JoinError], |a, b| a.redex() != b.redex())
            }),
            ("1: a failing join and a local step", |c| meet(c, &[JoinError], LOCAL, ANY)),
            ("1: a failing join and a fork", |c| meet(c, &[JoinError], &[Fork], ANY)),
            ("2: both join one revision", |c| {
                meet(c, &[Join], &[Join], |a, b| a.redex() == b.redex())
            }),
            ("2: each joins another", |c| meet(c, &[Join], &[Join], |a, b| a.redex() != b.redex())),
            ("2: a join and a local step", |c| meet(c, &[Join], LOCAL, ANY)),
            ("3: two local steps", |c| meet(c, LOCAL, LOCAL, ANY)),
            ("3: two writes of one location", |c| {
                meet(c, &[Set], &[Set], |a, b| a.events() == b.events())
            }),
            ("3: a local step and a new", |c| meet(c, LOCAL, &[New], ANY)),
            ("3: a local step and a fork", |c| meet(c, LOCAL, &[Fork], ANY)),
            ("4: both take one location", |c| {
                meet(c, &[New], &[New], |a, b| a.fresh() == b.fresh())
            }),
            ("4: each takes another", |c| meet(c, &[New], &[New], |a, b| a.fresh() != b.fresh())),
            ("4: a new and a fork", |c| meet(c, &[New], &[Fork], ANY)),
            ("5: both fork one identifier", |c| {
                meet(c, &[Fork], &[Fork], |a, b| a.fresh() == b.fresh())
            }),
            ("5: each forks another", |c| meet(c, &[Fork], &[Fork], |a, b| a.fresh() != b.fresh())),
        ],
    );
}

#[test]
fn programs_meet_all_45_pairs_of_rules_with_and_without_integers() {
    for core in [false, true] {
        let (semantics, config) = (Semantics::new(), Config::new().with_core(core));
        let mut met = HashSet::new();
        for case in cases(&semantics, &config).take(3000).filter(Case::is_reachable) {
            let pairs = visits(&case).flat_map(|visit| visit.pairs());
            let rules = pairs.filter_map(|(a, b)| a.rule().core_index().zip(b.rule().core_index()));
            met.extend(rules.map(|(a, b)| (a.min(b), a.max(b))));
            if met.len() == 45 {
                break;
            }
        }
        let all = (0..9).flat_map(|a| (a..9).map(move |b| (a, b)));
        let missed =
            all.filter(|pair| !met.contains(pair)).map(|(a, b)| (Rule::CORE[a], Rule::CORE[b]));
        assert_eq!(missed.collect::<Vec<_>>(), [], "core: {core}");
    }
}

#[test]
fn a_case_has_twenty_pairs_of_steps_on_average() {
    let (semantics, config) = (Semantics::new(), Config::new());
    let pairs = |case: Case| visits(&case).map(|visit| visit.pairs().count()).sum::<usize>();
    let total: usize = cases(&semantics, &config).take(1000).map(pairs).sum();
    assert!(total >= 20 * 1000, "{total}");
}
