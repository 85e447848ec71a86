//! Each method alone against the literal reference. Through the public
//! interface, small pairs would all be settled by the first method that fits.

use std::collections::BTreeMap;

use ccsk_reference::term::{Definitions, Term, call, par, prefix, restrict, sum};
use ccsk_reference::{Rng, games, loops, random, unhereditary};

use super::context::Context;
use super::method::{Attempt, Lineup, Method};
use super::methods::game::Play;
use super::methods::loop_bodies::LoopBodies;
use super::methods::marked_components::MarkedComponents;
use super::methods::marked_origins::MarkedOrigins;
use super::methods::missing_action::MissingAction;
use super::methods::narrowing::Narrowing;
use super::methods::one_thread::OneThread;
use super::methods::ordered_parts::OrderedParts;
use super::methods::paired_threads::Pairing;
use super::methods::reduction::Reduction;
use super::methods::related::SeeingTaus;
use super::methods::renaming::Renaming;
use super::methods::swap_proof::SwapProof;
use super::methods::undoing::Undoing;
use super::question::{Answer, Question};
use super::stress_tests::{expected, linked_pair};
use super::table::ASKER;
use crate::equivalence::Equivalence;
use crate::equivalence::Equivalence::*;
use crate::game::separation::shallow_difference;
use crate::graph::explore::Explorer;
use crate::graph::ordered::PartsToOrder;
use crate::graph::refine::{Interleaving, quotient, silent_cycles};
use crate::limits::{Limit, Limits, Meter};
use crate::state::finite::pair::Finite;
use crate::state::store::Store;
use crate::stress::mode::under_stress;
use crate::term::process::Process;

pub(super) struct Case {
    pub terms: [Term; 2],
    pub processes: [Process; 2],
}

impl Case {
    pub fn finite(&self) -> Finite {
        Finite::of(&self.processes).unwrap()
    }

    /// Gives whether the reference could judge the answer.
    #[track_caller]
    #[must_use]
    pub fn confirms(&self, equivalence: Equivalence, found: bool) -> bool {
        let expected = expected(&self.terms, equivalence);
        assert!(
            expected != Some(!found),
            "{equivalence} is not {found}: {}  against  {}",
            self.terms[0].model(),
            self.terms[1].model()
        );
        expected.is_some()
    }

    /// Gives whether the method had an answer that the reference confirms, and for a no a formula that could be checked.
    #[track_caller]
    pub fn ask(&self, equivalence: Equivalence, method: impl Method) -> bool {
        let Some(answer) = answer_alone(&self.processes, equivalence, method, 19) else { return false };
        let is_confirmed = self.confirms(equivalence, matches!(answer, Answer::Yes));
        if let Answer::No(formula) = answer {
            let formula = formula.unwrap();
            let limits = Limits::default().with_work(1 << 21);
            let [left, right] = self.processes.each_ref().map(|process| process.satisfies_within(&formula, limits));
            assert!(
                left != Ok(false) && right != Ok(true) && equivalence.implies(formula.fragment()),
                "{equivalence}: {formula} on {:?}",
                self.processes
            );
            return is_confirmed && left.is_ok() && right.is_ok();
        }
        is_confirmed
    }
}

/// Runs a method in short turns, so that it must go on where it stopped. The last has `2^scale` steps.
fn answer_alone(processes: &[Process; 2], equivalence: Equivalence, method: impl Method, scale: u32) -> Option<Answer> {
    let meter = &mut Meter::new(Limits::default().with_depth(4));
    let question = Question::new(processes.clone(), equivalence);
    let mut lineup = Lineup::new(&Context::new(Question { wants_formula: !question.is_keyed(), ..question }, ASKER));
    lineup.add(method);
    let runner = lineup.runners.first_mut()?;
    let mut outcomes = (12..2 * scale).map(|turn| meter.for_at_most(1 << (turn / 2), |meter| runner.turn(meter)));
    let outcome = outcomes.find(|outcome| !outcome.as_ref().is_err_and(|error| error.limit() == Limit::Work))?;
    Some(outcome.ok()??.answer)
}

