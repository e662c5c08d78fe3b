//! Runs a history on the code under test, and asks each law about each step.

use crate::history::{Data, Features, History, Op, Step};
use smallvec::{SmallVec, smallvec};

use super::convergence::Reverse;
use super::counts::Counts;
use super::law::{Breach, Check, Law, Laws};
use super::past::{Past, Vertex};
use super::record::Record;
use super::run::{Ending, Fault, Run};
use super::script::{Purpose, Script};
use super::subject::{Answer, Subject};
use super::{
    convergence, determinacy, fork, idle, intent, isolation, no_error, reload, sequential, serial,
};

/// Judges histories by the laws that suit a subject's features.
#[derive(Clone, Debug)]
pub struct Judge {
    features: Features,
    chosen: Laws,
}

impl Judge {
    /// A judge that asks every law that applies to these `features`.
    pub fn new(features: Features) -> Self {
        Self { features, chosen: Law::ALL.into_iter().collect() }
    }

    /// Asks no other laws than these.
    #[must_use]
    pub fn only(self, laws: impl IntoIterator<Item = Law>) -> Self {
        Self { chosen: laws.into_iter().collect(), ..self }
    }

    /// Whether it asks `law` of histories on `data`.
    pub fn asks(&self, law: Law, data: Data) -> bool {
        self.chosen.has(law) && law.is_asked(self.features, data)
    }

    /// Runs `history` on `subject`, judges it, and adds what was tested to `counts`.
    ///
    /// The subject gets one batch of requests for the run, and one more for `determinacy`. Only
    /// `serial` sends others. The history must be one that the features [allow](Features::lacks).
    pub fn check(&self, history: &History, subject: &mut dyn Subject, counts: &mut Counts) -> Run {
        let asked = Law::ALL.into_iter().filter(|&law| self.asks(law, history.data())).collect();
        let (past, building) = (Past::of(history), history.data().building(history.start()));
        let building = building.unwrap_or_default();
        let script = self.script(history, &past, &building, asked);
        let mut record = Record::new(history, self.features, &past, &building);
        record.fill(&script, script.run(subject));

        let (faults, own) = (Vec::new(), Counts { histories: 1, ..Counts::default() });
        let mut trial = Trial { record: &record, subject, asked, faults, counts: own };
        let (ending, last) = trial.judge_run();
        let Trial { faults, counts: own, .. } = trial;
        if ending != Ending::Aborted {
            counts.add(&own);
        }
        let mut values = record.values;
        values.truncate(last + 1);
        Run { past, values, faults, ending, gave_up: own.gave_up.iter().any(|&times| times > 0) }
    }

    /// The main run: each step, a read of its result, and the probes of the laws that are asked.
    fn script<'h>(
        &self,
        history: &'h History,
        past: &Past,
        building: &'h [Op],
        asked: Laws,
    ) -> Script<'h> {
        let mut script = Script::new(history, self.features, building);
        script.read(0);
        let mut latest: SmallVec<[Option<Vertex>; 8]> = smallvec![None; history.revisions()];
        latest[0] = Some(0);
        for (index, step) in history.steps().iter().enumerate() {
            let (vertex, rev) = (index + 1, step.target());
            let is_reversed = asked.has(Law::Convergence) && past.two_sided().has(index);
            let other = step.merged().filter(|_| is_reversed);
            let reverse = other.map(|other| Reverse::prepare(&mut script, vertex, rev, other));
            script.step(index);
            script.read(rev);
            latest[rev] = Some(vertex);
            if asked.has(Law::Isolation) {
                let states = latest.iter().enumerate().filter_map(|(rev, at)| Some((rev, (*at)?)));
                isolation::probe(&mut script, vertex, states.filter(|&(other, _)| other != rev));
            }
            let is_last = vertex == history.size() && !matches!(step, Step::Reload { .. });
            if asked.has(Law::Reload) && (step.merged().is_some() || is_last) {
                reload::probe(&mut script, vertex, rev);
            }
            if let Some(reverse) = reverse {
                reverse.probe(&mut script, vertex);
            }
        }
        if asked.has(Law::Reload) && history.size() == 0 {
            reload::probe(&mut script, 0, 0);
        }
        script
    }
}

/// The judging of one run.
struct Trial<'t, 'h> {
    record: &'t Record<'h>,
    subject: &'t mut dyn Subject,
    asked: Laws,
    faults: Vec<Fault>,
    counts: Counts,
}

