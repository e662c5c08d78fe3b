//! Nested maps and lists keep every change that the other side did not contest.
//!
//! Only merge functions get this kind of data, and they see three values and nothing else. So the
//! law compares the same three with the result, place by place:
//!
//! - Where only one side differs from the base, the result is that side.
//! - Where both sides changed a map, each key is judged by itself.
//! - Where both sides changed a list, an element that either side added is there once, one that
//!   either side removed is gone, the others stay, and each side's order is kept. If both sides
//!   changed or removed the same element, their versions of it are judged together, as below.
//! - Where the sides wrote different things, either may win. If both made a new map, or both a new
//!   list, the two may be merged as well.
//! - Where one side removed or replaced what the other edited inside, either may win, or the edits
//!   alone may survive.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use crate::history::{Key, Op, Path, Value};

use crate::laws::law::{Breach, Check};
use crate::laws::past::Vertex;
use crate::laws::record::{Joined, Record};

/// The most pairings of list elements that are tried for one join. After that the law gives up.
const MAX_PAIRINGS: usize = 20_000;

/// What the base, mine, theirs and the result have at one place.
type Four<'v> = [Option<&'v Value>; 4];

pub(super) fn check(record: &Record<'_>, vertex: Vertex, join: &Joined<'_>) -> Check {
    let Some(base) = record.past.sources(vertex - 1).base else { return Check::NotApplicable };
    let since_base =
        record.operations(vertex).filter(|&(at, _)| !record.past.seen(base).has(at - 1));
    let remade = since_base.clone().flat_map(|(at, op)| left_by(op, &record.values[at]));
    let remade = remade.filter(|it| !has_scalar(it)).collect();
    let inserts = since_base.filter(|(_, op)| matches!(op, Op::Insert(..)));
    let inserted = inserts.filter_map(|(_, op)| op.written()).filter(|it| has_scalar(it)).collect();
    let mut walk = Walk { join, inserted, remade, path: Vec::new(), pairings_left: MAX_PAIRINGS };
    match walk.place([&record.values[base], join.mine, join.theirs, join.result].map(Some)) {
        Ok(()) => Check::Held,
        Err(_) if walk.pairings_left == 0 => Check::GaveUp,
        Err(breach) => Check::Broken(breach),
    }
}

/// What `op` wrote, and each map or list around its place, as they are in the value `after` it.
fn left_by<'v>(op: &'v Op, after: &'v Value) -> impl Iterator<Item = &'v Value> {
    let path = op.path().map_or(&[][..], |path| &path[..]);
    let around = (1..path.len()).filter_map(|length| Path::find(&path[..length], after));
    around.chain(op.written())
}

struct Walk<'r> {
    join: &'r Joined<'r>,
    /// Elements inserted since the base. None of them is a changed form of an older element.
    inserted: Vec<&'r Value>,
    /// The values without a scalar, such as `[]`, that an operation has left since the base. Where a
    /// side holds one, it need not be the equal element of the base.
    remade: Vec<&'r Value>,
    path: Vec<Key>,
    pairings_left: usize,
}

