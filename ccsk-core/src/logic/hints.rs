//! Habits from other tools that are legal here, and mean something else.

use std::collections::{BTreeMap, BTreeSet};

use crate::term::hiding::parts;
use crate::term::name::{Action, Name};
use crate::term::piece::Piece;
use crate::term::process::Process;

const MOST_HINTS: usize = 8;

/// A line for each thing in some processes that may explain a surprising answer: a last action `nil` with no
/// partner, or two labels such as `a|b` and `b|a` that differ only in the order of their parts.
///
/// Unlike [warnings](Process::warnings) they never fail a test. The command prints them, and so does a failed assertion.
///
/// ```
/// assert!(ccsk::hints(&[&ccsk::ccsk! { a.nil }])[0].contains("write `0`"));
/// ```
pub fn hints(processes: &[&Process]) -> Vec<String> {
    let actions: Vec<BTreeSet<Action>> = processes.iter().map(|process| process.actions()).collect();
    let has_nil = processes.iter().zip(&actions).any(|(process, actions)| ends_in_nil(process, actions));
    let nil = has_nil.then(|| "`nil` is read as an action; for the process that does nothing, write `0`".to_owned());
    nil.into_iter()
        .chain(reordered(actions.iter().flatten().filter_map(Action::name).collect()))
        .take(MOST_HINTS)
        .collect()
}

fn ends_in_nil(process: &Process, actions: &BTreeSet<Action>) -> bool {
    let nil = Action::Name(Name::new("nil"));
    if !actions.contains(&nil) || actions.contains(&nil.complement()) || process.tree().definitions.listed.is_some() {
        return false;
    }
    let mut pairs = process.all_pieces().zip(process.all_pieces().skip(1));
    pairs.any(|pair| matches!(pair, (Piece::Prefix(action, _), Piece::Nil) if action == nil))
}

fn reordered(names: BTreeSet<&Name>) -> impl Iterator<Item = String> {
    let mut firsts = BTreeMap::new();
    names.into_iter().filter(|name| name.as_str().contains('|')).filter_map(move |name| {
        let mut bag: Vec<&str> = parts(name.as_str()).map(str::trim).collect();
        bag.sort_unstable();
        let first = *firsts.entry(bag).or_insert(name);
        (first != name).then(|| {
            format!("the labels {first} and {name} differ only in order; in mCRL2 they are one multi-action, but here they are two names")
        })
    })
}
