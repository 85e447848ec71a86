//! Routes as Graphviz wants them: cubic curves that stop short of their label and of their arrowhead.

use super::diagram::Line;
use super::layout::Route;
use super::layout::geometry::{Frame, Point, bends, between, distance, towards};

/// The length of an arrowhead, in points. Every route ends straight for that long.
pub(super) const ARROW: f64 = 4.0;

/// An unbroken part of an edge.
pub(super) struct Stroke {
    /// Where it starts, and then two control points and an end for each curve.
    pub controls: Vec<Point>,
    /// The tip of the arrowhead that follows it.
    pub tip: Option<Point>,
}

/// A parabola, by its start, its corner and its end. A straight line has its corner in the middle.
#[derive(Clone, Copy)]
struct Curve([Point; 3]);

impl Curve {
    fn straight(start: Point, end: Point) -> Self {
        Self([start, between(start, end, 0.5), end])
    }

    /// The corner of the part between two shares of the way. With equal shares, the point there.
    fn corner(self, from: f64, to: f64) -> Point {
        let [start, corner, end] = self.0;
        between(between(start, corner, from), between(corner, end, from), to)
    }

    fn part(self, from: f64, to: f64) -> Self {
        Self([self.corner(from, from), self.corner(from, to), self.corner(to, to)])
    }

    /// The parts that lie outside a frame, to within a point.
    fn outside(self, frame: Option<Frame>) -> Vec<Self> {
        let Some(frame) = frame.filter(|frame| frame.overlaps(Frame::around(self.0))) else { return vec![self] };
        let [start, corner, end] = self.0;
        let steps = (distance(start, corner) + distance(corner, end)).ceil() as usize;
        let share = |step: usize| step as f64 / steps as f64;
        let is_outside = |step: &usize| !frame.overlaps(Frame::around([self.corner(share(*step), share(*step))]));
        let outside: Vec<usize> = (0..=steps).filter(is_outside).collect();
        let stretches = outside.chunk_by(|step, next| step + 1 == *next).filter(|stretch| stretch.len() > 1);
        stretches.map(|stretch| self.part(share(stretch[0]), share(stretch[stretch.len() - 1]))).collect()
    }
}

/// From the tail of an edge to its head.
pub(super) fn strokes(route: &Route, line: Line) -> Vec<Stroke> {
    let mut corners = route.corners.clone();
    if line == Line::Backward {
        corners.reverse();
    }
    let (mut curves, mut last) = (Vec::new(), corners[0]);
    for bend @ [start, _, end] in bends(&corners, route.radius) {
        curves.extend([Curve::straight(last, start), Curve(bend)]);
        last = end;
    }
    let (head, has_arrow) = (corners[corners.len() - 1], !matches!(line, Line::Conflict | Line::Handshake));
    let stop = if has_arrow { towards(head, last, ARROW.min(distance(head, last))) } else { head };
    curves.push(Curve::straight(last, stop));
    curves.retain(|Curve([start, _, end])| distance(*start, *end) > 0.01);

    let mut strokes = Vec::<Stroke>::new();
    for Curve([start, corner, end]) in curves.into_iter().flat_map(|curve| curve.outside(route.label)) {
        let onward = [between(start, corner, 2.0 / 3.0), between(end, corner, 2.0 / 3.0), end];
        match strokes.last_mut().filter(|stroke| distance(stroke.controls[stroke.controls.len() - 1], start) < 0.1) {
            Some(stroke) => stroke.controls.extend(onward),
            None => strokes.push(Stroke { controls: [&[start], &onward[..]].concat(), tip: None }),
        }
    }
    match strokes.last_mut().filter(|stroke| distance(stroke.controls[stroke.controls.len() - 1], stop) < 0.1) {
        Some(stroke) => stroke.tip = has_arrow.then_some(head),
        // The label reaches up to the arrowhead.
        None => strokes.push(Stroke { controls: vec![stop; 4], tip: has_arrow.then_some(head) }),
    }
    strokes
}
