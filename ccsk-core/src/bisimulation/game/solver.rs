//! Solves a game as a greatest fixed point, visiting only what the defender needs.
//!
//! Every position is presumed won. Each attack watches one answer, and moves to
//! the next when that one is lost; an attack with none left loses its position.
//! Searching breadth first tends to find short refutations.

use std::collections::VecDeque;

use super::forward::Forward;
use super::{Exchange, Game, Label, Moves, NO_PAST, Past, game};
use crate::equivalence::Equivalence;
use crate::index::{Interner, index_type};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::glyph::Side;
use crate::term::net::Net;

index_type! {
    pub(crate) PositionId
}

/// An attack, numbered over the moves of the left and then the right.
pub(crate) type Attack = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// Nobody needs it.
    Idle,
    Queued,
    /// Each attack has an answer that is not known to lose.
    Holding,
    Lost(Attack),
}

/// An attack that relies on a position, linked to the next that does.
#[derive(Clone, Copy)]
struct Watcher {
    position: PositionId,
    attack: Attack,
    answer: u32,
    next: u32,
}

const NO_WATCHER: u32 = u32::MAX;

/// The moves at one position.
pub(crate) struct Round {
    position: Vec<u32>,
    attacks: [Moves; 2],
    answers: [Option<Moves>; 2],
}

impl Round {
    pub fn attack_count(&self) -> Attack {
        (self.attacks[0].order.len() + self.attacks[1].order.len()) as Attack
    }

    pub fn attack(&self, attack: Attack) -> (Side, Label, &[Firing]) {
        let (side, at) = self.locate(attack);
        let (label, firings) = self.attacks[side.index()].get(at);
        (side, label, firings)
    }

    fn locate(&self, attack: Attack) -> (Side, usize) {
        match (attack as usize).checked_sub(self.attacks[0].order.len()) {
            Some(at) => (Side::Right, at),
            None => (Side::Left, attack as usize),
        }
    }

    /// An attack with one of its answers, or `None` past the last.
    pub fn exchange(&self, attack: Attack, answer: u32) -> Option<Exchange<'_>> {
        let (attacker, at) = self.locate(attack);
        let (attacks, defender) = (&self.attacks[attacker.index()], attacker.opposite().index());
        let answers = self.answers[defender].as_ref().unwrap_or(&self.attacks[defender]);
        let (label, own) = attacks.get(at);
        let range = answers.labelled(label);
        // Trying the answer of the same rank first keeps like processes on the diagonal.
        let rank = at - attacks.labelled(label).start + answer as usize;
        ((answer as usize) < range.len()).then(|| Exchange {
            attacker,
            label,
            firings: attacker.arrange(own, answers.get(range.start + rank % range.len()).1),
        })
    }
}

pub(crate) struct Solver<'n> {
    game: Box<dyn Game + 'n>,
    positions: Interner<u32>,
    status: Vec<Status>,
    first_watcher: Vec<u32>,
    watchers: Vec<Watcher>,
    queue: VecDeque<PositionId>,
    /// Attacks whose answer has just been lost.
    broken: Vec<Watcher>,
    scratch: Vec<u32>,
}

/// Whether the defender wins on two standard nets.
pub(crate) fn wins(equivalence: Equivalence, nets: [&Net; 2], meter: &mut Meter) -> Metered<bool> {
    meter.scoped(|meter| Solver::new(equivalence, nets).solve(NO_PAST, meter).map(|(_, won)| won))
}

