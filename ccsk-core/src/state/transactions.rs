//! Transactions: a visible move, with just the `τ`s that cause it (Danos and Krivine, 2005).

use super::moves::Move;
use super::prospects::Prospects;
use super::store::{State, Store};
use super::transaction_search::TransactionSearch;
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

/// Columns from here on are marks of the search. This one is on a thread that a `τ` of the transaction enabled.
pub(crate) const LEFT_BEHIND: u32 = 1 << 31;

pub(crate) struct Transactions {
    prospects: Prospects,
    /// For a state with tags.
    tagging: Tagging,
}

/// What the target of a transaction says of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tagging {
    /// Nothing: the state has no tags.
    Untagged,
    /// What the target of a single move would.
    Causes,
    /// That, and the column `LEFT_BEHIND`.
    Leftovers,
    /// Nothing, for all its causes are to be committed. The move has those.
    Committing,
    /// It has memories of all its events.
    Remembering,
}

impl Transactions {
    pub fn new(store: &Store) -> Self {
        Self { prospects: Prospects::new(store), tagging: Tagging::Causes }
    }

    pub fn marking_leftovers(store: &Store) -> Self {
        Self { tagging: Tagging::Leftovers, ..Self::new(store) }
    }

    /// In order. If the state has tags, they have causes and targets as single moves do.
    pub fn of(&mut self, store: &mut Store, state: State, meter: &mut Meter) -> Metered<Vec<Move>> {
        let tagging = if store.has_tags(state) { self.tagging } else { Tagging::Untagged };
        self.towards(None, tagging, store, state, meter)
    }

    /// Those that end in one of the `goals`, which are in order.
    pub fn towards(
        &mut self,
        goals: Option<&[Port]>,
        tagging: Tagging,
        store: &mut Store,
        state: State,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        let prospects = &mut self.prospects;
        let mut found =
            meter.briefly(|meter| TransactionSearch::new(store, prospects, meter, tagging, goals).run(state))?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}

impl Store {
    /// The transactions of a state if there is a source of those, and otherwise its single moves.
    pub fn moves_or(
        &mut self,
        source: Option<&mut Transactions>,
        state: State,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        let mut moves = Vec::new();
        match source {
            Some(transactions) => transactions.of(self, state, meter),
            None => self.moves_where(state, |_| true, &mut moves, meter).map(|()| moves),
        }
    }
}
