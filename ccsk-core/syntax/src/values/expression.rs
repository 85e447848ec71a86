//! Expressions, which are Rust's, and how they are read.

use std::sync::Arc;

use super::foreign;
use crate::label::value::Value;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::nearest;
use crate::text::lexer::{Cursor, Dialect, Token};
use crate::text::span::Span;

/// Expressions are read and evaluated by recursion, so this bounds the stack.
const MOST_DEPTH: usize = 64;

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal(Value),
    /// By its place among the variables in scope, outermost first.
    Variable(usize),
    /// A constant, an enum or a symbol.
    Global(Arc<str>),
    Splice(usize),
    Apply(Operation, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Negate,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    If,
    Range,
    InclusiveRange,
    List,
    Repeat,
    Index,
    /// `xs[a..]`
    Suffix,
    Len,
    IsEmpty,
    Contains,
    With,
    Min,
    Max,
}

impl Expression {
    pub fn new(form: Form, span: Span) -> Self {
        let operands = if let Form::Apply(_, operands) = &form { &operands[..] } else { &[] };
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { form, span, depth }
    }

    pub fn literal(value: Value, span: Span) -> Self {
        Self::new(Form::Literal(value), span)
    }
}

/// How tightly an infix operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Nothing,
    Range,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

/// Longer spellings come before their beginnings.
const INFIXES: [(&str, Operation, Binding); 15] = [
    ("..=", Operation::InclusiveRange, Binding::Range),
    ("..", Operation::Range, Binding::Range),
    ("||", Operation::Or, Binding::Or),
    ("&&", Operation::And, Binding::And),
    ("==", Operation::Equal, Binding::Comparison),
    ("!=", Operation::Unequal, Binding::Comparison),
    ("<=", Operation::AtMost, Binding::Comparison),
    (">=", Operation::AtLeast, Binding::Comparison),
    ("<", Operation::Less, Binding::Comparison),
    (">", Operation::Greater, Binding::Comparison),
    ("+", Operation::Add, Binding::Sum),
    ("-", Operation::Subtract, Binding::Sum),
    ("*", Operation::Multiply, Binding::Product),
    ("/", Operation::Divide, Binding::Product),
    ("%", Operation::Remainder, Binding::Product),
];

/// Each with the number of its arguments.
const METHODS: [(&str, Operation, usize); 6] = [
    ("len", Operation::Len, 0),
    ("is_empty", Operation::IsEmpty, 0),
    ("contains", Operation::Contains, 1),
    ("with", Operation::With, 2),
    ("min", Operation::Min, 1),
    ("max", Operation::Max, 1),
];

/// What a splice of a macro stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A process.
    Term,
    /// The name of an action.
    Name,
    /// A value in an expression.
    Value,
    /// The rounds of a repetition.
    Rounds,
}

/// The variables at some place in a text, and what the text has used so far.
#[derive(Default)]
pub struct Names {
    pub variables: Vec<Arc<str>>,
    /// Each word that is no variable, with the nearest variable in scope there.
    pub globals: Vec<(Arc<str>, Span, Option<Arc<str>>)>,
    /// Those of the splices, in the order of the text. `None` outside a macro.
    pub roles: Option<Vec<Role>>,
    depth: usize,
    /// Whether the domain of a `sum` or the like is being read, which other notations end with a `.`.
    is_in_binder: bool,
}

const BINDER: &str = "write one variable, `in`, its domain, and the body in braces, as in `sum d in 0..2 { a(d) }`";

impl Names {
    pub fn with_splices() -> Self {
        Self { roles: Some(Vec::new()), ..Self::default() }
    }

    pub fn at_splice(&self, cursor: &Cursor<'_>) -> bool {
        self.roles.is_some() && cursor.at('#')
    }

