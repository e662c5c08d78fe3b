//! Variables, their versions, and how two versions are merged.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Conflict;

/// A variable of which each revision has its own view.
///
/// It holds no value itself: read and write it through a [`Revision`](crate::Revision). Clones
/// are cheap and name the same variable.
pub struct Variable<T> {
    pub(crate) declaration: Arc<Declaration>,
    value: PhantomData<fn(T) -> T>,
}

/// A value as one write left it.
///
/// The address of a version stands for the writes in the variable's history: two views hold the
/// same allocation exactly when they have seen the same writes. So comparing pointers decides
/// conflicts, and no record of the past is needed.
pub(crate) type Version = Arc<dyn Any + Send + Sync>;

/// What all clones of a variable share. Segments refer to it weakly, to learn when it is gone.
pub(crate) struct Declaration {
    /// Grows with the time of creation, and is never reused.
    pub(crate) id: u64,
    /// `None` for a versioned variable, where the joinee wins with or without a conflict.
    pub(crate) merge: Option<Box<Merge>>,
}

/// Gives the version after a join from the snapshot's and the joiner's, if any, and the joinee's.
type Merge = dyn Fn(Conflict, Option<(&Version, &Version)>, Version) -> Version + Send + Sync;

impl<T: Send + Sync + 'static> Variable<T> {
    pub(crate) fn versioned() -> Self {
        Self::declare(None)
    }

    pub(crate) fn with_merge(merge: impl Fn(&T, &T, &T) -> T + Send + Sync + 'static) -> Self
    where
        T: Clone + PartialEq,
    {
        Self::declare(Some(Box::new(move |policy, earlier, joinee| {
            let conflict = earlier.filter(|(snapshot, joiner)| match policy {
                Conflict::Written | Conflict::Touched => !Arc::ptr_eq(snapshot, joiner),
                Conflict::Changed => value::<T>(snapshot) != value::<T>(joiner),
                Conflict::Always => true,
            });
            match conflict {
                Some((snapshot, joiner)) => {
                    Arc::new(merge(value(snapshot), value(joiner), value(&joinee)))
                }
                // A new allocation makes this join count as a write.
                None if policy == Conflict::Touched => Arc::new(value::<T>(&joinee).clone()),
                None => joinee,
            }
        })))
    }

    fn declare(merge: Option<Box<Merge>>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { declaration: Arc::new(Declaration { id, merge }), value: PhantomData }
    }
}

pub(crate) fn value<T: 'static>(version: &Version) -> &T {
    version.downcast_ref().expect("every version of a variable has the variable's type")
}

impl<T> Clone for Variable<T> {
    fn clone(&self) -> Self {
        Self { declaration: Arc::clone(&self.declaration), value: PhantomData }
    }
}

impl<T> PartialEq for Variable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.declaration.id == other.declaration.id
    }
}

impl<T> Eq for Variable<T> {}

impl<T> fmt::Debug for Variable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Variable").field(&self.declaration.id).finish()
    }
}
