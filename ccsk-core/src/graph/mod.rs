//! Listed graphs: exploring, refining and composing them, and reading them from elsewhere.

pub(crate) mod aldebaran;
mod aut_reader;
pub(crate) mod compose;
pub(crate) mod expanding;
pub(crate) mod explore;
pub(crate) mod foreign;
pub(crate) mod listing;
pub(crate) mod livelock;
mod one_local;
pub(crate) mod ordered;
mod packed_crowd;
mod packing;
mod parts;
mod product;
pub(crate) mod quotient;
pub(crate) mod refine;
mod respelling;
pub(crate) mod rust_invariant;
pub(crate) mod shortest;
pub(crate) mod space;
pub(crate) mod state_graph;
#[cfg(test)]
mod tests;
pub(crate) mod thinned;
mod words;
