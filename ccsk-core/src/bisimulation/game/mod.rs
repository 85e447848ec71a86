//! Bisimulation games, played on the fly.
//!
//! In each round the attacker moves on either side, and the defender answers on
//! the other with the same label. A position is a slice of words whose layout
//! belongs to its game, and holds only what can still affect the outcome. The
//! matched events that it remembers are its *columns*.

pub(super) mod forward;
pub(super) mod hereditary;
pub(super) mod reversible;
pub(super) mod solver;

use crate::limits::{Meter, Metered};
use crate::term::alphabet::Alphabet;
use crate::term::glyph::Side;
use crate::term::net::Port;

/// What a move and its answer have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Do(Port),
    Weak(Port),
    /// The answer names the state before its last move too, and the attacker picks which `Part` to go on from.
    Until(Port),
    Part,
    Step(Box<[Port]>),
    /// With the column of the event.
    Undo(Port, u32),
}

#[derive(Clone)]
pub(super) struct Attack {
    pub side: Side,
    pub label: Label,
    /// Its place in a list of the game's, and those of its answers.
    place: usize,
    pub answers: std::ops::Range<usize>,
}

/// An answer with the wrong causes.
pub(super) struct Refusal {
    pub column: u32,
    /// Whether it is the attack, and not the answer, that the column bears on.
    pub bears_on_attack: bool,
    /// Whether it is about dependence on a maximal event, and not about order.
    pub is_guard: bool,
}

pub(super) trait Game {
    /// Makes a position the current one, and gives the attacks that need an answer.
    fn enter(&mut self, position: &[u32], meter: &mut Meter) -> Metered<Vec<Attack>>;

    /// Writes the position after an attack from the current one, and the answer with this number.
    fn play(
        &mut self,
        attack: &Attack,
        answer: usize,
        next: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Metered<Result<(), Refusal>>;

    /// For each column after the last `play`, the column before it; `None` for the new event.
    fn lineage(&self) -> Vec<Option<u32>>;

    fn alphabet(&self) -> &Alphabet;
}
