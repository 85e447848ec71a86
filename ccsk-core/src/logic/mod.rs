//! A modal logic with keys and fixpoints, whose fragments match the equivalences.

mod counterexample;
pub(crate) mod evaluation;
pub(crate) mod evaluator;
pub(crate) mod formula;
mod fragment;
mod justice;
mod lint;
mod needs;
mod parser;
mod print;
pub(crate) mod program;
mod recursion;
mod runs;
pub(crate) mod store;
pub(crate) mod world;
