//! Solves a game as a greatest fixed point, visiting only what the defender needs.
//!
//! Every position is presumed won. Each attack watches one answer, and moves to
//! the next when that one is lost; an attack with none left loses its position.
//! Searching breadth first tends to find short refutations.

use std::collections::VecDeque;

use super::rules::{Attack, Game, Packed, Reply};
use crate::index::index_type;
use crate::limits::{Meter, Metered};
use crate::tables::{List, Numbering};

index_type! {
    pub(crate) PositionId
}

impl PositionId {
    /// The position that a solver was first asked about.
    pub const FIRST: Self = Self(0);
}

/// What the solver found at a position.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub position: PositionId,
    /// Whether the defender holds out, up to the horizon if there is one.
    pub is_won: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    /// Nobody needs it.
    Idle,
    /// It is needed, and it waits for its turn or lies beyond the horizon.
    Queued,
    /// Each attack has an answer that is not known to lose.
    Holding,
    /// To the attack with this number.
    Lost(u32),
}

/// An attack that relies on a position, linked to the next that does.
#[derive(Clone, Copy)]
struct Watcher {
    position: PositionId,
    attack: u32,
    answer: u32,
    next: u32,
}

const NO_WATCHER: u32 = u32::MAX;

struct PositionRecord {
    status: Status,
    first_watcher: u32,
    /// The rounds of the shortest play to it that has been seen.
    depth: u32,
}

/// After an error it can go on.
pub(crate) struct Solver<G> {
    pub game: G,
    /// Positions this many rounds from the start are presumed won.
    horizon: u32,
    positions: Numbering,
    entries: List<PositionRecord>,
    watchers: List<Watcher>,
    queue: VecDeque<PositionId>,
    /// Attacks whose answer has just been lost.
    broken: Vec<Watcher>,
    /// The position that the game is at.
    current: Option<PositionId>,
    attacks: Vec<Attack>,
    scratch: Vec<u32>,
}

