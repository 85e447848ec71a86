//! What the unfolder works out with real values, and how a failure there is told.

use std::sync::Arc;

use ccsk_syntax::label::filter::{Filter, Replacement};
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::Pattern;
use ccsk_syntax::label::value::{Trouble, Value};
use ccsk_syntax::label::valued::applied;
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::values::calls::no_arm_fits;
use ccsk_syntax::values::evaluate::{Environment, Evaluated, Failure};
use ccsk_syntax::values::label::{Argument, Label};

use super::analysis::variables_in;
use super::memo::MOST_READ;
use super::model::{ClosedModel, Instruction, Line, Rule};
use super::tables::{ActionId, LocalId};
use super::unfolder::{Halt, Site, UNKNOWN, Unfolder, Unfolding};
use crate::limits::Meter;

/// An input with more values than this is *wide*.
const MOST_NARROW: u64 = 4096;

impl Unfolder {
    /// The result of one of the computations of a line.
    ///
    /// It is 0 or 1 for a condition, a value for an argument, a filter for a filter, and otherwise a row. That has the
    /// number of ways in which the line can go on and then, for each, its action if it has one and the values it binds.
    #[inline(always)]
    pub(super) fn computed(&mut self, model: &ClosedModel, site: Site, which: usize) -> Unfolding<u32> {
        let computation = &model.line(site.line).computations[which];
        if computation.reads.len() > MOST_READ {
            return self.compute(model, site, which);
        }
        let mut key = [0; 1 + MOST_READ];
        key[0] = self.tables.sources[site.source].first_computation + computation.number;
        for (word, place) in key[1..].iter_mut().zip(&computation.reads) {
            *word = self.variables[site.frame + place];
        }
        if let Some(known) = self.memo.get(key) {
            return Ok(known);
        }
        let result = self.compute(model, site, which)?;
        self.memo.insert(key, result);
        Ok(result)
    }

    /// Runs something in the environment of a site, with the variables that it reads.
    fn evaluating<T>(
        &mut self,
        model: &ClosedModel,
        site: Site,
        which: usize,
        evaluate: impl FnOnce(&mut Environment) -> Evaluated<T>,
    ) -> Unfolding<T> {
        let line = model.line(site.line);
        let environment = &mut self.tables.sources[site.source].environment;
        environment.steps = 0;
        environment.variables.clear();
        environment.variables.resize(line.variables, Value::Int(0));
        for &place in &line.computations[which].reads {
            environment.variables[place] = self.tables.values.get(self.variables[site.frame + place]).clone();
        }
        let result = evaluate(environment);
        self.owed_work += 32 + 2 * environment.steps;
        result.map_err(|failure| self.mistake(model, site, failure))
    }

    #[cold]
    fn compute(&mut self, model: &ClosedModel, site: Site, which: usize) -> Unfolding<u32> {
        let outcome = self
            .evaluating(model, site, which, |environment| outcome(model, model.line(site.line), which, environment))?;
        Ok(match outcome {
            Computed::Truth(truth) => truth.into(),
            Computed::Value(value) => self.tables.value_number(value),
            Computed::Filter(filter) => self.tables.filter_number(filter).0,
            Computed::Ways(ways) => {
                let mut row = vec![ways.len() as u32];
                for (action, bound) in ways {
                    row.extend(action.map(|action| self.tables.action_number(action).0));
                    row.extend(bound.into_iter().map(|value| self.tables.value_number(value)));
                }
                self.owed_work += 32 * row.len();
                self.tables.rows.intern(&row).0 as u32
            }
        })
    }

    #[cold]
    pub(super) fn mistake(&self, model: &ClosedModel, site: Site, failure: Failure) -> Halt {
        let heading = &model.definitions[model.line(site.line).definition];
        let value = |place: usize| {
            let number = self.variables[site.frame + place];
            (number != UNKNOWN).then(|| self.tables.values.get(number))
        };
        let arguments: Option<Vec<&Value>> = (0..heading.parameters.len()).map(value).collect();
        let call = applied(&heading.name, &arguments.clone().unwrap_or_default());
        let mut context = if call.is_empty() { call } else { format!(", in `{}`", abridge(&call, 60)) };
        let shown = arguments.map_or(0, |arguments| arguments.len());
        let others = model.line(site.line).live.iter().filter(|variable| variable.place >= shown);
        let others: Vec<String> =
            others.filter_map(|variable| Some(format!("{} = {}", variable.name, value(variable.place)?))).collect();
        if !others.is_empty() {
            context += &format!(", where {}", abridge(&others.join(", "), 80));
        }
        Halt::Mistake(Box::new(model.script.located(failure.in_text(&model.script.text, &context))))
    }

    /// Runs something on the label of an input.
    fn on_input<T>(
        &mut self,
        input: LocalId,
        evaluate: impl FnOnce(&Label, &mut Environment) -> Evaluated<T>,
    ) -> Unfolding<(Site, T)> {
        let (model, site) = self.restore(input);
        let Instruction::Input(label) = &model.line(site.line).instruction else { unreachable!("it is an input") };
        Ok((site, self.evaluating(&model, site, 0, |environment| evaluate(label, environment))?))
    }