/// Runs `test` on seeded pairs. It counts the answers that the reference confirms, which must be many.
#[track_caller]
pub(super) fn for_pairs(
    pair: fn(&mut Rng) -> [Term; 2],
    at_least: usize,
    mut test: impl FnMut(&mut Case, &mut Meter) -> usize,
) {
    let applied = random::seeds(200).map(|mut rng| {
        let terms = pair(&mut rng);
        let processes = terms.each_ref().map(|term| term.model().parse().unwrap());
        test(&mut Case { terms, processes }, &mut Meter::new(Limits::default()))
    });
    let applied: usize = applied.sum();
    assert!(applied >= random::share(2 * at_least), "only {applied} answers were confirmed");
}

pub(super) fn any_pair(rng: &mut Rng) -> [Term; 2] {
    match rng.u8(..4) {
        0 => loops::pair(rng, true),
        1 => loops::pair(rng, false),
        _ => random::standard_pair(rng),
    }
}

/// Several small components that share labels, so that they cancel, divide and count as twins.
pub(super) fn crowded_pair(rng: &mut Rng) -> [Term; 2] {
    let parts = [
        "a",
        "a.a",
        "a | a + a.a",
        "a.b + b.a",
        "a | b",
        "tau.b",
        "b",
        "tau.c + c",
        "tau.c",
        "d.tau",
        "d",
        "a + a.a",
        "tau",
        "'a",
    ];
    let mut part = || Term::parse(parts[rng.usize(..parts.len())]);
    let common = part();
    let left = part();
    let right = part();
    let extra = part();
    match rng.u8(..3) {
        0 => [par(common.clone(), left), par(right, common)],
        1 => [par(left.clone(), left), par(right.clone(), right)],
        _ => [par(common, left), par(right, extra)],
    }
}

/// Senders and receivers on private channels, some of them alike and some under each other.
pub(super) fn channel_pair(rng: &mut Rng) -> [Term; 2] {
    let parts = ["x.b", "x.b", "x.b", "'x", "a.'x", "'x + c", "'x.'x", "x.'y", "y.'x", "y", "'y.a", "x + a"];
    let mut part = || Term::parse(parts[rng.usize(..parts.len())]);
    let term = restrict(restrict(par(par(part(), part()), par(part(), part())), "x"), "y");
    [term.clone(), term]
}

pub(super) fn count(kinds: &[Equivalence], mut applies: impl FnMut(Equivalence) -> bool) -> usize {
    kinds.iter().filter(|kind| applies(**kind)).count()
}

#[test]
fn the_games_alone_agree() {
    for &kind in Equivalence::EVERY.iter().filter(|kind| **kind != Hhp) {
        let ask = |case: &Case| if kind.undoes() { case.ask(kind, Undoing) } else { case.ask(kind, Play::of(kind)) };
        for_pairs(any_pair, 20, |case, _| ask(case).into());
    }
}

#[test]
fn refinement_and_composition_alone_agree() {
    for (composes, at_least) in [(false, 200), (true, 20)] {
        for_pairs(any_pair, at_least, |case, _| {
            count(&[Weak, Branching, Strong], |kind| {
                case.ask(kind, Reduction { relation: kind.into(), goes_by_parts: composes })
            })
        });
    }
}

