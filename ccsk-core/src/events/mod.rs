//! Events, and the two pictures of a process: its LTS and its event structure.

mod claims;
mod counts;
pub(crate) mod erased;
pub(crate) mod event;
mod horizon;
mod literal;
pub(crate) mod lts;
mod lts_search;
pub(crate) mod structure;
pub(crate) mod unfolding;

pub use counts::PairCounts;
