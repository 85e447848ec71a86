//! The part of a process that no transition changes: a net and its names.
//!
//! The tree of a recursive process is a finite part of its unfolding. Its other
//! leaves are *calls*, which unfold once the prefix above them fires.

use std::hash::BuildHasher;
use std::sync::Arc;

use ccsk_syntax::check::expansion::Expansion;
use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::Operator;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::{Alphabet, action_on};
use super::coverage::{Coverage, coverages};
use super::definitions::Definitions;
use super::net::{Kind, Lane, LaneId, Mark, Net, NodeId, Port};
use super::piece::Piece;
use super::remarks::Remarks;
use crate::demand::suspension::Suspension;

/// The keys on a tree's prefixes, in the order of the nodes.
pub(crate) type Keys = Vec<(NodeId, Key)>;

/// Something about a few nodes, in their order.
pub(super) type Sparse<T> = Vec<(NodeId, T)>;

pub(super) fn look_up<T>(table: &[(NodeId, T)], node: NodeId) -> Option<&T> {
    table.binary_search_by_key(&node, |entry| entry.0).ok().map(|at| &table[at].1)
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub net: Net,
    pub(super) free: Alphabet,
    /// The node and name of each private channel's restriction.
    pub(super) restrictions: Sparse<Name>,
    pub(super) relabellings: Sparse<Relabelling>,
    /// The actions of the prefixes that a relabelling renames.
    pub(super) written: Sparse<Action>,
    /// The facts, and the pieces that are on demand.
    pub(super) others: Sparse<Piece>,
    pub definitions: Arc<Definitions>,
    pub(super) calls: Sparse<DefinitionId>,
    /// The subtrees that were unfolded from a name.
    pub(super) names: Sparse<DefinitionId>,
    /// Of the nodes, which decide equality only where there are no calls.
    pub(super) hash: u64,
    /// For each node, the nearest `+`, `|` or relabelling above it.
    operators: Vec<Option<NodeId>>,
    /// The sums and the prefixes that an input has been expanded into, in order.
    alternatives: Vec<NodeId>,
    pub is_on_demand: bool,
    pub remarks: Remarks,
}

/// What a name means below a restriction or a relabelling.
#[derive(Clone, Copy)]
struct Meaning {
    port: Port,
    /// Where a relabelling renames it.
    lane: Option<LaneId>,
}

impl Tree {
    pub fn of_expansion(expansion: &Expansion<Piece>, definitions: Arc<Definitions>) -> (Self, Keys) {
        let names = expansion.names.iter().map(|&(place, id)| (NodeId::new(place), id)).collect();
        Self::new(&mut expansion.pieces.iter().map(|(piece, _)| piece), definitions, names)
    }

    /// Splices count as `0`.
    pub fn new(
        pieces: &mut dyn Iterator<Item = &Piece>,
        definitions: Arc<Definitions>,
        names: Sparse<DefinitionId>,
    ) -> (Self, Keys) {
        let pieces: Vec<&Piece> = pieces.collect();
        let coverages = coverages(&pieces);
        let is_on_demand = pieces.iter().any(|piece| piece.is_on_demand());
        let mut shape = Vec::new();
        let mut keys = Vec::new();
        let mut free = Alphabet::default();
        let mut restrictions = vec![];
        let mut relabellings = vec![];
        let mut written = vec![];
        let mut calls = vec![];
        let mut others = vec![];
        let mut lanes = Vec::<Lane>::new();
        let mut travellers = Vec::new();
        let mut in_scope: FxHashMap<&Name, Vec<Meaning>> = FxHashMap::default();
        // A scope ends when the operands still owed drop to its count.
        let mut scopes = Vec::new();
        let mut owed = 1;
        for piece in pieces {
            let node = NodeId::new(shape.len());
            owed -= 1;
            let mut meaning = |action: &Action| match action.name().and_then(|name| in_scope.get(name)?.last()) {
                Some(&outer) if matches!(action, Action::CoName(_)) => {
                    Meaning { port: outer.port.complement(), ..outer }
                }
                Some(&outer) => outer,
                None => Meaning { port: free.port(action), lane: None },
            };
            let kind = match piece {
                Piece::Infix(Operator::Sum) => Kind::Sum,
                Piece::Restrict(_) | Piece::Relabel(_) | Piece::Filter(_) => {
                    let (restricted, relabelling) = match (piece, coverages.get(&node.index())) {
                        (Piece::Restrict(name), _) => (std::slice::from_ref(name), None),
                        (Piece::Relabel(relabelling), _) => (&[][..], Some(relabelling)),
                        (_, Some(Coverage { restricted, relabelling })) => (&restricted[..], relabelling.as_ref()),
                        (_, None) => (&[][..], None),
                    };
                    let pairs = relabelling.map_or(&[][..], Relabelling::pairs);
                    let outers: Vec<Meaning> = pairs.iter().map(|(new, _)| meaning(new)).collect();
                    for ((new, old), outer) in pairs.iter().zip(outers) {
                        let port = if *new == Action::Tau { Port::hidden(lanes.len()) } else { outer.port };
                        in_scope.entry(old).or_default().push(Meaning { port, lane: Some(LaneId::new(lanes.len())) });
                        lanes.push(Lane { relabelling: node, outer: outer.lane });
                        scopes.push((old, owed));
                    }
                    relabellings.extend(relabelling.map(|relabelling| (node, relabelling.clone())));
                    for name in restricted {
                        let port = Port::private(restrictions.len(), false);
                        in_scope.entry(name).or_default().push(Meaning { port, lane: None });
                        restrictions.push((node, name.clone()));
                        scopes.push((name, owed));
                    }
                    Kind::Par
                }
                Piece::Prefix(action, key) => {
                    keys.extend(key.clone().map(|key| (node, key)));
                    let Meaning { port, lane } = meaning(action);
                    if let Some(lane) = lane {
                        written.push((node, action.clone()));
                        travellers.push((node, lane));
                    }
                    Kind::Prefix(port, Mark::NONE)
                }
                Piece::Local(id) => {
                    calls.push((node, *id));
                    Kind::Par
                }

                _ => Kind::Par,
            };
            if piece.is_on_demand() || matches!(piece, Piece::Fact(_)) {
                others.push((node, piece.clone()));
            }
            shape.push((kind, piece.arity()));
            owed += piece.arity();
            while let Some((name, _)) = scopes.pop_if(|scope| scope.1 == owed) {
                in_scope.entry(name).or_default().pop();
            }
        }
        let hash = FxBuildHasher.hash_one((&shape, free.names(), &restrictions));
        let net = Net::new(&shape).with_lanes(lanes, travellers);
        let alternatives = alternatives_in(&net, &others);
        let mut operators = vec![None; net.len()];
        for (parent, (_, arity)) in net.nodes().zip(shape) {
            let is_seen = (arity == 2 && alternatives.binary_search(&parent).is_err())
                || look_up(&relabellings, parent).is_some();
            let above = if is_seen { Some(parent) } else { operators[parent.index()] };
            for child in net.children(parent) {
                operators[child.index()] = above;
            }
        }
        let remarks = Remarks::default();
        (
            Self {
                net,
                free,
                restrictions,
                relabellings,
                written,
                others,
                definitions,
                calls,
                names,
                hash,
                operators,
                alternatives,
                is_on_demand,
                remarks,
            },
            keys,
        )
    }

