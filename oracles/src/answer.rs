//! A verdict, or the reason why an oracle reached none.

use crate::{Verdict, Violation};

/// An oracle's answer for one state or one case.
///
/// It says more than a [`Verdict`], which cannot tell a property that does not apply from one that
/// was too costly to decide. Only the first of those can be part of a pass on a given program.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub enum Answer {
    /// The property's assumptions are met and its conclusion holds.
    Held,
    /// Its assumptions are not met.
    NotApplicable,
    /// A limit came first, so the property may fail here. The text completes the words "gave up
    /// on", as "a state of over 20,000 nodes" does.
    GaveUp(&'static str),
    /// The case is outside the oracle's [sample](crate::Oracle::on_a_sample).
    NotSampled,
    /// The property fails.
    Violated(Box<Violation>),
}

const CUT_OFF: &str = "an execution that a limit cut off";

impl Answer {
    /// The answer of an oracle that needs the end of an execution which a limit cut off.
    ///
    /// A search of all the states of a program shows the oracles every end that there is. So there,
    /// and only there, this answer does not make the result inconclusive.
    pub const CUT_OFF: Self = Self::GaveUp(CUT_OFF);

    /// Whether this is [`Answer::CUT_OFF`].
    pub fn is_cut_off(&self) -> bool {
        matches!(self, Self::GaveUp(CUT_OFF))
    }

    /// `Held` if `holds`, and otherwise the violation.
    pub fn check(holds: bool, violation: impl FnOnce() -> Violation) -> Self {
        if holds { Self::Held } else { violation().into() }
    }

    /// The answer for several parts together: the first violation; or else `GaveUp` if any part was
    /// given up; or else `Held` if any held; or else `NotApplicable`.
    #[inline]
    pub fn all(answers: impl IntoIterator<Item = Self>) -> Self {
        let (mut held, mut gave_up) = (false, None);
        for answer in answers {
            match answer {
                Self::Held => held = true,
                Self::NotApplicable | Self::NotSampled => {}
                // A cut-off execution may be excused, so it must not hide another reason.
                Self::GaveUp(reason) => {
                    gave_up = gave_up.filter(|&first| first != CUT_OFF).or(Some(reason));
                }
                Self::Violated(_) => return answer,
            }
        }
        match gave_up {
            Some(reason) => Self::GaveUp(reason),
            None if held => Self::Held,
            None => Self::NotApplicable,
        }
    }

    /// The violation, if it is one.
    pub fn violation(self) -> Option<Violation> {
        if let Self::Violated(violation) = self { Some(*violation) } else { None }
    }

    /// The nearest verdict, in which giving up counts as not applying.
    pub(crate) fn verdict(self) -> Verdict {
        match self {
            Self::Held => Verdict::Held,
            Self::NotApplicable | Self::GaveUp(_) | Self::NotSampled => Verdict::NotApplicable,
            Self::Violated(violation) => Verdict::Violated(violation),
        }
    }
}

impl From<Verdict> for Answer {
    #[inline]
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Held => Self::Held,
            Verdict::NotApplicable => Self::NotApplicable,
            Verdict::Violated(violation) => Self::Violated(violation),
        }
    }
}

impl From<Violation> for Answer {
    fn from(violation: Violation) -> Self {
        Self::Violated(Box::new(violation))
    }
}
