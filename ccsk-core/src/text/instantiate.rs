//! From one template, with values for its variables, to plain pieces.

use std::sync::Arc;

use ccsk_syntax::label::filter::Replacement;
use ccsk_syntax::label::name::{Action, Internal, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::label::value::{Trouble, Value};
use ccsk_syntax::model::script::Script;
use ccsk_syntax::model::template::{Node, Template};
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::calls::no_arm_fits;
use ccsk_syntax::values::evaluate::{Environment, Evaluated, Failure, MOST_STEPS};
use ccsk_syntax::values::label::{Argument, Label};
use fixedbitset::FixedBitSet;

use super::operand::{Content, Operand, SplicedName};
use super::starts::{Scopes, Start};
use crate::term::definitions::Pieces;
use crate::term::piece::Piece;
use crate::term::remarks::Remarks;

/// How much is expanded when a text is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    pub calls: usize,
    /// The operators, prefixes and nils in all the definitions.
    pub pieces: usize,
    /// The bytes in their names.
    pub bytes: usize,
    pub steps: usize,
}

impl Budget {
    /// For a text that can be expanded on demand instead.
    pub const EARLY: Self = Self { calls: 20_000, pieces: 200_000, bytes: 8 << 20, steps: 4_000_000 };
    /// For one that cannot: it has keys, or no values.
    pub const WHOLE: Self = Self { calls: 500_000, pieces: 4_000_000, bytes: 128 << 20, steps: MOST_STEPS };
    pub const NONE: Self = Self { calls: 0, pieces: 0, bytes: 0, steps: 0 };
}

/// Where a part of a template is expanded.
#[derive(Clone, Copy)]
struct TemplatePlace<'s> {
    node: usize,
    /// How many variables are in scope.
    variables: usize,
    operands: &'s [Operand],
}

enum ExpansionTask<'s> {
    /// With the values of the variables that come into scope there.
    Visit(TemplatePlace<'s>, Vec<Value>),
    Emit(Piece, Span),
    /// The last result is the operand of a prefix, a restriction or a relabelling. If it is nothing, that is `0`.
    Guard,
    /// The last results are the operands of the operators from `start` on, of which there is one fewer.
    Join {
        start: usize,
        operands: usize,
    },
}

/// Gives the name of the plain definition for a call.
pub(super) type Namer<'n> = &'n mut dyn FnMut(&Arc<str>, Vec<Value>, &mut Environment, Span) -> Evaluated<Arc<str>>;

pub(super) struct Instantiator<'s> {
    script: &'s Script,
    budget: Budget,
    pub environment: Environment,
    pub scopes: Scopes,
    /// The start in the text of each prefix that has been expanded.
    pub reached: FixedBitSet,
    /// Those of the spliced terms.
    pub remarks: Remarks,
    /// Whether a bare name in a restriction or a relabelling covers its values too.
    covers_values: bool,
    pieces_before: usize,
    bytes: usize,
    /// An operator that has lost an operand is left as `None`.
    out: Vec<Option<(Piece, Span)>>,
    tasks: Vec<ExpansionTask<'s>>,
    /// For each operand that waits for its operator, whether it is something.
    results: Vec<bool>,
    /// The operands whose values the environment has.
    current: &'s [Operand],
    /// Those outside all repetitions.
    outermost: &'s [Operand],
}

impl<'s> Instantiator<'s> {
    pub fn new(script: &'s Script, mut environment: Environment, operands: &'s [Operand], budget: Budget) -> Self {
        environment.budget = Some(budget.steps);
        let covers_values = script.has_values || operands.iter().any(Operand::has_values);
        Self {
            script,
            budget,
            environment,
            scopes: Default::default(),
            reached: FixedBitSet::with_capacity(script.text.len() + 1),
            remarks: Remarks::default(),
            covers_values,
            pieces_before: Default::default(),
            bytes: Default::default(),
            out: Default::default(),
            tasks: Default::default(),
            results: Default::default(),
            current: operands,
            outermost: operands,
        }
    }

