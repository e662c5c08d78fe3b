//! Programs whose revisions work hard on the same locations at the same time, to catch races.

use revcheck_semantics::{Isolation, Name, Term};

use super::block::Block;
use super::template::Template;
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
        return Ladder::new(Stress::Overlap, "rounds", &[2, 6, 10], |_| Template::new(RIVALS));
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
    Ladder::new(Stress::Overlap, "rounds", &[5, 9, 12], |_| overlap(isolation, &work))
}

/// `work[0]` is main's. Each revision's rounds end in a function that gives what they saw.
fn overlap(isolation: Isolation, work: &[Work]) -> Template {
    const SUMMED: &str = r"let sum = double double size (\u. round) 0 in \g. sum";
    let rounds = |revision: usize| {
        let (whole, size, round) = match work[revision] {
            Work::Read => (SUMMED, "power", "!x + !y"),
            Work::Write => (SUMMED, "power", "x := own; !x + !y"),
            Work::Count => (SUMMED, "power", "x := !x + own; !x"),
            // Two locations that got one identity show it only while both are in use.
            Work::Allocate => (
                r"many many size (\u. round)",
                "power - 2",
                r"let z = ref own in z := !z + !x; \g. !z",
            ),
            // A fork takes as long as many reads.
            Work::ForkJoin => {
                (SUMMED, "power - 4", "y := !y + 1; rjoin (rfork (x := !y + own)); !x")
            }
        };
        let rounds = Template::new(whole).part("size", size).part("round", round);
        rounds.number("own", 10 * revision as u32 + 2).0
    };
    let part = |source| Template::new(source).0;
    let name = |letter: char, revision: usize| Name::new(&format!("{letter}{revision}"));
    let (mut main, children) = (Block::default(), 1..work.len());
    main.bind("x".into(), Term::new_ref(isolation, Term::int(1)));
    let y = main.bind("y".into(), part("ref 1"));
    for child in children.clone() {
        let report = main.bind(name('o', child), part("ref 0"));
        let seen = Term::app(rounds(child), Term::int(0));
        main.bind(name('r', child), Term::fork(Term::set(report.clone(), seen)));
        main.run(part("y := !y + 1"));
        main.last.push(Term::get(report));
    }
    let total = main.bind("total".into(), rounds(0));
    for child in children {
        main.run(Term::join(Term::var(name('r', child))));
        let merged = main.bind(name('v', child), part("!x"));
        main.last.push(merged);
    }
    main.seen = vec![Term::app(total, Term::int(0)), Term::get(y)];
    let result = main.total();
    Template(main.close(result))
}

/// Two children wait for one revision, and the library must refuse one of them.
const RIVALS: &str = r"let x = ref 0 in let r = rfork (double double power (\u. x := !x + 1; 0) 0) in
    let a = rfork (rjoin r) in let b = rfork (rjoin r) in rjoin a; rjoin b; !x";
