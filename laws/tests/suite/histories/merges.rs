//! Three-way merge functions, with switches for their choices and for planted bugs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use revcheck_laws::released::history::{Data, Value};
use revcheck_laws::released::laws::{Answer, Merging};

use super::Specimen;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    // Choices that a correct merge may make. By default a dispute is a conflict.
    PreferMine,
    PreferTheirs,
    DeleteWins,
    /// Lists are merged element by element and never conflict. By default they are merged as diff3.
    Weave,
    /// diff3 merges inside an element that both sides changed, if it is all that they changed there.
    Recurse,
    // Bugs.
    ForgetsTheBase,
    TakesTheLarger,
    EqualChangesCountOnce,
    IgnoresTheirDeletes,
    NullMeansAbsent,
    DropsEmptyContainers,
    Shallow,
    ListsByPosition,
    ListsAreAtoms,
    ElementsAreAtomsAndMineWins,
    UnionOfHunks,
    LosesAnInsertionBesideADeletion,
    AppendsTheirInsertions,
    ReversesTheirRuns,
    SortsLists,
    DoublesAfterACommonDeletion,
    SplitsOnSpaces,
    TrimsElements,
    IgnoresTheCaseOfKeys,
    DisputesVanish,
    ConflictsWhenIdle,
    WrapsAt32Bits,
    ComparesAsText,
    ComparesWithoutCase,
    ComparesOnlyBeginnings,
    TakesTrueForOne,
    DropsTheEmptyKey,
    StopsAtDepthSix,
    DropsLongInsertions,
    DropsDuplicates,
}

use Switch::*;

pub fn specimen(data: Data, switches: &'static [Switch], features: &str) -> Specimen {
    let merge = move |base: &Value, mine: &Value, theirs: &Value| {
        let merger = Merger(switches);
        let merged = match (base, mine, theirs) {
            _ if merger.has(ConflictsWhenIdle) && mine == base && theirs != base => Err(Conflict),
            (Value::Int(base), Value::Int(mine), Value::Int(theirs)) => {
                Ok(merger.counter(*base, *mine, *theirs).into())
            }
            (Value::Str(_), ..) => {
                let [base, mine, theirs] =
                    [base, mine, theirs].map(|it| it.elements().unwrap_or_default());
                let merged = merger.list(&base, &mine, &theirs);
                merged.map(|all| all.iter().filter_map(Value::as_str).collect::<String>().into())
            }
            _ => {
                merger.place(0, Some(base), Some(mine), Some(theirs)).map(Option::unwrap_or_default)
            }
        };
        merged.map_or(Answer::Conflict, Answer::Value)
    };
    Specimen::new(
        &format!("a merge with {switches:?}"),
        data,
        &format!("stateless {features}"),
        Merging::new(merge),
    )
}

struct Conflict;

