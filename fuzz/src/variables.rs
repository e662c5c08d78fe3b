//! The `REVCHECK_…` variables, which choose the semantics that is fuzzed.
//!
//! libFuzzer's crash file holds only bytes, and under another semantics those bytes may pass. So a
//! crash also saves the variables beside that file, and a rerun of the file takes them from there.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Once};
use std::{env, fs, panic};

type Variables = BTreeMap<String, String>;

static VARIABLES: LazyLock<Variables> = LazyLock::new(|| {
    let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
        Some((name.into_string().ok()?, value.to_string_lossy().into_owned()))
    };
    let all = env::vars_os().filter_map(text);
    let set: Variables = all.filter(|(name, _)| name.starts_with("REVCHECK_")).collect();
    if set.is_empty() { saved().unwrap_or_default() } else { set }
});

/// The files that libFuzzer was asked to run once each. When it is fuzzing there are none.
static RERUN: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    env::args_os().skip(1).map(PathBuf::from).filter(|path| path.is_file()).collect()
});

/// Whether this is a round of `cargo fuzz tmin`, which reruns one file and then tries smaller inputs.
static IS_MINIMIZING: LazyLock<bool> =
    LazyLock::new(|| flag("-minimize_crash_internal_step=").is_some());

/// The value of a variable: from the environment, or else from the crash that is being rerun.
pub fn get(name: &str) -> Option<&'static str> {
    VARIABLES.get(name).map(String::as_str)
}

/// Runs `test` on `input`. If it panics, the variables are saved where libFuzzer puts the input. If
/// it passes on a rerun, that is said, with the variables that it passed under.
pub fn remembered(input: &[u8], test: impl FnOnce()) {
    static INPUT: AtomicU64 = AtomicU64::new(0);
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            save(INPUT.load(Relaxed));
            previous(info);
        }));
    });
    INPUT.store(digest(input), Relaxed);
    test();
    if RERUN.is_empty() || *IS_MINIMIZING {
        return;
    }
    match VARIABLES.is_empty() {
        true => eprintln!(
            "This input passes with no REVCHECK_ variable set. If it was found with one, set that \
             again, or give its failure file to `revcheck replay`."
        ),
        false => eprintln!("This input passes with {}.", assignments(" ")),
    }
}

fn save(input: u64) {
    // A plain rerun saves no input.
    if VARIABLES.is_empty() || !(RERUN.is_empty() || *IS_MINIMIZING) {
        return;
    }
    let prefixed = || flag("-artifact_prefix=").unwrap_or_default() + "crash";
    let crash = PathBuf::from(flag("-exact_artifact_path=").unwrap_or_else(prefixed));
    let path = crash.with_file_name(file_name(input));
    if let Err(error) = fs::write(&path, assignments("\n") + "\n") {
        eprintln!("The REVCHECK_ variables could not be saved in {}: {error}", path.display());
    }
}

/// The value of one of libFuzzer's flags. Of several it uses the last.
fn flag(name: &str) -> Option<String> {
    env::args_os().rev().find_map(|arg| Some(arg.to_str()?.strip_prefix(name)?.into()))
}

/// The variables that the file being rerun was found with.
fn saved() -> Option<Variables> {
    let [file] = RERUN.as_slice() else { return None };
    let path = file.with_file_name(file_name(digest(&fs::read(file).ok()?)));
    let text = fs::read_to_string(&path).ok()?;
    eprintln!("Using the variables that this input was found with, from {}.", path.display());
    let pairs = text.lines().filter_map(|line| line.split_once('='));
    Some(pairs.map(|(name, value)| (name.into(), value.into())).collect())
}

fn assignments(separator: &str) -> String {
    let each: Vec<_> = VARIABLES.iter().map(|(name, value)| format!("{name}={value}")).collect();
    each.join(separator)
}

fn file_name(input: u64) -> String {
    format!("variables-{input:016x}")
}

/// FNV-1a, which unlike the standard library's hash is the same in every build.
fn digest(bytes: &[u8]) -> u64 {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}
