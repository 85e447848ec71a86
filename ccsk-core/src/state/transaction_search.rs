//! The search for the transactions of one state.
//!
//! Listing the silent runs first would be exponential, so the search works back from the goal. It follows one
//! thread, the *focus*, towards a visible prefix. When that needs a partner it waits, and the focus goes to
//! another thread that may come to offer the complement, and so on. After a meeting the focus goes on with
//! the thread that waited.
//!
//! Each `τ` enables the next focus, so all are causes of the last move. And each transaction is found: order its
//! events depth first from the last, taking first the side whose continuation is needed.
//!
//! In `('x.a | x.b | tau)\x`, the first thread waits for the second, and then does `a`. The `tau` is left alone.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::causes::NEW;
use super::moves::Move;
use super::past::{LATEST, Past, TentativeEvent};
use super::prospects::Prospects;
use super::sets::SetId;
use super::store::{Head, Ports, State, Store};
use super::threads::ThreadLayout;
use super::transactions::{LEFT_BEHIND, Tagging};
use crate::index::Interner;
use crate::limits::{Limit, Meter, Metered};
use crate::stress::Threshold;
use crate::term::net::Port;

/// On the threads that the focus may go on with.
const NEXT_FOCUS: u32 = LEFT_BEHIND + 1;
/// On the first thread that waits. The others follow.
const WAITING: u32 = LEFT_BEHIND + 2;

#[derive(Clone, Copy)]
struct LiveThread {
    state: State,
    tag: SetId,
    prospects: Ports,
    /// The memory of the thread that it has just come from, or `0`.
    memory: State,
}

/// A move of one thread.
#[derive(Clone, Copy)]
struct Half {
    thread: usize,
    port: Port,
    target: State,
}

/// A transaction under way.
#[derive(Clone)]
struct Partial {
    /// The state that the layout was made from, which names it.
    laid_out: State,
    layout: Rc<ThreadLayout>,
    threads: Vec<LiveThread>,
    /// The focus is looking for a partner for the last of these or, if there is none, for a visible move.
    waiting: Vec<Half>,
}

impl Partial {
    fn is_free(&self, thread: usize) -> bool {
        !self.layout.is_idle(thread) && self.waiting.iter().all(|waiter| waiter.thread != thread)
    }
}

/// The search from one state.
pub(super) struct TransactionSearch<'s> {
    store: &'s mut Store,
    prospects: &'s mut Prospects,
    meter: &'s mut Meter,
    tagging: Tagging,
    /// The visible ports that are sought, in order, unless all are.
    goals: Option<&'s [Port]>,
    /// For what is left to run, the fewest memories that the search has seen it with.
    shortest_pasts: FxHashMap<State, usize>,
    layouts: FxHashMap<State, Partial>,
    seen: Interner<u32>,
    /// Each with its focus.
    open: Vec<(Rc<Partial>, usize)>,
    found: Vec<Move>,
    /// The moves of inputs that the search may need, for each leaf.
    takings: FxHashMap<State, Vec<Move>>,
}

/// The ends of channels that some threads may come to offer, if they are known.
type Offered = Option<FixedBitSet>;

/// Once a search has tried more foci than this for each thread, all look closer before they go on.
const TRIES_A_THREAD: Threshold = Threshold { usual: 16, tiny: 0 };

impl<'s> TransactionSearch<'s> {
    pub fn new(
        store: &'s mut Store,
        prospects: &'s mut Prospects,
        meter: &'s mut Meter,
        tagging: Tagging,
        goals: Option<&'s [Port]>,
    ) -> Self {
        Self {
            store,
            prospects,
            meter,
            tagging,
            goals,
            shortest_pasts: Default::default(),
            layouts: Default::default(),
            seen: Default::default(),
            open: Default::default(),
            found: Default::default(),
            takings: Default::default(),
        }
    }

    pub fn run(mut self, state: State) -> Metered<Vec<Move>> {
        self.takings = self.store.takings_ahead(state, self.meter)?;
        let start = self.lay_out(state)?;
        self.focus_on_any(start)?;
        let mut tries = 0;
        let mut offered = None;
        let mut last = None::<Rc<Partial>>;
        while let Some((partial, thread)) = self.open.pop() {
            tries += 1;
            self.prospects.needs_a_closer_look |=
                !self.store.is_on_demand() && tries > TRIES_A_THREAD.get() * partial.threads.len();
            if !last.replace(partial.clone()).is_some_and(|last| Rc::ptr_eq(&last, &partial)) {
                offered = None;
            }
            for own in self.moves_of(partial.threads[thread].state)? {
                self.try_move(&partial, Half { thread, port: own.port, target: own.target }, &mut offered)?;
            }
        }
        Ok(self.found)
    }

