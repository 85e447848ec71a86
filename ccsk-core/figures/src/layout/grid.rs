//! Layers of slots: their order, their places, and a port for each line between two.

use std::cell::OnceCell;

use super::geometry::{Frame, Point};

/// The room between slots, and between the lines at one slot.
const GAP: f64 = 8.0;
const PORT: f64 = 5.5;

/// What a layer of nodes keeps free on each side, for arrowheads.
const STUB: f64 = 7.5;

const SWEEPS: usize = 24;

/// The search for an order starts afresh this often, divided by the number of slots.
const STARTS_BY_SLOTS: usize = 4000;

/// The slots of each row, in order. It does not depend on their sizes, so versions of a diagram share it.
#[derive(Clone)]
pub(crate) struct Order(Vec<Vec<usize>>);

/// Points here are `[along, across]` the ranks.
#[derive(Default)]
pub(super) struct Slot {
    pub layer: usize,
    pub panel: usize,
    size: Point,
    /// More room that it needs on its low side, for a loop or a label.
    pub lead: f64,
    across: f64,
    /// Its neighbours in the layer before and in the layer after.
    neighbours: [Vec<usize>; 2],
    /// Its index in its row.
    place: usize,
}

/// Nodes take the odd layers.
pub(super) struct Grid {
    pub slots: Vec<Slot>,
    panels: usize,
    /// A row for each panel of each layer, so that the ranks line up.
    rows: Vec<Vec<usize>>,
    /// The centre and the thickness of each layer.
    layers: Vec<(f64, f64)>,
}

impl Grid {
    pub fn new(panels: usize) -> Self {
        Self { slots: Vec::new(), panels, rows: Vec::new(), layers: Vec::new() }
    }

    pub fn add(&mut self, layer: usize, panel: usize, size: Point, lead: f64) -> usize {
        self.rows.resize(self.rows.len().max(self.panels * (layer + 1)), Vec::new());
        let row = &mut self.rows[self.panels * layer + panel];
        self.slots.push(Slot {
            layer,
            panel,
            size,
            lead,
            place: row.len(),
            across: row.len() as f64,
            ..Slot::default()
        });
        row.push(self.slots.len() - 1);
        self.slots.len() - 1
    }

    /// For slots in adjacent layers.
    pub fn join(&mut self, one: usize, other: usize) {
        let side = self.side(one, other);
        self.slots[one].neighbours[side].push(other);
        self.slots[other].neighbours[1 - side].push(one);
    }

    fn side(&self, slot: usize, neighbour: usize) -> usize {
        usize::from(self.slots[neighbour].layer > self.slots[slot].layer)
    }

    /// The most lines on one side of a slot.
    pub fn degree(&self, slot: usize) -> usize {
        self.slots[slot].neighbours.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn mean<'s>(&self, slot: usize, neighbours: impl Iterator<Item = &'s usize>) -> f64 {
        let (count, sum) =
            neighbours.fold((0.0, 0.0), |(count, sum), other| (count + 1.0, sum + self.slots[*other].across));
        if count > 0.0 { sum / count } else { self.slots[slot].across }
    }

    pub fn arrange(&mut self, order: &OnceCell<Order>, panel_gap: f64) {
        let Order(rows) = order.get_or_init(|| self.best_order()).clone();
        for (at, row) in rows.into_iter().enumerate() {
            self.set_row(at, row);
        }
        for slot in 0..self.slots.len() {
            let mut neighbours = std::mem::take(&mut self.slots[slot].neighbours);
            for side in neighbours.iter_mut() {
                side.sort_by_key(|other| self.slots[*other].place);
            }
            self.slots[slot].neighbours = neighbours;
            self.slots[slot].size[1] = self.slots[slot].size[1].max(PORT * self.degree(slot).saturating_sub(1) as f64);
        }
        self.place();
        self.space(panel_gap);
    }

    /// The order with the fewest crossings, from the order of the diagram and from some shuffled ones.
    fn best_order(&mut self) -> Order {
        let mut best = (usize::MAX, Order(self.rows.clone()));
        for start in 0..(STARTS_BY_SLOTS / self.slots.len().max(1)).clamp(1, 40) as u64 {
            if start > 0 {
                for at in 0..self.rows.len() {
                    let mut row = self.rows[at].clone();
                    row.sort_by_key(|slot| scatter(start << 32 | *slot as u64));
                    self.set_row(at, row);
                }
            }
            for sweep in 0..=if start == 0 { SWEEPS } else { SWEEPS / 3 } {
                self.sweep(sweep);
                let crossings = self.rows.iter().map(|row| self.crossings(row)).sum();
                if crossings < best.0 {
                    best = (crossings, Order(self.rows.clone()));
                }
                if crossings == 0 {
                    return best.1;
                }
            }
        }
        best.1
    }

