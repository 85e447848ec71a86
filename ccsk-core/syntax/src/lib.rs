//! The syntax of [`ccsk`](https://docs.rs/ccsk). Depend on that crate, not on this one.
//!
//! It is all that the macros need, so that they need not build the core. A text is cut into tokens by [`text`], and read
//! into a [`Script`](model::script::Script) by [`model`], with [`values`] for its expressions. The core makes
//! processes of that. A macro [checks](check) its script, and expands to it as [constant data](compiled).
//!
//! `ccsk` re-exports a few of these types. Their methods that are only for the core are hidden from the docs.

#![expect(missing_docs, reason = "users see only what `ccsk` re-exports, which is documented")]

pub mod check;
pub mod compiled;
pub mod label;
pub mod model;
pub mod notation;
pub mod text;
pub mod values;
