//! The ways to draw one edge: a straight line or a single arc, with a label on one side of it.

use super::geometry::{Curve, Frame, Point, between, distance, length_beside, nearest, towards};

/// How far a loop stands out from its node.
pub(super) const LOOP: f64 = 15.0;

/// From a line to the frame of its label.
pub(super) const LABEL_GAP: f64 = 0.8;

/// An arc can curve away from a long label, which then seems to belong to nothing.
const WIDEST_LABEL_GAP: f64 = 1.7;

/// What any bend costs, in a unit in which a crossing costs 12. So an edge is straight wherever it can be.
pub(super) const BEND: f64 = 40.0;

/// How far the control points of an arc stand off its chord, in points and as a share of its length.
const BULGES: [(f64, f64); 7] =
    [(4.0, 0.1), (6.0, 0.17), (9.0, 0.25), (13.0, 0.33), (19.0, 0.42), (28.0, 0.55), (44.0, 0.7)];

/// Where they stand along it, and what that shape costs: round, square, and leaning to either end.
const SHAPES: [([f64; 2], f64); 4] = [([0.3, 0.7], 0.0), ([0.08, 0.92], 4.0), ([0.1, 0.5], 5.0), ([0.5, 0.9], 5.0)];

/// What an edge needs.
pub(super) struct Wish {
    /// The rims at which it stops.
    pub ends: [Frame; 2],
    pub form: Form,
    pub label: Option<Point>,
    /// Whether each end has an arrowhead or a bar, which needs more room.
    pub is_marked: [bool; 2],
    /// What it must keep out of.
    pub obstacles: Vec<Frame>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Any,
    /// There is another edge between the same two nodes.
    Bent,
    Loop,
}

/// A line for an edge, which passes through no node.
pub(super) struct Stroke {
    pub curve: Curve,
    pub outline: Vec<Point>,
    pub extent: Frame,
    pub cost: f64,
    is_marked: [bool; 2],
}

impl Wish {
    /// The straight ones or the bent ones, cheapest first. A loop counts as straight.
    pub fn strokes(&self, are_bent: bool) -> Vec<Stroke> {
        let stroke = |(curve, cost): (Curve, f64)| {
            let outline = curve.outline();
            let extent = Frame::around(outline.iter().copied());
            let is_hit = |node: &Frame| node.grown(1.0).overlaps(extent) && node.grown(1.0).meets(&outline);
            let is_clear = distance(curve.0[0], curve.at(0.5)) > 4.5 && !self.obstacles.iter().any(is_hit);
            is_clear.then_some(Stroke { curve, outline, extent, cost, is_marked: self.is_marked })
        };
        let curves = match (self.form, are_bent) {
            (Form::Loop, true) | (Form::Bent, false) => Vec::new(),
            (Form::Loop, false) => loops(self.ends[0]),
            _ => self.arcs(are_bent),
        };
        let mut strokes: Vec<Stroke> = curves.into_iter().filter_map(stroke).collect();
        strokes.sort_by(|one, other| one.cost.total_cmp(&other.cost));
        strokes
    }

    /// Each aims at the centres of its nodes or, if those are long, at their nearer parts.
    fn arcs(&self, are_bent: bool) -> Vec<(Curve, f64)> {
        let [from, to] = self.ends;
        let mut arcs = Vec::new();
        let pulls: &[f64] = if self.ends.iter().any(|end| spine(*end) != [0.0; 2]) { &[0.0, 0.5, 1.0] } else { &[0.0] };
        for &pull in pulls {
            let [start, end] = [(from, to), (to, from)].map(|(own, other)| anchor(own, other.centre, pull));
            let length = distance(start, end);
            let normal = normal(start, end);
            if !are_bent {
                arcs.push((Curve::straight(start, end), pull));
            }
            if are_bent {
                for (points, share) in BULGES {
                    for ((shares, cost), side) in SHAPES.into_iter().flat_map(|shape| [(shape, 1.0), (shape, -1.0)]) {
                        let bulge = points + share * length.min(150.0);
                        let [first, second] =
                            shares.map(|share| moved(between(start, end, share), normal, side * bulge));
                        arcs.push((
                            Curve([start, first, second, end]),
                            BEND + cost + pull + bulge * (0.4 + bulge / length.max(40.0)),
                        ));
                    }
                }
            }
        }
        let clipped = |(curve, cost): (Curve, f64)| {
            let curve = curve.beyond(|point| from.contains(point))?.reversed();
            Some((curve.beyond(|point| to.contains(point))?.reversed(), cost))
        };
        arcs.into_iter().filter_map(clipped).collect()
    }

