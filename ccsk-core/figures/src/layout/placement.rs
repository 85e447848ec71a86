//! Gives the nodes of a diagram their places, and then its edges their routes.

use std::cell::OnceCell;
use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Layout;
use super::geometry::{Curve, Frame, Point};
use super::grid::{Grid, Order};
use super::metrics::Type;
use super::routes::{Patience, Route, Routes, routes};
use super::strokes::{Form, LABEL_GAP, LOOP, Wish};
use super::tracks::{Track, label_place};
use crate::diagram::{Diagram, Edge, Line};
use crate::style::Orientation;

/// The most slots for which single arcs are sought. The time for that is quadratic.
const MOST_ROUTED: usize = 220;

/// More nodes on a circle would bring its chords too close.
const MOST_IN_A_CIRCLE: usize = 10;

/// The factors by which the nodes are moved apart, along and across the ranks. The last three are for a tight page.
const SPREADS: [Point; 11] = [
    [1.0, 1.0],
    [1.0, 1.25],
    [1.25, 1.0],
    [1.0, 1.55],
    [1.25, 1.35],
    [1.3, 1.8],
    [1.7, 1.7],
    [2.2, 2.5],
    [1.0, 0.85],
    [0.85, 0.85],
    [1.25, 0.7],
];

/// These squeeze the ranks, which works where no edge passes between them.
pub(super) const SQUEEZES: [Point; 4] = [[0.75, 1.3], [0.7, 1.6], [0.62, 1.6], [0.55, 1.9]];

/// What it costs to double the area, where a bend costs 40.
const STRETCH: f64 = 50.0;

/// With more edges, the first spread that works is taken, even if a wider one would straighten some.
const MOST_POLISHED: usize = 24;

/// The room between two systems side by side.
const PANEL_GAP: f64 = 36.0;

/// Beyond any page.
const FAR: f64 = 1e6;

/// The room between the members of a group, and around them.
const GROUP_GAP: f64 = 18.0;
const GROUP_MARGIN: f64 = 4.0;

/// A diagram whose nodes have their places. It must have one loop at most on each node.
///
/// A *unit* is a group of nodes, or a node that is in none. Each has one slot. Points are `[along, across]` the ranks.
pub(crate) struct Placement<'d> {
    diagram: &'d Diagram,
    grid: Grid,
    units: Vec<Frame>,
    /// For each node, its unit and its frame from the centre of that.
    nodes: Vec<(usize, Frame)>,
    label_sizes: Vec<Option<Point>>,
    /// The slots of each edge, from end to end.
    chains: Vec<Vec<usize>>,
}

/// The size of each unit, with the groups first, and the place of each node in its unit.
fn units(diagram: &Diagram, sizes: &[Point]) -> (Vec<Point>, Vec<(usize, Frame)>) {
    let mut units = Vec::new();
    let mut nodes = vec![None; sizes.len()];
    for group in &diagram.groups {
        let members = || group.iter().map(|member| (member.index(), sizes[member.index()]));
        let breadth = members().map(|(_, size)| size[1] + GROUP_GAP).sum::<f64>() - GROUP_GAP;
        let mut start = -breadth / 2.0;
        for (member, size) in members() {
            nodes[member] = Some((units.len(), Frame { centre: [0.0, start + size[1] / 2.0], size }));
            start += size[1] + GROUP_GAP;
        }
        let length = members().map(|(_, size)| size[0]).fold(0.0, f64::max);
        units.push([length, breadth].map(|side| side + 2.0 * GROUP_MARGIN));
    }
    let mut alone = |size: Point| {
        units.push(size);
        (units.len() - 1, Frame { centre: [0.0; 2], size })
    };
    let nodes = nodes.into_iter().zip(sizes).map(|(place, size)| place.unwrap_or_else(|| alone(*size))).collect();
    (units, nodes)
}

