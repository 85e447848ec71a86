//! From a script to a model that is expanded on demand: splices and repetitions are filled in, and names are numbered.

use std::sync::Arc;

use ccsk_syntax::check::fault::Fault;
use ccsk_syntax::model::script::{Definition, Script};
use ccsk_syntax::model::template::{Node, Template};
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::evaluate::{Environment, Evaluated, Failure};
use ccsk_syntax::values::expression::{Expression, Form};
use ccsk_syntax::values::label::{Argument, Label};

use super::instantiate::{gates, list_out_of_place, only_gate};
use super::operand::{Content, Operand};
use crate::demand::model::{Body, ClosedModel, Instruction, Rule};
use crate::term::piece::Piece;
use crate::term::remarks::Remarks;
use crate::term::suspend::{BodyList, key_on_demand};

struct Closer<'s> {
    script: &'s Script,
    /// The splices outside all repetitions.
    outermost: &'s [Operand],
    list: BodyList,
    remarks: Remarks,
}

/// The model, with the number of the body that is its root, and the remarks of the spliced terms.
pub(super) fn close(
    script: &Script,
    root: &Template,
    environment: Environment,
    operands: &[Operand],
) -> Result<(Arc<ClosedModel>, usize, Remarks), ParseError> {
    let mut closer = Closer { script, outermost: operands, list: BodyList::default(), remarks: Remarks::default() };
    for Definition { name, parameters, .. } in &script.definitions {
        closer.list.add(Body { name: name.clone(), parameters: parameters.clone(), instructions: Vec::new() });
    }
    let number = closer.list.add(Body { name: "".into(), parameters: Vec::new(), instructions: Vec::new() });
    for (at, template) in script.definitions.iter().map(|definition| &definition.body).chain([root]).enumerate() {
        closer.list.bodies[at].instructions = closer.instructions(template)?;
    }
    let model = closer.list.finish(script.clone().into(), environment).map_err(|fault| script.told(fault))?;
    Ok((model, number, closer.remarks))
}

impl<'s> Closer<'s> {
    fn instructions(&mut self, template: &Template) -> Result<Vec<(Instruction, Span)>, ParseError> {
        let script = self.script;
        let placed = |failure: Failure| failure.in_text(&script.text, "");
        let mut out = Vec::new();
        let mut open = vec![(0, self.outermost)];
        while let Some((at, operands)) = open.pop() {
            let (node, span) = &template.nodes[at];
            let content = |number: usize| operands.get(number).map(|operand| &operand.0);
            match node {
                Node::Prefix(_, Some(_)) => return Err(script.told(key_on_demand(*span))),
                Node::Repeat(operator, number) => {
                    let Some(Content::Rounds(rounds)) = content(*number) else {
                        unreachable!("the macro gives it its rounds")
                    };
                    out.extend((1..rounds.len()).map(|_| (Instruction::Infix(*operator), *span)));
                    if rounds.is_empty() {
                        out.push((Instruction::Nil, *span));
                    }
                    open.extend(rounds.iter().rev().map(|round| (at + 1, &round[..])));
                    continue;
                }
                Node::Splice(number) => {
                    let Some(Content::Term(term)) = content(*number) else {
                        return Err(placed(list_out_of_place(*span)));
                    };
                    self.remarks.merge(term.remarks.clone());
                    for (piece, _) in &term.pieces {
                        out.push((self.spliced(piece, *span).map_err(|fault| script.told(fault))?, *span));
                    }
                }
                _ => out.push((self.instruction(node, operands).map_err(placed)?, *span)),
            }
            if node.arity() == 2 {
                open.push((template.second(at), operands));
            }
            if node.arity() > 0 {
                open.push((at + 1, operands));
            }
        }
        Ok(out)
    }

    fn spliced(&mut self, piece: &Piece, span: Span) -> Result<Instruction, Fault> {
        let Piece::Named(name) = piece else { return self.list.instruction(piece, span) };
        let takes_nothing = |number: &&usize| self.script.definitions[**number].parameters.is_empty();
        let callee = self.script.numbers.get(name).filter(takes_nothing).ok_or_else(|| Fault::undefined(name, span))?;
        Ok(Instruction::Call(*callee, Vec::new()))
    }

    fn instruction(&self, node: &Node, operands: &[Operand]) -> Evaluated<Instruction> {
        let filled = |expression: &Expression| with_splices(expression, operands);
        let label =
            |label: &Label| Ok(Label { gate: only_gate(label, operands)?, ..label_with_splices(label, operands) });
        Ok(match node {
            Node::Nil => Instruction::Nil,
            Node::Nothing => Instruction::Nothing,
            Node::Prefix(own, _) => Instruction::of_prefix(label(own)?),
            Node::Fact(own) => Instruction::Fact(label(own)?),
            Node::Restrict(labels) => Instruction::Filter(restrictions(labels, operands)?),
            Node::RestrictSet(set) => Instruction::RestrictSet(restrictions(&self.script.sets[set], self.outermost)?),
            Node::Relabel(pairs) => {
                let rule = |[new, old]: &[Label; 2]| Ok(Rule { new: Some(label(new)?), old: label(old)? });
                Instruction::Filter(pairs.iter().map(rule).collect::<Evaluated<_>>()?)
            }
            Node::Infix(operator) => Instruction::Infix(*operator),
            Node::Call(name, arguments) => {
                Instruction::Call(self.script.numbers[name], arguments.iter().map(filled).collect())
            }
            Node::If(condition) => Instruction::If(filled(condition)),
            Node::IfLet(parts) => Instruction::IfLet(parts.each_ref().map(filled).into()),
            Node::NoArm(value) => Instruction::NoArm(filled(value)),
            Node::Each(operator, parts) => Instruction::Each(*operator, parts.each_ref().map(filled).into()),
            Node::Splice(_) | Node::Repeat(..) => unreachable!("these are no single instruction"),
        })
    }
}

fn restrictions(labels: &[Label], operands: &[Operand]) -> Evaluated<Vec<Rule>> {
    let mut rules = Vec::new();
    for label in labels {
        for gate in gates(label, operands)? {
            rules.push(Rule { new: None, old: Label { gate, ..label_with_splices(label, operands) } });
        }
    }
    Ok(rules)
}

fn label_with_splices(label: &Label, operands: &[Operand]) -> Label {
    let argument = |argument: &Argument| match argument {
        Argument::Value(value) => Argument::Value(with_splices(value, operands)),
        Argument::Input(domain) => Argument::Input(with_splices(domain, operands)),
        wildcard => wildcard.clone(),
    };
    Label { arguments: label.arguments.iter().map(argument).collect(), ..label.clone() }
}

fn with_splices(expression: &Expression, operands: &[Operand]) -> Expression {
    let form = match &expression.form {
        Form::Splice(number) if let Operand(Content::Value(value)) = &operands[*number] => Form::Literal(value.clone()),
        Form::Apply(operation, parts) => {
            Form::Apply(*operation, parts.iter().map(|part| with_splices(part, operands)).collect())
        }
        other => other.clone(),
    };
    Expression::new(form, expression.span)
}
