//! Places a figure on a plane: time runs to the right, and each revision has a row above its forker.
//!
//! Vertices stand in columns. The gap between two columns holds, from left to right, the upright
//! parts of forks, the labels, and the upright parts of joins, so no line crosses a label. Nothing
//! depends on the schedule: equal diagrams get equal pictures.

use super::figure::{Figure, LinkKind, Mark};

/// With more lanes than this, lanes that do not overlap in time share a row.
const OWN_ROWS: usize = 8;
const ROW_HEIGHT: f32 = 54.0;
pub(super) const MARGIN: f32 = 16.0;
/// Room above the top row and below the bottom one, for their labels.
const HEADROOM: f32 = 32.0;
const NARROWEST_GAP: f32 = 36.0;
/// The distance between upright lines in one gap.
const CHANNEL: f32 = 9.0;
/// The distance from a column to the nearest upright line.
const INSET: f32 = 16.0;
const PADDING: f32 = 7.0;
/// The width of one column of monospaced text.
pub(super) const CELL: f32 = 7.3;
pub(super) const DOT_RADIUS: f32 = 3.5;

/// A position in pixels from the top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub x: f32,
    pub y: f32,
}

/// Where a node and its texts go.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub centre: Point,
    /// Half the width of its symbol.
    pub radius: f32,
    /// The width of the remark that follows it, with its padding.
    pub remark_width: f32,
    /// The middle of the label of the step that leads here.
    pub label: Point,
    /// For each link into the node, the x of its upright part.
    pub channels: Vec<f32>,
}

pub(super) struct Layout {
    pub width: f32,
    pub height: f32,
    pub places: Vec<Place>,
}

/// The upright part of a link.
struct Upright {
    node: usize,
    link: usize,
    rows: (usize, usize),
    is_fork: bool,
    /// Its distance from the left of the gap for a fork, and from the right for a join.
    offset: f32,
}

impl Layout {
    /// Lays `figure` out from `y` down. `cells` says how many columns a text takes.
    pub fn of(figure: &Figure, y: f32, cells: impl Fn(&str) -> usize) -> Layout {
        let width_of = |text: &str| cells(text) as f32 * CELL;
        let columns = columns(figure);
        let rows = rows(figure, &columns);
        let top = rows.iter().copied().max().unwrap_or(0);
        let row = |node: usize| rows[figure.nodes[node].lane];

        let mut places: Vec<Place> = (figure.nodes.iter().enumerate())
            .map(|(index, node)| {
                let centre =
                    Point { x: 0.0, y: y + HEADROOM + (top - row(index)) as f32 * ROW_HEIGHT };
                let radius = match node.mark {
                    Mark::Start => width_of(&figure.lanes[node.lane].name) / 2.0 + PADDING,
                    Mark::Plain => DOT_RADIUS,
                    Mark::Conflict => 6.5,
                    Mark::Collapse => 9.0,
                };
                // A join that comes down from above would run through a label above the line.
                let below = node.links.iter().any(|link| row(link.from) > row(index));
                let label = Point { x: 0.0, y: centre.y + if below { 15.0 } else { -13.0 } };
                let remark = figure.remark_after(index);
                let remark_width = remark.map_or(0.0, |text| width_of(text) + 2.0 * PADDING);
                Place { centre, radius, remark_width, label, channels: vec![0.0; node.links.len()] }
            })
            .collect();

        let mut members = vec![Vec::new(); columns.iter().max().map_or(0, |last| last + 1)];
        for (node, &column) in columns.iter().enumerate() {
            members[column].push(node);
        }

        let mut left = MARGIN;
        // The rows and widths of the remarks that follow the ends of lanes in the last column.
        let mut remarks: Vec<(usize, f32)> = Vec::new();
        for (column, nodes) in members.iter().enumerate() {
            let uprights = uprights(figure, nodes, row);
            let reach = |is_fork: bool, row: Option<usize>| {
                (uprights.iter().filter(|upright| upright.is_fork == is_fork))
                    .filter(|u| row.is_none_or(|row| u.rows.0 <= row && row <= u.rows.1))
                    .fold(0.0, |reach: f32, upright| reach.max(upright.offset))
            };
            let mut gap = if column == 0 { 0.0 } else { NARROWEST_GAP };
            if !uprights.is_empty() {
                gap = gap.max(reach(true, None) + reach(false, None) + INSET);
            }
            let beside = |row| (reach(true, Some(row)), reach(false, Some(row)));
            for &node in nodes {
                if let Some(label) = &figure.nodes[node].label {
                    let (forks, joins) = beside(row(node));
                    gap = gap.max(forks + width_of(label) + 2.0 * PADDING + joins);
                }
            }
            // A remark starts at its vertex, so the lines that cross its row all move past it.
            let crossed = |&&(row, _): &&(usize, f32)| beside(row) != (0.0, 0.0);
            let shift = remarks.iter().filter(crossed).fold(0.0, |w: f32, remark| w.max(remark.1));
            gap = remarks.iter().fold(gap + shift, |gap, remark| gap.max(remark.1));

            let right = left + gap;
            let half = nodes.iter().fold(0.0, |half: f32, &node| half.max(places[node].radius));
            for upright in &uprights {
                places[upright.node].channels[upright.link] = match upright.is_fork {
                    true => left + shift + upright.offset,
                    false => right - upright.offset,
                };
            }
            remarks.clear();
            for &node in nodes {
                let (forks, joins) = beside(row(node));
                let start = if forks > 0.0 { left + shift + forks } else { left };
                places[node].label.x = (start + right - joins) / 2.0;
                places[node].centre.x = right + half;
                if places[node].remark_width > 0.0 {
                    remarks.push((row(node), places[node].remark_width));
                }
            }
            left = right + 2.0 * half;
        }

        let width = remarks.iter().fold(left, |width, remark| width.max(left + remark.1)) + MARGIN;
        Layout { width: width.ceil(), height: 2.0 * HEADROOM + top as f32 * ROW_HEIGHT, places }
    }
}

