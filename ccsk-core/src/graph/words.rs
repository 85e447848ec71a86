//! A set of states that are packed into words, numbered in the order in which they came.

use crate::limits::{Meter, Metered};
use crate::stress::Threshold;

/// A state of at most so many bits can have a slot of its own.
const MOST_DIRECT_BITS: Threshold = Threshold { usual: 22, tiny: 6 };

/// It gets one when that makes the table at most two to this many times as large.
const DIRECT_GROWTH: u32 = 4;

/// An open table whose slots are half a word. A general hash table takes twice the room, and cannot be asked to fetch
/// several slots at once. The fetching is most of the time that a large search takes.
pub(super) struct PackedSet {
    width: usize,
    /// How many bits of a state are in use, from the lowest of its first word.
    state_bits: u32,
    /// Whether a state is the index of its slot, which then holds no bits of a hash.
    is_direct: bool,
    /// The states, end to end.
    words: Vec<u64>,
    count: usize,
    /// Nought, or one more than the number of a state with some bits of its hash above that.
    slots: Vec<u32>,
    /// The table has two to this many slots.
    bits: u32,
}

#[inline]
fn hash(state: &[u64]) -> u64 {
    let mixed = state.iter().fold(0, |hash: u64, word| (hash ^ hash >> 29 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl PackedSet {
    pub fn new(state_bits: u32) -> Self {
        let width = state_bits.div_ceil(u64::BITS) as usize;
        Self { width, state_bits, is_direct: false, words: Vec::new(), count: 0, slots: vec![0; 16], bits: 4 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The words of one state.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.slots[..])
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[u64] {
        &self.words[number * self.width..][..self.width]
    }

    #[inline]
    fn number_mask(&self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// The first slot to try, and the bits of the hash that are kept in it.
    #[inline]
    fn place(&self, state: &[u64]) -> (usize, u32) {
        let hash = hash(state);
        ((hash >> (64 - self.bits)) as usize, hash as u32 & !self.number_mask())
    }

    /// Writes the number of each of some states, which lie end to end. New ones are added.
    #[inline]
    pub fn number_all(&mut self, states: &[u64], numbers: &mut Vec<u32>, meter: &mut Meter) -> Metered<()> {
        let before = self.bytes();
        numbers.clear();
        if self.is_direct {
            numbers.extend(states.iter().map(|state| self.number_by_index(*state)));
        } else {
            // Reading all the slots first lets the processor wait for them together.
            let first_slots = states.chunks_exact(self.width).map(|state| self.slots[self.place(state).0]);
            std::hint::black_box(first_slots.fold(0, |all, slot| all ^ slot));
            numbers.extend(states.chunks_exact(self.width).map(|state| self.number_by_hash(state)));
            if self.state_bits <= (self.bits + DIRECT_GROWTH).min(MOST_DIRECT_BITS.get() as u32) {
                self.make_direct();
            }
        }
        meter.keep(self.bytes() - before)?;
        meter.states(self.count)
    }

    #[inline]
    fn number_by_index(&mut self, state: u64) -> u32 {
        let slot = &mut self.slots[state as usize];
        if *slot == 0 {
            self.words.push(state);
            self.count += 1;
            *slot = self.count as u32;
        }
        *slot - 1
    }

    #[cold]
    fn make_direct(&mut self) {
        self.is_direct = true;
        self.bits = self.bits.max(self.state_bits);
        self.slots = vec![0; 1 << self.bits];
        for (state, slot) in self.words.iter().zip(1..) {
            self.slots[*state as usize] = slot;
        }
    }

    #[inline]
    fn number_by_hash(&mut self, state: &[u64]) -> u32 {
        let (mut at, check) = self.place(state);
        let mask = self.number_mask();
        while self.slots[at] != 0 {
            let number = (self.slots[at] & mask) - 1;
            if self.slots[at] & !mask == check
                && self.get(number as usize).iter().zip(state).all(|(own, its)| own == its)
            {
                return number;
            }
            at = (at + 1) & mask as usize;
        }
        self.words.extend_from_slice(state);
        self.count += 1;
        self.slots[at] = check | self.count as u32;
        if 4 * self.count > 3 * self.slots.len() {
            self.grow();
        }
        self.count as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        // The old table goes first, since the words say all that it does.
        self.slots = Vec::new();
        self.bits += 1;
        self.slots = vec![0; 1 << self.bits];
        for number in 0..self.count {
            let (mut at, check) = self.place(self.get(number));
            while self.slots[at] != 0 {
                at = (at + 1) & self.number_mask() as usize;
            }
            self.slots[at] = check | (number as u32 + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use ccsk_reference::random;
    use rustc_hash::FxHashMap;

    use super::*;
    use crate::Limits;

    #[test]
    fn states_are_numbered_as_by_a_map_in_either_kind_of_table() {
        let mut tally = random::Tally::default();
        for mut rng in random::seeds(200) {
            let bits = rng.u32(1..24);
            let mut set = PackedSet::new(bits);
            let mut map = FxHashMap::default();
            let mut numbers = Vec::new();
            for _ in 0..40 {
                let states = Vec::from_iter((0..rng.usize(..60)).map(|_| rng.u64(..1 << bits)));
                set.number_all(&states, &mut numbers, &mut Meter::new(Limits::NONE)).unwrap();
                for (state, number) in states.iter().zip(&numbers) {
                    let next = map.len() as u32;
                    assert_eq!(
                        (*number, set.get(*number as usize)),
                        (*map.entry(*state).or_insert(next), &[*state][..])
                    );
                }
                assert_eq!((numbers.len(), set.len()), (states.len(), map.len()));
            }
            tally.note(if set.is_direct { "direct" } else { "hashed" });
        }
        for kind in ["direct", "hashed"] {
            tally.demand(kind, 40);
        }
    }
}
