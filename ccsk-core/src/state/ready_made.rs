//! Graphs that come ready-made, as from an `.aut` file.
//!
//! A state of one enters a store when it is needed, and is not merged with those that unfold alike.
//! So they keep their names, and a million of them cost nothing.

use std::sync::Arc;

use ccsk_syntax::check::shape::DefinitionId;

use super::store::{Head, MOST_PORTS, Ports, State, Store, words};
use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::term::definitions::Definitions;
use crate::term::net::Port;
use crate::term::ready_made::Link;

#[derive(Clone)]
pub(crate) struct ListedGraph {
    definitions: Arc<Definitions>,
    pub links: Arc<Rows<Link>>,
    /// The port of each label.
    pub ports: Arc<[Port]>,
    pub(super) sort: Ports,
}

impl ListedGraph {
    pub(super) fn moves(&self, id: DefinitionId) -> impl Iterator<Item = (Port, DefinitionId)> {
        self.links.row(id.index()).iter().map(|link| (self.ports[link.label as usize], DefinitionId(link.target)))
    }
}

impl Store {
    pub(super) fn add_listed(&mut self, definitions: &Arc<Definitions>, meter: &mut Meter) -> Metered<()> {
        if self.number_of(definitions).is_some() {
            return Ok(());
        }
        let Some(listed) = definitions.ready_made() else {
            return Ok(());
        };
        meter.work(16 * listed.actions.len())?;
        let ports: Arc<[Port]> = listed.actions.iter().map(|action| self.alphabet.port(action)).collect();
        let visible: Vec<u32> = ports.iter().filter(|port| **port != Port::TAU).map(|port| port.0).collect();
        let sort = (visible.len() <= MOST_PORTS.get()).then(|| self.sets.of(visible));
        self.sources.listed.push(ListedGraph {
            definitions: definitions.clone(),
            links: listed.moves.clone(),
            ports,
            sort,
        });
        Ok(())
    }

    fn number_of(&self, definitions: &Arc<Definitions>) -> Option<u32> {
        self.sources.listed.iter().position(|graph| Arc::ptr_eq(&graph.definitions, definitions)).map(|at| at as u32)
    }

    pub fn listed_graph(&self, graph: u32) -> &ListedGraph {
        &self.sources.listed[graph as usize]
    }

    /// The states and the moves of all its ready-made graphs.
    pub fn listed_size(&self) -> usize {
        self.sources.listed.iter().map(|graph| graph.links.len() + graph.links.items().len()).sum()
    }

    pub fn listed_state(&mut self, graph: u32, id: DefinitionId) -> State {
        self.intern(&words(Head::Listed(graph, id))).0
    }

    pub(super) fn listed_state_of(&mut self, definitions: &Arc<Definitions>, id: DefinitionId) -> Option<State> {
        Some(self.listed_state(self.number_of(definitions)?, id))
    }

    /// The definition that a listed state came from.
    pub fn listed_definition(&self, state: State) -> Option<(&Arc<Definitions>, DefinitionId)> {
        let Head::Listed(graph, id) = self.head(state) else { return None };
        Some((&self.listed_graph(graph).definitions, id))
    }

    /// The name that the user knows a state by.
    pub fn name(&self, state: State) -> Option<&str> {
        match self.listed_definition(state) {
            Some((definitions, id)) => Some(definitions.name(id)),
            None => self.names.get(&state).map(|name| &**name),
        }
    }
}
