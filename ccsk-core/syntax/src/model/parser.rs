//! The one parser for terms. It keeps its own stack, so nesting costs no recursion.

use rustc_hash::FxHashMap;

use super::habits::key_named_after_a_value;
use super::scopes::at_relabelling;
use super::template::{Draft, Node, Template};
use crate::check::fault::MAX_SIZE;
use crate::label::name::{Action, Name};
use crate::notation::glyph::Operator;
use crate::text::error::ParseError;
use crate::text::faults::too_large;
use crate::text::lexer::{Cursor, Token};
use crate::text::span::Span;
use crate::values::binding::{Test, at_let};
use crate::values::expression::Expression;
use crate::values::label::{Allowed, Label};
use crate::values::parser::{Names, Role, bracketed_list};

/// What waits for the operand that is being read. Where it binds variables, it has the number that were in scope before.
enum Pending {
    Prefix(Node, Span, usize),
    Infix(Operator, Draft),
    Open(Span),
    /// The first branch of an `if` or an `if let`.
    Then(Node, Span, usize),
    /// An `if` with its first branch. The second is in braces unless it is another `if`.
    Else {
        condition: Node,
        span: Span,
        then: Draft,
        has_braces: bool,
    },
    /// The body of a `sum`, a `par` or a repetition.
    Body(Node, Span, usize),
    /// What follows a `let`, up to the end of the term that it stands in.
    Let(Box<[Expression; 3]>, Span, usize),
    /// The body of the last of some arms.
    Arm(Box<Arms>),
    /// The braces around the body of an arm.
    Block,
}

/// A `match` that is being read.
struct Arms {
    value: Expression,
    span: Span,
    outer: usize,
    tests: Vec<Node>,
    bodies: Vec<Draft>,
    /// Then no comma need follow the last body.
    is_in_braces: bool,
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
    pub(super) relabellings: FxHashMap<String, Pairs>,
    size: usize,
}

