//! Graphs that come ready-made, as from an `.aut` file.
//!
//! Their states enter a machine as they are, and are not merged with those that unfold alike.
//! So they keep their names, and a million of them take a moment.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{MOST_PORTS, Machine, State};
use super::moves::Move;
use super::sets::SetId;
use crate::limits::{Meter, Metered};
use crate::term::definitions::{DefinitionId, Definitions};
use crate::term::net::Port;

/// Listed definitions, whose states are numbered in their order from `first` on.
#[derive(Clone)]
pub(super) struct ListedGraph {
    definitions: Arc<Definitions>,
    first: State,
}

impl Machine {
    pub(super) fn add_listed(&mut self, definitions: &Arc<Definitions>, meter: &mut Meter) -> Metered<()> {
        if self.listed_state_of(definitions, DefinitionId(0)).is_some() {
            return Ok(());
        }
        // All uses of a name share its text, so the address of that finds the port without reading it.
        let mut ports = FxHashMap::default();
        let (first, mut row) = (State::new(self.len()), Vec::new());
        let mut moves_of = |machine: &mut Self, id, row: &mut Vec<Move>| {
            row.clear();
            for (action, target) in definitions.listed_moves(id) {
                let address = (action.name().map(|name| name.identity().as_ptr()), std::mem::discriminant(action));
                let port = *ports.entry(address).or_insert_with(|| machine.alphabet.port(action));
                row.push(Move { port, causes: SetId::EMPTY, target: State(first.0 + target.0) });
            }
        };
        let mut visible = FxHashSet::default();
        for id in definitions.ids() {
            moves_of(self, id, &mut row);
            visible.extend(row.iter().filter(|next| next.port != Port::TAU).map(|next| next.port.0));
        }
        let sort = (visible.len() <= MOST_PORTS.get()).then(|| self.sets.of(visible.into_iter().collect()));
        for id in definitions.ids() {
            moves_of(self, id, &mut row);
            row.sort_unstable();
            row.dedup();
            let state = self.listed_state(sort);
            self.remember_moves(state, &row);
            self.owed_work += 8 + 4 * row.len();
            self.pay_if_due(meter)?;
        }
        self.sources.listed.push(ListedGraph { definitions: definitions.clone(), first });
        Ok(())
    }

    pub(super) fn listed_state_of(&self, definitions: &Arc<Definitions>, id: DefinitionId) -> Option<State> {
        let graph = self.sources.listed.iter().find(|graph| Arc::ptr_eq(&graph.definitions, definitions))?;
        Some(State(graph.first.0 + id.0))
    }

    /// The definition that a listed state came from.
    pub(super) fn listed_definition(&self, state: State) -> Option<(&Arc<Definitions>, DefinitionId)> {
        self.sources.listed.iter().find_map(|ListedGraph { definitions, first }| {
            let id = DefinitionId(state.0.checked_sub(first.0)?);
            (id.index() < definitions.len()).then_some((definitions, id))
        })
    }

    /// The name that the user knows a state by.
    pub fn name(&self, state: State) -> Option<&str> {
        match self.listed_definition(state) {
            Some((definitions, id)) => Some(&definitions.get(id).name),
            None => self.names.get(&state).map(|name| &**name),
        }
    }
}
