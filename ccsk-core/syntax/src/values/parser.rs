//! Reads expressions. `binding` reads those that bind variables, and `methods` what follows a dot.

use std::sync::Arc;

use super::binding::at_let;
use super::expression::{Expression, Form, MOST_DEPTH, Operation};
use super::foreign;
use super::methods::looks_like_a_method;
use crate::label::value::Value;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::{Cursor, Dialect, Token};
use crate::text::span::Span;

/// How tightly an infix operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Nothing,
    Range,
    Or,
    And,
    Comparison,
    Intersection,
    Sum,
    Product,
}

/// Longer spellings come before their beginnings.
const INFIXES: [(&str, Operation, Binding); 16] = [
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
    ("&", Operation::Intersect, Binding::Intersection),
    ("+", Operation::Add, Binding::Sum),
    ("-", Operation::Subtract, Binding::Sum),
    ("*", Operation::Multiply, Binding::Product),
    ("/", Operation::Divide, Binding::Product),
    ("%", Operation::Remainder, Binding::Product),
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
    /// Each use of a function or a variant, with the number of its arguments.
    pub calls: Vec<(Arc<str>, Span, usize)>,
    /// Each `Mail::Stop`.
    pub paths: Vec<(Arc<str>, Arc<str>, Span)>,
    /// The constants and symbols of the text that start with a small letter. In a pattern they are no variables.
    pub small_constants: Vec<Arc<str>>,
    /// Those of the splices, in the order of the text. `None` outside a macro.
    pub roles: Option<Vec<Role>>,
    depth: usize,
    /// Whether the domain of a `sum` or the like is being read, which other notations end with a `.`.
    is_in_binder: bool,
}

