//! The quick space for a fixed set of components under restriction and relabelling.
//!
//! A state is a few words, with a field for the local state of each component, so a move changes a few bits.
//! The fields of twins are kept in order, which counts them as the store does.

use std::ops::Range;

use super::packed_crowd::{ChannelUsers, PackedCrowd};
use super::packing::{Change, Field, Packing};
use super::parts::{Offer, Parts};
use super::space::{Space, Threads, put_in_order};
use super::words::PackedSet;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::persistent_set::{Selection, smallest_set};
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::term::net::Port;

/// The work that finding the parts may take, and as much again for so many terms of the store.
const BUDGET: u64 = 1 << 20;
const TERMS_A_BUDGET: u64 = 256;

const NUMBERING_A_STATE: usize = 8;
const HASHING_A_WORD: usize = 2;

const NOBODY: u32 = u32::MAX;

/// An offer of a co-name, linked to the one before it on its channel.
#[derive(Clone, Copy)]
struct Waiting {
    change: Change,
    channel: u32,
    earlier: u32,
}

#[derive(Clone, Copy)]
struct PackedMove {
    port: Port,
    /// The two that meet, or twice the one that moves alone.
    changes: [Change; 2],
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
    /// It is made when a persistent set is first asked for.
    users: Option<ChannelUsers>,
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
        Ok(Some(Self {
            layout,
            states,
            stepper,
            ahead: Graph::default(),
            first_ahead: 0,
            numbers: Vec::new(),
            users: None,
        }))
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
        self.moves.push(PackedMove { port, changes: [changes[0], changes[changes.len() - 1]] });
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

    fn persistent_moves(
        &mut self,
        source: usize,
        selection: Option<&Selection>,
        row: &mut Vec<Edge>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let Self { layout, states, stepper, users, .. } = self;
        let state = states.get(source);
        stepper.moves.clear();
        stepper.targets.clear();
        meter.work(stepper.add_moves(state, layout) + (4 + states.width()) * stepper.moves.len())?;
        let mut set = None;
        if let Some(selection) = selection {
            let users = users.get_or_insert_with(|| ChannelUsers::of(layout));
            let mut crowd = PackedCrowd::new(layout, users, state);
            for PackedMove { port, changes } in &stepper.moves {
                crowd.count(*changes, selection.sees(*port, &store.alphabet));
            }
            set = smallest_set(&mut crowd, selection, meter)?;
        }
        let mut ports = Vec::new();
        let mut targets = Vec::new();
        for (step, target) in stepper.moves.iter().zip(stepper.targets.chunks(states.width())) {
            if set.as_ref().is_none_or(|set| set[step.changes[0].field]) {
                ports.push(step.port);
                targets.extend_from_slice(target);
            }
        }
        states.number_all(&targets, &mut self.numbers, meter)?;
        row.clear();
        row.extend(ports.into_iter().zip(&self.numbers).map(|(port, &target)| Edge { port, target }));
        put_in_order(row);
        meter.work(16 + NUMBERING_A_STATE * row.len()).map(|()| set.is_some())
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
                    for change in step.changes {
                        takes_part[change.field] = true;
                    }
                }
            }
        }
        // The threads that take no part are the same in each of the states, so the last will do.
        Ok(self.stepper.moves.iter().all(|step| step.changes.iter().any(|change| takes_part[change.field])))
    }
}
