mod cost;
mod histories;
mod merging;
mod threads;

use std::cell::Cell;

use crate::{Conflict, Handle, Revision, Variable};

const POLICIES: [Conflict; 4] =
    [Conflict::Written, Conflict::Touched, Conflict::Changed, Conflict::Always];

thread_local! {
    static WORK: Cell<usize> = const { Cell::new(0) };
}

pub(crate) fn count_work(entries: usize) {
    WORK.set(WORK.get() + entries);
}

/// The segment entries that `action` visits on this thread.
fn work(action: impl FnOnce()) -> usize {
    let before = WORK.get();
    action();
    WORK.get() - before
}

fn fork_set(parent: &mut Revision, variable: &Variable<i64>, value: i64) -> Handle {
    let variable = variable.clone();
    parent.fork(move |child| child.set(&variable, value)).unwrap()
}
