//! The names of channels, by number.

use ccsk_syntax::label::name::{Action, Name};

use super::net::{Mark, Net, NodeId, Port};
use super::process::Process;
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
        self.spellings.find(name.identity())
    }

    /// Takes in another alphabet, and gives the number here of each of its names.
    fn merge(&mut self, other: &Self) -> Vec<usize> {
        if self.names.is_empty() {
            self.clone_from(other);
            return (0..other.names.len()).collect();
        }
        other.names.iter().enumerate().map(|(at, name)| self.number(name, other.spellings.get(at))).collect()
    }

    /// The net of a process, with its free names numbered as here.
    pub fn import(&mut self, process: &Process, mut mark: impl FnMut(NodeId) -> Mark) -> Net {
        let numbers = self.merge(process.tree().free_names());
        process.net().relabelled(|node, port| {
            (port.free_name().map_or(port, |name| Port::free(numbers[name], port.is_co())), mark(node))
        })
    }

    pub fn port(&mut self, action: &Action) -> Port {
        let Some(name) = action.name() else { return Port::TAU };
        Port::free(self.number(name, name.identity()), matches!(action, Action::CoName(_)))
    }

    /// As `port`, for an action whose name has a number already.
    pub fn known_port(&self, action: &Action) -> Option<Port> {
        let Some(name) = action.name() else { return Some(Port::TAU) };
        Some(Port::free(self.find(name)?, matches!(action, Action::CoName(_))))
    }

    pub fn names(&self) -> &[Name] {
        &self.names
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
