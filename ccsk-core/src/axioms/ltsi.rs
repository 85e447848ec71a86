//! LTSs with independence (`def:ltsi`, `def:LLG`, `def:admit-prever`).

use std::fmt;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::axiom::{Axiom, Violation};
use super::checks::Checks;
use super::combined::{CombinedLts, CombinedShape, Step, TransitionId};
use super::events::Events;
use crate::index::Rows;
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::sorting::Sorting;

/// An independence relation, stored once for transitions that it cannot tell apart.
#[derive(Clone, Debug)]
pub(super) struct Independence {
    class: Vec<usize>,
    /// One transition of each class.
    members: Vec<TransitionId>,
    /// For each class, the sorted members of the classes independent of it.
    partners: Rows<TransitionId>,
}

impl Independence {
    /// Asks `related` about one transition of each pair of classes.
    pub fn by_class<K: Eq + Hash>(
        shape: &CombinedShape,
        key: impl Fn(TransitionId) -> K,
        related: impl Fn(TransitionId, TransitionId) -> bool,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut members = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut class = Vec::new();
        for t in shape.transitions() {
            class.push(*numbers.entry(key(t)).or_insert_with(|| {
                members.push(t);
                members.len() - 1
            }));
        }
        meter.work(members.len().saturating_mul(members.len()))?;
        let mut partners = Rows::default();
        for (at, &t) in members.iter().enumerate() {
            partners.push_row(members.iter().copied().filter(|&u| related(t, u)));
            meter.store(size_of_val(partners.row(at)))?;
        }
        Ok(Self { class, members, partners })
    }

    pub fn partners(&self, t: TransitionId) -> &[TransitionId] {
        self.partners.row(self.class[t.index()])
    }

    pub fn holds(&self, t: TransitionId, u: TransitionId) -> bool {
        self.partners(t).binary_search(&self.members[self.class[u.index()]]).is_ok()
    }

    /// A transition that is independent of `t` and not of `other`.
    pub fn difference(&self, t: TransitionId, other: TransitionId, meter: &mut Meter) -> Metered<Option<TransitionId>> {
        if self.class[t.index()] == self.class[other.index()] {
            return Ok(None);
        }
        meter.work(self.partners(t).len())?;
        Ok(self.partners(t).iter().copied().find(|&u| !self.holds(other, u)))
    }
}

/// A [`CombinedLts`] with an irreflexive, symmetric independence relation.
///
/// ```
/// use ccsk::axioms::{Axiom, CombinedLts, Ltsi};
///
/// // Two moves that are called independent, and do not commute.
/// let fork = Ltsi::label_generated(CombinedLts::new([(0, 'x', 1), (0, 'y', 2)]), |a, b| a != b)?;
/// assert!(fork.violation(Axiom::Sp)?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ltsi<S, L> {
    lts: CombinedLts<S, L>,
    independence: Independence,
    limits: Limits,
}

/// Why a system is not an [`Ltsi`], or has no [`Events`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LtsiError {
    /// The relation makes a transition independent of itself.
    Reflexive(TransitionId),
    /// The relation holds from the first transition to the second, and not back.
    Asymmetric(TransitionId, TransitionId),
    /// A basic axiom fails.
    NotPreReversible(Violation),
    /// The system is too large.
    Limit(LimitError),
}

impl fmt::Display for LtsiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reflexive(own) => {
                write!(f, "independence must be irreflexive, but transition {} is independent of itself", own.index())
            }
            Self::Asymmetric(from, to) => {
                write!(
                    f,
                    "independence must be symmetric, but holds from transition {} to {} only",
                    from.index(),
                    to.index()
                )
            }
            Self::NotPreReversible(violation) => write!(f, "the system is not pre-reversible: {violation}"),
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for LtsiError {}

impl From<LimitError> for LtsiError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

impl<S, L> Ltsi<S, L> {
    /// Asks `independent` about every ordered pair of transitions, forward and backward.
    pub fn new(
        lts: CombinedLts<S, L>,
        independent: impl Fn(Step<'_, S, L>, Step<'_, S, L>) -> bool,
    ) -> Result<Self, LtsiError> {
        Self::new_within(lts, independent, Limits::default())
    }

    /// As [`new`](Self::new), with limits that the checks keep to as well.
    pub fn new_within(
        lts: CombinedLts<S, L>,
        independent: impl Fn(Step<'_, S, L>, Step<'_, S, L>) -> bool,
        limits: Limits,
    ) -> Result<Self, LtsiError> {
        let related = |t, u| independent(lts.transition(t), lts.transition(u));
        let independence = Independence::by_class(&lts.shape, |t| t, related, &mut Meter::new(limits))?;
        Self::trusted(lts, independence, limits).validated()
    }

