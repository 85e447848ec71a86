//! Unfolding names, and comparing terms by their unfoldings.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ccsk_syntax::check::expansion::Expansion;
use ccsk_syntax::check::fault::{BuildError, Fault, MAX_SIZE};
use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashSet;

use super::builder::Term;
use super::net::NodeId;
use super::piece::{Piece, are_alike};
use super::process::Process;
use super::tree::{Tree, look_up};
use crate::index::index_type;
use crate::sorting::Sorting;

index_type! {
    /// A node of a tree or, past those, a piece of its definitions.
    pub(crate) Place
}

impl From<NodeId> for Place {
    fn from(node: NodeId) -> Self {
        Self(node.0)
    }
}

/// The first pieces of an unfolding that go into its hash.
const HASHED: usize = 128;

impl Tree {
    /// The calls that firing a prefix uncovers.
    pub fn calls_under(&self, prefix: NodeId) -> impl Iterator<Item = NodeId> {
        let inside = self.calls[self.calls.partition_point(|call| call.0 < prefix)..].iter().map(|call| call.0);
        inside
            .take_while(move |call| *call < self.net.end(prefix))
            .filter(move |call| self.net.guard(*call) == Some(prefix))
    }

    /// The tree with some calls unfolded, and the new number of each node.
    fn grown(&self, calls: &[NodeId]) -> (Self, Vec<NodeId>) {
        let mut expansion = Expansion::default();
        let mut moved = Vec::with_capacity(self.net.len());
        expansion.pieces.reserve(self.net.len() + 16);
        let mut names = self.names.iter().peekable();
        for node in self.net.nodes() {
            moved.push(NodeId::new(expansion.pieces.len()));
            if let Some((_, id)) = names.next_if(|name| name.0 == node) {
                expansion.name_next(*id);
            }
            match self.piece(node) {
                call @ Piece::Local(_) if calls.binary_search(&node).is_ok() => {
                    expansion.push(&[(call, Span::default())], &**self.definitions, false, usize::MAX)
                }
                piece => expansion.pieces.push((piece, Span::default())),
            }
        }

        let (mut tree, _) = Self::of_expansion(&expansion, self.definitions.clone());
        tree.remarks = self.remarks.clone();
        (tree, moved)
    }

    /// The pieces as they were before anything was expanded on demand.
    fn suspended_pieces(&self) -> impl Iterator<Item = Piece> {
        let after = |node: &NodeId| {
            let next = if self.unfolded_at(*node).is_some() { self.net.end(*node) } else { node.next() };
            (next.index() < self.net.len()).then_some(next)
        };
        let nodes = std::iter::successors(Some(NodeId::ROOT), after);
        nodes.map(|node| self.unfolded_at(node).cloned().map_or_else(|| self.piece(node), Piece::Suspended))
    }

    pub fn body_of(&self, id: DefinitionId) -> Place {
        Place::new(self.net.len() + self.definitions.definition(id).start)
    }

    /// The node at a place, unless that lies in a definition.
    pub fn node_at(&self, place: Place) -> Option<NodeId> {
        (place.index() < self.net.len()).then_some(NodeId(place.0))
    }

    pub fn piece_at(&self, place: Place) -> Piece {
        match self.node_at(place) {
            Some(node) => self.piece(node),
            None => self.definitions.piece(place.index() - self.net.len()),
        }
    }

    /// Where the first and the second operand of a piece are, if it has them.
    pub fn operands(&self, place: Place) -> impl DoubleEndedIterator<Item = Place> + use<> {
        let end = |place: Place| match self.node_at(place) {
            Some(node) => self.net.end(node).into(),
            None => Place::new(self.net.len() + self.definitions.end(place.index() - self.net.len())),
        };
        let first = Some(Place(place.0 + 1)).filter(|first| *first < end(place));
        first.into_iter().chain(first.map(end).filter(|second| *second < end(place)))
    }

    /// The first operator of the unfolding from a place on, and where it is.
    pub fn operator_at(&self, mut place: Place) -> (Piece, Place) {
        loop {
            match self.piece_at(place) {
                Piece::Local(id) => place = self.body_of(id),
                piece => return (piece, place),
            }
        }
    }

