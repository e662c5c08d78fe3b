//! The user's sample files, and the excerpts in which a large one is tested.

use std::borrow::Cow;
use std::fs;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use revcheck_harness::{Choices, Error};
use rustc_hash::FxHashMap;

use super::blocks::{self, Block};
use super::draft::Form;
use super::kind::{Kind, Validator};
use super::rows::Row;
use super::words;
use crate::targets::driver::LARGEST_MB;

/// A sample of more lines is tested in excerpts.
const LONGEST: usize = 100;
/// An excerpt is cut around this many lines of the sample.
const WINDOW: usize = 40;
/// An excerpt that cannot be cut to this many lines would take too long to edit and to shrink.
const LONGEST_EXCERPT: usize = 1_000;
const MOST_EXCERPTS: usize = 32;
/// How many cuts are tried for one excerpt.
const MOST_CUTS: usize = 200;

pub(crate) struct Sample {
    pub(crate) kind: Arc<Kind>,
    pub(crate) form: Form,
    lines: Vec<String>,
    /// The lines that each excerpt keeps at least, and the excerpt once it has been needed.
    excerpts: Vec<(Range<usize>, OnceLock<Option<Excerpt>>)>,
}

/// Lines that make a well-formed file, with their blocks and paragraphs.
pub(crate) struct Excerpt {
    pub(crate) lines: Vec<String>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) paragraphs: Vec<Block>,
    /// The lines as they are before any edit.
    pub(crate) rows: Vec<Row>,
    pub(crate) lower_case: String,
    /// For each word, the first and the last line that has it.
    pub(crate) extents: FxHashMap<String, [usize; 2]>,
}

impl Excerpt {
    fn new(lines: Vec<String>) -> Self {
        let mut extents = FxHashMap::default();
        for (at, line) in lines.iter().enumerate() {
            for span in words::spans(line) {
                extents.entry(line[span].into()).or_insert([at; 2])[1] = at;
            }
        }
        Self {
            blocks: blocks::blocks(&lines),
            paragraphs: blocks::paragraphs(&lines),
            rows: lines.iter().map(|line| Row::of(line, &[0, 1, 2])).collect(),
            lower_case: lines.join("\n").to_lowercase(),
            extents,
            lines,
        }
    }
}

/// What `folder` holds, in order, without what is hidden.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(|all| all.map(|it| Ok(it?.path())).collect());
    let mut entries: Vec<PathBuf> =
        entries.map_err(|e| Error::file(folder, format!("cannot read it: {e}")))?;
    entries.retain(|path| !file_name(path).starts_with('.'));
    entries.sort();
    Ok(entries)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Whether `path` is a folder and no link to one, since links can lead in a circle.
pub(crate) fn is_real_folder(path: &Path) -> bool {
    path.is_dir() && !path.is_symlink()
}

/// `path`, or the files below it.
pub(crate) fn files_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    for entry in entries(path)?.iter().filter(|it| it.is_file() || is_real_folder(it)) {
        files.extend(files_at(entry)?);
    }
    Ok(files)
}

/// The bytes of a text file that is not too large.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |error| Error::file(path, format!("cannot read it: {error}"));
    // Opening a named pipe would block, so the kind of file is checked first.
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(Error::file(path, "it is not a regular file"));
    }
    let mut bytes = Vec::new();
    let file = fs::File::open(path).map_err(unreadable)?;
    file.take((LARGEST_MB << 20) + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    let problem = if bytes.len() as u64 > LARGEST_MB << 20 {
        format!("it is too large: the limit is {LARGEST_MB} MB")
    } else if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        "it is UTF-16, which is binary to Git; save it as UTF-8".into()
    } else if bytes.contains(&0) || is_mostly_unreadable(&bytes) {
        "it is binary, and only text can be tested".into()
    } else {
        return Ok(bytes);
    };
    Err(Error::file(path, problem))
}

fn is_mostly_unreadable(bytes: &[u8]) -> bool {
    let controls =
        bytes.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    str::from_utf8(bytes).is_err() && 50 * controls.count() > bytes.len()
}

