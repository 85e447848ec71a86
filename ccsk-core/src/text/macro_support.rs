//! What the macros need of the parser at compile time and of the builder at
//! run time. Not part of the public interface.

use std::borrow::Cow;

use super::error::{ParseError, ParseErrorKind};
use super::parser::{Scope, parse_term};
use crate::term::builder::{Piece, Term};
use crate::term::glyph::Operator;
use crate::term::name::{Action, Key, Name};
use crate::term::process::Process;
use crate::term::reachability::Unreachable;

/// One constructor of a term. Each comes before its operands, so that an
/// expansion is flat however deep the term is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constructor<Text = &'static str> {
    /// `0`
    Nil,
    /// `a.`, with its key if any.
    Name(Text, Option<Text>),
    /// `ā.`, with its key if any.
    CoName(Text, Option<Text>),
    /// `τ.`, with its key if any.
    Tau(Option<Text>),
    /// `\a`
    Restrict(Text),
    /// `+`
    Sum,
    /// `|`
    Par,
    /// The next splice.
    Splice,
}

/// Parses and checks the text of a macro. With `splices`, each `#` is one.
pub fn parse(text: &str, splices: bool) -> Result<Vec<Constructor<String>>, ParseError> {
    let term = parse_term(text, if splices { Scope::Splices } else { Scope::Closed }, false)?;
    let open = term.pieces.iter().any(|(piece, _)| matches!(piece, Piece::Hole(_)));
    match term.build_from(text) {
        // The missing partner may be in a splice.
        Err(error) if !open || error.kind() != ParseErrorKind::Unreachable(Unreachable::Restricted) => Err(error),
        _ => Ok(constructors(&term)),
    }
}

/// The constructors that rebuild a term.
pub fn constructors(term: &Term) -> Vec<Constructor<String>> {
    let constructor = |piece: &Piece| match piece {
        Piece::Nil => Constructor::Nil,
        Piece::Prefix(action, key) => {
            let key = key.as_ref().map(|key| key.as_str().to_owned());
            match action {
                Action::Name(name) => Constructor::Name(name.as_str().to_owned(), key),
                Action::CoName(name) => Constructor::CoName(name.as_str().to_owned(), key),
                Action::Tau => Constructor::Tau(key),
            }
        }
        Piece::Restrict(name) => Constructor::Restrict(name.as_str().to_owned()),
        Piece::Infix(Operator::Sum) => Constructor::Sum,
        Piece::Infix(Operator::Par) => Constructor::Par,
        Piece::Hole(_) => Constructor::Splice,
    };
    term.pieces.iter().map(|(piece, _)| constructor(piece)).collect()
}

/// A value that can follow `#`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be spliced into a process",
    label = "expected a `Process` or a `Term`"
)]
pub trait Splice {
    /// The value as a term.
    fn term(&self) -> Cow<'_, Term>;
}

impl Splice for Process {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Owned(self.into())
    }
}

impl Splice for Term {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Borrowed(self)
    }
}

impl<T: Splice + ?Sized> Splice for &T {
    fn term(&self) -> Cow<'_, Term> {
        (**self).term()
    }
}

impl<T: Splice + ?Sized> Splice for &mut T {
    fn term(&self) -> Cow<'_, Term> {
        (**self).term()
    }
}

/// Runs the constructors. Only what is spliced in can make this panic.
#[track_caller]
pub fn assemble(constructors: &[Constructor], splices: &[&dyn Splice]) -> Process {
    let (mut pieces, mut splices) = (Vec::with_capacity(constructors.len()), splices.iter());
    let prefix = |action, key: Option<&str>| Piece::Prefix(action, key.map(Key::trusted));
    for constructor in constructors {
        let piece = match *constructor {
            Constructor::Nil => Piece::Nil,
            Constructor::Name(name, key) => prefix(Action::Name(Name::trusted(name)), key),
            Constructor::CoName(name, key) => prefix(Action::CoName(Name::trusted(name)), key),
            Constructor::Tau(key) => prefix(Action::Tau, key),
            Constructor::Restrict(name) => Piece::Restrict(Name::trusted(name)),
            Constructor::Sum => Piece::Infix(Operator::Sum),
            Constructor::Par => Piece::Infix(Operator::Par),
            Constructor::Splice => {
                let term = splices.next().expect("the macro passes one value for each splice").term();
                pieces.extend(term.into_owned().pieces.into_iter().map(|(piece, _)| piece));
                continue;
            }
        };
        pieces.push(piece);
    }
    match Term::from_pieces(pieces).build() {
        Ok(process) => process,
        Err(error) => panic!("the spliced term is not a process: {error}"),
    }
}
