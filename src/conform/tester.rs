//! Sends one program to a library and compares the answer. This is the job that triage works with.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use revcheck_generators::conformance::{Feature, Features};
use revcheck_generators::shrink::Judgement;
use revcheck_semantics::{Conflict, Term, syntax};

use super::model::{Model, Program};
use super::protocol::{Answer, Greeting, Request};
use super::{budget, shrink};
use crate::failure::headers;
use crate::failure::{CONFORM, Document, WIDTH};
use crate::subject::{
    Clock, Connection, Excerpt, Exit, Log, Reply, Stop, Trouble, Worker, lock, printable,
};
use crate::triage::{Job, Shown, Symptom};
use crate::variant::Variant;

/// The way to a running library.
pub(super) enum Channel {
    Adapter(Box<Connection>),
    Thread(Worker<Term, Answer>),
}

/// Starts the library afresh.
pub(super) type Start<'a> = &'a (dyn Fn(&Clock) -> Result<(Channel, Greeting), Stop> + Sync);

/// A running library.
pub(super) struct Process {
    channel: Channel,
    /// The size of the programs that it has been sent, as a failure file would hold them.
    pub(super) nodes: usize,
    noise: Arc<Mutex<Excerpt>>,
}

impl Process {
    fn log(&self) -> Log {
        if let Channel::Adapter(connection) = &self.channel {
            connection.log()
        } else {
            Log::default()
        }
    }

    /// The answer to the last program. After a hang it may be called again, to wait longer.
    pub(super) fn receive(&mut self, patience: Duration, clock: &Clock) -> Reply<Answer> {
        let connection = match &mut self.channel {
            Channel::Thread(worker) => return worker.receive(patience, clock),
            Channel::Adapter(connection) => connection,
        };
        let reply = connection.receive(|object| object.contains_key("outcome"), patience, clock)?;
        Ok(reply.and_then(|object| {
            Answer::from_json(&object).map_err(|why| {
                connection.ignore(object);
                Trouble::Garbled(printable(&why))
            })
        }))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        lock(&self.noise).append(self.log().noise);
    }
}

/// What a library did in place of giving the right answer.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub(super) got: Result<Answer, Trouble>,
    pub(crate) log: Log,
}

impl Evidence {
    pub(super) fn describe(&self) -> String {
        self.got.as_ref().map_or_else(Trouble::to_string, |answer| printable(&answer.to_string()))
    }
}

pub(super) struct Tester<'a> {
    start: Start<'a>,
    clock: Clock,
    pub(super) model: Model,
    /// The semantics that the library is held to, and the kind of conflict in its greeting.
    pub(super) variant: Variant,
    declared: Conflict,
    /// The stray lines that the processes dropped so far put on standard output.
    pub(super) noise: Arc<Mutex<Excerpt>>,
    /// What was amiss with the way a process ended, short of a crash.
    pub(super) untidy: Mutex<Option<String>>,
}

impl<'a> Tester<'a> {
    pub(super) fn new(
        start: Start<'a>,
        clock: &Clock,
        variant: Variant,
        greeting: &Greeting,
    ) -> Self {
        let model = Model::new(variant.semantics().clone(), greeting.features, clock.clone());
        let (noise, untidy) = Default::default();
        Tester {
            start,
            clock: clock.clone(),
            model,
            variant,
            declared: greeting.conflict,
            noise,
            untidy,
        }
    }

    pub(super) fn process(&self, channel: Channel) -> Process {
        Process { channel, nodes: 0, noise: self.noise.clone() }
    }
}

