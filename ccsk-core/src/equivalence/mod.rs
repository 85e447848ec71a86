//! The relations by name, and which implies which.

use std::fmt;
use std::str::FromStr;

use crate::state::causes::Tracking;
use crate::text::error::{ParseError, ParseErrorKind};

/// A kind of bisimilarity.
///
/// On standard processes `Fr` = `Hhp` ⇒ `Kp` ⇒ `Dp` ⇒ `Step` ⇒ `Strong` ⇒
/// `Branching` ⇒ `Weak`, and also `Kp` ⇒ `WeakKp` ⇒ `Weak`. Of those that undo under hiding,
/// `Fr` ⇒ `Directional` ⇒ `Mixed`, and `Directional` ⇒ `Weak`. Each arrow is strict. `Display` gives the
/// name for prose and `{:#}` the lower-case one; both parse back.
///
/// ```
/// use ccsk::{Equivalence, assert_bisimilar, assert_not_bisimilar, ccsk};
///
/// let (handshake, sequence) = (ccsk! { (a.'x | x.b)/x }, ccsk! { a.b });
/// assert_not_bisimilar!(handshake, sequence, Equivalence::Fr);
/// assert_bisimilar!(handshake, sequence, "directional".parse()?);
/// assert!(Equivalence::Directional.implies(Equivalence::Weak));
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equivalence {
    /// Forward moves, with `τ` unobserved.
    Weak,
    /// Forward moves, one at a time.
    Strong,
    /// Forward moves, several concurrent ones at a time.
    Step,
    /// Dependence-preserving (`def:Dsim`): a move and its answer depend on
    /// corresponding maximal events.
    Dp,
    /// Key-preserving (`def:HPbisim`), the paper's history-preserving
    /// bisimilarity: the whole causal order is matched.
    Kp,
    /// Hereditary history-preserving: `Fr` up to renaming of keys.
    Hhp,
    /// Forward-reverse (`def:FR-bisim`): undos are matched too, and keys are
    /// compared by name.
    Fr,
    /// As `Weak`, but the `τ`s before an answer may not change what is possible.
    Branching,
    /// As `Kp` on the visible events, with `τ` unobserved. Causes pass through silent events.
    WeakKp,
    /// As `Fr`, with `τ` unobserved: an answer may have any `τ`s around it that go the way of the attack.
    Directional,
    /// As `Directional`, but those `τ`s may go either way. So a silent step binds nobody.
    Mixed,
}

use Equivalence::*;

impl Equivalence {
    /// The seven equivalences that form a chain, coarsest first. The other four are not among them.
    pub const ALL: &[Self] = &[Weak, Strong, Step, Dp, Kp, Hhp, Fr];

    /// Every equivalence, each after those that it implies.
    pub(crate) const EVERY: [Self; 11] = [Weak, Branching, WeakKp, Strong, Step, Dp, Kp, Hhp, Mixed, Directional, Fr];

    /// Whether processes that are equivalent under this one are under `other` too.
    pub fn implies(self, other: Self) -> bool {
        // DP implies step, which the paper does not show. Play the moves of a step one by one. They are
        // independent, so each is still maximal when the next is made. DP then keeps each answer from
        // depending on the answers before it, and moves of one run that are not dependent are independent.
        // So the answers form a step, and the defender has still not lost.
        match (self, other) {
            _ if self == other => true,
            (Directional, _) => other == Mixed || other == Weak,
            (_, Directional | Mixed) => self == Fr,
            (Mixed, _) => false,
            (Branching | WeakKp, _) => other == Weak,
            (_, Branching) => self != Weak,
            (_, WeakKp) => self.implies(Kp),
            _ => self as u8 > other as u8,
        }
    }

    /// The coarsest equivalence that implies both.
    pub(crate) fn join(self, other: Self) -> Self {
        Self::EVERY.into_iter().find(|both| both.implies(self) && both.implies(other)).unwrap_or(Fr)
    }

    /// The coarsest equivalence that implies this one, sees `τ`, and is kept by every operator.
    /// A sum need not keep one that hides `τ`, nor a synchronisation DP.
    pub(crate) fn congruence(self) -> Self {
        self.join(if self == Dp { Kp } else { Strong })
    }

    /// Whether the past of a process matters.
    pub(crate) fn has_history(self) -> bool {
        self.implies(Dp) || self == WeakKp || self.undoes()
    }

    pub(crate) fn undoes(self) -> bool {
        matches!(self, Hhp | Fr | Directional | Mixed)
    }

    /// Whether matched events must have the same key.
    pub(crate) fn names_keys(self) -> bool {
        matches!(self, Fr | Directional | Mixed)
    }

    /// What a game must remember of the past, if anything.
    pub(crate) fn tracking(self) -> Option<Tracking> {
        match self {
            Dp => Some(Tracking::Dependence),
            WeakKp | Directional | Mixed => Some(Tracking::VisibleCauses),
            other => other.has_history().then_some(Tracking::Causes),
        }
    }

    pub(crate) fn hides_tau(self) -> bool {
        !self.implies(Strong)
    }

    fn name(self) -> &'static str {
        ["weak", "strong", "step", "DP", "KP", "HHP", "FR", "branching", "weak KP", "directional", "mixed"]
            [self as usize]
    }

    /// As in "not weakly bisimilar".
    pub(crate) fn adverb(self) -> &'static str {
        match self {
            Weak => "weakly",
            Strong => "strongly",
            WeakKp => "weakly KP",
            Directional => "directionally",
            _ => self.name(),
        }
    }
}

/// A way in which one process can do all that another does.
///
/// `Display` gives the name for prose and `{:#}` the one with a hyphen; both parse back.
///
/// ```
/// use ccsk::{Preorder, assert_refines, ccsk};
///
/// assert_refines!(ccsk! { a.tau.b }, ccsk! { a.(b + c) }, Preorder::WeakSimulation);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preorder {
    /// Each sequence of actions of the left is one of the right.
    Traces,
    /// The same, with `τ` left out of the sequences.
    WeakTraces,
    /// The right answers each move of the left, and can go on doing so.
    Simulation,
    /// The same, where an answer may have any `τ`s around it.
    WeakSimulation,
}

impl Preorder {
    const EVERY: [Self; 4] = [Self::Traces, Self::WeakTraces, Self::Simulation, Self::WeakSimulation];

    fn name(self) -> &'static str {
        ["traces", "weak traces", "simulation", "weak simulation"][self as usize]
    }

    /// The equivalence whose moves it compares.
    pub(crate) fn moves(self) -> Equivalence {
        if matches!(self, Self::WeakTraces | Self::WeakSimulation) { Weak } else { Strong }
    }
}

fn as_flag(name: &str) -> String {
    name.to_lowercase().replace([' ', '_'], "-")
}

macro_rules! named {
    ($kind:ty, $what:literal, $choices:literal) => {
        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                if f.alternate() { f.pad(&as_flag(self.name())) } else { f.pad(self.name()) }
            }
        }

        impl FromStr for $kind {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                Self::EVERY.into_iter().find(|known| as_flag(known.name()) == as_flag(text)).ok_or_else(|| {
                    ParseError::new(ParseErrorKind::Syntax, format!("`{text}` is not {}", $what)).with_help($choices)
                })
            }
        }
    };
}

named!(
    Equivalence,
    "an equivalence",
    "choose weak, branching, weak-kp, strong, step, dp, kp, hhp, fr, directional or mixed"
);
named!(Preorder, "a preorder", "choose traces, weak-traces, simulation or weak-simulation");
