//! Paths (`def:transitions-paths`, `not:inv-path`, `lem:PL event`).

use std::fmt;
use std::sync::Arc;

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Notation, spell};
use rustc_hash::FxHashMap;

use super::firing::Firing;
use super::transition::{Direction, History, PathStep, Transition, TransitionSource};
use crate::term::net::NodeId;
use crate::term::process::Process;
use crate::term::tree::Tree;

/// A sequence of composable transitions.
///
/// A path that the library returns takes room in proportion to its length, and builds a state only when asked.
///
/// ```
/// use ccsk::{Path, ccsk};
///
/// let mut path = Path::empty(&ccsk! { a[k] | b });
/// path.push(path.target().forward(&"|R b[m]".parse()?)?)?;
/// path.push(path.target().undo(&"k".parse()?)?)?;
/// let parabolic = path.parabolic();
/// assert_eq!(parabolic.transitions()[0].target(), ccsk! { a | b });
/// assert_eq!(parabolic.target(), path.target());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    source: Process,
    transitions: Vec<Transition>,
}

/// A transition does not start where the path ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotComposable {
    end: Process,
    start: Process,
}

impl fmt::Display for NotComposable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { end, start, .. } = self;
        write!(f, "the path ends at `{end}`, but the transition starts at `{start}`")
    }
}

impl std::error::Error for NotComposable {}

/// Prints the moves, as in `a[k], τ(x)[m], undo τ(x)[m]`; `{:#}` prints ASCII.
impl std::fmt::Display for Path {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let spelt = |next: &Transition| {
            let undo = if next.direction() == Direction::Backward { "undo " } else { "" };
            format!("{undo}{}[{}]", spell(&next.action_glyphs(), Notation::of(f)), next.key())
        };
        let moves: Vec<String> = self.transitions().iter().map(spelt).collect();
        f.pad(&if moves.is_empty() { "no moves".into() } else { moves.join(", ") })
    }
}

impl Path {
    /// For steps that can be made from a process, on its tree as it is.
    pub(crate) fn of_steps(source: Process, steps: Vec<PathStep>) -> Self {
        let history = Arc::new(History { start: source.clone(), steps });
        let transition = |(steps, PathStep { firing, key, direction }): (usize, PathStep)| Transition {
            source: TransitionSource::After { history: history.clone(), steps },
            firing,
            key,
            direction,
        };
        Self { source, transitions: history.steps.iter().cloned().enumerate().map(transition).collect() }
    }

    /// The same moves. `new_key` gives the key of the forward move at a place, which no other event may have.
    pub(crate) fn with_new_keys(&self, mut new_key: impl FnMut(usize) -> Key) -> Self {
        if self.source.is_on_demand() {
            return self.with_new_keys_on_each_tree(&mut new_key);
        }
        // No move makes the tree smaller, so the last holds all that the path fires.
        let end = self.target();
        let moved = |tree: &Tree, nodes: Vec<NodeId>| -> Vec<NodeId> {
            if std::ptr::eq(tree, end.tree()) {
                return nodes;
            }
            let counterparts = end.tree().counterparts(tree);
            nodes.iter().map(|node| counterparts[node.index()].expect("the last tree has it")).collect()
        };
        let mut keys: FxHashMap<&Key, Key> = FxHashMap::default();
        let mut steps = Vec::new();
        for (at, next) in self.transitions.iter().enumerate() {
            if next.direction == Direction::Forward {
                keys.insert(&next.key, new_key(at));
            }
            let prefixes = moved(next.tree(), next.firing.parts().collect());
            let firing = Firing { first: prefixes[0], second: prefixes.get(1).copied() };
            let key = keys.get(&next.key).unwrap_or(&next.key).clone();
            steps.push(PathStep { firing, key, direction: next.direction });
        }
        let (fired, old_keys): (Vec<NodeId>, Vec<Key>) = self.source.fired().iter().cloned().unzip();
        Self::of_steps(end.with_keys(moved(self.source.tree(), fired).into_iter().zip(old_keys)), steps)
    }

