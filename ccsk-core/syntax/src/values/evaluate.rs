//! The value of an expression.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::{Expression, Form, Names, Operation};
use crate::label::value::{MOST_ITEMS, Trouble, Value};
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::Cursor;
use crate::text::span::Span;

/// The most values in a domain that is gone through.
pub const MOST_IN_DOMAIN: u64 = 1_000_000;

/// The operations that are spent on one text. Copying a list costs one for each item.
const MOST_STEPS: usize = 100_000_000;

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
#[derive(Default)]
pub struct Environment {
    /// Any other word that is no variable is a symbol.
    pub globals: FxHashMap<Arc<str>, Value>,
    pub variables: Vec<Value>,
    /// The values of the splices, by their numbers.
    pub splices: Splices,
    steps: usize,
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
        if self.steps > MOST_STEPS { Err(Trouble::TooLarge(message()).at(span)) } else { Ok(()) }
    }

    pub fn value(&mut self, Expression { form, span, .. }: &Expression) -> Evaluated<Value> {
        self.charge(1, *span)?;
        let (operation, operands) = match form {
            Form::Literal(value) => return Ok(value.clone()),
            Form::Variable(place) => return Ok(self.variables[*place].clone()),
            Form::Global(name) => {
                return Ok(self.globals.get(name).cloned().unwrap_or_else(|| Value::Symbol(name.clone())));
            }
            Form::Splice(number) => return Ok(self.splices[*number].clone().expect("the macro gives it a value")),
            Form::Apply(operation, operands) => (*operation, operands),
        };
        match (operation, &operands[..]) {
            (Operation::And, [left, right]) => Ok(Value::Bool(self.holds(left)? && self.holds(right)?)),
            (Operation::Or, [left, right]) => Ok(Value::Bool(self.holds(left)? || self.holds(right)?)),
            (Operation::If, [condition, then, otherwise]) => {
                let chosen = if self.holds(condition)? { then } else { otherwise };
                self.value(chosen)
            }
            _ => {
                let values: Vec<Value> =
                    operands.iter().map(|operand| self.value(operand)).collect::<Evaluated<_>>()?;
                let result = applied(operation, &values).map_err(|trouble| trouble.at(*span))?;
                let reads_all = matches!(operation, Operation::Contains | Operation::Equal | Operation::Unequal);
                let read = if reads_all { values[0].len().map_or(0, |_| values[0].size()) } else { 0 };
                self.charge(read + result.size(), *span).map(|()| result)
            }
        }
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

/// For an operation that needs all of its operands.
fn applied(operation: Operation, operands: &[Value]) -> Result<Value, Trouble> {
    let number = |place: usize| operands[place].number();
    let checked = |result: Option<i64>| result.map(Value::Int).ok_or_else(Trouble::overflow);
    let compared = |holds: fn(&i64, &i64) -> bool| Ok(Value::Bool(holds(&number(0)?, &number(1)?)));
    match operation {
        Operation::Negate => checked(number(0)?.checked_neg()),
        Operation::Not => Ok(Value::Bool(!operands[0].boolean()?)),
        Operation::Add if operands[0].len().is_ok() => Value::list(operands[0].items()?.chain(operands[1].items()?)),
        Operation::Add => checked(number(0)?.checked_add(number(1)?)),
        Operation::Subtract => checked(number(0)?.checked_sub(number(1)?)),
        Operation::Multiply => checked(number(0)?.checked_mul(number(1)?)),
        Operation::Divide | Operation::Remainder if number(1)? == 0 => Err(Trouble::Wrong("division by zero".into())),
        Operation::Divide => checked(number(0)?.checked_div_euclid(number(1)?)),
        Operation::Remainder => checked(number(0)?.checked_rem_euclid(number(1)?)),
        Operation::Equal => are_equal(&operands[0], &operands[1]).map(Value::Bool),
        Operation::Unequal => are_equal(&operands[0], &operands[1]).map(|equal| Value::Bool(!equal)),
        Operation::Less => compared(i64::lt),
        Operation::AtMost => compared(i64::le),
        Operation::Greater => compared(i64::gt),
        Operation::AtLeast => compared(i64::ge),
        Operation::Min => Ok(Value::Int(number(0)?.min(number(1)?))),
        Operation::Max => Ok(Value::Int(number(0)?.max(number(1)?))),
        Operation::Range => Value::range(&operands[0], &operands[1]),
        Operation::InclusiveRange => Value::inclusive_range(&operands[0], &operands[1]),
        Operation::List => Value::list(operands.iter().cloned()),
        Operation::Repeat => match usize::try_from(number(1)?) {
            Ok(count) if count > MOST_ITEMS => Err(Trouble::too_many_items()),
            Ok(count) => Value::list(std::iter::repeat_n(operands[0].clone(), count)),
            Err(_) => Err(Trouble::Wrong(format!("a list cannot have {} items", operands[1]))),
        },
        Operation::Len => checked(operands[0].len()?.try_into().ok()),
        Operation::IsEmpty => Ok(Value::Bool(operands[0].len()? == 0)),
        Operation::Contains => operands[0].contains(&operands[1]).map(Value::Bool),
        Operation::Index => match &operands[1] {
            Value::Range(start, end) => slice(&operands[0], *start, Some(*end)),
            index => Ok(operands[0].items_at(place(&operands[0], index)?..u64::MAX).next().expect("it has that place")),
        },
        Operation::Suffix => slice(&operands[0], number(1)?, None),
        Operation::With => {
            let place = place(&operands[0], &operands[1])?;
            Value::list(
                operands[0].items()?.zip(0..).map(|(old, at)| if at == place { operands[2].clone() } else { old }),
            )
        }
        Operation::And | Operation::Or | Operation::If => unreachable!("these leave an operand alone"),
    }
}

fn are_equal(left: &Value, right: &Value) -> Result<bool, Trouble> {
    let left = left.clone().listed()?;
    let right = right.clone().listed()?;
    if left.is_like(&right) {
        Ok(left == right)
    } else {
        Err(Trouble::Wrong(format!("cannot compare {} with {}", left.described(), right.described())))
    }
}

fn place(list: &Value, index: &Value) -> Result<u64, Trouble> {
    let length = list.len()?;
    let place = u64::try_from(index.number()?).ok().filter(|place| *place < length);
    place.ok_or_else(|| Trouble::Wrong(format!("the index {index} is out of range for {}", list.described())))
}

fn slice(list: &Value, start: i64, end: Option<i64>) -> Result<Value, Trouble> {
    let length = list.len()?;
    match (u64::try_from(start), end.map_or(Ok(length), u64::try_from)) {
        (Ok(start), Ok(end)) if start <= end && end <= length => Value::list(list.items_at(start..end)),
        _ => {
            let end = end.map(|end| end.to_string()).unwrap_or_default();
            Err(Trouble::Wrong(format!("the slice {start}..{end} is out of range for {}", list.described())))
        }
    }
}
