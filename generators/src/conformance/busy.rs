//! Programs whose revisions work hard on the same locations at the same time, to catch races.

use super::scope::sum;
use super::{Feature, Features, Ladder, Stress};
use crate::Choices;

/// What a revision does in every round.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Read,
    Write,
    Count,
    Allocate,
    ForkJoin,
}

/// Main and a few children each loop, and every read counts. Run each rung many times.
pub fn busy(features: Features, choices: &mut Choices) -> Ladder {
    let has = |feature| features.contains(feature);
    let rivals = has(Feature::DoubleJoin) && has(Feature::PassedHandles) && has(Feature::Unjoined);
    if rivals && choices.chance(1, 8) {
        return Ladder::new(Stress::Overlap, "rounds", &[2, 6, 10], racing_joiners);
    }
    let types = features.isolation_types();
    let isolation = types[choices.below(2) * choices.below(types.len())];
    // A race is most often between two operations of one kind.
    let theme = choices.one_of([Work::Write, Work::Count, Work::ForkJoin, Work::Allocate]);
    let work: Vec<Work> = (0..choices.between(2, 4))
        .map(|revision| {
            let other = choices.one_of([Work::Read, Work::Read, Work::Write, Work::ForkJoin]);
            match if choices.chance(3, 5) { theme } else { other } {
                Work::Allocate if revision > 0 && !has(Feature::ChildLocations) => Work::Count,
                Work::ForkJoin if revision > 0 && !has(Feature::NestedForks) => Work::Read,
                work => work,
            }
        })
        .collect();
    Ladder::new(Stress::Overlap, "rounds", &[5, 9, 12], |power| overlap(isolation, &work, power))
}

/// `work[0]` is main's. Each revision's rounds end in a function that gives what they saw.
fn overlap(isolation: &str, work: &[Work], power: u32) -> String {
    let rounds = |revision: usize| {
        let own = 10 * revision + 2;
        let (round, power) = match work[revision] {
            Work::Read => ("!x + !y".into(), power),
            Work::Write => (format!("x := {own}; !x + !y"), power),
            Work::Count => (format!("x := !x + {own}; !x"), power),
            // Two locations that got one identity show it only while both are in use.
            Work::Allocate => {
                let round = format!(r"let z = ref {own} in z := !z + !x; \g. !z");
                return format!(r"many many {} (\u. {round})", power - 2);
            }
            // A fork takes as long as many reads.
            Work::ForkJoin => {
                (format!("y := !y + 1; rjoin (rfork (x := !y + {own})); !x"), power - 4)
            }
        };
        format!(r"(let sum = double double {power} (\u. {round}) 0 in \g. sum)")
    };
    let children = 1..work.len();
    let each = |part: &dyn Fn(usize) -> String| children.clone().map(part).collect::<String>();
    let reports = each(&|n| format!("let o{n} = ref 0 in "));
    let forks = each(&|n| format!("let r{n} = rfork (o{n} := {} 0) in y := !y + 1; ", rounds(n)));
    let joins = each(&|n| format!("rjoin r{n}; let v{n} = !x in "));
    let seen: Vec<_> =
        children.map(|n| format!("{} * !o{n} + {} * v{n}", 4 * n - 1, 4 * n + 1)).collect();
    format!(
        "let x = ref[{isolation}] 1 in let y = ref 1 in {reports}{forks}let total = {} in {joins}total 0 + {} + !y",
        rounds(0),
        sum(&seen)
    )
}

/// Two children wait for one revision, and the library must refuse one of them.
fn racing_joiners(power: u32) -> String {
    format!(
        r"let x = ref 0 in let r = rfork (double double {power} (\u. x := !x + 1; 0) 0) in
        let a = rfork (rjoin r) in let b = rfork (rjoin r) in rjoin a; rjoin b; !x"
    )
}