impl Job for Tester<'_> {
    type Case = Program;
    type Evidence = Evidence;
    type Process = Process;

    const NOUN: [&'static str; 2] = ["program", "programs"];

    fn start(&self) -> Result<Process, Stop> {
        Ok(self.process((self.start)(&self.clock)?.0))
    }

    fn run(
        &self,
        process: &mut Process,
        program: &Program,
        patience: Duration,
    ) -> Result<Option<Evidence>, Stop> {
        let term = program.term.clone();
        process.nodes += term.size();
        match &mut process.channel {
            Channel::Thread(worker) => worker.send(term),
            Channel::Adapter(connection) => connection.send(|id| {
                Request::new(id, term).to_line().expect("the model admits only what can be sent")
            }),
        }
        let got = process.receive(patience, &self.clock)?;
        Ok((got.as_ref() != Ok(&program.right)).then(|| Evidence { got, log: process.log() }))
    }

    /// A revision that was left running can bring a process down after its answer.
    fn finish(&self, process: &mut Process) -> Result<Option<Evidence>, Stop> {
        let Channel::Adapter(connection) = &mut process.channel else { return Ok(None) };
        // An adapter that never exits should not cost the whole wait each time.
        let patience = if lock(&self.untidy).is_some() { budget::EXIT / 8 } else { budget::EXIT };
        match connection.close(patience, &self.clock)? {
            Exit::Clean => {}
            Exit::Untidy(how) => *lock(&self.untidy) = Some(how),
            Exit::Crash(how) => {
                let got = Err(Trouble::Crash(format!("{how}, after its answer")));
                return Ok(Some(Evidence { got, log: process.log() }));
            }
        }
        Ok(None)
    }

    fn symptom(&self, program: &Program, evidence: &Evidence) -> Symptom {
        match &evidence.got {
            Ok(Answer::Error(message)) => Symptom::answer("error", message),
            Ok(Answer::Collapsed) => Symptom::answer("join-refused", ""),
            Ok(_) if *program.right == Answer::Collapsed => Symptom::answer("join-not-refused", ""),
            Ok(_) => Symptom::answer("wrong-value", ""),
            Err(trouble) => Symptom::trouble(trouble),
        }
    }

    fn size(&self, program: &Program) -> usize {
        program.term.size()
    }

    fn cost(&self, program: &Program) -> Duration {
        program.estimate
    }

    fn overlaps(&self, program: &Program) -> bool {
        program.overlaps
    }

    fn warm_up(&self) -> Option<Program> {
        self.model.warm_up()
    }

    fn shrink(
        &self,
        program: &Program,
        known: &[Program],
        judge: &mut dyn FnMut(&Program) -> Judgement,
    ) -> (Program, bool) {
        shrink::shrink(&self.model, program, known, judge)
    }

    fn covers(&self, program: &Program, shrunk: &Program) -> bool {
        program.covers(shrunk)
    }

    fn alike(&self, (a, of_a): Shown<'_, Self>, (b, of_b): Shown<'_, Self>) -> bool {
        // Wrong values say nothing about their cause. One error message or crash from two kinds of
        // program points at code that they share, and so does one other kind of conflict.
        let fits = [(a, of_a), (b, of_b)].map(|(program, it)| self.model.fits(program, &it.got));
        let is_telling = !matches!(of_a.got, Ok(Answer::Finished(_)))
            || fits[0].iter().any(|conflict| fits[1].contains(conflict));
        if let (Some(stress), Some(other)) = (a.stress, b.stress) {
            return stress == other || is_telling;
        }
        let class = |feature: Feature| match feature {
            _ if is_telling && feature.isolation().is_some() => Feature::Max,
            Feature::Min => Feature::Max,
            other => other,
        };
        let classes = |program: &Program| program.features.iter().map(class).collect::<Features>();
        a.stress == b.stress && a.traits.resembles(b.traits) && {
            // Shrinking drops the joins that a failure does not need, where `unjoined` allows it.
            let [x, y] = [a, b].map(|program| classes(program).with(Feature::Unjoined));
            classes(a) == classes(b) || (x == y && a.traits.differ_only_in_joins(b.traits))
        }
    }

    fn may_cause(&self, symptom: &Symptom, plain: &Program, other: &Program) -> bool {
        // A fault in how values are held is seldom one with a fault that integers show.
        let stores = |program: &Program| program.features.contains(Feature::StoredValues);
        let is_plainer = plain.stress.is_none()
            // A fault that needs no size would have shown at the smaller sizes that passed.
            && (other.estimate.is_zero() || symptom.kind == "error")
            && plain.features.is_subset(other.features);
        is_plainer
            && match symptom.kind {
                "hang" => true,
                "crash" | "error" | "bad-answer" => stores(plain) == stores(other),
                // Every fault gives wrong values, so those have to share a feature.
                _ => plain.features != Features::NONE && other.covers(plain),
            }
    }

    fn document(&self, program: &Program, evidence: &Evidence) -> Document {
        let mut document = Document::new(CONFORM, syntax::print(&program.term, WIDTH));
        headers::push_settings(&mut document, self.variant.settings());
        self.variant.mutant().inspect(|mutant| document.push("mutant", mutant));
        document.push("declared", self.declared);
        document.comment(&format!("right: {}\ngot: {}", program.right, evidence.describe()));
        document
    }

    fn line(&self, program: &Program) -> String {
        program.term.to_string()
    }
}
