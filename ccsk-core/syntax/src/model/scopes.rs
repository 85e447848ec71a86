//! Reads restrictions and relabellings.

use super::parser::{Pairs, Parser};
use super::template::{Draft, Node};
use crate::label::name::Action;
use crate::text::dialects;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::redefined;
use crate::text::lexer::{Cursor, Token};
use crate::text::span::Span;
use crate::values::label::{Allowed, Argument, Label};
use crate::values::parser::items_until;

impl Parser {
    /// Restrictions and relabellings.
    pub(super) fn postfixes(
        &mut self,
        cursor: &mut Cursor<'_>,
        mut term: Draft,
        mut bare: bool,
    ) -> Result<Draft, ParseError> {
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
            let (operator, size) = if let Some(pairs) = self.relabelling_by_name(cursor) {
                let size = pairs.len();
                (Node::Relabel(pairs), size)
            } else if cursor.at('[') && (at_relabelling(cursor) || !bare) {
                let pairs = self.relabelling(cursor)?;
                let size = pairs.len();
                (Node::Relabel(pairs), size)
            } else if cursor.eat('\\') || cursor.eat('/') {
                dialects::refuse_latex_bar(cursor, bare)?;
                self.restriction(cursor)?
            } else {
                return Ok(term);
            };
            self.grow(cursor, size)?;
            term = term.under(operator, cursor.since(start));
            bare = false;
        }
    }

    /// Also gives the number of its names.
    fn restriction(&mut self, cursor: &mut Cursor<'_>) -> Result<(Node, usize), ParseError> {
        if let Some(set) = cursor.capitalised().map(Into::into) {
            cursor.advance();
            return Ok((Node::RestrictSet(set), 1));
        }
        let labels = if cursor.at('{') { self.name_set(cursor)? } else { vec![self.restricted_name(cursor)?] };
        let size = labels.len();
        Ok((Node::Restrict(labels), size))
    }

    /// `{a, b}`
    pub fn name_set(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Label>, ParseError> {
        cursor.expect('{')?;
        items_until('}', cursor, &mut |cursor| self.restricted_name(cursor))
    }

    fn restricted_name(&mut self, cursor: &mut Cursor<'_>) -> Result<Label, ParseError> {
        let start = cursor.span();
        let text = cursor.text();
        let outer = self.names.variables.len();
        if !matches!(cursor.token(), Token::Word(_) | Token::Quoted(_) | Token::Symbol('\'' | '~' | '#')) {
            return Err(cursor.expected("a name to restrict"));
        }
        let with_latex_hint = |error: ParseError| match dialects::latex_hint(text, start) {
            Some(hint) => error.with_help(hint),
            None => error,
        };
        let label = self.label(Allowed::ALL, cursor).map_err(with_latex_hint)?;
        self.names.variables.truncate(outer);
        if label.gate == Action::Tau {
            Err(with_latex_hint(cursor.syntax(start, "`τ` cannot be restricted")))
        } else {
            Ok(label)
        }
    }

    /// `relabel R = [new/old, …]`, if that follows.
    pub fn named_relabelling(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<(String, Pairs)>, ParseError> {
        let name = cursor.at_word("relabel").then(|| cursor.ahead().capitalised().map(str::to_owned));
        let Some(name) = name.flatten() else { return Ok(None) };
        cursor.advance();
        cursor.advance();
        cursor.expect('=')?;
        if cursor.at('[') {
            self.relabelling(cursor).map(|pairs| Some((name, pairs)))
        } else {
            Err(cursor.expected("`[`"))
        }
    }

    /// Reads those of a whole text, since one may come after its use.
    pub fn find_relabellings(&mut self, mut cursor: Cursor<'_>) -> Result<(), ParseError> {
        let has_any = cursor.text().contains("relabel");
        while has_any && *cursor.token() != Token::End {
            let start = cursor.span();
            match self.named_relabelling(&mut cursor)? {
                Some((name, _)) if self.relabellings.contains_key(&name) => {
                    return Err(redefined(&name).at(cursor.text(), start));
                }
                Some((name, pairs)) => {
                    self.relabellings.insert(name, pairs);
                }
                None => {
                    cursor.advance();
                }
            }
        }
        Ok(())
    }

    /// `[R]`, if that follows and names a relabelling.
    pub(super) fn relabelling_by_name(&self, cursor: &mut Cursor<'_>) -> Option<Pairs> {
        let mut next = cursor.at('[').then(|| cursor.ahead())?;
        let pairs = self.relabellings.get(next.capitalised()?)?;
        next.advance();
        next.eat(']').then(|| {
            *cursor = next;
            pairs.clone()
        })
    }

    /// `[new/old, …]`
    fn relabelling(&mut self, cursor: &mut Cursor<'_>) -> Result<Pairs, ParseError> {
        let mut pairs = Vec::new();
        let open = cursor.advance();
        if cursor.ahead().at(']')
            && let Some(name) = cursor.capitalised()
        {
            let message = format!("`{name}` is no relabelling, and only an action can have a key");
            let error = cursor.syntax(cursor.span(), message);
            return Err(error.with_help(format!("define it with `relabel {name} = [new/old];`")));
        }
        loop {
            let new = self.label(Allowed::WILDCARDS, cursor)?;
            if cursor.at(']') && pairs.is_empty() {
                let error = cursor.syntax(open.to(cursor.span()), "only an action can have a key");
                return Err(error.with_help("put the key on a prefix, as in `a[k].P`; a relabelling is `P[new/old]`"));
            } else if new.arguments.iter().any(|argument| matches!(argument, Argument::Any)) {
                return Err(
                    cursor.syntax(new.span, "a new name cannot have `_`; the values after the old start carry over")
                );
            }
            cursor.expect('/')?;
            let old = self.label(Allowed::WILDCARDS, cursor)?;
            if old.gate == Action::Tau {
                let error = cursor.error(ParseErrorKind::Relabelling, old.span, "`τ` cannot be relabelled");
                return Err(error.with_help("the new name comes first: `[tau/a]` hides `a`"));
            }
            pairs.push([new, old]);
            if !cursor.eat(',') && !cursor.at(']') {
                return Err(cursor.expected("`,` or `]`"));
            } else if cursor.eat(']') {
                return Ok(pairs);
            }
        }
    }
}

/// A `/` or the bracket of a value tells `[b/a]` from the key in `[b]`.
pub(super) fn at_relabelling(cursor: &Cursor<'_>) -> bool {
    cursor.at('[') && {
        let mut inside = cursor.ahead();
        if !inside.eat('\'') {
            inside.eat('~');
        }
        inside.eat('#');
        inside.advance();
        inside.at('/') || inside.at('(')
    }
}
