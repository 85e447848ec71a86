//! One row for each relation. Code elsewhere asks the row, and does not list relations.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::sync::LazyLock;

use super::kinds::Equivalence::{self, *};
use super::kinds::Preorder::{self, *};
use crate::graph::refine::Interleaving;
use crate::state::causes::Tracking;

use Criterion::{Equivalence as Same, Preorder as Order};

/// Any relation that can be asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Criterion {
    Equivalence(Equivalence),
    Preorder(Preorder),
}

pub(crate) struct Row {
    pub name: &'static str,
    /// As in "not weakly bisimilar".
    pub adverb: &'static str,
    /// The relations directly below it, whose rows come earlier.
    implies: &'static [Criterion],
    pub taus: Taus,
    pub past: PastKept,
    pub game: Rules,
    /// The coarsest reduction that a sequential part may undergo first.
    pub reduction: Interleaving,
    pub witness: Witness,
    /// A preorder is not taken apart.
    pub laws: Option<Laws>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Taus {
    Observed,
    Unobserved,
}

/// What becomes of the events that have happened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PastKept {
    Forgotten,
    /// A move and its answer must stand alike to them. The origins must be equivalent too.
    Compared(Tracking),
    Undone {
        tracking: Tracking,
        names_keys: bool,
    },
}

/// The game that defines a relation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    Moves,
    Branching {
        sees_livelocks: bool,
    },
    Steps,
    Causes,
    Undos,
    WeakUndos,
    /// Undos, where a move is a transaction.
    Transactions,
    Simulation,
    Traces(Observed),
}

/// What counts after each trace, besides that there is such a trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Observed {
    pub refusals: Refusals,
    pub livelocks: bool,
}

/// Which refusals of a state with no `τ` count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusals {
    None,
    /// Only that it has no move at all.
    OfEverything,
    All,
}

impl Observed {
    pub const NOTHING: Self = Self { refusals: Refusals::None, livelocks: false };
    const ENDS: Self = Self { refusals: Refusals::OfEverything, livelocks: false };
    const REFUSALS: Self = Self { refusals: Refusals::All, livelocks: false };
    const REFUSALS_AND_LIVELOCKS: Self = Self { refusals: Refusals::All, livelocks: true };
}

/// What the checker of a bisimulation takes as the answer to a move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Witness {
    None,
    Move,
    /// A set of concurrent moves, for each such set.
    Step,
    /// A move with `τ`s around it that go the way of the attack.
    WeakMove,
    /// The same, where they may go either way.
    MixedMove,
    /// `τ`s that stay among related states, and then a move. If it sees livelocks, a side may not stand still for ever.
    BranchingMove {
        sees_livelocks: bool,
    },
}

/// How a question may be made smaller.
#[derive(Clone, Copy)]
pub(crate) struct Laws {
    /// What it comes to on two standard processes with no concurrency.
    pub if_sequential: Equivalence,
    /// What is enough of two parts that stand under the same `|`, restrictions and relabellings.
    pub in_a_group: Equivalence,
    /// The same under `+`. It observes `τ`, and every operator keeps it.
    pub in_a_sum: Equivalence,
    /// Whether a finite component that both sides have can be cancelled.
    pub cancels: bool,
}

/// The list comes from the rows, and the compiler demands a row for each variant.
macro_rules! table {
    ($kind:ident: $($variant:ident => $row:expr,)*) => {
        impl $kind {
            /// Each one, after those that it implies. This is for the command and the tests.
            #[doc(hidden)]
            pub const EVERY: &[Self] = &[$($variant),*];

            #[inline]
            pub(crate) fn row(self) -> Row {
                match self {
                    $($variant => $row,)*
                }
            }
        }

        impl From<$kind> for Criterion {
            fn from(relation: $kind) -> Self {
                Self::$kind(relation)
            }
        }
    };
}

