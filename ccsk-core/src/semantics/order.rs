//! The partial order on keys (`def:partial-order-on-keys`).

use ccsk_syntax::label::name::Key;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::firing::Firing;
use crate::sorting::Sorting;
use crate::term::net::Port;
use crate::term::process::Process;

/// The order ≤ on the keys of a process, which is the causal order on its past.
///
/// ```
/// use ccsk::{Key, ccsk};
///
/// let order = ccsk! { a[1].b[2] | 'b[2].c[3] }.key_order();
/// assert!(order.is_before(&Key::from(1), &Key::from(3)));
/// assert_eq!(order.maximal(), [Key::from(3)]);
/// ```
#[derive(Clone, Debug)]
pub struct KeyOrder {
    /// Causes come before their effects.
    pub(crate) entries: Vec<OrderedKey>,
    places: FxHashMap<Key, usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct OrderedKey {
    pub key: Key,
    pub firing: Firing,
    /// The entries that guard its prefixes, in ascending order.
    pub guards: Vec<usize>,
}

impl Process {
    /// The partial order on the keys.
    pub fn key_order(&self) -> KeyOrder {
        let firings = self.firings();
        let firing_of: FxHashMap<&Key, Firing> = firings.iter().copied().collect();
        let guards = |key| firing_of[key].parts().filter_map(|prefix| self.key_at(self.net().guard(prefix)?));
        let mut order = KeyOrder { entries: Vec::new(), places: FxHashMap::default() };
        let mut waiting: Vec<&Key> = firings.iter().rev().map(|(key, _)| *key).collect();
        while let Some(&key) = waiting.last() {
            if let Some(guard) = guards(key).find(|guard| !order.places.contains_key(*guard)) {
                waiting.push(guard);
                continue;
            }
            waiting.pop();
            if !order.places.contains_key(key) {
                let mut guards: Vec<usize> = guards(key).map(|guard| order.places[guard]).collect();
                guards.order();
                guards.dedup();
                order.places.insert(key.clone(), order.entries.len());
                order.entries.push(OrderedKey { key: key.clone(), firing: firing_of[key], guards });
            }
        }
        order
    }
}

impl Process {
    pub(crate) fn is_silent(&self, event: Firing) -> bool {
        event.port(self.net()) == Port::TAU
    }

    /// The process with only some of its events, and their causes.
    pub(crate) fn with_past_of(&self, is_kept: impl Fn(&OrderedKey) -> bool) -> Self {
        let order = self.key_order();
        let needed = order.with_causes(is_kept);
        let is_needed = |key: &Key| order.place(key).is_some_and(|place| needed.contains(place));
        self.with_keys(self.fired().iter().filter(|(_, key)| is_needed(key)).cloned())
    }

    /// The process after undoing each `τ` that no visible event depends on.
    pub(crate) fn committed(&self) -> Self {
        if self.is_standard() { self.clone() } else { self.with_past_of(|entry| !self.is_silent(entry.firing)) }
    }
}

impl KeyOrder {
    /// The places of some entries, and of their causes.
    pub(crate) fn with_causes(&self, is_kept: impl Fn(&OrderedKey) -> bool) -> FixedBitSet {
        let mut needed = FixedBitSet::with_capacity(self.entries.len());
        for (place, entry) in self.entries.iter().enumerate().rev() {
            if needed.contains(place) || is_kept(entry) {
                needed.extend(entry.guards.iter().copied().chain([place]));
            }
        }
        needed
    }

    /// The keys, with causes before their effects.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.entries.iter().map(|entry| &entry.key)
    }

    /// Whether `first ≤ second`. A key that the process lacks is related to none.
    pub fn is_at_most(&self, first: &Key, second: &Key) -> bool {
        self.place(first).zip(self.place(second)).is_some_and(|(first, second)| self.below(second).contains(first))
    }

    /// Whether `first < second`.
    pub fn is_before(&self, first: &Key, second: &Key) -> bool {
        first != second && self.is_at_most(first, second)
    }

    /// The keys with none above them, which are those that can be undone.
    pub fn maximal(&self) -> Vec<Key> {
        let guards: FixedBitSet = self.entries.iter().flat_map(|entry| entry.guards.iter().copied()).collect();
        self.keys().enumerate().filter(|(place, _)| !guards.contains(*place)).map(|(_, key)| key.clone()).collect()
    }

    /// The keys below `key` with no other in between.
    pub fn immediate_predecessors(&self, key: &Key) -> Vec<Key> {
        let covers = self.place(key).map_or(&[][..], |place| self.covers(place));
        covers.iter().map(|&place| self.entries[place].key.clone()).collect()
    }

    pub(crate) fn place(&self, key: &Key) -> Option<usize> {
        self.places.get(key).copied()
    }

    pub(crate) fn covers(&self, place: usize) -> &[usize] {
        match &self.entries[place].guards[..] {
            guards @ &[first, second] if self.below(second).contains(first) => &guards[1..],
            guards => guards,
        }
    }

    /// The entries at or below one.
    pub(crate) fn below(&self, place: usize) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(place + 1);
        let mut open = vec![place];
        while let Some(next) = open.pop() {
            if !seen.put(next) {
                open.extend(&self.entries[next].guards);
            }
        }
        seen
    }
}
