//! Typed indices, and a table that numbers slices.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Declares a `u32` newtype that indexes one kind of table.
macro_rules! index_type {
    ($(#[$doc:meta])* $vis:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis struct $name(pub(crate) u32);

        impl $name {
            #[inline]
            pub(crate) const fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            /// The position in its table, counted from zero.
            #[inline]
            $vis const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// Rows of varying length in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    items: Vec<T>,
    starts: Vec<usize>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }
}

impl<T> Rows<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.starts[row]..self.starts[row + 1]]
    }

    /// The number of items before a row.
    pub fn start(&self, row: usize) -> usize {
        self.starts[row]
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
    }

    /// What a row of this length takes.
    pub fn row_bytes(length: usize) -> usize {
        size_of::<usize>() + length * size_of::<T>()
    }

    pub fn bytes(&self) -> usize {
        8 * self.len() + size_of_val(self.items())
    }

    /// All rows, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub fn push_row(&mut self, row: impl IntoIterator<Item = T>) {
        let row = row.into_iter();
        // Doubling a large table would reserve far more than the memory limit counts.
        if self.items.len() > 1 << 22 && self.items.capacity() - self.items.len() < row.size_hint().0 {
            self.items.reserve_exact(row.size_hint().0.max(self.items.len() / 4));
        }
        self.items.extend(row);
        self.starts.push(self.items.len());
    }

    /// As `grouped`, in linear time, for pairs that can be listed twice.
    pub fn counted<I: Iterator<Item = (usize, T)>>(rows: usize, pairs: impl Fn() -> I) -> Self
    where
        T: Copy + Default,
    {
        let mut starts = vec![0; rows + 2];
        for (row, _) in pairs() {
            starts[row + 2] += 1;
        }
        for row in 2..rows + 2 {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[rows + 1]];
        for (row, item) in pairs() {
            items[starts[row + 1]] = item;
            starts[row + 1] += 1;
        }
        starts.pop();
        Self { items, starts }
    }

    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within a row.
    pub fn grouped(rows: usize, mut pairs: Vec<(usize, T)>) -> Self {
        pairs.sort_by_key(|pair| pair.0);
        let mut starts = vec![0; rows + 1];
        for (row, _) in &pairs {
            starts[row + 1] += 1;
        }
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        Self { items: pairs.into_iter().map(|pair| pair.1).collect(), starts }
    }
}

/// As [`Rows`], for tables so large that growing must not copy them.
#[derive(Clone, Debug)]
pub(crate) struct Blocks<T> {
    blocks: Vec<Vec<T>>,
    /// The block of each row, and where the row ends in it.
    ends: Vec<(u32, u32)>,
    items: usize,
}

impl<T> Default for Blocks<T> {
    fn default() -> Self {
        Self { blocks: vec![Vec::new()], ends: Vec::new(), items: 0 }
    }
}

impl<T: Copy> Blocks<T> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn item_count(&self) -> usize {
        self.items
    }

    #[inline]
    fn locate(&self, row: usize) -> (usize, std::ops::Range<usize>) {
        let (block, end) = self.ends[row];
        let before = self.ends[..row].last().filter(|before| before.0 == block);
        (block as usize, before.map_or(0, |before| before.1 as usize)..end as usize)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        let (block, range) = self.locate(row);
        &self.blocks[block][range]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        let (block, range) = self.locate(row);
        &mut self.blocks[block][range]
    }

    #[inline]
    pub fn push_row(&mut self, row: &[T]) {
        if self.blocks.last().is_none_or(|block| block.capacity() - block.len() < row.len()) {
            self.blocks.push(Vec::with_capacity(self.items.clamp(16, 1 << 19).max(row.len())));
        }
        let block = self.blocks.len() - 1;
        self.blocks[block].extend_from_slice(row);
        self.ends.push((block as u32, self.blocks[block].len() as u32));
        self.items += row.len();
    }
}

