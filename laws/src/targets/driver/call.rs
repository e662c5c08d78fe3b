//! One call of a driver, made and read as Git does it: see gitattributes(5).

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

use revcheck_harness::Error;
use revcheck_harness::subject::{Clock, Launched, Log, Stop, Trouble, describe, printable};

use super::shell::{Shell, quote};
use crate::targets::process::Problem;

/// The largest sample or result that is read, in megabytes.
pub(crate) const LARGEST_MB: u64 = 4;

/// What a driver is asked to merge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    /// What `%P` ends in.
    pub(crate) name: String,
    /// The base, mine and theirs.
    pub(crate) files: [Vec<u8>; 3],
}

#[derive(Clone, Debug)]
pub(crate) enum Ending {
    Clean(Vec<u8>),
    /// With what it left in the file, unless an adapter did not say.
    Conflict(Option<Vec<u8>>),
    Failed(Problem),
}

/// What came of a request.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) ending: Ending,
    pub(crate) log: Log,
    /// How the command ended, if it seems never to have got as far as the files.
    pub(crate) misuse: Option<ExitStatus>,
}

impl Call {
    pub(crate) fn new(ending: Ending, log: Log) -> Self {
        Self { ending, log, misuse: None }
    }

    pub(crate) fn result(&self) -> Option<&[u8]> {
        match &self.ending {
            Ending::Clean(result) | Ending::Conflict(Some(result)) => Some(result),
            Ending::Conflict(None) | Ending::Failed(_) => None,
        }
    }
}

/// Something that merges files: a driver, or an adapter that declares the data `file`.
pub(crate) trait Merger: Send {
    fn merge(&mut self, request: &Request, patience: Duration) -> Result<Call, Stop>;
}

/// The command line of a driver, with Git's placeholders in it, and a place to run it.
pub(crate) struct Caller {
    command: String,
    shell: Shell,
    calls: u64,
}

impl Caller {
    pub(crate) fn new(command: &str, clock: &Clock) -> Result<Self, Stop> {
        if command.trim().is_empty() {
            return Err(Stop::Lost(Error::usage("the driver `` is empty")));
        }
        Ok(Self { command: command.into(), shell: Shell::new(clock)?, calls: 0 })
    }
}

impl Merger for Caller {
    fn merge(&mut self, request: &Request, patience: Duration) -> Result<Call, Stop> {
        // As in Git, the files have new names each time, and no extension.
        self.calls += 1;
        let names = ['O', 'A', 'B'].map(|role| format!(".merge_file_{role}{:05}", self.calls));
        for (name, bytes) in names.iter().zip(&request.files) {
            self.shell.write(name, bytes)?;
        }
        // During a merge, the file in the working tree still holds mine.
        let worked_on = format!("tree/{}", request.name);
        if self.command.contains("%P") {
            self.shell.write(&worked_on, &request.files[1])?;
        }
        let [base, mine, theirs] = &names;
        let files = [(&**base, "%O"), (mine, "%A"), (theirs, "%B"), (&worked_on, "%P")];
        let line = expand(&self.command, files.map(|(name, _)| self.shell.path(name)));
        let Launched { status, streams: [stdout, stderr] } =
            self.shell.run(&line, &files, patience)?;
        let mut result = read(&self.shell.file(mine));
        // Conflict markers are often labelled with the paths, which differ from call to call.
        if let Ok(Some(bytes)) = &mut result
            && let Ok(text) = str::from_utf8(bytes)
            && text.contains(".merge_file_")
        {
            let relabel = |text: String, (name, alias): &(&str, &str)| {
                text.replace(&self.shell.path(name), alias)
            };
            *bytes = files.iter().fold(text.into(), relabel).into();
        }
        names.iter().for_each(|name| self.shell.remove(name));

        // A driver may quote its input, which may itself hold a traceback.
        let is_quoted = |line: &String| {
            request.files.iter().any(|it| String::from_utf8_lossy(it).contains(line))
        };
        let threw = stderr.traceback.is_some_and(|line| !is_quoted(&line));
        let log = Log { noise: stdout.excerpt, stderr: stderr.excerpt };
        let is_untouched = result.as_ref().is_ok_and(|it| it.as_ref() == Some(&request.files[1]));
        let misuse =
            status.clone().ok().filter(|&it| is_untouched && is_misuse(&self.command, it, &log));
        let ending = status.map_err(Problem::Trouble).and_then(|it| ending(it, threw, result));
        Ok(Call { ending: ending.unwrap_or_else(Ending::Failed), log, misuse })
    }
}

