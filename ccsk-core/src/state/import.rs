//! Copies states from one store to another, so that a long search can drop all that it has left behind.

use rustc_hash::FxHashMap;

use super::store::{Head, State, Store};
use crate::term::net::Port;

/// Copies from a store into a fresh fork of the one that it was itself forked from.
pub(crate) struct Importer<'s> {
    from: &'s Store,
    /// The states below this number are those of the common ancestor.
    shared: usize,
    copies: FxHashMap<State, State>,
}

impl<'s> Importer<'s> {
    pub fn new(from: &'s Store, ancestor: &Store) -> Self {
        Self { from, shared: ancestor.len(), copies: FxHashMap::default() }
    }

    pub fn port(&self, port: Port, into: &mut Store) -> Port {
        into.alphabet.port(&self.from.alphabet.action(port))
    }

    fn copy_of(&self, state: State) -> Option<State> {
        if state.index() < self.shared { Some(state) } else { self.copies.get(&state).copied() }
    }

    pub fn state(&mut self, root: State, into: &mut Store) -> State {
        let mut open = vec![root];
        while let Some(&state) = open.last() {
            if self.copy_of(state).is_some() {
                open.pop();
                continue;
            }
            let operands = self.from.operands(state);
            match operands.iter().map(|operand| self.copy_of(*operand)).collect::<Option<Vec<State>>>() {
                Some(copies) => {
                    let copy = self.with_operands(state, copies, into);
                    self.copies.insert(state, copy);
                }
                None => open.extend(operands),
            }
        }
        self.copy_of(root).expect("it has just been copied")
    }

    fn with_operands(&self, state: State, operands: Vec<State>, into: &mut Store) -> State {
        match self.from.head(state) {
            Head::Prefix(port) => {
                let port = self.port(port, into);
                into.prefix(port, operands[0])
            }
            Head::Memory(port) => {
                let port = self.port(port, into);
                into.memory(port, operands[0])
            }
            Head::Sum => into.sum(operands),
            Head::Local(local) => {
                let local = into.unfolder.tables.local(&self.from.unfolder.tables.suspension(local));
                into.leaf(local)
            }
            Head::Group(map) if let Some(filter) = self.from.maps.filter(map) => {
                let map = into.map_of_filter(self.from.unfolder.tables.filter(filter));
                into.group(map, operands)
            }
            Head::Group(map) => {
                let entries = self.from.maps.get(map).iter();
                let entries =
                    entries.map(|&(old, new)| (self.port(old, into), new.map(|new| self.port(new, into)))).collect();
                let map = into.maps.of(entries);
                into.group(map, operands)
            }
            Head::Tagged(tag) => {
                let tag = into.sets.of(self.from.sets.get(tag).to_vec());
                into.tagged(tag, operands[0])
            }
            Head::Listed(graph, id) => into.listed_state(graph, id),
        }
    }
}
