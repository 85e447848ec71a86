//! The one parser for terms. It keeps its own stack, so nesting costs no recursion.

use rustc_hash::FxHashMap;

use super::habits::key_named_after_a_value;
use super::template::{Draft, Node, Template};
use crate::check::fault::MAX_SIZE;
use crate::label::name::{Action, Name};
use crate::notation::glyph::Operator;
use crate::text::dialects;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::{redefined, too_large};
use crate::text::lexer::{Cursor, Token};
use crate::text::span::Span;
use crate::values::expression::{Expression, Names, Role, bracketed_list};
use crate::values::label::{Allowed, Argument, Label};

/// What waits for the operand that is being read. Where it binds variables, it has the number that were in scope before.
enum Pending {
    Prefix(Node, Span, usize),
    Infix(Operator, Draft),
    Open(Span),
    Then(Expression, Span),
    /// An `if` with its first branch. The second is in braces unless it is another `if`.
    Else {
        condition: Expression,
        span: Span,
        then: Draft,
        has_braces: bool,
    },
    /// The body of a `sum`, a `par` or a repetition.
    Body(Node, Span, usize),
}

#[derive(Default)]
pub struct Parser {
    pub names: Names,
    /// Whether the text has any syntax of values.
    pub has_values: bool,
    /// The ends of operands that a control character follows.
    pub suspects: Vec<usize>,
    /// The prefixes that might be meant as the binder `ν`.
    pub binders: Vec<(Name, Span)>,
    pub keys_named_after_variables: Vec<String>,
    /// Whether `@` is a process, and where it first is.
    pub reads_divergence: bool,
    pub divergence: Option<Span>,
    relabellings: FxHashMap<String, Pairs>,
    size: usize,
}

/// The new and the old name of each part of a relabelling.
type Pairs = Vec<[Label; 2]>;

/// The name of the definition that `@` calls.
pub const DIVERGENCE: &str = "@";

impl Parser {
    /// With `splices`, `#` and a number is a splice of a macro.
    pub fn new(splices: bool) -> Self {
        Self { names: if splices { Names::with_splices() } else { Names::default() }, ..Self::default() }
    }

    /// Reads a term, and stops at the first token that cannot continue it.
    pub fn term(&mut self, cursor: &mut Cursor<'_>) -> Result<Template, ParseError> {
        let mut pending = Vec::new();
        'operands: loop {
            let (mut term, mut bare_action) = self.operand(cursor, &mut pending)?;
            loop {
                term = self.postfixes(cursor, term, std::mem::take(&mut bare_action))?;
                let next = [Operator::Par, Operator::Sum].into_iter().find(|next| cursor.at(next.symbol()));
                term = self.reduce(&mut pending, term, next);
                if let Some(operator) = next {
                    self.grow(cursor, 1)?;
                    cursor.advance();
                    pending.push(Pending::Infix(operator, term));
                    continue 'operands;
                } else if pending.is_empty() && cursor.at(')') {
                    return Err(cursor.syntax(cursor.span(), "this `)` closes nothing"));
                } else if pending.is_empty() {
                    return Ok(term.finish());
                }
                let Some(closed) = self.close(cursor, &mut pending, term)? else { continue 'operands };
                term = closed;
            }
        }
    }

    fn grow(&mut self, cursor: &Cursor<'_>, pieces: usize) -> Result<(), ParseError> {
        self.size += pieces;
        if self.size > MAX_SIZE { Err(too_large().at(cursor.text(), cursor.span())) } else { Ok(()) }
    }

    /// Applies the pending operators that bind at least as tightly as `next`.
    fn reduce(&mut self, pending: &mut Vec<Pending>, mut term: Draft, next: Option<Operator>) -> Draft {
        loop {
            term = match pending.pop() {
                Some(Pending::Prefix(prefix, span, outer)) => {
                    self.names.variables.truncate(outer);
                    term.under(prefix, span)
                }
                Some(Pending::Infix(operator, left)) if operator == Operator::Par || next != Some(Operator::Par) => {
                    left.beside(term).under(Node::Infix(operator), Span::default())
                }
                other => {
                    pending.extend(other);
                    return term;
                }
            };
        }
    }

