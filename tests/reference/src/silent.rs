//! Undoing under hiding: directional and mixed bisimilarity, and the system that undoes its `τ`s.

use std::collections::BTreeSet;

use crate::games::with_silent_keys_apart;
use crate::graph::Graph;
use crate::labels::Label;
use crate::term::{Action, Term};

fn is_silent((label, _): &(Label, Term)) -> bool {
    label.action() == "tau"
}

/// All that any number of `τ`s lead to, in the directions allowed.
pub fn silently(start: BTreeSet<Term>, forward: bool, backward: bool) -> BTreeSet<Term> {
    let mut found: BTreeSet<Term> = start.iter().map(with_silent_keys_apart).collect();
    let mut open: Vec<Term> = found.iter().cloned().collect();
    while let Some(term) = open.pop() {
        let moves = [
            if forward { term.forward(&"silent".into()) } else { vec![] },
            if backward { term.backward() } else { vec![] },
        ];
        let targets = moves.concat().into_iter().filter(is_silent).map(|(_, next)| with_silent_keys_apart(&next));
        open.extend(targets.filter(|next| found.insert(next.clone())));
    }
    found
}

/// For each attack, the pairs that its answers lead to. A visible move and its answer take the key `new`.
pub(crate) fn obligations(is_mixed: bool, pair: &[Term; 2]) -> Vec<Vec<[Term; 2]>> {
    let mut all = Vec::new();
    for (side, is_forward) in [(0, true), (0, false), (1, true), (1, false)] {
        let moves = |term: &Term| if is_forward { term.forward(&"new".into()) } else { term.backward() };
        let taus = |terms| silently(terms, is_mixed || is_forward, is_mixed || !is_forward);
        let before = taus([pair[1 - side].clone()].into());
        for (attack, x) in moves(&pair[side]) {
            let is_like = |(label, _): &(Label, Term)| label.action() == attack.action() && label.key() == attack.key();
            let answers = match attack.action() {
                "tau" => before.clone(),
                _ => taus(before.iter().flat_map(moves).filter(is_like).map(|(_, y)| y).collect()),
            };
            all.push(answers.into_iter().map(|y| if side == 0 { [x.clone(), y] } else { [y, x.clone()] }).collect());
        }
    }
    all
}

/// The system of a finite term with all its forward moves, all undos of `τ`s as `τ`s, and all undos of some names.
pub fn undoing(term: &Term, names: &[&str]) -> Graph {
    graph(term.canonical(), |state| {
        let undo =
            |(label, next): (Label, Term)| match label.action().split_at(usize::from(label.action().starts_with('\'')))
            {
                ("", "tau") => Some(("tau".to_owned(), next)),
                (bar, name) => names.contains(&name).then(|| (format!("{bar}undo_{name}"), next)),
            };
        let forward = state.forward_fresh().into_iter().map(|(label, next)| (label.action().to_owned(), next));
        let moves = forward.chain(state.backward().into_iter().filter_map(undo));
        moves.map(|(action, next)| (action, next.canonical())).collect()
    })
}

/// The system of a finite term whose moves are the runs of `τ`s and then a visible action that they all cause.
pub fn transactions(term: &Term) -> Graph {
    let undone = silently([term.clone()].into(), false, true).into_iter().min_by_key(|term| term.keys().len());
    graph(undone.unwrap().pruned(), |state| {
        let runs =
            silently([state.clone()].into(), true, false).into_iter().flat_map(|before| before.forward(&"last".into()));
        let is_caused_by_all = |(_, end): &(Label, Term)| {
            end.keys().into_iter().all(|key| key == "last" || end.order().contains(&(key, "last".into())))
        };
        let runs = runs.filter(|run| !is_silent(run)).filter(is_caused_by_all);
        runs.map(|(label, end)| (label.action().to_owned(), end.pruned())).collect()
    })
}

fn graph(start: Term, moves: impl Fn(&Term) -> Vec<(Action, Term)>) -> Graph {
    let mut states = vec![start];
    let mut edges = Vec::new();
    while let Some(state) = states.get(edges.len()).cloned() {
        let mut number = |next: Term| {
            states.iter().position(|known| *known == next).unwrap_or_else(|| {
                states.push(next);
                states.len() - 1
            })
        };
        edges.push(moves(&state).into_iter().map(|(action, next)| (action, number(next))).collect());
    }
    Graph { states, edges, roots: vec![0] }
}
