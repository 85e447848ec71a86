//! Reachable processes (`def:operators`, `def:std`).

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builder::Piece;
use super::name::Key;
use super::net::{Net, NodeId};
use super::tree::{Keys, Tree};

/// A CCSK process that is reachable from its origin.
///
/// Write one with `ccsk!`, parse one, or build one from a [`Term`](crate::Term).
/// Equality compares the trees as written. `Display` prints the paper's
/// notation and `{:#}` prints ASCII; both parse back.
///
/// ```
/// use ccsk::{Process, ccsk};
///
/// let p: Process = r"(a[k].b | 'b.c)\b".parse()?;
/// assert_eq!(p.origin(), ccsk! { (a.b | 'b.c)/b });
/// assert_eq!(p.to_string(), r"(a[k].b | b̄.c)\b");
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Process {
    tree: Arc<Tree>,
    keys: Arc<[(NodeId, Key)]>,
}

impl Process {
    /// For keys that are known to be reachable.
    pub(crate) fn trusted(tree: Arc<Tree>, mut keys: Keys) -> Self {
        keys.sort_by_key(|(node, _)| *node);
        Self { tree, keys: keys.into() }
    }

    /// Another state of the same origin.
    pub(crate) fn with_keys(&self, keys: impl IntoIterator<Item = (NodeId, Key)>) -> Self {
        Self::trusted(self.tree.clone(), keys.into_iter().collect())
    }

    /// The keys in the process, each once, in the order that they are written.
    pub fn keys(&self) -> Vec<Key> {
        let mut seen = FxHashSet::default();
        self.keys.iter().map(|(_, key)| key).filter(|key| seen.insert(*key)).cloned().collect()
    }

    /// Whether the process has no keys, and so is a CCS process.
    pub fn is_standard(&self) -> bool {
        self.keys.is_empty()
    }

    /// The process with every key erased, from which it was reached.
    #[must_use]
    pub fn origin(&self) -> Self {
        self.with_keys([])
    }

    /// The first of `k`, `m`, `n`, `p`, `q`, `r`, `k1`, `k2`, … that the process does not use.
    pub fn fresh_key(&self) -> Key {
        self.fresh_keys().next().expect("the supply of keys is endless")
    }

    pub(crate) fn fresh_keys(&self) -> impl Iterator<Item = Key> {
        let used: FxHashSet<&Key> = self.keys.iter().map(|(_, key)| key).collect();
        Key::supply().filter(move |key| !used.contains(key))
    }

    pub(crate) fn has_same_origin(&self, other: &Self) -> bool {
        self.tree == other.tree
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(crate) fn net(&self) -> &Net {
        &self.tree.net
    }

    /// The fired prefixes with their keys, in the order of the nodes.
    pub(crate) fn fired(&self) -> &[(NodeId, Key)] {
        &self.keys
    }

    pub(crate) fn key_at(&self, node: NodeId) -> Option<&Key> {
        self.keys.binary_search_by_key(&node, |(node, _)| *node).ok().map(|at| &self.keys[at].1)
    }

    pub(crate) fn has_key(&self, key: &Key) -> bool {
        self.keys.iter().any(|(_, used)| used == key)
    }

    /// Whether anything in the subtree has fired.
    pub(crate) fn has_fired_in(&self, root: NodeId) -> bool {
        let next = self.keys.get(self.keys.partition_point(|(node, _)| *node < root));
        next.is_some_and(|(node, _)| *node < self.net().end(root))
    }

    pub(crate) fn piece(&self, node: NodeId) -> Piece {
        match self.tree.piece(node) {
            Piece::Prefix(action, _) => Piece::Prefix(action, self.key_at(node).cloned()),
            other => other,
        }
    }
}
