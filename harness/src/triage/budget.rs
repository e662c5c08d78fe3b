//! Every limit on the time and the runs that triage spends on failures.
//!
//! A job decides how long it looks for failures. These limits decide how long each one is looked at.

use std::time::Duration;

/// A number of tries and a time. The work ends when either is used up.
#[derive(Clone, Copy, Default)]
pub(super) struct Allowance {
    pub(super) count: u32,
    pub(super) time: Duration,
}

/// The runs that a failure gets to show again.
pub(super) const REPRODUCING: Allowance = Allowance { count: 400, time: Duration::from_secs(3) };
/// The runs over which the rate of a flaky failure is counted.
pub(super) const COUNTING: Allowance = Allowance { count: 40, time: Duration::from_secs(1) };
/// A failure that comes every time is counted over only this many.
pub(super) const STEADY_RUNS: u32 = 5;
/// Shrinking stops this long before the run ends, plus the time of one failure, so that its result
/// can still be confirmed.
pub(super) const CONFIRMING: Duration = Duration::from_millis(700);
/// A process that takes longer than this to start is worth starting ahead of need.
pub(super) const SLOW_START: Duration = Duration::from_millis(200);

/// How long a failure may be shrunk, and how many runs it gets even after that time, so that a busy
/// machine or a slow library ends with as small a result.
pub(super) fn shrinking(is_suspect: bool, is_large: bool) -> (Duration, u32) {
    match (is_suspect, is_large) {
        (_, true) => (Duration::from_secs(5), 0),
        (true, false) => (Duration::from_secs(5), 60),
        (false, false) => (Duration::from_secs(30), 1000),
    }
}

/// The investigations that may end without a new fault before suspects are only counted. Each group
/// of cases has its own allowance. A look at a hang takes several timeouts, so hangs share one.
pub(super) fn in_vain(is_hang: bool) -> Allowance {
    match is_hang {
        true => Allowance { count: 6, time: Duration::from_secs(12) },
        false => Allowance { count: 24, time: Duration::from_secs(1) },
    }
}

/// The wait after which a case counts as hung. A large case may take six times its expected `cost`
/// on top of the timeout, which leaves room for code whose time is quadratic.
pub(super) fn full_patience(timeout: Duration, cost: Duration) -> Duration {
    timeout.saturating_add(cost.saturating_mul(6))
}

/// A wait that is long enough to guess that a case hangs, but not to say so. `latency` is about the
/// longest that an ordinary case has taken of late.
pub(super) fn short_patience(latency: Duration, cost: Duration) -> Duration {
    Duration::from_millis(60) + latency * 4 + cost * 3
}
