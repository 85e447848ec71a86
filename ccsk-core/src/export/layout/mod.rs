//! Places a diagram in layers, so that its size is known and no format needs Graphviz for that.
//!
//! Each edge has a slot of its own in every layer that it crosses, and a port of its own at
//! each end. That track is always clear. A plainer route replaces it where that is clear too.

pub(super) mod geometry;
mod grid;
pub(super) mod metrics;
mod routes;

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use self::geometry::{Frame, Point, between};
use self::grid::Grid;
pub(super) use self::grid::Order;
use self::metrics::Type;
pub(crate) use self::routes::Route;
use super::diagram::{Diagram, Line};
use super::options::Orientation;

/// How far a loop stands out from its node.
const LOOP: f64 = 15.0;

/// The most slots for which edges try plainer routes. The time for that is quadratic.
const MOST_POLISHED: usize = 220;

/// More nodes on a circle would bring its chords too close.
const MOST_IN_A_CIRCLE: usize = 10;

pub(super) struct Layout {
    pub is_dense: bool,
    pub nodes: Vec<Frame>,
    pub routes: Vec<Route>,
}

impl Layout {
    pub fn extent(&self) -> Frame {
        let routes = self.routes.iter().map(|route| route.extent.grown(1.0));
        Frame::around(self.nodes.iter().copied().chain(routes).flat_map(Frame::corners))
    }
}

/// A diagram whose nodes have their places. It must have one loop at most on each node.
pub(super) struct Placement<'d> {
    diagram: &'d Diagram,
    grid: Grid,
    /// As all points here, `[along, across]` the ranks.
    nodes: Vec<Frame>,
    label_sizes: Vec<Option<Point>>,
    /// The slots of each edge, from end to end.
    chains: Vec<Vec<usize>>,
}

impl Diagram {
    /// Conflicts alone would all lie along one rank, so a few are drawn on a circle.
    fn is_circular(&self) -> bool {
        (3..=MOST_IN_A_CIRCLE).contains(&self.nodes.len())
            && self.edges.len() > 1
            && self.edges.iter().all(|edge| edge.line == Line::Conflict)
    }
}

impl<'d> Placement<'d> {
    pub fn new(diagram: &'d Diagram, kind: Type, order: &OnceCell<Order>) -> Self {
        let is_sideways = diagram.orientation == Orientation::LeftToRight;
        let turned = |[width, height]: Point| if is_sideways { [width, height] } else { [height, width] };
        let sizes: Vec<Point> =
            diagram.nodes.iter().map(|node| turned(kind.font.size(&node.text, kind.node, 2.0))).collect();
        let labels = diagram.edges.iter().map(|edge| Some(&edge.label).filter(|label| !label.is_empty()));
        let label_sizes: Vec<_> = labels.map(|label| Some(turned(kind.font.size(label?, kind.label, 1.0)))).collect();

        // A node has more room where an edge may join it to its neighbour, and for its loop.
        let (mut rooms, mut leads) = (sizes.clone(), vec![0.0; sizes.len()]);
        for (edge, label) in diagram.edges.iter().zip(&label_sizes) {
            let (label, [from, to]) = (label.unwrap_or_default(), edge.ends());
            if from == to {
                (rooms[from][0], leads[from]) = (rooms[from][0].max(label[0]), LOOP + label[1]);
            } else if diagram.nodes[from].rank == diagram.nodes[to].rank && edge.line != Line::Handshake {
                [from, to].into_iter().for_each(|end| rooms[end][1] = sizes[end][1] + 14.0);
            }
        }
        let mut grid = Grid::new(diagram.nodes.iter().map(|node| node.panel + 1).max().unwrap_or(1));
        for ((node, room), lead) in diagram.nodes.iter().zip(rooms).zip(leads) {
            let slot = grid.add(2 * node.rank + 1, node.panel, room);
            grid.slots[slot].lead = lead;
        }
        let mut chains = Vec::new();
        for (edge, label) in diagram.edges.iter().zip(&label_sizes) {
            let [from, to] = edge.ends().map(|end| grid.slots[end].layer);
            let layers: Vec<usize> = match from.cmp(&to) {
                _ if edge.from == edge.to || edge.line == Line::Handshake => Vec::new(),
                std::cmp::Ordering::Less => (from + 1..to).collect(),
                std::cmp::Ordering::Equal => vec![from - 1],
                std::cmp::Ordering::Greater => (to + 1..from).rev().collect(),
            };
            let mut chain = vec![edge.from.index()];
            for (at, &layer) in layers.iter().enumerate() {
                let size = label.filter(|_| at == label_place(layers.len())).unwrap_or_default();
                chain.push(grid.add(layer, diagram.node(edge.from).panel, size));
            }
            chain.push(edge.to.index());
            chain.windows(2).filter(|_| !layers.is_empty()).for_each(|pair| grid.join(pair[0], pair[1]));
            chains.push(chain);
        }
        grid.arrange(order, if diagram.has_lanes { 14.0 } else { 26.0 });
        let nodes = sizes.into_iter().enumerate().map(|(node, size)| Frame { size, ..grid.frame(node) }).collect();
        Self { diagram, grid, nodes, label_sizes, chains }
    }

