//! A Git merge driver, called as Git calls it: see gitattributes(5).

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::time::Duration;

use crate::history::{Data, History, Value};
use crate::laws::{Answer, Judge, Merging};
use tempfile::TempDir;

use super::greeting::{Greeting, Kind};
use super::process::{Outcome, Problem, Process, Started, Tally, Target};
use super::protocol;
use revcheck_harness::Error;
use revcheck_harness::subject::{
    Clock, Excerpt, Launcher, Log, Stop, Trouble, describe, printable,
};

/// The kinds of data that have a form as a file.
const DATA: [Data; 5] = [Data::Map, Data::List, Data::Text, Data::Counter, Data::Json];
/// The largest result that is read, in megabytes.
const LARGEST_MB: u64 = 4;

/// The command line of a driver, with Git's placeholders in it.
pub(crate) struct Driver {
    pub(crate) command: String,
    /// The data on which it is first run, to see that it can be run at all.
    pub(crate) first: Data,
}

impl Target for Driver {
    fn start(&self, timeout: Duration, clock: &Clock) -> Result<Started, Stop> {
        let name = format!("`{}`", self.command);
        let refuse =
            |why| Stop::Lost(Error::usage(format!("the driver {} {why}", printable(&name))));
        if self.command.trim().is_empty() {
            return Err(refuse("is empty".into()));
        }
        let (folder, path) =
            folder().map_err(|e| refuse(format!("has no folder to work in: {e}")))?;
        let mut running = Running {
            command: self.command.clone(),
            launcher: Launcher::default(),
            clock: clock.clone(),
            path,
            _folder: folder,
        };
        // Git takes the shell's "command not found" for a conflict, and so would the laws.
        let empty = self.first.empty();
        if let Ok(status) = running.call(self.first, [&empty; 3], timeout)? {
            let output = running.launcher.output().lines();
            if cannot_be_run(&self.command, status, &output) {
                let output: String = output.iter().map(|line| format!("\n  {line}")).collect();
                return Err(refuse(format!("cannot be run: it {}{output}", describe(status))));
            }
        }
        let greeting = Greeting::new(&name, Kind::Merge, &DATA, &[], Vec::new()).map_err(refuse)?;
        Ok((Box::new(running), greeting))
    }
}

/// Whether the shell could not start the command, or an interpreter could not find its script.
fn cannot_be_run(command: &str, status: ExitStatus, output: &[String]) -> bool {
    let is_missing_script = |word: &String| {
        let is_path = word.contains(['.', '/']) && !word.contains('%') && !word.starts_with('-');
        let says_so = |line: &String| {
            let lower = line.to_lowercase();
            let phrases = ["no such file", "cannot find", "can't open", "cannot open", "not found"];
            line.contains(word.trim_start_matches("./"))
                && phrases.iter().any(|it| lower.contains(it))
        };
        is_path && !Path::new(word).exists() && output.iter().any(says_so)
    };
    let is_misspelt = |line: &String| line.starts_with("sh: ") && line.contains("yntax error");
    match status.code() {
        Some(126 | 127) => true,
        Some(1..) => {
            shlex::split(command).unwrap_or_default().iter().any(is_missing_script)
                || output.iter().any(is_misspelt)
        }
        _ => false,
    }
}

/// A new folder, and a path to it that needs no quoting.
///
/// Git puts the names of the files into the command unquoted, so drivers are written both as `%A`
/// and as `"%A"`. If the temporary folder has an awkward name, the current one is used, as Git does.
fn folder() -> io::Result<(TempDir, PathBuf)> {
    let is_plain = |path: &Path| {
        let is_safe = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
        path.to_str().is_some_and(|text| text.chars().all(is_safe))
    };
    if let Ok(folder) = TempDir::with_prefix("revcheck-driver-")
        && is_plain(folder.path())
    {
        let path = folder.path().into();
        return Ok((folder, path));
    }
    let folder = TempDir::with_prefix_in(".revcheck-driver-", ".")?;
    let path = folder.path().file_name().unwrap_or_default().into();
    Ok((folder, path))
}

struct Running {
    command: String,
    /// It comes before the folder, so that the driver is dead before its files are removed.
    launcher: Launcher,
    clock: Clock,
    path: PathBuf,
    _folder: TempDir,
}

impl Process for Running {
    fn check(
        &mut self,
        judge: &Judge,
        history: &Arc<History>,
        patience: Duration,
        tally: &mut Tally,
    ) -> Result<Outcome, Stop> {
        let (data, mut stop, mut problem) = (history.data(), None, None);
        let mut output = Excerpt::default();
        let merge = |base: &Value, mine: &Value, theirs: &Value| {
            let called = self.call(data, [base, mine, theirs], patience);
            output = self.launcher.output();
            match called.map(|status| self.result(data, status.map_err(Problem::Trouble)?)) {
                Ok(Ok(answer)) => answer,
                Ok(Err(why)) => Answer::Error(problem.insert(why).describe()),
                Err(why) => {
                    stop = Some(why);
                    Answer::Abort
                }
            }
        };
        let run = judge.run(history, &mut Merging::new(merge), tally.of_mut(data));
        let log = || Log { stderr: output, ..Log::default() };
        stop.map_or_else(|| Ok(Outcome::new(run, problem, log)), Err)
    }
}

