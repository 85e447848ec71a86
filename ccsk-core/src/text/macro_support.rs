//! What the macros need of the parser at compile time and of the builder at
//! run time. Not part of the public interface.

use std::borrow::Cow;
use std::fmt::Display;

use super::error::{ParseError, ParseErrorKind};
use super::script::{Script, Source};
use crate::term::builder::{BuildError, Term};
use crate::term::glyph::Operator;
use crate::term::name::{Action, Key, Name};
use crate::term::net::NodeId;
use crate::term::piece::{Piece, Relabelling};
use crate::term::process::Process;
use crate::term::quoting::{is_plain_name, quote};
use crate::term::reachability::Unreachable;
use crate::term::span::Span;

/// One constructor of a term. Each comes before its operands, so that an
/// expansion is flat however deep the term is. An action is spelt in ASCII, with
/// `#` and the number of a splice in place of a name that is not quoted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constructor<Text = &'static str> {
    /// `0`
    Nil,
    /// `α.`, with its key if any.
    Prefix(Text, Option<Text>),
    /// `\a`
    Restrict(Text),
    /// `new/old`, for the next `Relabel`.
    Rename(Text, Text),
    /// `[…]`
    Relabel,
    /// `+`
    Sum,
    /// `|`
    Par,
    /// The splice with this number.
    Splice(usize),
    /// A process name.
    Named(Text),
    /// What follows is the body of this name. Definitions come after the main term.
    Define(Text),
}

/// Parses and checks the text of a macro. With `splices`, `#` and a number is
/// one. `outer` are the names that the enclosing macro defines.
pub fn parse(text: &str, splices: bool, outer: &[String]) -> Result<Vec<Constructor<String>>, ParseError> {
    let source = if splices { Source::Tokens } else { Source::Literal };
    let mut script = Script::parse(text, source)?;
    let (main, mut all) = (script.main(), Vec::new());
    write(main.pieces.iter().map(|entry| &entry.0), |_| "", &mut all);
    for (name, _, body) in &script.definitions {
        all.push(Constructor::Define(name.clone()));
        write(body.pieces.iter().map(|entry| &entry.0), |_| "", &mut all);
    }
    let is_new = |name: &&String| script.definitions.iter().all(|entry| entry.0 != **name);
    let stand_ins: Vec<_> =
        outer.iter().filter(is_new).map(|name| (name.clone(), Span::default(), Term::nil())).collect();
    script.definitions.extend(stand_ins);
    script.last = Some((Span::default(), main));
    // A splice may bring the missing partner, or the name on which two prefixes meet.
    let may_mend = |kind| {
        splices
            && text.contains('#')
            && match kind {
                ParseErrorKind::Unreachable(Unreachable::Restricted) => true,
                ParseErrorKind::Unreachable(Unreachable::SharedKey) => {
                    all.iter().any(|each| each.spliced_names().next().is_some())
                }
                _ => false,
            }
    };
    match script.build(text, source) {
        Err(error) if !may_mend(error.kind()) => Err(error),
        _ => Ok(all),
    }
}

impl Constructor<String> {
    /// The splices that stand for a name here.
    pub fn spliced_names(&self) -> impl Iterator<Item = usize> {
        let texts = match self {
            Self::Prefix(text, _) | Self::Restrict(text) => [Some(text), None],
            Self::Rename(new, old) => [Some(new), Some(old)],
            _ => [None, None],
        };
        texts.into_iter().flatten().filter_map(|text| splice_number(text))
    }
}

fn splice_number(text: &str) -> Option<usize> {
    text.trim_start_matches('\'').strip_prefix('#')?.parse().ok()
}

/// The constructors that rebuild a process.
pub fn constructors(process: &Process) -> Vec<Constructor<String>> {
    let (definitions, pieces) = (&process.tree().definitions, process.folded(NodeId::ROOT).collect::<Vec<_>>());
    let (name, mut all) = (|id| &*definitions.get(id).name, Vec::new());
    write(pieces.iter(), name, &mut all);
    let mut used = definitions.closure(pieces.iter().filter_map(Piece::local));
    used.sort_unstable();
    for id in used {
        all.push(Constructor::Define(name(id).to_owned()));
        write(definitions.body(id).iter().map(|entry| &entry.0), name, &mut all);
    }
    all
}

fn write<'p, 'n>(
    pieces: impl Iterator<Item = &'p Piece>,
    name: impl Fn(crate::term::definitions::DefinitionId) -> &'n str,
    out: &mut Vec<Constructor<String>>,
) {
    for piece in pieces {
        let constructor = match piece {
            Piece::Nil => Constructor::Nil,
            Piece::Prefix(action, key) => Constructor::Prefix(format!("{action:#}"), key.as_ref().map(Key::to_string)),
            Piece::Restrict(name) => Constructor::Restrict(name.to_string()),
            Piece::Relabel(relabelling) => {
                out.extend(
                    relabelling
                        .pairs()
                        .iter()
                        .map(|(new, old)| Constructor::Rename(format!("{new:#}"), old.to_string())),
                );
                Constructor::Relabel
            }
            Piece::Infix(Operator::Sum) => Constructor::Sum,
            Piece::Infix(Operator::Par) => Constructor::Par,
            Piece::Splice(number) => Constructor::Splice(*number),
            Piece::Named(name) => Constructor::Named(name.to_string()),
            Piece::Local(id) | Piece::Call(_, id) => Constructor::Named(name(*id).to_owned()),
        };
        out.push(constructor);
    }
}

