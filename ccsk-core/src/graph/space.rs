//! Systems whose states stand for terms of a store.

use std::sync::Arc;

use ccsk_syntax::check::shape::DefinitionId;
use rustc_hash::FxHashMap;

use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::System;
use crate::state::moves::Move;
use crate::state::persistent_set::Selection;
use crate::state::sets::MapId;
use crate::state::store::{Head, State, Store};
use crate::term::net::Port;
use crate::term::ready_made::Link;

/// A [`System`] that borrows the store for each move, since formulas and games use that too.
/// The first state is number 0. After a limit was reached, it can go on.
pub(crate) trait Space {
    /// How many states have been found.
    fn len(&self) -> usize;

    /// Writes the moves of a state in order, each once. Their targets get numbers if they have none.
    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()>;

    fn term(&self, state: usize, store: &mut Store) -> State;

    /// As `moves`, with only those of a persistent set if it has one, and then it says so. With no selection it gives
    /// all moves, and numbers no states but their targets.
    fn persistent_moves(
        &mut self,
        source: usize,
        _: Option<&Selection>,
        row: &mut Vec<Edge>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<bool> {
        self.moves(source, row, store, meter).map(|()| false)
    }

    /// As `Store::add_facts`.
    fn add_facts(&mut self, state: usize, out: &mut Vec<Port>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        let term = self.term(state, store);
        store.add_facts(term, out, meter)
    }

    /// What was charged for its tables.
    fn bytes(&self) -> usize;

    /// Where each component is always one thread that is told from the others, a judge of just loops.
    fn threads(&mut self) -> Option<&mut dyn Threads> {
        None
    }

    /// Whether a state takes a few words, and no term.
    fn is_compact(&self) -> bool {
        false
    }
}

impl Space for Box<dyn Space> {
    fn len(&self) -> usize {
        (**self).len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        (**self).moves(source, row, store, meter)
    }

    fn persistent_moves(
        &mut self,
        source: usize,
        selection: Option<&Selection>,
        row: &mut Vec<Edge>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<bool> {
        (**self).persistent_moves(source, selection, row, store, meter)
    }

    fn term(&self, state: usize, store: &mut Store) -> State {
        (**self).term(state, store)
    }

    fn add_facts(&mut self, state: usize, out: &mut Vec<Port>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        (**self).add_facts(state, out, store, meter)
    }

    fn bytes(&self) -> usize {
        (**self).bytes()
    }

    fn threads(&mut self) -> Option<&mut dyn Threads> {
        (**self).threads()
    }

    fn is_compact(&self) -> bool {
        (**self).is_compact()
    }
}

/// A space with the store that holds its terms, which together need nothing more.
pub(crate) struct InStore<'s, S: ?Sized = dyn Space> {
    pub space: &'s mut S,
    pub store: &'s mut Store,
}

impl<S: Space + ?Sized> System for InStore<'_, S> {
    fn state_count(&self) -> usize {
        self.space.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        self.space.moves(source, row, self.store, meter)
    }
}

/// A loop is just if no move is possible among the threads that take no part in it.
pub(crate) trait Threads {
    /// For a strongly connected set of states whose moves are known, and the moves that count as within it.
    fn has_just_loop(&mut self, states: &[u32], is_within: &dyn Fn(Edge) -> bool, meter: &mut Meter) -> Metered<bool>;
}

const UNSEEN: u32 = u32::MAX;

/// Gives new numbers, in order, to things that have numbers of their own.
#[derive(Default)]
pub(super) struct Renumbering {
    pub old: Vec<u32>,
    new: Vec<u32>,
}

impl Renumbering {
    #[inline]
    fn get(&self, old: u32) -> Option<u32> {
        self.new.get(old as usize).copied().filter(|number| *number != UNSEEN)
    }

    #[inline]
    pub fn number(&mut self, old: u32, meter: &mut Meter) -> Metered<u32> {
        if let Some(known) = self.get(old) {
            return Ok(known);
        }
        meter.states(self.old.len() + 1)?;
        meter.keep(Self::STATE_BYTES)?;
        self.new.resize(self.new.len().max(old as usize + 1), UNSEEN);
        self.new[old as usize] = self.old.len() as u32;
        self.old.push(old);
        Ok(self.new[old as usize])
    }

    const STATE_BYTES: usize = 12;

    pub fn bytes(&self) -> usize {
        Self::STATE_BYTES * self.old.len()
    }
}

/// The states of a store. This serves for any process, and may have several first states.
#[derive(Default)]
pub(crate) struct Terms {
    numbers: Renumbering,
    /// If inert `τ`s are skipped, where they lead.
    settled: Option<FxHashMap<State, State>>,
    scratch: Vec<Move>,
}

impl Terms {
    pub fn new(skips_inert_taus: bool) -> Self {
        Self { settled: skips_inert_taus.then(FxHashMap::default), ..Self::default() }
    }

    #[inline]
    pub fn add(&mut self, store: &mut Store, mut state: State, meter: &mut Meter) -> Metered<u32> {
        if self.numbers.get(state.0).is_none()
            && let Some(settled) = self.settled.as_mut()
        {
            state = store.settled(state, settled, meter)?;
        }
        self.numbers.number(state.0, meter)
    }

