//! What is worked out about each line when a model is closed.

use std::collections::BTreeSet;
use std::sync::Arc;

use ccsk_syntax::model::script::Script;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::expression::{Expression, Form, Operation};
use ccsk_syntax::values::label::{Argument, Label};

use super::model::{Body, ClosedModel, Computation, Heading, Instruction, Line, LineId, Variable};

impl ClosedModel {
    pub fn new(script: Arc<Script>, environment: Environment, bodies: Vec<Body>) -> Arc<Self> {
        let mut model = Self {
            script,
            environment,
            definitions: Vec::new(),
            lines: Vec::new(),
            computation_count: 0,
            has_inputs: false,
            text: String::new(),
        };
        for body in bodies {
            model.add(body);
        }
        model.find_live_variables();
        let forks = model.lines_that_fork(false);
        let will_fork = model.lines_that_fork(true);
        for (at, line) in model.lines.iter_mut().enumerate() {
            line.is_thread = !forks[at];
            line.stays_a_thread = !will_fork[at];
        }
        for definition in 0..model.definitions.len() {
            model.definitions[definition].items_of_queue = model.items_of_queue(definition);
        }
        model.text = model.print();
        Arc::new(model)
    }

    fn add(&mut self, Body { name, parameters, instructions }: Body) {
        let mut scope: Vec<Arc<str>> = parameters.iter().map(|(name, _)| name.clone()).collect();
        // For each operand that is still to come, how many variables it has in scope.
        let mut owed = vec![scope.len()];
        let start = LineId::new(self.lines.len());
        for (instruction, span) in instructions {
            scope.truncate(owed.pop().unwrap_or_default());
            let variables = scope.len();
            let mut live = BTreeSet::new();
            let mut computations = Vec::new();
            for expressions in computations_of(&instruction) {
                let reads = variables_in(&expressions, variables);
                let is_worked_out =
                    !matches!(instruction, Instruction::Nil | Instruction::Nothing | Instruction::Infix(_));
                live.extend(reads.iter().copied());
                computations.push(Computation { number: self.computation_count, reads });
                self.computation_count += u32::from(is_worked_out);
            }
            if self.lines.len() == start.index() {
                live.extend(0..variables);
            }
            let live = live.into_iter().map(|place| Variable { place, name: scope[place].clone() }).collect();
            scope.extend(self.variables_bound_by(&instruction));
            match instruction.arity() {
                2 => owed.extend([variables, scope.len()]),
                1 => owed.push(scope.len()),
                _ => {}
            }
            self.has_inputs |= matches!(instruction, Instruction::Input(_));
            self.lines.push(Line {
                instruction,
                span,
                end: start,
                definition: self.definitions.len(),
                variables,
                live,
                computations: computations.into(),
                is_thread: true,
                stays_a_thread: true,
            });
        }
        let has_domains = parameters.iter().any(|(_, domain)| domain.is_some());
        self.definitions.push(Heading { name, parameters, start, has_domains, items_of_queue: None });
    }

    /// Those that come into scope for its first operand.
    fn variables_bound_by(&self, instruction: &Instruction) -> Vec<Arc<str>> {
        let mut names = Vec::new();
        let pattern = match instruction {
            Instruction::IfLet(parts) => &parts[1],
            Instruction::Each(_, parts) => &parts[0],
            Instruction::Prefix(label) | Instruction::Input(label) => {
                for argument in &label.arguments {
                    if let Argument::Input(domain) = argument {
                        names.push(self.variable_before(domain).into());
                    }
                }
                return names;
            }
            _ => return names,
        };
        pattern.visit(&mut |part| {
            if part.is(Operation::Bind) {
                names.push(self.script.text[part.span.range()].trim_matches(['(', ')', ' ']).into());
            }
        });
        names
    }

    /// The `x` of `x: Domain`.
    pub(super) fn variable_before(&self, domain: &Expression) -> &str {
        let before = &self.script.text[..domain.span.range().start];
        let before = before.rsplit_once(':').map_or(before, |(before, _)| before).trim_end();
        before.rsplit(|letter: char| letter.is_whitespace() || "(,/".contains(letter)).next().unwrap_or("_")
    }

    /// Also finds the end of each line.
    fn find_live_variables(&mut self) {
        for at in (0..self.lines.len()).rev() {
            let own = &self.lines[at];
            let mut live: BTreeSet<Variable> = own.live.iter().cloned().collect();
            let mut end = LineId::new(at + 1);
            for _ in 0..own.instruction.arity() {
                let operand = self.line(end);
                live.extend(operand.live.iter().filter(|variable| variable.place < own.variables).cloned());
                end = operand.end;
            }
            self.lines[at].live = live.into_iter().collect();
            self.lines[at].end = end;
        }
    }

    /// For each line, whether it may come to a `|` or a filter without passing a prefix, or else at all.
    fn lines_that_fork(&self, passes_prefixes: bool) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.lines.len()];
        let mut open = Vec::new();
        for (at, line) in self.lines.iter().enumerate() {
            match &line.instruction {
                Instruction::Call(callee, _) => users[self.definitions[*callee].start.index()].push(at),
                Instruction::Prefix(_) | Instruction::Input(_) if !passes_prefixes => {}
                Instruction::Infix(Operator::Par)
                | Instruction::Each(Operator::Par, _)
                | Instruction::Filter(_)
                | Instruction::RestrictSet(_)
                | Instruction::ReadyFilter(_)
                | Instruction::Foreign(_) => open.push(at),
                _ => {
                    for operand in self.operands(LineId::new(at)) {
                        users[operand.index()].push(at);
                    }
                }
            }
        }
        let mut forks = vec![false; self.lines.len()];
        while let Some(at) = open.pop() {
            if !std::mem::replace(&mut forks[at], true) {
                open.extend(&users[at]);
            }
        }
        forks
    }
}

pub(super) fn expressions_in(label: &Label) -> impl Iterator<Item = &Expression> {
    label.arguments.iter().flat_map(Argument::expressions)
}

/// The expressions of each computation.
fn computations_of(instruction: &Instruction) -> Vec<Vec<&Expression>> {
    let only = match instruction {
        Instruction::Call(_, arguments) => {
            let each = arguments.iter().map(|argument| vec![argument]);
            return each.chain([arguments.iter().collect()]).collect();
        }
        Instruction::Prefix(label) | Instruction::Input(label) | Instruction::Fact(label) => {
            expressions_in(label).collect()
        }
        Instruction::Filter(rules) => {
            rules.iter().flat_map(|rule| rule.new.iter().chain([&rule.old])).flat_map(expressions_in).collect()
        }
        Instruction::If(only) | Instruction::NoArm(only) => vec![only],
        Instruction::IfLet(parts) => parts.iter().collect(),
        Instruction::Each(_, parts) => parts.iter().collect(),
        _ => Vec::new(),
    };
    vec![only]
}

/// Those among the first so many that some expressions use.
pub(super) fn variables_in(expressions: &[&Expression], in_scope: usize) -> Box<[usize]> {
    let mut used = BTreeSet::new();
    for expression in expressions {
        expression.visit(&mut |part| match part.form {
            Form::Variable(place) if place < in_scope => _ = used.insert(place),
            _ => {}
        });
    }
    used.into_iter().collect()
}
