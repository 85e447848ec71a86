//! One round of a forward game: each attack, with the answers that have its label.

use ccsk_syntax::notation::glyph::Side;

use super::rules::{Attack, AttackLabel};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::state::moves::Move;
use crate::term::net::Port;

/// A move of some game.
pub(super) trait Playable: Clone + Ord {
    /// Orders moves by their labels alone.
    fn compare_labels(&self, other: &Self) -> std::cmp::Ordering;

    /// Whether the defender, who has these answers, has the very same move. Then it needs no play.
    fn is_mirrored_in(&self, answers: &[Self]) -> bool {
        answers.binary_search(self).is_ok()
    }
}

impl Playable for Move {
    fn compare_labels(&self, other: &Self) -> std::cmp::Ordering {
        self.port.cmp(&other.port)
    }
}

pub(super) struct Round<M> {
    moves: Vec<M>,
    attacks: Vec<Attack>,
}

impl<M: Playable> Round<M> {
    pub fn new() -> Self {
        Self { moves: Vec::new(), attacks: Vec::new() }
    }

    /// Adds the attacks of one side. The answers must be in order of their labels.
    pub fn add(
        &mut self,
        side: Side,
        [attacks, answers]: [&[M]; 2],
        label: impl Fn(&M) -> AttackLabel,
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.work(64 + 16 * attacks.len() + answers.len())?;
        let offset = self.moves.len();
        self.moves.extend_from_slice(answers);
        for attack in attacks {
            let start = answers.partition_point(|answer| answer.compare_labels(attack).is_lt());
            let end = answers.partition_point(|answer| answer.compare_labels(attack).is_le());
            if !attack.is_mirrored_in(&answers[start..end]) {
                let place = self.moves.len();
                let answers = offset + start..offset + end;
                self.attacks.push(Attack { side, label: label(attack), place, answers });
                self.moves.push(attack.clone());
            }
        }
        Ok(())
    }

    /// The attacks, with the visible ones first, since those make better explanations.
    pub fn take_attacks(&mut self) -> Vec<Attack> {
        self.attacks.order_by_key(|attack| {
            matches!(attack.label, AttackLabel::Weak(Port::TAU) | AttackLabel::Until(Port::TAU))
        });
        std::mem::take(&mut self.attacks)
    }

    /// An attack and one of its answers, which are tried in the order given.
    pub fn exchange(&self, attack: &Attack, answer: usize) -> [&M; 2] {
        [&self.moves[attack.place], &self.moves[attack.answers.start + answer]]
    }

    /// As `exchange`, but like attacks try different answers first, which keeps like processes in step.
    pub fn staggered_exchange(&self, attack: &Attack, answer: usize) -> [&M; 2] {
        self.exchange(attack, (answer + attack.place) % attack.answers.len())
    }
}
