//! The route of an edge through its own slots and ports. It has corners, but it is always clear.

use super::geometry::{Frame, Point, rounded};
use super::grid::Grid;
use super::routes::Route;
use super::strokes::{LABEL_GAP, LOOP, loops};

/// Which of the slots between two nodes holds the label: one near the middle, and between two ranks.
pub(super) fn label_place(slots: usize) -> usize {
    (slots / 2) & !1
}

pub(super) struct Track<'t> {
    pub grid: &'t Grid,
    /// Its slots, from end to end.
    pub chain: &'t [usize],
    pub rims: [Frame; 2],
    pub label: Option<Point>,
}

impl Track<'_> {
    pub fn route(&self) -> Route {
        let from = self.rims[0];
        // The grid leaves room for a label on the low side of its slot, or of its loop.
        let label_below = |[along, across]: Point| {
            self.label.map(|size| Frame { centre: [along, across - LABEL_GAP - size[1] / 2.0], size })
        };
        match *self.chain {
            [first, last] if first == last => {
                let top = [from.centre[0], from.corners()[0][1] - 0.75 * (LOOP + 1.0)];
                Route { curves: vec![loops(from)[0].0], label: label_below(top) }
            }
            _ => {
                let slot = self.grid.frame(self.chain[1 + label_place(self.chain.len() - 2)]);
                Route {
                    curves: rounded(&self.corners(), 3.0),
                    label: label_below([slot.centre[0], slot.corners()[0][1]]),
                }
            }
        }
    }

    fn corners(&self) -> Vec<Point> {
        let grid = self.grid;
        let chain = self.chain;
        let gates = |pair: &[usize]| [grid.gate(pair[0], pair[1]), grid.gate(pair[1], pair[0])];
        let mut corners: Vec<Point> = chain.windows(2).flat_map(gates).collect();
        let stop = |node: usize, Frame { centre, size }: Frame, gate: Point| {
            // The ports of a busy node reach past its side, where its loop may be.
            let is_by_loop = grid.slots[node].lead > 0.0 && gate[1] < centre[1] - size[1] / 2.0 + 3.0;
            let length = if is_by_loop { grid.frame(node).size[0].max(15.0) + 8.0 } else { size[0] };
            [centre[0] + (length / 2.0).copysign(gate[0] - centre[0]), gate[1]]
        };
        if chain.len() == 3 && grid.slots[chain[0]].layer == grid.slots[chain[2]].layer {
            corners.splice(2..2, [1, 2].map(|gate| [grid.frame(chain[1]).centre[0], corners[gate][1]]));
        }
        corners.insert(0, stop(chain[0], self.rims[0], corners[0]));
        corners.push(stop(chain[chain.len() - 1], self.rims[1], corners[corners.len() - 1]));
        corners.dedup();
        corners
    }
}
