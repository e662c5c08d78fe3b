//! Triples as folders of files, in the way that maintainers keep their cases.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use revcheck_harness::Error;
use revcheck_harness::files::Saved;
use serde_json::{Value as Json, json};

use super::commands;
use super::judge::{Judge, LAWS};
use super::kind::{Kind, Validator};
use super::rows::{Row, VERSIONS};
use super::sample::{self, file_name};
use super::triple::Triple;
use crate::laws::Law;
use crate::targets::driver::Call;

/// The names of the three versions, in lower case and without their extension.
const NAMES: [&[&str]; 3] =
    [&["base"], &["mine", "ours", "left", "local"], &["theirs", "right", "remote"]];
/// The file that holds what the three versions do not show.
const RECORD: &str = "revcheck.json";

/// Saves a triple whose `call` broke `law`, in a new folder in `out`, or failing that in the
/// system's temporary folder. A `driver` gets a script that shows the failure with Git alone.
pub(crate) fn save(
    out: &Path,
    triple: &Triple,
    law: Law,
    call: &Call,
    judge: &Judge,
    driver: Option<&str>,
) -> Saved {
    let name = |stem| triple.kind.saved_name(stem);
    let mut files = Vec::from_iter(VERSIONS.map(name).into_iter().zip(triple.request().files));
    files.extend(call.result().map(|result| (name("result"), result.into())));
    let record = json!({
        "format": 1,
        "oracle": law.name(),
        "laws": judge.laws.iter().map(|law| law.name()).collect::<Vec<_>>(),
        "picks-a-side": judge.picks_a_side,
        "path": triple.kind.name,
        "lines": triple.is_known.then(|| triple.rows.iter().map(pattern).collect::<Vec<_>>().join(" ")),
    });
    files.push((RECORD.into(), format!("{record:#}\n").into()));
    files
        .extend(driver.map(|driver| {
            (commands::SCRIPT.into(), commands::script(driver, &triple.kind).into())
        }));
    let stem = format!("{law}-{:08x}", rustc_hash::FxBuildHasher.hash_one(&files) as u32);
    match save_new(out, &stem, &files) {
        Ok(path) => Saved { path: Some(path), problem: None },
        Err(e) => Saved {
            path: save_new(&env::temp_dir(), &format!("revcheck-{stem}"), &files).ok(),
            problem: Some(format!("cannot save the failure in {}: {e}", out.display())),
        },
    }
}

/// Makes a folder of `files` all at once, and never in place of a different one.
fn save_new(out: &Path, stem: &str, files: &[(String, Vec<u8>)]) -> io::Result<PathBuf> {
    fs::create_dir_all(out)?;
    let hidden = tempfile::TempDir::with_prefix_in(".revcheck-", out)?;
    // Unlike the temporary folder, one inside it has the usual permissions.
    let staged = hidden.path().join(stem);
    fs::create_dir(&staged)?;
    files.iter().try_for_each(|(name, bytes)| fs::write(staged.join(name), bytes))?;
    for copy in 1.. {
        let path = out.join(if copy == 1 { stem.into() } else { format!("{stem}-{copy}") });
        if files
            .iter()
            .all(|(name, bytes)| sample::read(&path.join(name)).is_ok_and(|old| old == *bytes))
        {
            return Ok(path);
        } else if path.symlink_metadata().is_err() {
            return fs::rename(&staged, &path).map(|()| path);
        }
    }
    Err(ErrorKind::AlreadyExists.into())
}

/// Which versions have the line: `bm-` if theirs lacks it, and `b-t*` if mine moved it.
fn pattern(row: &Row) -> String {
    let letters = row
        .cells
        .iter()
        .zip("bmt".chars())
        .map(|(it, letter)| if it.is_some() { letter } else { '-' });
    letters.chain(row.moved.then_some('*')).collect()
}

fn from_pattern(pattern: &str) -> Row {
    let versions: Vec<usize> = (0..3).filter(|&at| pattern.contains(["b", "m", "t"][at])).collect();
    Row { moved: pattern.ends_with('*'), ..Row::of("", &versions) }
}

/// The files of a triple that someone has stored. One of them may be missing.
pub struct Folder {
    /// The folder, or the base in it if it holds several triples.
    pub(crate) path: PathBuf,
    folder: PathBuf,
    extension: String,
    files: [Vec<PathBuf>; 3],
}

