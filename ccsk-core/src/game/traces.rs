//! Trace inclusion, by following each state of the left with the set of states that the right can be in.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::equivalence::Preorder;
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::Taus;
use crate::limits::{Limit, Meter, Metered};
use crate::state::machine::{Machine, State};
use crate::state::sets::SetId;
use crate::tables::{List, Map};
use crate::term::net::Port;

struct Visit {
    state: State,
    others: SetId,
    /// The visit before, and the move from there.
    source: (usize, Port),
    length: u32,
}

/// A breadth-first search that can go on after its turn has ended.
pub(crate) struct Traces {
    pub machine: Machine,
    is_weak: bool,
    skips_inert_taus: bool,
    horizon: u32,
    visits: List<Visit>,
    open: VecDeque<usize>,
    done: Map<(State, SetId), ()>,
    followers: Map<(SetId, Port), SetId>,
    settled: FxHashMap<State, State>,
}

impl Traces {
    pub fn new(
        machine: Machine,
        [state, other]: [State; 2],
        preorder: Preorder,
        horizon: Option<u32>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (visits, done, followers, settled) = Default::default();
        let horizon = horizon.unwrap_or(u32::MAX);
        let (is_weak, skips_inert_taus) =
            (preorder.row().taus == Taus::Unobserved, Shortcut::SkipInertTaus.is_sound_for(preorder));
        let mut traces =
            Self { machine, is_weak, skips_inert_taus, horizon, visits, open: [0].into(), done, followers, settled };
        let others = traces.closed(vec![other], meter)?;
        traces.visits.push(Visit { state, others, source: (0, Port::TAU), length: 0 }, meter)?;
        Ok(traces)
    }

    fn settle(&mut self, state: State, meter: &mut Meter) -> Metered<State> {
        if self.skips_inert_taus { self.machine.settled(state, &mut self.settled, meter) } else { Ok(state) }
    }

    /// Some states and, if `τ` is not observed, all that it leads to from them.
    fn closed(&mut self, mut open: Vec<State>, meter: &mut Meter) -> Metered<SetId> {
        let mut seen = FxHashSet::default();
        while let Some(state) = open.pop() {
            let state = self.settle(state, meter)?;
            meter.work(16)?;
            if seen.insert(state.0) && self.is_weak {
                open.extend(
                    self.machine
                        .moves(state, meter)?
                        .iter()
                        .filter(|next| next.port == Port::TAU)
                        .map(|next| next.target),
                );
            }
        }
        Ok(self.machine.sets.of(seen.into_iter().collect()))
    }

    fn follow(&mut self, others: SetId, port: Port, meter: &mut Meter) -> Metered<SetId> {
        if let Some(known) = self.followers.get(&(others, port)) {
            return Ok(*known);
        }
        let mut targets = Vec::new();
        for state in self.machine.sets.get(others).to_vec() {
            targets.extend(
                self.machine
                    .moves(State(state), meter)?
                    .iter()
                    .filter(|next| next.port == port)
                    .map(|next| next.target),
            );
        }
        let reached = self.closed(targets, meter)?;
        self.followers.insert((others, port), reached, meter).map(|_| reached)
    }

    /// The length up to which each trace of the left has been found on the right.
    pub fn searched_depth(&self) -> u32 {
        self.open.front().map_or(0, |next| self.visits[*next].length)
    }

    /// The trace that leads to a visit, and then a move.
    fn trace_to(&self, visit: usize, last: Port) -> Vec<Port> {
        let way = std::iter::successors(Some((visit, last)), |(at, _)| (*at > 0).then(|| self.visits[*at].source));
        let mut trace: Vec<Port> =
            way.map(|(_, port)| port).filter(|port| !self.is_weak || *port != Port::TAU).collect();
        trace.reverse();
        trace
    }

    /// A shortest trace of the left that the right lacks.
    pub fn missing(&mut self, meter: &mut Meter) -> Metered<Option<Vec<Port>>> {
        while let Some(&at) = self.open.front() {
            let Visit { state, others, length, .. } = self.visits[at];
            let mut onward = Vec::new();
            // A state has all of its own traces.
            if !self.machine.sets.has(others, state.0) && !self.done.contains_key(&(state, others)) {
                if length >= self.horizon {
                    return Err(meter.reached(Limit::Depth));
                }
                for next in self.machine.moves(state, meter)?.to_vec() {
                    let is_silent = self.is_weak && next.port == Port::TAU;
                    let others = if is_silent { others } else { self.follow(others, next.port, meter)? };
                    if others == SetId::EMPTY {
                        return Ok(Some(self.trace_to(at, next.port)));
                    }
                    onward.push(Visit {
                        state: self.settle(next.target, meter)?,
                        others,
                        source: (at, next.port),
                        length: length + u32::from(!is_silent),
                    });
                }
                onward.retain(|visit| !self.done.contains_key(&(visit.state, visit.others)));
                meter.work(32 + 24 * onward.len())?;
                meter.states(self.done.len() + 1)?;
                self.done.insert((state, others), (), meter)?;
            }
            self.open.pop_front();
            for visit in onward {
                if visit.length == length {
                    self.open.push_front(self.visits.len())
                } else {
                    self.open.push_back(self.visits.len())
                }
                self.visits.push(visit, meter)?;
            }
        }
        Ok(None)
    }
}
