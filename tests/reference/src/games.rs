//! The bisimilarities as greatest fixed points over explicit pairs.
//!
//! Where there is a bijection, the right's keys are renamed so that it is the identity.

use std::collections::{BTreeMap, HashMap};

use crate::labels::Label;
use crate::term::{Action, Key, Term};

pub const EQUIVALENCES: [&str; 7] = ["weak", "strong", "step", "dp", "kp", "hhp", "fr"];

type Pair = [Term; 2];

pub fn bisimilar(kind: &str, x: &Term, y: &Term) -> bool {
    let from_some_bijection = || bijections(x, y).into_iter().any(|y| wins(kind, [x.clone(), y]));
    match kind {
        "weak" | "strong" | "step" => wins(kind, [x.clone(), y.clone()]),
        "dp" | "kp" => {
            wins(kind, [x.origin(), y.origin()]) && (x.is_standard() && y.is_standard() || from_some_bijection())
        }
        "weak-kp" => {
            let [x, y] = [x, y].map(with_silent_keys_apart);
            wins(kind, [x.origin(), y.origin()])
                && bijections_of(visible_keys, &x, &y).into_iter().any(|y| wins(kind, [x.clone(), y]))
        }
        "hhp" => from_some_bijection(),
        "fr" => x.numbering().keys().eq(y.numbering().keys()) && wins(kind, [x.clone(), y.clone()]),
        "directional" | "mixed" => wins(kind, [x.clone(), y.clone()]),
        _ => panic!("unknown equivalence {kind}"),
    }
}

/// `y` with its keys renamed to those of `x`, in every way.
fn bijections(x: &Term, y: &Term) -> Vec<Term> {
    bijections_of(Term::keys, x, y)
}

fn visible_keys(term: &Term) -> Vec<Key> {
    let past = term.past();
    term.keys()
        .into_iter()
        .filter(|key| past.iter().any(|label| label.key() == key && label.action() != "tau"))
        .collect()
}

/// The term with its silent keys named `s0`, `s1`, … in the order written.
pub(crate) fn with_silent_keys_apart(term: &Term) -> Term {
    let visible = visible_keys(term);
    term.renamed(
        &term
            .keys()
            .into_iter()
            .filter(|key| !visible.contains(key))
            .zip((0..).map(|number| format!("s{number}")))
            .collect(),
    )
}

/// Whether the defender holds out for some rounds. The terms may be recursive, unless `τ` is hidden.
pub fn holds_out(kind: &str, pair: &Pair, rounds: usize) -> bool {
    let all = obligations(kind, pair);
    all.iter().all(|answers| !answers.is_empty())
        && (rounds == 0 || all.iter().all(|answers| answers.iter().any(|next| holds_out(kind, next, rounds - 1))))
}

/// As `bijections`, for some of the keys.
fn bijections_of(keys: fn(&Term) -> Vec<Key>, x: &Term, y: &Term) -> Vec<Term> {
    let from = keys(y);
    let to = keys(x);
    let mut maps = if from.len() == to.len() { vec![BTreeMap::<Key, Key>::new()] } else { vec![] };
    for key in &from {
        let extend = |map: &BTreeMap<Key, Key>| {
            let free = to.iter().filter(|image| !map.values().any(|taken| taken == *image));
            free.map(|image| map.clone().into_iter().chain([(key.clone(), image.clone())]).collect())
                .collect::<Vec<_>>()
        };
        maps = maps.iter().flat_map(extend).collect();
    }
    maps.iter().map(|map| y.renamed(map)).collect()
}

/// The given names for the visible keys of a term, and others for the silent ones.
fn own_names(term: &Term, names: &BTreeMap<Key, Key>) -> BTreeMap<Key, Key> {
    let visible = visible_keys(term);
    let name = |key: &Key| if visible.contains(key) { names[key].clone() } else { format!("silent_{key}") };
    term.keys().into_iter().map(|key| (key.clone(), name(&key))).collect()
}

fn canonical(kind: &str, pair: Pair) -> Pair {
    match kind {
        "weak" | "strong" | "step" => pair.map(|term| term.canonical()),
        "directional" | "mixed" => {
            // Each name is kept or changed on both sides alike.
            let mut keys = visible_keys(&pair[0]);
            keys.extend(visible_keys(&pair[1]).into_iter().filter(|key| !visible_keys(&pair[0]).contains(key)));
            let names: BTreeMap<Key, Key> = keys.into_iter().zip((0..).map(|number| format!("v{number}"))).collect();
            pair.map(|term| with_silent_keys_apart(&term.renamed(&own_names(&term, &names))))
        }
        "weak-kp" => {
            let names = visible_keys(&pair[0]).into_iter().zip((0..).map(|number| format!("v{number}"))).collect();
            pair.map(|term| with_silent_keys_apart(&term).renamed(&names))
        }
        _ => pair.each_ref().map(|term| term.renamed(&pair[0].numbering())),
    }
}

/// Lists every pair that play can reach, then strikes out losers until none is left.
fn wins(kind: &str, start: Pair) -> bool {
    let mut pairs = vec![canonical(kind, start)];
    let mut numbers = HashMap::from([(pairs[0].clone(), 0)]);
    let mut attacks: Vec<Vec<Vec<usize>>> = Vec::new();
    while let Some(pair) = pairs.get(attacks.len()).cloned() {
        let mut number = |next: Pair| {
            *numbers.entry(canonical(kind, next)).or_insert_with_key(|next| {
                pairs.push(next.clone());
                pairs.len() - 1
            })
        };
        attacks.push(
            obligations(kind, &pair)
                .into_iter()
                .map(|answers| answers.into_iter().map(&mut number).collect())
                .collect(),
        );
    }
    let mut alive = vec![true; pairs.len()];
    loop {
        let before = alive.clone();
        for at in (0..pairs.len()).rev() {
            alive[at] &= attacks[at].iter().all(|answers| answers.iter().any(|next| alive[*next]));
        }
        if alive == before {
            return alive[0];
        }
    }
}

