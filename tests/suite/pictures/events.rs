//! Event structures, orders on keys and runs.

use std::collections::{BTreeMap, BTreeSet};

use ccsk::Limits;
use ccsk_reference::random;
use ccsk_reference::term::Term;

use super::read::{Look, Picture};
use super::{input, options};
use crate::common::process;

/// How many runs there are with each sequence of actions.
type Runs = BTreeMap<Vec<String>, usize>;

/// Counts the runs of at most `depth` moves.
fn runs<S>(start: S, depth: usize, moves: impl Fn(&S) -> Vec<(String, S)>) -> Runs {
    let mut counts = Runs::new();
    let mut open = vec![(Vec::new(), start)];
    while let Some((actions, state)) = open.pop() {
        let onward = if actions.len() < depth { moves(&state) } else { Vec::new() };
        open.extend(onward.into_iter().map(|(action, next)| ([&actions[..], &[action]].concat(), next)));
        *counts.entry(actions).or_default() += 1;
    }
    counts
}

fn action(text: &str) -> String {
    text.split(['(', '[']).next().unwrap().to_owned()
}

fn key(text: &str) -> Option<String> {
    Some(text.split_once('[')?.1.trim_end_matches(']').to_owned())
}

/// The action of each event that the picture allows after some, and those with it.
fn enabled_events(picture: &Picture, done: &BTreeSet<usize>) -> Vec<(String, BTreeSet<usize>)> {
    let is_enabled = |event: usize| {
        picture.edges.iter().all(|edge| match edge.look {
            Look::DashedLine => ![[edge.from, edge.to], [edge.to, edge.from]]
                .iter()
                .any(|[own, rival]| *own == event && done.contains(rival)),
            _ => edge.to != event || done.contains(&edge.from),
        })
    };
    let events = (0..picture.nodes.len()).filter(|event| picture.nodes[*event].text != "...");
    let enabled = events.filter(|event| !done.contains(event) && is_enabled(*event));
    enabled.map(|event| (action(&picture.nodes[event].text), done | &[event].into())).collect()
}

#[test]
fn an_event_structure_has_the_runs_of_its_process() {
    let mut whole = 0;
    let mut cut = 0;
    for mut rng in random::seeds(100) {
        let term = input(&mut rng);
        let options = options(&mut rng);
        let depth = [1, 2, 5][rng.usize(..3)];
        let limits = Limits::default().with_events(30);
        let Ok(events) = process(term.model()).event_structure_to_depth(depth, limits) else { continue };
        for picture in Picture::both(&events.diagram_with(&options).unwrap()) {
            let drawn = |done: &BTreeSet<usize>| enabled_events(&picture, done);
            let real = |state: &Term| {
                state.forward_fresh().into_iter().map(|(label, next)| (label.action().to_owned(), next)).collect()
            };
            // Only a marked cut excuses the longer runs.
            let is_cut = picture.says("cut at depth");
            let length = if is_cut { depth.min(3) } else { 6 };
            assert_eq!(runs(BTreeSet::new(), length, drawn), runs(term.origin(), length, real), "{picture:?}");
            assert!(picture.nodes.iter().all(|node| node.is_shaded == key(&node.text).is_some()));
            let past: BTreeSet<String> = picture.nodes.iter().filter_map(|node| key(&node.text)).collect();
            assert!(is_cut || past == term.keys().into_iter().collect());
            *(if is_cut { &mut cut } else { &mut whole }) += 1;
        }
    }
    assert!(whole > random::share(40) && cut > random::share(40), "{whole} {cut}");
}

/// The pairs of nodes that arrows lead between.
fn order(picture: &Picture) -> BTreeSet<(usize, usize)> {
    let mut pairs: BTreeSet<_> = picture.edges.iter().map(|edge| (edge.from, edge.to)).collect();
    for middle in 0..picture.nodes.len() {
        let before: Vec<usize> = pairs.iter().filter(|pair| pair.1 == middle).map(|pair| pair.0).collect();
        let after: Vec<usize> = pairs.iter().filter(|pair| pair.0 == middle).map(|pair| pair.1).collect();
        pairs.extend(before.iter().flat_map(|first| after.iter().map(move |last| (*first, *last))));
    }
    pairs
}

#[test]
fn an_order_shows_the_causes_of_the_past() {
    let mut ordered = 0;
    for mut rng in random::seeds(100) {
        let origin = input(&mut rng);
        let options = options(&mut rng);
        let term = random::run(&mut rng, origin, 4);
        let given = process(term.model());
        let past = term.past();
        let action_of = |key: &String| past.iter().find(|label| label.key() == key).unwrap().action().to_owned();
        for picture in Picture::both(&given.key_order_diagram_with(&options)) {
            let key = |node: usize| key(&picture.nodes[node].text).unwrap();
            assert_eq!(BTreeSet::from_iter(order(&picture).into_iter().map(|(x, y)| (key(x), key(y)))), term.order());
            assert_eq!(picture.nodes.len(), past.len());
            assert!((0..past.len()).all(|node| action(&picture.nodes[node].text) == action_of(&key(node))));
        }
        ordered += term.order().len();
    }
    assert!(ordered > random::share(150), "{ordered}");
}

#[test]
fn proof_labels_tell_like_events_apart() {
    let options = ccsk::DiagramOptions::default().labels(ccsk::LabelStyle::Proved);
    for picture in Picture::both(&process("a | a").event_structure().unwrap().diagram_with(&options).unwrap()) {
        assert_eq!(Vec::from_iter(picture.nodes.iter().map(|node| &*node.text)), ["|L a", "|R a"]);
    }
}

#[test]
fn the_visible_events_have_the_traces_of_the_transactions() {
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(200) {
        let term = random::standard(&mut rng, 6);
        let Ok(events) = process(&term).event_structure_within(Limits::default().with_events(30)) else { continue };
        let graph = ccsk_reference::silent::transactions(&term);
        let expected: Vec<_> = runs(0, 6, |state| graph.edges[*state].clone()).into_keys().collect();
        for picture in Picture::both(&events.diagram_with(&options(&mut rng).visible_events(true)).unwrap()) {
            let drawn = runs(BTreeSet::new(), 6, |done| enabled_events(&picture, done));
            assert_eq!(drawn.into_keys().collect::<Vec<_>>(), expected, "{term}: {picture:?}");
            tally.note("drawn");
        }
    }
    tally.demand("drawn", 300);
}

#[test]
fn groups_that_exclude_each_other_are_framed() {
    for (term, groups, lines) in
        [("a | (b + c) + a | b + (a + c) | b", 3, 5), ("x.(a.e | b + c | d.f)", 2, 1), ("a | b + c", 0, 2)]
    {
        let diagram = process(term).event_structure().unwrap().diagram_with(&ccsk::DiagramOptions::default()).unwrap();
        assert_eq!(
            [diagram.to_dot(), diagram.to_tikz()].map(|text| text.matches("dashed").count()),
            [lines; 2],
            "{term}"
        );
        for picture in Picture::both(&diagram) {
            let real = |state: &Term| {
                Vec::from_iter(state.forward_fresh().into_iter().map(|(label, next)| (label.action().to_owned(), next)))
            };
            assert_eq!(
                runs(BTreeSet::new(), 6, |done| enabled_events(&picture, done)),
                runs(Term::parse(term), 6, real),
                "{picture:?}"
            );
            assert_eq!(picture.groups.len(), groups);
        }
    }
}
