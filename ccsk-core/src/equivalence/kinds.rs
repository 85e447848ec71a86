//! The equivalences and the preorders that can be asked for.

/// A kind of bisimilarity.
///
/// On standard processes `Fr` = `Hhp` ⇒ `Kp` ⇒ `Dp` ⇒ `Step` ⇒ `Strong` ⇒
/// `DivergenceBranching` ⇒ `Branching` ⇒ `Weak`, and also `Kp` ⇒ `WeakKp` ⇒ `Weak`. Of those that undo under hiding,
/// `Fr` ⇒ `Directional` ⇒ `Mixed`, and `Directional` ⇒ `Weak`. Each arrow is strict. `Display` gives the
/// name for prose and `{:#}` the lower-case one; both parse back.
///
/// ```
/// use ccsk::{Equivalence, assert_bisimilar, assert_not_bisimilar, ccsk};
///
/// let handshake = ccsk! { (a.'x | x.b)/x };
/// let sequence = ccsk! { a.b };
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
    /// As `Branching`, and endless `τ`s that change nothing are matched too. So it tells a livelock from a wait.
    DivergenceBranching,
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
    /// As `WeakTraces`, and whatever the left refuses in a state with no `τ`, the right can too after that trace.
    /// So the left hangs only where the right can. This is CSP's stable failures refinement, with the sides swapped.
    Failures,
    /// The same, and the left livelocks only where the right can. Once the right can, anything goes.
    FailuresDivergences,
    /// As `WeakTraces`, and after a trace that can leave the left with no move at all, the right can have none.
    /// So the left does not give up early. It is the relation for a saga that is written as a machine.
    CompletedTraces,
}
