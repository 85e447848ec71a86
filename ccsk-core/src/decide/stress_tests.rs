//! The verdicts and their evidence under stress, against the literal reference.

use std::collections::BTreeMap;

use ccsk_reference::graph::Graph;
use ccsk_reference::mu::Mu;
use ccsk_reference::random::Tally;
use ccsk_reference::term::{Definitions, Term, call, par, prefix};
use ccsk_reference::{Rng, games, loops, random};

use crate::stress::mode::{notes, under_stress};
use crate::{Equivalence, Limit, Limits, Model, Path, Preorder, Process, check_within, refines_within};

fn limits() -> Limits {
    Limits::default().with_work(1 << 21).with_depth(3)
}

fn process(term: &Term) -> Process {
    term.model().parse().unwrap()
}

/// `None` where the reference cannot tell. For loops it knows the graphs, and some rounds of the games.
pub(crate) fn expected(terms: &[Term; 2], equivalence: Equivalence) -> Option<bool> {
    let name = format!("{equivalence:#}");
    match equivalence {
        Equivalence::Weak | Equivalence::Branching | Equivalence::DivergenceBranching | Equivalence::Strong => {
            Graph::of(terms, 100).map(|graph| graph.largest(&name)[graph.roots[0]][graph.roots[1]])
        }
        Equivalence::Directional | Equivalence::Mixed
            if terms.iter().any(|term| term.definitions().is_some() || term.prefixes() > 6) =>
        {
            None
        }
        _ if terms.iter().all(|term| term.definitions().is_none()) => {
            Some(games::bisimilar(&name, &terms[0], &terms[1]))
        }
        Equivalence::WeakKp => expected(terms, Equivalence::Weak).filter(|holds| !holds),
        _ => {
            let rounds = if equivalence == Equivalence::Step { 0 } else { 2 };
            Some(games::holds_out(&name, terms, rounds)).filter(|holds| !holds)
        }
    }
}

/// Says whether there was a verdict.
fn check_under_stress(terms: &[Term; 2], equivalence: Equivalence, rng: &mut Rng, tally: &mut Tally) -> bool {
    let [p, q] = terms.each_ref().map(process);
    let context = format!("{equivalence}: {:?}", terms.each_ref().map(Term::model));
    let Ok(verdict) = under_stress(rng.fork(), || check_within(&p, &q, equivalence, limits())) else { return false };
    // Where the reference cannot tell, two runs with different methods must still agree.
    let calm = || check_within(&p, &q, equivalence, limits()).ok().map(|verdict| verdict.is_bisimilar());
    assert_ne!(expected(terms, equivalence).or_else(calm), Some(!verdict.is_bisimilar()), "{context}");

    tally.note(format!("{equivalence} {}", verdict.is_bisimilar()));

    if let Ok(Some(explanation)) = under_stress(rng.fork(), || verdict.explanation())
        && let Some(formula) = explanation.formula()
    {
        let evaluate = || [&p, &q].map(|side| side.satisfies_within(formula, limits()));
        for [left, right] in [evaluate(), under_stress(rng.fork(), evaluate)] {
            assert!(left != Ok(false) && right != Ok(true), "{formula} for {context}");
            if left.is_ok() && right.is_ok() {
                tally.note(format!("{equivalence} formula"));
            }
        }
        assert!(equivalence.implies(formula.fragment()), "{formula} for {context}");
    }
    true
}

/// Two terms of three components or more, which can be reduced part by part.
fn wide_pair(rng: &mut Rng) -> [Term; 2] {
    let extra = par(random::standard(rng, 1), random::standard(rng, 1));
    loops::pair(rng, false).map(|term| par(term, extra.clone()))
}

/// Two loops that leave something behind in each round, often silently.
fn spawning_pair(rng: &mut Rng) -> [Term; 2] {
    [(); 2].map(|()| {
        let body = prefix(["tau", "a"][rng.usize(..2)], par(call("S"), random::standard(rng, 1)));
        call("S").with(&Definitions(BTreeMap::from([("S".to_owned(), body)]).into()))
    })
}

/// Two components that talk on a private channel, against a term with the same actions, beside a third.
pub(super) fn linked_pair(rng: &mut Rng) -> [Term; 2] {
    let linked =
        [r"(a.'x | x.b)\x", r"(a.'x.c | x.b)\x", r"(a.'x | x.b + c)\x", r"('x + a | x.b)\x", r"(a.'x | b.x)\x"];
    let plain = ["a.b", "a.(b | c)", "a.b + c", "a | b", "a + b", "a + tau.b"];
    let beside = ["'a", "'b.c", "b", "0"];
    let mut one_of = |texts: &[&str]| Term::parse(texts[rng.usize(..texts.len())]);
    let third = one_of(&beside);
    [one_of(&linked), one_of(&plain)].map(|term| par(term, third.clone()))
}

