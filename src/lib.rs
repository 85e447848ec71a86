//! Reversible CCS with keys (CCSK): write a process inline, decide whether it
//! is bisimilar to another, learn why not, and draw it for a paper.
//!
//! ```
//! use ccsk::{Equivalence, assert_bisimilar, assert_not_bisimilar, ccsk};
//!
//! let p = ccsk!(r"(a.b | b̄.c)\b");
//! assert_eq!(p, ccsk! { (a.b | b̄.c)/b });
//! assert_eq!(p, ccsk!(< (a.b | 'b.c)/b >));
//! assert_eq!(p, r"(a.b | 'b.c)\b".parse()?);
//!
//! assert_bisimilar!(p, ccsk! { a.tau.c }, Equivalence::Fr);
//! assert_not_bisimilar!(ccsk! { a | b }, ccsk! { a.b + b.a }, Equivalence::Kp);
//!
//! let cell = ccsk! { Cell = put.'get.Cell; Cell };
//! assert_bisimilar!(cell, ccsk! { A = put.tau.'get.A; A }, Equivalence::Weak);
//!
//! let lts: String = p.lts()?.to_dot();
//! let events: String = p.event_structure()?.to_dot();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | write a process | [`ccsk!`], [`Process`], [`Term`], [`Model`], [`ccsk_model!`], [`include_ccsk!`] |
//! | test real code against a design | [`Design`], [`assert_conforms!`], [`assert_every_run!`], [`assert_follows!`], [`Monitor`] |
//! | check a Rust state machine | [`Process::from_machine_named`], [`assert_invariant!`] |
//! | assume that undoing is free | [`Process::backtracking`], [`Process::undoable`] |
//! | run it forward and back | [`Process::transitions`], [`Process::step`], [`Process::undo`], [`Process::rollback`], [`Transition`], [`Path`] |
//! | compare two | [`assert_bisimilar!`], [`check`], [`compare`], [`Equivalence`], [`assert_refines!`], [`Preorder`] |
//! | check an invariant | [`assert_satisfies!`], [`Formula`], [`Evaluation`] |
//! | see the evidence | [`Explanation`], [`Formula`], [`Bisimulation`] |
//! | see its states and events | [`StateGraph`], [`Lts`], [`EventStructure`], [`Event`], [`KeyOrder`] |
//! | relate proof labels | [`ProofLabel`], [`Relation`], [`Derivation`] |
//! | check another reversible calculus | [`axioms`] |
//! | draw and export | [`Diagram`], [`DiagramOptions`], [`Format`] |
//! | bound a search | [`Limits`] |
//!
//! The theory is that of Aubert, Phillips and Ulidowski, *Dependence and
//! Independence for Reversible Process Calculi*. Names such as `def:std` are
//! the labels in its LaTeX source. Start with the [`tutorial`].

mod macros;
#[cfg(feature = "proptest")]
pub mod strategy;

#[cfg(doc)]
#[doc = include_str!("../docs/tutorial.md")]
pub mod tutorial {}

#[doc(inline)]
pub use ccsk_core::{
    Action, AsDesign, Aut, Bisimulation, BuildError, CcsLabel, CcsTransition, CcskTransition, Derivation, Design,
    DesignError, Diagram, DiagramOptions, Difference, Direction, Effort, Equivalence, Evaluation, Event, EventId,
    EventRelation, EventStructure, Explanation, ExportError, FollowError, Format, Formula, Interleaving, Items, Key,
    KeyOrder, LabelStyle, Limit, LimitError, Limits, LoadError, Lts, LtsTransition, MachineError, Mismatch, Model,
    Monitor, MoveError, Name, NotComposable, Orientation, PairCounts, ParseError, ParseErrorKind, Path, Preorder,
    Probe, Process, ProofLabel, Quotient, Refinement, Relation, Rule, Side, StateGraph, StateId, StateStyle, Term,
    TestOptions, TestReport, Transition, Triple, UndoError, UndoableError, Unreachable, Value, Variant, Verdict,
    VerifyError, axioms, bisimilar, check, check_within, compare, compare_each, compare_within, conforms, every_run,
    follows, follows_log, hints, latex_warnings, read_text, refines, refines_within,
};
/// The version of petgraph whose graphs `to_petgraph` returns.
pub use petgraph;

/// What the macros expand to. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use ccsk_core::assertions;
    pub use ccsk_core::macro_support::{
        AsName, Operand, PrintsAsName, assemble, assemble_model, assemble_term, compiled,
    };
    pub use ccsk_core::repetition::{Collection, Sequence, Single, rounds};
    pub use ccsk_macros::{include, model, process};
}

/// Runs the code of the manual as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/equivalences.md")]
    struct Equivalences;
    #[doc = include_str!("../docs/undo.md")]
    struct Undo;
    #[doc = include_str!("../docs/values.md")]
    struct Values;
    #[doc = include_str!("../docs/export.md")]
    struct Export;
    #[doc = include_str!("../docs/caal.md")]
    struct Caal;
    #[doc = include_str!("../docs/logic.md")]
    struct Logic;
    #[doc = include_str!("../docs/syntax.md")]
    struct Syntax;
}
