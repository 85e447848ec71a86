//! The games that never undo, behind one interface, so that a caller names only the equivalence.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use ccsk_syntax::label::name::Key;

use super::branching::Branching;
use super::causal::{Causal, CausalPosition};
use super::interleaved::Interleaved;
use super::moves::Moves;
use super::rules::{Game, Pair};
use super::solver::{Outcome, PositionId, Solver};
use super::steps::Steps;
use super::strategy::formula_of;
use crate::equivalence::Equivalence;
use crate::equivalence::table::Rules;
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::state::store::{State, Store};
use crate::term::process::Process;

pub(crate) use super::moves::Attacker;

/// A solver for the game of an equivalence that never undoes.
///
/// Positions that are `horizon` rounds from the start are presumed won.
pub(crate) fn solver(
    store: Store,
    equivalence: Equivalence,
    attacker: Attacker,
    horizon: Option<u32>,
) -> Box<dyn ForwardSolver> {
    let moves = |store| Moves::new(store, equivalence);
    match equivalence.row().game {
        Rules::Moves | Rules::Simulation => Box::new(Solver::new(Interleaved::new(moves(store), attacker), horizon)),
        Rules::Branching { sees_livelocks } => {
            Box::new(Solver::new(Branching::new(moves(store), sees_livelocks), horizon))
        }
        Rules::Steps => Box::new(Solver::new(Steps::new(moves(store), attacker), horizon)),
        Rules::Causes => Box::new(Solver::new(Causal::new(store, equivalence, attacker), horizon)),
        Rules::Undos | Rules::WeakUndos | Rules::Transactions | Rules::Traces(_) => {
            unreachable!("{equivalence} has a solver of its own")
        }
    }
}

pub(crate) trait ForwardSolver {
    /// Plays from two states that have no past.
    fn solve_states(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Outcome>;

    /// Plays from two processes whose keys are matched in pairs. Also gives a left key for each column.
    fn solve_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Outcome, Vec<Key>)>;

    /// For a position that is lost, with a key for each of its columns.
    fn formula(&mut self, lost: PositionId, past: &[Key], meter: &mut Meter) -> Metered<Formula>;

    /// As [`Solver::searched_depth`].
    fn depth_at(&self, position: PositionId) -> Option<u32>;
}

/// A game that knows where to start.
pub(crate) trait ForwardGame: Game {
    fn start(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Self::Position>;

    fn start_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Self::Position, Vec<Key>)>;
}

impl<G: ForwardGame> ForwardSolver for Solver<G> {
    fn solve_states(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Outcome> {
        let start = self.game.start(states, meter)?;
        self.solve(&start, meter)
    }

    fn solve_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Outcome, Vec<Key>)> {
        let (start, keys) = self.game.start_matched(processes, pairs, meter)?;
        Ok((self.solve(&start, meter)?, keys))
    }

    fn formula(&mut self, lost: PositionId, past: &[Key], meter: &mut Meter) -> Metered<Formula> {
        formula_of(self, lost, past, meter)
    }

    fn depth_at(&self, position: PositionId) -> Option<u32> {
        self.searched_depth(position)
    }
}

impl ForwardGame for Causal {
    fn start(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<CausalPosition> {
        Ok(CausalPosition { states: self.moves.start(states, meter)?, past: Vec::new() })
    }

    fn start_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(CausalPosition, Vec<Key>)> {
        let (aligned, past) = self.moves.store.load_matched(processes, pairs, self.tracking, meter)?;
        let keys = aligned.columns.iter().map(|merged| pairs[merged[0] as usize].0.clone()).collect();
        Ok((CausalPosition { states: aligned.states.into(), past }, keys))
    }
}

/// The games that have no past start from what is left to run.
macro_rules! without_past {
    ($($game:ty),*) => {$(
        impl ForwardGame for $game {
            fn start(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Self::Position> {
                self.moves.start(states, meter).map(Into::into)
            }

            fn start_matched(
                &mut self,
                [left, right]: [&Process; 2],
                _: &[(Key, Key)],
                meter: &mut Meter,
            ) -> Metered<(Self::Position, Vec<Key>)> {
                let store = &mut self.moves.store;
                let pair = Pair { left: store.load(left, meter)?, right: store.load(right, meter)? };
                Ok((pair.into(), Vec::new()))
            }
        }
    )*};
}

without_past!(Interleaved, Branching, Steps);
