//! The one place where users' files are read.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Error, text};

/// A file's text, decoded, under the name that messages give it.
pub struct Input {
    pub name: String,
    pub text: String,
}

impl Input {
    /// Reads `path`, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Self::from_reader("<stdin>".into(), io::stdin().lock());
        }
        if path.is_dir() {
            return Err(Error::file(path, "this is a folder; name a file in it"));
        }
        let file =
            File::open(path).map_err(|e| Error::file(path, format!("cannot read it: {e}")))?;
        Self::from_reader(path.display().to_string(), file)
    }

    fn from_reader(name: String, reader: impl Read) -> Result<Self, Error> {
        // One byte past the limit is enough for `decode` to refuse, even if the input never ends.
        let (mut bytes, most) = (Vec::new(), text::MAX_BYTES as u64 + 1);
        let read = reader.take(most).read_to_end(&mut bytes);
        read.map_err(|e| Error::at(&name, format!("cannot read it: {e}")))?;
        let text = text::decode(&bytes).map_err(|e| Error::at(&name, e))?;
        Ok(Self { name, text })
    }
}
