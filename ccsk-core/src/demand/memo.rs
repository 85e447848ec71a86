//! The latest results of computations, by the values that they read. It forgets, so it stays small.

/// A computation that reads more variables is worked out each time.
pub(super) const MOST_READ: usize = 3;
const MOST_SLOTS: usize = 1 << 19;

/// The number of a computation, and the numbers of the values.
pub(super) type MemoKey = [u32; 1 + MOST_READ];

#[derive(Clone, Copy)]
struct MemoSlot {
    key: MemoKey,
    result: u32,
}

const EMPTY: MemoSlot = MemoSlot { key: [u32::MAX; 1 + MOST_READ], result: 0 };

/// Each key has one slot, and takes it from whatever was there.
#[derive(Clone)]
pub(super) struct ComputationMemo {
    slots: Vec<MemoSlot>,
    /// Since it last grew.
    insertions: usize,
}

impl Default for ComputationMemo {
    fn default() -> Self {
        Self { slots: vec![EMPTY; 16], insertions: 0 }
    }
}

impl ComputationMemo {
    #[inline]
    fn place(&self, key: MemoKey) -> usize {
        let [computation, first, second, third] = key.map(u64::from);
        // The computations of one state mostly read the same few values, and their slots are neighbours.
        let values = (first << 32 | second).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ third;
        ((values.wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) + computation) as usize & (self.slots.len() - 1)
    }

    #[inline]
    pub fn get(&self, key: MemoKey) -> Option<u32> {
        let slot = &self.slots[self.place(key)];
        (slot.key == key).then_some(slot.result)
    }

    pub fn insert(&mut self, key: MemoKey, result: u32) {
        self.insertions += 1;
        if 2 * self.insertions > self.slots.len() && self.slots.len() < MOST_SLOTS {
            self.slots = vec![EMPTY; 2 * self.slots.len()];
            self.insertions = 0;
        }
        let place = self.place(key);
        self.slots[place] = MemoSlot { key, result };
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
