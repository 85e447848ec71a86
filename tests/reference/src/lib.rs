//! The paper's definitions, transcribed rule by rule with no thought for speed,
//! and the inputs to try them on. It shares no code with the library, and meets
//! it only through text in the ASCII notation.

pub mod designs;
pub mod families;
pub mod games;
pub mod graph;
pub mod justness;
pub mod labels;
pub mod logic;
pub mod loops;
pub mod mu;
pub mod random;
pub mod rules;
pub mod silent;
pub mod system;
pub mod term;
pub mod unhereditary;
pub mod values;

pub use fastrand::Rng;
