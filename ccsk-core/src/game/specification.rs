//! The right side of a refinement, made deterministic as it is needed: the set of states that it can be in after a trace.

use std::rc::Rc;

use crate::equivalence::table::Observed;
use crate::graph::livelock::Livelocks;
use crate::graph::space::Space;
use crate::index::reached;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::state::machine::Machine;
use crate::state::sets::SetId;
use crate::tables::{Map, Memo};
use crate::term::net::Port;

pub(super) struct Specification {
    pub machine: Machine,
    pub space: Box<dyn Space>,
    pub is_weak: bool,
    pub observed: Observed,
    rows: Memo<u32, Edge>,
    followers: Map<(SetId, Port), Allowed>,
    demands: Memo<SetId, Vec<Port>>,
    livelocks: Livelocks,
}

/// What the right allows after a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowed {
    /// It cannot do the trace.
    Nothing,
    /// What some state of this set does.
    As(SetId),
    /// It can livelock, where that counts.
    Anything,
}

impl Specification {
    pub fn new(machine: Machine, space: Box<dyn Space>, is_weak: bool, observed: Observed) -> Self {
        let (rows, followers, demands, livelocks) = Default::default();
        Self { machine, space, is_weak, observed, rows, followers, demands, livelocks }
    }

    fn row(&mut self, state: u32, meter: &mut Meter) -> Metered<Rc<[Edge]>> {
        if let Some(known) = self.rows.recall(&state, meter)? {
            return Ok(known);
        }
        let mut row = Vec::new();
        self.space.moves(state as usize, &mut row, &mut self.machine, meter)?;
        self.rows.remember(state, row, meter)
    }

    fn targets(&mut self, state: u32, port: Port, meter: &mut Meter) -> Metered<Vec<u32>> {
        Ok(self.row(state, meter)?.iter().filter(|edge| edge.port == port).map(|edge| edge.target).collect())
    }

    /// What some states allow, with all that `τ` leads to from them unless it is observed.
    pub fn allowed_by(&mut self, mut states: Vec<u32>, meter: &mut Meter) -> Metered<Allowed> {
        for &state in states.iter().filter(|_| self.observed.livelocks) {
            if self.livelocks.start_at(state, &mut *self.space, &mut self.machine, meter)? {
                return Ok(Allowed::Anything);
            }
        }
        if self.is_weak {
            states = reached(states, Clone::clone, |&state| self.targets(state, Port::TAU, meter))?;
        }
        let allowed = if states.is_empty() { Allowed::Nothing } else { Allowed::As(self.machine.sets.of(states)) };
        self.machine.pay(meter).map(|()| allowed)
    }

    #[inline]
    pub fn after(&mut self, set: SetId, port: Port, meter: &mut Meter) -> Metered<Allowed> {
        if let Some(known) = self.followers.get(&(set, port)) {
            return Ok(*known);
        }
        let mut targets = Vec::new();
        for state in self.machine.sets.get(set).to_vec() {
            targets.extend(self.targets(state, port, meter)?);
        }
        let allowed = self.allowed_by(targets, meter)?;
        self.followers.insert((set, port), allowed, meter).map(|_| allowed)
    }

    /// What the states of a set that have no `τ` offer. An offer that holds another is left out.
    pub fn demands(&mut self, set: SetId, meter: &mut Meter) -> Metered<Rc<[Vec<Port>]>> {
        if let Some(known) = self.demands.recall(&set, meter)? {
            return Ok(known);
        }
        let (mut offers, mut least) = (Vec::new(), Vec::<Vec<Port>>::new());
        for state in self.machine.sets.get(set).to_vec() {
            offers.extend(stable_offer(&self.row(state, meter)?));
        }
        offers.sort_by_key(Vec::len);
        for offer in offers {
            meter.work(1 + least.len() * offer.len())?;
            if !least.iter().any(|smaller| smaller.iter().all(|port| offer.binary_search(port).is_ok())) {
                least.push(offer);
            }
        }
        self.demands.remember(set, least, meter)
    }
}

/// The ports of some moves, in order, unless one is a `τ`.
pub(super) fn stable_offer(row: &[Edge]) -> Option<Vec<Port>> {
    let ports = row.chunk_by(|one, other| one.port == other.port).map(|same| same[0].port);
    row.first().is_none_or(|first| first.port != Port::TAU).then(|| ports.collect())
}
