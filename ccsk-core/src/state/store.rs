//! States as shared terms in normal form, so that equality compares two numbers.
//!
//! Operands are sorted and like summands merged. Finished and deadlocked
//! components are dropped, and nested restrictions and relabellings become one
//! map, less the names that no longer occur. Each of these keeps the event
//! structure, up to repeated summands, and so keeps every equivalence. A loop is
//! a cycle through the continuations of prefixes.

use std::ops::Range;
use std::sync::Arc;

use ccsk_syntax::check::shape::DefinitionId;
use rustc_hash::FxHashMap;

use super::causes::NEW;
use super::facts::KeptFacts;
use super::forecasts::ForecastTables;
use super::inputs::InputTables;
use super::load::Sources;
use super::locals::LocalTables;
use super::moves::Move;
use super::normalise::Scratch;
use super::past::Lumping;
use super::sets::{MapId, Maps, SetId, Sets};
use crate::demand::tables::LocalId;
use crate::demand::unfolder::Unfolder;
use crate::index::{Interner, index_type, scatter};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

index_type! {
    /// A term of a [`Store`]. Its operands have lower numbers, but a continuation need not.
    pub(crate) State
}

impl State {
    pub const NIL: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    /// Its one operand is the continuation.
    Prefix(Port),
    Sum,
    /// A parallel composition under a map. With no operands it is `0`.
    Group(MapId),
    /// A thread, with the past events that it depends on. See `causes`.
    Tagged(SetId),
    /// What an event that can still be undone has consumed: a thread, its one operand. It has no moves, and keeps
    /// alive all that the thread could meet. The port is that of the event. See `past`.
    Memory(Port),
    /// A state of a graph that came ready-made, with the number of that graph. It has moves and no operands.
    Listed(u32, DefinitionId),
    /// A thread that is expanded on demand. It has moves and no operands. See `locals`.
    Local(LocalId),
}

/// A set of ports, or `None` where there are too many to be worth listing.
pub(crate) type Ports = Option<SetId>;

/// Longer lists would take quadratic space on a long chain of distinct names.
pub(super) const MOST_PORTS: Threshold = Threshold { usual: 512, tiny: 2 };

/// What is known of a state once it is an operand. Both sets may be too large, never too small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Summary {
    /// The visible ports of its moves, now or later.
    pub sort: Ports,
    /// The ports of its moves now.
    pub initials: Ports,
    /// A hash that ignores tags.
    pub shape: u64,
    /// Whether it is a prefix or a sum of prefixes.
    pub is_thread: bool,
    /// Whether it holds something that must stay even if it can never move: a thread that was just enabled.
    pub is_pinned: bool,
    /// Whether one of its threads is a `Memory`.
    pub remembers: bool,
}

impl Summary {
    fn of_thread(sort: Ports, initials: Ports, identity: u64) -> Self {
        Self { sort, initials, shape: scatter(identity), is_thread: true, is_pinned: false, remembers: false }
    }
}

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct TermRecord {
    normal: State,
    summary: u32,
    moves: u32,
}

#[derive(Clone)]
pub(crate) struct Store {
    pub alphabet: Alphabet,
    pub sets: Sets,
    pub maps: Maps,
    pub kept_facts: KeptFacts,
    pub unfolder: Unfolder,
    pub(super) locals: LocalTables,
    pub inputs: InputTables,
    pub(super) forecasts: ForecastTables,
    /// Two words for the head, and then the operands.
    rows: Interner<State>,
    slots: Vec<TermRecord>,
    summaries: Vec<Summary>,
    move_lists: Vec<Range<u32>>,
    pub(super) moves: Vec<Move>,
    pub(super) names: FxHashMap<State, Arc<str>>,
    pub(super) sources: Sources,
    /// Whether terms are kept as they come, while their loops are still being tied.
    pub(super) is_raw: bool,
    pub lumping: Lumping,
    pub(super) scratch: Scratch,
    pub(super) owed_work: usize,
    paid_bytes: usize,
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Self {
            alphabet: Alphabet::default(),
            sets: Sets::default(),
            maps: Maps::default(),
            kept_facts: KeptFacts::default(),
            unfolder: Unfolder::default(),
            locals: LocalTables::default(),
            inputs: InputTables::default(),
            forecasts: ForecastTables::default(),
            rows: Interner::default(),
            slots: Vec::new(),
            summaries: Vec::new(),
            move_lists: Vec::new(),
            moves: Vec::new(),
            names: FxHashMap::default(),
            sources: Sources::default(),
            is_raw: false,
            lumping: Lumping::Exact,
            scratch: Scratch::default(),
            owed_work: 0,
            paid_bytes: 0,
        };
        store.intern(&words(Head::Group(MapId::IDENTITY)));
        store
    }
}

