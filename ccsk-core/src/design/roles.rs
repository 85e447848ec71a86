//! Which actions of a design have which role, and the names that the roles add.

use std::collections::BTreeSet;

use ccsk_syntax::label::gates::Gates;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::text::faults::nearest;

use super::error::DesignError;
use crate::term::process::Process;

pub(crate) const UNDO: &str = "undo_";
pub(crate) const FAIL: &str = "fail_";

pub(super) fn aborted() -> Action {
    Action::Name(Name::new("aborted"))
}

/// `'undo_get(1)` for `'get(1)`, say.
pub(super) fn after(start: &str, action: &Action) -> Action {
    action.name().map_or(Action::Tau, |name| action.on(name.after(start)))
}

/// The names as the user gave them.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles {
    pub undoable: BTreeSet<String>,
    pub reading: BTreeSet<String>,
    pub failing: BTreeSet<String>,
    pub uncertain: BTreeSet<String>,
}

/// The roles of one action.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    pub is_undoable: bool,
    pub is_read: bool,
    pub can_fail: bool,
    pub is_uncertain: bool,
}

/// Gives each name its roles.
#[derive(Clone)]
pub(super) struct Casting {
    undoable: Gates,
    reading: Gates,
    failing: Gates,
    uncertain: Gates,
    /// Whether undos are compensations.
    pub compensates: bool,
}

impl Casting {
    pub fn role(&self, name: &Name) -> Role {
        Role {
            is_undoable: self.undoable.cover(name),
            is_read: self.reading.cover(name),
            can_fail: self.failing.cover(name),
            is_uncertain: self.uncertain.cover(name),
        }
    }

    /// The undo and the failure of an action, as far as it has them.
    pub fn added_for(&self, action: &Action) -> Vec<Action> {
        let role = action.name().map(|name| self.role(name)).unwrap_or_default();
        let mut added = Vec::new();
        if role.is_undoable {
            added.push(after(UNDO, action));
        }
        if role.can_fail {
            added.push(after(FAIL, action));
        }
        added
    }

    /// Refuses roles that clash with each other, or with the names of the process.
    pub fn check(&self, process: &Process) -> Result<(), DesignError> {
        let names = process.names();
        let mut added = Vec::new();
        for name in &names {
            let Role { is_undoable, is_read, can_fail, is_uncertain } = self.role(name);
            if is_read && (is_undoable || can_fail || is_uncertain) {
                return Err(DesignError::ReadWithAnotherRole(name.clone()));
            } else if is_uncertain && !(is_undoable && can_fail) {
                return Err(DesignError::UncertainAlone(name.clone()));
            }
            added.extend(self.added_for(&Action::Name(name.clone())));
        }
        if self.compensates {
            added.push(aborted());
        }
        match added.iter().filter_map(Action::name).find(|name| names.contains(name)) {
            Some(taken) => Err(DesignError::NameTaken(taken.clone())),
            None => Ok(()),
        }
    }
}

impl Roles {
    pub fn casting(&self) -> Casting {
        Casting {
            undoable: Gates::from_iter(&self.undoable),
            reading: Gates::from_iter(&self.reading),
            failing: Gates::from_iter(&self.failing),
            uncertain: Gates::from_iter(&self.uncertain),
            compensates: !self.failing.is_empty(),
        }
    }

    /// Each name, after the word for its role.
    fn named(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let roles = [
            ("undoable", &self.undoable),
            ("reading", &self.reading),
            ("failing", &self.failing),
            ("uncertain", &self.uncertain),
        ];
        roles.into_iter().flat_map(|(role, names)| names.iter().map(move |name| (role, name.as_str())))
    }

    pub fn warnings(&self, process: &Process) -> Vec<String> {
        let names = process.names();
        let known: BTreeSet<&str> = names.iter().flat_map(Name::gates).collect();
        let mut warnings = Vec::new();
        for (role, gate) in self.named() {
            let is_there =
                known.contains(gate) || covers_any(gate, &names) || process.remarks().names_channel(&Name::new(gate));
            if !is_there {
                let advice = nearest(gate, known.iter()).map(|near| format!("; the nearest name is `{near}`"));
                warnings.push(format!(
                    "the {role} name `{gate}` occurs nowhere in the process{}",
                    advice.unwrap_or_default()
                ));
            }
        }
        warnings
    }

    pub fn hints(&self, process: &Process) -> Vec<String> {
        let names = process.names();
        let shown: BTreeSet<Name> = process.shown_actions().iter().filter_map(Action::name).cloned().collect();
        let hidden = self.named().filter(|(_, gate)| !covers_any(gate, &shown) && covers_any(gate, &names));
        let hint = |(role, gate)| {
            let loss = if role == "undoable" { "it gets no undo" } else { "its role has no effect" };
            format!(
                "the {role} name `{gate}` is restricted or relabelled away, so {loss}; give the name that shows outside"
            )
        };
        hidden.map(hint).collect()
    }
}

fn covers_any(gate: &str, names: &BTreeSet<Name>) -> bool {
    let chosen = Gates::from_iter([gate]);
    names.iter().any(|name| chosen.cover(name))
}
