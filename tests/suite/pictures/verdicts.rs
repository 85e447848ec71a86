//! Two systems side by side, with classes or a play.

use std::collections::BTreeSet;

use ccsk::{DiagramOptions, Equivalence, Model, Verdict, check};
use ccsk_reference::games::{bisimilar, holds_out};
use ccsk_reference::graph::Graph;
use ccsk_reference::term::{Definitions, Term};
use ccsk_reference::{loops, random};

use super::options;
use super::read::{Edge, Look, Picture, listed};
use super::systems::{action, assert_is_lts, assert_is_state_graph};
use crate::common::process;

const KINDS: [&str; 9] = ["weak", "branching", "weak-kp", "strong", "step", "dp", "kp", "hhp", "fr"];

/// Each state whose mark an earlier state has, after that state with its keys renamed as shown.
fn related_pairs(picture: &Picture, terms: &[Option<Term>]) -> Vec<[Term; 2]> {
    let pair = |node: usize| {
        let class = picture.nodes[node].class.as_ref()?;
        let first = picture.nodes[..node].iter().position(|other| other.class.as_ref() == Some(class))?;
        let [mut original, own] = [first, node].map(|node| terms[node].clone().unwrap());
        let matching = &picture.nodes[node].matching;
        if !matching.is_empty() {
            let hidden = matching
                .iter()
                .fold(original.to_string(), |text, (old, new)| text.replace(&format!("[{old}]"), &format!("[={new}]")));
            original = Term::parse(&hidden.replace("[=", "["));
        }
        Some([original, own])
    };
    (0..terms.len()).filter_map(pair).collect()
}

/// On loops the reference is exact for the forward relations only, and plays the causal games for some rounds.
fn may_be_equivalent(kind: &str, pair: &[Term; 2], has_loops: bool) -> bool {
    let forward = match kind {
        "weak-kp" => "weak",
        "weak" | "branching" => kind,
        _ => "strong",
    };
    let by_graph = Graph::of(pair, 60).is_none_or(|graph| graph.largest(forward)[graph.roots[0]][graph.roots[1]]);
    by_graph
        && match (kind, has_loops) {
            ("branching", _) | ("weak" | "weak-kp", true) => true,
            ("hhp" | "fr", true) => holds_out("kp", pair, 1),
            (_, true) => holds_out(kind, pair, 1),

            _ => bisimilar(kind, &pair[0], &pair[1]),
        }
}

/// One line of a printed play: the side, and each action with whether it is undone.
type Line = (usize, Vec<(String, bool)>);

/// The moves along the first answers. `None` if the message leaves some out.
fn printed_play(message: &str) -> Option<Vec<Line>> {
    let mut lines = Vec::new();
    for line in message.lines().skip_while(|line| !line.starts_with("a play")).skip(1) {
        let deed = line.trim_start_matches([' ', '-']).split("  →").next().unwrap();
        let (side, rest) = deed.split_once(' ')?;
        let (verb, labels) = rest.split_once(' ').unwrap_or((rest, ""));
        let spelt = |label: &str| {
            let (count, label) =
                label.split_once(" × ").map_or((1, label), |(count, tau)| (count.parse().unwrap(), tau));
            let name = label.split(['(', '[']).next().unwrap().replace('τ', "tau");
            let action = name.strip_suffix('\u{304}').map_or(name.clone(), |name| format!("'{name}"));
            vec![(action, verb == "undoes"); count]
        };
        match verb {
            _ if deed.contains('…') => return None,
            _ if deed.contains(" is caused by ") => {}
            "does" | "answers" | "undoes" => {
                lines.push((usize::from(side == "right"), labels.split(", ").flat_map(spelt).collect()))
            }
            "stays" => lines.push((usize::from(side == "right"), Vec::new())),
            "has" | "the" if side != "the" => {}
            _ => break,
        }
    }
    Some(lines)
}

/// The bold edges are the moves of the printed play, each with its number, one after another from the start.
fn assert_follows_play(picture: &Picture, play: &[Line], starts: [usize; 2], is_lts: bool) {
    let marks = |edge: &Edge| edge.label.matches(" (").count();
    assert!(picture.edges.iter().all(|edge| edge.is_bold == (marks(edge) > 0)), "{picture:?}");
    let moves: usize = play.iter().map(|(_, moves)| moves.len()).sum();
    assert_eq!(picture.edges.iter().map(marks).sum::<usize>(), moves, "{play:?} {picture:?}");

    let mut places = starts.map(|start| BTreeSet::from([start]));
    for (number, (side, moves)) in (1..).zip(play) {
        for (wanted, is_undo) in moves {
            // The label of a transition has been compared with its action already.
            let is_it = |label: &str| label.contains(&format!(" ({number})")) && (is_lts || action(label) == wanted);
            let look = if *is_undo { Look::DashedArrow } else { Look::Arrow };
            let edges = places[*side].iter().flat_map(|place| picture.edges_from(*place, look));
            places[*side] =
                edges.filter(|edge| listed(&edge.label).into_iter().any(is_it)).map(|edge| edge.to).collect();
            assert!(!places[*side].is_empty(), "move {number} of {play:?} is not in {picture:?}");
        }
    }
}

