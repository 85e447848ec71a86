//! The part of a process that no transition changes: a net and its names.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::builder::Piece;
use super::glyph::Operator;
use super::name::{Action, Key, Name};
use super::net::{Kind, Mark, Net, NodeId, Port};
use crate::index::Interner;

/// Numbers names in order of first appearance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alphabet {
    names: Vec<Name>,
    /// The names again, end to end, so that matching two alphabets stays in the cache.
    spellings: Interner<u8>,
}

impl Alphabet {
    fn number(&mut self, name: &Name, spelling: &[u8]) -> usize {
        let (number, is_new) = self.spellings.intern(spelling);
        if is_new {
            self.names.push(name.clone());
        }
        number
    }

    fn find(&self, name: &Name) -> Option<usize> {
        self.spellings.find(name.as_str().as_bytes())
    }

    /// Takes in another alphabet, and gives the number here of each of its names.
    pub fn merge(&mut self, other: &Self) -> Vec<usize> {
        if self.names.is_empty() {
            self.clone_from(other);
            return (0..other.names.len()).collect();
        }
        other.names.iter().enumerate().map(|(at, name)| self.number(name, other.spellings.get(at))).collect()
    }

    pub fn port(&mut self, action: &Action) -> Port {
        let Some(name) = action.name() else { return Port::TAU };
        Port::free(self.number(name, name.as_str().as_bytes()), matches!(action, Action::CoName(_)))
    }

    pub fn contains(&self, name: &Name) -> bool {
        self.find(name).is_some()
    }

    /// The action of a port that is not private.
    pub fn action(&self, port: Port) -> Action {
        port.free_name().map_or(Action::Tau, |name| action_on(&self.names[name], port))
    }
}

/// The end of the channel `name` that `port` is.
pub(crate) fn action_on(name: &Name, port: Port) -> Action {
    if port.is_co() { Action::CoName(name.clone()) } else { Action::Name(name.clone()) }
}

/// The keys on a tree's prefixes, in the order of the nodes.
pub(crate) type Keys = Vec<(NodeId, Key)>;

#[derive(Debug)]
pub(crate) struct Tree {
    pub net: Net,
    free: Alphabet,
    /// The node and name of each private channel's restriction.
    restrictions: Vec<(NodeId, Name)>,
    hash: u64,
}

impl Tree {
    /// Holes count as `0`.
    pub fn new<'p>(pieces: impl Iterator<Item = &'p Piece>) -> (Self, Keys) {
        let (mut shape, mut keys, mut free) = (Vec::new(), Vec::new(), Alphabet::default());
        let mut restrictions: Vec<(NodeId, Name)> = Vec::new();
        let mut in_scope: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
        // A scope ends when the operands still owed drop to its count.
        let (mut scopes, mut owed) = (Vec::new(), 1);
        for piece in pieces {
            let node = NodeId::new(shape.len());
            owed -= 1;
            let (kind, children) = match piece {
                Piece::Nil | Piece::Hole(_) => (Kind::Par, 0),
                Piece::Infix(Operator::Par) => (Kind::Par, 2),
                Piece::Infix(Operator::Sum) => (Kind::Sum, 2),
                Piece::Restrict(name) => {
                    in_scope.entry(name).or_default().push(restrictions.len());
                    restrictions.push((node, name.clone()));
                    scopes.push((name, owed));
                    (Kind::Par, 1)
                }
                Piece::Prefix(action, key) => {
                    keys.extend(key.clone().map(|key| (node, key)));
                    let port = match action.name().and_then(|name| in_scope.get(name)?.last()) {
                        Some(&channel) => Port::private(channel, matches!(action, Action::CoName(_))),
                        None => free.port(action),
                    };
                    (Kind::Prefix(port, Mark::NONE), 1)
                }
            };
            shape.push((kind, children));
            owed += children;
            while let Some((name, _)) = scopes.pop_if(|scope| scope.1 == owed) {
                in_scope.entry(name).or_default().pop();
            }
        }
        let hash = FxBuildHasher.hash_one((&shape, &free.names, &restrictions));
        (Self { net: Net::new(&shape), free, restrictions, hash }, keys)
    }

    pub fn action(&self, port: Port) -> Action {
        match port.private_channel() {
            Some(channel) => action_on(&self.restrictions[channel].1, port),
            None => self.free.action(port),
        }
    }

    pub fn free_names(&self) -> &Alphabet {
        &self.free
    }

    /// The port on which the outside sees an action, if the term mentions it.
    pub fn free_port(&self, action: &Action) -> Option<Port> {
        match action.name() {
            Some(name) => Some(Port::free(self.free.find(name)?, matches!(action, Action::CoName(_)))),
            None => Some(Port::TAU),
        }
    }

    /// The restriction that makes a port private.
    pub fn binder(&self, port: Port) -> Option<NodeId> {
        port.private_channel().map(|channel| self.restrictions[channel].0)
    }

    /// A node as it was written, without its key.
    pub fn piece(&self, node: NodeId) -> Piece {
        match self.net.kind(node) {
            Kind::Prefix(port, _) => Piece::Prefix(self.action(port), None),
            Kind::Sum => Piece::Infix(Operator::Sum),
            Kind::Par if self.net.end(node) == node.next() => Piece::Nil,
            Kind::Par => match self.restrictions.binary_search_by_key(&node, |restriction| restriction.0) {
                Ok(channel) => Piece::Restrict(self.restrictions[channel].1.clone()),
                Err(_) => Piece::Infix(Operator::Par),
            },
        }
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
            && self.net == other.net
            && self.free.names == other.free.names
            && self.restrictions == other.restrictions
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}
