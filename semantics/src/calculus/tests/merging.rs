use super::result;
use crate::{Conflict, Semantics};

/// The results under `written`, `touched`, `changed` and `always`.
fn results(program: &str) -> Vec<String> {
    let under = |&conflict| Semantics::new().with_settings(|s| s.conflict = conflict);
    Conflict::ALL.iter().map(|conflict| result(&under(conflict), program)).collect()
}

#[test]
fn each_isolation_type_ends_a_conflict_in_its_own_way() {
    for (isolation, joiner, joinee, expected) in [
        ("versioned", 7, 5, "5"),
        ("cumulative", 7, 5, "9"),
        ("max", 7, 5, "7"),
        ("max", 5, 7, "7"),
        ("min", 7, 5, "5"),
        ("min", 5, 7, "5"),
    ] {
        let program = format!(
            "let l = ref[{isolation}] 3 in let r = rfork (l := {joinee}) in l := {joiner}; rjoin r; !l"
        );
        assert_eq!(results(&program), [expected; 4], "{program}");
    }
}

#[test]
fn the_settings_differ_on_what_a_conflict_is() {
    // A conflict keeps the joiner's 3; without one the joinee's 1 wins.
    let after = |joiner| {
        results(&format!("let l = ref[max] 3 in let r = rfork (l := 1) in {joiner}; rjoin r; !l"))
    };
    assert_eq!(after("unit"), ["1", "1", "1", "3"]);
    assert_eq!(after("l := 3"), ["3", "3", "1", "3"]);
    assert_eq!(after("rjoin (rfork (l := 3))"), ["3", "3", "1", "3"]);
    assert_eq!(after("rfork (l := 3)"), ["1", "1", "1", "3"]);
}

#[test]
fn a_write_from_before_the_fork_is_no_conflict_but_the_join_that_brings_it_touches() {
    let program = "let l = ref[max] 0 in let h = ref unit in
        rjoin (rfork (l := 3; h := rfork (l := 1))); rjoin !h; !l";
    assert_eq!(results(program), ["1", "3", "1", "3"]);
}

#[test]
fn a_location_that_the_snapshot_lacks_has_no_conflict() {
    let program = "let h = ref unit in rjoin (rfork (h := ref[cumulative] 4)); !!h";
    assert_eq!(results(program), ["4"; 4]);
}
