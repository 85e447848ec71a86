//! Small sets and renamings by number, so that states can hold them in a word.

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
}

/// A channel, and what its unbarred end becomes: another port, or nothing if it is restricted.
pub(crate) type MapEntry = (Port, Option<Port>);

#[derive(Clone)]
pub(crate) struct Maps(Interner<MapEntry>);

impl Default for Maps {
    fn default() -> Self {
        let mut maps = Interner::default();
        maps.intern(&[]);
        Self(maps)
    }
}

impl Maps {
    /// The channels that the map changes, in ascending order.
    #[inline]
    pub fn get(&self, map: MapId) -> &[MapEntry] {
        self.0.get(map.index())
    }

    /// Of several entries for one channel, the first counts.
    pub fn of(&mut self, mut entries: Vec<MapEntry>) -> MapId {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        entries.retain(|(old, new)| Some(*old) != *new);
        MapId::new(self.0.intern(&entries).0)
    }

    pub fn restricting(&mut self, ports: impl IntoIterator<Item = Port>) -> MapId {
        self.of(ports.into_iter().map(|port| (port.channel(), None)).collect())
    }

    #[inline]
    pub fn apply(&self, map: MapId, port: Port) -> Option<Port> {
        let entries = self.get(map);
        match entries.binary_search_by_key(&port.channel(), |entry| entry.0) {
            Ok(at) => entries[at].1.map(|new| if port.is_co() && new != Port::TAU { new.complement() } else { new }),
            Err(_) => Some(port),
        }
    }

    /// `inner`, and then `outer`.
    pub fn compose(&mut self, inner: MapId, outer: MapId) -> MapId {
        let through = self.get(inner).iter().map(|&(old, new)| (old, new.and_then(|new| self.apply(outer, new))));
        self.of(through.chain(self.get(outer).iter().copied()).collect())
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