    fn moves_of(&mut self, thread: State) -> Metered<Vec<Move>> {
        let mut moves = self.store.moves_but_inputs(thread, self.meter)?.to_vec();
        if !self.takings.is_empty() {
            moves.extend(self.store.summands(thread).iter().filter_map(|summand| self.takings.get(summand)).flatten());
        }
        Ok(moves)
    }

    fn try_move(&mut self, partial: &Partial, own: Half, offered: &mut Option<Offered>) -> Metered<()> {
        partial.layout.teach_filters(self.store, own.thread, own.port);
        let shown = partial.layout.shown(self.store, own.thread, own.port);
        match (partial.waiting.last(), shown) {
            (None, Some(port)) if self.is_a_goal(port) => self.finish(partial, own, port)?,
            (Some(&waiter), _) if self.meet(partial, waiter, own.thread, own.port) => {
                let mut next = partial.clone();
                next.waiting.pop();
                self.fire(next, waiter, Some(own))?;
            }
            _ => {}
        }
        // The move may also be a silent step on the way, alone or with a partner.
        if self.prospects.may_be_silent(own.port) {
            let onward = self.prospects.of(self.store, own.target, self.meter)?;
            let leads_on = self.is_promising(partial, own.thread, onward) && self.can_lead_on(partial, own, offered)?;
            if leads_on && shown == Some(Port::TAU) {
                self.fire(partial.clone(), own, None)?;
            }
            if leads_on && own.port != Port::TAU {
                let mut next = partial.clone();
                next.waiting.push(own);
                self.focus_on_any(next)?;
            }
        }
        Ok(())
    }

    /// A closer look, for a search that has grown: the move and those after it need partners among the free threads.
    /// Those that wait take no part until the focus has met one. What the free ones offer is worked out once.
    fn can_lead_on(&mut self, partial: &Partial, own: Half, offered: &mut Option<Offered>) -> Metered<bool> {
        if offered.is_none() && self.prospects.needs_a_closer_look {
            let is_free = |at: &usize| partial.is_free(*at);
            let free = (0..partial.threads.len()).filter(is_free).map(|at| partial.threads[at].state);
            let mut ends = FixedBitSet::new();
            *offered = Some(self.prospects.among(self.store, free, &mut ends, self.meter)?.map(|_| ends));
        }
        let Some(Some(offered)) = offered else { return Ok(true) };
        if !self.prospects.has_a_partner(own.port, offered) {
            return Ok(false);
        }
        let Some(onward) = self.prospects.among(self.store, [own.target].into_iter(), offered, self.meter)? else {
            return Ok(true);
        };
        Ok(self.has_what_is_sought(partial, own.thread, onward.into_iter().filter(|port| *port != Port::TAU)))
    }

    fn is_a_goal(&self, port: Port) -> bool {
        self.goals.map_or(port != Port::TAU, |goals| goals.binary_search(&port).is_ok())
    }

    fn has_what_is_sought(&self, partial: &Partial, thread: usize, mut ports: impl Iterator<Item = Port>) -> bool {
        match partial.waiting.last() {
            None => ports
                .any(|port| partial.layout.shown(self.store, thread, port).is_some_and(|shown| self.is_a_goal(shown))),
            Some(&waiter) => ports.any(|port| self.meet(partial, waiter, thread, port)),
        }
    }

    fn meet(&self, partial: &Partial, waiter: Half, thread: usize, port: Port) -> bool {
        partial.layout.meet(self.store, (waiter.thread, waiter.port), (thread, port))
    }

    /// Whether one of some ports, in the place of a thread, is what the focus is looking for.
    fn is_promising(&self, partial: &Partial, thread: usize, ports: Ports) -> bool {
        let Some(set) = ports else { return true };
        match partial.waiting.last() {
            Some(waiter) if partial.layout.are_siblings(waiter.thread, thread) => {
                self.store.sets.has(set, waiter.port.complement().0)
            }
            _ => self.has_what_is_sought(partial, thread, self.store.sets.get(set).iter().map(|port| Port(*port))),
        }
    }

