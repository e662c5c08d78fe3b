//! Concurrency, failure and scale.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier, mpsc};

use super::fork_set;
use crate::{Error, Handle, Revision, Runtime, Variable};

fn increment(revision: &mut Revision, sum: &Variable<i64>) {
    revision.set(sum, revision.get(sum) + 1);
}

#[test]
fn revisions_run_at_once_and_in_isolation() {
    Runtime::new().run(|main| {
        let x = main.versioned(0);
        let all_have_written = Arc::new(Barrier::new(41));
        let fork = |own| {
            let (x, barrier) = (x.clone(), Arc::clone(&all_have_written));
            main.fork(move |child| {
                child.set(&x, own);
                barrier.wait();
                *child.get(&x)
            })
        };
        let children: Vec<_> = (1..=40).map(fork).map(Result::unwrap).collect();
        all_have_written.wait();
        assert_eq!(*main.get(&x), 0);
        assert!(children.iter().map(|child| main.join(child).unwrap()).eq(1..=40));
    });
}

#[test]
fn exactly_one_of_several_racing_joiners_gets_the_writes() {
    Runtime::new().run(|main| {
        let sum = main.cumulative(0);
        for round in 1..=100 {
            let contested = fork_set(main, &sum, round);
            let fork = |joinee: Handle| main.fork(move |rival| rival.join(&joinee)).unwrap();
            let rivals = [(); 3].map(|()| contested.clone()).map(fork);
            let results = rivals.map(|rival| main.join(&rival).unwrap());
            let refused = results.iter().filter(|r| matches!(r, Err(Error::AlreadyJoined)));
            assert_eq!((refused.count(), *main.get(&sum)), (2, round));
        }
    });
}

#[test]
fn a_panic_reaches_the_joiner_and_discards_the_writes() {
    Runtime::new().run(|main| {
        let x = main.versioned(1);
        let written = x.clone();
        let child = main.fork(move |child| {
            child.set(&written, 2);
            panic!("at {}", child.get(&written));
        });
        let child: Handle = child.unwrap();
        assert!(matches!(main.join(&child), Err(Error::Panicked(message)) if message == "at 2"));
        assert!(matches!(main.join(&child), Err(Error::AlreadyJoined)));
        assert_eq!(*main.get(&x), 1);
    });
}

#[test]
fn a_run_waits_for_unjoined_revisions_even_if_main_panics() {
    fn relay(revision: &mut Revision, left: usize, ended: Arc<AtomicUsize>) {
        if ended.fetch_add(1, Ordering::Relaxed) < left {
            revision.fork(move |child| relay(child, left, ended)).unwrap();
        }
    }
    let ended = Arc::new(AtomicUsize::new(0));
    let run = panic::catch_unwind(AssertUnwindSafe(|| {
        Runtime::new().run(|main| {
            relay(main, 200, Arc::clone(&ended));
            panic!("main gives up");
        })
    }));
    assert!(run.is_err());
    assert_eq!(ended.load(Ordering::Relaxed), 201);
}

#[test]
fn a_panicking_destructor_does_not_take_a_thread_down() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("in a destructor");
        }
    }
    let (handle_dropped, wait) = mpsc::channel();
    let ended = Runtime::new().run(|main| {
        drop(main.fork(move |_| wait.recv().map(|()| Bomb)).unwrap());
        handle_dropped.send(())
    });
    assert_eq!(ended, Ok(()));
}

#[test]
fn a_fork_past_the_limit_on_threads_is_an_error() {
    Runtime::new().max_threads(1).run(|main| {
        let (release, wait) = mpsc::channel();
        let first = main.fork(move |_| wait.recv().unwrap()).unwrap();
        assert!(matches!(main.fork(|_| ()), Err(Error::TooManyThreads(1))));
        release.send(7).unwrap();
        assert_eq!(main.join(&first).unwrap(), 7);
    });
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_thread_that_the_system_refuses_is_an_error() {
    let mut runtime = Runtime::new();
    runtime.stack = 1 << 60;
    runtime.run(|main| {
        let x = main.versioned(1);
        assert!(matches!(main.fork(|_| ()), Err(Error::Spawn(_))));
        assert_eq!(*main.get(&x), 1);
    });
}

#[test]
fn leaked_handles_are_refused() {
    let stray = Runtime::new().run(|main| main.fork(|_| ()).unwrap());
    Runtime::new().run(|main| {
        assert!(matches!(main.join(&stray), Err(Error::LeakedHandle)));
        let (send, own) = mpsc::channel::<Handle<bool>>();
        let child = main
            .fork(move |child| matches!(child.join(&own.recv().unwrap()), Err(Error::LeakedHandle)))
            .unwrap();
        send.send(child.clone()).unwrap();
        assert!(main.join(&child).unwrap());
    });
}

#[test]
fn a_chain_of_ten_thousand_forks() {
    fn descend(revision: &mut Revision, sum: Variable<i64>, depth: usize) {
        increment(revision, &sum);
        if depth > 0 {
            let inner = sum.clone();
            let child = revision.fork(move |child| descend(child, inner, depth - 1)).unwrap();
            increment(revision, &sum);
            revision.join(&child).unwrap();
        }
    }
    Runtime::new().run(|main| {
        let sum = main.cumulative(0);
        descend(main, sum.clone(), 10_000);
        assert_eq!(*main.get(&sum), 20_001);
    });
}

#[test]
#[ignore = "long"]
fn a_fan_of_ten_thousand_and_a_relay_of_as_many_siblings() {
    Runtime::new().run(|main| {
        let sum = main.cumulative(0);
        let mut fan = Vec::new();
        for _ in 0..10_000 {
            increment(main, &sum);
            let sum = sum.clone();
            fan.push(main.fork(move |child| increment(child, &sum)).unwrap());
        }
        let mut last = main.fork(|_| ()).unwrap();
        for child in fan {
            let relay = move |next: &mut Revision| next.join(&last).and(next.join(&child)).unwrap();
            last = main.fork(relay).unwrap();
        }
        main.join(&last).unwrap();
        assert_eq!(*main.get(&sum), 20_000);
    });
}

#[test]
fn a_long_chain_of_unjoined_revisions_is_dropped_without_recursion() {
    struct Link(#[expect(dead_code)] Option<Handle<Link>>, #[expect(dead_code)] Arc<()>);
    let token = Arc::new(());
    let chain = Runtime::new().run(|main| {
        (0..30_000).fold(None, |previous, _| {
            let link = Link(previous, Arc::clone(&token));
            Some(main.fork(move |_| link).unwrap())
        })
    });
    assert_eq!(Arc::strong_count(&token), 30_001);
    drop(chain);
    assert_eq!(Arc::strong_count(&token), 1);
}