impl<'n> Solver<'n> {
    pub fn new(equivalence: Equivalence, nets: [&'n Net; 2]) -> Self {
        Self::of(game(equivalence, nets))
    }

    /// As `new`, but with whole weak runs as attacks, which explain better.
    pub fn for_short_plays(equivalence: Equivalence, nets: [&'n Net; 2]) -> Self {
        if equivalence == Equivalence::Weak {
            Self::of(Box::new(Forward::saturated(nets)))
        } else {
            Self::new(equivalence, nets)
        }
    }

    fn of(game: Box<dyn Game + 'n>) -> Self {
        Self {
            game,
            positions: Interner::default(),
            status: Vec::new(),
            first_watcher: Vec::new(),
            watchers: Vec::new(),
            queue: VecDeque::new(),
            broken: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The position for a past, and whether the defender wins there. After a
    /// win, the `Holding` positions form a bisimulation.
    pub fn solve(&mut self, past: Past<'_>, meter: &mut Meter) -> Metered<(PositionId, bool)> {
        self.scratch = self.game.start(past, meter)?;
        let root = self.number(meter)?;
        if matches!(self.status(root), Status::Idle | Status::Queued) {
            self.expand(root, meter)?;
        }
        while self.status(root) == Status::Holding {
            if let Some(watcher) = self.broken.pop() {
                if self.status(watcher.position) == Status::Holding {
                    let round = self.round(watcher.position, meter)?;
                    self.defend(watcher.position, &round, watcher.attack, watcher.answer + 1, meter)?;
                }
            } else if let Some(position) = self.queue.pop_front() {
                if self.status(position) == Status::Queued {
                    self.status[position.index()] = Status::Idle;
                    if self.watchers_of(position).any(|watcher| self.status(watcher.position) == Status::Holding) {
                        self.expand(position, meter)?;
                    }
                }
            } else {
                return Ok((root, true));
            }
        }
        Ok((root, false))
    }

    pub fn status(&self, position: PositionId) -> Status {
        self.status[position.index()]
    }

    pub fn round(&mut self, position: PositionId, meter: &mut Meter) -> Metered<Round> {
        let (game, position) = (&mut self.game, self.positions.get(position.index()).to_vec());
        meter.scoped(|meter| {
            let mut attacks =
                [game.attacks(&position, Side::Left, meter)?, game.attacks(&position, Side::Right, meter)?];
            let mut answers =
                [game.answers(&position, Side::Left, meter)?, game.answers(&position, Side::Right, meter)?];
            attacks.iter_mut().chain(answers.iter_mut().flatten()).for_each(|moves| moves.order.sort_unstable());
            Ok(Round { position, attacks, answers })
        })
    }

    /// The position after an exchange, or `None` if the answer has the wrong causes.
    pub fn after(&mut self, round: &Round, exchange: Exchange<'_>, meter: &mut Meter) -> Metered<Option<PositionId>> {
        meter.work(16 + round.position.len() * exchange.firings[0].len().max(exchange.firings[1].len()))?;
        self.game.play(&round.position, exchange, &mut self.scratch).then(|| self.number(meter)).transpose()
    }

    fn number(&mut self, meter: &mut Meter) -> Metered<PositionId> {
        let (number, is_new) = self.positions.intern(&self.scratch);
        if is_new {
            self.status.push(Status::Idle);
            self.first_watcher.push(NO_WATCHER);
            meter.states(self.positions.len())?;
            meter.store(16 + Interner::<u32>::cost(self.scratch.len()))?;
        }
        Ok(PositionId::new(number))
    }

    fn watchers_of(&self, position: PositionId) -> impl Iterator<Item = Watcher> {
        let at = |link: u32| self.watchers.get(link as usize).copied();
        std::iter::successors(at(self.first_watcher[position.index()]), move |watcher| at(watcher.next))
    }

    fn expand(&mut self, position: PositionId, meter: &mut Meter) -> Metered<()> {
        let round = self.round(position, meter)?;
        self.status[position.index()] = Status::Holding;
        // An attack with no answer at all makes the best explanation, and adds no positions.
        if let Some(attack) = (0..round.attack_count()).find(|&attack| round.exchange(attack, 0).is_none()) {
            self.lose(position, attack);
        }
        for attack in 0..round.attack_count() {
            if self.status(position) == Status::Holding {
                self.defend(position, &round, attack, 0, meter)?;
            }
        }
        Ok(())
    }

    /// Watches the first answer from `answer` on that is not known to lose.
    fn defend(
        &mut self,
        position: PositionId,
        round: &Round,
        attack: Attack,
        mut answer: u32,
        meter: &mut Meter,
    ) -> Metered<()> {
        while let Some(exchange) = round.exchange(attack, answer) {
            if let Some(next) =
                self.after(round, exchange, meter)?.filter(|next| !matches!(self.status(*next), Status::Lost(_)))
            {
                if self.status(next) == Status::Idle {
                    self.status[next.index()] = Status::Queued;
                    self.queue.push_back(next);
                }
                if self.watchers.len() == NO_WATCHER as usize {
                    // Links are 32 bits wide, whatever the limits allow.
                    meter.states(usize::MAX)?;
                }
                let earlier = std::mem::replace(&mut self.first_watcher[next.index()], self.watchers.len() as u32);
                self.watchers.push(Watcher { position, attack, answer, next: earlier });
                return meter.store(size_of::<Watcher>());
            }
            answer += 1;
        }
        self.lose(position, attack);
        Ok(())
    }

    fn lose(&mut self, position: PositionId, attack: Attack) {
        self.status[position.index()] = Status::Lost(attack);
        let watchers: Vec<Watcher> = self.watchers_of(position).collect();
        self.broken.extend(watchers);
    }
}
