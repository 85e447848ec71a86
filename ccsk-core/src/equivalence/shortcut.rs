//! The ways to put something smaller in the place of a process, and what each preserves.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use super::Equivalence::{self, *};
use super::table::Criterion;
use crate::graph::refine::Interleaving;

#[derive(Clone, Copy)]
pub(crate) enum Shortcut {
    /// Taking at once each `τ` that nothing interferes with, as `state::persistent` does.
    SkipInertTaus,
    /// Merging the states of a whole graph, which forgets its concurrency.
    ReduceGraph(Interleaving),
    /// Merging those of components that have none, as `graph::compose` does.
    ReduceSequentialParts(Interleaving),
    /// Making a component sequential if its visible events are ordered, as `graph::ordered` does.
    FlattenOrderedParts { moves_by_transactions: bool },
    /// Taking only the moves of a silent persistent set, as `graph::thinned` does.
    TakePersistentSets { keeps_branching: bool },
}

impl Interleaving {
    /// The same relation, on processes.
    pub(crate) fn as_equivalence(self) -> Equivalence {
        match self {
            Self::Weak => Weak,
            Self::Branching => Branching,
            Self::DivergenceBranching => DivergenceBranching,
            Self::Strong => Strong,
        }
    }
}

impl Equivalence {
    /// The same relation on graphs, if a graph alone decides it.
    pub(crate) fn as_interleaving(self) -> Option<Interleaving> {
        Interleaving::EVERY.iter().copied().find(|on_graphs| on_graphs.as_equivalence() == self)
    }
}

impl Shortcut {
    /// The finest relations that hold between a process and what it becomes. The module named above says why.
    fn preserves(self) -> &'static [Equivalence] {
        match self {
            Self::SkipInertTaus => &[DivergenceBranching, WeakKp],
            Self::ReduceGraph(Interleaving::Weak) => &[Weak],
            Self::ReduceGraph(Interleaving::Branching) => &[Branching],
            Self::ReduceGraph(Interleaving::DivergenceBranching) => &[DivergenceBranching],
            Self::ReduceGraph(Interleaving::Strong) => &[Strong],
            Self::ReduceSequentialParts(Interleaving::Weak) => &[WeakKp],
            Self::ReduceSequentialParts(Interleaving::Branching) => &[Branching, WeakKp, Directional],
            Self::ReduceSequentialParts(Interleaving::DivergenceBranching) => {
                &[DivergenceBranching, WeakKp, Directional]
            }
            Self::ReduceSequentialParts(Interleaving::Strong) => &[Fr],
            Self::FlattenOrderedParts { moves_by_transactions: false } => &[WeakKp],
            Self::FlattenOrderedParts { moves_by_transactions: true } => &[Mixed],
            Self::TakePersistentSets { keeps_branching: true } => &[DivergenceBranching],
            Self::TakePersistentSets { keeps_branching: false } => &[],
        }
    }

    /// Whether it keeps an invariant that this relation keeps. That depends only on the visible actions and the facts
    /// of each finite run, and on whether the run ends in a deadlock.
    pub fn keeps_an_invariant_of(self, relation: Equivalence) -> bool {
        let keeps_finite_runs = matches!(self, Self::TakePersistentSets { .. });
        self.is_sound_for(relation) || (keeps_finite_runs && DivergenceBranching.implies(relation))
    }

    /// Whether the answer to a question under this relation stays the same.
    pub fn is_sound_for(self, asked: impl Into<Criterion>) -> bool {
        let asked = asked.into();
        self.preserves().iter().any(|preserved| Criterion::from(*preserved).implies(asked))
    }
}
