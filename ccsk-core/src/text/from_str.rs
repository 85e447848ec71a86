//! Processes, and the names of definitions, from text.

use std::str::FromStr;

use ccsk_syntax::check::fault::{BuildError, Cause, Fault};
use ccsk_syntax::model::script::{Script, Source};
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::{Cursor, Dialect, Token};
use ccsk_syntax::text::span::Span;

use super::expand::process_of;
use crate::term::builder::Term;
use crate::term::process::Process;

/// Reads a term, after any definitions: `A = a.A; A | b`.
impl FromStr for Process {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        process_of(&Script::read(text, Source::Text)?, &[])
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