table! {
    Preorder:
    WeakTraces => Row {
        name: "weak traces",
        adverb: "weak traces",
        implies: &[],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Traces(Observed::NOTHING),
        reduction: Interleaving::Branching,
        witness: Witness::None,
        laws: None,
    },
    Traces => Row {
        name: "traces",
        adverb: "traces",
        implies: &[Order(WeakTraces)],
        taus: Taus::Observed,
        past: PastKept::Forgotten,
        game: Rules::Traces(Observed::NOTHING),
        reduction: Interleaving::Strong,
        witness: Witness::None,
        laws: None,
    },
    WeakSimulation => Row {
        name: "weak simulation",
        adverb: "weak simulation",
        implies: &[Order(WeakTraces)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Simulation,
        reduction: Interleaving::Branching,
        witness: Witness::None,
        laws: None,
    },
    Simulation => Row {
        name: "simulation",
        adverb: "simulation",
        implies: &[Order(Traces), Order(WeakSimulation)],
        taus: Taus::Observed,
        past: PastKept::Forgotten,
        game: Rules::Simulation,
        reduction: Interleaving::Strong,
        witness: Witness::None,
        laws: None,
    },
    CompletedTraces => Row {
        name: "completed traces",
        adverb: "completed traces",
        implies: &[Order(WeakTraces)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Traces(Observed::ENDS),
        reduction: Interleaving::DivergenceBranching,
        witness: Witness::None,
        laws: None,
    },
    Failures => Row {
        name: "failures",
        adverb: "failures",
        implies: &[Order(CompletedTraces)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Traces(Observed::REFUSALS),
        reduction: Interleaving::DivergenceBranching,
        witness: Witness::None,
        laws: None,
    },
    FailuresDivergences => Row {
        name: "failures-divergences",
        adverb: "failures-divergences",
        implies: &[],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Traces(Observed::REFUSALS_AND_LIVELOCKS),
        reduction: Interleaving::DivergenceBranching,
        witness: Witness::None,
        laws: None,
    },
}

table! {
    Equivalence:
    Weak => Row {
        name: "weak",
        adverb: "weakly",
        implies: &[Order(WeakSimulation)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Moves,
        reduction: Interleaving::Branching,
        witness: Witness::WeakMove,
        laws: Some(Laws { if_sequential: Weak, in_a_group: Weak, in_a_sum: Strong, cancels: true }),
    },
    Branching => Row {
        name: "branching",
        adverb: "branching",
        implies: &[Same(Weak)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Branching { sees_livelocks: false },
        reduction: Interleaving::Branching,
        witness: Witness::BranchingMove { sees_livelocks: false },
        laws: Some(Laws { if_sequential: Branching, in_a_group: Branching, in_a_sum: Strong, cancels: true }),
    },
    DivergenceBranching => Row {
        name: "divergence-branching",
        adverb: "divergence-preserving branching",
        implies: &[Same(Branching), Order(Failures), Order(FailuresDivergences)],
        taus: Taus::Unobserved,
        past: PastKept::Forgotten,
        game: Rules::Branching { sees_livelocks: true },
        reduction: Interleaving::DivergenceBranching,
        witness: Witness::BranchingMove { sees_livelocks: true },
        laws: Some(Laws { if_sequential: DivergenceBranching, in_a_group: DivergenceBranching, in_a_sum: Strong, cancels: false }),
    },
    WeakKp => Row {
        name: "weak KP",
        adverb: "weakly KP",
        implies: &[Same(Weak)],
        taus: Taus::Unobserved,
        past: PastKept::Compared(Tracking::VisibleCauses),
        game: Rules::Causes,
        reduction: Interleaving::Branching,
        witness: Witness::WeakMove,
        laws: Some(Laws { if_sequential: Weak, in_a_group: WeakKp, in_a_sum: Kp, cancels: false }),
    },
    Strong => Row {
        name: "strong",
        adverb: "strongly",
        implies: &[Same(DivergenceBranching), Order(Simulation)],
        taus: Taus::Observed,
        past: PastKept::Forgotten,
        game: Rules::Moves,
        reduction: Interleaving::Strong,
        witness: Witness::Move,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Strong, in_a_sum: Strong, cancels: true }),
    },
    Step => Row {
        name: "step",
        adverb: "step",
        implies: &[Same(Strong)],
        taus: Taus::Observed,
        past: PastKept::Forgotten,
        game: Rules::Steps,
        reduction: Interleaving::Strong,
        witness: Witness::Step,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Step, in_a_sum: Step, cancels: true }),
    },
    // DP implies step, which the paper does not show. Play the moves of a step one by one. They are
    // independent, so each is still maximal when the next is made. DP then keeps each answer from
    // depending on the answers before it, and moves of one run that are not dependent are independent.
    // So the answers form a step, and the defender has still not lost.
    Dp => Row {
        name: "DP",
        adverb: "DP",
        implies: &[Same(Step)],
        taus: Taus::Observed,
        past: PastKept::Compared(Tracking::Dependence),
        game: Rules::Causes,
        reduction: Interleaving::Strong,
        witness: Witness::Move,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Kp, in_a_sum: Kp, cancels: true }),
    },
    Kp => Row {
        name: "KP",
        adverb: "KP",
        implies: &[Same(Dp), Same(WeakKp)],
        taus: Taus::Observed,
        past: PastKept::Compared(Tracking::Causes),
        game: Rules::Causes,
        reduction: Interleaving::Strong,
        witness: Witness::Move,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Kp, in_a_sum: Kp, cancels: true }),
    },
    Hhp => Row {
        name: "HHP",
        adverb: "HHP",
        implies: &[Same(Kp)],
        taus: Taus::Observed,
        past: PastKept::Undone { tracking: Tracking::Causes, names_keys: false },
        game: Rules::Undos,
        reduction: Interleaving::Strong,
        witness: Witness::Move,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Hhp, in_a_sum: Hhp, cancels: true }),
    },
    Mixed => Row {
        name: "mixed",
        adverb: "mixed",
        implies: &[],
        taus: Taus::Unobserved,
        past: PastKept::Undone { tracking: Tracking::VisibleCauses, names_keys: true },
        game: Rules::Transactions,
        reduction: Interleaving::Branching,
        witness: Witness::MixedMove,
        laws: Some(Laws { if_sequential: Mixed, in_a_group: Mixed, in_a_sum: Fr, cancels: false }),
    },
    Directional => Row {
        name: "directional",
        adverb: "directionally",
        implies: &[Same(Mixed), Same(Weak)],
        taus: Taus::Unobserved,
        past: PastKept::Undone { tracking: Tracking::VisibleCauses, names_keys: true },
        game: Rules::WeakUndos,
        reduction: Interleaving::Branching,
        witness: Witness::WeakMove,
        laws: Some(Laws { if_sequential: Directional, in_a_group: Directional, in_a_sum: Fr, cancels: false }),
    },
    Fr => Row {
        name: "FR",
        adverb: "FR",
        implies: &[Same(Hhp), Same(Directional)],
        taus: Taus::Observed,
        past: PastKept::Undone { tracking: Tracking::Causes, names_keys: true },
        game: Rules::Undos,
        reduction: Interleaving::Strong,
        witness: Witness::Move,
        laws: Some(Laws { if_sequential: Strong, in_a_group: Fr, in_a_sum: Fr, cancels: true }),
    },
}