    /// Ends the innermost bracket or brace around a term. `None` if an `else` goes on from there.
    fn close(
        &mut self,
        cursor: &mut Cursor<'_>,
        pending: &mut Vec<Pending>,
        term: Draft,
    ) -> Result<Option<Draft>, ParseError> {
        let mut closed = match pending.pop() {
            Some(Pending::Open(_)) if cursor.eat(')') => return Ok(Some(term)),
            Some(Pending::Open(open)) if *cursor.token() == Token::End => {
                return Err(cursor.syntax(open, "this `(` is never closed"));
            }
            Some(Pending::Open(_)) => return Err(cursor.expected("`.`, `|`, `+`, `\\` or `)`")),
            _ if !cursor.eat('}') => return Err(cursor.expected("`.`, `|`, `+`, `\\` or `}`")),
            Some(Pending::Body(node, span, outer)) => {
                self.names.variables.truncate(outer);
                return Ok(Some(term.under(node, span)));
            }
            Some(Pending::Then(condition, span)) if cursor.eat_word("else") => {
                let has_braces = !cursor.at_word("if");
                pending.push(Pending::Else { condition, span, then: term, has_braces });
                return if has_braces { cursor.expect('{') } else { self.condition(cursor, pending) }.map(|()| None);
            }
            Some(Pending::Then(condition, span)) => {
                term.beside(Draft::atom(Node::Nothing, span)).under(Node::If(condition), span)
            }
            Some(Pending::Else { condition, span, then, .. }) => then.beside(term).under(Node::If(condition), span),
            Some(Pending::Prefix(..) | Pending::Infix(..)) | None => unreachable!("the operators have been applied"),
        };
        let is_chained = |top: &mut Pending| matches!(top, Pending::Else { has_braces: false, .. });
        while let Some(Pending::Else { condition, span, then, .. }) = pending.pop_if(is_chained) {
            closed = then.beside(closed).under(Node::If(condition), span);
        }
        Ok(Some(closed))
    }

    /// `if condition {`
    fn condition(&mut self, cursor: &mut Cursor<'_>, pending: &mut Vec<Pending>) -> Result<(), ParseError> {
        let span = cursor.advance();
        pending.push(Pending::Then(self.names.expression(cursor)?, span));
        self.has_values = true;
        cursor.expect('{')
    }

    /// `if` is also an action, which a key, a relabelling or values may follow.
    fn at_if(&self, cursor: &Cursor<'_>) -> bool {
        cursor.at_word("if") && {
            let next = cursor.ahead();
            match next.token() {
                Token::Word(_) | Token::Symbol('!' | '-' | '#') => true,
                Token::Symbol('(') if next.span().start > cursor.span().end => true,
                Token::Symbol('(' | '[') => self.names.sees_condition(cursor),
                _ => false,
            }
        }
    }

