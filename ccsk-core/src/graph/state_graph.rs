//! The state graph of a process.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use ccsk_syntax::label::name::Action;
use petgraph::graph::{DiGraph, NodeIndex};

use super::expanding::{Needs, in_the_best_form};
use super::listing::Listing;
use super::refine::{Interleaving, classes, quotient};
use crate::events::lts::StateId;
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::partition::Graph;
use crate::term::net::Port;
use crate::term::process::Process;

/// The states that a process can reach going forward, with their pasts forgotten.
///
/// Unlike an [`Lts`](crate::Lts) it can have cycles, so a loop has a finite one.
/// Terms that differ only in the order of operands, in finished parts or in
/// how far a loop is unrolled are one state. Methods that take a [`StateId`]
/// panic if it is out of this graph's range.
///
/// ```
/// use ccsk::{Interleaving, ccsk};
///
/// let graph = ccsk! { A = a.tau.A; A }.state_graph()?;
/// assert_eq!((graph.state_count(), graph.transition_count()), (2, 2));
/// assert_eq!(graph.name(graph.initial()), Some("A"));
/// assert_eq!(graph.reduce(Interleaving::Weak)?.state_count(), 1);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone)]
pub struct StateGraph {
    pub(crate) listing: Arc<Listing>,
    reduction: Option<Reduction>,
    pub(crate) limits: Limits,
}

/// The classes of the listed states.
#[derive(Clone)]
struct Reduction {
    graph: Graph,
    class_of: Vec<StateId>,
    /// The listed state that each class is shown as.
    shown: Vec<StateId>,
}

impl Process {
    /// The state graph from this process on, within the default limits.
    pub fn state_graph(&self) -> Result<StateGraph, LimitError> {
        self.state_graph_within(Limits::default())
    }

    /// The state graph from this process on, within the given limits.
    pub fn state_graph_within(&self, limits: Limits) -> Result<StateGraph, LimitError> {
        self.state_graph_to(None, limits)
    }

    /// With a depth, the graph has edges that lead out of it, and serves only to be drawn.
    pub(crate) fn state_graph_to(&self, depth: Option<usize>, limits: Limits) -> Metered<StateGraph> {
        let listing =
            in_the_best_form([self], Needs::States, limits, &|[process], meter| Listing::new(process, depth, meter))?;
        Ok(StateGraph { listing: listing.into(), reduction: None, limits })
    }
}

impl StateGraph {
    fn graph(&self) -> &Graph {
        self.reduction.as_ref().map_or(&self.listing.graph, |reduction| &reduction.graph)
    }

    pub(crate) fn is_reduced(&self) -> bool {
        self.reduction.is_some()
    }

    /// The listed state that a state is shown as.
    pub(crate) fn listed(&self, state: StateId) -> StateId {
        self.reduction.as_ref().map_or(state, |reduction| reduction.shown[state.index()])
    }

    /// The state that a listed state has become.
    pub(crate) fn class_of(&self, listed: StateId) -> StateId {
        self.reduction.as_ref().map_or(listed, |reduction| reduction.class_of[listed.index()])
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.graph().len()
    }

    /// The number of transitions. Two states have at most one for each action.
    pub fn transition_count(&self) -> usize {
        self.graph().items().len()
    }

    /// The states, nearer ones first.
    pub fn states(&self) -> impl Iterator<Item = StateId> + ExactSizeIterator + DoubleEndedIterator + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The state of the process that the graph was built from. Its number is 0.
    pub fn initial(&self) -> StateId {
        StateId(0)
    }

    /// A standard process that behaves as a state does.
    pub fn process(&self, state: StateId) -> Process {
        self.listing.process(self.listed(state))
    }

    /// The name that the user defined a state by, if it has one.
    pub fn name(&self, state: StateId) -> Option<&str> {
        self.listing.name(self.listed(state))
    }

    /// The action and the target of each transition out of a state.
    pub fn transitions_from(&self, source: StateId) -> impl Iterator<Item = (Action, StateId)> + ExactSizeIterator {
        self.graph().row(source.index()).iter().map(|edge| (self.action(edge.port), StateId(edge.target)))
    }

    /// The source, the action and the target of each transition, in order of their source.
    pub fn transitions(&self) -> impl Iterator<Item = (StateId, Action, StateId)> {
        self.states()
            .flat_map(|source| self.transitions_from(source).map(move |(action, target)| (source, action, target)))
    }

    /// For each state, the fewest moves that lead to it.
    pub(crate) fn distances(&self) -> Vec<usize> {
        let mut distances = vec![usize::MAX; self.state_count()];
        let mut open = VecDeque::from([self.initial().index()]);
        distances[self.initial().index()] = 0;
        while let Some(source) = open.pop_front() {
            for target in self.graph().row(source).iter().map(|edge| edge.target as usize) {
                if distances.get(target) == Some(&usize::MAX) {
                    distances[target] = distances[source] + 1;
                    open.push_back(target);
                }
            }
        }
        distances
    }

    pub(crate) fn action(&self, port: Port) -> Action {
        self.listing.store.alphabet.action(port)
    }

    /// Merges bisimilar states, within the limits that the graph was built with.
    ///
    /// A class is shown as its first named state, or else its first. Weak and
    /// branching reductions have no `τ` from a class to itself; one that keeps livelocks has it where there is one.
    /// A weak reduction has no transition that the others imply.
    pub fn reduce(&self, equivalence: Interleaving) -> Result<Self, LimitError> {
        let meter = &mut Meter::new(self.limits);
        let mut classes = classes(self.graph(), equivalence, meter)?;
        let mut numbers = vec![None; classes.len()];
        let mut shown = Vec::<StateId>::new();
        let is_named = |listed: StateId| self.listing.name(listed).is_some();
        for (class, member) in classes.iter_mut().zip(self.states().map(|state| self.listed(state))) {
            *class = *numbers[*class as usize].get_or_insert(shown.len() as u32);
            match shown.get_mut(*class as usize) {
                None => shown.push(member),
                Some(first) if !is_named(*first) && is_named(member) => *first = member,
                Some(_) => {}
            }
        }
        let graph = quotient(self.graph(), &classes, equivalence, meter)?;
        let listed = (0..self.listing.len()).map(StateId::new);
        let class_of = listed.map(|state| StateId(classes[self.class_of(state).index()])).collect();
        let reduction = Some(Reduction { graph, class_of, shown });
        Ok(Self { listing: self.listing.clone(), reduction, limits: self.limits })
    }

    /// A graph with a node for each state, at the same index, and an edge for each transition.
    pub fn to_petgraph(&self) -> DiGraph<Process, Action> {
        let mut graph = DiGraph::with_capacity(self.state_count(), self.transition_count());
        for state in self.states() {
            graph.add_node(self.process(state));
        }
        for (source, action, target) in self.transitions() {
            graph.add_edge(NodeIndex::new(source.index()), NodeIndex::new(target.index()), action);
        }
        graph
    }
}

impl fmt::Debug for StateGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let edge = |(source, action, target): (StateId, Action, StateId)| (source.index(), action, target.index());
        f.debug_list().entries(self.transitions().map(edge)).finish()
    }
}
