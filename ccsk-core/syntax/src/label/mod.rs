//! Names, actions and keys, the values that names carry, and the ways to choose among names.

pub mod filter;
pub mod gates;
pub mod name;
pub mod pattern;
pub mod relabelling;
pub mod value;
pub mod valued;
