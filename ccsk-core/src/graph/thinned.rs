//! A space with only the moves of a persistent set, wherever that puts nothing off for ever.
//!
//! Each state with few moves points to one of their targets. The pointers never close a loop: where all would, the state
//! keeps all its moves. So each state leads to one that has them all, which is what `state::persistent_set` needs.

use std::rc::Rc;

use super::space::Space;
use crate::limits::{Limit, Meter, Metered};
use crate::partition::Edge;
use crate::state::persistent_set::Selection;
use crate::state::store::{State, Store};
use crate::term::net::Port;

/// After so many states, it gives up unless one in `RAREST` has had few moves.
const TRIAL: usize = 512;
const RAREST: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Thinning {
    Undecided,
    All,
    /// With a state that its moves lead towards.
    Few(u32),
}

pub(crate) struct Thinned {
    inner: Box<dyn Space>,
    selection: Rc<Selection>,
    states: Vec<Thinning>,
    decided: usize,
    thinned: usize,
}

impl Thinned {
    pub fn new(inner: Box<dyn Space>, selection: Rc<Selection>) -> Self {
        Self { inner, selection, states: Vec::new(), decided: 0, thinned: 0 }
    }

    /// Where the pointers from a state end. It shortens them on the way.
    fn end_of_pointers(&mut self, start: u32) -> u32 {
        let mut end = start;
        while let Thinning::Few(next) = self.states[end as usize] {
            end = next;
        }
        let mut passed = start;
        while let Thinning::Few(next) = self.states[passed as usize] {
            self.states[passed as usize] = Thinning::Few(end);
            passed = next;
        }
        end
    }

    fn make_room(&mut self, meter: &mut Meter) -> Metered<()> {
        meter.keep(size_of::<Thinning>() * (self.inner.len() - self.states.len()))?;
        self.states.resize(self.inner.len(), Thinning::Undecided);
        Ok(())
    }
}

impl Space for Thinned {
    fn len(&self) -> usize {
        self.inner.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.make_room(meter)?;
        if self.states[source] == Thinning::All {
            return self.inner.persistent_moves(source, None, row, store, meter).map(drop);
        }
        let are_few = self.inner.persistent_moves(source, Some(&self.selection), row, store, meter)?;
        if self.states[source] != Thinning::Undecided {
            return Ok(());
        }
        self.make_room(meter)?;
        let may_stay_few = are_few && (row.len() == 1 || !self.selection.keeps_branching);
        let onward = row.iter().find(|edge| may_stay_few && self.end_of_pointers(edge.target) != source as u32);
        self.states[source] = onward.map_or(Thinning::All, |edge| Thinning::Few(edge.target));
        self.decided += 1;
        self.thinned += usize::from(onward.is_some());
        if self.decided > TRIAL && RAREST * self.thinned < self.decided {
            // The search of all moves is the quicker, and is in the race too.
            return Err(meter.reached(Limit::States));
        } else if are_few && onward.is_none() {
            self.inner.persistent_moves(source, None, row, store, meter)?;
        }
        Ok(())
    }

    fn add_facts(&mut self, state: usize, out: &mut Vec<Port>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.inner.add_facts(state, out, store, meter)
    }

    fn term(&self, state: usize, store: &mut Store) -> State {
        self.inner.term(state, store)
    }

    fn bytes(&self) -> usize {
        self.inner.bytes() + size_of_val(&self.states[..])
    }
}
