//! Slips that make a formula or a restriction mean less than it seems to.

use std::collections::{BTreeMap, BTreeSet};

use ccsk_syntax::label::gates::sorted_parts;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::ActionPattern;
use ccsk_syntax::notation::characters::skeleton;
use ccsk_syntax::text::faults::nearest;
use rustc_hash::FxHashSet;

use super::formula::{Formula, Mention};
use super::node::Node;
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::sorts::{Barrier, SortScope, Sorts};

impl Process {
    /// A line for each likely slip: a name that is restricted but occurs nowhere, an action that looks like a
    /// restriction, as `νb` does beside `b`, both `x!` and `x?`, quotation marks around a whole term, a relabelling of
    /// a name that is not there, a private send that a run comes to and whose values no input takes,
    /// or the name of a definition in the wrong case.
    pub fn warnings(&self) -> Vec<String> {
        if self.is_listed_state() {
            return self.tree().definitions.ready_made().iter().flat_map(|listed| listed.warnings.clone()).collect();
        }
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
        let of_scopes =
            self.sorts().map(|sorts| [self.idle_relabellings(&sorts, &used), self.untaken_sends(&sorts)].concat());
        let unused = restricted.difference(&used).filter(|name| !self.remarks().names_channel(name));
        let idle = unused.map(warn).chain(of_scopes.into_iter().flatten());
        idle.chain(self.miscased_names(&restricted))
            .chain(slips)
            .chain(self.quoted_whole())
            .take(MOST_WARNINGS)
            .collect()
    }

    fn idle_relabellings(&self, sorts: &Sorts, used: &BTreeSet<Name>) -> Vec<String> {
        let mut idle = BTreeSet::new();
        for SortScope { filter, inside, .. } in &sorts.scopes {
            let Barrier::Relabelling(pairs) = filter else { continue };
            let is_there =
                |old: &Name| [Action::Name, Action::CoName].iter().any(|end| inside.contains(&end(old.clone())));
            idle.extend(pairs.keys().filter(|old| !is_there(old)));
        }
        let warn = |old: &Name| {
            let advice = if used.contains(old) { "; the new name comes first".into() } else { suggestion(old, used) };
            format!("the relabelled name `{old}` is not among the actions of what is relabelled{advice}")
        };
        idle.into_iter().filter(|old| !self.remarks().names_channel(old)).take(MOST_WARNINGS).map(warn).collect()
    }

    /// An action that ends a term, is used in no other way, and is spelt like a definition. `Stop = stop` is left alone.
    fn miscased_names(&self, restricted: &BTreeSet<Name>) -> Vec<String> {
        let tree = self.tree();
        let mut last = BTreeSet::new();
        let mut otherwise = restricted.clone();
        let defined: BTreeMap<String, _> =
            tree.definitions.ids().map(|id| (tree.definitions.name(id).to_lowercase(), id)).collect();
        if defined.is_empty() {
            return Vec::new();
        }
        let mut pieces = self.all_pieces().peekable();
        while let Some(piece) = pieces.next() {
            match piece {
                Piece::Prefix(Action::Name(name), _) if matches!(pieces.peek(), Some(Piece::Nil)) => {
                    _ = last.insert(name)
                }
                Piece::Prefix(action, _) => otherwise.extend(action.name().cloned()),
                Piece::Relabel(relabelling) => otherwise.extend(relabelling.pairs().iter().map(|(_, old)| old.clone())),
                _ => {}
            }
        }
        let warn = |name: &Name| {
            let id = *defined.get(&name.as_str().to_lowercase())?;
            let is_its_head =
                matches!(tree.piece_at(tree.body_of(id)), Piece::Prefix(head, _) if head.name() == Some(name));
            let meant = tree.definitions.name(id);
            (!is_its_head).then(|| format!("`{name}` is read as an action; for the process, write `{meant}`"))
        };
        last.difference(&otherwise).filter_map(warn).collect()
    }

    fn quoted_whole(&self) -> Option<String> {
        let Piece::Prefix(Action::Name(name), None) = self.piece(NodeId::ROOT) else { return None };
        let is_term = self.net().len() == 2
            && self.tree().definitions.count() == 0
            && name.as_str().parse::<Self>().is_ok_and(|inside| inside.net().len() > 2);
        is_term.then(|| format!("`{name}` is read as one action; for a term, remove the quotation marks"))
    }

