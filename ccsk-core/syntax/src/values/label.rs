//! An action as it is written, with its arguments.

use super::evaluate::{Environment, Evaluated, MOST_IN_DOMAIN};
use super::expression::{Expression, Operation};
use super::parser::{Names, Role, bracketed_list, identifier};
use crate::label::name::{Action, Internal, Name};
use crate::label::pattern::Pattern;
use crate::label::value::{Trouble, Value};
use crate::text::error::ParseError;
use crate::text::lexer::Cursor;
use crate::text::span::Span;

#[derive(Clone, Debug)]
pub struct Label {
    /// The gate, with its bar. It may be the internal name of a splice.
    pub gate: Action,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expression),
    /// `x: Domain`
    Input(Expression),
    /// `_`
    Any,
    /// `..`
    Rest,
}

impl Argument {
    pub fn expressions(&self) -> &[Expression] {
        match self {
            Self::Value(only) | Self::Input(only) => std::slice::from_ref(only),
            Self::Any | Self::Rest => &[],
        }
    }
}

/// What may stand among the arguments, besides values.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub inputs: bool,
    pub wildcards: bool,
}

impl Allowed {
    pub const VALUES: Self = Self { inputs: false, wildcards: false };
    pub const INPUTS: Self = Self { inputs: true, wildcards: false };
    pub const WILDCARDS: Self = Self { inputs: false, wildcards: true };
    pub const ALL: Self = Self { inputs: true, wildcards: true };
}

/// One choice of a value for each input of a label.
#[derive(Clone, Default)]
pub struct Instance {
    /// `None` for a wildcard.
    pub values: Vec<Option<Value>>,
    /// The values of the inputs alone.
    pub bound: Vec<Value>,
}

impl Names {
    /// The variables of its inputs are left in scope.
    pub fn label(&mut self, allowed: Allowed, cursor: &mut Cursor<'_>) -> Result<Label, ParseError> {
        let start = cursor.span();
        let is_barred = (cursor.at('~') || cursor.at('\'')) && self.at_splice(&cursor.ahead());
        if is_barred {
            cursor.advance();
        }
        let gate = if self.at_splice(cursor) {
            let name = Name::internal(Internal::Splice, self.splice(Role::Name, cursor)?);
            if is_barred { Action::CoName(name) } else { Action::Name(name) }
        } else {
            cursor.gate()?
        };
        let mut arguments = Vec::new();
        if cursor.at('(') {
            arguments = bracketed_list(cursor, |cursor| self.argument(allowed, cursor))?;
            let refuse = |message| Err(cursor.syntax(cursor.since(start), message));
            match &arguments[..] {
                _ if gate == Action::Tau => return refuse("`τ` carries no values"),
                [] => return refuse("an action with no values has no brackets"),
                [earlier @ .., _] if earlier.iter().any(|each| matches!(each, Argument::Rest)) => {
                    return refuse("`..` stands for all the values that are left, so it comes last");
                }
                _ => {}
            }
        }
        Ok(Label { gate, arguments, span: cursor.since(start) })
    }

    /// An expression, or `_` for any value.
    pub fn domain(&mut self, cursor: &mut Cursor<'_>) -> Result<Expression, ParseError> {
        let span = cursor.span();
        if cursor.eat_word("_") { Ok(Expression::of(Operation::Wildcard, span)) } else { self.expression(cursor) }
    }

    fn argument(&mut self, allowed: Allowed, cursor: &mut Cursor<'_>) -> Result<Argument, ParseError> {
        let start = cursor.span();
        if cursor.ahead().at(':') && !cursor.ahead().at_symbols("::") {
            if !allowed.inputs {
                return Err(cursor.syntax(start, "only a prefix or a restriction can range over a domain"));
            }
            let variable = if cursor.eat_word("_") { "_".into() } else { identifier(cursor, "a variable")? };
            cursor.advance();
            let domain = self.domain(cursor)?;
            self.variables.push(variable);
            return Ok(Argument::Input(domain));
        }
        let wildcard = if cursor.eat_word("_") {
            Argument::Any
        } else if cursor.eat_symbols("..") {
            Argument::Rest
        } else {
            return self.expression(cursor).map(Argument::Value);
        };
        let error = || {
            cursor.syntax(cursor.since(start), "a value must stand here").with_help(
                "to take any value, give its domain, as in `get(x: 0..3)`, or write `get(x: _)` for whatever is sent",
            )
        };
        if allowed.wildcards { Ok(wildcard) } else { Err(error()) }
    }
}

