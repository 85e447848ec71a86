//! Values and expressions. They are notation only: a model is expanded into plain definitions.

pub mod data;
pub(crate) mod evaluate;
pub(crate) mod expression;
pub(crate) mod foreign;
pub(crate) mod label;
