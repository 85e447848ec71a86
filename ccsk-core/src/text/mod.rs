//! Reading text: encodings, tokens, terms and model files.

mod dialects;
pub(crate) mod encoding;
pub(crate) mod error;
pub(crate) mod faults;
mod from_str;
pub(crate) mod lexer;
pub mod macro_support;
pub(crate) mod model;
mod parser;
pub mod repetition;
mod script;
