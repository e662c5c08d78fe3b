//! What the code under test says about itself, which decides the histories and the laws that suit it.

use std::sync::Arc;

use super::data::Data;
use super::op::Op;
use super::steps::{History, Step};

/// What a merge function or a replicated type can do, and what it promises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Features {
    /// It is a function of three values, the base and the two sides, and never sees an operation.
    pub stateless: bool,
    /// Its join needs the base: the value at the point where the joined revision was forked.
    pub three_way: bool,
    /// It can save a revision and load it again.
    pub reload: bool,
    /// It promises the same result whichever side joins the other.
    pub symmetric: bool,
    /// It promises that a join gives what some order of the operations would have given.
    pub serial: bool,
    /// Any revision can merge any other, again and again.
    pub pull: bool,
    /// It can replace an element of a list.
    pub replace: bool,
    /// Its lists and texts may hold equal elements. A merge that knows elements by their values cannot.
    pub duplicates: bool,
    /// It takes the values that many programs mishandle: the empty string, the key `__proto__`, line
    /// breaks in a text, conflict markers, and `true` in place of 1.
    pub any_value: bool,
}

impl Features {
    /// The names that [`declare`](Self::declare) takes.
    pub const NAMES: &[&str] = &[
        "three-way",
        "reload",
        "symmetric",
        "serial",
        "pull",
        "replace",
        "duplicates",
        "any-value",
    ];

    /// Turns on the feature with this name, and says whether there is one.
    pub fn declare(&mut self, name: &str) -> bool {
        *match name {
            "three-way" => &mut self.three_way,
            "reload" => &mut self.reload,
            "symmetric" => &mut self.symmetric,
            "serial" => &mut self.serial,
            "pull" => &mut self.pull,
            "replace" => &mut self.replace,
            "duplicates" => &mut self.duplicates,
            "any-value" => &mut self.any_value,
            _ => return false,
        } = true;
        true
    }

    /// Whether a join is given its base.
    pub fn needs_base(self) -> bool {
        self.three_way || self.stateless
    }

    /// Whether histories may pull. A pull has no single base, so a three-way merge cannot.
    pub fn can_pull(self) -> bool {
        self.pull && !self.needs_base()
    }

    /// Whether histories may reload. A function of three values has nothing to save.
    pub fn can_reload(self) -> bool {
        self.reload && !self.stateless
    }

    /// Whether histories may replace an element of a list.
    pub fn can_replace(self) -> bool {
        self.replace || self.stateless
    }

    /// Why `history` cannot be run with these features, if it cannot.
    pub fn lacks(self, history: &History) -> Option<String> {
        if history.data() == if self.stateless { Data::Own } else { Data::Json } {
            let needed = if self.stateless { "a replicated type" } else { "a merge function" };
            return Some(format!("`data {}` needs {needed}", history.data()));
        }
        history.steps().iter().find_map(|step| {
            let feature = match step {
                Step::Pull { .. } if !self.can_pull() => "pull",
                Step::Reload { .. } if !self.can_reload() => "reload",
                Step::Apply { op: Op::Set(..), .. }
                    if history.data() == Data::List && !self.can_replace() =>
                {
                    "replace"
                }
                _ => return None,
            };
            Some(format!("the step `{step}` needs a replicated type with the feature `{feature}`"))
        })
    }
}

/// What an operand of a library's own operation may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operand {
    /// 0, 1 or 2.
    Small,
    /// An integer that the history has not used before.
    Fresh,
}

/// One of the operations that a library declares for `data own`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// Its name.
    pub name: Arc<str>,
    /// Its operands, in order.
    pub operands: Vec<Operand>,
}

impl Signature {
    /// The operation `name`, which takes `operands`.
    pub fn new(name: &str, operands: &[Operand]) -> Self {
        Self { name: name.into(), operands: operands.into() }
    }
}
