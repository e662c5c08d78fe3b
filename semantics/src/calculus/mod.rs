//! The operational semantics, and the points at which a user changes it.

mod changes;
mod conditions;
mod decompose;
mod effect;
mod hooks;
mod isolation;
mod merge;
mod points;
mod primitive;
mod reuse;
pub mod rules;
mod settings;
pub(crate) mod site;
mod step;
pub(crate) mod stepper;
#[cfg(test)]
mod tests;
mod types;
mod typing;

use std::fmt;
use std::sync::Arc;

pub use effect::Effect;
pub use isolation::IsolationType;
pub use merge::Merge;
pub use primitive::Primitive;
pub use settings::{Access, Conflict, ForkFresh, NewFresh, SettingError, Settings, Subst};
pub use site::Site;
pub use step::{Action, Event, Fresh, Rule, Step};
pub use types::Type;

use crate::{Name, Term};

type RuleFn = Arc<dyn Fn(&Site<'_>) -> Option<Effect> + Send + Sync>;
type MergeFn = Arc<dyn Fn(&Merge<'_>) -> Term + Send + Sync>;

/// A version of the calculus: the paper's, unless its `with_…` methods have changed it.
///
/// Planted bugs and users' extensions go through the same methods. Every function handed to them
/// must be pure.
///
/// ```
/// use revcheck_semantics::{Limits, Machine, Outcome, Rule, Semantics, Term, rules};
///
/// // A join that gives the joinee's value.
/// let semantics = Semantics::new().with_rule(Rule::Join, |at| {
///     let joinee = at.lookup(at.operand(0).as_rev()?)?;
///     Some(rules::join(at)?.with_result(joinee.expr().clone()))
/// });
/// let program = Term::join(Term::fork(Term::int(7)));
/// let outcome = Machine::new(&semantics, program, Limits::LONG).run();
/// assert_eq!(outcome, Outcome::Finished(Term::int(7)));
/// ```
#[derive(Clone)]
pub struct Semantics {
    settings: Settings,
    /// The ten standard rules, then those added.
    definitions: Vec<(Rule, RuleFn)>,
    /// The standard rules that still have their standard left-hand side.
    standard_patterns: decompose::Matches,
    primitives: Vec<Primitive>,
    run_time_forms: Vec<Primitive>,
    isolation_types: Vec<IsolationType>,
    points: points::Points,
}

impl Semantics {
    /// The calculus that the paper proves determinate, with integers and isolation types.
    pub fn new() -> Self {
        let definitions: Vec<(Rule, RuleFn)> = vec![
            (Rule::Apply, Arc::new(rules::apply)),
            (Rule::IfTrue, Arc::new(rules::if_true)),
            (Rule::IfFalse, Arc::new(rules::if_false)),
            (Rule::New, Arc::new(rules::new)),
            (Rule::Get, Arc::new(rules::get)),
            (Rule::Set, Arc::new(rules::set)),
            (Rule::Fork, Arc::new(rules::fork)),
            (Rule::Join, Arc::new(rules::join)),
            (Rule::JoinError, Arc::new(rules::join_error)),
            (Rule::Arith, Arc::new(rules::arith)),
        ];
        Self {
            settings: Settings::default(),
            standard_patterns: (1 << definitions.len()) - 1,
            definitions,
            primitives: Vec::new(),
            run_time_forms: Vec::new(),
            isolation_types: Vec::new(),
            points: points::Points::default(),
        }
    }

    /// The settings. A side condition or function that has been replaced no longer follows its own.
    #[inline]
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The names of the rules, added ones last.
    pub fn rules(&self) -> impl Iterator<Item = Rule> + '_ {
        self.definitions.iter().map(|(rule, _)| *rule)
    }

    /// The added primitives that a program may hold.
    pub fn primitives(&self) -> &[Primitive] {
        &self.primitives
    }

    /// The added primitive with this keyword, even if it occurs only at run time.
    pub fn primitive(&self, name: Name) -> Option<&Primitive> {
        self.primitives
            .iter()
            .chain(&self.run_time_forms)
            .find(|primitive| primitive.name() == name)
    }

    /// The isolation types that have been added.
    pub fn isolation_types(&self) -> &[IsolationType] {
        &self.isolation_types
    }

    /// Whether a step depends on nothing of its context, as far as that can be known: no context,
    /// left-hand side or rule has been replaced or added.
    pub(crate) fn has_standard_rules(&self) -> bool {
        !self.points.reshapes_redexes && !self.points.changes_rules
    }
}

impl Default for Semantics {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Settings> for Semantics {
    fn from(settings: Settings) -> Self {
        Self::new().with_settings(|defaults| *defaults = settings)
    }
}

impl fmt::Debug for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Semantics")
            .field("settings", &self.settings)
            .field("primitives", &self.primitives)
            .field("isolation_types", &self.isolation_types)
            .finish_non_exhaustive()
    }
}
