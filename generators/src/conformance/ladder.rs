//! Programs that are large in one way, each at a series of sizes.
//!
//! No loop here recurses once an iteration: they double, so an interpreter without tail calls
//! needs a stack only as deep as the logarithm of the count.

use revcheck_semantics::Term;

use super::{Feature, Features, compile};

/// The way in which a program is large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stress {
    /// Revisions that work hard at the same time.
    Overlap,
    /// Many rounds of forks, joins or writes.
    Loop,
    /// Revisions that each wait for the next.
    Chain,
    /// Many revisions alive at once.
    Fan,
    /// Many locations.
    Locations,
}

/// One program at rising sizes, so that the time a library takes for one size says what to allow
/// for the next.
#[derive(Clone, Debug)]
pub struct Ladder {
    stress: Stress,
    unit: &'static str,
    rungs: Vec<(u32, Term)>,
}

impl Ladder {
    /// A ladder whose program for `power` has about `2^power` of `unit`.
    pub(super) fn new(
        stress: Stress,
        unit: &'static str,
        powers: &[u32],
        source: impl Fn(u32) -> String,
    ) -> Ladder {
        let rungs = powers.iter().map(|&power| (1 << power, compile(&with_helpers(source(power)))));
        Ladder { stress, unit, rungs: rungs.collect() }
    }

    /// The way in which its programs are large.
    pub fn stress(&self) -> Stress {
        self.stress
    }

    /// What a size counts, such as `forks`.
    pub fn unit(&self) -> &'static str {
        self.unit
    }

    /// The programs, smallest first, each with the power of two that its size reaches or passes.
    pub fn rungs(&self) -> &[(u32, Term)] {
        &self.rungs
    }
}

/// Functions for loops. Each takes itself first, and sums the results of `f`.
const HELPERS: [(&str, &str); 3] = [
    // `double double d f` is a function that calls `f` 2^d times.
    ("double", r"\me. \d. \f. if d == 0 then f else me me (d - 1) (\u. f u + f u)"),
    // `almost almost d f` calls `f` 2^d - 1 times.
    ("almost", r"\me. \d. \f. if d == 0 then 0 else f 0 + me me (d - 1) (\u. f u + f u)"),
    // `many many d f` makes 2^d functions with `f`, and is a function that calls them in order.
    (
        "many",
        r"\me. \d. \f. if d == 0 then f 0 else (let a = me me (d - 1) f in let b = me me (d - 1) f in \g. a g + b g)",
    ),
];

fn with_helpers(source: String) -> String {
    let used = HELPERS.iter().filter(|(name, _)| source.contains(&format!("{name} {name} ")));
    used.map(|(name, code)| format!("let {name} = {code} in ")).collect::<String>() + &source
}

