//! Branching bisimilarity.
//!
//! An answer is some `τ`s and then a move. The attacker goes on from the states after the two
//! moves, or from those just before them. Where livelocks count, a state on a cycle of `τ`s has one more move, to itself.

use ccsk_syntax::notation::glyph::Side;

use super::moves::Moves;
use super::round::{Playable, Round};
use super::rules::{Attack, AttackLabel, Game, Packed, Pair, Reply};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::state::moves::Move;
use crate::state::store::State;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

#[derive(Clone, Copy)]
pub(super) enum BranchingPosition {
    States(Pair),
    Choice { before: Pair, after: Pair },
}

impl From<Pair> for BranchingPosition {
    fn from(pair: Pair) -> Self {
        Self::States(pair)
    }
}

impl Packed for BranchingPosition {
    fn pack(&self, words: &mut Vec<u32>) {
        match self {
            Self::States(pair) => pair.pack(words),
            Self::Choice { before, after } => {
                for pair in [before, after] {
                    pair.pack(words);
                }
            }
        }
    }

    fn unpack(words: &[u32]) -> Self {
        match words.split_at(2) {
            (pair, []) => Self::States(Pair::unpack(pair)),
            (before, after) => Self::Choice { before: Pair::unpack(before), after: Pair::unpack(after) },
        }
    }
}

/// The last move of a run, and the state that it starts from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LastMove {
    has_taus_before: bool,
    source: State,
    last: Move,
}

impl Playable for LastMove {
    fn compare_labels(&self, other: &Self) -> std::cmp::Ordering {
        self.last.port.cmp(&other.last.port)
    }

    fn is_mirrored_in(&self, answers: &[Self]) -> bool {
        answers.iter().take_while(|answer| !answer.has_taus_before).any(|answer| answer.last == self.last)
    }
}

pub(super) struct Branching {
    pub moves: Moves,
    sees_livelocks: bool,
    round: Round<LastMove>,
    /// What the attacker can choose from, if the current position is a choice.
    parts: Vec<Pair>,
}

impl Branching {
    pub fn new(moves: Moves, sees_livelocks: bool) -> Self {
        Self { moves, sees_livelocks, round: Round::new(), parts: Vec::new() }
    }

    fn livelock(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Move>> {
        let is_on_a_cycle = self.sees_livelocks && self.moves.is_on_a_silent_cycle(state, meter)?;
        Ok(is_on_a_cycle.then(|| Move { port: Port::LIVELOCK, ..Move::staying_at(state) }))
    }

    /// Within a label, those with no `τ` before them come first.
    fn answers(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<LastMove>> {
        let mut answers = Vec::new();
        for &source in self.moves.closure(state, meter)?.iter() {
            let singles = self.moves.singles(source, meter)?;
            let lasts = std::iter::once(Move::staying_at(source))
                .chain(singles.iter().copied())
                .chain(self.livelock(source, meter)?);
            answers.extend(lasts.map(|last| LastMove { has_taus_before: source != state, source, last }));
        }
        meter.work(8 * answers.len())?;
        answers.order_by_key(|answer| (answer.last.port, answer.has_taus_before));
        Ok(answers)
    }
}

impl Game for Branching {
    type Position = BranchingPosition;

    fn enter(&mut self, position: BranchingPosition, meter: &mut Meter) -> Metered<Vec<Attack>> {
        let pair = match position {
            BranchingPosition::States(pair) => pair,
            BranchingPosition::Choice { before, after } => {
                self.parts = vec![before, after];
                return Ok([0, 1]
                    .map(|place| Attack { side: Side::Left, label: AttackLabel::Part, place, answers: 0..1 })
                    .into());
            }
        };
        self.round = Round::new();
        for (side, source, other) in pair.attackers(false) {
            let singles = self.moves.singles(source, meter)?;
            let lasts = singles.iter().copied().chain(self.livelock(source, meter)?);
            let attacks: Vec<_> = lasts.map(|last| LastMove { has_taus_before: false, source, last }).collect();
            let answers = self.answers(other, meter)?;
            self.round.add(side, [&attacks, &answers], |attack| AttackLabel::Until(attack.last.port), meter)?;
        }
        Ok(self.round.take_attacks())
    }

    fn play(&mut self, attack: &Attack, answer: usize, _: &mut Meter) -> Metered<Reply<BranchingPosition>> {
        if attack.label == AttackLabel::Part {
            return Ok(Reply::LeadsTo(self.parts[attack.place].into()));
        }
        let [own, its] = self.round.exchange(attack, answer);
        Ok(Reply::LeadsTo(BranchingPosition::Choice {
            before: Pair::seen_from(attack.side, own.source, its.source),
            after: Pair::seen_from(attack.side, own.last.target, its.last.target),
        }))
    }

    fn alphabet(&self) -> &Alphabet {
        &self.moves.store.alphabet
    }
}