/// The triples at `path` or below it.
///
/// # Errors
/// If a folder cannot be read.
pub fn triples_at(path: &Path) -> Result<Vec<Folder>, Error> {
    let entries = if path.is_dir() { sample::entries(path)? } else { Vec::new() };
    let mut by_extension = BTreeMap::<String, [Vec<PathBuf>; 3]>::new();
    for file in entries.iter().filter(|entry| !entry.is_dir()) {
        let name = file_name(file);
        let (stem, extension) = name.split_at(name.find('.').unwrap_or(name.len()));
        if let Some(version) = NAMES.iter().position(|names| names.contains(&&*stem.to_lowercase()))
        {
            by_extension.entry(extension.into()).or_default()[version].push(file.clone());
        }
    }
    by_extension.retain(|extension, files| {
        extension != ".rev" && files.iter().filter(|it| !it.is_empty()).count() > 1
    });
    let is_alone = by_extension.len() == 1;
    let mut found = Vec::from_iter(by_extension.into_iter().map(|(extension, files)| {
        let first = files.iter().flatten().next().filter(|_| !is_alone);
        Folder {
            path: first.cloned().unwrap_or(path.into()),
            folder: path.into(),
            extension,
            files,
        }
    }));
    for inner in entries.iter().filter(|entry| sample::is_real_folder(entry)) {
        found.extend(triples_at(inner)?);
    }
    Ok(found)
}

impl Folder {
    /// Reads the triple. `name` is for `%P`, if the user gave one.
    pub(crate) fn open(
        &self,
        name: Option<&str>,
        validator: Validator<'_>,
    ) -> Result<Triple, Error> {
        let read = |version: usize| match &self.files[version][..] {
            [file] => sample::read(file),
            [] => Err(Error::file(
                &self.path,
                format!("it lacks `{}{}`", VERSIONS[version], self.extension),
            )),
            _ => Err(Error::file(
                &self.path,
                format!("more than one file could be {}", VERSIONS[version]),
            )),
        };
        let files = [read(0)?, read(1)?, read(2)?];
        let (record, recorded) = self.record()?;
        let usual = format!("file{}", self.extension);
        let name = name.or(record["path"].as_str()).unwrap_or(&usual);
        check_name(name).map_err(|why| Error::file(&self.folder.join(RECORD), why))?;
        let kind = Arc::new(Kind::new(name, &files, validator));
        let edits =
            record["lines"].as_str().map(|it| it.split_whitespace().map(from_pattern).collect());
        Ok(Triple {
            recorded,
            ..Triple::stored(&kind, files.map(|bytes| kind.decode(&bytes)), edits.as_ref())
        })
    }

    /// What revcheck recorded beside the files, if it saved them, and how it judged them.
    fn record(&self) -> Result<(Json, Option<Judge>), Error> {
        let path = self.folder.join(RECORD);
        if !path.exists() {
            return Ok((Json::Null, None));
        }
        let bytes = sample::read(&path)?;
        let record: Json =
            serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes))
                .map_err(|e| Error::file(&path, format!("it is not JSON: {e}")))?;
        if record["format"] != 1 {
            return Err(Error::file(&path, "its `format` is not 1; a later revcheck may read it"));
        }
        let law = |name: &Json| {
            name.as_str().unwrap_or_default().parse().map_err(|e| Error::file(&path, e))
        };
        let laws = record["laws"]
            .as_array()
            .filter(|all| !all.is_empty())
            .map_or(Ok(LAWS.into()), |all| all.iter().map(law).collect())?;
        let picks_a_side = record["picks-a-side"] == true;
        Ok((record, Some(Judge { laws, picks_a_side })))
    }
}

/// Refuses a name for `%P` that would lead out of the temporary folder.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    let is_inside =
        Path::new(name).components().all(|it| matches!(it, std::path::Component::Normal(_)));
    match is_inside && !name.is_empty() && !name.ends_with('/') {
        true => Ok(()),
        false => Err(format!(
            "{name:?} cannot be the name in %P; give one such as `ci.yml` or `docs/ci.yml`"
        )),
    }
}
