//! Joining the pieces of two terms.

use std::collections::VecDeque;

/// Moves the shorter queue only, so that any nesting takes O(n log n) in all.
pub fn concatenate<T>(mut left: VecDeque<T>, mut right: VecDeque<T>) -> VecDeque<T> {
    if left.len() >= right.len() {
        left.append(&mut right);
        return left;
    }
    while let Some(last) = left.pop_back() {
        right.push_front(last);
    }
    right
}
