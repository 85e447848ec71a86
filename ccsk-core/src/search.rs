//! Transition systems with numbered states, and the two searches that everything else is built on.
//!
//! A [`System`] numbers its states as it finds them. [`BreadthFirst`] visits them in that order and keeps their
//! parents, and [`closure`] follows `τ`s. Neither knows what a state is: it may be a term, a few packed words, a
//! value of the user's, or a state together with what a formula still asks of it.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::index::scatter;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::term::net::Port;

pub(crate) trait System {
    /// How many states have been found. The first is number 0.
    fn state_count(&self) -> usize;

    /// Writes the moves of a state. Their targets get the next numbers if they have none.
    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()>;
}

/// A search in order of distance. After its turn has ended, it can go on.
#[derive(Default)]
pub(crate) struct BreadthFirst {
    /// The states before this one have been visited.
    next: usize,
    /// For each state, the one from which it was first reached. It stays empty unless `keeps_parents`.
    parents: Vec<u32>,
    keeps_parents: bool,
    row: Vec<Edge>,
}

const NO_PARENT: u32 = u32::MAX;

impl BreadthFirst {
    pub fn keeping_parents() -> Self {
        Self { keeps_parents: true, ..Self::default() }
    }

    /// What was charged for the parents.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.parents[..])
    }

    pub fn visited(&self) -> usize {
        self.next
    }

    /// The next state with its moves. `None` once all that were found have been visited.
    #[inline]
    pub fn visit(
        &mut self,
        system: &mut (impl System + ?Sized),
        meter: &mut Meter,
    ) -> Metered<Option<(usize, &[Edge])>> {
        let source = self.next;
        if source == system.state_count() {
            return Ok(None);
        }
        system.moves(source, &mut self.row, meter)?;
        if self.keeps_parents {
            meter.keep(size_of::<u32>() * (system.state_count() - self.parents.len()))?;
            self.parents.resize(system.state_count(), NO_PARENT);
            for edge in &self.row {
                let parent = &mut self.parents[edge.target as usize];
                if *parent == NO_PARENT && edge.target != 0 {
                    *parent = source as u32;
                }
            }
        }
        self.next += 1;
        Ok(Some((source, &self.row)))
    }

    /// Adds the moves of the next states to a graph, until that has so many rows or there are no more.
    pub fn list(&mut self, system: &mut dyn System, graph: &mut Graph, rows: usize, meter: &mut Meter) -> Metered<()> {
        while graph.len() < rows
            && let Some((_, row)) = self.visit(system, meter)?
        {
            graph.push_row(row.iter().copied());
            meter.keep(Graph::row_bytes(row.len()))?;
        }
        Ok(())
    }

    /// The states of a shortest run from the first state to one that has been reached.
    pub fn way_to(&self, state: usize) -> Vec<usize> {
        let mut way = vec![state];
        while let Some(&parent) = self.parents.get(way[way.len() - 1])
            && parent != NO_PARENT
        {
            way.push(parent as usize);
        }
        way.reverse();
        way
    }
}

/// Some states and all that `silent_moves` lead to from them, nearer ones first. Of those with one `key`, the first
/// is kept.
pub(crate) fn closure<S, K: Eq + Hash, I: IntoIterator<Item = S>, E>(
    mut found: Vec<S>,
    key: impl Fn(&S) -> K,
    mut silent_moves: impl FnMut(&S) -> Result<I, E>,
) -> Result<Vec<S>, E> {
    let mut seen = FxHashSet::default();
    found.retain(|start| seen.insert(key(start)));
    let mut next = 0;
    while let Some(source) = found.get(next) {
        for target in silent_moves(source)? {
            if seen.insert(key(&target)) {
                found.push(target);
            }
        }
        next += 1;
    }
    Ok(found)
}

/// Numbers values of any type, and keeps one copy of each.
pub(crate) struct Numbered<S> {
    states: Vec<S>,
    table: HashTable<Slot>,
}

/// With the hash at hand, the table grows and mostly misses without reading any state.
struct Slot {
    hash: u32,
    number: u32,
}

impl<S> Default for Numbered<S> {
    fn default() -> Self {
        Self { states: Vec::new(), table: HashTable::new() }
    }
}

impl<S: Eq + Hash> Numbered<S> {
    /// What a state holds on the heap is not charged.
    #[inline]
    pub fn number(&mut self, state: S, meter: &mut Meter) -> Metered<u32> {
        let hash = FxBuildHasher.hash_one(&state) as u32;
        let is_same = |slot: &Slot| slot.hash == hash && self.states[slot.number as usize] == state;
        match self.table.entry(scatter(hash.into()), is_same, |slot| scatter(slot.hash.into())) {
            Entry::Occupied(known) => Ok(known.get().number),
            Entry::Vacant(vacant) => {
                let number = self.states.len() as u32;
                vacant.insert(Slot { hash, number });
                self.states.push(state);
                meter.states(self.states.len())?;
                meter.store(size_of::<S>() + size_of::<Slot>())?;
                Ok(number)
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.states.len() * (size_of::<S>() + size_of::<Slot>())
    }

    /// In the order of their numbers.
    pub fn states(&self) -> &[S] {
        &self.states
    }
}

/// The system that a function gives the moves of. It adds each with its port and its target.
pub(crate) struct Generated<S, F> {
    numbered: Numbered<S>,
    moves: F,
    targets: Vec<(Port, S)>,
}

/// The work of finding one state in the table.
pub(crate) const LOOK_UP: usize = 16;

impl<S: Eq + Hash, F: FnMut(&S, &mut Vec<(Port, S)>, &mut Meter) -> Metered<()>> Generated<S, F> {
    pub fn new(first: S, moves: F, meter: &mut Meter) -> Metered<Self> {
        let mut numbered = Numbered::default();
        numbered.number(first, meter)?;
        Ok(Self { numbered, moves, targets: Vec::new() })
    }

    pub fn states(&self) -> &[S] {
        self.numbered.states()
    }

    pub fn into_states(self) -> Vec<S> {
        self.numbered.states
    }
}

impl<S: Eq + Hash, F: FnMut(&S, &mut Vec<(Port, S)>, &mut Meter) -> Metered<()>> System for Generated<S, F> {
    fn state_count(&self) -> usize {
        self.states().len()
    }

    #[inline]
    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        self.targets.clear();
        (self.moves)(&self.numbered.states[source], &mut self.targets, meter)?;
        meter.work(LOOK_UP * (1 + self.targets.len()))?;
        row.clear();
        for (port, target) in self.targets.drain(..) {
            row.push(Edge { port, target: self.numbered.number(target, meter)? });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;

    #[test]
    fn the_way_to_a_state_is_a_shortest_run() {
        let meter = &mut Meter::new(Limits::default());
        // From 1, by adding one or doubling.
        let moves = |&number: &u32, out: &mut Vec<(Port, u32)>, _: &mut Meter| {
            out.extend([number + 1, 2 * number].into_iter().filter(|next| *next <= 40).map(|next| (Port::TAU, next)));
            Ok(())
        };
        let mut system = Generated::new(1, moves, meter).unwrap();
        let mut search = BreadthFirst::keeping_parents();
        while search.visit(&mut system, meter).unwrap().is_some() {}
        assert_eq!(system.state_count(), 40);
        for (state, number) in system.states().iter().enumerate() {
            assert_eq!(search.way_to(state).len() as u32, number.ilog2() + number.count_ones());
        }
    }
}
