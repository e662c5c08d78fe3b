//! Every small history of a given size.
//!
//! A *small history* has no pulls or reloads, forks at least once, and ends with the join that
//! leaves revision 0 alone again. It begins with one of a few tiny values, and each operation is one
//! of a short list: see [`starts`] and [`Enumeration::operations`].
//!
//! Of histories that differ only in these ways, one is made:
//!
//! - in the order of steps that involve different revisions, which the law `determinacy` varies;
//! - in the names of revisions, keys and written values;
//! - in their actors, as long as the revisions that perform operations rank the same.

use crate::history::{
    Actor, Data, Features, History, Key, Op, Operand, Path, Rev, Signature, Step, Value,
};

use super::draft::Draft;
use super::guess::Guess;
use super::words::{self, FIRST_FRESH};

/// The most histories of one size. A size that has more is left to the random generator.
const MOST: usize = 20_000;

/// The plain values with lower numbers are kept for the starting value.
const IN_START: usize = 2;

/// The small histories of `size` steps, unless there are too many.
pub(super) fn of_size(
    data: Data,
    features: Features,
    signatures: &[Signature],
    size: usize,
) -> Option<Vec<History>> {
    let mut enumeration = Enumeration { features, signatures, size, found: Vec::new() };
    starts(data).into_iter().try_for_each(|start| enumeration.extend(&Draft::new(data, start)))?;
    Some(enumeration.found)
}

