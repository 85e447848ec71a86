//! Relations on states.

use ccsk_syntax::label::name::Key;

use crate::equivalence::Equivalence;
use crate::term::process::Process;

/// Two related states, and which of their past events correspond.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Triple {
    /// A state of the left process.
    pub left: Process,
    /// A state of the right process.
    pub right: Process,
    /// Each left key with its right key. Weak KP, directional and mixed bisimulations match the visible keys,
    /// and weak, branching, strong and step bisimulations none.
    pub bijection: Vec<(Key, Key)>,
}

impl Triple {
    /// A triple, not yet checked in any way.
    pub fn new(left: Process, right: Process, bijection: Vec<(Key, Key)>) -> Self {
        Self { left, right, bijection }
    }
}

/// A relation that claims to be a bisimulation.
///
/// Each triple stands for all its renamings, which keeps the relation finite. With
/// recursion it also stands for every triple that has the same left to run, and the same
/// matched events tracking on that.
///
/// ```
/// use ccsk::{Bisimulation, Equivalence, ccsk, check};
///
/// let p = ccsk! { a };
/// let q = ccsk! { a + a };
/// let relation = check(&p, &q, Equivalence::Kp)?.bisimulation()?.unwrap();
/// relation.verify(&p, &q)?;
///
/// let damaged = Bisimulation::new(Equivalence::Kp, relation.triples()[..2].to_vec());
/// assert!(damaged.verify(&p, &q).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bisimulation {
    equivalence: Equivalence,
    triples: Vec<Triple>,
}

impl Bisimulation {
    /// A relation to [`verify`](Self::verify).
    pub fn new(equivalence: Equivalence, triples: Vec<Triple>) -> Self {
        Self { equivalence, triples }
    }

    /// The kind of bisimulation that it claims to be.
    pub fn equivalence(&self) -> Equivalence {
        self.equivalence
    }

    /// The related states.
    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }
}
