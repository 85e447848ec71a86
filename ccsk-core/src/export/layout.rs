//! Places a diagram in layers, so that TikZ needs no Graphviz.
//!
//! Ranks take the even layers. Each edge has a slot of its own in every layer
//! that it crosses, and its label sits in one, so no two texts can overlap.

use super::diagram::{Diagram, Edge, Line};
use super::options::Orientation;
use crate::term::glyph::{Glyph, columns, plain};

/// `[x, y]` in TeX points, or within this module `[along, across]` the ranks.
pub(super) type Point = [f64; 2];

/// Labels are set this much smaller than states.
pub(super) const LABEL_SCALE: f64 = 0.8;

const GAP: Point = [11.0, 7.0];
const PANEL_GAP: f64 = 44.0;
const SWEEPS: usize = 24;

/// A stop on the way of an edge.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    Label(Point),
    Corner(Point),
}

#[derive(Default)]
pub(super) struct Layout {
    pub nodes: Vec<Point>,
    pub routes: Vec<Vec<Stop>>,
}

/// A generous guess at the size of ten-point mathematics.
fn size(glyphs: &[Glyph]) -> Point {
    let width = |glyph: &Glyph| match glyph {
        Glyph::Punct(_) | Glyph::OpenPair | Glyph::ClosePair => 3.3,
        Glyph::Infix(_) | Glyph::Turn(_) => 12.5,
        Glyph::Comma | Glyph::Backslash => 5.0,
        other => plain(std::slice::from_ref(other), false)
            .chars()
            .map(|c| if "mwMW".contains(c) { 9.0 } else { 5.3 * columns(&c.to_string()) as f64 })
            .sum(),
    };
    [glyphs.iter().map(width).sum::<f64>() + 7.0, 17.0]
}

/// The nodes on a circle, clockwise from the top.
pub(super) fn circle(diagram: &Diagram) -> Vec<Point> {
    let count = diagram.nodes.len() as f64;
    let widest = diagram.nodes.iter().map(|node| size(&node.text)[0]).fold(0.0, f64::max);
    // A chord to the next but one node must clear the node between.
    let radius =
        (0.75 * widest / (1.0 - (std::f64::consts::TAU / count).cos())).min(2.0 * count * widest).max(9.0 * count);
    let angle = |at: usize| std::f64::consts::TAU * at as f64 / count;
    (0..diagram.nodes.len())
        .map(|at| [angle(at).sin(), angle(at).cos()].map(|part| (radius * part).round() + 0.0))
        .collect()
}

#[derive(Default)]
struct Slot {
    layer: usize,
    panel: usize,
    size: Point,
    across: f64,
    /// Its neighbours in the layer before and in the layer after.
    neighbours: [Vec<usize>; 2],
    /// Its index in its layer.
    place: usize,
}

#[derive(Default)]
struct Grid {
    slots: Vec<Slot>,
    /// Both panels' layers alternate, so that the ranks line up.
    rows: Vec<Vec<usize>>,
    /// The centre and the thickness of each layer.
    layers: Vec<(f64, f64)>,
}

pub(super) fn arrange(diagram: &Diagram) -> Layout {
    if diagram.is_circular() {
        return Layout { nodes: circle(diagram), routes: vec![Vec::new(); diagram.edges.len()] };
    }
    let sideways = diagram.orientation == Orientation::LeftToRight;
    let turned = |[width, height]: Point| if sideways { [width, height] } else { [height, width] };
    let mut grid = Grid::default();
    for node in &diagram.nodes {
        let [along, across] = turned(size(&node.text));
        // Room for a conflict line between neighbours.
        grid.add(2 * node.rank, node.panel, [along, across + 10.0]);
    }
    let mut chains = Vec::new();
    for edge in &diagram.edges {
        let (from, to) = (&diagram.nodes[edge.from], &diagram.nodes[edge.to]);
        let (mut chain, mut label) = (vec![edge.from], None);
        if edge.line != Line::Link && from.rank < to.rank {
            let middle = (from.rank + to.rank - 1) | 1;
            for layer in 2 * from.rank + 1..2 * to.rank {
                let holds_label = layer == middle && !edge.label.is_empty();
                let extent =
                    if holds_label { turned(size(&edge.label)).map(|side| LABEL_SCALE * side) } else { [0.0; 2] };
                chain.push(grid.add(layer, from.panel, extent));
                label = label.or(chain.last().copied().filter(|_| holds_label));
            }
            chain.push(edge.to);
            for pair in chain.windows(2) {
                grid.slots[pair[0]].neighbours[1].push(pair[1]);
                grid.slots[pair[1]].neighbours[0].push(pair[0]);
            }
        }
        chains.push((chain, label));
    }
    grid.order();
    grid.place();

    let on_page = |[along, across]: Point| if sideways { [along, -across] } else { [across, -along] };
    let route = |(edge, (chain, label)): (&Edge, &(Vec<usize>, Option<usize>))| match edge.line {
        Line::Link => Vec::new(),
        _ if chain.len() == 1 => grid.detour(edge.from, edge.to),
        _ => grid.route(chain, *label),
    };
    let turn_stop = |stop| match stop {
        Stop::Label(point) => Stop::Label(on_page(point)),
        Stop::Corner(point) => Stop::Corner(on_page(point)),
    };
    Layout {
        nodes: (0..diagram.nodes.len()).map(|node| on_page(grid.centre(node))).collect(),
        routes: diagram
            .edges
            .iter()
            .zip(&chains)
            .map(route)
            .map(|stops| stops.into_iter().map(turn_stop).collect())
            .collect(),
    }
}