    /// From `[along, across]` to `[right, up]`.
    fn on_page(&self, frame: Frame) -> Frame {
        let (Frame { centre: [along, across], size: [length, breadth] }, orientation) =
            (frame, self.diagram.orientation);
        match orientation {
            Orientation::LeftToRight => Frame { centre: [along, -across], size: [length, breadth] },
            Orientation::TopToBottom => Frame { centre: [across, -along], size: [breadth, length] },
        }
    }

    /// About the least that the layout takes: its nodes and, if edges must keep to their tracks, those too.
    pub fn least_size(&self) -> Point {
        let nodes = self.nodes.iter().copied().filter(|_| !self.diagram.is_circular());
        let slots = (0..self.grid.slots.len()).filter(|_| self.is_dense()).map(|slot| self.grid.frame(slot));
        Frame::around(nodes.chain(slots).flat_map(|frame| self.on_page(frame).corners())).size
    }

    /// Whether each edge keeps to its own track, since trying plainer routes would take too long.
    fn is_dense(&self) -> bool {
        self.grid.slots.len() > MOST_POLISHED
    }

    pub fn routed(mut self) -> Layout {
        let edges = 0..self.chains.len();
        let chords = self.diagram.is_circular().then(|| self.on_a_circle()).flatten();
        let routes = chords.unwrap_or_else(|| {
            if self.is_dense() {
                return edges.map(|edge| self.track(edge)).collect();
            }
            let mut pairs = FxHashMap::<[usize; 2], usize>::default();
            let pair = |edge: usize| {
                let [from, to] = self.diagram.edges[edge].ends();
                [from.min(to), from.max(to)]
            };
            edges.clone().for_each(|edge| *pairs.entry(pair(edge)).or_default() += 1);
            let is_alone = |edge: usize| pairs[&pair(edge)] == 1;
            let mut routes =
                routes::choose(edges.map(|edge| self.options(edge, is_alone(edge))).collect(), &self.nodes);
            routes::smooth(&mut routes, &self.nodes, |edge, corners| {
                let can_change = self.chains[edge].len() > 2 && (is_alone(edge) || !corners.is_empty());
                can_change.then(|| self.through(edge, corners, 0.0, None).corners)
            });
            routes::slide_labels(&mut routes, &self.nodes, |edge| self.chains[edge].len() > 2);
            routes
        });
        let turn = |route: Route| {
            let corners = route.corners.iter().map(|corner| self.on_page(Frame::around([*corner])).centre);
            Route::new(corners.collect(), route.radius, route.label.map(|label| self.on_page(label)))
        };
        let routes = routes.into_iter().map(turn).collect();
        Layout { is_dense: self.is_dense(), nodes: self.nodes.iter().map(|node| self.on_page(*node)).collect(), routes }
    }

    /// Moves the nodes onto the smallest circle whose chords are clear, if there is one.
    fn on_a_circle(&mut self) -> Option<Vec<Route>> {
        let (layered, count) = (self.nodes.clone(), self.nodes.len() as f64);
        for radius in (0..12).map(|step| (7.0 * count + 6.0) * 1.1_f64.powi(step)) {
            for (at, node) in self.nodes.iter_mut().enumerate() {
                let (sine, cosine) = (std::f64::consts::TAU * at as f64 / count).sin_cos();
                node.centre = [-cosine, sine].map(|part| (radius * part).round());
            }
            let chords: Vec<Route> =
                (0..self.chains.len()).map(|edge| self.through(edge, &[], 0.0, None).marked([false; 2])).collect();
            let is_apart = |at: usize| self.nodes[..at].iter().all(|other| !other.grown(4.0).overlaps(self.nodes[at]));
            let is_clear = |at: usize| {
                chords[at].is_clear_of(&self.nodes) && !chords[..at].iter().any(|other| other.clashes(&chords[at]))
            };
            if (0..self.nodes.len()).all(is_apart) && (0..chords.len()).all(is_clear) {
                return Some(chords);
            }
        }
        self.nodes = layered;
        None
    }

    /// Where edges stop short of a node. Many need a longer rim.
    fn rim(&self, node: usize) -> Frame {
        self.nodes[node].grown((1.5 + 0.6 * self.grid.degree(node).saturating_sub(2) as f64).min(3.5))
    }

