//! Programs that are large in one way, each at a series of sizes.
//!
//! A loop here repeats its body by doubling, and does not recurse once for each iteration. So an
//! interpreter without tail calls needs a stack only as deep as the logarithm of the count.

use revcheck_semantics::{Isolation, Term};

use super::block::call;
use super::template::Template;
use super::{Feature, Features};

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
    /// A ladder whose program for `power` has about `2^power` of `unit`. The template may use
    /// `power` as a variable.
    pub(super) fn new(
        stress: Stress,
        unit: &'static str,
        powers: &[u32],
        template: impl Fn(u32) -> Template,
    ) -> Ladder {
        let rungs = powers
            .iter()
            .map(|&power| (1 << power, template(power).number("power", power).finish()));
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

/// The ladders that `features` allow. The longest use as few features as they can, so that a
/// fault in a feature does not hide what only they would find.
pub fn ladders(features: Features) -> Vec<Ladder> {
    use Stress::{Chain, Fan, Locations, Loop};
    const LONG: &[u32] = &[6, 9, 12, 14, 16];
    let (has, plain) = (|feature| features.contains(feature), Isolation::Versioned);
    let mut all = Vec::new();
    let mut add = |wanted: bool, stress, unit, powers: &[u32], make: &dyn Fn(u32) -> Template| {
        all.extend(wanted.then(|| Ladder::new(stress, unit, powers, make)));
    };
    let (nested, allocates) = (has(Feature::NestedForks), has(Feature::ChildLocations));
    let fixed = |source| move |_| Template::new(source);

    add(nested, Loop, "forks", LONG, &|_| sweep(CHILD_LOOPS));
    add(nested, Chain, "revisions", &[2, 4, 6, 8], &|power| nest(plain, power));
    add(nested, Fan, "revisions", &[2, 5, 8], &fixed(TREE));
    add(has(Feature::PassedHandles), Chain, "revisions", &[2, 5, 8], &fixed(RELAY));
    let forget = |_| Template::new(UNJOINED).with("end", Term::lam("r", Term::UNIT));
    add(has(Feature::Unjoined), Fan, "revisions", &[2, 5, 8, 10], &forget);
    add(allocates, Locations, "locations", &[3, 6, 9, 11], &fixed(CHILDREN_ALLOCATE));
    let exports = allocates && has(Feature::StoredValues);
    add(exports, Locations, "locations", &[4, 9], &fixed(CHILD_EXPORTS));
    for order in ["a g + b g", "b g + a g"] {
        add(true, Fan, "revisions", &[2, 5, 8, 10], &|_| fan(plain, order));
    }
    add(true, Locations, "locations", &[3, 6, 9, 12], &|power| locations(plain, power));
    add(true, Loop, "forks", LONG, &|_| sweep(MAIN_LOOPS));
    // Only a merge shows whether writes were noticed as a conflict.
    let types = features.isolation_types();
    let merged = *types.get(1).unwrap_or(&plain);
    add(true, Loop, "writes", &[4, 8, 12, 16], &|_| Template::new(WRITES).merging(merged));
    // Main is a special case in most libraries, so what is large there is tried in a child too.
    let in_child = |inner: Template| Template::new(IN_CHILD).with("inner", inner.0);
    add(nested && allocates, Fan, "revisions", &[4, 8], &|_| in_child(fan(merged, "a g + b g")));
    add(nested && allocates, Locations, "locations", &[4, 8], &|power| {
        in_child(locations(merged, power))
    });
    for &isolation in &types[1..] {
        add(true, Loop, "forks", &[4, 8, 10], &|_| Template::new(MERGES).merging(isolation));
        add(true, Fan, "revisions", &[4, 8], &|_| fan(isolation, "a g + b g"));
        add(true, Locations, "locations", &[4, 8], &|power| locations(isolation, power));
        add(nested, Chain, "revisions", &[3, 6], &|power| nest(isolation, power));
    }
    for (feature, source) in [(Feature::JoinResult, RESULTS), (Feature::Abandon, UNJOINED)] {
        let end = || Term::lam("r", call(feature, Term::var("r")));
        add(has(feature), Loop, "forks", &[4, 8, 11], &|_| {
            Template::new(source).with("end", end())
        });
    }
    all
}

/// Runs `round x y` from 1 to 32 past `2^power` times as `rounds`, with `all f` summing `f` over
/// the locations.
///
/// A counter that wraps makes two revisions look alike when they are a power of two apart, give or
/// take a few that the library used for itself. Every round reads, so no exact count is needed.
/// Each of the last 64 rounds has locations of its own, so that whatever the library remembers
/// about a location's last use is not overwritten by the next round.
fn sweep(source: &str) -> Template {
    const LOCATIONS: &str = r"let hot = ref 1 in
        let own = many many 6 (\u. let x = ref 1 in let y = ref 1 in \f. f x y) in
        let all = \f. f hot + own (\x. \y. f x + f y) in inner";
    const ROUNDS: &str =
        r"almost almost (power - 5) (double double 5 (\u. round hot hot)) + own round";
    Template::new(LOCATIONS).part("inner", source).part("rounds", ROUNDS)
}

/// Main stays in one version while a child forks. The child writes only on a wrong read.
const CHILD_LOOPS: &str = r"let wrong = ref 0 in
    let check = \x. if !x == 1 then 0 else (wrong := !wrong + 1; 0) in
    let round = \x. \y. rjoin (rfork (check x)); check y in
    let r = rfork rounds in
    let before = all (\x. x := 2; !x) in
    rjoin r; before + 3 * all (\x. !x) + 10000 * !wrong";

/// A child stays in one version while main forks, and every round writes.
const MAIN_LOOPS: &str = r"let seen = ref 0 in let ping = ref 0 in let pong = ref 0 in
    let round = \x. \y. rjoin (rfork (pong := !ping + !x)); ping := !pong + !y; !ping in
    let r = rfork (seen := all (\x. !x)) in
    all (\x. x := 2; 0);
    let total = rounds in
    rjoin r; total + 3 * all (\x. !x) + 7 * !seen";

/// Joiner and joinee each write exactly `2^power` times, which a narrow counter takes for never.
const WRITES: &str = r"let x = merging 0 in
    let r = rfork (double double power (\u. x := 5; 0) 0) in
    let total = double double power (\u. x := 3; 1) 0 in
    rjoin r; total + !x";

/// Every round has a conflict, and so has one child that is older than all of them.
const MERGES: &str = r"let x = merging 0 in let old = rfork (x := 5) in
    let round = \u. let r = rfork (x := !x + gain * 2) in x := !x + gain * 3; rjoin r; !x in
    let total = double double power round 0 + round 0 in
    rjoin old; total + !x";

/// The one recursion that is as deep as it is long, with a revision for each level.
fn nest(isolation: Isolation, power: u32) -> Template {
    const NEST: &str = r"let far = ref 7 in let x = merging 0 in let seen = ref 0 in
        let nest = \me. \n. if n == 0 then seen := !far + !x else (
            x := !x + 1; let r = rfork (me me (n - 1)) in
            x := !x + n; let before = !x in
            rjoin r; seen := !seen + before + 3 * !x + !far) in
        nest nest depth; !seen + 5 * !x";
    Template::new(NEST).merging(isolation).number("depth", (1 << power) * 9 / 8 + 1)
}

/// Each child joins the one forked before it.
const RELAY: &str = r"let x = ref 0 in let seen = ref 0 in
    let link = \h. x := !x + 1; rfork (rjoin h; seen := !seen + !x) in
    let links = \me. \d. \h. if d == 0 then link h else me me (d - 1) (me me (d - 1) h) in
    rjoin (links links power (rfork (seen := 1))); !seen + 3 * !x";

const TREE: &str = r"let x = ref 0 in let seen = ref 0 in
    let tree = \me. \d. if d == 0 then seen := !x else (
        let a = rfork (x := 2 * !x; me me (d - 1)) in
        let b = rfork (x := 2 * !x + 1; me me (d - 1)) in
        rjoin a; let left = !seen in rjoin b; seen := left + !seen + !x) in
    tree tree (power - 1); !seen + 3 * !x";

/// Forks all the children, and then joins them in the `order` given for two halves `a` and `b`.
fn fan(isolation: Isolation, order: &str) -> Template {
    const FAN: &str = r"let count = ref 0 in let x = merging 0 in let far = ref 2000 in
        let one = \u. count := !count + 1; let r = rfork (x := gain * (!far - !count)) in
            \g. rjoin r; !x * g in
        let both = \a. \b. \g. order in
        let fan = \me. \d. if d == 0 then one 0 else both (me me (d - 1)) (me me (d - 1)) in
        both (fan fan power) (fan fan 1) 3 + !x + 5 * !count";
    Template::new(FAN).merging(isolation).part("order", order)
}

/// No child is joined. `end` is given each handle.
const UNJOINED: &str = r"let x = ref 0 in let far = ref 7 in
    let round = \u. x := !x + 1; end (rfork (far := !x)); !x + !far in
    double double power round 0 + round 0";

/// Each round uses the value of its child, which `end` gives for the handle.
const RESULTS: &str = r"let x = ref 0 in
    let round = \u. end (rfork (x := !x + 1; 3 * !x)) + !x in
    double double power round 0 + round 0";

/// Parent and child each write some of the locations, and both write some.
fn locations(isolation: Isolation, power: u32) -> Template {
    const LOCATIONS: &str = r"let count = ref 0 in let seen = ref 0 in
        let make = \u. count := !count + 1; let n = !count in let x = merging n in \f. f x n in
        let a = many many half make in let b = many many half make in let c = many many both make in
        let weigh = \x. \n. !x * n in
        let r = rfork (a (\x. \n. x := 2 * n; 0); c (\x. \n. x := n + 5; 0); seen := a weigh + b weigh) in
        b (\x. \n. x := 3 * n; 0); c (\x. \n. x := n + 5 + gain * 4; 0);
        let before = a weigh in
        rjoin r; before + 3 * !seen + 5 * a weigh + 7 * b weigh + 11 * c weigh";
    let template = Template::new(LOCATIONS).merging(isolation);
    template.number("half", power - 1).number("both", (power - 1).min(7))
}

/// All of a child's locations outlive it, in a function that it stores.
const CHILD_EXPORTS: &str = r"let count = ref 0 in let all = ref unit in
    let make = \u. count := !count + 1; let n = !count in let x = ref n in \g. !x * n in
    rjoin (rfork (all := many many power make)); (!all) 0";

const CHILDREN_ALLOCATE: &str = r"let x = ref 0 in
    let round = \u. rjoin (rfork (let y = ref (!x) in y := !y + 1; x := !y)); !x in
    double double power round 0 + round 0";

const IN_CHILD: &str = "let out = ref 0 in rjoin (rfork (out := inner)); !out";
