//! Why a term is not a process.

use std::fmt;
use std::sync::Arc;

use super::reachability::Unreachable;
use super::shape::DefinitionId;
use crate::debug_as_display;
use crate::notation::glyph::abridge;
use crate::text::span::Span;

/// The most operators, prefixes and nils in one process.
pub const MAX_SIZE: usize = 1_000_000;

/// A [`BuildError`] with its places in the text.
pub struct Fault {
    pub error: BuildError,
    pub at: Option<Span>,
    /// Another piece that takes part.
    pub related: Option<Span>,
}

impl Fault {
    pub fn new(cause: Cause, message: String, at: Option<Span>) -> Self {
        Self { error: BuildError { cause, message }, at, related: None }
    }

    pub fn undefined(name: &Arc<str>, span: Span) -> Self {
        let message = format!("the process `{}` is not defined", abridge(name, 60));
        Self::new(Cause::Undefined(name.clone()), message, Some(span))
    }

    pub fn too_large() -> Self {
        let message = format!("the term is larger than the limit of {MAX_SIZE} operators, prefixes and nils");
        Self::new(Cause::TooLarge, message, None)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Unreachable(Unreachable),
    TooLarge,
    Undefined(Arc<str>),
    Redefined,
    /// With one definition of the cycle.
    Unguarded(DefinitionId),
    RepeatedKey,
    Relabelling,
    BadName,
}

/// Why a `Term` is not a process: it is unreachable or too large, or a
/// definition or a relabelling in it is at fault.
#[derive(Clone, PartialEq, Eq)]
pub struct BuildError {
    cause: Cause,
    message: String,
}

impl BuildError {
    #[doc(hidden)]
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The way in which the term is unreachable, if that is the fault.
    pub fn unreachable(&self) -> Option<Unreachable> {
        if let Cause::Unreachable(kind) = self.cause { Some(kind) } else { None }
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

debug_as_display!(BuildError);

impl std::error::Error for BuildError {}

#[doc(hidden)]
impl From<Fault> for BuildError {
    fn from(fault: Fault) -> Self {
        fault.error
    }
}