    /// Tries each thread that is free and promising. Of like ones the first is enough.
    fn focus_on_any(&mut self, partial: Partial) -> Metered<()> {
        self.meter.work(16 + partial.threads.len())?;
        let partial = Rc::new(partial);
        let mut last = None::<usize>;
        for (at, thread) in partial.threads.iter().enumerate() {
            let is_twin = |other: usize| {
                let LiveThread { state, tag, .. } = partial.threads[other];
                (state, tag) == (thread.state, thread.tag) && partial.layout.are_siblings(other, at)
            };
            if self.is_promising(&partial, at, thread.prospects)
                && partial.is_free(at)
                && !last.replace(at).is_some_and(is_twin)
            {
                self.open.push((partial.clone(), at));
                self.meter.store(size_of_val(&partial.threads[..]))?;
            }
        }
        Ok(())
    }

    /// Makes a silent move, and goes on with what follows `own`.
    fn fire(&mut self, mut partial: Partial, own: Half, partner: Option<Half>) -> Metered<()> {
        let halves = || std::iter::once(own).chain(partner);
        let causes =
            halves().fold(SetId::EMPTY, |all, half| self.store.sets.union(all, partial.threads[half.thread].tag));
        let tag = match self.tagging {
            Tagging::Leftovers => self.store.sets.with(causes, LEFT_BEHIND),
            Tagging::Remembering => self.store.sets.with(causes, LATEST),
            Tagging::Untagged | Tagging::Causes | Tagging::Committing => causes,
        };
        let mut keeps_layout = self.tagging != Tagging::Remembering;
        for Half { thread, target, .. } in halves() {
            let prospects = self.prospects.of(self.store, target, self.meter)?;
            let memory = self.memory_of(partial.threads[thread], Port::TAU);
            // The focus carries the causes to the end. On the partner they would tell each order of meetings apart.
            let tag = if self.tagging == Tagging::Committing && thread != own.thread { SetId::EMPTY } else { tag };
            partial.threads[thread] = LiveThread { state: target, tag, prospects, memory };
            keeps_layout &=
                (target == State::NIL || self.store.is_thread(target)) && !partial.layout.is_in_a_sum(thread);
        }
        if keeps_layout {
            return self.go_on(partial, &[own.thread]);
        }
        let fired: Vec<usize> = halves().map(|half| half.thread).collect();
        self.lay_out_again(partial, &fired)
    }

    fn go_on(&mut self, partial: Partial, foci: &[usize]) -> Metered<()> {
        let threads = partial.threads.iter().flat_map(|thread| [thread.state.0, thread.tag.0]);
        let waiting = partial.waiting.iter().flat_map(|half| [half.thread as u32, half.port.0, half.target.0]);
        let mut words: Vec<u32> = [0, partial.laid_out.0].into_iter().chain(threads).chain(waiting).collect();
        let partial = Rc::new(partial);
        for &focus in foci {
            words[0] = focus as u32;
            self.meter.work(32 + words.len() / 4)?;
            if self.seen.intern(&words).1 {
                self.open.push((partial.clone(), focus));
                self.meter.states(self.seen.len())?;
                self.meter.store(3 * size_of_val(&words[..]))?;
            }
        }
        Ok(())
    }

    /// After a move that spawns or discards threads. Going through the normal form keeps the search finite
    /// whenever the state graph is. Marks in the tags find the threads again. The focus is the first of the `fired`.
    fn lay_out_again(&mut self, mut partial: Partial, fired: &[usize]) -> Metered<()> {
        let waiters = partial.waiting.iter().map(|half| half.thread).zip(WAITING..);
        for (thread, mark) in waiters.chain([(fired[0], NEXT_FOCUS)]) {
            partial.threads[thread].tag = self.store.sets.with(partial.threads[thread].tag, mark);
        }
        let marked = self.state(&partial, fired, true)?;
        self.stop_if_endless(marked)?;
        let mut next = self.lay_out(marked)?;
        let marked_with = |mark: u32| -> Vec<usize> {
            let is_marked = |at: &usize| self.store.sets.has(next.threads[*at].tag, mark);
            (0..next.threads.len()).filter(|at| is_marked(at) && !next.layout.is_idle(*at)).collect()
        };
        let find = |(half, mark): (&Half, u32)| Some(Half { thread: *marked_with(mark).first()?, ..*half });
        // A waiting thread is gone if it was discarded, or can never meet anything.
        let Some(waiting) = partial.waiting.iter().zip(WAITING..).map(find).collect() else { return Ok(()) };
        let foci = marked_with(NEXT_FOCUS);
        next.waiting = waiting;
        for thread in next.threads.iter_mut() {
            thread.tag = self.below(NEXT_FOCUS, thread.tag);
        }
        self.go_on(next, &foci)
    }