    /// Each call becomes a `Piece::Named`.
    pub fn instantiate(&mut self, template: &Template, arguments: Vec<Value>, name: Namer<'_>) -> Evaluated<Pieces> {
        self.tasks = vec![
            ExpansionTask::Guard,
            ExpansionTask::Visit(TemplatePlace { node: 0, variables: 0, operands: self.outermost }, arguments),
        ];
        while let Some(task) = self.tasks.pop() {
            match task {
                ExpansionTask::Visit(place, values) => {
                    self.enter(place.operands);
                    self.environment.variables.truncate(place.variables);
                    self.environment.variables.extend(values);
                    self.visit(template, TemplatePlace { variables: self.environment.variables.len(), ..place }, name)?;
                }
                ExpansionTask::Emit(piece, span) => self.emit(piece, span)?,
                ExpansionTask::Guard => {
                    if self.results.pop() == Some(false) {
                        self.emit(Piece::Nil, Span::default())?;
                    }
                    self.results.push(true);
                }
                ExpansionTask::Join { start, operands } => {
                    let kept = self
                        .results
                        .drain(self.results.len() - operands..)
                        .filter(|is_something| *is_something)
                        .count();
                    match kept {
                        0 => self.out.truncate(start),
                        _ => self.out[start..start + operands - kept].fill(None),
                    }
                    self.results.push(kept > 0);
                }
            }
        }
        self.results.clear();
        let pieces: Pieces = self.out.drain(..).flatten().collect();
        self.pieces_before += pieces.len();
        Ok(pieces)
    }

    fn enter(&mut self, operands: &'s [Operand]) {
        if !std::ptr::eq(self.current, operands) {
            self.current = operands;
            self.environment.splices = Operand::values(operands);
        }
    }

    fn emit(&mut self, piece: Piece, span: Span) -> Evaluated<()> {
        self.out.push(Some((piece, span)));
        self.reserve(0, 0, span)
    }

    /// Refuses to go on if so many more pieces, and bytes of names, would not fit.
    fn reserve(&mut self, pieces: usize, bytes: usize, span: Span) -> Evaluated<()> {
        self.bytes += bytes;
        let message = if self.pieces_before + self.out.len() + pieces > self.budget.pieces {
            format!("the expansion has more than the limit of {} operators, prefixes and nils", self.budget.pieces)
        } else if self.bytes > self.budget.bytes {
            format!("the names of the expansion take more than the limit of {} MiB", self.budget.bytes >> 20)
        } else {
            return Ok(());
        };
        Err(Trouble::TooLarge(message).at(span))
    }

    fn atom(&mut self, piece: Piece, span: Span) -> Evaluated<()> {
        self.results.push(true);
        self.emit(piece, span)
    }

    /// Emits the operators for so many operands, which the caller then queues, the last first.
    fn join(&mut self, operator: Operator, operands: usize, span: Span) -> Evaluated<()> {
        self.reserve(2 * operands, 0, span)?;
        self.tasks.push(ExpansionTask::Join { start: self.out.len(), operands });
        self.out.extend((1..operands).map(|_| Some((Piece::Infix(operator), Span::default()))));
        Ok(())
    }

