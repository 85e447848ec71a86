//! The quick space for a fixed set of components under restriction and relabelling.
//!
//! A state is a few words, with a field for the local state of each component, so a move changes a few bits.
//! The fields of twins are kept in order, which counts them as the store does.

use std::ops::Range;

use super::parts::{Offer, Parts};
use super::space::{Space, Threads, put_in_order};
use super::words::PackedSet;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::term::net::Port;

/// The work that finding the parts may take, and as much again for so many terms of the store.
const BUDGET: u64 = 1 << 20;
const TERMS_A_BUDGET: u64 = 256;

const NUMBERING_A_STATE: usize = 8;
const HASHING_A_WORD: usize = 2;

/// Where the local state of a component lies.
struct Field {
    kind: usize,
    word: usize,
    shift: u32,
    mask: u64,
    /// The fields of its kind, its own among them.
    twins: Range<usize>,
}

impl Field {
    #[inline]
    fn get(&self, state: &[u64]) -> u32 {
        (state[self.word] >> self.shift & self.mask) as u32
    }

    #[inline]
    fn set(&self, state: &mut [u64], local: u32) {
        state[self.word] = state[self.word] & !(self.mask << self.shift) | u64::from(local) << self.shift;
    }
}

/// A component, and the local state that it moves to.
#[derive(Clone, Copy)]
struct Change {
    field: usize,
    target: u32,
}

const NOBODY: u32 = u32::MAX;

/// An offer of a co-name, linked to the one before it on its channel.
#[derive(Clone, Copy)]
struct Waiting {
    change: Change,
    channel: u32,
    earlier: u32,
}

/// Why a move from a local state may be a `τ` that nothing interferes with. See `state::persistent`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inertia {
    None,
    /// Its only move is a `τ` to this state.
    Alone(u32),
    /// It can only meet, and only the component with this field.
    With(usize),
}

struct Packing {
    parts: Parts,
    fields: Vec<Field>,
    /// Up to the end of the last field.
    bits: u32,
    /// For each local state of each kind. It is empty unless inert `τ`s are skipped.
    inertia: Vec<Vec<Inertia>>,
}

#[derive(Clone, Copy)]
struct PackedMove {
    port: Port,
    /// The two that meet, or twice the one that moves alone.
    fields: [u32; 2],
}

/// Finds the moves of packed states.
#[derive(Default)]
struct Stepper {
    /// For each channel, the last of the offers that are `waiting`.
    last_waiting: Vec<u32>,
    waiting: Vec<Waiting>,
    /// The fields that can move, each with its local state.
    movers: Vec<(usize, usize)>,
    changed: Vec<usize>,
    /// The moves so far, and their targets end to end.
    moves: Vec<PackedMove>,
    targets: Vec<u64>,
}

/// The words of the targets that are looked up together, when states are asked for in order.
const BATCH: Threshold = Threshold { usual: 256, tiny: 4 };

pub(super) struct Product {
    layout: Packing,
    states: PackedSet,
    stepper: Stepper,
    /// The moves of a run of states from `first_ahead` on, before they are asked for.
    ahead: Graph,
    first_ahead: usize,
    numbers: Vec<u32>,
}

impl Product {
    pub fn of(store: &mut Store, root: State, skips_inert_taus: bool, meter: &mut Meter) -> Metered<Option<Self>> {
        let budget = BUDGET + BUDGET / TERMS_A_BUDGET * store.len() as u64;
        let Some(parts) = meter.attempt(budget, |meter| Parts::of(store, root, meter))?.flatten() else {
            return Ok(None);
        };
        let layout = Packing::new(parts, skips_inert_taus);
        let mut states = PackedSet::new(layout.bits);
        let mut first = vec![0; states.width()];
        for (field, start) in layout.fields.iter().zip(layout.parts.kinds.iter().flat_map(|kind| &kind.starts)) {
            field.set(&mut first, *start);
        }
        let mut changed = Vec::from_iter(0..layout.fields.len());
        layout.settle(&mut first, &mut changed);
        for twins in layout.fields.chunk_by(|one, other| one.kind == other.kind) {
            layout.sort_twins(&mut first, twins[0].twins.start);
        }
        states.number_all(&first, &mut Vec::new(), meter)?;
        let stepper = Stepper { last_waiting: vec![NOBODY; layout.parts.channels], ..Stepper::default() };
        Ok(Some(Self { layout, states, stepper, ahead: Graph::default(), first_ahead: 0, numbers: Vec::new() }))
    }