/// The ladders that `features` allow. The longest use as few features as they can, so that a
/// fault in a feature does not hide what only they would find.
pub fn ladders(features: Features) -> Vec<Ladder> {
    const LONG: &[u32] = &[6, 9, 12, 14, 16];
    let has = |feature| features.contains(feature);
    let mut all = Vec::new();
    if has(Feature::NestedForks) {
        all.push(Ladder::new(Stress::Loop, "forks", LONG, child_loops));
        all.push(Ladder::new(Stress::Chain, "revisions", &[2, 4, 6, 8], |power| {
            nest("versioned", power)
        }));
        all.push(Ladder::new(Stress::Fan, "revisions", &[2, 5, 8], tree));
    }

    if has(Feature::PassedHandles) {
        all.push(Ladder::new(Stress::Chain, "revisions", &[2, 5, 8], relay));
    }
    if has(Feature::Unjoined) {
        all.push(Ladder::new(Stress::Fan, "revisions", &[2, 5, 8, 10], abandon));
    }
    if has(Feature::ChildLocations) {
        all.push(Ladder::new(Stress::Locations, "locations", &[3, 6, 9, 11], children_allocate));
    }
    if has(Feature::ChildLocations) && has(Feature::StoredValues) {
        all.push(Ladder::new(Stress::Locations, "locations", &[4, 9], child_exports));
    }
    for newest_first in [false, true] {
        all.push(Ladder::new(Stress::Fan, "revisions", &[2, 5, 8, 10], |power| {
            fan("versioned", newest_first, power)
        }));
    }
    all.push(Ladder::new(Stress::Locations, "locations", &[3, 6, 9, 12], |power| {
        locations("versioned", power)
    }));
    all.push(Ladder::new(Stress::Loop, "forks", LONG, main_loops));
    // Only a merge shows whether writes were noticed as a conflict.
    let types = features.isolation_types();
    let merged = types.get(1).unwrap_or(&types[0]);
    all.push(Ladder::new(Stress::Loop, "writes", &[4, 8, 12, 16], |power| writes(merged, power)));
    // Main is a special case in most libraries, so what is large there is tried in a child too.
    if has(Feature::NestedForks) && has(Feature::ChildLocations) {
        let in_child =
            |source| format!("let out = ref 0 in rjoin (rfork (out := ({source}))); !out");
        all.push(Ladder::new(Stress::Fan, "revisions", &[4, 8], |power| {
            in_child(fan(merged, false, power))
        }));
        all.push(Ladder::new(Stress::Locations, "locations", &[4, 8], |power| {
            in_child(locations(merged, power))
        }));
    }
    for isolation in &types[1..] {
        all.push(Ladder::new(Stress::Loop, "forks", &[4, 8, 10], |power| merges(isolation, power)));
        all.push(Ladder::new(Stress::Fan, "revisions", &[4, 8], |power| {
            fan(isolation, false, power)
        }));
        all.push(Ladder::new(Stress::Locations, "locations", &[4, 8], |power| {
            locations(isolation, power)
        }));
        if has(Feature::NestedForks) {
            all.push(Ladder::new(Stress::Chain, "revisions", &[3, 6], |power| {
                nest(isolation, power)
            }));
        }
    }
    all
}

/// Runs `round x y` from 1 to 32 past `2^power` times, with `all f` summing `f` over the locations.
///
/// A counter that wraps makes two revisions look alike when they are a power of two apart, give or
/// take a few that the library used for itself. Every round reads, so no exact count is needed.
/// Each of the last 64 rounds has locations of its own, so that whatever the library remembers
/// about a location's last use is not overwritten by the next round.
fn sweep(power: u32) -> (&'static str, String) {
    let locations = r"let hot = ref 1 in
        let own = many many 6 (\u. let x = ref 1 in let y = ref 1 in \f. f x y) in
        let all = \f. f hot + own (\x. \y. f x + f y) in";
    let rounds =
        format!(r"(almost almost {} (double double 5 (\u. round hot hot)) + own round)", power - 5);
    (locations, rounds)
}

/// Main stays in one version while a child forks. The child writes only on a wrong read.
fn child_loops(power: u32) -> String {
    let (locations, rounds) = sweep(power);
    format!(
        r"{locations} let wrong = ref 0 in
        let check = \x. if !x == 1 then 0 else (wrong := !wrong + 1; 0) in
        let round = \x. \y. rjoin (rfork (check x)); check y in
        let r = rfork {rounds} in
        let before = all (\x. x := 2; !x) in
        rjoin r; before + 3 * all (\x. !x) + 10000 * !wrong"
    )
}

/// A child stays in one version while main forks, and every round writes.
fn main_loops(power: u32) -> String {
    let (locations, rounds) = sweep(power);
    format!(
        r"{locations} let seen = ref 0 in let ping = ref 0 in let pong = ref 0 in
        let round = \x. \y. rjoin (rfork (pong := !ping + !x)); ping := !pong + !y; !ping in
        let r = rfork (seen := all (\x. !x)) in
        all (\x. x := 2; 0);
        let total = {rounds} in
        rjoin r; total + 3 * all (\x. !x) + 7 * !seen"
    )
}

/// Joiner and joinee each write exactly `2^power` times, which a narrow counter takes for never.
fn writes(isolation: &str, power: u32) -> String {
    format!(
        r"let x = ref[{isolation}] 0 in let r = rfork (double double {power} (\u. x := 5; 0) 0) in
        let total = double double {power} (\u. x := 3; 1) 0 in
        rjoin r; total + !x"
    )
}

/// The sign of a change that wins a merge. A joinee that wins looks as if there were no conflict.
fn gain(isolation: &str) -> char {
    if isolation == "min" { '-' } else { '+' }
}