impl<G: Game> Solver<G> {
    pub fn new(game: G, horizon: Option<u32>) -> Self {
        Self {
            game,
            horizon: horizon.unwrap_or(u32::MAX),
            positions: Numbering::default(),
            entries: List::default(),
            watchers: List::default(),
            queue: VecDeque::new(),
            broken: Vec::new(),
            current: None,
            attacks: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn solve(&mut self, position: &G::Position, meter: &mut Meter) -> Metered<Outcome> {
        let root = self.number(position, meter)?;
        if matches!(self.status(root), Status::Idle | Status::Queued) {
            self.entries[root.index()].depth = 0;
            self.expand(root, meter)?;
        }
        while self.status(root) == Status::Holding {
            if let Some(watcher) = self.broken.pop() {
                if self.status(watcher.position) == Status::Holding {
                    self.defend(watcher.position, watcher.attack, watcher.answer + 1, meter)
                        .inspect_err(|_| self.broken.push(watcher))?;
                }
            } else if let Some(position) = self.queue.pop_front() {
                if self.status(position) != Status::Queued || self.entries[position.index()].depth >= self.horizon {
                    continue;
                } else if self.watchers_of(position).any(|watcher| self.status(watcher.position) == Status::Holding) {
                    self.expand(position, meter)?;
                } else {
                    self.entries[position.index()].status = Status::Idle;
                }
            } else {
                return Ok(Outcome { position: root, is_won: true });
            }
        }
        Ok(Outcome { position: root, is_won: false })
    }

    /// The rounds for which the defender is known to hold out at a position, or `None` for ever.
    pub fn searched_depth(&self, root: PositionId) -> Option<u32> {
        let waiting =
            (0..self.entries.len()).map(PositionId::new).filter(|position| self.status(*position) == Status::Queued);
        let mut open: VecDeque<_> =
            waiting.chain(self.broken.iter().map(|watcher| watcher.position)).map(|position| (position, 0)).collect();
        let mut seen = vec![false; self.entries.len()];
        while let Some((position, depth)) = open.pop_front() {
            if position == root {
                return Some(depth);
            } else if !std::mem::replace(&mut seen[position.index()], true) {
                open.extend(
                    self.watchers_of(position)
                        .filter(|watcher| self.status(watcher.position) == Status::Holding)
                        .map(|watcher| (watcher.position, depth + 1)),
                );
            }
        }
        None
    }

    pub fn position(&self, position: PositionId) -> G::Position {
        G::Position::unpack(self.positions.words(position.index()))
    }

    pub fn status(&self, position: PositionId) -> Status {
        self.entries[position.index()].status
    }

    pub fn attacks(&mut self, position: PositionId, meter: &mut Meter) -> Metered<&[Attack]> {
        if self.current != Some(position) {
            self.current = None;
            let unpacked = self.position(position);
            self.attacks = meter.briefly(|meter| self.game.enter(unpacked, meter))?;
            self.current = Some(position);
        }
        Ok(&self.attacks)
    }

    /// What comes of an attack and an answer, or `None` past the last answer.
    pub fn after(
        &mut self,
        position: PositionId,
        attack: u32,
        answer: u32,
        meter: &mut Meter,
    ) -> Metered<Option<Reply<PositionId>>> {
        if answer as usize >= self.attacks(position, meter)?[attack as usize].answers.len() {
            return Ok(None);
        }
        Ok(Some(match self.game.play(&self.attacks[attack as usize], answer as usize, meter)? {
            Reply::LeadsTo(next) => Reply::LeadsTo(self.number(&next, meter)?),
            Reply::Refused(refusal) => Reply::Refused(refusal),
        }))
    }

    fn number(&mut self, position: &G::Position, meter: &mut Meter) -> Metered<PositionId> {
        self.scratch.clear();
        position.pack(&mut self.scratch);
        let number = self.positions.number(&self.scratch, meter)?;
        while self.entries.len() <= number {
            self.entries
                .push(PositionRecord { status: Status::Idle, first_watcher: NO_WATCHER, depth: u32::MAX }, meter)?;
        }
        Ok(PositionId::new(number))
    }

    fn watchers_of(&self, position: PositionId) -> impl Iterator<Item = Watcher> {
        let at = |link: u32| self.watchers.get(link as usize).copied();
        std::iter::successors(at(self.entries[position.index()].first_watcher), move |watcher| at(watcher.next))
    }

    /// If a limit is reached on the way, the position is the next to be tried again.
    fn expand(&mut self, position: PositionId, meter: &mut Meter) -> Metered<()> {
        self.entries[position.index()].status = Status::Holding;
        let mut defend_all = || {
            let attacks = self.attacks(position, meter)?;
            // An attack with no answer at all makes the best explanation, and adds no positions.
            let count = attacks.len();
            let hopeless = attacks.iter().position(|attack| attack.answers.is_empty());
            for attack in hopeless.into_iter().chain(0..count) {
                if self.status(position) == Status::Holding {
                    self.defend(position, attack as u32, 0, meter)?;
                }
            }
            Ok(())
        };
        defend_all().inspect_err(|_| {
            self.entries[position.index()].status = Status::Queued;
            self.queue.push_front(position);
        })
    }

    /// Watches the first answer from `answer` on that is not known to lose.
    fn defend(&mut self, position: PositionId, attack: u32, mut answer: u32, meter: &mut Meter) -> Metered<()> {
        while let Some(reply) = self.after(position, attack, answer, meter)? {
            if let Reply::LeadsTo(next) = reply
                && !matches!(self.status(next), Status::Lost(_))
            {
                if self.watchers.len() == NO_WATCHER as usize {
                    // Links are 32 bits wide, whatever the limits allow.
                    meter.states(usize::MAX)?;
                }
                let depth = self.entries[position.index()].depth + 1;
                let entry = &mut self.entries[next.index()];
                if entry.status == Status::Idle || (entry.status == Status::Queued && entry.depth >= self.horizon) {
                    entry.status = Status::Queued;
                    self.queue.push_back(next);
                }
                entry.depth = entry.depth.min(depth);
                let earlier = std::mem::replace(&mut entry.first_watcher, self.watchers.len() as u32);
                return self.watchers.push(Watcher { position, attack, answer, next: earlier }, meter);
            }
            answer += 1;
        }
        self.entries[position.index()].status = Status::Lost(attack);
        let watchers: Vec<Watcher> = self.watchers_of(position).collect();
        self.broken.extend(watchers);
        Ok(())
    }
}
