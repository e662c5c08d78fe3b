//! Adapters in other processes, written in `sh`.

use crate::command::{Output, Scratch};

pub const MERGE: &str = r#"{"protocol": 1, "name": "sh", "kind": "merge", "data": ["counter"]}"#;
const REPLICA: &str = r#"{"protocol": 1, "name": "sh", "kind": "replica", "data": ["counter"], "features": ["three-way"]}"#;

/// A replicated counter. `$join` is run at each join.
const COUNTER: &str = r#"case $verb in
    new) eval "r$rev=0" ;;
    fork) eval "r$child=\$r$rev" ;;
    apply) eval "r$rev=\$((r$rev + add))" ;;
    join) eval "$join" ;;
esac
eval "value=\$r$rev"; echo "{\"id\": $id, \"value\": $value}""#;

/// A script that greets, and then runs `body` on each request with its fields in variables.
pub fn script(greeting: &str, body: &str) -> String {
    format!(
        r#"echo '{greeting}'
while IFS='{{}}[]":, ' read -r line; do
    IFS='{{}}[]":, '; set -f; set -- $line; unset IFS; set -- $*
    while [ $# -gt 1 ]; do
        case $1 in do) verb=$2; shift ;; op) ;; *) eval "$1=\$2"; shift ;; esac; shift
    done
    {body}
done"#
    )
}

pub fn run(command: &str, script: &str) -> Output {
    let scratch = Scratch::new();
    scratch.write("my adapter's.sh", script).run(&format!("{command} -- sh \"my adapter's.sh\""))
}

fn counter(join: &str) -> String {
    format!("join='{join}'\n{}", script(REPLICA, COUNTER))
}

#[test]
fn both_kinds_pass_when_they_are_right() {
    let merge =
        script(MERGE, r#"echo "log"; echo "{\"id\": $id, \"value\": $((mine + theirs - base))}""#);
    let replica = counter(r#"eval "r$rev=\$((r$rev + r$other - r$base))""#);
    for adapter in [merge, replica] {
        let report = run("laws --seed 1 --cases 60 --json", &adapter).exits(0).json();
        assert!(report["oracles"]["intent"]["checked"].as_u64() > Some(0), "{report}");
    }
}

#[test]
fn a_replica_that_ignores_the_other_side_is_caught() {
    let report =
        run("laws --seed 1 --cases 20 --oracle idle --json", &counter(":")).exits(1).json();
    let program = report["violations"][0]["program"].as_str().unwrap();
    assert!(program.ends_with("r1 add 1\nr0 join r1"), "{program}");
}

#[test]
fn each_bad_answer_is_named() {
    for (body, words) in [
        (r#"echo "{\"id\": $id}""#, r#"in the answer to `merge`, there is no "value""#),
        (r#"echo "{\"id\": $id, \"value\": NaN}""#, "bad answer: it is not JSON"),
        (r#"echo "{\"id\": $id, \"conflict\": 1}""#, r#""conflict" must be true or false"#),
        (r#"echo "{\"id\": $id, \"value\": [[]]}""#, "gives [[]]"),
        (r#"echo "{\"id\": $id, \"error\": \"no luck\"}""#, "`r0 join r1` failed: no luck"),
        ("echo 'last words' >&2; exit 7", "last words"),
        (":", "hang: no answer"),
    ] {
        // These two are known only when the wait has run out.
        let timeout = if words.contains("not JSON") || words.contains("hang") { 0.5 } else { 60.0 };
        let output =
            run(&format!("laws --cases 1 --timeout {timeout}"), &script(MERGE, body)).exits(1);
        assert!(output.stdout.contains(words), "{body}: {}", output.stdout);
    }
}

#[test]
fn a_greeting_that_cannot_be_tested_is_explained() {
    for (fields, words) in [
        (r#""features": []"#, "use `revcheck conform`"),
        (r#""kind": "crdt""#, r#"must be "merge" or "replica""#),
        (r#""kind": "merge""#, "declares no kind of data"),
        (r#""kind": "merge", "data": ["lists"]"#, "is not a kind of data"),
        (r#""kind": "merge", "data": ["map"], "features": ["symetric"]"#, "no feature `symetric`"),
        (r#""kind": "replica", "data": ["own"]"#, "but no operations"),
        (r#""kind": "replica", "data": ["json"]"#, "only for a merge function"),
        (r#""kind": "replica", "data": ["own"], "operations": {"a": ["big"]}"#, "operands of `a`"),
        (r#""kind": "replica", "data": ["map"], "features": ["pull", "three-way"]"#, "excludes"),
    ] {
        run("laws", &script(&format!(r#"{{"protocol": 1, {fields}}}"#), ":")).refuses(words);
    }
}

#[test]
fn conform_sends_an_adapter_for_laws_to_the_right_command() {
    run("conform", &script(MERGE, ":")).refuses("it is an adapter for `revcheck laws`");
}