    /// Finds and numbers the targets of the first of some states, and of more until there is a batch.
    /// Gives where the moves of each end, and the work done.
    fn step(&mut self, sources: Range<usize>, meter: &mut Meter) -> Metered<(Vec<usize>, usize)> {
        let stepper = &mut self.stepper;
        let mut ends = Vec::new();
        let mut work = 0;
        stepper.moves.clear();
        stepper.targets.clear();
        for source in sources.take(BATCH.get()) {
            work += stepper.add_moves(self.states.get(source), &self.layout);
            ends.push(stepper.moves.len());
            if stepper.targets.len() >= BATCH.get() {
                break;
            }
        }
        self.states.number_all(&stepper.targets, &mut self.numbers, meter)?;
        let numbering = NUMBERING_A_STATE * stepper.moves.len() + HASHING_A_WORD * stepper.targets.len();
        Ok((ends, work + numbering))
    }

    #[inline]
    fn write_row(&self, moves: Range<usize>, row: &mut Vec<Edge>) {
        row.clear();
        row.extend(moves.map(|at| Edge { port: self.stepper.moves[at].port, target: self.numbers[at] }));
        put_in_order(row);
    }
}

impl Stepper {
    #[inline(always)]
    fn add(&mut self, port: Port, changes: &[Change], state: &[u64], layout: &Packing) {
        let start = self.targets.len();
        self.moves
            .push(PackedMove { port, fields: [changes[0].field as u32, changes[changes.len() - 1].field as u32] });
        match state {
            [only] => self.targets.push(*only),
            several => self.targets.extend_from_slice(several),
        }
        layout.apply(changes, &mut self.targets[start..], &mut self.changed);
    }

    /// Gives the work done.
    fn add_moves(&mut self, state: &[u64], layout: &Packing) -> usize {
        let mut work = 8 + 2 * layout.fields.len();
        for offer in self.waiting.drain(..) {
            self.last_waiting[offer.channel as usize] = NOBODY;
        }
        self.movers.clear();
        // Of twins in one state, the first moves for all.
        for (field, own) in layout.fields.iter().enumerate().filter(|(field, _)| !layout.repeats(*field, state)) {
            let kind = &layout.parts.kinds[own.kind];
            let local = own.get(state) as usize;
            for edge in kind.alone.row(local) {
                self.add(edge.port, &[Change { field, target: edge.target }], state, layout);
            }
            for &Offer { channel, target } in kind.offers[1].row(local) {
                let earlier = std::mem::replace(&mut self.last_waiting[channel as usize], self.waiting.len() as u32);
                self.waiting.push(Waiting { change: Change { field, target }, channel, earlier });
            }
            self.movers.push((field, local));
        }
        if self.waiting.is_empty() {
            return work;
        }
        for at in 0..self.movers.len() {
            let (field, local) = self.movers[at];
            let offers = layout.parts.kinds[layout.fields[field].kind].offers[0].row(local);
            work += offers.len() / 4;
            for &Offer { channel, target } in offers {
                let mut link = self.last_waiting[channel as usize];
                while link != NOBODY {
                    let Waiting { mut change, earlier, .. } = self.waiting[link as usize];
                    link = earlier;
                    // A component can meet a twin in its own state, which is the next.
                    let meets_itself = change.field == field;
                    change.field += usize::from(meets_itself);
                    if !meets_itself || layout.repeats(change.field, state) {
                        self.add(Port::TAU, &[Change { field, target }, change], state, layout);
                    }
                }
            }
        }
        work
    }
}

