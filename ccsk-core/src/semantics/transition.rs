//! Transitions (`def:transitions-paths`, `lem:loop_proved`).

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ccsk_syntax::display_in_notation;
use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::{Glyph, Typeset};
use rustc_hash::FxHashMap;

use super::firing::Firing;
use super::label::ProofLabel;
use crate::term::net::NodeId;
use crate::term::process::Process;
use crate::term::tree::Tree;

/// Whether a transition does or undoes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    /// It adds a key.
    Forward,
    /// It removes a key.
    Backward,
}

impl Direction {
    /// The other direction.
    #[must_use]
    pub fn inverse(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

impl std::fmt::Display for Direction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Forward { "forward" } else { "backward" })
    }
}

/// A forward or backward transition of CCSK with proof labels.
///
/// ```
/// use ccsk::ccsk;
///
/// let t = ccsk! { a | b }.forward(&"|R b[k]".parse()?)?;
/// assert_eq!(t.target(), ccsk! { a | b[k] });
/// assert_eq!(t.inverse().target(), ccsk! { a | b });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Transition {
    pub(super) source: TransitionSource,
    pub(crate) firing: Firing,
    pub(crate) key: Key,
    pub(crate) direction: Direction,
}

/// The transitions of a long path share their record, and each builds its source when it is asked.
#[derive(Clone)]
pub(super) enum TransitionSource {
    Held(Process),
    After { history: Arc<History>, steps: usize },
}

/// A transition without its source.
#[derive(Clone)]
pub(crate) struct PathStep {
    pub firing: Firing,
    pub key: Key,
    pub direction: Direction,
}

/// Steps from a process whose tree holds all the prefixes that they fire.
pub(super) struct History {
    pub start: Process,
    pub steps: Vec<PathStep>,
}

impl History {
    fn after(&self, steps: usize) -> Process {
        let mut keys: FxHashMap<NodeId, &Key> = self.start.fired().iter().map(|(node, key)| (*node, key)).collect();
        for PathStep { firing, key, direction } in &self.steps[..steps] {
            for prefix in firing.parts() {
                match direction {
                    Direction::Forward => keys.insert(prefix, key),
                    Direction::Backward => keys.remove(&prefix),
                };
            }
        }
        self.start.with_keys(keys.into_iter().map(|(node, key)| (node, key.clone())))
    }
}

impl Transition {
    /// The process before.
    pub fn source(&self) -> Process {
        match &self.source {
            TransitionSource::Held(source) => source.clone(),
            TransitionSource::After { history, steps } => history.after(*steps),
        }
    }

    /// The tree of the source, which is at hand even where the source is not.
    pub(crate) fn tree(&self) -> &Tree {
        match &self.source {
            TransitionSource::Held(source) => source.tree(),
            TransitionSource::After { history, .. } => history.start.tree(),
        }
    }

    /// The process after.
    pub fn target(&self) -> Process {
        match self.direction {
            Direction::Forward => self.fired_in_place().opened(self.firing.parts()),
            Direction::Backward => {
                let source = self.source();
                source.with_keys(source.fired().iter().filter(|(node, _)| !self.firing.contains(*node)).cloned())
            }
        }
    }

    /// The target of a forward transition on the tree of its source, with the calls below it still folded.
    fn fired_in_place(&self) -> Process {
        let added = self.firing.parts().map(|node| (node, self.key.clone()));
        let source = self.source();
        source.with_keys(source.fired().iter().cloned().chain(added))
    }

    /// The proof label.
    pub fn label(&self) -> ProofLabel {
        ProofLabel { proof: self.tree().label(self.firing), key: self.key.clone() }
    }

    /// The action, which is `τ` for a synchronisation.
    pub fn action(&self) -> Action {
        self.tree().action(self.firing.port(&self.tree().net))
    }

    /// Whether two go the same way with the same label, keys aside. The label of a hidden input lacks its value.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let written = |own: &Self| own.tree().written(own.firing.first);
        self.direction == other.direction
            && written(self) == written(other)
            && self.label().proof == other.label().proof
    }

    /// The key that it adds or removes.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Forward or backward.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// The transition that leads back, which the Loop Lemma guarantees.
    #[must_use]
    pub fn inverse(&self) -> Self {
        let key = self.key.clone();
        let direction = self.direction.inverse();
        if let TransitionSource::After { history, steps } = &self.source {
            // This is the next step of the history, or else the inverse of the last.
            let is_as_recorded = history.steps.get(*steps).is_some_and(|next| {
                (next.firing, &next.key, next.direction) == (self.firing, &self.key, self.direction)
            });
            let steps = if is_as_recorded { steps + 1 } else { steps - 1 };
            return Self {
                source: TransitionSource::After { history: history.clone(), steps },
                firing: self.firing,
                key,
                direction,
            };
        }
        // Unfolding may have moved the prefixes.
        let source = self.target();
        source.transition(source.firing_of(&key).unwrap_or(self.firing), &key, direction)
    }

    /// The paper's `fwd`: the transition or its inverse, whichever goes forward.
    #[must_use]
    pub fn to_forward(&self) -> Self {
        if self.direction == Direction::Forward { self.clone() } else { self.inverse() }
    }

    /// Whether the two have the same source.
    pub fn is_coinitial(&self, other: &Self) -> bool {
        self.source() == other.source()
    }

    /// Whether the two have the same target.
    pub fn is_cofinal(&self, other: &Self) -> bool {
        self.target() == other.target()
    }

    /// Whether `next` starts where this one ends.
    pub fn is_composable(&self, next: &Self) -> bool {
        self.target() == next.source()
    }

    /// Whether the two are coinitial, cofinal, or composable in either order.
    pub fn is_adjacent(&self, other: &Self) -> bool {
        self.is_coinitial(other) || self.is_cofinal(other) || self.is_composable(other) || other.is_composable(self)
    }

    /// Whether a path joins the two: by `lem:path-origin`, whether they have one origin.
    pub fn is_connected(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree(), other.tree()) || self.tree() == other.tree()
    }

    /// The part of the transition that happens in the subtree at `root`.
    pub(super) fn typeset_below(&self, root: NodeId, out: &mut Vec<Glyph>) {
        let inside = |node: &NodeId| self.tree().net.range(root).contains(node);
        let mut parts = self.firing.parts().filter(inside);
        let firing = Firing { first: parts.next().expect("the subtree takes part"), second: parts.next() };
        let label = self.tree().label_below(root, firing, |_| true).with_key(self.key.clone());
        self.source().typeset_subterm(root, out);
        out.push(Glyph::Arrow { backward: self.direction == Direction::Backward, label: label.glyphs() });
        if self.direction == Direction::Forward { self.fired_in_place() } else { self.target() }
            .typeset_subterm(root, out);
    }
}

impl PartialEq for Transition {
    fn eq(&self, other: &Self) -> bool {
        (&self.key, self.direction) == (&other.key, other.direction) && {
            let own = self.source();
            let its = other.source();
            if own.is_on_demand() {
                return own == its && self.target() == other.target();
            }
            own == its && self.firing.map(Some) == other.firing.map(own.counterparts(&its))
        }
    }
}

impl Eq for Transition {}

impl Hash for Transition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.source(), &self.key, self.direction).hash(state);
        if self.tree().is_whole() { self.firing.hash(state) } else { self.label().hash(state) }
    }
}

impl Typeset for Transition {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.typeset_below(NodeId::ROOT, out);
    }
}

display_in_notation!(Transition);
