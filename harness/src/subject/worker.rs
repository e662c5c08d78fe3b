//! Rust code under test, on a thread of its own so that a hang can be given up on.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use super::{Clock, Reply, Stop, Trouble, greeting_patience};
use crate::Error;
use crate::guard::caught;

/// Enough for a library that runs a long chain of children on one stack.
const STACK: usize = 64 << 20;

/// A thread that answers requests of type `Q` in order. A thread cannot be killed, so one that
/// hangs is left behind.
pub struct Worker<Q, A> {
    requests: Sender<Q>,
    answers: Receiver<Result<A, String>>,
}

impl<Q: Send + 'static, A: Send + 'static> Worker<Q, A> {
    /// Calls `make` on a new thread. It gives a greeting, and the function that answers requests.
    /// Messages call the code under test `name`.
    pub fn start<G: Send + 'static, F: FnMut(Q) -> A>(
        name: &str,
        make: impl FnOnce() -> (G, F) + Send + 'static,
        timeout: Duration,
        clock: &Clock,
    ) -> Result<(Self, G), Stop> {
        let (greet, greeting) = mpsc::channel();
        let (requests, inbox) = mpsc::channel();
        let (outbox, answers) = mpsc::channel();
        let serve = move || match caught(make) {
            Err(panic) => greet.send(Err(panic)).ok(),
            Ok((greeting, mut answer)) => {
                greet.send(Ok(greeting)).ok()?;
                inbox.iter().try_for_each(|request| outbox.send(caught(|| answer(request))).ok())
            }
        };
        let lost = |why| Stop::Lost(Error::usage(format!("{name} cannot be tested: {why}")));
        let thread = thread::Builder::new().name("under test".into()).stack_size(STACK);
        thread.spawn(serve).map_err(|error| lost(format!("no thread starts: {error}")))?;
        match receive(&greeting, greeting_patience(timeout), clock)? {
            Ok(greeting) => Ok((Worker { requests, answers }, greeting)),
            Err(Trouble::Crash(panic)) => Err(lost(format!("making it {panic}"))),
            Err(trouble) => Err(lost(format!("making it ended in a {trouble}"))),
        }
    }

    /// Queues a request. Several may be queued before the first answer is received.
    pub fn send(&mut self, request: Q) {
        // If the thread is gone, `receive` will say so.
        let _ = self.requests.send(request);
    }

    /// The answer to the oldest request that has none yet. A panic counts as a crash.
    pub fn receive(&mut self, patience: Duration, clock: &Clock) -> Reply<A> {
        receive(&self.answers, patience, clock)
    }
}

fn receive<T>(from: &Receiver<Result<T, String>>, patience: Duration, clock: &Clock) -> Reply<T> {
    let got = clock.wait(patience, |wait| match from.recv_timeout(wait) {
        Ok(answer) => Some(answer),
        Err(RecvTimeoutError::Timeout) => None,
        Err(RecvTimeoutError::Disconnected) => Some(Err("its thread ended".into())),
    })?;
    Ok(got.map_or(Err(Trouble::Hang(patience)), |answer| answer.map_err(Trouble::Crash)))
}
