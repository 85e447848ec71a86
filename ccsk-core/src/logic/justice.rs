//! Looks for a just run that never meets a goal (van Glabbeek, 2019), or for a fair one.
//!
//! A run is just if no move stays possible for ever while all that follows is independent of it. A finite
//! one ends in a deadlock. An endless one ends up in a strongly connected set of states, so the question is whether
//! such a set has a just loop.
//!
//! Call the threads of one of its states *old*, and follow moves within the set for as long as that uses up old
//! threads. If the old ones that are left have no move among themselves, going back to the state closes a just
//! loop. If they have one, nothing in the set can ever disturb it, so no run that stays there is just.
//! Tags tell old threads from their like, so that a copy which its twins pass over is noticed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::PortSet;
use super::node::Assumption;
use super::program::{OpId, Subformula};
use crate::graph::shortest::{Candidate, shortest_run};
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::moves::Move;
use crate::state::realise::{Leg, YOUNG};
use crate::state::sets::SetId;
use crate::state::store::{State, Store};
use crate::tables::Map;
use crate::term::net::Port;

/// What the search needs of the evaluator.
pub(super) trait Judge {
    fn store(&mut self) -> &mut Store;

    fn holds_at(&mut self, op: OpId, state: State, meter: &mut Meter) -> Metered<bool>;
}

fn candidate(leg: Leg, ends_the_run: bool) -> Candidate<Leg> {
    Candidate { label: leg, target: leg.target, ends_the_run }
}

/// How a just run from some state avoids the goal.
pub(super) enum Escape {
    Deadlock,
    /// Its legs count from the start of the loop.
    Loop(Vec<Leg>),
    /// By this move, and then the escape of its target.
    Through(Leg),
}

/// The search for one `justly` or `fairly`.
pub(super) struct Justice {
    assumption: Assumption,
    /// What must come to hold, or else the ports of which one must be done.
    formula: Option<OpId>,
    ports: PortSet,
    /// `None` where every just run meets the goal.
    pub escapes: Map<State, Option<Escape>>,
}

/// The states that can be reached without meeting the goal, nearer ones first.
#[derive(Default)]
struct Region {
    states: Vec<State>,
    numbers: FxHashMap<State, u32>,
    /// The move that each but the first was found by, with its source as the target.
    found_by: Vec<Edge>,
    graph: Graph,
}

impl Justice {
    pub fn new(assumption: Assumption, goal: &Subformula, store: &mut Store) -> Self {
        let (formula, ports) = match goal {
            Subformula::Holds(op) => (Some(*op), PortSet::default()),
            Subformula::Does(actions) => (None, actions.ports(&mut store.alphabet)),
        };
        Self { assumption, formula, ports, escapes: Map::default() }
    }

    /// Whether every just run from a state meets the goal.
    pub fn holds(&mut self, start: State, judge: &mut impl Judge, meter: &mut Meter) -> Metered<bool> {
        if let Some(escape) = self.escapes.get(&start) {
            return Ok(escape.is_none());
        }
        let mut region = Region::default();
        region.number(start, Edge { port: Port::TAU, target: 0 }, meter)?;
        let escape = match self.explore(&mut region, judge, meter)? {
            None => self.find_loop(&region, judge.store(), meter)?,
            found => found,
        };
        let Some(mut at) = escape else {
            return region
                .states
                .iter()
                .try_for_each(|state| self.escapes.insert(*state, None, meter).map(drop))
                .map(|()| true);
        };
        while at > 0 {
            let Edge { port, target: source } = region.found_by[at];
            let target = region.states[at];
            at = source as usize;
            self.escapes.insert(region.states[at], Some(Escape::Through(Leg::to(port, target))), meter)?;
        }
        Ok(false)
    }