const BINDER: &str =
    "write a variable or a pattern, `in`, its domain, and the body in braces, as in `sum d in 0..2 { a(d) }`";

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

    /// `x in Domain {`, after its keyword: the pattern and the domain. The variables are left in scope.
    pub fn binder(&mut self, cursor: &mut Cursor<'_>) -> Result<[Expression; 2], ParseError> {
        let mut variables = Vec::new();
        let pattern = cursor.within(Dialect::Expression, |cursor| {
            let pattern = self.binding_pattern(&mut variables, cursor)?;
            if cursor.eat_word("in") { Ok(pattern) } else { Err(cursor.expected("`in`").with_help(BINDER)) }
        })?;
        self.is_in_binder = true;
        let domain = self.expression(cursor)?;
        self.is_in_binder = false;
        self.variables.extend(variables);
        cursor.expect('{').map_err(|error| error.with_help(BINDER))?;
        Ok([pattern, domain])
    }

    /// For a cursor that is in the dialect of expressions already.
    pub(super) fn whole(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        self.infix(Binding::Nothing, cursor)
    }

    /// Reads something that may hold its like, and so bounds the recursion.
    pub(super) fn nested(
        &mut self,
        cursor: &mut Cursor<'_>,
        read: impl FnOnce(&mut Self, &mut Cursor<'_>) -> Result<Expression, ParseError>,
    ) -> Result<Expression, ParseError> {
        if self.depth == MOST_DEPTH {
            return Err(too_deep(cursor, cursor.span()));
        }
        self.depth += 1;
        let expression = read(self, cursor);
        self.depth -= 1;
        expression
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
        let start = cursor.span();
        let is_negative_number = cursor.at('-') && is_number(&cursor.ahead()) && !cursor.ahead().ahead().at('.');
        let operation =
            [('-', Operation::Negate), ('!', Operation::Not)].into_iter().find(|prefix| cursor.at(prefix.0));
        self.nested(cursor, |names, cursor| match operation {
            Some((_, operation)) if !is_negative_number => {
                cursor.advance();
                names.unary(cursor).and_then(|operand| apply(operation, vec![operand], start, cursor))
            }
            _ => names.atom(cursor).and_then(|atom| names.postfixes(atom, cursor)),
        })
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let start = cursor.span();
        let form = if self.at_splice(cursor) {
            Form::Splice(self.splice(Role::Value, cursor)?)
        } else if cursor.at('-') || is_number(cursor) {
            Form::Literal(Value::Int(number(cursor)?))
        } else if cursor.eat('(') {
            return in_brackets(start, cursor, &mut |cursor| self.whole(cursor));
        } else if cursor.eat('[') {
            return self.list(start, cursor);
        } else if cursor.at('{') && !at_let(&cursor.ahead()) {
            cursor.advance();
            return apply(Operation::Set, items_until('}', cursor, &mut |cursor| self.whole(cursor))?, start, cursor);
        } else if let Some(binding) = self.binding_form(cursor)? {
            return Ok(binding);
        } else if let Some(truth) = [true, false].into_iter().find(|truth| cursor.eat_word(&truth.to_string())) {
            Form::Literal(Value::Bool(truth))
        } else {
            foreign::refuse_operand(cursor)?;
            let name = self.path(cursor)?;
            if cursor.eat('(') {
                let arguments = items_until(')', cursor, &mut |cursor| self.whole(cursor))?;
                return self.named(name, arguments, start, cursor);
            }
            match self.variables.iter().rposition(|variable| *variable == name) {
                Some(place) => Form::Variable(place),
                None => {
                    let is_near = |variable: &&Arc<str>| strsim::osa_distance(variable, &name) <= 1;
                    let near =
                        self.variables.iter().rev().take(16).filter(|variable| variable.len() < 64).find(is_near);
                    self.globals.push((name.clone(), cursor.since(start), near.cloned()));
                    Form::Global(name)
                }
            }
        };
        Ok(Expression::new(form, cursor.since(start)))
    }

    /// A name, or the `Stop` of `Mail::Stop`.
    pub(super) fn path(&mut self, cursor: &mut Cursor<'_>) -> Result<Arc<str>, ParseError> {
        let start = cursor.span();
        let name = identifier(cursor, "a value")?;
        if !cursor.eat_symbols("::") {
            return Ok(name);
        }
        let variant = identifier(cursor, "a variant")?;
        self.paths.push((name, variant.clone(), cursor.since(start)));
        Ok(variant)
    }

    /// A function or a variant, whose arguments have just been read.
    pub(super) fn named(
        &mut self,
        name: Arc<str>,
        mut arguments: Vec<Expression>,
        start: Span,
        cursor: &Cursor<'_>,
    ) -> Result<Expression, ParseError> {
        self.calls.push((name.clone(), start, arguments.len()));
        arguments.insert(0, Expression::new(Form::Global(name), start));
        apply(Operation::Named, arguments, start, cursor)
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
        items_until(')', cursor, &mut item)
    })
}

/// Items with commas between them, and the bracket that closes them.
pub(crate) fn items_until<'t, T>(
    close: char,
    cursor: &mut Cursor<'t>,
    item: &mut dyn FnMut(&mut Cursor<'t>) -> Result<T, ParseError>,
) -> Result<Vec<T>, ParseError> {
    let mut items = Vec::new();
    while !cursor.eat(close) {
        items.push(item(cursor)?);
        if !cursor.eat(',') && !cursor.at(close) {
            return Err(cursor.expected(&format!("`,` or `{close}`")));
        }
    }
    Ok(items)
}

/// After `(`: one item, or a tuple.
pub(super) fn in_brackets<'t>(
    start: Span,
    cursor: &mut Cursor<'t>,
    item: &mut dyn FnMut(&mut Cursor<'t>) -> Result<Expression, ParseError>,
) -> Result<Expression, ParseError> {
    if cursor.eat(')') {
        return apply(Operation::Tuple, Vec::new(), start, cursor);
    }
    let first = item(cursor)?;
    if !cursor.eat(',') {
        cursor.expect(')')?;
        return Ok(Expression { span: cursor.since(start), ..first });
    }
    let items = [first].into_iter().chain(items_until(')', cursor, item)?).collect();
    apply(Operation::Tuple, items, start, cursor)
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

pub(super) fn is_number(cursor: &Cursor<'_>) -> bool {
    matches!(cursor.token(), Token::Word(word) if word.text.starts_with(|first: char| first.is_ascii_digit()))
}

pub(super) fn number(cursor: &mut Cursor<'_>) -> Result<i64, ParseError> {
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

pub(super) fn apply(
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
