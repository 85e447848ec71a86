//! From a script to its items.

use super::{Item, Placed};
use crate::label::name::{Action, Internal};
use crate::label::value::Value;
use crate::model::script::{Declaration, Definition, EnumVariant, Script};
use crate::model::template::{Node, Template};
use crate::text::span::Span;
use crate::values::expression::{Expression, Form, Operation};
use crate::values::label::{Argument, Label};

impl Script {
    pub fn flattened(&self) -> Vec<Placed<'_>> {
        let mut items = Items(Vec::new());
        for (name, span, declaration) in &self.declarations {
            items.declaration(name, declaration, *span);
        }
        for (name, labels) in &self.sets {
            items.labels(labels);
            items.push(Item::Set(name), Span::default());
        }
        for definition in &self.definitions {
            items.definition(definition);
        }
        if let Some((span, last)) = &self.last {
            items.template(last);
            items.push(Item::LastTerm, *span);
        }
        for habit in &self.keys_named_after_variables {
            items.push(Item::Habit(habit), Span::default());
        }
        items.0
    }
}

struct Items<'s>(Vec<Placed<'s>>);

impl<'s> Items<'s> {
    fn push(&mut self, item: Item<'s>, span: Span) {
        self.0.push(Placed(item, span.start, span.end));
    }

    fn declaration(&mut self, name: &'s str, declaration: &'s Declaration, span: Span) {
        match declaration {
            Declaration::Constant(value) => {
                self.expression(value);
                self.push(Item::Constant(name), span);
            }
            Declaration::Function(function) => {
                for parameter in &function.parameters {
                    self.push(Item::Parameter(parameter), Span::default());
                }
                self.expression(&function.body);
                self.push(Item::Function(name), span);
            }
            Declaration::Enum(symbols) => {
                for EnumVariant { name, span, domains } in symbols {
                    self.expressions(domains);
                    self.push(Item::Variant(name), *span);
                }
                self.push(Item::Enum(name), span);
            }
        }
    }

    fn definition(&mut self, Definition { name, span, parameters, body }: &'s Definition) {
        for (parameter, domain) in parameters {
            self.expressions(domain.as_slice());
            self.push(Item::Parameter(parameter), Span::default());
        }
        self.template(body);
        self.push(Item::Definition(name), *span);
    }

    fn template(&mut self, template: &'s Template) {
        for (node, span) in &template.nodes {
            self.labels(node.labels());
            self.expressions(node.expressions());
            let item = match node {
                Node::Nil => Item::Nil,
                Node::Nothing => Item::Nothing,
                Node::Prefix(_, None) => Item::Prefix,
                Node::Prefix(_, Some(key)) => Item::KeyedPrefix(key.as_str()),
                Node::Restrict(_) => Item::Restrict,
                Node::RestrictSet(set) => Item::RestrictSet(set),
                Node::Relabel(_) => Item::Relabel,
                Node::Infix(operator) => Item::Infix(*operator),
                Node::Call(name, _) => Item::Call(name),
                Node::Splice(number) => Item::SplicedTerm(*number),
                Node::If(_) => Item::If,
                Node::IfLet(_) => Item::IfLet,
                Node::NoArm(_) => Item::NoArm,
                Node::Fact(_) => Item::Fact,
                Node::Each(operator, _) => Item::Each(*operator),
                Node::Repeat(operator, number) => Item::Repeat(*operator, *number),
            };
            self.push(item, *span);
        }
    }

    fn labels(&mut self, labels: &'s [Label]) {
        for Label { gate, arguments, span } in labels {
            for argument in arguments {
                self.expressions(argument.expressions());
                let item = match argument {
                    Argument::Value(_) => Item::Value,
                    Argument::Input(_) => Item::Input,
                    Argument::Any => Item::Any,
                    Argument::Rest => Item::Rest,
                };
                self.push(item, Span::default());
            }
            let splice = gate.name().and_then(|name| name.internal_number(Internal::Splice));
            let item = match (gate, splice) {
                (Action::Tau, _) => Item::Tau,
                (Action::Name(name), None) => Item::Name(name.as_str()),
                (Action::CoName(name), None) => Item::CoName(name.as_str()),
                (Action::Name(_), Some(number)) => Item::SplicedName(number),
                (Action::CoName(_), Some(number)) => Item::SplicedCoName(number),
            };
            self.push(item, *span);
        }
    }

    fn expressions(&mut self, expressions: &'s [Expression]) {
        for expression in expressions {
            self.expression(expression);
        }
    }

    fn expression(&mut self, Expression { form, span, .. }: &'s Expression) {
        let item = match form {
            Form::Literal(value) => return self.value(value, *span),
            Form::Variable(place) => Item::Variable(*place),
            Form::Global(name) => Item::Global(name),
            Form::Splice(number) => Item::SplicedValue(*number),
            Form::Apply(operation, operands) => {
                self.expressions(operands);
                Item::Apply(*operation, operands.len())
            }
        };
        self.push(item, *span);
    }

    /// Adds the items of a value, and gives the item that takes them.
    fn compound(&mut self, operation: Operation, items: &'s [Value], span: Span) -> Item<'s> {
        for item in items {
            self.value(item, span);
        }
        Item::Apply(operation, items.len())
    }

    /// An expression that has this value.
    fn value(&mut self, value: &'s Value, span: Span) {
        let item = match value {
            Value::Int(number) => Item::Int(*number),
            Value::Bool(truth) => Item::Bool(*truth),
            Value::Symbol(symbol) => Item::Global(symbol),
            Value::List(items) => self.compound(Operation::List, items, span),
            Value::Tuple(items) => self.compound(Operation::Tuple, items, span),
            Value::Set(items) => self.compound(Operation::Set, items, span),
            Value::Variant(variant) => {
                self.push(Item::Global(variant.name()), span);
                self.compound(Operation::Named, variant.items(), span);
                Item::Apply(Operation::Named, 1 + variant.items().len())
            }
            Value::Range(start, end) => {
                self.push(Item::Int(*start), span);
                self.push(Item::Int(*end), span);
                Item::Apply(Operation::Range, 2)
            }
        };
        self.push(item, span);
    }
}