/// Gives how many pairs of states share a mark, and how many moves are bold.
fn assert_is_true(verdict: &Verdict, given: [&Term; 2], options: &DiagramOptions, has_loops: bool) -> [usize; 2] {
    let Ok(diagram) = verdict.diagram(options) else { return [0, 0] };
    let kind = format!("{:#}", verdict.equivalence());
    let mut counts = [0, 0];
    let message = verdict.explanation().unwrap().map(|why| why.to_string()).unwrap_or_default();
    for picture in Picture::both(&diagram) {
        if picture.says("the play alone") {
            let sides = super::charts::steps(&picture).into_iter().map(|step| usize::from(step.starts_with("right")));
            let printed = printed_play(&message)
                .map(|play| Vec::from_iter(play.iter().flat_map(|(side, moves)| moves.iter().map(|_| *side))));
            assert!(printed.is_none_or(|printed| sides.eq(printed)), "{message} {picture:?}");
            continue;
        }
        let terms = picture.terms(&given);
        assert!(picture.comments[0] == verdict.to_string() && !picture.says(&verdict.to_string()));
        if has_loops {
            assert_is_state_graph(&picture, &terms)
        } else {
            assert_is_lts(&picture, &terms)
        }
        let marked = |side: usize, has_mark: &dyn Fn(usize) -> bool| {
            (0..terms.len()).find(|node| picture.side(*node) == side && has_mark(*node))
        };
        let origins = [0, 1].map(|side| marked(side, &|node| picture.nodes[node].is_framed).unwrap());
        let starts = [0, 1].map(|side| marked(side, &|node| picture.nodes[node].is_shaded).unwrap_or(origins[side]));

        let [left, right] = starts.map(|start| &picture.nodes[start].class);
        assert_eq!(left.is_some() && left == right, verdict.is_bisimilar(), "{picture:?}");
        for pair in related_pairs(&picture, &terms) {
            assert!(may_be_equivalent(&kind, &pair, has_loops), "{kind}: {} and {} in {picture:?}", pair[0], pair[1]);
            counts[0] += 1;
        }
        if let Some(play) = printed_play(&message) {
            let starts = if message.contains("their origins differ") { origins } else { starts };
            assert_follows_play(&picture, &play, starts, !has_loops);
            counts[1] += picture.edges.iter().filter(|edge| edge.is_bold).count();
        }
    }
    counts
}

#[test]
fn stars_join_equivalent_states_and_bold_edges_follow_the_play() {
    let mut counts = [[0; 2]; 2];
    for mut rng in random::seeds(150) {
        let kind = KINDS[rng.usize(..KINDS.len())];
        let spawns = rng.bool();
        let steps = rng.usize(..4) / 3;
        let pair = match rng.u8(..4) {
            0 => random::standard_pair(&mut rng),
            1 => random::keyed_pair(&mut rng),
            _ => loops::pair(&mut rng, spawns).map(|term| random::run(&mut rng, term, steps)),
        };
        let [p, q] = pair.each_ref().map(|term| process(term.model()));
        let has_loops = p.is_recursive() || q.is_recursive();
        let limits = ccsk::Limits::default().with_work(3_000_000);
        let Ok(verdict) = ccsk::check_within(&p, &q, kind.parse().unwrap(), limits) else { continue };
        let found = assert_is_true(&verdict, pair.each_ref(), &options(&mut rng), has_loops);
        for at in [0, 1] {
            counts[usize::from(has_loops)][at] += found[at];
        }
    }
    assert!(counts.as_flattened().iter().all(|count| *count > random::share(30)), "{counts:?}");
}

/// Checks the picture of two processes of a model.
fn assert_model_is_drawn_truly(text: &str, names: [&str; 2], equivalence: Equivalence) -> [usize; 2] {
    let model: Model = text.parse().unwrap();
    let [p, q] = names.map(|name| model.get(name).unwrap());
    let spelt = [&p, &q].map(|process| format!("{process:#}")).join("; ");
    let bodies = spelt.split("; ").filter_map(|definition| definition.split_once(" = "));
    let definitions =
        Definitions(std::sync::Arc::new(bodies.map(|(name, body)| (name.into(), Term::parse(body))).collect()));
    let [left, right] = names.map(|name| Term::parse(name).with(&definitions));
    let options = DiagramOptions::default().legend(true);
    assert_is_true(&check(&p, &q, equivalence).unwrap(), [&left, &right], &options, true)
}

