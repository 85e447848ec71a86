//! The ways to answer a question. Each says when it applies, what it can answer, and why that is sound.

pub(super) mod counting;
pub(super) mod event_structures;
pub(crate) mod finite_laws;
pub(super) mod game;
pub(super) mod keyed_game;
pub(super) mod keyed_swap_proof;
pub(super) mod loop_bodies;
pub(super) mod marked_components;
pub(super) mod marked_origins;
pub(super) mod missing_action;
pub(super) mod narrowing;
pub(super) mod one_thread;
pub(super) mod ordered_parts;
pub(super) mod paired_threads;
pub(super) mod reduction;
pub(super) mod related;
pub(super) mod renaming;
pub(super) mod swap_proof;
pub(super) mod undoing;
