//! Triples as cases for [triage](revcheck_harness::triage), which confirms and shrinks failures.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use revcheck_harness::Error;
use revcheck_harness::files::Saved;
use revcheck_harness::page::Page;
use revcheck_harness::shrink::{Judgement, descend};
use revcheck_harness::subject::{Adapter, Clock, Protocol, Stop, lock};
use revcheck_harness::text::abbreviate;
use revcheck_harness::triage::{Account, FoundBy, Job, Symptom, Traits};
use serde_json::json;

use crate::files::adapter::FileAdapter;
use crate::files::diff;
use crate::files::draft::Draft;
use crate::files::folder;
use crate::files::judge::{Breach, Judge, LAWS, Verdict};
use crate::files::kind::Kind;
use crate::files::rows::VERSIONS;
use crate::files::triple::{FEATURES, Triple};
use crate::laws::Law;
use crate::run::driver::Driver;
use crate::run::job::gist;
use crate::run::options::{Laws, Source};
use crate::targets::driver::{Call, Caller, Ending, Memory, Merger, Pace};
use crate::targets::greeting::Greeting;
use crate::targets::process::Problem;

/// How much of one file a page shows.
const PAGE_CHARS: usize = 50_000;

/// The code under test, with the laws that it is held to.
pub(super) struct TripleJob {
    subject: Subject,
    pub(super) greeting: Greeting,
    pub(super) judge: Judge,
    pub(super) memory: Memory,
    pub(super) clock: Clock,
    /// One that has been started, and is not in use.
    idle: Mutex<Option<Box<dyn Merger>>>,
}

enum Subject {
    Driver(String),
    /// With the timeout that sets how long it may take to start.
    Adapter(Arc<Adapter>, Duration),
}

/// A call that broke a law.
#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub(super) call: Arc<Call>,
    pub(super) breach: Breach,
}

impl TripleJob {
    /// Starts the code that `laws` tests, unless it cannot be tested on files in that way.
    pub(super) fn new(laws: &Laws, clock: &Clock) -> Result<Self, Error> {
        let timeout = laws.options.timeout();
        let (subject, first, greeting): (_, Box<dyn Merger>, _) = match &laws.source {
            Source::Rust(_) => {
                return Err(Error::usage("only a driver or an adapter can merge files"));
            }
            Source::Driver(command) => {
                let caller = Caller::new(command, clock).map_err(Stop::into_error)?;
                (Subject::Driver(command.clone()), Box::new(caller), Driver::greeting(command)?)
            }
            Source::Adapter(words) => {
                let adapter = Arc::new(Adapter::new(words.clone(), Protocol::Laws));
                let (first, greeting) =
                    FileAdapter::start(&adapter, timeout, clock).map_err(Stop::into_error)?;
                if !greeting.takes_files {
                    return Err(Error::usage(format!(
                        "{} does not declare the data `file`",
                        greeting.name
                    )));
                }
                (Subject::Adapter(adapter, timeout), Box::new(first), greeting)
            }
        };
        let greeting = greeting.declaring(&laws.features).and_then(|it| it.without(&laws.without));
        let greeting = greeting.map_err(Error::usage)?;
        let judge = Judge { laws: chosen(laws)?, picks_a_side: greeting.features.picks_a_side };
        let idle = Mutex::new(Some(first));
        Ok(Self { subject, greeting, judge, memory: Memory::default(), clock: clock.clone(), idle })
    }

    /// The command line of the code under test, if that is a driver.
    pub(super) fn driver(&self) -> Option<&str> {
        match &self.subject {
            Subject::Driver(command) => Some(command),
            Subject::Adapter(..) => None,
        }
    }

    /// Why files of this `kind` cannot be given to the code under test.
    pub(super) fn refuses(&self, kind: &Kind) -> Option<&'static str> {
        (kind.is_bytes && self.driver().is_none())
            .then_some("it is not UTF-8, which an adapter needs")
    }

    /// Makes the first call, whose result is remembered.
    pub(super) fn first_call(
        &self,
        triple: &Triple,
        timeout: Option<Duration>,
    ) -> Result<Pace, Error> {
        let mut merger = self.start().map_err(Stop::into_error)?;
        let command = self.driver().unwrap_or_default();
        let pace = self.memory.first_call(&mut *merger, command, &triple.request(), timeout);
        *lock(&self.idle) = Some(merger);
        pace.map_err(Stop::into_error)
    }

    /// Has `triple` merged, unless that has been done, and judges the result.
    pub(super) fn merge(
        &self,
        merger: &mut dyn Merger,
        triple: &Triple,
        patience: Duration,
    ) -> Result<(Verdict, Option<Failure>), Stop> {
        let request = triple.request();
        let call = self.memory.call(merger, &request, patience)?;
        let verdict = self.judge.judge(triple, &call.ending);
        // A check of the result that was cut short says nothing.
        self.clock.check()?;
        let failure = verdict.breach.clone().map(|breach| Failure { call, breach });
        if failure.is_some() {
            self.memory.doubt(&request);
        }
        Ok((verdict, failure))
    }
}