/// Loops full of `τ`s, and a copy with one more move that stands for two in a row.
/// That keeps weak bisimilarity, and often not branching.
fn shortcut_pair(rng: &mut Rng) -> [Term; 2] {
    let mut edges: Vec<(usize, &str, usize)> =
        (0..9).map(|at| (at % 6, ["tau", "tau", "a", "b", "c"][rng.usize(..5)], rng.usize(..7))).collect();
    let term = |edges: &[(usize, &str, usize)], letter: char| {
        let body = |state: usize| {
            let own = edges.iter().filter(|edge| edge.0 == state);
            own.map(|(_, action, to)| prefix(action, call(&format!("{letter}{to}")))).fold(Term::Nil, sum)
        };
        (0..7).map(|state| (format!("{letter}{state}"), body(state))).collect::<Vec<_>>()
    };
    let left = term(&edges, 'A');
    let pairs = edges.iter().flat_map(|one| edges.iter().map(move |other| (one, other)));
    let silent = pairs.filter(|(one, other)| one.2 == other.0 && (one.1 == "tau" || other.1 == "tau"));
    let shortcuts: Vec<_> = silent.map(|(one, other)| (one.0, one.1.min(other.1), other.2)).collect();
    edges.extend(rng.choice(shortcuts));
    let bodies: BTreeMap<String, Term> = left.into_iter().chain(term(&edges, 'B')).collect();
    let definitions = Definitions(bodies.into());
    ["A0", "B0"].map(|name| call(name).with(&definitions))
}

#[test]
fn rounds_find_what_only_branching_sees() {
    for_pairs(shortcut_pair, 15, |case, meter| {
        let (mut store, states) = Store::of_pair(case.processes.each_ref(), meter).unwrap();
        let mut explorer = Explorer::of_terms();
        let starts = states.map(|state| explorer.space.add(&mut store, state, meter).unwrap() as usize);
        explorer.run(&mut store, meter).unwrap();
        let cycles = silent_cycles(&explorer.graph);
        let graph = quotient(&explorer.graph, &cycles, Interleaving::Branching, meter).unwrap();
        let starts = starts.map(|at| cycles[at] as usize);
        count(&[Weak, Branching], |kind| {
            let rounds = if kind == Weak { Interleaving::Weak } else { Interleaving::Branching };
            let found = shallow_difference(&graph, starts, rounds, &store.alphabet, meter).unwrap();
            assert!(case.confirms(kind, found.is_none()));
            let Some(formula) = found else { return false };
            assert_eq!(formula.distinguishes(case.processes.each_ref(), meter), Ok(true));
            true
        })
    });
}

#[test]
fn a_kp_game_that_survives_swaps_proves_fr() {
    for kind in [Fr, Mixed] {
        for_pairs(any_pair, 10, |case, _| case.ask(kind, SwapProof { moves_by_transactions: kind == Mixed }).into());
    }
}

#[test]
fn pairing_threads_alone_agrees() {
    for kind in [Fr, Mixed] {
        for_pairs(any_pair, 8, |case, _| case.ask(kind, Pairing { moves_by_transactions: kind == Mixed }).into());
    }
}

#[test]
fn narrowing_alone_agrees() {
    for pair in [any_pair, crowded_pair] {
        for_pairs(pair, 240, |case, _| count(Equivalence::EVERY, |kind| case.ask(kind, Narrowing)));
    }
}

#[test]
fn matching_marks_prove_equivalence() {
    for_pairs(random::keyed_pair, 80, |case, _| {
        count(&[WeakKp, Dp, Kp, Hhp, Fr], |kind| {
            // The caller has checked the origins, which KP and DP ask for separately.
            let origins_agree =
                games::bisimilar(&format!("{kind:#}"), &case.terms[0].origin(), &case.terms[1].origin());
            let is_keyed = !case.terms.iter().all(Term::is_standard);
            case.ask(kind, MarkedOrigins)
                | (origins_agree && is_keyed && case.ask(kind, MarkedComponents(case.finite())))
        })
    });
}

#[test]
fn renaming_alone_agrees() {
    for_pairs(any_pair, 8, |case, _| case.ask(Fr, Renaming).into());
}

#[test]
fn making_ordered_components_sequential_agrees() {
    let ask = |case: &mut Case, _: &mut Meter| {
        count(&[WeakKp, Mixed], |kind| case.ask(kind, OrderedParts(PartsToOrder::Groups)))
    };
    for_pairs(channel_pair, 10, ask);
    for_pairs(any_pair, 2, ask);
    // On loops the reference can contradict a yes, but never confirm one.
    for_pairs(linked_pair, 0, ask);
}

