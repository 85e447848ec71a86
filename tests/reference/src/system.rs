//! The LTS up to renaming of keys, and its events as classes under squares
//! (`def:event-general`, `def:event relations`).

use std::collections::{BTreeSet, HashMap};

use crate::term::Term;

/// States, transitions, events, and causal, conflicting and concurrent pairs of events.
pub fn counts(term: &Term) -> [u64; 6] {
    let mut states = vec![term.origin()];
    let mut numbers = HashMap::from([(term.origin(), 0)]);
    let mut transitions = Vec::new();
    let mut outgoing = Vec::<Vec<usize>>::new();
    while let Some(state) = states.get(outgoing.len()).cloned() {
        let start = transitions.len();
        for (label, next) in state.forward_fresh() {
            let target = *numbers.entry(next.canonical()).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            transitions.push((outgoing.len(), label.keyless(), target));
        }
        outgoing.push((start..transitions.len()).collect());
    }

    let mut class: Vec<usize> = (0..transitions.len()).collect();
    let mut squares = Vec::new();
    for (t, u) in outgoing.iter().flat_map(|row| row.iter().flat_map(move |t| row.iter().map(move |u| (*t, *u)))) {
        let after = |first: usize, like: usize| {
            outgoing[transitions[first].2].iter().copied().find(|next| transitions[*next].1 == transitions[like].1)
        };
        if let (true, Some(u2), Some(t2)) = (t != u, after(t, u), after(u, t))
            && transitions[u2].2 == transitions[t2].2
        {
            let from = class[t2];
            let to = class[t];
            for own in class.iter_mut().filter(|own| **own == from) {
                *own = to;
            }
            squares.push((t, u));
        }
    }

    let mut pasts = vec![BTreeSet::new(); states.len()];
    for (at, (source, _, target)) in transitions.iter().enumerate() {
        pasts[*target] = pasts[*source].iter().copied().chain([class[at]]).collect();
    }
    let events: BTreeSet<usize> = class.iter().copied().collect();
    let concurrent: BTreeSet<_> = squares.into_iter().map(|(t, u)| (class[t], class[u])).collect();
    let pairs = || events.iter().flat_map(|e| events.iter().filter(move |f| e != *f).map(move |f| (e, f)));
    let causal = pairs().filter(|(e, f)| pasts.iter().all(|past| !past.contains(f) || past.contains(e))).count();
    let conflict = pairs().filter(|(e, f)| !pasts.iter().any(|past| past.contains(e) && past.contains(f))).count();
    [states.len(), transitions.len(), events.len(), causal, conflict / 2, concurrent.len() / 2]
        .map(|count| count as u64)
}
