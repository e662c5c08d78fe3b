//! `json`: nested maps and lists, which keep every change that the other side did not contest.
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

use revcheck_harness::Choices;
use rustc_hash::FxHashMap;

use super::kind::{About, Kind};
use super::map::Map;
use crate::check::{Breach, Check};
use crate::draw::tree::{self, Tree};
use crate::draw::{Content, Setting, Site, Style};
use crate::observed::{Joined, Observed};
use crate::step::{Edit, Key, Op, Path, Unit, Value, Vertex};

/// The most pairings of list elements that are tried for one join. After that the law gives up.
const MAX_PAIRINGS: usize = 20_000;

/// What the base, mine, theirs and the result have at one place.
type Four<'v> = [Option<&'v Value>; 4];

pub(super) struct Json;

impl Kind for Json {
    fn about(&self) -> &'static About {
        &About {
            name: "json",
            operations: "`set PATH VALUE`, `insert PATH VALUE` and `delete PATH`, where a path is keys \
                         and indices, as in `insert \"items\" 0 null`",
            starts: "a map, such as {\"a\": [1, 2]}",
            small_starts: &[r#"{"a": {"a": 1}}"#, r#"{"a": [1]}"#],
            suits_replicas: false,
            features: &["big-integers"],
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        Map.empty()
    }

    fn building(&self, value: &Value, unit: Option<Unit>) -> Option<Vec<Edit>> {
        Map.building(value, unit)
    }

    fn has(&self, edit: &Edit, _: Option<Unit>) -> bool {
        match edit.op() {
            Some(Op::Insert(path, _)) => matches!(**path, [Key::Name(_), .., Key::Index(_)]),
            Some(Op::Set(path, _) | Op::Delete(path)) => matches!(**path, [Key::Name(_), ..]),
            Some(Op::Add(_) | Op::Own(..)) | None => false,
        }
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        let base = observed.past.sources(vertex - 1).base;
        let Some((join, base)) = observed.joined(vertex).zip(base) else {
            return Check::NotApplicable;
        };
        let mut walk = Walk {
            join: &join,
            inserted: Vec::new(),
            made: Vec::new(),
            wholes: Vec::new(),
            removed: Vec::new(),
            path: Vec::new(),
            pairings_left: MAX_PAIRINGS,
        };
        for (at, change) in
            observed.changes(vertex).filter(|&(at, _)| !observed.past.seen(base).has(at - 1))
        {
            for op in change.edits().iter().filter_map(Edit::op) {
                walk.made.extend(left_by(op, &observed.values[at]));
                walk.wholes.extend(op.written().filter(|it| !it.is_scalar()));
                let is_insert = matches!(op, Op::Insert(..));
                let old = op.path().and_then(|path| Path::find(path, observed.before(at)));
                walk.removed.extend(old.filter(|_| !is_insert));
                walk.inserted.extend(op.written().filter(|it| is_insert && has_scalar(it)));
            }
        }
        match walk.place([&observed.values[base], join.mine, join.theirs, join.result].map(Some)) {
            Ok(()) => Check::Held,
            Err(_) if walk.pairings_left == 0 => Check::GaveUp,
            Err(breach) => Check::Broken(breach),
        }
    }

    /// A new value is a number, `{}` or `[]`.
    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        Some(tree::small_edits(
            site,
            &[self.plain(site.unused()), Map.empty(), Vec::new().into()],
            true,
        ))
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        Box::new(Tree::new(Content::Nested, true, setting, choices))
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
    /// The values that an operation has left since the base. Where a side holds one, it need not be
    /// the equal element of the base.
    made: Vec<&'r Value>,
    /// The maps and lists that an operation has written whole.
    wholes: Vec<&'r Value>,
    /// What an operation has deleted or overwritten.
    removed: Vec<&'r Value>,
    path: Vec<Key>,
    pairings_left: usize,
}

/// How often each element occurs in the four lists, in the order of their first appearance.
fn census(lists: [&[Value]; 4]) -> Vec<(&Value, [usize; 4])> {
    let mut places = FxHashMap::default();
    let mut counts: Vec<(&Value, [usize; 4])> = Vec::new();
    for (which, list) in lists.into_iter().enumerate() {
        for value in list {
            let place = *places.entry(value).or_insert(counts.len());
            counts.resize(counts.len().max(place + 1), (value, [0; 4]));
            counts[place].1[which] += 1;
        }
    }
    counts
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
        let mut loose = Loose::default();
        let census = census(lists);
        for &(value, counts) in &census {
            self.count(value, counts, &mut loose)?;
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
        self.order(lists, &census)
    }

    /// Checks how often `value` occurs in the result, or notes it in `loose` to be settled later.
    fn count<'v>(
        &self,
        value: &'v Value,
        [base, mine, theirs, result]: [usize; 4],
        loose: &mut Loose<'v>,
    ) -> Result<(), Breach> {
        // Among equal elements it is not clear which one a side removed, so the bounds are wide.
        let is_remade = base > 0 && self.is_remade(value);
        let (least, most) = match base {
            0 => (mine.max(theirs), mine + theirs),
            _ if is_remade && mine.min(theirs) < base => {
                (mine.max(theirs).saturating_sub(base), mine + theirs)
            }
            1 if mine > 1 && theirs > 1 => (mine.max(theirs), mine + theirs - 1),
            1 if mine <= 1 && theirs <= 1 => (mine.min(theirs), mine.min(theirs)),
            // Nothing removed this scalar, so the sides can only have added copies of it.
            _ if value.is_scalar()
                && mine.min(theirs) >= base
                && !self.is_removed_somewhere(value) =>
            {
                (mine.max(theirs), mine + theirs - base)
            }
            // Nothing wrote this value, so the sides can only have removed copies of it.
            _ if mine.max(theirs) <= base && !self.is_written(value) => {
                ((mine + theirs).saturating_sub(base), mine.min(theirs))
            }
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

    /// Whether `value` has no scalar, as `[]` has not, and an operation has left such a value.
    fn is_remade(&self, value: &Value) -> bool {
        !has_scalar(value) && self.made.contains(&value)
    }

    /// Whether an operation has left `value`, by itself or in a list that it wrote whole.
    fn is_written(&self, value: &Value) -> bool {
        self.made.contains(&value) || self.wholes.iter().any(|whole| holds(whole, value))
    }

    fn is_removed_somewhere(&self, value: &Value) -> bool {
        self.removed.iter().any(|whole| holds(whole, value))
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
                    // A pairing copies what is left, so one in a long list counts for more.
                    self.pairings_left = self
                        .pairings_left
                        .saturating_sub(1 + rest.surplus.len() / 16 + rest.contested.len() / 16);
                    if self.pairings_left == 0 {
                        return false;
                    }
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

    fn order(&self, lists: [&[Value]; 4], census: &[(&Value, [usize; 4])]) -> Result<(), Breach> {
        let [_, mine, theirs, result] = lists;
        let singles = census.iter().filter(|(value, counts)| {
            counts[1..].iter().all(|&count| count <= 1) && !(counts[0] > 0 && self.is_remade(value))
        });
        let mut places: FxHashMap<&Value, [Option<usize>; 2]> =
            singles.map(|it| (it.0, [None; 2])).collect();
        for (side, list) in [mine, theirs].into_iter().enumerate() {
            for (place, value) in list.iter().enumerate() {
                places.entry(value).and_modify(|places| places[side] = Some(place));
            }
        }
        let traced: Vec<_> = result.iter().filter_map(|it| Some((it, places.get(it)?))).collect();
        if (0..2).all(|side| traced.iter().filter_map(|(_, places)| places[side]).is_sorted()) {
            return Ok(());
        }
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

/// Whether `part` occurs anywhere in `whole`.
fn holds(whole: &Value, part: &Value) -> bool {
    match whole {
        _ if whole == part => true,
        Value::List(elements) => elements.iter().any(|it| holds(it, part)),
        Value::Map(entries) => entries.values().any(|it| holds(it, part)),
        _ => false,
    }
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