/// Two threads with `τ`s beside each other, which may meet on a private channel. One side has another second thread.
fn silent_threads_pair(rng: &mut Rng) -> [Term; 2] {
    let firsts = ["a", "'x", "tau.'x", "'x + a", "a.'x", "'x + tau"];
    let seconds =
        ["tau.b", "b", "b + tau", "x + tau.b", "x + b", "tau.x.b", "x.b", "x.tau.b", "b.tau", "tau", "x + tau"];
    let first = Term::parse(firsts[rng.usize(..firsts.len())]);
    [(); 2].map(|()| restrict(par(first.clone(), Term::parse(seconds[rng.usize(..seconds.len())])), "x"))
}

#[test]
fn making_each_thread_sequential_agrees() {
    for_pairs(silent_threads_pair, 40, |case, _| case.ask(Mixed, OrderedParts(PartsToOrder::Threads)).into());
    for_pairs(any_pair, 1, |case, _| case.ask(Mixed, OrderedParts(PartsToOrder::Threads)).into());
}

/// Sums of prefixes, some of which hand over to another thread.
fn one_threaded(rng: &mut Rng, size: usize) -> Term {
    match (size, rng.u8(..6)) {
        (0, _) => Term::Nil,
        (2.., 0..3) => {
            let first = rng.usize(1..size);
            sum(one_threaded(rng, first), one_threaded(rng, size - first))
        }
        (3.., 3) => restrict(par(prefix("a", prefix("'x", Term::Nil)), prefix("x", one_threaded(rng, size - 3))), "x"),
        _ => prefix(["tau", "tau", "a", "b"][rng.usize(..4)], one_threaded(rng, size - 1)),
    }
}

#[test]
fn branching_reduction_alone_decides_directional_bisimilarity_of_one_thread() {
    let pair = |rng: &mut Rng| {
        let [p, q] = [2, 1].map(|size| one_threaded(rng, size));
        let silently = |term: Term| prefix("tau", term);
        match rng.u8(..5) {
            // Laws of weak and of branching bisimilarity, and near misses.
            0 => [silently(p.clone()), sum(p.clone(), silently(p))],
            1 => {
                let choice = prefix("a", sum(prefix("b", Term::Nil), silently(Term::Nil)));
                [choice.clone(), sum(choice, prefix("a", Term::Nil))]
            }
            2 => {
                [sum(silently(q.clone()), one_threaded(rng, 1)), sum(sum(silently(q.clone()), q), one_threaded(rng, 1))]
            }
            3 => [
                prefix("a", sum(silently(sum(q.clone(), prefix("b", Term::Nil))), q.clone())),
                prefix("a", sum(q, prefix("b", Term::Nil))),
            ],
            _ => [4, 5].map(|size| one_threaded(rng, size)),
        }
    };
    for_pairs(pair, 100, |case, _| usize::from(case.ask(Directional, OneThread)));
    for_pairs(any_pair, 10, |case, _| usize::from(case.ask(Directional, OneThread)));
    // Each pair is branching bisimilar, and has one concurrent pair of events: visible, silent, or late in a loop.
    for texts in
        [["a | b", "a.b + b.a"], ["tau.a | b", "a.b + b.a"], ["A = a.A + c.(a | b); A", "A = a.A + c.(a.b + b.a); A"]]
    {
        assert!(answer_alone(&texts.map(|text| text.parse().unwrap()), Directional, OneThread, 19).is_none());
    }
}

/// Whether the literal rules come, within a few moves, to an action of one term that the other's text lacks.
fn has_an_action_of_its_own(term: &Term, other: &Term) -> bool {
    let text = other.model();
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '\'').collect();
    let mut states = vec![term.clone()];
    for _ in 0..4 {
        let moves: Vec<_> = states.iter().flat_map(Term::ccs_moves).take(200).collect();
        if moves.iter().any(|(label, _)| label.action() != "tau" && !words.contains(&label.action()))
            && !text.contains('/')
        {
            return true;
        }
        states = moves.into_iter().map(|(_, target)| target).collect();
    }
    false
}

