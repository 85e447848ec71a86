//! Gives each edge the plainest of its routes that keeps clear of everything else.

use super::geometry::{Frame, Point, distance, length_beside, nearest, rounded, towards};

/// With more edges than this, each keeps to its own track.
pub(super) const MOST_POLISHED: usize = 400;

#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// From the edge's `from` to its `to`.
    pub corners: Vec<Point>,
    pub radius: f64,
    pub label: Option<Frame>,
    outline: Vec<Point>,
    pub extent: Frame,
}

impl Route {
    pub fn new(corners: Vec<Point>, radius: f64, label: Option<Frame>) -> Self {
        let outline = rounded(&corners, radius);
        let extent = Frame::around(outline.iter().copied().chain(label.into_iter().flat_map(Frame::corners)));
        Self { corners, radius, label, outline, extent }
    }

    /// With the label moved onto the line.
    pub fn labelled(corners: Vec<Point>, radius: f64, label: Option<Frame>) -> Self {
        let on_line = |label: Frame| Frame { centre: nearest(&rounded(&corners, radius), label.centre), ..label };
        let label = label.map(on_line);
        Self::new(corners, radius, label)
    }

    /// The middles of the marks at its two ends.
    fn tips(&self) -> [Point; 2] {
        let (line, last) = (&self.corners, self.corners.len() - 1);
        [towards(line[0], line[1], 1.0), towards(line[last], line[last - 1], 1.5)]
    }

    fn intrudes_on(&self, other: &Self) -> bool {
        other.label.is_some_and(|label| {
            label.grown(1.5).meets(&self.outline) || self.label.is_some_and(|own| own.grown(1.0).overlaps(label))
        }) || other.tips().into_iter().any(|tip| distance(tip, nearest(&self.outline, tip)) < 4.5)
            || length_beside(&self.outline, &other.outline, 1.5) > 9.0
    }

    pub fn clashes(&self, other: &Self) -> bool {
        self.extent.grown(5.0).overlaps(other.extent) && (self.intrudes_on(other) || other.intrudes_on(self))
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

/// Drops the corners that an edge can do without. `remade` gives its route through other corners.
pub(super) fn straighten(
    routes: &mut [Route],
    nodes: &[Frame],
    remade: impl Fn(usize, &[Point], &Route) -> Option<Route>,
) {
    for edge in 0..routes.len() {
        let mut at = 1;
        while at + 1 < routes[edge].corners.len() {
            let fewer = [&routes[edge].corners[1..at], &routes[edge].corners[at + 1..routes[edge].corners.len() - 1]];
            let is_free = |route: &Route| {
                route.is_clear_of(nodes)
                    && !(0..routes.len()).any(|other| other != edge && route.clashes(&routes[other]))
            };
            match remade(edge, &fewer.concat(), &routes[edge]).filter(is_free) {
                Some(route) => routes[edge] = route,
                None => at += 1,
            }
        }
    }
}
