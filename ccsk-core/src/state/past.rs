//! States that keep the events which can still be undone.
//!
//! Each such event is a column, as in `causes`. Where it consumed a thread it leaves a *memory* of that thread, whose
//! tag has the causes of the thread and a mark for the event. A sum keeps its other summands until an event in the
//! chosen one is committed. So after `a`, the process `a.b + c | d` is `⟨a.b + c⟩{of 0} | b{0} | d{}`.
//!
//! A tag has only the nearest visible causes, and the `τ`s since those. The rest are the causes of those, so a long
//! chain of events takes room in proportion to its length.
//!
//! A `τ` is kept only while a visible event depends on it. A state with no memory has no tags.

use rustc_hash::{FxHashMap, FxHashSet};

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

#[derive(Clone)]
pub(super) struct PastThread {
    /// For a memory, the thread that was consumed.
    pub(super) term: State,
    /// For a memory, the event that consumed it.
    pub(super) event: Option<TentativeEvent>,
    /// In order.
    pub(super) causes: Vec<u32>,
    /// The columns that a search has put on it.
    pub(super) marks: Vec<u32>,
}

impl PastThread {
    /// The work of reading it.
    pub(super) fn size(&self) -> usize {
        24 + 2 * self.causes.len()
    }

    pub(super) fn has_cause(&self, column: u32) -> bool {
        self.causes.binary_search(&column).is_ok()
    }

    pub(super) fn visible_event(&self) -> Option<TentativeEvent> {
        self.event.filter(|event| event.port != Port::TAU)
    }
}

/// A state, taken apart.
pub(crate) struct Past {
    pub(super) layout: ThreadLayout,
    pub(super) threads: Vec<PastThread>,
}

impl Store {
    /// The memory of a thread with some causes, which an event consumes.
    pub(super) fn remembered(&mut self, thread: State, causes: SetId, event: TentativeEvent) -> State {
        let tag = self.sets.with(causes, MEMORY_OF + event.column);
        let memory = self.memory(event.port, thread);
        self.tagged(tag, memory)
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
    pub(super) fn size(&self) -> usize {
        self.threads.iter().map(PastThread::size).sum()
    }

    /// The number of memories.
    pub fn len(&self) -> usize {
        self.threads.iter().filter(|thread| thread.event.is_some()).count()
    }

    /// The memories of the visible events.
    pub(super) fn visible(&self) -> impl Iterator<Item = (TentativeEvent, &PastThread)> {
        self.threads.iter().filter_map(|thread| Some((thread.visible_event()?, thread)))
    }

    /// Some events with all their causes.
    pub fn with_causes(&self, columns: &[u32]) -> FxHashSet<u32> {
        let nearest: FxHashMap<u32, &[u32]> =
            self.visible().map(|(event, memory)| (event.column, &memory.causes[..])).collect();
        let mut found = FxHashSet::default();
        let mut open = columns.to_vec();
        while let Some(column) = open.pop() {
            if found.insert(column) {
                open.extend_from_slice(nearest.get(&column).copied().unwrap_or_default());
            }
        }
        found
    }

    /// The threads, each with all of its causes. That takes quadratic time.
    pub(super) fn threads_with_all_causes(&self) -> Vec<PastThread> {
        let mut threads = self.threads.clone();
        for thread in &mut threads {
            thread.causes = self.with_causes(&thread.causes).into_iter().collect();
            thread.causes.sort_unstable();
        }
        threads
    }

    /// The visible events, each with the length of the longest chain of those below it.
    fn depths(&self) -> Vec<(usize, TentativeEvent)> {
        let memories: FxHashMap<u32, &PastThread> =
            self.visible().map(|(event, memory)| (event.column, memory)).collect();
        let mut depths = FxHashMap::<u32, usize>::default();
        let mut open: Vec<u32> = memories.keys().copied().collect();
        while let Some(&column) = open.last() {
            let causes = || memories[&column].causes.iter().filter(|cause| memories.contains_key(cause));
            if let Some(&unknown) = causes().find(|cause| !depths.contains_key(cause)) {
                open.push(unknown);
            } else {
                let depth = causes().map(|cause| depths[cause] + 1).max().unwrap_or(0);
                depths.insert(column, depth);
                open.pop();
            }
        }
        let mut events: Vec<_> = self.visible().map(|(event, _)| (depths[&event.column], event)).collect();
        events.order_by_key(|(depth, event)| (*depth, event.port));
        events
    }

    /// The visible events, with causes before their effects.
    pub fn events(&self) -> Vec<TentativeEvent> {
        self.depths().into_iter().map(|(_, event)| event).collect()
    }

    /// Whether of any two visible events one causes the other.
    pub fn is_a_chain(&self) -> bool {
        self.depths().iter().enumerate().all(|(place, (depth, _))| place == *depth)
    }

    /// If one visible event is a cause of every other event and of all that can still happen: that event, and the
    /// state without it. Nothing can be committed unless it is, and it is undone last.
    pub fn without_bottleneck(&self, store: &mut Store) -> Option<(TentativeEvent, State)> {
        let visible: FxHashSet<u32> = self.visible().map(|(event, _)| event.column).collect();
        let is_first = |thread: &PastThread| !thread.causes.iter().any(|cause| visible.contains(cause));
        let (event, memory) = self.visible().find(|(_, memory)| is_first(memory))?;
        let is_part_of_it = |column: u32| column == event.column || memory.has_cause(column);
        for (at, thread) in self.threads.iter().enumerate().filter(|(_, thread)| is_first(thread)) {
            // A summand that was passed over comes back only with an undo.
            let is_harmless = thread.event.map_or(self.layout.is_idle(at), |own| is_part_of_it(own.column));
            if !is_harmless {
                return None;
            }
        }
        let rest = self.committed(store, is_part_of_it);
        Some((event, store.tidied(rest)))
    }

    /// The state in which every event has been undone.
    pub fn all_undone(&self, store: &mut Store) -> State {
        let state = self.rebuilt(store, &[], |thread| thread.causes.is_empty().then(|| (None, Vec::new())));
        store.untagged(state)
    }

    /// Each visible event on which no other depends, with the state after undoing it and the `τ`s that this frees.
    pub fn undos(&self, store: &mut Store) -> Vec<(Port, State)> {
        // For each event, how many visible ones are it or have it in their tag.
        let mut holders = FxHashMap::<u32, usize>::default();
        for (event, memory) in self.visible() {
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
        self.visible().filter(|(event, _)| holders[&event.column] == 1).map(undo).collect()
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
    pub(super) fn rebuilt(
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
}
