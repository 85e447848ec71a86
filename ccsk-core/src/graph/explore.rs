//! Lists the states that some states reach.

use super::one_local::OneLocal;
use super::product::Product;
use super::space::{InStore, Merged, ReadyMade, Space, Terms};
use crate::limits::{Meter, Metered};
use crate::partition::Graph;
use crate::search::{BreadthFirst, Generated};
use crate::state::moves::Move;
use crate::state::store::{State, Store};
use crate::term::net::Port;

/// A space for a state that is quicker than its terms, if there is one.
pub(crate) fn quick_space(
    store: &mut Store,
    root: State,
    skips_inert_taus: bool,
    meter: &mut Meter,
) -> Metered<Option<Box<dyn Space>>> {
    if let Some(ready_made) = ReadyMade::of(store, root, meter)? {
        return Ok(Some(Box::new(ready_made)));
    }
    if store.is_on_demand() {
        // A product would list all that each component can do alone.
        return Ok(OneLocal::of(store, root, meter)?.map(|space| Box::new(space) as _));
    }
    Ok(Product::of(store, root, skips_inert_taus, meter)?.map(|product| Box::new(product) as _))
}

pub(crate) fn terms_from(
    store: &mut Store,
    root: State,
    skips_inert_taus: bool,
    meter: &mut Meter,
) -> Metered<Box<dyn Space>> {
    let mut terms = Terms::new(skips_inert_taus);
    terms.add(store, root, meter)?;
    Ok(Box::new(terms) as _)
}

/// A space, and the moves of the states that have been visited. It can go on after its turn has ended.
pub(crate) struct Explorer<S: Space + ?Sized = dyn Space> {
    pub space: Box<S>,
    pub graph: Graph,
    search: BreadthFirst,
}

impl Explorer<Terms> {
    /// It has no states until some are added.
    pub fn of_terms() -> Self {
        Self::new(Box::default())
    }
}

impl Explorer {
    /// In the quickest space. That may keep states apart which have one term.
    pub fn of(store: &mut Store, root: State, skips_inert_taus: bool, meter: &mut Meter) -> Metered<Self> {
        let quick = quick_space(store, root, skips_inert_taus, meter)?;
        quick.map_or_else(|| terms_from(store, root, skips_inert_taus, meter), Ok).map(Self::new)
    }

    /// With one state for each term, as the user is to see them.
    pub fn of_distinct_terms(store: &mut Store, root: State, meter: &mut Meter) -> Metered<Self> {
        let is_a_group = !store.operands(root).is_empty();
        let quick = quick_space(store, root, false, meter)?;
        Ok(Self::new(match quick {
            Some(quick) if is_a_group => Box::new(Merged::new(quick, root, store, meter)?),
            Some(ready_made) => ready_made,
            None => terms_from(store, root, false, meter)?,
        }))
    }
}

impl<S: Space + ?Sized> Explorer<S> {
    pub fn new(space: Box<S>) -> Self {
        Self { space, graph: Graph::default(), search: BreadthFirst::default() }
    }

    pub fn run(&mut self, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.run_until(usize::MAX, store, meter)
    }

    /// Lists the moves of the states that are at most `depth` moves from those found so far.
    pub fn run_to_depth(&mut self, depth: usize, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        for _ in 0..=depth {
            if self.graph.len() == self.space.len() {
                break;
            }
            self.run_until(self.space.len(), store, meter)?;
        }
        Ok(())
    }

    fn run_until(&mut self, rows: usize, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.search.list(&mut InStore { space: &mut *self.space, store }, &mut self.graph, rows, meter)
    }

    /// What was charged for its tables.
    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.graph.bytes()
    }
}

/// The states that one state reaches by moves of some other kind than the usual, and their graph.
/// `None` as soon as `moves` gives up.
pub(super) fn list_by(
    start: State,
    mut moves: impl FnMut(State, &mut Meter) -> Metered<Option<Vec<Move>>>,
    meter: &mut Meter,
) -> Metered<Option<(Vec<State>, Graph)>> {
    let mut has_given_up = false;
    let generate = |state: &State, out: &mut Vec<(Port, State)>, meter: &mut Meter| {
        if !has_given_up {
            match moves(*state, meter)? {
                Some(moves) => out.extend(moves.iter().map(|next| (next.port, next.target))),
                None => has_given_up = true,
            }
        }
        Ok(())
    };
    let mut system = Generated::new(start, generate, meter)?;
    let mut graph = Graph::default();
    let mut search = BreadthFirst::default();
    while let Some((_, row)) = search.visit(&mut system, meter)? {
        graph.push_row(row.iter().copied());
        meter.store(size_of_val(row))?;
    }
    let states = system.into_states();
    Ok((!has_given_up).then_some((states, graph)))
}
