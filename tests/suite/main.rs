//! The tests of the public interface, in one binary so that they link once.

mod aldebaran;
mod assertions;
mod axioms;
mod caal;
mod common;
mod evidence;
mod export;
mod families;
mod figures;
mod graphviz;
mod input;
mod labels;
mod limits;
mod logic;
mod loop_tables;
mod macros;
mod models;
mod paper_examples;
mod pictures;
mod protocols;
mod recursion;
mod semantics;
mod syntax;
mod tables;
mod theorems;
mod verdicts;