impl Place {
    /// The left end of the remark that follows the last vertex of a lane.
    pub fn remark(&self) -> Point {
        Point { x: self.centre.x + self.radius + PADDING, y: self.centre.y }
    }
}

/// Each node stands one column after the latest of its predecessors.
fn columns(figure: &Figure) -> Vec<usize> {
    let mut columns: Vec<usize> = Vec::with_capacity(figure.nodes.len());
    for node in &figure.nodes {
        let before = node.previous.into_iter().chain(node.links.iter().map(|link| link.from));
        columns.push(before.map(|from| columns[from] + 1).max().unwrap_or(0));
    }
    columns
}

/// The row of each lane, from the bottom. The latest child lies nearest to its forker, which
/// draws nested forks and joins without crossings.
fn rows(figure: &Figure, columns: &[usize]) -> Vec<usize> {
    let count = figure.lanes.len();
    let mut children = vec![Vec::new(); count];
    let mut pending = Vec::new();
    let mut spans = Vec::with_capacity(count);
    for (index, lane) in figure.lanes.iter().enumerate() {
        match figure.nodes[lane.first].links.first() {
            Some(fork) => children[figure.nodes[fork.from].lane].push(index),
            None => pending.insert(0, index),
        }
        spans.push((columns[lane.first], columns[lane.last] + 1));
    }
    for (node, &column) in figure.nodes.iter().zip(columns) {
        for link in &node.links {
            let span = &mut spans[figure.nodes[link.from].lane];
            span.1 = span.1.max(column);
        }
    }

    let mut rows = vec![0; count];
    let mut placed: Vec<usize> = Vec::with_capacity(count);
    while let Some(lane) = pending.pop() {
        let (from, to) = spans[lane];
        let in_the_way =
            |other: usize| count <= OWN_ROWS || (spans[other].0 <= to && from <= spans[other].1);
        let below = placed.iter().filter(|&&other| in_the_way(other));
        rows[lane] = below.map(|&other| rows[other] + 1).max().unwrap_or(0);
        placed.push(lane);
        pending.extend(&children[lane]);
    }
    rows
}

/// Places the upright part of each link into one column, so that no two uprights overlap.
fn uprights(figure: &Figure, nodes: &[usize], row: impl Fn(usize) -> usize) -> Vec<Upright> {
    let mut all = Vec::new();
    for &node in nodes {
        for (index, link) in figure.nodes[node].links.iter().enumerate() {
            let (from, to) = (row(link.from), row(node));
            let (rows, is_fork) = ((from.min(to), from.max(to)), link.kind == LinkKind::Fork);
            all.push(Upright { node, link: index, rows, is_fork, offset: INSET });
        }
    }
    all.sort_by_key(|upright| (upright.rows.1 - upright.rows.0, upright.rows.0));
    for index in 0..all.len() {
        let (earlier, [upright, ..]) = all.split_at_mut(index) else { continue };
        for other in earlier.iter().filter(|other| other.is_fork == upright.is_fork) {
            if other.rows.0 <= upright.rows.1 && upright.rows.0 <= other.rows.1 {
                upright.offset = upright.offset.max(other.offset + CHANNEL);
            }
        }
    }
    all
}
