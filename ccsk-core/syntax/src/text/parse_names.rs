//! Names, actions and keys from text.

use std::str::FromStr;

use super::error::{ParseError, ParseErrorKind};
use super::lexer::Cursor;
use crate::label::name::{Action, Key, Name};
use crate::notation::characters::is_blank;
use crate::notation::quoting::EMPTY_NAME;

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
    #[doc(hidden)]
    pub fn from_text(text: &str) -> Result<Self, ParseError> {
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