    /// Sorts each layer by where its neighbours are. Sweeps go down and up by turns.
    fn sweep(&mut self, sweep: usize) {
        for at in 0..self.rows.len() {
            let at = if sweep.is_multiple_of(2) { at } else { self.rows.len() - 1 - at };
            let wish = |&slot: &usize| {
                let sides = &self.slots[slot].neighbours;
                let is_turn = self.slots[slot].layer.is_multiple_of(2) && sides[sweep % 2].is_empty();
                (self.mean(slot, sides[(sweep + usize::from(is_turn)) % 2].iter()), slot)
            };
            let mut keyed: Vec<_> = self.rows[at].iter().map(wish).collect();
            // Turning ties between nodes round now and then gets out of a local optimum.
            if sweep % 3 == 2 && at / self.panels % 2 == 1 {
                keyed.reverse();
            }
            keyed.sort_by(|one, other| one.0.total_cmp(&other.0));
            self.set_row(at, keyed.into_iter().map(|(_, slot)| slot).collect());
        }
    }

    fn set_row(&mut self, at: usize, row: Vec<usize>) {
        for (place, &slot) in row.iter().enumerate() {
            self.slots[slot].place = place;
            self.slots[slot].across = (place as f64 + 0.5) / row.len() as f64;
        }
        self.rows[at] = row;
    }

    /// The crossings between a row and the next layer.
    fn crossings(&self, row: &[usize]) -> usize {
        let mut ends = Vec::new();
        let mut crossings = 0;
        for &slot in row {
            let places = || self.slots[slot].neighbours[1].iter().map(|next| self.slots[*next].place);
            crossings += places().map(|place| ends.len() - ends.partition_point(|end| *end <= place)).sum::<usize>();
            for place in places() {
                ends.insert(ends.partition_point(|end| *end <= place), place);
            }
        }
        crossings
    }

    /// Pulls each slot towards its neighbours, as far as the order and the gaps allow.
    fn place(&mut self) {
        for sweep in 0..3 * SWEEPS {
            for at in 0..self.rows.len() {
                let row = &self.rows[if sweep % 2 == 0 { at } else { self.rows.len() - 1 - at }];
                // Slots that push against each other move as a block, to their mean wish.
                let mut blocks = Vec::<(f64, usize)>::new();
                let mut offsets = Vec::new();
                let mut end = 0.0;
                for &slot in row {
                    let Slot { size, lead, ref neighbours, .. } = self.slots[slot];
                    offsets.push(end + lead + size[1] / 2.0);
                    end += lead + size[1] + GAP;
                    let mut block = (self.mean(slot, neighbours.iter().flatten()) - offsets[offsets.len() - 1], 1);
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
    }

    /// Sets the panels side by side, and the layers one after another.
    fn space(&mut self, panel_gap: f64) {
        let mut spans = vec![[f64::MAX, f64::MIN]; self.panels];
        let mut end = 0.0;
        for slot in &self.slots {
            let [low, high] = spans[slot.panel];
            spans[slot.panel] =
                [low.min(slot.across - slot.size[1] / 2.0 - slot.lead), high.max(slot.across + slot.size[1] / 2.0)];
        }
        let mut shifts = Vec::new();
        for [low, high] in spans {
            shifts.push(end - low);
            end += high - low + panel_gap;
        }
        for slot in self.slots.iter_mut() {
            slot.across += shifts[slot.panel];
        }

        end = 0.0;
        for (layer, rows) in self.rows.chunks(self.panels).enumerate() {
            let slots = || rows.iter().flatten().copied();
            let thickness =
                slots().map(|slot| self.slots[slot].size[0]).fold(0.0, f64::max) + 2.0 * STUB * (layer % 2) as f64;
            // Steep lines need more room, or they would run into each other.
            let lines = slots().flat_map(|slot| self.slots[slot].neighbours[0].iter().map(move |other| (slot, *other)));
            let reach = |(slot, other)| (self.port(slot, other) - self.port(other, slot)).abs();
            end += (0.33 * lines.map(reach).fold(0.0, f64::max)).max(3.0);
            self.layers.push((end + thickness / 2.0, thickness));
            end += thickness;
        }
    }

    pub fn frame(&self, slot: usize) -> Frame {
        let Slot { layer, across, size, .. } = self.slots[slot];
        Frame { centre: [self.layers[layer].0, across], size }
    }

    fn port(&self, slot: usize, neighbour: usize) -> f64 {
        let others = &self.slots[slot].neighbours[self.side(slot, neighbour)];
        let at = others.partition_point(|other| self.slots[*other].place < self.slots[neighbour].place);
        self.slots[slot].across + PORT * (at as f64 - (others.len() - 1) as f64 / 2.0)
    }

    /// Where the line to a neighbour leaves the layer of a slot. No other line leaves there.
    pub fn gate(&self, slot: usize, neighbour: usize) -> Point {
        let (centre, thickness) = self.layers[self.slots[slot].layer];
        [centre + (self.side(slot, neighbour) as f64 - 0.5) * thickness, self.port(slot, neighbour)]
    }
}

/// A number that looks random, and is the same on every machine (SplitMix64).
fn scatter(seed: u64) -> u64 {
    let mut bits = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
