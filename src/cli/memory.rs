//! How much memory the process may take, and a watch that stops the work before the kernel does.
//!
//! The figures come from Linux's `/proc` and `/sys`, and from the resource limits of any Unix.
//! Where there are none, the watch never fires.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use revcheck_semantics::Limit;

const POLL: Duration = Duration::from_millis(5);

/// Watches the process's resident memory until it is dropped.
pub(super) struct Watch {
    limit: u64,
    exceeded: Arc<AtomicBool>,
}

impl Watch {
    /// Sets `stop` once the process holds `wanted` bytes, or fewer if the system has no room for
    /// that many.
    pub(super) fn start(wanted: u64, stop: Arc<AtomicBool>) -> Self {
        // Keep a quarter of the room free, for a table that doubles between two measurements and
        // for the report.
        let room = [system_room(Path::new("/")), address_room()].into_iter().flatten().min();
        let limit = wanted.min(room.map_or(u64::MAX, |room| room / 4 * 3));
        let exceeded = Arc::new(AtomicBool::new(false));
        let watched = Arc::downgrade(&exceeded);
        let watch = move || {
            loop {
                std::thread::sleep(POLL);
                let held = figure(Path::new("/proc/self/status"), "RssAnon:");
                let (Some(exceeded), Some(kib)) = (watched.upgrade(), held) else { return };
                if kib << 10 > limit {
                    exceeded.store(true, SeqCst);
                    return stop.store(true, SeqCst);
                }
            }
        };
        // Without the thread the work goes on unwatched, which is better than not at all.
        drop(std::thread::Builder::new().stack_size(128 << 10).spawn(watch));
        Self { limit, exceeded }
    }

    /// The resident memory, in bytes, at which the watch stops the work.
    pub(super) fn limit(&self) -> u64 {
        self.limit
    }

    /// The true cause of a stop: this watch, if it fired.
    pub(super) fn explain(&self, limit: Limit) -> Limit {
        match limit {
            Limit::Memory(_) => Limit::Memory(self.limit),
            Limit::Stopped if self.exceeded.load(SeqCst) => Limit::Memory(self.limit),
            other => other,
        }
    }
}

/// The number that follows `key` on a line of `file`.
fn figure(file: &Path, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// The least that is free in the machine and in each control group around this process.
fn system_room(root: &Path) -> Option<u64> {
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let in_groups = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit, used) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max", "anon "),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ")
            }
            _ => return None,
        };
        // A container sees its own group at the mount itself, which is the last ancestor.
        let rooms = Path::new(group.trim_start_matches('/')).ancestors().filter_map(|group| {
            let folder = root.join(mount).join(group);
            let used = figure(&folder.join("memory.stat"), used).unwrap_or(0);
            Some(figure(&folder.join(limit), "")?.saturating_sub(used))
        });
        rooms.min()
    });
    let available = figure(&root.join("proc/meminfo"), "MemAvailable:").map(|kib| kib << 10);
    in_groups.chain(available).min()
}

/// What `ulimit -v` and `ulimit -d` leave. They also count what is only reserved, such as
/// 64 MiB for each thread, which takes the greater part of a small limit.
#[cfg(unix)]
fn address_room() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let limits = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
    let limit = limits.into_iter().flatten().min()?;
    Some(if limit < 3 << 29 { limit / 4 } else { limit / 2 })
}

#[cfg(not(unix))]
fn address_room() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        system_room(root.path())
    }

    const MACHINE: (&str, &str) = ("proc/meminfo", "MemTotal: 90 kB\nMemAvailable:   50 kB\n");

    #[test]
    fn without_a_group_the_machine_decides() {
        assert_eq!(room(&[]), None);
        assert_eq!(room(&[MACHINE, ("proc/self/cgroup", "0::/\n")]), Some(50 << 10));
    }

    #[test]
    fn the_tightest_group_decides_less_what_it_holds() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "0::/jobs/seven/step\n"),
            ("sys/fs/cgroup/jobs/seven/step/memory.max", "max\n"),
            ("sys/fs/cgroup/jobs/seven/memory.max", "8000\n"),
            ("sys/fs/cgroup/jobs/memory.max", "9000\n"),
            ("sys/fs/cgroup/jobs/memory.stat", "anon_thp 7\nanon 3000\nfile 5000\n"),
        ];
        assert_eq!(room(&files), Some(6000));
    }

    #[test]
    fn a_container_with_the_first_version_of_groups_is_understood() {
        let files = [
            MACHINE,
            ("proc/self/cgroup", "5:cpu:/elsewhere\n4:memory:/docker/unseen\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n"),
            ("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 96\n"),
        ];
        assert_eq!(room(&files), Some(4000));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_watch_stops_a_process_that_is_past_its_limit() {
        let stop = Arc::new(AtomicBool::new(false));
        let watch = Watch::start(1024, Arc::clone(&stop));
        // The thread lets go of the flag when it ends.
        while Arc::strong_count(&stop) > 1 {
            std::thread::sleep(POLL);
        }
        assert!(stop.load(SeqCst));
        assert_eq!(watch.explain(Limit::Stopped), Limit::Memory(1024));
        assert_eq!(Watch::start(u64::MAX, stop).explain(Limit::Stopped), Limit::Stopped);
    }
}
