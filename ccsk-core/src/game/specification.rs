//! A system made deterministic as it is needed: the set of states that it can be in after a trace.
//!
//! This follows the runs of the left side of a refinement, and those of real code.

use std::rc::Rc;

use super::demands::Demands;
use crate::equivalence::table::Observed;
use crate::graph::livelock::Livelocks;
use crate::graph::space::Space;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::closure;
use crate::state::sets::SetId;
use crate::state::store::Store;
use crate::stress::Threshold;
use crate::tables::{Map, Memo};
use crate::term::net::Port;

const ASKED_BEFORE_MERGING: Threshold = Threshold { usual: 16, tiny: 1 };

pub(crate) struct Specification<S = Box<dyn Space>> {
    pub store: Store,
    pub space: S,
    pub is_weak: bool,
    pub observed: Observed,
    rows: Memo<u32, Edge>,
    /// For how many ports a set of several states has been searched state by state.
    times_asked: Map<SetId, usize>,
    /// The moves of all the states of a set that is asked about many ports.
    merged_rows: Memo<SetId, Edge>,
    /// What each set of targets allows, with its `τ`s.
    closures: Map<SetId, Allowance>,
    followers: Map<(SetId, Port), Allowance>,
    demands: Memo<SetId, Vec<Port>>,
    livelocks: Livelocks,
}

/// What the right allows after a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allowance {
    /// It cannot do the trace.
    Nothing,
    /// What some state of this set does.
    As(SetId),
    /// It can livelock, where that counts.
    Anything,
}

impl<S: Space> Specification<S> {
    pub fn new(store: Store, space: S, is_weak: bool, observed: Observed) -> Self {
        Self {
            store,
            space,
            is_weak,
            observed,
            rows: Memo::default(),
            times_asked: Map::default(),
            merged_rows: Memo::default(),
            closures: Map::default(),
            followers: Map::default(),
            demands: Memo::default(),
            livelocks: Livelocks::default(),
        }
    }

    pub fn row(&mut self, state: u32, meter: &mut Meter) -> Metered<Rc<[Edge]>> {
        if let Some(known) = self.rows.look_up(&state, meter)? {
            return Ok(known);
        }
        let mut row = Vec::new();
        self.space.moves(state as usize, &mut row, &mut self.store, meter)?;
        self.rows.remember(state, row, meter)
    }

    fn targets(&mut self, state: u32, port: Port, meter: &mut Meter) -> Metered<Vec<u32>> {
        targets_in(&self.row(state, meter)?, port, meter)
    }

    fn targets_of_set(&mut self, set: SetId, port: Port, meter: &mut Meter) -> Metered<Vec<u32>> {
        if let Some(merged) = self.merged_rows.look_up(&set, meter)? {
            return targets_in(&merged, port, meter);
        }
        let states = self.store.sets.get(set).to_vec();
        let asked = self.times_asked.get(&set).map_or(1, |times| times + 1);
        if asked > ASKED_BEFORE_MERGING.get() {
            let mut edges = Vec::new();
            for state in states {
                edges.extend_from_slice(&self.row(state, meter)?);
            }
            return targets_in(&self.merged_rows.remember(set, edges, meter)?, port, meter);
        } else if states.len() > 1 {
            self.times_asked.insert(set, asked, meter)?;
        }
        let mut targets = Vec::new();
        for state in states {
            targets.extend(self.targets(state, port, meter)?);
        }
        Ok(targets)
    }

    /// What some states allow, with all that `τ` leads to from them unless it is observed.
    pub fn allowed_by(&mut self, mut states: Vec<u32>, meter: &mut Meter) -> Metered<Allowance> {
        if self.observed.livelocks {
            for &state in states.iter() {
                if self.livelocks.start_at(state, &mut self.space, &mut self.store, meter)? {
                    return Ok(Allowance::Anything);
                }
            }
        }
        if self.is_weak {
            states = closure(states, Clone::clone, |&state| self.targets(state, Port::TAU, meter))?;
        }
        let allowed = if states.is_empty() { Allowance::Nothing } else { Allowance::As(self.store.sets.of(states)) };
        self.store.pay(meter)?;
        Ok(allowed)
    }

    #[inline]
    pub fn after(&mut self, set: SetId, port: Port, meter: &mut Meter) -> Metered<Allowance> {
        if let Some(known) = self.followers.get(&(set, port)) {
            return Ok(*known);
        }
        let targets = self.targets_of_set(set, port, meter)?;
        let allowed = self.allowed_by_targets(targets, meter)?;
        self.followers.insert((set, port), allowed, meter)?;
        Ok(allowed)
    }

    /// Many traces may lead to one state with many `τ`s, so what that allows is remembered.
    fn allowed_by_targets(&mut self, targets: Vec<u32>, meter: &mut Meter) -> Metered<Allowance> {
        if !self.is_weak {
            return self.allowed_by(targets, meter);
        }
        let set = self.store.sets.of(targets.clone());
        if let Some(known) = self.closures.get(&set) {
            return Ok(*known);
        }
        let allowed = self.allowed_by(targets, meter)?;
        if allowed != Allowance::As(set) {
            self.closures.insert(set, allowed, meter)?;
        }
        Ok(allowed)
    }

    pub(super) fn demands(&mut self, set: SetId, meter: &mut Meter) -> Metered<Demands> {
        if let Some(known) = self.demands.look_up(&set, meter)? {
            return Ok(Demands(known));
        }
        let mut offers = Vec::new();
        for state in self.store.sets.get(set).to_vec() {
            let row = self.row(state, meter)?;
            meter.work(row.len())?;
            offers.extend(stable_offer(&row));
        }
        meter.keep(offers.iter().map(|offer| size_of_val(&offer[..])).sum())?;
        self.demands.remember(set, offers, meter).map(Demands)
    }
}

/// For moves that are in order.
fn targets_in(row: &[Edge], port: Port, meter: &mut Meter) -> Metered<Vec<u32>> {
    let from_port = &row[row.partition_point(|edge| edge.port < port)..];
    let targets: Vec<u32> = from_port.iter().take_while(|edge| edge.port == port).map(|edge| edge.target).collect();
    meter.work(targets.len())?;
    Ok(targets)
}

/// The ports of some moves, in order, unless one is a `τ`.
pub(super) fn stable_offer(row: &[Edge]) -> Option<Vec<Port>> {
    let ports = row.chunk_by(|one, other| one.port == other.port).map(|same| same[0].port);
    row.first().is_none_or(|first| first.port != Port::TAU).then(|| ports.collect())
}
