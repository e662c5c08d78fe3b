//! A Rust library behind the interface of a process.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use revcheck_semantics::Term;

use super::{Ending, Got, Log, Process, Subject};
use crate::Error;
use crate::conform::Library;
use crate::conform::interpreter::evaluate;
use crate::conform::protocol::{Answer, Greeting};
use crate::guard::caught;

/// Enough for a library that runs a long chain of children on one stack.
const STACK: usize = 64 << 20;

/// Makes a new library on a new thread, which is as near to a fresh process as it gets.
pub(crate) struct InProcess<F>(pub(crate) Arc<F>);

impl<L: Library, F: Fn() -> L + Send + Sync + 'static> Subject for InProcess<F> {
    fn name(&self) -> String {
        "the library".into()
    }

    fn start(&self) -> Result<Box<dyn Process>, Error> {
        let make = Arc::clone(&self.0);
        let (greet, greeting) = mpsc::channel();
        let (programs, requests) = mpsc::channel();
        let (answer, answers) = mpsc::channel();
        let serve = move || {
            let made = caught(|| {
                let library = Arc::new(make());
                (library.greeting(), library)
            });
            match made {
                Err(panic) => greet.send(Err(format!("making it {panic}"))).ok(),
                Ok((greeting, library)) => {
                    greet.send(Ok(greeting)).ok()?;
                    requests.iter().try_for_each(|term| answer.send(evaluate(&library, &term)).ok())
                }
            }
        };
        let failed =
            |error| Error::usage(format!("cannot start a thread for the library: {error}"));
        thread::Builder::new()
            .name("conform".into())
            .stack_size(STACK)
            .spawn(serve)
            .map_err(failed)?;
        Ok(Box::new(Worker { greeting, programs, answers }))
    }
}

/// A thread cannot be killed, so one that hangs is left behind.
struct Worker {
    greeting: Receiver<Result<Greeting, String>>,
    programs: Sender<Term>,
    answers: Receiver<Answer>,
}

const GONE: &str = "its thread ended";

impl Process for Worker {
    fn greeting(&mut self, wait: Duration) -> Option<Result<Greeting, String>> {
        match self.greeting.recv_timeout(wait) {
            Ok(greeting) => Some(greeting),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(GONE.into())),
        }
    }

    fn send(&mut self, program: &Term) {
        // If the thread is gone, `receive` will say so.
        let _ = self.programs.send(program.clone());
    }

    fn receive(&mut self, wait: Duration) -> Option<Got> {
        match self.answers.recv_timeout(wait) {
            Ok(answer) => Some(Got::Answer(answer)),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Got::Crash(GONE.into())),
        }
    }

    fn close(&mut self, _wait: Duration) -> Option<Ending> {
        Some(Ending::Clean)
    }

    fn log(&self) -> Log {
        Log::default()
    }
}
