//! Leads the long edges that go back round the outside of a state graph, where they need cross nothing.
//!
//! The rest is placed without them. Each then runs up one side, outside those before it. Points are `[along, across]` the ranks.

use std::cell::OnceCell;

use super::geometry::{Curve, Frame, Point, between, distance, length_beside, rounded};
use super::metrics::Type;
use super::placement::SQUEEZES;
use super::routes::Patience;
use super::strokes::{BEND, beside, normal};
use super::{Layout, Placement, Route};
use crate::diagram::{Diagram, Edge, Line};
use crate::style::Orientation;

/// The room between two edges that run side by side, and around a label.
const GAP: f64 = 6.0;

/// So many can arrive at one side of a node.
const MOST_AT_A_SIDE: usize = 2;

fn leads_back(diagram: &Diagram, edge: &Edge) -> bool {
    edge.line == Line::Move && diagram.node(edge.from).rank > diagram.node(edge.to).rank + 1
}

/// `None` unless that gives a picture with no crossing, within some room.
pub(crate) fn with_back_edges_outside(
    diagram: &Diagram,
    kind: Type,
    room: Point,
    patience: &Patience,
) -> Option<Layout> {
    let (back, edges): (Vec<Edge>, Vec<Edge>) =
        diagram.edges.iter().cloned().partition(|edge| leads_back(diagram, edge));
    if back.is_empty() || diagram.nodes.iter().any(|node| node.panel > 0) {
        return None;
    }
    let is_sideways = diagram.orientation == Orientation::LeftToRight;
    let mut inner_room = room;
    inner_room[usize::from(is_sideways)] -= GAP * (2 + back.len()) as f64;
    inner_room[usize::from(!is_sideways)] -= GAP * back.len().div_ceil(2) as f64;
    let inner = Diagram { edges, ..diagram.clone() };
    let mut layout = Placement::new(&inner, kind, &OnceCell::new()).with_arcs_or(&SQUEEZES, inner_room, patience)?;

    let mut outside = Outside::of(&layout, is_sideways);
    // Tracks that run along the lines of text have room for a label between them.
    let pitch = if is_sideways { kind.line_height() + 1.5 * GAP } else { GAP };
    let lines = outside.add_lines(&back, pitch)?;
    let mut routes = Vec::new();
    for (edge, line) in back.iter().zip(lines) {
        let label = outside.add_label(line, outside.turned_size(kind.font.size(&edge.label, kind.label, 1.0)))?;
        let curves = rounded(&outside.lines[line], 2.0 * GAP);
        routes.push(Route {
            curves: curves.iter().map(|curve| Curve(curve.0.map(|point| outside.on_page(point)))).collect(),
            label: Some(Frame { centre: outside.on_page(label.centre), size: outside.turned_size(label.size) }),
        });
    }
    let mut sources = [std::mem::take(&mut layout.routes), routes].map(Vec::into_iter);
    layout.routes =
        diagram.edges.iter().filter_map(|edge| sources[usize::from(leads_back(diagram, edge))].next()).collect();
    layout.cost += BEND * back.len() as f64;
    let size = layout.extent().size;
    (size[0] <= room[0] && size[1] <= room[1] && layout.crossings() == 0).then_some(layout)
}

/// What is on the page so far.
struct Outside {
    is_sideways: bool,
    inner: Frame,
    nodes: Vec<Frame>,
    labels: Vec<Frame>,
    lines: Vec<Vec<Point>>,
}

impl Outside {
    fn of(layout: &Layout, is_sideways: bool) -> Self {
        let point = |[x, y]: Point| if is_sideways { [x, -y] } else { [-y, x] };
        let frame = |frame: &Frame| Frame::around(frame.corners().map(point));
        Self {
            is_sideways,
            inner: frame(&layout.extent()),
            nodes: layout.nodes.iter().map(frame).collect(),
            labels: layout.routes.iter().flat_map(|route| &route.label).map(frame).collect(),
            lines: layout.routes.iter().map(|route| route.outline().into_iter().map(point).collect()).collect(),
        }
    }

    fn on_page(&self, [along, across]: Point) -> Point {
        if self.is_sideways { [along, -across] } else { [across, -along] }
    }

    fn turned_size(&self, [first, second]: Point) -> Point {
        if self.is_sideways { [first, second] } else { [second, first] }
    }

