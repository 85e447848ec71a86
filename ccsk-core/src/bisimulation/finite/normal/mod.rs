//! Normal forms of terms.
//!
//! Every step here keeps the event structure, up to isomorphism and repeated
//! summands. That preserves HHP, and so every equivalence: two terms with
//! one normal form are equivalent. Different normal forms prove nothing.

mod components;
mod intern;
pub(super) mod labelling;
mod simplify;
pub(in crate::bisimulation) mod store;
