//! Proves HHP from a game that matches causes and never undoes.
//!
//! Take the runs of exchanges that stay in winning positions. They form a KP
//! bisimulation. If two concurrent exchanges in a row can always be swapped, any
//! maximal event can be moved to the end of a run and undone there, so they form
//! an HHP bisimulation too. The swap keeps the last position, and only the one
//! in the middle is new. So it is enough that no exchange into a lost position is
//! followed by a concurrent one into a won position.
//!
//! That holds if one side is deterministic, since then no exchange loses, and if
//! there are no concurrent events. With transactions as the moves, the same proves mixed bisimilarity.

use super::rules::{Game, Pair};
use super::solver::{Outcome, PositionId, Solver};
use crate::limits::{Meter, Metered};
use crate::state::moves::Move;
use crate::tables::Map;

/// A game whose exchanges can all be listed. Each is given by the two states that it leads to,
/// in which its event still has a column of its own.
pub(crate) trait Exchanges: Game {
    /// `None`, here and below, if they are too many to list.
    fn exchanges(&mut self, position: Self::Position, meter: &mut Meter) -> Metered<Option<Vec<Pair>>>;

    /// Those that can follow one exchange, and are concurrent with it.
    fn concurrent_sequels(&mut self, first: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>>;

    fn position_after(&mut self, exchange: Pair, meter: &mut Meter) -> Metered<Self::Position>;
}

/// The pairs of moves with one label and the same causes. Both lists are in order of those.
pub(super) fn matching_moves(left: &[Move], right: &[Move]) -> Vec<[Move; 2]> {
    let like = |own: Move| {
        let start = right.partition_point(|its| (its.port, its.causes) < (own.port, own.causes));
        right[start..].iter().take_while(move |its| (its.port, its.causes) == (own.port, own.causes))
    };
    left.iter().flat_map(|&own| like(own).map(move |&its| [own, its])).collect()
}

/// A check that can go on after its turn has ended.
#[derive(Default)]
pub(crate) struct Swaps {
    /// Won positions that are still to be checked.
    open: Vec<PositionId>,
    seen: Map<PositionId, ()>,
}

impl Swaps {
    /// Whether the game, which is won at `start`, is found to be hereditary.
    pub fn prove<G: Exchanges>(
        &mut self,
        solver: &mut Solver<G>,
        start: PositionId,
        meter: &mut Meter,
    ) -> Metered<bool> {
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
    fn check<G: Exchanges>(
        &mut self,
        solver: &mut Solver<G>,
        position: PositionId,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Some(exchanges) = solver.game.exchanges(solver.position(position), meter)? else { return Ok(false) };
        for first in exchanges {
            let outcome = solve_after(solver, first, meter)?;
            if outcome.is_won {
                self.meet(outcome.position, meter)?;
                continue;
            }
            let Some(sequels) = solver.game.concurrent_sequels(first, meter)? else { return Ok(false) };
            for second in sequels {
                if solve_after(solver, second, meter)?.is_won {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

fn solve_after<G: Exchanges>(solver: &mut Solver<G>, exchange: Pair, meter: &mut Meter) -> Metered<Outcome> {
    let next = solver.game.position_after(exchange, meter)?;
    solver.solve(&next, meter)
}
