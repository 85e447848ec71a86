//! The FR game (`def:FR-bisim`), which is also the HHP game.
//!
//! Both sides take the same fresh key, so the names of keys only say which
//! events are matched. Any event can be undone in time, so nothing may be
//! forgotten: a position is the sorted list of all matched pairs.

use super::{Attack, Game, Label, Refusal};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::alphabet::Alphabet;
use crate::term::glyph::Side;
use crate::term::name::Key;
use crate::term::net::{Mark, Net, NodeId};
use crate::term::process::Process;

pub(in crate::bisimulation) struct Reversible {
    nets: [Net; 2],
    alphabet: Alphabet,
    /// The most events in a past. The trees must hold that many.
    bound: usize,
    /// Whether the bound has kept the attacker from a move.
    pub is_cut: bool,
    position: Vec<u32>,
    /// The moves of both sides, each with a number that its answers share.
    moves: Vec<(u64, Firing)>,
    /// The column that the last play added or removed, and whether it removed it.
    change: (u32, bool),
}

/// A single prefix is written twice.
fn encode([left, right]: [Firing; 2]) -> [u32; 4] {
    let last = |firing: Firing| firing.second.unwrap_or(firing.first).0;
    [left.first.0, last(left), right.first.0, last(right)]
}

fn events(position: &[u32], side: Side) -> impl Iterator<Item = Firing> {
    position.as_chunks::<4>().0.iter().map(move |pair| {
        let (first, last) = (NodeId(pair[2 * side.index()]), NodeId(pair[2 * side.index() + 1]));
        Firing { first, second: (last != first).then_some(last) }
    })
}

const UNDO: u64 = 1 << 32;

impl Reversible {
    pub fn new(processes: [&Process; 2], bound: usize) -> Self {
        let mut alphabet = Alphabet::default();
        let nets = processes.map(|process| alphabet.import(process, |_| Mark::NONE));
        Self { nets, alphabet, bound, is_cut: false, position: Vec::new(), moves: Vec::new(), change: (0, false) }
    }

    /// The position of two processes on these trees whose keys are matched in pairs, and the pair of each column.
    pub fn start_from(processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Vec<u32>, Vec<u32>) {
        let [left, right] =
            processes.map(|process| process.firings().into_iter().collect::<rustc_hash::FxHashMap<_, _>>());
        let mut columns: Vec<_> = pairs.iter().map(|(own, its)| encode([left[own], right[its]])).zip(0..).collect();
        columns.sort_unstable();
        (columns.iter().flat_map(|column| column.0).collect(), columns.iter().map(|column| column.1).collect())
    }
}

impl Game for Reversible {
    fn enter(&mut self, position: &[u32], meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.position = position.to_vec();
        self.moves.clear();
        let mut starts = [0; 3];
        for side in Side::BOTH {
            let net = &self.nets[side.index()];
            let mut fired: Vec<NodeId> = events(position, side).flat_map(Firing::parts).collect();
            fired.sort_unstable();
            let enabled = net.enabled(fired.iter().copied());
            meter.work(32 + 4 * position.len() + 2 * enabled.len())?;
            for firing in net.firings(&enabled) {
                if position.len() / 4 >= self.bound {
                    self.is_cut = true;
                    break;
                }
                self.moves.push((firing.port(net).0.into(), firing));
                meter.work(8)?;
                meter.store(80)?;
            }
            let is_maximal = |prefix: NodeId| {
                fired.get(fired.partition_point(|other| *other <= prefix)).is_none_or(|next| *next >= net.end(prefix))
            };
            self.moves.extend((UNDO..).zip(events(position, side)).filter(|(_, event)| event.parts().all(is_maximal)));
            self.moves[starts[side.index()]..].sort_unstable();
            starts[side.index() + 1] = self.moves.len();
        }
        let attack = |place: usize| {
            let (side, (number, firing)) =
                (if place < starts[1] { Side::Left } else { Side::Right }, self.moves[place]);
            let (start, port) = (starts[side.opposite().index()], firing.port(&self.nets[side.index()]));
            let others = &self.moves[start..starts[side.opposite().index() + 1]];
            let answers = start + others.partition_point(|other| other.0 < number)
                ..start + others.partition_point(|other| other.0 <= number);
            Attack {
                side,
                label: if number < UNDO { Label::Do(port) } else { Label::Undo(port, number as u32) },
                place,
                answers,
            }
        };
        Ok((0..self.moves.len()).map(attack).collect())
    }

    fn play(
        &mut self,
        attack: &Attack,
        answer: usize,
        next: &mut Vec<u32>,
        _: &mut Meter,
    ) -> Metered<Result<(), Refusal>> {
        // Trying the answer of the same rank first keeps like processes on the diagonal.
        let (number, own) = self.moves[attack.place];
        let rank = self.moves[..attack.place]
            .iter()
            .rev()
            .take(attack.answers.len())
            .take_while(|earlier| earlier.0 == number)
            .count();
        let pair = encode(
            attack.side.arrange(own, self.moves[attack.answers.start + (rank + answer) % attack.answers.len()].1),
        );
        let column = self.position.as_chunks::<4>().0.partition_point(|other| *other < pair);
        let (before, after) = self.position.split_at(4 * column);
        self.change = (column as u32, number >= UNDO);
        next.clear();
        next.extend_from_slice(before);
        if number >= UNDO {
            next.extend_from_slice(&after[4..])
        } else {
            next.extend(pair.iter().chain(after))
        }
        Ok(Ok(()))
    }

    fn lineage(&self) -> Vec<Option<u32>> {
        let ((column, is_undo), count) = (self.change, self.position.len() as u32 / 4);
        (0..column)
            .map(Some)
            .chain((!is_undo).then_some(None))
            .chain((column + u32::from(is_undo)..count).map(Some))
            .collect()
    }

    fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }
}
