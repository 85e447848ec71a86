//! What the text of a process that is on demand says of its actions. Only warnings and vocabularies read it.

use std::collections::BTreeSet;
use std::sync::Arc;

use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::{ActionPattern, Pattern};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::expression::{Expression, Form};
use ccsk_syntax::values::label::{Argument, Label};
use rustc_hash::FxHashMap;

use super::net::NodeId;
use super::piece::Piece;
use super::process::Process;
use super::sorts::Sorts;
use crate::demand::model::{ClosedModel, Instruction, LineId};

/// A value that depends on a variable may be any.
pub(crate) fn pattern_of(label: &Label, environment: &mut Environment) -> Option<ActionPattern> {
    let mut value_of = |argument: &Argument| match argument {
        Argument::Value(expression) if is_closed(expression) => environment.listed(expression).ok(),
        _ => None,
    };
    let values = label.arguments.iter().map(&mut value_of).collect();
    let names = Pattern { gate: label.gate.name()?.clone(), values, is_open: false };
    Some(ActionPattern { is_co: matches!(label.gate, Action::CoName(_)), names })
}

fn is_closed(expression: &Expression) -> bool {
    match &expression.form {
        Form::Literal(_) | Form::Global(_) => true,
        Form::Variable(_) | Form::Splice(_) => false,
        Form::Apply(_, operands) => operands.iter().all(is_closed),
    }
}

/// A plain term with the same gates as the process, and no values.
#[derive(Default)]
pub(super) struct Sketch {
    /// Each label of the text, with `_` for the values that are not constant.
    pub labels: BTreeSet<Action>,
    term: Vec<Piece>,
    bodies: Vec<Vec<Piece>>,
    starts: Vec<(Arc<ClosedModel>, LineId)>,
    numbers: FxHashMap<(*const ClosedModel, LineId), DefinitionId>,
    /// Each old gate with a new one.
    renamings: Vec<(Name, Action)>,
}

/// A rule of a filter: its old gate, whether it covers all of that, and its new gate.
type GateRule = (Name, bool, Option<Action>);

impl Sketch {
    pub fn of(process: &Process) -> Self {
        let mut sketch = Self::default();
        for piece in process.folded(NodeId::ROOT) {
            let pieces = match piece {
                Piece::Suspended(suspension) => vec![sketch.call(&suspension.model, suspension.line)],
                Piece::Unfolded(suspension) => {
                    vec![Piece::Infix(Operator::Sum), sketch.call(&suspension.model, suspension.line)]
                }
                Piece::Prefix(action, _) => vec![sketch.prefix(action)],
                other => {
                    other.as_filter().map_or_else(|| vec![other.clone()], |filter| sketch.filter(rules_of(&filter)))
                }
            };
            sketch.term.extend(pieces);
        }
        while let Some((model, line)) = sketch.starts.get(sketch.bodies.len()).cloned() {
            let body = sketch.body(&model, line);
            sketch.bodies.push(body);
        }
        sketch.add_new_names();
        sketch
    }

    /// The visible labels that may get out.
    pub fn shown_labels(&self) -> BTreeSet<Action> {
        let gates = self.shown_gates();
        let is_shown = |label: &Action| gates.as_ref().is_none_or(|gates| gates.contains(&label.without_values()));
        self.labels.iter().filter(|label| **label != Action::Tau && is_shown(label)).cloned().collect()
    }

    /// `None` if that is too much work.
    fn shown_gates(&self) -> Option<BTreeSet<Action>> {
        let body = |id: DefinitionId| self.bodies[id.index()].iter().cloned();
        Some(Sorts::new(self.term.iter().cloned(), body, |_, _| None)?.shown().iter().cloned().collect())
    }

    fn call(&mut self, model: &Arc<ClosedModel>, line: LineId) -> Piece {
        Piece::Local(*self.numbers.entry((Arc::as_ptr(model), line)).or_insert_with(|| {
            self.starts.push((model.clone(), line));
            DefinitionId::new(self.starts.len() - 1)
        }))
    }

