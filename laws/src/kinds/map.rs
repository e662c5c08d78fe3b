//! `map`: scalars under string keys.
//!
//! A key holds what one of its latest writes left there. A delete is a write that leaves nothing, and
//! the starting value is a write that comes before all others. A write that changed nothing may count
//! or not: it may win, but it does not supersede another.

use std::collections::BTreeMap;
use std::sync::Arc;

use revcheck_harness::Choices;
use smallvec::SmallVec;

use super::kind::{About, Kind};
use crate::check::Check;
use crate::draw::tree::{self, Tree};
use crate::draw::{Content, Setting, Site, Style};
use crate::observed::Observed;
use crate::step::{Change, Edit, Key, Op, Unit, Value, Vertex};

pub(super) struct Map;

impl Kind for Map {
    fn about(&self) -> &'static About {
        &About {
            name: "map",
            operations: "`set \"key\" SCALAR` and `delete \"key\"`",
            starts: "a map of scalars, such as {\"a\": 1}",
            small_starts: &[r#"{"a": 1}"#],
            features: &["big-integers"],
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        BTreeMap::<&str, Value>::new().into()
    }

    fn building(&self, value: &Value, _: Option<Unit>) -> Option<Vec<Edit>> {
        let entries = value.as_map()?.iter();
        Some(
            entries
                .map(|(key, it)| Op::Set(Key::Name(key.clone()).into(), it.clone()).into())
                .collect(),
        )
    }

    fn has(&self, edit: &Edit, _: Option<Unit>) -> bool {
        matches!(edit, Edit::Plain(Op::Set(..) | Op::Delete(_)))
            && key_of(edit).is_some()
            && edit.written().is_none_or(Value::is_scalar)
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        let changes: Vec<(Vertex, &Change)> = observed.changes(vertex).collect();
        let maps = [0, vertex].into_iter().filter_map(|state| observed.values[state].as_map());
        let edits = changes.iter().flat_map(|(_, change)| change.edits());
        let mut keys: SmallVec<[&Arc<str>; 32]> =
            maps.flat_map(|map| map.keys()).chain(edits.filter_map(key_of)).collect();
        keys.sort_unstable();
        keys.dedup();
        let check = |key| check_key(observed, vertex, key, &writes(observed, &changes, key));
        keys.into_iter().find_map(check).unwrap_or(Check::Held)
    }

    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        Some(tree::small_edits(site, &[self.plain(site.unused())], true))
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        Box::new(Tree::new(Content::Scalars, true, setting, choices))
    }
}

struct Write<'r> {
    vertex: Vertex,
    left: Option<&'r Value>,
    /// Whether no edit of the same step follows it.
    is_final: bool,
    /// Whether it is final, and its step changed the key's value.
    changed: bool,
}

fn key_of(edit: &Edit) -> Option<&Arc<str>> {
    if let [Key::Name(key)] = &**edit.op()?.path()? { Some(key) } else { None }
}

fn entry<'v>(map: &'v Value, key: &str) -> Option<&'v Value> {
    map.as_map()?.get(key)
}

/// The writes to `key` in the starting value and in these `changes`.
fn writes<'o>(
    observed: &'o Observed<'_>,
    changes: &[(Vertex, &'o Change)],
    key: &Arc<str>,
) -> SmallVec<[Write<'o>; 8]> {
    let first = entry(&observed.values[0], key);
    let mut writes: SmallVec<[Write<'_>; 8]> = SmallVec::new();
    writes.push(Write { vertex: 0, left: first, is_final: true, changed: true });
    for &(at, change) in changes {
        let before = || entry(observed.before(at), key);
        let mut edits = change.edits().iter().filter(|edit| key_of(edit) == Some(key)).peekable();
        while let Some(edit) = edits.next() {
            let is_final = edits.peek().is_none();
            let changed = is_final && before() != edit.written();
            writes.push(Write { vertex: at, left: edit.written(), is_final, changed });
        }
        // An undo may put any earlier value back under a key that its revision wrote. The starting
        // value was written by r0.
        if change.reverts() {
            let left = entry(&observed.values[at], key);
            let is_own = writes.iter().any(|write| observed.may_revert(at, write.vertex))
                || (first.is_some() && observed.owner(at) == 0 && left.is_none());
            if is_own && (left.is_none() || writes.iter().any(|write| write.left == left)) {
                writes.push(Write { vertex: at, left, is_final: true, changed: before() != left });
            }
        }
    }
    writes
}

fn check_key(
    observed: &Observed<'_>,
    vertex: Vertex,
    key: &Arc<str>,
    writes: &[Write<'_>],
) -> Option<Check> {
    let past = observed.past;
    let is_latest = |write: &&Write<'_>| {
        write.is_final
            && !writes.iter().any(|it| it.changed && past.precedes(write.vertex, it.vertex))
    };
    let found = entry(&observed.values[vertex], key);
    if writes.iter().filter(is_latest).any(|write| write.left == found) {
        return None;
    }
    let has_seen = |later: &Write<'_>, earlier: &Write<'_>| {
        earlier.vertex == later.vertex || past.precedes(earlier.vertex, later.vertex)
    };
    // An undo may cancel a write instead of making one. Two that are concurrent may then cancel
    // what the other uncovered, and show a value that is older still.
    let reverts = || {
        let changes = observed.changes(vertex).filter(|(_, change)| change.reverts());
        changes.filter_map(|(at, _)| writes.iter().find(|write| write.vertex == at))
    };
    let is_raced = |one: &Write<'_>| reverts().any(|it| !has_seen(one, it) && !has_seen(it, one));
    if reverts().filter(is_latest).any(is_raced) && writes.iter().any(|it| it.left == found) {
        return None;
    }
    let deletes = || writes[1..].iter().filter(|write| write.left.is_none());
    let follows_every_delete = |set: &Write<'_>| deletes().all(|delete| has_seen(set, delete));
    let mut sets = writes.iter().filter(is_latest).filter(|write| write.changed);
    if observed.features.delete_wins && found.is_none() && !sets.any(follows_every_delete) {
        return None;
    }

    let latest: Vec<&Write<'_>> = writes.iter().filter(is_latest).filter(|it| it.changed).collect();
    let describe = |write: &&Write<'_>| match (write.vertex, write.left) {
        (0, None) => "was never set".into(),
        (0, Some(value)) => format!("held {} from the start", value.brief()),
        (at, None) => format!("was deleted in r{}", observed.owner(at)),
        (at, Some(value)) => {
            format!("was last set to {} in r{}", value.brief(), observed.owner(at))
        }
    };
    let story = latest.iter().map(describe).collect::<Vec<String>>().join(" and ");
    let (kind, outcome) = match found {
        None => ("lost", "is missing".into()),
        Some(value) if writes.iter().all(|write| write.left.is_none()) => {
            ("invented", format!("holds {}", value.brief()))
        }
        Some(value) if writes.iter().all(|write| write.left != found) => {
            ("invented", format!("holds {}, which was never written to it,", value.brief()))
        }
        Some(value) if latest.iter().all(|write| write.left.is_none()) => {
            ("revived", format!("is back with {}", value.brief()))
        }
        Some(value) => ("lost", format!("holds the older {}", value.brief())),
    };
    let key = Value::Str(key.clone()).brief();
    let step = observed.step_name(vertex);
    Some(Check::broken(kind, format!("the key {key} {story}, but {outcome} after {step}")))
}
