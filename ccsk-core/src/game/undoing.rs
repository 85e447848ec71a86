//! The games with undos, behind one interface, so that a caller names only the equivalence.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use ccsk_syntax::label::name::Key;

use super::reversible::Reversible;
use super::rules::Game;
use super::solver::{Outcome, PositionId, Solver};
use super::strategy::formula_of;
use super::weak_reversible::WeakReversible;
use super::{reversible, weak_reversible};
use crate::equivalence::Equivalence;
use crate::equivalence::table::Rules;
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::term::process::Process;

/// A solver for HHP, FR, directional or mixed bisimilarity on the trees of two processes,
/// which must hold every past of up to `bound` events.
pub(crate) fn solver(processes: [&Process; 2], equivalence: Equivalence, bound: usize) -> Box<dyn UndoingSolver> {
    match equivalence.row().game {
        Rules::Undos => Box::new(Solver::new(Reversible::new(processes, bound), None)),
        Rules::WeakUndos => Box::new(Solver::new(WeakReversible::new(processes, false, bound), None)),
        Rules::Transactions => Box::new(Solver::new(WeakReversible::new(processes, true, bound), None)),
        Rules::Moves
        | Rules::Branching { .. }
        | Rules::Steps
        | Rules::Causes
        | Rules::Simulation
        | Rules::Traces(_) => {
            unreachable!("{equivalence} never undoes")
        }
    }
}

pub(crate) trait UndoingSolver {
    /// Plays from two processes on the game's trees whose keys are matched in pairs. Also gives a left key for each column.
    fn solve_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Outcome, Vec<Key>)>;

    /// For a position that is lost, with a key for each of its columns.
    fn formula(&mut self, lost: PositionId, past: &[Key], meter: &mut Meter) -> Metered<Formula>;

    /// Whether the bound has kept the attacker from a move.
    fn is_cut(&self) -> bool;
}

trait UndoingGame: Game {
    fn start(&self, processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Self::Position, Vec<Key>);

    fn is_cut(&self) -> bool;
}

impl<G: UndoingGame> UndoingSolver for Solver<G> {
    fn solve_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        meter: &mut Meter,
    ) -> Metered<(Outcome, Vec<Key>)> {
        meter.work(128 * pairs.len())?;
        let (start, keys) = self.game.start(processes, pairs);
        Ok((self.solve(&start, meter)?, keys))
    }

    fn formula(&mut self, lost: PositionId, past: &[Key], meter: &mut Meter) -> Metered<Formula> {
        formula_of(self, lost, past, meter)
    }

    fn is_cut(&self) -> bool {
        self.game.is_cut()
    }
}

impl UndoingGame for Reversible {
    fn start(&self, processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Self::Position, Vec<Key>) {
        reversible::ReversiblePosition::of(processes, pairs)
    }

    fn is_cut(&self) -> bool {
        self.is_cut
    }
}

impl UndoingGame for WeakReversible {
    fn start(&self, processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Self::Position, Vec<Key>) {
        let processes = processes.map(|process| if self.is_mixed { process.committed() } else { process.clone() });
        weak_reversible::WeakPosition::of(processes.each_ref(), pairs)
    }

    fn is_cut(&self) -> bool {
        self.is_cut
    }
}
