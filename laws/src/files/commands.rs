//! The commands that show a saved failure with plain `git merge`.

use std::path::{self, Path};

use revcheck_harness::text::is_unprintable;

use super::kind::Kind;
use crate::targets::driver::quote;

/// The name of the script in a failure's folder.
pub(crate) const SCRIPT: &str = "git-merge.sh";
/// The widest line that a report shows whole.
const WIDEST: usize = 156;

/// A script that merges the triple beside it with `driver`.
pub(crate) fn script(driver: &str, kind: &Kind) -> String {
    let commands = git_merge(driver, kind, r#"$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)"#);
    format!(
        "#!/bin/sh\n# Merges the three files beside this script with Git, in a new temporary repository.\n{commands}\n"
    )
}

/// The commands for the triple in `folder`, or the one that runs its script if a report could not
/// show them as they are.
pub(crate) fn to_paste(driver: &str, kind: &Kind, folder: &Path) -> String {
    let start = if folder.is_absolute() { "" } else { "\"$PWD\"/" };
    let from = format!("{start}{}", word(&folder.to_string_lossy()));
    let commands = git_merge(driver, kind, &from);
    let fits = commands.lines().all(|line| line.len() <= WIDEST && !line.contains(is_unprintable));
    if fits && commands.lines().count() == 5 { commands } else { format!("sh {from}/{SCRIPT}") }
}

/// Five lines that merge the files in the folder `from`, in a new temporary repository.
fn git_merge(driver: &str, kind: &Kind, from: &str) -> String {
    let start = if kind.name.starts_with('-') { "./" } else { "" };
    let name = format!("{start}{}", word(&kind.name));
    let mkdir =
        kind.name.rsplit_once('/').map(|(parent, _)| format!("mkdir -p ./{}; ", word(parent)));
    let mkdir = mkdir.unwrap_or_default();
    let extension = word(&kind.saved_name(""));
    let driver = quote(&anchored(driver));
    format!(
        r#"(set -e; from={from}; repo=$(mktemp -d); cd "$repo"; git init -q --template=; mkdir .git/info
git config user.name test; git config user.email test@test; echo '* merge=test -text' > .git/info/attributes
git config merge.test.driver {driver}
put() {{ {mkdir}cp "$from/$1"{extension} {name}; git add -f .; git commit -qm $1; }}
put base; git checkout -qb side; put theirs; git checkout -q -; put mine; git merge --no-edit side || true; cat {name})"#
    )
}

/// `text` as part of a word of a command, in quotes only if it needs them.
fn word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-,".contains(c));
    if is_plain { text.into() } else { quote(text) }
}

/// `driver` with the files that it names made absolute, so that it runs in another folder too.
fn anchored(driver: &str) -> String {
    let here = path::absolute(".").unwrap_or_default();
    let here = word(&here.to_string_lossy().replace('%', "%%"));
    let anchor = |piece: &str| {
        let name = piece.trim_end_matches([' ', ';']).trim_matches(['"', '\'']);
        let is_path =
            name.contains(['.', '/']) && Path::new(name).is_relative() && Path::new(name).is_file();
        if is_path { format!("{here}/{piece}") } else { piece.into() }
    };
    driver.split_inclusive([' ', ';']).map(anchor).collect()
}
