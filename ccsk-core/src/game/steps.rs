//! Step bisimilarity: several concurrent moves at a time.

use rustc_hash::FxHashSet;

use super::moves::{Attacker, Moves};
use super::round::{Playable, Round};
use super::rules::{Attack, AttackLabel, Game, Pair, Reply};
use crate::limits::{Meter, Metered};
use crate::state::moves::Step;
use crate::state::store::State;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

impl Playable for Step {
    fn compare_labels(&self, other: &Self) -> std::cmp::Ordering {
        (self.ports.len(), &self.ports).cmp(&(other.ports.len(), &other.ports))
    }
}

pub(super) struct Steps {
    pub moves: Moves,
    largest: usize,
    round: Round<Step>,
}

impl Steps {
    pub fn new(moves: Moves, attacker: Attacker) -> Self {
        Self { moves, largest: if attacker.takes_small_steps { 2 } else { usize::MAX }, round: Round::new() }
    }

    /// A summand that both have is answered by itself, however many steps it has.
    fn attacks(&mut self, own: State, other: State, meter: &mut Meter) -> Metered<Vec<Step>> {
        let store = &mut self.moves.store;
        let mut summands = store.summands(own);
        let common = store.summands(other);
        summands.retain(|summand| common.binary_search(summand).is_err());
        let rest = store.sum(summands);
        store.steps(rest, |done, _| done.len() < self.largest, meter)
    }

    /// Only the steps with the label of some attack.
    fn answers(&mut self, state: State, attacks: &[Step], meter: &mut Meter) -> Metered<Vec<Step>> {
        let labels: FxHashSet<&[Port]> = attacks.iter().map(|attack| &attack.ports[..]).collect();
        self.moves.store.steps(state, |done, next| labels.contains(&[done, &[next]].concat()[..]), meter)
    }
}

impl Game for Steps {
    type Position = Pair;

    fn enter(&mut self, pair: Pair, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.round = Round::new();
        for (side, own, other) in pair.attackers(false) {
            let attacks = self.attacks(own, other, meter)?;
            let answers = self.answers(other, &attacks, meter)?;
            self.round.add(side, [&attacks, &answers], |attack| AttackLabel::Step(attack.ports[..].into()), meter)?;
        }
        Ok(self.round.take_attacks())
    }

    fn play(&mut self, attack: &Attack, answer: usize, _: &mut Meter) -> Metered<Reply<Pair>> {
        let [own, its] = self.round.staggered_exchange(attack, answer);
        Ok(Reply::LeadsTo(Pair::seen_from(attack.side, own.target, its.target)))
    }

    fn alphabet(&self) -> &Alphabet {
        &self.moves.store.alphabet
    }
}
