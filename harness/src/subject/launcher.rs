//! Commands that are run once for each question, such as Git merge drivers.

use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::RecvTimeoutError;
use std::thread;
use std::time::Duration;

use super::group::Group;
use super::pipes::{self, Shared};
use super::{Clock, Excerpt, Reply, Stop, Trouble, lock, printable};
use crate::Error;

/// Runs one command at a time. Whatever they leave running is killed on drop.
#[derive(Default)]
pub struct Launcher {
    group: Group,
    output: Shared,
}

impl Launcher {
    /// Runs `command` with no input, and gives its exit status. The only trouble is a hang, after
    /// which the command has been killed.
    pub fn run(
        &mut self,
        mut command: Command,
        patience: Duration,
        clock: &Clock,
    ) -> Reply<ExitStatus> {
        self.output = Shared::default();
        let name = printable(&command.get_program().to_string_lossy());
        let lost = |error| Stop::Lost(Error::usage(format!("cannot start `{name}`: {error}")));
        let (reader, writer) = io::pipe().map_err(lost)?;
        command.stdin(Stdio::null()).stdout(writer.try_clone().map_err(lost)?).stderr(writer);
        let closed = pipes::read_log(reader, self.output.clone()).map_err(lost)?;
        self.group.spawn(&mut command).map_err(lost)?;
        // The command holds this process's ends of the pipe.
        drop(command);

        let status = clock.wait(patience, |wait| {
            // The pipe ends a moment before the process does, which saves polling for long.
            let silent = closed.recv_timeout(wait) == Err(RecvTimeoutError::Disconnected);
            let status = self.group.status();
            if silent && status.is_none() {
                thread::sleep(Duration::from_micros(100));
            } else if !silent && status.is_some() {
                // Something that the command started holds the pipe, or its text is still to come.
                self.group.kill();
                let _ = closed.recv_timeout(Duration::from_millis(200));
            }
            status
        });
        if !matches!(status, Ok(Some(_))) {
            self.group.kill();
        }
        Ok(status?.ok_or(Trouble::Hang(patience)))
    }

    /// What the last command printed, on standard output and standard error together.
    pub fn output(&self) -> Excerpt {
        lock(&self.output).clone()
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_launcher_goes_on_after_a_hang_and_a_background_process() {
        let mut launcher = Launcher::default();
        let mut run = |script: &str, patience| {
            let mut command = Command::new("sh");
            command.args(["-c", script]);
            let status = launcher.run(command, patience, &Clock::default()).unwrap();
            (status.map(|status| status.code()), launcher.output().lines())
        };
        let (short, long) = (Duration::from_millis(50), Duration::from_secs(120));
        assert_eq!(run("sleep 600", short).0, Err(Trouble::Hang(short)));
        assert_eq!(run("sleep 600 & exit 3", long).0, Ok(Some(3)));
        assert_eq!(run("echo a; echo b >&2", long), (Ok(Some(0)), vec!["a".into(), "b".into()]));
    }
}
