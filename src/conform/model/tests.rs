use revcheck_generators::conformance::{ladders, with_short_names};

use super::*;

fn model(features: &[Feature]) -> Model {
    Model::new(Semantics::new(), features.iter().copied().collect(), Clock::default())
}

fn features(source: &str) -> Option<String> {
    let model = model(Feature::EVERY);
    model
        .small(revcheck_semantics::syntax::parse_term(source, model.semantics()).unwrap())
        .map(|program| program.features.to_string())
}

#[test]
fn features_are_those_of_the_execution() {
    for (source, expected) in [
        ("let x = ref 1 in rjoin (rfork (x := 2)); !x", "none"),
        ("let f = \\u. rfork (ref unit) in 0", "none"),
        ("if true then 0 else !(ref[max] 1)", "max"),
        ("rjoin (rfork (rjoin (rfork unit))); 0", "nested-forks"),
        ("let r = rfork unit in rjoin (rfork (rjoin r)); 0", "passed-handles"),
        ("let f = \\u. ref 1 in rjoin (rfork (f 0)); 0", "child-locations"),
        ("let x = ref 1 in x := true; 0", "stored-values"),
        ("rfork unit; 0", "unjoined"),
        ("!(ref[weighted] 1000002)", "custom-merge"),
        ("join_result (rfork 1)", "join-result"),
        ("let r = rfork 1 in rjoin (rfork (abandon r)); 0", "passed-handles, abandon"),
        ("let r = rfork unit in rjoin r; rjoin r; 0", "double-join"),
        ("let r = rfork 1 in join_result r + join_result r", "double-join, join-result"),
        (
            "let r = rfork 1 in let s = rfork 2 in rjoin r; rjoin r; rjoin s; 0",
            "unjoined, double-join",
        ),
        (
            "let r = rfork 1 in let s = rfork (rjoin r) in rjoin r; rjoin s; 0",
            "passed-handles, unjoined, double-join",
        ),
    ] {
        assert_eq!(features(source).as_deref(), Some(expected), "{source}");
    }
}

#[test]
fn what_no_library_can_be_held_to_is_never_sent() {
    for source in [
        "x",
        "true",
        "(\\x. x x) (\\x. x x)",
        "rfork (1 + true); 0",
        "rfork ((\\x. x x) (\\x. x x)); 0",
        "4294967296 * 4294967295 - 1",
        "!(ref[weighted] 1000003)",
        "let x = ref[weighted] 0 in x := 0 - 1; 0",
        "let r = rfork unit in abandon r; rjoin r; 0",
        "let r = rfork unit in rjoin r; abandon r; 0",
        // Main may end before either joiner is refused.
        "let r = rfork unit in rfork (rjoin r); rjoin r; 0",
        "let r = rfork unit in rjoin r; rfork (rjoin r); 0",
        &("0; ".repeat(60) + "0"),
    ] {
        assert_eq!(features(source), None, "{source}");
    }
    assert!(model(&[Feature::Max]).small("rfork unit; 0".parse().unwrap()).is_none());
}

#[test]
#[cfg(feature = "cli")]
fn a_given_program_that_cannot_be_sent_gets_the_true_reason() {
    let model = model(&[Feature::Abandon, Feature::JoinResult, Feature::CustomMerge]);
    for (source, reason) in [
        ("let r = rfork 1 in abandon r; rjoin r; 0", "uses `abandon`, and also joins"),
        ("let r = rfork 1 in abandon r; abandon r; 0", "gets stuck at an `abandon`"),
        ("join_result (rfork true); 0", "gets stuck at a `join_result`"),
        ("!(ref[weighted] 2000000)", "in a `weighted` location"),
        ("let r = rfork unit in rfork (rjoin r); rjoin r; 0", "main may never hear of"),
        ("1 + true", "`revcheck run` says where"),
    ] {
        let term = revcheck_semantics::syntax::parse_term(source, model.semantics()).unwrap();
        let why = model.given(term).unwrap_err();
        assert!(why.contains(reason), "{source}: {why}");
    }
}

#[test]
fn the_lower_rungs_of_every_ladder_keep_to_the_features() {
    let alone = Feature::EVERY.iter().map(std::slice::from_ref);
    for features in alone.chain([&[][..], Feature::EVERY]) {
        let model = model(features);
        for ladder in ladders(model.features) {
            let (_, term) = &ladder.rungs()[0];
            assert!(model.large(term.clone(), ladder.stress(), Duration::ZERO).is_some(), "{term}");
        }
    }
}

#[test]
#[ignore = "long"]
fn every_rung_can_be_sent_and_some_pass_two_to_the_sixteen_forks() {
    let model = model(Feature::EVERY);
    let rungs = ladders(model.features).into_iter().flat_map(|ladder| ladder.rungs().to_vec());
    let forks =
        rungs.map(|(_, term)| model.large(term, Stress::Loop, Duration::ZERO).unwrap().forks);
    assert_eq!(forks.filter(|&forks| forks > 1 << 16).count(), 2);
}

#[test]
fn flattening_keeps_the_operations_and_drops_the_features() {
    let source = "let x = ref[max] 1 in let h = ref unit in let f = \\n. x := n in
        h := rfork (f 2; rjoin (rfork (f 3))); rjoin !h; !x";
    let model = model(Feature::EVERY);
    let program = model.small(source.parse().unwrap()).unwrap();
    let flat = |features| model.flattened(&program, features).unwrap();
    assert_eq!(flat(program.features).features.to_string(), "max, nested-forks");
    assert_eq!(flat(Features::NONE).features, Features::NONE);
    let text = with_short_names(&flat(Features::NONE).term).to_string();
    assert!(text.contains("rfork (x := 2; x := 3)"), "{text}");
}
