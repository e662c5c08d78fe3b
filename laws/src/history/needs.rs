//! The features that the code under test needs to run a history.

use super::whole::History;
use crate::step::{Action, Change, Edit, Features, Past, Unit, Value, Verb};

impl Features {
    /// Why `history` cannot be run with these features, if it cannot.
    pub fn lacks(self, history: &History) -> Option<String> {
        let data = history.data();
        if let Some(needed) = data.kind().about().refuses(self) {
            return Some(format!("`data {data}` needs {needed}"));
        }
        if let Some(why) = self.counts_otherwise(history) {
            return Some(why);
        }
        let past = Past::of(history.actions());
        history.actions().iter().enumerate().find_map(|(index, action)| {
            let kind = data.kind();
            let of_edits = action.edits().iter().find_map(|edit| kind.missing_feature(edit, self));
            let feature = of_edits.or(self.missing_for(action, &past, index))?;
            Some(format!("the step `{action}` needs the feature `{feature}`"))
        })
    }

    fn missing_for(self, action: &Action, past: &Past, index: usize) -> Option<&'static str> {
        let (feature, is_there) = match action.verb {
            Verb::Change(Change::One(_) | Change::Series(_))
            | Verb::Fork { .. }
            | Verb::Join(_) => {
                return None;
            }
            Verb::Change(Change::Transaction(_)) => ("transactions", self.transactions),
            Verb::Change(Change::Undo | Change::Redo) => ("undo", self.undo),
            Verb::Pull(_) => ("pull", self.can_pull()),
            Verb::Reload(_) => ("reload", self.can_reload()),
            Verb::Resume => ("resume", self.resume),
            Verb::Deliver(step) if past.is_early(past.sources(index).mine, step) => {
                ("any-order", self.any_order)
            }
            Verb::Deliver(_) => ("messages", self.messages),
            Verb::Version => ("versions", self.versions || self.diffs),
            Verb::Checkout(_) => ("versions", self.versions),
            Verb::Patch { .. } => ("diffs", self.diffs),
        };
        (!is_there).then_some(feature)
    }

    /// Why the indices of `history` would mean something else to this code, if they would.
    fn counts_otherwise(self, history: &History) -> Option<String> {
        let written = history.opening.unit;
        let building = history.opening.building();
        let edits = building.iter().chain(history.actions().iter().flat_map(Action::edits));
        let texts =
            edits.filter_map(Edit::op).filter_map(|op| op.written().and_then(Value::as_str));
        let mut characters = texts.flat_map(str::chars);
        let counted = written.unwrap_or(Unit::CodePoint);
        let differs = match self.unit.filter(|_| history.data().kind().about().is_text) {
            Some(own) => characters.any(|c| own.width(c) != counted.width(c)),
            None => written.is_some(),
        };
        differs
            .then(|| format!("the history needs code that declares the unit `{}`", counted.name()))
    }
}
