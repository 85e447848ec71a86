//! Reading text: encodings, tokens, terms and model files.

mod characters;
mod dialects;
mod encoding;
pub(crate) mod error;
pub(crate) mod lexer;
pub mod macro_support;
pub(crate) mod model;
mod parser;
mod values;
