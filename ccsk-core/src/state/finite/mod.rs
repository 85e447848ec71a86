//! A stronger normal form, for terms without recursion or relabelling.
//!
//! On a whole tree every use of a private channel is in sight. So the channel can be given its least
//! scope and a canonical number, and a synchronisation that is forced can become a `τ`. Under recursion
//! the uses have no end, which is why a `Store` does neither.
//!
//! Every step here keeps the event structure, up to isomorphism and repeated
//! summands. That preserves HHP, and so every equivalence: two terms with
//! one normal form are equivalent. Different normal forms prove nothing.

mod components;
mod intern;
pub(crate) mod pair;
mod simplify;
pub(crate) mod terms;