    /// A line for each name of this process that only looks the same as a name of another, as `µ` does beside `μ`.
    pub fn warnings_beside(&self, other: &Self) -> Vec<String> {
        let own = self.names();
        let its = other.names();
        let look_alikes: BTreeMap<String, &Name> = its.iter().map(|name| (skeleton(name.as_str()), name)).collect();
        let warn = |name: &Name| {
            if its.contains(name) {
                return None;
            }
            let twin = look_alikes.get(&skeleton(name.as_str()))?;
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
    let has_the_gate = |other: &&Name| other.gate() == name.as_str();
    if let Some(valued) = known.iter().find(has_the_gate) {
        return format!("; it has values, as in `{valued}`, so write `{name}(..)`");
    }
    if let Some(twin) = known.iter().find(|twin| skeleton(twin.as_str()) == skeleton(name.as_str())) {
        return format!("; {} only looks the same as {}", spelt_out(name), spelt_out(twin));
    }
    match name.as_str().strip_suffix(['!', '?', '\'']) {
        Some(bare) if !bare.is_empty() && known.contains(&Name::new(bare)) => {
            format!("; it has the name `{bare}`, whose co-name is written `'{bare}`")
        }
        _ => nearest_name(name, known),
    }
}

fn nearest_name(name: &Name, known: &BTreeSet<Name>) -> String {
    let near = nearest(name.as_str(), known.iter().map(Name::as_str));
    near.map(|near| format!("; the nearest name is `{}`", Name::new(&near))).unwrap_or_default()
}

impl Formula {
    /// A line for each action of the formula that the process can never show, because it occurs nowhere or is
    /// restricted or relabelled away, and for each key that is neither bound nor the process's.
    ///
    /// ```
    /// use ccsk::{Formula, ccsk};
    ///
    /// let formula: Formula = "[sned]false".parse()?;
    /// assert!(formula.warnings(&ccsk! { send.recv })[0].ends_with("the nearest name is `send`"));
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn warnings(&self, process: &Process) -> Vec<String> {
        let remarks = process.remarks();
        let own = process.actions();
        let known: BTreeSet<Action> =
            own.iter().chain(remarks.dead_actions()).chain(remarks.private_actions()).cloned().collect();
        let names: BTreeSet<Name> = known.iter().filter_map(Action::name).cloned().collect();
        let spelt = BTreeSet::from_iter(self.nodes.iter().flat_map(Node::actions));
        let sorts = (!process.is_listed_state()).then(|| process.sorts()).flatten();
        // On demand, only the gates are known.
        let private_gates = process.private_gates();
        let is_private = |action: &Action| private_gates.contains(&action.without_values());
        let may_show = |action: &Action| {
            let is_shown = own.contains(action) && sorts.as_ref().is_none_or(|sorts| sorts.shown().contains(action));
            !is_private(action) && (is_shown || remarks.names_action(action))
        };
        let warn = |action: &Action| {
            let name = action.name()?;
            let (fault, advice) = if may_show(action) {
                return None;
            } else if !names.contains(name) && !is_private(action) && !may_show(&action.complement()) {
                let advice = match known.iter().find(|other| has_the_gate(other, action)) {
                    Some(valued) if self.remarks.is_mcf() => {
                        format!("; it has values, so write them out, as in `{}`", valued.name()?.as_str())
                    }
                    Some(valued) => format!("; it has values, as in `{valued:#}`, so write `{action:#}(..)`"),
                    None if name.as_str() == "true" => "; for any action, write `-`".into(),
                    None if self.remarks.is_mcf() => nearest_name(name, &names),
                    None => suggestion(name, &names),
                };
                ("occurs nowhere in the process", advice)
            } else if may_show(&action.complement()) {
                ("occurs nowhere in the process", format!("; it has `{:#}`", action.complement()))
            } else {
                ("is restricted or relabelled away", ", so the process never does it".into())
            };
            Some(format!("the action `{action:#}` {fault}{advice}"))
        };
        let sets = self.nodes.iter().flat_map(Node::sets);
        let mut patterns: Vec<&ActionPattern> = sets.flat_map(|set| &set.patterns).collect();
        let mut seen = FxHashSet::default();
        patterns.retain(|pattern| {
            seen.insert(*pattern) && (is_private(&pattern.gate()) || !remarks.names_some_of(pattern))
        });
        let idle = patterns.into_iter().filter_map(|pattern| idle_pattern(pattern, &known, &may_show));
        let mut keys = BTreeSet::new();
        self.clone().visit_keys(|mention| match mention {
            Mention::Uses { key, binder: None, .. } if !process.has_key(key) => {
                keys.insert(key.clone());
            }
            _ => {}
        });
        let unbound = keys.iter().map(|key| {
            if names.contains(&Name::new(key.as_str())) {
                format!(
                    "`{key}` is read as a key, which the process does not have; for the action, bind a key as in \
                 `<{key}[k]>`, or write `<undo {key}[*]>`"
                )
            } else {
                format!("nothing binds the key `{key}`, and the process does not have it; bind it as in `<a[{key}]>`")
            }
        });
        let spelt = one_order_of_each(spelt, &may_show);
        spelt
            .into_iter()
            .filter_map(warn)
            .chain(idle)
            .chain(self.unknown_facts(process))
            .chain(unbound)
            .take(MOST_WARNINGS)
            .collect()
    }
}

/// An `.mcf` formula lists each order of a multi-action. It needs only one of them, and one warning if there is none.
fn one_order_of_each<'a>(actions: BTreeSet<&'a Action>, may_show: &dyn Fn(&Action) -> bool) -> BTreeSet<&'a Action> {
    let mut chosen = BTreeMap::new();
    for action in actions {
        let is_co = matches!(action, Action::CoName(_));
        let order = chosen.entry((is_co, action.name().map(sorted_parts))).or_insert(action);
        if may_show(action) {
            *order = action;
        }
    }
    chosen.into_values().collect()
}

/// Whether an action is `bare` with values.
fn has_the_gate(action: &Action, bare: &Action) -> bool {
    *action != Action::Tau && action.without_values() == *bare
}

fn idle_pattern(
    pattern: &ActionPattern,
    known: &BTreeSet<Action>,
    may_show: &dyn Fn(&Action) -> bool,
) -> Option<String> {
    let matching = || known.iter().filter(|action| pattern.matches(action));
    if matching().any(may_show) {
        return None;
    }
    let gate = pattern.gate();
    let alike = [gate.complement(), gate]
        .into_iter()
        .rev()
        .find_map(|end| known.iter().find(|action| has_the_gate(action, &end)));
    let advice = match (matching().next(), alike) {
        (Some(hidden), _) => format!("; `{hidden:#}` is restricted or relabelled away"),
        (None, Some(alike)) => format!("; it has `{alike:#}`"),
        (None, None) => String::new(),
    };
    Some(format!(
        "the pattern `{}` matches no action of the process{advice}",
        pattern.spelt(&|gate| format!("{gate:#}"))
    ))
}
