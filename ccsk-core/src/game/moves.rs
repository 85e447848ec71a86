//! The moves that the forward games share, each list worked out once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::round::Round;
use super::rules::{Attack, AttackLabel, Pair};
use crate::equivalence::Equivalence;
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::Rules;
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::search::closure;
use crate::state::causes::{NEW, Tracking};
use crate::state::moves::Move;
use crate::state::sets::SetId;
use crate::state::store::{State, Store};
use crate::state::transactions::Transactions;
use crate::tables::{Map, Memo};
use crate::term::net::Port;

/// The column of the event of an exchange, until the columns are numbered again.
pub(super) const FRESH: u32 = NEW - 1;

/// What the attacker may do.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attacker {
    /// Whether only the left attacks, as in a simulation.
    pub is_left_only: bool,
    /// Whether a weak attack may be a whole run. The winner is the same, and plays are far shorter.
    pub takes_runs: bool,
    /// Whether a step has two moves at most. Such a game is cheap, and can only refute.
    pub takes_small_steps: bool,
}

pub(super) struct Moves {
    pub store: Store,
    tracking: Option<Tracking>,
    /// Under mixed bisimilarity these are the moves, and then there is no `τ` to hide.
    transactions: Option<Transactions>,
    answers_weakly: bool,
    skips_inert_taus: bool,
    singles: Memo<State, Move>,
    closures: Memo<State, State>,
    is_on_a_cycle: Map<State, bool>,
    weak_moves: Memo<State, Move>,
    settled: FxHashMap<State, State>,
}

impl Moves {
    pub fn new(store: Store, equivalence: Equivalence) -> Self {
        let transactions = (equivalence.row().game == Rules::Transactions).then(|| Transactions::new(&store));
        Self {
            store,
            tracking: equivalence.tracking(),
            answers_weakly: !equivalence.observes_tau() && transactions.is_none(),
            skips_inert_taus: Shortcut::SkipInertTaus.is_sound_for(equivalence),
            transactions,
            singles: Memo::default(),
            closures: Memo::default(),
            is_on_a_cycle: Map::default(),
            weak_moves: Memo::default(),
            settled: FxHashMap::default(),
        }
    }

    /// Two states that have no past, as the game sees them.
    pub fn start(&mut self, mut states: [State; 2], meter: &mut Meter) -> Metered<Pair> {
        for state in &mut states {
            if self.tracking.is_some() {
                *state = self.store.retagged(*state, |_, _| Some(SetId::EMPTY));
            }
            *state = self.settle(*state, meter)?;
        }
        Ok(states.into())
    }

    fn settle(&mut self, state: State, meter: &mut Meter) -> Metered<State> {
        if self.skips_inert_taus { self.store.settled(state, &mut self.settled, meter) } else { Ok(state) }
    }

    /// The round of a game in which a move is answered by a move or, where `τ` is hidden, by a weak one.
    pub fn round(&mut self, pair: Pair, attacker: Attacker, meter: &mut Meter) -> Metered<Round<Move>> {
        let mut round = Round::new();
        for (side, own, other) in pair.attackers(attacker.is_left_only) {
            let attacks = if attacker.takes_runs { self.answers(own, meter)? } else { self.singles(own, meter)? };
            let answers = self.answers(other, meter)?;
            let label = match (&self.transactions, self.answers_weakly) {
                (Some(_), _) => AttackLabel::Commit,
                (None, true) => AttackLabel::Weak,
                (None, false) => AttackLabel::Do,
            };
            round.add(side, [&attacks, &answers], |attack| label(attack.port), meter)?;
        }
        Ok(round)
    }

    /// An attack of such a round, and one of its answers.
    pub fn exchange(&self, round: &Round<Move>, attack: &Attack, answer: usize) -> [Move; 2] {
        let moves =
            if self.answers_weakly { round.exchange(attack, answer) } else { round.staggered_exchange(attack, answer) };
        moves.map(|each| *each)
    }

    fn answers(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[Move]>> {
        if self.answers_weakly { self.weak_moves(state, meter) } else { self.singles(state, meter) }
    }

    /// The moves of a state in order, with the event in the `FRESH` column of each target.
    pub fn singles(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[Move]>> {
        if let Some(known) = self.singles.recall(&state, meter)? {
            return Ok(known);
        }
        let moves = self.with_column(state, FRESH, meter)?;
        self.singles.remember(state, moves, meter)
    }

    /// As `singles`, with the event in another column. They are in order of their ports and causes.
    pub fn with_column(&mut self, state: State, column: u32, meter: &mut Meter) -> Metered<Vec<Move>> {
        let mut moves = self.store.moves_or(self.transactions.as_mut(), state, meter)?;
        for next in &mut moves {
            if let Some(tracking) = self.tracking {
                next.target = self.store.after(*next, tracking, column);
            }
            next.target = self.settle(next.target, meter)?;
            if self.answers_weakly && next.port == Port::TAU {
                // Nobody compares the causes of a silent event.
                next.causes = SetId::EMPTY;
            }
            self.store.pay(meter)?;
        }
        Ok(moves)
    }

    fn after_a_tau(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<State>> {
        meter.work(16)?;
        let moves = self.singles(state, meter)?;
        Ok(moves.iter().take_while(|each| each.port == Port::TAU).map(|each| each.target).collect())
    }

    /// The states that any number of `τ`s lead to.
    pub fn closure(&mut self, start: State, meter: &mut Meter) -> Metered<Rc<[State]>> {
        if let Some(known) = self.closures.recall(&start, meter)? {
            return Ok(known);
        }
        let found = closure(vec![start], Clone::clone, |&state| self.after_a_tau(state, meter))?;
        self.closures.remember(start, found, meter)
    }

    pub fn is_on_a_silent_cycle(&mut self, state: State, meter: &mut Meter) -> Metered<bool> {
        if !self.is_on_a_cycle.contains_key(&state) {
            let closure = self.closure(state, meter)?;
            let mut taus = Rows::default();
            for &source in closure.iter() {
                let targets = self.after_a_tau(source, meter)?;
                taus.push_row(targets.iter().filter_map(|target| closure.binary_search(target).ok()));
            }
            let cycles = strong_components(taus.len(), |at| taus.row(at).iter().copied());
            for (at, &member) in closure.iter().enumerate() {
                self.is_on_a_cycle.insert(
                    member,
                    taus.row(at).iter().any(|next| cycles[*next] == cycles[at]),
                    meter,
                )?;
            }
        }
        Ok(self.is_on_a_cycle[&state])
    }

    /// `τ* a τ*` for each visible `a`, and `τ*`.
    fn weak_moves(&mut self, state: State, meter: &mut Meter) -> Metered<Rc<[Move]>> {
        if let Some(known) = self.weak_moves.recall(&state, meter)? {
            return Ok(known);
        }
        let mut moves = Vec::new();
        let mut seen = FxHashSet::default();
        for &before in self.closure(state, meter)?.iter() {
            moves.push(Move::staying_at(before));
            for &visible in self.singles(before, meter)?.iter().filter(|each| each.port != Port::TAU) {
                if !seen.contains(&visible) {
                    let ends = self.closure(visible.target, meter)?;
                    meter.work(3 * ends.len())?;
                    meter.store(32 * ends.len())?;
                    let longer = ends.iter().map(|&target| Move { target, ..visible });
                    moves.extend(longer.filter(|each| seen.insert(*each)));
                }
            }
        }
        self.weak_moves.remember(state, moves, meter)
    }
}
