//! State graphs: what a process can do next, with its past forgotten.

pub(crate) mod aldebaran;
mod aut_reader;
pub(crate) mod causes;
mod compile;
pub(crate) mod compose;
pub(crate) mod explore;
pub(crate) mod foreign;
mod listed;
pub(crate) mod listing;
pub(crate) mod load;
pub(crate) mod machine;
pub(crate) mod moves;
mod normalise;
pub(crate) mod persistent;
mod product;
pub(crate) mod quotient;
pub(crate) mod refine;
mod respelling;
pub(crate) mod sets;
pub(crate) mod spell;
pub(crate) mod state_graph;
