//! What a running revision can do.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::{Add, Sub};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::{fmt, ptr};

use crate::handle::{Outcome, Slot};
use crate::pool::{Pool, Stack, Ticket};
use crate::store::Store;
use crate::variable::value;
use crate::{Conflict, Error, Handle, Variable};

const UNKNOWN: &str = "the variable did not reach this revision through forks and joins";

/// A running revision: its view of the variables, and its right to fork and join.
///
/// [`Runtime::run`](crate::Runtime::run) passes the main revision to its closure, and
/// [`fork`](Self::fork) does the same for each child.
pub struct Revision {
    pub(crate) store: Store,
    pub(crate) pool: Arc<Pool>,
    pub(crate) conflict: Conflict,
    pub(crate) ticket: Ticket,
    pub(crate) stack: Stack,
}

impl Revision {
    /// Makes a variable for which the joinee's write wins.
    pub fn versioned<T: Send + Sync + 'static>(&mut self, initial: T) -> Variable<T> {
        self.initialise(Variable::versioned(), initial)
    }

    /// Makes a variable for which both changes count: a conflict gives joiner + joinee − snapshot.
    ///
    /// Overflow does what it does in `T`; use [`Wrapping`](std::num::Wrapping) to wrap.
    pub fn cumulative<T>(&mut self, initial: T) -> Variable<T>
    where
        T: Add<Output = T> + Sub<Output = T> + Clone + PartialEq + Send + Sync + 'static,
    {
        self.with_merge(initial, |snapshot, joiner, joinee| {
            joiner.clone() + joinee.clone() - snapshot.clone()
        })
    }

    /// Makes a variable for which a [conflict](Conflict) gives `merge(snapshot, joiner, joinee)`.
    ///
    /// The joiner calls `merge`, whose result should depend on nothing but its arguments.
    pub fn with_merge<T: Clone + PartialEq + Send + Sync + 'static>(
        &mut self,
        initial: T,
        merge: impl Fn(&T, &T, &T) -> T + Send + Sync + 'static,
    ) -> Variable<T> {
        self.initialise(Variable::with_merge(merge), initial)
    }

    fn initialise<T: Send + Sync + 'static>(&mut self, new: Variable<T>, value: T) -> Variable<T> {
        self.store.set(&new.declaration, Arc::new(value));
        new
    }

    /// Whether the variable was made in this revision's history.
    ///
    /// This is false only for a variable that came here by some other way than forks and joins,
    /// such as a channel.
    pub fn knows<T>(&self, variable: &Variable<T>) -> bool {
        self.store.get(&variable.declaration).is_some()
    }

    /// The variable's value in this revision.
    ///
    /// # Panics
    ///
    /// If this revision does not [know](Self::knows) the variable.
    #[track_caller]
    pub fn get<T: 'static>(&self, variable: &Variable<T>) -> &T {
        value(self.store.get(&variable.declaration).expect(UNKNOWN))
    }

    /// Writes the variable, for this revision, its later children and whoever joins it.
    ///
    /// # Panics
    ///
    /// If this revision does not [know](Self::knows) the variable.
    #[track_caller]
    pub fn set<T: Send + Sync + 'static>(&mut self, variable: &Variable<T>, value: T) {
        if let Some(unshared) = self.store.get_unshared(&variable.declaration) {
            *unshared = value;
        } else {
            assert!(self.knows(variable), "{UNKNOWN}");
            self.store.set(&variable.declaration, Arc::new(value));
        }
    }

    /// Starts `body` as a new revision, on a snapshot of this one's view.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyThreads`] or [`Error::Spawn`] if there is no thread for it.
    pub fn fork<T: Send + 'static>(
        &mut self,
        body: impl FnOnce(&mut Revision) -> T + Send + 'static,
    ) -> Result<Handle<T>, Error> {
        let (store, pool, conflict) = (self.store.fork(), Arc::clone(&self.pool), self.conflict);
        let slot = Arc::new(Slot::default());
        let childs_slot = Arc::clone(&slot);
        let ticket = self.pool.submit(Box::new(move |ticket, stack| {
            // A panic discards the store, so nobody sees it half written.
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
                let mut child = Revision { store, pool, conflict, ticket, stack };
                let result: Box<dyn Any + Send> = Box::new(body(&mut child));
                (result, child.store.into_writes())
            }));
            childs_slot.finish(outcome.map_err(|payload| Error::from_panic(&*payload)));
        }))?;
        Ok(Handle { slot, pool: Arc::downgrade(&self.pool), ticket, result: PhantomData })
    }

    /// Waits for a revision to end, merges its writes into this one's view, and gives its result.
    ///
    /// Its writes include the variables that it made and all that it merged from its own joins.
    ///
    /// # Errors
    ///
    /// [`Error::Panicked`] if it panicked. [`Error::AlreadyJoined`], once it has ended, for all but
    /// the first joiner; which of two racing joiners is first depends on the schedule.
    /// [`Error::LeakedHandle`] for this revision's own handle or one from another run.
    pub fn join<T: 'static>(&mut self, joinee: &Handle<T>) -> Result<T, Error> {
        let unit = |_| (Box::new(()) as Box<dyn Any + Send>).downcast();
        let result = self.join_boxed(joinee)?.downcast().or_else(unit);
        Ok(*result.expect("a handle has the type of its revision's result, or is untyped"))
    }

    /// Like [`join`](Self::join), but gives the result even if the handle is
    /// [untyped](Handle::untyped).
    ///
    /// # Errors
    ///
    /// As for [`join`](Self::join).
    pub fn join_boxed<T>(&mut self, joinee: &Handle<T>) -> Result<Box<dyn Any + Send>, Error> {
        let (result, writes) = self.wait_for(joinee)?;
        self.store.join(writes, self.conflict);
        Ok(result)
    }

    /// Waits for a revision to end, and drops its writes and its result. It then counts as joined.
    ///
    /// # Errors
    ///
    /// As for [`join`](Self::join).
    pub fn abandon<T>(&mut self, revision: &Handle<T>) -> Result<(), Error> {
        self.wait_for(revision).map(drop)
    }

    fn wait_for<T>(&mut self, other: &Handle<T>) -> Outcome {
        if !ptr::eq(other.pool.as_ptr(), Arc::as_ptr(&self.pool)) || other.ticket == self.ticket {
            return Err(Error::LeakedHandle);
        }
        self.pool.help(other.ticket, self.stack);
        other.slot.take()
    }
}

impl fmt::Debug for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Revision").field(&self.ticket).finish()
    }
}