impl Equivalence {
    pub(crate) fn laws(self) -> Laws {
        self.row().laws.expect("each equivalence has its laws")
    }
}

impl Criterion {
    pub fn every() -> impl Iterator<Item = Self> {
        Preorder::EVERY.iter().copied().map(Order).chain(Equivalence::EVERY.iter().copied().map(Same))
    }

    pub fn row(self) -> Row {
        match self {
            Same(equivalence) => equivalence.row(),
            Order(preorder) => preorder.row(),
        }
    }

    /// Itself, or the coarsest equivalence that implies it.
    pub fn kept_by(self) -> Equivalence {
        match self {
            Same(equivalence) => equivalence,
            Order(preorder) => preorder.kept_by(),
        }
    }

    /// Its place in a set of relations that is one word.
    fn bit(self) -> u32 {
        match self {
            Same(equivalence) => 2 * equivalence as u32,
            Order(preorder) => 2 * preorder as u32 + 1,
        }
    }

    /// Whether two processes that it relates are related by `other` too.
    pub fn implies(self, other: impl Into<Self>) -> bool {
        static IMPLIED: LazyLock<[u64; 64]> = LazyLock::new(|| {
            let mut implied = [0; 64];
            for relation in Criterion::every() {
                let below = relation.row().implies.iter().map(|coarser| implied[coarser.bit() as usize]);
                implied[relation.bit() as usize] = below.fold(1 << relation.bit(), |all, more| all | more);
            }
            implied
        });
        IMPLIED[self.bit() as usize] >> other.into().bit() & 1 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equivalence::shortcut::Shortcut;

    #[test]
    fn each_row_agrees_with_the_others_and_with_the_shortcuts() {
        for (place, relation) in Criterion::every().enumerate() {
            let row = relation.row();
            let is_earlier = |coarser: &Criterion| Criterion::every().take(place).any(|other| other == *coarser);
            assert!(row.implies.iter().all(is_earlier), "{relation:?}");
            assert!(Shortcut::ReduceSequentialParts(row.reduction).is_sound_for(relation), "{relation:?}");
            assert_eq!(row.laws.is_some(), matches!(relation, Same(_)), "{relation:?}");
            if let Some(Laws { in_a_group, in_a_sum, .. }) = row.laws {
                assert!(in_a_sum.implies(in_a_group) && Same(in_a_group).implies(relation), "{relation:?}");
                assert!(in_a_sum.observes_tau(), "{relation:?}");
            }
        }
    }
}