impl<'d> Placement<'d> {
    pub fn new(diagram: &'d Diagram, kind: Type, order: &OnceCell<Order>) -> Self {
        let is_sideways = diagram.orientation == Orientation::LeftToRight;
        let turned = |[width, height]: Point| if is_sideways { [width, height] } else { [height, width] };
        let sizes: Vec<Point> =
            diagram.nodes.iter().map(|node| turned(kind.font.size(&node.text, kind.node, 2.0))).collect();
        let labels = diagram.edges.iter().map(|edge| Some(&edge.label).filter(|label| !label.is_empty()));
        let label_sizes: Vec<_> = labels.map(|label| Some(turned(kind.font.size(label?, kind.label, 1.0)))).collect();
        let (sizes, nodes) = units(diagram, &sizes);
        let ends = |edge: &Edge| edge.ends().map(|end| nodes[end].0);

        // A unit has more room where an edge may join it to its neighbour, and for its loop.
        let mut rooms = sizes.clone();
        let mut leads = vec![0.0; sizes.len()];
        for (edge, label) in diagram.edges.iter().zip(&label_sizes) {
            let label = label.unwrap_or_default();
            let [from, to] = ends(edge);
            if edge.from == edge.to {
                rooms[from][0] = rooms[from][0].max(label[0]);
                leads[from] = LOOP + label[1];
            } else if diagram.node(edge.from).rank == diagram.node(edge.to).rank {
                for end in [from, to] {
                    rooms[end][1] = sizes[end][1] + 14.0;
                }
            }
        }
        let mut grid = Grid::new(diagram.nodes.iter().map(|node| node.panel + 1).max().unwrap_or(1));
        let members: FxHashMap<usize, usize> = nodes.iter().map(|(unit, _)| *unit).zip(0..).collect();
        for (unit, (room, lead)) in rooms.into_iter().zip(leads).enumerate() {
            let node = &diagram.nodes[members[&unit]];
            grid.add(2 * node.rank + 1, node.panel, room, lead);
        }
        let chain = |(edge, label): (&Edge, &Option<Point>)| grid.add_chain(ends(edge), *label);
        let chains = diagram.edges.iter().zip(&label_sizes).map(chain).collect();
        grid.arrange(order, PANEL_GAP);
        let units = sizes.into_iter().enumerate().map(|(unit, size)| Frame { size, ..grid.frame(unit) }).collect();
        Self { diagram, grid, units, nodes, label_sizes, chains }
    }

    /// From `[along, across]` to `[right, up]`.
    fn on_page(&self, [along, across]: Point) -> Point {
        if self.diagram.orientation == Orientation::LeftToRight { [along, -across] } else { [across, -along] }
    }

    fn frame_on_page(&self, frame: Frame) -> Frame {
        Frame { centre: self.on_page(frame.centre), size: self.on_page(frame.size).map(f64::abs) }
    }

    fn size_on_page(&self, frames: impl Iterator<Item = Frame>) -> Point {
        self.frame_on_page(Frame::around(frames.flat_map(Frame::corners))).size
    }

    /// The size that it has on tracks, or a little less.
    pub fn size_on_tracks(&self) -> Point {
        self.size_on_page((0..self.grid.slots.len()).map(|slot| self.grid.frame(slot)))
    }

    /// Each edge through its slots. The diagram must have no groups.
    pub fn on_tracks(&self) -> Layout {
        let track = |(chain, label): (&Vec<usize>, &Option<Point>)| {
            let rims = [chain[0], chain[chain.len() - 1]].map(|unit| self.rim(self.units[unit], unit));
            Track { grid: &self.grid, chain, rims, label: *label }.route()
        };
        self.layout(&self.units, self.chains.iter().zip(&self.label_sizes).map(track).collect())
    }

    /// Each edge as one line or arc, if that can be done within some room.
    pub fn with_arcs(&self, room: Point, patience: &Patience) -> Option<Layout> {
        self.with_arcs_or(&[], room, patience)
    }

