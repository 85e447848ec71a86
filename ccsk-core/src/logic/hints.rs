//! Habits from other tools that are legal here, and mean something else.

use std::collections::{BTreeMap, BTreeSet};

use ccsk_syntax::label::gates::sorted_parts;
use ccsk_syntax::label::name::Name;

use super::formula::Formula;
use crate::term::process::Process;
use crate::term::remarks::MOST_HINTS;

/// A line for each thing in some processes that is legal, but is likely to have been meant otherwise:
///
/// - two components that take the same end of a private name, with no quote on either;
/// - a key that is named after a variable, as in `Job(i) = crash[i]`;
/// - `[0..3]` as a domain, and `put(0..3)` or `put(Drink)` with no variable;
/// - `put!n` or `put?x` in a text with values;
/// - a last action `nil` with no partner;
/// - two labels such as `a|b` and `b|a` that differ only in the order of their parts;
/// - an [undoable](Process::undoable) name that is restricted or relabelled away.
///
/// The command and the assertions print them. Unlike [warnings](Process::warnings), they fail a test only under
/// `warnings = strict`.
///
/// ```
/// assert!(ccsk::hints(&[&ccsk::ccsk! { a.nil }])[0].contains("write `0`"));
/// ```
pub fn hints(processes: &[&Process]) -> Vec<String> {
    let names: BTreeSet<Name> = processes.iter().flat_map(|process| process.names()).collect();
    let mut hints = Vec::new();
    for hint in processes.iter().flat_map(|process| process.habits()).chain(reordered(names.iter().collect())) {
        if hints.len() < MOST_HINTS && !hints.contains(&hint) {
            hints.push(hint);
        }
    }
    hints
}

impl Formula {
    /// As [`hints`], for the text of a formula: a line for each domain that is written `[0..3]`.
    pub fn hints(&self) -> Vec<String> {
        self.remarks.habits().cloned().collect()
    }
}

fn reordered(names: BTreeSet<&Name>) -> impl Iterator<Item = String> {
    let mut firsts = BTreeMap::new();
    names.into_iter().filter(|name| name.as_str().contains('|')).filter_map(move |name| {
        let first = *firsts.entry(sorted_parts(name)).or_insert(name);
        (first != name).then(|| {
            format!("the labels {first} and {name} differ only in order; in mCRL2 they are one multi-action, but here they are two names")
        })
    })
}
