//! Whether a property holds, and why not.

use revcheck_semantics::{State, Step};

/// An oracle's answer for one state or one case.
#[derive(Clone, Debug)]
#[must_use]
pub enum Verdict {
    /// The property's assumptions are met and its conclusion holds.
    Held,
    /// Its assumptions are not met. This is counted apart from `Held`, so that a vacuous pass shows.
    ///
    /// An oracle that can meet a limit should give an [`Answer`](crate::Answer), which can say so.
    NotApplicable,
    /// The property fails.
    Violated(Box<Violation>),
}

impl Verdict {
    /// `Held` if `holds`, and otherwise the violation.
    pub fn check(holds: bool, violation: impl FnOnce() -> Violation) -> Self {
        if holds { Self::Held } else { violation().into() }
    }

    /// The first violation among `verdicts`; or else `Held` if any held; or else `NotApplicable`.
    #[inline]
    pub fn all(verdicts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::NotApplicable;
        for verdict in verdicts {
            match verdict {
                Self::Held => all = Self::Held,
                Self::NotApplicable => {}
                Self::Violated(_) => return verdict,
            }
        }
        all
    }

    /// The violation, if it is one.
    pub fn violation(self) -> Option<Violation> {
        if let Self::Violated(violation) = self { Some(*violation) } else { None }
    }
}

impl From<Violation> for Verdict {
    fn from(violation: Violation) -> Self {
        Self::Violated(Box::new(violation))
    }
}

/// Why a property fails, in words, states and steps.
#[derive(Clone, Debug)]
pub struct Violation {
    message: String,
    states: Vec<(String, State)>,
    branches: Vec<Vec<Step>>,
}

impl Violation {
    /// A violation that a sentence or two explain.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), states: Vec::new(), branches: Vec::new() }
    }

    /// Adds a state to show under a label: usually one of two that should agree.
    #[must_use]
    pub fn with_state(mut self, label: impl Into<String>, state: State) -> Self {
        self.states.push((label.into(), state));
        self
    }

    /// Adds consecutive steps to show as an execution: usually one of two that part ways. For an
    /// oracle on states they begin at the state judged, and for one on cases at the case's start.
    #[must_use]
    pub fn with_branch(mut self, steps: impl IntoIterator<Item = Step>) -> Self {
        self.branches.push(steps.into_iter().collect());
        self
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The states to show, with their labels.
    pub fn states(&self) -> &[(String, State)] {
        &self.states
    }

    /// The executions to show.
    pub fn branches(&self) -> &[Vec<Step>] {
        &self.branches
    }
}
