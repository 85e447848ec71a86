//! Processes as trees (`def:co-names`, `def:operators`, `def:std`). Nothing here reads text.

pub(crate) mod alphabet;
pub(crate) mod builder;
pub(crate) mod characters;
pub(crate) mod context;
pub(crate) mod definitions;
pub(crate) mod filter;
pub(crate) mod glyph;
mod habits;
pub(crate) mod hiding;
pub(crate) mod listed;
pub(crate) mod name;
pub(crate) mod net;
pub(crate) mod pattern;
pub(crate) mod piece;
pub(crate) mod print;
pub(crate) mod process;
pub(crate) mod quoting;
pub(crate) mod reachability;
pub(crate) mod remarks;
pub(crate) mod scopes;
pub(crate) mod sorts;
pub(crate) mod span;
pub(crate) mod tree;
pub(crate) mod unfold;
pub(crate) mod value;
pub(crate) mod valued;
