//! The FR game (`def:FR-bisim`), which is also the HHP game.
//!
//! Both sides take the same fresh key, so the names of keys only say which
//! events are matched. Any event can be undone in time, so nothing may be
//! forgotten: a position has all the matched pairs.

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashMap;

use super::rules::{Attack, AttackLabel, Game, Packed, Reply};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::sorting::Sorting;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Mark, Net, NodeId, Port};
use crate::term::process::Process;

#[derive(Clone, Default)]
pub(crate) struct ReversiblePosition {
    /// Each left event with its right one, in order. Its place here is its column.
    pub(super) matched: Vec<[Firing; 2]>,
}

impl ReversiblePosition {
    /// Of two processes on the game's trees whose keys are matched in pairs. Also gives the left key of each column.
    pub fn of(processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Self, Vec<Key>) {
        let [left, right] = processes.map(|process| process.firings().into_iter().collect::<FxHashMap<_, _>>());
        let mut columns: Vec<_> = pairs.iter().map(|(own, its)| ([left[own], right[its]], own.clone())).collect();
        columns.order();
        let (matched, keys) = columns.into_iter().unzip();
        (Self { matched }, keys)
    }

    pub(super) fn events(&self, side: Side) -> impl Iterator<Item = Firing> {
        self.matched.iter().map(move |pair| pair[side.index()])
    }
}

/// A single prefix is written twice.
pub(super) fn pack_firing(firing: &Firing) -> [u32; 2] {
    [firing.first.0, firing.second.unwrap_or(firing.first).0]
}

pub(super) fn unpack_firing(&[first, last]: &[u32; 2]) -> Firing {
    Firing { first: NodeId(first), second: (last != first).then_some(NodeId(last)) }
}

impl Packed for ReversiblePosition {
    fn pack(&self, words: &mut Vec<u32>) {
        words.extend(self.matched.as_flattened().iter().flat_map(pack_firing));
    }

    fn unpack(words: &[u32]) -> Self {
        let pairs = words.as_chunks().0.as_chunks::<2>().0.iter();
        Self { matched: pairs.map(|pair| pair.each_ref().map(unpack_firing)).collect() }
    }
}

/// What a move shares with its answers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum MoveKind {
    Do(Port),
    Undo { column: u32 },
}

pub(crate) struct Reversible {
    nets: [Net; 2],
    alphabet: Alphabet,
    /// The most events in a past. The trees must hold that many.
    bound: usize,
    /// Whether the bound has kept the attacker from a move.
    pub is_cut: bool,
    position: ReversiblePosition,
    /// The moves of each side, in order.
    moves: [Vec<(MoveKind, Firing)>; 2],
    /// What the last play did, and to which column.
    change: (MoveKind, u32),
}

impl Reversible {
    pub fn new(processes: [&Process; 2], bound: usize) -> Self {
        let mut alphabet = Alphabet::default();
        let nets = processes.map(|process| alphabet.import(process, |_| Mark::NONE));
        let position = ReversiblePosition::default();
        let moves = Default::default();
        let change = (MoveKind::Do(Port::TAU), 0);
        Self { nets, alphabet, bound, is_cut: false, position, moves, change }
    }

    fn list_moves(&mut self, side: Side, meter: &mut Meter) -> Metered<()> {
        let net = &self.nets[side.index()];
        let moves = &mut self.moves[side.index()];
        let mut fired: Vec<NodeId> = self.position.events(side).flat_map(Firing::parts).collect();
        fired.order();
        let enabled = net.enabled(fired.iter().copied());
        meter.work(32 + 16 * self.position.matched.len() + 2 * enabled.len())?;
        moves.clear();
        for firing in net.firings(&enabled) {
            if self.position.matched.len() >= self.bound {
                self.is_cut = true;
                break;
            }
            moves.push((MoveKind::Do(firing.port(net)), firing));
            meter.work(8)?;
            meter.store(80)?;
        }
        let events = (0..).map(|column| MoveKind::Undo { column }).zip(self.position.events(side));
        moves.extend(events.filter(|(_, event)| net.is_maximal(*event, &fired)));
        moves.order();
        Ok(())
    }

    fn attacks(&self, side: Side) -> impl Iterator<Item = Attack> {
        let others = &self.moves[side.opposite().index()];
        self.moves[side.index()].iter().enumerate().map(move |(place, &(kind, firing))| {
            let label = match kind {
                MoveKind::Do(port) => AttackLabel::Do(port),
                MoveKind::Undo { column } => AttackLabel::Undo(firing.port(&self.nets[side.index()]), column),
            };
            let answers =
                others.partition_point(|other| other.0 < kind)..others.partition_point(|other| other.0 <= kind);
            Attack { side, label, place, answers }
        })
    }
}

impl Game for Reversible {
    type Position = ReversiblePosition;

    fn enter(&mut self, position: ReversiblePosition, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.position = position;
        Side::BOTH.into_iter().try_for_each(|side| self.list_moves(side, meter))?;
        Ok(self.attacks(Side::Left).chain(self.attacks(Side::Right)).collect())
    }

    fn play(&mut self, attack: &Attack, answer: usize, _: &mut Meter) -> Metered<Reply<ReversiblePosition>> {
        let [own_moves, its_moves] = attack.side.arrange(&self.moves[0], &self.moves[1]);
        let (kind, own) = own_moves[attack.place];
        // Trying the answer of the same rank first keeps like processes in step.
        let rank = attack.place - own_moves.partition_point(|earlier| earlier.0 < kind);
        let (_, its) = its_moves[attack.answers.start + (rank + answer) % attack.answers.len()];
        let pair = attack.side.arrange(own, its);
        let column = self.position.matched.partition_point(|other| *other < pair);
        let (before, after) = self.position.matched.split_at(column);
        let matched = match kind {
            MoveKind::Do(_) => [before, &[pair], after].concat(),
            MoveKind::Undo { .. } => [before, &after[1..]].concat(),
        };
        self.change = (kind, column as u32);
        Ok(Reply::LeadsTo(ReversiblePosition { matched }))
    }

    fn lineage(&self) -> Vec<Option<u32>> {
        let mut columns: Vec<_> = (0..self.position.matched.len() as u32).map(Some).collect();
        match self.change {
            (MoveKind::Do(_), column) => columns.insert(column as usize, None),
            (MoveKind::Undo { .. }, column) => {
                columns.remove(column as usize);
            }
        }
        columns
    }

    fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }
}