fn merges(isolation: &str, power: u32) -> String {
    let gain = gain(isolation);
    format!(
        r"let x = ref[{isolation}] 0 in let old = rfork (x := 5) in
        let round = \u. let r = rfork (x := !x {gain} 2) in x := !x {gain} 3; rjoin r; !x in
        let total = double double {power} round 0 + round 0 in
        rjoin old; total + !x"
    )
}

/// The one recursion that is as deep as it is long, with a revision for each level.
fn nest(isolation: &str, power: u32) -> String {
    let depth = (1 << power) * 9 / 8 + 1;
    format!(
        r"let far = ref 7 in let x = ref[{isolation}] 0 in let seen = ref 0 in
        let nest = \me. \n. if n == 0 then seen := !far + !x else (
            x := !x + 1; let r = rfork (me me (n - 1)) in
            x := !x + n; let before = !x in
            rjoin r; seen := !seen + before + 3 * !x + !far) in
        nest nest {depth}; !seen + 5 * !x"
    )
}

/// Each child joins the one forked before it.
fn relay(power: u32) -> String {
    format!(
        r"let x = ref 0 in let seen = ref 0 in
        let link = \h. x := !x + 1; rfork (rjoin h; seen := !seen + !x) in
        let links = \me. \d. \h. if d == 0 then link h else me me (d - 1) (me me (d - 1) h) in
        rjoin (links links {power} (rfork (seen := 1))); !seen + 3 * !x"
    )
}

fn tree(power: u32) -> String {
    format!(
        r"let x = ref 0 in let seen = ref 0 in
        let tree = \me. \d. if d == 0 then seen := !x else (
            let a = rfork (x := 2 * !x; me me (d - 1)) in
            let b = rfork (x := 2 * !x + 1; me me (d - 1)) in
            rjoin a; let left = !seen in rjoin b; seen := left + !seen + !x) in
        tree tree {}; !seen + 3 * !x",
        power - 1
    )
}

fn fan(isolation: &str, newest_first: bool, power: u32) -> String {
    let order = if newest_first { "b g + a g" } else { "a g + b g" };
    let gain = gain(isolation);
    format!(
        r"let count = ref 0 in let x = ref[{isolation}] 0 in let far = ref 7 in
        let one = \u. count := !count + 1; let r = rfork (x := 0 {gain} (!far - !count)) in
            \g. rjoin r; !x * g in
        let both = \a. \b. \g. {order} in
        let fan = \me. \d. if d == 0 then one 0 else both (me me (d - 1)) (me me (d - 1)) in
        both (fan fan {power}) (fan fan 1) 3 + !x + 5 * !count"
    )
}

fn abandon(power: u32) -> String {
    format!(
        r"let x = ref 0 in let far = ref 7 in
        let round = \u. x := !x + 1; rfork (far := !x); !x + !far in
        double double {power} round 0 + round 0"
    )
}

/// Parent and child each write some of the locations, and both write some.
fn locations(isolation: &str, power: u32) -> String {
    format!(
        r"let count = ref 0 in let seen = ref 0 in
        let make = \u. count := !count + 1; let n = !count in let x = ref[{isolation}] n in \f. f x n in
        let a = many many {half} make in let b = many many {half} make in let c = many many {both} make in
        let weigh = \x. \n. !x * n in
        let r = rfork (a (\x. \n. x := 2 * n; 0); c (\x. \n. x := n + 5; 0); seen := a weigh + b weigh) in
        b (\x. \n. x := 3 * n; 0); c (\x. \n. x := n + 5 {gain} 4; 0);
        let before = a weigh in
        rjoin r; before + 3 * !seen + 5 * a weigh + 7 * b weigh + 11 * c weigh",
        half = power - 1,
        both = (power - 1).min(7),
        gain = gain(isolation)
    )
}

/// All of a child's locations outlive it, in a function that it stores.
fn child_exports(power: u32) -> String {
    format!(
        r"let count = ref 0 in let all = ref unit in
        let make = \u. count := !count + 1; let n = !count in let x = ref n in \g. !x * n in
        rjoin (rfork (all := many many {power} make)); (!all) 0"
    )
}

fn children_allocate(power: u32) -> String {
    format!(
        r"let x = ref 0 in
        let round = \u. rjoin (rfork (let y = ref (!x) in y := !y + 1; x := !y)); !x in
        double double {power} round 0 + round 0"
    )
}