    /// The same, with more spreads to try.
    pub(super) fn with_arcs_or(&self, spreads: &[Point], room: Point, patience: &Patience) -> Option<Layout> {
        if self.grid.slots.len() > MOST_ROUTED {
            return None;
        }
        let fits = |size: Point| size[0] <= room[0] && size[1] <= room[1];
        let has_circles = self.circles().next().is_some();
        let circles = self.circles().zip(0..).map(|(units, step)| (units, 0.1 * f64::from(step)));
        let spreads = SPREADS
            .iter()
            .chain(spreads)
            .map(|&[along, across]| (self.spread([along, across]), (along * across - 1.0).abs()));
        let mut best = None;
        let mut least = f64::MAX;
        for (units, stretch) in circles.chain(spreads) {
            let is_hopeless = STRETCH * stretch >= least || !fits(self.size_on_page(units.iter().copied()));
            if is_hopeless || patience.is_spent() || self.is_cramped(&units) {
                continue;
            }
            let Some(Routes { routes, cost, is_neat }) = routes(&self.wishes(&units, room), patience) else { continue };
            let is_large = self.chains.len() > MOST_POLISHED;
            let layout = Layout { is_neat: is_neat || is_large, cost, ..self.layout(&units, routes) };
            if cost + STRETCH * stretch < least && fits(layout.extent().size) {
                best = Some(layout);
                least = cost + STRETCH * stretch;
                if is_large || (is_neat && !has_circles) {
                    break;
                }
            }
        }
        best
    }

    /// Whether two units touch, or are too near for the edge between them.
    fn is_cramped(&self, units: &[Frame]) -> bool {
        let are_within =
            |one: usize, other: usize, gap: f64| one != other && units[one].grown(gap).overlaps(units[other]);
        (0..units.len()).any(|one| (0..one).any(|other| are_within(one, other, 4.0)))
            || self.chains.iter().any(|chain| are_within(chain[0], chain[chain.len() - 1], 13.5))
    }

    fn spread(&self, factors: Point) -> Vec<Frame> {
        let moved = |unit: &Frame| Frame { centre: [0, 1].map(|axis| unit.centre[axis] * factors[axis]), ..*unit };
        self.units.iter().map(moved).collect()
    }

    /// Conflicts alone would all lie along one rank, so a few units are tried on wider and wider circles.
    fn circles(&self) -> impl Iterator<Item = Vec<Frame>> {
        let count = self.units.len();
        let between_units = self.chains.iter().filter(|chain| chain[0] != chain[chain.len() - 1]);
        let is_circular = (3..=MOST_IN_A_CIRCLE).contains(&count)
            && between_units.count() >= count
            && self.diagram.edges.iter().all(|edge| edge.line == Line::Conflict);
        (0..if is_circular { 12 } else { 0 }).map(move |step| {
            let radius = (7.0 * count as f64 + 6.0) * 1.1_f64.powi(step);
            let place = |(at, unit): (usize, &Frame)| {
                let (sine, cosine) = (std::f64::consts::TAU * at as f64 / count as f64).sin_cos();
                Frame { centre: [-cosine, sine].map(|part| (radius * part).round()), ..*unit }
            };
            self.units.iter().enumerate().map(place).collect()
        })
    }

    fn node_frames(&self, units: &[Frame]) -> Vec<Frame> {
        let placed = |&(unit, frame): &(usize, Frame)| Frame {
            centre: [0, 1].map(|axis| units[unit].centre[axis] + frame.centre[axis]),
            ..frame
        };
        self.nodes.iter().map(placed).collect()
    }

    /// Where edges stop short of a frame. Many need a longer rim.
    fn rim(&self, frame: Frame, unit: usize) -> Frame {
        frame.grown((1.5 + 0.6 * self.grid.degree(unit).saturating_sub(2) as f64).min(3.5))
    }

    /// For two systems side by side, the half of the page that each has.
    fn territories(&self, nodes: &[Frame]) -> Option<[Frame; 2]> {
        let of_panel =
            |panel: usize| nodes.iter().zip(&self.diagram.nodes).filter(move |(_, node)| node.panel == panel);
        let [first, second] = [0, 1].map(|panel| Frame::around(of_panel(panel).flat_map(|(frame, _)| frame.corners())));
        let border = first.corners()[1][1].midpoint(second.corners()[0][1]);
        let is_a_comparison = of_panel(1).next().is_some();
        is_a_comparison.then(|| [-FAR, FAR].map(|side| Frame::around([[-FAR, border], [FAR, border + side]])))
    }