    /// The number after `#`.
    pub fn splice(&mut self, role: Role, cursor: &mut Cursor<'_>) -> Result<usize, ParseError> {
        cursor.advance();
        let number = cursor.text()[cursor.span().range()].parse().map_err(|_| cursor.expected("a splice"))?;
        cursor.advance();
        for roles in self.roles.iter_mut() {
            roles.push(role);
        }
        Ok(number)
    }

    /// Reads an expression from the cursor on, whatever dialect that is in.
    pub fn expression(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        cursor.within(Dialect::Expression, |cursor| self.infix(Binding::Nothing, cursor))
    }

    /// Whether an expression and a `{` follow the token at the cursor.
    pub fn sees_condition(&self, cursor: &Cursor<'_>) -> bool {
        let mut trial = Self { roles: self.roles.as_ref().map(|_| Vec::new()), ..Self::default() };
        let mut ahead = cursor.ahead();
        ahead.skip_placing_errors();
        trial.expression(&mut ahead).is_ok() && ahead.at('{')
    }

    /// `x in Domain {`, after its keyword. The variable is left in scope.
    pub fn binder(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let variable = cursor.within(Dialect::Expression, |cursor| {
            let variable = identifier(cursor, "a variable")?;
            if cursor.eat_word("in") { Ok(variable) } else { Err(cursor.expected("`in`").with_help(BINDER)) }
        })?;
        self.is_in_binder = true;
        let domain = self.expression(cursor)?;
        self.is_in_binder = false;
        self.variables.push(variable);
        cursor.expect('{').map_err(|error| error.with_help(BINDER))?;
        Ok(domain)
    }

    fn infix(&mut self, looser: Binding, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.span();
        let mut last = None;
        let mut left = self.unary(cursor)?;
        while let Some((spelling, operation, binding)) = next_infix(cursor)? {
            // In `xs[a..]` the range has no end.
            if binding <= looser || (operation == Operation::Range && cursor.ahead().ahead().at(']')) {
                break;
            } else if last.replace(binding) == Some(binding) && matches!(binding, Binding::Comparison | Binding::Range)
            {
                let error = cursor.syntax(cursor.span(), format!("`{spelling}` cannot follow an operator of its kind"));
                return Err(error.with_help("join two comparisons with `&&`"));
            }
            cursor.eat_symbols(spelling);
            let right = self.infix(binding, cursor)?;
            left = apply(operation, vec![left, right], start, cursor)?;
        }
        Ok(left)
    }

    fn unary(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        if self.depth == MOST_DEPTH {
            return Err(too_deep(cursor, cursor.span()));
        }
        self.depth += 1;
        let start = cursor.span();
        let is_negative_number = cursor.at('-') && is_number(&cursor.ahead()) && !cursor.ahead().ahead().at('.');
        let operation =
            [('-', Operation::Negate), ('!', Operation::Not)].into_iter().find(|prefix| cursor.at(prefix.0));
        let read = match operation {
            Some((_, operation)) if !is_negative_number => {
                cursor.advance();
                self.unary(cursor).and_then(|operand| apply(operation, vec![operand], start, cursor))
            }
            _ => self.atom(cursor).and_then(|atom| self.postfixes(atom, cursor)),
        };
        self.depth -= 1;
        read
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.span();
        let form = if self.at_splice(cursor) {
            Form::Splice(self.splice(Role::Value, cursor)?)
        } else if cursor.at('-') || is_number(cursor) {
            Form::Literal(Value::Int(number(cursor)?))
        } else if cursor.eat('(') {
            let inner = self.infix(Binding::Nothing, cursor)?;
            cursor.expect(')')?;
            return Ok(Expression { span: cursor.since(start), ..inner });
        } else if cursor.eat('[') {
            return self.list(start, cursor);
        } else if cursor.eat_word("if") {
            return self.conditional(start, cursor);
        } else if let Some(truth) = [true, false].into_iter().find(|truth| cursor.eat_word(&truth.to_string())) {
            Form::Literal(Value::Bool(truth))
        } else {
            foreign::refuse_not(cursor)?;
            let name = identifier(cursor, "a value")?;
            match self.variables.iter().rposition(|variable| *variable == name) {
                Some(place) => Form::Variable(place),
                None => {
                    let is_near = |variable: &&Arc<str>| strsim::osa_distance(variable, &name) <= 1;
                    let near =
                        self.variables.iter().rev().take(16).filter(|variable| variable.len() < 64).find(is_near);
                    self.globals.push((name.clone(), start, near.cloned()));
                    Form::Global(name)
                }
            }
        };
        Ok(Expression::new(form, cursor.since(start)))
    }

