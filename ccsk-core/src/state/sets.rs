//! Small sets and renamings by number, so that states can hold them in a word.

use rustc_hash::FxHashMap;

use crate::demand::tables::FilterId;
use crate::index::{Interner, index_type};
use crate::term::net::Port;

index_type! {
    /// A set of ports or of columns.
    pub(crate) SetId
}

impl SetId {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone)]
pub(crate) struct Sets(Interner<u32>);

impl Default for Sets {
    fn default() -> Self {
        let mut sets = Interner::default();
        sets.intern(&[]);
        Self(sets)
    }
}

impl Sets {
    /// The members in ascending order.
    #[inline]
    pub fn get(&self, set: SetId) -> &[u32] {
        self.0.get(set.index())
    }

    pub fn of(&mut self, mut members: Vec<u32>) -> SetId {
        members.sort_unstable();
        members.dedup();
        SetId::new(self.0.intern(&members).0)
    }

    pub fn has(&self, set: SetId, member: u32) -> bool {
        self.get(set).binary_search(&member).is_ok()
    }

    pub fn with(&mut self, set: SetId, member: u32) -> SetId {
        if self.has(set, member) { set } else { self.of([self.get(set), &[member]].concat()) }
    }

    #[inline]
    pub fn union(&mut self, one: SetId, other: SetId) -> SetId {
        if one == other || other == SetId::EMPTY { one } else { self.of([self.get(one), self.get(other)].concat()) }
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

index_type! {
    /// Any nest of restrictions and relabellings, as one function on ports.
    pub(crate) MapId
}

impl MapId {
    pub const IDENTITY: Self = Self(0);
    const FIRST_FILTER: u32 = 1 << 31;

    pub fn of_filter(filter: FilterId) -> Self {
        Self(Self::FIRST_FILTER + filter.0)
    }
}

/// A channel, and what its unbarred end becomes: another port, or nothing if it is restricted.
pub(crate) type MapEntry = (Port, Option<Port>);

#[derive(Clone)]
pub(crate) struct Maps {
    entries: Interner<MapEntry>,
    /// For a filter, what it makes of each channel that it has been asked about.
    learned: FxHashMap<(MapId, Port), Option<Port>>,
}

impl Default for Maps {
    fn default() -> Self {
        let mut maps = Interner::default();
        maps.intern(&[]);
        Self { entries: maps, learned: FxHashMap::default() }
    }
}

impl Maps {
    /// The channels that the map changes, in ascending order. It must be no filter.
    #[inline]
    pub fn get(&self, map: MapId) -> &[MapEntry] {
        self.entries.get(map.index())
    }

    /// The filter that a map is, if its channels are not known beforehand.
    #[inline]
    pub fn filter(&self, map: MapId) -> Option<FilterId> {
        map.0.checked_sub(MapId::FIRST_FILTER).map(FilterId)
    }

    /// `None` if a filter has not been asked about the channel yet.
    #[inline]
    pub(super) fn known(&self, map: MapId, port: Port) -> Option<Option<Port>> {
        let new = if self.filter(map).is_some() && port != Port::TAU {
            *self.learned.get(&(map, port.channel()))?
        } else if port == Port::TAU {
            Some(port)
        } else {
            let entries = self.get(map);
            entries
                .binary_search_by_key(&port.channel(), |entry| entry.0)
                .map_or(Some(port.channel()), |at| entries[at].1)
        };
        Some(new.map(|new| if port.is_co() && new != Port::TAU { new.complement() } else { new }))
    }

    pub(super) fn learn(&mut self, map: MapId, channel: Port, new: Option<Port>) {
        self.learned.insert((map, channel), new);
    }

    /// Of several entries for one channel, the first counts.
    pub fn of(&mut self, mut entries: Vec<MapEntry>) -> MapId {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        entries.retain(|(old, new)| Some(*old) != *new);
        MapId::new(self.entries.intern(&entries).0)
    }

    pub fn restricting(&mut self, ports: impl IntoIterator<Item = Port>) -> MapId {
        self.of(ports.into_iter().map(|port| (port.channel(), None)).collect())
    }

    /// For a filter, the port must have been through `Store::shown`.
    #[inline]
    pub fn apply(&self, map: MapId, port: Port) -> Option<Port> {
        self.known(map, port).expect("the filter has been asked about the channel")
    }

    /// `inner`, and then `outer`.
    pub fn compose(&mut self, inner: MapId, outer: MapId) -> MapId {
        let through = self.get(inner).iter().map(|&(old, new)| (old, new.and_then(|new| self.apply(outer, new))));
        self.of(through.chain(self.get(outer).iter().copied()).collect())
    }

    pub fn bytes(&self) -> usize {
        self.entries.bytes() + 24 * self.learned.len()
    }
}