impl Grid {
    fn add(&mut self, layer: usize, panel: usize, size: Point) -> usize {
        self.rows.resize(self.rows.len().max(2 * layer + 2), Vec::new());
        let row = &mut self.rows[2 * layer + panel];
        self.slots.push(Slot { layer, panel, size, place: row.len(), across: row.len() as f64, ..Slot::default() });
        row.push(self.slots.len() - 1);
        self.slots.len() - 1
    }

    fn mean<'s>(&self, slot: usize, neighbours: impl Iterator<Item = &'s usize>) -> f64 {
        let (count, sum) =
            neighbours.fold((0.0, 0.0), |(count, sum), other| (count + 1.0, sum + self.slots[*other].across));
        if count > 0.0 { sum / count } else { self.slots[slot].across }
    }

    /// Sorts each layer by where its neighbours are, to and fro, and keeps the
    /// order with the fewest crossings.
    fn order(&mut self) {
        let mut best = (usize::MAX, Vec::new());
        for sweep in 0..=SWEEPS {
            for at in 0..self.rows.len() {
                let at = if sweep % 2 == 0 { at } else { self.rows.len() - 1 - at };
                let wish = |&slot: &usize| (self.mean(slot, self.slots[slot].neighbours[sweep % 2].iter()), slot);
                let mut keyed: Vec<_> = self.rows[at].iter().map(wish).collect();
                // Turning ties between nodes round now and then gets out of a local optimum.
                if sweep % 3 == 2 && at % 4 < 2 {
                    keyed.reverse();
                }
                keyed.sort_by(|one, other| one.0.total_cmp(&other.0));
                self.set_row(at, keyed.into_iter().map(|(_, slot)| slot).collect());
            }
            let crossings = self.rows.iter().map(|row| self.crossings(row)).sum();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        best.1.into_iter().enumerate().for_each(|(at, row)| self.set_row(at, row));
    }

    fn set_row(&mut self, at: usize, row: Vec<usize>) {
        for (place, &slot) in row.iter().enumerate() {
            (self.slots[slot].place, self.slots[slot].across) = (place, (place as f64 + 0.5) / row.len() as f64);
        }
        self.rows[at] = row;
    }

    /// The crossings between a row and the next layer.
    fn crossings(&self, row: &[usize]) -> usize {
        let (mut ends, mut crossings) = (Vec::new(), 0);
        for &slot in row {
            let places = || self.slots[slot].neighbours[1].iter().map(|next| self.slots[*next].place);
            crossings += places().map(|place| ends.len() - ends.partition_point(|end| *end <= place)).sum::<usize>();
            places().for_each(|place| ends.insert(ends.partition_point(|end| *end <= place), place));
        }
        crossings
    }

    /// Pulls each slot towards its neighbours, as far as the order and the gaps allow.
    fn place(&mut self) {
        for sweep in 0..4 * SWEEPS {
            for at in 0..self.rows.len() {
                let row = &self.rows[if sweep % 2 == 0 { at } else { self.rows.len() - 1 - at }];
                // Slots that push against each other move as a block, to their mean wish.
                let (mut blocks, mut offsets, mut end) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
                for &slot in row {
                    offsets.push(end + self.slots[slot].size[1] / 2.0);
                    end += self.slots[slot].size[1] + GAP[1];
                    let mut block =
                        (self.mean(slot, self.slots[slot].neighbours.iter().flatten()) - offsets[offsets.len() - 1], 1);
                    while let Some(before) =
                        blocks.pop_if(|before| before.0 / before.1 as f64 > block.0 / block.1 as f64)
                    {
                        block = (before.0 + block.0, before.1 + block.1);
                    }
                    blocks.push(block);
                }
                let shifts = blocks.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
                for ((&slot, offset), shift) in row.iter().zip(offsets).zip(shifts) {
                    self.slots[slot].across = offset + shift;
                }
            }
        }
        let edge = |panel: usize, sign: f64| {
            let slots = self.rows.iter().skip(panel).step_by(2).flatten().map(|slot| &self.slots[*slot]);
            slots.map(|slot| sign * slot.across + slot.size[1] / 2.0).fold(0.0, f64::max)
        };
        let shift = edge(0, 1.0) + PANEL_GAP + edge(1, -1.0);
        self.rows.iter().skip(1).step_by(2).flatten().for_each(|slot| self.slots[*slot].across += shift);

        let mut end = 0.0;
        for rows in self.rows.chunks(2) {
            let slots = || rows.iter().flatten().map(|slot| &self.slots[*slot]);
            let thickness = slots().map(|slot| slot.size[0]).fold(0.0, f64::max);
            // Steep lines need more room, or they would run into each other; so do short ones.
            let reach = |slot: &Slot| {
                slot.neighbours[0]
                    .iter()
                    .map(|other| (slot.across - self.slots[*other].across).abs())
                    .fold(0.0, f64::max)
            };
            end +=
                (GAP[0] + if thickness < 20.0 { 5.0 } else { 0.0 }).max(0.3 * slots().map(reach).fold(0.0, f64::max));
            self.layers.push((end + thickness / 2.0, thickness));
            end += thickness;
        }
    }

    fn centre(&self, slot: usize) -> Point {
        [self.layers[self.slots[slot].layer].0, self.slots[slot].across]
    }

    /// Where a slot meets the start (-1) or the end (1) of its layer.
    fn border(&self, slot: usize, sign: f64) -> Point {
        let (centre, thickness) = self.layers[self.slots[slot].layer];
        [centre + sign * (thickness / 2.0 + 2.0), self.slots[slot].across]
    }

    /// Whether a line from a slot's centre to `target` meets another text in its layer.
    fn is_blocked(&self, slot: usize, target: Point) -> bool {
        let (start, Slot { layer, panel, place, .. }) = (self.centre(slot), &self.slots[slot]);
        let slope = (target[1] - start[1]) / (target[0] - start[0]).abs();
        // A line that clears the nearest texts has left the layer before the others.
        let near = self.rows[2 * layer + panel].iter().skip(place.saturating_sub(6)).take(13);
        near.filter(|other| **other != slot).any(|&other| {
            let Slot { size, across, .. } = self.slots[other];
            let distance = (across - start[1]) * slope.signum();
            size[0] > 0.0 && distance > 0.0 && distance - size[1] / 2.0 < slope.abs() * size[0] / 2.0
        })
    }

    /// Straight from slot to slot, or along a slot's own track where that is blocked.
    fn route(&self, chain: &[usize], label: Option<usize>) -> Vec<Stop> {
        let mut stops = Vec::new();
        for (at, pair) in chain.windows(2).enumerate() {
            let (from, to) = (pair[0], pair[1]);
            let mut leave = self.is_blocked(from, self.centre(to)).then(|| self.border(from, 1.0));
            let enter = self.is_blocked(to, leave.unwrap_or(self.centre(from))).then(|| self.border(to, -1.0));
            leave = leave.or_else(|| self.is_blocked(from, enter?).then(|| self.border(from, 1.0)));
            stops.extend(leave.into_iter().chain(enter).map(Stop::Corner));
            if at + 2 < chain.len() {
                stops.push(if Some(to) == label {
                    Stop::Label(self.centre(to))
                } else {
                    Stop::Corner(self.centre(to))
                });
            }
        }
        stops
    }

    /// Joins two nodes of one rank, round those between them.
    fn detour(&self, from: usize, to: usize) -> Vec<Stop> {
        let apart = self.slots[from].place.abs_diff(self.slots[to].place);
        let corner = |slot: usize, other: usize| {
            let [along, across] = self.border(slot, -1.0);
            Stop::Corner([
                along - (3.0 * apart as f64).min(2.0 * GAP[0]),
                across + 10.0 * (self.slots[other].across - across).signum(),
            ])
        };
        if apart > 1 { vec![corner(from, to), corner(to, from)] } else { Vec::new() }
    }
}
