//! How names and terms are spelt: in text, in quotes and in LaTeX.

pub mod characters;
pub mod glyph;
pub mod latex;
pub mod quoting;
