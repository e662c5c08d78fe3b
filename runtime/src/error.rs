//! Why a fork or a join fails.

use std::any::Any;
use std::io;

/// Why a fork or a join failed. A failure leaves the caller's view of the variables unchanged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The revision was joined before, through this handle or a clone.
    #[error("the revision was already joined")]
    AlreadyJoined,
    /// The joinee panicked with this message. Its writes are discarded.
    #[error("the joined revision panicked: {0}")]
    Panicked(String),
    /// The handle is the joiner's own or belongs to another run, so it cannot have reached the
    /// joiner through forks and joins.
    #[error("the handle is the joiner's own or belongs to another run")]
    LeakedHandle,
    /// Each of the [threads allowed](crate::Runtime::max_threads) is taken by a revision.
    #[error("cannot fork: all {0} threads allowed are taken")]
    TooManyThreads(usize),
    /// The operating system refused another thread.
    #[error("cannot fork: no thread could be started: {0}")]
    Spawn(#[source] io::Error),
}

impl Error {
    pub(crate) fn from_panic(payload: &(dyn Any + Send)) -> Self {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| payload.downcast_ref::<&str>().copied());
        Self::Panicked(message.unwrap_or("(no message)").to_owned())
    }
}
