//! Processes as trees (`def:co-names`, `def:operators`, `def:std`). Nothing here reads text.

pub(crate) mod alphabet;
pub(crate) mod builder;
pub(crate) mod context;
mod coverage;
pub(crate) mod definitions;
mod habits;
pub(crate) mod hiding;
pub(crate) mod linker;
pub(crate) mod net;
pub(crate) mod piece;
pub(crate) mod print;
pub(crate) mod process;
pub(crate) mod ready;
pub(crate) mod ready_made;
pub(crate) mod remarks;
pub(crate) mod scopes;
pub(crate) mod sketch;
pub(crate) mod sorts;
pub(crate) mod suspend;
pub(crate) mod tree;
pub(crate) mod unfold;