/// For each attack, the pairs that its answers lead to.
fn obligations(kind: &str, pair: &Pair) -> Vec<Vec<Pair>> {
    let actions = |term: &Term| {
        term.past().iter().map(|label| (label.key().clone(), label.action().to_owned())).collect::<BTreeMap<_, _>>()
    };
    if kind == "weak-kp" {
        return weak_kp_obligations(pair);
    } else if let "directional" | "mixed" = kind {
        return crate::silent::obligations(kind == "mixed", pair);
    }
    if (matches!(kind, "dp" | "kp") && actions(&pair[0]) != actions(&pair[1]))
        || (kind == "kp" && pair[0].order() != pair[1].order())
    {
        return vec![vec![]];
    }
    let mut all = Vec::new();
    for side in 0..2 {
        let own = &pair[side];
        let other = &pair[1 - side];
        let arrange = |x: &Term, y: &Term| if side == 0 { [x.clone(), y.clone()] } else { [y.clone(), x.clone()] };
        if let "weak" | "step" = kind {
            let single = || {
                own.forward_fresh().into_iter().map(|(label, next)| (vec![label.action().to_owned()], next)).collect()
            };
            let (attacks, answers) = if kind == "weak" {
                (single(), weak_moves(other, Term::canonical))
            } else {
                (steps(own, &[]), steps(other, &[]))
            };
            for (shown, x) in attacks {
                all.push(answers.iter().filter(|answer| answer.0 == shown).map(|(_, y)| arrange(&x, y)).collect());
            }
            continue;
        }
        let moves = |term: &Term| {
            [term.forward_fresh(), if let "hhp" | "fr" = kind { term.backward() } else { vec![] }].concat()
        };
        let answers = moves(other);
        for (t, x) in moves(own) {
            let fits = |u: &Label| {
                t.action() == u.action()
                    && (kind == "strong" || t.key() == u.key())
                    && (kind != "dp" || keeps_dependence(own, &t, other, u))
            };
            all.push(answers.iter().filter(|(u, _)| fits(u)).map(|(_, y)| arrange(&x, y)).collect());
        }
    }
    all
}

/// The visible events must have the same actions and order. A visible move and its answer take the key `new`.
fn weak_kp_obligations(pair: &Pair) -> Vec<Vec<Pair>> {
    let [left, right] = pair.each_ref().map(|term| {
        let visible = visible_keys(term);
        let mut order = term.order();
        order.retain(|(cause, effect)| visible.contains(cause) && visible.contains(effect));
        let events = term.past().into_iter().filter(|label| label.action() != "tau");
        (order, events.map(|label| (label.key().clone(), label.action().to_owned())).collect::<BTreeMap<_, _>>())
    });
    if left != right {
        return vec![vec![]];
    }
    let named = |before: &Term, after: Term| {
        let new = visible_keys(&after).into_iter().filter(|key| !before.keys().contains(key));
        after.renamed(&new.map(|key| (key, "new".to_owned())).collect())
    };
    let mut all = Vec::new();
    for side in 0..2 {
        let own = &pair[side];
        let other = &pair[1 - side];
        let answers = weak_moves(other, Term::clone);
        for (label, x) in own.forward_fresh() {
            let like = answers
                .iter()
                .filter(|answer| answer.0 == [label.action()])
                .map(|(_, y)| [named(own, x.clone()), named(other, y.clone())]);
            all.push(like.map(|[x, y]| if side == 0 { [x, y] } else { [y, x] }).collect());
        }
    }
    all
}

/// The side condition of `def:Dsim`.
fn keeps_dependence(own: &Term, t: &Label, other: &Term, u: &Label) -> bool {
    let order = own.order();
    let images = other.past();
    let mut maximal = own.past().into_iter().filter(|event| !order.iter().any(|(earlier, _)| earlier == event.key()));
    maximal
        .all(|event| event.dependent(t) == images.iter().find(|image| image.key() == event.key()).unwrap().dependent(u))
}

/// Runs of pairwise independent transitions, by their multiset of actions.
pub(crate) fn steps(term: &Term, done: &[Label]) -> Vec<(Vec<Action>, Term)> {
    let mut all = Vec::new();
    // One order of each set is enough, since independent transitions commute.
    let joins =
        |label: &Label| done.iter().all(|earlier| earlier.independent(label) && earlier.keyless() < label.keyless());
    for (label, next) in term.forward_fresh().into_iter().filter(|(label, _)| joins(label)) {
        let done = [done, &[label]].concat();
        let mut actions: Vec<Action> = done.iter().map(|label| label.action().to_owned()).collect();
        actions.sort();
        all.extend(steps(&next, &done));
        all.push((actions, next));
    }
    all
}

/// `τ* a τ*`, and `τ*` under the label `tau`. Targets that `rename` makes equal count once.
pub(crate) fn weak_moves(term: &Term, rename: fn(&Term) -> Term) -> Vec<(Vec<Action>, Term)> {
    let mut all = vec![(vec!["tau".to_owned()], term.clone())];
    let mut next = 0;
    while let Some((shown, state)) = all.get(next).cloned() {
        next += 1;
        for (label, target) in
            state.forward_fresh().into_iter().filter(|(label, _)| label.action() == "tau" || shown == ["tau"])
        {
            let found = (
                if label.action() == "tau" { shown.clone() } else { vec![label.action().to_owned()] },
                rename(&target),
            );
            if !all.contains(&found) {
                all.push(found);
            }
        }
    }
    all
}
