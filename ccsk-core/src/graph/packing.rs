//! Where each component of a product lies in its words, and how a move changes them.

use std::ops::Range;

use super::parts::Parts;
use crate::partition::Edge;
use crate::term::net::Port;

/// Where the local state of a component lies.
pub(super) struct Field {
    pub kind: usize,
    word: usize,
    shift: u32,
    mask: u64,
    /// The fields of its kind, its own among them.
    pub twins: Range<usize>,
}

impl Field {
    #[inline]
    pub fn get(&self, state: &[u64]) -> u32 {
        (state[self.word] >> self.shift & self.mask) as u32
    }

    #[inline]
    pub fn set(&self, state: &mut [u64], local: u32) {
        state[self.word] = state[self.word] & !(self.mask << self.shift) | u64::from(local) << self.shift;
    }
}

/// A component, and the local state that it moves to.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub field: usize,
    pub target: u32,
}

/// Why a move from a local state may be a `τ` that nothing interferes with. See `state::persistent`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inertia {
    None,
    /// Its only move is a `τ` to this state.
    Alone(u32),
    /// It can only meet, and only the component with this field.
    With(usize),
}

pub(super) struct Packing {
    pub parts: Parts,
    pub fields: Vec<Field>,
    /// Up to the end of the last field.
    pub bits: u32,
    /// For each local state of each kind. It is empty unless inert `τ`s are skipped.
    pub inertia: Vec<Vec<Inertia>>,
}

impl Packing {
    pub fn new(parts: Parts, skips_inert_taus: bool) -> Self {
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
    pub fn repeats(&self, field: usize, state: &[u64]) -> bool {
        self.fields
            .get(field)
            .is_some_and(|own| own.twins.start < field && own.get(state) == self.fields[field - 1].get(state))
    }

    #[inline]
    pub fn apply(&self, changes: &[Change], state: &mut [u64], changed: &mut Vec<usize>) {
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

    pub fn sort_twins(&self, state: &mut [u64], field: usize) {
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
    pub fn settle(&self, state: &mut [u64], open: &mut Vec<usize>) {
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
