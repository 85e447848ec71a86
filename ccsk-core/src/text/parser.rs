//! The one parser for terms. It keeps its own stack, so nesting costs no recursion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialects;
use super::error::{ParseError, ParseErrorKind};
use super::lexer::{Cursor, Token};
use super::values::too_large;
use crate::term::builder::{HoleId, MAX_SIZE, Piece, Term};
use crate::term::glyph::Operator;
use crate::term::name::{Action, Name};
use crate::term::span::Span;

/// What a capitalised name or a `#` stands for.
pub(super) enum Scope<'s> {
    /// Nothing: a term on its own.
    Closed,
    /// `#` is the next splice of a macro.
    Splices,
    /// Process and set names of a model.
    Model(&'s FxHashMap<String, Vec<Name>>),
}

enum Pending {
    Open(Span),
    Prefix(Piece, Span),
    Infix(Operator, Term),
}

pub(super) struct Parser<'s> {
    scope: Scope<'s>,
    /// The place and name of each hole so far.
    pub holes: Vec<(Span, String)>,
    /// The ends of operands that a control character follows.
    suspects: Vec<usize>,
    size: usize,
}

/// Parses a term that stands alone. With `escapes`, the text may have come
/// from a plain string literal.
pub(super) fn parse_term(text: &str, scope: Scope<'_>, escapes: bool) -> Result<Term, ParseError> {
    let mut parser = Parser::new(scope);
    let parsed = Cursor::whole(text, |cursor| {
        let term = parser.term(cursor)?;
        match cursor.token() {
            Token::End => Ok(term),
            _ => Err(cursor.expected("`.`, `|`, `+`, `\\` or the end of the term")),
        }
    });
    if escapes && !parser.suspects.is_empty() {
        let names: FxHashSet<&str> = parsed.iter().flat_map(Term::names).map(Name::as_str).collect();
        for &end in &parser.suspects {
            dialects::refuse_escape(text, end, |name| names.contains(name))?;
        }
    }
    parsed
}

impl<'s> Parser<'s> {
    pub fn new(scope: Scope<'s>) -> Self {
        Self { scope, holes: Vec::new(), suspects: Vec::new(), size: 0 }
    }

    /// Reads a term, and stops at the first token that cannot continue it.
    pub fn term(&mut self, cursor: &mut Cursor<'_>) -> Result<Term, ParseError> {
        let mut pending = Vec::new();
        loop {
            let (mut term, mut bare_action) = self.operand(cursor, &mut pending)?;
            loop {
                term = self.restrictions(cursor, term, bare_action)?;
                let next = [Operator::Par, Operator::Sum].into_iter().find(|next| cursor.at(next.symbol()));
                term = reduce(&mut pending, term, next);
                if let Some(operator) = next {
                    self.grow(cursor, 1)?;
                    cursor.advance();
                    pending.push(Pending::Infix(operator, term));
                    break;
                }
                match pending.pop() {
                    Some(Pending::Open(_)) if cursor.eat(')') => bare_action = false,
                    Some(Pending::Open(open)) if *cursor.token() == Token::End => {
                        return Err(cursor.syntax(open, "this `(` is never closed"));
                    }
                    Some(_) => return Err(cursor.expected("`.`, `|`, `+`, `\\` or `)`")),
                    None if cursor.at(')') => return Err(cursor.syntax(cursor.span(), "this `)` closes nothing")),
                    None => return Ok(term),
                }
            }
        }
    }

    fn grow(&mut self, cursor: &Cursor<'_>, pieces: usize) -> Result<(), ParseError> {
        self.size += pieces;
        if self.size > MAX_SIZE { Err(too_large().at(cursor.text(), cursor.span())) } else { Ok(()) }
    }

    /// Reads brackets and prefixes up to an atom, and tells if that is a bare action.
    fn operand(&mut self, cursor: &mut Cursor<'_>, pending: &mut Vec<Pending>) -> Result<(Term, bool), ParseError> {
        loop {
            let start = cursor.span();
            self.grow(cursor, 1)?;
            if cursor.eat('(') {
                pending.push(Pending::Open(start));
                continue;
            }
            if cursor.eat_word("0") {
                return Ok((Term::nil(), false));
            }
            if let Some(hole) = self.hole(cursor)? {
                return Ok((Term::atom(hole, start), false));
            }
            let starts_action = match cursor.token() {
                Token::Word(word) => !word.text.starts_with(|first: char| first.is_ascii_digit()),
                _ => cursor.at('\'') || cursor.at('~'),
            };
            if !starts_action {
                return Err(cursor.expected("a process"));
            }
            let action = cursor.action()?;
            refuse_relabelling(cursor)?;
            let prefix = Piece::Prefix(action, cursor.bracketed_key()?);
            let span = cursor.since(start);
            if !cursor.eat('.') {
                return Ok((Term::nil().under(prefix, span), true));
            }
            pending.push(Pending::Prefix(prefix, span));
        }
    }