    /// The action of a port, as it is seen from just inside its restriction if it has one.
    pub fn action(&self, port: Port) -> Action {
        match port.private_channel() {
            Some(channel) => action_on(&self.restrictions[channel].1, port),
            None => self.free.action(port),
        }
    }

    /// The action of a prefix before any relabelling.
    pub fn written(&self, prefix: NodeId) -> Action {
        look_up(&self.written, prefix).cloned().unwrap_or_else(|| self.action(self.net.port(prefix)))
    }

    pub fn free_names(&self) -> &Alphabet {
        &self.free
    }

    /// The operators above a node that a proof label can see, innermost first.
    pub fn operators_above(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.operators[node.index()], |operator| self.operators[operator.index()])
    }

    /// Whether the tree is the whole unfolding.
    pub fn is_whole(&self) -> bool {
        self.calls.is_empty() && !self.is_on_demand
    }

    pub fn calls(&self) -> impl Iterator<Item = NodeId> {
        self.calls.iter().map(|call| call.0)
    }

    pub fn is_recursive(&self) -> bool {
        self.is_on_demand || self.calls.iter().any(|(_, id)| self.definitions.definition(*id).is_recursive)
    }

    /// Whether a node is a sum or a prefix that an input has been expanded into. No proof label has a turn for those.
    pub fn is_an_alternative(&self, node: NodeId) -> bool {
        self.alternatives.binary_search(&node).is_ok()
    }

    pub fn relabelling_at(&self, node: NodeId) -> Option<&Relabelling> {
        look_up(&self.relabellings, node)
    }

    /// What the subtree at a node is the expansion of.
    pub fn unfolded_at(&self, node: NodeId) -> Option<&Suspension> {
        if let Some(Piece::Unfolded(suspension)) = look_up(&self.others, node) { Some(suspension) } else { None }
    }

    pub fn has_relabelling(&self) -> bool {
        !self.relabellings.is_empty()
    }

    /// The name that stands at a node, or that its subtree was unfolded from.
    pub fn name_at(&self, node: NodeId) -> Option<DefinitionId> {
        look_up(&self.names, node).or_else(|| look_up(&self.calls, node)).copied()
    }

    /// A node as it was written, without its key.
    pub fn piece(&self, node: NodeId) -> Piece {
        match self.net.kind(node) {
            Kind::Prefix(..) => Piece::Prefix(self.written(node), None),
            Kind::Sum => Piece::Infix(Operator::Sum),
            Kind::Par if let Some(other) = look_up(&self.others, node) => other.clone(),
            Kind::Par if self.net.end(node) == node.next() => {
                look_up(&self.calls, node).map_or(Piece::Nil, |id| Piece::Local(*id))
            }
            Kind::Par if self.net.end(node.next()) < self.net.end(node) => Piece::Infix(Operator::Par),
            Kind::Par => match look_up(&self.restrictions, node) {
                Some(name) => Piece::Restrict(name.clone()),
                None => Piece::Relabel(look_up(&self.relabellings, node).expect("it has one operand").clone()),
            },
        }
    }
}

fn alternatives_in(net: &Net, others: &[(NodeId, Piece)]) -> Vec<NodeId> {
    let mut alternatives = Vec::new();
    for (input, _) in others.iter().filter(|(_, piece)| matches!(piece, Piece::Unfolded(input) if input.is_an_input()))
    {
        let mut node = input.next();
        while node < net.end(*input) {
            alternatives.push(node);
            node = if net.kind(node) == Kind::Sum { node.next() } else { net.end(node) };
        }
    }
    alternatives.sort_unstable();
    alternatives
}
