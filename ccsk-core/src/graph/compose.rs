//! Reduces a system piece by piece.
//!
//! Strong, branching and weak bisimilarity are kept by `|`, restriction and
//! relabelling. So each component is reduced, neighbours are composed, a name is
//! restricted or hidden as soon as nothing else uses it, and the result is
//! reduced again.

use std::collections::BTreeSet;

use ccsk_syntax::label::name::{Action, Internal, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Explorer, terms_from};
use super::refine::{Interleaving, classes, quotient};
use super::space::put_in_order;
use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::store::{Head, State, Store};
use crate::stress::Threshold;
use crate::term::net::Port;

/// Groups nested deeper than this are explored whole, which bounds the stack.
const MOST_DEPTH: Threshold = Threshold { usual: 32, tiny: 1 };

/// A listed graph that stays larger than this would take several times the room as terms.
const MOST_RESPELT: Threshold = Threshold { usual: 1 << 17, tiny: 1 };

pub(crate) struct Composer {
    equivalence: Interleaving,
    /// The reduced form of each part so far, so that a later turn starts where this one ended.
    reduced: FxHashMap<State, State>,
    unfinished: Option<(State, Explorer)>,
}

impl Composer {
    /// For any but `Weak`.
    pub fn new(equivalence: Interleaving) -> Self {
        Self { equivalence, reduced: FxHashMap::default(), unfinished: None }
    }

    /// A sequential term that is equivalent to the state.
    pub fn reduce(&mut self, store: &mut Store, state: State, meter: &mut Meter) -> Metered<State> {
        self.by_parts(store, state, 0, meter)
    }

    fn by_parts(&mut self, store: &mut Store, state: State, depth: usize, meter: &mut Meter) -> Metered<State> {
        let goes_by_parts = depth < MOST_DEPTH.get() && !self.reduced.contains_key(&state);
        let (Head::Group(map), true) = (store.head(state), goes_by_parts) else {
            return self.whole(store, state, meter);
        };
        let mut rest = Vec::new();
        for component in store.operands(state).to_vec() {
            rest.push(self.by_parts(store, component, depth + 1, meter)?);
        }
        let channels = |store: &mut Store, part: State| -> Option<FxHashSet<Port>> {
            let sort = store.sort(part)?;
            Some(store.sets.get(sort).iter().map(|port| Port(*port).channel()).collect())
        };
        let mut used: Vec<FxHashSet<Port>> = rest.iter().map_while(|part| channels(store, *part)).collect();
        let mut part = State::NIL;
        while rest.len() > 1 && used.len() == rest.len() {
            let Some(own) = channels(store, part) else { break };
            meter.work(used.iter().map(|its| 4 + 4 * its.len()).sum())?;
            // The neighbour that shares the most, and then that brings the least.
            let closeness =
                |at: &usize| (own.intersection(&used[*at]).count(), std::cmp::Reverse((used[*at].len(), *at)));
            let nearest = (0..rest.len()).max_by_key(closeness).unwrap_or_default();
            let neighbour = rest.remove(nearest);
            let _ = used.remove(nearest);
            let shared: FxHashSet<&Port> = used.iter().flatten().collect();
            let is_local =
                |(old, new): &(Port, Option<Port>)| new.is_none_or(|new| new == Port::TAU) && !shared.contains(old);
            let local = store.maps.of(store.maps.get(map).iter().copied().filter(is_local).collect());
            let joined = store.group(local, [part, neighbour]);
            part = self.whole(store, joined, meter)?;
        }
        let joined = store.group(map, rest.into_iter().chain([part]));
        let reduced = self.whole(store, joined, meter)?;
        self.reduced.insert(state, reduced);
        Ok(reduced)
    }

    fn whole(&mut self, store: &mut Store, state: State, meter: &mut Meter) -> Metered<State> {
        if let Some(reduced) = self.reduced.get(&state) {
            return meter.work(8).map(|()| *reduced);
        }
        let settles = self.equivalence.drops_inert_taus();
        self.unfinished.take_if(|(other, _)| *other != state);
        let (_, explorer) = match &mut self.unfinished {
            Some(unfinished) => unfinished,
            none => none.insert((state, Explorer::new(terms_from(store, state, settles, meter)?))),
        };
        explorer.run(store, meter)?;
        let marked = store.kept_facts.has_any().then(|| with_facts_as_moves(explorer, store, meter)).transpose()?;
        let listed = marked.as_ref().unwrap_or(&explorer.graph);
        let classes = classes(listed, self.equivalence, meter)?;
        let mut graph = meter.scoped(|meter| quotient(listed, &classes, self.equivalence, meter))?;
        if marked.is_some() {
            graph = with_changes_silent(&graph, store);
        }
        let reduced = meter.without_a_break(|meter| store.inject(&graph, meter))?[classes[0] as usize];
        meter.discard(explorer.bytes());
        self.unfinished = None;
        self.reduced.extend([(state, reduced), (reduced, reduced)]);
        Ok(reduced)
    }
}

/// The port of a `τ` that changes some fact.
fn port_of_a_change(store: &mut Store) -> Port {
    store.alphabet.port(&Action::Name(Name::internal(Internal::Mark, usize::MAX)))
}

