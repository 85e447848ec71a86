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

use super::causal::Causal;
use super::moves::FRESH;
use super::solver::{Outcome, PositionId, Solver};
use crate::limits::{Meter, Metered};
use crate::state::moves::Move;
use crate::tables::Map;

/// A check that can go on after its turn has ended.
#[derive(Default)]
pub(crate) struct Swaps {
    /// Won positions that are still to be checked.
    open: Vec<PositionId>,
    seen: Map<PositionId, ()>,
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
    pub fn prove(&mut self, solver: &mut Solver<Causal>, start: PositionId, meter: &mut Meter) -> Metered<bool> {
        self.meet(start, meter)?;
        while let Some(position) = self.open.pop() {
            let outcome = self.check(solver, position, meter);
            if outcome != Ok(true) {
                self.open.push(position);
                return outcome;
            }
        }
        Ok(true)
    }

    fn meet(&mut self, won: PositionId, meter: &mut Meter) -> Metered<()> {
        self.open.extend((!self.seen.contains_key(&won)).then_some(won));
        self.seen.insert(won, (), meter).map(drop)
    }

    /// Whether no exchange from a position loses, only to be followed by a concurrent one that wins.
    fn check(&mut self, solver: &mut Solver<Causal>, position: PositionId, meter: &mut Meter) -> Metered<bool> {
        let states = solver.position(position).states;
        let left = solver.game.moves.singles(states.left, meter)?;
        let right = solver.game.moves.singles(states.right, meter)?;
        meter.work(left.len() * right.len() / 4)?;
        for first in exchanges(&left, &right) {
            let outcome = solve_after(solver, first, meter)?;
            if outcome.is_won {
                self.meet(outcome.position, meter)?;
            } else if has_winning_sequel(solver, first, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn solve_after(solver: &mut Solver<Causal>, exchange: [Move; 2], meter: &mut Meter) -> Metered<Outcome> {
    let next = solver.game.advance(exchange, &[], meter)?;
    solver.solve(&next, meter)
}

/// Whether some exchange that is concurrent with the first leads on to a won position.
fn has_winning_sequel(solver: &mut Solver<Causal>, first: [Move; 2], meter: &mut Meter) -> Metered<bool> {
    let left = solver.game.moves.with_column(first[0].target, FRESH - 1, meter)?;
    let right = solver.game.moves.with_column(first[1].target, FRESH - 1, meter)?;
    for second in exchanges(&left, &right) {
        let is_concurrent = !solver.game.moves.machine.sets.has(second[0].causes, FRESH);
        if is_concurrent && solve_after(solver, second, meter)?.is_won {
            return Ok(true);
        }
    }
    Ok(false)
}