    fn visit(&mut self, template: &Template, place: TemplatePlace<'s>, name: Namer<'_>) -> Evaluated<()> {
        let node = &template.nodes[place.node].0;
        let span = template.nodes[place.node].1;
        let first = TemplatePlace { node: place.node + 1, ..place };
        let second = || TemplatePlace { node: template.second(place.node), ..place };
        self.environment.charge(2, span)?;
        match node {
            Node::Nil => self.atom(Piece::Nil, span)?,
            Node::Nothing => self.results.push(false),
            Node::Call(callee, arguments) => {
                let values =
                    arguments.iter().map(|argument| self.environment.listed(argument)).collect::<Evaluated<_>>()?;
                let call = name(callee, values, &mut self.environment, span)?;
                // Only the first use of a call holds a copy of its name.
                self.reserve(0, if Arc::strong_count(&call) <= 2 { 3 * call.len() } else { 0 }, span)?;
                self.atom(Piece::Named(call), span)?;
            }
            Node::Splice(number) => match place.operands.get(*number).map(|operand| &operand.0) {
                Some(Content::Term(term)) => {
                    self.remarks.merge(term.remarks.clone());
                    for (piece, _) in &term.pieces {
                        // A spliced term may name a definition of this text.
                        if let Piece::Named(callee) = piece
                            && self.script.numbers.contains_key(callee)
                        {
                            name(callee, Vec::new(), &mut self.environment, span)?;
                        }
                        self.out.push(Some((piece.clone(), span)));
                    }
                    self.results.push(true);
                }
                Some(Content::Labels(_)) => return Err(list_out_of_place(span)),
                _ => self.atom(Piece::Splice(*number), span)?,
            },
            Node::Infix(operator) => {
                self.join(*operator, 2, span)?;
                self.tasks.extend([second(), first].map(|operand| ExpansionTask::Visit(operand, Vec::new())));
            }
            Node::If(condition) => {
                let branch = if self.environment.holds(condition)? { first } else { second() };
                self.tasks.push(ExpansionTask::Visit(branch, Vec::new()));
            }
            Node::IfLet(parts) => {
                let [value, pattern, guard] = &**parts;
                let value = self.environment.value(value)?;
                self.tasks.push(match self.environment.bound_by(pattern, Some(guard), &value)? {
                    Some(bound) => ExpansionTask::Visit(first, bound),
                    None => ExpansionTask::Visit(second(), Vec::new()),
                });
            }
            Node::NoArm(value) => return Err(no_arm_fits(&self.environment.value(value)?, value.span)),
            Node::Each(operator, parts) => {
                let [pattern, domain] = &**parts;
                let rounds = self.environment.rounds(pattern, domain)?;
                self.join(*operator, rounds.len(), domain.span)?;
                self.tasks.extend(rounds.into_iter().rev().map(|bound| ExpansionTask::Visit(first, bound)));
            }
            Node::Fact(label) => {
                let gate = only_gate(label, place.operands)?;
                let fact = label.instances(&mut self.environment)?[0].action(&gate);
                let name = fact.name().ok_or_else(|| Trouble::Wrong("`τ` is no fact".into()).at(span))?;
                self.reached.insert(label.span.start as usize);
                self.atom(Piece::Fact(name.clone()), span)?;
            }
            Node::Repeat(operator, number) => {
                self.tasks.push(ExpansionTask::Guard);
                let Some(Content::Rounds(rounds)) = place.operands.get(*number).map(|operand| &operand.0) else {
                    self.tasks.push(ExpansionTask::Visit(first, Vec::new()));
                    return Ok(());
                };
                self.join(*operator, rounds.len(), span)?;
                self.tasks.extend(
                    rounds
                        .iter()
                        .rev()
                        .map(|operands| ExpansionTask::Visit(TemplatePlace { operands, ..first }, Vec::new())),
                );
            }
            Node::Prefix(label, key) => {
                let gate = only_gate(label, place.operands)?;
                let instances = label.instances(&mut self.environment)?;
                self.join(Operator::Sum, instances.len(), span)?;
                for instance in instances.into_iter().rev() {
                    self.reached.insert(label.span.start as usize);
                    let action = instance.action(&gate);
                    self.reserve(
                        0,
                        action.name().filter(|name| name.has_values()).map_or(0, |name| name.as_str().len()),
                        span,
                    )?;
                    let prefix = ExpansionTask::Emit(Piece::Prefix(action, key.clone()), span);
                    self.tasks.extend([ExpansionTask::Guard, ExpansionTask::Visit(first, instance.bound), prefix]);
                }
            }
            Node::Restrict(labels) => self.scope(labels.iter().map(|old| (None, old)), first, span)?,
            Node::Relabel(pairs) => self.scope(pairs.iter().map(|[new, old]| (Some(new), old)), first, span)?,
            Node::RestrictSet(set) => {
                // A set sees no variables.
                let variables = std::mem::take(&mut self.environment.variables);
                self.enter(self.outermost);
                self.scope(self.script.sets[set].iter().map(|old| (None, old)), first, span)?;
                self.environment.variables = variables;
            }
        }
        Ok(())
    }