    /// Lists the region. It stops at a state that is a deadlock or is known to have an escape, and gives that.
    fn explore(&mut self, region: &mut Region, judge: &mut impl Judge, meter: &mut Meter) -> Metered<Option<usize>> {
        let mut moves = Vec::new();
        while let Some(&state) = region.states.get(region.graph.len()) {
            let at = region.graph.len();
            let mut row = Vec::new();
            let is_met = match (self.escapes.get(&state), self.formula) {
                (Some(Some(_)), _) => return Ok(Some(at)),
                (Some(None), _) => true,
                (None, formula) => formula.map_or(Ok(false), |op| judge.holds_at(op, state, meter))?,
            };
            if !is_met {
                judge.store().moves_where(state, |_| true, &mut moves, meter)?;
                self.ports.keep_up_with(&judge.store().alphabet);
                if moves.is_empty() {
                    return self.escapes.insert(state, Some(Escape::Deadlock), meter).map(|_| Some(at));
                }
                for &Move { port, target, .. } in moves.iter().filter(|next| !self.ports.contains(next.port)) {
                    row.push(Edge { port, target: region.number(target, Edge { port, target: at as u32 }, meter)? });
                }
            }
            meter.store(size_of_val(&row[..]))?;
            region.graph.push_row(row);
        }
        Ok(None)
    }

    /// The nearest state that has a just loop within the region.
    fn find_loop(&mut self, region: &Region, store: &mut Store, meter: &mut Meter) -> Metered<Option<usize>> {
        let graph = &region.graph;
        let count = region.states.len();
        let components = strong_components(count, |at| graph.row(at).iter().map(|edge| edge.target as usize));
        let members = Rows::counted(count, || (0..count).map(|at| (components[at] as usize, at)));
        for first in (0..count).filter(|at| members.row(components[*at] as usize)[0] == *at) {
            let edges = members.row(components[first] as usize).iter().flat_map(|member| graph.row(*member));
            let inside = edges.filter(|edge| components[edge.target as usize] == components[first]);
            let ports: FxHashSet<Port> = inside.map(|edge| edge.port).collect();
            let mut component = Component { region, components: &components, first, ports, store };
            let cycle = match self.assumption {
                _ if component.ports.is_empty() => None,
                Assumption::Fairness => component.fair_loop(meter)?,
                _ => component.is_just(meter)?.then(|| component.just_loop(meter)).transpose()?,
            };
            if let Some(cycle) = cycle {
                return self
                    .escapes
                    .insert(region.states[first], Some(Escape::Loop(cycle)), meter)
                    .map(|_| Some(first));
            }
        }
        Ok(None)
    }
}

impl Region {
    fn number(&mut self, state: State, found_by: Edge, meter: &mut Meter) -> Metered<u32> {
        meter.work(16)?;
        if let Some(known) = self.numbers.get(&state) {
            return Ok(*known);
        }
        self.numbers.insert(state, self.states.len() as u32);
        self.states.push(state);
        self.found_by.push(found_by);
        meter.states(self.states.len())?;
        meter.store(64)?;
        Ok(self.states.len() as u32 - 1)
    }
}

/// A strongly connected set of the states of a region.
struct Component<'c> {
    region: &'c Region,
    components: &'c [u32],
    first: usize,
    /// Those of the moves within it.
    ports: FxHashSet<Port>,
    store: &'c mut Store,
}

