//! From bytes to tokens, and errors with their places.

pub mod dialects;
pub mod encoding;
pub mod error;
pub mod faults;
pub mod lexer;
pub mod parse_names;
pub mod span;
pub mod stars;
