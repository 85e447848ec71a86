//! Reachable processes (`def:operators`, `def:std`).

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashSet;

use super::builder::Term;
use super::net::{Kind, Net, NodeId};
use super::piece::{Piece, are_alike};
use super::ready_made::Origin;
use super::remarks::Remarks;
use super::tree::{Keys, Tree};
use crate::index::scatter;
use crate::sorting::Sorting;

/// A CCSK process that is reachable from its origin.
///
/// Write one with `ccsk!`, parse one, or build one from a [`Term`](crate::Term).
/// Equality compares the trees as written, with each name standing for its
/// body. `Display` prints the paper's notation and `{:#}` prints ASCII, after
/// the definitions if the process is recursive; both parse back.
///
/// ```
/// use ccsk::{Process, ccsk};
///
/// let p: Process = r"(a[k].b | 'b.c)\b".parse()?;
/// assert_eq!(p.origin(), ccsk! { (a.b | 'b.c)/b });
/// assert_eq!(p.to_string(), r"(a[k].b | b̄.c)\b");
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Process {
    tree: Arc<Tree>,
    keys: Arc<[(NodeId, Key)]>,
}

impl Process {
    /// For keys that are known to be reachable.
    pub(crate) fn trusted(tree: Arc<Tree>, mut keys: Keys) -> Self {
        keys.order_by_key(|(node, _)| *node);
        Self { tree, keys: keys.into() }
    }

    /// Another state of the same origin. Its fired prefixes must guard no calls.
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
        let mut used: Vec<usize> = self.keys.iter().filter_map(|(_, key)| key.number()).collect();
        used.order();
        used.dedup();
        // The keys before the first gap are all in use.
        let first = (0..).zip(&used).take_while(|(number, used)| number == *used).count();
        (first..).filter(move |number| used.binary_search(number).is_err()).map(Key::nth)
    }

    /// Whether its calls are expanded only when a search comes to them, because they are many or an input has no domain.
    ///
    /// Such a process prints as its model, and equals just the same part of the same model.
    pub fn is_on_demand(&self) -> bool {
        self.tree.is_on_demand
    }

    /// Whether the process stands for an infinite tree. One that is [on demand](Self::is_on_demand) is taken to.
    pub fn is_recursive(&self) -> bool {
        self.tree.is_recursive()
    }

    /// Whether its definitions are the states of a ready-made graph.
    pub(crate) fn is_listed(&self) -> bool {
        self.tree.definitions.ready_made().is_some_and(|listed| listed.keeps_identity)
    }

    /// Whether it is one state of such a graph, and so has no concurrency.
    pub(crate) fn is_listed_state(&self) -> bool {
        self.is_listed() && self.is_standard() && self.tree.name_at(NodeId::ROOT).is_some()
    }

    /// Whether it is a state of any ready-made graph, with nothing beside it.
    pub(crate) fn is_one_listed_thread(&self) -> bool {
        let is_par = |node| matches!(self.piece(node), Piece::Infix(Operator::Par));
        self.tree.definitions.ready_made().is_some() && !self.net().nodes().any(is_par)
    }

    /// What the graph was made from, if the process is such a state.
    pub(crate) fn origin_of_one_thread(&self) -> Option<Origin> {
        let listed = self.tree.definitions.ready_made()?;
        self.is_one_listed_thread().then_some(listed.origin)
    }

    pub(crate) fn has_same_origin(&self, other: &Self) -> bool {
        self.has_same_tree(other) || self.tree == other.tree
    }

    pub(crate) fn has_same_tree(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree)
    }

    /// Finds the nodes of a process with the same origin in this one's tree.
    pub(crate) fn counterparts(&self, other: &Self) -> impl Fn(NodeId) -> Option<NodeId> + use<> {
        let is_same = self.tree.is_whole() || self.has_same_tree(other);
        let table = (!is_same).then(|| self.tree.counterparts(&other.tree));
        move |node| table.as_ref().map_or(Some(node), |table| table[node.index()])
    }

    /// The pieces of a subterm, with a name in place of each part that has one and has no keys.
    pub(crate) fn folded(&self, root: NodeId) -> impl Iterator<Item = Piece> {
        let mut at = root;
        std::iter::from_fn(move || {
            loop {
                let node = Some(at).filter(|node| *node < self.net().end(root))?;
                let is_untouched = !self.has_fired_in(node);
                let name = self.tree.name_at(node).map(Piece::Local);
                let folded = name.or_else(|| self.tree.unfolded_at(node).cloned().map(Piece::Suspended));
                let folded = if is_untouched { folded } else { None };
                // Of the values that an input might have taken, only the one that it took is kept.
                let is_passed_over = is_untouched && node != root && self.tree.is_an_alternative(node);
                at = if folded.is_some() || is_passed_over { self.net().end(node) } else { node.next() };
                let is_a_choice_of_value =
                    !is_untouched && self.net().kind(node) == Kind::Sum && self.tree.is_an_alternative(node);
                if !is_passed_over && !is_a_choice_of_value {
                    return Some(folded.unwrap_or_else(|| self.piece(node)));
                }
            }
        })
    }

    /// A term from pieces that use this process's definitions.
    pub(crate) fn term_of(&self, pieces: impl IntoIterator<Item = Piece>) -> Term {
        Term::using(&self.tree.definitions, pieces.into_iter().map(|piece| (piece, Span::default())))
    }

    pub(crate) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(crate) fn remarks(&self) -> &Remarks {
        &self.tree.remarks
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

impl PartialEq for Process {
    fn eq(&self, other: &Self) -> bool {
        if self.is_on_demand() || other.is_on_demand() {
            return are_alike(self.folded(NodeId::ROOT), other.folded(NodeId::ROOT));
        }
        let pairs = || self.keys.iter().zip(other.keys.iter());
        self.keys.len() == other.keys.len()
            && pairs().all(|(own, its)| own.1 == its.1)
            && self.has_same_origin(other)
            && {
                let counterpart = self.counterparts(other);
                pairs().all(|(own, its)| Some(own.0) == counterpart(its.0))
            }
    }
}

impl Eq for Process {}

impl Hash for Process {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tree.hash(state);
        if self.tree.is_whole() || self.keys.is_empty() {
            return self.keys.hash(state);
        }
        if self.is_on_demand() {
            return self.keys.iter().for_each(|(node, key)| (self.tree.written(*node), key).hash(state));
        }
        // Unfolding shifts the numbers of nodes, but not the ways to them.
        let mut ways = vec![0; self.net().len()];
        for node in self.net().nodes() {
            for (turn, child) in (1..).zip(self.net().children(node)) {
                ways[child.index()] = scatter(ways[node.index()] ^ turn);
            }
        }
        for (node, key) in self.keys.iter() {
            (ways[node.index()], key).hash(state);
        }
    }
}
