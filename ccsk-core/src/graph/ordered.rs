//! Makes a component sequential where that keeps the causes of its visible events.
//!
//! A link of a protocol has many threads, yet often each of its visible events is caused by the one before. Call
//! such a component *ordered*. Its graph, read as a sequential process, has the same runs with the same order on
//! their visible events, so the two are weakly KP bisimilar. With transactions as the moves they have the same
//! visible event structure, and so are mixed bisimilar. `|`, restriction and relabelling keep both relations.

use rustc_hash::FxHashMap;

use super::explore::list_by;
use super::refine::{Interleaving, classes, quotient};
use crate::limits::{Meter, Metered};
use crate::partition::Graph;
use crate::sorting::Sorting;
use crate::state::causes::{NEW, Tracking};
use crate::state::moves::Move;
use crate::state::sets::MapId;
use crate::state::store::{Head, State, Store};
use crate::state::transactions::Transactions;
use crate::term::net::Port;
use crate::term::process::Process;

/// The one column in use: the last visible event.
const LAST: u32 = 0;

/// Groups nested deeper than this are left alone, which bounds the stack.
const MOST_DEPTH: usize = 32;

/// Which components are made sequential.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PartsToOrder {
    Groups,
    /// Each thread of a group by itself, where the group as a whole may well be concurrent.
    Threads,
}

pub(crate) struct Flattener {
    pub parts: PartsToOrder,
    store: Store,
    transactions: Option<Transactions>,
    /// Whether the `τ`s must be ordered too.
    counts_taus: bool,
    flattened: FxHashMap<State, State>,
}

impl Store {
    /// The graphs of some states, if no run of any has two concurrent events.
    pub fn graphs_if_sequential<const N: usize>(
        self,
        states: [State; N],
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Graph>>> {
        let mut lister = Flattener { counts_taus: true, ..Flattener::new(self, false) };
        states.into_iter().map(|state| lister.graph_if_ordered(state, meter)).collect()
    }
}

impl Flattener {
    pub fn new(store: Store, moves_by_transactions: bool) -> Self {
        let transactions = moves_by_transactions.then(|| Transactions::new(&store));
        Self { parts: PartsToOrder::Groups, store, transactions, counts_taus: false, flattened: FxHashMap::default() }
    }

    /// Processes for the states, with their innermost ordered parts made sequential. `None` if there are none.
    pub fn flatten<const N: usize>(mut self, states: [State; N], meter: &mut Meter) -> Metered<Option<[Process; N]>> {
        let mut flat = states;
        for state in &mut flat {
            *state = self.innermost(*state, 0, meter)?;
        }
        if flat == states {
            return Ok(None);
        }
        let spelling = self.store.spelling(&flat);
        Ok(Some(flat.map(|state| spelling.process(&self.store, state))))
    }

    fn innermost(&mut self, state: State, depth: usize, meter: &mut Meter) -> Metered<State> {
        if let Some(known) = self.flattened.get(&state) {
            return Ok(*known);
        }
        let flat = match self.store.head(state) {
            Head::Group(map) if depth < MOST_DEPTH => self.innermost_in_group(state, map, depth, meter)?,
            Head::Prefix(_) | Head::Sum if self.parts == PartsToOrder::Threads && depth > 0 => {
                self.without_taus(state, meter)?
            }
            _ => state,
        };
        self.flattened.insert(state, flat);
        Ok(flat)
    }

    fn innermost_in_group(&mut self, state: State, map: MapId, depth: usize, meter: &mut Meter) -> Metered<State> {
        let before = self.store.operands(state).to_vec();
        let after: Vec<State> =
            before.iter().map(|operand| self.innermost(*operand, depth + 1, meter)).collect::<Metered<_>>()?;
        let flat = self.store.group(map, after);
        if self.parts == PartsToOrder::Groups
            && flat == state
            && before.len() > 1
            && let Some(graph) = meter.briefly(|meter| self.graph_if_ordered(state, meter))?
        {
            return self.sequential(&graph, meter);
        }
        Ok(flat)
    }

    /// A thread as it is, unless it is ordered and comes to a `τ`.
    fn without_taus(&mut self, thread: State, meter: &mut Meter) -> Metered<State> {
        let Some(graph) = meter.briefly(|meter| self.graph_if_ordered(thread, meter))? else { return Ok(thread) };
        let visible_moves = |state, meter: &mut Meter| {
            let moves = self.store.moves_or(None, state, meter)?;
            Ok(moves.iter().all(|next| next.port != Port::TAU).then_some(moves))
        };
        let has_tau = meter.briefly(|meter| list_by(thread, visible_moves, meter))?.is_none();
        if has_tau { self.sequential(&graph, meter) } else { Ok(thread) }
    }

    /// The first state of a graph, reduced.
    fn sequential(&mut self, graph: &Graph, meter: &mut Meter) -> Metered<State> {
        let classes = classes(graph, Interleaving::Branching, meter)?;
        let reduced = quotient(graph, &classes, Interleaving::Branching, meter)?;
        Ok(self.store.inject(&reduced, meter)?[classes[0] as usize])
    }

    /// The graph of a state, whose threads are tagged if the last visible event caused them.
    /// `None` at the first visible move that it did not cause.
    fn graph_if_ordered(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Graph>> {
        let start = self.store.retagged(state, |sets, _| Some(sets.of(vec![LAST])));
        let listed = list_by(start, |state, meter| self.moves_if_ordered(state, meter), meter)?;
        Ok(listed.map(|(_, graph)| graph))
    }

    fn moves_if_ordered(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Vec<Move>>> {
        let mut moves = self.store.moves_or(self.transactions.as_mut(), state, meter)?;
        for next in &mut moves {
            if self.counts(next.port) && !self.store.sets.has(next.causes, LAST) {
                return Ok(None);
            }
            *next = Move { port: next.port, ..Move::staying_at(self.after(*next)) };
            self.store.pay(meter)?;
        }
        moves.order();
        moves.dedup();
        Ok(Some(moves))
    }

    fn counts(&self, port: Port) -> bool {
        self.counts_taus || port != Port::TAU
    }

    fn after(&mut self, next: Move) -> State {
        if !self.counts(next.port) {
            return self.store.after(next, Tracking::VisibleCauses, LAST);
        }
        self.store.retagged(next.target, |sets, tag| {
            let is_caused = tag.is_some_and(|tag| sets.has(tag, NEW));
            Some(sets.of(Vec::from_iter(is_caused.then_some(LAST))))
        })
    }
}
