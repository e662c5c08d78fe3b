//! Measures time and memory over a million fork-join rounds, in four patterns.
//!
//! `cargo run --release -p revcheck-runtime --example rounds`

use std::collections::VecDeque;
use std::time::Instant;

use revcheck_runtime::{Error, Revision, Runtime};

const ROUNDS: usize = 1_000_000;
const VARIABLES: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Pattern {
    /// Each child is joined before the next fork.
    Joined,
    /// Eight children are always outstanding.
    Overlapping,
    /// Each handle is dropped.
    Unjoined,
    /// As `Joined`, and parent and child each make a variable and drop it.
    ShortLived,
}

fn main() -> Result<(), Error> {
    println!(
        "| pattern | µs a round: first tenth | last tenth | KiB resident (threads): first tenth | end |"
    );
    println!("|---|---|---|---|---|");
    for pattern in [Pattern::Joined, Pattern::ShortLived, Pattern::Overlapping, Pattern::Unjoined] {
        let tenths = Runtime::new().run(|main| rounds(main, pattern))?;
        let ((early, first), (late, last)) = (&tenths[0], &tenths[9]);
        println!("| {pattern:?} | {early:.1} | {late:.1} | {first} | {last} |");
    }
    Ok(())
}

/// The microseconds a round and the resident memory, for each tenth of the rounds.
fn rounds(main: &mut Revision, pattern: Pattern) -> Result<Vec<(f64, String)>, Error> {
    let counters: Vec<_> = (0..VARIABLES).map(|_| main.cumulative(0u64)).collect();
    let outstanding = if pattern == Pattern::Overlapping { 8 } else { 0 };
    let mut children = VecDeque::new();
    let mut tenths = Vec::new();
    for _ in 0..10 {
        let start = Instant::now();
        for counter in counters.iter().cycle().take(ROUNDS / 10) {
            let short_lived = (pattern == Pattern::ShortLived).then(|| main.versioned(1u64));
            let shared = counter.clone();
            children.push_back(main.fork(move |child| {
                child.set(&shared, child.get(&shared) + 1);
                short_lived.map(|variable| child.versioned(*child.get(&variable)))
            })?);
            main.set(counter, main.get(counter) + 1);
            if children.len() > outstanding
                && let Some(oldest) = children.pop_front()
                && pattern != Pattern::Unjoined
            {
                main.join(&oldest)?;
            }
        }
        tenths.push((start.elapsed().as_secs_f64() * 1e7 / ROUNDS as f64, resident()));
    }
    let joined = if pattern == Pattern::Unjoined { 0 } else { ROUNDS - outstanding };
    let total: u64 = counters.iter().map(|counter| main.get(counter)).sum();
    assert_eq!(total, (ROUNDS + joined) as u64);
    Ok(tenths)
}

/// Resident memory in KiB and the threads that hold some of it, where the system has `/proc`.
fn resident() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let field = |name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name));
        line.and_then(|line| line.split_whitespace().next()).unwrap_or("unknown")
    };
    format!("{} ({})", field("VmRSS:"), field("Threads:"))
}