    /// Each name that an input takes fits this.
    pub fn pattern_of(&mut self, input: LocalId) -> Unfolding<Pattern> {
        let pattern = |label: &Label, environment: &mut Environment| {
            let outer = environment.variables.len();
            let mut values = Vec::new();
            for argument in &label.arguments {
                let in_scope = environment.variables.len();
                values.push(match argument {
                    Argument::Value(value) if variables_in(&[value], in_scope).iter().all(|place| *place < outer) => {
                        Some(environment.listed(value)?)
                    }
                    _ => None,
                });
                if let Argument::Input(_) = argument {
                    environment.variables.push(Value::Int(0));
                }
            }
            Ok(Pattern { gate: label.gate.name().expect("an input has a name").clone(), values, is_open: false })
        };
        Ok(self.on_input(input, pattern)?.1)
    }

    /// Whether it has no domain, or so many values that a monitor should not list them.
    pub fn is_wide(&mut self, input: LocalId) -> Unfolding<bool> {
        let is_wide = |label: &Label, environment: &mut Environment| {
            environment.budget = Some(64 * MOST_NARROW as usize);
            let count = label.instances(environment).map(|instances| instances.len() as u64);
            environment.budget = None;
            match count {
                Err(Failure { trouble: Trouble::Unlisted(_) | Trouble::TooLarge(_), .. }) => Ok(true),
                count => Ok(count? > MOST_NARROW),
            }
        };
        Ok(self.on_input(input, is_wide)?.1)
    }

    /// What follows if an input takes a name, and `None` if it does not take it. `Some(None)` is `0`.
    pub fn after_taking(
        &mut self,
        input: LocalId,
        name: &Name,
        meter: &mut Meter,
    ) -> Unfolding<Option<Option<LocalId>>> {
        let (site, bound) = self.on_input(input, |label, environment| label.taking(name, environment))?;
        let Some(bound) = bound else { return Ok(None) };
        let model = self.tables.sources[site.source].model.clone();
        for value in bound {
            let number = self.tables.value_number(value);
            self.variables.push(number);
        }
        let next = self.continuation(&model, site);
        self.pay(meter)?;
        Ok(Some(next))
    }

    /// Each action of an input, with what follows it.
    pub fn listed(&mut self, input: LocalId, meter: &mut Meter) -> Unfolding<Vec<(ActionId, Option<LocalId>)>> {
        let (model, site) = self.restore(input);
        let mut moves = Vec::new();
        self.for_each_way(&model, site, meter, &mut |action, next| moves.push((action, next)))?;
        Ok(moves)
    }
}

enum Computed {
    Truth(bool),
    Value(Value),
    Filter(Arc<Filter>),
    Ways(Vec<(Option<Action>, Vec<Value>)>),
}

fn outcome(model: &ClosedModel, line: &Line, which: usize, environment: &mut Environment) -> Evaluated<Computed> {
    let binding = |rounds: Vec<Vec<Value>>| Computed::Ways(rounds.into_iter().map(|bound| (None, bound)).collect());
    Ok(match &line.instruction {
        Instruction::If(condition) => Computed::Truth(environment.holds(condition)?),
        Instruction::IfLet(parts) => {
            let value = environment.value(&parts[0])?;
            binding(Vec::from_iter(environment.bound_by(&parts[1], Some(&parts[2]), &value)?))
        }
        Instruction::NoArm(value) => return Err(no_arm_fits(&environment.value(value)?, value.span)),
        Instruction::Each(_, parts) => binding(environment.rounds(&parts[0], &parts[1])?),
        Instruction::Prefix(label) | Instruction::Input(label) | Instruction::Fact(label) => {
            let instances = label.instances(environment)?.into_iter();
            Computed::Ways(instances.map(|instance| (Some(instance.action(&label.gate)), instance.bound)).collect())
        }
        Instruction::Call(_, arguments) if which < arguments.len() => {
            Computed::Value(environment.listed(&arguments[which])?)
        }
        Instruction::Call(callee, arguments) => {
            let heading = &model.definitions[*callee];
            environment.variables =
                arguments.iter().map(|argument| environment.listed(argument)).collect::<Evaluated<_>>()?;
            environment.check_domains(&heading.name, &heading.parameters, line.span)?;
            Computed::Truth(true)
        }
        Instruction::Filter(rules) => Computed::Filter(filter_of(rules, environment)?),
        Instruction::RestrictSet(rules) => {
            environment.variables.clear();
            Computed::Filter(filter_of(rules, environment)?)
        }
        Instruction::ReadyFilter(filter) => Computed::Filter(filter.clone()),
        Instruction::Nil | Instruction::Nothing | Instruction::Infix(_) | Instruction::Foreign(_) => {
            unreachable!("it has nothing to work out")
        }
    })
}

fn filter_of(rules: &[Rule], environment: &mut Environment) -> Evaluated<Arc<Filter>> {
    let mut filter = Filter::default();
    for Rule { new, old } in rules {
        let silent = || Trouble::Wrong("`τ` cannot be restricted or relabelled".into()).at(old.span);
        let gate = old.gate.name().ok_or_else(silent)?;
        let mut replacement = None;
        if let Some(new) = new {
            let values = new.instances(environment)?.swap_remove(0).values.into_iter().flatten().collect();
            let gate = if let Action::CoName(_) = old.gate { new.gate.complement() } else { new.gate.clone() };
            replacement = Some(Replacement { gate, values });
        }
        for instance in old.instances(environment)? {
            let start = instance.pattern(gate, true);
            if replacement.is_some() {
                environment.charge(filter.rules().count(), old.span)?;
                if filter.rules().any(|(earlier, _)| earlier.overlaps(&start)) {
                    let message = format!("`{}` is relabelled twice", start.spelt(gate.as_str()));
                    return Err(Trouble::Relabelling(message).at(old.span));
                }
            }
            filter.push(start, replacement.clone());
        }
    }
    Ok(filter.into())
}
