//! A restriction or a relabelling as a function on actions. It needs no list of the names that it covers.

use super::name::{Action, Name};
use super::pattern::{Pattern, Patterns};
use super::value::Value;

/// What takes the place of the start of a name. The values after that start carry over.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Replacement {
    pub gate: Action,
    pub values: Vec<Value>,
}

/// Rules, each for the names that start in one way.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    starts: Patterns,
    /// For each start. `None` restricts.
    replacements: Vec<Option<Replacement>>,
}

impl Filter {
    pub fn push(&mut self, start: Pattern, replacement: Option<Replacement>) {
        self.starts.push(start);
        self.replacements.push(replacement);
    }

    /// The number of each rule that covers a name, with what it makes of the name.
    pub fn rules_for(&self, name: &Name) -> Vec<(usize, Option<Action>)> {
        let matching = self.starts.matching(name).into_iter();
        matching.map(|(rule, rest)| (rule, self.outcome(rule, rest))).collect()
    }

    /// What a rule makes of its start with some more values.
    pub fn outcome(&self, rule: usize, rest: &[Value]) -> Option<Action> {
        let Replacement { gate, values } = self.replacements[rule].as_ref()?;
        Some(gate.with_values([values, rest].concat()))
    }

    /// What the outside sees of an action. `None` if it is restricted.
    pub fn apply(&self, action: &Action) -> Option<Action> {
        let Some((_, outcome)) = action.name().and_then(|name| self.rules_for(name).into_iter().next()) else {
            return Some(action.clone());
        };
        if let Action::CoName(_) = action { Some(outcome?.complement()) } else { outcome }
    }
}
