//! The quick space for a process that is on demand and is one thread for ever. Its states do not enter the store.

use super::space::{Renumbering, Space, Threads, put_in_order};
use crate::demand::tables::{ActionId, LocalId};
use crate::demand::unfolder::{Halt, Shoot};
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::state::inputs::Outside;
use crate::state::sets::MapId;
use crate::state::store::{Head, State, Store};
use crate::term::net::Port;

pub(super) struct OneLocal {
    map: MapId,
    /// Of one more than the number of each local state, and nought for `0`.
    numbers: Renumbering,
    /// The state that was unfolded last, since both its moves and its facts are asked for.
    unfolded: Option<usize>,
    shoots: Vec<Shoot>,
}

impl OneLocal {
    pub fn of(store: &Store, root: State, meter: &mut Meter) -> Metered<Option<Self>> {
        let (map, components) = store.components(root);
        let [only] = components[..] else { return Ok(None) };
        let Head::Local(local) = store.head(only) else { return Ok(None) };
        // It lists each input, which is right only if nothing restricts that.
        let may_list = (map == MapId::IDENTITY && store.inputs.outside == Outside::ListsAll)
            || !store.unfolder.tables.have_inputs();
        if !may_list || !store.unfolder.tables.line(local).stays_a_thread {
            return Ok(None);
        }
        let mut numbers = Renumbering::default();
        numbers.number(local.0 + 1, meter)?;
        Ok(Some(Self { map, numbers, unfolded: None, shoots: Vec::new() }))
    }

    fn local(&self, state: usize) -> Option<LocalId> {
        self.numbers.old[state].checked_sub(1).map(LocalId)
    }

    #[inline]
    fn unfold(&mut self, state: usize, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        if self.unfolded.take() != Some(state) {
            match self.local(state) {
                Some(local) => store.unfolder.unfold(local, &mut self.shoots, meter).map_err(Halt::told)?,
                None => self.shoots.clear(),
            }
        }
        self.unfolded = Some(state);
        Ok(())
    }

    #[inline]
    fn edge(
        &mut self,
        action: ActionId,
        next: Option<LocalId>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<Option<Edge>> {
        let port = store.port_of(action);
        let Some(port) = store.shown(self.map, port) else { return Ok(None) };
        Ok(Some(Edge { port, target: self.numbers.number(next.map_or(0, |next| next.0 + 1), meter)? }))
    }
}

impl Threads for OneLocal {
    fn has_just_loop(&mut self, _: &[u32], _: &dyn Fn(Edge) -> bool, _: &mut Meter) -> Metered<bool> {
        Ok(true)
    }
}

impl Space for OneLocal {
    fn len(&self) -> usize {
        self.numbers.old.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.unfold(source, store, meter)?;
        row.clear();
        for at in 0..self.shoots.len() {
            match self.shoots[at] {
                Shoot::Prefix(action, next) => row.extend(self.edge(action, next, store, meter)?),
                Shoot::Input(input) => {
                    for (action, next) in store.unfolder.listed(input, meter).map_err(Halt::told)? {
                        row.extend(self.edge(action, next, store, meter)?);
                    }
                }
                _ => {}
            }
        }
        put_in_order(row);
        meter.work(4 + 2 * row.len())
    }

    fn add_facts(&mut self, state: usize, out: &mut Vec<Port>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.unfold(state, store, meter)?;
        for shoot in &self.shoots {
            if let Shoot::Fact(fact) = shoot {
                out.extend(store.port_of_fact(*fact));
            }
        }
        Ok(())
    }

    fn term(&self, state: usize, store: &mut Store) -> State {
        let leaf = self.local(state).map(|local| store.leaf(local));
        store.group(self.map, leaf)
    }

    fn bytes(&self) -> usize {
        self.numbers.bytes()
    }

    fn threads(&mut self) -> Option<&mut dyn Threads> {
        Some(self)
    }

    fn is_compact(&self) -> bool {
        true
    }
}