    pub fn state(&self, number: usize) -> State {
        State(self.numbers.old[number])
    }
}

impl Space for Terms {
    fn len(&self) -> usize {
        self.numbers.old.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.persistent_moves(source, None, row, store, meter).map(drop)
    }

    #[inline]
    fn persistent_moves(
        &mut self,
        source: usize,
        selection: Option<&Selection>,
        row: &mut Vec<Edge>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut moves = std::mem::take(&mut self.scratch);
        let are_few = match selection {
            Some(selection) => store.persistent_moves(self.state(source), selection, &mut moves, meter)?,
            None => store.moves_where(self.state(source), |_| true, &mut moves, meter).map(|()| false)?,
        };
        row.clear();
        for next in &moves {
            row.push(Edge { port: next.port, target: self.add(store, next.target, meter)? });
        }
        self.scratch = moves;
        put_in_order(row);
        meter.work(16 + 8 * row.len()).map(|()| are_few)
    }

    fn term(&self, state: usize, _: &mut Store) -> State {
        self.state(state)
    }

    fn bytes(&self) -> usize {
        self.numbers.bytes()
    }
}

#[inline]
pub(crate) fn put_in_order(row: &mut Vec<Edge>) {
    // This is the order of `Edge`, in one comparison.
    row.sort_unstable_by_key(|edge| u64::from(edge.port.0) << 32 | u64::from(edge.target));
    row.dedup();
}

/// A ready-made graph, perhaps under a restriction or a relabelling. Its states do not enter the store.
pub(super) struct ReadyMade {
    graph: u32,
    map: MapId,
    links: Arc<Rows<Link>>,
    /// What the map makes of each label.
    ports: Vec<Option<Port>>,
    numbers: Renumbering,
}

impl ReadyMade {
    pub fn of(store: &Store, root: State, meter: &mut Meter) -> Metered<Option<Self>> {
        let (map, components) = store.components(root);
        let [only] = components[..] else { return Ok(None) };
        let Head::Listed(graph, id) = store.head(only) else { return Ok(None) };
        let listed = store.listed_graph(graph);
        let mut numbers = Renumbering::default();
        numbers.number(id.0, meter)?;
        let ports = listed.ports.iter().map(|port| store.maps.apply(map, *port)).collect();
        Ok(Some(Self { graph, map, links: listed.links.clone(), ports, numbers }))
    }
}

/// It is one thread.
impl Threads for ReadyMade {
    fn has_just_loop(&mut self, _: &[u32], _: &dyn Fn(Edge) -> bool, _: &mut Meter) -> Metered<bool> {
        Ok(true)
    }
}

impl Space for ReadyMade {
    fn threads(&mut self) -> Option<&mut dyn Threads> {
        Some(self)
    }

    fn len(&self) -> usize {
        self.numbers.old.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, _: &mut Store, meter: &mut Meter) -> Metered<()> {
        let shown = |link: &Link| Some(Edge { port: self.ports[link.label as usize]?, target: link.target });
        row.clear();
        row.extend(self.links.row(self.numbers.old[source] as usize).iter().filter_map(shown));
        row.sort_unstable();
        for edge in row.iter_mut() {
            edge.target = self.numbers.number(edge.target, meter)?;
        }
        put_in_order(row);
        meter.work(4 + 4 * row.len())
    }

    fn add_facts(&mut self, _: usize, _: &mut Vec<Port>, _: &mut Store, _: &mut Meter) -> Metered<()> {
        Ok(())
    }

    fn term(&self, state: usize, store: &mut Store) -> State {
        let listed = store.listed_state(self.graph, DefinitionId(self.numbers.old[state]));
        if self.map == MapId::IDENTITY { listed } else { store.group(self.map, [listed]) }
    }

    fn bytes(&self) -> usize {
        self.numbers.bytes()
    }
}

/// A quicker space, with the states merged that have one term. So it has just the states that `Terms` would.
pub(super) struct Merged {
    quick: Box<dyn Space>,
    terms: Terms,
    /// The number of the term of each state of the quicker space, and the first such state for each term.
    numbers: Vec<u32>,
    firsts: Vec<u32>,
}

impl Merged {
    pub fn new(quick: Box<dyn Space>, root: State, store: &mut Store, meter: &mut Meter) -> Metered<Self> {
        let mut terms = Terms::new(false);
        Ok(Self { numbers: vec![terms.add(store, root, meter)?], firsts: vec![0], quick, terms })
    }
}

impl Space for Merged {
    fn len(&self) -> usize {
        self.terms.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.quick.moves(self.firsts[source] as usize, row, store, meter)?;
        self.numbers.resize(self.quick.len(), UNSEEN);
        for edge in row.iter_mut() {
            if self.numbers[edge.target as usize] == UNSEEN {
                let term = self.quick.term(edge.target as usize, store);
                self.numbers[edge.target as usize] = self.terms.add(store, term, meter)?;
                if self.firsts.len() < self.terms.len() {
                    self.firsts.push(edge.target);
                }
            }
            edge.target = self.numbers[edge.target as usize];
        }
        put_in_order(row);
        store.pay(meter)
    }

    fn term(&self, state: usize, _: &mut Store) -> State {
        self.terms.state(state)
    }

    fn bytes(&self) -> usize {
        self.quick.bytes() + self.terms.bytes()
    }
}
