//! The labelled transition system of a process.

use ccsk_syntax::label::name::{Action, Key};
use petgraph::graph::{DiGraph, NodeIndex};

use super::unfolding::EventId;
use crate::index::{Blocks, index_type};
use crate::semantics::firing::Firing;
use crate::semantics::label::ProofLabel;
use crate::semantics::transition::{Direction, Transition};
use crate::term::process::Process;

index_type! {
    /// A state of one [`Lts`]. The origin is 0, and every forward transition
    /// leads to a higher number.
    pub StateId
}

/// One end of a transition, seen from the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LtsEdge {
    pub state: StateId,
    pub event: EventId,
}

/// The states and forward transitions that the origin of a process reaches.
///
/// Backward transitions are their inverses. Up to renaming of keys, each event
/// is given a key of its own, so that the terms and labels fit together and
/// the given process keeps its keys. Methods that take a [`StateId`] panic if
/// it is out of this system's range.
///
/// ```
/// use ccsk::ccsk;
///
/// let p = ccsk! { a[k] | b };
/// let lts = p.lts()?;
/// assert_eq!((lts.state_count(), lts.transition_count()), (4, 4));
/// assert_eq!(lts.process(lts.current()), p);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lts {
    pub(crate) given: Process,
    pub(crate) successors: Blocks<LtsEdge>,
    /// How each state after the origin was first reached.
    pub(super) parents: Vec<LtsEdge>,
    pub(crate) events: Vec<(Firing, Key)>,
    pub(super) current: StateId,
    /// Whether states that differ only in their keys are distinct.
    pub(crate) literal: bool,
}

/// A forward transition of an [`Lts`].
#[derive(Clone, Copy)]
pub struct LtsTransition<'l> {
    lts: &'l Lts,
    source: StateId,
    pub(crate) link: LtsEdge,
}

impl Lts {
    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.successors.len()
    }

    /// The number of forward transitions.
    pub fn transition_count(&self) -> usize {
        self.successors.item_count()
    }

    /// The states, in order of their number of keys.
    pub fn states(&self) -> impl Iterator<Item = StateId> + ExactSizeIterator + DoubleEndedIterator + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The state with no keys.
    pub fn origin(&self) -> StateId {
        StateId(0)
    }

    /// The state of the process that the system was built from.
    pub fn current(&self) -> StateId {
        self.current
    }

    /// The term of a state.
    pub fn process(&self, state: StateId) -> Process {
        let parent = |state: StateId| state.index().checked_sub(1).map(|at| self.parents[at]);
        let events = std::iter::successors(parent(state), |link| parent(link.state))
            .map(|link| &self.events[link.event.index()]);
        self.given.with_keys(events.flat_map(|(firing, key)| firing.parts().map(|node| (node, key.clone()))))
    }

    /// The state that a process is, if it is one.
    pub fn state_of(&self, process: &Process) -> Option<StateId> {
        let start = process.has_same_origin(&self.given).then_some(self.origin())?;
        let counterpart = self.given.counterparts(process);
        process.key_order().entries.iter().try_fold(start, |state, entry| {
            let Firing { first, second } = entry.firing.map(&counterpart);
            let second = second.map_or(Some(None), |second| second.map(Some))?;
            Some(self.follow(state, Firing { first: first?, second }, &entry.key)?.state)
        })
    }

    pub(crate) fn follow(&self, state: StateId, firing: Firing, key: &Key) -> Option<LtsEdge> {
        self.successors.row(state.index()).iter().copied().find(|link| {
            let event = &self.events[link.event.index()];
            event.0 == firing && (!self.literal || event.1 == *key)
        })
    }

    /// The forward transitions out of a state.
    pub fn transitions_from(&self, source: StateId) -> impl Iterator<Item = LtsTransition<'_>> + ExactSizeIterator {
        self.successors.row(source.index()).iter().map(move |&link| LtsTransition { lts: self, source, link })
    }

    /// All forward transitions, in order of their source.
    pub fn transitions(&self) -> impl Iterator<Item = LtsTransition<'_>> {
        self.states().flat_map(|state| self.transitions_from(state))
    }

    /// A graph with a node for each state, at the same index, and an edge for
    /// each forward transition.
    pub fn to_petgraph(&self) -> DiGraph<Process, ProofLabel> {
        let mut graph = DiGraph::with_capacity(self.state_count(), self.transition_count());
        for state in self.states() {
            graph.add_node(self.process(state));
        }
        for edge in self.transitions() {
            graph.add_edge(NodeIndex::new(edge.source().index()), NodeIndex::new(edge.target().index()), edge.label());
        }
        graph
    }

    /// The action of each event.
    pub(crate) fn actions(&self) -> impl Iterator<Item = Action> {
        self.events.iter().map(|(firing, _)| self.given.tree().action(firing.port(self.given.net())))
    }
}

impl LtsTransition<'_> {
    /// The state before.
    pub fn source(&self) -> StateId {
        self.source
    }

    /// The state after.
    pub fn target(&self) -> StateId {
        self.link.state
    }

    /// The action, which is `τ` for a synchronisation.
    pub fn action(&self) -> Action {
        let given = &self.lts.given;
        given.tree().action(self.event().0.port(given.net()))
    }

    /// The proof label.
    pub fn label(&self) -> ProofLabel {
        let (firing, key) = self.event();
        ProofLabel { proof: self.lts.given.tree().label(*firing), key: key.clone() }
    }

    /// The transition between the terms of the two states.
    pub fn transition(&self) -> Transition {
        let (firing, key) = self.event();
        self.lts.process(self.source).transition(*firing, key, Direction::Forward)
    }

    fn event(&self) -> &(Firing, Key) {
        &self.lts.events[self.link.event.index()]
    }
}

impl std::fmt::Debug for LtsTransition<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} -- {} --> {}", self.source.index(), self.label(), self.target().index())
    }
}