    /// A silent loop through three threads can be undone one turn at a time, so no two turns are alike.
    fn stop_if_endless(&mut self, state: State) -> Metered<()> {
        if self.tagging == Tagging::Remembering {
            let past = Past::of(self.store, state);
            let shortest = *self
                .shortest_pasts
                .entry(past.residual(self.store))
                .and_modify(|known| *known = past.len().min(*known))
                .or_insert(past.len());
            if past.len() - shortest > 2 * self.meter.depth() as usize {
                return Err(self.meter.reached(Limit::Depth));
            }
        }
        Ok(())
    }

    /// A tag without the marks from this one on.
    fn below(&mut self, mark: u32, tag: SetId) -> SetId {
        let is_mark = |column: &u32| (mark..WAITING + (1 << 30)).contains(column);
        let columns = self.store.sets.get(tag);
        if columns.iter().any(is_mark) {
            let kept = columns.iter().copied().filter(|column| !is_mark(column)).collect();
            return self.store.sets.of(kept);
        }
        tag
    }

    fn lay_out(&mut self, state: State) -> Metered<Partial> {
        if let Some(known) = self.layouts.get(&state) {
            return Ok(known.clone());
        }
        let (layout, tagged) = ThreadLayout::of(self.store, state);
        let mut threads = Vec::new();
        self.meter.work(32 + 4 * tagged.len())?;
        self.meter.store(128 + 32 * tagged.len())?;
        for (state, tag) in tagged {
            let prospects = self.prospects.of(self.store, state, self.meter)?;
            threads.push(LiveThread { state, tag, prospects, memory: State::NIL });
        }
        let partial = Partial { laid_out: state, layout: layout.into(), threads, waiting: Vec::new() };
        Ok(self.layouts.entry(state).or_insert(partial).clone())
    }

    fn state(&mut self, partial: &Partial, fired: &[usize], has_tags: bool) -> Metered<State> {
        let term = |thread: &LiveThread| match has_tags {
            true if matches!(self.store.head(thread.state), Head::Prefix(_)) => {
                self.store.tagged(thread.tag, thread.state)
            }
            true => self.store.retagged(thread.state, |_, _| Some(thread.tag)),
            false => thread.state,
        };
        let mut terms: Vec<State> = partial.threads.iter().map(term).collect();
        self.meter.work(terms.len())?;
        let state = if self.tagging == Tagging::Remembering {
            for &at in fired.iter() {
                terms[at] = self.store.par([terms[at], partial.threads[at].memory]);
            }
            let with_all_summands = partial.layout.state(self.store, terms.into_iter(), &[]);
            self.store.tidied(with_all_summands)
        } else {
            partial.layout.state(self.store, terms.into_iter(), fired)
        };
        self.store.pay(self.meter)?;
        Ok(state)
    }

    fn memory_of(&mut self, consumed: LiveThread, port: Port) -> State {
        if self.tagging != Tagging::Remembering {
            return State::NIL;
        }
        self.store.remembered(consumed.state, consumed.tag, TentativeEvent { column: LATEST, port })
    }

    fn finish(&mut self, partial: &Partial, own: Half, port: Port) -> Metered<()> {
        let mut next = partial.clone();
        let causes = self.below(LEFT_BEHIND, partial.threads[own.thread].tag);
        let tag = match self.tagging {
            Tagging::Untagged | Tagging::Committing => SetId::EMPTY,
            Tagging::Causes | Tagging::Leftovers => self.store.sets.with(causes, NEW),
            Tagging::Remembering => self.store.sets.of(vec![LATEST]),
        };
        let memory = self.memory_of(partial.threads[own.thread], port);
        next.threads[own.thread] = LiveThread { state: own.target, tag, prospects: None, memory };
        let target = self.state(&next, &[own.thread], self.tagging != Tagging::Untagged)?;
        self.found.push(Move { port, causes, target });
        self.meter.store(size_of::<Move>())
    }
}
