//! Works out the values of the largest programs on another thread, while the library is busy.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use revcheck_semantics::Term;

use super::{Model, Program};
use crate::conform::bench::Clock;

/// Programs that are being studied. The work stops on drop.
#[derive(Default)]
pub(in crate::conform) struct Ahead {
    pending: Vec<(Term, Receiver<Option<Program>>)>,
    cancelled: Arc<AtomicBool>,
}

impl Ahead {
    /// Starts on `terms`, in order.
    pub(in crate::conform) fn start(model: &Model, terms: impl Iterator<Item = Term>) -> Ahead {
        let (mut ahead, mut jobs) = (Ahead::default(), Vec::new());
        for term in terms {
            let (sender, receiver) = mpsc::channel();
            ahead.pending.push((term.clone(), receiver));
            jobs.push((term, sender));
        }
        let clock = Clock { deadline: None, interrupt: Some(Arc::clone(&ahead.cancelled)) };
        let model = Model::new(model.semantics.clone(), model.features, clock);
        let work = move || {
            jobs.into_iter()
                .try_for_each(|(term, sender)| sender.send(model.large(term, Duration::ZERO)).ok())
        };
        // Without the thread the senders are dropped, and `large` does the work itself.
        drop(thread::Builder::new().spawn(work));
        ahead
    }

    /// What [`Model::large`] gives, sooner if `term` was among those started.
    pub(in crate::conform) fn large(
        &self,
        model: &Model,
        term: Term,
        estimate: Duration,
    ) -> Option<Program> {
        if let Some((_, result)) = self.pending.iter().find(|(pending, _)| *pending == term) {
            loop {
                match result.recv_timeout(Duration::from_millis(10)) {
                    Ok(program) => return Some(Program { estimate, ..program? }),
                    Err(RecvTimeoutError::Timeout) => model.clock.check().ok()?,
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        }
        model.large(term, estimate)
    }
}

impl Drop for Ahead {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}
