//! The harness that tests libraries. Its adapters here are `revcheck adapter` and shell scripts.

#[cfg(unix)]
mod files;
#[cfg(unix)]
mod findings;
#[cfg(unix)]
mod hostile;
mod in_process;
#[cfg(unix)]
mod truthful;

use crate::command::Scratch;

const GREET: &str = r#"echo '{"protocol": 1, "name": "script"}'"#;

/// Answers with an error to any fork once it has been sent `max` in two programs.
const SPOILED_BY_MAX: &str = r#"
    *'"max"'*) seen=x$seen;;
    *'"fork"'*) case $seen in xx*) answer '"outcome":"error","message":"spoiled"'; continue;; esac;;"#;

/// A folder in which `sh a.sh` runs `script`, where `right` is a correct adapter.
fn with_script(script: &str) -> Scratch {
    let scratch = Scratch::new();
    let revcheck = shlex::try_quote(env!("CARGO_BIN_EXE_revcheck")).unwrap();
    let prelude = format!("ulimit -c 0\nright() {{ {revcheck} adapter \"$@\"; }}\n");
    scratch.write("a.sh", prelude + script + "\n");
    scratch
}

/// The same for a correct adapter with `flags`, each of whose requests first goes through the arms
/// of a shell `case`. An arm can `answer` by itself and `continue`.
fn with_faults(flags: &str, arms: &str) -> Scratch {
    with_script(&format!(
        r#"exec 3>&1
        answer() {{ id=${{line#*:}}; echo "{{\"id\":${{id%%,*}},$1}}" >&3; }}
        while IFS= read -r line; do
            case $line in {arms}
            esac
            printf '%s\n' "$line"
        done | right {flags}"#
    ))
}