/// Each fact becomes a move from its state to itself, and each `τ` that changes one is made visible.
///
/// So bisimilar states have the same facts, and so has each state on an inert run between them. That is kept by `|`,
/// where facts add up. A fact's move is the very prefix that stands for it in the store.
fn with_facts_as_moves(explorer: &Explorer, store: &mut Store, meter: &mut Meter) -> Metered<Graph> {
    let change = port_of_a_change(store);
    let mut facts = Rows::default();
    for state in 0..explorer.graph.len() {
        let term = explorer.space.term(state, store);
        facts.push_row(store.facts(term, meter)?);
    }
    let mut graph = Graph::default();
    for source in 0..explorer.graph.len() {
        let mut row = explorer.graph.row(source).to_vec();
        for edge in
            row.iter_mut().filter(|edge| edge.port == Port::TAU && facts.row(edge.target as usize) != facts.row(source))
        {
            edge.port = change;
        }
        row.extend(facts.row(source).iter().map(|&port| Edge { port, target: source as u32 }));
        put_in_order(&mut row);
        meter.store(size_of_val(&row[..]))?;
        graph.push_row(row);
    }
    Ok(graph)
}

fn with_changes_silent(marked: &Graph, store: &mut Store) -> Graph {
    let change = port_of_a_change(store);
    let silent = |edge: &Edge| if edge.port == change { Edge { port: Port::TAU, ..*edge } } else { *edge };
    let mut graph = Graph::default();
    for source in 0..marked.len() {
        graph.push_row(marked.row(source).iter().map(silent));
    }
    graph
}

/// Two states with their sequential components reduced.
pub(crate) struct Reduced {
    pub states: [State; 2],
    /// Whether `τ`s may have gone, so that a relation which sees them would tell the old states from the new.
    pub may_lack_taus: bool,
}

impl Store {
    /// The states with their sequential components reduced, all together, so that equivalent ones become one.
    ///
    /// Without concurrency each event is caused by all before it. So strong bisimilarity is FR
    /// there and branching bisimilarity is weak KP, and both are kept by the operators around. Branching
    /// bisimilarity is directional there too (De Nicola, Montanari and Vaandrager, *Back and forth bisimulations*).
    pub fn with_sequential_parts_reduced(
        &mut self,
        states: [State; 2],
        equivalence: Interleaving,
        meter: &mut Meter,
    ) -> Metered<Reduced> {
        meter.work(16 * self.len())?;
        let all = || (0..self.len()).map(State::new);
        let users = Rows::counted(self.len(), || {
            all().flat_map(|state| self.operands(state).iter().map(move |operand| (operand.index(), state.0)))
        });
        let mut open: Vec<u32> = all()
            .filter(|state| matches!(self.head(*state), Head::Group(_)) && self.operands(*state).len() > 1)
            .map(|state| state.0)
            .collect();
        let mut is_concurrent = vec![false; self.len()];
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut is_concurrent[state as usize], true) {
                open.extend(users.row(state as usize));
            }
        }
        let mut explorer = Explorer::of_terms();
        let mut open = states.to_vec();
        let mut groups = BTreeSet::new();
        let mut leaves = Vec::new();
        while let Some(state) = open.pop() {
            if !is_concurrent[state.index()] {
                leaves.push((state, explorer.space.add(self, state, meter)?));
            } else if matches!(self.head(state), Head::Group(_)) && groups.insert(state) {
                open.extend(self.operands(state));
            }
        }
        explorer.run(self, meter)?;
        let classes = classes(&explorer.graph, equivalence, meter)?;
        let graph = quotient(&explorer.graph, &classes, equivalence, meter)?;
        let may_lack_taus =
            equivalence.drops_inert_taus() && explorer.graph.items().iter().any(|edge| edge.port == Port::TAU);
        meter.discard(explorer.bytes());
        let is_listed = leaves.iter().any(|(leaf, _)| matches!(self.head(*leaf), Head::Listed(..)));
        if is_listed && graph.items().len() > MOST_RESPELT.get() {
            return Ok(Reduced { states, may_lack_taus: false });
        }
        let mut reduced = self.inject(&graph, meter)?;
        // A component that can be spawned again stands for its class, or there would be two states for it.
        let is_spawned = |leaf: State| {
            let mut holders =
                users.row(leaf.index()).iter().filter(|user| matches!(self.head(State(**user)), Head::Group(_)));
            holders.any(|group| {
                users.row(*group as usize).iter().any(|user| matches!(self.head(State(*user)), Head::Prefix(_)))
            })
        };
        for &(leaf, number) in leaves.iter().filter(|(leaf, _)| is_spawned(*leaf)) {
            reduced[classes[number as usize] as usize] = leaf;
        }
        let mut images: FxHashMap<State, State> =
            leaves.into_iter().map(|(leaf, number)| (leaf, reduced[classes[number as usize] as usize])).collect();
        for group in groups {
            let (map, components) = self.components(group);
            let image = self.group(map, components.iter().map(|component| *images.get(component).unwrap_or(component)));
            images.insert(group, image);
        }
        Ok(Reduced { states: states.map(|state| *images.get(&state).unwrap_or(&state)), may_lack_taus })
    }
}
