//! Gives each edge the plainest of its routes that keeps clear of everything else.

use super::geometry::{Frame, Point, between, distance, length_beside, nearest, rounded, towards};

#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// From the edge's `from` to its `to`.
    pub corners: Vec<Point>,
    pub radius: f64,
    pub label: Option<Frame>,
    /// Whether each end has an arrowhead or a bar, which needs more room.
    is_marked: [bool; 2],
    outline: Vec<Point>,
    pub extent: Frame,
}

impl Route {
    pub fn new(corners: Vec<Point>, radius: f64, label: Option<Frame>) -> Self {
        let outline = rounded(&corners, radius);
        let extent = Frame::around(outline.iter().copied().chain(label.into_iter().flat_map(Frame::corners)));
        Self { corners, radius, label, is_marked: [true; 2], outline, extent }
    }

    /// With the label moved onto the line.
    pub fn labelled(corners: Vec<Point>, radius: f64, label: Option<Frame>) -> Self {
        let on_line = |label: Frame| Frame { centre: nearest(&rounded(&corners, radius), label.centre), ..label };
        let label = label.map(on_line);
        Self::new(corners, radius, label)
    }

    pub fn marked(self, is_marked: [bool; 2]) -> Self {
        Self { is_marked, ..self }
    }

    /// The middles of the marks at its two ends.
    fn tips(&self) -> [Point; 2] {
        let (line, last) = (&self.corners, self.corners.len() - 1);
        [towards(line[0], line[1], 1.0), towards(line[last], line[last - 1], 1.5)]
    }

    /// How badly it is in the way of the other: nought if not at all.
    fn intrusion(&self, other: &Self) -> f64 {
        let headless = if self.is_marked == [false; 2] { 1.5 } else { 3.0 };
        let lack = |point: Point, room: f64| (room - distance(point, nearest(&self.outline, point))).max(0.0);
        let ends = [other.corners[0], other.corners[other.corners.len() - 1]];
        let nearness = |end: usize| match other.is_marked[end] {
            true => lack(other.tips()[end], 4.2) + lack(ends[end], 3.0),
            false => lack(other.tips()[end], headless),
        };
        let covers = |label: Frame| {
            label.grown(1.5).meets(&self.outline) || self.label.is_some_and(|own| own.grown(1.0).overlaps(label))
        };
        1000.0 * f64::from(other.label.is_some_and(covers))
            + 100.0 * (nearness(0) + nearness(1))
            + (length_beside(&self.outline, &other.outline, 1.5) - 9.0).max(0.0)
    }

    fn friction(&self, other: &Self) -> f64 {
        if self.extent.grown(5.0).overlaps(other.extent) { self.intrusion(other) + other.intrusion(self) } else { 0.0 }
    }

    pub fn clashes(&self, other: &Self) -> bool {
        self.friction(other) > 0.0
    }

    /// Whether each end points at a node that is close by.
    fn is_aimed(&self, nodes: &[Frame]) -> bool {
        let (line, last) = (&self.corners, self.corners.len() - 1);
        [(0, 1), (last, last - 1)].into_iter().all(|(end, next)| {
            let onward = [line[end], towards(line[end], line[next], -12.0)];
            nodes.iter().any(|node| node.grown(2.0).meets(&onward))
        })
    }

    /// Whether it passes through no node, and its label leaves its ends in view.
    pub fn is_clear_of(&self, nodes: &[Frame]) -> bool {
        let is_hit = |node: &Frame| {
            node.grown(1.0).meets(&self.outline) || self.label.is_some_and(|label| label.grown(1.0).overlaps(*node))
        };
        let hides = |label: Frame| self.tips().iter().any(|tip| label.grown(3.5).overlaps(Frame::around([*tip])));
        !self.label.is_some_and(hides)
            && (self.corners.len() > 2 || distance(self.corners[0], self.corners[1]) > 9.0)
            && !nodes.iter().filter(|node| node.grown(1.0).overlaps(self.extent)).any(is_hit)
    }
}

