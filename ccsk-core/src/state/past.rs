//! States that keep the events which can still be undone.
//!
//! Each such event is a column, as in `causes`. Where it consumed a thread it leaves a *memory* of that thread, whose
//! tag has the causes of the thread and a mark for the event. A sum keeps its other summands until an event in the
//! chosen one is committed. So after `a`, the process `a.b + c | d` is `⟨a.b + c⟩{of 0} | b{0} | d{}`.
//!
//! A `τ` is kept only while a visible event depends on it. A state with no memory has no tags.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::sets::SetId;
use super::store::{Head, State, Store};
use super::threads::ThreadLayout;
use super::transactions::LEFT_BEHIND;
use crate::sorting::Sorting;
use crate::term::net::Port;

/// This plus a column marks a memory of that event.
const MEMORY_OF: u32 = LEFT_BEHIND / 2;

/// The column of a new event, until the state is tidied.
pub(super) const LATEST: u32 = MEMORY_OF - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct TentativeEvent {
    pub column: u32,
    pub port: Port,
}

/// Which `τ`s are taken as one event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lumping {
    Exact,
    /// More of them, and so few remain of any silent loop. It is right only if the visible events of each state
    /// form a chain, so its user must check `Past::is_a_chain` of each.
    ByTransaction,
}

struct PastThread {
    /// For a memory, the thread that was consumed.
    term: State,
    /// For a memory, the event that consumed it.
    event: Option<TentativeEvent>,
    /// In order.
    causes: Vec<u32>,
    /// The columns that a search has put on it.
    marks: Vec<u32>,
}

impl PastThread {
    fn has_cause(&self, column: u32) -> bool {
        self.causes.binary_search(&column).is_ok()
    }

    fn visible_event(&self) -> Option<TentativeEvent> {
        self.event.filter(|event| event.port != Port::TAU)
    }
}

/// A state, taken apart.
pub(crate) struct Past {
    layout: ThreadLayout,
    threads: Vec<PastThread>,
}

impl Store {
    /// The memory of a thread with some causes, which an event consumes.
    pub(super) fn remembered(&mut self, thread: State, causes: SetId, event: TentativeEvent) -> State {
        let tag = self.sets.with(causes, MEMORY_OF + event.column);
        let memory = self.memory(event.port, thread);
        self.tagged(tag, memory)
    }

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
    pub fn of(store: &mut Store, state: State) -> Self {
        let (layout, tagged) = ThreadLayout::of(store, state);
        let thread = |(term, tag): (State, SetId)| {
            let columns = store.sets.get(tag);
            let (causes, rest) = columns.split_at(columns.partition_point(|column| *column < MEMORY_OF));
            let (term, event, marks) = match store.head(term) {
                Head::Memory(port) => {
                    (store.operands(term)[0], Some(TentativeEvent { column: rest[0] - MEMORY_OF, port }), &[][..])
                }
                _ => (term, None, rest),
            };
            PastThread { term, event, causes: causes.to_vec(), marks: marks.to_vec() }
        };
        let past = Self { layout, threads: tagged.into_iter().map(thread).collect() };
        store.owed_work += past.size();
        past
    }

    /// The work of one pass over it.
    fn size(&self) -> usize {
        self.threads.iter().map(|thread| 24 + 2 * thread.causes.len()).sum()
    }

    /// The number of memories.
    pub fn len(&self) -> usize {
        self.threads.iter().filter(|thread| thread.event.is_some()).count()
    }

    /// The visible events, with causes before their effects.
    pub fn events(&self) -> Vec<TentativeEvent> {
        let mut events: Vec<(usize, TentativeEvent)> =
            self.threads.iter().filter_map(|thread| Some((thread.causes.len(), thread.visible_event()?))).collect();
        events.order_by_key(|(causes, event)| (*causes, event.port));
        events.into_iter().map(|(_, event)| event).collect()
    }

    /// Whether of any two visible events one causes the other.
    pub fn is_a_chain(&self) -> bool {
        let mut memories: Vec<(TentativeEvent, &PastThread)> =
            self.threads.iter().filter_map(|thread| Some((thread.visible_event()?, thread))).collect();
        memories.order_by_key(|(_, memory)| memory.causes.len());
        memories.windows(2).all(|pair| pair[1].1.has_cause(pair[0].0.column))
    }