    /// Reads what opens a bracket or a brace, if that follows.
    fn opening(&mut self, cursor: &mut Cursor<'_>, pending: &mut Vec<Pending>) -> Result<bool, ParseError> {
        let start = cursor.span();
        let outer = self.names.variables.len();
        let each = [("sum", Operator::Sum), ("par", Operator::Par)].into_iter().find(|(word, _)| cursor.at_word(word));
        if cursor.eat('(') {
            pending.push(Pending::Open(start));
        } else if self.at_if(cursor) {
            self.condition(cursor, pending)?;
        } else if matches!(cursor.ahead().token(), Token::Word(_))
            && let Some((_, operator)) = each
        {
            cursor.advance();
            pending.push(Pending::Body(Node::Each(operator, self.names.binder(cursor)?), start, outer));
            self.has_values = true;
        } else if self.names.at_splice(cursor) && cursor.ahead().ahead().at('{') {
            // A macro writes its repetition as `#0{| body }`.
            let rounds = self.names.splice(Role::Rounds, cursor)?;
            cursor.advance();
            let operator = if cursor.at('|') { Operator::Par } else { Operator::Sum };
            cursor.advance();
            pending.push(Pending::Body(Node::Repeat(operator, rounds), start, outer));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Reads brackets and prefixes up to an atom, and tells if that is a bare action.
    fn operand(&mut self, cursor: &mut Cursor<'_>, pending: &mut Vec<Pending>) -> Result<(Draft, bool), ParseError> {
        loop {
            let start = cursor.span();
            let outer = self.names.variables.len();
            self.grow(cursor, 1)?;
            if self.opening(cursor, pending)? {
                continue;
            } else if cursor.eat_word("0") {
                return Ok((Draft::atom(Node::Nil, Span::default()), false));
            } else if self.reads_divergence && cursor.eat('@') {
                self.divergence.get_or_insert(start);
                return Ok((Draft::atom(Node::Call(DIVERGENCE.into(), Vec::new()), start), false));
            } else if let Some(atom) = self.call_or_splice(cursor)? {
                return Ok((Draft::atom(atom, start), false));
            }
            let starts_action = match cursor.token() {
                Token::Word(word) => !word.text.starts_with(|first: char| first.is_ascii_digit()),
                Token::Quoted(_) => true,
                _ => cursor.at('\'') || cursor.at('~') || self.names.at_splice(cursor),
            };
            if !starts_action {
                return Err(cursor.expected("a process"));
            }
            let label = self.label(Allowed::INPUTS, cursor)?;
            self.binders.extend(
                label.gate.name().filter(|name| name.as_str().starts_with('ν')).map(|name| (name.clone(), start)),
            );
            let is_relabelled =
                at_relabelling(cursor) || (cursor.at('[') && self.relabelling_by_name(&mut cursor.clone()).is_some());
            let key = if is_relabelled { None } else { cursor.bracketed_key()? };
            if let Some(key) = &key
                && self.names.variables.iter().any(|variable| **variable == *key.as_str())
            {
                self.keys_named_after_variables.push(key_named_after_a_value(&label, key, cursor.text()));
            }
            let prefix = Node::Prefix(label, key);
            let span = cursor.since(start);
            if !cursor.eat('.') {
                self.names.variables.truncate(outer);
                return Ok((Draft::atom(Node::Nil, Span::default()).under(prefix, span), true));
            }
            pending.push(Pending::Prefix(prefix, span, outer));
        }
    }

    fn label(&mut self, allowed: Allowed, cursor: &mut Cursor<'_>) -> Result<Label, ParseError> {
        let label = self.names.label(allowed, cursor)?;
        self.has_values |= label.has_values();
        Ok(label)
    }

    fn call_or_splice(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Node>, ParseError> {
        if self.names.at_splice(cursor) {
            let after = cursor.ahead().ahead();
            let is_action = after.at('.') || after.at('(') || (after.at('[') && !at_relabelling(&after));
            return (!is_action).then(|| self.names.splice(Role::Term, cursor).map(Node::Splice)).transpose();
        }
        let Some(name) = cursor.capitalised().map(Into::into) else { return Ok(None) };
        let start = cursor.clone();
        cursor.advance();
        let mut arguments = Vec::new();
        if cursor.at('(') {
            let is_input = cursor.ahead().ahead().at(':');
            self.has_values = true;
            arguments = bracketed_list(cursor, |cursor| self.names.expression(cursor))
                .map_err(|error| if is_input { start.clone().gate().err().unwrap_or(error) } else { error })?;
        }
        if cursor.at('.') {
            start.clone().gate()?;
        }
        Ok(Some(Node::Call(name, arguments)))
    }

    /// Restrictions and relabellings.
    fn postfixes(&mut self, cursor: &mut Cursor<'_>, mut term: Draft, mut bare: bool) -> Result<Draft, ParseError> {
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
        let mut labels = Vec::new();
        while !cursor.eat('}') {
            labels.push(self.restricted_name(cursor)?);
            if !cursor.eat(',') && !cursor.at('}') {
                return Err(cursor.expected("`,` or `}`"));
            }
        }
        Ok(labels)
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
    fn relabelling_by_name(&self, cursor: &mut Cursor<'_>) -> Option<Pairs> {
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
fn at_relabelling(cursor: &Cursor<'_>) -> bool {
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
