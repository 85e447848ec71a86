//! The axioms by name (`fig:axiomatic-properties`), and what breaking one looks like.

use std::fmt;

use super::combined::{CombinedLts, TransitionId};

/// A property of an LTS with independence.
///
/// Each variant says which transitions a [`Violation`] of it lists.
///
/// ```
/// use ccsk::{axioms::Axiom, ccsk};
///
/// assert!(ccsk! { a | b }.lts()?.ltsi()?.violation(Axiom::Sp)?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Axiom {
    /// Square property. Lists independent coinitial `t`, `u` that close no square.
    Sp,
    /// Backward transitions are independent. Lists two coinitial ones that are not.
    Bti,
    /// Well-foundedness. Lists a cycle of backward transitions.
    Wf,
    /// Propagation of coinitial independence. Lists a square `t`, `u`, `u'`, `t'`.
    Pci,
    /// Independence of diamonds. Lists a diamond `t`, `u`, `u'`, `t'`.
    Id,
    /// Independence respects events. Lists `t`, `t'`, `u`.
    Ire,
    /// Reversing preserves independence. Lists `t`, `t'`.
    Rpi,
    /// No repeated events. Lists a rooted path that counts an event twice.
    Nre,
}

impl Axiom {
    /// Every axiom, the basic ones first.
    pub const ALL: &[Self] = &[Self::Sp, Self::Bti, Self::Wf, Self::Pci, Self::Id, Self::Ire, Self::Rpi, Self::Nre];

    /// Those that make a system pre-reversible (`def:prerev`).
    pub const BASIC: &[Self] = &[Self::Sp, Self::Bti, Self::Wf, Self::Pci];

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Sp => ("SP", "two independent coinitial transitions close no square"),
            Self::Bti => ("BTI", "two coinitial backward transitions are not independent"),
            Self::Wf => ("WF", "backward transitions form a cycle"),
            Self::Pci => ("PCI", "independence at one corner of a square does not reach the next"),
            Self::Id => ("ID", "the sides of a diamond are not independent"),
            Self::Ire => ("IRE", "of two transitions of one event, only the second is independent of a third"),
            Self::Rpi => ("RPI", "two transitions are independent, but not once the first is reversed"),
            Self::Nre => ("NRE", "a rooted path counts an event twice"),
        }
    }
}

impl fmt::Display for Axiom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.words().0)
    }
}

/// Transitions that break an axiom.
///
/// ```
/// use ccsk::axioms::{Axiom, CombinedLts, Ltsi};
///
/// // Two ways into one state, whose undos are not independent.
/// let merging = Ltsi::new(CombinedLts::new([(0, 'x', 2), (1, 'y', 2)]), |_, _| false)?;
/// assert_eq!(merging.violation(Axiom::Bti)?.unwrap().transitions().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub(super) axiom: Axiom,
    pub(super) transitions: Vec<TransitionId>,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { axiom, .. } = self;
        write!(f, "{axiom} fails: {}", axiom.words().1)
    }
}

impl std::error::Error for Violation {}

impl Violation {
    /// The axiom that fails.
    pub fn axiom(&self) -> Axiom {
        self.axiom
    }

    /// The offending transitions, in the order that the [`Axiom`] gives.
    pub fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }

    /// The fault, then each transition on a line of its own.
    pub fn describe<S: fmt::Display, L: fmt::Display>(&self, lts: &CombinedLts<S, L>) -> String {
        let lines = self.transitions.iter().map(|&id| format!("\n  {}", lts.transition(id)));
        std::iter::once(self.to_string()).chain(lines).collect()
    }
}
