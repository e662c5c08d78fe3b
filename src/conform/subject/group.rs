//! A child process, and everything that it starts, that cannot outlive us.

use std::io;
use std::process::{Child, Command, ExitStatus};

/// A child in a process group of its own, which is killed as a whole on drop.
pub(super) struct Group {
    pub(super) child: Child,
    /// Kills the group if we die without dropping it. As a member it also keeps the group's
    /// number from being reused after the child has been reaped.
    watchdog: Option<Child>,
    killed: bool,
}

impl Group {
    pub(super) fn spawn(command: &mut Command) -> io::Result<Group> {
        let (child, watchdog) = platform::spawn(command)?;
        Ok(Group { child, watchdog, killed: false })
    }

    /// How the child ended, if it has. What it left behind is killed then, since a grandchild
    /// would hold the pipes open.
    pub(super) fn status(&mut self) -> Option<ExitStatus> {
        let status = self.child.try_wait().ok()??;
        self.kill();
        Some(status)
    }

    fn kill(&mut self) {
        if std::mem::replace(&mut self.killed, true) {
            return;
        }
        platform::kill_group(&self.child);
        for process in std::iter::once(&mut self.child).chain(&mut self.watchdog) {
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
pub(super) fn describe(status: ExitStatus) -> String {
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
    use std::io;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Command, ExitStatus, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Option<Child>)> {
        let child = command.process_group(0).spawn()?;
        // Only we hold its input, so `read` returns when we die, even of SIGKILL.
        let watchdog = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read _; kill -s KILL 0"])
            .process_group(Pid::from_child(&child).as_raw_nonzero().get())
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        Ok((child, watchdog.ok()))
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
    use std::io;
    use std::process::{Child, Command, ExitStatus};

    pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Option<Child>)> {
        Ok((command.spawn()?, None))
    }

    pub(super) fn kill_group(_leader: &Child) {}

    /// Windows reports an unhandled exception as a negative exit code.
    pub(super) fn signal(status: ExitStatus) -> Option<String> {
        status.code().filter(|code| *code < 0).map(|code| format!("exception {code:#x}"))
    }
}
