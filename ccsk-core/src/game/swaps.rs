//! Proves HHP from a game that matches causes and never undoes.
//!
//! Take the runs of listed exchanges that stay in won positions. They form a KP bisimulation. If two concurrent
//! exchanges in a row can always be swapped, any maximal event can be moved to the end of a run and undone there,
//! so they form an HHP bisimulation too. With transactions as the moves, the same proves mixed bisimilarity.
//!
//! So at each won position, the proof needs two things of any two concurrent exchanges that end in a won position:
//!
//! 1. The game lists them in the other order too, and both orders end in the same states.
//! 2. The position between them is won.
//!
//! It checks both, and gives up where one fails. It knows an exchange only by the states that it leads to, and two
//! events can lead to the same. So a game must also say, at its `Exchanges`, why it treats such events alike.

use rustc_hash::FxHashSet;

use super::moves::FRESH;
use super::rules::{Game, Pair};
use super::solver::{Outcome, PositionId, Solver};
use crate::limits::{Meter, Metered};
use crate::state::moves::Move;
use crate::state::store::Store;
use crate::tables::Map;

/// The columns that an exchange adds start here, and those that a second exchange adds start here.
pub(super) const FIRST_COLUMNS: u32 = FRESH;
pub(super) const SECOND_COLUMNS: u32 = FRESH - MOST_COLUMNS;
/// An exchange numbers its columns downward, and has fewer than this.
pub(super) const MOST_COLUMNS: u32 = 1 << 24;

/// A game whose exchanges can all be listed. Each is given by the two states that it leads to,
/// in which it still has columns of its own.
pub(crate) trait Exchanges: Game {
    /// `None`, here and below, if they are too many to list.
    fn exchanges(&mut self, position: Self::Position, meter: &mut Meter) -> Metered<Option<Vec<Pair>>>;

    /// Those that can follow one exchange, and are concurrent with it.
    fn concurrent_sequels(&mut self, first: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>>;

    fn position_after(&mut self, exchange: Pair, meter: &mut Meter) -> Metered<Self::Position>;

    fn store(&mut self) -> &mut Store;
}

/// Whether a column is one that an exchange has just added.
pub(super) fn is_new(column: u32) -> bool {
    column > SECOND_COLUMNS - MOST_COLUMNS
}

/// The end of two exchanges, as it would be if they had come in the other order.
fn swapped(end: Pair, store: &mut Store) -> Pair {
    let other = |&column: &u32| match column {
        _ if column > SECOND_COLUMNS => column - MOST_COLUMNS,
        _ if is_new(column) => column + MOST_COLUMNS,
        _ => column,
    };
    let swap = |state| {
        store.retagged(state, |sets, tag| match tag {
            Some(tag) if sets.get(tag).last().is_some_and(|last| is_new(*last)) => {
                Some(sets.of(sets.get(tag).iter().map(other).collect()))
            }
            old => old,
        })
    };
    [end.left, end.right].map(swap).into()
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
        if !self.seen.contains_key(&won) {
            self.open.push(won);
        }
        self.seen.insert(won, (), meter).map(drop)
    }

    /// Whether both conditions hold at a position.
    fn check<G: Exchanges>(
        &mut self,
        solver: &mut Solver<G>,
        position: PositionId,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Some(exchanges) = solver.game.exchanges(solver.position(position), meter)? else { return Ok(false) };
        // The ends that a won position leads to, and those that a lost one does.
        let mut through_won = Vec::new();
        let mut through_lost = Vec::new();
        for first in exchanges {
            let outcome = solve_after(solver, first, meter)?;
            let Some(sequels) = solver.game.concurrent_sequels(first, meter)? else { return Ok(false) };
            if outcome.is_won {
                self.meet(outcome.position, meter)?;
                through_won.extend(sequels);
            } else {
                through_lost.extend(sequels);
            }
        }
        let mut unmatched = FxHashSet::from_iter(through_won.iter().copied());
        let mut must_lose = through_lost;
        for end in through_won {
            if unmatched.contains(&end) && !unmatched.remove(&swapped(end, solver.game.store())) {
                must_lose.push(end);
            }
            unmatched.remove(&end);
            solver.game.store().pay(meter)?;
        }
        for end in must_lose {
            if solve_after(solver, end, meter)?.is_won {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn solve_after<G: Exchanges>(solver: &mut Solver<G>, exchange: Pair, meter: &mut Meter) -> Metered<Outcome> {
    let next = solver.game.position_after(exchange, meter)?;
    solver.solve(&next, meter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::causal::{Causal, CausalPosition};
    use crate::game::forward::{Attacker, ForwardGame};
    use crate::game::rules::{Attack, Reply};
    use crate::term::alphabet::Alphabet;
    use crate::{Equivalence, Limits, Process};

    /// The KP game, which lists at most so many exchanges at a position.
    struct Forgetful(Causal, usize);

    impl Game for Forgetful {
        type Position = CausalPosition;

        fn enter(&mut self, position: CausalPosition, meter: &mut Meter) -> Metered<Vec<Attack>> {
            self.0.enter(position, meter)
        }

        fn play(&mut self, attack: &Attack, answer: usize, meter: &mut Meter) -> Metered<Reply<CausalPosition>> {
            self.0.play(attack, answer, meter)
        }

        fn alphabet(&self) -> &Alphabet {
            self.0.alphabet()
        }
    }

    impl Exchanges for Forgetful {
        fn exchanges(&mut self, position: CausalPosition, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
            Ok(self.0.exchanges(position, meter)?.map(|all| all.into_iter().take(self.1).collect()))
        }

        fn concurrent_sequels(&mut self, first: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
            self.0.concurrent_sequels(first, meter)
        }

        fn position_after(&mut self, exchange: Pair, meter: &mut Meter) -> Metered<CausalPosition> {
            self.0.position_after(exchange, meter)
        }

        fn store(&mut self) -> &mut Store {
            self.0.store()
        }
    }

    #[test]
    fn a_game_that_lists_only_one_order_proves_nothing() {
        let is_proved = |most_exchanges| {
            let process = "a.c | b.d".parse::<Process>().unwrap();
            let meter = &mut Meter::new(Limits::default());
            let (store, states) = Store::of_pair([&process; 2], meter)?;
            let mut game = Causal::new(store, Equivalence::Kp, Attacker::default());
            let start = game.start(states, meter)?;
            let mut solver = Solver::new(Forgetful(game, most_exchanges), None);
            let outcome = solver.solve(&start, meter)?;
            Swaps::default().prove(&mut solver, outcome.position, meter)
        };
        assert_eq!([is_proved(2), is_proved(1)], [Ok(true), Ok(false)]);
    }
}
