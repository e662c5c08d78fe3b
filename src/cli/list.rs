//! `revcheck list`: prints the names that `--oracle`, `--generator` and `--mutant` take.

use revcheck_generators::Generator;
use revcheck_oracles::laws::Law;
use serde_json::{Value, json};

use super::{Console, Status};
use crate::extensions::Extension;
use crate::{Check, Conclusion};

/// List the oracles, the generators, the mutants, the extensions and the laws
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, base: Check, console: &Console) -> Status {
    let oracles = base.known_oracles().iter().map(|(oracle, asked)| {
        let (name, about) = (oracle.name(), oracle.about());
        json!({ "name": name, "about": about, "lemma": oracle.lemma(), "default": asked })
    });
    let described = |name: &str, about: &str| json!({ "name": name, "about": about });
    let kinds: [(&str, Vec<Value>); 5] = [
        ("oracle", oracles.collect()),
        ("generator", Generator::ALL.iter().map(|g| described(g.name(), g.about())).collect()),
        ("mutant", base.variant.mutants().map(|m| described(m.name(), m.about())).collect()),
        ("extension", Extension::ALL.iter().map(|e| described(e.name(), e.about())).collect()),
        ("law", Law::EVERY.iter().map(|law| described(law.name(), law.about())).collect()),
    ];
    if console.json {
        console.line(Value::from_iter(kinds.map(|(kind, entries)| (format!("{kind}s"), entries))));
        return Ok(Conclusion::Pass);
    }
    for (kind, entries) in &kinds {
        let text = |entry: &Value, key| entry[key].as_str().unwrap_or_default().to_string();
        let width = entries.iter().map(|entry| text(entry, "name").chars().count()).max();
        for entry in entries {
            let (name, about, width) =
                (text(entry, "name"), text(entry, "about"), width.unwrap_or(0));
            let optional = if entry["default"] == false { " (only by name)" } else { "" };
            console.line(format!("{kind:9}  {name:width$}  {about}{optional}"));
        }
    }
    Ok(Conclusion::Pass)
}
