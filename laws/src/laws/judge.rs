//! Runs a history on the code under test, and asks each law about each step.

use std::sync::Arc;

use crate::check::{Breach, Check};
use crate::history::{Data, Features, History};
use crate::step::{Change, Past, Verb, Vertex};
use smallvec::{SmallVec, smallvec};

use super::convergence::Reverse;
use super::counts::Counts;
use super::diffs::Sides;
use super::law::{Law, Laws};
use super::record::{Fit, Record};
use super::run::{Ending, Fault, Run};
use super::script::{Purpose, Script, Stage};
use super::subject::{Answer, Subject};
use super::{
    convergence, determinacy, diffs, fork, idle, intent, isolation, no_error, reload, sequential,
    serial, undo, versions, views,
};

/// Judges histories by the laws that suit a subject's features.
#[derive(Clone, Debug)]
pub struct Judge {
    features: Features,
    chosen: Laws,
    views: Arc<[Arc<str>]>,
}

impl Judge {
    /// A judge that asks every law that applies to these `features`.
    pub fn new(features: Features) -> Self {
        Self { features, chosen: Law::EVERY.iter().copied().collect(), views: Arc::default() }
    }

    /// Compares these views of a revision with its value.
    pub(crate) fn viewing(self, views: &[Arc<str>]) -> Self {
        Self { views: views.into(), ..self }
    }

    /// Asks no other laws than these.
    #[must_use]
    pub fn only(self, laws: impl IntoIterator<Item = Law>) -> Self {
        Self { chosen: laws.into_iter().collect(), ..self }
    }

    pub(crate) fn features(&self) -> Features {
        self.features
    }

    /// Whether it asks `law` of histories on `data`.
    pub fn asks(&self, law: Law, data: Data) -> bool {
        self.chosen.has(law) && law.is_asked(self.features, data)
    }

    /// Runs `history` on `subject`, judges it, and adds what was tested to `counts`.
    pub(crate) fn run(
        &self,
        history: &History,
        subject: &mut dyn Subject,
        counts: &mut Counts,
    ) -> Run {
        let asked =
            Law::EVERY.iter().copied().filter(|&law| self.asks(law, history.data())).collect();
        let past = Past::of(history.actions());
        let building = history.opening.building();
        let stage = Stage { history, past: &past, features: self.features, building: &building };
        let script = self.script(stage, asked);
        let record = Record::new(stage, &self.views, &script, script.run(subject));

        let own = Counts { histories: 1, ..Counts::default() };
        let mut trial = Trial { record: &record, subject, asked, faults: Vec::new(), counts: own };
        let (ending, last) = trial.judge_run();
        let Trial { faults, counts: own, .. } = trial;
        if ending != Ending::Aborted {
            counts.add(&own);
        }
        let values = record.into_values(last);
        Run { past, values, faults, ending, gave_up: own.gave_up.iter().any(|&times| times > 0) }
    }

    /// The main run: each step, a read of its result, and the probes of the laws that are asked.
    fn script<'h>(&'h self, stage: Stage<'h>, asked: Laws) -> Script<'h> {
        let Stage { history, past, .. } = stage;
        let views = if asked.has(Law::Views) { &self.views[..] } else { &[] };
        let mut script = Script::new(stage);
        script.reads_partway = asked.has(Law::Sequential);
        script.read(0);
        views::probe(&mut script, 0, 0, views);
        let mut latest: SmallVec<[Option<Vertex>; 8]> = smallvec![None; history.revisions()];
        latest[0] = Some(0);
        for (index, step) in history.actions().iter().enumerate() {
            let vertex = index + 1;
            let rev = step.target();
            let sources = past.sources(index);
            let is_two_sided = past.two_sided().has(index)
                && sources.theirs.into_iter().chain([sources.mine]).all(|it| past.is_settled(it));
            let merged = step.merged().zip(sources.theirs).filter(|_| is_two_sided);
            let sides =
                merged.filter(|_| asked.has(Law::Diffs)).map(|it| Sides([(rev, sources.mine), it]));
            sides.iter().for_each(|sides| sides.prepare(&mut script, vertex));
            let is_reversed = asked.has(Law::Convergence) && self.features.symmetric;
            let other = merged.filter(|_| is_reversed).map(|(other, _)| other);
            let reverse = other.map(|other| Reverse::prepare(&mut script, vertex, rev, other));
            script.step(index);
            script.read(rev);
            latest[rev] = Some(vertex);
            if asked.has(Law::Isolation) {
                let states = latest.iter().enumerate().filter_map(|(rev, at)| Some((rev, (*at)?)));
                isolation::probe(&mut script, vertex, states.filter(|&(other, _)| other != rev));
            }
            if !past.is_settled(vertex) {
                continue;
            }
            views::probe(&mut script, vertex, rev, views);
            let is_last =
                vertex == history.size() && !matches!(step.verb, Verb::Reload(_) | Verb::Resume);
            let is_indirect = step.receives() || step.change().is_some_and(Change::reverts);
            if asked.has(Law::Reload) && (is_indirect || is_last) {
                reload::probe(&mut script, vertex, rev);
            }
            sides.iter().for_each(|sides| sides.probe(&mut script, vertex));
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
        let laws = Law::EVERY.iter().copied();
        let stepwise: SmallVec<[Law; 16]> =
            laws.filter(|&law| self.asked.has(law) && law != Law::Determinacy).collect();
        for vertex in 0..=record.actions.len() {
            let step = vertex.saturating_sub(1);
            if vertex > 0 && matches!(record.fits[step], Fit::Misfit) {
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
            for &law in &stepwise {
                // `serial` needs further runs, which are not worth making for a known fault.
                if law != Law::Serial || self.faults.is_empty() {
                    ending = self.ask(law, vertex).or(ending);
                }
            }
            if let Some(ending) = ending {
                return (ending, vertex);
            }
        }
        (Ending::Finished, record.actions.len())
    }

    fn count_step(&mut self, vertex: Vertex, has_failed: bool) {
        let Some(step) = self.record.step(vertex) else { return };
        let record = self.record;
        let sources = record.past.sources(vertex - 1);
        let value = |state: Option<Vertex>| state.map(|state| &record.values[state]);
        let mine = value(Some(sources.mine));
        let theirs = value(sources.theirs);
        let base = value(sources.base.filter(|_| record.kind().about().has_model));
        let is_two_sided = theirs.is_some()
            && record.past.two_sided().has(vertex - 1)
            && (mine != theirs && base != mine && base != theirs);
        self.counts.steps += 1;
        self.counts.changes += u64::from(!step.edits().is_empty());
        self.counts.idle_changes +=
            u64::from(!step.edits().is_empty() && record.values.get(vertex) == mine);
        self.counts.deliveries += u64::from(matches!(step.verb, Verb::Deliver(_)));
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
            Law::Convergence => convergence::check(record, vertex, self.subject),
            Law::Serial => serial::check(record, vertex, self.subject),
            Law::Determinacy => determinacy::check(record, vertex, self.subject),
            Law::Undo => undo::check(record, vertex),
            Law::Versions => versions::check(record, vertex),
            Law::Diffs => diffs::check(record, vertex),
            Law::Views => views::check(record, vertex),
            // These are about files, which only a driver sees.
            Law::Valid | Law::Conflict => Check::NotApplicable,
        };
        match check {
            Check::NotApplicable => {}
            Check::Held => self.counts.held[law as usize] += 1,
            Check::Healed => self.counts.healed += 1,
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
