//! The value of an expression.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::{Expression, Form, Operation};
use super::operations::applied;
use super::parser::Names;
use crate::label::value::{Trouble, Value};
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::Cursor;
use crate::text::span::Span;

/// The most values in a domain that is gone through.
pub const MOST_IN_DOMAIN: u64 = 1_000_000;

/// The operations that are spent on one text. Copying a list costs one for each item.
pub const MOST_STEPS: usize = 100_000_000;
/// Expressions are evaluated by recursion, so this bounds the stack. A call of a function takes about three levels.
const MOST_LEVELS: usize = 400;

/// Trouble, with its place.
pub struct Failure {
    pub trouble: Trouble,
    pub span: Span,
}

pub type Evaluated<T> = Result<T, Failure>;

impl Trouble {
    pub fn at(self, span: Span) -> Failure {
        Failure { trouble: self, span }
    }

    pub fn without_place(self) -> ParseError {
        self.with_context("")
    }

    fn with_context(self, context: &str) -> ParseError {
        match self {
            Self::Wrong(message) => ParseError::new(ParseErrorKind::Value, message + context),
            Self::Unlisted(message) => ParseError::new(ParseErrorKind::Value, message + context)
                .with_help("give it a domain, or restrict its gate so that only a partner sends to it"),
            Self::TooLarge(message) => ParseError::new(ParseErrorKind::TooLarge, message + context),
            Self::Relabelling(message) => ParseError::new(ParseErrorKind::Relabelling, message + context)
                .with_help("the new name comes first, and each old name has one"),
        }
    }
}

impl Failure {
    /// `context` follows the message, as in " in `Queue([])`".
    pub fn in_text(self, text: &str, context: &str) -> ParseError {
        self.trouble.with_context(context).at(text, self.span)
    }
}

/// The value of each splice that stands in an expression, by its number.
pub type Splices = Arc<[Option<Value>]>;

/// What the words of expressions stand for.
#[derive(Clone, Default)]
pub struct Environment {
    /// Any other word that is no variable is a symbol.
    pub globals: FxHashMap<Arc<str>, Value>,
    pub variables: Vec<Value>,
    /// The values of the splices, by their numbers.
    pub splices: Splices,
    pub functions: FxHashMap<Arc<str>, Arc<Function>>,
    /// The domains of the items of each variant that has items.
    pub variants: FxHashMap<Arc<str>, Arc<[Expression]>>,
    /// The enums that have such variants, each of which is listed when that is first needed.
    pub enums: FxHashMap<Arc<str>, Vec<Arc<str>>>,
    /// While the constants are being worked out, their names. A function must not use one too early.
    pub pending: Vec<Arc<str>>,
    pub steps: usize,
    /// The steps that it may take, if fewer than usual.
    pub budget: Option<usize>,
    levels: usize,
}

#[derive(Debug)]
pub struct Function {
    pub parameters: Vec<Arc<str>>,
    pub body: Expression,
}

impl Value {
    /// The value of a text in which each word is a symbol.
    #[doc(hidden)]
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let expression = Cursor::whole(text, |cursor| Names::default().expression(cursor))?;
        Environment::default().value(&expression).map_err(|failure| failure.in_text(text, ""))
    }
}

impl Environment {
    pub fn charge(&mut self, steps: usize, span: Span) -> Evaluated<()> {
        self.steps = self.steps.saturating_add(steps);
        let message = || format!("working out the values takes more than the limit of {MOST_STEPS} steps");
        if self.steps > self.budget.unwrap_or(MOST_STEPS) { Err(Trouble::TooLarge(message()).at(span)) } else { Ok(()) }
    }

    pub fn value(&mut self, Expression { form, span, .. }: &Expression) -> Evaluated<Value> {
        self.charge(1, *span)?;
        match form {
            Form::Literal(value) => Ok(value.clone()),
            Form::Variable(place) => Ok(self.variables[*place].clone()),
            Form::Global(name) => self.global(name, *span),
            Form::Splice(number) => Ok(self.splices[*number].clone().expect("the macro gives it a value")),
            Form::Apply(operation, operands) => {
                self.deeper(*span, |environment| environment.apply(*operation, operands, *span))
            }
        }
    }

    pub(super) fn deeper<T>(&mut self, span: Span, evaluate: impl FnOnce(&mut Self) -> Evaluated<T>) -> Evaluated<T> {
        if self.levels == MOST_LEVELS {
            return Err(too_deep(span));
        }
        self.levels += 1;
        let value = evaluate(self);
        self.levels -= 1;
        value
    }

    fn apply(&mut self, operation: Operation, operands: &[Expression], span: Span) -> Evaluated<Value> {
        match (operation, operands) {
            (Operation::And, [left, right]) => Ok(Value::Bool(self.holds(left)? && self.holds(right)?)),
            (Operation::Or, [left, right]) => Ok(Value::Bool(self.holds(left)? || self.holds(right)?)),
            (Operation::If, [condition, then, otherwise]) => {
                let chosen = if self.holds(condition)? { then } else { otherwise };
                self.value(chosen)
            }
            (Operation::Match, _) => self.matching(operands, span),
            (Operation::Named, _) => self.named(operands, span),
            (Operation::All | Operation::Any | Operation::Filter | Operation::Map | Operation::Fold, _) => {
                self.with_closure(operation, operands, span)
            }
            _ => self.strictly(operation, operands, span),
        }
    }

    fn strictly(&mut self, operation: Operation, operands: &[Expression], span: Span) -> Evaluated<Value> {
        let mut values = Vec::with_capacity(operands.len());
        for operand in operands {
            values.push(self.value(operand)?);
        }
        let result = applied(operation, &values).map_err(|trouble| trouble.at(span))?;
        let reads_all = !matches!(operation, Operation::Len | Operation::IsEmpty | Operation::Index | Operation::Field);
        let read = if reads_all { values.first().and_then(Value::parts).map_or(0, |_| values[0].size()) } else { 0 };
        self.charge(read.max(result.size()), span).map(|()| result)
    }

    /// A value that can be compared, or be part of a name.
    pub fn listed(&mut self, expression: &Expression) -> Evaluated<Value> {
        let value = self.value(expression)?.listed().map_err(|trouble| trouble.at(expression.span))?;
        self.charge(value.size(), expression.span)?;
        Ok(value)
    }

    pub fn holds(&mut self, condition: &Expression) -> Evaluated<bool> {
        self.value(condition)?.boolean().map_err(|trouble| trouble.at(condition.span))
    }

    /// The values of a domain, which is not listed before it is known to fit.
    pub fn domain(&mut self, domain: &Expression) -> Evaluated<Vec<Value>> {
        let list = self.value(domain)?;
        let count = list.len().map_err(|trouble| trouble.at(domain.span))?;
        if count > MOST_IN_DOMAIN {
            let message = format!("this domain has {count} values, which is more than the limit of {MOST_IN_DOMAIN}");
            return Err(Trouble::TooLarge(message).at(domain.span));
        }
        self.charge(4 * count as usize, domain.span)?;
        Ok(list.items_at(0..count).collect())
    }
}

fn too_deep(span: Span) -> Failure {
    Trouble::Wrong(format!(
        "this is evaluated more than the limit of {MOST_LEVELS} levels deep; a function may never end"
    ))
    .at(span)
}
