//! Writing files so that a reader never sees half of one.

use std::fs;
use std::hash::Hasher;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// `text` in a hidden file in `folder`, safely on disk.
fn staged(folder: &Path, text: &str) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The umask still applies; without this only the owner could read the file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".revcheck-").tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Saves `text` in `folder` as `stem-HASH.rev`, and never in place of a different file.
fn save_new(folder: &Path, stem: &str, text: &str) -> io::Result<PathBuf> {
    fs::create_dir_all(folder)?;
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(text.as_bytes());
    let stem = stem.replace(|c: char| !c.is_alphanumeric(), "-");
    // A name that began with a dash would pass for a flag.
    let stem = format!("{}-{:08x}", stem.trim_start_matches('-'), hasher.finish() as u32);
    let (mut file, mut path) = (staged(folder, text)?, folder.join(format!("{stem}.rev")));
    for copy in 2.. {
        match file.persist_noclobber(&path) {
            Ok(_) => break,
            Err(e) if e.error.kind() != ErrorKind::AlreadyExists => return Err(e.error),
            Err(_) if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) => break,
            Err(e) => (file, path) = (e.file, folder.join(format!("{stem}-{copy}.rev"))),
        }
    }
    Ok(path)
}

/// Where a failure file went.
#[derive(Clone, Debug, Default)]
pub struct Saved {
    pub path: Option<PathBuf>,
    /// Why it is not in the folder that was asked for.
    pub problem: Option<String>,
}

/// Saves a failure file in `folder`, or failing that in the system's temporary folder. If `path`
/// comes back empty the caller must show the text, so that no counterexample is lost.
pub fn save_failure(folder: &Path, stem: &str, text: &str) -> Saved {
    match save_new(folder, stem, text) {
        Ok(path) => Saved { path: Some(path), problem: None },
        Err(e) => Saved {
            path: save_new(&std::env::temp_dir(), &format!("revcheck-{stem}"), text).ok(),
            problem: Some(format!("cannot save the failure in {}: {e}", folder.display())),
        },
    }
}

/// Writes a report or a picture to the path that the user named, all or nothing.
pub fn write(path: &Path, text: &str) -> Result<(), crate::Error> {
    if path == Path::new("-") {
        return Err(crate::Error::usage("`-` cannot take this output; name a file"));
    }
    // Through a link, and straight into a device or a pipe, which a rename would replace.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    if target.is_file() && target.extension().is_some_and(|e| e.eq_ignore_ascii_case("rev")) {
        return Err(crate::Error::file(path, "this is a program, and is not replaced"));
    }
    let attempt = || {
        if target.exists() && !target.is_file() {
            return fs::write(path, text);
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        staged(folder, text)?.persist(&target).map(drop).map_err(|e| e.error)
    };
    attempt().map_err(|e| crate::Error::file(path, format!("cannot write it: {e}")))
}
