//! The figure of a diagram, in which the pure steps (those that only read and compute) are folded
//! into the arrows before them.

use std::fmt::Display;

use revcheck_harness::picture::{Figure, Lane, Link, LinkKind, Mark, Node, cut};
use revcheck_semantics::diagram::{self, Ancestry, Diagram, Fate, Vertex};
use revcheck_semantics::{Cell, Event, Isolation, Lid, Rid, Rule};

use super::{Panel, TooLarge};

/// The most characters of one value or name in a label.
const LONGEST_VALUE: usize = 22;
/// The same for the expression at the end of a lane.
const LONGEST_REMARK: usize = 40;
/// A run of this many pure steps is not folded into the step before it.
const LONG_RUN: usize = 10;
/// The most conflicts that a label spells out.
const MOST_CONFLICTS: usize = 3;

/// A user's rule is always shown by name, since what it reads is not known.
fn is_pure(vertex: &Vertex) -> bool {
    let only_reads = vertex.events().iter().all(|event| matches!(event, Event::Read(_)));
    only_reads
        && vertex.notes().next().is_none()
        && !matches!(vertex.rule(), None | Some(Rule::Custom(_)))
}

/// For each vertex, whether the step to it gets an arrow of its own.
///
/// Pure steps change no store and no ancestor, so they are folded into the arrow before them. Only
/// a run of them that is long, or that begins a lane, gets an arrow.
pub(super) fn arrows(diagram: &Diagram) -> Vec<bool> {
    let vertices = diagram.vertices();
    let (mut arrows, mut pure_after) = (vec![false; vertices.len()], vec![0; vertices.len()]);
    for (index, vertex) in vertices.iter().enumerate().rev() {
        let Some(previous) = vertex.previous() else { continue };
        if is_pure(vertex) {
            pure_after[previous] = pure_after[index] + 1;
        }
        let before = &vertices[previous];
        let is_shown = before.previous().is_none() || pure_after[previous] >= LONG_RUN;
        arrows[index] = !is_pure(vertex) || (!is_pure(before) && is_shown);
    }
    arrows
}

pub(super) fn of(diagram: &Diagram) -> Result<Figure, TooLarge> {
    super::fits(diagram)?;
    let (ancestry, arrows) = (Ancestry::of(diagram), arrows(diagram));
    let mut joins = diagram.joins().peekable();
    let mut nodes: Vec<Node> = Vec::new();
    let mut node_of: Vec<usize> = Vec::with_capacity(diagram.vertices().len());
    for (index, vertex) in diagram.vertices().iter().enumerate() {
        let previous = vertex.previous().map(|previous| node_of[previous]);
        let step = vertex.step().map(|step| step + 1);
        if let Some(run) = previous.filter(|_| !arrows[index]) {
            nodes[run].steps.extend(step);
            node_of.push(run);
            continue;
        }
        let mut conflicts = Vec::new();
        while let Some(join) = joins.next_if(|join| join.result == index) {
            conflicts.extend(ancestry.conflicts(join).iter());
        }
        let links = vertex.links().iter().map(|link| {
            let kind = match link {
                diagram::Link::Fork(_) => LinkKind::Fork,
                diagram::Link::Join(_) => LinkKind::Join,
                _ => LinkKind::FailedJoin,
            };
            Link { kind, from: node_of[link.source()] }
        });
        let mark = match vertex.events() {
            _ if previous.is_none() => Mark::Start,
            [.., Event::FailedJoin(_)] => Mark::Collapse,
            _ if conflicts.is_empty() => Mark::Plain,
            _ => Mark::Conflict,
        };
        let (label, caption) = words(vertex, diagram.lane_at(index).revision(), &conflicts);
        let (lane, links, steps) = (vertex.lane(), links.collect(), Vec::from_iter(step));
        let is_pure = is_pure(vertex);
        node_of.push(nodes.len());
        nodes.push(Node { lane, previous, links, mark, steps, is_pure, label, caption });
    }
    for run in nodes.iter_mut().filter(|node| node.is_pure && node.steps.len() > 1) {
        run.label = Some(format!("{} steps", run.steps.len()));
        run.caption = format!("{} pure steps", run.steps.len());
    }

    let lanes = diagram.lanes().iter().map(|lane| Lane {
        name: lane.revision().to_string(),
        colour: lane.revision().0.saturating_sub(1) as usize,
        first: node_of[lane.first()],
        last: node_of[lane.last()],
        remark: match lane.fate() {
            Fate::Unjoined => Some(cut(lane.expr(), LONGEST_REMARK)),
            Fate::Discarded(_) => Some("(discarded)".into()),
            _ => None,
        },
    });
    Ok(Figure { title: None, lanes: lanes.collect(), nodes })
}