/// The elements of a list that comparing whole values does not account for.
#[derive(Clone, Default)]
struct Loose<'v> {
    /// Elements of the base that both sides changed or removed.
    contested: Vec<&'v Value>,
    /// For mine and for theirs, the elements that the base lacks, and whether the result has them.
    added: [Vec<(&'v Value, bool)>; 2],
    /// Elements of the result that come from neither side as they are.
    surplus: Vec<&'v Value>,
}

impl Walk<'_> {
    fn place(&mut self, four: Four<'_>) -> Result<(), Breach> {
        let [base, mine, theirs, result] = four;
        let alike = |one: Option<&Value>, another: Option<&Value>| {
            one.zip(another)
                .is_some_and(|(a, b)| !a.is_scalar() && discriminant(a) == discriminant(b))
        };
        if mine == base || theirs == base {
            let expected = if mine == base { theirs } else { mine };
            if result == expected {
                return Ok(());
            } else if alike(base, expected) && alike(base, result) {
                // Look inside for a more exact sentence.
                self.inside(four)?;
            }
            return Err(self.wrong_value(four));
        }
        let is_a_side = result == mine || result == theirs;
        if alike(mine, theirs) && alike(mine, result) && (alike(base, mine) || !is_a_side) {
            self.inside(four)
        } else if is_a_side {
            Ok(())
        } else if alike(base, result) && (alike(base, mine) || alike(base, theirs)) {
            self.inside(four).map_err(|_| self.wrong_value(four))
        } else {
            Err(self.wrong_value(four))
        }
    }

    /// Judges the parts of a map or a list. A value of another shape than the result counts as empty.
    fn inside(&mut self, four: Four<'_>) -> Result<(), Breach> {
        if four[3].and_then(Value::as_list).is_some() {
            return self.list(four.map(|value| value.and_then(Value::as_list).unwrap_or_default()));
        }
        let maps = four.map(|value| value.and_then(Value::as_map));
        let keys: BTreeSet<_> = maps.into_iter().flatten().flat_map(BTreeMap::keys).collect();
        keys.into_iter().try_for_each(|key| {
            self.path.push(Key::Name(key.clone()));
            let checked = self.place(maps.map(|map| map?.get(key)));
            self.path.pop();
            checked
        })
    }

    fn list(&mut self, lists: [&[Value]; 4]) -> Result<(), Breach> {
        let (mut loose, mut met) = (Loose::default(), Vec::new());
        for value in lists.into_iter().flatten() {
            if !met.contains(&value) {
                met.push(value);
                self.count(value, lists.map(|list| occurrences(list, value)), &mut loose)?;
            }
        }
        if !self.pair_up(&loose) {
            // Blame an element that is wrong in any case, and not one that a dispute may excuse.
            if self.pair_up(&Loose { surplus: Vec::new(), ..loose.clone() }) {
                loose.added.iter_mut().flatten().for_each(|(_, is_kept)| *is_kept = true);
            }
            loose.added.iter_mut().for_each(|added| added.sort_by_key(|it| !it.0.is_scalar()));
            loose.surplus.sort_by_key(|it| !it.is_scalar());
            return Err(self.unaccounted(&loose, lists[0]));
        }
        self.order(lists)
    }

    /// Checks how often `value` occurs in the result, or notes it in `loose` to be settled later.
    fn count<'v>(
        &self,
        value: &'v Value,
        [base, mine, theirs, result]: [usize; 4],
        loose: &mut Loose<'v>,
    ) -> Result<(), Breach> {
        // Among equal elements it is not clear which one a side removed, so the bounds are wide.
        let is_remade = base > 0 && self.remade.contains(&value);
        let (least, most) = match base {
            0 => (mine.max(theirs), mine + theirs),
            _ if is_remade && mine.min(theirs) < base => {
                (mine.max(theirs).saturating_sub(base), mine + theirs)
            }
            1 if mine > 1 && theirs > 1 => (mine.max(theirs), mine + theirs - 1),
            1 if mine <= 1 && theirs <= 1 => (mine.min(theirs), mine.min(theirs)),
            _ => (mine.max(theirs).saturating_sub(base), mine + theirs),
        };
        let kept = if is_remade { mine.min(theirs) } else { mine.max(theirs) };
        loose.contested.extend(std::iter::repeat_n(value, base.saturating_sub(kept)));
        loose.surplus.extend(std::iter::repeat_n(value, result.saturating_sub(most)));
        if base > 0 && mine.max(theirs) <= base && result < least {
            let (value, list) = (value.brief(), self.here());
            let message =
                format!("both sides kept {value} in {list}, but it is missing after the join");
            return Err(Breach { kind: "lost", message });
        }
        for (added, count) in loose.added.iter_mut().zip([mine, theirs]) {
            let missing = least.saturating_sub(result);
            added.extend((0..count.saturating_sub(base)).map(|copy| (value, copy >= missing)));
        }
        Ok(())
    }

    /// Whether every missing and surplus element can be explained as a version of a contested one.
    fn pair_up(&mut self, loose: &Loose<'_>) -> bool {
        let unexplained = |it: &Loose<'_>| {
            it.surplus.len() + it.added.iter().flatten().filter(|it| !it.1).count()
        };
        if unexplained(loose) == 0 {
            return true;
        }
        for (place, &base) in loose.contested.iter().enumerate() {
            let [mine, theirs] = [0, 1].map(|side| self.versions(base, &loose.added[side]));
            for picks in
                mine.iter().flat_map(|&mine| theirs.iter().map(move |&theirs| [mine, theirs]))
            {
                let mut rest = loose.clone();
                rest.contested.drain(..=place);
                let sides =
                    [0, 1].map(|side| picks[side].map(|pick| rest.added[side].remove(pick)));
                let kept =
                    sides.iter().flatten().find_map(|&(value, is_kept)| is_kept.then_some(value));
                let merged = (0..rest.surplus.len()).filter(|_| kept.is_none()).map(Some);
                for merged in merged.chain([None]) {
                    let Some(left) = self.pairings_left.checked_sub(1) else { return false };
                    self.pairings_left = left;
                    let mut rest = rest.clone();
                    let result = merged.map(|merged| rest.surplus.remove(merged)).or(kept);
                    let [mine, theirs] = sides.map(|side| side.map(|(value, _)| value));
                    if unexplained(&rest) < unexplained(loose)
                        && self.place([Some(base), mine, theirs, result]).is_ok()
                        && self.pair_up(&rest)
                    {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Which of one side's `added` elements may be what became of `base` there. `None` means that
    /// the side removed it, which is not believed if an added element still shares a part with it.
    fn versions(&self, base: &Value, added: &[(&Value, bool)]) -> Vec<Option<usize>> {
        let candidates = (0..added.len()).filter(|&it| !self.inserted.contains(&added[it].0));
        let is_edited = candidates.clone().any(|it| shares_a_part(base, added[it].0));
        candidates.map(Some).chain((!is_edited).then_some(None)).collect()
    }

    fn order(&self, [_, mine, theirs, result]: [&[Value]; 4]) -> Result<(), Breach> {
        let is_single = |value: &&Value| {
            [mine, theirs, result].iter().all(|list| occurrences(list, value) <= 1)
        };
        let places =
            |value: &Value| [mine, theirs].map(|list| list.iter().position(|it| it == value));
        let traced: Vec<_> = result.iter().filter(is_single).map(|it| (it, places(it))).collect();
        for (at, (second, second_places)) in traced.iter().enumerate() {
            for (first, first_places) in &traced[..at] {
                let agrees = [0, 1].map(|side| Some(first_places[side]? < second_places[side]?));
                let Some(side) = agrees.iter().position(|&it| it == Some(false)) else { continue };
                if !agrees.contains(&Some(true)) {
                    let (first, second, rev, list) =
                        (first.brief(), second.brief(), self.rev(side), self.here());
                    let message = format!(
                        "in {list}, {second} came before {first} in r{rev}, but the join puts it after"
                    );
                    return Err(Breach { kind: "reordered", message });
                }
            }
        }
        Ok(())
    }

    fn rev(&self, side: usize) -> usize {
        [self.join.rev, self.join.other][side]
    }

    /// The current place, for a sentence.
    fn here(&self) -> String {
        match self.path.as_slice() {
            [] => "the whole value".into(),
            path => path.iter().map(|key| format!("[{}]", key.to_value().brief())).collect(),
        }
    }

    fn wrong_value(&self, [base, mine, theirs, result]: Four<'_>) -> Breach {
        let did = |side: usize| match [mine, theirs][side] {
            same if same == base => format!("r{} left it alone", self.rev(side)),
            None => format!("r{} deleted it", self.rev(side)),
            Some(value) => format!("r{} made it {}", self.rev(side), value.brief()),
        };
        let shown = |value: Option<&Value>| value.map_or("absent".into(), Value::brief);
        let is_deleted = |side: Option<&Value>| side.is_none() || side == base;
        let kind = match result {
            Some(_) if result == base && is_deleted(mine) && is_deleted(theirs) => "revived",
            Some(_) if result != base => "invented",
            _ => "lost",
        };
        let changes = match mine == base && theirs == base {
            true => "neither side changed it".into(),
            false => format!("{} and {}", did(0), did(1)),
        };
        let (place, base, result) = (self.here(), shown(base), shown(result));
        let message = format!("{place} was {base}; {changes}, but it is {result} after the join");
        Breach { kind, message }
    }

    fn unaccounted(&self, loose: &Loose<'_>, base: &[Value]) -> Breach {
        let list = self.here();
        let missing =
            |side: usize| Some((side, loose.added[side].iter().find(|it| !it.1)?.0.brief()));
        let (kind, message) = match (missing(0).or_else(|| missing(1)), loose.surplus.first()) {
            (Some((side, value)), _) => {
                let rev = self.rev(side);
                (
                    "lost",
                    format!(
                        "r{rev} put {value} in the list {list}, but it is missing after the join"
                    ),
                )
            }
            (None, surplus) => {
                let value = surplus.copied().unwrap_or(&Value::Null);
                let is_added = loose.added.iter().flatten().any(|it| it.0 == value);
                let (kind, why) = match (base.contains(value), is_added) {
                    (false, false) => ("invented", "although neither side has it there"),
                    (true, false) if self.is_removed(value) => {
                        ("revived", "although a side removed it")
                    }
                    _ => ("doubled", "more often than the two sides account for"),
                };
                (kind, format!("the list {list} holds {} after the join, {why}", value.brief()))
            }
        };
        Breach { kind, message }
    }

    /// Whether either side lacks `element` in the list at the current place.
    fn is_removed(&self, element: &Value) -> bool {
        [self.join.mine, self.join.theirs].into_iter().any(|side| {
            let list = Path::find(&self.path, side).and_then(Value::as_list);
            !list.unwrap_or_default().contains(element)
        })
    }
}

fn occurrences(list: &[Value], value: &Value) -> usize {
    list.iter().filter(|&element| element == value).count()
}

fn has_scalar(value: &Value) -> bool {
    match value {
        Value::List(elements) => elements.iter().any(has_scalar),
        Value::Map(entries) => entries.values().any(has_scalar),
        _ => true,
    }
}

/// Whether two maps agree at a key, or two lists have an element in common. Only strings and numbers
/// count as evidence, because unrelated values often share a `null` or an empty list.
fn shares_a_part(one: &Value, another: &Value) -> bool {
    let is_shared = |a: &Value, b: &Value| match a {
        Value::Str(_) | Value::Int(_) | Value::Float(_) => a == b,
        _ => shares_a_part(a, b),
    };
    match (one, another) {
        (Value::Map(a), Value::Map(b)) => {
            a.iter().any(|(key, a)| b.get(key).is_some_and(|b| is_shared(a, b)))
        }
        (Value::List(a), Value::List(b)) => a.iter().any(|a| b.iter().any(|b| is_shared(a, b))),
        _ => false,
    }
}