    /// A route that aims at the centres of its nodes.
    fn through(&self, edge: usize, corners: &[Point], radius: f64, label: Option<Frame>) -> Route {
        let ends = self.diagram.edges[edge].ends();
        let stop = |end: usize, next: Option<&Point>| {
            let (rim, next) = (self.rim(ends[end]), *next.unwrap_or(&self.nodes[ends[1 - end]].centre));
            between(rim.centre, next, rim.passage(rim.centre, next).map_or(0.0, |shares| shares[1]))
        };
        Route::labelled([&[stop(0, corners.first())], corners, &[stop(1, corners.last())]].concat(), radius, label)
    }

    /// The label in its slot.
    fn label(&self, edge: usize) -> Option<Frame> {
        let chain = &self.chains[edge];
        self.label_sizes[edge].map(|size| Frame { size, ..self.grid.frame(chain[1 + label_place(chain.len() - 2)]) })
    }

    /// The route that is always clear.
    fn track(&self, edge: usize) -> Route {
        let chain = &self.chains[edge];
        if let [from, to] = chain[..] {
            let Frame { centre: [along, across], size } = self.rim(from);
            let foot = across - size[1] / 2.0;
            let label =
                self.label_sizes[edge].map(|size| Frame { centre: [along, foot + 2.5 - LOOP - size[1] / 2.0], size });
            let corners = [(-3.0, 0.0), (-10.0, LOOP - 3.0), (10.0, LOOP - 3.0), (3.0, 0.0)];
            return match from == to {
                true => Route::new(corners.map(|(right, up)| [along + right, foot - up]).into(), 12.0, label),
                false => self.through(edge, &[], 0.0, None),
            };
        }
        let gates = |pair: &[usize]| [self.grid.gate(pair[0], pair[1]), self.grid.gate(pair[1], pair[0])];
        let mut corners: Vec<Point> = chain.windows(2).flat_map(gates).collect();
        let stop = |node: usize, gate: Point| {
            let Frame { centre, size } = self.rim(node);
            // The ports of a busy node reach past its side, where its loop may be.
            let is_by_loop = self.grid.slots[node].lead > 0.0 && gate[1] < centre[1] - size[1] / 2.0 + 3.0;
            let length = if is_by_loop { self.grid.frame(node).size[0].max(15.0) + 8.0 } else { size[0] };
            [centre[0] + (length / 2.0).copysign(gate[0] - centre[0]), gate[1]]
        };
        if chain.len() == 3 && self.grid.slots[chain[0]].layer == self.grid.slots[chain[2]].layer {
            corners.splice(2..2, [1, 2].map(|gate| [self.grid.frame(chain[1]).centre[0], corners[gate][1]]));
        }
        corners.insert(0, stop(chain[0], corners[0]));
        corners.push(stop(chain[chain.len() - 1], corners[corners.len() - 1]));
        corners.dedup();
        Route::new(corners, 3.0, self.label(edge))
    }

    /// The routes of an edge, plainest first. Edges between the same two nodes all bend.
    fn options(&self, edge: usize, is_alone: bool) -> Vec<Route> {
        let (chain, track) = (&self.chains[edge], self.track(edge));
        if chain.len() == 2 {
            return vec![track];
        }
        let ([from, to], mut routes) =
            ([chain[0], chain[chain.len() - 1]].map(|end| self.nodes[end].centre), Vec::new());
        let straight = self.through(edge, &[], 0.0, None).corners;
        let label_at = |centre: Point| self.label_sizes[edge].map(|size| Frame { centre, size });
        for share in [0.5, 0.35, 0.65].into_iter().take(if track.label.is_some() { 3 } else { 1 }).filter(|_| is_alone)
        {
            routes.push(Route::new(straight.clone(), 0.0, label_at(between(straight[0], straight[1], share))));
        }
        if from[0] == to[0] {
            let bulge = 12.0 + 0.36 * (from[1] - to[1]).abs();
            for bulge in [-bulge, bulge, -1.6 * bulge, 1.6 * bulge] {
                let apex = [from[0] + bulge, (from[1] + to[1]) / 2.0];
                routes.push(self.through(edge, &[apex], f64::MAX, label_at(apex)));
            }
        }
        let centres: Vec<Point> = chain[1..chain.len() - 1].iter().map(|slot| self.grid.frame(*slot).centre).collect();
        routes.extend([16.0, 4.0].map(|radius| self.through(edge, &centres, radius, track.label)));
        routes.push(self.through(edge, &track.corners[1..track.corners.len() - 1], 6.0, track.label));
        routes.push(track);
        let is_marked = match self.diagram.edges[edge].line {
            Line::Forward | Line::Backward => [true, true],
            line => [false, line != Line::Conflict],
        };
        routes.into_iter().map(|route| route.marked(is_marked)).collect()
    }
}

/// Which of the slots between two nodes holds the label: one near the middle, and between two ranks.
fn label_place(slots: usize) -> usize {
    (slots / 2) & !1
}
