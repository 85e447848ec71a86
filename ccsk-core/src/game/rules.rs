//! What a game must say for the solver to play it.
//!
//! A position holds only what can still affect the outcome. The matched events that it
//! remembers are its *columns*, numbered from zero.

use std::ops::Range;

use ccsk_syntax::notation::glyph::Side;

use crate::limits::{Meter, Metered};
use crate::state::store::State;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

pub(crate) trait Game {
    type Position: Packed;

    /// Makes a position the current one, and gives the attacks that need an answer.
    fn enter(&mut self, position: Self::Position, meter: &mut Meter) -> Metered<Vec<Attack>>;

    /// What comes of an attack from the current position, and the answer with this number.
    fn play(&mut self, attack: &Attack, answer: usize, meter: &mut Meter) -> Metered<Reply<Self::Position>>;

    /// For each column after the last `play`, the column before it; `None` for the new event.
    fn lineage(&self) -> Vec<Option<u32>> {
        Vec::new()
    }

    fn alphabet(&self) -> &Alphabet;
}

/// A position as words, which is how the solver stores millions of them.
pub(crate) trait Packed {
    fn pack(&self, words: &mut Vec<u32>);

    fn unpack(words: &[u32]) -> Self;
}

/// The position of a game that has no past.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub left: State,
    pub right: State,
}

impl Pair {
    /// From the state of the attacker, who is on this side, and that of the defender.
    pub fn seen_from(side: Side, own: State, other: State) -> Self {
        side.arrange(own, other).into()
    }

    /// The sides that may attack, each with its own state and the other's. Equal states need no play.
    pub fn attackers(self, is_simulation: bool) -> impl Iterator<Item = (Side, State, State)> {
        let both = [(Side::Left, self.left, self.right), (Side::Right, self.right, self.left)];
        both.into_iter().filter(move |(side, own, other)| own != other && (*side == Side::Left || !is_simulation))
    }
}

impl From<[State; 2]> for Pair {
    fn from([left, right]: [State; 2]) -> Self {
        Self { left, right }
    }
}

impl Packed for Pair {
    fn pack(&self, words: &mut Vec<u32>) {
        words.extend([self.left.0, self.right.0]);
    }

    fn unpack(words: &[u32]) -> Self {
        Self { left: State(words[0]), right: State(words[1]) }
    }
}

/// What a move and its answer have in common.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AttackLabel {
    Do(Port),
    Weak(Port),
    /// The answer names the state before its last move too, and the attacker picks which `Part` to go on from.
    Until(Port),
    Part,
    Step(Box<[Port]>),
    /// With the column of the event.
    Undo(Port, u32),
    /// A transaction.
    Commit(Port),
    /// With the column of the event, or `None` for a `τ`.
    WeakUndo(Option<u32>),
}

#[derive(Clone)]
pub(crate) struct Attack {
    pub side: Side,
    pub label: AttackLabel,
    /// Its place in a list of the game's, and those of its answers.
    pub place: usize,
    pub answers: Range<usize>,
}

pub(crate) enum Reply<P> {
    LeadsTo(P),
    Refused(Refusal),
}

/// An answer with the wrong causes.
pub(crate) struct Refusal {
    pub column: u32,
    /// Whether it is the attack, and not the answer, that the column bears on.
    pub bears_on_attack: bool,
    /// Whether it is about dependence on a maximal event, and not about order.
    pub is_guard: bool,
}
