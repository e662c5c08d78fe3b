//! Child processes that cannot outlive revcheck, and neither can anything that they start.

use std::io;
use std::process::{Child, Command, ExitStatus};

/// A process group that runs one child at a time, and is killed as a whole on drop.
#[derive(Default)]
pub(super) struct Group {
    /// Leads the group, and kills it if revcheck dies without dropping it.
    watchdog: Option<Child>,
    child: Option<Child>,
}

impl Group {
    pub(super) fn spawn(&mut self, command: &mut Command) -> io::Result<&mut Child> {
        self.watchdog = self.watchdog.take().or_else(platform::watchdog);
        platform::join_group(command, self.watchdog.as_ref());
        Ok(self.child.insert(command.spawn()?))
    }

    /// How the child ended, if it has.
    pub(super) fn status(&mut self) -> Option<ExitStatus> {
        self.child.as_mut()?.try_wait().ok()?
    }

    /// Kills the child, and all that it and the children before it have started.
    pub(super) fn kill(&mut self) {
        // The number of a group may be given to another once its leader has been waited for.
        let running = self.status().is_none();
        let leader = self.watchdog.as_ref().or(self.child.as_ref().filter(|_| running));
        leader.into_iter().for_each(platform::kill_group);
        for process in self.child.iter_mut().chain(&mut self.watchdog.take()) {
            // An error means that it is dead already.
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
    }
}

/// `killed by SIGSEGV` or `exited with status 1`.
pub fn describe(status: ExitStatus) -> String {
    match (status.code(), platform::signal(status)) {
        (Some(code), Some(name)) => format!("exited with status {code}, as a shell does on {name}"),
        (Some(code), None) => format!("exited with status {code}"),
        (None, Some(name)) => format!("killed by {name}"),
        (None, None) => status.to_string(),
    }
}

/// Whether the process was brought down, rather than choosing to exit.
pub(super) fn was_killed(status: ExitStatus) -> bool {
    platform::signal(status).is_some()
}

#[cfg(unix)]
mod platform {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    /// Only revcheck holds the watchdog's input, so `read` returns when revcheck dies, even of
    /// SIGKILL. The watchdog then kills its own group.
    pub(super) fn watchdog() -> Option<Child> {
        Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .ok()
    }

    pub(super) fn join_group(command: &mut Command, leader: Option<&Child>) {
        command.process_group(leader.map_or(0, |it| Pid::from_child(it).as_raw_nonzero().get()));
    }

    pub(super) fn kill_group(leader: &Child) {
        let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
    }

    /// The signal that ended a process, or ended the command of a shell that wraps it.
    pub(super) fn signal(status: ExitStatus) -> Option<String> {
        const NAMES: [(Signal, &str); 9] = [
            (Signal::ABORT, "SIGABRT"),
            (Signal::BUS, "SIGBUS"),
            (Signal::FPE, "SIGFPE"),
            (Signal::ILL, "SIGILL"),
            (Signal::KILL, "SIGKILL"),
            (Signal::PIPE, "SIGPIPE"),
            (Signal::SEGV, "SIGSEGV"),
            (Signal::TERM, "SIGTERM"),
            (Signal::TRAP, "SIGTRAP"),
        ];
        let name = |number| {
            let (_, name) = NAMES.iter().find(|(signal, _)| signal.as_raw() == number)?;
            Some(name.to_string())
        };
        match status.signal() {
            Some(number) => name(number).or_else(|| Some(format!("signal {number}"))),
            None => name(status.code()? - 128),
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::process::{Child, Command, ExitStatus};

    pub(super) fn watchdog() -> Option<Child> {
        None
    }

    pub(super) fn join_group(_command: &mut Command, _leader: Option<&Child>) {}

    pub(super) fn kill_group(_leader: &Child) {}

    /// Windows reports an unhandled exception as a negative exit code.
    pub(super) fn signal(status: ExitStatus) -> Option<String> {
        status.code().filter(|code| *code < 0).map(|code| format!("exception {code:#x}"))
    }
}
