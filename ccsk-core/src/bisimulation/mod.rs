//! Bisimilarity (`sec:bisimulations`): verdicts, and the evidence for them.

mod decide;
pub(crate) mod explain;
mod game;
mod normal;
mod partition;
mod pasts;
pub(crate) mod quotient;
mod shortcuts;
#[cfg(test)]
mod tests;
pub(crate) mod verdict;
pub(crate) mod verify;
pub(crate) mod witness;
