//! Everything that the rest of the crate asks of a kind of data.

use revcheck_harness::Choices;

use crate::check::Check;
use crate::draw::{Guess, Setting, Site, Style, simpler, words};
use crate::observed::Observed;
use crate::step::{Edit, Features, Signature, Unit, Value, Vertex};

/// The facts about a kind of data that need no code.
pub(crate) struct About {
    pub name: &'static str,
    /// Its operations and its starting values, for a message.
    pub operations: &'static str,
    pub starts: &'static str,
    /// What small histories start with besides the empty value, in JSON.
    pub small_starts: &'static [&'static str],
    pub suits_merge_functions: bool,
    pub suits_replicas: bool,
    /// The features that add tests on this kind alone.
    pub features: &'static [&'static str],
    /// Whether revcheck knows what its operations do. If not, `sequential` and `intent` are not asked.
    pub has_model: bool,
    /// Whether its indices count in the declared [`Unit`].
    pub is_text: bool,
    /// Whether a library may tidy it while merging, so that copies agree only after more exchange.
    pub is_tidied: bool,
    /// Whether its edits have places to contend for. If not, it gets no duels and half as many turns.
    pub has_places: bool,
}

impl About {
    /// What most kinds are like.
    pub const USUAL: Self = Self {
        name: "",
        operations: "",
        starts: "",
        small_starts: &[],
        suits_merge_functions: true,
        suits_replicas: true,
        features: &[],
        has_model: true,
        is_text: false,
        is_tidied: false,
        has_places: true,
    };

    /// The other kind of code, if code with these `features` cannot hold this data.
    pub fn refuses(&self, features: Features) -> Option<&'static str> {
        match features.stateless {
            true => (!self.suits_merge_functions).then_some("a replicated type"),
            false => (!self.suits_replicas).then_some("a merge function"),
        }
    }
}

pub(crate) trait Kind: Sync {
    fn about(&self) -> &'static About;

    fn empty(&self) -> Value;

    /// The edits that turn the empty value into `value`, if that has the right outer shape.
    fn building(&self, value: &Value, unit: Option<Unit>) -> Option<Vec<Edit>>;

    /// The edit that a history writes as `name` and `operands`.
    fn read(&self, name: &str, operands: &[Value]) -> Option<Edit> {
        Edit::read(name, operands)
    }

    /// Whether `edit` is one of its operations.
    fn has(&self, edit: &Edit, unit: Option<Unit>) -> bool;

    /// The feature that `edit` needs and `features` lack, if there is one.
    fn missing_feature(&self, _edit: &Edit, _features: Features) -> Option<&'static str> {
        None
    }

    /// What `edit` makes of a plain `value`, unless it does not fit.
    fn apply(&self, edit: &Edit, value: &Value, _unit: Option<Unit>) -> Option<Value> {
        edit.op()?.apply(value)
    }

    /// Whether `edit`, which does not fit `value`, has indices within it that split a surrogate pair.
    fn splits_a_pair(&self, _edit: &Edit, _value: &Value) -> bool {
        false
    }

    /// Whether a library may show `actual` where [`apply`](Self::apply) gives `expected`.
    fn allows(&self, expected: &Value, actual: &Value) -> bool {
        expected == actual
    }

    /// What undoing `edits` makes of `value`, or redoing them, if merges in between cannot affect that.
    fn reverted(&self, _edits: &[Edit], _value: &Value, _is_undo: bool) -> Option<Value> {
        None
    }

    /// Puts `value` in the form in which it is compared, or says what is wrong with its shape.
    fn normalise(&self, _value: &mut Value) -> Result<(), String> {
        Ok(())
    }

    /// Whether the state `vertex`, which has just merged, received or reverted changes, still shows
    /// what all the changes that it has seen meant.
    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check;

    /// What generators take a revision to hold when it starts with `value`.
    fn guess(&self, value: &Value, _unit: Option<Unit>) -> Guess {
        Guess::whole(value)
    }

    /// The edits that small histories try at `site`, unless they are too many.
    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>>;

    /// The way in which one random history draws its edits.
    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's>;

    /// The edit that a series makes `n` steps before its `last`, unless that cannot end a series.
    fn earlier(&self, last: &Edit, n: usize) -> Option<Edit> {
        Some(last.op()?.with_value(words::earlier(last.written()?, n)?).into())
    }

    /// The plain scalar number `n`. Shrinking renames a history's scalars to the first few.
    fn plain(&self, n: usize) -> Value {
        words::integer(n)
    }

    /// `edit` with `new` in place of each scalar that it writes.
    fn renamed(&self, edit: &Edit, _: &[Signature], new: &mut dyn FnMut(&Value) -> Value) -> Edit {
        simpler::renamed(edit, new)
    }

    /// Simpler forms of `edit`, the boldest first.
    fn simpler(&self, edit: &Edit, _: &[Signature]) -> Vec<Edit> {
        simpler::edits(edit)
    }
}