    /// A visible event whose prefix has fired several times among its own causes.
    pub fn repeated(&self) -> Option<Port> {
        let memories = || self.threads.iter().filter_map(|thread| Some((thread.visible_event()?, thread)));
        let rounds = |last: &PastThread| {
            memories().filter(|(event, memory)| memory.term == last.term && last.has_cause(event.column)).count()
        };
        memories().find(|(_, memory)| rounds(memory) > 1).map(|(event, _)| event.port)
    }

    /// Each visible event on which no other depends, with the state after undoing it and the `τ`s that this frees.
    pub fn undos(&self, store: &mut Store) -> Vec<(Port, State)> {
        // For each event, how many visible ones are it or depend on it.
        let mut holders = FxHashMap::<u32, usize>::default();
        let visible = || self.threads.iter().filter_map(|thread| Some((thread.visible_event()?, thread)));
        for (event, memory) in visible() {
            for column in memory.causes.iter().chain([&event.column]) {
                *holders.entry(*column).or_default() += 1;
            }
        }
        let undo = |(event, memory): (TentativeEvent, &PastThread)| {
            // A visible cause holds itself, so those that only this event holds are silent.
            let goes = |column: &u32| *column == event.column || (holders[column] == 1 && memory.has_cause(*column));
            let state = self.rebuilt(store, &[], |thread| {
                let event = thread.event.filter(|event| !goes(&event.column));
                (!thread.causes.iter().any(goes)).then(|| (event, thread.causes.clone()))
            });
            (event.port, store.tidied(state))
        };
        visible().filter(|(event, _)| holders[&event.column] == 1).map(undo).collect()
    }

    /// The state in which some events, whose causes are among them, can never be undone. It is not yet tidy.
    pub fn committed(&self, store: &mut Store, is_committed: impl Fn(u32) -> bool) -> State {
        let is_forgotten = |thread: &PastThread| thread.event.is_some_and(|event| is_committed(event.column));
        let forgotten: Vec<usize> = (0..self.threads.len()).filter(|at| is_forgotten(&self.threads[*at])).collect();
        self.rebuilt(store, &forgotten, |thread| {
            let causes = thread.causes.iter().copied().filter(|column| !is_committed(*column));
            (!is_forgotten(thread)).then(|| (thread.event, causes.collect()))
        })
    }

    /// What is left to run.
    pub fn residual(&self, store: &mut Store) -> State {
        let state = self.committed(store, |_| true);
        store.untagged(state)
    }

    /// With another event and other causes for each thread, or without it. Sums choose the summands of `fired`.
    fn rebuilt(
        &self,
        store: &mut Store,
        fired: &[usize],
        change: impl Fn(&PastThread) -> Option<(Option<TentativeEvent>, Vec<u32>)>,
    ) -> State {
        let term = |thread: &PastThread| {
            let Some((event, causes)) = change(thread) else { return State::NIL };
            let tag = store.sets.of([causes, thread.marks.clone()].concat());
            match event {
                Some(event) => store.remembered(thread.term, tag, event),
                None => store.tagged(tag, thread.term),
            }
        };
        let terms: Vec<State> = self.threads.iter().map(term).collect();
        store.owed_work += self.size();
        self.layout.state(store, terms.into_iter(), fired)
    }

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
        let holders = |column: u32| {
            self.threads.iter().filter(|thread| thread.visible_event().is_some() && thread.has_cause(column)).count()
        };
        let layers: FxHashMap<u32, usize> = match store.lumping {
            Lumping::Exact => FxHashMap::default(),
            Lumping::ByTransaction => silent.iter().map(|column| (*column, holders(*column))).collect(),
        };
        let mut has_split = silent.len() > 1;
        while std::mem::take(&mut has_split) {
            store.owed_work += 4 * self.size();
            let mut dependants: BTreeMap<u32, Vec<usize>> = silent.iter().map(|column| (*column, Vec::new())).collect();
            for (at, thread) in self.threads.iter().enumerate() {
                let own = thread.event.map(|event| lumps[&event.column]);
                let layer = thread.event.and_then(|event| layers.get(&event.column));
                let can_part =
                    |cause: &&u32| own != Some(lumps[cause]) && (layer.is_none() || layer != layers.get(cause));
                for cause in thread.causes.iter().filter(can_part) {
                    dependants.entry(*cause).and_modify(|threads| threads.push(at));
                }
            }
            let mut firsts = FxHashMap::default();
            for (column, threads) in dependants {
                let first = *firsts.entry((lumps[&column], threads)).or_insert(column);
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
