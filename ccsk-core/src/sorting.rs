//! Sorting that is quick to compile.
//!
//! The standard sorts are compiled anew for each type and each closure, and a hundred copies were an eighth of the
//! core's build. These share one copy. They are stable, as quick as the standard ones on a few items, and a few
//! times slower on many. So the searches still use the standard ones for their long lists of numbers.

use std::cmp::Ordering;

/// Up to here, the standard sorts insert too.
const FEW: usize = 20;

pub(crate) trait Sorting<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|one, other| key(one).cmp(&key(other)));
    }
}

impl<T> Sorting<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > FEW {
            for (one, other) in swaps_that_sort(self.len(), &mut |one, other| compare(&self[one], &self[other])) {
                self.swap(one, other);
            }
            return;
        }
        let mut sorted = 1;
        while sorted < self.len() {
            let mut place = sorted;
            while place > 0 && compare(&self[place - 1], &self[place]) == Ordering::Greater {
                self.swap(place - 1, place);
                place -= 1;
            }
            sorted += 1;
        }
    }
}

fn swaps_that_sort(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    // For each place, where the item that belongs there is now.
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|one, other| compare(*one, *other));
    let mut swaps = Vec::new();
    for start in 0..length {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[test]
fn it_agrees_with_the_standard_stable_sort() {
    for mut rng in ccsk_reference::random::seeds(300) {
        let mut items: Vec<(u8, usize)> = (0..rng.usize(..3 * FEW)).map(|place| (rng.u8(..9), place)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        items.order_by_key(|item| item.0);
        assert_eq!(items, expected);
    }
}
