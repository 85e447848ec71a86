//! What the source of a process or a formula said that its tree no longer shows. Only warnings and hints read it.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::{ActionPattern, Pattern};

/// More would bury the first.
pub(crate) const MOST_HINTS: usize = 8;

/// Most terms have none, and then it takes no room.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks(Option<Arc<AllRemarks>>);

#[derive(Clone, Debug, Default)]
struct AllRemarks {
    /// A line for each thing that is legal, and is likely to have been meant otherwise.
    habits: BTreeSet<String>,
    /// Actions that the source names and that cannot happen, such as those behind a guard that never holds.
    dead_actions: BTreeSet<Action>,
    dead_patterns: BTreeSet<ActionPattern>,
    /// The same for facts.
    dead_facts: BTreeSet<Pattern>,
    /// Actions that the source restricts or relabels away.
    private_actions: BTreeSet<Action>,
    /// Whether the source is a formula of mCRL2, which has no patterns.
    is_mcf: bool,
}

impl AllRemarks {
    fn len(&self) -> usize {
        self.dead_actions.len() + self.dead_patterns.len() + self.private_actions.len()
    }
}

impl Remarks {
    fn contents(&mut self) -> &mut AllRemarks {
        Arc::make_mut(self.0.get_or_insert_default())
    }

    pub fn of_mcf() -> Self {
        Self(Some(Arc::new(AllRemarks { is_mcf: true, ..AllRemarks::default() })))
    }

    pub fn is_mcf(&self) -> bool {
        self.0.as_ref().is_some_and(|contents| contents.is_mcf)
    }

    pub fn add_habit(&mut self, line: String) {
        if self.habits().count() < MOST_HINTS {
            self.contents().habits.insert(line);
        }
    }

    pub fn add_dead_action(&mut self, action: Action) {
        self.contents().dead_actions.insert(action);
    }

    pub fn add_dead_pattern(&mut self, pattern: ActionPattern) {
        self.contents().dead_patterns.insert(pattern);
    }

    pub fn add_dead_fact(&mut self, pattern: Pattern) {
        self.contents().dead_facts.insert(pattern);
    }

    pub fn dead_facts(&self) -> impl Iterator<Item = &Pattern> {
        self.0.iter().flat_map(|contents| &contents.dead_facts)
    }

    pub fn add_private_action(&mut self, action: Action) {
        self.contents().private_actions.insert(action);
    }

    /// Copies the smaller into the larger, so that joining many terms takes O(n log n) in all.
    pub fn merge(&mut self, mut other: Self) {
        let size = |remarks: &Self| remarks.0.as_ref().map(|contents| contents.len());
        if size(self) < size(&other) {
            std::mem::swap(self, &mut other);
        }
        let (Some(own), Some(smaller)) = (&self.0, other.0) else { return };
        if Arc::ptr_eq(own, &smaller) {
            return;
        }
        for habit in &smaller.habits {
            self.add_habit(habit.clone());
        }
        let contents = self.contents();
        contents.dead_actions.extend(smaller.dead_actions.iter().cloned());
        contents.dead_patterns.extend(smaller.dead_patterns.iter().cloned());
        contents.dead_facts.extend(smaller.dead_facts.iter().cloned());
        contents.private_actions.extend(smaller.private_actions.iter().cloned());
    }

    pub fn habits(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(|contents| &contents.habits)
    }

    pub fn dead_actions(&self) -> impl Iterator<Item = &Action> {
        self.0.iter().flat_map(|contents| &contents.dead_actions)
    }

    pub fn dead_patterns(&self) -> impl Iterator<Item = &ActionPattern> {
        self.0.iter().flat_map(|contents| &contents.dead_patterns)
    }

    pub fn private_actions(&self) -> impl Iterator<Item = &Action> {
        self.0.iter().flat_map(|contents| &contents.private_actions)
    }

    pub fn names_action(&self, action: &Action) -> bool {
        self.0.as_ref().is_some_and(|contents| contents.dead_actions.contains(action))
            || self.dead_patterns().any(|pattern| pattern.matches(action))
    }

    /// Whether a dead action is on this name or, if a restriction of it would cover them, on its values.
    pub fn names_channel(&self, name: &Name) -> bool {
        let gate = name.as_str();
        self.dead_actions().filter_map(Action::name).any(|dead| dead.has_gate(gate))
            || self.dead_patterns().any(|dead| name.has_gate(dead.names.gate.as_str()))
    }

    pub fn names_some_of(&self, pattern: &ActionPattern) -> bool {
        self.dead_actions().any(|action| pattern.matches(action))
            || self.dead_patterns().any(|dead| dead.is_co == pattern.is_co && dead.names.overlaps(&pattern.names))
    }
}

/// Remarks never tell two things apart.
impl PartialEq for Remarks {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Remarks {}

impl Hash for Remarks {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
