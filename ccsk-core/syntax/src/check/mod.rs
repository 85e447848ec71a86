//! What makes a term a process: guarded recursion, a bounded size and reachable keys.

pub mod bodies;
pub mod expansion;
pub mod fault;
pub mod reachability;
pub mod shape;
