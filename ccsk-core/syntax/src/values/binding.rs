//! Reads patterns, and the expressions that bind variables with them: `let`, `if let` and `match`.
//!
//! `let` and `match` were names before they were keywords. Each is a keyword only where a name could not stand.

use std::sync::Arc;

use super::expression::{Expression, Form, Operation};
use super::parser::{Names, apply, identifier, in_brackets, is_number, items_until, number};
use crate::label::value::Value;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::{Cursor, Dialect, Token};
use crate::text::span::Span;

pub fn at_let(cursor: &Cursor<'_>) -> bool {
    if !cursor.at_word("let") {
        return false;
    }
    let mut next = cursor.ahead();
    if !next.at('(') {
        return matches!(next.token(), Token::Word(_));
    }
    next.skip_brackets();
    next.at('=') && !next.at_symbols("==")
}

/// The guard of an arm that has none.
pub fn always(span: Span) -> Expression {
    Expression::literal(Value::Bool(true), Span { end: span.start, ..span })
}

/// A pattern with its guard, and the variables that it binds.
pub struct Test {
    pub pattern: Expression,
    pub guard: Expression,
    pub variables: Vec<Arc<str>>,
}

impl Names {
    pub(super) fn with_variables<T>(&mut self, variables: Vec<Arc<str>>, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.len();
        self.variables.extend(variables);
        let value = read(self);
        self.variables.truncate(outer);
        value
    }

    /// As `pattern`, where a name by itself is always a variable.
    pub(super) fn binding_pattern(
        &mut self,
        variables: &mut Vec<Arc<str>>,
        cursor: &mut Cursor<'_>,
    ) -> Result<Expression, ParseError> {
        let next = cursor.ahead();
        let is_a_name =
            matches!(cursor.token(), Token::Word(_)) && !cursor.at_word("_") && !next.at('(') && !next.at_symbols("::");
        if is_a_name && !cursor.at_word("mut") { variable(variables, cursor) } else { self.pattern(variables, cursor) }
    }

    fn pattern(&mut self, variables: &mut Vec<Arc<str>>, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        self.nested(cursor, |names, cursor| {
            let start = cursor.span();
            if cursor.eat_word("_") {
                return Ok(Expression::of(Operation::Wildcard, start));
            } else if cursor.eat('(') {
                return in_brackets(start, cursor, &mut |cursor| names.pattern(variables, cursor));
            } else if cursor.at('-') || is_number(cursor) {
                return Ok(Expression::literal(Value::Int(number(cursor)?), cursor.since(start)));
            } else if let Some(truth) = [true, false].into_iter().find(|truth| cursor.eat_word(&truth.to_string())) {
                return Ok(Expression::literal(Value::Bool(truth), start));
            } else if cursor.at('&')
                || (cursor.at_word("mut")
                    && matches!(cursor.ahead().token(), Token::Word(_))
                    && !cursor.ahead().at_word("in"))
            {
                return Err(cursor
                    .syntax(start, "values are never borrowed or changed")
                    .with_help("write the variable alone"));
            }
            let Token::Word(word) = cursor.token() else {
                return Err(cursor.expected("a pattern").with_help(PATTERNS));
            };
            let is_constant = word.text.starts_with(char::is_uppercase)
                || names.small_constants.iter().any(|known| **known == *word.text);
            if !is_constant && !cursor.ahead().at('(') && !cursor.ahead().at_symbols("::") {
                return variable(variables, cursor);
            }
            let name = names.path(cursor)?;
            if cursor.eat('(') {
                let items = items_until(')', cursor, &mut |cursor| names.pattern(variables, cursor))?;
                return names.named(name, items, start, cursor);
            }
            names.globals.push((name.clone(), cursor.since(start), None));
            Ok(Expression::new(Form::Global(name), cursor.since(start)))
        })
    }

    /// `let p = e`, from its keyword on, and the value. In an `if` the pattern is there to be tested.
    pub fn let_head(&mut self, is_in_an_if: bool, cursor: &mut Cursor<'_>) -> Result<(Test, Expression), ParseError> {
        let start = cursor.advance();
        cursor.within(Dialect::Expression, |cursor| {
            let mut variables = Vec::new();
            let pattern = if is_in_an_if {
                self.pattern(&mut variables, cursor)?
            } else {
                self.binding_pattern(&mut variables, cursor)?
            };
            cursor.expect('=').map_err(|error| error.with_help("a variable has no type: write `let x = 1;`"))?;
            Ok((Test { pattern, guard: always(start), variables }, self.whole(cursor)?))
        })
    }

