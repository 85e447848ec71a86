//! The FR game (`def:FR-bisim`), which is also the HHP game.
//!
//! Both sides take the same fresh key, so the names of keys only say which
//! events are matched. Any event can be undone in time, so nothing may be
//! forgotten: a position is the sorted list of all matched pairs.

use super::{Exchange, Game, Label, Moves, Past, enabled_after};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::glyph::Side;
use crate::term::net::{Net, NodeId};

pub(super) struct Reversible<'n> {
    pub nets: [&'n Net; 2],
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

impl Game for Reversible<'_> {
    fn start(&self, past: Past<'_>, _: &mut Meter) -> Metered<Vec<u32>> {
        let mut pairs: Vec<_> = past[0].iter().zip(past[1]).map(|(left, right)| encode([*left, *right])).collect();
        pairs.sort_unstable();
        Ok(pairs.into_flattened())
    }

    fn attacks(&mut self, position: &[u32], side: Side, meter: &mut Meter) -> Metered<Moves> {
        let net = self.nets[side.index()];
        meter.work(2 * position.len())?;
        let mut moves = Moves::single(net, &enabled_after(net, events(position, side)), meter)?;
        let mut guards: Vec<NodeId> =
            events(position, side).flat_map(Firing::parts).filter_map(|prefix| net.guard(prefix)).collect();
        guards.sort_unstable();
        for (place, event) in (0..).zip(events(position, side)) {
            if event.parts().all(|prefix| guards.binary_search(&prefix).is_err()) {
                moves.push(Label::Undo(place), [event], meter)?;
            }
        }
        Ok(moves)
    }

    fn play(&mut self, position: &[u32], exchange: Exchange<'_>, next: &mut Vec<u32>) -> bool {
        let (pairs, pair) = (position.as_chunks::<4>().0, encode(exchange.firings.map(|firings| firings[0])));
        let (before, after) = position.split_at(4 * pairs.partition_point(|other| *other < pair));
        next.clear();
        next.extend_from_slice(before);
        if let Label::Undo(_) = exchange.label {
            next.extend_from_slice(&after[4..]);
        } else {
            next.extend(pair.iter().chain(after));
        }
        true
    }
}
