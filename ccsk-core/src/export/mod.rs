//! Diagrams, LaTeX and Aldebaran files.

mod aut;
mod caption;
mod comparison;
pub(crate) mod diagram;
mod dot;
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
mod tikz;
mod versions;
