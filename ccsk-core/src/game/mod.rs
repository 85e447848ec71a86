//! Bisimulation games, played on the fly.
//!
//! In each round the attacker moves on either side, and the defender answers on the other with the
//! same label. Each game is a small type with a type of its own for positions. One `Solver` plays them
//! all, and `strategy` turns the attacker's win into a formula.

mod branching;
pub(crate) mod causal;
pub(crate) mod deepening;
mod demands;
pub(crate) mod flaw;
pub(crate) mod forward;
mod interleaved;
mod moves;
pub(crate) mod pasts;
mod reversible;
mod round;
pub(crate) mod rules;
pub(crate) mod separation;
pub(crate) mod solver;
pub(crate) mod specification;
mod steps;
pub(crate) mod strategy;
pub(crate) mod swaps;
pub(crate) mod threads;
pub(crate) mod traces;
pub(crate) mod undoing;
mod weak_reversible;
