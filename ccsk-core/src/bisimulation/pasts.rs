//! The bijections between two pasts that a game may start from (`def:ord-pres`).

use super::game::solver::{PositionId, Solver};
use super::normal::store::Store;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::semantics::order::KeyOrder;
use crate::term::name::Key;
use crate::term::net::{Mark, Net, Port};
use crate::term::process::Process;

/// Two processes as they were written, ready for a game.
pub(super) struct Pair {
    pub store: Store,
    pub nets: [Net; 2],
    pub orders: [KeyOrder; 2],
}

/// For each left key, in causal order, the place of the right key it is matched with.
pub(super) type Bijection = Vec<usize>;

impl Pair {
    pub fn new(processes: [&Process; 2]) -> Self {
        let mut store = Store::default();
        let nets = processes.map(|process| store.import(process, |_| Mark::NONE));
        Self { store, nets, orders: processes.map(Process::key_order) }
    }

    fn port(&self, side: usize, place: usize) -> Port {
        self.orders[side].entries[place].firing.port(&self.nets[side])
    }

    /// Whether the pasts have each action equally often.
    pub fn has_same_actions(&self) -> bool {
        let [left, right] = [0, 1].map(|side| {
            let mut ports: Vec<Port> =
                (0..self.orders[side].entries.len()).map(|place| self.port(side, place)).collect();
            ports.sort_unstable();
            ports
        });
        left == right
    }

    pub fn past(&self, bijection: &Bijection) -> [Vec<Firing>; 2] {
        let [left, right] = self.orders.each_ref().map(|order| &order.entries);
        [left.iter().map(|entry| entry.firing).collect(), bijection.iter().map(|place| right[*place].firing).collect()]
    }

    pub fn keys(&self, bijection: &Bijection) -> Vec<(Key, Key)> {
        self.orders[0]
            .keys()
            .cloned()
            .zip(bijection.iter().map(|place| self.orders[1].entries[*place].key.clone()))
            .collect()
    }

    /// Offers `accept` each bijection that preserves labels and, except under
    /// DP, the order, until it takes one. FR allows the identity alone. HHP and
    /// FR do not ask for the order, but undos would expose any other bijection.
    pub fn find_bijection(
        &self,
        equivalence: Equivalence,
        meter: &mut Meter,
        mut accept: impl FnMut(&Bijection, &mut Meter) -> Metered<bool>,
    ) -> Metered<Option<Bijection>> {
        if !self.has_same_actions() {
            return Ok(None);
        }
        let [left, right] = &self.orders;
        let count = left.entries.len();
        meter.work(count.saturating_mul(count) / 32)?;
        let covers =
            self.orders.each_ref().map(|order| (0..count).map(|place| order.covers(place)).collect::<Vec<_>>());
        let (mut chosen, mut taken, mut from) = (Bijection::new(), vec![false; count], 0);
        loop {
            let place = chosen.len();
            if place == count && accept(&chosen, meter)? {
                return Ok(Some(chosen));
            }
            // Causes are placed first, so matching immediate causes matches the order.
            let fits = |&other: &usize| {
                let (own, its) = (covers[0][place], covers[1][other]);
                !taken[other]
                    && self.port(0, place) == self.port(1, other)
                    && (equivalence != Equivalence::Fr || left.entries[place].key == right.entries[other].key)
                    && (equivalence == Equivalence::Dp
                        || (own.len() == its.len() && own.iter().all(|cause| its.contains(&chosen[*cause]))))
            };
            meter.work(1 + count - from)?;
            if let Some(other) = (place < count).then(|| (from..count).find(fits)).flatten() {
                chosen.push(other);
                (taken[other], from) = (true, 0);
            } else if let Some(last) = chosen.pop() {
                (taken[last], from) = (false, last + 1);
            } else {
                return Ok(None);
            }
        }
    }

    /// A bijection from which the defender wins, with its position in `solver`.
    pub fn winning_bijection(
        &self,
        equivalence: Equivalence,
        solver: &mut Solver<'_>,
        meter: &mut Meter,
    ) -> Metered<Option<(Bijection, PositionId)>> {
        let mut start = PositionId(0);
        let found = self.find_bijection(equivalence, meter, |bijection, meter| {
            let (position, won) = solver.solve(self.past(bijection).each_ref().map(Vec::as_slice), meter)?;
            start = position;
            Ok(won)
        })?;
        Ok(found.map(|bijection| (bijection, start)))
    }
}