/// The graphs are infinite, so the reference cannot play these games.
#[test]
fn a_missing_action_refutes_rightly() {
    for kind in [Weak, Branching, WeakKp, Directional, Mixed] {
        for_pairs(
            |rng| loops::pair(rng, true),
            1,
            |case, meter| {
                let Some(answer) = answer_alone(&case.processes, kind, MissingAction, 19) else { return 0 };
                let formula = answer.into_formula().unwrap();
                let verdict = meter.attempt(1 << 21, |meter| formula.distinguishes(case.processes.each_ref(), meter));
                assert!(verdict != Ok(Some(false)) && kind.implies(formula.fragment()), "{formula}");
                let [left, right] = &case.terms;
                (has_an_action_of_its_own(left, right) || has_an_action_of_its_own(right, left)).into()
            },
        );
    }
}

/// Under stress each continuation is a hole, even in a finite term, of which the reference knows the truth.
#[test]
fn bodies_with_holes_prove_rightly() {
    let mut rng = Rng::with_seed(0);
    for pair in [any_pair, random::standard_pair] {
        for_pairs(pair, 40, |case, _| {
            count(&[Strong, Kp, Fr], |kind| under_stress(rng.fork(), || case.ask(kind, LoopBodies)))
        });
    }
}

#[test]
fn a_hole_is_not_blind_to_what_is_around_it() {
    // Each pair is equivalent with a new action in the place of `B`.
    for pair in [[r"(a.B)\b", "a.B"], ["(a.B | 'c)[b/c]", "a.B | 'b"], [r"(a.B | 'b.c)\b", "a.B"]] {
        let processes = pair.map(|side| format!("B = b.B; {side}").parse().unwrap());
        let context = Context::new(Question::new(processes, Kp), ASKER);
        let answer = LoopBodies.attempt(&context, &mut Meter::new(Limits::default())).unwrap();
        assert!(answer.is_none(), "{pair:?}");
    }
}

#[test]
fn the_unhereditary_cores_are_kp_and_not_hhp_bisimilar() {
    for mut rng in random::seeds(16) {
        let [left, right] = unhereditary::core(&mut rng);
        assert!(games::bisimilar("kp", &left, &right) && !games::bisimilar("hhp", &left, &right), "{left}, {right}");
    }
}

#[test]
fn no_method_alone_proves_a_pair_that_only_undos_tell_apart() {
    let mut proved_kp = 0;
    for mut rng in random::seeds(64) {
        let text = unhereditary::model(&mut rng);
        let model: crate::Model = text.parse().unwrap();
        let pair = ["Left", "Right"].map(|name| model.get(name).unwrap());
        let is_yes = |answer: Option<Answer>| answer.is_some_and(|answer| answer.is_yes());
        proved_kp += usize::from(is_yes(answer_alone(&pair, Kp, Play::of(Kp), 23)));
        for kind in [Hhp, Fr, Directional, Mixed] {
            let moves_by_transactions = kind == Mixed;
            for (method, answer) in [
                ("pairing", answer_alone(&pair, kind, Pairing { moves_by_transactions }, 23)),
                ("the swap proof", answer_alone(&pair, kind, SwapProof { moves_by_transactions }, 23)),
                ("loop bodies", answer_alone(&pair, kind, LoopBodies, 20)),
                ("renaming", answer_alone(&pair, kind, Renaming, 20)),
                ("narrowing", answer_alone(&pair, kind, Narrowing, 20)),
                ("seeing τs", answer_alone(&pair, kind, SeeingTaus, 20)),
                ("ordered parts", answer_alone(&pair, Mixed, OrderedParts(PartsToOrder::Groups), 20)),
                ("ordered threads", answer_alone(&pair, Mixed, OrderedParts(PartsToOrder::Threads), 20)),
                ("the game", answer_alone(&pair, kind, Undoing, 18)),
            ] {
                assert!(!is_yes(answer), "{method} proves {kind}: {text}");
            }
        }
    }
    assert_eq!(proved_kp, random::seeds(64).count());
}
