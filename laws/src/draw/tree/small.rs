//! The operations that small histories make on maps, lists and texts.

use crate::draw::guess::Guess;
use crate::draw::style::Site;
use crate::draw::words;
use crate::step::{Edit, Key, Op, Path, Value};

/// On a map: write one of the `new` values, write the value already held, or delete, at one of two
/// keys. On a list: the same at each element, and an insertion in each gap.
pub(crate) fn small_edits(site: &Site<'_>, new: &[Value], may_set: bool) -> Vec<Edit> {
    let starts_with_a_key = site.start.as_map().is_some_and(|entries| !entries.is_empty());
    let has_used_a_key = starts_with_a_key || site.edits().next().is_some();
    // A merge function cannot tell that the value already held was written again.
    let may_rewrite = site.is_certain && !site.features.stateless;
    let mut all = Vec::new();
    for (outer, container) in site.guess.containers() {
        let path = |key: Key| outer.iter().cloned().chain([key]).collect::<Path>();
        let keys: Vec<Key> = match container.length() {
            Some(length) => (0..length).map(Key::Index).collect(),
            None => (0..=usize::from(has_used_a_key)).map(|n| Key::Name(words::name(n))).collect(),
        };
        for gap in container.length().into_iter().flat_map(|length| 0..=length) {
            all.extend(new.iter().map(|new| Op::Insert(path(Key::Index(gap)), new.clone())));
        }
        for key in keys {
            let held = container.part(&key).and_then(Guess::scalar).filter(|_| may_rewrite);
            let values = new.iter().chain(held).filter(|_| may_set);
            all.extend(values.map(|value| Op::Set(path(key.clone()), value.clone())));
            all.push(Op::Delete(path(key)));
        }
    }
    all.into_iter().map(Edit::from).collect()
}
