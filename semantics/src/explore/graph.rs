//! The graph of a small state space.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::equivalence::canonical;
use crate::syntax::abbreviate;
use crate::{Limits, Move, Semantics, State, Term};

/// A label shows this many revisions, and this many characters of each.
const LABEL_LINES: usize = 12;
const LABEL_WIDTH: usize = 100;

/// The states of a program up to ≈, or those nearest to its start, with the steps between them.
///
/// It keeps whole states, so it is for small spaces. An [`Explorer`](super::Explorer) counts large
/// ones.
#[derive(Clone, Debug)]
pub struct StateGraph {
    states: Vec<State>,
    steps: Vec<(usize, Move, usize)>,
    /// The first so many states have all of their steps.
    expanded: usize,
}

impl StateGraph {
    /// The graph of `program`. It ends where it would need more than `max_states` states, or one
    /// that is past [`Limits::LONG`].
    pub fn of(semantics: &Semantics, program: &Term, max_states: usize) -> Self {
        let start = State::initial(program.clone());
        let mut numbers = FxHashMap::from_iter([(canonical(&start), 0)]);
        let mut graph = Self { states: vec![start], steps: Vec::new(), expanded: 0 };
        while let Some(state) = graph.states.get(graph.expanded) {
            for step in semantics.steps(state) {
                if Limits::LONG.exceeded_by(step.next()).is_some() {
                    return graph;
                }
                let to = *numbers.entry(canonical(step.next())).or_insert(graph.states.len());
                if to == graph.states.len() {
                    if to >= max_states {
                        return graph;
                    }
                    graph.states.push(step.next().clone());
                }
                graph.steps.push((graph.expanded, Move::of(&step), to));
            }
            graph.expanded += 1;
        }
        graph
    }

    /// Whether it has every state and every step.
    pub fn is_complete(&self) -> bool {
        self.expanded == self.states.len()
    }

    /// The member of each class that was found first, breadth first from the initial state.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// Each step as `(from, move, to)`, by indices into [`StateGraph::states`]. The move is named
    /// as in `from`, and leads to a renaming of `to`.
    pub fn steps(&self) -> &[(usize, Move, usize)] {
        &self.steps
    }

    /// The graph in Graphviz's DOT language. The initial state is bold, and final ones have a
    /// double border, which is red if there are several. One whose steps may be missing is dashed.
    pub fn to_dot(&self) -> String {
        let mut is_final = vec![true; self.states.len()];
        is_final[self.expanded..].fill(false);
        self.steps.iter().for_each(|&(from, ..)| is_final[from] = false);
        let several = is_final.iter().filter(|&&is_final| is_final).count() > 1;
        let mut dot = String::from(
            "digraph states {\n  node [shape=box, fontname=\"monospace\", fontsize=10];\n  \
             edge [fontname=\"monospace\", fontsize=9];\n",
        );
        for (at, state) in self.states.iter().enumerate() {
            let first = match at {
                _ if at >= self.expanded => ", style=dashed",
                0 => ", style=bold",
                _ => "",
            };
            let last = match (is_final[at], several) {
                (false, _) => "",
                (true, false) => ", peripheries=2",
                (true, true) => ", peripheries=2, color=red",
            };
            let _ = writeln!(dot, "  s{at} [label=\"{}\"{first}{last}];", label(state));
        }
        for (from, step, to) in &self.steps {
            let text = step.to_string();
            let _ = writeln!(dot, "  s{from} -> s{to} [label=\" {}\"];", escape(&text));
        }
        dot + "}\n"
    }
}

fn label(state: &State) -> String {
    if state.is_empty() {
        return "ε".into();
    }
    let line = |(r, local)| format!("{r} ↦ {}", abbreviate(local, LABEL_WIDTH));
    let mut lines: Vec<String> = state.iter().take(LABEL_LINES).map(line).collect();
    if state.len() > LABEL_LINES {
        lines.push(format!("and {} more", state.len() - LABEL_LINES));
    }
    lines.iter().map(|line| escape(line) + "\\l").collect()
}

/// Graphviz reads backslashes and HTML entities inside quotes.
fn escape(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    text.replace(char::is_control, " ")
}
