//! A model and its suspensions as text. An expression is copied from the source, with values for its variables.

use std::sync::Arc;

use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::Pattern;
use ccsk_syntax::label::value::Value;
use ccsk_syntax::label::valued::applied;
use ccsk_syntax::model::script::Declaration;
use ccsk_syntax::notation::glyph::{Glyph, Operator};
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::expression::{Expression, Form};
use ccsk_syntax::values::label::{Argument, Label};

use super::analysis::variables_in;
use super::model::{ClosedModel, Instruction, LineId, Rule};
use super::suspension::Suspension;
use crate::sorting::Sorting;

/// How tightly something binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Sum,
    Par,
    Prefix,
    Atom,
}

enum Output {
    /// In brackets if it binds more loosely than this.
    Line(LineId, Tightness),
    Text(String),
}

fn text(text: impl Into<String>) -> Output {
    Output::Text(text.into())
}

struct Printer<'m> {
    model: &'m ClosedModel,
    /// Its variables are those whose values are known.
    environment: Environment,
    known: usize,
}

impl Suspension {
    /// The call that it is, if it is one.
    pub fn call(&self) -> Option<String> {
        self.model.name_at(self.line).map(|name| applied(name, &self.values))
    }

    /// It needs no brackets under a prefix.
    pub fn text(&self) -> String {
        self.call().unwrap_or_else(|| {
            let line = self.model.line(self.line);
            let mut printer = Printer::new(&self.model);
            printer.known = line.variables;
            printer.environment.variables = vec![Value::Int(0); line.variables];
            for (variable, value) in line.live.iter().zip(self.values.iter()) {
                printer.environment.variables[variable.place] = value.clone();
            }
            printer.line(self.line, Tightness::Prefix)
        })
    }

    pub fn glyph(&self) -> Glyph {
        self.call().map_or_else(|| Glyph::Text(self.text()), |call| Glyph::Constant(call.into()))
    }
}

impl ClosedModel {
    /// The declarations and the definitions, each with a space after it.
    pub(super) fn print(&self) -> String {
        let mut printer = Printer::new(self);
        let mut out = String::new();
        for (name, _, declaration) in &self.script.declarations {
            out += &printer.declaration(name, declaration);
        }
        for heading in self.definitions.iter().filter(|heading| !heading.name.is_empty()) {
            let parameter = |(name, domain): &(Arc<str>, Option<Expression>)| match domain {
                Some(domain) => format!("{name}: {}", printer.expression(domain)),
                None => name.to_string(),
            };
            let head = applied(&heading.name, &Vec::from_iter(heading.parameters.iter().map(parameter)));
            out += &format!("{head} = {}; ", printer.line(heading.start, Tightness::Sum));
        }
        out
    }

    /// The models that were spliced into it, at any depth, and then itself.
    pub fn with_foreign_models<'m>(&'m self, all: &mut Vec<&'m Self>) {
        if all.iter().any(|known| std::ptr::eq(*known, self)) {
            return;
        }
        for line in &self.lines {
            if let Instruction::Foreign(suspension) = &line.instruction {
                suspension.model.with_foreign_models(all);
            }
        }
        all.push(self);
    }
}

impl<'m> Printer<'m> {
    fn new(model: &'m ClosedModel) -> Self {
        Self { model, environment: model.environment(), known: 0 }
    }

