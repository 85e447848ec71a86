//! Evaluates what binds variables or needs a declaration: patterns, closures, functions, variants and enums.

use std::sync::Arc;

use super::evaluate::{Environment, Evaluated, Failure};
use super::expression::{Expression, Form, Operation};
use crate::label::value::{MOST_ITEMS, Trouble, Value};
use crate::label::valued::applied;
use crate::notation::glyph::abridge;
use crate::text::span::Span;

/// A name, with its domain if it has one.
pub type Parameter = (Arc<str>, Option<Expression>);

pub fn no_arm_fits(value: &Value, span: Span) -> Failure {
    Trouble::Wrong(format!("no pattern here fits {}", value.described())).at(span)
}

impl Environment {
    /// Whether a value fits a pattern. If it does, the variables of the pattern are added.
    pub fn fits(&mut self, pattern: &Expression, value: &Value) -> Evaluated<bool> {
        let outer = self.variables.len();
        let fits = match (&pattern.form, value) {
            (Form::Apply(Operation::Wildcard, _), _) => true,
            (Form::Apply(Operation::Bind, _), _) => {
                self.variables.push(value.clone());
                true
            }
            (Form::Apply(Operation::Tuple, patterns), Value::Tuple(items)) => self.all_fit(patterns, items)?,
            (Form::Apply(Operation::Named, patterns), Value::Variant(variant)) => {
                matches!(&patterns[0].form, Form::Global(name) if **name == *variant.name())
                    && self.all_fit(&patterns[1..], variant.items())?
            }
            (Form::Apply(..), _) => false,
            _ => self.listed(pattern)? == *value,
        };
        if !fits {
            self.variables.truncate(outer);
        }
        Ok(fits)
    }

    fn all_fit(&mut self, patterns: &[Expression], items: &[Value]) -> Evaluated<bool> {
        for (pattern, item) in patterns.iter().zip(items) {
            if !self.fits(pattern, item)? {
                return Ok(false);
            }
        }
        Ok(patterns.len() == items.len())
    }

    /// The values of the variables of a pattern, if a value fits it and a guard then holds.
    pub fn bound_by(
        &mut self,
        pattern: &Expression,
        guard: Option<&Expression>,
        value: &Value,
    ) -> Evaluated<Option<Vec<Value>>> {
        let outer = self.variables.len();
        let fits = self.fits(pattern, value)? && guard.map_or(Ok(true), |guard| self.holds(guard))?;
        let bound = self.variables.split_off(outer);
        Ok(fits.then_some(bound))
    }

    /// For each value of a domain that fits a pattern, the values of its variables.
    pub fn rounds(&mut self, pattern: &Expression, domain: &Expression) -> Evaluated<Vec<Vec<Value>>> {
        let mut rounds = Vec::new();
        for value in self.domain(domain)? {
            rounds.extend(self.bound_by(pattern, None, &value)?);
        }
        Ok(rounds)
    }

    /// Refuses arguments outside the domains of the parameters. They must be its variables.
    pub fn check_domains(&mut self, name: &str, parameters: &[Parameter], call: Span) -> Evaluated<()> {
        for (place, (parameter, domain)) in parameters.iter().enumerate() {
            let Some(domain) = domain else { continue };
            let later = self.variables.split_off(place);
            let is_in = self.is_in(&later[0], domain);
            let values = if is_in.as_ref().is_ok_and(|is_in| !is_in) { self.value(domain).ok() } else { None };
            self.variables.extend(later);
            if !is_in? {
                let texts = [applied(name, &self.variables), self.variables[place].to_string()];
                let [shown, value] = texts.map(|text| abridge(&text, 60));
                let values = values.map(|values| format!(" {}", abridge(&values.to_string(), 60))).unwrap_or_default();
                let message = format!("`{shown}` has {parameter} = {value}, which is outside its domain{values}");
                return Err(Trouble::Wrong(message).at(call));
            }
        }
        Ok(())
    }

    fn value_with(&mut self, bound: Vec<Value>, body: &Expression) -> Evaluated<Value> {
        let outer = self.variables.len();
        self.variables.extend(bound);
        let value = self.value(body);
        self.variables.truncate(outer);
        value
    }

    pub(super) fn matching(&mut self, operands: &[Expression], span: Span) -> Evaluated<Value> {
        let value = self.value(&operands[0])?;
        for [pattern, guard, body] in operands[1..].as_chunks().0 {
            if let Some(bound) = self.bound_by(pattern, Some(guard), &value)? {
                return self.value_with(bound, body);
            }
        }
        Err(no_arm_fits(&value, span))
    }

    /// `closure` is its patterns, and then its body.
    fn call_closure(&mut self, closure: &[Expression], arguments: &[&Value]) -> Evaluated<Value> {
        let mut bound = Vec::new();
        for (pattern, argument) in closure.iter().zip(arguments) {
            bound.extend(self.bound_by(pattern, None, argument)?.ok_or_else(|| no_arm_fits(argument, pattern.span))?);
        }
        self.value_with(bound, &closure[arguments.len()])
    }

    pub(super) fn with_closure(
        &mut self,
        operation: Operation,
        operands: &[Expression],
        span: Span,
    ) -> Evaluated<Value> {
        let collection = self.value(&operands[0])?;
        let items = collection.items().map_err(|trouble| trouble.at(operands[0].span))?;
        if operation == Operation::Fold {
            let mut so_far = self.value(&operands[1])?;
            for item in items {
                so_far = self.call_closure(&operands[2..], &[&so_far, &item])?;
            }
            return Ok(so_far);
        }
        let mut results = Vec::new();
        for item in items {
            let result = self.call_closure(&operands[1..], &[&item])?;
            let holds = || result.boolean().map_err(|trouble| trouble.at(operands[2].span));
            match operation {
                Operation::Map => results.push(result),
                Operation::Filter if holds()? => results.push(item),
                Operation::All if !holds()? => return Ok(Value::Bool(false)),
                Operation::Any if holds()? => return Ok(Value::Bool(true)),
                _ => {}
            }
            if results.len() > MOST_ITEMS {
                return Err(Trouble::too_many_items().at(span));
            }
        }
        let result = match (operation, &collection) {
            (Operation::All | Operation::Any, _) => Ok(Value::Bool(operation == Operation::All)),
            (_, Value::Set(_)) => Value::set(results),
            _ => Value::list(results),
        };
        result.map_err(|trouble| trouble.at(span))
    }

