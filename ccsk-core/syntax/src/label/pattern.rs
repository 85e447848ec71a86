//! Sets of names that are given by a gate and some values, as `send(_, Tea, ..)`.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::name::{Action, Name};
use super::value::Value;
use super::valued::applied;

/// The names with one gate and some of their values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern {
    pub gate: Name,
    /// `None` stands for any one value.
    pub values: Vec<Option<Value>>,
    /// Whether more values may follow.
    pub is_open: bool,
}

impl Pattern {
    /// A name, and those that have more values after its own.
    pub fn starting_with(name: &Name) -> Self {
        let values = name.values().iter().cloned().map(Some).collect();
        Self { gate: Name::new(name.gate()), values, is_open: true }
    }

    /// Just this name.
    pub fn exactly(name: &Name) -> Self {
        Self { is_open: false, ..Self::starting_with(name) }
    }

    /// The names with just so many values. With none it is the gate, which in quotes may have values of its own.
    pub fn of(gate: &Name, values: Vec<Option<Value>>) -> Self {
        if values.is_empty() { Self::exactly(gate) } else { Self { gate: gate.clone(), values, is_open: false } }
    }

    /// A name that stands for all that it matches, as `send(_, Tea)`.
    pub fn placeholder(&self) -> Name {
        let value = |value: &Option<Value>| value.clone().unwrap_or_else(|| Value::Symbol("_".into()));
        Name::with_values(&self.gate, self.values.iter().map(value).collect())
    }

    /// For a name that it matches, the values after its own.
    pub fn rest<'n>(&self, name: &'n Name) -> Option<&'n [Value]> {
        // A gate in quotes may have brackets of its own.
        let values = if *name == self.gate {
            &[]
        } else if name.gate() == self.gate.as_str() {
            name.values()
        } else {
            return None;
        };
        let (first, rest) = values.split_at_checked(self.values.len())?;
        let agrees = |(own, its): (&Option<Value>, &Value)| own.as_ref().is_none_or(|own| own == its);
        let is_match = (self.is_open || rest.is_empty()) && self.values.iter().zip(first).all(agrees);
        is_match.then_some(rest)
    }

    /// Whether some name may match both.
    pub fn overlaps(&self, other: &Self) -> bool {
        let has_room = |short: &Self, long: &Self| short.is_open || short.values.len() >= long.values.len();
        let agree = |(own, its): (&Option<Value>, &Option<Value>)| own.is_none() || its.is_none() || own == its;
        self.gate == other.gate
            && has_room(self, other)
            && has_room(other, self)
            && self.values.iter().zip(&other.values).all(agree)
    }

    /// `end` is the gate, with a bar if the pattern is for co-names.
    pub fn spelt(&self, end: &str) -> String {
        let mut items = Vec::new();
        for value in &self.values {
            items.push(value.as_ref().map_or("_".to_owned(), Value::to_string));
        }
        if self.is_open {
            items.push("..".to_owned());
        }
        applied(end, &items)
    }
}

impl Name {
    /// Whether it may have come from `Pattern::placeholder`.
    #[doc(hidden)]
    pub fn is_a_placeholder(&self) -> bool {
        self.values().iter().any(|value| matches!(value, Value::Symbol(text) if &**text == "_"))
    }
}

/// `send(_, Tea)` or `'send(..)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionPattern {
    pub is_co: bool,
    pub names: Pattern,
}

impl ActionPattern {
    pub fn matches(&self, action: &Action) -> bool {
        matches!(action, Action::CoName(_)) == self.is_co
            && action.name().is_some_and(|name| self.names.rest(name).is_some())
    }

    pub fn gate(&self) -> Action {
        let name = self.names.gate.clone();
        if self.is_co { Action::CoName(name) } else { Action::Name(name) }
    }

    /// `spell` is for its gate.
    pub fn spelt(&self, spell: &dyn Fn(&Action) -> String) -> String {
        self.names.spelt(&spell(&self.gate()))
    }
}

/// Many patterns, of which those that match a name are found without trying them all.
#[derive(Clone, Debug, Default)]
pub struct Patterns {
    all: Vec<Pattern>,
    by_gate: FxHashMap<Box<str>, Beginnings>,
}

/// The patterns of one gate, by their values up to the first wildcard.
#[derive(Clone, Debug, Default)]
struct Beginnings {
    places: FxHashMap<Vec<Value>, Vec<usize>>,
    longest: usize,
}

impl PartialEq for Patterns {
    fn eq(&self, other: &Self) -> bool {
        self.all == other.all
    }
}

impl Eq for Patterns {}

impl Hash for Patterns {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.all.hash(state);
    }
}

impl Patterns {
    pub fn all(&self) -> &[Pattern] {
        &self.all
    }

    pub fn push(&mut self, pattern: Pattern) {
        let beginning: Vec<Value> = pattern.values.iter().map_while(Clone::clone).collect();
        let beginnings = self.by_gate.entry(pattern.gate.as_str().into()).or_default();
        beginnings.longest = beginnings.longest.max(beginning.len());
        beginnings.places.entry(beginning).or_default().push(self.all.len());
        self.all.push(pattern);
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The place of each pattern that matches, with the values after those of the pattern.
    pub fn matching<'n>(&self, name: &'n Name) -> Vec<(usize, &'n [Value])> {
        let mut found = Vec::new();
        let mut try_gate = |gate: &str, values: &[Value]| {
            let Some(beginnings) = self.by_gate.get(gate) else { return };
            for length in 0..=beginnings.longest.min(values.len()) {
                for &place in beginnings.places.get(&values[..length]).into_iter().flatten() {
                    if let Some(rest) = self.all[place].rest(name) {
                        found.push((place, rest));
                    }
                }
            }
        };
        try_gate(name.gate(), name.values());
        if !name.values().is_empty() {
            try_gate(name.as_str(), &[]);
        }
        found
    }
}
