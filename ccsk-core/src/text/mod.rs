//! Reading text: encodings, tokens, terms and model files.
//!
//! The `parser` reads a `template`, and a `script` is some of those. `resolve` checks its names, and `expand` works
//! out its values. Nothing after this module knows of values.

mod dead_text;
pub(crate) mod dialects;
mod early;
pub(crate) mod encoding;
mod entry;
pub(crate) mod error;
mod expand;
pub(crate) mod faults;
mod from_str;
pub(crate) mod habits;
mod instantiate;
pub(crate) mod lexer;
pub mod macro_support;
pub(crate) mod model;
mod operand;
mod parse_names;
mod parser;
pub mod repetition;
mod resolve;
mod script;
pub(crate) mod stars;
mod starts;
mod template;
pub(crate) mod values;
