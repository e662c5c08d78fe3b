//! Git merge drivers, written in `sh` around Git's own line merge.

mod calls;
mod git;
mod histories;
mod input;
mod samples;
mod triples;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use revcheck_laws::Laws;
use revcheck_laws::cli::triples_at;
use serde_json::Value as Json;

const GIT: &str = "git merge-file %A %O %B";
const OURS: &str = "git merge-file --ours %A %O %B";

/// A folder that is removed on drop.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// The path of `name`, quoted for a shell.
    fn word(&self, name: &str) -> String {
        format!("'{}'", self.path(name).display())
    }
}

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

/// A short run of `driver`, which a busy machine cannot make hang.
fn laws(driver: &str) -> Laws {
    Laws::driver(driver).seed(1).cases(40).jobs(1).timeout(Duration::from_secs(60))
}

fn json(laws: Laws) -> Json {
    serde_json::from_str(&laws.run().unwrap().to_json()).unwrap()
}

fn error(laws: Laws) -> String {
    laws.run().unwrap_err().to_string()
}

fn replay(laws: Laws, folder: &Path) -> Json {
    let report = laws.replay(Vec::new(), triples_at(folder).unwrap()).unwrap();
    serde_json::from_str(&report.to_json()).unwrap()
}

/// The law and the kind of each violation, as in `intent lost`.
fn faults(report: &Json) -> Vec<String> {
    let words = |it: &Json| [&it["oracle"], &it["kind"]].map(|it| it.as_str().unwrap()).join(" ");
    report["violations"].as_array().unwrap().iter().map(words).collect()
}
