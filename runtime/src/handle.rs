//! Handles, and the slot in which a finished revision waits for its joiner.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Condvar, Mutex, Weak};

use crate::Error;
use crate::pool::{Pool, Ticket, lock, wait_until};
use crate::store::Writes;

/// Names a forked revision that returns a `T`, for [`Revision::join`](crate::Revision::join).
///
/// Clones are cheap and name the same revision, which only one of them can join. Dropping them all
/// leaves the revision to run to its end, and then frees what it wrote.
pub struct Handle<T = ()> {
    pub(crate) slot: Arc<Slot>,
    pub(crate) pool: Weak<Pool>,
    pub(crate) ticket: Ticket,
    pub(crate) result: PhantomData<fn() -> T>,
}

/// What a revision returned and wrote, or its panic.
pub(crate) type Outcome = Result<(Box<dyn Any + Send>, Writes), Error>;

#[derive(Default)]
pub(crate) struct Slot {
    state: Mutex<State>,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    finished: bool,
    /// Whether a joiner is waiting to be woken. Waking costs a system call, which most revisions
    /// can do without.
    awaited: bool,
    outcome: Option<Outcome>,
}

impl Slot {
    pub(crate) fn finish(&self, outcome: Outcome) {
        let mut state = lock(&self.state);
        state.finished = true;
        state.outcome = Some(outcome);
        if state.awaited {
            drop(state);
            self.finished.notify_all();
        }
    }

    /// Waits for the revision to end. Only the first caller gets its outcome.
    pub(crate) fn take(&self) -> Outcome {
        let mut state = lock(&self.state);
        state.awaited = true;
        let outcome = wait_until(&self.finished, state, |state| state.finished).outcome.take();
        outcome.unwrap_or(Err(Error::AlreadyJoined))
    }
}

thread_local! {
    /// The outcomes that this thread has yet to drop. It is `Some` only while a drop is under way.
    static TO_DROP: RefCell<Option<Vec<Outcome>>> = const { RefCell::new(None) };
}

/// Dropping one revision's writes may drop the handle of another, and so on without bound. To keep
/// the stack small, the outermost drop works through a list instead of recursing.
impl Drop for Slot {
    fn drop(&mut self) {
        struct Outermost;
        impl Drop for Outermost {
            fn drop(&mut self) {
                drop(TO_DROP.take());
            }
        }

        let Some(outcome) = lock(&self.state).outcome.take() else { return };
        let outermost = TO_DROP.try_with(|list| {
            let mut list = list.borrow_mut();
            let outermost = list.is_none();
            list.get_or_insert_default().push(outcome);
            outermost
        });
        if outermost == Ok(true) {
            let _reset_even_on_panic = Outermost;
            while let Some(outcome) = TO_DROP.with_borrow_mut(|list| list.as_mut()?.pop()) {
                drop(outcome);
            }
        }
    }
}

impl<T> Handle<T> {
    /// A handle of the same revision, to keep among handles with other types of result.
    ///
    /// [`join`](crate::Revision::join) then drops the result, and
    /// [`join_boxed`](crate::Revision::join_boxed) still gives it.
    pub fn untyped(self) -> Handle {
        Handle { slot: self.slot, pool: self.pool, ticket: self.ticket, result: PhantomData }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self { slot: Arc::clone(&self.slot), pool: Weak::clone(&self.pool), ..*self }
    }
}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.slot, &other.slot)
    }
}

impl<T> Eq for Handle<T> {}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.ticket).finish()
    }
}
