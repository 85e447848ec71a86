//! Comparing and reducing LTSs that are already built.

use super::partition::{Class, Partition};
use crate::events::lts::{Lts, StateId};
use crate::limits::{LimitError, Limits, Meter};
use crate::term::name::Action;
use crate::term::tree::Alphabet;

/// The equivalences that an LTS alone decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interleaving {
    /// Weak bisimilarity.
    Weak,
    /// Strong bisimilarity.
    Strong,
}

/// An LTS with one state for each class of bisimilar states.
///
/// Classes are numbered from 0, that of the origin, and transitions lead to
/// higher numbers.
///
/// ```
/// use ccsk::{Interleaving, ccsk};
///
/// let quotient = ccsk! { a.tau.b + a.b }.lts()?.reduce(Interleaving::Weak)?;
/// assert_eq!(quotient.state_count(), 3);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quotient {
    classes: Vec<StateId>,
    state_count: usize,
    pub(crate) current: StateId,
    pub(crate) limits: Limits,
    transitions: Vec<(StateId, Action, StateId)>,
}

impl Quotient {
    /// The number of classes.
    pub fn state_count(&self) -> usize {
        self.state_count
    }

    /// The class of a state of the LTS that was reduced.
    pub fn class_of(&self, state: StateId) -> StateId {
        self.classes[state.index()]
    }

    /// The forward transitions between classes. A weak quotient has no `τ`
    /// from a class to itself.
    pub fn transitions(&self) -> &[(StateId, Action, StateId)] {
        &self.transitions
    }
}

impl Lts {
    /// Whether the [current](Self::current) states of two systems are
    /// bisimilar, within the default limits.
    pub fn is_bisimilar(&self, other: &Self, equivalence: Interleaving) -> Result<bool, LimitError> {
        self.is_bisimilar_within(other, equivalence, Limits::default())
    }

    /// As [`is_bisimilar`](Self::is_bisimilar), within the given limits.
    pub fn is_bisimilar_within(
        &self,
        other: &Self,
        equivalence: Interleaving,
        limits: Limits,
    ) -> Result<bool, LimitError> {
        let (mut partition, mut alphabet, mut meter) =
            (Partition::new(equivalence == Interleaving::Weak), Alphabet::default(), Meter::new(limits));
        let mut class = |lts: &Self| {
            partition.classes(lts, &mut alphabet, &mut meter).map(|classes| classes[lts.current().index()])
        };
        Ok(class(self)? == class(other)?)
    }

    /// Merges bisimilar states, within the default limits.
    pub fn reduce(&self, equivalence: Interleaving) -> Result<Quotient, LimitError> {
        self.reduce_within(equivalence, Limits::default())
    }

    /// Merges bisimilar states, within the given limits.
    pub fn reduce_within(&self, equivalence: Interleaving, limits: Limits) -> Result<Quotient, LimitError> {
        let meter = &mut Meter::new(limits);
        let classes =
            Partition::new(equivalence == Interleaving::Weak).classes(self, &mut Alphabet::default(), meter)?;
        // The origin reaches every class, so its own is the highest.
        let highest = classes[0];
        let classes: Vec<StateId> = classes.into_iter().map(|Class(class)| StateId(highest.0 - class)).collect();
        let mut transitions = std::collections::BTreeSet::new();
        for edge in self.transitions() {
            let (source, target) = (classes[edge.source().index()], classes[edge.target().index()]);
            if source != target && transitions.insert((source, edge.action(), target)) {
                meter.store(64)?;
            }
        }
        let (current, transitions) = (classes[self.current().index()], transitions.into_iter().collect());
        Ok(Quotient { classes, state_count: highest.index() + 1, current, limits, transitions })
    }
}
