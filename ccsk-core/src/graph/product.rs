//! A short way to the moves of a fixed set of small, unlike components.
//!
//! One word holds the local state of each, so a move changes a few bits. The machine is asked
//! for the state of a word only the first time that the word is met.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::state::machine::{Machine, State};
use crate::state::sets::MapId;
use crate::stress::Threshold;
use crate::term::net::Port;

/// The local states of all the components, a field each.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Word(u64);

const MOST_LOCAL_STATES: Threshold = Threshold { usual: 256, tiny: 3 };
const MOST_TABLE_BITS: Threshold = Threshold { usual: 22, tiny: 1 };

/// The port and the target of each move of each local state.
type LocalGraph = Vec<Vec<(Port, usize)>>;

#[derive(Clone, Copy)]
struct LocalMove {
    port: Port,
    /// What the map makes of it.
    shown: Option<Port>,
    can_meet: bool,
    flips: u64,
}

struct Field {
    shift: u32,
    mask: u64,
    states: Vec<State>,
    moves: Rows<LocalMove>,
}

impl Field {
    #[inline]
    fn of(&self, word: Word) -> usize {
        (word.0 >> self.shift & self.mask) as usize
    }
}

pub(super) struct Product {
    map: MapId,
    fields: Vec<Field>,
    /// The explorer's number for each word so far.
    numbers: FxHashMap<Word, u32>,
    /// In place of that where words are short: one more than the number of each, or nought.
    table: Vec<u32>,
    /// The states that wait to be explored, each with a word for it.
    pub queue: VecDeque<(u32, Word)>,
    offers: Vec<(Port, usize, u64)>,
}

impl Product {
    /// The state has the default word. `None` if its components are too many, too large or alike.
    pub fn of(machine: &mut Machine, state: State, meter: &mut Meter) -> Metered<Option<Self>> {
        let ((map, components), mut owners) = (machine.components(state), FxHashMap::default());
        let (mut graphs, mut ports, mut bits) = (Vec::new(), FxHashSet::default(), 0);
        for (place, &component) in components.iter().enumerate().filter(|_| components.len() > 2) {
            let (mut states, mut edges) = (vec![component], LocalGraph::new());
            while let Some(&local) = states.get(edges.len()) {
                let is_shared = local != State::NIL && *owners.entry(local).or_insert(place) != place;
                if is_shared || states.len() > MOST_LOCAL_STATES.get() || machine.components(local).1.len() > 1 {
                    return Ok(None);
                }
                meter.work(states.len())?;
                let mut row = Vec::new();
                for next in machine.moves(local, meter)? {
                    let target = states.iter().position(|known| *known == next.target).unwrap_or(states.len());
                    states.extend((target == states.len()).then_some(next.target));
                    row.push((next.port, target));
                    ports.insert(next.port);
                }
                edges.push(row);
            }
            let shift = bits;
            bits += states.len().next_power_of_two().ilog2();
            if bits >= u64::BITS {
                return Ok(None);
            }
            graphs.push((shift, states, edges));
        }
        let field = |(shift, states, edges): (u32, Vec<State>, LocalGraph)| {
            let mut moves = Rows::default();
            for (source, row) in edges.into_iter().enumerate() {
                moves.push_row(row.into_iter().map(|(port, target)| LocalMove {
                    port,
                    shown: machine.maps.apply(map, port),
                    can_meet: port != Port::TAU && ports.contains(&port.complement()),
                    flips: ((source ^ target) as u64) << shift,
                }));
            }
            Field { shift, mask: states.len().next_power_of_two() as u64 - 1, states, moves }
        };
        let (mut fields, (numbers, queue, offers)): (Vec<Field>, _) =
            (graphs.into_iter().map(field).collect(), Default::default());
        // Moves that come out in order are quicker to sort.
        fields.sort_by_key(|field| field.moves.items().first().map(|first| first.shown));
        let table = vec![0; if bits as usize <= MOST_TABLE_BITS.get() { 1 << bits } else { 0 }];
        meter.keep(size_of_val(&table[..]))?;
        Ok((!fields.is_empty()).then_some(Self { map, fields, numbers, table, queue, offers }))
    }

    #[inline]
    pub fn number(&self, word: Word) -> Option<u32> {
        self.table.get(word.0 as usize).map_or_else(|| self.numbers.get(&word).copied(), |entry| entry.checked_sub(1))
    }

    pub fn set_number(&mut self, word: Word, number: u32, meter: &mut Meter) -> Metered<()> {
        let before = self.bytes();
        match self.table.get_mut(word.0 as usize) {
            Some(entry) => *entry = number + 1,
            None => _ = self.numbers.insert(word, number),
        }
        meter.keep(self.bytes() - before)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.table[..]) + 32 * self.numbers.len()
    }

    pub fn state(&self, word: Word, machine: &mut Machine) -> State {
        machine.group(self.map, self.fields.iter().map(|field| field.states[field.of(word)]))
    }

    /// Writes the moves of a word, and gives the work done.
    pub fn moves(&mut self, word: Word, out: &mut Vec<(Port, Word)>) -> usize {
        out.clear();
        self.offers.clear();
        for (place, field) in self.fields.iter().enumerate() {
            for own in field.moves.row(field.of(word)) {
                out.extend(own.shown.map(|port| (port, Word(word.0 ^ own.flips))));
                self.offers.extend(own.can_meet.then_some((own.port, place, own.flips)));
            }
        }
        self.offers.sort_unstable_by_key(|offer| offer.0);
        for channel in self.offers.chunk_by(|one, other| one.0.channel() == other.0.channel()) {
            let (names, co_names) = channel.split_at(channel.partition_point(|offer| !offer.0.is_co()));
            let pairs = names.iter().flat_map(|one| co_names.iter().map(move |other| (one, other)));
            let meetings = pairs.filter(|(one, other)| one.1 != other.1);
            out.extend(meetings.map(|(one, other)| (Port::TAU, Word(word.0 ^ one.2 ^ other.2))));
        }
        self.fields.len() + 4 * self.offers.len()
    }
}