fn starts(data: Data) -> Vec<Value> {
    let others: &[&str] = match data {
        Data::Map => &[r#"{"a": 1}"#],
        Data::List => &[r#"["a"]"#, r#"["a", "b"]"#],
        Data::Text => &[r#""a""#, r#""ab""#],
        Data::Json => &[r#"{"a": {"a": 1}}"#, r#"{"a": [1]}"#],
        _ => &[],
    };
    [data.empty()].into_iter().chain(others.iter().filter_map(|text| text.parse().ok())).collect()
}

struct Enumeration<'e> {
    features: Features,
    signatures: &'e [Signature],
    size: usize,
    found: Vec<History>,
}

impl Enumeration<'_> {
    /// Finds every way to finish `draft`. There is no answer once there are too many.
    fn extend(&mut self, draft: &Draft) -> Option<()> {
        let left = self.size - draft.steps.len();
        if left == 0 {
            self.found.extend(rankings(draft).iter().map(|actors| draft.clone().finish(actors)));
            return (self.found.len() <= MOST).then_some(());
        }
        let joins_owed = draft.handles.running().count() - 1;
        let steps_owed = if draft.revisions.len() == 1 { 2 } else { joins_owed };
        for rev in draft.handles.running() {
            // The last step must be a join, so only a fork can follow when all have been joined.
            let may_operate = left > steps_owed && (joins_owed > 0 || left > 2);
            let ops = if may_operate { self.operations(draft, rev)? } else { Vec::new() };
            let steps = (ops.into_iter().map(|op| Step::Apply { rev, op }))
                .chain((left >= joins_owed + 2).then(|| draft.fork(rev)))
                .chain(draft.handles.joinable(rev).map(|other| Step::Join { rev, other }));
            for step in steps.filter(|step| is_in_order(&draft.steps, step)) {
                let mut next = draft.clone();
                next.push(step);
                self.extend(&next)?;
            }
        }
        Some(())
    }

    /// On a map: write a new value, write the value already held, or delete, at one of two keys. On
    /// a list: the same at each element, and an insertion in each gap. In `json` a new value is a
    /// number, `{}` or `[]`. On a counter: add 1, -1 or 0. For `own`: every declared operation.
    fn operations(&self, draft: &Draft, rev: Rev) -> Option<Vec<Op>> {
        let (data, revision) = (draft.data, &draft.revisions[rev]);
        let ops = || draft.steps.iter().filter_map(Step::op);
        match data {
            Data::Counter => return Some([1, -1, 0].map(Op::Add).into()),
            Data::Own => return own_operations(self.signatures, ops()),
            _ => {}
        }
        let mut new = vec![words::plain(data, IN_START + ops().count())];
        if data == Data::Json {
            new.extend([Data::Map.empty(), Data::List.empty()]);
        }
        let may_set = data != Data::Text && (data != Data::List || self.features.can_replace());
        let has_used_a_key = ops().next().is_some() || !draft.revisions[0].guess.parts().is_empty();
        let mut all = Vec::new();
        for (outer, container) in revision.guess.containers() {
            let path = |key: Key| outer.iter().cloned().chain([key]).collect::<Path>();
            let keys: Vec<Key> = match container.length() {
                Some(length) => (0..length).map(Key::Index).collect(),
                None => {
                    (0..=usize::from(has_used_a_key)).map(|n| Key::Name(words::name(n))).collect()
                }
            };
            for gap in container.length().into_iter().flat_map(|length| 0..=length) {
                all.extend(new.iter().map(|new| Op::Insert(path(Key::Index(gap)), new.clone())));
            }
            for key in keys {
                // A merge function cannot tell that the value already held was written again.
                let is_visible = revision.is_certain && !self.features.stateless;
                let held = container.part(&key).and_then(Guess::scalar).filter(|_| is_visible);
                let values = new.iter().chain(held).filter(|_| may_set);
                all.extend(values.map(|value| Op::Set(path(key.clone()), value.clone())));
                all.push(Op::Delete(path(key)));
            }
        }
        Some(all)
    }
}

/// Each signature with each choice of operands, unless there are too many.
fn own_operations<'o>(
    signatures: &[Signature],
    before: impl Iterator<Item = &'o Op>,
) -> Option<Vec<Op>> {
    let used = before
        .filter_map(|op| if let Op::Own(_, operands) = op { operands.iter().max() } else { None });
    let fresh = used.max().map_or(FIRST_FRESH, |highest| FIRST_FRESH.max(highest + 1));
    let mut all = Vec::new();
    for signature in signatures {
        let mut lists = vec![Vec::new()];
        for (&operand, fresh) in signature.operands.iter().zip(fresh..) {
            let options = if operand == Operand::Small { 0..3 } else { fresh..fresh + 1 };
            let longer = |list: &Vec<i64>| {
                options.clone().map(|it| [&list[..], &[it]].concat()).collect::<Vec<_>>()
            };
            lists = Some(lists.iter().flat_map(longer).collect::<Vec<_>>())
                .filter(|it| it.len() <= MOST)?;
        }
        all.extend(lists.into_iter().map(|operands| Op::Own(signature.name.clone(), operands)));
    }
    Some(all)
}

/// Whether `next` may follow `steps` in the one schedule that is kept: that in which the revision
/// with the lowest number always goes first if it can.
fn is_in_order(steps: &[Step], next: &Step) -> bool {
    let involved = |step: &Step| [step.rev(), step.merged().unwrap_or(step.target())];
    let is_independent =
        |step: &&Step| involved(step).iter().all(|it| !involved(next).contains(it));
    steps.iter().rev().take_while(is_independent).all(|step| step.rev() < next.rev())
}

/// An assignment of actors for each order of the revisions that perform operations.
fn rankings(draft: &Draft) -> Vec<Vec<Actor>> {
    let writers = (0..draft.revisions.len()).filter(|&rev| draft.revisions[rev].operations > 0);
    let mut all = vec![(1..=draft.actors() as Actor).collect::<Vec<Actor>>()];
    for (count, writer) in writers.clone().enumerate() {
        for (mut actors, earlier) in all.clone().into_iter().flat_map(|actors| {
            writers.clone().take(count).map(move |earlier| (actors.clone(), earlier))
        }) {
            actors.swap(earlier, writer);
            all.push(actors);
        }
    }
    all
}
