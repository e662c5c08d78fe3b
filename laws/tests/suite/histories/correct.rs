//! No law raises a false alarm on a correct merge, and none passes without being checked.

use revcheck_laws::released::history::Data;
use revcheck_laws::released::laws::Law;

use super::document::{self, Bug};
use super::merges::{self, Switch, Switch::*};
use super::{Specimen, own};

fn correct() -> Vec<Specimen> {
    let everything = "reload symmetric pull replace duplicates any-value";
    let mut all = vec![
        document::specimen(Data::Map, None, "reload symmetric pull serial"),
        document::specimen(Data::List, None, everything),
        document::specimen(Data::List, Some(Bug::ReplacementWins), everything),
        document::specimen(Data::Text, None, everything),
        own::tallies(false),
        own::tagged_flag(),
        own::tagged_set(None, everything),
        merges::specimen(Data::Counter, &[], "symmetric serial"),
    ];
    let merges: [(Data, &[Switch], &str); 15] = [
        (Data::Map, &[], "any-value"),
        (Data::List, &[], "duplicates any-value"),
        (Data::Text, &[], "duplicates any-value"),
        (Data::Json, &[Recurse], "any-value"),
        (Data::Map, &[], "symmetric"),
        (Data::Map, &[PreferMine], ""),
        (Data::Map, &[PreferTheirs, DeleteWins], ""),
        (Data::List, &[], "symmetric"),
        (Data::List, &[Weave], ""),
        (Data::Text, &[Weave], ""),
        (Data::Json, &[], "symmetric"),
        (Data::Json, &[Recurse], ""),
        (Data::Json, &[PreferMine, Recurse], ""),
        (Data::Json, &[PreferTheirs, Weave], ""),
        (Data::Json, &[PreferMine, DeleteWins, Weave], ""),
    ];
    all.extend(merges.map(|(data, switches, features)| merges::specimen(data, switches, features)));
    all
}

fn pass(cases: u64) {
    for mut specimen in correct() {
        let (name, features, data) = (specimen.name.clone(), specimen.features, specimen.data);
        let counts = specimen
            .campaign(&Law::ALL, 1, cases)
            .unwrap_or_else(|found| panic!("{name}: {found:?}"));

        assert!(counts.two_sided_merged * 40 > cases, "{name}: {counts:?}");
        assert!(counts.misfits * 10 < cases, "{name}: {counts:?}");
        for law in Law::ALL {
            assert_eq!(counts.checks(law) > 0, law.is_asked(features, data), "{name}: {law}");
            assert_eq!(counts.gave_up(law), 0, "{name}: {law}");
        }
    }
}

#[test]
fn correct_merges_pass() {
    pass(200);
}

#[test]
#[ignore = "long"]
fn for_a_release_correct_merges_pass_many_histories() {
    pass(20_000);
}