    fn hole(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Piece>, ParseError> {
        let name = match (&self.scope, cursor.capitalised()) {
            (Scope::Splices, _) if cursor.at('#') => String::new(),
            (_, Some(_)) if cursor.ahead().at('.') => return cursor.action().map(|_| None),
            (Scope::Model(_), Some(name)) => name.to_owned(),
            (_, Some(name)) => {
                let help = match self.scope {
                    _ if is_nil_elsewhere(name) => "the inactive process is written `0`".to_owned(),
                    Scope::Splices => {
                        format!("write `#{name}` to splice a Rust value; an action starts with a small letter")
                    }
                    _ => "an action starts with a small letter, and definitions need a model file".to_owned(),
                };
                let message = format!("the process `{name}` is not defined");
                return Err(cursor.error(ParseErrorKind::Undefined, cursor.span(), message).with_help(help));
            }
            (_, None) => return Ok(None),
        };
        self.holes.push((cursor.advance(), name));
        Ok(Some(Piece::Hole(HoleId::new(self.holes.len() - 1))))
    }

    fn restrictions(&mut self, cursor: &mut Cursor<'_>, mut term: Term, mut bare: bool) -> Result<Term, ParseError> {
        loop {
            let end = cursor.since(Span::default()).end as usize;
            if cursor.text()[end..].starts_with(['\n', '\t', '\r']) {
                self.suspects.push(end);
            }
            refuse_relabelling(cursor)?;
            if cursor.at('.') {
                let error = cursor.syntax(cursor.span(), "only an action can stand before `.`");
                return Err(error.with_help("CCSK has no sequential composition; move what follows inside"));
            }
            let start = cursor.span();
            if !cursor.eat('\\') && !cursor.eat('/') {
                return Ok(term);
            }
            dialects::refuse_latex_bar(cursor, std::mem::take(&mut bare))?;
            let names = self.restricted(cursor)?;
            self.grow(cursor, names.len())?;
            for name in names {
                term = term.under(Piece::Restrict(name), cursor.since(start));
            }
        }
    }

    fn restricted(&self, cursor: &mut Cursor<'_>) -> Result<Vec<Name>, ParseError> {
        match (&self.scope, cursor.capitalised()) {
            (Scope::Model(sets), Some(set)) => {
                let missing = || super::model::undefined("set", set, sets.keys()).at(cursor.text(), cursor.span());
                let names = sets.get(set).ok_or_else(missing)?.clone();
                cursor.advance();
                Ok(names)
            }
            _ if cursor.at('{') => name_set(cursor),
            _ => Ok(vec![restricted_name(cursor)?]),
        }
    }
}

/// Applies the pending operators that bind at least as tightly as `next`.
fn reduce(pending: &mut Vec<Pending>, mut term: Term, next: Option<Operator>) -> Term {
    let binds = |top: &mut Pending| match top {
        Pending::Open(_) => false,
        Pending::Infix(Operator::Sum, _) => next != Some(Operator::Par),
        _ => true,
    };
    while let Some(top) = pending.pop_if(binds) {
        term = match top {
            Pending::Prefix(prefix, span) => term.under(prefix, span),
            Pending::Infix(operator, left) => left.join(operator, term),
            Pending::Open(_) => term,
        };
    }
    term
}

/// `{a, b}`
pub(super) fn name_set(cursor: &mut Cursor<'_>) -> Result<Vec<Name>, ParseError> {
    cursor.expect('{')?;
    let mut names = Vec::new();
    while !cursor.eat('}') {
        names.push(restricted_name(cursor)?);
        if !cursor.eat(',') && !cursor.at('}') {
            return Err(cursor.expected("`,` or `}`"));
        }
    }
    Ok(names)
}

fn restricted_name(cursor: &mut Cursor<'_>) -> Result<Name, ParseError> {
    let start = cursor.span();
    if !matches!(cursor.token(), Token::Word(_) | Token::Symbol('\'' | '~')) {
        return Err(cursor.expected("a name to restrict"));
    }
    let with_latex_hint = |error: ParseError, text| match dialects::latex_hint(text, start) {
        Some(hint) => error.with_help(hint),
        None => error,
    };
    match cursor.action().map_err(|error| with_latex_hint(error, cursor.text()))? {
        Action::Name(name) | Action::CoName(name) => Ok(name),
        Action::Tau => Err(with_latex_hint(cursor.syntax(start, "`τ` cannot be restricted"), cursor.text())),
    }
}

/// `[new/old]` would otherwise be reported as a bad key.
fn refuse_relabelling(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    if !cursor.at('[') {
        return Ok(());
    }
    let mut inside = cursor.ahead();
    inside.eat('\'');
    inside.advance();
    if !inside.at('/') {
        return Ok(());
    }
    let message = "relabelling, `P[new/old]`, is not part of CCSK";
    let error = cursor.error(ParseErrorKind::Relabelling, cursor.span().to(inside.span()), message);
    Err(error.with_help("write the process again with the new names"))
}

pub(super) fn is_nil_elsewhere(name: &str) -> bool {
    ["nil", "stop", "skip"].contains(&name.to_lowercase().as_str())
}