    /// Transitions are independent when they are connected and their labels
    /// are (`def:LLG`). This asks about pairs of labels only, so it suits large systems.
    pub fn label_generated(lts: CombinedLts<S, L>, independent: impl Fn(&L, &L) -> bool) -> Result<Self, LtsiError> {
        Self::label_generated_within(lts, independent, Limits::default())
    }

    /// As [`label_generated`](Self::label_generated), with limits that the checks keep to as well.
    pub fn label_generated_within(
        lts: CombinedLts<S, L>,
        independent: impl Fn(&L, &L) -> bool,
        limits: Limits,
    ) -> Result<Self, LtsiError> {
        let shape = &lts.shape;
        let related = |t, u| {
            shape.component(t) == shape.component(u) && independent(lts.transition(t).label, lts.transition(u).label)
        };
        let independence = Independence::by_class(
            shape,
            |t| (shape.component(t), shape.label(t).0),
            related,
            &mut Meter::new(limits),
        )?;
        Self::trusted(lts, independence, limits).validated()
    }

    pub(super) fn trusted(lts: CombinedLts<S, L>, independence: Independence, limits: Limits) -> Self {
        Self { lts, independence, limits }
    }

    fn validated(self) -> Result<Self, LtsiError> {
        for &t in &self.independence.members {
            for &u in self.independence.partners(t) {
                if t == u {
                    return Err(LtsiError::Reflexive(t));
                } else if !self.independence.holds(u, t) {
                    return Err(LtsiError::Asymmetric(t, u));
                }
            }
        }
        Ok(self)
    }

    /// The system without its independence.
    pub fn lts(&self) -> &CombinedLts<S, L> {
        &self.lts
    }

    /// Whether two transitions are independent.
    pub fn is_independent(&self, t: TransitionId, u: TransitionId) -> bool {
        self.independence.holds(t, u)
    }

    /// Checks an axiom: `None` if it holds, or else transitions that break it.
    pub fn violation(&self, axiom: Axiom) -> Result<Option<Violation>, LimitError> {
        let transitions = self.checks().run(axiom, &mut Meter::new(self.limits))?;
        Ok(transitions.map(|transitions| Violation { axiom, transitions }))
    }

    /// The events and their relations, which the paper defines for
    /// pre-reversible systems only.
    pub fn events(&self) -> Result<Events<'_>, LtsiError> {
        self.require_pre_reversible()?;
        Ok(Events::new(self.checks(), &mut Meter::new(self.limits))?)
    }

    fn require_pre_reversible(&self) -> Result<(), LtsiError> {
        Axiom::BASIC.iter().try_for_each(|&axiom| {
            self.violation(axiom)?.map_or(Ok(()), |found| Err(LtsiError::NotPreReversible(found)))
        })
    }

    fn checks(&self) -> Checks<'_> {
        Checks { shape: &self.lts.shape, independence: &self.independence }
    }
}

impl<S: Clone, L: Clone> CombinedLts<S, L> {
    /// The system with the one coinitial independence that makes it
    /// pre-reversible (`thm:uniqueness`), within the default limits.
    ///
    /// [`LtsiError::NotPreReversible`] means that no independence relation does.
    pub fn recover_independence(&self) -> Result<Ltsi<S, L>, LtsiError> {
        self.recover_independence_within(Limits::default())
    }

    /// As [`recover_independence`](Self::recover_independence), within the given limits.
    pub fn recover_independence_within(&self, limits: Limits) -> Result<Ltsi<S, L>, LtsiError> {
        // ID forces the sides of diamonds to be independent, and SP allows no others.
        let shape = &self.shape;
        let meter = &mut Meter::new(limits);
        let mut partners = Rows::default();
        for t in shape.transitions() {
            let mut row: Vec<TransitionId> = shape.from(shape.source(t)).collect();
            meter.work(8 * row.len())?;
            row.retain(|&u| shape.diamond(t, u).is_some());
            row.order();
            meter.store(size_of_val(&row[..]))?;
            partners.push_row(row);
        }
        let independence =
            Independence { class: (0..partners.len()).collect(), members: shape.transitions().collect(), partners };
        let ltsi = Ltsi::trusted(self.clone(), independence, limits);
        ltsi.require_pre_reversible()?;
        Ok(ltsi)
    }
}
