//! The diagrams of generated programs.

use std::collections::BTreeSet;

use revcheck::{Check, Conclusion, picture};
use revcheck_generators::{Choices, Config, Generator, generate_case};
use revcheck_semantics::Semantics;
use revcheck_semantics::diagram::{Diagram, Fate, Link};

use super::{diagram, example};

fn diagrams(config: Config, cases: u64) -> impl Iterator<Item = Diagram> {
    let semantics = Semantics::new();
    (0..cases).map(move |index| {
        let case = generate_case(&semantics, &config, &mut Choices::seeded(1, index));
        Diagram::of_execution(&case.executions()[0])
    })
}

/// Whether merging parallel edges and contracting vertices with one edge in and one out leaves a
/// single edge. Revisions that nobody joins are left out, so they never make the answer no.
fn is_series_parallel(diagram: &Diagram) -> bool {
    let (mut edges, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![diagram.lanes()[0].last()];
    while let Some(to) = pending.pop() {
        let vertex = &diagram.vertices()[to];
        let links = vertex.links().iter().filter(|link| !matches!(link, Link::FailedJoin(_)));
        for from in links.map(|link| link.source()).chain(vertex.previous()) {
            edges.insert((from, to));
            pending.extend(seen.insert(from).then_some(from));
        }
    }
    loop {
        let before = edges.len();
        for &vertex in &seen {
            let touching = edges.iter().filter(|&&(from, to)| from == vertex || to == vertex);
            if let [entry, exit] = touching.copied().collect::<Vec<_>>()[..]
                && entry.1 == exit.0
            {
                edges.retain(|edge| ![entry, exit].contains(edge));
                edges.insert((entry.0, exit.1));
            }
        }
        if edges.len() == before {
            return before <= 1;
        }
    }
}

/// Whether some revision is joined by one that did not fork it.
fn passes_a_handle(diagram: &Diagram) -> bool {
    let lane = |vertex: usize| diagram.vertices()[vertex].lane();
    diagram.joins().any(|join| join.fork_point.map(lane) != Some(lane(join.joiner)))
}

#[test]
fn series_parallel_diagrams_are_told_from_others() {
    let children = "let a = rfork (rjoin (rfork 1)) in let b = rfork 2 in";
    assert!(is_series_parallel(&diagram("rfork 1; rfork 2")));
    assert!(is_series_parallel(&diagram(&format!("{children} rjoin b; rjoin a"))));
    assert!(!is_series_parallel(&diagram(&format!("{children} rjoin a; rjoin b"))));
    assert!(!is_series_parallel(&diagram(&example("four-revisions"))));
}

#[test]
fn generation_reaches_diagrams_that_are_not_series_parallel() {
    let programs = Generator::ALL.iter().copied().filter(|&kind| kind != Generator::States);
    let tangled: Vec<Diagram> = diagrams(Config::new().with_generators(programs), 1_000)
        .filter(|diagram| !is_series_parallel(diagram))
        .collect();
    let passed = tangled.iter().filter(|diagram| passes_a_handle(diagram)).count();
    println!("{} of 1000 are not series-parallel; {passed} of those pass a handle", tangled.len());
    assert!(tangled.len() >= 50 && passed >= 20, "{} and {passed}", tangled.len());
}

#[test]
fn every_picture_has_each_revision_and_each_step() {
    for diagram in diagrams(Config::new(), 300) {
        let image = picture::svg(&diagram).unwrap();
        let lists =
            image.split("data-steps=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
        let steps = lists.flat_map(str::split_whitespace).map(|step| step.parse().unwrap());
        assert_eq!(BTreeSet::<usize>::from_iter(steps), (1..=diagram.steps()).collect());
        assert_eq!(image.matches(" begins</title>").count(), diagram.lanes().len());

        let joined = diagram.lanes().iter().filter(|lane| matches!(lane.fate(), Fate::Joined(_)));
        assert_eq!(picture::text(&diagram).matches(['╯', '╰']).count(), joined.count());
    }
}

#[test]
#[ignore = "long"]
fn for_a_release_the_diagram_oracles_pass_100_000_programs() {
    let programs = Generator::ALL.iter().copied().filter(|&kind| kind != Generator::States);
    let names = revcheck_oracles::diagram::oracles().into_iter().map(|oracle| oracle.name());
    let check = Check::default().generators(Config::new().with_generators(programs)).only(names);
    let report = check.seed(1).cases(100_000).run().unwrap();
    assert_eq!((report.verdict(), report.programs()), (Conclusion::Pass, 100_000), "{report}");
    assert!(report.oracles().all(|(_, verdicts)| verdicts.held > 30_000), "{report}");
}
