//! Tables that charge the meter for their own growth, so that an algorithm need not.
//!
//! Each adds its entry first and charges afterwards, so it stays whole when a limit is reached.
//! They are read through the collection that they wrap.

use std::hash::Hash;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::index::Interner;
use crate::limits::{Meter, Metered};

pub(crate) struct List<T>(Vec<T>);

impl<T> List<T> {
    #[inline]
    pub fn push(&mut self, item: T, meter: &mut Meter) -> Metered<()> {
        self.0.push(item);
        meter.keep(size_of::<T>())
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

/// For keys and values that hold nothing on the heap.
pub(crate) struct Map<K, V>(FxHashMap<K, V>);

impl<K: Hash + Eq, V> Map<K, V> {
    /// Says whether the key is new.
    #[inline]
    pub fn insert(&mut self, key: K, value: V, meter: &mut Meter) -> Metered<bool> {
        let is_new = self.0.insert(key, value).is_none();
        meter.keep(if is_new { size_of::<(K, V)>() + 8 } else { 0 })?;
        Ok(is_new)
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = FxHashMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// Remembers a sorted list for each key. It charges for the work of sorting and of reading too.
pub(crate) struct Memo<K, T>(Map<K, Rc<[T]>>);

impl<K: Hash + Eq, T: Ord> Memo<K, T> {
    #[inline]
    pub fn recall(&self, key: &K, meter: &mut Meter) -> Metered<Option<Rc<[T]>>> {
        let Some(known) = self.0.get(key) else { return Ok(None) };
        meter.work(4 + known.len())?;
        Ok(Some(known.clone()))
    }

    /// For a caller that will search the list, and not read it all.
    #[inline]
    pub fn look_up(&self, key: &K, meter: &mut Meter) -> Metered<Option<Rc<[T]>>> {
        meter.work(8)?;
        Ok(self.0.get(key).cloned())
    }

    pub fn remember(&mut self, key: K, mut items: Vec<T>, meter: &mut Meter) -> Metered<Rc<[T]>> {
        meter.work(32 + 8 * items.len())?;
        items.sort_unstable();
        items.dedup();
        let items: Rc<[T]> = items.into();
        self.0.insert(key, items.clone(), meter)?;
        meter.keep(24 + size_of_val(&items[..]))?;
        Ok(items)
    }
}

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Self(Map::default())
    }
}

/// Gives equal lists of words equal numbers. Each counts towards the limit on states.
#[derive(Default)]
pub(crate) struct Numbering(Interner<u32>);

impl Numbering {
    #[inline]
    pub fn number(&mut self, words: &[u32], meter: &mut Meter) -> Metered<usize> {
        meter.work(24 + words.len())?;
        let (number, is_new) = self.0.intern(words);
        if is_new {
            meter.states(self.0.len())?;
            meter.keep(Interner::<u32>::cost(words.len()))?;
        }
        Ok(number)
    }

    pub fn words(&self, number: usize) -> &[u32] {
        self.0.get(number)
    }
}
