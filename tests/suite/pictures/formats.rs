//! The four formats of a picture.

use revcheck::picture::text;

use super::{diagram, example};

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
