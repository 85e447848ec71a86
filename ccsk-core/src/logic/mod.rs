//! A modal logic with keys and fixpoints, whose fragments match the equivalences.

pub(crate) mod actions;
mod blame;
mod counterexample;
pub(crate) mod evaluation;
pub(crate) mod evaluator;
pub(crate) mod formula;
mod fragment;
pub(crate) mod hints;
mod invariant;
mod justice;
mod labelling;
mod lint;
mod mcf;
pub(crate) mod methods;
mod modalities;
mod needs;
pub(crate) mod outline;
mod parity;
mod parser;
mod print;
pub(crate) mod program;
mod quantifiers;
mod recursion;
mod regular;
pub(crate) mod runs;
pub(crate) mod store;
pub(crate) mod world;
