//! `--html`: what is in the pages. tests/browser/run tests how they look and behave.

use revcheck::{
    Check, Oracle, Primitive, Semantics, Term, Type, Verdict, Violation, html, mutants,
};

use super::scratch;

const REDEX: &str = "<mark class=\"redex\">";
const DIFFERS: &str = "<mark class=\"differs\">";

/// The part of a page from `from` up to `to`.
fn between<'p>(page: &'p str, from: &str, to: &str) -> &'p str {
    let rest = &page[page.find(from).unwrap()..];
    &rest[..rest.find(to).unwrap()]
}

#[test]
fn a_failure() {
    let scratch = scratch();
    scratch.run("replay failure.rev --html page.html").exits(1);
    let page = scratch.read("page.html");
    // The pictures have snapshots of their own.
    let mut failure = between(&page, "<h2>Violation", "<details>").to_owned();
    while failure.contains("<svg") {
        failure = failure.replacen(between(&failure, "<svg", "</svg>"), "[picture]", 1);
    }
    insta::assert_snapshot!(failure.replace("</svg>\n", ""));
}

#[test]
fn merged_shards_give_the_page_of_one_run() {
    let scratch = scratch();
    let campaign = "check --seed 1 --cases 40 --json";
    scratch.run(&format!("{campaign} --html whole.html")).exits(0).json();
    for shard in [1, 2] {
        let report = scratch.run(&format!("{campaign} --shard {shard}/2")).stdout;
        scratch.write(&format!("{shard}.json"), report);
    }
    scratch.run("merge 1.json 2.json --html merged.html").exits(0);
    let [whole, merged] = ["whole.html", "merged.html"].map(|name| scratch.read(name));
    let counts = between(&whole, "<h2>Checks per oracle", "</main>");
    assert!(counts.contains("class=\"heat\"") && merged.contains(counts));
}

#[test]
fn a_merged_failure_can_be_stepped_through_unless_it_has_changed() {
    let scratch = scratch();
    let report = scratch.run("check --seed 1 --fork-fresh stores --oracle determinacy --json");
    scratch.write("same.json", &report.stdout);
    scratch.run("merge same.json --html same.html").exits(1);
    assert!(scratch.read("same.html").contains(REDEX));

    scratch.write("other.json", report.stdout.replace("fork-fresh: stores", "fork-fresh: state"));
    scratch.run("merge other.json --html other.html").exits(1);
    let page = scratch.read("other.html");
    assert!(!page.contains(REDEX) && page.contains("#! oracle: determinacy"));
}

#[test]
fn an_inconclusive_page_does_not_look_like_a_pass() {
    let scratch = scratch();
    scratch.run("check four-revisions.rev --max-states 3 --html cut.html").exits(3);
    let page = scratch.read("cut.html");
    assert!(page.contains("verdict unsure") && page.contains("the limit of 3 states"));

    scratch.run("check --cases 0 --html empty.html").exits(3);
    let page = scratch.read("empty.html");
    assert!(page.contains("nothing checked") && !page.contains("badge good"));
}

#[test]
fn a_page_replaces_only_a_page() {
    let scratch = scratch();
    scratch.write("folder/file", "kept");
    for (path, words) in [
        ("versioned.rev", "no web page"),
        ("folder", "this is a folder"),
        ("folder/file/page.html", "folder/file is not a folder"),
        ("-", "needs the name of a file"),
    ] {
        for command in ["check", "replay failure.rev", "merge absent.json"] {
            scratch.run(&format!("{command} --html {path}")).refuses(words);
        }
    }
    assert_eq!(scratch.read("versioned.rev"), super::example("versioned"));
    for _ in 0..2 {
        scratch.run("replay failure.rev --html new/page").exits(1);
    }
}

#[test]
fn a_users_text_stays_text() {
    let oracle = Oracle::on_cases("<u>name", "<u>about", |_, case| {
        let state = case.start().state();
        let violation =
            Violation::new("<u>message `<u>code`").with_state("<u>alone", state.clone());
        Verdict::from(violation.with_state("<u>left", state.clone()).with_state("<u>right", state))
    });
    let check = Check::default().oracle(oracle).only(["<u>name"]).without_shrinking();
    let program = Term::fork(Term::var("<u>variable"));
    let page = html::campaign(&check.program("<u>file", program).run().unwrap());
    assert!(!page.contains("<u>"));
    for word in ["name", "message", "code</code>", "alone", "left", "right", "variable", "file"] {
        assert!(page.contains(&format!("&lt;u&gt;{word}")), "{word}");
    }
}

#[test]
fn a_users_rule_is_stepped_through_and_a_panic_is_shown() {
    let page = |primitive| {
        let semantics = Semantics::new().with_primitive(primitive);
        let program = super::parse(&semantics, "poll (rfork (unit; unit))");
        let check = Check::new(semantics).only(["determinacy"]).without_shrinking();
        html::campaign(&check.program("poll", program).run().unwrap())
    };
    let racy = page(Primitive::new("poll", [Type::Handle], Type::Bool, |at| {
        Some(at.reduce_to(Term::bool(at.lookup(at.operand(0).as_rev()?)?.expr().is_value())))
    }));
    for part in [format!("{REDEX}poll @r2<"), format!("{DIFFERS}true<"), format!("{DIFFERS}false<")]
    {
        assert!(racy.contains(&part), "{part}");
    }
    let broken = page(Primitive::new("poll", [Type::Handle], Type::Bool, |_| panic!("not yet")));
    assert!(broken.contains("Violation of panic") && broken.contains("not yet"));
}

#[test]
#[ignore = "long"]
fn the_page_of_each_mutant_marks_what_it_compares() {
    let mut compared = 0;
    for mutant in mutants::all() {
        let check = Check::default().mutant(mutant.name()).unwrap().seed(1).cases(100_000);
        let page = html::campaign(&check.run().unwrap());
        assert!(page.contains("class=\"player\""), "{}", mutant.name());
        if page.contains("class=\"difference\"") {
            assert!(page.contains(DIFFERS) || page.contains("are equal"), "{}", mutant.name());
            compared += 1;
        }
    }
    assert!(compared > 0);
}
