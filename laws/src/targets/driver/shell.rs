//! Runs command lines as Git does, on files in a temporary folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;
use std::{env, fs, io};

use revcheck_harness::Error;
use revcheck_harness::subject::{Clock, Launched, Launcher, Stop};
use tempfile::TempDir;

const SHELL: &str = if cfg!(unix) { "/bin/sh" } else { "sh" };

/// What puts Git's own programs on the path, such as `git-merge-file`, if Git is installed. The shell
/// does that, since a changed environment would have to be copied for each call.
static PRELUDE: LazyLock<String> = LazyLock::new(|| {
    let output = Command::new("git").arg("--exec-path").stderr(Stdio::null()).output().ok();
    let programs =
        output.filter(|it| it.status.success()).and_then(|it| String::from_utf8(it.stdout).ok());
    programs.map(|it| format!("PATH={}:$PATH; ", quote(it.trim_end()))).unwrap_or_default()
});

pub(crate) struct Shell {
    /// It comes before the folder, so that the command is dead before its files are removed.
    launcher: Launcher,
    clock: Clock,
    /// The way to the folder from the current one. It needs no quotes.
    relative: String,
    folder: TempDir,
}

impl Shell {
    pub(crate) fn new(clock: &Clock) -> Result<Self, Stop> {
        let (folder, relative) = folder().map_err(|e| {
            Stop::Lost(Error::usage(format!("cannot make a temporary folder: {e}")))
        })?;
        Ok(Self { launcher: Launcher::default(), clock: clock.clone(), relative, folder })
    }

    /// The relative path of the file `name` in the folder.
    pub(crate) fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.relative)
    }

    /// The absolute path, which is quicker to follow.
    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Makes the file `name` anew, since a command may have left a link or a folder in its place.
    pub(crate) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Stop> {
        let file = self.file(name);
        let create = || io::Write::write_all(&mut fs::File::create_new(&file)?, bytes);
        let written = create().or_else(|_| {
            self.remove(name);
            fs::create_dir_all(file.parent().unwrap_or(&file)).and_then(|()| create())
        });
        written.map_err(|e| Stop::Lost(Error::file(&file, format!("cannot write it: {e}"))))
    }

    pub(crate) fn remove(&self, name: &str) {
        let _ = fs::remove_file(self.file(name)).or_else(|_| fs::remove_dir_all(self.file(name)));
    }

    /// Runs `line` in the current folder. In its output, each of the `files` has its placeholder for
    /// a name, so that a message is the same from call to call.
    pub(crate) fn run(
        &mut self,
        line: &str,
        files: &[(&str, &'static str)],
        patience: Duration,
    ) -> Result<Launched, Stop> {
        let mut aliases = Vec::new();
        for folder in [self.relative.as_str(), &self.folder.path().to_string_lossy()] {
            aliases.extend(files.iter().map(|&(name, alias)| (format!("{folder}/{name}"), alias)));
            aliases.push((folder.into(), "…"));
        }
        let hidden = files.iter().filter(|(name, _)| name.starts_with('.'));
        aliases.extend(hidden.map(|&(name, alias)| (name.into(), alias)));
        let mut command = Command::new(SHELL);
        command.arg("-c").arg([&PRELUDE, line].concat());
        self.launcher.run(command, &aliases.into(), patience, &self.clock)
    }
}

/// A new folder, and a relative path to it that needs no quotes.
///
/// Git puts the names of the files into the command unquoted, so drivers are written both as `%A`
/// and as `"%A"`. If there is no such path to the system's temporary folder, the new one goes in the
/// current folder, as Git's files do.
fn folder() -> io::Result<(TempDir, String)> {
    if let Ok(folder) = TempDir::with_prefix("revcheck-")
        && let Some(path) = plain_way_to(folder.path())
    {
        return Ok((folder, path));
    }
    let folder = TempDir::with_prefix_in(".revcheck-", env::current_dir()?)?;
    let name = folder.path().file_name().unwrap_or_default().to_string_lossy().into();
    Ok((folder, name))
}

fn plain_way_to(folder: &Path) -> Option<String> {
    let here = fs::canonicalize(".").ok()?;
    let there = fs::canonicalize(folder).ok()?;
    let (ups, down) = here
        .ancestors()
        .enumerate()
        .find_map(|(ups, it)| Some((ups, there.strip_prefix(it).ok()?)))?;
    let way = "../".repeat(ups) + down.to_str()?;
    let is_plain = way.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    (is_plain && !way.starts_with('-') && Path::new(&way).is_dir()).then_some(way)
}

/// `text` as one word of a shell's command.
pub(crate) fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