impl Trial<'_, '_> {
    /// Gives the ending, and the last vertex whose value belongs in the report.
    fn judge_run(&mut self) -> (Ending, Vertex) {
        let (ending, last) = self.judge_steps();
        let is_sound = matches!(ending, Ending::Finished | Ending::Conflict(_) | Ending::Misfit(_));
        let last = last.min(self.record.values.len().saturating_sub(1));
        let again = is_sound && self.asked.has(Law::Determinacy);
        let ending = again.then(|| self.ask(Law::Determinacy, last)).flatten().unwrap_or(ending);
        match ending {
            _ if !self.faults.is_empty() => return (Ending::Faulty, last),
            Ending::Conflict(_) => self.counts.conflicts += 1,
            Ending::Misfit(_) => self.counts.misfits += 1,
            _ => {}
        }
        (ending, last)
    }

    fn judge_steps(&mut self) -> (Ending, Vertex) {
        let record = self.record;
        for vertex in 0..=record.history.size() {
            let step = vertex.saturating_sub(1);
            let op = record.step(vertex).and_then(Step::op).filter(|op| !matches!(op, Op::Own(..)));
            if op.is_some_and(|op| op.apply(record.before(vertex)).is_none()) {
                return (Ending::Misfit(step), step);
            }
            let stop = record.stop.as_ref().filter(|stop| stop.vertex == vertex);
            if stop.is_some_and(|stop| stop.answer == Answer::Abort) {
                return (Ending::Aborted, vertex);
            }
            self.count_step(vertex, stop.is_some_and(|stop| stop.purpose == Purpose::Step));
            let mut ending = stop.map(|stop| match stop.answer {
                Answer::Conflict => Ending::Conflict(step),
                _ => Ending::Error(step),
            });
            self.counts.errors += u64::from(ending == Some(Ending::Error(step)));
            for law in Law::ALL {
                // `serial` needs further runs, which are not worth making for a known fault.
                let is_spared = law == Law::Serial && !self.faults.is_empty();
                if self.asked.has(law) && law != Law::Determinacy && !is_spared {
                    ending = self.ask(law, vertex).or(ending);
                }
            }
            if let Some(ending) = ending {
                return (ending, vertex);
            }
        }
        (Ending::Finished, record.history.size())
    }

    fn count_step(&mut self, vertex: Vertex, has_failed: bool) {
        let Some(step) = self.record.step(vertex) else { return };
        let (record, sources) = (self.record, self.record.past.sources(vertex - 1));
        let value = |state: Option<Vertex>| state.map(|state| &record.values[state]);
        let (mine, theirs) = (value(Some(sources.mine)), value(sources.theirs));
        let base = value(sources.base.filter(|_| record.history.data() != Data::Own));
        let is_two_sided = record.past.two_sided().has(vertex - 1)
            && (mine != theirs && base != mine && base != theirs);
        self.counts.steps += 1;
        self.counts.joins += u64::from(step.merged().is_some());
        self.counts.two_sided_joins += u64::from(is_two_sided);
        self.counts.two_sided_merged += u64::from(is_two_sided && !has_failed);
    }

    /// Asks one law about one step, and says how that ends the run, if it does.
    fn ask(&mut self, law: Law, vertex: Vertex) -> Option<Ending> {
        let record = self.record;
        let check = match law {
            Law::NoError => no_error::check(record, vertex),
            Law::Sequential => sequential::check(record, vertex),
            Law::Fork => fork::check(record, vertex),
            Law::Isolation => isolation::check(record, vertex),
            Law::Reload => reload::check(record, vertex),
            Law::Idle => idle::check(record, vertex),
            Law::Intent => intent::check(record, vertex),
            Law::Convergence => convergence::check(record, vertex),
            Law::Serial => serial::check(record, vertex, self.subject),
            Law::Determinacy => determinacy::check(record, vertex, self.subject),
        };
        match check {
            Check::NotApplicable => {}
            Check::Held => self.counts.held[law as usize] += 1,
            Check::GaveUp => self.counts.gave_up[law as usize] += 1,
            Check::Broken(breach) => return Some(self.blame(law, vertex, breach)),
            Check::Failed(breach) => {
                self.counts.errors += 1;
                return Some(match self.asked.has(Law::NoError) {
                    true => self.blame(Law::NoError, vertex, breach),
                    false => Ending::Error(vertex.saturating_sub(1)),
                });
            }
            Check::Aborted => return Some(Ending::Aborted),
        }
        None
    }

    fn blame(&mut self, law: Law, vertex: Vertex, Breach { kind, message }: Breach) -> Ending {
        self.counts.broken[law as usize] += 1;
        self.faults.push(Fault { law, kind, step: vertex.checked_sub(1), message });
        Ending::Faulty
    }
}
