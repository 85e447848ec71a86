//! Proves HHP from the KP game.
//!
//! Take the runs of exchanges that stay in winning positions. They form a KP
//! bisimulation. If two concurrent exchanges in a row can always be swapped, any
//! maximal event can be moved to the end of a run and undone there, so they form
//! an HHP bisimulation too. The swap keeps the last position, and only the one
//! in the middle is new. So it is enough that no exchange into a lost position is
//! followed by a concurrent one into a won position.
//!
//! That holds if one side is deterministic, since then no exchange loses, and if
//! there are no concurrent events.

use rustc_hash::FxHashSet;

use super::forward::{FRESH, Forward};
use super::solver::{PositionId, Solver};
use crate::graph::causes::Bearing;
use crate::graph::machine::State;
use crate::graph::moves::Move;
use crate::limits::{Meter, Metered};

/// A check that can go on after its turn has ended.
#[derive(Default)]
pub(in crate::bisimulation) struct Swaps {
    /// Won positions that are still to be checked.
    open: Vec<Vec<u32>>,
    seen: FxHashSet<PositionId>,
}

/// The pairs of moves with one label and the same causes.
fn exchanges(left: &[Move], right: &[Move]) -> Vec<[Move; 2]> {
    let like = |own: Move| {
        right[right.partition_point(|its| (its.port, its.causes) < (own.port, own.causes))..]
            .iter()
            .take_while(move |its| (its.port, its.causes) == (own.port, own.causes))
    };
    left.iter().flat_map(|&own| like(own).map(move |&its| [own, its])).collect()
}

impl Swaps {
    /// Whether the KP game, which is won at `start`, is found to be hereditary.
    pub fn prove(&mut self, solver: &mut Solver<Forward>, start: &[u32], meter: &mut Meter) -> Metered<bool> {
        if self.seen.insert(solver.solve(start, meter)?.0) {
            self.open.push(start.to_vec());
        }
        while let Some(position) = self.open.pop() {
            if !self.check(solver, &position, meter).inspect_err(|_| self.open.push(position.clone()))? {
                self.open.push(position);
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn check(&mut self, solver: &mut Solver<Forward>, position: &[u32], meter: &mut Meter) -> Metered<bool> {
        let (left, right, mut next) = (
            solver.game.singles(State(position[0]), meter)?,
            solver.game.singles(State(position[1]), meter)?,
            Vec::new(),
        );
        meter.work(left.len() * right.len() / 4)?;
        for first in exchanges(&left, &right) {
            solver.game.advance(first, &[], &mut next, meter)?;
            let (reached, is_won) = solver.solve(&next, meter)?;
            if is_won {
                if self.seen.insert(reached) {
                    self.open.push(next.clone());
                    meter.keep(48 + size_of_val(&next[..]))?;
                }
                continue;
            }
            let machine = &mut solver.game.machine;
            let onward =
                [machine.moves(first[0].target, meter)?.to_vec(), machine.moves(first[1].target, meter)?.to_vec()];
            for second in exchanges(&onward[0], &onward[1]) {
                let machine = &mut solver.game.machine;
                if !machine.sets.has(second[0].causes, FRESH) {
                    let second =
                        second.map(|each| Move { target: machine.after(each, Bearing::Causes, FRESH - 1), ..each });
                    solver.game.advance(second, &[], &mut next, meter)?;
                    if solver.solve(&next, meter)?.1 {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
