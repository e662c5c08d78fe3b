//! The four formats of a picture.

use revcheck::picture::{self, MAX_ARROWS, MAX_REVISIONS, TooLarge, dot, svg, text, tikz};
use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{
    Conflict, Execution, ForkFresh, Limits, Primitive, Semantics, State, Term, Type, Visit,
};

use super::{diagram, diagram_of, example, parse};

/// The texts of an SVG picture, still escaped.
fn labels(diagram: &Diagram) -> Vec<String> {
    let image = svg(diagram).unwrap();
    let lines = image.lines().filter_map(|line| line.strip_suffix("</text>"));
    lines.map(|line| line.split_once('>').unwrap().1.to_owned()).collect()
}

#[test]
fn text_shows_crossings_joins_to_the_left_and_a_failing_join() {
    let expected = "\
1  ├┄┄╮     @r1  fork @r2
3  ├┄┄┼┄┄╮  @r1  fork @r3
4  │  ╰┄┄┤  @r3  join @r2
5  ✗     │  @r1  join @r2 fails
";
    assert_eq!(text(&diagram(&example("fork-counterexample"))), expected);
}

#[test]
fn a_reused_identifier_gets_a_new_lane() {
    let semantics = Semantics::new().with_settings(|s| s.fork_fresh = ForkFresh::Stores);
    let start = State::initial(parse(&semantics, &example("fork-counterexample")));
    let main_reuses = |visit: &Visit| {
        let first = visit.steps()[0].revision();
        visit.steps().iter().rposition(|step| step.revision() == first).unwrap()
    };
    let run = Execution::record(&semantics, start, Limits::SHORT, main_reuses);
    let expected = "\
1  ├┄┄╮     @r1  fork @r2
3  ├┄┄┼┄┄╮  @r1  fork @r3
4  ├┄┄╯  │  @r1  join @r2
5  ├┄┄╮  │  @r1  fork @r2
6  │  ╰┄┄┤  @r3  join @r2
   ○     │  @r1  holds @r3 (unit @r2)
         ○  @r3  holds unit
";
    let diagram = Diagram::of(&run.trace());
    assert_eq!(text(&diagram), expected);
    assert_eq!(diagram.lanes().len(), 4);
}

#[test]
fn a_users_rules_are_shown_by_name() {
    let abandon = Primitive::new("abandon", [Type::Handle], Type::Unit, |at| {
        Some(at.reduce_to(Term::UNIT).discard(at.operand(0).as_rev()?))
    });
    let nothing =
        Primitive::new("skip", [Type::Unit], Type::Unit, |at| Some(at.reduce_to(Term::UNIT)));
    let quit = Primitive::new("quit", [Type::Unit], Type::Unit, |at| {
        Some(at.reduce_to(Term::UNIT).discard(at.revision()))
    });
    let semantics =
        [abandon, nothing, quit].into_iter().fold(Semantics::new(), Semantics::with_primitive);
    let program = parse(&semantics, "abandon (rfork 1); rfork (quit unit); skip unit");
    let diagram = diagram_of(&semantics, program);
    let expected = "\
1  ├┄┄╮  @r1  fork @r2
2  ●  ╳  @r1  abandon: discard @r2
4  ├┄┄╮  @r1  fork @r3
5  │  ●  @r3  quit: discard @r3
7  ●     @r1  skip
   ○     @r1  holds unit
";
    assert_eq!(text(&diagram), expected);
    assert_eq!(labels(&diagram).iter().filter(|label| *label == "(discarded)").count(), 2);
}

#[test]
fn a_start_with_several_revisions_or_none_is_drawn() {
    let start: State = "{@r1 ↦ ⟨ε, ε, rjoin @r5⟩, @r5 ↦ ⟨ε, ε, unit⟩}".parse().unwrap();
    let run = Execution::replay(&Semantics::new(), start, &[], Limits::SHORT);
    assert_eq!(
        text(&Diagram::of(&run.trace())),
        "1  ├┄┄╯  @r1  join @r5\n   ○     @r1  holds unit\n"
    );
    assert_eq!(labels(&Diagram::of(&run.trace())), ["@r1", "@r5", "unit"]);

    let empty = Diagram::starting_at(&State::new());
    assert!(text(&empty).is_empty() && labels(&empty).is_empty());
}

