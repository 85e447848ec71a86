//! The figures of [`ccsk`](https://docs.rs/ccsk). Depend on that crate, not on this one.
//!
//! A [`Diagram`](diagram::Diagram) is nodes with ranks and edges between them, whose text is [signs](sign). Nothing
//! here knows of processes. To be written, a diagram goes through these steps:
//!
//! 1. `versions` makes plainer and plainer versions of it, with shorter labels and numbered nodes.
//! 2. `layout` places one version, and `caption` sets its legend.
//! 3. `fit` takes the fullest version that fits the page.
//! 4. `dot` or `tikz` writes that out.

#![expect(missing_docs, reason = "users see only what `ccsk` re-exports, which is documented")]

mod caption;
pub mod chart;
pub mod diagram;
mod dot;
mod fit;
mod groups;
mod layout;
mod long_labels;
pub mod sign;
pub mod style;
mod tikz;
mod versions;
