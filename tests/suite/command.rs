//! Runs the `revcheck` command in a scratch folder.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A file or folder of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An empty working directory, removed afterwards.
pub struct Scratch(tempfile::TempDir);

/// What a command left.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with these arguments and all three streams piped, not yet started.
    pub fn command(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_revcheck"));
        command.args(arguments).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs `revcheck` with the words of `line`, split as a shell would.
    pub fn run(&self, line: &str) -> Output {
        self.feed(line, "")
    }

    /// Asserts that the flags in a shell's `line` exist and take their values, and runs nothing.
    #[track_caller]
    pub fn accepts(&self, line: &str) {
        let words = shlex::split(line).unwrap_or_else(|| panic!("{line}"));
        let ours =
            words.iter().take_while(|word| !["--", ">", "|", ":::", "&&"].contains(&&***word));
        let output = self.command(ours).arg("--help").output().unwrap();
        assert!(output.status.success(), "{line}: {}", Output::from(output).stderr);
    }

    /// Runs `revcheck` with `input` on standard input.
    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Output {
        let mut child = self.command(shlex::split(line).unwrap()).spawn().unwrap();
        // The command may refuse before it has read everything.
        drop(child.stdin.take().unwrap().write_all(input.as_ref()));
        child.wait_with_output().unwrap().into()
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        assert!(!stderr.contains("panicked"), "{stderr}");
        let status = output.status.code().unwrap_or_else(|| panic!("{}: {stderr}", output.status));
        Self { status, stdout, stderr }
    }
}

impl Output {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Standard output, which must be one JSON value.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Asserts a refusal whose message has `words` in it.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        let Self { stderr, .. } = self.exits(2);
        assert!(stderr.contains(words), "{words:?} is not in: {stderr}");
    }
}

/// `text` with each time such as `0.12 s` masked.
pub fn without_times(text: &str) -> String {
    let is_time = |word: &str| word.contains('.') && word.parse::<f64>().is_ok();
    let words: Vec<&str> = text.split(' ').collect();
    let unit_follows = |at: usize| {
        let unit = words.get(at + 1).and_then(|next| next.split(['\n', ')', ',']).next());
        matches!(unit, Some("s" | "ms"))
    };
    let masked = |at: usize| if is_time(words[at]) && unit_follows(at) { "…" } else { words[at] };
    (0..words.len()).map(masked).collect::<Vec<_>>().join(" ")
}