impl Label {
    /// Whether it has more than the `..` that any term may have.
    pub fn has_values(&self) -> bool {
        self.arguments.iter().any(|argument| !matches!(argument, Argument::Rest))
    }

    /// How many variables it binds.
    pub fn inputs(&self) -> usize {
        self.arguments.iter().filter(|argument| matches!(argument, Argument::Input(_))).count()
    }

    /// The values of its inputs, if it can have this name.
    pub fn taking(&self, name: &Name, environment: &mut Environment) -> Evaluated<Option<Vec<Value>>> {
        let outer = environment.variables.len();
        let is_ours = name.values().iter().all(Value::is_ours) && name.is_spelt_as_ours();
        if !is_ours
            || self.gate.name().map(Name::as_str) != Some(name.gate())
            || self.arguments.len() != name.values().len()
        {
            return Ok(None);
        }
        for (argument, value) in self.arguments.iter().zip(name.values()) {
            match argument {
                Argument::Input(domain) if environment.is_in(value, domain)? => {
                    environment.variables.push(value.clone())
                }
                Argument::Value(expression) if environment.listed(expression)? == *value => {}
                _ => {
                    environment.variables.truncate(outer);
                    return Ok(None);
                }
            }
        }
        Ok(Some(environment.variables.split_off(outer)))
    }

    /// In order, with the first input changing most slowly.
    pub fn instances(&self, environment: &mut Environment) -> Evaluated<Vec<Instance>> {
        let outer = environment.variables.len();
        let mut instances = vec![Instance::default()];
        for argument in &self.arguments {
            let mut longer = Vec::new();
            for mut instance in instances {
                environment.variables.truncate(outer);
                environment.variables.extend(instance.bound.iter().cloned());
                match argument {
                    Argument::Value(expression) => instance.values.push(Some(environment.listed(expression)?)),
                    Argument::Any => instance.values.push(None),
                    Argument::Rest => {}
                    Argument::Input(domain) => {
                        let values = environment.domain(domain)?;
                        if (longer.len() + values.len()) as u64 > MOST_IN_DOMAIN {
                            let message = format!("these inputs take more than the limit of {MOST_IN_DOMAIN} values");
                            return Err(Trouble::TooLarge(message).at(self.span));
                        }
                        environment.charge(8 * values.len() * (1 + instance.values.len()), domain.span)?;
                        longer.extend(values.into_iter().map(|value| instance.taking(value)));
                        continue;
                    }
                }
                environment.charge(8, self.span)?;
                longer.push(instance);
            }
            instances = longer;
        }
        environment.variables.truncate(outer);
        Ok(instances)
    }
}

impl Instance {
    fn taking(&self, value: Value) -> Self {
        let mut longer = self.clone();
        longer.values.push(Some(value.clone()));
        longer.bound.push(value);
        longer
    }

    /// For one without wildcards.
    pub fn action(&self, gate: &Action) -> Action {
        gate.with_values(self.values.iter().flatten().cloned().collect())
    }

    pub fn pattern(&self, gate: &Name, is_open: bool) -> Pattern {
        Pattern { gate: gate.clone(), values: self.values.clone(), is_open }
    }
}

impl Cursor<'_> {
    /// An action whose values are constant. Each word among them is a symbol.
    pub fn action(&mut self) -> Result<Action, ParseError> {
        let label = Names::default().label(Allowed::VALUES, self)?;
        let instances =
            label.instances(&mut Environment::default()).map_err(|failure| failure.in_text(self.text(), ""))?;
        Ok(instances[0].action(&label.gate))
    }
}