    /// Gives the place of each edge's line.
    fn add_lines(&mut self, edges: &[Edge], pitch: f64) -> Option<Vec<usize>> {
        let mut places = vec![0; edges.len()];
        let sources: Vec<Frame> = edges.iter().map(|edge| self.nodes[edge.from.index()].grown(1.5)).collect();
        for side in [-1.0, 1.0] {
            let middle = self.inner.centre[1];
            let outwardness = |edge: &usize| side * (sources[*edge].centre[1] - middle);
            let is_here = |edge: &usize| outwardness(edge) > 0.0 || (outwardness(edge) == 0.0 && side < 0.0);
            let mut nested: Vec<usize> = (0..edges.len()).filter(is_here).collect();
            nested.sort_by(|one, other| {
                let by_rank = sources[*one].centre[0].total_cmp(&sources[*other].centre[0]);
                by_rank.then(outwardness(other).total_cmp(&outwardness(one)))
            });
            for (level, &edge) in nested.iter().enumerate() {
                let rivals: Vec<usize> =
                    nested.iter().copied().filter(|other| edges[*other].to == edges[edge].to).collect();
                if rivals.len() > MOST_AT_A_SIDE {
                    return None;
                }
                let place = rivals.iter().position(|other| *other == edge)?;
                let target = self.nodes[edges[edge].to.index()].grown(1.5);
                let port = target.centre[0] + GAP * ((rivals.len() - 1) as f64 / 2.0 - place as f64);
                let track = middle + side * (self.inner.size[1] / 2.0 + GAP + pitch * level as f64);
                let end = [[port, track], [port, target.centre[1] + side * target.size[1] / 2.0]];

                let Frame { centre: [along, across], size } = sources[edge];
                let below = self.inner.corners()[1][0] + 1.5 * GAP * level as f64;
                let sideways = vec![[along, across + side * size[1] / 2.0], [along, track]];
                let underneath = vec![[along + size[0] / 2.0, across], [below, across], [below, track]];
                let mut lines = [sideways, underneath].into_iter().map(|start| [&start[..], &end].concat());
                let line = lines.find(|line| self.is_clear(line))?;
                places[edge] = self.lines.len();
                self.lines.push(line);
            }
        }
        Some(places)
    }

    fn is_clear(&self, line: &[Point]) -> bool {
        line.windows(2).all(|ends| distance(ends[0], ends[1]) > 1.0)
            && !self.nodes.iter().any(|node| node.grown(1.0).meets(line))
            && !self.labels.iter().any(|label| label.grown(3.0).meets(line))
            && self.lines.iter().all(|other| length_beside(line, other, 3.0) == 0.0)
    }

    /// The first place beside a line that is clear, and does not widen the picture if it can help it.
    fn add_label(&mut self, own: usize, size: Point) -> Option<Frame> {
        let mut places = Vec::new();
        for share in [0.5_f64, 0.65, 0.35, 0.8, 0.2] {
            for ends in self.lines[own].windows(2) {
                // A rounded corner is not where the corner is.
                if share.min(1.0 - share) * distance(ends[0], ends[1]) > 2.0 * GAP {
                    let normal = normal(ends[0], ends[1]);
                    let point = between(ends[0], ends[1], share);
                    let outward = (normal[1] * (point[1] - self.inner.centre[1])).signum();
                    places.extend([outward, -outward].map(|side| beside(point, normal.map(|part| side * part), size)));
                }
            }
        }
        places.retain(|label| {
            let room = |line: usize| if line == own { 0.3 } else { GAP - 1.0 };
            !self.nodes.iter().chain(&self.labels).any(|text| text.grown(2.0).overlaps(*label))
                && !self.lines.iter().enumerate().any(|(at, line)| label.grown(room(at)).meets(line))
                && !self.lines[own].iter().any(|corner| label.grown(GAP).contains(*corner))
        });
        let breadth = Frame::around(self.lines.iter().flatten().copied());
        let axis = usize::from(!self.is_sideways);
        let juts_out =
            |label: &&Frame| 2.0 * (label.centre[axis] - breadth.centre[axis]).abs() + size[axis] > breadth.size[axis];
        let label = *places.iter().min_by_key(juts_out)?;
        self.labels.push(label);
        Some(label)
    }
}
