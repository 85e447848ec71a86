//! Events of a pre-reversible LTSI and their relations (`def:event-general`,
//! `def:event relations`). Each relation is computed from its own definition.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::checks::Checks;
use super::combined::{CombinedShape, TransitionId};
use crate::events::structure::EventRelation;
use crate::limits::{Meter, Metered};
use crate::semantics::transition::Direction;

/// An event of an [`Ltsi`](crate::axioms::Ltsi): a class of transitions under squares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventClass(TransitionId);

impl EventClass {
    /// The first transition of the class.
    pub fn representative(self) -> TransitionId {
        self.0
    }

    /// The class of the inverse transitions.
    #[must_use]
    pub fn inverse(self) -> Self {
        // Inverses are numbered side by side, so the first of each class are inverses.
        Self(self.0.inverse())
    }

    /// Whether it is a forward or a reverse event.
    pub fn direction(self) -> Direction {
        self.0.direction()
    }
}

/// The events of a pre-reversible [`Ltsi`](crate::axioms::Ltsi).
///
/// Causality and conflict relate forward events; a reverse event is in neither.
///
/// ```
/// let diamond = ccsk::ccsk! { a | b }.lts()?.ltsi()?;
/// assert_eq!(diamond.events()?.forward().count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Events<'l> {
    shape: &'l CombinedShape,
    classes: Vec<TransitionId>,
    core_independent: FxHashSet<(EventClass, EventClass)>,
    /// For each forward event, the states whose rooted paths count it.
    counted_at: FxHashMap<EventClass, FixedBitSet>,
}

impl<'l> Events<'l> {
    pub(super) fn new(checks: Checks<'l>, meter: &mut Meter) -> Metered<Self> {
        let shape = checks.shape;
        let classes = checks.classes(meter)?;
        let class = |t: TransitionId| EventClass(classes[t.index()]);
        let mut core_independent = FxHashSet::default();
        for (t, u) in shape.coinitial_pairs().filter(|&(t, u)| checks.independence.holds(t, u)) {
            if core_independent.insert((class(t), class(u))) {
                meter.store(16)?;
            }
        }

        // Causal consistency makes a count depend on the target alone, so one
        // forward path to each state is enough.
        let mut open: VecDeque<_> = shape.vertices().filter(|vertex| shape.is_root(*vertex)).collect();
        let mut seen = FixedBitSet::with_capacity(shape.vertex_count());
        let mut tree = Vec::new();
        while let Some(vertex) = open.pop_front() {
            for t in shape
                .from(vertex)
                .filter(|t| t.direction() == Direction::Forward && !seen.put(shape.target(*t).index()))
            {
                tree.push(t);
                open.push_back(shape.target(t));
            }
        }
        let mut counted_at = FxHashMap::default();
        for event in
            shape.transitions().filter(|t| t.direction() == Direction::Forward && class(*t).0 == *t).map(EventClass)
        {
            meter.events(counted_at.len() + 1)?;
            meter.work(tree.len())?;
            meter.store(shape.vertex_count() / 8)?;
            let mut states = FixedBitSet::with_capacity(shape.vertex_count());
            for &t in &tree {
                states.set(shape.target(t).index(), class(t) == event || states.contains(shape.source(t).index()));
            }
            counted_at.insert(event, states);
        }
        Ok(Self { shape, classes, core_independent, counted_at })
    }

    /// The event that a transition belongs to.
    pub fn of(&self, transition: TransitionId) -> EventClass {
        EventClass(self.classes[transition.index()])
    }

    /// The forward events.
    pub fn forward(&self) -> impl Iterator<Item = EventClass> {
        self.shape.transitions().map(EventClass).filter(|event| self.counted_at.contains_key(event))
    }

    /// The transitions of an event.
    pub fn transitions(&self, event: EventClass) -> impl Iterator<Item = TransitionId> {
        self.shape.transitions().filter(move |t| self.of(*t) == event)
    }

    /// ♯(r, e): occurrences of an event in a path, less those of its inverse (`def:count-events`).
    pub fn count(&self, path: &[TransitionId], event: EventClass) -> isize {
        path.iter().map(|&t| isize::from(self.of(t) == event) - isize::from(self.of(t) == event.inverse())).sum()
    }

    /// Whether the two have independent coinitial transitions.
    pub fn is_core_independent(&self, first: EventClass, second: EventClass) -> bool {
        self.core_independent.contains(&(first, second))
    }

    fn states(&self, first: EventClass, second: EventClass) -> Option<(&FixedBitSet, &FixedBitSet)> {
        self.counted_at.get(&first).zip(self.counted_at.get(&second))
    }

    /// Whether `first < second`: they differ, and every rooted path that
    /// counts `second` counts `first`.
    pub fn is_cause(&self, first: EventClass, second: EventClass) -> bool {
        first != second && self.states(first, second).is_some_and(|(first, second)| second.is_subset(first))
    }

    /// Whether no rooted path counts both.
    pub fn is_in_conflict(&self, first: EventClass, second: EventClass) -> bool {
        self.states(first, second).is_some_and(|(first, second)| first.is_disjoint(second))
    }

    /// Whether a transition of `second` starts where one of `first` ends (`def:compose events`).
    pub fn is_composable(&self, first: EventClass, second: EventClass) -> bool {
        self.transitions(first).any(|t| self.shape.from(self.shape.target(t)).any(|u| self.of(u) == second))
    }

    /// The causes of an event with no other in between (`def:immed pred`).
    pub fn immediate_predecessors(&self, event: EventClass) -> Vec<EventClass> {
        let causes: Vec<EventClass> = self.forward().filter(|cause| self.is_cause(*cause, event)).collect();
        causes.iter().copied().filter(|&cause| !causes.iter().any(|&between| self.is_cause(cause, between))).collect()
    }

    /// The case of polychotomy (`prop:poly`) that two forward events are in;
    /// `None` if either is a reverse event.
    pub fn relation(&self, first: EventClass, second: EventClass) -> Option<EventRelation> {
        self.states(first, second)?;
        let cases = [
            (first == second, EventRelation::Equal),
            (self.is_cause(first, second), EventRelation::Causes),
            (self.is_cause(second, first), EventRelation::CausedBy),
            (self.is_in_conflict(first, second), EventRelation::Conflict),
            (self.is_core_independent(first, second), EventRelation::Concurrent),
        ];
        cases.into_iter().find_map(|(holds, relation)| holds.then_some(relation))
    }
}