/// Gives equal slices equal numbers, in order of first appearance.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    rows: Rows<T>,
    /// Row numbers with part of their hash, so that growing never reads the rows.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { rows: Rows::default(), table: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, number: usize) -> &[T] {
        self.rows.row(number)
    }

    /// The slice's number if it has one, and otherwise its hash.
    #[inline]
    fn look_up(&self, slice: &[T]) -> Result<usize, u32> {
        let hash = FxBuildHasher.hash_one(slice) as u32;
        let same = |entry: &(u32, u32)| entry.1 == hash && self.rows.row(entry.0 as usize) == slice;
        self.table.find(spread(hash), same).map(|entry| entry.0 as usize).ok_or(hash)
    }

    pub fn find(&self, slice: &[T]) -> Option<usize> {
        self.look_up(slice).ok()
    }

    /// The slice's number, and whether it is new.
    pub fn intern(&mut self, slice: &[T]) -> (usize, bool) {
        let hash = match self.look_up(slice) {
            Ok(number) => return (number, false),
            Err(hash) => hash,
        };
        let number = self.append(slice);
        self.table.insert_unique(spread(hash), (number as u32, hash), |entry| spread(entry.1));
        (number, true)
    }

    /// Numbers a slice that will never be looked up, because the caller keeps its number.
    pub fn append(&mut self, slice: &[T]) -> usize {
        self.rows.push_row(slice.iter().copied());
        self.rows.len() - 1
    }

    /// Sets the last item of a slice that was appended, and lets it be found unless it has a twin.
    pub fn complete(&mut self, number: usize, last: T) {
        self.rows.items[self.rows.starts[number + 1] - 1] = last;
        if let Err(hash) = self.look_up(self.rows.row(number)) {
            self.table.insert_unique(spread(hash), (number as u32, hash), |entry| spread(entry.1));
        }
    }

    /// Takes time in proportion to the contents, not to the most that there ever were.
    pub fn clear(&mut self) {
        if self.table.capacity() > 16 * self.table.len() + 64 {
            self.table = HashTable::new()
        } else {
            self.table.clear()
        }
        self.rows.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.rows.items()) + self.len() * Self::cost(0)
    }

    /// The bytes that a new slice of this length takes.
    pub fn cost(length: usize) -> usize {
        length * size_of::<T>() + 28
    }
}

/// The table reads both ends of a 64-bit hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

/// Scatters the bits of a number, so that sums of results rarely collide.
pub(crate) fn scatter(value: u64) -> u64 {
    let mut bits = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// The strongly connected component of each vertex. No edge leads to a higher number.
///
/// This is Tarjan's algorithm without recursion, which petgraph has only for its own graphs.
pub(crate) fn strong_components<I: Iterator<Item = usize>>(count: usize, successors: impl Fn(usize) -> I) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let mut components = vec![NONE; count];
    let mut lowest = vec![NONE; count];
    let mut path = Vec::new();
    let mut pending = Vec::new();
    let mut found = 0;
    for root in 0..count {
        let mut entering = (lowest[root] == NONE).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                lowest[vertex] = pending.len() as u32;
                path.push((vertex, pending.len(), successors(vertex)));
                pending.push(vertex);
            }
            let Some((vertex, place, rest)) = path.last_mut() else { break };
            let vertex = *vertex;
            let place = *place;
            match rest.next() {
                Some(next) if lowest[next] == NONE => entering = Some(next),
                Some(next) if components[next] == NONE => lowest[vertex] = lowest[vertex].min(lowest[next]),
                Some(_) => {}
                None => {
                    path.pop();
                    if lowest[vertex] as usize == place {
                        for member in pending.drain(place..) {
                            components[member] = found;
                        }
                        found += 1;
                    } else if let Some(&(parent, ..)) = path.last() {
                        lowest[parent] = lowest[parent].min(lowest[vertex]);
                    }
                }
            }
        }
    }
    components
}