#[test]
fn the_example_models_are_drawn_truly() {
    let mutex = include_str!("../../../examples/models/mutex.ccsk");
    assert_eq!(assert_model_is_drawn_truly(mutex, ["Racy", "Spec"], Equivalence::Weak), [0, 2 * 5]);
    assert_eq!(assert_model_is_drawn_truly(mutex, ["System", "Spec"], Equivalence::Weak), [2 * 7, 0]);
    let relay = r"A = a.b.A; B = 'a.B; C = c.d.C; Left = (A | C | B)\a; D = b.D; Right = D | C;";
    assert_eq!(assert_model_is_drawn_truly(relay, ["Left", "Right"], Equivalence::Weak), [2 * 4, 0]);
}

#[test]
fn an_undo_shows_the_key_that_its_event_has_in_the_picture() {
    for (left, right) in [("a | a", "a.a"), ("A = a.A; A | A", "A = a.A; A")] {
        let verdict = check(&process(left), &process(right), Equivalence::Fr).unwrap();
        for options in [DiagramOptions::default(), DiagramOptions::default().labels(ccsk::LabelStyle::Plain)] {
            for picture in Picture::both(&verdict.diagram(&options).unwrap()) {
                let labels = || picture.edges.iter().filter(|edge| edge.is_bold).flat_map(|edge| listed(&edge.label));
                let undone =
                    labels().find_map(|label| label.strip_prefix("undo a[")).unwrap().split_once(']').unwrap().0;
                assert!(
                    labels().any(|label| !label.starts_with("undo") && label.contains(&format!("a[{undone}]"))),
                    "{picture:?}"
                );
            }
        }
    }
}

#[test]
fn the_bold_edges_have_the_keys_of_the_play() {
    let mut marked = 0;
    let random = random::seeds(100).map(|mut rng| random::standard_pair(&mut rng).map(process));
    for [p, q] in [["a | b", "a.b + b.a"].map(process)].into_iter().chain(random) {
        let verdict = check(&p, &q, Equivalence::Fr).unwrap();
        let Some(why) = verdict.explanation().unwrap() else { continue };
        let options = DiagramOptions::default().labels(ccsk::LabelStyle::Keyed).width_cm(40.0);
        let picture = Picture::of_dot(&verdict.diagram(&options).unwrap().to_dot());
        let texts = || picture.edges.iter().map(|edge| &edge.label).chain(picture.nodes.iter().map(|node| &node.text));
        for (number, (_, run)) in (1..).zip(why.moves()) {
            let mut own = texts().filter(|text| text.contains(&format!(" ({number})")));
            assert!(own.any(|text| text.contains(&format!("[{}]", run.transitions()[0].key()))), "{why} {picture:?}");
            marked += 1;
        }
    }
    assert!(marked > random::share(50), "{marked}");
}

#[test]
fn a_star_has_a_letter_and_shows_how_keys_must_be_renamed() {
    let verdict = check(&process("a"), &process("a + a"), Equivalence::Fr).unwrap();
    for picture in Picture::both(&verdict.diagram(&DiagramOptions::default()).unwrap()) {
        let last = picture.nodes.last().unwrap();
        assert_eq!((&*last.text, last.class.as_deref()), ("a + a[m]", Some("B")));
        assert_eq!(last.matching, [("k".to_owned(), "m".to_owned())]);
    }
}

#[test]
fn a_legend_has_no_nil_and_says_once_what_both_sides_share() {
    let tail = "collect_the_votes.announce_the_outcome.wait_for_acknowledgements.forget";
    let [p, q] = ["", "tau."].map(|start| process(format!("A = a.A; {start}begin.{tail} + loop.A")));
    let verdict = check(&p, &q, Equivalence::Weak).unwrap();
    for picture in Picture::both(&verdict.diagram(&DiagramOptions::default().width_cm(8.5)).unwrap()) {
        let entries = Vec::from_iter(picture.caption.iter().filter_map(|line| line.split_once(": ")));
        assert!(
            entries.len() > 3 && entries.iter().all(|(number, term)| *number != "0" && *term != "0"),
            "{entries:?}"
        );
        assert_eq!(BTreeSet::from_iter(entries.iter().map(|(_, term)| term)).len(), entries.len(), "{entries:?}");
    }
}
