//! An event structure with its silent events erased.

use ccsk_syntax::label::name::Action;
use fixedbitset::FixedBitSet;

use super::structure::{EventRelation, EventStructure};
use super::unfolding::EventId;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;

/// The events that a picture shows, and their relations.
pub(crate) struct EventOutline {
    /// Causes first.
    pub events: Vec<EventId>,
    /// Each immediate cause with its effect, in order of the effects.
    pub causes: Vec<[EventId; 2]>,
    /// The conflicts that are not inherited from a cause.
    pub conflicts: Vec<[EventId; 2]>,
    /// The events after which some were left out; `None` for the start.
    pub before_cut: Vec<Option<EventId>>,
}

impl EventStructure {
    pub(crate) fn outline(&self) -> EventOutline {
        let causes_of = |effect| self.immediate_predecessors(effect).iter().map(move |cause| [*cause, effect]);
        EventOutline {
            events: self.events().collect(),
            causes: self.events().flat_map(causes_of).collect(),
            conflicts: self.minimal_conflicts().iter().map(|&(first, second)| [first, second]).collect(),
            before_cut: self.cut.iter().flat_map(|(_, before)| before).copied().collect(),
        }
    }

    /// The visible events, with the order and the conflicts that they have among all.
    pub(crate) fn visible_outline(&self, meter: &mut Meter) -> Metered<EventOutline> {
        let is_visible = |event: &EventId| self.action(*event) != Action::Tau;
        meter.store(self.event_count().saturating_pow(2) / 8)?;
        // For each event, all that lie below it, and the last visible ones among those.
        let mut below = Vec::<FixedBitSet>::new();
        let mut covers = Vec::<Vec<EventId>>::new();
        for event in self.events() {
            let mut own = FixedBitSet::with_capacity(event.index());
            let mut nearest = Vec::new();
            for cause in self.immediate_predecessors(event) {
                own.union_with(&below[cause.index()]);
                own.insert(cause.index());
                if is_visible(cause) { nearest.push(*cause) } else { nearest.extend(&covers[cause.index()]) }
            }
            nearest.order();
            nearest.dedup();
            meter.work(event.index() / 16 + nearest.len().pow(2))?;
            let is_last = |cause: &&EventId| !nearest.iter().any(|other| below[other.index()].contains(cause.index()));
            covers.push(nearest.iter().filter(is_last).copied().collect());
            below.push(own);
        }

        let events = self.events().filter(is_visible).collect::<Vec<_>>();
        let mut conflicts = Vec::new();
        let are_in_conflict = |one: EventId, other: EventId| self.relation(one, other) == EventRelation::Conflict;
        let inherits = |own: EventId, other| covers[own.index()].iter().any(|cause| are_in_conflict(*cause, other));
        for (at, &second) in events.iter().enumerate() {
            for &first in &events[..at] {
                meter.work(64 + self.process.net().len())?;
                if are_in_conflict(first, second) && !inherits(first, second) && !inherits(second, first) {
                    meter.store(256)?;
                    conflicts.push([first, second]);
                }
            }
        }
        let causes = events.iter().flat_map(|&effect| covers[effect.index()].iter().map(move |&cause| [cause, effect]));
        let last_visible = |event: Option<EventId>| match event {
            Some(silent) if !is_visible(&silent) => covers[silent.index()].last().copied(),
            other => other,
        };
        let mut before_cut: Vec<_> = self.outline().before_cut.into_iter().map(last_visible).collect();
        before_cut.order();
        before_cut.dedup();
        Ok(EventOutline { causes: causes.collect(), events, conflicts, before_cut })
    }
}
