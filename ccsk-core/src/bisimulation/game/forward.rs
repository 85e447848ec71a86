//! The weak, strong and step games. They never look back, so a position is
//! just what is enabled on each side.

use super::{Exchange, Game, Label, Moves, Past, enabled_after, read_enabled, write_enabled};
use crate::equivalence::Equivalence;
use crate::index::Interner;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::glyph::Side;
use crate::term::net::{Net, NodeId, Port};

pub(super) struct Forward<'n> {
    equivalence: Equivalence,
    nets: [&'n Net; 2],
    multisets: Interner<Port>,
    /// Whether weak attacks may be whole runs, as answers are.
    saturated: bool,
}

impl<'n> Forward<'n> {
    pub fn new(equivalence: Equivalence, nets: [&'n Net; 2]) -> Self {
        Self { equivalence, nets, multisets: Interner::default(), saturated: false }
    }

    /// The weak game with the same winner, more attacks and far shorter plays.
    pub fn saturated(nets: [&'n Net; 2]) -> Self {
        Self { saturated: true, ..Self::new(Equivalence::Weak, nets) }
    }

    /// Every non-empty set of firings of which no two clash, smaller sets first.
    fn steps(&mut self, net: &Net, single: &[Firing], meter: &mut Meter) -> Metered<Moves> {
        let (mut moves, mut level) = (Moves::default(), vec![(Vec::<Firing>::new(), 0)]);
        while !level.is_empty() {
            for (step, from) in std::mem::take(&mut level) {
                for (at, &firing) in single.iter().enumerate().skip(from) {
                    meter.work(1 + 4 * step.len())?;
                    if step.iter().any(|other| other.clashes(firing, net)) {
                        continue;
                    }
                    let larger: Vec<Firing> = step.iter().copied().chain([firing]).collect();
                    let mut ports: Vec<Port> = larger.iter().map(|firing| firing.port(net)).collect();
                    ports.sort_unstable();
                    meter.store(96 + 2 * size_of_val(&larger[..]))?;
                    moves.push(Label::Step(self.multisets.intern(&ports).0 as u32), larger.iter().copied(), meter)?;
                    level.push((larger, at + 1));
                }
            }
        }
        Ok(moves)
    }
}

/// One run for each state and each visible action, or none, among any number of `τ`s.
fn weak_moves(net: &Net, enabled: Vec<NodeId>, meter: &mut Meter) -> Metered<Moves> {
    let (mut moves, mut seen) = (Moves::default(), Interner::<NodeId>::default());
    let mut open = std::collections::VecDeque::from([(Port::TAU, enabled, Vec::new())]);
    while let Some((shown, enabled, run)) = open.pop_front() {
        for firing in net.firings(&enabled) {
            meter.work(8 + enabled.len())?;
            let port = firing.port(net);
            if port != Port::TAU && shown != Port::TAU {
                continue;
            }
            let (shown, mut next) = (shown.max(port), net.after(&enabled, firing));
            // The label rides along as a last word, so that one table serves all labels.
            next.push(NodeId(shown.0));
            if seen.intern(&next).1 {
                meter.store(2 * Interner::<NodeId>::cost(next.len()) + size_of_val(&run[..]))?;
                next.pop();
                open.push_back((shown, next, run.iter().copied().chain([firing]).collect()));
            }
        }
        moves.push(Label::Do(shown), run, meter)?;
    }
    Ok(moves)
}

impl Game for Forward<'_> {
    fn start(&self, past: Past<'_>, _: &mut Meter) -> Metered<Vec<u32>> {
        let mut position = Vec::new();
        write_enabled(
            [0, 1].map(|side| enabled_after(self.nets[side], past[side].iter().copied()).into_iter()),
            &mut position,
        );
        Ok(position)
    }

    fn attacks(&mut self, position: &[u32], side: Side, meter: &mut Meter) -> Metered<Moves> {
        let net = self.nets[side.index()];
        if self.saturated {
            return weak_moves(net, read_enabled(position, side).collect(), meter);
        }
        let single = Moves::single(net, &read_enabled(position, side).collect::<Vec<_>>(), meter)?;
        if self.equivalence == Equivalence::Step { self.steps(net, single.firings.items(), meter) } else { Ok(single) }
    }

    fn answers(&mut self, position: &[u32], side: Side, meter: &mut Meter) -> Metered<Option<Moves>> {
        let weak = || weak_moves(self.nets[side.index()], read_enabled(position, side).collect(), meter);
        (self.equivalence == Equivalence::Weak && !self.saturated).then(weak).transpose()
    }

    fn play(&mut self, position: &[u32], exchange: Exchange<'_>, next: &mut Vec<u32>) -> bool {
        let after = |side: Side| {
            let fire = |enabled: Vec<NodeId>, firing: &Firing| self.nets[side.index()].after(&enabled, *firing);
            exchange.firings[side.index()].iter().fold(read_enabled(position, side).collect(), fire).into_iter()
        };
        write_enabled(Side::BOTH.map(after), next);
        true
    }
}
