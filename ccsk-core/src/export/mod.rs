//! Diagrams, LaTeX and Aldebaran files.

mod aut;
mod caption;
mod comparison;
pub(crate) mod diagram;
mod dot;
pub(crate) mod drawing;
mod events;
pub(crate) mod file;
mod fit;
mod graph;
mod graphviz;
mod groups;
pub(crate) mod latex;
mod layout;
mod lts;
pub(crate) mod options;
mod replace;
mod run;
mod sign;
mod signs;
pub(crate) mod style;
mod tikz;
mod versions;
