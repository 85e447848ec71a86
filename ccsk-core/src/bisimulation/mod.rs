//! Bisimilarity (`sec:bisimulations`) and the preorders: verdicts, and the evidence for them.

pub(crate) mod explain;
mod finite;
mod game;
mod keyed;
mod laws;
mod methods;
mod obligations;
mod pasts;
pub(crate) mod refinement;
mod searches;
#[cfg(test)]
mod tests;
mod traces;
pub(crate) mod verdict;
pub(crate) mod verify;
pub(crate) mod witness;
