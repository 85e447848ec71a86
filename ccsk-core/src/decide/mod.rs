//! Verdicts on bisimilarity (`sec:bisimulations`) and on the preorders.
//!
//! A `Question` goes to the `table`, which lists the `methods` that serve it. They take turns in a
//! race, and the first `Answer` counts.

pub(crate) mod context;
mod keyed;
#[cfg(test)]
mod law_tests;
mod loaded;
mod method;
pub(crate) mod methods;
pub(crate) mod question;
pub(crate) mod refinement;
#[cfg(test)]
mod stress_tests;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod verdict;
