//! The implementation of [`ccsk`](https://docs.rs/ccsk). Depend on that crate,
//! not on this one.
//!
//! Each module uses only those before it: `term`, `text`, `semantics`,
//! `relations`, `events`, `axioms`, `graph`, `equivalence`, `logic`, `bisimulation`,
//! `export` and `assertions`.

#[doc(hidden)]
pub mod assertions;
pub mod axioms;
mod bisimulation;
mod equivalence;
mod events;
mod export;
mod graph;
mod index;
mod limits;
mod logic;
mod relations;
mod schedule;
mod semantics;
mod stress;
#[cfg(test)]
mod stress_tests;
mod term;
mod text;

pub use bisimulation::explain::{Difference, Explanation};
pub use bisimulation::refinement::{Refinement, refines, refines_within};
pub use bisimulation::verdict::{Verdict, bisimilar, check, check_within, compare, compare_each, compare_within};
pub use bisimulation::verify::VerifyError;
pub use bisimulation::witness::{Bisimulation, Triple};
pub use equivalence::{Equivalence, Preorder};
pub use events::PairCounts;
pub use events::event::Event;
pub use events::lts::{Lts, LtsTransition, StateId};
pub use events::structure::{EventRelation, EventStructure};
pub use events::unfolding::EventId;
pub use export::diagram::Diagram;
pub use export::file::{ExportError, Format};
pub use export::latex::latex_warnings;
pub use export::options::{DiagramOptions, LabelStyle, Orientation, StateStyle};
pub use graph::aldebaran::Aut;
pub use graph::foreign::MachineError;
pub use graph::quotient::Quotient;
pub use graph::refine::Interleaving;
pub use graph::state_graph::StateGraph;
pub use limits::{Limit, LimitError, Limits};
pub use logic::evaluation::Evaluation;
pub use logic::formula::Formula;
pub use relations::Relation;
pub use semantics::calculi::{CcsTransition, CcskTransition};
pub use semantics::derivation::{Derivation, Rule};
pub use semantics::label::{CcsLabel, ProofLabel};
pub use semantics::moves::{MoveError, UndoError};
pub use semantics::order::KeyOrder;
pub use semantics::path::{NotComposable, Path};
pub use semantics::transition::{Direction, Transition};
pub use term::builder::{BuildError, Term};
pub use term::glyph::Side;
pub use term::name::{Action, Key, Name};
pub use term::process::Process;
pub use term::reachability::Unreachable;
pub use text::encoding::read_text;
pub use text::error::{ParseError, ParseErrorKind};
pub use text::model::{LoadError, Model};
#[doc(hidden)]
pub use text::{macro_support, repetition};
