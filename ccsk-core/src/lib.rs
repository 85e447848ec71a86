//! The implementation of [`ccsk`](https://docs.rs/ccsk). Depend on that crate,
//! not on this one.
//!
//! `docs/architecture.md` is the map. Each module uses only those before it: `term`, `text`,
//! `semantics`, `relations`, `events`, `axioms`, `state`, `graph`, `equivalence`, `logic`, `game`,
//! `decide`, `evidence`, `design`, `export` and `assertions`. Names and parsing are in `ccsk_syntax`, and layout is in `ccsk_figures`.
//! The other modules are tools that all may use.

#![expect(clippy::implied_bounds_in_impls, reason = "rustdoc drops the `Item` of a subtrait from a re-export")]

pub mod assertions;
pub mod axioms;
mod canonical;
mod decide;
mod demand;
mod design;
mod equivalence;
mod events;
mod evidence;
mod export;
mod game;
mod graph;
mod index;
mod limits;
mod logic;
mod note;
mod panics;
mod partition;
mod race;
mod relations;
#[doc(hidden)]
mod search;
mod semantics;
mod sorting;
mod state;
mod stress;
mod tables;
mod term;
mod text;

pub use ccsk_figures::style::{Orientation, StateStyle};
pub use ccsk_syntax::check::fault::BuildError;
pub use ccsk_syntax::check::reachability::Unreachable;
pub use ccsk_syntax::label::name::{Action, Key, Name};
pub use ccsk_syntax::label::value::{Items, Value, Variant};
pub use ccsk_syntax::notation::glyph::Side;
pub use ccsk_syntax::notation::latex::latex_warnings;
pub use ccsk_syntax::text::encoding::{LoadError, read_text};
pub use ccsk_syntax::text::error::{ParseError, ParseErrorKind};
pub use decide::refinement::{Refinement, refines, refines_within};
pub use decide::verdict::{Verdict, bisimilar, check, check_within, compare, compare_each, compare_within};
pub use design::conform::conforms;
pub use design::error::{DesignError, DesignError as UndoableError};
pub use design::log::{follows, follows_log};
pub use design::mismatch::{FollowError, Mismatch};
pub use design::monitor::Monitor;
pub use design::probe::{Probe, every_run};
pub use design::report::{TestOptions, TestReport};
pub use design::{AsDesign, Design};
pub use equivalence::{Equivalence, Preorder};
pub use events::PairCounts;
pub use events::event::Event;
pub use events::lts::{Lts, LtsTransition, StateId};
pub use events::structure::{EventRelation, EventStructure};
pub use events::unfolding::EventId;
pub use evidence::bisimulation::{Bisimulation, Triple};
pub use evidence::explanation::{Difference, Explanation};
pub use evidence::verify::VerifyError;
pub use export::drawing::Diagram;
pub use export::file::{ExportError, Format};
pub use export::options::{DiagramOptions, LabelStyle};
pub use graph::aldebaran::Aut;
pub use graph::foreign::MachineError;
pub use graph::quotient::Quotient;
pub use graph::refine::Interleaving;
pub use graph::state_graph::StateGraph;
pub use limits::Effort;
pub use limits::{Limit, LimitError, Limits};
pub use logic::evaluation::Evaluation;
pub use logic::formula::Formula;
pub use logic::hints::hints;
pub use relations::Relation;
pub use semantics::calculi::{CcsTransition, CcskTransition};
pub use semantics::derivation::{Derivation, Rule};
pub use semantics::label::{CcsLabel, ProofLabel};
pub use semantics::moves::{MoveError, UndoError};
pub use semantics::order::KeyOrder;
pub use semantics::path::{NotComposable, Path};
pub use semantics::transition::{Direction, Transition};
pub use term::builder::Term;
pub use term::process::Process;
pub use text::model::Model;
#[doc(hidden)]
pub use text::{macro_support, repetition};
