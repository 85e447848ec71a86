//! From items back to their script.

use std::mem::take;
use std::sync::Arc;

use super::{Compiled, Item, Placed};
use crate::label::name::{Action, Internal, Key, Name};
use crate::label::value::Value;
use crate::model::script::{Declaration, Definition, EnumVariant, Script};
use crate::model::template::{Node, Template};
use crate::text::span::Span;
use crate::values::evaluate::Function;
use crate::values::expression::{Expression, Form};
use crate::values::label::{Argument, Label};

impl Compiled<'_> {
    pub fn rebuilt(&self) -> Script {
        let mut script = Script::empty(self.text, self.source);
        script.file = Some(self.file.to_owned());
        script.lines = self.lines.to_vec();
        script.has_values = self.has_values;
        let mut parts = Parts::default();
        for &Placed(item, start, end) in self.items {
            parts.add(item, Span { start, end }, &mut script);
        }
        script
    }
}

/// What has been built, and waits for the item that it is a part of.
#[derive(Default)]
struct Parts {
    expressions: Vec<Expression>,
    arguments: Vec<Argument>,
    labels: Vec<Label>,
    nodes: Vec<(Node, Span)>,
    parameters: Vec<(Arc<str>, Option<Expression>)>,
    variants: Vec<EnumVariant>,
}

const IN_ORDER: &str = "an item comes after its parts";

impl Parts {
    fn add(&mut self, item: Item<'_>, span: Span, script: &mut Script) {
        let spliced = |number| Name::internal(Internal::Splice, number);
        match item {
            Item::Int(number) => self.add_expression(Form::Literal(Value::Int(number)), span),
            Item::Bool(truth) => self.add_expression(Form::Literal(Value::Bool(truth)), span),
            Item::Variable(place) => self.add_expression(Form::Variable(place), span),
            Item::Global(name) => self.add_expression(Form::Global(name.into()), span),
            Item::SplicedValue(number) => self.add_expression(Form::Splice(number), span),
            Item::Apply(operation, count) => {
                let operands = self.expressions.split_off(self.expressions.len() - count);
                self.add_expression(Form::Apply(operation, operands), span);
            }

            Item::Value => self.arguments.push(Argument::Value(self.expressions.pop().expect(IN_ORDER))),
            Item::Input => self.arguments.push(Argument::Input(self.expressions.pop().expect(IN_ORDER))),
            Item::Any => self.arguments.push(Argument::Any),
            Item::Rest => self.arguments.push(Argument::Rest),

            Item::Name(name) => self.add_label(Action::Name(Name::new(name)), span),
            Item::CoName(name) => self.add_label(Action::CoName(Name::new(name)), span),
            Item::Tau => self.add_label(Action::Tau, span),
            Item::SplicedName(number) => self.add_label(Action::Name(spliced(number)), span),
            Item::SplicedCoName(number) => self.add_label(Action::CoName(spliced(number)), span),

            Item::Nil => self.nodes.push((Node::Nil, span)),
            Item::Nothing => self.nodes.push((Node::Nothing, span)),
            Item::Prefix => self.add_prefix(None, span),
            Item::KeyedPrefix(key) => self.add_prefix(Some(Key::trusted(key)), span),
            Item::Restrict => self.nodes.push((Node::Restrict(take(&mut self.labels)), span)),
            Item::RestrictSet(set) => self.nodes.push((Node::RestrictSet(set.into()), span)),
            Item::Relabel => self.nodes.push((Node::Relabel(take(&mut self.labels).as_chunks().0.to_vec()), span)),
            Item::Infix(operator) => self.nodes.push((Node::Infix(operator), span)),
            Item::Call(name) => self.nodes.push((Node::Call(name.into(), take(&mut self.expressions)), span)),
            Item::SplicedTerm(number) => self.nodes.push((Node::Splice(number), span)),
            Item::If => self.nodes.push((Node::If(self.expressions.pop().expect(IN_ORDER)), span)),
            Item::IfLet => {
                self.nodes.push((Node::IfLet(take(&mut self.expressions).try_into().expect(IN_ORDER)), span))
            }
            Item::NoArm => self.nodes.push((Node::NoArm(self.expressions.pop().expect(IN_ORDER)), span)),
            Item::Fact => self.nodes.push((Node::Fact(self.labels.pop().expect(IN_ORDER)), span)),
            Item::Each(operator) => {
                self.nodes.push((Node::Each(operator, take(&mut self.expressions).try_into().expect(IN_ORDER)), span));
            }
            Item::Repeat(operator, number) => self.nodes.push((Node::Repeat(operator, number), span)),

            Item::Parameter(name) => self.parameters.push((name.into(), self.expressions.pop())),
            Item::Definition(name) => {
                let parameters = take(&mut self.parameters);
                script.define(Definition { name: name.into(), span, parameters, body: self.template() });
            }
            Item::Constant(name) => {
                script.declare(name.into(), span, Declaration::Constant(self.expressions.pop().expect(IN_ORDER)));
            }
            Item::Variant(name) => {
                self.variants.push(EnumVariant { name: name.into(), span, domains: take(&mut self.expressions) })
            }
            Item::Function(name) => {
                let parameters = self.parameters.drain(..).map(|(parameter, _)| parameter).collect();
                let function = Function { parameters, body: self.expressions.pop().expect(IN_ORDER) };
                script.declare(name.into(), span, Declaration::Function(function.into()));
            }
            Item::Enum(name) => script.declare(name.into(), span, Declaration::Enum(take(&mut self.variants))),
            Item::Set(name) => {
                script.sets.insert(name.into(), take(&mut self.labels));
            }
            Item::LastTerm => script.last = Some((span, self.template())),
            Item::Habit(line) => script.keys_named_after_variables.push(line.to_owned()),
        }
    }

    fn add_expression(&mut self, form: Form, span: Span) {
        self.expressions.push(Expression::new(form, span));
    }

    fn add_label(&mut self, gate: Action, span: Span) {
        self.labels.push(Label { gate, arguments: take(&mut self.arguments), span });
    }

    fn add_prefix(&mut self, key: Option<Key>, span: Span) {
        self.nodes.push((Node::Prefix(self.labels.pop().expect(IN_ORDER), key), span));
    }

    fn template(&mut self) -> Template {
        Template::new(take(&mut self.nodes))
    }
}