pub(super) fn words(head: Head) -> [State; 2] {
    match head {
        Head::Prefix(port) => [0, port.0],
        Head::Sum => [1, 0],
        Head::Group(map) => [2, map.0],
        Head::Tagged(tag) => [3, tag.0],
        Head::Memory(port) => [4, port.0],
        Head::Local(local) => [5, local.0],
        Head::Listed(graph, id) => [6 + graph, id.0],
    }
    .map(State)
}

impl Store {
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn head(&self, state: State) -> Head {
        match *self.rows.get(state.index()) {
            [State(0), port, ..] => Head::Prefix(Port(port.0)),
            [State(2), map, ..] => Head::Group(MapId(map.0)),
            [State(3), tag, ..] => Head::Tagged(SetId(tag.0)),
            [State(4), port, ..] => Head::Memory(Port(port.0)),
            [State(5), local, ..] => Head::Local(LocalId(local.0)),
            [State(kind @ 6..), id, ..] => Head::Listed(kind - 6, DefinitionId(id.0)),
            _ => Head::Sum,
        }
    }

    #[inline]
    pub fn operands(&self, state: State) -> &[State] {
        &self.rows.get(state.index())[2..]
    }

    /// The map and the components of a state. Any other than a group is its own one component.
    pub fn components(&self, state: State) -> (MapId, Vec<State>) {
        match self.head(state) {
            Head::Group(map) => (map, self.operands(state).to_vec()),
            _ => (MapId::IDENTITY, vec![state]),
        }
    }

    /// The summands of a state, in order. Any other than a sum is its own one summand.
    pub fn summands(&self, state: State) -> Vec<State> {
        if self.head(state) == Head::Sum { self.operands(state).to_vec() } else { vec![state] }
    }

    /// Charges for what has been built since the last call.
    #[inline]
    pub fn pay(&mut self, meter: &mut Meter) -> Metered<()> {
        let bytes = self.rows.bytes()
            + self.sets.bytes()
            + self.maps.bytes()
            + self.locals.bytes()
            + self.inputs.bytes()
            + self.forecasts.bytes()
            + size_of_val(&self.slots[..])
            + size_of_val(&self.summaries[..])
            + size_of_val(&self.moves[..])
            + size_of_val(&self.move_lists[..]);
        meter.keep(bytes - std::mem::replace(&mut self.paid_bytes, bytes))?;
        meter.work(std::mem::take(&mut self.owed_work))
    }

    /// A copy for a search of its own, whose tables can be dropped with it.
    pub fn fork(&self) -> Self {
        let mut copy = Self { paid_bytes: 0, owed_work: self.len(), ..self.clone() };
        copy.unfolder.forget_payments();
        copy
    }

    pub fn paid_bytes(&self) -> usize {
        self.paid_bytes + self.unfolder.paid_bytes()
    }

    pub(super) fn forget_payments(&mut self) {
        self.paid_bytes = 0;
    }

    #[inline]
    pub(super) fn intern(&mut self, row: &[State]) -> (State, bool) {
        self.owed_work += 12 + row.len() / 2;
        let (number, is_new) = self.rows.intern(row);
        if is_new {
            self.slots.push(TermRecord { normal: State::new(number), summary: NONE, moves: NONE });
        }
        (self.slots[number].normal, is_new)
    }

    /// Makes a term that is not in normal form stand for the one that is.
    pub(super) fn redirect(&mut self, raw: State, normal: State) {
        self.slots[raw.index()].normal = normal;
    }

    pub(super) fn is_normal(&self, state: State) -> bool {
        self.slots[state.index()].normal == state
    }

    fn node(&mut self, head: Head, operands: &[State]) -> State {
        for operand in operands.iter() {
            self.learn(*operand);
        }
        self.intern(&[&words(head), operands].concat()).0
    }

    pub fn prefix(&mut self, port: Port, then: State) -> State {
        self.node(Head::Prefix(port), &[then])
    }

    pub(super) fn memory(&mut self, port: Port, consumed: State) -> State {
        self.node(Head::Memory(port), &[consumed])
    }

    /// A prefix on a cycle. Its continuation comes later, by `tie`.
    pub(super) fn open_prefix(&mut self, port: Port, sort: Ports) -> State {
        let [kind, data] = words(Head::Prefix(port));
        let state = State::new(self.rows.append(&[kind, data, State::NIL]));
        self.slots.push(TermRecord { normal: state, summary: self.summaries.len() as u32, moves: NONE });
        let initials = Some(self.sets.of(vec![port.0]));
        self.summaries.push(Summary::of_thread(sort, initials, state.0.into()));
        self.owed_work += 16;
        state
    }

    pub(super) fn tie(&mut self, prefix: State, then: State) {
        self.learn(then);
        self.rows.complete(prefix.index(), then);
    }

    pub fn sum(&mut self, summands: impl IntoIterator<Item = State>) -> State {
        let mut all = Vec::new();
        for summand in summands.into_iter().filter(|summand| *summand != State::NIL) {
            if self.head(summand) == Head::Sum { all.extend(self.operands(summand)) } else { all.push(summand) }
        }
        all.sort_unstable();
        all.dedup();
        match all[..] {
            [] => State::NIL,
            [only] => only,
            _ => self.node(Head::Sum, &all),
        }
    }

