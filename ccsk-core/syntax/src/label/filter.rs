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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Filter {
    starts: Patterns,
    /// For each start. `None` restricts.
    replacements: Vec<Option<Replacement>>,
}

/// What a filter makes of the names that fit a pattern.
#[derive(Default)]
pub struct Passage {
    /// Each name that gets out as a name fits one of these.
    pub images: Vec<Pattern>,
    /// Whether one may get out as `τ`, as a co-name, or without one of its values. Then `sources` cannot find it.
    pub loses_track: bool,
}

impl Filter {
    /// One that covers just these names.
    pub fn of_names(rules: impl IntoIterator<Item = (Name, Option<Action>)>) -> Self {
        let mut filter = Self::default();
        for (old, new) in rules {
            filter.push(Pattern::exactly(&old), new.map(|gate| Replacement { gate, values: Vec::new() }));
        }
        filter
    }

    pub fn rules(&self) -> impl Iterator<Item = (&Pattern, Option<&Replacement>)> {
        self.starts.all().iter().zip(self.replacements.iter().map(Option::as_ref))
    }

    pub fn only_restricts(&self) -> bool {
        self.replacements.iter().all(Option::is_none)
    }

    /// The names that the outside sees as this one.
    pub fn sources(&self, name: &Name) -> Vec<Name> {
        let mut sources = vec![name.clone()];
        for (old, new) in self.rules() {
            let Some(Replacement { gate: Action::Name(gate), values }) = new else { continue };
            let start =
                Pattern { gate: gate.clone(), values: values.iter().cloned().map(Some).collect(), is_open: true };
            if let Some(rest) = start.rest(name) {
                let values = old.values.iter().flatten().chain(rest).cloned().collect();
                sources.push(Name::with_values(&old.gate, values));
            }
        }
        let shown = Some(Action::Name(name.clone()));
        sources.retain(|source| self.apply(&Action::Name(source.clone())) == shown);
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// For a pattern that is not open.
    pub fn passage(&self, inner: &Pattern) -> Passage {
        let mut passage = Passage::default();
        for (old, new) in self.rules() {
            // A gate in quotes may have values of its own.
            let is_quoted = old.values.is_empty() && old.gate != inner.gate;
            let old = if is_quoted { &Pattern::exactly(&old.gate) } else { old };
            if !old.overlaps(inner) {
                continue;
            }
            match new {
                None => {}
                Some(Replacement { gate: Action::Name(gate), values }) if !old.values.contains(&None) => {
                    let rest = inner.values[old.values.len()..].iter().cloned();
                    let values: Vec<_> = values.iter().cloned().map(Some).chain(rest).collect();
                    passage.images.push(Pattern::of(gate, values));
                }
                Some(_) => passage.loses_track = true,
            }
            let covers_all = old.values.iter().zip(&inner.values).all(|(own, its)| own.is_none() || own == its);
            if covers_all {
                return passage;
            }
        }
        passage.images.push(inner.clone());
        passage
    }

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

    /// What the outside sees of an action, by the first rule that covers it. `None` if it is restricted.
    pub fn apply(&self, action: &Action) -> Option<Action> {
        let Some((_, outcome)) =
            action.name().and_then(|name| self.rules_for(name).into_iter().min_by_key(|(rule, _)| *rule))
        else {
            return Some(action.clone());
        };
        if let Action::CoName(_) = action { Some(outcome?.complement()) } else { outcome }
    }
}
