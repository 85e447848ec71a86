//! Pasts in which an undo is a compensation: it puts nothing back, and stops all that the event caused.
//!
//! An event that may come to be owed its undo is a memory of `0`, and no `τ` is remembered. So each choice is for good.

use rustc_hash::FxHashSet;

use super::causes::NEW;
use super::moves::Move;
use super::past::{LATEST, Past, TentativeEvent};
use super::store::{State, Store};
use crate::term::net::Port;

/// What an attempt at an action leaves.
#[derive(Clone, Copy)]
pub(crate) struct Attempted {
    pub goes_on: bool,
    /// Whether it has had an effect that may have to be undone.
    pub is_owed: bool,
}

impl Store {
    /// For a transaction whose target has the tags of `Tagging::Causes`.
    pub fn after_attempt(&mut self, transaction: Move, attempted: Attempted) -> State {
        let mut past = Past::of(self, transaction.target);
        for thread in past.threads.iter_mut().filter(|thread| thread.marks == [NEW]) {
            thread.marks.clear();
            thread.causes = vec![LATEST];
        }
        let mut state = past.rebuilt(self, &[], |thread| {
            (attempted.goes_on || !thread.has_cause(LATEST)).then(|| (thread.event, thread.causes.clone()))
        });
        if attempted.is_owed {
            let event = TentativeEvent { column: LATEST, port: transaction.port };
            let memory = self.remembered(State::NIL, transaction.causes, event);
            state = self.par([state, memory]);
        }
        self.tidied(state)
    }
}

impl Past {
    /// Each event that has caused no other, with the state after its compensation.
    pub fn compensations(&self, store: &mut Store) -> Vec<(Port, State)> {
        let causes: FxHashSet<u32> = self.visible().flat_map(|(_, memory)| memory.causes.iter().copied()).collect();
        let mut compensations = Vec::new();
        for (event, _) in self.visible().filter(|(event, _)| !causes.contains(&event.column)) {
            let state = self.rebuilt(store, &[], |thread| {
                let goes = thread.event == Some(event) || thread.has_cause(event.column);
                (!goes).then(|| (thread.event, thread.causes.clone()))
            });
            compensations.push((event.port, store.tidied(state)));
        }
        compensations
    }

    /// For a past whose undos would put threads back: the same with compensations.
    pub fn for_good(mut self, store: &mut Store) -> State {
        let visible: FxHashSet<u32> = self.visible().map(|(event, _)| event.column).collect();
        let fired: Vec<usize> = (0..self.threads.len()).filter(|at| self.threads[*at].event.is_some()).collect();
        for &at in &fired {
            self.threads[at].term = State::NIL;
        }
        let state = self.rebuilt(store, &fired, |thread| {
            let causes = thread.causes.iter().copied().filter(|cause| visible.contains(cause)).collect();
            thread.event.is_none_or(|event| event.port != Port::TAU).then_some((thread.event, causes))
        });
        store.tidied(state)
    }
}
