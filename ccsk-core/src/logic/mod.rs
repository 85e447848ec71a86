//! A modal logic with keys and fixpoints, whose fragments match the equivalences.

pub(crate) mod actions;
mod blame;
mod counterexample;
pub(crate) mod evaluation;
pub(crate) mod evaluator;
pub(crate) mod formula;
pub(crate) mod formula_store;
mod fragment;
mod graph_solver;
pub(crate) mod hints;
mod invariant;
mod justice;
mod lint;
mod mcf;
pub(crate) mod methods;
mod modalities;
mod needs;
pub(crate) mod node;
pub(crate) mod outline;
mod parity;
mod parser;
mod print;
pub(crate) mod program;
mod quantifiers;
mod recursion;
#[cfg(test)]
mod reduction_tests;
#[cfg(test)]
mod reduction_tests_on_demand;
mod reductions;
mod regular;
mod runners;
pub(crate) mod runs;
mod sight;
mod translate;
mod unknown_facts;
mod untaken;
pub(crate) mod world;
