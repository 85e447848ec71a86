//! A model as numbered lines, each before its operands.

use std::sync::Arc;

use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::model::script::Script;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::calls::Parameter;
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::expression::Expression;
use ccsk_syntax::values::label::Label;

use super::suspension::Suspension;
use crate::index::index_type;

index_type! { pub(crate) LineId }

impl LineId {
    /// The first operand.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// As a node of a template, but nothing is left to splice in or to look up.
#[derive(Clone)]
pub(crate) enum Instruction {
    Nil,
    Nothing,
    /// Its inputs, if it has any, are always listed.
    Prefix(Label),
    /// A name with inputs, which are listed only if they must be.
    Input(Label),
    Fact(Label),
    Filter(Vec<Rule>),
    /// A restriction by a set, which sees no variables.
    RestrictSet(Vec<Rule>),
    /// That of a spliced term.
    ReadyFilter(Arc<Filter>),
    Infix(Operator),
    /// With the number of the definition.
    Call(usize, Vec<Expression>),
    If(Expression),
    IfLet(Box<[Expression; 3]>),
    NoArm(Expression),
    Each(Operator, Box<[Expression; 2]>),
    /// A part of another model that was spliced in.
    Foreign(Suspension),
}

#[derive(Clone)]
pub(crate) struct Rule {
    /// `None` restricts.
    pub new: Option<Label>,
    pub old: Label,
}

impl Instruction {
    pub fn of_prefix(label: Label) -> Self {
        let is_an_input = matches!(label.gate, Action::Name(_)) && label.inputs() > 0;
        if is_an_input { Self::Input(label) } else { Self::Prefix(label) }
    }

    pub fn arity(&self) -> usize {
        match self {
            Self::Nil | Self::Nothing | Self::Fact(_) | Self::Call(..) | Self::NoArm(_) | Self::Foreign(_) => 0,
            Self::Infix(_) | Self::If(_) | Self::IfLet(_) => 2,
            _ => 1,
        }
    }
}

pub(crate) struct Line {
    pub instruction: Instruction,
    pub span: Span,
    /// The line after its last operand.
    pub end: LineId,
    pub definition: usize,
    /// How many variables are in scope.
    pub variables: usize,
    /// Those that it or its operands use. The body of a definition counts as using all.
    pub live: Box<[Variable]>,
    /// One for each argument of a call and then one for their domains, and otherwise one.
    pub(super) computations: Box<[Computation]>,
    /// Whether it always expands into a sum of prefixes and facts.
    pub is_thread: bool,
    /// Whether that holds of all that it can become, too.
    pub stays_a_thread: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Variable {
    pub place: usize,
    pub name: Arc<str>,
}

/// Something that a line works out, and the variables that this depends on.
pub(super) struct Computation {
    pub number: u32,
    pub reads: Box<[usize]>,
}

#[derive(Clone)]
pub(crate) struct Body {
    /// It is empty for the term that the model was asked for.
    pub name: Arc<str>,
    pub parameters: Vec<Parameter>,
    pub instructions: Vec<(Instruction, Span)>,
}

pub(crate) struct Heading {
    pub name: Arc<str>,
    pub parameters: Vec<Parameter>,
    pub start: LineId,
    pub has_domains: bool,
    /// If it is a queue, the place of the parameter that holds its items. See `queues`.
    pub(super) items_of_queue: Option<usize>,
}

pub(crate) struct ClosedModel {
    /// For the text of errors and of expressions, and for the declarations.
    pub(super) script: Arc<Script>,
    pub(super) environment: Environment,
    pub definitions: Vec<Heading>,
    pub(super) lines: Vec<Line>,
    pub(super) computation_count: u32,
    pub has_inputs: bool,
    /// The declarations and the named definitions, as they print. A cell that filled it later would make lints
    /// refuse `Process` as the key of a user's map.
    pub text: String,
}

impl ClosedModel {
    #[inline]
    pub fn line(&self, line: LineId) -> &Line {
        &self.lines[line.index()]
    }

    #[inline]
    pub fn second_operand(&self, line: LineId) -> LineId {
        self.line(line.next()).end
    }

    pub fn operands(&self, line: LineId) -> impl Iterator<Item = LineId> {
        let end = self.line(line).end;
        let within = move |operand: LineId| (operand < end).then_some(operand);
        std::iter::successors(within(line.next()), move |operand| within(self.line(*operand).end))
    }

    pub fn subtree(&self, line: LineId) -> impl Iterator<Item = &Line> {
        self.lines[line.index()..self.line(line).end.index()].iter()
    }

    /// The name of the definition whose whole body a line is.
    pub fn name_at(&self, line: LineId) -> Option<&str> {
        let Heading { name, start, .. } = &self.definitions[self.line(line).definition];
        (*start == line && !name.is_empty()).then_some(name)
    }

    /// A copy of its constants and functions.
    pub fn environment(&self) -> Environment {
        self.environment.clone()
    }
}
