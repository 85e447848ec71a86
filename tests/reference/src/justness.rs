//! Just runs, from proof labels and their dependence.
//!
//! Each possible move is a debt, which a later move pays by being dependent on it. A run is just if it pays all
//! its debts. No two terms are taken to be the same, so like components stay apart.

use std::collections::{BTreeSet, HashMap};

use crate::labels::Label;
use crate::term::Term;

/// Labels of different moves have different keys.
fn keyed(label: &Label, key: &str) -> Label {
    match label {
        Label::Act(action, _) => Label::Act(action.clone(), key.into()),
        Label::Par(side, rest) => Label::Par(*side, keyed(rest, key).into()),
        Label::Sum(side, rest) => Label::Sum(*side, keyed(rest, key).into()),
        Label::Syn(pair) => Label::Syn(pair.each_ref().map(|half| keyed(half, key)).into()),
    }
}

/// Whether each just run passes a state that `is_met`, or has a move with one of the `actions`.
///
/// The `|`s of the term must stand outside all its sums, so that a move keeps its label while it waits.
/// `None` if there are too many states.
pub fn justly(term: &Term, is_met: impl Fn(&Term) -> bool, actions: &[&str]) -> Option<bool> {
    // A state, with the debts that are unpaid since the last time that there were none.
    let mut nodes = vec![(term.pruned(), BTreeSet::<Label>::new())];
    let mut numbers = HashMap::from([(nodes[0].clone(), 0)]);
    let mut edges = Vec::<Vec<usize>>::new();
    while let Some((state, debts)) = nodes.get(edges.len()).cloned() {
        let moves = if is_met(&state) { Vec::new() } else { state.ccs_moves() };
        if nodes.len() > 3000 || state.to_string().len() > 300 {
            return None;
        } else if moves.is_empty() && !is_met(&state) {
            return Some(false);
        }
        let debts =
            if debts.is_empty() { moves.iter().map(|(label, _)| keyed(label, "debt")).collect() } else { debts };
        let onward = moves.into_iter().filter(|(label, _)| !actions.contains(&label.action())).map(|(label, next)| {
            let unpaid = debts.iter().filter(|debt| !debt.dependent(&keyed(&label, "move"))).cloned().collect();
            *numbers.entry((next, unpaid)).or_insert_with_key(|node| {
                nodes.push(node.clone());
                nodes.len() - 1
            })
        });
        edges.push(onward.collect());
    }
    let is_on_a_cycle = |start: usize| {
        let mut open = edges[start].clone();
        let mut seen = BTreeSet::new();
        while let Some(node) = open.pop() {
            if seen.insert(node) {
                open.extend(&edges[node]);
            }
        }
        seen.contains(&start)
    };
    Some(!(0..nodes.len()).any(|node| nodes[node].1.is_empty() && is_on_a_cycle(node)))
}
