//! The event structure of a process (`def:event-general`, `def:event relations`).

use ccsk_syntax::label::name::{Action, Key};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::claims::Claims;
use super::unfolding::{EventId, Unfolding};
use crate::index::Rows;
use crate::limits::{LimitError, Limits, Meter};
use crate::semantics::label::CcsLabel;
use crate::sorting::Sorting;
use crate::term::process::Process;

/// How two forward events stand to each other. Exactly one holds (`prop:poly`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventRelation {
    /// They are the same event.
    Equal,
    /// The first is a cause of the second.
    Causes,
    /// The second is a cause of the first.
    CausedBy,
    /// No run has both.
    Conflict,
    /// They are core independent.
    Concurrent,
}

/// The events of a process's origin up to renaming of keys, with causality,
/// conflict and concurrency.
///
/// An event includes its causes, so one prefix can give several. Methods that
/// take an [`EventId`] panic if it is out of this structure's range.
///
/// ```
/// use ccsk::ccsk;
///
/// let events = ccsk! { a.b | 'a }.event_structure()?;
/// assert_eq!(events.event_count(), 5);
/// assert_eq!(events.pair_counts()?.causal, 2);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct EventStructure {
    pub(crate) process: Process,
    pub(crate) unfolding: Unfolding,
    causes: Rows<EventId>,
    conflicts: Vec<(EventId, EventId)>,
    past: FxHashMap<EventId, Key>,
    pub(crate) limits: Limits,
    /// The depth of a cut, and the last causes of the events just past it.
    pub(crate) cut: Option<(usize, Vec<Option<EventId>>)>,
}

impl Process {
    /// The event structure, within the default limits.
    pub fn event_structure(&self) -> Result<EventStructure, LimitError> {
        self.event_structure_within(Limits::default())
    }

    /// The event structure, within the given limits.
    pub fn event_structure_within(&self, limits: Limits) -> Result<EventStructure, LimitError> {
        let meter = &mut Meter::new(limits);
        self.unfolded_to(None, meter)?.events_to(usize::MAX, limits, meter)
    }

    /// The start of the event structure: the events whose chains of causes are at
    /// most `depth` long, themselves included. Its diagram marks where more follow.
    pub fn event_structure_to_depth(&self, depth: usize, limits: Limits) -> Result<EventStructure, LimitError> {
        let meter = &mut Meter::new(limits);
        let process = self.unfolded_to(Some(depth), meter)?;
        let start = process.events_to(depth, limits, meter)?;
        let (longer, causes) = Unfolding::to_depth(process.net(), depth.saturating_add(1), meter)?;
        let mut before: Vec<Option<EventId>> =
            (start.event_count()..longer.len()).map(|event| causes.row(event).last().copied()).collect();
        before.order();
        before.dedup();
        Ok(EventStructure { cut: (!before.is_empty()).then_some((depth, before)), ..start })
    }

    fn events_to(&self, depth: usize, limits: Limits, meter: &mut Meter) -> Result<EventStructure, LimitError> {
        let (unfolding, causes) = Unfolding::to_depth(self.net(), depth, meter)?;
        let conflicts = unfolding.minimal_conflicts(self.net(), meter)?;
        let keys: FxHashMap<_, _> = self.firings().into_iter().map(|(key, firing)| (firing, key)).collect();
        let mut past = FxHashMap::default();
        for event in unfolding.events() {
            if let Some(&key) = keys.get(&unfolding.firing(event))
                && unfolding.guards(event).all(|guard| past.contains_key(&guard))
            {
                past.insert(event, key.clone());
            }
        }
        Ok(EventStructure { process: self.clone(), unfolding, causes, conflicts, past, limits, cut: None })
    }
}

impl EventStructure {
    /// The number of events.
    pub fn event_count(&self) -> usize {
        self.unfolding.len()
    }

    /// Whether a depth has left out some events.
    pub fn is_cut(&self) -> bool {
        self.cut.is_some()
    }

    /// The events, with causes before their effects.
    pub fn events(&self) -> impl Iterator<Item = EventId> + ExactSizeIterator + use<> {
        self.unfolding.events()
    }

    /// An event's action, which is `τ` for a synchronisation.
    pub fn action(&self, event: EventId) -> Action {
        self.process.tree().action(self.unfolding.firing(event).port(self.process.net()))
    }

    /// An event's proof label, without a key.
    pub fn label(&self, event: EventId) -> CcsLabel {
        self.process.tree().label(self.unfolding.firing(event))
    }

    /// An event's key, if it is in the past of the given process.
    pub fn key(&self, event: EventId) -> Option<&Key> {
        self.past.get(&event)
    }

    /// The causes of an event with no other in between (`def:immed pred`).
    pub fn immediate_predecessors(&self, event: EventId) -> &[EventId] {
        self.causes.row(event.index())
    }

    /// The pairs in conflict that do not inherit it from their causes.
    pub fn minimal_conflicts(&self) -> &[(EventId, EventId)] {
        &self.conflicts
    }

    /// How two events are related. One call takes time linear in the structure.
    pub fn relation(&self, first: EventId, second: EventId) -> EventRelation {
        let mut claims = Claims::new(self.process.net());
        claims.add_history(&self.unfolding, [first.max(second)]);
        match claims.has_event(first.min(second)) {
            true if first == second => EventRelation::Equal,
            true if first < second => EventRelation::Causes,
            true => EventRelation::CausedBy,
            false if claims.add_history(&self.unfolding, [first.min(second)]) => EventRelation::Concurrent,
            false => EventRelation::Conflict,
        }
    }

    /// A graph with a node for each event, at the same index. It has a `Causes`
    /// edge for each immediate cause and a `Conflict` edge for each minimal conflict.
    pub fn to_petgraph(&self) -> DiGraph<CcsLabel, EventRelation> {
        let mut graph = DiGraph::new();
        let node = |event: EventId| NodeIndex::new(event.index());
        for event in self.events() {
            graph.add_node(self.label(event));
            for &cause in self.immediate_predecessors(event) {
                graph.add_edge(node(cause), node(event), EventRelation::Causes);
            }
        }
        for &(first, second) in &self.conflicts {
            graph.add_edge(node(first), node(second), EventRelation::Conflict);
        }
        graph
    }
}
