//! Processes as trees (`def:co-names`, `def:operators`, `def:std`). Nothing here reads text.

pub(crate) mod builder;
pub(crate) mod glyph;
pub(crate) mod name;
pub(crate) mod net;
mod print;
pub(crate) mod process;
pub(crate) mod reachability;
pub(crate) mod span;
pub(crate) mod tree;
