//! Events up to renaming of keys, found without listing states.
//!
//! A *condition* is a prefix together with the event that enabled it. An event
//! consumes one condition, or two that can hold at once and synchronise.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::claims::Claims;
use crate::index::{Rows, index_type};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::sorting::Sorting;
use crate::term::net::{Net, NodeId, Port};

index_type! {
    /// An event of one [`EventStructure`](crate::EventStructure). Causes have
    /// lower numbers than their effects.
    pub EventId
}

index_type! {
    pub(crate) ConditionId
}

#[derive(Clone, Copy, Debug)]
struct Condition {
    prefix: NodeId,
    cause: Option<EventId>,
}

#[derive(Clone, Debug)]
struct Occurrence {
    consumes: Firing<ConditionId>,
    /// The first of the conditions that it enables, which are in textual order.
    enables: ConditionId,
}

/// The events found so far, and the conditions between them.
#[derive(Clone, Debug)]
pub(crate) struct Unfolding {
    conditions: Vec<Condition>,
    events: Vec<Occurrence>,
}

impl Unfolding {
    /// No events yet: only the conditions that hold at the origin.
    pub fn start(net: &Net) -> Self {
        let conditions = net.initials(NodeId::ROOT).map(|prefix| Condition { prefix, cause: None });
        Self { conditions: conditions.collect(), events: Vec::new() }
    }

    /// The events whose chains of causes are at most `depth` long, themselves
    /// included, with the immediate causes of each.
    pub fn to_depth(net: &Net, mut depth: usize, meter: &mut Meter) -> Metered<(Self, Rows<EventId>)> {
        let mut unfolding = Self::start(net);
        let mut causes = Rows::default();
        let mut waiting: FxHashMap<Port, Vec<ConditionId>> = FxHashMap::default();
        let mut claims = Claims::new(net);
        // Conditions come in order of depth, and those of one depth end here.
        let mut next = 0;
        let mut level_end = 0;
        while let Some(&Condition { prefix, cause }) = unfolding.conditions.get(next) {
            if next == level_end {
                let Some(left) = depth.checked_sub(1) else { break };
                depth = left;
                level_end = unfolding.conditions.len();
            }
            let own = ConditionId::new(next);
            let port = net.port(prefix);
            next += 1;
            if !port.is_private() {
                unfolding.add(net, Firing { first: own, second: None }, meter)?;
                causes.push_row(cause);
            }
            if !net.has_partner(prefix) {
                continue;
            }
            if let Some(partners) = waiting.get(&port.complement()) {
                claims.reset();
                claims.add_history(&unfolding, cause);
                claims.add_prefix(prefix);
                for &partner in partners {
                    let other = unfolding.conditions[partner.index()];
                    claims.begin_trial();
                    // The partner is older, so only its cause can be the redundant one.
                    let extra = other.cause.filter(|cause| !claims.has_event(*cause));
                    if net.share_a_name(prefix, other.prefix)
                        && claims.add_history(&unfolding, other.cause)
                        && claims.add_prefix(other.prefix)
                    {
                        let (first, second) = if prefix < other.prefix { (own, partner) } else { (partner, own) };
                        unfolding.add(net, Firing { first, second: Some(second) }, meter)?;
                        causes.push_row(extra.into_iter().chain(cause));
                    }
                    meter.work(claims.take_work())?;
                }
            }
            waiting.entry(port).or_default().push(own);
        }
        Ok((unfolding, causes))
    }

    pub fn add(&mut self, net: &Net, consumes: Firing<ConditionId>, meter: &mut Meter) -> Metered<EventId> {
        let event = EventId::new(self.events.len());
        let start = self.conditions.len();
        meter.events(self.events.len() + 1)?;
        self.events.push(Occurrence { consumes, enables: ConditionId::new(start) });
        for fired in self.firing(event).parts() {
            self.conditions.extend(net.initials(fired.next()).map(|prefix| Condition { prefix, cause: Some(event) }));
        }
        let born = self.conditions.len() - start;
        meter.work(8 + born)?;
        meter.store(48 + 20 * born)?;
        Ok(event)
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn events(&self) -> impl ExactSizeIterator<Item = EventId> + DoubleEndedIterator + use<> {
        (0..self.len()).map(EventId::new)
    }

    pub fn condition_count(&self) -> usize {
        self.conditions.len()
    }

    #[inline]
    pub fn firing(&self, event: EventId) -> Firing {
        self.events[event.index()].consumes.map(|condition| self.conditions[condition.index()].prefix)
    }

    /// The events that fired the guards of an event's prefixes.
    #[inline]
    pub fn guards(&self, event: EventId) -> impl Iterator<Item = EventId> {
        self.events[event.index()].consumes.parts().filter_map(|condition| self.conditions[condition.index()].cause)
    }

    /// The conditions that an event enables, or with `None` those of the origin.
    #[inline]
    pub fn enabled_by(&self, event: Option<EventId>) -> Range<usize> {
        let start = |at: usize| self.events.get(at).map_or(self.conditions.len(), |event| event.enables.index());
        event.map_or(0..start(0), |event| start(event.index())..start(event.index() + 1))
    }

    /// The pairs in conflict that inherit it from no cause, lower number first.
    ///
    /// Such a pair is enabled together somewhere, and competes for one
    /// condition or for two summands of one sum.
    pub fn minimal_conflicts(&self, net: &Net, meter: &mut Meter) -> Metered<Vec<(EventId, EventId)>> {
        let uses = self
            .events()
            .flat_map(|event| self.events[event.index()].consumes.parts().map(move |used| (used.index(), event)));
        let consumers = Rows::grouped(self.conditions.len(), uses.collect());
        let mut conflicts = Vec::new();
        let mut rivals = Vec::new();
        let mut claims = Claims::new(net);
        for event in self.events() {
            rivals.clear();
            for used in self.events[event.index()].consumes.parts() {
                let Condition { prefix, cause } = self.conditions[used.index()];
                let siblings = self.enabled_by(cause);
                let from = |node| {
                    siblings.start + self.conditions[siblings.clone()].partition_point(|other| other.prefix < node)
                };
                let others = net.choices(prefix).flat_map(|choice| {
                    (from(choice.sum)..from(choice.summand))
                        .chain(from(net.end(choice.summand))..from(net.end(choice.sum)))
                });
                for condition in others.chain([used.index()]) {
                    meter.work(1 + consumers.row(condition).len())?;
                    rivals.extend(consumers.row(condition).iter().filter(|rival| **rival > event));
                }
            }
            rivals.order();
            rivals.dedup();
            if !rivals.is_empty() {
                claims.reset();
                claims.add_history(self, self.guards(event));
            }
            for &rival in &rivals {
                let enabled = |candidate| {
                    claims.begin_trial();
                    claims.add_history(self, self.guards(rival))
                        && self.firing(candidate).parts().all(|prefix| claims.add_prefix(prefix))
                };
                if [event, rival].into_iter().all(enabled) {
                    conflicts.push((event, rival));
                    meter.store(16)?;
                }
                meter.work(claims.take_work())?;
            }
        }
        Ok(conflicts)
    }
}
