//! Combined LTSs (`def:ltsi`): forward transitions with their inverses.

use std::fmt;
use std::hash::Hash;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::{Rows, index_type};
use crate::semantics::transition::Direction;
use crate::sorting::Sorting;

index_type! {
    /// A forward or backward transition of one [`CombinedLts`].
    pub TransitionId
}

impl TransitionId {
    /// The transition that leads back.
    #[must_use]
    pub fn inverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Forward or backward.
    pub fn direction(self) -> Direction {
        if self.0 & 1 == 0 { Direction::Forward } else { Direction::Backward }
    }
}

index_type! {
    pub(super) Vertex
}

/// A label's number together with a direction.
pub(super) type DirectedLabel = (usize, Direction);

/// The shape of a combined LTS, without the user's types.
#[derive(Clone, Debug)]
pub(super) struct CombinedShape {
    forward: Vec<(Vertex, usize, Vertex)>,
    /// Sorted by directed label.
    outgoing: Rows<TransitionId>,
    component: Vec<usize>,
}

impl CombinedShape {
    pub fn vertices(&self) -> impl Iterator<Item = Vertex> + use<> {
        (0..self.outgoing.len()).map(Vertex::new)
    }

    pub fn vertex_count(&self) -> usize {
        self.outgoing.len()
    }

    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
        (0..2 * self.forward.len()).map(TransitionId::new)
    }

    pub fn source(&self, t: TransitionId) -> Vertex {
        let (source, _, target) = self.forward[t.index() / 2];
        if t.direction() == Direction::Forward { source } else { target }
    }

    pub fn target(&self, t: TransitionId) -> Vertex {
        self.source(t.inverse())
    }

    pub fn label(&self, t: TransitionId) -> DirectedLabel {
        (self.forward[t.index() / 2].1, t.direction())
    }

    pub fn from(&self, vertex: Vertex) -> impl Iterator<Item = TransitionId> + Clone {
        self.outgoing.row(vertex.index()).iter().copied()
    }

    /// The same number for connected transitions.
    pub fn component(&self, t: TransitionId) -> usize {
        self.component[self.source(t).index()]
    }

    pub fn is_root(&self, vertex: Vertex) -> bool {
        self.from(vertex).all(|t| t.direction() == Direction::Forward)
    }

    pub fn coinitial_pairs(&self) -> impl Iterator<Item = (TransitionId, TransitionId)> {
        self.transitions().flat_map(|t| self.from(self.source(t)).map(move |u| (t, u)))
    }

    /// The cofinal `(u', t')` that close a square on coinitial `t` and `u`.
    pub fn squares(&self, t: TransitionId, u: TransitionId) -> impl Iterator<Item = (TransitionId, TransitionId)> {
        let like = move |model: TransitionId, after: TransitionId| {
            let row = self.outgoing.row(self.target(after).index());
            let start = row.partition_point(|next| self.label(*next) < self.label(model));
            row[start..].iter().copied().take_while(move |next| self.label(*next) == self.label(model))
        };
        like(u, t).flat_map(move |u2| {
            like(t, u).filter(move |t2| self.target(*t2) == self.target(u2)).map(move |t2| (u2, t2))
        })
    }

    /// A square on `t` and `u` that meets the side conditions of ID.
    pub fn diamond(&self, t: TransitionId, u: TransitionId) -> Option<(TransitionId, TransitionId)> {
        self.squares(t, u).find(|&(u2, _)| {
            if t.direction() == u.direction() {
                self.target(t) != self.target(u)
            } else {
                self.source(t) != self.target(u2)
            }
        })
    }
}

/// A finite LTS in which every transition can be undone.
///
/// Methods that take a [`TransitionId`] panic if it is out of this system's range.
///
/// ```
/// use ccsk::axioms::CombinedLts;
///
/// let switch = CombinedLts::new([("off", "flip", "on")]);
/// assert_eq!(switch.transitions().len(), 2); // the flip and its undo
/// ```
#[derive(Clone, Debug)]
pub struct CombinedLts<S, L> {
    states: Vec<S>,
    labels: Vec<L>,
    pub(super) shape: CombinedShape,
}

/// A transition of a [`CombinedLts`], with the user's states and label.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step<'l, S, L> {
    /// Its number, which also gives its direction.
    pub id: TransitionId,
    /// The state before.
    pub source: &'l S,
    /// The underlying label, the same in both directions.
    pub label: &'l L,
    /// The state after.
    pub target: &'l S,
}

impl<S: Clone + Eq + Hash, L: Clone + Eq + Hash> CombinedLts<S, L> {
    /// The system with these forward transitions, `(source, label, target)`.
    /// Repeats count once.
    pub fn new(transitions: impl IntoIterator<Item = (S, L, S)>) -> Self {
        fn number<T: Clone + Eq + Hash>(value: T, values: &mut Vec<T>, numbers: &mut FxHashMap<T, usize>) -> usize {
            *numbers.entry(value).or_insert_with_key(|value| {
                values.push(value.clone());
                values.len() - 1
            })
        }
        let mut states = Vec::new();
        let mut labels = Vec::new();
        let mut forward = Vec::new();
        let mut state_numbers = FxHashMap::default();
        let mut label_numbers = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for (source, label, target) in transitions {
            let [source, target] =
                [source, target].map(|state| Vertex::new(number(state, &mut states, &mut state_numbers)));
            let transition = (source, number(label, &mut labels, &mut label_numbers), target);
            if seen.insert(transition) {
                forward.push(transition);
            }
        }
        let mut components = UnionFind::new(states.len());
        for (source, _, target) in &forward {
            components.union(source.index(), target.index());
        }
        let mut shape = CombinedShape { forward, outgoing: Rows::default(), component: components.into_labeling() };
        let mut by_label: Vec<_> = shape.transitions().map(|t| (shape.source(t).index(), t)).collect();
        by_label.order_by_key(|(_, t)| shape.label(*t));
        shape.outgoing = Rows::grouped(states.len(), by_label);
        Self { states, labels, shape }
    }
}

impl<S, L> CombinedLts<S, L> {
    pub(super) fn map<T, M>(self, state: impl Fn(S) -> T, label: impl Fn(L) -> M) -> CombinedLts<T, M> {
        CombinedLts {
            states: self.states.into_iter().map(state).collect(),
            labels: self.labels.into_iter().map(label).collect(),
            shape: self.shape,
        }
    }

    /// Every transition: each forward one in the order given, then its inverse.
    pub fn transitions(&self) -> impl Iterator<Item = Step<'_, S, L>> + ExactSizeIterator {
        self.shape.transitions().map(|id| self.transition(id))
    }

    /// The states and label of a transition.
    pub fn transition(&self, id: TransitionId) -> Step<'_, S, L> {
        let state = |vertex: Vertex| &self.states[vertex.index()];
        Step {
            id,
            source: state(self.shape.source(id)),
            label: &self.labels[self.shape.label(id).0],
            target: state(self.shape.target(id)),
        }
    }
}

impl<S, L> Clone for Step<'_, S, L> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S, L> Copy for Step<'_, S, L> {}

impl<S: fmt::Display, L: fmt::Display> fmt::Display for Step<'_, S, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = if self.id.direction() == Direction::Forward { "--" } else { "~~" };
        write!(f, "{} {line} {} {line}> {}", self.source, self.label, self.target)
    }
}