pub(super) fn of_each(panels: &[Panel<'_>]) -> Result<Vec<Figure>, TooLarge> {
    let titled =
        |panel: &Panel<'_>| Ok(Figure { title: panel.title.clone(), ..of(panel.diagram)? });
    panels.iter().map(titled).collect()
}

/// A name or a term, cut to fit a label.
fn short(text: &impl Display) -> String {
    cut(text, LONGEST_VALUE)
}

/// The label and the caption of the step of `revision` to `vertex`.
fn words(vertex: &Vertex, revision: Rid, conflicts: &[Lid]) -> (Option<String>, String) {
    let value = |l| vertex.read(l).map_or("⊥".into(), |cell| short(cell.value()));
    let isolation = |l| match vertex.read(l).map(Cell::isolation) {
        None | Some(Isolation::Versioned) => String::new(),
        Some(other) => format!("[{}]", short(&other)),
    };
    let (mut label, mut caption) = (Vec::new(), Vec::new());
    for event in vertex.events() {
        let (text, is_drawn) = match *event {
            Event::Allocated(l) => (format!("new{} {l} = {}", isolation(l), value(l)), false),
            Event::Wrote(l) => (format!("{l} := {}", value(l)), false),
            Event::AllocatedShared(l) => (format!("new shared {l}"), false),
            Event::WroteShared(l) => (format!("write shared {l}"), false),
            Event::Forked(r) => (format!("fork {r}"), true),
            Event::Joined(r) => (format!("join {r}"), true),
            Event::Discarded(r) => (format!("discard {r}"), false),
            Event::FailedJoin(r) => (format!("join {r} fails"), false),
            _ => continue,
        };
        label.extend((!is_drawn).then(|| text.clone()));
        caption.push(text);
    }
    for (about, name, value) in vertex.notes() {
        let whose = match about {
            None => "shared note".into(),
            Some(other) if other != revision => format!("{other}'s note"),
            Some(_) => "note".into(),
        };
        let text = format!("{whose} {} = {}", short(&name), short(value));
        label.push(text.clone());
        caption.push(text);
    }
    if !conflicts.is_empty() {
        let mut merged: Vec<String> =
            conflicts.iter().take(MOST_CONFLICTS).map(|&l| format!("{l} ↦ {}", value(l))).collect();
        if conflicts.len() > MOST_CONFLICTS {
            merged.push(format!("and {} more", conflicts.len() - MOST_CONFLICTS));
        }
        label.push(merged.join(", "));
        caption.push(format!("conflict: {}", merged.join(", ")));
    }
    let (label, caption) = (label.join(", "), caption.join(", "));
    match vertex.rule() {
        Some(rule @ Rule::Custom(_)) => {
            let named = |text: String| match text.is_empty() {
                true => short(&rule),
                false => format!("{}: {text}", short(&rule)),
            };
            (Some(named(label)), named(caption))
        }
        Some(rule) if caption.is_empty() => (None, rule.to_string()),
        _ => (Some(label).filter(|label| !label.is_empty()), caption),
    }
}
