//! Bisimulation games, played on the fly.
//!
//! In each round the attacker moves on either side, and the defender answers on
//! the other with the same label. A position is a slice of words whose layout
//! belongs to its game, and holds only what can still affect the outcome.

mod causal;
mod forward;
mod reversible;
pub(crate) mod solver;

use self::causal::Causal;
use self::forward::Forward;
use self::reversible::Reversible;
use crate::equivalence::Equivalence;
use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::glyph::Side;
use crate::term::net::{Net, NodeId, Port};

/// What a move and its answer have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Do(Port),
    /// A multiset of ports, by number.
    Step(u32),
    /// A pair of matched events, by its place in the position.
    Undo(u32),
}

/// The moves of one side, sorted by label.
#[derive(Default)]
pub(crate) struct Moves {
    order: Vec<(Label, u32)>,
    firings: Rows<Firing>,
}

impl Moves {
    fn push(&mut self, label: Label, firings: impl IntoIterator<Item = Firing>, meter: &mut Meter) -> Metered<()> {
        self.order.push((label, self.firings.len() as u32));
        self.firings.push_row(firings);
        let row = self.firings.row(self.firings.len() - 1);
        meter.work(4 + row.len())?;
        meter.store(20 + size_of_val(row))
    }

    /// One forward move for each firing.
    fn single(net: &Net, enabled: &[NodeId], meter: &mut Meter) -> Metered<Self> {
        let mut moves = Self::default();
        meter.work(8 + enabled.len())?;
        net.firings(enabled).try_for_each(|firing| moves.push(Label::Do(firing.port(net)), [firing], meter))?;
        Ok(moves)
    }

    fn get(&self, at: usize) -> (Label, &[Firing]) {
        (self.order[at].0, self.firings.row(self.order[at].1 as usize))
    }

    fn labelled(&self, label: Label) -> std::ops::Range<usize> {
        self.order.partition_point(|entry| entry.0 < label)..self.order.partition_point(|entry| entry.0 <= label)
    }
}

/// A move together with an answer.
#[derive(Clone, Copy)]
pub(crate) struct Exchange<'m> {
    pub attacker: Side,
    pub label: Label,
    /// What the left and the right fire or undo.
    pub firings: [&'m [Firing]; 2],
}

/// What has fired on each side when a game starts. Where history matters, the
/// two lists are matched entry by entry.
pub(crate) type Past<'p> = [&'p [Firing]; 2];

pub(crate) const NO_PAST: Past<'static> = [&[], &[]];

pub(crate) trait Game {
    fn start(&self, past: Past<'_>, meter: &mut Meter) -> Metered<Vec<u32>>;

    fn attacks(&mut self, position: &[u32], side: Side, meter: &mut Meter) -> Metered<Moves>;

    /// The answers of one side, where they are not the same as its attacks.
    fn answers(&mut self, _position: &[u32], _side: Side, _meter: &mut Meter) -> Metered<Option<Moves>> {
        Ok(None)
    }

    /// Writes the next position, or returns false if the answer has the wrong causes.
    fn play(&mut self, position: &[u32], exchange: Exchange<'_>, next: &mut Vec<u32>) -> bool;
}

/// The game of an equivalence on two nets that share their free ports.
pub(super) fn game<'n>(equivalence: Equivalence, nets: [&'n Net; 2]) -> Box<dyn Game + 'n> {
    match equivalence {
        Equivalence::Weak | Equivalence::Strong | Equivalence::Step => Box::new(Forward::new(equivalence, nets)),
        Equivalence::Dp | Equivalence::Kp => Box::new(Causal::new(equivalence, nets)),
        Equivalence::Hhp | Equivalence::Fr => Box::new(Reversible { nets }),
    }
}

/// The prefixes enabled once these firings have happened.
fn enabled_after(net: &Net, firings: impl Iterator<Item = Firing>) -> Vec<NodeId> {
    let mut fired: Vec<NodeId> = firings.flat_map(Firing::parts).collect();
    fired.sort_unstable();
    net.enabled(fired.into_iter())
}

/// The forward games start their positions with both lists of enabled prefixes.
fn write_enabled(enabled: [impl ExactSizeIterator<Item = NodeId>; 2], position: &mut Vec<u32>) {
    position.clear();
    position.extend(enabled.iter().map(|side| side.len() as u32));
    position.extend(enabled.into_iter().flatten().map(|prefix| prefix.0));
}

fn read_enabled(position: &[u32], side: Side) -> impl ExactSizeIterator<Item = NodeId> {
    let start = 2 + if side == Side::Left { 0 } else { position[0] as usize };
    position[start..][..position[side.index()] as usize].iter().copied().map(NodeId)
}