    fn declaration(&self, name: &Arc<str>, declaration: &Declaration) -> String {
        match declaration {
            Declaration::Constant(_) => format!("const {name} = {}; ", self.environment.globals[name]),
            Declaration::Function(function) => {
                format!("fn {name}({}) {{ {} }} ", function.parameters.join(", "), self.expression(&function.body))
            }
            Declaration::Enum(variants) => {
                let mut texts = Vec::new();
                for variant in variants {
                    let domains: Vec<String> = variant.domains.iter().map(|domain| self.expression(domain)).collect();
                    texts.push(applied(&variant.name, &domains));
                }
                format!("enum {name} {{ {} }} ", texts.join(", "))
            }
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        let source = &self.model.script.text;
        if let Form::Literal(value) = &expression.form {
            return value.to_string();
        }
        let mut values = Vec::new();
        expression.visit(&mut |part| {
            let value = match &part.form {
                Form::Variable(place) if *place < self.known => Some(self.environment.variables[*place].clone()),
                Form::Splice(number) => self.environment.splices[*number].clone(),
                Form::Literal(value) if source[part.span.range()].contains('#') => Some(value.clone()),
                _ => None,
            };
            values.extend(value.map(|value| (part.span.range(), value)));
        });
        values.order_by_key(|(range, _)| range.start);
        let mut out = String::new();
        let mut copied = expression.span.range().start;
        for (range, value) in values {
            out += &source[copied..range.start];
            let needs_brackets = matches!(value, Value::Range(..) | Value::Int(..0));
            out += &if needs_brackets { format!("({value})") } else { value.to_string() };
            copied = range.end;
        }
        on_one_line(&(out + &source[copied..expression.span.range().end]))
    }

    /// Its value, if that is known. So many variables are in scope.
    fn worked_out(&mut self, expression: &Expression, in_scope: usize) -> String {
        let has_its_variables = variables_in(&[expression], in_scope).iter().all(|place| *place < self.known);
        if self.known > 0 && has_its_variables {
            self.environment.variables.resize(in_scope, Value::Int(0));
            self.environment.steps = 0;
            if let Ok(value) = self.environment.value(expression) {
                return value.to_string();
            }
        }
        self.expression(expression)
    }

    fn label(&mut self, label: &Label, mut in_scope: usize) -> String {
        let mut arguments = Vec::new();
        for argument in &label.arguments {
            arguments.push(match argument {
                Argument::Value(value) => self.worked_out(value, in_scope),
                Argument::Input(domain) => {
                    in_scope += 1;
                    format!("{}: {}", self.model.variable_before(domain), self.expression(domain))
                }
                Argument::Any => "_".into(),
                Argument::Rest => "..".into(),
            });
        }
        applied(&format!("{:#}", label.gate), &arguments)
    }

    fn rules(&mut self, rules: &[Rule], in_scope: usize) -> String {
        let mut texts = Vec::new();
        for Rule { new, old } in rules {
            texts.push((new.as_ref().map(|new| self.label(new, in_scope)), self.label(old, in_scope)));
        }
        as_a_postfix(texts)
    }

    fn line(&mut self, root: LineId, least: Tightness) -> String {
        let mut out = String::new();
        let mut open = vec![Output::Line(root, least)];
        while let Some(next) = open.pop() {
            match next {
                Output::Text(text) => out += &text,
                Output::Line(line, least) => {
                    let (tightness, outputs) = self.outputs(line);
                    if tightness < least {
                        out.push('(');
                        open.push(text(")"));
                    }
                    open.extend(outputs.into_iter().rev());
                }
            }
        }
        out
    }

    fn outputs(&mut self, at: LineId) -> (Tightness, Vec<Output>) {
        let model = self.model;
        let in_scope = model.line(at).variables;
        let first = |least| Output::Line(at.next(), least);
        let second = |least| Output::Line(model.second_operand(at), least);
        let atom = |outputs| (Tightness::Atom, outputs);
        match &model.line(at).instruction {
            Instruction::Nil | Instruction::Nothing => atom(vec![text("0")]),
            Instruction::Prefix(label) | Instruction::Input(label) => {
                let mut outputs = vec![text(self.label(label, in_scope))];
                if !matches!(model.line(at.next()).instruction, Instruction::Nil) {
                    outputs.extend([text("."), first(Tightness::Prefix)]);
                }
                (Tightness::Prefix, outputs)
            }
            Instruction::Fact(label) => (Tightness::Prefix, vec![text("is "), text(self.label(label, in_scope))]),
            Instruction::Filter(rules) => atom(vec![first(Tightness::Atom), text(self.rules(rules, in_scope))]),
            Instruction::RestrictSet(rules) => {
                atom(vec![first(Tightness::Atom), text(Self::new(model).rules(rules, 0))])
            }
            Instruction::ReadyFilter(filter) => atom(vec![first(Tightness::Atom), text(filter_text(filter))]),
            Instruction::Infix(Operator::Sum) => {
                (Tightness::Sum, vec![first(Tightness::Sum), text(" + "), second(Tightness::Par)])
            }
            Instruction::Infix(Operator::Par) => {
                (Tightness::Par, vec![first(Tightness::Par), text(" | "), second(Tightness::Prefix)])
            }
            Instruction::Call(callee, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|each| self.worked_out(each, in_scope)).collect();
                atom(vec![text(applied(&model.definitions[*callee].name, &arguments))])
            }
            Instruction::If(condition) => {
                let mut outputs =
                    vec![text(format!("if {} {{ ", self.expression(condition))), first(Tightness::Sum), text(" }")];
                if !matches!(model.line(model.second_operand(at)).instruction, Instruction::Nothing) {
                    outputs.extend([text(" else { "), second(Tightness::Sum), text(" }")]);
                }
                atom(outputs)
            }
            Instruction::IfLet(parts) => atom(self.arms(at, &parts[0])),
            Instruction::NoArm(value) => {
                atom(vec![text(format!("match {} {{ _ if false => 0 }}", self.expression(value)))])
            }
            Instruction::Each(operator, parts) => {
                let word = if *operator == Operator::Sum { "sum" } else { "par" };
                let head = format!("{word} {} in {} {{ ", self.expression(&parts[0]), self.expression(&parts[1]));
                atom(vec![text(head), first(Tightness::Sum), text(" }")])
            }
            Instruction::Foreign(suspension) => (Tightness::Prefix, vec![text(suspension.text())]),
        }
    }

