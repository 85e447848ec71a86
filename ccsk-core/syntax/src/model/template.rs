//! A term as it was written, before its values are worked out.

use std::collections::VecDeque;
use std::sync::Arc;

use super::queues::concatenate;
use crate::label::name::{Key, Name};
use crate::notation::glyph::Operator;
use crate::text::span::Span;
use crate::values::expression::Expression;
use crate::values::label::Label;

#[derive(Clone, Debug)]
pub enum Node {
    Nil,
    /// The missing `else`. It drops out of a `+` or a `|`, and is `0` elsewhere.
    Nothing,
    Prefix(Label, Option<Key>),
    Restrict(Vec<Label>),
    /// By the set with this name.
    RestrictSet(Arc<str>),
    /// Each new label with its old one.
    Relabel(Vec<[Label; 2]>),
    Infix(Operator),
    Call(Arc<str>, Vec<Expression>),
    Splice(usize),
    If(Expression),
    /// A value, a pattern and a guard. Its operands are for when those fit and for when they do not.
    /// `let`, `if let` and each arm of a `match` are read as this.
    IfLet(Box<[Expression; 3]>),
    /// The end of a `let` or a `match` in which nothing has fitted this value.
    NoArm(Expression),
    /// `sum` or `par`, with a pattern and a domain.
    Each(Operator, Box<[Expression; 2]>),
    /// `is inside(i)`
    Fact(Label),
    /// The repetition of a macro, over the rounds of the splice with this number.
    Repeat(Operator, usize),
}

impl Node {
    pub fn labels(&self) -> &[Label] {
        match self {
            Self::Prefix(label, _) | Self::Fact(label) => std::slice::from_ref(label),
            Self::Restrict(labels) => labels,
            Self::Relabel(pairs) => pairs.as_flattened(),
            _ => &[],
        }
    }

    /// Those outside its labels.
    pub fn expressions(&self) -> &[Expression] {
        match self {
            Self::Call(_, arguments) => arguments,
            Self::If(only) | Self::NoArm(only) => std::slice::from_ref(only),
            Self::IfLet(parts) => &parts[..],
            Self::Each(_, parts) => &parts[..],
            _ => &[],
        }
    }

    pub fn arity(&self) -> usize {
        match self {
            Self::Nil | Self::Nothing | Self::Call(..) | Self::Splice(_) | Self::NoArm(_) | Self::Fact(_) => 0,
            Self::Infix(_) | Self::If(_) | Self::IfLet(_) => 2,
            _ => 1,
        }
    }
}

/// A template that is being read. Each operator comes before its operands.
pub struct Draft(VecDeque<(Node, Span)>);

impl Draft {
    pub fn atom(node: Node, span: Span) -> Self {
        Self(VecDeque::from([(node, span)]))
    }

    pub fn under(mut self, operator: Node, span: Span) -> Self {
        self.0.push_front((operator, span));
        self
    }

    pub fn beside(self, right: Self) -> Self {
        Self(concatenate(self.0, right.0))
    }

    pub fn finish(self) -> Template {
        Template::new(self.0.into())
    }
}

#[derive(Clone, Debug)]
pub struct Template {
    pub nodes: Vec<(Node, Span)>,
    ends: Vec<u32>,
}

impl Template {
    pub fn new(nodes: Vec<(Node, Span)>) -> Self {
        let mut ends = vec![0; nodes.len()];
        for (at, (node, _)) in nodes.iter().enumerate().rev() {
            ends[at] = (0..node.arity()).fold(at as u32 + 1, |operand, _| ends[operand as usize]);
        }
        Self { nodes, ends }
    }

    /// A name with these arguments, or `0` without a name.
    pub fn of_call(name: Option<(Arc<str>, Span)>, arguments: Vec<Expression>) -> Self {
        let (node, span) =
            name.map_or((Node::Nil, Span::default()), |(name, span)| (Node::Call(name, arguments), span));
        Draft::atom(node, span).finish()
    }

    /// The second operand of the node at a place. The first comes right after it.
    pub fn second(&self, at: usize) -> usize {
        self.ends[at + 1] as usize
    }

    /// The gates of its prefixes, with repeats.
    pub fn gates(&self) -> impl Iterator<Item = &Name> {
        self.nodes
            .iter()
            .filter_map(|(node, _)| if let Node::Prefix(label, _) = node { label.gate.name() } else { None })
    }
}
