//! Diagrams for a terminal: time runs down, in the order of the schedule.

use std::fmt::Write;

use revcheck_semantics::diagram::{Diagram, Fate};

use revcheck_harness::picture::{Figure, LinkKind, Mark, PITCH, Sketch, line};

/// A compact picture with a line for each step that is not pure, under that step's number, and a
/// line for each revision that is left. Every line ends in a newline.
///
/// ```text
/// 1  ●     @r1  new @l1 = 3
/// 3  ├┄┄╮  @r1  fork @r2
/// 4  │  ●  @r2  @l1 := 2
/// 6  ●  │  @r1  @l1 := 7
/// 8  ◆┄┄╯  @r1  join @r2, conflict: @l1 ↦ 2
///    ○     @r1  holds 2
/// ```
///
/// For a diagram that does not [fit](super::fits) it gives one line that says so.
pub fn text(diagram: &Diagram) -> String {
    let figure = match super::figure::of(diagram) {
        Ok(figure) => figure,
        Err(error) => return format!("({error})\n"),
    };
    let rows = rows(diagram, &figure);
    let widest = |width: fn(&Row) -> usize| rows.iter().map(width).max().unwrap_or(0);
    let (numbers, names) = (widest(|row| row.step.len()), widest(|row| row.name.len()));
    let lanes = widest(|row| row.lanes.chars().count());
    let mut out = String::new();
    for Row { step, lanes: drawn, name, caption } in &rows {
        let _ = writeln!(out, "{step:>numbers$}  {drawn:lanes$}  {name:names$}  {caption}");
    }
    out
}

struct Row {
    step: String,
    lanes: String,
    name: String,
    caption: String,
}

fn rows(diagram: &Diagram, figure: &Figure) -> Vec<Row> {
    let (mut sketch, mut rows) = (Sketch { columns: Vec::new() }, Vec::new());
    let is_forked = |node: usize| !figure.nodes[node].links.is_empty();
    // The step that removed each lane, if one did.
    let ends: Vec<Option<usize>> = (diagram.lanes().iter())
        .map(|lane| match lane.fate() {
            Fate::Joined(by) | Fate::Discarded(by) => diagram.vertices()[by].step(),
            _ => None,
        })
        .map(|step| step.map(|step| step + 1))
        .collect();
    for (index, node) in figure.nodes.iter().enumerate() {
        if node.mark == Mark::Start && !is_forked(index) {
            sketch.open(node.lane, 0);
        }
        let Some(&step) = node.steps.first().filter(|_| !node.is_pure) else { continue };
        if node.mark == Mark::Start {
            continue;
        }
        let own = sketch.open(node.lane, 0);
        let mut others = Vec::new();
        for link in node.links.iter().filter(|link| link.kind == LinkKind::Join) {
            let column = sketch.open(figure.nodes[link.from].lane, own);
            others.push((column, if column > own { '╯' } else { '╰' }));
        }
        let children = figure.nodes[index + 1..].iter();
        for child in children.take_while(|next| next.mark == Mark::Start && next.steps == [step]) {
            others.push((sketch.open(child.lane, own), '╮'));
        }
        let symbol = match (node.mark, others.first()) {
            (Mark::Conflict, _) => '◆',
            (Mark::Collapse, _) => '✗',
            (_, Some(&(column, _))) if column > own => '├',
            (_, Some(_)) => '┤',
            _ => '●',
        };
        let mut cells = sketch.draw(own, symbol, &others);
        for (column, slot) in sketch.columns.iter_mut().enumerate() {
            let is_over = |lane: &mut usize| ends[*lane].is_some_and(|end| end <= step);
            if slot.take_if(is_over).is_some() && "│┼".contains(cells[column * PITCH]) {
                cells[column * PITCH] = '╳';
            }
        }
        let (name, caption) = (figure.lanes[node.lane].name.clone(), node.caption.clone());
        rows.push(Row { step: step.to_string(), lanes: line(&cells), name, caption });
    }

    if figure.nodes.iter().all(|node| node.mark != Mark::Collapse) {
        for column in 0..sketch.columns.len() {
            let Some(lane) = sketch.columns[column].take() else { continue };
            let (name, remark) = (figure.lanes[lane].name.clone(), &figure.lanes[lane].remark);
            let caption = format!("holds {}", remark.as_deref().unwrap_or_default());
            let lanes = line(&sketch.draw(column, '○', &[]));
            rows.push(Row { step: String::new(), lanes, name, caption });
        }
    }
    rows
}
