//! What a macro splices into its text.

use std::fmt::Display;

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::value::{Trouble, Value};
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::notation::quoting::{is_plain_name, quote};
use ccsk_syntax::values::evaluate::Splices;

use super::data::Data;
use crate::term::builder::Term;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// A value that can follow `#` where a process stands.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be spliced in as a process",
    label = "expected a `Process`, a `Term` or an `Action`",
    note = "to use text as the name of an action, give it a continuation: `#name.0`"
)]
pub trait Splice {
    /// The value as a term.
    fn term(&self) -> Term;
}

#[doc(hidden)]
impl Splice for Process {
    fn term(&self) -> Term {
        self.into()
    }
}

#[doc(hidden)]
impl Splice for Term {
    fn term(&self) -> Term {
        self.clone()
    }
}

#[doc(hidden)]
impl Splice for Action {
    fn term(&self) -> Term {
        Term::action(self.clone())
    }
}

#[doc(hidden)]
impl Splice for Name {
    fn term(&self) -> Term {
        Term::action(Action::Name(self.clone()))
    }
}

impl<T: Splice + ?Sized> Splice for &T {
    fn term(&self) -> Term {
        (**self).term()
    }
}

impl<T: Splice + ?Sized> Splice for &mut T {
    fn term(&self) -> Term {
        (**self).term()
    }
}

/// The value of a splice.
#[derive(Clone, Debug)]
pub struct Operand(pub(super) Content);

#[derive(Clone, Debug)]
pub(super) enum Content {
    Term(Term),
    /// One label, or those of `#(#names),*`.
    Labels(Vec<SplicedName>),
    Value(Value),
    /// For each round of a repetition, the splices of its body.
    Rounds(Vec<Vec<Operand>>),
}

impl Operand {
    /// Where a process stands.
    pub fn term(value: &dyn Splice) -> Self {
        Self(Content::Term(value.term()))
    }

    /// Where a name stands.
    pub fn name(name: SplicedName) -> Self {
        Self::names(vec![name])
    }

    /// `#(#names),*` in a restriction.
    pub fn names(labels: Vec<SplicedName>) -> Self {
        Self(Content::Labels(labels))
    }

    /// In an expression. It panics if the value is too large.
    #[track_caller]
    pub fn value<T: Data + ?Sized>(value: &T) -> Self {
        match value.value(&Value::parse) {
            Ok(value) => Self(Content::Value(value)),
            Err(error) => panic!("the spliced value cannot stand in an expression: {error}"),
        }
    }

    /// `#( … )|*` or `#( … )+*`.
    pub fn rounds(rounds: Vec<Vec<Self>>) -> Self {
        Self(Content::Rounds(rounds))
    }

    pub(super) fn values(operands: &[Self]) -> Splices {
        operands
            .iter()
            .map(|operand| if let Content::Value(value) = &operand.0 { Some(value.clone()) } else { None })
            .collect()
    }

    pub(super) fn has_keys(&self) -> bool {
        let has_keys = |piece: &Piece| match piece {
            Piece::Call(definitions, id) => definitions.definition(*id).has_keys,
            other => matches!(other, Piece::Prefix(_, Some(_))),
        };
        match &self.0 {
            Content::Term(term) => term.pieces.iter().any(|(piece, _)| has_keys(piece)),
            Content::Rounds(rounds) => rounds.iter().flatten().any(Self::has_keys),
            Content::Labels(_) | Content::Value(_) => false,
        }
    }

    /// Whether it brings a process that was written with values.
    pub(super) fn has_values(&self) -> bool {
        let has_values = |piece: &Piece| match piece {
            Piece::Call(definitions, _) => definitions.has_values,
            other => other.has_values(),
        };
        match &self.0 {
            Content::Term(term) => term.pieces.iter().any(|(piece, _)| has_values(piece)),
            Content::Rounds(rounds) => rounds.iter().flatten().any(Self::has_values),
            Content::Labels(_) | Content::Value(_) => false,
        }
    }
}

/// A value that is spliced in where a name stands.
pub struct AsName<'v, T: ?Sized>(pub &'v T);

/// Such a value, once its type is known.
#[derive(Clone, Debug)]
pub enum SplicedName {
    /// An action, a name, or a process that is one action.
    Action(Action),
    /// What any other process prints as.
    Model(String),
    /// What anything else prints as.
    Text(String),
}

/// An inherent method comes before that of a trait, so a process gets this one.
impl<T: Splice + Display + ?Sized> AsName<'_, T> {
    /// Its action.
    pub fn spliced_name(&self) -> SplicedName {
        match &Vec::from(self.0.term().pieces)[..] {
            [(Piece::Prefix(action, None), _), (Piece::Nil, _)] => SplicedName::Action(action.clone()),
            _ => SplicedName::Model(self.0.to_string()),
        }
    }
}

/// Anything else that prints.
pub trait PrintsAsName {
    /// Its text.
    fn spliced_name(&self) -> SplicedName;
}

impl<T: Display + ?Sized> PrintsAsName for AsName<'_, T> {
    fn spliced_name(&self) -> SplicedName {
        SplicedName::Text(self.0.to_string())
    }
}

impl SplicedName {
    pub(super) fn action(&self, is_barred: bool) -> Result<Action, Trouble> {
        let action = match self {
            Self::Action(action) => action.clone(),
            Self::Text(label) => action_of(label).map_err(Trouble::Wrong)?,
            Self::Model(text) => {
                return Err(Trouble::Wrong(format!(
                    "the process `{}` is spliced in where the name of an action stands; a process takes no values, \
                     no key and no continuation, so build it with a Rust function and splice that in alone",
                    abridge(text, 60)
                )));
            }
        };
        match action {
            Action::Tau if is_barred => Err(Trouble::Wrong("`τ` has no complement".into())),
            _ if is_barred => Ok(action.complement()),
            _ => Ok(action),
        }
    }
}

/// Any label, except a row of names with spaces between them, which is far more often a slip than a label.
fn action_of(label: &str) -> Result<Action, String> {
    if label.contains(' ') && label.split(' ').all(is_plain_name) {
        return Err(format!("`{label}` is not an action, but several; if it is one label, splice `{}`", quote(label)));
    }
    Action::from_label(label).map_err(|error| format!("`{label}` is not an action: {error}"))
}
