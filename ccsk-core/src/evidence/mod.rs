//! The evidence for a verdict. A no has a formula, and the play that it describes. A yes has a
//! bisimulation, and a checker that plays no game.

pub(crate) mod bisimulation;
mod explain;
pub(crate) mod explanation;
mod failure;
mod keyed;
mod obligations;
mod overlooked;
mod play;
mod shorten;
mod unwinding;
pub(crate) mod verify;
mod witness;
pub(crate) mod wording;
