//! Why a design cannot be used.

use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::{Action, Name};

use super::roles::{FAIL, UNDO};
use crate::limits::LimitError;

/// Why a [`Design`](crate::Design) cannot be used, or [`Process::undoable`](crate::Process::undoable) gave no process.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DesignError {
    /// The process has the name that an undo, a failure or `aborted` would get.
    NameTaken(Name),
    /// An action that only reads has another role too.
    ReadWithAnotherRole(Name),
    /// An uncertain action is not both undoable and failing.
    UncertainAlone(Name),
    /// A loop does this action and commits nothing, so the result is infinite.
    Repeats(Action),
    /// It had been done several times with no commit when a limit was reached.
    RepeatsToALimit(Action, LimitError),
    /// A silent loop before an undoable action can be undone turn by turn, and has reached the depth limit.
    Spins(LimitError),
    /// The result is too large.
    Limit(LimitError),
}

impl fmt::Display for DesignError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NameTaken(name) => {
                write!(
                    f,
                    "the process already has the name `{name}`, which is needed for {}; relabel it first",
                    purpose_of(name)
                )
            }
            Self::ReadWithAnotherRole(name) => {
                write!(f, "`{name}` only reads, so it cannot also be undoable, failing or uncertain")
            }
            Self::UncertainAlone(name) => write!(f, "`{name}` is uncertain, so it must be undoable and failing too"),
            Self::Repeats(action) => write!(
                f,
                "the undoable action `{action:#}` repeats with no commit, so the states would pass any limit; \
         put an action that is not undoable after it in the loop"
            ),
            Self::RepeatsToALimit(action, error) => {
                write!(f, "the undoable action `{action:#}` repeats with no commit, and {error}")
            }
            Self::Spins(error) => write!(
                f,
                "beside concurrent undoable actions, a silent loop can be undone turn by turn, so its pasts may have no end: {error}"
            ),
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for DesignError {}

impl From<LimitError> for DesignError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

debug_as_display!(DesignError);

fn purpose_of(name: &Name) -> &'static str {
    if name.as_str().starts_with(UNDO) {
        "an undo"
    } else if name.as_str().starts_with(FAIL) {
        "a failure"
    } else {
        "the end of a run that has failed"
    }
}