    /// After `[`.
    fn list(&mut self, start: Span, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let mut items = Vec::new();
        while !cursor.eat(']') {
            items.push(self.infix(Binding::Nothing, cursor)?);
            if items.len() == 1 && cursor.eat(';') {
                items.push(self.infix(Binding::Nothing, cursor)?);
                cursor.expect(']')?;
                return apply(Operation::Repeat, items, start, cursor);
            } else if !cursor.eat(',') && !cursor.at(']') {
                return Err(cursor.expected("`,` or `]`"));
            }
        }
        apply(Operation::List, items, start, cursor)
    }

    /// After `if`.
    fn conditional(&mut self, start: Span, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let mut operands = vec![self.infix(Binding::Nothing, cursor)?, self.block(cursor)?];
        if !cursor.eat_word("else") {
            return Err(cursor.expected("`else`").with_help("an `if` that gives a value needs both branches"));
        }
        operands.push(if cursor.at_word("if") { self.unary(cursor)? } else { self.block(cursor)? });
        apply(Operation::If, operands, start, cursor)
    }

    fn block(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        cursor.expect('{')?;
        let inner = self.infix(Binding::Nothing, cursor)?;
        cursor.expect('}')?;
        Ok(inner)
    }

    fn postfixes(&mut self, mut operand: Expression, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        loop {
            let start = operand.span;
            let (operation, arguments) = if cursor.eat('[') {
                self.index(cursor)?
            } else if self.is_in_binder && cursor.at('.') && !cursor.at_symbols("..") && !looks_like_a_method(cursor) {
                return Ok(operand);
            } else if !cursor.at_symbols("..") && cursor.eat('.') {
                self.method(cursor)?
            } else {
                return Ok(operand);
            };
            operand = apply(operation, [operand].into_iter().chain(arguments).collect(), start, cursor)?;
        }
    }

    /// After `[`. A missing start of a range is 0.
    fn index(&mut self, cursor: &mut Cursor<'_>) -> Result<(Operation, Vec<Expression>), ParseError> {
        let start = cursor.span();
        let zero = Expression::literal(Value::Int(0), start);
        let mut index = if cursor.at_symbols("..") { zero } else { self.infix(Binding::Nothing, cursor)? };
        let mut operation = Operation::Index;
        if let Some(&(_, range, _)) = INFIXES[..2].iter().find(|range| cursor.eat_symbols(range.0)) {
            if cursor.at(']') && range == Operation::Range {
                operation = Operation::Suffix;
            } else {
                index = apply(range, vec![index, self.infix(Binding::Range, cursor)?], start, cursor)?;
            }
        }
        cursor.expect(']')?;
        Ok((operation, vec![index]))
    }

    /// After `.`.
    fn method(&mut self, cursor: &mut Cursor<'_>) -> Result<(Operation, Vec<Expression>), ParseError> {
        let start = cursor.span();
        let name = identifier(cursor, "a method such as `len()`")?;
        let Some(&(_, operation, count)) = METHODS.iter().find(|method| *method.0 == *name) else {
            let near = nearest(&name, METHODS.iter().map(|method| method.0)).unwrap_or_default();
            let error = cursor.error(ParseErrorKind::Undefined, start, format!("there is no method `{name}`"));
            return Err(error.with_help(format!(
                "the nearest is `{near}`; there are `len`, `is_empty`, `contains`, `with`, `min` and `max`"
            )));
        };
        let arguments = bracketed_list(cursor, |cursor| self.infix(Binding::Nothing, cursor))?;
        if arguments.len() != count {
            return Err(wrong_count(&name, count, arguments.len()).at(cursor.text(), start));
        }
        Ok((operation, arguments))
    }
}

