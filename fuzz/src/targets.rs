//! What each target does with its bytes. `cargo test` replays the seeds through this same file.

use revcheck::extensions::Extension;
use revcheck::semantics::syntax;
use revcheck::{Check, Semantics, Settings};

use super::variables;

/// The paper's calculus, as changed by `REVCHECK_EXTENSION`, `REVCHECK_MUTANT`,
/// `REVCHECK_FORK_FRESH` and the like.
fn switched() -> Check {
    let variable = |flag: &str| format!("REVCHECK_{}", flag.to_uppercase().replace('-', "_"));
    let mut settings = Settings::default();
    for (flag, _) in Settings::default().pairs() {
        if let Some(value) = variables::get(&variable(flag)) {
            settings.set(flag, value).unwrap_or_else(|e| panic!("{}: {e}", variable(flag)));
        }
    }
    let check = extension().into_iter().try_fold(Check::new(settings.into()), Check::extension);
    let check = check.unwrap_or_else(|e| panic!("REVCHECK_EXTENSION: {e}"));
    match variables::get("REVCHECK_MUTANT") {
        Some(name) => check.mutant(name).unwrap_or_else(|e| panic!("REVCHECK_MUTANT: {e}")),
        None => check,
    }
}

fn extension() -> Option<Extension> {
    let name = variables::get("REVCHECK_EXTENSION")?;
    Some(name.parse().unwrap_or_else(|e| panic!("REVCHECK_EXTENSION: {e}")))
}

/// The lemmas.
pub fn schedule() -> Check {
    switched().metatheory_only()
}

/// The stepper against the other implementations of the calculus.
pub fn differential() -> Check {
    let added = extension().into_iter().flat_map(|it| it.oracles(&Semantics::new()));
    let standard = ["substitution", "reference", "diagram-merge", "runtime"];
    switched().only(standard.into_iter().chain(added.map(|oracle| oracle.name())))
}

/// Any bytes give an error that can be shown, or a program that prints and parses back.
pub fn parse(bytes: &[u8]) {
    let Ok(text) = syntax::decode(bytes) else { return };
    let semantics = Semantics::new();
    match syntax::parse(&text, &semantics) {
        Err(error) => assert!(error.render("input", &text, false).contains("input:")),
        Ok(parsed) => {
            for warning in parsed.warnings() {
                assert!(warning.render("input", &text, false).contains("input:"));
            }
            for width in [0, 40, usize::MAX] {
                let printed = syntax::print(parsed.program(), width);
                let again = syntax::parse_term(&printed, &semantics);
                assert_eq!(again.as_ref(), Ok(parsed.program()), "printed as {printed}");
            }
        }
    }
    if let Ok(state) = syntax::parse_state(&text, &semantics) {
        assert_eq!(syntax::parse_state(&state.to_string(), &semantics), Ok(state));
    }
}