    /// What lies outside some room on the page, which is centred on the units.
    fn margins(&self, units: &[Frame], room: Point) -> [Frame; 4] {
        let middle = Frame::around(units.iter().flat_map(|unit| unit.corners())).centre;
        let room = self.on_page(room);
        [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0)].map(|(axis, side)| {
            let mut centre = middle;
            centre[axis] += side * (room[axis].abs().min(FAR) + FAR) / 2.0;
            Frame { centre, size: [FAR; 2] }
        })
    }

    fn wishes(&self, units: &[Frame], room: Point) -> Vec<Wish> {
        let nodes = self.node_frames(units);
        let groups = &units[..self.diagram.groups.len()];
        let pair = |edge: &Edge| [edge.from.min(edge.to), edge.from.max(edge.to)];
        let mut counts = FxHashMap::<_, usize>::default();
        for edge in self.diagram.edges.iter() {
            *counts.entry(pair(edge)).or_default() += 1;
        }
        let undos = self.diagram.edges.iter().filter(|edge| edge.line == Line::Backward);
        let is_undone: FxHashSet<_> = undos.map(pair).collect();
        let territories = self.territories(&nodes);
        let margins = self.margins(units, room);
        let wish = |(edge, label): (&Edge, &Option<Point>)| {
            let own_units = edge.ends().map(|end| self.nodes[end].0);
            let end = |node: usize| match self.nodes[node].0 {
                group if edge.joins_groups && group < groups.len() => units[group],
                unit => self.rim(nodes[node], unit),
            };
            let form = match edge.line {
                _ if edge.from == edge.to => Form::Loop,

                // Of a transition and its undo, only the undo bends.
                Line::Forward if counts[&pair(edge)] == 2 && is_undone.contains(&pair(edge)) => Form::Any,
                _ if counts[&pair(edge)] > 1 => Form::Bent,
                _ => Form::Any,
            };
            let is_marked = match edge.line {
                Line::Forward | Line::Backward => [true, true],
                line => [false, line.has_arrowhead()],
            };
            let foreign = (0..groups.len()).filter(|group| !own_units.contains(group)).map(|group| groups[group]);
            let foreign = foreign.chain(territories.map(|both| both[1 - self.diagram.node(edge.from).panel]));
            Wish {
                ends: edge.ends().map(end),
                form,
                label: *label,
                is_marked,
                obstacles: nodes.iter().copied().chain(foreign).chain(margins).collect(),
            }
        };
        self.diagram.edges.iter().zip(&self.label_sizes).map(wish).collect()
    }

    fn layout(&self, units: &[Frame], routes: Vec<Route>) -> Layout {
        let turned = |frames: &[Frame]| frames.iter().map(|frame| self.frame_on_page(*frame)).collect();
        let route = |Route { curves, label }| Route {
            curves: curves.iter().map(|curve| Curve(curve.0.map(|point| self.on_page(point)))).collect(),
            label: label.map(|label| self.frame_on_page(label)),
        };
        let nodes = turned(&self.node_frames(units));
        let groups = turned(&units[..self.diagram.groups.len()]);
        Layout { nodes, groups, routes: routes.into_iter().map(route).collect(), is_neat: true, cost: 0.0 }
    }
}

impl Grid {
    /// Adds a slot in each layer between two units, with room for the label beside one. Gives the slots from end to end.
    fn add_chain(&mut self, [from, to]: [usize; 2], label: Option<Point>) -> Vec<usize> {
        let [first, last] = [from, to].map(|end| self.slots[end].layer);
        let layers: Vec<usize> = match first.cmp(&last) {
            _ if from == to => Vec::new(),
            Ordering::Less => (first + 1..last).collect(),
            Ordering::Equal => vec![first - 1],
            Ordering::Greater => (last + 1..first).rev().collect(),
        };
        let mut chain = vec![from];
        for (at, &layer) in layers.iter().enumerate() {
            let [length, lead] = match label {
                Some([length, breadth]) if at == label_place(layers.len()) => [length, breadth + LABEL_GAP],
                _ => [0.0; 2],
            };
            chain.push(self.add(layer, self.slots[from].panel, [length, 0.0], lead));
        }
        chain.push(to);
        if !layers.is_empty() {
            for pair in chain.windows(2) {
                self.join(pair[0], pair[1]);
            }
        }
        chain
    }
}
