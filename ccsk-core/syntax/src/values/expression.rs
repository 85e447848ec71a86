//! Expressions, which are Rust's.

use std::sync::Arc;

use crate::label::value::Value;
use crate::text::span::Span;

/// Expressions are read and evaluated by recursion, so this bounds the stack.
pub(super) const MOST_DEPTH: usize = 64;

/// A pattern is one too, made of tuples, variants, constants, `Wildcard` and `Bind`.
#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
    pub(super) depth: usize,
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
    Tuple,
    /// `t.0`, with the place as its second operand.
    Field,
    Set,
    Intersect,
    Sum,
    /// `xs.min()` and `xs.max()`.
    Least,
    Greatest,
    ToSet,
    Subsets,
    IsSubset,
    /// Each of these four has a collection, a pattern and a body.
    All,
    Any,
    Filter,
    Map,
    /// A collection, a first value, two patterns and a body.
    Fold,
    /// A value, and then a pattern, a guard and a body for each arm. `let` and `if let` are read as this too.
    Match,
    /// A function or a variant: its name as a `Global`, and then its arguments.
    Named,
    /// `_`, as a pattern or as a domain.
    Wildcard,
    /// A pattern that takes any value, as the next variable.
    Bind,
}

impl Expression {
    pub fn new(form: Form, span: Span) -> Self {
        let operands = if let Form::Apply(_, operands) = &form { &operands[..] } else { &[] };
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { form, span, depth }
    }

    /// For an operation with no operands.
    pub fn of(operation: Operation, span: Span) -> Self {
        Self::new(Form::Apply(operation, Vec::new()), span)
    }

    pub fn is(&self, operation: Operation) -> bool {
        matches!(self.form, Form::Apply(own, _) if own == operation)
    }

    /// Calls `visit` for it and for each of its parts, in the order of the text.
    pub fn visit(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        if let Form::Apply(_, operands) = &self.form {
            for operand in operands {
                operand.visit(visit);
            }
        }
    }

    pub fn literal(value: Value, span: Span) -> Self {
        Self::new(Form::Literal(value), span)
    }
}
