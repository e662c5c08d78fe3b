//! When a join calls a variable's merge function.

/// When a variable that the joinee wrote is in conflict, so that its merge function decides.
///
/// Without a conflict the joiner takes the joinee's value. A variable that the joinee's snapshot
/// lacks is never in conflict. Libraries disagree on the rest, which shows with a merge such as
/// `max`: the table gives the result when the snapshot holds 5 and the joinee writes 1.
///
/// | the joiner meanwhile | `Written` | `Touched` | `Changed` | `Always` |
/// |---|---|---|---|---|
/// | does nothing | 1 | 1 | 1 | 5 |
/// | gets that very 5 from a join | 1 | 5 | 1 | 5 |
/// | writes 5 again | 5 | 5 | 1 | 5 |
/// | writes 7 | 7 | 7 | 7 | 7 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conflict {
    /// The joiner's history holds a write, even of the same value, that the fork's history lacks.
    #[default]
    Written,
    /// As `Written`, and also when a join in that history merged the variable.
    Touched,
    /// The joiner's value differs from the snapshot's.
    Changed,
    /// Always.
    Always,
}