    /// A call of a function, or a variant with its items.
    pub(super) fn named(&mut self, operands: &[Expression], span: Span) -> Evaluated<Value> {
        let Form::Global(name) = &operands[0].form else { unreachable!("the name comes first") };
        let mut arguments = Vec::new();
        for argument in &operands[1..] {
            arguments.push(self.value(argument)?);
        }
        let Some(function) = self.functions.get(name).cloned() else { return self.variant(name, arguments, span) };
        let callers = std::mem::replace(&mut self.variables, arguments);
        let value = self.value(&function.body);
        let arguments = std::mem::replace(&mut self.variables, callers);
        value.map_err(|failure| in_the_call(failure, name, &arguments[..function.parameters.len()]))
    }

    fn variant(&mut self, name: &Arc<str>, items: Vec<Value>, span: Span) -> Evaluated<Value> {
        for (domain, item) in self.variants.get(name).cloned().unwrap_or_default().iter().zip(&items) {
            if !self.without_variables(|environment| environment.is_in(item, domain))? {
                let variant = abridge(&applied(name, &items), 60);
                return Err(
                    Trouble::Wrong(format!("in `{variant}`, {} is outside its domain", item.described())).at(span)
                );
            }
        }
        Value::variant(name.clone(), items).map_err(|trouble| trouble.at(span))
    }

    fn without_variables<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let variables = std::mem::take(&mut self.variables);
        let value = evaluate(self);
        self.variables = variables;
        value
    }

    /// Whether a value is in a domain, which need not be one that can be listed.
    pub fn is_in(&mut self, value: &Value, domain: &Expression) -> Evaluated<bool> {
        if domain.is(Operation::Wildcard) {
            return Ok(true);
        } else if let Form::Global(name) = &domain.form
            && let Some(names) = self.enums.get(name).cloned()
        {
            let (own, items) = match value {
                Value::Symbol(own) => (&**own, &[][..]),
                Value::Variant(variant) => (variant.name(), variant.items()),
                _ => return Ok(false),
            };
            let domains = self.variants.get(own).cloned().unwrap_or_default();
            for (item, domain) in items.iter().zip(domains.iter()) {
                if !self.without_variables(|environment| environment.is_in(item, domain))? {
                    return Ok(false);
                }
            }
            return Ok(names.iter().any(|name| **name == *own) && domains.len() == items.len());
        }
        let values = self.value(domain)?;
        self.charge(values.size(), domain.span)?;
        values.len().map_err(|trouble| trouble.at(domain.span))?;
        Ok(values.contains(value).unwrap_or(false))
    }

    /// A constant, an enum or a symbol.
    pub(super) fn global(&mut self, name: &Arc<str>, span: Span) -> Evaluated<Value> {
        if let Some(value) = self.globals.get(name) {
            return Ok(value.clone());
        }
        let list = |values: Vec<Value>| Value::list(values).map_err(|trouble| trouble.at(span));
        let value = match self.enums.get(name).cloned() {
            Some(variants) => list(self.deeper(span, |environment| {
                environment.without_variables(|environment| environment.listing(name, &variants, span))
            })?)?,
            None if self.pending.contains(name) => {
                return Err(Trouble::Wrong(format!("the constant `{name}` is used before it is defined")).at(span));
            }
            None if &**name == "bool" => list(vec![Value::Bool(false), Value::Bool(true)])?,
            None => return Ok(Value::Symbol(name.clone())),
        };
        self.globals.insert(name.clone(), value.clone());
        Ok(value)
    }

    /// All the values of an enum.
    fn listing(&mut self, name: &str, variants: &[Arc<str>], span: Span) -> Evaluated<Vec<Value>> {
        let mut all = Vec::new();
        for variant in variants {
            let Some(domains) = self.variants.get(variant).cloned() else {
                all.push(Value::Symbol(variant.clone()));
                continue;
            };
            let mut choices = vec![Vec::new()];
            for domain in domains.iter() {
                if domain.is(Operation::Wildcard) {
                    return Err(Trouble::Unlisted(format!(
                        "`{name}` cannot be listed, since an item of `{variant}` has no domain"
                    ))
                    .at(span));
                }
                let items = self.domain(domain)?;
                if choices.len() * items.len() > MOST_ITEMS {
                    return Err(Trouble::too_many_items().at(span));
                }
                choices = choices
                    .iter()
                    .flat_map(|start| items.iter().map(|item| [&start[..], std::slice::from_ref(item)].concat()))
                    .collect();
            }
            for items in choices {
                all.push(Value::variant(variant.clone(), items).map_err(|trouble| trouble.at(span))?);
            }
        }
        Ok(all)
    }
}

const IN_THE_CALL: &str = ", in the call `";

/// Only the innermost call is named.
fn in_the_call(mut failure: Failure, name: &str, arguments: &[Value]) -> Failure {
    if let Trouble::Wrong(message) = &mut failure.trouble
        && !message.contains(IN_THE_CALL)
    {
        *message += &format!("{IN_THE_CALL}{}`", abridge(&applied(name, arguments), 60));
    }
    failure
}
