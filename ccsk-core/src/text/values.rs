//! Names, actions, keys and processes from text.

use std::str::FromStr;

use super::error::{ParseError, ParseErrorKind};
use super::lexer::Cursor;
use super::parser::{Scope, parse_term};
use crate::term::builder::{self, Fault, Term};
use crate::term::name::{Action, Key, Name};
use crate::term::process::Process;

impl FromStr for Name {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, |cursor| {
            let start = cursor.span();
            match cursor.action()? {
                Action::Name(name) => Ok(name),
                other => Err(cursor.syntax(start, format!("`{other}` is an action, but not a name"))),
            }
        })
    }
}

impl FromStr for Action {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, Cursor::action)
    }
}

impl FromStr for Key {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, Cursor::key)
    }
}

/// Reads one term. For comments and definitions, read a [`Model`](crate::Model).
impl FromStr for Process {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_term(text, Scope::Closed, true)?.build_from(text)
    }
}

impl Term {
    /// As `build`, for a term that was read from `text`.
    pub(crate) fn build_from(&self, text: &str) -> Result<Process, ParseError> {
        self.check().map_err(|Fault { error, places }| {
            let span = |piece: usize| self.pieces[piece].1;
            match (error.unreachable(), places) {
                (Some(kind), Some((at, related))) => {
                    ParseError::new(ParseErrorKind::Unreachable(kind), error.to_string())
                        .at_both(text, span(at), Some(span(related)))
                        .with_help(kind.mend())
                }
                _ => too_large(),
            }
        })
    }
}

pub(super) fn too_large() -> ParseError {
    ParseError::new(ParseErrorKind::TooLarge, builder::too_large())
}
