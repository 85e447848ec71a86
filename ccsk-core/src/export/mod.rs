//! Diagrams, LaTeX and Aldebaran files.

mod aut;
mod classes;
mod comparison;
pub(crate) mod drawing;
mod events;
pub(crate) mod file;
mod graph;
mod graphviz;
pub(crate) mod latex;
mod log;
mod lts;
pub(crate) mod options;
mod play;
mod replace;
mod run;
mod signs;