impl Sample {
    /// Reads the sample at `path`, which is to be merged under `name`. The `seed` chooses the
    /// excerpts of a very large one.
    pub(crate) fn open(
        path: &Path,
        name: &str,
        validator: Validator<'_>,
        seed: u64,
    ) -> Result<Self, Error> {
        let bytes = [read(path)?];
        let kind = Arc::new(Kind::new(name, &bytes, validator));
        let text = kind.decode(&bytes[0]);
        if text.trim_start_matches('\u{feff}').trim().is_empty() {
            return Err(Error::file(path, "the sample is empty"));
        }
        kind.check(&text).map_err(|why| Error::file(path, format!("the sample {why}")))?;
        let (form, lines) = Form::split(&text);
        let window = if lines.len() <= LONGEST { LONGEST } else { WINDOW };
        let mut starts: Vec<usize> = (0..lines.len()).step_by(window).collect();
        Choices::seeded(seed, 0).shuffle(&mut starts);
        let excerpts = starts.into_iter().take(MOST_EXCERPTS);
        let excerpts = excerpts.map(|start| (start..start + window, OnceLock::new())).collect();
        let sample = Self { kind, form, lines, excerpts };
        if sample.excerpt(0).is_none() {
            let why = format!(
                "the sample cannot be cut to {LONGEST_EXCERPT} lines and stay well formed; give a shorter one"
            );
            return Err(Error::file(path, why));
        }
        Ok(sample)
    }

    /// Whether it is tested only in excerpts.
    pub(crate) fn is_cut(&self) -> bool {
        self.lines.len() > LONGEST
    }

    pub(crate) fn any_excerpt(&self, choices: &mut Choices) -> Option<&Excerpt> {
        self.excerpt(choices.below(self.excerpts.len()))
    }

    fn excerpt(&self, index: usize) -> Option<&Excerpt> {
        let (window, excerpt) = &self.excerpts[index];
        let excerpt = excerpt.get_or_init(|| {
            Some(self.cut_around(window)).filter(|it| it.len() <= LONGEST_EXCERPT).map(Excerpt::new)
        });
        excerpt.as_ref()
    }

    /// Cuts out the blocks that lie outside `window`, as far as the file stays well formed. Blocks
    /// that cannot all go are tried in halves, and a single one by its parts.
    fn cut_around(&self, window: &Range<usize>) -> Vec<String> {
        let mut outside = blocks::blocks(&self.lines);
        outside.retain(|block| block.lines.end <= window.start || block.lines.start >= window.end);
        let mut kept = vec![true; self.lines.len()];
        let mut best = self.lines.clone();
        let mut tries = vec![outermost(&outside, &(0..self.lines.len()))];
        for _ in 0..MOST_CUTS {
            let Some(mut cuts) = tries.pop() else { break };
            let mut fewer = kept.clone();
            cuts.iter().for_each(|cut| fewer[cut.clone()].fill(false));
            let lines = self.lines.iter().zip(&fewer).filter(|(_, kept)| **kept);
            let mut lines: Vec<_> = lines.map(|(line, _)| Cow::from(line)).collect();
            lines.dedup_by(|a, b| blocks::is_blank(a) && blocks::is_blank(b) && !cuts.is_empty());
            if self.form.finish(&mut lines, 0, &self.kind).is_some() {
                kept = fewer;
                best = lines.into_iter().map(String::from).collect();
            } else if let [cut] = &cuts[..] {
                tries.push(outermost(&outside, &(cut.start + 1..cut.end)));
            } else {
                let later = cuts.split_off(cuts.len() / 2);
                tries.extend([cuts, later]);
            }
            tries.retain(|cuts| !cuts.is_empty());
        }
        best
    }
}

/// The lines of those `blocks` that lie `within` a range, and in no other such block.
fn outermost(blocks: &[Block], within: &Range<usize>) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for block in blocks.iter().filter(|block| within.contains(&block.lines.start)) {
        if ranges.last().is_none_or(|last| last.end <= block.lines.start) {
            ranges.push(block.lines.clone());
        }
    }
    ranges
}
