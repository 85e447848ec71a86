//! Unfolds a recursive process as far as its events reach.

use super::unfolding::Unfolding;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::process::Process;

/// The work spent on showing that a recursive process stops after all.
const QUICK_TRY: u64 = 2_000_000;

impl Process {
    /// The same process on a tree that holds every event whose chains of causes
    /// are at most `depth` long, and what those enable.
    ///
    /// With no depth it holds every event, and an error says that there is no end to them.
    pub(crate) fn unfolded_to(&self, depth: Option<usize>, meter: &mut Meter) -> Metered<Self> {
        if self.is_on_demand() {
            // One more, so that a picture can mark where it goes on.
            let plain = self.as_far_as_reached(depth.map(|depth| depth.saturating_add(1)), meter)?;
            return plain.unfolded_to(depth, meter);
        }
        match depth {
            None if self.is_recursive() => {
                match meter.for_at_most(QUICK_TRY, |meter| self.unfolded_to(Some(usize::MAX), meter)) {
                    Err(error) if error.is_end_of_turn() && meter.work(0).is_ok() => Err(meter.endless()),
                    unfolded => unfolded,
                }
            }
            _ => {
                let mut process = self.clone();
                while !process.tree().is_whole() {
                    meter.work(64 * process.net().len())?;
                    let (events, _) = meter.scoped(|meter| {
                        meter.store(256 * process.net().len())?;
                        Unfolding::to_depth(process.net(), depth.unwrap_or(usize::MAX), meter)
                    })?;
                    let mut prefixes: Vec<_> = events.events().flat_map(|event| events.firing(event).parts()).collect();
                    prefixes.order();
                    prefixes.dedup();
                    let larger = process.opened(prefixes);
                    if larger.has_same_tree(&process) {
                        break;
                    }
                    process = larger;
                }
                Ok(process)
            }
        }
    }
}
