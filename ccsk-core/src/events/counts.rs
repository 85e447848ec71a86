//! Counts related pairs of events, 64 events at a time and in linear memory.

use super::structure::EventStructure;
use crate::limits::{LimitError, Meter};

/// How many unordered pairs of distinct events stand in each relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PairCounts {
    /// One is a cause of the other.
    pub causal: u64,
    /// They are in conflict.
    pub conflict: u64,
    /// They are concurrent.
    pub concurrent: u64,
}

impl EventStructure {
    /// Counts the pairs in each relation, within the limits that the structure was built with.
    pub fn pair_counts(&self) -> Result<PairCounts, LimitError> {
        let count = self.event_count();
        Meter::new(self.limits).work(count.div_ceil(64).saturating_mul(count + self.minimal_conflicts().len()))?;
        // Bit `b` of an entry relates its event to event `start + b`.
        let mut below = vec![0u64; count];
        let mut above = vec![0u64; count];
        let mut against = vec![0u64; count];
        let mut causal = 0;
        let mut conflict = 0;
        let events: Vec<_> = self.events().collect();
        for start in (0..count).step_by(64) {
            for at in 0..count {
                below[at] = if (start..start + 64).contains(&at) { 1 << (at - start) } else { 0 };
                above[at] = below[at];
                against[at] = 0;
            }
            for &event in events[..count.min(start + 64)].iter().rev() {
                for cause in self.immediate_predecessors(event) {
                    above[cause.index()] |= above[event.index()];
                }
            }
            for (first, second) in self.minimal_conflicts() {
                against[first.index()] |= above[second.index()];
                against[second.index()] |= above[first.index()];
            }
            for &event in &events {
                for cause in self.immediate_predecessors(event) {
                    below[event.index()] |= below[cause.index()];
                    against[event.index()] |= against[cause.index()];
                }
                causal += u64::from(below[event.index()].count_ones());
                conflict += u64::from(against[event.index()].count_ones());
            }
        }
        let count = count as u64;
        let causal = causal - count;
        let conflict = conflict / 2;
        Ok(PairCounts { causal, conflict, concurrent: count * count.saturating_sub(1) / 2 - causal - conflict })
    }
}
