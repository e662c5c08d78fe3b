//! What revisions see.

use super::{POLICIES, fork_set};
use crate::{Handle, Revision, Runtime, Variable};

/// The value of a `max` variable that starts at 5 after `scenario`, under each policy.
fn maximum_after(scenario: impl Fn(&mut Revision, &Variable<i64>)) -> [i64; 4] {
    POLICIES.map(|policy| {
        Runtime::new().conflict(policy).run(|main| {
            let x = main.with_merge(5, |_, joiner, joinee| *joiner.max(joinee));
            scenario(main, &x);
            *main.get(&x)
        })
    })
}

#[test]
fn the_policies_differ_as_documented() {
    let joiner_writes = |value: Option<i64>| {
        maximum_after(|main, x| {
            let child = fork_set(main, x, 1);
            value.into_iter().for_each(|value| main.set(x, value));
            main.join(&child).unwrap();
        })
    };
    assert_eq!(joiner_writes(None), [1, 1, 1, 5]);
    assert_eq!(joiner_writes(Some(5)), [5, 5, 1, 5]);
    assert_eq!(joiner_writes(Some(7)), [7, 7, 7, 7]);

    let merged_from_the_forker = maximum_after(|main, x| {
        let x = x.clone();
        let child = main.fork(move |child| {
            child.set(&x, 5);
            fork_set(child, &x, 1)
        });
        let grandchild = main.join(&child.unwrap()).unwrap();
        main.join(&grandchild).unwrap();
    });
    assert_eq!(merged_from_the_forker, [1, 5, 1, 5]);
}

#[test]
fn a_write_conflicts_with_a_revision_that_has_already_ended() {
    let result = maximum_after(|main, x| {
        let child = fork_set(main, x, 1);
        let relay = main.fork(move |relay| relay.join(&child).unwrap()).unwrap();
        // Joining others lets main take its segment back, after which it writes in place if it can.
        for _ in 0..100 {
            let idle = main.fork(|_| std::thread::yield_now()).unwrap();
            main.join(&idle).unwrap();
        }
        main.set(x, 5);
        main.join(&relay).unwrap();
    });
    assert_eq!(result, [5, 5, 1, 5]);
}

#[test]
fn a_merge_gets_snapshot_joiner_and_joinee_in_that_order() {
    Runtime::new().run(|main| {
        let x = main.with_merge(1, |a, b, c| a * 100 + b * 10 + c);
        let child = fork_set(main, &x, 3);
        main.set(&x, 2);
        main.join(&child).unwrap();
        assert_eq!(*main.get(&x), 123);
    });
}

#[test]
fn a_child_that_only_reads_sees_its_snapshot_and_changes_nothing() {
    Runtime::new().run(|main| {
        let x = main.versioned("before".to_owned());
        let seen = x.clone();
        let child = main.fork(move |child| child.get(&seen).clone()).unwrap();
        main.set(&x, "after".to_owned());
        assert_eq!(main.join(&child).unwrap(), "before");
        assert_eq!(main.get(&x), "after");
    });
}

#[test]
fn a_grandchild_is_measured_from_its_own_fork() {
    Runtime::new().run(|main| {
        let sum = main.cumulative(100);
        let mailbox = main.versioned(None::<Handle>);
        let (n, m) = (sum.clone(), mailbox.clone());
        let child = main.fork(move |child| {
            child.set(&n, 102);
            let grandchild = fork_set(child, &n, 106);
            child.set(&m, Some(grandchild));
            child.set(&n, 105);
        });
        main.set(&sum, 101);
        main.join(&child.unwrap()).unwrap();
        assert_eq!(*main.get(&sum), 106);
        main.join(&main.get(&mailbox).clone().unwrap()).unwrap();
        assert_eq!(*main.get(&sum), 110);
    });
}

#[test]
fn a_variable_made_in_a_child_arrives_with_the_join_and_without_a_conflict() {
    for policy in POLICIES {
        Runtime::new().conflict(policy).run(|main| {
            let child = main.fork(|child| child.with_merge(4, |_, _, _| -1)).unwrap();
            let made = main.join(&child).unwrap();
            assert_eq!(*main.get(&made), 4);
        });
    }
}

#[test]
#[should_panic(expected = "did not reach this revision")]
fn a_variable_from_another_run_cannot_be_written() {
    let stray = Runtime::new().run(|main| main.versioned(1));
    Runtime::new().run(|main| {
        assert!(!main.knows(&stray));
        main.set(&stray, 2);
    });
}

#[test]
fn an_abandoned_revision_leaves_no_writes_and_an_untyped_one_keeps_its_result() {
    Runtime::new().run(|main| {
        let x = main.versioned(0);
        let child = fork_set(main, &x, 1);
        main.abandon(&child).unwrap();
        assert!(*main.get(&x) == 0 && main.join(&child).is_err());

        let [a, b] = [7, 8].map(|result: i32| main.fork(move |_| result).unwrap().untyped());
        main.join(&a).unwrap();
        assert_eq!(main.join_boxed(&b).unwrap().downcast_ref(), Some(&8));
    });
}
