//! A scene is a laid-out figure as plain lines, symbols and texts. The SVG and TikZ writers only
//! translate those shapes into their own syntax.

use super::figure::{Figure, Link, LinkKind, Mark, Node};
use super::layout::{CELL, Layout, MARGIN, Place, Point};

/// The height over which a dotted line turns from level to upright.
const BEND: f32 = 24.0;
/// The space between an arrowhead and its vertex.
const CLEARANCE: f32 = 1.5;
const TITLE_HEIGHT: f32 = 20.0;
const HEAD_LENGTH: f32 = 6.5;
const HEAD_WIDTH: f32 = 2.8;
/// Half the height of the box that holds a revision's name.
pub(super) const NAME_RADIUS: f32 = 10.0;

/// The part that a shape plays, which decides its colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ink {
    Lane(usize),
    Text,
    Faint,
    Conflict,
    Failure,
}

impl Ink {
    pub fn of_label(node: &Node) -> Ink {
        match node.mark {
            Mark::Conflict => Ink::Conflict,
            Mark::Collapse => Ink::Failure,
            _ if node.is_pure => Ink::Faint,
            _ => Ink::Text,
        }
    }

    /// A fork and a join have the colour of the child.
    pub fn of_link(figure: &Figure, node: &Node, link: &Link) -> Ink {
        match link.kind {
            LinkKind::Fork => Ink::Lane(figure.lanes[node.lane].colour),
            LinkKind::Join => Ink::Lane(figure.lanes[figure.nodes[link.from].lane].colour),
            LinkKind::FailedJoin => Ink::Failure,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Segment {
    Line(Point),
    Curve(Point, Point, Point),
}

#[derive(Debug)]
pub(super) enum Shape<'a> {
    Line {
        start: Point,
        segments: Vec<Segment>,
        dotted: bool,
    },
    Polygon(Vec<Point>),
    Disc {
        centre: Point,
        radius: f32,
    },
    /// An outline with round ends.
    Capsule {
        centre: Point,
        half_width: f32,
        half_height: f32,
    },
    /// One line of text, centred on `at` or starting there.
    Text {
        at: Point,
        centred: bool,
        text: &'a str,
    },
}

pub(super) struct Scene<'a> {
    pub width: f32,
    pub height: f32,
    pub groups: Vec<Group<'a>>,
}

/// A node's symbol, the arrows into it and its texts; or else a title.
pub(super) struct Group<'a> {
    pub node: Option<(&'a Figure, &'a Node)>,
    pub shapes: Vec<(Ink, Shape<'a>)>,
}

impl<'a> Scene<'a> {
    /// The figures from top to bottom. `cells` says how many columns a text takes in the format
    /// being written.
    pub fn of(figures: &'a [Figure], cells: impl Fn(&str) -> usize) -> Scene<'a> {
        let mut scene = Scene { width: 0.0, height: 0.0, groups: Vec::new() };
        for figure in figures {
            if let Some(text) = &figure.title {
                scene.height += TITLE_HEIGHT;
                let title = Shape::Text { at: point(MARGIN, scene.height), centred: false, text };
                scene.groups.push(Group { node: None, shapes: vec![(Ink::Faint, title)] });
                scene.width = scene.width.max((2.0 * MARGIN + cells(text) as f32 * CELL).ceil());
            }
            let layout = Layout::of(figure, scene.height, &cells);
            scene.groups.extend(figure.nodes.iter().enumerate().map(|(index, node)| Group {
                node: Some((figure, node)),
                shapes: shapes(figure, &layout, index),
            }));
            scene.width = scene.width.max(layout.width);
            scene.height += layout.height;
        }
        scene
    }
}

fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

fn shapes<'a>(figure: &'a Figure, layout: &Layout, index: usize) -> Vec<(Ink, Shape<'a>)> {
    let (node, place) = (&figure.nodes[index], &layout.places[index]);
    let Place { centre, radius, .. } = *place;
    let lane = Ink::Lane(figure.lanes[node.lane].colour);
    let accent = Ink::of_label(node);
    let mut shapes = Vec::new();

    if let Some(previous) = node.previous {
        let from = &layout.places[previous];
        let start = point(from.centre.x + from.radius, centre.y);
        let (base, head) = arrowhead(place, point(1.0, 0.0));
        let ink = if node.mark == Mark::Collapse { accent } else { lane };
        let segments = vec![Segment::Line(base)];
        shapes.extend([(ink, Shape::Line { start, segments, dotted: false }), (ink, head)]);
    }
    for (link, &channel) in node.links.iter().zip(&place.channels) {
        let ink = Ink::of_link(figure, node, link);
        shapes.extend(dotted(link, &layout.places[link.from], place, channel).map(|s| (ink, s)));
    }

    let middle = |text| Shape::Text { at: centre, centred: true, text };
    let capsule = |half_height| Shape::Capsule { centre, half_width: radius, half_height };
    match node.mark {
        Mark::Start => shapes
            .extend([(lane, capsule(NAME_RADIUS)), (lane, middle(&figure.lanes[node.lane].name))]),
        Mark::Plain => shapes.push((lane, Shape::Disc { centre, radius })),
        Mark::Conflict => {
            let corners = [(radius, 0.0), (0.0, radius), (-radius, 0.0), (0.0, -radius)];
            let corners = corners.map(|(x, y)| point(centre.x + x, centre.y + y));
            shapes.push((accent, Shape::Polygon(corners.to_vec())));
        }
        Mark::Collapse => shapes.extend([(accent, capsule(radius)), (accent, middle("ε"))]),
    }
    if let Some(text) = &node.label {
        shapes.push((accent, Shape::Text { at: place.label, centred: true, text }));
    }
    if let Some(text) = figure.remark_after(index) {
        shapes.push((Ink::Text, Shape::Text { at: place.remark(), centred: false, text }));
    }
    shapes
}

/// A head that points at `target` along a unit vector, and the point where its line must stop.
fn arrowhead(target: &Place, along: Point) -> (Point, Shape<'static>) {
    let back = |by: f32| point(target.centre.x - along.x * by, target.centre.y - along.y * by);
    let tip = back(target.radius + CLEARANCE);
    let base = back(target.radius + CLEARANCE + HEAD_LENGTH);
    let wing = |side: f32| point(base.x - along.y * side, base.y + along.x * side);
    (base, Shape::Polygon(vec![tip, wing(HEAD_WIDTH), wing(-HEAD_WIDTH)]))
}

/// A fork leaves its lane aslant and arrives level; a join leaves level and arrives aslant.
fn dotted(link: &Link, from: &Place, to: &Place, channel: f32) -> [Shape<'static>; 2] {
    let (a, b) = (from.centre, to.centre);
    let down = if b.y > a.y { 1.0 } else { -1.0 };
    let (enter, leave) = (point(channel, a.y + down * BEND), point(channel, b.y - down * BEND));
    let (early, late) = (point(channel, a.y + down * 10.0), point(channel, b.y - down * 10.0));
    let (start, segments, head);
    if link.kind == LinkKind::Fork {
        let base;
        (base, head) = arrowhead(to, point(1.0, 0.0));
        start = point(a.x + from.radius * 0.9, a.y + down * 4.0);
        let level = point((channel + 14.0).min(base.x), b.y);
        segments = vec![
            Segment::Curve(point(channel - 6.0, a.y + down * 8.0), early, enter),
            Segment::Line(leave),
            Segment::Curve(late, point(channel + 3.0, b.y), level),
            Segment::Line(base),
        ];
    } else {
        let base;
        (base, head) = arrowhead(to, point(0.7, down * 0.714));
        // A failed join runs beside the one that succeeded, which has left the same vertex.
        let level = if link.kind == LinkKind::FailedJoin { a.y + down * 5.0 } else { a.y };
        start = point(a.x + from.radius + from.remark_width, level);
        let leave = point(channel, b.y - down * (BEND + 4.0));
        segments = vec![
            Segment::Line(point((channel - 14.0).max(start.x), level)),
            Segment::Curve(point(channel - 3.0, level), early, enter),
            Segment::Line(leave),
            Segment::Curve(
                point(channel, leave.y + down * 10.0),
                point(base.x - 4.0, base.y - down * 4.0),
                base,
            ),
        ];
    }
    [Shape::Line { start, segments, dotted: true }, head]
}
