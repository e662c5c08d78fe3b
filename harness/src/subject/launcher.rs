//! Commands that are run once for each question, such as Git merge drivers.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use super::group::Group;
use super::{Clock, Excerpt, Reply, Stop, Trouble, printable};
use crate::Error;

/// How much of the start of a line is read.
const LINE_BYTES: u64 = 4096;
/// How long the output of a command that was killed may take to end.
const DRAINING: Duration = Duration::from_millis(500);

/// Texts that vary from run to run, such as temporary paths, each with what is shown in its place.
pub type Aliases = Arc<[(String, &'static str)]>;

/// What a command printed on one stream.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub excerpt: Excerpt,
    /// The first line with which a runtime reports an exception or a panic.
    pub traceback: Option<String>,
}

/// How a command ended, and what it printed on standard output and on standard error.
pub struct Launched {
    /// The only trouble is a hang, after which the command has been killed.
    pub status: Result<ExitStatus, Trouble>,
    pub streams: [Printed; 2],
}

/// Runs one command at a time. Whatever they leave running is killed on drop.
#[derive(Default)]
pub struct Launcher {
    group: Group,
    /// They are kept from one command to the next, since a quick one costs little more than a thread.
    readers: [Option<Reader>; 2],
}

/// A thread that reads each pipe that it is sent to the end.
struct Reader {
    pipes: Sender<(PipeReader, Aliases)>,
    printed: Receiver<Printed>,
}

impl Launcher {
    /// Runs `command` with no input.
    pub fn run(
        &mut self,
        mut command: Command,
        aliases: &Aliases,
        patience: Duration,
        clock: &Clock,
    ) -> Result<Launched, Stop> {
        let name = printable(&command.get_program().to_string_lossy());
        let lost = |error| Stop::Lost(Error::usage(format!("cannot start `{name}`: {error}")));
        let (out, stdout) = Reader::pipe(self.readers[0].take(), aliases).map_err(lost)?;
        let (err, stderr) = Reader::pipe(self.readers[1].take(), aliases).map_err(lost)?;
        self.group
            .spawn(command.stdin(Stdio::null()).stdout(stdout).stderr(stderr))
            .map_err(lost)?;
        // The command holds this process's ends of the pipes.
        drop(command);

        let readers = [out, err];
        let mut streams = [None, None];
        let status = self.wait(&readers, &mut streams, patience, clock);
        if !matches!(status, Ok(Ok(_))) || streams.iter().any(Option::is_none) {
            // It hangs, or something that it started holds a pipe.
            self.group.kill();
        }
        for ((reader, stream), kept) in readers.into_iter().zip(&mut streams).zip(&mut self.readers)
        {
            *stream = stream.take().or_else(|| reader.printed.recv_timeout(DRAINING).ok());
            *kept = stream.is_some().then_some(reader);
        }
        Ok(Launched { status: status?, streams: streams.map(Option::unwrap_or_default) })
    }

    fn wait(
        &mut self,
        readers: &[Reader; 2],
        streams: &mut [Option<Printed>; 2],
        patience: Duration,
        clock: &Clock,
    ) -> Reply<ExitStatus> {
        let mut pause = Duration::from_micros(200);
        let status = clock.wait(patience, |wait| {
            // The pipes end a moment before the process does, which saves polling for long.
            for (reader, stream) in readers.iter().zip(&mut *streams) {
                *stream = stream.take().or_else(|| reader.printed.recv_timeout(wait).ok());
            }
            let status = self.group.status();
            if status.is_none() && streams.iter().all(Option::is_some) {
                thread::sleep(pause);
                pause = wait.min(2 * pause);
            }
            status
        });
        Ok(status?.ok_or(Trouble::Hang(patience)))
    }
}

impl Reader {
    /// A new pipe, which `idle` or else a new reader has begun to read.
    fn pipe(idle: Option<Self>, aliases: &Aliases) -> io::Result<(Self, PipeWriter)> {
        let reader = idle.map_or_else(Self::start, Ok)?;
        let (pipe, writer) = io::pipe()?;
        reader.pipes.send((pipe, Arc::clone(aliases))).map_err(io::Error::other)?;
        Ok((reader, writer))
    }

    fn start() -> io::Result<Self> {
        let (pipes, to_read) = mpsc::channel::<(PipeReader, Aliases)>();
        let (done, printed) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            to_read.iter().all(|(pipe, aliases)| done.send(read(pipe, &aliases)).is_ok())
        })?;
        Ok(Self { pipes, printed })
    }
}

fn read(pipe: PipeReader, aliases: &Aliases) -> Printed {
    let mut printed = Printed::default();
    let mut pipe = BufReader::new(pipe);
    let mut bytes = Vec::new();
    while pipe.by_ref().take(LINE_BYTES).read_until(b'\n', &mut bytes).is_ok_and(|read| read > 0) {
        if !bytes.ends_with(b"\n") {
            let _ = pipe.skip_until(b'\n');
        }
        let line = String::from_utf8_lossy(&bytes).into_owned();
        let line = aliases.iter().fold(line, |line, (text, alias)| line.replace(text, alias));
        if printed.traceback.is_none() && is_traceback(line.trim()) {
            printed.traceback = Some(line.trim().into());
        }
        printed.excerpt.push(&line);
        bytes.clear();
    }
    printed
}

/// Whether `line` is part of how Python, Node, Rust, Go, Java, .NET, Ruby or PHP reports a crash.
fn is_traceback(line: &str) -> bool {
    const STARTS: [&str; 8] = [
        "Traceback (most recent call last)",
        "Node.js v",
        "panic: ",
        "fatal error: ",
        "Exception in thread ",
        "Unhandled exception",
        "PHP Fatal error",
        "stack traceback:",
    ];
    let place = line.trim_end_matches(')').rsplit_once(':');
    let ends_in_a_place = place
        .is_some_and(|(file, number)| file.contains(['.', '/']) && number.parse::<u32>().is_ok());
    STARTS.iter().any(|start| line.starts_with(start))
        || line.contains("panicked at ")
        || (line.starts_with("File \"") && line.contains("\", line "))
        || (line.starts_with("at ") && ends_in_a_place)
        || [":in `", ":in '"].iter().any(|frame| line.contains(frame))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(120);

    fn run(launcher: &mut Launcher, script: &str, patience: Duration) -> Launched {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        let aliases = Aliases::from([("/tmp/x1".into(), "%A")]);
        launcher.run(command, &aliases, patience, &Clock::default()).unwrap()
    }

    #[test]
    fn a_launcher_goes_on_after_a_hang_and_a_background_process() {
        let launcher = &mut Launcher::default();
        let short = Duration::from_millis(50);
        assert_eq!(run(launcher, "sleep 600", short).status, Err(Trouble::Hang(short)));
        assert_eq!(run(launcher, "sleep 600 & exit 3", LONG).status.unwrap().code(), Some(3));
        let streams = run(launcher, "echo a; echo in /tmp/x1 >&2", LONG).streams;
        assert_eq!(streams.map(|it| it.excerpt.lines()), [["a"], ["in %A"]]);
    }

    #[test]
    fn a_traceback_is_seen_in_the_middle_of_a_long_log() {
        let script = "{ echo error: x; seq 50; echo '    at f (/a.js:3:9)'; seq 50; } >&2";
        let [stdout, stderr] = run(&mut Launcher::default(), script, LONG).streams;
        assert_eq!((stdout.traceback, stderr.traceback), (None, Some("at f (/a.js:3:9)".into())));
        for line in ["conflict at line 3", "at key a:3", "error: could not merge"] {
            assert!(!is_traceback(line), "{line}");
        }
    }
}
