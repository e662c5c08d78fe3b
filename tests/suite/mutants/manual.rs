//! Checks that the tables of docs/oracles.md are true.

use revcheck::{Check, mutants};

use super::violates;
use crate::command::repository;

/// For each row that names an oracle in its second cell, the names in backticks in each cell.
fn rows(oracles: &[&str]) -> Vec<Vec<Vec<String>>> {
    let page = std::fs::read_to_string(repository("docs/oracles.md")).unwrap();
    let tables = page.split("\n## Planted bugs").next().unwrap();
    let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(String::from).collect();
    let rows = tables.lines().filter_map(|line| line.strip_prefix("| "));
    let rows = rows.map(|row| row.split(" | ").map(names).collect::<Vec<Vec<String>>>());
    rows.filter(|row| {
        row.get(1)
            .and_then(|cell| cell.first())
            .is_some_and(|name| oracles.contains(&name.as_str()))
    })
    .collect()
}

#[test]
fn each_oracle_is_listed_with_its_lemma_and_a_bug_that_it_catches() {
    let mut oracles = revcheck::oracles::all();
    oracles.push(revcheck::threaded::oracle());
    let rows = rows(&oracles.iter().map(|oracle| oracle.name()).collect::<Vec<_>>());
    for oracle in oracles {
        let own: Vec<_> = rows.iter().filter(|row| row[1][0] == oracle.name()).collect();
        assert!(!own.is_empty(), "{oracle:?} is not listed");
        let named = |lemma: &str| own.iter().any(|row| row[0].iter().any(|name| name == lemma));
        assert!(oracle.lemma().is_none_or(named), "the lemma of {oracle:?} is not listed");
        for row in own {
            let Some(bug) = row.last().unwrap().first() else {
                assert!(
                    ["distinct-identifiers", "equivalence", "renaming-laws"]
                        .contains(&oracle.name()),
                    "{oracle:?}"
                );
                continue;
            };
            let (planted, witness) =
                (Check::default().mutant(bug).unwrap(), mutants::named(bug).unwrap().witness());
            assert!(violates(planted, witness, oracle.name()), "{oracle:?} misses {bug}");
        }
    }
}

#[test]
fn the_number_of_planted_bugs_is_current() {
    let page = std::fs::read_to_string(repository("docs/oracles.md")).unwrap();
    assert!(page.contains(&format!("There are {} planted bugs", mutants::all().len())));
}