impl Component<'_> {
    fn all_old(&mut self) -> State {
        self.store.retagged(self.region.states[self.first], |_, _| Some(SetId::EMPTY))
    }

    fn is_just(&mut self, meter: &mut Meter) -> Metered<bool> {
        let mut state = self.all_old();
        while let Some(legs) = self.use_an_old_thread(state, meter)? {
            state = legs[legs.len() - 1].target;
        }
        Ok(!self.has_old_move(state, meter)?)
    }

    /// For a component that is just. It uses up no more old threads than it must.
    fn just_loop(&mut self, meter: &mut Meter) -> Metered<Vec<Leg>> {
        let mut state = self.all_old();
        let mut legs = Vec::new();
        while self.has_old_move(state, meter)? {
            legs.extend(self.use_an_old_thread(state, meter)?.expect("each move can be disturbed"));
            state = legs[legs.len() - 1].target;
        }
        let end = self.store.untagged(state);
        self.closed(legs, end, meter)
    }

    /// A shortest run within the component that ends in a leg of some kind.
    fn run_to(
        &mut self,
        start: State,
        mut is_goal: impl FnMut(&mut Store, Leg, &mut Meter) -> Metered<bool>,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Leg>>> {
        let Self { region, components, first, store, .. } = self;
        let moves = |state: State, meter: &mut Meter| {
            let edges = region.graph.row(region.numbers[&state] as usize).iter();
            let inside = edges.filter(|edge| components[edge.target as usize] == components[*first]);
            let legs = inside.map(|edge| Leg::to(edge.port, region.states[edge.target as usize]));
            legs.map(|leg| Ok(candidate(leg, is_goal(store, leg, meter)?))).collect()
        };
        shortest_run(start, u32::MAX, moves, meter)
    }

    /// A run from the first state to `end`, and on to the first state again.
    fn closed(&mut self, legs: Vec<Leg>, end: State, meter: &mut Meter) -> Metered<Vec<Leg>> {
        let home = self.region.states[self.first];
        if end == home && !legs.is_empty() {
            return Ok(legs);
        }
        let back = self.run_to(end, |_, leg, _| Ok(leg.target == home), meter)?;
        Ok([legs, back.unwrap_or_default()].concat())
    }

    /// A loop on which each visible action that is possible at first either occurs or becomes impossible.
    fn fair_loop(&mut self, meter: &mut Meter) -> Metered<Option<Vec<Leg>>> {
        let mut state = self.region.states[self.first];
        let mut legs = Vec::<Leg>::new();
        let relieves = |store: &mut Store, leg: Leg, port: Port, meter: &mut Meter| {
            Ok(leg.port == port || store.moves(leg.target, meter)?.iter().all(|next| next.port != port))
        };
        let mut waiting: Vec<Port> = self.store.moves(state, meter)?.iter().map(|next| next.port).collect();
        waiting.retain(|port| *port != Port::TAU);
        while let Some(port) = waiting.pop() {
            let Some(run) = self.run_to(state, |store, leg, meter| relieves(store, leg, port, meter), meter)? else {
                return Ok(None);
            };
            for leg in run {
                let still_possible = self.store.moves(leg.target, meter)?;
                waiting.retain(|port| {
                    *port != leg.port && still_possible.binary_search_by_key(port, |next| next.port).is_ok()
                });
                state = leg.target;
                legs.push(leg);
            }
        }
        self.closed(legs, state, meter).map(Some)
    }

    /// A port that no move within the component has is tried first, since one such move is enough.
    fn has_old_move(&mut self, state: State, meter: &mut Meter) -> Metered<bool> {
        let place = self.region.numbers[&self.store.untagged(state)];
        let mut edges = self.region.graph.row(place as usize).iter();
        let likely = edges.rfind(|edge| !self.ports.contains(&edge.port)).map(|edge| edge.port);
        let mut moves = Vec::new();
        for is_likely in [true, false] {
            self.store.moves_where(state, |port| (Some(port) == likely) == is_likely, &mut moves, meter)?;
            if moves.iter().any(|next| next.causes == SetId::EMPTY) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A shortest run within the component that ends with fewer old threads.
    fn use_an_old_thread(&mut self, start: State, meter: &mut Meter) -> Metered<Option<Vec<Leg>>> {
        let Self { region, components, first, ports, store } = self;
        let young = store.sets.of(vec![YOUNG]);
        let at_first = old_threads(store, start);
        let moves = |state: State, meter: &mut Meter| {
            let mut moves = Vec::new();
            let mut legs = Vec::new();
            store.moves_where(state, |port| ports.contains(&port), &mut moves, meter)?;
            for Move { port, target, .. } in moves {
                let place = region.numbers.get(&store.untagged(target));
                if place.is_some_and(|place| components[*place as usize] == components[*first]) {
                    let target =
                        store.retagged(target, |_, tag| if tag == Some(SetId::EMPTY) { tag } else { Some(young) });
                    legs.push(candidate(
                        Leg { port, target, young_from: Some(0) },
                        old_threads(store, target) < at_first,
                    ));
                }
            }
            store.pay(meter).map(|()| legs)
        };
        shortest_run(start, u32::MAX, moves, meter)
    }
}

fn old_threads(store: &Store, state: State) -> usize {
    store.tags(state).filter(|tag| *tag == SetId::EMPTY).count()
}
