//! Habits from other notations that are legal in a text with values, and mean something else.

use super::script::{Declaration, Script};
use super::template::Node;
use crate::label::name::Key;
use crate::notation::glyph::abridge;
use crate::text::span::Span;
use crate::values::expression::{Expression, Form, Operation};
use crate::values::label::{Argument, Label};

fn written(text: &str, span: Span) -> String {
    let words: Vec<&str> = text[span.range()].split_whitespace().collect();
    abridge(&words.join(" "), 60)
}

fn is_range(expression: &Expression) -> bool {
    matches!(expression.form, Form::Apply(Operation::Range | Operation::InclusiveRange, _))
}

/// For a domain that is written `[0..3]`.
pub fn list_of_one_range(domain: &Expression, text: &str) -> Option<String> {
    let Form::Apply(Operation::List, items) = &domain.form else { return None };
    let [only] = &items[..] else { return None };
    if !is_range(only) {
        return None;
    }
    let range = written(text, only.span);
    Some(format!("the domain `[{range}]` has one value, which is a list; for each number in turn, write `{range}`"))
}

/// For a prefix whose key is spelt like a variable or a constant.
pub fn key_named_after_a_value(label: &Label, key: &Key, text: &str) -> String {
    let prefix = written(text, label.span);
    let meant = match prefix.strip_suffix(')') {
        Some(open) => format!("{open}, {key})"),
        None => format!("{prefix}({key})"),
    };
    format!(
        "in `{prefix}[{key}]`, `{key}` is read as a key, so the action has already happened; for the value, write `{meant}`"
    )
}

impl Script {
    /// A line for each habit in the text.
    pub fn habits(&self) -> Vec<String> {
        let mut habits = self.keys_named_after_variables.clone();
        if !self.has_values {
            return habits;
        }
        let parameters = self.definitions.iter().flat_map(|definition| &definition.parameters);
        habits.extend(parameters.filter_map(|(_, domain)| self.habit_in_domain(domain.as_ref()?)));
        for label in self.sets.values().flatten() {
            self.add_habits_in_label(label, &mut habits);
        }
        for (node, _) in self.templates().flat_map(|template| &template.nodes) {
            match node {
                Node::Each(_, parts) => habits.extend(self.habit_in_domain(&parts[1])),
                Node::Restrict(labels) => {
                    for label in labels.iter() {
                        self.add_habits_in_label(label, &mut habits);
                    }
                }
                Node::Prefix(label, key) => {
                    self.add_habits_in_label(label, &mut habits);
                    if let Some(key) = key
                        && self.declaration_of(key.as_str()).is_some()
                    {
                        habits.push(key_named_after_a_value(label, key, &self.text));
                    }
                }
                _ => {}
            }
        }
        habits
    }

    pub fn declaration_of(&self, name: &str) -> Option<&Declaration> {
        self.declaration_numbers.get(name).map(|number| &self.declarations[*number].2)
    }

    /// The expression or, if it names a constant, that constant's.
    fn behind_constant<'e>(&'e self, expression: &'e Expression) -> &'e Expression {
        match &expression.form {
            Form::Global(name) if let Some(Declaration::Constant(value)) = self.declaration_of(name) => value,
            _ => expression,
        }
    }

    fn habit_in_domain(&self, domain: &Expression) -> Option<String> {
        list_of_one_range(self.behind_constant(domain), &self.text)
    }

    fn add_habits_in_label(&self, label: &Label, habits: &mut Vec<String>) {
        habits.extend(self.mark_of_direction(label));
        for argument in &label.arguments {
            match argument {
                Argument::Input(domain) => habits.extend(self.habit_in_domain(domain)),
                Argument::Value(value) if self.is_a_domain(value) => {
                    let action = written(&self.text, label.span);
                    let domain = written(&self.text, value.span);
                    habits.push(format!(
                        "`{action}` is one action, which carries all of `{domain}` as a list; \
                         to take any one of its values, write `x: {domain}`"
                    ));
                }
                _ => {}
            }
        }
    }

    /// Whether it is a range or an enum.
    fn is_a_domain(&self, value: &Expression) -> bool {
        let value = self.behind_constant(value);
        match &value.form {
            Form::Global(name) => matches!(self.declaration_of(name), Some(Declaration::Enum(_))),
            _ => is_range(value),
        }
    }

    /// For `put!n` and `put?x`, which are names in CAAL.
    fn mark_of_direction(&self, label: &Label) -> Option<String> {
        let name = label.gate.name()?.as_str();
        let (gate, value) = name.split_once(['!', '?'])?;
        let is_quoted = self.text[label.span.range()].contains('"');
        if is_quoted || (value.is_empty() && label.arguments.is_empty()) {
            return None;
        }
        let value = if value.is_empty() { "x" } else { value };
        let advice = if name[gate.len()..].starts_with('!') {
            format!("to send a value, write `'{gate}({value})`")
        } else {
            format!("to receive a value, write `{gate}({value}: …)` with its domain")
        };
        Some(format!("`{name}` is read as one name; {advice}"))
    }
}