impl Space for Product {
    fn len(&self) -> usize {
        self.states.len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, _: &mut Store, meter: &mut Meter) -> Metered<()> {
        let ahead = self.first_ahead..self.first_ahead + self.ahead.len();
        if source == ahead.end {
            let (ends, work) = self.step(source..self.len(), meter)?;
            self.first_ahead = source;
            self.ahead.clear();
            for (start, end) in [0].iter().chain(&ends).zip(&ends) {
                self.write_row(*start..*end, row);
                self.ahead.push_row(row.iter().copied());
            }
            meter.work(work)?;
        } else if !ahead.contains(&source) {
            let (ends, work) = self.step(source..source + 1, meter)?;
            self.write_row(0..ends[0], row);
            return meter.work(work);
        }
        row.clear();
        row.extend_from_slice(self.ahead.row(source - self.first_ahead));
        Ok(())
    }

    fn term(&self, state: usize, store: &mut Store) -> State {
        let Parts { groups, kinds, .. } = &self.layout.parts;
        let state = self.states.get(state);
        let component = |field: &Field| kinds[field.kind].states[field.get(state) as usize];
        if let [only] = &groups[..] {
            return store.group(only.map, self.layout.fields.iter().map(component));
        }
        let mut components = vec![Vec::new(); groups.len()];
        for field in self.layout.fields.iter() {
            components[kinds[field.kind].group].push(component(field));
        }
        groups.iter().rfold(State::NIL, |_, group| {
            let term = store.group(group.map, components.pop().unwrap_or_default());
            if let Some(parent) = &group.parent {
                components[*parent].push(term);
            }
            term
        })
    }

    fn add_facts(&mut self, state: usize, out: &mut Vec<Port>, _: &mut Store, meter: &mut Meter) -> Metered<()> {
        let state = self.states.get(state);
        for field in &self.layout.fields {
            out.extend(self.layout.parts.kinds[field.kind].facts.row(field.get(state) as usize));
        }
        meter.work(self.layout.fields.len())
    }

    fn bytes(&self) -> usize {
        self.states.bytes()
    }

    fn threads(&mut self) -> Option<&mut dyn Threads> {
        let is_told_apart = self.layout.parts.kinds.iter().all(|kind| kind.is_one_thread && kind.starts.len() == 1);
        (is_told_apart && self.layout.inertia.is_empty()).then_some(self)
    }

    fn is_compact(&self) -> bool {
        true
    }
}

impl Threads for Product {
    fn has_just_loop(&mut self, states: &[u32], is_within: &dyn Fn(Edge) -> bool, meter: &mut Meter) -> Metered<bool> {
        let mut takes_part = vec![false; self.layout.fields.len()];
        for &state in states {
            let (_, work) = self.step(state as usize..state as usize + 1, meter)?;
            meter.work(work)?;
            for (step, &target) in self.stepper.moves.iter().zip(&self.numbers) {
                if is_within(Edge { port: step.port, target }) {
                    for field in step.fields.iter() {
                        takes_part[*field as usize] = true;
                    }
                }
            }
        }
        // The threads that take no part are the same in each of the states, so the last will do.
        Ok(self.stepper.moves.iter().all(|step| step.fields.iter().any(|field| takes_part[*field as usize])))
    }
}

impl Packing {
    fn new(parts: Parts, skips_inert_taus: bool) -> Self {
        let mut fields = Vec::new();
        let mut word = 0;
        let mut shift = 0;
        for (number, kind) in parts.kinds.iter().enumerate() {
            let values = kind.states.len().next_power_of_two().max(2);
            let twins = fields.len()..fields.len() + kind.starts.len();
            for _ in twins.clone() {
                if shift + values.ilog2() > u64::BITS {
                    word += 1;
                    shift = 0;
                }
                fields.push(Field { kind: number, word, shift, mask: values as u64 - 1, twins: twins.clone() });
                shift += values.ilog2();
            }
        }
        let mut layout = Self { parts, fields, bits: word as u32 * u64::BITS + shift, inertia: Vec::new() };
        if skips_inert_taus {
            layout.inertia = layout.find_inertia();
        }
        layout
    }

    /// Whether a field is a twin of the one before it, and is in the same state.
    #[inline]
    fn repeats(&self, field: usize, state: &[u64]) -> bool {
        self.fields
            .get(field)
            .is_some_and(|own| own.twins.start < field && own.get(state) == self.fields[field - 1].get(state))
    }

