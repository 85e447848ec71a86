//! The games that compare causes and never undo: DP (`def:Dsim`), KP (`def:HPbisim`) and weak KP.
//!
//! Each thread is tagged with the past events that bear on it, as in `state::causes`. A move
//! has the tags of its threads as its causes, and its answer must have the same.

use ccsk_syntax::notation::glyph::Side;

use super::moves::{Attacker, FRESH, Moves};
use super::round::Round;
use super::rules::{Attack, Game, Packed, Pair, Refusal, Reply};
use super::swaps::{Exchanges, SECOND_COLUMNS, matching_moves};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::state::causes::{Maximality, Tracking};
use crate::state::moves::Move;
use crate::state::store::Store;
use crate::term::alphabet::Alphabet;

#[derive(Clone)]
pub(crate) struct CausalPosition {
    pub states: Pair,
    /// An entry for each column.
    pub past: Vec<Maximality>,
}

impl Packed for CausalPosition {
    fn pack(&self, words: &mut Vec<u32>) {
        self.states.pack(words);
        words.extend(self.past.iter().map(|event| event.0));
    }

    fn unpack(words: &[u32]) -> Self {
        let (states, past) = words.split_at(2);
        Self { states: Pair::unpack(states), past: past.iter().copied().map(Maximality).collect() }
    }
}

pub(crate) struct Causal {
    pub(super) moves: Moves,
    pub(super) tracking: Tracking,
    attacker: Attacker,
    past: Vec<Maximality>,
    round: Round<Move>,
    /// For each column after the last exchange, the columns before it that it stands for.
    merged: Vec<Vec<u32>>,
}

impl Causal {
    /// For an equivalence that has a history.
    pub fn new(store: Store, equivalence: Equivalence, attacker: Attacker) -> Self {
        let moves = Moves::new(store, equivalence);
        let tracking = equivalence.tracking().unwrap_or(Tracking::Causes);
        Self { moves, tracking, attacker, past: Vec::new(), round: Round::new(), merged: Vec::new() }
    }

    /// The position that a move of the left and one of the right lead to.
    fn advance(&mut self, moves: [Move; 2], past: &[Maximality], meter: &mut Meter) -> Metered<CausalPosition> {
        let store = &mut self.moves.store;
        let mut past = past.to_vec();
        // Under DP an event counts only while it is maximal.
        if self.tracking == Tracking::Dependence {
            for (side, next) in Side::BOTH.into_iter().zip(moves) {
                for covered in store.sets.get(next.causes).iter() {
                    past[*covered as usize].set(side, false);
                }
            }
        }
        let event = |column: u32| past.get(column as usize).copied().unwrap_or(Maximality::BOTH);
        let aligned = store.aligned(moves.map(|next| next.target), |column| event(column).kind());
        let past = aligned.columns.iter().map(|merged| event(merged[0])).collect();
        self.merged = aligned.columns;
        store.pay(meter)?;
        Ok(CausalPosition { states: aligned.states.into(), past })
    }

    /// A past event that counts for the attacker, and bears on one of the two moves only.
    fn disagreement(&self, attacker: Side, [attack, answer]: [Move; 2]) -> Option<Refusal> {
        let sets = &self.moves.store.sets;
        let columns = sets.get(attack.causes).iter().chain(sets.get(answer.causes)).copied();
        let mut counted = columns.filter(|column| self.past[*column as usize].is_maximal_on(attacker));
        let column = counted.find(|column| sets.has(attack.causes, *column) != sets.has(answer.causes, *column))?;
        let is_guard = self.tracking == Tracking::Dependence;
        Some(Refusal { column, bears_on_attack: sets.has(attack.causes, column), is_guard })
    }
}

impl Game for Causal {
    type Position = CausalPosition;

    fn enter(&mut self, position: CausalPosition, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.past = position.past;
        self.round = self.moves.round(position.states, self.attacker, meter)?;
        Ok(self.round.take_attacks())
    }

    fn play(&mut self, attack: &Attack, answer: usize, meter: &mut Meter) -> Metered<Reply<CausalPosition>> {
        meter.work(4)?;
        let [own, its] = self.moves.exchange(&self.round, attack, answer);
        match self.disagreement(attack.side, [own, its]) {
            Some(refusal) => Ok(Reply::Refused(refusal)),
            None => self.advance(attack.side.arrange(own, its), &self.past.clone(), meter).map(Reply::LeadsTo),
        }
    }

    fn lineage(&self) -> Vec<Option<u32>> {
        self.merged.iter().map(|merged| (!merged.contains(&FRESH)).then(|| merged[0])).collect()
    }

    fn alphabet(&self) -> &Alphabet {
        &self.moves.store.alphabet
    }
}

/// For KP and for transactions, where every event counts on both sides.
///
/// Any two events with the same label and causes are an exchange, whatever else has happened. So none is left out.
impl Exchanges for Causal {
    fn exchanges(
        &mut self,
        CausalPosition { states, .. }: CausalPosition,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Pair>>> {
        let left = self.moves.singles(states.left, meter)?;
        let right = self.moves.singles(states.right, meter)?;
        meter.work(left.len() * right.len() / 4)?;
        Ok(Some(matching_moves(&left, &right).into_iter().map(targets).collect()))
    }

    fn concurrent_sequels(&mut self, first: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
        let mut left = self.moves.with_column(first.left, SECOND_COLUMNS, meter)?;
        left.retain(|next| !self.moves.store.sets.has(next.causes, FRESH));
        let right = self.moves.with_column(first.right, SECOND_COLUMNS, meter)?;
        Ok(Some(matching_moves(&left, &right).into_iter().map(targets).collect()))
    }

    fn position_after(&mut self, exchange: Pair, meter: &mut Meter) -> Metered<CausalPosition> {
        self.advance([exchange.left, exchange.right].map(Move::staying_at), &[], meter)
    }

    fn store(&mut self) -> &mut Store {
        &mut self.moves.store
    }
}

fn targets(moves: [Move; 2]) -> Pair {
    moves.map(|next| next.target).into()
}