impl Running {
    /// The files for `%O`, `%A` and `%B`.
    fn files(&self) -> [PathBuf; 3] {
        ["base", "mine", "theirs"].map(|name| self.path.join(name))
    }

    /// Writes the base, mine and theirs to their files, and runs the command.
    fn call(
        &mut self,
        data: Data,
        values: [&Value; 3],
        patience: Duration,
    ) -> Result<Result<ExitStatus, Trouble>, Stop> {
        for (file, value) in self.files().iter().zip(values) {
            // The last call may have left anything here: a folder, a link, or nothing at all.
            let _ = fs::remove_file(file).or_else(|_| fs::remove_dir_all(file));
            let write = || fs::write(file, to_file(data, value));
            let written =
                write().or_else(|_| fs::create_dir_all(&self.path).and_then(|()| write()));
            written.map_err(|e| Stop::Lost(Error::file(file, format!("cannot write it: {e}"))))?;
        }
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(expand(&self.command, &self.files(), data));
        self.launcher.run(shell, patience, &self.clock)
    }

    /// Exit status 0 is a clean merge, 1 to 128 is a conflict, and anything else is a crash.
    fn result(&self, data: Data, status: ExitStatus) -> Result<Answer, Problem> {
        match status.code() {
            Some(0) => {
                let value = read(&self.files()[1]).and_then(|text| from_file(data, &text));
                let unusable = |why| Problem::Error(format!("the result in %A {why}"));
                value.map(Answer::Value).map_err(unusable)
            }
            Some(1..=128) => Ok(Answer::Conflict),
            _ => Err(Problem::Trouble(Trouble::Crash(describe(status)))),
        }
    }
}

/// `command` with Git's placeholders filled in. Like Git, it quotes the path and the labels.
fn expand(command: &str, [base, mine, theirs]: &[PathBuf; 3], data: Data) -> String {
    let (mut line, mut chars) = (String::new(), command.chars().peekable());
    while let Some(c) = chars.next() {
        let Some(letter) = chars.next_if(|next| c == '%' && "OABLPSXY%".contains(*next)) else {
            line.push(c);
            continue;
        };
        line += &match letter {
            'O' => base.to_string_lossy(),
            'A' => mine.to_string_lossy(),
            'B' => theirs.to_string_lossy(),
            'L' => "7".into(),
            'P' if matches!(data, Data::Map | Data::Json) => "'data.json'".into(),
            'P' => "'data.txt'".into(),
            'S' => "'base'".into(),
            'X' => "'mine'".into(),
            'Y' => "'theirs'".into(),
            _ => "%".into(),
        };
    }
    line
}

fn to_file(data: Data, value: &Value) -> String {
    match (data, value) {
        (Data::List, Value::List(elements)) => {
            elements.iter().map(|line| format!("{}\n", line.as_str().unwrap_or_default())).collect()
        }
        (Data::Text, Value::Str(text)) => text.to_string(),
        _ => format!("{:#}\n", protocol::to_json(value)),
    }
}

/// The text of the result, or the end of a sentence that says what is wrong with it.
fn read(path: &Path) -> Result<String, String> {
    // Opening a named pipe would block, so the kind of file is checked first.
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => {}
        Ok(_) => return Err("is no longer a file, although the driver exited with 0".into()),
        Err(_) => return Err("was deleted, although the driver exited with 0".into()),
    }
    let (mut bytes, largest) = (Vec::new(), LARGEST_MB << 20);
    let read = File::open(path).and_then(|file| file.take(largest + 1).read_to_end(&mut bytes));
    if read.map_err(|e| format!("cannot be read: {e}"))? as u64 > largest {
        return Err(format!("is larger than {LARGEST_MB} MB"));
    }
    String::from_utf8(bytes).map_err(|_| "is not UTF-8".into())
}

fn from_file(data: Data, text: &str) -> Result<Value, String> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    match data {
        Data::List => Ok(text.lines().map(Value::from).collect::<Vec<_>>().into()),
        Data::Text => Ok(text.into()),
        _ => match serde_json::from_str(text) {
            Ok(json) => Ok(protocol::from_json(&json)),
            Err(error) => Err(format!("is not JSON: {error}, in {}", Value::from(text).brief())),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_filled_in_once_and_other_percent_signs_stay() {
        let files = ["o", "a%B", "b"].map(PathBuf::from);
        assert_eq!(
            expand("m %O \"%A\" %B -l%L %P %S %X %Y %%A %s 5%", &files, Data::Json),
            "m o \"a%B\" b -l7 'data.json' 'base' 'mine' 'theirs' %A %s 5%"
        );
    }

    #[test]
    fn a_result_is_read_however_its_lines_end() {
        let list = Value::from(vec!["a".into(), "b c".into()]);
        assert_eq!(to_file(Data::List, &list), "a\nb c\n");
        for text in ["a\nb c\n", "\u{feff}a\r\nb c\r\n", "a\nb c"] {
            assert_eq!(from_file(Data::List, text).as_ref(), Ok(&list));
        }
    }
}
