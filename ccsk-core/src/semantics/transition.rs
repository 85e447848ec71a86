//! Transitions (`def:transitions-paths`, `lem:loop_proved`).

use std::hash::{Hash, Hasher};

use super::firing::Firing;
use super::label::ProofLabel;
use crate::term::glyph::{Glyph, Typeset, notation};
use crate::term::name::{Action, Key};
use crate::term::net::NodeId;
use crate::term::process::Process;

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
    pub(crate) source: Process,
    pub(crate) firing: Firing,
    pub(crate) key: Key,
    pub(crate) direction: Direction,
}

impl Transition {
    /// The process before.
    pub fn source(&self) -> Process {
        self.source.clone()
    }

    /// The process after.
    pub fn target(&self) -> Process {
        match self.direction {
            Direction::Forward => self.fired_in_place().opened(self.firing.parts()),
            Direction::Backward => self
                .source
                .with_keys(self.source.fired().iter().filter(|(node, _)| !self.firing.contains(*node)).cloned()),
        }
    }

    /// The target of a forward transition on the tree of its source, with the calls below it still folded.
    fn fired_in_place(&self) -> Process {
        let added = self.firing.parts().map(|node| (node, self.key.clone()));
        self.source.with_keys(self.source.fired().iter().cloned().chain(added))
    }

    /// The proof label.
    pub fn label(&self) -> ProofLabel {
        ProofLabel { proof: self.source.tree().label(self.firing), key: self.key.clone() }
    }

    /// The action, which is `τ` for a synchronisation.
    pub fn action(&self) -> Action {
        self.source.tree().action(self.firing.port(self.source.net()))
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
        // Unfolding may have moved the prefixes.
        let source = self.target();
        let firing = source.firing_of(&self.key).unwrap_or(self.firing);
        Self { source, firing, key: self.key.clone(), direction: self.direction.inverse() }
    }

    /// The paper's `fwd`: the transition or its inverse, whichever goes forward.
    #[must_use]
    pub fn to_forward(&self) -> Self {
        if self.direction == Direction::Forward { self.clone() } else { self.inverse() }
    }

    /// Whether the two have the same source.
    pub fn is_coinitial(&self, other: &Self) -> bool {
        self.source == other.source
    }

    /// Whether the two have the same target.
    pub fn is_cofinal(&self, other: &Self) -> bool {
        self.target() == other.target()
    }

    /// Whether `next` starts where this one ends.
    pub fn is_composable(&self, next: &Self) -> bool {
        self.target() == next.source
    }

    /// Whether the two are coinitial, cofinal, or composable in either order.
    pub fn is_adjacent(&self, other: &Self) -> bool {
        self.is_coinitial(other) || self.is_cofinal(other) || self.is_composable(other) || other.is_composable(self)
    }

    /// Whether a path joins the two: by `lem:path-origin`, whether they have one origin.
    pub fn is_connected(&self, other: &Self) -> bool {
        self.source.has_same_origin(&other.source)
    }

    /// The part of the transition that happens in the subtree at `root`.
    pub(super) fn typeset_below(&self, root: NodeId, out: &mut Vec<Glyph>) {
        let inside = |node: &NodeId| self.source.net().range(root).contains(node);
        let mut parts = self.firing.parts().filter(inside);
        let firing = Firing { first: parts.next().expect("the subtree takes part"), second: parts.next() };
        let label = self.source.tree().label_below(root, firing, |_| true).with_key(self.key.clone());
        self.source.typeset_subterm(root, out);
        out.push(Glyph::Arrow { backward: self.direction == Direction::Backward, label: label.glyphs() });
        if self.direction == Direction::Forward { self.fired_in_place() } else { self.target() }
            .typeset_subterm(root, out);
    }
}

impl PartialEq for Transition {
    fn eq(&self, other: &Self) -> bool {
        (&self.key, self.direction, &self.source) == (&other.key, other.direction, &other.source)
            && self.firing.map(Some) == other.firing.map(self.source.counterparts(&other.source))
    }
}

impl Eq for Transition {}

impl Hash for Transition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.source, &self.key, self.direction).hash(state);
        if self.source.tree().is_whole() { self.firing.hash(state) } else { self.label().hash(state) }
    }
}

impl Typeset for Transition {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.typeset_below(NodeId::ROOT, out);
    }
}

notation!(Transition);
