//! Expressions: how they are read, and their values.

pub mod evaluate;
pub mod expression;
pub mod foreign;
pub mod label;
