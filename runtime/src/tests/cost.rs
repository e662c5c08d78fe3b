//! Work and memory, counted in segment entries.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{fork_set, work};
use crate::store::Store;
use crate::{Conflict, Runtime, Variable};

fn write(store: &mut Store, variable: &Variable<usize>) {
    store.set(&variable.declaration, Arc::new(0usize));
}

fn make(store: &mut Store) -> Variable<usize> {
    let variable = Variable::with_merge(|_, _, joinee| *joinee);
    write(store, &variable);
    variable
}

fn filled(variables: usize) -> (Store, Vec<Variable<usize>>) {
    let mut store = Store::default();
    let variables = (0..variables).map(|_| make(&mut store)).collect();
    (store, variables)
}

fn join(joiner: &mut Store, joinee: Store) {
    joiner.join(joinee.into_writes(), Conflict::Written);
}

#[test]
fn a_round_costs_what_was_written_whatever_the_size_of_the_store() {
    let round = |size, writes| {
        let (mut main, variables) = filled(size);
        work(|| {
            let mut child = main.fork();
            write(&mut main, &variables[0]);
            variables[..writes].iter().for_each(|variable| write(&mut child, variable));
            join(&mut main, child);
        })
    };
    assert_eq!(round(20, 3), round(20_000, 3));
    assert!((1_000..12_000).contains(&round(20_000, 1_000)));
}

#[test]
fn overlapping_rounds_keep_chain_versions_and_work_bounded() {
    for overlap in [0, 1, 7, 100] {
        let (mut main, variables) = filled(500);
        let mut running = VecDeque::new();
        let total = work(|| {
            for round in 0..20_000 {
                write(&mut main, &variables[round % 500]);
                let short_lived = make(&mut main);
                let mut child = main.fork();
                write(&mut child, &variables[round * 7 % 500]);
                write(&mut child, &short_lived);
                running.push_back((child, short_lived));
                if running.len() > overlap {
                    join(&mut main, running.pop_front().unwrap().0);
                }
                let (segments, versions) = main.footprint();
                assert!(segments <= 10 && versions <= 2_000, "{segments}, {versions} at {round}");
            }
        });
        assert!(total < 20_000 * 100, "{total} with overlap {overlap}");
    }
}

#[test]
fn segments_are_reclaimed_once_the_children_are_gone() {
    let (mut main, variables) = filled(1_000);
    let mut children = Vec::new();
    for variable in &variables[..300] {
        children.push(main.fork());
        write(&mut main, variable);
    }
    assert!(main.footprint().0 > 2);
    children.into_iter().for_each(|child| join(&mut main, child));
    assert_eq!(main.footprint(), (1, 1_000));
}

#[test]
fn reads_stay_short_at_the_end_of_a_deep_chain() {
    let (main, mut variables) = filled(1);
    let mut chain = vec![main];
    let total = work(|| {
        for _ in 0..10_000 {
            let mut child = chain.last_mut().unwrap().fork();
            variables.push(make(&mut child));
            chain.push(child);
        }
    });
    assert!(total < 10_000 * 100, "{total}");
    let oldest = &variables[0].declaration;
    assert!(work(|| assert!(chain[10_000].get(oldest).is_some())) <= 24);
}

#[test]
fn children_that_fork_do_not_copy_what_they_inherit() {
    // Each segment is just over twice the next, so one more entry sets off a run of copies.
    let mut main = Store::default();
    let (mut variables, mut children) = (Vec::new(), Vec::new());
    for size in [1_400, 600, 250, 100, 40, 15, 5, 2] {
        variables.extend((0..size).map(|_| make(&mut main)));
        children.push(main.fork());
    }
    assert_eq!(main.footprint().0, 9);
    for mut child in children {
        variables.push(make(&mut child));
        assert_eq!(work(|| drop(child.fork())), 0);
    }
    variables.push(make(&mut main));
    assert!(work(|| drop(main.fork())) > 50, "main's own segments do fold");
}

#[test]
fn dropped_lists_of_variables_are_freed_whichever_way_they_point() {
    struct Node(#[expect(dead_code)] Option<Variable<Node>>);
    Runtime::new().run(|main| {
        for round in 0..400 {
            let mut nodes: Vec<_> = (0..50).map(|_| main.versioned(Node(None))).collect();
            if round % 2 == 0 {
                nodes.reverse();
            }
            nodes.windows(2).for_each(|pair| main.set(&pair[0], Node(Some(pair[1].clone()))));
            assert!(main.store.footprint().1 <= 200);
        }
    });
}

/// Every value written is a clone of one `Arc`, whose count is thus the number of values alive.
fn values_stay_few(rounds: usize) {
    for (overlap, joined) in [(0, true), (3, true), (0, false)] {
        let token = Arc::new(());
        Runtime::new().run(|main| {
            let shared = main.with_merge(Arc::clone(&token), |_, _, joinee| Arc::clone(joinee));
            let mut running = VecDeque::new();
            for _ in 0..rounds {
                main.set(&shared, Arc::clone(&token));
                let (shared, short_lived) = (shared.clone(), main.versioned(Arc::clone(&token)));
                let child = main.fork(move |child| {
                    child.set(&shared, Arc::clone(child.get(&short_lived)));
                    child.versioned(Arc::clone(child.get(&shared)));
                });
                running.push_back(child.unwrap());
                if running.len() > overlap
                    && let Some(oldest) = running.pop_front().filter(|_| joined)
                {
                    main.join(&oldest).unwrap();
                }
                // Each revision that has not ended holds a thread and a snapshot.
                let (alive, threads) = (Arc::strong_count(&token), main.pool.threads());
                assert!(alive <= (100 + 4 * threads) * (1 + threads), "{alive} values are alive");
                assert!(!joined || alive <= 200, "{alive} values are alive");
            }
        });
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn memory_is_flat_on_threads() {
    values_stay_few(5_000);
}

#[test]
#[ignore = "long"]
fn memory_is_flat_over_a_million_rounds() {
    values_stay_few(1_000_000);
}

#[test]
fn threads_are_reused() {
    Runtime::new().run(|main| {
        let x = main.versioned(0);
        for round in 0..5_000 {
            let child = fork_set(main, &x, round);
            main.join(&child).unwrap();
        }
        assert_eq!(*main.get(&x), 4_999);
        // A thread that has delivered its outcome may not count as idle yet at the next fork.
        assert!(main.pool.threads() < 100, "{}", main.pool.threads());
    });
}