struct Merger(&'static [Switch]);

type Place<'v> = Option<&'v Value>;

impl Merger {
    fn has(&self, switch: Switch) -> bool {
        self.0.contains(&switch)
    }

    fn counter(&self, base: i64, mine: i64, theirs: i64) -> i64 {
        match self.0 {
            _ if mine == base || theirs == base => mine + theirs - base,
            [ForgetsTheBase] => mine + theirs,
            [TakesTheLarger] => mine.max(theirs),
            [EqualChangesCountOnce] if mine == theirs => mine,
            [WrapsAt32Bits] => ((mine + theirs - base) as i32).into(),
            _ => mine + theirs - base,
        }
    }

    /// Whether it takes the two for equal.
    fn same(&self, one: Place, another: Place) -> bool {
        let seen = |value: &Value| match (self.0, value) {
            ([ComparesAsText], Value::Int(n)) => n.to_string().into(),
            ([ComparesWithoutCase], Value::Str(text)) => text.to_lowercase().into(),
            ([ComparesOnlyBeginnings], Value::Str(text)) => {
                text.chars().take(64).collect::<String>().into()
            }
            ([TakesTrueForOne], Value::Bool(truth)) => Value::Int((*truth).into()),
            _ => value.clone(),
        };
        one.map(seen) == another.map(seen)
    }

    fn place(
        &self,
        depth: usize,
        base: Place,
        mine: Place,
        theirs: Place,
    ) -> Result<Option<Value>, Conflict> {
        let is_ignored = (self.has(IgnoresTheirDeletes) && theirs.is_none())
            || (self.has(StopsAtDepthSix) && depth == 6 && mine != base);
        if self.same(theirs, base) || mine == theirs || is_ignored {
            return Ok(mine.cloned());
        } else if mine == base {
            return Ok(theirs.cloned());
        }
        let descends = depth == 0 || !self.has(Shallow);
        match (mine, theirs) {
            (Some(Value::Map(mine)), Some(Value::Map(theirs))) if descends => {
                let mut merged = BTreeMap::new();
                for key in mine.keys().chain(theirs.keys()).collect::<BTreeSet<_>>() {
                    let base = base.and_then(|base| base.as_map()?.get(key));
                    let value = self.place(depth + 1, base, mine.get(key), theirs.get(key))?;
                    let is_dropped = |value: &Value| match value {
                        _ if key.is_empty() && self.has(DropsTheEmptyKey) => true,
                        Value::Null => self.has(NullMeansAbsent),
                        Value::List(all) => all.is_empty() && self.has(DropsEmptyContainers),
                        _ => false,
                    };
                    if self.has(IgnoresTheCaseOfKeys) {
                        merged.retain(|other: &Arc<str>, _| !other.eq_ignore_ascii_case(key));
                    }
                    merged.extend(value.filter(|it| !is_dropped(it)).map(|it| (key.clone(), it)));
                }
                Ok(Some(merged.into()))
            }
            (Some(Value::List(mine)), Some(Value::List(theirs)))
                if descends && !self.has(ListsAreAtoms) =>
            {
                let base = base.and_then(Value::as_list).unwrap_or_default();
                self.list(base, mine, theirs).map(|merged| Some(merged.into()))
            }
            _ if self.has(DisputesVanish) => Ok(None),
            (None, _) | (_, None) if self.has(DeleteWins) => Ok(None),
            _ if self.has(PreferMine) => Ok(mine.cloned()),
            _ if self.has(PreferTheirs) => Ok(theirs.cloned()),
            _ => Err(Conflict),
        }
    }

    fn list(
        &self,
        base: &[Value],
        mine: &[Value],
        theirs: &[Value],
    ) -> Result<Vec<Value>, Conflict> {
        let has_twins = |list: &[Value]| (0..list.len()).any(|at| list[..at].contains(&list[at]));
        let mut merged = if mine == base || theirs == base {
            return Ok(if mine == base { theirs } else { mine }.to_vec());
        } else if [base, mine, theirs].into_iter().any(has_twins) {
            // An equal element in `json` may be a changed form of another.
            let is_flat = [base, mine, theirs].concat().iter().all(|it| it.as_str().is_some());
            return if is_flat { self.at_the_ends(base, mine, theirs) } else { Err(Conflict) };
        } else if self.has(ListsByPosition) {
            let places = 0..mine.len().max(theirs.len());
            let merged = places.map(|at| self.place(1, base.get(at), mine.get(at), theirs.get(at)));
            merged.filter_map(Result::transpose).collect::<Result<_, _>>()?
        } else if self.has(Weave) {
            self.weave(base, mine, theirs)?
        } else {
            self.diff3(base, mine, theirs)?
        };
        if self.has(SortsLists) {
            merged.sort_by_key(Value::to_string);
        } else if self.has(TrimsElements) {
            merged = merged.iter().filter_map(Value::as_str).map(|it| it.trim().into()).collect();
        } else if self.has(SplitsOnSpaces) {
            merged = merged
                .iter()
                .filter_map(Value::as_str)
                .flat_map(|it| it.split(' '))
                .map(Value::from)
                .collect();
        }
        Ok(merged)
    }

    /// Merges lists with equal elements, if one side changed only what comes before the other's part.
    fn at_the_ends(
        &self,
        base: &[Value],
        mine: &[Value],
        theirs: &[Value],
    ) -> Result<Vec<Value>, Conflict> {
        let merge = |front: &[Value], back: &[Value]| {
            let head = back.iter().zip(base).take_while(|(a, b)| a == b).count();
            let tail =
                front.iter().rev().zip(base.iter().rev()).take_while(|(a, b)| a == b).count();
            let overlaps = head + tail > base.len();
            overlaps.then(|| [&front[..front.len() - (base.len() - head)], &back[head..]].concat())
        };
        let mut merged = merge(mine, theirs).or_else(|| merge(theirs, mine)).ok_or(Conflict)?;
        if self.has(DropsDuplicates) {
            merged.dedup();
        }
        Ok(merged)
    }

    /// Keeps mine without what they removed, and puts each of their additions after its neighbour.
    fn weave(
        &self,
        base: &[Value],
        mine: &[Value],
        theirs: &[Value],
    ) -> Result<Vec<Value>, Conflict> {
        let is_kept = |it: &&Value| theirs.contains(it) || !base.contains(it);
        let (mut merged, mut next): (Vec<Value>, _) =
            (mine.iter().filter(is_kept).cloned().collect(), 0);
        for element in theirs {
            match merged.iter().position(|it| it == element) {
                // The two sides order the same elements differently.
                Some(place) if place < next => return Err(Conflict),
                Some(place) => next = place + 1,
                None if base.contains(element) => {}
                None if self.has(AppendsTheirInsertions) => merged.push(element.clone()),
                None => {
                    merged.insert(next, element.clone());
                    next += usize::from(!self.has(ReversesTheirRuns));
                }
            }
        }
        Ok(merged)
    }

    /// Cuts the lists at the first element that all three have, and merges the parts.
    fn diff3(
        &self,
        base: &[Value],
        mine: &[Value],
        theirs: &[Value],
    ) -> Result<Vec<Value>, Conflict> {
        let place = |list: &[Value], element: &Value| list.iter().position(|it| it == element);
        let mut shared = base
            .iter()
            .enumerate()
            .filter_map(|(b, it)| Some((b, place(mine, it)?, place(theirs, it)?)));
        if let Some((b, m, t)) = shared.next() {
            let before = self.hunk(&base[..b], &mine[..m], &theirs[..t])?;
            let after = self.diff3(&base[b + 1..], &mine[m + 1..], &theirs[t + 1..])?;
            let is_moved = mine[..m].iter().chain(&theirs[..t]).any(|it| base[b..].contains(it));
            return if is_moved {
                Err(Conflict)
            } else {
                Ok([before, vec![base[b].clone()], after].concat())
            };
        }
        self.hunk(base, mine, theirs)
    }

    fn hunk(
        &self,
        base: &[Value],
        mine: &[Value],
        theirs: &[Value],
    ) -> Result<Vec<Value>, Conflict> {
        match (base, mine, theirs) {
            ([_, ..], [_, ..], [])
                if self.has(DoublesAfterACommonDeletion) && !mine.contains(&base[0]) =>
            {
                Ok([mine, mine].concat())
            }
            _ if theirs == base || mine == theirs => Ok(mine.to_vec()),
            _ if self.has(DropsLongInsertions) && theirs.len() > 16 + base.len() => {
                Ok(mine.to_vec())
            }
            _ if mine == base => Ok(theirs.to_vec()),
            ([base @ Value::Map(_)], [mine @ Value::Map(_)], [theirs @ Value::Map(_)]) => {
                let is_edit = |side: &Value| {
                    base.as_map().into_iter().flatten().any(|(key, it)| {
                        it.as_int().is_some()
                            && side.as_map().and_then(|side| side.get(key)) == Some(it)
                    })
                };
                match is_edit(mine) && is_edit(theirs) {
                    true if self.has(Recurse) => {
                        self.place(1, Some(base), Some(mine), Some(theirs)).map(Vec::from_iter)
                    }
                    true if self.has(ElementsAreAtomsAndMineWins) => Ok(vec![mine.clone()]),
                    _ => Err(Conflict),
                }
            }
            _ if self.has(UnionOfHunks) => Ok([mine, theirs].concat()),
            (_, [], _) if self.has(LosesAnInsertionBesideADeletion) && theirs.ends_with(base) => {
                Ok(Vec::new())
            }
            _ => Err(Conflict),
        }
    }
}
