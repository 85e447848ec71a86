//! Runs, as the evaluator and the plays pass them around.

use super::transition::Transition;
use crate::term::process::Process;

/// Transitions, each from the end of the one before.
pub(crate) type Run = Vec<Transition>;

/// Where a run from `start` ends.
pub(crate) fn end_of(run: &[Transition], start: &Process) -> Process {
    run.last().map_or_else(|| start.clone(), Transition::target)
}
