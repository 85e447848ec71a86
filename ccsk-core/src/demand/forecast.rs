//! What a local state may ever offer, found from its text and without running it.
//!
//! Each line that the text leads to gets one list of variables. A variable is known there if every way to the line gives
//! it the same value. Both branches of each condition count, so a forecast may have too much and never too little.

use std::collections::BTreeMap;

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::{ActionPattern, Pattern};
use ccsk_syntax::label::value::Value;
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::expression::Expression;
use ccsk_syntax::values::label::{Argument, Label};

use super::analysis::variables_in;
use super::model::{ClosedModel, Instruction, LineId};
use super::tables::LocalId;
use super::unfolder::Unfolder;
use crate::limits::{Meter, Metered};

/// The steps for one expression. No run may come to it, so one that takes longer is left unknown.
const MOST_STEPS: usize = 1 << 12;

/// By their places. `None` stands for any value.
type Variables = Vec<Option<Value>>;

impl Unfolder {
    /// Each action that it or its offspring may offer fits one of these. `None` if it relabels, or has parts of
    /// other models.
    pub fn forecast(&mut self, local: LocalId, meter: &mut Meter) -> Metered<Option<Vec<ActionPattern>>> {
        let suspension = self.tables.suspension(local);
        let model = &*suspension.model;
        let mut variables = vec![None; model.line(suspension.line).variables];
        for (variable, value) in model.line(suspension.line).live.iter().zip(suspension.values.iter()) {
            variables[variable.place] = Some(value.clone());
        }
        let source = self.tables.place(local).0;
        let environment = &mut self.tables.sources[source].environment;
        let mut forecaster = Forecaster { model, environment, meter, reached: BTreeMap::new(), open: Vec::new() };
        forecaster.reach(suspension.line, variables);
        forecaster.offers()
    }
}

struct Forecaster<'f> {
    model: &'f ClosedModel,
    environment: &'f mut Environment,
    meter: &'f mut Meter,
    reached: BTreeMap<LineId, Variables>,
    /// The lines whose variables have changed since they were passed on.
    open: Vec<LineId>,
}

impl Forecaster<'_> {
    fn offers(mut self) -> Metered<Option<Vec<ActionPattern>>> {
        while let Some(line) = self.open.pop() {
            if hides_its_actions(&self.model.line(line).instruction) {
                return Ok(None);
            }
            self.pass_on(line)?;
        }
        let mut offers = Vec::new();
        for (line, variables) in std::mem::take(&mut self.reached) {
            if let Instruction::Prefix(label) | Instruction::Input(label) = &self.model.line(line).instruction {
                offers.extend(self.offer(label, variables)?);
            }
        }
        Ok(Some(offers))
    }

    fn reach(&mut self, line: LineId, mut variables: Variables) {
        // Those that come into scope may have any value.
        variables.resize(self.model.line(line).variables, None);
        let Some(earlier) = self.reached.get_mut(&line) else {
            self.reached.insert(line, variables);
            self.open.push(line);
            return;
        };
        let mut has_changed = false;
        for (known, given) in earlier.iter_mut().zip(&variables) {
            if known.is_some() && known != given {
                *known = None;
                has_changed = true;
            }
        }
        if has_changed {
            self.open.push(line);
        }
    }

    fn pass_on(&mut self, line: LineId) -> Metered<()> {
        let model = self.model;
        let variables = self.reached[&line].clone();
        self.meter.work(32 + 4 * variables.len())?;
        if let Instruction::Call(callee, arguments) = &model.line(line).instruction {
            let values = arguments.iter().map(|argument| self.value(argument, &variables)).collect::<Metered<_>>()?;
            self.reach(model.definitions[*callee].start, values);
            return Ok(());
        }
        for operand in model.operands(line) {
            self.reach(operand, variables.clone());
        }
        Ok(())
    }

    /// `None` for `τ`.
    fn offer(&mut self, label: &Label, mut variables: Variables) -> Metered<Option<ActionPattern>> {
        let Some(gate) = label.gate.name() else { return Ok(None) };
        let mut values = Vec::new();
        for argument in &label.arguments {
            if let Argument::Value(expression) = argument {
                values.push(self.value(expression, &variables)?);
            } else {
                values.push(None);
            }
            if let Argument::Input(_) = argument {
                variables.push(None);
            }
        }
        Ok(Some(ActionPattern { is_co: matches!(label.gate, Action::CoName(_)), names: Pattern::of(gate, values) }))
    }

    fn value(&mut self, expression: &Expression, variables: &[Option<Value>]) -> Metered<Option<Value>> {
        self.environment.variables.clear();
        self.environment.variables.resize(variables.len(), Value::Int(0));
        for place in variables_in(&[expression], variables.len()) {
            let Some(value) = &variables[place] else { return Ok(None) };
            self.environment.variables[place] = value.clone();
        }
        self.environment.steps = 0;
        let budget = self.environment.budget.replace(MOST_STEPS);
        let value = self.environment.listed(expression).ok();
        self.environment.budget = budget;
        self.meter.work(32 + 2 * self.environment.steps.min(MOST_STEPS))?;
        Ok(value)
    }
}

/// A restriction only takes actions away, so a forecast may pass it by.
fn hides_its_actions(instruction: &Instruction) -> bool {
    match instruction {
        Instruction::Filter(rules) => rules.iter().any(|rule| rule.new.is_some()),
        Instruction::ReadyFilter(filter) => !filter.only_restricts(),
        Instruction::Foreign(_) => true,
        // Names are equal by their text, and another text may split the brackets of this one in another way.
        Instruction::Prefix(label) | Instruction::Input(label) => {
            !label.arguments.is_empty() && label.gate.name().is_some_and(|gate| gate.as_str().contains('('))
        }
        _ => false,
    }
}