    #[inline]
    fn apply(&self, changes: &[Change], state: &mut [u64], changed: &mut Vec<usize>) {
        for change in changes.iter() {
            self.fields[change.field].set(state, change.target);
        }
        if !self.inertia.is_empty() {
            changed.clear();
            changed.extend(changes.iter().map(|change| change.field));
            self.settle(state, changed);
        }
        // Settling goes from field to field only where there are no twins.
        for change in changes.iter().filter(|change| self.fields[change.field].twins.len() > 1) {
            self.sort_twins(state, change.field);
        }
    }

    fn sort_twins(&self, state: &mut [u64], field: usize) {
        let twins = &self.fields[self.fields[field].twins.clone()];
        let mut locals: Vec<u32> = twins.iter().map(|twin| twin.get(state)).collect();
        // All but one or two are in order, which this sort makes use of.
        locals.sort();
        for (twin, local) in twins.iter().zip(locals) {
            twin.set(state, local);
        }
    }

    fn find_inertia(&self) -> Vec<Vec<Inertia>> {
        // For each end of each channel, up to three of the fields that ever offer it.
        let mut users = vec![[Vec::new(), Vec::new()]; self.parts.channels];
        for (at, field) in self.fields.iter().enumerate().filter(|(at, field)| *at < field.twins.start + 2) {
            for (end, offers) in self.parts.kinds[field.kind].offers.iter().enumerate() {
                for offer in offers.items() {
                    let users = &mut users[offer.channel as usize][end];
                    if users.last() != Some(&at) && users.len() < 3 {
                        users.push(at);
                    }
                }
            }
        }
        let of_kind = |(own, field): (usize, &Field)| {
            let kind = &self.parts.kinds[field.kind];
            let of_state = |local: usize| {
                let ends = (0..2)
                    .flat_map(|end| kind.offers[end].row(local).iter().map(move |offer| (offer.channel, 1 - end)));
                let mut partners = ends
                    .flat_map(|(channel, end)| &users[channel as usize][end])
                    .filter(|user| **user != own || field.twins.len() > 1);
                match (kind.alone.row(local), partners.next()) {
                    (&[Edge { port: Port::TAU, target }], None) => Inertia::Alone(target),
                    ([], Some(first)) if field.twins.len() == 1 && partners.all(|other| other == first) => {
                        Inertia::With(*first)
                    }
                    _ => Inertia::None,
                }
            };
            (0..kind.states.len()).map(of_state).collect()
        };
        self.fields.iter().enumerate().filter(|(at, field)| *at == field.twins.start).map(of_kind).collect()
    }

    /// Takes the inert `τ`s of some components, and of those that they meet. Stopping early is sound too.
    fn settle(&self, state: &mut [u64], open: &mut Vec<usize>) {
        let mut next = 0;
        while let Some(&own) = open.get(next)
            && next < 64 + 4 * self.fields.len()
            && !self.inertia.is_empty()
        {
            next += 1;
            let inertia = |field: usize| self.inertia[self.fields[field].kind][self.fields[field].get(state) as usize];
            let changes = match inertia(own) {
                Inertia::Alone(target) => [Some(Change { field: own, target }), None],
                Inertia::With(other) if inertia(other) == Inertia::With(own) => {
                    match self.only_meeting(own, other, state) {
                        Some(both) => both.map(Some),
                        None => continue,
                    }
                }
                _ => continue,
            };
            for Change { field, target } in changes.into_iter().flatten() {
                self.fields[field].set(state, target);
                open.push(field);
            }
        }
    }

    fn only_meeting(&self, own: usize, other: usize, state: &[u64]) -> Option<[Change; 2]> {
        let offers = |field: usize, end: usize| {
            self.parts.kinds[self.fields[field].kind].offers[end].row(self.fields[field].get(state) as usize)
        };
        let pairs = (0..2).flat_map(|end| {
            offers(own, end).iter().flat_map(move |one| offers(other, 1 - end).iter().map(move |its| (one, its)))
        });
        let mut meetings = pairs.filter(|(one, its)| one.channel == its.channel);
        let (one, its) = meetings.next()?;
        if meetings.next().is_some() {
            return None;
        }
        Some([Change { field: own, target: one.target }, Change { field: other, target: its.target }])
    }
}