    /// For each node of a tree with the same unfolding, the node here, if this tree reaches that far.
    pub fn counterparts(&self, other: &Self) -> Vec<Option<NodeId>> {
        let mut found = vec![None; other.net.len()];
        let mut own = NodeId::ROOT;
        let mut its = NodeId::ROOT;
        while its.index() < other.net.len() {
            found[its.index()] = Some(own);
            let is_call = look_up(&self.calls, own).is_some() || look_up(&other.calls, its).is_some();
            (own, its) = if is_call { (self.net.end(own), other.net.end(its)) } else { (own.next(), its.next()) };
        }
        found
    }
}

/// Trees are equal when their unfoldings are.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        if self.is_on_demand || other.is_on_demand {
            return are_alike(self.suspended_pieces(), other.suspended_pieces());
        } else if self.is_whole() || other.is_whole() {
            return self.hash == other.hash
                && self.is_whole() == other.is_whole()
                && self.net == other.net
                && self.others.len() == other.others.len()
                && self.others.iter().zip(&other.others).all(|(own, its)| own.0 == its.0 && own.1.is_like(&its.1))
                && self.free.names() == other.free.names()
                && (&self.restrictions, &self.relabellings, &self.written)
                    == (&other.restrictions, &other.relabellings, &other.written);
        }
        let is_shared = Arc::ptr_eq(&self.definitions, &other.definitions);
        let mut open = vec![(Place(0), Place(0))];
        let mut assumed = FxHashSet::default();
        while let Some(pair) = open.pop() {
            let (own, here) = self.operator_at(pair.0);
            let (its, there) = other.operator_at(pair.1);
            let offset = |tree: &Self, place: Place| place.index().checked_sub(tree.net.len());
            let is_same_body = is_shared && offset(self, here).is_some() && offset(self, here) == offset(other, there);
            if is_same_body || ((here, there) != pair && !assumed.insert((here, there))) {
                continue;
            } else if !own.is_like(&its) {
                return false;
            }
            open.extend(self.operands(here).zip(other.operands(there)));
        }
        true
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.is_whole() {
            return self.hash.hash(state);
        }
        if self.is_on_demand {
            for piece in self.suspended_pieces().take(HASHED) {
                if let Piece::Suspended(suspension) = piece {
                    suspension.hash(state);
                }
            }
            return;
        }
        let mut open = VecDeque::from([Place(0)]);
        for _ in 0..HASHED {
            let Some((piece, place)) = open.pop_front().map(|place| self.operator_at(place)) else { break };
            std::mem::discriminant(&piece).hash(state);
            if let Piece::Prefix(action, _) = piece {
                action.hash(state);
            }
            open.extend(self.operands(place));
        }
    }
}

impl Process {
    /// The same process on a tree in which these prefixes can fire.
    pub(crate) fn opened(&self, prefixes: impl IntoIterator<Item = NodeId>) -> Self {
        let mut calls: Vec<NodeId> = prefixes.into_iter().flat_map(|prefix| self.tree().calls_under(prefix)).collect();
        if calls.is_empty() {
            return self.clone();
        }
        calls.order();
        let (tree, moved) = self.tree().grown(&calls);
        Self::trusted(tree.into(), self.fired().iter().map(|(node, key)| (moved[node.index()], key.clone())).collect())
    }

    /// As `unroll`, for a process that is not on demand.
    pub(crate) fn cut_at(&self, depth: usize) -> Result<Self, BuildError> {
        let tree = self.tree();
        let mut pieces = Vec::new();
        let mut open = vec![(Place(0), depth)];
        while let Some((place, left)) = open.pop() {
            if pieces.len() > MAX_SIZE {
                return Err(Fault::too_large().error);
            }
            let (piece, place) = tree.operator_at(place);
            let (piece, left) = match tree.node_at(place).map_or(piece, |node| self.piece(node)) {
                Piece::Prefix(_, None) if left == 0 => (Piece::Nil, 0),
                unfired @ Piece::Prefix(_, None) => (unfired, left - 1),
                other => (other, left),
            };
            open.extend(tree.operands(place).rev().take(piece.arity()).map(|operand| (operand, left)));
            pieces.push(piece);
        }
        Term::from_pieces(pieces).with_remarks(self.remarks().clone()).build()
    }
}
