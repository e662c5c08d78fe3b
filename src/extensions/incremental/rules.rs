//! The rules that the extension adds, and what it adds to the paper's rules.

use revcheck_semantics::{
    Cell, Effect, Event, Isolation, Lid, Local, Primitive, Rid, Rule, Semantics, Site, State, Step,
    Store, Term, Type,
};

use super::recording::Recording;
use super::summary::{Effects, Summary, Write};
use super::table;

pub(super) const RECORD: &str = "record";
pub(super) const REPEAT: &str = "repeat";
/// The form that stands around a function while its call is being recorded.
pub(super) const END: &str = "end_recording";
/// The special case of `repeat` in which nothing needs to run.
const REPLAY: &str = "replay";
/// The special case of `rfork` in which the child need not run.
const REUSE: &str = "reuse";

/// The note in which a reused child keeps its summary until it is joined.
const REUSED: &str = "reused";

/// The decisions on which correct reuse rests. Each planted bug replaces one of them.
#[derive(Clone, Copy)]
pub(super) struct Policy {
    /// Notes a step by `!l`.
    pub(super) on_get: fn(&mut Recording, &Local, Lid),
    /// Notes a step by `l := v`.
    pub(super) on_set: fn(&mut Recording, &Local, Lid, &Term),
    /// Notes the join of a revision that was not forked in this recording.
    pub(super) on_outside_join: fn(&mut Recording),
    /// The locations that a joiner depends on because of a child with these effects.
    pub(super) inputs_of_child: fn(&Local, &Effects) -> Vec<Lid>,
    /// How many of its own writes a joiner may count as hiding those locations from the child.
    pub(super) writes_seen_by: fn(&Recording, Rid) -> Option<usize>,
    /// Whether a revision that has ended with these effects can be replayed.
    pub(super) is_repeatable: fn(&Recording, &Effects) -> bool,
    /// Whether a summary can stand in for a child that is about to start.
    pub(super) may_reuse: fn(&Summary, &Local) -> bool,
    /// The location that a replay uses for one that the revision allocated.
    pub(super) reallocate: fn(&Site<'_>, Lid) -> Lid,
    /// The cell after a write is replayed on it.
    pub(super) rewrite: fn(&Cell, &Write) -> Cell,
}

impl Policy {
    pub(super) const SOUND: Self = Self {
        on_get: |recording, local, l| recording.depend_on(local, l, usize::MAX),
        on_set: |recording, local, l, _| match local.read(l) {
            Some(_) => recording.write(local, l),
            // Under `--access unchecked` this makes a location that is not fresh.
            None => recording.make_unrepeatable(),
        },
        on_outside_join: Recording::make_unrepeatable,
        inputs_of_child: |joiner, child| reads(child).chain(merge_bases(joiner, child)).collect(),
        writes_seen_by: Recording::written_at_fork,
        is_repeatable: |recording, effects| {
            recording.has_joined_every_child() && !effects.gives_out_a_handle()
        },
        may_reuse: |old, child| old.body == *child.expr() && old.is_current(child),
        reallocate: |at, _| at.another_location(),
        rewrite: |cell, write| {
            let count = cell.writes().wrapping_add(write.count);
            cell.with_value(write.value.clone()).with_writes(count)
        },
    };

    pub(super) fn add_to(self, base: Semantics) -> Semantics {
        let mut semantics = base.clone();
        for rule in base.rules() {
            semantics = match rule {
                // There is no telling what a rule that a user added or changed reads and writes.
                _ if base.changes_steps_by(rule) => semantics
                    .with_hook(rule, |at, effect| noting(at, effect, Recording::make_unrepeatable)),
                Rule::New => semantics.with_hook(rule, new),
                Rule::Get => semantics.with_hook(rule, move |at, effect| self.get(at, effect)),
                Rule::Set => semantics.with_hook(rule, move |at, effect| self.set(at, effect)),
                Rule::Join => semantics.with_hook(rule, move |at, effect| self.join(at, effect)),
                Rule::Fork => semantics.with_hook(rule, fork),
                _ => semantics,
            };
        }
        let (function, computation) =
            (Type::function(Type::Unit, Type::Unit), Type::named("computation"));
        let end = Primitive::new(END, [Type::Unit], Type::Unit, move |at| Some(self.end(at)));
        semantics
            .with_primitive(Primitive::new(RECORD, [function], computation.clone(), record))
            .with_primitive(Primitive::new(REPEAT, [computation], Type::Unit, repeat))
            .with_primitive(end.run_time_only())
            .with_special_case(Rule::named(REPEAT), REPLAY, move |at| self.replay(at))
            .with_special_case(Rule::Fork, REUSE, move |at| self.reuse(at))
    }

