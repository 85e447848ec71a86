//! Names, actions, keys and processes from text.

use std::str::FromStr;

use super::error::{ParseError, ParseErrorKind};
use super::lexer::{Cursor, Dialect, Token};
use super::script::{Script, Source};
use crate::term::builder::Term;
use crate::term::characters::is_blank;
use crate::term::fault::{BuildError, Cause, Fault};
use crate::term::name::{Action, Key, Name};
use crate::term::process::Process;
use crate::term::quoting::EMPTY_NAME;
use crate::term::span::Span;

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

impl Action {
    /// The action that a label of some other system stands for.
    ///
    /// `tau`, a co-name and the text that an action prints as are read as such. Any other text is
    /// a name as it stands, so two different names are never one action. Only the empty text is refused.
    ///
    /// ```
    /// use ccsk::Action;
    ///
    /// assert_eq!(Action::from_label("Push(1)")?, r#""Push(1)""#.parse()?);
    /// assert_eq!(Action::from_label("'Push(1)")?, r#"'"Push(1)""#.parse()?);
    /// assert_eq!(Action::from_label("tau")?, Action::Tau);
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn from_label(label: &str) -> Result<Self, ParseError> {
        let is_notation = |action: &Self| {
            let is_bare = !label.contains(|letter| letter == '"' || is_blank(letter));
            format!("{action:#}") == label || (is_bare && !matches!(action, Self::Name(_)))
        };
        Cursor::whole(label, Cursor::gate).ok().filter(is_notation).map_or_else(|| Self::from_text(label), Ok)
    }

    /// A name as it stands or, after a `'`, its co-name.
    pub(crate) fn from_text(text: &str) -> Result<Self, ParseError> {
        match text.strip_prefix('\'') {
            _ if text.is_empty() => Err(ParseError::new(ParseErrorKind::Syntax, EMPTY_NAME)),
            None | Some("") => Ok(Self::Name(Name::new(text))),
            Some(name) => Ok(Self::CoName(Name::new(name))),
        }
    }
}

impl FromStr for Key {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, Cursor::key)
    }
}

/// Reads a term, after any definitions: `A = a.A; A | b`.
impl FromStr for Process {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Script::read(text, Source::Text)?.process(&[])
    }
}

impl Term {
    /// Gives bodies to the [names](Self::named) in this term and in those bodies.
    /// The definitions are private to the result.
    ///
    /// It fails if a name is not defined, is defined twice or does not start with
    /// an ASCII capital, or if a recursion passes no prefix.
    ///
    /// ```
    /// use ccsk::{Term, ccsk};
    ///
    /// let body = Term::prefix("tick".parse()?, Term::named("Clock"));
    /// let clock = Term::named("Clock").define([("Clock", body)])?.build()?;
    /// assert_eq!(clock, ccsk! { A = tick.A; A });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn define(
        self,
        definitions: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Self>)>,
    ) -> Result<Self, BuildError> {
        let mut checked = Vec::new();
        for (name, body) in definitions {
            let name = name.as_ref();
            if process_name(name).is_none_or(|read| read != name) {
                let message =
                    format!("`{name}` cannot name a process: write an identifier that starts with an ASCII capital");
                return Err(Fault::new(Cause::BadName, message, None).error);
            }
            checked.push((name.to_owned(), Span::default(), body.into()));
        }
        Ok(self.with_definitions(checked)?)
    }
}

/// The text as the name of a process, if it is one.
fn process_name(text: &str) -> Option<String> {
    let cursor = Cursor::new(text, Dialect::Model).ok().filter(|cursor| *cursor.ahead().token() == Token::End)?;
    cursor.capitalised().map(str::to_owned)
}