    fn prefix(&mut self, action: Action) -> Piece {
        let gate = action.without_values();
        self.labels.insert(action);
        Piece::Prefix(gate, None)
    }

    fn body(&mut self, model: &Arc<ClosedModel>, start: LineId) -> Vec<Piece> {
        let mut environment = model.environment();
        let mut pieces = Vec::new();
        for line in model.subtree(start) {
            match &line.instruction {
                Instruction::Prefix(label) | Instruction::Input(label) => {
                    let pattern = pattern_of(label, &mut environment);
                    pieces.push(
                        self.prefix(pattern.map_or(Action::Tau, |pattern| label.gate.on(pattern.names.placeholder()))),
                    );
                }
                Instruction::Filter(rules) | Instruction::RestrictSet(rules) => {
                    let mut gates = Vec::new();
                    for rule in rules {
                        let covers_all = rule
                            .old
                            .arguments
                            .iter()
                            .all(|argument| matches!(argument, Argument::Any | Argument::Rest));
                        let same_end = |new: &Label| {
                            if let Action::CoName(_) = rule.old.gate { new.gate.complement() } else { new.gate.clone() }
                        };
                        gates.extend(
                            rule.old.gate.name().map(|old| (old.clone(), covers_all, rule.new.as_ref().map(same_end))),
                        );
                    }
                    pieces.extend(self.filter(gates));
                }
                Instruction::ReadyFilter(filter) => pieces.extend(self.filter(rules_of(filter))),
                Instruction::Call(callee, _) => pieces.push(self.call(model, model.definitions[*callee].start)),
                Instruction::Foreign(foreign) => pieces.push(self.call(&foreign.model, foreign.line)),
                other if other.arity() == 0 => pieces.push(Piece::Nil),
                other if other.arity() == 2 => pieces.push(Piece::Infix(Operator::Sum)),
                _ => {}
            }
        }
        pieces
    }

    /// The pieces that come before its operand. A rule for only some values lets the old gate through as well.
    fn filter(&mut self, rules: Vec<GateRule>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut restrictions = Vec::new();
        let mut pairs = Vec::new();
        for (old, covers_all, new) in rules {
            let old_gate = Name::new(old.gate());
            self.renamings.extend(new.clone().map(|new| (old_gate.clone(), new)));
            match (covers_all && old == old_gate, new) {
                (true, None) => restrictions.push(Piece::Restrict(old)),
                (true, Some(new)) if pairs.iter().all(|(_, earlier)| *earlier != old) => {
                    pairs.push((new.without_values(), old))
                }
                (_, Some(new)) => {
                    let gate = new.without_values();
                    pieces.extend([Piece::Prefix(gate.complement(), None), Piece::Prefix(gate, None)]);
                }
                (false, None) => {}
            }
        }
        pieces.extend(Relabelling::new(pairs).ok().map(Piece::Relabel));
        pieces.extend(restrictions);
        debug_assert!(pieces.iter().all(|piece| piece.arity() == 1));
        pieces
    }

    /// A label may go by other gates further out. Which relabellings it passes is not worked out.
    fn add_new_names(&mut self) {
        let is_used = |labels: &BTreeSet<Action>, gate: &Name| labels.iter().any(|label| label.gate() == gate.as_str());
        while let Some(at) = self.renamings.iter().position(|(old, _)| is_used(&self.labels, old)) {
            let (old, new) = self.renamings.swap_remove(at);
            let renamed = |label: &Action| {
                let gate = if let Action::CoName(_) = label { new.complement() } else { new.clone() };
                gate.with_values(label.values().to_vec())
            };
            let labels: Vec<Action> =
                self.labels.iter().filter(|label| label.gate() == old.as_str()).map(renamed).collect();
            self.labels.extend(labels);
        }
    }
}

fn rules_of(filter: &Filter) -> Vec<GateRule> {
    let rules =
        filter.rules().map(|(old, new)| (old.gate.clone(), old.values.is_empty(), new.map(|new| new.gate.clone())));
    rules.collect()
}