    /// `E[end_recording v]` → `E[v]`, and the recording becomes a summary in the table.
    fn end(self, at: &Site<'_>) -> Effect {
        let effect = at.reduce_to(at.operand(0).clone());
        let Some(recording) = Recording::of(at.local()) else { return effect };
        let summary = self.summary(&recording, at.local(), &Term::UNIT);
        table::enter(at.local(), &summary, Recording::remove(effect))
    }

    /// `E[repeat f]` → `E[unit]` with the writes of `f`'s summary, if its reads still hold.
    fn replay(self, at: &Site<'_>) -> Option<Effect> {
        let old = summary_to_repeat(at.local(), at.operand(0))?;
        if !old.is_current(at.local()) {
            return None;
        }
        let (effects, cells) =
            old.effects?.replay(at.local(), |l| (self.reallocate)(at, l), self.rewrite)?;
        let writes = effects.writes.iter().zip(cells);
        Some(writes.fold(at.reduce_to(Term::UNIT), |effect, (write, (l, cell))| {
            if write.is_new { effect.allocate(l, cell) } else { effect.write(l, cell) }
        }))
    }

    /// `E[rfork e]` → `E[r′]`, where `r′` starts finished with the writes and the result of the
    /// child that was forked in this place the last time, if that ran `e` and its reads still hold.
    fn reuse(self, at: &Site<'_>) -> Option<Effect> {
        let mut recording = Recording::of(at.local())?;
        let old = recording.previous_child()?;
        let snapshot = at.semantics().child_snapshot(at.local());
        let child = Local::new(snapshot, Store::new(), at.operand(0).clone());
        if !(self.may_reuse)(&old, &child) {
            return None;
        }
        let (effects, cells) =
            old.effects?.replay(&child, |l| (self.reallocate)(at, l), self.rewrite)?;
        let finished = child.with_expr(effects.result.clone());
        let summary = Summary { effects: Some(effects), ..old };
        let (r, finished) = (at.fresh_revision(), finished.with_note(REUSED, summary.to_term()));
        let effect = at.reduce_to(Term::rev(r)).fork_with_writes(r, &finished, cells);
        recording.fork(r);
        Some(recording.save(at.local(), effect))
    }

    /// At `!l`, the revision depends on `l`, unless it has written `l` itself.
    fn get(self, at: &Site<'_>, effect: Effect) -> Effect {
        let Some(l) = at.operand(0).as_loc() else { return effect };
        noting(at, effect, |recording| (self.on_get)(recording, at.local(), l))
    }

    /// At `l := v`, the revision has written `l`. That holds even if `l` held `v` already, because
    /// such a write can still win a join or cause a conflict.
    fn set(self, at: &Site<'_>, effect: Effect) -> Effect {
        let Some(l) = at.operand(0).as_loc() else { return effect };
        noting(at, effect, |recording| (self.on_set)(recording, at.local(), l, at.operand(1)))
    }

    /// At `rjoin r`, the joiner gains the joinee's table. A recorded joiner also gains its child's
    /// summary, its writes, and those of its inputs that the joiner had not written at the fork.
    fn join(self, at: &Site<'_>, effect: Effect) -> Effect {
        let Some(r) = at.operand(0).as_rev() else { return effect };
        let (joiner, Some(joinee)) = (at.local(), at.lookup(r)) else { return effect };
        noting(at, table::join(joiner, joinee, effect), |recording| {
            let child = (self.writes_seen_by)(recording, r)
                .and_then(|written| Some((written, self.summary_of_child(joinee)?)));
            let Some((written, summary)) = child else { return (self.on_outside_join)(recording) };
            recording.join(r, &summary);
            let Some(effects) = summary.effects else { return recording.make_unrepeatable() };
            for l in (self.inputs_of_child)(joiner, &effects) {
                recording.depend_on(joiner, l, written);
            }
            effects.writes.iter().for_each(|write| recording.write(joiner, write.location));
        })
    }

