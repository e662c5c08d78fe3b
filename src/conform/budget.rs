//! The limits of a run of `conform`, and how its time is shared among the rows of the report.
//!
//! Time decides only how far each row gets in the plan, never which programs it has. The time that
//! one failure's investigation may take is set in `triage`, which `laws` shares.

use std::time::{Duration, Instant};

use crate::triage::Options;

/// Without limits of the user's, a run ends after this many programs or this time.
const DEFAULT: (u64, Duration) = (10_000, Duration::from_secs(40));
/// It then goes on with the required tasks that are left: until this time if a fault has been
/// found, and otherwise until that time, since a pass needs them all.
const OVERTIME: (Duration, Duration) = (Duration::from_secs(85), Duration::from_secs(200));
/// Its investigations may go on until this time, or for this long after the last program.
const INVESTIGATIONS: (Duration, Duration) = (Duration::from_secs(110), Duration::from_secs(15));

/// How long a process gets to exit at the end of its input.
pub(super) const EXIT: Duration = Duration::from_millis(500);
/// How often a busy program is run in search of a race, and for how long at most.
pub(super) const RACES: (u32, Duration) = (30, Duration::from_millis(130));
/// How long the semantics may spend on the candidates for shrinking one large program.
pub(super) const LARGE_SHRINKING: Duration = Duration::from_secs(6);
/// A task that is not required is left out if it should take longer than this.
const LONGEST_EXTRA: Duration = Duration::from_millis(800);

/// What a run may still do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    Open,
    /// Only the tasks that a row needs to count as run in full.
    Overtime,
    Closed,
}

pub(super) struct Budget {
    start: Instant,
    pub(super) cases: Option<u64>,
    time: Option<Duration>,
    /// Whether the limits are the defaults, under which a pass needs every row in full.
    is_default: bool,
    timeout: Duration,
    /// The time spent on required large programs.
    pub(super) on_large: Duration,
}

impl Budget {
    pub(super) fn new(start: Instant, options: &Options) -> Self {
        let is_default = options.has_default_limits();
        Budget {
            start,
            cases: options.cases.or(is_default.then_some(DEFAULT.0)),
            time: options.time.or(is_default.then_some(DEFAULT.1)),
            is_default,
            timeout: options.timeout(),
            on_large: Duration::ZERO,
        }
    }

    pub(super) fn phase(&self, programs: u64, has_faults: bool) -> Phase {
        // By default, slow large programs take at most half of the time from the small ones.
        let refund = if self.is_default {
            self.on_large.saturating_sub(DEFAULT.1 / 2)
        } else {
            Duration::ZERO
        };
        let has_time =
            self.time.is_none_or(|time| self.start.elapsed().saturating_sub(refund) < time);
        match has_time && self.cases.is_none_or(|cases| programs < cases) {
            _ if self.left(has_faults).is_zero() => Phase::Closed,
            true => Phase::Open,
            false if self.is_default => Phase::Overtime,
            false => Phase::Closed,
        }
    }

    /// The time after which no program is started.
    fn end(&self, has_faults: bool) -> Option<Duration> {
        let overtime = if has_faults { OVERTIME.0 } else { OVERTIME.1 };
        if self.is_default { Some(overtime) } else { self.time }
    }

    fn left(&self, has_faults: bool) -> Duration {
        self.end(has_faults).map_or(Duration::MAX, |end| end.saturating_sub(self.start.elapsed()))
    }

    /// When all waiting stops. It leaves time to confirm a failure of the last program.
    pub(super) fn deadline(&self, programs_have_ended: bool) -> Option<Instant> {
        if self.is_default && programs_have_ended {
            return Some((self.start + INVESTIGATIONS.0).max(Instant::now() + INVESTIGATIONS.1));
        }
        let confirming = self.timeout.saturating_mul(2).saturating_add(Duration::from_secs(1));
        self.start.checked_add(self.end(false)?.saturating_add(confirming))
    }

    /// Whether to start a large program that should take `estimate`.
    pub(super) fn fits(&self, estimate: Duration, required: bool, has_faults: bool) -> bool {
        let share =
            self.time.filter(|_| !self.is_default).map_or(Duration::MAX, |time| time / 5 * 3);
        let affordable =
            if required { self.on_large + estimate <= share } else { estimate < LONGEST_EXTRA };
        affordable && estimate < self.left(has_faults)
    }

    /// Whether a row that has `spent` this long on extra large programs or processes may go on.
    pub(super) fn allows_extras(&self, spent: Duration) -> bool {
        self.time.is_none() || spent < self.start.elapsed() / 8 + Duration::from_millis(500)
    }

    /// Whether a row that has `lost` this long to hangs and restarts may risk more of them.
    pub(super) fn allows_losses(&self, lost: Duration) -> bool {
        lost < Duration::from_secs(1) + self.start.elapsed() / 60
    }

    /// How much longer to wait for an answer that is overdue after `patience`. The patience for a
    /// large program rests on an estimate of ours, which a busy machine can upset.
    pub(super) fn grace(&self, patience: Duration, is_large: bool) -> Duration {
        if is_large { patience.saturating_mul(4) } else { self.timeout }
    }
}

/// The time that a large program from a file should take. No smaller run has shown how fast the
/// library is, so it is taken to be a slow one.
pub(super) fn unmeasured(steps: u64, forks: u64) -> Duration {
    Duration::from_micros(2 * steps + 100 * forks)
}

/// The time that a program of size `next` should take, given the sizes and times of the smaller
/// ones that passed: if time is linear in size, and if it keeps growing as it has, up to the square.
pub(super) fn estimate(passed: &[(u32, Duration)], next: u32) -> (Duration, Duration) {
    let Some((&(size, time), lower)) = passed.split_last() else { return Default::default() };
    let power = lower.last().map_or(1.0, |&(smaller, shorter)| {
        let growth = time.as_secs_f64() / shorter.as_secs_f64().max(1e-6);
        growth.max(1.0).log(f64::from(size) / f64::from(smaller)).clamp(1.0, 2.0)
    });
    let ratio = f64::from(next) / f64::from(size);
    (time.mul_f64(ratio), time.mul_f64(ratio.powf(power)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_limits_have_overtime_and_a_fault_shortens_it() {
        let after = |seconds, time, has_faults| {
            let start = Instant::now() - Duration::from_secs(seconds);
            Budget::new(start, &Options { time, ..Options::default() }).phase(0, has_faults)
        };
        assert!(after(100, None, false) == Phase::Overtime);
        assert!(after(100, None, true) == Phase::Closed);
        assert!(after(100, Some(DEFAULT.1), false) == Phase::Closed);
    }
}