/// Picks a route for each edge. Each lists its routes plainest first, and the last routes keep clear of each other.
///
/// All start plain and give way where they clash, so that like edges fare alike.
pub(super) fn choose(mut options: Vec<Vec<Route>>, nodes: &[Frame]) -> Vec<Route> {
    for routes in &mut options {
        let last = routes.pop();
        routes.retain(|route| route.is_clear_of(nodes));
        routes.extend(last);
    }
    let mut picks = vec![0; options.len()];
    let clashes = |edge: usize, pick: usize, picks: &[usize]| {
        (0..picks.len()).any(|other| other != edge && options[edge][pick].clashes(&options[other][picks[other]]))
    };
    loop {
        let yields = |edge: &usize| picks[*edge] + 1 < options[*edge].len() && clashes(*edge, picks[*edge], &picks);
        let mut yielding: Vec<usize> = (0..picks.len()).filter(yields).collect();
        if yielding.is_empty() {
            break;
        }
        // A long edge has more ways round than a short one.
        yielding.sort_by_key(|edge| std::cmp::Reverse(options[*edge].last().map(|route| route.corners.len())));
        for edge in yielding {
            let last = options[edge].len() - 1;
            let free = (picks[edge]..last).find(|pick| !clashes(edge, *pick, &picks));
            picks[edge] = free.unwrap_or(picks[edge] + 1);
        }
    }
    for edge in (0..2).flat_map(|_| 0..options.len()) {
        picks[edge] = (0..picks[edge]).find(|pick| !clashes(edge, *pick, &picks)).unwrap_or(picks[edge]);
    }
    options.into_iter().zip(picks).map(|(mut routes, pick)| routes.swap_remove(pick)).collect()
}

/// Drops the corners that an edge can do without, and widens its curves. `aimed` gives the
/// corners of its route through some others, or `None` if it is to stay as it is.
pub(super) fn smooth(routes: &mut [Route], nodes: &[Frame], aimed: impl Fn(usize, &[Point]) -> Option<Vec<Point>>) {
    let adopt = |routes: &mut [Route], edge: usize, corners: Vec<Point>, radius: f64| {
        let route = Route::labelled(corners, radius, routes[edge].label).marked(routes[edge].is_marked);
        let old = &routes[edge];
        let is_no_worse = |other: &Route| {
            let friction = route.friction(other);
            friction == 0.0 || std::ptr::eq(old, other) || friction <= old.friction(other) + 0.01
        };
        let turns = |route: &Route| [1, route.corners.len() - 2].map(|at| route.corners[at]);
        let is_free = route.is_clear_of(nodes)
            && (route.is_aimed(nodes) || turns(&route) == turns(old))
            && routes.iter().all(is_no_worse);
        is_free.then(|| routes[edge] = route).is_some()
    };
    for edge in (0..3).flat_map(|_| 0..routes.len()).collect::<Vec<_>>() {
        let mut at = 1;
        while at + 1 < routes[edge].corners.len() {
            let (mut fewer, radius) = (routes[edge].corners.clone(), routes[edge].radius);
            fewer.remove(at);
            let tries = aimed(edge, &fewer[1..fewer.len() - 1]).map(|aimed| [aimed, fewer]);
            at += usize::from(!tries.into_iter().flatten().any(|corners| adopt(routes, edge, corners, radius)));
        }
    }
    for (edge, radius) in [10.0, 20.0, 40.0]
        .into_iter()
        .flat_map(|radius| (0..routes.len()).map(move |edge| (edge, radius)))
        .collect::<Vec<_>>()
    {
        let corners = &routes[edge].corners;
        if corners.len() > 2 && routes[edge].radius < radius && aimed(edge, &corners[1..corners.len() - 1]).is_some() {
            adopt(routes, edge, corners.clone(), radius);
        }
    }
}

/// The room that a label wants from other edges and labels, so that it plainly belongs to one.
const LABEL_ROOM: f64 = 5.0;

/// Moves each crowded label along its edge, to the nearest place that has more room.
pub(super) fn slide_labels(routes: &mut [Route], nodes: &[Frame], lies_on_edge: impl Fn(usize) -> bool) {
    for edge in (0..routes.len()).filter(|edge| lies_on_edge(*edge)) {
        let (route, others) = (&routes[edge], || routes[..edge].iter().chain(&routes[edge + 1..]));
        let Some(label) = route.label else { continue };
        let has_room = |label: Frame, room: f64| {
            let around = label.grown(room);
            let crowds =
                |other: &Route| around.meets(&other.outline) || other.label.is_some_and(|its| its.overlaps(around));
            !others().filter(|other| other.extent.grown(0.1).overlaps(around)).any(crowds)
        };
        let steps = |ends: &[Point]| {
            let (from, to, count) = (ends[0], ends[1], (distance(ends[0], ends[1]) / 3.0).ceil());
            (0..count as u32).map(move |step| between(from, to, f64::from(step) / count))
        };
        let mut places: Vec<Point> = route.outline.windows(2).flat_map(steps).chain([label.centre]).collect();
        places.sort_by(|one, other| distance(*one, label.centre).total_cmp(&distance(*other, label.centre)));
        let moved = [LABEL_ROOM, LABEL_ROOM / 2.0].into_iter().find_map(|room| {
            let free = places.iter().map(|&centre| Frame { centre, ..label }).filter(|label| has_room(*label, room));
            let mut routes = free.map(|label| Route::new(route.corners.clone(), route.radius, Some(label)));
            routes.find(|route| route.is_clear_of(nodes))
        });
        if let Some(moved) = moved {
            routes[edge] = moved.marked(routes[edge].is_marked);
        }
    }
}
