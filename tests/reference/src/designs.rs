//! Designs, from their definition: a state is a keyed term, with a note of what has become of its events.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::Graph;
use crate::term::{Action, Key, Term};

#[derive(Clone, Debug, Default)]
pub struct Roles {
    pub undoable: Vec<&'static str>,
    pub reading: Vec<&'static str>,
    pub failing: Vec<&'static str>,
    pub uncertain: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Done,
    Failed,
    Compensated,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    term: Term,
    /// Of the visible events.
    events: BTreeMap<Key, (Action, Fate)>,
    is_aborted: bool,
}

fn has(role: &[&str], action: &str) -> bool {
    role.contains(&action.trim_start_matches('\''))
}

fn after(start: &str, action: &str) -> Action {
    action.strip_prefix('\'').map_or(format!("{start}{action}"), |name| format!("'{start}{name}"))
}

impl State {
    fn canonical(&self) -> Self {
        let names = self.term.numbering();
        let events = self.events.iter().map(|(key, event)| (names[key].clone(), event.clone())).collect();
        Self { term: self.term.renamed(&names), events, ..*self }
    }

    fn causes(&self, cause: &Key, effect: &Key) -> bool {
        cause != effect && self.term.order().contains(&(cause.clone(), effect.clone()))
    }

    /// Each visible move, after just the `τ`s that cause it. Its key is `new`.
    fn transactions(&self) -> Vec<(Action, Term)> {
        let mut found = Vec::new();
        let mut open = vec![(self.term.clone(), Vec::<Key>::new())];
        while let Some((term, taus)) = open.pop() {
            let key = format!("t{}", taus.len());
            for (_, next) in term.forward(&key).into_iter().filter(|(label, _)| label.action() == "tau") {
                open.push((next, [taus.clone(), vec![key.clone()]].concat()));
            }
            for (label, next) in term.forward(&"new".into()).into_iter().filter(|(label, _)| label.action() != "tau") {
                if taus.iter().all(|tau| next.order().contains(&(tau.clone(), "new".into()))) {
                    found.push((label.action().to_owned(), next));
                }
            }
        }
        found
    }

    fn is_committed(&self, key: &Key, roles: &Roles) -> bool {
        let commits = |(action, fate): &(Action, Fate)| *fate == Fate::Done && !has(&roles.undoable, action);
        self.events.iter().any(|(other, event)| commits(event) && self.causes(key, other))
    }

    fn owed(&self, roles: &Roles) -> Vec<&Key> {
        let has_effect = |(action, fate): &(Action, Fate)| match fate {
            Fate::Done => has(&roles.undoable, action),
            Fate::Failed => has(&roles.uncertain, action),
            Fate::Compensated => false,
        };
        self.events
            .iter()
            .filter(|(key, event)| has_effect(event) && !self.is_committed(key, roles))
            .map(|(key, _)| key)
            .collect()
    }

    fn moves(&self, roles: &Roles) -> Vec<(Action, Self)> {
        let mut moves = Vec::new();
        if self.is_aborted {
            return moves;
        }
        for (action, term) in self.transactions() {
            let with = |fate| {
                let mut next = Self { term: term.clone(), ..self.clone() };
                next.events.insert("new".into(), (action.clone(), fate));
                next
            };
            let done = with(Fate::Done);
            if self.events.iter().any(|(key, (_, fate))| *fate != Fate::Done && done.causes(key, &"new".into())) {
                continue;
            }
            moves.push((action.clone(), if has(&roles.reading, &action) { self.clone() } else { done }));
            if has(&roles.failing, &action) {
                moves.push((after("fail_", &action), with(Fate::Failed)));
            }
        }
        if roles.failing.is_empty() {
            [moves, self.undos(roles)].concat()
        } else {
            [moves, self.compensations(roles)].concat()
        }
    }

    fn undos(&self, roles: &Roles) -> Vec<(Action, Self)> {
        let mut undos = Vec::new();
        for (label, term) in self.term.backward().into_iter().filter(|(label, _)| has(&roles.undoable, label.action()))
        {
            let mut next = Self { term, ..self.clone() };
            next.events.remove(label.key());
            while let Some((_, term)) = next.term.backward().into_iter().find(|(label, _)| label.action() == "tau") {
                next.term = term;
            }
            undos.push((after("undo_", label.action()), next));
        }
        undos
    }

    fn compensations(&self, roles: &Roles) -> Vec<(Action, Self)> {
        let owed = self.owed(roles);
        if self.events.values().all(|(_, fate)| *fate == Fate::Done) {
            return Vec::new();
        } else if owed.is_empty() {
            return vec![("aborted".into(), Self { term: Term::Nil, events: BTreeMap::new(), is_aborted: true })];
        }
        let compensation = |key: &Key| {
            let mut next = self.clone();
            next.events.get_mut(key).unwrap().1 = Fate::Compensated;
            (after("undo_", &self.events[key].0), next)
        };
        owed.iter()
            .filter(|key| !owed.iter().any(|other| self.causes(key, other)))
            .map(|key| compensation(key))
            .collect()
    }
}

/// For a finite standard term. `None` if there are more than `most` states.
pub fn graph(term: &Term, roles: &Roles, most: usize) -> Option<Graph> {
    let mut states = vec![State { term: term.clone(), events: BTreeMap::new(), is_aborted: false }];
    let mut numbers = BTreeMap::from([(states[0].clone(), 0)]);
    let mut edges = Vec::new();
    while let Some(state) = states.get(edges.len()).cloned() {
        let mut row = Vec::new();
        for (action, next) in state.moves(roles) {
            let number = *numbers.entry(next.canonical()).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            row.push((action, number));
        }
        edges.push(row);
        if states.len() > most {
            return None;
        }
    }
    Some(Graph { states: states.into_iter().map(|state| state.term).collect(), edges, roots: vec![0] })
}

/// The states that a graph with no `τ` can be in after one more label.
pub fn follow(graph: &Graph, states: &BTreeSet<usize>, label: &str) -> BTreeSet<usize> {
    states
        .iter()
        .flat_map(|state| &graph.edges[*state])
        .filter(|(action, _)| action == label)
        .map(|(_, target)| *target)
        .collect()
}