/// The laws that `laws` asks, unless its choice cannot apply to files.
fn chosen(laws: &Laws) -> Result<Vec<Law>, Error> {
    if let Some(law) = laws.only.iter().find(|law| !LAWS.contains(law)) {
        let known = LAWS.map(Law::name).join(", ");
        return Err(Error::usage(format!(
            "the law `{law}` cannot be asked of files; their laws are {known}"
        )));
    }
    let chosen = Vec::from_iter(LAWS.into_iter().filter(|&law| laws.chooses(law)));
    if chosen.is_empty() {
        Err(Error::usage("every law that applies to files is skipped"))
    } else {
        Ok(chosen)
    }
}

impl Job for TripleJob {
    type Case = Arc<Triple>;
    type Evidence = Failure;
    type Process = Box<dyn Merger>;

    const NOUN: [&'static str; 2] = ["triple", "triples"];
    const UNIT: &'static str = "line";

    fn start(&self) -> Result<Self::Process, Stop> {
        let idle = lock(&self.idle).take();
        Ok(match (idle, &self.subject) {
            (Some(merger), _) => merger,
            (None, Subject::Driver(command)) => Box::new(Caller::new(command, &self.clock)?),
            (None, Subject::Adapter(adapter, timeout)) => {
                Box::new(FileAdapter::start(adapter, *timeout, &self.clock)?.0)
            }
        })
    }

    fn run(
        &self,
        merger: &mut Self::Process,
        triple: &Self::Case,
        patience: Duration,
    ) -> Result<Option<Failure>, Stop> {
        Ok(self.merge(&mut **merger, triple, patience)?.1)
    }

    fn symptom(&self, _triple: &Self::Case, failure: &Failure) -> Symptom {
        let detail = match &failure.call.ending {
            Ending::Failed(Problem::Trouble(trouble)) => return Symptom::trouble(trouble),
            Ending::Failed(Problem::Error(text)) => gist(text),
            Ending::Clean(_) | Ending::Conflict(_) => failure.breach.kind.into(),
        };
        Symptom::answer(failure.breach.law.name(), &detail)
    }

    fn size(&self, triple: &Self::Case) -> usize {
        triple.size()
    }

    fn traits(&self, triple: &Self::Case) -> Traits {
        let features = FEATURES.into_iter().zip(triple.features()).filter(|it| it.1);
        features.map(|it| it.0).chain([triple.kind.extension()]).map(String::from).collect()
    }

    fn shrink(
        &self,
        triple: &Self::Case,
        judge: &mut dyn FnMut(&Self::Case) -> Judgement,
    ) -> (Self::Case, bool) {
        let mut best = Arc::clone(triple);
        let Some(draft) = triple.draft.clone() else { return (best, true) };
        let shrunk = descend(draft, &mut |draft: &Draft| {
            let Some(smaller) = Triple::of(&triple.kind, draft).map(Arc::new) else {
                return self.clock.check().map_or(Judgement::OutOfBudget, |()| Judgement::Passes);
            };
            let judgement = judge(&smaller);
            if judgement == Judgement::Fails {
                best = smaller;
            }
            judgement
        });
        (best, shrunk.finished)
    }

    fn text(&self, triple: &Self::Case) -> String {
        let [base, mine, theirs] = &triple.texts;
        json!({"base": base, "mine": mine, "theirs": theirs}).to_string()
    }

    fn account(&self, triple: &Self::Case, Failure { call, breach }: &Failure) -> Account {
        let [base, mine, theirs] = &triple.texts;
        let result = call.result().map(|bytes| triple.kind.decode(bytes));
        let texts = triple.texts.iter().chain(&result);
        let files: Vec<(&str, &String)> =
            VERSIONS.into_iter().chain(["result"]).zip(texts).collect();
        let mut facts = vec![("wrong", breach.message.clone()), ("form", form(triple))];
        facts.extend(files[1..].iter().map(|&(name, text)| (name, diff::show(base, text))));
        Account {
            title: format!("{} on {}", breach.law, triple.kind.name),
            story: String::new(),
            facts,
            log: call.log.clone(),
            json: json!({
                "oracle": breach.law.name(),
                "data": "file",
                "path": triple.kind.name,
                "kind": breach.kind,
                "message": breach.message,
                "merge": {"base": base, "mine": mine, "theirs": theirs, "result": result},
            }),
            html: Page::part()
                .side_by_side(files.iter().map(|(name, text)| (name, abbreviate(text, PAGE_CHARS))))
                .body
                .clone(),
        }
    }

    fn save(&self, found: &FoundBy<Self>, out: &Path) -> Saved {
        let Failure { breach, call, .. } = &found.evidence;
        folder::save(out, &found.trial.case, breach.law, call, &self.judge, self.driver())
    }
}

/// What the diffs of `triple` do not show.
fn form(triple: &Triple) -> String {
    let mut parts =
        Vec::from_iter(triple.texts[0].is_empty().then(|| "the base is empty".to_owned()));
    for (at, mark) in ["a byte-order mark", "CRLF", "no last newline"].into_iter().enumerate() {
        let versions = VERSIONS.into_iter().zip(&triple.texts).filter(|(_, text)| marks(text)[at]);
        let versions: Vec<&str> = versions.map(|(name, _)| name).collect();
        parts.extend((!versions.is_empty()).then(|| format!("{mark} in {}", versions.join(", "))));
    }
    parts.join("; ")
}

fn marks(text: &str) -> [bool; 3] {
    [text.starts_with('\u{feff}'), text.contains("\r\n"), !text.is_empty() && !text.ends_with('\n')]
}
