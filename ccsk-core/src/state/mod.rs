//! States: what is left of a process to run, in a normal form.
//!
//! A [`Store`](store::Store) stores terms once each, so a state is a number, and two states are
//! equal when their numbers are. It knows their moves and their causes, and nothing of graphs or games.

pub(crate) mod body;
pub(crate) mod causes;
pub(crate) mod compensation;
pub(crate) mod facts;
pub(crate) mod finite;
mod forecasts;
mod growth;
pub(crate) mod import;
mod inject;
pub(crate) mod inputs;
pub(crate) mod load;
mod locals;
mod loops;
mod lumps;
pub(crate) mod moves;
mod normalise;
pub(crate) mod past;
mod persistent;
mod persistent_locals;
pub(crate) mod persistent_set;
pub(crate) mod private;
mod prospects;
mod reached;
pub(crate) mod ready_made;
pub(crate) mod realise;
pub(crate) mod sets;
pub(crate) mod spell;
pub(crate) mod store;
mod threads;
mod transaction_search;
pub(crate) mod transactions;