    /// On demand, each move has a tree of its own.
    fn with_new_keys_on_each_tree(&self, new_key: &mut dyn FnMut(usize) -> Key) -> Self {
        let mut keys: FxHashMap<&Key, Key> = FxHashMap::default();
        let mut path = Self::empty(&self.source);
        for (at, next) in self.transitions.iter().enumerate() {
            let source = next.source();
            let renamed = source.fired().iter().map(|(node, key)| (*node, keys.get(key).unwrap_or(key).clone()));
            let source = source.with_keys(renamed);
            if next.direction == Direction::Forward {
                keys.insert(&next.key, new_key(at));
            }
            path.transitions.push(source.transition(
                next.firing,
                keys.get(&next.key).unwrap_or(&next.key),
                next.direction,
            ));
        }
        path
    }

    /// For transitions that are known to follow each other.
    pub(crate) fn of_composable(source: &Process, transitions: Vec<Transition>) -> Self {
        Self { source: source.clone(), transitions }
    }

    /// `None` for an empty run.
    pub(crate) fn of_run(run: &[Transition]) -> Option<Self> {
        let mut path = Self::empty(&run.first()?.source());
        run.iter().try_for_each(|next| path.push(next.clone())).ok()?;
        Some(path)
    }

    /// The empty path at a process.
    pub fn empty(source: &Process) -> Self {
        Self { source: source.clone(), transitions: Vec::new() }
    }

    /// Adds a transition at the end.
    pub fn push(&mut self, transition: Transition) -> Result<(), NotComposable> {
        let end = self.target();
        if transition.source() != end {
            return Err(NotComposable { end, start: transition.source() });
        }
        self.transitions.push(transition);
        Ok(())
    }

    /// The transitions in order.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The number of transitions.
    pub fn len(&self) -> usize {
        self.transitions.len()
    }

    /// Whether there are no transitions.
    pub fn is_empty(&self) -> bool {
        self.transitions.is_empty()
    }

    /// Where it starts.
    pub fn source(&self) -> Process {
        self.source.clone()
    }

    /// Where it ends.
    pub fn target(&self) -> Process {
        self.transitions.last().map_or_else(|| self.source(), Transition::target)
    }

    /// The keys of its transitions, each once, in order of first use.
    pub fn keys(&self) -> Vec<Key> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.transitions.iter().map(Transition::key).filter(|key| seen.insert(*key)).cloned().collect()
    }

    /// Whether the source has no backward transition.
    pub fn is_rooted(&self) -> bool {
        self.source.backward_transitions().next().is_none()
    }

    /// The inverse transitions in the opposite order.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self { source: self.target(), transitions: self.transitions.iter().rev().map(Transition::inverse).collect() }
    }

    /// An equivalent path, no longer than this one, that goes backward and then forward.
    #[must_use]
    pub fn parabolic(&self) -> Self {
        // An undo cancels the forward transition with its key, and commutes with the others.
        let mut backward = Vec::new();
        let mut forward = Vec::<&Transition>::new();
        for transition in &self.transitions {
            match (transition.direction, forward.iter().position(|done| done.key == transition.key)) {
                (Direction::Forward, _) => forward.push(transition),
                (Direction::Backward, Some(done)) => {
                    forward.remove(done);
                }
                (Direction::Backward, None) => backward.push(transition),
            }
        }
        let mut path = Self::empty(&self.source);
        for transition in backward.into_iter().chain(forward) {
            let moved = match transition.direction {
                Direction::Forward => path
                    .target()
                    .forward_transitions_with(&transition.key)
                    .ok()
                    .and_then(|mut all| all.find(|next| next.is_like(transition))),
                Direction::Backward => path.target().undo(&transition.key).ok(),
            };
            path.transitions.push(moved.expect("the transition commutes with those that it passed"));
        }
        path
    }
}

impl Process {
    /// A forward path from the origin to this process.
    pub fn rooted_path(&self) -> Path {
        let events = self.key_order().entries.into_iter();
        let steps =
            events.map(|entry| PathStep { firing: entry.firing, key: entry.key, direction: Direction::Forward });
        Path::of_steps(self.origin(), steps.collect())
    }
}