/// Exit status 0 is a clean merge, and 1 to 128 a conflict. Git also takes the shell's "not found"
/// for a conflict, and the 1 with which Python and Node exit when they throw, but those are crashes.
fn ending(
    status: ExitStatus,
    threw: bool,
    result: Result<Option<Vec<u8>>, String>,
) -> Result<Ending, Problem> {
    let crash = |how| Problem::Trouble(Trouble::Crash(format!("{}{how}", describe(status))));
    match status.code() {
        Some(0) => {
            let deleted = || "was deleted, although the driver exited with 0".into();
            result.and_then(|it| it.ok_or_else(deleted)).map(Ending::Clean).map_err(unusable)
        }
        Some(126 | 127) => Err(crash(", as a shell does if it cannot run a command")),
        Some(1..=128) if threw => Err(crash(", after a traceback or a panic")),
        Some(1..=128) => Ok(Ending::Conflict(Some(result.map_err(unusable)?.unwrap_or_default()))),
        _ => Err(crash("")),
    }
}

pub(crate) fn unusable(why: String) -> Problem {
    Problem::Error(format!("the result in %A {why}"))
}

/// Whether the shell could not start the command, an interpreter could not find its script, or a
/// program turned down its arguments.
fn is_misuse(command: &str, status: ExitStatus, log: &Log) -> bool {
    const MISSING: [&str; 5] =
        ["no such file", "cannot find", "can't open", "cannot open", "not found"];
    const WRONG: [&str; 8] = [
        "unknown",
        "unrecognized",
        "unrecognised",
        "unexpected",
        "invalid",
        "illegal",
        "no such",
        "bad",
    ];
    const PARTS: [&str; 6] = ["option", "flag", "argument", "switch", "command", "subcommand"];
    let lines = [log.noise.lines(), log.stderr.lines()].concat();
    let lines: Vec<String> = lines.iter().map(|line| line.trim().to_lowercase()).collect();
    let is_missing_script = |word: &String| {
        let is_path = word.contains(['.', '/']) && !word.contains('%') && !word.starts_with('-');
        let name = word.trim_start_matches("./").to_lowercase();
        let says_so =
            |line: &String| line.contains(&name) && MISSING.iter().any(|it| line.contains(it));
        is_path && !Path::new(word).exists() && lines.iter().any(says_so)
    };
    let refuses = |line: &String| {
        WRONG.iter().any(|wrong| PARTS.iter().any(|part| line.contains(&format!("{wrong} {part}"))))
            || line.contains("is not a git command")
            || (line.contains("sh: ") && line.contains("syntax error"))
    };
    let words = shlex::split(command).unwrap_or_default();
    matches!(status.code(), Some(126 | 127))
        || lines.iter().any(|line| line.starts_with("usage:") || line.starts_with("usage of"))
        || (!status.success() && (lines.iter().any(refuses) || words.iter().any(is_missing_script)))
}

/// The error for a first call that shows that the command is wrong.
pub(crate) fn refusal(command: &str, status: ExitStatus, log: &Log) -> Error {
    let lines = [log.noise.lines(), log.stderr.lines()].concat();
    let output: String = lines.iter().map(|line| format!("\n  {line}")).collect();
    let name = printable(command);
    Error::usage(format!("the driver `{name}` cannot be run: it {}{output}", describe(status)))
}

/// `command` with Git's placeholders filled in. Like Git, it quotes the path and the labels.
fn expand(command: &str, [base, mine, theirs, path]: [String; 4]) -> String {
    let mut line = String::new();
    let mut chars = command.chars().peekable();
    while let Some(c) = chars.next() {
        match chars.next_if(|next| c == '%' && "OABLPSXY%".contains(*next)) {
            Some('O') => line += &base,
            Some('A') => line += &mine,
            Some('B') => line += &theirs,
            Some('L') => line += "7",
            Some('P') => line += &quote(&path),
            Some('S') => line += "'base'",
            Some('X') => line += "'mine'",
            Some('Y') => line += "'theirs'",
            _ => line.push(c),
        }
    }
    line
}

/// The result, or `None` if it was deleted, or the end of a sentence that says what is wrong.
fn read(path: &Path) -> Result<Option<Vec<u8>>, String> {
    // Opening a named pipe would block, so the kind of file is checked first.
    let length = match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => metadata.len(),
        Ok(_) => return Err("is no longer a file".into()),
        Err(_) => return Ok(None),
    };
    if length > LARGEST_MB << 20 {
        return Err(format!("is larger than {LARGEST_MB} MB"));
    }
    let mut bytes = vec![0; length as usize];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut bytes));
    read.map(|()| Some(bytes)).map_err(|e| format!("cannot be read: {e}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_filled_in_once_and_other_percent_signs_stay() {
        let files = ["o", "a%B", "b", "it's %A"].map(String::from);
        assert_eq!(
            expand("m %O \"%A\" %B -l%L %P %S %X %Y %%A %s 5%", files),
            r#"m o "a%B" b -l7 'it'\''s %A' 'base' 'mine' 'theirs' %A %s 5%"#
        );
    }
}
