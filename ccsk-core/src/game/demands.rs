//! What the right of a refinement offers where it has no `τ`. The left must offer all of one of these sets.

use std::rc::Rc;

use crate::limits::{Meter, Metered};
use crate::term::net::Port;

/// Sorted sets of ports, in order. So those with the same start are neighbours, as in a trie.
pub(super) struct Demands(pub Rc<[Vec<Port>]>);

impl Demands {
    /// Whether a sorted set of ports holds one of them.
    pub fn are_met_by(&self, offer: &[Port], meter: &mut Meter) -> Metered<bool> {
        self.has_subset(offer, offer.len(), meter)
    }

    /// Those that hold no other.
    pub fn least(&self, meter: &mut Meter) -> Metered<Vec<&[Port]>> {
        let mut least: Vec<&[Port]> = Vec::new();
        for demand in self.0.iter() {
            if demand.is_empty() || !self.has_subset(demand, demand.len() - 1, meter)? {
                least.push(demand);
            }
        }
        Ok(least)
    }

    /// Whether one with at most so many ports lies within a set.
    fn has_subset(&self, set: &[Port], most: usize, meter: &mut Meter) -> Metered<bool> {
        // Some demands with a common start that lies in the set, and the length of that start.
        let mut open: Vec<(&[Vec<Port>], usize)> = vec![(&self.0, 0)];
        while let Some((mut demands, length)) = open.pop() {
            if demands.first().is_some_and(|shortest| shortest.len() == length) {
                return Ok(true);
            } else if length == most {
                continue;
            }
            while let Some(first) = demands.first() {
                meter.work(4)?;
                let Some(&port) = set.get(set.partition_point(|port| *port < first[length])) else { break };
                let (passed, rest) = demands.split_at(demands.partition_point(|demand| demand[length] <= port));
                open.push((&passed[passed.partition_point(|demand| demand[length] < port)..], length + 1));
                demands = rest;
            }
        }
        Ok(false)
    }
}

#[test]
fn the_search_finds_just_the_subsets() {
    use std::collections::BTreeSet;

    let meter = &mut Meter::new(crate::Limits::default());
    for mut rng in ccsk_reference::random::seeds(500) {
        let count = rng.usize(..7);
        let mut set = || {
            let bits = rng.u8(..);
            Vec::from_iter((0..6).filter(|bit| bits >> bit & 1 == 1).map(Port))
        };
        let demands = Demands(BTreeSet::from_iter((0..count).map(|_| set())).into_iter().collect());
        let is_within = |small: &[Port], large: &[Port]| small.iter().all(|port| large.contains(port));
        let offer = set();
        assert_eq!(demands.are_met_by(&offer, meter), Ok(demands.0.iter().any(|demand| is_within(demand, &offer))));
        let is_least =
            |demand: &&Vec<Port>| demands.0.iter().all(|other| other == *demand || !is_within(other, demand));
        let expected: BTreeSet<&[Port]> = demands.0.iter().filter(is_least).map(Vec::as_slice).collect();
        assert_eq!(BTreeSet::from_iter(demands.least(meter).unwrap()), expected);
    }
}
