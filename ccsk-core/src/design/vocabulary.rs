//! The actions that a design names, and how a label is read as one.

use std::collections::BTreeSet;

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::value::Value;
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::text::faults::nearest;

use super::Design;
use super::roles::aborted;

pub(super) struct Vocabulary {
    /// There may be some that never happen.
    pub actions: BTreeSet<Action>,
    /// The same without their values.
    pub gates: BTreeSet<Action>,
}

impl Vocabulary {
    pub fn of(design: &Design) -> Self {
        let mut actions = design.process.shown_actions();
        if let Some(casting) = design.roles.as_ref().map(|roles| roles.casting()) {
            let added: Vec<Action> = actions.iter().flat_map(|action| casting.added_for(action)).collect();
            actions.extend(added);
            if casting.compensates {
                actions.insert(aborted());
            }
        }
        let gates = actions.iter().map(Action::without_values).collect();
        Self { actions, gates }
    }

    pub fn has(&self, action: &Action) -> bool {
        self.actions.contains(action)
    }

    /// `put(0,1)` is `put(0, 1)`, unless the design has that very name. `None` for a blank.
    pub fn read(&self, label: &str) -> Option<Action> {
        if let Ok(action) = Action::from_label(label)
            && self.actions.contains(&action)
        {
            return Some(action);
        }
        let action = Action::from_label(label.trim_start_matches('\u{feff}').trim()).ok()?;
        if action.values().is_empty() || self.actions.contains(&action) {
            return Some(action);
        }
        let respelt = |value: &Value| match value {
            Value::Symbol(text) if !value.is_ours() => Value::parse(text).ok().and_then(|value| value.listed().ok()),
            _ => Some(value.clone()),
        };
        let values: Option<Vec<Value>> = action.values().iter().map(respelt).collect();
        Some(values.map(|values| action.without_values().with_values(values)).unwrap_or(action))
    }

    /// What to add about an action that was not allowed, if the design does not even have its gate.
    pub fn advice(&self, action: &Action) -> Option<String> {
        let gate = action.without_values();
        if self.gates.contains(&gate) {
            return None;
        } else if self.gates.contains(&gate.complement()) {
            return Some(format!("it has only the other end, `{}`", gate.complement().label()));
        }
        let near = nearest(&gate.label(), self.gates.iter().map(Action::label));
        let near = near.map(|near| format!("; the nearest name is `{near}`")).unwrap_or_default();
        Some(format!("it never names `{}`{near}", abridge(&gate.label(), 60)))
    }
}
