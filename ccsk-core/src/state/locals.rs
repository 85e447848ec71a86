//! States that are expanded on demand.
//!
//! A local state that is one thread is a leaf, whose moves the unfolder gives. Any other is built from such leaves at
//! once. A leaf has no sort, so each shortcut that needs one stays off. Persistent sets use `forecasts` instead.

use std::sync::Arc;

use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::Operator;

use super::moves::Move;
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store, words};
use crate::demand::suspension::Suspension;
use crate::demand::tables::{ActionId, LocalId, bytes_of_action};
use crate::demand::unfolder::{Halt, Shoot};
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

#[derive(Clone, Default)]
pub(super) struct LocalTables {
    /// By the number of each action.
    ports: Vec<Option<Port>>,
    /// By the number of each local state.
    states: Vec<Option<State>>,
    /// Those of the names that filters have made.
    name_bytes: usize,
}

impl LocalTables {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.ports[..]) + size_of_val(&self.states[..]) + self.name_bytes
    }
}

/// The place for a number in a table that grows as it is needed.
#[inline]
fn slot<T: Clone>(table: &mut Vec<Option<T>>, number: usize) -> &mut Option<T> {
    if number >= table.len() {
        table.resize(number + 1, None);
    }
    &mut table[number]
}

impl Store {
    /// Whether it has loaded anything that is expanded on demand.
    pub fn is_on_demand(&self) -> bool {
        !self.unfolder.tables.are_empty()
    }

    #[inline]
    pub fn port_of(&mut self, action: ActionId) -> Port {
        *slot(&mut self.locals.ports, action.0 as usize)
            .get_or_insert_with(|| self.alphabet.port(self.unfolder.tables.action(action)))
    }

    /// `None` if the fact is not kept.
    pub fn port_of_fact(&mut self, fact: ActionId) -> Option<Port> {
        let name = self.unfolder.tables.action(fact).name()?.clone();
        self.fact_port(&name)
    }

    pub(super) fn map_of_filter(&mut self, filter: &Arc<Filter>) -> MapId {
        MapId::of_filter(self.unfolder.tables.filter_number(filter.clone()))
    }

    /// What a map makes of a port. `None` if it restricts that.
    #[inline]
    pub fn shown(&mut self, map: MapId, port: Port) -> Option<Port> {
        self.maps.known(map, port).unwrap_or_else(|| self.learn_from_filter(map, port))
    }

    #[cold]
    fn learn_from_filter(&mut self, map: MapId, port: Port) -> Option<Port> {
        let filter = self.unfolder.tables.filter(self.maps.filter(map).expect("any other map knows all channels"));
        let new: Option<Action> = filter.apply(&self.alphabet.action(port.channel()));
        let new = new.map(|new| self.port_of_filtered(&new));
        self.owed_work += 64;
        self.maps.learn(map, port.channel(), new);
        self.maps.apply(map, port)
    }

    /// For an action that a filter has made. Nested filters can make ever longer ones, so each is charged for.
    pub(super) fn port_of_filtered(&mut self, action: &Action) -> Port {
        let bytes = bytes_of_action(action);
        self.owed_work += bytes / 4;
        if self.alphabet.known_port(action).is_none() {
            self.locals.name_bytes += bytes;
        }
        self.alphabet.port(action)
    }

    pub(super) fn state_of_suspension(&mut self, suspension: &Suspension, meter: &mut Meter) -> Metered<State> {
        let local = self.unfolder.tables.local(suspension);
        let settled = self.unfolder.settled(local);
        self.state_of_local(settled, meter)
    }

    pub fn leaf(&mut self, local: LocalId) -> State {
        self.intern(&words(Head::Local(local))).0
    }

    /// `None` is `0`.
    pub(super) fn state_of_local(&mut self, local: Option<LocalId>, meter: &mut Meter) -> Metered<State> {
        let Some(local) = local else { return Ok(State::NIL) };
        if let Some(known) = *slot(&mut self.locals.states, local.index()) {
            return Ok(known);
        }
        let mut shoots = Vec::new();
        let state = if self.unfolder.tables.line(local).is_thread {
            self.leaf(local)
        } else {
            match self.unfolder.unfold(local, &mut shoots, meter) {
                Ok(()) => self.built_from(shoots, meter)?,
                // No run may ever come here. One that does asks for the moves, and gets the mistake then.
                Err(Halt::Mistake(_)) => self.leaf(local),
                Err(Halt::Limit(error)) => return Err(error),
            }
        };
        self.locals.states[local.index()] = Some(state);
        Ok(state)
    }

    fn built_from(&mut self, shoots: Vec<Shoot>, meter: &mut Meter) -> Metered<State> {
        let mut operands = Vec::new();
        for shoot in shoots {
            let state = match shoot {
                Shoot::Nil => State::NIL,
                Shoot::Local(local) => self.state_of_local(Some(local), meter)?,
                Shoot::Join(Operator::Sum, count) => self.sum(operands.split_off(operands.len() - count)),
                Shoot::Join(Operator::Par, count) => self.par(operands.split_off(operands.len() - count)),
                Shoot::Filter(filter) => self.group(MapId::of_filter(filter), operands.pop()),
                Shoot::Prefix(..) | Shoot::Input(_) | Shoot::Fact(_) => unreachable!("these lie in threads"),
            };
            operands.push(state);
            self.pay_if_due(meter)?;
        }
        Ok(operands[0])
    }

    /// Adds the moves of a leaf other than those of its inputs, and notes its inputs.
    pub(super) fn local_moves(
        &mut self,
        leaf: State,
        local: LocalId,
        wanted: &dyn Fn(Port) -> bool,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut shoots = Vec::new();
        let mut inputs = Vec::new();
        self.unfolder.unfold(local, &mut shoots, meter).map_err(Halt::told)?;
        for shoot in shoots {
            match shoot {
                Shoot::Prefix(action, next) => {
                    let port = self.port_of(action);
                    if wanted(port) {
                        out.push(Move { port, causes: SetId::EMPTY, target: self.state_of_local(next, meter)? });
                    }
                }
                Shoot::Input(input) => inputs.push(input),
                _ => {}
            }
        }
        self.note_inputs_of_leaf(leaf, inputs)
    }
}