/// The new and the old name of each part of a relabelling.
pub(super) type Pairs = Vec<[Label; 2]>;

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

    pub(super) fn grow(&mut self, cursor: &Cursor<'_>, pieces: usize) -> Result<(), ParseError> {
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
                Some(Pending::Let(test, span, outer)) if next.is_none() => {
                    self.names.variables.truncate(outer);
                    term.beside(Draft::atom(Node::NoArm(test[0].clone()), span)).under(Node::IfLet(test), span)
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
            Some(Pending::Arm(arms)) => return self.next_arm(*arms, term, cursor, pending),
            _ if !cursor.eat('}') => return Err(cursor.expected("`.`, `|`, `+`, `\\` or `}`")),
            Some(Pending::Block) => {
                // As in Rust, the arm ends with its braces unless an operator or a comma follows.
                if let Some(Pending::Arm(arms)) = pending.last_mut() {
                    arms.is_in_braces = true;
                }
                return Ok(Some(term));
            }
            Some(Pending::Body(node, span, outer)) => {
                self.names.variables.truncate(outer);
                return Ok(Some(term.under(node, span)));
            }
            Some(Pending::Then(condition, span, outer)) if cursor.eat_word("else") => {
                self.names.variables.truncate(outer);
                let has_braces = !cursor.at_word("if");
                pending.push(Pending::Else { condition, span, then: term, has_braces });
                return if has_braces { cursor.expect('{') } else { self.condition(cursor, pending) }.map(|()| None);
            }
            Some(Pending::Then(condition, span, outer)) => {
                self.names.variables.truncate(outer);
                term.beside(Draft::atom(Node::Nothing, span)).under(condition, span)
            }
            Some(Pending::Else { condition, span, then, .. }) => then.beside(term).under(condition, span),
            Some(Pending::Prefix(..) | Pending::Infix(..) | Pending::Let(..)) | None => {
                unreachable!("the operators have been applied")
            }
        };
        let is_chained = |top: &mut Pending| matches!(top, Pending::Else { has_braces: false, .. });
        while let Some(Pending::Else { condition, span, then, .. }) = pending.pop_if(is_chained) {
            closed = then.beside(closed).under(condition, span);
        }
        Ok(Some(closed))
    }

    /// `if condition {`
    fn condition(&mut self, cursor: &mut Cursor<'_>, pending: &mut Vec<Pending>) -> Result<(), ParseError> {
        let span = cursor.advance();
        let outer = self.names.variables.len();
        let condition = if at_let(cursor) {
            Node::IfLet(self.let_head(true, cursor)?)
        } else {
            Node::If(self.names.expression(cursor)?)
        };
        pending.push(Pending::Then(condition, span, outer));
        self.has_values = true;
        cursor.expect('{')
    }

    /// `let p = e`. Its variables are left in scope.
    fn let_head(&mut self, is_in_an_if: bool, cursor: &mut Cursor<'_>) -> Result<Box<[Expression; 3]>, ParseError> {
        let (Test { pattern, guard, variables }, value) = self.names.let_head(is_in_an_if, cursor)?;
        self.names.variables.extend(variables);
        Ok(Box::new([value, pattern, guard]))
    }

    /// Reads the head of an arm, and leaves the `match` waiting for its body.
    fn open_arm(
        &mut self,
        mut arms: Arms,
        cursor: &mut Cursor<'_>,
        pending: &mut Vec<Pending>,
    ) -> Result<(), ParseError> {
        let Test { pattern, guard, variables } = self.names.arm_head(cursor)?;
        self.names.variables.extend(variables);
        arms.tests.push(Node::IfLet(Box::new([arms.value.clone(), pattern, guard])));
        pending.push(Pending::Arm(Box::new(Arms { is_in_braces: false, ..arms })));
        if cursor.eat('{') {
            pending.push(Pending::Block);
        }
        Ok(())
    }

    /// After the body of an arm. `None` if another arm follows.
    fn next_arm(
        &mut self,
        mut arms: Arms,
        body: Draft,
        cursor: &mut Cursor<'_>,
        pending: &mut Vec<Pending>,
    ) -> Result<Option<Draft>, ParseError> {
        self.names.variables.truncate(arms.outer);
        arms.bodies.push(body);
        if !cursor.eat(',') && !cursor.at('}') && !arms.is_in_braces {
            return Err(cursor.expected("`.`, `|`, `+`, `\\`, `,` or `}`"));
        } else if !cursor.eat('}') {
            return self.open_arm(arms, cursor, pending).map(|()| None);
        }
        let mut term = Draft::atom(Node::NoArm(arms.value), arms.span);
        for (test, body) in arms.tests.into_iter().zip(arms.bodies).rev() {
            term = body.beside(term).under(test, arms.span);
        }
        Ok(Some(term))
    }

    /// `if` is also an action, which a key, a relabelling or values may follow.
    fn at_keyword(&self, word: &str, cursor: &Cursor<'_>) -> bool {
        cursor.at_word(word) && {
            let next = cursor.ahead();
            match next.token() {
                Token::Word(_) | Token::Symbol('!' | '-' | '#') => true,
                Token::Symbol('(') if word == "if" && next.span().start > cursor.span().end => true,
                Token::Symbol('(' | '[' | '{') => self.names.sees_condition(cursor),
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
        } else if self.at_keyword("if", cursor) {
            self.condition(cursor, pending)?;
        } else if self.at_keyword("match", cursor) {
            cursor.advance();
            let value = self.names.expression(cursor)?;
            cursor.expect('{')?;
            self.has_values = true;
            self.open_arm(
                Arms { value, span: start, outer, tests: Vec::new(), bodies: Vec::new(), is_in_braces: false },
                cursor,
                pending,
            )?;
        } else if at_let(cursor) {
            pending.push(Pending::Let(self.let_head(false, cursor)?, start, outer));
            self.has_values = true;
            cursor.expect(';')?;
        } else if let Some((_, operator)) = each
            && starts_a_binder(cursor.ahead())
        {
            cursor.advance();
            pending.push(Pending::Body(Node::Each(operator, self.names.binder(cursor)?.into()), start, outer));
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
            } else if cursor.at_word("is")
                && (matches!(cursor.ahead().token(), Token::Word(_) | Token::Quoted(_))
                    || self.names.at_splice(&cursor.ahead()))
            {
                return self.fact(cursor).map(|fact| (fact, false));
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

    fn fact(&mut self, cursor: &mut Cursor<'_>) -> Result<Draft, ParseError> {
        let start = cursor.advance();
        let label = self.label(Allowed::VALUES, cursor)?;
        if !matches!(label.gate, Action::Name(_)) {
            return Err(cursor.syntax(label.span, "a fact is a name, with no bar"));
        } else if cursor.at('.') {
            let error = cursor.syntax(cursor.span(), "nothing can follow a fact");
            return Err(error.with_help("put it beside what is possible there, as in `is inside + leave.P`"));
        }
        Ok(Draft::atom(Node::Fact(label), cursor.since(start)))
    }

    pub(super) fn label(&mut self, allowed: Allowed, cursor: &mut Cursor<'_>) -> Result<Label, ParseError> {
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
}

/// For a cursor after `sum` or `par`, which are also actions that values may follow.
fn starts_a_binder(mut cursor: Cursor<'_>) -> bool {
    if !cursor.at('(') {
        return matches!(cursor.token(), Token::Word(_));
    }
    cursor.skip_brackets();
    cursor.at_word("in")
}
