//! From scripts to processes.
//!
//! `ccsk_syntax` reads a text into a script. `expand` works out its values, and makes a plain definition of each call.

mod close;
mod data;
mod dead_text;
mod expand;
mod from_str;
mod instantiate;
pub mod macro_support;
pub(crate) mod model;
mod operand;
pub(crate) mod plain;
pub mod repetition;
mod starts;
