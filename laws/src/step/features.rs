//! What the code under test says about itself, which decides the histories and the laws that suit it.

use std::sync::Arc;

use super::unit::Unit;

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
    /// It keeps integers of up to 64 bits exactly. JavaScript's numbers have only 53.
    pub big_integers: bool,
    /// It can move an element of a list.
    pub moves: bool,
    /// Each change gives a message, which another revision can receive in place of a merge.
    pub messages: bool,
    /// A message may arrive before those that it depends on.
    pub any_order: bool,
    /// Several operations can make one change.
    pub transactions: bool,
    /// A revision can undo and redo its own changes.
    pub undo: bool,
    /// It can show the value at an earlier version.
    pub versions: bool,
    /// It can give the diff between two versions.
    pub diffs: bool,
    /// A loaded copy may go on as the actor of the saved one.
    pub resume: bool,
    /// In its maps, a write is lost unless it follows every delete of its key.
    pub delete_wins: bool,
    /// It promises one order for all the elements that a list or a text ever held, deleted ones too.
    pub strong_order: bool,
    /// It promises that no concurrent insertion comes between elements that were typed in a row.
    pub no_interleaving: bool,
    /// Where the edits of a file overlap, it may keep one and drop the other.
    pub picks_a_side: bool,
    /// How the indices of its texts count. Without a unit, texts hold only characters of one UTF-16
    /// unit, and are edited one character at a time.
    pub unit: Option<Unit>,
    /// It has other ways to get the value than a plain read.
    pub(crate) views: bool,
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
        "big-integers",
        "move",
        "messages",
        "any-order",
        "transactions",
        "undo",
        "versions",
        "diffs",
        "resume",
        "delete-wins",
        "strong-order",
        "no-interleaving",
        "picks-a-side",
        "utf-16",
        "code-point",
        "utf-8",
    ];

    /// Turns on the feature with this name, and says whether there is one.
    pub fn declare(&mut self, name: &str) -> bool {
        let unit = Unit::named(name);
        self.unit = unit.or(self.unit);
        self.flag(name).map(|flag| *flag = true).is_some() || unit.is_some()
    }

    /// Turns off the feature with this name, or `unit` or `views`, and those that need it. Says
    /// whether there is one.
    pub(crate) fn withdraw(&mut self, name: &str) -> bool {
        match name {
            "views" => self.views = false,
            _ if name == "unit" || Unit::named(name).is_some() => self.unit = None,
            _ => match self.flag(name) {
                Some(flag) => *flag = false,
                None => return false,
            },
        }
        self.any_order &= self.messages;
        self.resume &= self.reload;
        true
    }

    /// Whether the feature with this name is on.
    pub(crate) fn has(mut self, name: &str) -> bool {
        self.flag(name).is_some_and(|flag| *flag)
    }

    fn flag(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "three-way" => &mut self.three_way,
            "reload" => &mut self.reload,
            "symmetric" => &mut self.symmetric,
            "serial" => &mut self.serial,
            "pull" => &mut self.pull,
            "replace" => &mut self.replace,
            "duplicates" => &mut self.duplicates,
            "any-value" => &mut self.any_value,
            "big-integers" => &mut self.big_integers,
            "move" => &mut self.moves,
            "messages" => &mut self.messages,
            "any-order" => &mut self.any_order,
            "transactions" => &mut self.transactions,
            "undo" => &mut self.undo,
            "versions" => &mut self.versions,
            "diffs" => &mut self.diffs,
            "resume" => &mut self.resume,
            "delete-wins" => &mut self.delete_wins,
            "strong-order" => &mut self.strong_order,
            "no-interleaving" => &mut self.no_interleaving,
            "picks-a-side" => &mut self.picks_a_side,
            _ => return None,
        })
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

    /// Whether an index of a text may fall between the halves of a surrogate pair.
    pub(crate) fn may_split_pairs(self) -> bool {
        self.any_value && self.unit == Some(Unit::Utf16) && !self.stateless
    }

    /// Whether histories may replace an element of a list.
    pub fn can_replace(self) -> bool {
        self.replace || self.stateless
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
    /// A number from 0 to 30, which the library takes modulo some size.
    Index,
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
