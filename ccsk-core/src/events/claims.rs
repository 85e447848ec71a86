//! Whether events can have happened together: no prefix fired twice, and no
//! sum entered on two sides.

use super::unfolding::{EventId, Unfolding};
use crate::term::net::{Net, NodeId};

/// A base set of events, and a trial on top of it that the next trial forgets.
///
/// Entries carry the number of the layer that wrote them, so forgetting is free.
pub(super) struct Claims<'n> {
    net: &'n Net,
    events: Vec<u64>,
    /// For a prefix, that it fired. For a sum, which summand did.
    nodes: Vec<(u64, NodeId)>,
    base: u64,
    layer: u64,
    open: Vec<EventId>,
    work: usize,
}

impl<'n> Claims<'n> {
    pub fn new(net: &'n Net) -> Self {
        Self {
            net,
            events: Vec::new(),
            nodes: vec![(0, NodeId::ROOT); net.len()],
            base: 1,
            layer: 1,
            open: Vec::new(),
            work: 0,
        }
    }

    pub fn reset(&mut self) {
        self.layer += 1;
        self.base = self.layer;
    }

    pub fn begin_trial(&mut self) {
        self.layer += 1;
        self.work += 1;
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    fn holds(&self, layer: u64) -> bool {
        layer == self.base || layer == self.layer
    }

    pub fn has_event(&self, event: EventId) -> bool {
        self.events.get(event.index()).is_some_and(|layer| self.holds(*layer))
    }

    /// Adds events with all their causes, and tells whether the set is still consistent.
    pub fn add_history(&mut self, unfolding: &Unfolding, events: impl IntoIterator<Item = EventId>) -> bool {
        self.events.resize(unfolding.len(), 0);
        self.open.clear();
        self.open.extend(events);
        while let Some(event) = self.open.pop() {
            if !self.has_event(event) {
                self.events[event.index()] = self.layer;
                if !unfolding.firing(event).parts().all(|prefix| self.add_prefix(prefix)) {
                    return false;
                }
                self.open.extend(unfolding.guards(event));
            }
        }
        true
    }

    pub fn add_prefix(&mut self, prefix: NodeId) -> bool {
        self.work += 2;
        if self.holds(self.nodes[prefix.index()].0) {
            return false;
        }
        self.nodes[prefix.index()].0 = self.layer;
        for choice in self.net.choices(prefix) {
            let (layer, summand) = self.nodes[choice.sum.index()];
            if self.holds(layer) {
                // Whoever entered this sum has claimed those around it.
                return summand == choice.summand;
            }
            self.work += 1;
            self.nodes[choice.sum.index()] = (self.layer, choice.summand);
        }
        true
    }
}