/// A value that can follow `#` where a process stands.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be spliced in as a process",
    label = "expected a `Process`, a `Term` or an `Action`",
    note = "to use text as the name of an action, give it a continuation: `#name.0`"
)]
pub trait Splice {
    /// The value as a term.
    fn term(&self) -> Cow<'_, Term>;
}

#[doc(hidden)]
impl Splice for Process {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Owned(self.into())
    }
}

#[doc(hidden)]
impl Splice for Term {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Borrowed(self)
    }
}

#[doc(hidden)]
impl Splice for Action {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Owned(Term::action(self.clone()))
    }
}

#[doc(hidden)]
impl Splice for Name {
    fn term(&self) -> Cow<'_, Term> {
        Cow::Owned(Term::action(Action::Name(self.clone())))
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

/// The value of a splice.
pub enum Operand<'v> {
    /// Where a process stands.
    Term(&'v dyn Splice),
    /// Where a name stands.
    Name(&'v dyn Display),
    /// `#(#names),*` in a restriction.
    Names(&'v [String]),
}

/// Runs the constructors. Only what is spliced in can make this panic.
#[track_caller]
pub fn assemble(constructors: &[Constructor], splices: &[Operand<'_>]) -> Process {
    or_panic(assemble_term(constructors, splices).build())
}

#[track_caller]
fn or_panic<T>(result: Result<T, impl Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("the spliced term is not a process: {error}"),
    }
}

/// As `assemble`, for the body of a repetition.
#[track_caller]
pub fn assemble_term(constructors: &[Constructor], splices: &[Operand<'_>]) -> Term {
    let mut parts = constructors.chunk_by(|_, next| !matches!(next, Constructor::Define(_)));
    let main = or_panic(term(parts.next().unwrap_or_default(), splices));
    let definition = |part: &[Constructor]| match part {
        [Constructor::Define(name), body @ ..] => Ok((name.to_string(), Span::default(), term(body, splices)?)),
        _ => unreachable!("the parts were cut at the definitions"),
    };
    let definitions: Vec<_> = or_panic(parts.map(definition).collect::<Result<_, String>>());
    if definitions.is_empty() { main } else { or_panic(main.with_definitions(definitions).map_err(BuildError::from)) }
}

/// Any label, except a row of names with spaces between them, which is far more often a slip than a label.
fn spliced_action(label: &str) -> Result<Action, String> {
    if label.contains(' ') && label.split(' ').all(is_plain_name) {
        return Err(format!("`{label}` is not an action, but several; if it is one label, splice `{}`", quote(label)));
    }
    Action::from_label(label).map_err(|error| format!("`{label}` is not an action: {error}"))
}

/// A string among the tokens of a macro, as a quoted name.
pub fn quoted(text: &str) -> String {
    quote(text)
}

fn term(constructors: &[Constructor], splices: &[Operand<'_>]) -> Result<Term, String> {
    let actions = |text: &str| -> Result<Vec<Action>, String> {
        let bare = text.trim_start_matches('\'');
        let read = |value: &dyn Display| spliced_action(&value.to_string());
        let actions = match splice_number(text).map(|number| &splices[number]) {
            Some(Operand::Name(value)) => vec![read(value)?],
            Some(Operand::Names(values)) => values.iter().map(|value| read(value)).collect::<Result<_, _>>()?,
            _ if bare == "tau" => vec![Action::Tau],
            _ if bare.starts_with('"') => vec![bare.parse().map_err(|error: ParseError| error.to_string())?],
            _ => vec![Action::Name(Name::new(bare))],
        };
        match bare == text {
            true => Ok(actions),
            false if actions.contains(&Action::Tau) => Err("`τ` has no complement".to_owned()),
            false => Ok(actions.iter().map(Action::complement).collect()),
        }
    };
    let action = |text: &str| match &actions(text)?[..] {
        [only] => Ok(only.clone()),
        _ => Err("a list of names can stand only in a restriction".to_owned()),
    };
    let name = |action: &Action| action.name().cloned().ok_or("`τ` cannot be restricted or relabelled");
    let (mut pieces, mut pairs) = (Vec::with_capacity(constructors.len()), Vec::new());
    for constructor in constructors {
        match *constructor {
            Constructor::Nil => pieces.push(Piece::Nil),
            Constructor::Prefix(text, key) => pieces.push(Piece::Prefix(action(text)?, key.map(Key::trusted))),
            Constructor::Restrict(text) => {
                for restricted in actions(text)?.iter().rev() {
                    pieces.push(Piece::Restrict(name(restricted)?));
                }
            }
            Constructor::Rename(new, old) => {
                let (new, old) = (action(new)?, action(old)?);
                pairs.push((if let Action::CoName(_) = old { new.complement() } else { new }, name(&old)?));
            }
            Constructor::Relabel => pieces
                .push(Piece::Relabel(Relabelling::new(std::mem::take(&mut pairs)).map_err(|(_, message)| message)?)),
            Constructor::Sum => pieces.push(Piece::Infix(Operator::Sum)),
            Constructor::Par => pieces.push(Piece::Infix(Operator::Par)),
            Constructor::Named(name) | Constructor::Define(name) => pieces.push(Piece::Named(name.into())),
            Constructor::Splice(number) => match splices[number] {
                Operand::Term(value) => {
                    pieces.extend(value.term().into_owned().pieces.into_iter().map(|entry| entry.0))
                }
                _ => return Err("a list of names can stand only in a restriction".to_owned()),
            },
        }
    }
    Ok(Term::from_pieces(pieces))
}