#[test]
fn each_method_gives_right_first_answers() {
    let pairs: [fn(&mut Rng) -> [Term; 2]; 8] = [
        loops::spinning_pair,
        random::standard_pair,
        random::keyed_pair,
        |rng| loops::pair(rng, false),
        |rng| loops::pair(rng, true),
        wide_pair,
        spawning_pair,
        // The relabelling keeps the laws of finite terms away.
        |rng| linked_pair(rng).map(|term| Term::Relabel(term.into(), vec![("d".into(), "c".into())])),
    ];
    let mut asked = 0;
    let mut decided = 0;
    let mut tally = Tally::default();
    for mut rng in random::seeds(160) {
        for terms in pairs.map(|pair| pair(&mut rng)) {
            for &equivalence in Equivalence::EVERY {
                asked += 1;
                decided += usize::from(check_under_stress(&terms, equivalence, &mut rng, &mut tally));
            }
        }
    }
    assert!(10 * decided > 9 * asked, "{decided} of {asked}");
    for relation in Equivalence::EVERY {
        for kind in ["true", "false", "formula"] {
            tally.demand(format!("{relation} {kind}"), 100);
        }
    }

    // Each file of `methods` holds one, so a new method must win here too.
    let notes = notes();
    let methods = include_str!("methods/mod.rs").lines().filter_map(|line| line.split_once("mod "));
    for (_, file) in methods {
        let path = format!("::{}::", file.trim_end_matches(';'));
        assert!(notes.keys().any(|method| method.contains(&path)), "{path} gave no first answer: {notes:?}");
    }
}

#[test]
fn each_preorder_is_decided_rightly() {
    let mut tally = Tally::default();
    for mut rng in random::seeds(160) {
        // Near twins seldom differ in their weak traces, and strangers mostly do.
        let [some, _] = loops::spinning_pair(&mut rng);
        let Some(definitions) = some.definitions() else { continue };
        let strangers = ["A", "B"].map(|name| call(name).with(definitions));
        for terms in [loops::pair(&mut rng, false), loops::spinning_pair(&mut rng), strangers] {
            let ([p, q], Some(graph)) = (terms.each_ref().map(process), Graph::of(&terms, 60)) else { continue };
            for &preorder in Preorder::EVERY {
                let found = under_stress(rng.fork(), || refines_within(&p, &q, preorder, limits()));
                let Ok(found) = found else { continue };
                assert_eq!(found.holds(), graph.refines(&format!("{preorder:#}")), "{preorder}: {p} and {q}");
                tally.note(format!("{preorder} {}", found.holds()));
            }
        }
    }
    for relation in Preorder::EVERY {
        for holds in [true, false] {
            tally.demand(format!("{relation} {holds}"), 30);
        }
    }
}

#[test]
fn a_method_that_ran_out_of_memory_beside_others_answers_alone() {
    let mut answered_after_postponing = 0;
    for (seats, memory) in (6..=7).flat_map(|seats| (1..=4).map(move |memory| (seats, memory))) {
        let model: Model = loops::diners(seats).parse().unwrap();
        let [p, q] = ["Left", "Right"].map(|name| model.get(name).unwrap());
        let before = notes().get("postponed").copied();
        match check_within(&p, &q, Equivalence::Weak, Limits::default().with_memory(memory)) {
            Ok(verdict) => {
                assert!(!verdict.is_bisimilar());
                answered_after_postponing += usize::from(notes().get("postponed").copied() > before);
            }
            Err(error) => assert_eq!(error.limit(), Limit::Memory),
        }
    }
    assert!(answered_after_postponing > 0);
}

#[test]
fn each_way_to_decide_a_formula_agrees() {
    let mut tally = Tally::default();
    for mut rng in random::seeds(600) {
        let spawns = rng.bool();
        let [term, _] = loops::pair(&mut rng, spawns);
        let Some(graph) = Graph::of(std::slice::from_ref(&term), 30) else { continue };
        let p = process(&term);
        for _ in 0..10 {
            let is_an_invariant = rng.u8(..4) == 0;
            let literal = match rng.bool() {
                _ if is_an_invariant => {
                    let possible = Mu::Modal {
                        some: true,
                        weak: false,
                        actions: vec![random::action(&mut rng)],
                        body: Mu::Constant(true).into(),
                    };
                    Mu::Word("always", possible.into())
                }
                true => Mu::random(&mut rng, 4, &[]),
                false => Mu::alternating(&mut rng, 4, &[]),
            };
            let found = under_stress(rng.fork(), || p.evaluate(&literal.to_string().parse().unwrap()).unwrap());
            assert_eq!(found.holds(), graph.meaning(&literal, &Default::default()).contains(&0), "{literal} on {p}");
            let calm = p.evaluate(&literal.to_string().parse().unwrap()).unwrap();
            assert!(!found.to_string().contains("did not pass its check"), "{literal} on {p}");
            if is_an_invariant {
                assert_eq!(found.run().map(Path::len), calm.run().map(Path::len), "{literal} on {p}");
            }
            tally.note(found.holds());
            tally.note(found.effort().method());
        }
    }
    let methods = ["the evaluator", "the search for a state that breaks it", "the solver on the listed graph"];
    for kind in ["true", "false"].iter().chain(&methods) {
        tally.demand(kind, 300);
    }
}
