//! Facts that a formula asks about, and that a process never has.

use std::collections::BTreeSet;

use ccsk_syntax::label::pattern::Pattern;
use ccsk_syntax::text::faults::nearest;

use super::formula::Formula;
use crate::term::piece::Piece;
use crate::term::process::Process;

impl Formula {
    /// A line for each.
    pub(super) fn unknown_facts(&self, process: &Process) -> Vec<String> {
        let asked = BTreeSet::from_iter(self.facts());
        if asked.is_empty() {
            return Vec::new();
        }
        let mut known: BTreeSet<Pattern> = process.remarks().dead_facts().cloned().collect();
        for piece in process.all_pieces() {
            if let Piece::Fact(name) = piece {
                known.insert(Pattern::exactly(&name));
            }
        }
        let spelt = |fact: &Pattern| fact.spelt(&fact.gate.to_string());
        let mut warnings = Vec::new();
        for fact in asked.iter().filter(|fact| !known.iter().any(|known| known.overlaps(fact))) {
            let advice = match known.iter().find(|known| known.gate == fact.gate) {
                Some(alike) => format!("; it has `is {}`", spelt(alike)),
                None if process.is_listed() => {
                    "; a listed design, an .aut file and a Rust machine have no facts".into()
                }
                None => {
                    let near = nearest(fact.gate.as_str(), known.iter().map(|known| known.gate.as_str()));
                    near.map(|near| format!("; the nearest fact is `{near}`")).unwrap_or_default()
                }
            };
            warnings.push(format!("the fact `{}` occurs nowhere in the process{advice}", spelt(fact)));
        }
        warnings
    }
}
