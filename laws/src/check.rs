//! What a law says of one step.

pub(crate) enum Check {
    Held,
    /// Two copies differed, but not after further exchange, which their kind of data allows.
    Healed,
    NotApplicable,
    /// The law applies, but could not be decided.
    GaveUp,
    Broken(Breach),
    /// A further run that the law needed failed, which breaks `no-error` and not this law.
    Failed(Breach),
    /// A further run that the law needed was aborted.
    Aborted,
}

/// How a law is broken: a word to group by, and a sentence.
pub(crate) struct Breach {
    pub kind: &'static str,
    pub message: String,
}

impl Check {
    pub fn broken(kind: &'static str, message: String) -> Self {
        Self::Broken(Breach { kind, message })
    }

    pub fn that(holds: bool, kind: &'static str, message: impl FnOnce() -> String) -> Self {
        if holds { Self::Held } else { Self::broken(kind, message()) }
    }
}
