//! The game with undos on recursive processes, whose pasts have no end.
//!
//! The attacker is kept to pasts of a bounded size. A win within the bound is a true win. While it is the
//! bound that saves the defender, the game is played again with a larger one.

use std::cell::Cell;

use ccsk_syntax::label::name::Key;

use super::solver::{Outcome, PositionId};
use super::undoing;
use super::undoing::UndoingSolver;
use crate::equivalence::Equivalence;
use crate::limits::{Limit, Meter, Metered};
use crate::logic::formula::Formula;
use crate::term::process::Process;

/// The game on trees that hold every past within one bound.
pub(crate) struct Bounded {
    processes: [Process; 2],
    solver: Box<dyn UndoingSolver>,
    /// How many events more than the processes have.
    depth: u32,
    bytes: u64,
}

impl Bounded {
    fn new(processes: &[Process; 2], equivalence: Equivalence, searched: u32, meter: &mut Meter) -> Metered<Self> {
        let is_recursive = processes.iter().any(Process::is_recursive);
        if is_recursive && searched >= meter.depth() {
            return Err(meter.reached(Limit::Depth));
        }
        let depth = (searched + 1 + searched / 8).min(meter.depth());
        let bound = is_recursive.then(|| depth as usize + processes[0].keys().len().max(processes[1].keys().len()));
        let processes = [processes[0].unfolded_to(bound, meter)?, processes[1].unfolded_to(bound, meter)?];
        meter.work(16 * (processes[0].net().len() + processes[1].net().len()))?;
        let solver = undoing::solver(processes.each_ref(), equivalence, bound.unwrap_or(usize::MAX));
        Ok(Self { processes, solver, depth, bytes: 0 })
    }

    /// Plays from the processes, with their keys matched in pairs. Also gives a left key for each column.
    pub fn solve(&mut self, pairs: &[(Key, Key)], meter: &mut Meter) -> Metered<(Outcome, Vec<Key>)> {
        self.solver.solve_matched(self.processes.each_ref(), pairs, meter)
    }

    pub fn formula(&mut self, lost: PositionId, past: &[Key], meter: &mut Meter) -> Metered<Formula> {
        self.solver.formula(lost, past, meter)
    }
}

/// What a game with some bound came to.
pub(crate) enum Played<T> {
    DefenderHolds,
    AttackerWins(T),
}

/// A search that can go on after its turn has ended.
pub(crate) struct Deepening {
    processes: [Process; 2],
    equivalence: Equivalence,
    game: Option<Bounded>,
}

impl Deepening {
    pub fn new(processes: [Process; 2], equivalence: Equivalence) -> Self {
        Self { processes, equivalence, game: None }
    }

    /// Has `play` play with larger and larger bounds, and keeps the last at which the defender held in `searched`.
    pub fn run<T>(
        &mut self,
        searched: &Cell<u32>,
        mut play: impl FnMut(&mut Bounded, &mut Meter) -> Metered<Played<T>>,
        meter: &mut Meter,
    ) -> Metered<Played<T>> {
        loop {
            let game = match &mut self.game {
                Some(game) => game,
                None => self.game.insert(Bounded::new(&self.processes, self.equivalence, searched.get(), meter)?),
            };
            let before = meter.kept();
            let played = play(game, meter);
            game.bytes += meter.kept().saturating_sub(before);
            if !matches!(played, Ok(Played::DefenderHolds)) || !game.solver.is_cut() {
                return played;
            }
            searched.set(game.depth);
            meter.discard(game.bytes as usize);
            self.game = None;
        }
    }
}
