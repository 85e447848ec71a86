//! Slips that make a formula or a restriction mean less than it seems to.

use std::collections::BTreeSet;

use super::formula::{Formula, Mention, Node};
use crate::term::name::{Action, Name};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::text::faults::nearest;

impl Process {
    /// Every piece of the term and of the definitions that it uses.
    fn all_pieces(&self) -> impl Iterator<Item = Piece> {
        let (tree, own) = (self.tree(), || self.net().nodes().map(|node| self.piece(node)));
        let used = tree.definitions.closure(own().filter_map(|piece| piece.local()));
        own().chain(used.into_iter().flat_map(|id| tree.definitions.body(id).iter().map(|entry| entry.0.clone())))
    }

    /// The actions that some prefix has or that some relabelling gives.
    fn actions(&self) -> BTreeSet<Action> {
        let mut actions = BTreeSet::new();
        for piece in self.all_pieces() {
            match piece {
                Piece::Prefix(action, _) => drop(actions.insert(action)),
                Piece::Relabel(relabelling) => {
                    actions.extend(relabelling.pairs().iter().flat_map(|(new, _)| [new.clone(), new.complement()]))
                }
                _ => {}
            }
        }
        actions
    }

    /// A line for each name that is restricted but occurs nowhere in the process, and for each action that
    /// looks like a restriction, as `νb` does beside `b`.
    pub fn warnings(&self) -> Vec<String> {
        let used: BTreeSet<Name> = self.actions().iter().filter_map(Action::name).cloned().collect();
        let restricted: BTreeSet<Name> = self
            .all_pieces()
            .filter_map(|piece| if let Piece::Restrict(name) = piece { Some(name) } else { None })
            .collect();
        let warn = |name: &Name| {
            format!("the restricted name `{name}` occurs nowhere in the process{}", suggestion(name, &used))
        };
        let binder = |name: &Name| {
            let bound = name
                .as_str()
                .strip_prefix('ν')
                .filter(|bound| !bound.is_empty() && used.contains(&Name::new(bound)))?;
            Some(format!("`{name}` is read as an action; to restrict `{bound}`, write `(P)\\{bound}`"))
        };
        restricted.difference(&used).map(warn).chain(used.iter().filter_map(binder)).take(MOST_WARNINGS).collect()
    }
}

/// Each suggestion looks at every name.
const MOST_WARNINGS: usize = 8;

fn suggestion(name: &Name, known: &BTreeSet<Name>) -> String {
    nearest(name.as_str(), known.iter().map(Name::as_str))
        .map(|near| format!("; the nearest name is `{near}`"))
        .unwrap_or_default()
}

impl Formula {
    /// A line for each action of the formula that occurs nowhere in the process,
    /// and for each key that is neither bound nor the process's but names an action.
    ///
    /// ```
    /// use ccsk::{Formula, ccsk};
    ///
    /// let formula: Formula = "[sned]false".parse()?;
    /// assert!(formula.warnings(&ccsk! { send.recv })[0].ends_with("the nearest name is `send`"));
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn warnings(&self, process: &Process) -> Vec<String> {
        let known = process.actions();
        let names: BTreeSet<Name> = known.iter().filter_map(Action::name).cloned().collect();
        let unknown: BTreeSet<Action> = self
            .nodes
            .iter()
            .flat_map(Node::actions)
            .filter(|action| **action != Action::Tau && !known.contains(action))
            .cloned()
            .collect();
        let warn = |action: &Action| {
            let advice = match action.name() {
                Some(name) if !names.contains(name) => suggestion(name, &names),
                _ => format!("; it has `{:#}`", action.complement()),
            };
            format!("the action `{action:#}` occurs nowhere in the process{advice}")
        };
        let mut keys = BTreeSet::new();
        self.clone().visit_keys(|mention| match mention {
            Mention::Uses { key, binder: None, .. }
                if !process.has_key(key) && names.contains(&Name::new(key.as_str())) =>
            {
                keys.insert(key.clone());
            }
            _ => {}
        });
        let misread = keys.iter().map(|key| format!("`{key}` is read as a key, which the process does not have; for the action, bind a key as in `<{key}[k]>`, or write `<undo {key}[*]>`"));
        unknown.iter().map(warn).chain(misread).take(MOST_WARNINGS).collect()
    }
}
