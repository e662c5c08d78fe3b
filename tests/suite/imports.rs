//! No two modules of a crate import each other, directly or through others.
//!
//! A module counts as one with everything inside it, and is compared with the modules beside it. A
//! name that a parent re-exports counts as an import of the module that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::command::repository;

/// A module's place in its crate, such as `["conform", "plan"]`.
type Module = Vec<String>;

/// The code of each module under `folder`, without comments and unit tests.
fn read_modules(folder: &Path, parent: &[String], modules: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own = [parent, std::slice::from_ref(&name)].concat();
        match name.as_str() {
            "tests" | "main" => {}
            _ if path.is_dir() => read_modules(&path, &own, modules),
            _ if path.extension().is_some_and(|ending| ending == "rs") => {
                let text = fs::read_to_string(&path).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code = code.filter(|line| !line.trim_start().starts_with("//"));
                let module = if name == "mod" || name == "lib" { parent.to_vec() } else { own };
                modules.insert(module, code.collect::<Vec<_>>().join("\n"));
            }
            _ => {}
        }
    }
}

/// The paths that `text` begins with, where `a::{b, c::d}` is `a::b` and `a::c::d`, and the rest.
fn paths(text: &str) -> (Vec<Module>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        loop {
            let (some, after) = paths(rest);
            all.extend(some);
            let (separator, after) = after[after.find([',', '}']).unwrap()..].split_at(1);
            if separator == "}" {
                return (all, after);
            }
            rest = after;
        }
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (name, rest) = text.split_at(end);
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), paths);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

/// The module that defines what `path` names in `from`.
fn resolve(modules: &BTreeMap<Module, String>, from: &[String], path: &[String]) -> Module {
    let Some((first, rest)) = path.split_first() else { return from.to_vec() };
    let child = [from, std::slice::from_ref(first)].concat();
    match first.as_str() {
        "crate" => resolve(modules, &[], rest),
        "super" => resolve(modules, &from[..from.len().saturating_sub(1)], rest),
        "self" => resolve(modules, from, rest),
        _ if modules.contains_key(&child) => resolve(modules, &child, rest),
        _ => {
            let mut used = modules[from].split("use ").skip(1).flat_map(|text| paths(text).0);
            match used.find(|used| used.len() > 1 && used.last() == Some(first)) {
                Some(used) => resolve(modules, from, &used),
                None => from.to_vec(),
            }
        }
    }
}

/// Each import that is part of a cycle, as `a → b`.
fn cycles(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let mut imports = BTreeSet::new();
    for (from, code) in modules {
        let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
        let starts = starts.filter(|(at, _)| !code[..*at].ends_with("::"));
        for path in starts.flat_map(|(at, _)| paths(&code[at..]).0) {
            let to = resolve(modules, from, &path);
            if let Some(level) = from.iter().zip(&to).position(|(a, b)| a != b) {
                imports.insert((from[..=level].join("::"), to[..=level].join("::")));
            }
        }
    }
    let leads_back = |(from, to): &&(String, String)| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![to]);
        while let Some(module) = pending.pop() {
            let next = imports.iter().filter(|(a, _)| a == module).map(|(_, b)| b);
            pending.extend(next.filter(|b| seen.insert(*b)));
        }
        seen.contains(from)
    };
    imports.iter().filter(leads_back).map(|(from, to)| format!("{from} → {to}")).collect()
}

#[test]
fn no_crate_has_an_import_cycle() {
    let mut found = Vec::new();
    for folder in [
        "src",
        "harness/src",
        "laws/src",
        "semantics/src",
        "generators/src",
        "oracles/src",
        "runtime/src",
    ] {
        let mut modules = BTreeMap::new();
        read_modules(&repository(folder), &[], &mut modules);
        assert!(modules.len() > 5, "{folder}");
        found.extend(cycles(&modules).iter().map(|import| format!("{folder}: {import}")));
    }
    assert!(found.is_empty(), "these imports form cycles:\n{}", found.join("\n"));
}

#[test]
fn a_cycle_through_a_re_export_is_seen() {
    let modules = [
        (vec![], "pub use a::{A, inner::B};"),
        (vec!["a".into()], "use crate::{b::C, c};"),
        (vec!["b".into()], "fn f() -> super::A {}"),
        (vec!["c".into()], ""),
    ];
    let modules = modules.map(|(module, code)| (module, code.to_owned())).into();
    assert_eq!(cycles(&modules), ["a → b", "b → a"]);
}
