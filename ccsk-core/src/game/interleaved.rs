//! Strong and weak bisimilarity, and the two simulations.

use super::moves::{Attacker, Moves};
use super::round::Round;
use super::rules::{Attack, Game, Pair, Reply};
use crate::limits::{Meter, Metered};
use crate::state::moves::Move;
use crate::term::alphabet::Alphabet;

pub(super) struct Interleaved {
    pub moves: Moves,
    attacker: Attacker,
    round: Round<Move>,
}

impl Interleaved {
    pub fn new(moves: Moves, attacker: Attacker) -> Self {
        Self { moves, attacker, round: Round::new() }
    }
}

impl Game for Interleaved {
    type Position = Pair;

    fn enter(&mut self, pair: Pair, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.round = self.moves.round(pair, self.attacker, meter)?;
        Ok(self.round.take_attacks())
    }

    fn play(&mut self, attack: &Attack, answer: usize, _: &mut Meter) -> Metered<Reply<Pair>> {
        let [own, its] = self.moves.exchange(&self.round, attack, answer);
        Ok(Reply::LeadsTo(Pair::seen_from(attack.side, own.target, its.target)))
    }

    fn alphabet(&self) -> &Alphabet {
        &self.moves.store.alphabet
    }
}
