//! Oracles on revision diagrams (§2.1).
//!
//! The paper leaves their properties unformalised, so they name no Isabelle lemma.

mod added;
mod fork_point;
mod merge;
mod same_diagram;
mod unique_gca;

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{Case, Event, Execution, Semantics};

use crate::{Answer, Oracle, Violation};

/// Comparing all pairs of vertices takes time cubic in the lanes. On larger diagrams the oracles give up.
const MAX_LANES: usize = 1_000;

/// `unique-gca`, `gca-is-fork-point`, `diagram-merge` and `same-diagram`.
pub fn oracles() -> Vec<Oracle> {
    vec![unique_gca::oracle(), fork_point::oracle(), merge::oracle(), same_diagram::oracle()]
}

/// What is wrong with one diagram.
struct Fault {
    message: String,
    /// The latest vertex that takes part.
    vertex: usize,
}

/// Looks for a fault in the diagram of each execution that is `relevant`.
fn each_diagram(
    semantics: &Semantics,
    case: &Case,
    relevant: impl Fn(&Execution) -> bool,
    find_fault: impl Fn(&Diagram) -> Option<Fault>,
) -> Answer {
    Answer::all(case.executions().iter().map(|execution| {
        if !relevant(execution) || !added::marks_what_it_makes(execution) {
            return Answer::NotApplicable;
        }
        let diagram = Diagram::of_execution(execution).with_conflict(semantics.settings().conflict);
        if diagram.lanes().len() > MAX_LANES {
            return Answer::GaveUp("a diagram of over 1,000 revisions");
        }
        let Some(Fault { message, vertex }) = find_fault(&diagram) else { return Answer::Held };
        let steps = diagram.vertices()[vertex].step().map_or(diagram.steps(), |at| at + 1);
        Violation::new(message).with_branch(execution.steps().take(steps).cloned()).into()
    }))
}

fn joins(execution: &Execution) -> bool {
    execution.steps().flat_map(|step| step.events()).any(|event| matches!(event, Event::Joined(_)))
}

/// A vertex in words, with steps counted from 1 as in a trace.
fn describe(diagram: &Diagram, index: usize) -> String {
    let (vertex, r) = (&diagram.vertices()[index], diagram.lane_at(index).revision());
    match vertex.step() {
        Some(step) => format!("{r} after step {}", step + 1),
        None => format!("{r} at its start"),
    }
}

/// Some greatest common ancestors in words.
fn describe_all(diagram: &Diagram, vertices: &[usize]) -> String {
    let each: Vec<String> = vertices.iter().map(|&vertex| describe(diagram, vertex)).collect();
    match each.as_slice() {
        [] => "no common ancestor".into(),
        [one] => format!("the greatest common ancestor {one}"),
        _ => format!("{} greatest common ancestors: {}", each.len(), each.join(", and ")),
    }
}
