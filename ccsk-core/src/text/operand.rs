//! What a macro splices into its text.

use std::fmt::Display;
use std::sync::Arc;

use super::values::data::Data;
use super::values::value::{Trouble, Value};
use crate::term::builder::Term;
use crate::term::name::{Action, Name};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::quoting::{is_plain_name, quote};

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
pub struct Operand(pub(super) Content);

pub(super) enum Content {
    Term(Term),
    /// One label, or those of `#(#names),*`.
    Labels(Vec<String>),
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
    pub fn name(value: &dyn Display) -> Self {
        Self::names(vec![value.to_string()])
    }

    /// `#(#names),*` in a restriction.
    pub fn names(labels: Vec<String>) -> Self {
        Self(Content::Labels(labels))
    }

    /// In an expression. It panics if the value is too large.
    #[track_caller]
    pub fn value<T: Data + ?Sized>(value: &T) -> Self {
        match Value::parse(&value.spelt()) {
            Ok(value) => Self(Content::Value(value)),
            Err(error) => panic!("the spliced value cannot stand in an expression: {error}"),
        }
    }

    /// `#( … )|*` or `#( … )+*`.
    pub fn rounds(rounds: Vec<Vec<Self>>) -> Self {
        Self(Content::Rounds(rounds))
    }

    pub(super) fn values(operands: &[Self]) -> Arc<[Option<Value>]> {
        operands
            .iter()
            .map(|operand| if let Content::Value(value) = &operand.0 { Some(value.clone()) } else { None })
            .collect()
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

/// Any label, except a row of names with spaces between them, which is far more often a slip than a label.
pub(super) fn spliced_action(label: &str, is_barred: bool) -> Result<Action, Trouble> {
    let refuse = |message| Err(Trouble::Wrong(message));
    if label.contains(' ') && label.split(' ').all(is_plain_name) {
        return refuse(format!(
            "`{label}` is not an action, but several; if it is one label, splice `{}`",
            quote(label)
        ));
    }
    match Action::from_label(label) {
        Err(error) => refuse(format!("`{label}` is not an action: {error}")),
        Ok(Action::Tau) if is_barred => refuse("`τ` has no complement".into()),
        Ok(action) => Ok(if is_barred { action.complement() } else { action }),
    }
}