    /// The places for the label beside a stroke that keep off the nodes, each with its cost, cheapest first.
    /// The side that is further from `middle` comes first, and so does the outside of an arc.
    pub fn labels(&self, stroke: &Stroke, middle: Point) -> Vec<(Option<Frame>, f64)> {
        let Some(size) = self.label else { return vec![(None, 0.0)] };
        let curve = stroke.curve;
        let mut labels = Vec::new();
        let inside = if curve.is_straight() { middle } else { between(curve.0[0], curve.0[3], 0.5) };
        for share in [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8] {
            let point = curve.at(share);
            let normal = normal(curve.at(share - 0.01), curve.at(share + 0.01));
            let mut sides = [-1.0, 1.0].map(|side| beside(point, normal.map(|part| side * part), size));
            let remoteness = |side: usize| distance(moved(point, normal, 2.0 * side as f64 - 1.0), inside);
            if remoteness(1) > remoteness(0) + 0.2 {
                sides.reverse();
            }
            let is_clear = |label: &Frame| {
                let mut marks = (0..2).filter(|end| self.is_marked[*end]).map(|end| stroke.tip(end));
                !label.grown(0.3).meets(&stroke.outline)
                    && label.grown(WIDEST_LABEL_GAP).meets(&stroke.outline)
                    && !marks.any(|tip| label.grown(2.0).contains(tip))
                    && !self.obstacles.iter().any(|node| node.grown(1.0).overlaps(*label))
            };
            let costs = [0.0, 1.0].map(|side| side + 20.0 * (share - 0.5_f64).abs());
            labels.extend(
                sides
                    .into_iter()
                    .zip(costs)
                    .filter(|(label, _)| is_clear(label))
                    .map(|(label, cost)| (Some(label), cost)),
            );
        }
        labels
    }
}

/// From the centre of a long frame to the centre of the square at its end.
fn spine(Frame { size: [length, breadth], .. }: Frame) -> Point {
    [length - breadth, breadth - length].map(|excess| if excess > 6.0 { excess / 2.0 } else { 0.0 })
}

/// A point on the spine of a frame, this share of the way from its centre to the place nearest to another.
fn anchor(frame: Frame, other: Point, pull: f64) -> Point {
    let spine = spine(frame);
    [0, 1].map(|axis| {
        frame.centre[axis] + pull * ((other[axis] - frame.centre[axis]) / 2.0).clamp(-spine[axis], spine[axis])
    })
}

pub(super) fn normal(start: Point, end: Point) -> Point {
    let length = distance(start, end).max(1e-9);
    [(start[1] - end[1]) / length, (end[0] - start[0]) / length]
}

fn moved(point: Point, direction: Point, length: f64) -> Point {
    [0, 1].map(|axis| point[axis] + length * direction[axis])
}

/// A frame on one side of a line, which has its nearest corner or the middle of its nearest side at a point.
pub(super) fn beside(point: Point, normal: Point, size: Point) -> Frame {
    let offset = [0, 1].map(|axis| size[axis] / 2.0 * (3.0 * normal[axis]).clamp(-1.0, 1.0));
    let lack: f64 = (0..2).map(|axis| normal[axis].abs() * size[axis] / 2.0 - normal[axis] * offset[axis]).sum();
    Frame { centre: moved(moved(point, offset, 1.0), normal, lack + LABEL_GAP), size }
}

/// A loop on each side of a node. The first is where the grid has left room for it.
pub(super) fn loops(rim: Frame) -> Vec<(Curve, f64)> {
    let on_side = |(outward, cost): (Point, f64)| {
        let foot = [0, 1].map(|axis| rim.centre[axis] + outward[axis] * rim.size[axis] / 2.0);
        let places = [(-3.0, 0.0), (-11.0, LOOP + 1.0), (11.0, LOOP + 1.0), (3.0, 0.0)];
        (Curve(places.map(|(along, out)| moved(moved(foot, outward, out), [-outward[1], outward[0]], along))), cost)
    };
    [([0.0, -1.0], 0.0), ([0.0, 1.0], 2.0), ([-1.0, 0.0], 4.0), ([1.0, 0.0], 4.0)].map(on_side).into()
}

impl Stroke {
    /// The middle of the mark at one end.
    fn tip(&self, end: usize) -> Point {
        let [start, first, second, last] = self.curve.0;
        if end == 0 { towards(start, first, 1.0) } else { towards(last, second, 1.5) }
    }

    /// Whether it comes too near an end of the other.
    fn intrudes_on(&self, other: &Self) -> bool {
        let is_near = |point: Point, room: f64| {
            self.extent.grown(room).contains(point) && distance(point, nearest(&self.outline, point)) < room
        };
        let crowds = |end: usize| {
            if other.is_marked[end] {
                is_near(other.tip(end), 4.2) || is_near(other.curve.0[3 * end], 3.0)
            } else {
                is_near(other.tip(end), if self.is_marked == [false; 2] { 1.5 } else { 3.0 })
            }
        };
        crowds(0) || crowds(1)
    }

    /// `None` if the two cannot be told apart at some place, and otherwise whether they cross.
    pub fn crosses(&self, other: &Self) -> Option<bool> {
        if !self.extent.grown(5.0).overlaps(other.extent) {
            return Some(false);
        } else if self.intrudes_on(other) || other.intrudes_on(self) {
            return None;
        }
        let shared =
            length_beside(&self.outline, &other.outline, 1.5).max(length_beside(&other.outline, &self.outline, 1.5));
        (shared < 9.0).then_some(shared > 0.0)
    }
}