    /// A `let` and an `if let` print as a `match` too.
    fn arms(&mut self, mut at: LineId, value: &Expression) -> Vec<Output> {
        let mut outputs = vec![text(format!("match {} {{ ", self.expression(value)))];
        loop {
            match &self.model.line(at).instruction {
                Instruction::IfLet(parts) if parts[0].span == value.span => {
                    let guard = Some(self.expression(&parts[2])).filter(|guard| guard != "true");
                    let guard = guard.map(|guard| format!(" if {guard}")).unwrap_or_default();
                    outputs.push(text(format!("{}{guard} => ", self.expression(&parts[1]))));
                    outputs.extend([Output::Line(at.next(), Tightness::Sum), text(", ")]);
                    at = self.model.second_operand(at);
                    continue;
                }
                Instruction::NoArm(_) => outputs.push(text("}")),
                _ => outputs.extend([text("_ => "), Output::Line(at, Tightness::Sum), text(" }")]),
            }
            return outputs;
        }
    }
}

/// What follows the operand of a filter.
pub(crate) fn filter_text(filter: &Filter) -> String {
    let start = |pattern: &Pattern| {
        Pattern { is_open: false, ..pattern.clone() }.spelt(&format!("{:#}", Action::Name(pattern.gate.clone())))
    };
    let rules =
        filter.rules().map(|(old, new)| (new.map(|new| applied(&format!("{:#}", new.gate), &new.values)), start(old)));
    as_a_postfix(rules.collect())
}

/// For the new label and the old one of each rule.
fn as_a_postfix(rules: Vec<(Option<String>, String)>) -> String {
    let only_restricts = rules.iter().all(|(new, _)| new.is_none());
    let rule = |(new, old): (Option<String>, String)| new.map(|new| new + "/").unwrap_or_default() + &old;
    let list = Vec::from_iter(rules.into_iter().map(rule)).join(", ");
    if only_restricts { format!("\\{{{list}}}") } else { format!("[{list}]") }
}

/// Without its comments, too.
fn on_one_line(source: &str) -> String {
    let code = source.lines().map(|line| line.split("//").next().unwrap_or_default());
    Vec::from_iter(code.flat_map(str::split_whitespace)).join(" ")
}
