//! The released form of a request, which cannot get new variants, and code that answers it.

use super::counts::Counts;
use super::judge::Judge;
use super::merging::Merging;
use super::run::Run;
use super::subject::{self, Answer, Stamp};
use crate::history::{Actor, Data, History, Op, Rev, Value};
use crate::step::Edit;

/// One thing that the code under test is asked to do. Revisions are small numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Request<'a> {
    /// Forget every revision, and make the empty revision `rev`.
    New { rev: Rev, actor: Actor, data: Data },
    /// Make `child` a copy of `rev`.
    Fork { rev: Rev, child: Rev, actor: Actor },
    /// Perform `op` on `rev`.
    Apply { rev: Rev, op: &'a Op },
    /// Merge `other` into `rev`. A three-way merge also gets `base`, a revision that was copied at
    /// the point where the two parted and has not changed since.
    Join { rev: Rev, other: Rev, base: Option<Rev> },
    /// Save `rev`, and load it as `child`.
    Reload { rev: Rev, child: Rev, actor: Actor },
    /// Answer with the value of `rev`.
    Read { rev: Rev },
}

/// The code under test.
pub trait Subject {
    /// Pushes an answer for each request, in order, and may stop after one that
    /// [ends the run](Answer::ends_run).
    ///
    /// The requests are one whole run and begin with [`Request::New`]. None depends on an answer,
    /// so they can all be sent to another process at once.
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>);
}

impl Judge {
    /// Runs `history` on `subject`, judges it, and adds what was tested to `counts`.
    ///
    /// The subject gets one batch of requests for the run, and one more for `determinacy`. Only
    /// `serial` and a failure of `convergence` send others. The history must be one that the features
    /// [allow](crate::Features::lacks). If it needs a request that [`Request`] cannot express, the run
    /// is aborted.
    pub fn check(&self, history: &History, subject: &mut dyn Subject, counts: &mut Counts) -> Run {
        self.run(history, &mut Released(subject), counts)
    }
}

struct Released<'s>(&'s mut dyn Subject);

impl subject::Subject for Released<'_> {
    fn answer(&mut self, requests: &[subject::Request<'_>], answers: &mut Vec<Answer>) {
        self.0.answer(&requests.iter().map_while(released).collect::<Vec<_>>(), answers);
    }
}

fn released<'a>(request: &subject::Request<'a>) -> Option<Request<'a>> {
    use subject::Request as New;
    Some(match *request {
        New::New { rev, actor, data, unit: None } => Request::New { rev, actor, data },
        New::Fork { rev, child, actor } => Request::Fork { rev, child, actor },
        New::Apply { rev, edits: [Edit::Plain(op)], .. } => Request::Apply { rev, op },
        New::Join { rev, other, base } => Request::Join { rev, other, base },
        New::Reload { rev, child, actor } => Request::Reload { rev, child, actor },
        New::Read { rev, view: None } => Request::Read { rev },
        New::New { .. } | New::Apply { .. } | New::Read { .. } => return None,
        New::Undo { .. } | New::Redo { .. } | New::Deliver { .. } => return None,
        New::Version { .. } | New::Checkout { .. } | New::Patch { .. } => return None,
    })
}

impl<F: FnMut(&Value, &Value, &Value) -> Answer> Subject for Merging<F> {
    fn answer(&mut self, requests: &[Request<'_>], answers: &mut Vec<Answer>) {
        use subject::Request as New;
        for &request in requests {
            answers.push(match request {
                Request::New { rev, actor, data } => {
                    self.perform(New::New { rev, actor, data, unit: None })
                }
                Request::Fork { rev, child, actor } | Request::Reload { rev, child, actor } => {
                    self.perform(New::Fork { rev, child, actor })
                }
                Request::Apply { rev, op } => self.perform(New::Apply {
                    rev,
                    edits: &[op.clone().into()],
                    stamp: Stamp::default(),
                }),
                Request::Join { rev, other, base } => self.perform(New::Join { rev, other, base }),
                Request::Read { rev } => self.perform(New::Read { rev, view: None }),
            });
            if answers.last().is_some_and(Answer::ends_run) {
                return;
            }
        }
    }
}
