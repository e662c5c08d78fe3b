//! Sends one program to a library and compares the answer. This is the job that triage works with.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use revcheck_generators::conformance::Feature;
use revcheck_generators::shrink::Judgement;
use revcheck_semantics::{Conflict, Expr, Term, syntax};
use serde_json::json;

use super::model::{Model, Program};
use super::protocol::{Answer, Greeting, Request};
use super::table::Row;
use super::{budget, shrink};
use crate::failure::headers;
use crate::failure::{CONFORM, Document, WIDTH};
use crate::files::Saved;
use crate::html::{self, Page};
use crate::subject::{
    Clock, Connection, Excerpt, Exit, Log, Reply, Stop, Trouble, Worker, lock, printable,
};
use crate::triage::{Account, FoundBy, Job, Symptom, Traits};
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
pub(super) struct Evidence {
    pub(super) got: Result<Answer, Trouble>,
    log: Log,
}

impl Evidence {
    pub(super) fn describe(&self) -> String {
        self.got.as_ref().map_or_else(Trouble::to_string, |answer| printable(&answer.to_string()))
    }
}

pub(super) struct Tester<'a> {
    start: Start<'a>,
    /// A library that has been started and not yet used.
    unused: Mutex<Option<Channel>>,
    /// How long the latest start took.
    pub(super) startup: Mutex<Duration>,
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
        unused: Option<Channel>,
        clock: &Clock,
        variant: Variant,
        greeting: &Greeting,
    ) -> Self {
        Tester {
            start,
            unused: Mutex::new(unused),
            startup: Mutex::default(),
            clock: clock.clone(),
            model: Model::new(variant.semantics().clone(), greeting.features, clock.clone()),
            variant,
            declared: greeting.conflict,
            noise: Arc::default(),
            untidy: Mutex::default(),
        }
    }
}

impl Job for Tester<'_> {
    type Case = Program;
    type Evidence = Evidence;
    type Process = Process;

    const NOUN: [&'static str; 2] = ["program", "programs"];
    const UNIT: &'static str = "node";

    fn start(&self) -> Result<Process, Stop> {
        let began = Instant::now();
        let unused = lock(&self.unused).take();
        let channel = unused.map_or_else(|| Ok((self.start)(&self.clock)?.0), Ok::<_, Stop>)?;
        *lock(&self.startup) = began.elapsed();
        Ok(Process { channel, nodes: 0, noise: self.noise.clone() })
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

    fn warm_up(&self) -> Option<Program> {
        self.model.warm_up()
    }

    fn shrink(
        &self,
        program: &Program,
        judge: &mut dyn FnMut(&Program) -> Judgement,
    ) -> (Program, bool) {
        shrink::shrink(&self.model, program, judge)
    }

    fn shrink_familiar(
        &self,
        program: &Program,
        judge: &mut dyn FnMut(&Program) -> Judgement,
    ) -> (Program, bool) {
        shrink::keeping_features(&self.model, program, judge)
    }

    /// Its features, the way in which it is large, and its first two forks and writes.
    fn traits(&self, program: &Program) -> Traits {
        let mut traits: Traits = program.features.iter().map(|it| it.name().into()).collect();
        traits.extend(program.stress.map(|stress| Row::Stress(stress).name().into()));
        for term in program.term.subterms() {
            let form = match term.view() {
                Expr::Fork(..) => "fork",
                Expr::Set(..) => "set",
                _ => continue,
            };
            if !traits.insert(form.into()) {
                traits.insert(format!("second {form}"));
            }
        }
        traits
    }

    fn text(&self, program: &Program) -> String {
        program.term.to_string()
    }

    fn account(&self, program: &Program, evidence: &Evidence) -> Account {
        let kind = self.symptom(program, evidence).kind;
        let features: Vec<_> = program.features.iter().map(Feature::name).collect();
        let fits = evidence.got.iter().flat_map(|got| self.model.fits(program, got));
        let fits: Vec<_> = fits.map(Conflict::name).collect();
        let mut facts = vec![
            ("program", syntax::print(&program.term, WIDTH)),
            ("uses", features.join(", ")),
            ("right", program.right.to_string()),
            ("got", evidence.describe()),
        ];
        if !fits.is_empty() {
            let others = fits.join(" or ");
            facts
                .push(("fits", format!("this one value would be right under --conflict {others}")));
        }
        let mut page = Page::part();
        html::show_program(&mut page, &program.term, self.model.semantics());
        Account {
            title: format!("{} in {}", kind.replace('-', " "), row_of(program).name()),
            story: String::new(),
            facts,
            log: evidence.log.clone(),
            json: json!({
                "oracle": CONFORM,
                "kind": kind,
                "right": program.right.to_string(),
                "got": evidence.describe(),
                "features": features,
                "fits": fits,
                // Scripts that were written for an earlier release may read this.
                "related": [],
            }),
            html: page.body,
        }
    }

    fn save(&self, found: &FoundBy<Self>, folder: &Path) -> Saved {
        let mut document = Document::new(CONFORM, syntax::print(&found.trial.case.term, WIDTH));
        headers::push_settings(&mut document, self.variant.settings());
        self.variant.mutant().inspect(|mutant| document.push("mutant", mutant));
        document.push("declared", self.declared);
        found.save(document, folder, |program| program.term.to_string())
    }
}

/// The row of the table whose programs are most like `program`.
fn row_of(program: &Program) -> Row {
    match program.features.iter().collect::<Vec<_>>()[..] {
        _ if let Some(stress) = program.stress => Row::Stress(stress),
        [feature] => Row::Feature(feature),
        [_, ..] => Row::Mixed,
        [] if program.forks() => Row::ForkJoin,
        [] if program.term.subterms().any(|it| matches!(it.view(), Expr::Ref(..))) => {
            Row::Locations
        }
        [] => Row::Functions,
    }
}
