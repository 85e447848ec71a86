//! A modal logic with keys, whose fragments match the equivalences.

pub(crate) mod evaluator;
pub(crate) mod formula;
mod parser;
mod print;
