//! The normal form of a state with memories.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::past::{Lumping, Past, PastThread, TentativeEvent};
use super::store::{State, Store};
use crate::stress::Threshold;
use crate::term::net::Port;

/// In a larger past, lumps are found from the nearest causes alone.
const MOST_WITH_ALL_CAUSES: Threshold = Threshold { usual: 64, tiny: 4 };

impl Store {
    /// The normal form of a state with memories: `τ`s that can only be undone together are one event, and the events
    /// are numbered by the shape of the state.
    pub fn tidied(&mut self, mut state: State) -> State {
        loop {
            let past = Past::of(self, state);
            if past.len() == 0 {
                return self.untagged(state);
            }
            let lumps = past.lumps(self);
            let is_settled = lumps.iter().all(|(column, first)| column == first);
            let numbers = if is_settled { past.canonical_numbers(self) } else { lumps };
            state = past.renumbered(self, |column| numbers[&column]);
            if is_settled {
                return state;
            }
        }
    }
}

impl Past {
    /// Where events become one, the memories of threads that they both made and consumed are dropped.
    fn renumbered(&self, store: &mut Store, number: impl Fn(u32) -> u32) -> State {
        self.rebuilt(store, &[], |thread| {
            let causes: Vec<u32> = thread.causes.iter().map(|column| number(*column)).collect();
            let event = thread.event.map(|event| TentativeEvent { column: number(event.column), ..event });
            event.is_none_or(|event| !causes.contains(&event.column)).then_some((event, causes))
        })
    }

    /// For each event, the first of its *lump*. The lumps are the largest sets of `τ`s such that each thread, other
    /// than their own memories, depends on all of the set or on none.
    ///
    /// That stays so after any move or undo, as new threads only join the causes of old ones. So a visible event
    /// depends on all of a lump or on none, and it is undone or committed at once. Thus a silent loop leaves no trace.
    ///
    /// If the visible events form a chain, the `τ`s that the same ones depend on are undone all at once, unless they have been
    /// committed. So a thread that this puts back has none of them as a cause, and `ByTransaction` ignores its memory.
    fn lumps(&self, store: &mut Store) -> FxHashMap<u32, u32> {
        let events = || self.threads.iter().filter_map(|thread| thread.event);
        let silent: BTreeSet<u32> =
            events().filter(|event| event.port == Port::TAU).map(|event| event.column).collect();
        let at_first = |column: u32| match silent.first() {
            Some(first) if silent.contains(&column) => *first,
            _ => column,
        };
        let mut lumps: FxHashMap<u32, u32> = events().map(|event| (event.column, at_first(event.column))).collect();
        if silent.len() < 2 {
            return lumps;
        }
        // The nearest causes can only split more, which is safe.
        let takes_all_causes =
            store.lumping == Lumping::ByTransaction || self.threads.len() <= MOST_WITH_ALL_CAUSES.get();
        let threads = if takes_all_causes { self.threads_with_all_causes() } else { self.threads.clone() };
        let size: usize = threads.iter().map(PastThread::size).sum();
        let holders = |column: u32| {
            threads.iter().filter(|thread| thread.visible_event().is_some() && thread.has_cause(column)).count()
        };
        let layers: FxHashMap<u32, usize> = match store.lumping {
            Lumping::Exact => FxHashMap::default(),
            Lumping::ByTransaction => silent.iter().map(|column| (*column, holders(*column))).collect(),
        };
        let mut has_split = true;
        while std::mem::take(&mut has_split) {
            store.owed_work += 4 * size;
            let mut dependants: BTreeMap<u32, Vec<usize>> = silent.iter().map(|column| (*column, Vec::new())).collect();
            for (at, thread) in threads.iter().enumerate() {
                let own = thread.event.map(|event| lumps[&event.column]);
                let layer = thread.event.and_then(|event| layers.get(&event.column));
                let can_part =
                    |cause: &&u32| own != Some(lumps[cause]) && (layer.is_none() || layer != layers.get(cause));
                for cause in thread.causes.iter().filter(can_part) {
                    dependants.entry(*cause).and_modify(|own| own.push(at));
                }
            }
            let mut firsts = FxHashMap::default();
            for (column, own) in dependants {
                let first = *firsts.entry((lumps[&column], own)).or_insert(column);
                has_split |= lumps.insert(column, first) != Some(first);
            }
        }
        lumps
    }

    /// Now and then two copies of one state get different numbers. They are then two states that are bisimilar.
    fn canonical_numbers(&self, store: &mut Store) -> FxHashMap<u32, u32> {
        let colour = |thread: &PastThread| match thread.event {
            Some(event) => [store.memory(event.port, thread.term).0, 0],
            None => [thread.term.0, store.sets.of(thread.marks.clone()).0],
        };
        let mut graph = self.layout.as_graph(self.threads.iter().map(colour));
        let mut vertices = FxHashMap::default();
        for (at, thread) in self.threads.iter().enumerate() {
            for (column, is_own) in
                thread.causes.iter().map(|cause| (*cause, false)).chain(thread.event.map(|event| (event.column, true)))
            {
                let vertex = *vertices.entry(column).or_insert_with(|| graph.add_vertex([2, 0, 0]));
                if is_own { graph.add_link(vertex, at) } else { graph.add_arc(vertex, at) }
            }
        }
        store.owed_work += 8 * self.size();
        // The events have the last colour, and so the last ranks.
        let ranks = graph.canonical_ranks();
        let first = ranks.len() - vertices.len();
        vertices.into_iter().map(|(column, vertex)| (column, (ranks[vertex] - first) as u32)).collect()
    }
}