fn next_infix(cursor: &Cursor<'_>) -> Result<Option<(&'static str, Operation, Binding)>, ParseError> {
    foreign::refuse_operator(cursor)?;
    Ok(INFIXES.into_iter().find(|infix| cursor.at_symbols(infix.0)))
}

pub fn wrong_count(name: &str, wanted: usize, given: usize) -> ParseError {
    let plural = if wanted == 1 { "" } else { "s" };
    ParseError::new(ParseErrorKind::Value, format!("`{name}` takes {wanted} argument{plural}, but has {given} here"))
}

/// `(item, item)`, whose inside is read as expressions are.
pub fn bracketed_list<'t, T>(
    cursor: &mut Cursor<'t>,
    mut item: impl FnMut(&mut Cursor<'t>) -> Result<T, ParseError>,
) -> Result<Vec<T>, ParseError> {
    cursor.within(Dialect::Expression, |cursor| {
        cursor.expect('(')?;
        let mut items = Vec::new();
        while !cursor.eat(')') {
            items.push(item(cursor)?);
            if !cursor.eat(',') && !cursor.at(')') {
                return Err(cursor.expected("`,` or `)`"));
            }
        }
        Ok(items)
    })
}

/// The name of a variable, a constant or a symbol.
pub fn identifier(cursor: &mut Cursor<'_>, what: &str) -> Result<Arc<str>, ParseError> {
    let is_reserved = |word: &str| ["if", "else", "in", "true", "false", "_"].contains(&word);
    let name = match cursor.token() {
        Token::Word(word) if !word.barred && !is_number(cursor) && !is_reserved(&word.text) => Arc::from(&*word.text),
        _ => return Err(cursor.expected(what)),
    };
    cursor.advance();
    Ok(name)
}

/// For a cursor at a `.`: whether one of our methods follows, or a misspelt one and then the body.
fn looks_like_a_method(cursor: &Cursor<'_>) -> bool {
    let name = cursor.ahead();
    let mut after = name.ahead();
    if after.at('(') {
        after.skip_brackets();
    }
    METHODS.iter().any(|method| name.at_word(method.0)) || after.at('{')
}

fn is_number(cursor: &Cursor<'_>) -> bool {
    matches!(cursor.token(), Token::Word(word) if word.text.starts_with(|first: char| first.is_ascii_digit()))
}

fn number(cursor: &mut Cursor<'_>) -> Result<i64, ParseError> {
    let start = cursor.span();
    let sign = if cursor.eat('-') { "-" } else { "" };
    let digits = match cursor.token() {
        Token::Word(word) if word.text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') => {
            word.text.replace('_', "")
        }
        _ => return Err(cursor.syntax(cursor.span(), "a number is written in decimal digits, with no suffix")),
    };
    cursor.advance();
    let too_large = |_| cursor.error(ParseErrorKind::Value, cursor.since(start), "this number does not fit in 64 bits");
    format!("{sign}{digits}").parse().map_err(too_large)
}

fn apply(
    operation: Operation,
    operands: Vec<Expression>,
    start: Span,
    cursor: &Cursor<'_>,
) -> Result<Expression, ParseError> {
    let applied = Expression::new(Form::Apply(operation, operands), cursor.since(start));
    if applied.depth > MOST_DEPTH { Err(too_deep(cursor, applied.span)) } else { Ok(applied) }
}

fn too_deep(cursor: &Cursor<'_>, span: Span) -> ParseError {
    let message = format!("this expression is nested deeper than the limit of {MOST_DEPTH}");
    cursor
        .error(ParseErrorKind::TooLarge, span, message)
        .with_help("give a part of it a name, with `const` or a parameter")
}
