//! A failure as something to do again: what to run in a fresh process, and what to look for.

use super::bench::{Bench, Live, Patience, Stop};
use super::model::Program;
use super::protocol::Answer;
use super::subject::{Got, Log};

/// The way in which an answer is wrong, without the details that vary from program to program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Symptom {
    WrongValue,
    /// A join was refused that was not a second one.
    Refused,
    /// A second join was not refused.
    NotRefused,
    /// The first words of the message.
    Error(String),
    Crash,
    Hang,
    Garbled,
}

impl Symptom {
    pub(super) fn of(got: &Got, right: &Answer) -> Symptom {
        match got {
            Got::Answer(Answer::Finished(_)) if *right == Answer::Collapsed => Symptom::NotRefused,
            Got::Answer(Answer::Finished(_)) => Symptom::WrongValue,
            Got::Answer(Answer::Collapsed) => Symptom::Refused,
            Got::Answer(Answer::Error(message)) => {
                let words = message.split(|c: char| !c.is_alphanumeric());
                let words =
                    words.filter(|word| word.len() > 1 && word.chars().all(char::is_alphabetic));
                Symptom::Error(words.take(6).collect::<Vec<_>>().join(" "))
            }
            Got::Crash(_) => Symptom::Crash,
            Got::Hang(_) => Symptom::Hang,
            Got::Garbled(_) => Symptom::Garbled,
        }
    }
}

/// A program, and the programs that the same process must run first.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub(super) earlier: Vec<Program>,
    pub(super) program: Program,
    /// How many runs it may take to fail.
    pub(super) runs: u32,
}

/// A failure as it happened.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    /// Everything that the process was sent, down to the program that failed.
    pub(super) trial: Trial,
    pub(super) got: Got,
    pub(super) log: Log,
}

impl Sighting {
    /// The failure of the last program that `live` was sent, if it was sent any.
    pub(super) fn of(live: &Live, got: Got) -> Option<Sighting> {
        let (program, earlier) = live.history.split_last()?;
        let trial = Trial { earlier: earlier.to_vec(), program: program.clone(), runs: 1 };
        Some(Sighting { trial, got, log: live.log() })
    }

    pub(super) fn symptom(&self) -> Symptom {
        Symptom::of(&self.got, &self.trial.program.right)
    }
}

/// What came of a trial.
pub(super) struct Attempt {
    pub(super) failure: Option<Sighting>,
    /// How many times the program itself ran.
    pub(super) runs: u32,
}

impl Trial {
    pub(super) fn alone(program: &Program, runs: u32) -> Trial {
        Trial { earlier: Vec::new(), program: program.clone(), runs }
    }

    /// Runs the trial until something fails, its runs are used up or `go_on` says no. With
    /// `to_exit` each process is also watched as it exits.
    ///
    /// Each fresh process gets twice the runs of the one before, since one race needs a young
    /// process and another needs more runs than there is time to start processes for.
    pub(super) fn attempt(
        &self,
        bench: &mut Bench,
        patience: Patience,
        to_exit: bool,
        go_on: &dyn Fn() -> bool,
    ) -> Result<Attempt, Stop> {
        let mut runs = 0;
        while runs == 0 || (runs < self.runs && go_on()) {
            let mut live = bench.start()?;
            let mut got = None;
            for program in &self.earlier {
                if got.is_none() {
                    got = bench.run(&mut live, program, Patience::Full)?;
                }
            }
            let until = self.runs.clamp(1, 2 * runs + 1);
            while got.is_none() && runs < until {
                got = bench.run(&mut live, &self.program, patience)?;
                runs += 1;
                if !go_on() {
                    break;
                }
            }
            if got.is_none() && to_exit {
                got = bench.close(&mut live)?;
            }
            if let Some(got) = got {
                return Ok(Attempt { failure: Sighting::of(&live, got), runs });
            }
        }
        Ok(Attempt { failure: None, runs })
    }
}