    /// `p if c =>`
    pub fn arm_head(&mut self, cursor: &mut Cursor<'_>) -> Result<Test, ParseError> {
        cursor.within(Dialect::Expression, |cursor| {
            let mut variables = Vec::new();
            let pattern = self.pattern(&mut variables, cursor)?;
            let mut guard = always(cursor.span());
            if cursor.eat_word("if") {
                guard = self.with_variables(variables.clone(), |names| names.whole(cursor))?;
            }
            if !cursor.eat_symbols("=>") {
                return Err(cursor.expected("`if` or `=>`").with_help(format!(
                    "{PATTERNS}; for alternatives or a range, use a guard, as in `x if x < 3 => …`"
                )));
            }
            Ok(Test { pattern, guard, variables })
        })
    }

    /// An `if`, a `match`, or a block that starts with a `let`, if one follows.
    pub(super) fn binding_form(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Expression>, ParseError> {
        let start = cursor.span();
        let is_a_name = || self.variables.iter().chain(&self.small_constants).any(|name| &**name == "match");
        let at_match = cursor.at_word("match")
            && match cursor.ahead().token() {
                Token::Word(_) | Token::Symbol('(' | '#') => true,
                Token::Symbol('-' | '[') => !is_a_name(),
                _ => false,
            };
        let form = if cursor.eat_word("if") {
            self.conditional(start, cursor)
        } else if at_match {
            self.matching(cursor)
        } else if cursor.at('{') {
            self.block(cursor)
        } else if at_let(cursor) {
            self.after_lets(cursor)
        } else {
            return Ok(None);
        };
        form.map(Some)
    }

    /// After `if`.
    fn conditional(&mut self, start: Span, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let (operation, mut operands) = if at_let(cursor) {
            let (Test { pattern, guard, variables }, value) = self.let_head(true, cursor)?;
            let then = self.with_variables(variables, |names| names.block(cursor))?;
            (
                Operation::Match,
                vec![value, pattern, guard, then, Expression::of(Operation::Wildcard, start), always(start)],
            )
        } else {
            (Operation::If, vec![self.whole(cursor)?, self.block(cursor)?])
        };
        if !cursor.eat_word("else") {
            return Err(cursor.expected("`else`").with_help("an `if` that gives a value needs both branches"));
        }
        let next = cursor.span();
        operands.push(if cursor.eat_word("if") {
            self.nested(cursor, |names, cursor| names.conditional(next, cursor))?
        } else {
            self.block(cursor)?
        });
        apply(operation, operands, start, cursor)
    }

    fn matching(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.advance();
        let mut operands = vec![self.whole(cursor)?];
        cursor.expect('{')?;
        while operands.len() == 1 || !cursor.eat('}') {
            let Test { pattern, guard, variables } = self.arm_head(cursor)?;
            operands.extend([pattern, guard, self.with_variables(variables, |names| names.whole(cursor))?]);
            if !cursor.eat(',') && !cursor.at('}') {
                return Err(cursor.expected("`,` or `}`"));
            }
        }
        apply(Operation::Match, operands, start, cursor)
    }

    pub fn block(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.span();
        cursor.expect('{')?;
        let starts_with_let = at_let(cursor);
        let inner = self.whole(cursor)?;
        cursor.expect('}')?;
        Ok(if starts_with_let { Expression { span: cursor.since(start), ..inner } } else { inner })
    }

    fn after_lets(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.span();
        let (Test { pattern, guard, variables }, value) = self.let_head(false, cursor)?;
        cursor.expect(';')?;
        let body = self.with_variables(variables, |names| names.whole(cursor))?;
        apply(Operation::Match, vec![value, pattern, guard, body], start, cursor)
    }
}

const PATTERNS: &str =
    "a pattern is `_`, a variable, a literal, a constant, a symbol, or a tuple or a variant of patterns";

fn variable(variables: &mut Vec<Arc<str>>, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
    let span = cursor.span();
    let name = identifier(cursor, "a variable")?;
    if variables.contains(&name) {
        return Err(cursor.error(ParseErrorKind::Redefined, span, format!("this pattern binds `{name}` twice")));
    }
    variables.push(name);
    Ok(Expression::of(Operation::Bind, span))
}
