//! The one parser for terms. It keeps its own stack, so nesting costs no recursion.

use rustc_hash::FxHashMap;

use super::dialects;
use super::error::{ParseError, ParseErrorKind};
use super::faults::{too_large, undefined};
use super::lexer::{Cursor, Token};
use crate::term::builder::{MAX_SIZE, Term};
use crate::term::glyph::Operator;
use crate::term::name::{Action, Internal, Name};
use crate::term::piece::{Piece, Relabelling};
use crate::term::span::Span;

pub(super) type Sets = FxHashMap<String, Vec<Name>>;

enum Pending {
    Open(Span),
    Prefix(Piece, Span),
    Infix(Operator, Term),
}

pub(super) struct Parser<'s> {
    sets: &'s Sets,
    /// Whether `#` and a number is a splice of a macro.
    splices: bool,
    /// The ends of operands that a control character follows.
    pub suspects: Vec<usize>,
    /// The prefixes that might be meant as the binder `ν`.
    pub binders: Vec<(Name, Span)>,
    size: usize,
}

impl<'s> Parser<'s> {
    pub fn new(sets: &'s Sets, splices: bool) -> Self {
        Self { sets, splices, suspects: Vec::new(), binders: Vec::new(), size: 0 }
    }

    /// Reads a term, and stops at the first token that cannot continue it.
    pub fn term(&mut self, cursor: &mut Cursor<'_>) -> Result<Term, ParseError> {
        let mut pending = Vec::new();
        loop {
            let (mut term, mut bare_action) = self.operand(cursor, &mut pending)?;
            loop {
                term = self.postfixes(cursor, term, bare_action)?;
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
            if let Some(hole) = self.name_or_splice(cursor)? {
                return Ok((Term::atom(hole, start), false));
            }
            let starts_action = match cursor.token() {
                Token::Word(word) => !word.text.starts_with(|first: char| first.is_ascii_digit()),
                Token::Quoted(_) => true,
                _ => cursor.at('\'') || cursor.at('~') || (self.splices && cursor.at('#')),
            };
            if !starts_action {
                return Err(cursor.expected("a process"));
            }
            let action = action(cursor, self.splices)?;
            self.binders
                .extend(action.name().filter(|name| name.as_str().starts_with('ν')).map(|name| (name.clone(), start)));
            let prefix = Piece::Prefix(action, if at_relabelling(cursor) { None } else { cursor.bracketed_key()? });
            let span = cursor.since(start);
            if !cursor.eat('.') {
                return Ok((Term::nil().under(prefix, span), true));
            }
            pending.push(Pending::Prefix(prefix, span));
        }
    }

    fn name_or_splice(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Piece>, ParseError> {
        if self.splices && cursor.at('#') {
            let after = cursor.ahead().ahead();
            let is_action = after.at('.') || (after.at('[') && !at_relabelling(&after));
            return if is_action { Ok(None) } else { splice(cursor).map(|number| Some(Piece::Splice(number))) };
        }
        let Some(name) = cursor.capitalised().map(|name| Piece::Named(name.into())) else { return Ok(None) };
        if cursor.ahead().at('.') {
            return cursor.action().map(|_| None);
        }
        cursor.advance();
        Ok(Some(name))
    }

    /// Restrictions and relabellings.
    fn postfixes(&mut self, cursor: &mut Cursor<'_>, mut term: Term, mut bare: bool) -> Result<Term, ParseError> {
        loop {
            let end = cursor.since(Span::default()).end as usize;
            if cursor.text()[end..].starts_with(['\n', '\t', '\r']) {
                self.suspects.push(end);
            }
            if cursor.at('.') {
                let error = cursor.syntax(cursor.span(), "only an action can stand before `.`");
                return Err(error.with_help("CCSK has no sequential composition; move what follows inside"));
            }
            let start = cursor.span();
            if cursor.at('[') && (at_relabelling(cursor) || !bare) {
                let relabelling = relabelling(cursor, self.splices)?;
                self.grow(cursor, relabelling.pairs().len())?;
                (term, bare) = (term.under(Piece::Relabel(relabelling), cursor.since(start)), false);
                continue;
            }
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
        match cursor.capitalised() {
            Some(set) => {
                let missing = || undefined("set", set, self.sets.keys()).at(cursor.text(), cursor.span());
                let names = self.sets.get(set).ok_or_else(missing)?.clone();
                cursor.advance();
                Ok(names)
            }
            None if cursor.at('{') => name_set(cursor, self.splices),
            None => Ok(vec![restricted_name(cursor, self.splices)?]),
        }
    }
}

/// The number after `#`.
fn splice(cursor: &mut Cursor<'_>) -> Result<usize, ParseError> {
    cursor.advance();
    let number = cursor.text()[cursor.span().range()].parse().map_err(|_| cursor.expected("a splice"))?;
    cursor.advance();
    Ok(number)
}

/// An action, in which a splice may stand for the name.
fn action(cursor: &mut Cursor<'_>, splices: bool) -> Result<Action, ParseError> {
    let barred = splices && (cursor.at('~') || cursor.at('\'')) && cursor.ahead().at('#');
    if barred {
        cursor.advance();
    } else if !splices || !cursor.at('#') {
        return cursor.action();
    }
    let name = Name::internal(Internal::Splice, splice(cursor)?);
    Ok(if barred { Action::CoName(name) } else { Action::Name(name) })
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
pub(super) fn name_set(cursor: &mut Cursor<'_>, splices: bool) -> Result<Vec<Name>, ParseError> {
    cursor.expect('{')?;
    let mut names = Vec::new();
    while !cursor.eat('}') {
        names.push(restricted_name(cursor, splices)?);
        if !cursor.eat(',') && !cursor.at('}') {
            return Err(cursor.expected("`,` or `}`"));
        }
    }
    Ok(names)
}

fn restricted_name(cursor: &mut Cursor<'_>, splices: bool) -> Result<Name, ParseError> {
    let start = cursor.span();
    if !matches!(cursor.token(), Token::Word(_) | Token::Quoted(_) | Token::Symbol('\'' | '~' | '#')) {
        return Err(cursor.expected("a name to restrict"));
    }
    let with_latex_hint = |error: ParseError, text| match dialects::latex_hint(text, start) {
        Some(hint) => error.with_help(hint),
        None => error,
    };
    match action(cursor, splices).map_err(|error| with_latex_hint(error, cursor.text()))? {
        Action::Name(name) | Action::CoName(name) => Ok(name),
        Action::Tau => Err(with_latex_hint(cursor.syntax(start, "`τ` cannot be restricted"), cursor.text())),
    }
}

/// The `/` tells `[b/a]` from the key in `[b]`.
fn at_relabelling(cursor: &Cursor<'_>) -> bool {
    cursor.at('[') && {
        let mut inside = cursor.ahead();
        let _ = (inside.eat('\'') || inside.eat('~'), inside.eat('#'), inside.advance());
        inside.at('/')
    }
}

/// `[new/old, …]`
fn relabelling(cursor: &mut Cursor<'_>, splices: bool) -> Result<Relabelling, ParseError> {
    let (mut pairs, mut places) = (Vec::new(), Vec::new());
    let open = cursor.advance();
    loop {
        let new = action(cursor, splices)?;
        if cursor.at(']') && pairs.is_empty() {
            let error = cursor.syntax(open.to(cursor.span()), "only an action can have a key");
            return Err(error.with_help("put the key on a prefix, as in `a[k].P`; a relabelling is `P[new/old]`"));
        }
        cursor.expect('/')?;
        let start = cursor.span();
        pairs.push(match action(cursor, splices)? {
            Action::Name(old) => (new, old),
            Action::CoName(old) => (new.complement(), old),
            Action::Tau => {
                let error = cursor.error(ParseErrorKind::Relabelling, start, "`τ` cannot be relabelled");
                return Err(error.with_help("the new name comes first: `[tau/a]` hides `a`"));
            }
        });
        places.push(cursor.since(start));
        if !cursor.eat(',') && !cursor.at(']') {
            return Err(cursor.expected("`,` or `]`"));
        } else if cursor.eat(']') {
            return Relabelling::new(pairs).map_err(|(at, message)| {
                cursor
                    .error(ParseErrorKind::Relabelling, places[at], message)
                    .with_help("the new name comes first, and each old name has one")
            });
        }
    }
}