    /// A restriction or a relabelling of the operand at a place.
    fn scope<'l>(
        &mut self,
        labels: impl Iterator<Item = (Option<&'l Label>, &'l Label)>,
        operand: TemplatePlace<'s>,
        span: Span,
    ) -> Evaluated<()> {
        let mut starts = Vec::new();
        let mut is_exact = !self.covers_values;
        for (new, old) in labels {
            is_exact &= old.arguments.is_empty();
            self.add_starts(new, old, self.current, &mut starts)?;
        }
        self.reserve(4 * starts.len(), 0, span)?;
        self.pieces_before += if is_exact { 0 } else { 4 * starts.len() };
        self.tasks.extend([ExpansionTask::Guard, ExpansionTask::Visit(operand, Vec::new())]);
        if starts.is_empty() {
            return Ok(());
        } else if !is_exact {
            let pending = self.scopes.add(starts);
            return self.emit(pending, span);
        }
        let pairs: Vec<_> =
            starts.iter().filter_map(|start| Some((start.new.clone()?.gate, start.pattern.gate.clone()))).collect();
        if pairs.is_empty() {
            return starts.into_iter().rev().try_for_each(|start| self.emit(Piece::Restrict(start.pattern.gate), span));
        }
        let relabelling =
            Relabelling::new(pairs).map_err(|(at, message)| Trouble::Relabelling(message).at(starts[at].span))?;
        self.emit(Piece::Relabel(relabelling), span)
    }

    fn add_starts(
        &mut self,
        new: Option<&Label>,
        old: &Label,
        operands: &[Operand],
        starts: &mut Vec<Start>,
    ) -> Evaluated<()> {
        let mut replacement = None;
        if let Some(new) = new {
            let values = new.instances(&mut self.environment)?.swap_remove(0).values;
            replacement =
                Some(Replacement { gate: only_gate(new, operands)?, values: values.into_iter().flatten().collect() });
        }
        // A range may well run past the names that there are, but any other name is meant to be there.
        let is_one_name = old.arguments.iter().all(|argument| matches!(argument, Argument::Value(_) | Argument::Rest));
        for gate in if new.is_some() { vec![only_gate(old, operands)?] } else { gates(old, operands)? } {
            let silent = || Trouble::Wrong("`τ` cannot be restricted or relabelled".into()).at(old.span);
            let name = gate.name().ok_or_else(silent)?;
            let same_end = |new: Replacement| match gate {
                Action::CoName(_) => Replacement { gate: new.gate.complement(), ..new },
                _ => new,
            };
            for instance in old.instances(&mut self.environment)? {
                let plain = if is_one_name { instance.action(&gate).name().cloned() } else { None };
                starts.push(Start {
                    pattern: instance.pattern(name, true),
                    new: replacement.clone().map(same_end),
                    plain,
                    span: old.span,
                });
            }
        }
        Ok(())
    }
}

pub(super) fn list_out_of_place(span: Span) -> Failure {
    Trouble::Wrong("a list of names can stand only in a restriction".into()).at(span)
}

/// The gate of a label or, if it is a splice, those that are spliced in.
pub(super) fn gates(label: &Label, operands: &[Operand]) -> Evaluated<Vec<Action>> {
    let splice = label.gate.name().and_then(|name: &Name| operands.get(name.internal_number(Internal::Splice)?));
    let Some(Operand(Content::Labels(labels))) = splice else { return Ok(vec![label.gate.clone()]) };
    let action = |text: &SplicedName| text.action(matches!(label.gate, Action::CoName(_)));
    labels.iter().map(|text| action(text).map_err(|trouble| trouble.at(label.span))).collect()
}

pub(super) fn only_gate(label: &Label, operands: &[Operand]) -> Evaluated<Action> {
    <[Action; 1]>::try_from(gates(label, operands)?).map(|[only]| only).map_err(|_| list_out_of_place(label.span))
}
