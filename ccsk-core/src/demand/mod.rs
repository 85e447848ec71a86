//! Models that are expanded on demand.
//!
//! A `model` is a text with its constants and splices filled in, as numbered lines. A `suspension` is one of its lines
//! with values for the variables that are still used there, and stands for the process that this would expand into.
//!
//! The `unfolder` expands one as far as its first prefixes. It numbers all values, so that its work is mostly on
//! numbers, and it `computes` with real values only when its `memo` has no answer. Terms and the store both use it.

mod analysis;
mod compute;
mod forecast;
mod memo;
pub(crate) mod model;
pub(crate) mod print;
mod queues;
pub(crate) mod suspension;
pub(crate) mod tables;
pub(crate) mod unfolder;
