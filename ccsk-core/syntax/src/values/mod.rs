//! Expressions: how they are read, and their values.

pub mod binding;
pub mod calls;
pub mod evaluate;
pub mod expression;
pub mod foreign;
pub mod label;
mod methods;
mod operations;
pub mod parser;