    pub(super) fn tagged(&mut self, tag: SetId, thread: State) -> State {
        let [kind, data] = words(Head::Tagged(tag));
        self.learn(thread);
        self.intern(&[kind, data, thread]).0
    }

    pub(super) fn known_moves(&self, state: State) -> Option<Range<usize>> {
        let list = self.move_lists.get(self.slots[state.index()].moves as usize)?;
        Some(list.start as usize..list.end as usize)
    }

    pub(super) fn remember_moves(&mut self, state: State, moves: &[Move]) {
        self.slots[state.index()].moves = self.move_lists.len() as u32;
        self.move_lists.push(self.moves.len() as u32..(self.moves.len() + moves.len()) as u32);
        self.moves.extend_from_slice(moves);
    }

    /// For an operand, or a state that has been through `learn`.
    #[inline]
    pub(super) fn summary(&self, state: State) -> Summary {
        self.summaries[self.slots[state.index()].summary as usize]
    }

    /// Works out the summary of a state. Those of its operands are known.
    #[inline]
    pub(super) fn learn(&mut self, state: State) {
        if self.slots[state.index()].summary == NONE && !self.is_raw {
            let summary = self.derive(state);
            self.slots[state.index()].summary = self.summaries.len() as u32;
            self.summaries.push(summary);
        }
    }

    /// The visible ports of a state's moves, now or later, unless there are very many.
    pub fn sort(&mut self, state: State) -> Ports {
        self.learn(state);
        self.summary(state).sort
    }

    fn derive(&mut self, state: State) -> Summary {
        let head = self.head(state);
        let operands = self.operands(state).iter().map(|each| self.summary(*each)).collect::<Vec<_>>();
        let shape = |salt: u64| scatter(operands.iter().map(|each| scatter(each.shape)).fold(salt, u64::wrapping_add));
        let map = match head {
            Head::Tagged(tag) => {
                return Summary { is_thread: false, is_pinned: self.sets.has(tag, NEW), ..operands[0] };
            }
            Head::Prefix(port) => {
                let sort =
                    operands[0].sort.map(|sort| if port == Port::TAU { sort } else { self.sets.with(sort, port.0) });
                let sort = sort.filter(|sort| self.sets.get(*sort).len() <= MOST_PORTS.get());
                let initials = Some(self.sets.of(vec![port.0]));
                return Summary { shape: shape(u64::from(port.0) << 2), ..Summary::of_thread(sort, initials, 0) };
            }
            Head::Memory(_) => {
                return Summary {
                    remembers: true,
                    ..Summary::of_thread(operands[0].sort, Some(SetId::EMPTY), state.0.into())
                };
            }
            Head::Listed(graph, id) => {
                let graph = &self.sources.listed[graph as usize];
                let sort = graph.sort;
                let initials = Some(self.sets.of(graph.moves(id).map(|(port, _)| port.0).collect()));
                return Summary::of_thread(sort, initials, state.0.into());
            }
            Head::Local(_) => return Summary::of_thread(None, None, state.0.into()),
            Head::Sum => MapId::IDENTITY,
            Head::Group(map) => map,
        };
        let mut gather = |select: fn(&Summary) -> Ports, now: bool| {
            if self.maps.filter(map).is_some() {
                return None;
            }
            let mut ports = Vec::new();
            let mut sets = operands.iter().map(select).collect::<Option<Vec<SetId>>>()?;
            sets.order();
            sets.dedup();
            for set in sets {
                ports.extend(self.sets.get(set).iter().map(|port| Port(*port)));
            }
            self.owed_work += 8 + 4 * ports.len();
            ports.order();
            let may_meet = now && head != Head::Sum && ports.windows(2).any(|pair| pair[0].complement() == pair[1]);
            let shown =
                ports.into_iter().filter_map(|port| self.maps.apply(map, port)).chain(may_meet.then_some(Port::TAU));
            let mut shown: Vec<u32> = shown.filter(|port| now || *port != Port::TAU).map(|port| port.0).collect();
            shown.sort_unstable();
            shown.dedup();
            (shown.len() <= MOST_PORTS.get()).then(|| self.sets.of(shown))
        };
        let sort = gather(|summary| summary.sort, false);
        let initials = gather(|summary| summary.initials, true);
        let is_thread = head == Head::Sum && operands.iter().all(|each| each.is_thread);
        let shape = shape(u64::from(map.0) << 2 | if head == Head::Sum { 1 } else { 2 });
        let is_pinned = operands.iter().any(|each| each.is_pinned);
        let remembers = operands.iter().any(|each| each.remembers);
        Summary { sort, initials, shape, is_thread, is_pinned, remembers }
    }
}