#[test]
fn writes_are_labelled_and_pure_steps_folded() {
    assert_eq!(
        labels(&diagram(&example("versioned"))),
        ["@r1", "new @l1 = 3", "@r2", "@l1 := 2", "@l1 := 7", "@l1 ↦ 2", "2"]
    );
    assert_eq!(labels(&diagram(&example("fork-join"))), ["@r1", "@r2", "4 steps", "unit"]);
}

#[test]
fn conflicts_are_marked_as_the_setting_says() {
    let unopposed = || diagram("let l = ref 1 in rjoin (rfork (l := 2))");
    assert!(!text(&unopposed()).contains("conflict"));
    assert!(text(&unopposed().with_conflict(Conflict::Always)).contains("conflict: @l1 ↦ 2"));

    let refs =
        "let a = ref 0 in let b = ref 0 in let c = ref 0 in let d = ref 0 in let e = ref 0 in";
    let all = "a := 1; b := 1; c := 1; d := 1; e := 1";
    let many = diagram(&format!("{refs} let r = rfork ({all}) in {all}; rjoin r"));
    assert!(text(&many).contains("conflict: @l1 ↦ 1, @l2 ↦ 1, @l3 ↦ 1, and 2 more"));
}

#[test]
fn a_picture_does_not_depend_on_the_schedule() {
    let start = State::initial(example("four-revisions").parse().unwrap());
    let pictures = [|_: &Visit| 0, |visit: &Visit| visit.steps().len() - 1].map(|choose| {
        let run = Execution::record(&Semantics::new(), start.clone(), Limits::SHORT, choose);
        let picture = tikz(&Diagram::of(&run.trace())).unwrap();
        let mut shapes: Vec<String> = picture.lines().map(String::from).collect();
        shapes.sort();
        (run.schedule(), shapes)
    });
    assert_ne!(pictures[0].0, pictures[1].0);
    assert_eq!(pictures[0].1, pictures[1].1);
}

#[test]
fn a_users_text_stays_text() {
    let picture = |name: &str| diagram_of(&Semantics::new(), Term::var(name));
    assert_eq!(labels(&picture("</text>&\"\u{7}"))[1], "&lt;/text&gt;&amp;&quot;\u{fffd}");
    assert!(dot(&picture(r#"\N"&lt;"#)).unwrap().contains(r#"label="\\N\"&amp;lt;"]"#));
    assert!(
        tikz(&picture(r"\a{%_")).unwrap().contains(r"{{\char92}a{\char123}{\char37}{\char95}};")
    );
    assert!(tikz(&picture("値")).unwrap().contains(r"\ifdefined\Umathchar 値\else[U+5024]\fi"));
    assert!(!text(&picture("\u{1b}[2J")).contains('\u{1b}'));
}

#[test]
fn wide_characters_get_twice_the_room() {
    let width = |name: &str| {
        let image = svg(&diagram(&format!("ref {name}"))).unwrap();
        image.split('"').skip_while(|part| *part != " width=").nth(1).unwrap().to_owned()
    };
    assert_eq!(width("変数変数"), width("abcdefgh"));
    assert_ne!(width("変数変数"), width("abcd"));
}

#[test]
fn past_a_limit_the_answer_is_a_refusal() {
    let forks = |count| diagram(&format!("{}unit", "rjoin (rfork 1);".repeat(count)));
    assert_eq!(picture::fits(&forks(MAX_REVISIONS - 1)), Ok(()));
    assert_eq!(svg(&forks(MAX_REVISIONS)), Err(TooLarge::Revisions));

    let writes = |count, last| diagram(&format!("{}{last}", "ref 1;".repeat(count)));
    let largest = writes(MAX_ARROWS, "1");
    assert!(svg(&largest).is_ok());
    assert_eq!(tikz(&largest), Err(TooLarge::ForTex));
    let too_large = writes(MAX_ARROWS, "ref 1");
    assert_eq!(dot(&too_large), Err(TooLarge::Arrows));
    assert_eq!(text(&too_large), format!("({})\n", TooLarge::Arrows));
}

#[test]
fn a_long_pure_run_is_one_arrow() {
    assert_eq!(labels(&diagram("(\\x. x x) (\\x. x x)"))[1], "50000 steps");

    let after_a_write = |sums| labels(&diagram(&format!("ref 1; 0{}", " + 1".repeat(sums))));
    assert_eq!(after_a_write(8), ["@r1", "new @l1 = 1", "8"]);
    assert_eq!(after_a_write(9), ["@r1", "new @l1 = 1", "10 steps", "9"]);
}