    fn summary_of_child(self, child: &Local) -> Option<Summary> {
        Summary::from_term(child.note(REUSED))
            .or_else(|| Some(self.summary(&Recording::of(child)?, child, child.expr())))
    }

    fn summary(self, recording: &Recording, local: &Local, result: &Term) -> Summary {
        let mut summary = recording.summary(local, result);
        summary.effects.take_if(|effects| !(self.is_repeatable)(recording, effects));
        summary
    }
}

/// `E[record f]` → `E[end_recording (f unit); f]`, and a recording starts.
fn record(at: &Site<'_>) -> Option<Effect> {
    Some(call(at, None, at.operand(0).clone()))
}

/// `E[repeat f]` → `E[end_recording (f unit); unit]`, and a recording starts that knows the
/// summaries of the last run's children.
fn repeat(at: &Site<'_>) -> Option<Effect> {
    Some(call(at, summary_to_repeat(at.local(), at.operand(0)), Term::UNIT))
}

/// Calls the operand, and then gives `result`. In a revision that is being recorded already, the
/// call is simply part of that recording.
fn call(at: &Site<'_>, old: Option<Summary>, result: Term) -> Effect {
    let call = Term::app(at.operand(0).clone(), Term::UNIT);
    if Recording::of(at.local()).is_some() {
        return at.reduce_to(Term::seq(call, result));
    }
    let effect = at.reduce_to(Term::seq(Term::prim(END, [call]), result));
    Recording::start(at.operand(0), old).save(at.local(), effect)
}

fn summary_to_repeat(local: &Local, function: &Term) -> Option<Summary> {
    Recording::of(local).is_none().then(|| table::look_up(local, function))?
}

/// At `ref v`, the revision has allocated a location.
fn new(at: &Site<'_>, effect: Effect) -> Effect {
    let Some(&Event::Allocated(l)) = effect.events().first() else { return effect };
    noting(at, effect, |recording| recording.write(at.local(), l))
}

/// At `rfork e`, the child of a recorded revision is recorded too, and knows the summary of the
/// child that was forked in this place the last time. Any other child gets its parent's table.
fn fork(at: &Site<'_>, effect: Effect) -> Effect {
    let Some((r, child)) = effect.forked() else { return effect };
    let Some(mut recording) = Recording::of(at.local()) else {
        let child = table::fork(at.local(), child);
        return effect.update(r, child);
    };
    let child = Recording::start(child.expr(), recording.previous_child()).give_to(child);
    recording.fork(r);
    recording.save(at.local(), effect.update(r, child))
}

/// Lets `change` add to the recording of the revision that steps, if it has one.
fn noting(at: &Site<'_>, effect: Effect, change: impl FnOnce(&mut Recording)) -> Effect {
    let Some(mut recording) = Recording::of(at.local()) else { return effect };
    change(&mut recording);
    recording.save(at.local(), effect)
}

/// The locations that `child` depends on.
pub(super) fn reads(child: &Effects) -> impl Iterator<Item = Lid> {
    child.reads.iter().map(|(l, _)| *l)
}

/// The locations whose value at the fork may be read by the merge when `child` is joined. They are
/// those that it wrote, except for the versioned ones, where the joinee's value always wins.
pub(super) fn merge_bases(joiner: &Local, child: &Effects) -> impl Iterator<Item = Lid> {
    let is_merged = |cell: &Cell| cell.isolation() != Isolation::Versioned;
    let written = child.writes.iter().map(|write| write.location);
    written.filter(move |&l| joiner.read(l).is_some_and(is_merged))
}

/// Whether a step by `rule` replays a summary in place of running a revision.
pub(in crate::extensions) fn is_reuse(rule: Rule) -> bool {
    matches!(rule.name(), REPLAY | REUSE)
}

/// Whether `step` starts to run a revision although it has a summary from an earlier run.
pub(in crate::extensions) fn runs_again(before: &State, step: &Step) -> bool {
    let old = |local| match step.rule() {
        Rule::Fork => Recording::of(local)?.previous_child(),
        rule if rule.name() == REPEAT => summary_to_repeat(local, step.redex().children().first()?),
        _ => None,
    };
    before.get(step.revision()).and_then(old).is_some()
}
