//! Slips that make a formula or a restriction mean less than it seems to.

use std::collections::{BTreeMap, BTreeSet};

use super::formula::{Formula, Mention, Node};
use crate::term::characters::skeleton;
use crate::term::name::{Action, Name};
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::text::faults::nearest;

impl Process {
    /// A line for each likely slip: a name that is restricted but occurs nowhere, an action that looks like a
    /// restriction, as `νb` does beside `b`, both `x!` and `x?`, or quotation marks around a whole term.
    pub fn warnings(&self) -> Vec<String> {
        let used = self.names();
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
        let unmet = |name: &Name| {
            let bare = name.as_str().strip_suffix('!').filter(|bare| used.contains(&Name::new(&format!("{bare}?"))))?;
            Some(format!("`{bare}!` and `{bare}?` are two names, and do not meet; write `'{bare}` and `{bare}`"))
        };
        let slips = used.iter().filter_map(|name| binder(name).or_else(|| unmet(name)));
        restricted.difference(&used).map(warn).chain(slips).chain(self.quoted_whole()).take(MOST_WARNINGS).collect()
    }

    fn quoted_whole(&self) -> Option<String> {
        let Piece::Prefix(Action::Name(name), None) = self.piece(NodeId::ROOT) else { return None };
        let is_term = self.net().len() == 2
            && self.tree().definitions.len() == 0
            && name.as_str().parse::<Self>().is_ok_and(|inside| inside.net().len() > 2);
        is_term.then(|| format!("`{name}` is read as one action; for a term, remove the quotation marks"))
    }

    /// A line for each name of this process that only looks the same as a name of another, as `µ` does beside `μ`.
    pub fn warnings_beside(&self, other: &Self) -> Vec<String> {
        let (own, its) = (self.names(), other.names());
        let look_alikes: BTreeMap<String, &Name> = its.iter().map(|name| (skeleton(name.as_str()), name)).collect();
        let warn = |name: &Name| {
            let twin = look_alikes.get(&skeleton(name.as_str())).filter(|_| !its.contains(name))?;
            Some(format!("{} and {} look the same, but are two names", spelt_out(name), spelt_out(twin)))
        };
        own.iter().filter_map(warn).take(MOST_WARNINGS).collect()
    }
}

/// A name, and the codes of its letters beyond ASCII.
fn spelt_out(name: &Name) -> String {
    let codes =
        name.as_str().chars().filter(|letter| !letter.is_ascii()).map(|letter| format!("U+{:04X}", letter as u32));
    let codes: Vec<String> = codes.take(8).collect();
    format!("`{name}` ({})", if codes.is_empty() { "ASCII".into() } else { codes.join(" ") })
}

/// Each suggestion looks at every name.
const MOST_WARNINGS: usize = 8;

fn suggestion(name: &Name, known: &BTreeSet<Name>) -> String {
    if let Some(twin) = known.iter().find(|twin| skeleton(twin.as_str()) == skeleton(name.as_str())) {
        return format!("; {} only looks the same as {}", spelt_out(name), spelt_out(twin));
    }
    match name.as_str().strip_suffix(['!', '?', '\'']) {
        Some(bare) if !bare.is_empty() && known.contains(&Name::new(bare)) => {
            format!("; it has the name `{bare}`, whose co-name is written `'{bare}`")
        }
        _ => nearest(name.as_str(), known.iter().map(Name::as_str))
            .map(|near| format!("; the nearest name is `{}`", Name::new(&near)))
            .unwrap_or_default(),
    }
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
