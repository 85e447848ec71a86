//! Transitions with proof labels (`fig:provedltsrulesccskfw`), and their projections.

pub(crate) mod account;
pub(crate) mod calculi;
mod components;
pub(crate) mod derivation;
pub(crate) mod firing;
pub(crate) mod label;
mod label_parser;
pub(crate) mod moves;
pub(crate) mod order;
pub(crate) mod path;
pub(crate) mod run;
pub(crate) mod transition;
mod waiting;
pub(crate) mod walk;
