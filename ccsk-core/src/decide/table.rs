//! Which methods are worth trying on which question. Whether an answer counts is up to its `Scope`.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::rc::Rc;

use super::context::{Asker, Context, Found};
use super::method::{Lineup, Scope};
use super::methods::counting::Counting;
use super::methods::event_structures::EventStructures;
use super::methods::finite_laws::FiniteLaws;
use super::methods::game::Play;
use super::methods::keyed_game::KeyedGame;
use super::methods::keyed_swap_proof::KeyedSwapProof;
use super::methods::loop_bodies::LoopBodies;
use super::methods::marked_components::MarkedComponents;
use super::methods::marked_origins::MarkedOrigins;
use super::methods::missing_action::MissingAction;
use super::methods::narrowing::Narrowing;
use super::methods::one_thread::OneThread;
use super::methods::ordered_parts::OrderedParts;
use super::methods::paired_threads::Pairing;
use super::methods::reduction::Reduction;
use super::methods::related::{Related, SeeingTaus};
use super::methods::renaming::Renaming;
use super::methods::swap_proof::SwapProof;
use super::methods::undoing::Undoing;
use super::question::Question;
use crate::equivalence::Equivalence::{self, *};
use crate::equivalence::Preorder;
use crate::equivalence::table::{Criterion, Rules};
use crate::graph::ordered::PartsToOrder;
use crate::graph::refine::Interleaving;
use crate::race::Race;
use crate::state::finite::pair::Finite;
use crate::term::process::Process;

/// Asks a question of all the methods that serve it.
pub(crate) const ASKER: Asker = Asker(race);

/// The work for each node of two finite terms that their laws get before any other method starts.
/// They take linear time where they succeed at once, and mostly they do.
const HEAD_START: usize = 4096;

fn race(context: &Rc<Context>) -> Race<Found> {
    let question = &context.question;
    let mut lineup = Lineup::new(context);
    let finite = Finite::of(&question.processes);
    if let Some(preorder) = question.preorder {
        add_for_preorder(preorder, question, &mut lineup);
    } else if question.is_keyed() {
        add_for_pasts(question, finite, &mut lineup);
    } else if question.is_on_demand() {
        // The others need all the definitions.
        add_searches(question, &mut lineup);
    } else if let Some(finite) = finite {
        add_for_finite_terms(question, finite, &mut lineup);
        let nodes: usize = question.processes.iter().map(|process| process.net().len()).sum();
        let head_start = if question.is_normal { 0 } else { HEAD_START * nodes };
        return Race::new(lineup.runners).with_head_start(head_start as u64);
    } else {
        add_searches(question, &mut lineup);
        lineup.add(Narrowing);
        lineup.add(Renaming);
        lineup.add(LoopBodies);
        if !question.equivalence.observes_tau() {
            lineup.add(SeeingTaus);
        }
        lineup.add(OrderedParts(PartsToOrder::Groups));
        // Under weak KP, the reduction by parts takes each thread by itself.
        if question.equivalence == Mixed {
            lineup.add(OrderedParts(PartsToOrder::Threads));
        }
        lineup.add(OneThread);
    }
    Race::new(lineup.runners)
}

fn add_for_finite_terms(question: &Question, finite: Finite, lineup: &mut Lineup) {
    if !question.is_normal {
        lineup.add(FiniteLaws(finite.clone()));
    }
    // The laws end in these same searches, on what they cannot take apart. Only a formula may need the whole.
    if question.is_normal || question.wants_formula {
        add_searches(question, lineup);
        lineup.add(Counting(finite.clone()));
        lineup.add(EventStructures(finite));
    }
    lineup.add(Narrowing);
}

/// What a search must keep or list for each position, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    OneState,
    TwoStates,
    SilentClosures,
    PairedThreads,
    Causes,
    SetsOfMoves,
    Pasts,
}

impl Cost {
    fn of_game(equivalence: Equivalence) -> Self {
        match (equivalence.row().game, equivalence.observes_tau()) {
            (Rules::Moves | Rules::Simulation | Rules::Traces(_), true) => Self::TwoStates,
            (Rules::Moves | Rules::Simulation | Rules::Traces(_), false) | (Rules::Branching { .. }, _) => {
                Self::SilentClosures
            }
            (Rules::Causes, true) => Self::Causes,
            (Rules::Causes, false) | (Rules::Steps, _) => Self::SetsOfMoves,
            (Rules::Undos | Rules::WeakUndos | Rules::Transactions, _) => Self::Pasts,
        }
    }
}

/// The game of the relation itself comes first, so its limit is the one to report. Then comes each cheaper kind
/// of search. Of the relations that it can decide, it takes those nearest to the one that is asked.
fn add_searches(question: &Question, lineup: &mut Lineup) {
    // On standard processes these two are one.
    let asked = if question.equivalence == Hhp { Fr } else { question.equivalence };
    if !asked.undoes() {
        lineup.add(Play::of(asked));
    } else if !question.is_on_demand() {
        lineup.add(Undoing);
    }
    let is_cheaper = |cost: Cost| cost < Cost::of_game(asked);
    let helpers = |cost, known: &[Equivalence]| if is_cheaper(cost) { nearest(asked, known) } else { Vec::new() };

    for relation in helpers(Cost::Causes, &[Kp, Mixed, Fr]) {
        let moves_by_transactions = relation == Mixed;
        if relation == Kp { lineup.add(Play::of(Kp)) } else { lineup.add(SwapProof { moves_by_transactions }) }
    }
    // Without loops the event structures do better.
    if question.is_recursive() {
        for relation in helpers(Cost::PairedThreads, &[Mixed, Fr]) {
            lineup.add(Pairing { moves_by_transactions: relation == Mixed });
        }
    }
    let plain_games: &[_] = if is_cheaper(Cost::SilentClosures) { &[Weak, Strong, Step] } else { &[Strong, Step] };
    for relation in helpers(Cost::TwoStates, plain_games) {
        lineup.add(if relation == Step { Play::small_steps() } else { Play::of(relation) });
    }
    let on_graphs: Vec<Equivalence> = Interleaving::EVERY.iter().map(|by| by.as_equivalence()).collect();
    for relation in helpers(Cost::OneState, &on_graphs) {
        add_reductions(relation.into(), lineup);
    }
    if !asked.observes_tau() && question.is_recursive() {
        lineup.add(MissingAction);
    }
}

fn add_reductions(relation: Criterion, lineup: &mut Lineup) {
    lineup.add(Reduction { relation, goes_by_parts: false });
    lineup.add(Reduction { relation, goes_by_parts: true });
}

/// The relation that is asked, if it is known. Otherwise the nearest finer and the nearest coarser one.
/// Those that are known come coarsest first.
fn nearest(asked: Equivalence, known: &[Equivalence]) -> Vec<Equivalence> {
    if known.contains(&asked) {
        return vec![asked];
    }
    let finer = known.iter().find(|other| other.implies(asked));
    let coarser = known.iter().rfind(|other| asked.implies(**other));
    finer.into_iter().chain(coarser).copied().collect()
}

fn add_for_preorder(asked: Preorder, question: &Question, lineup: &mut Lineup) {
    lineup.add(Play::of(asked));
    // The same game with each `τ` observed is cheaper.
    let is_stronger =
        |other: &&Preorder| **other != asked && other.row().game == asked.row().game && other.kept_by().observes_tau();
    for stronger in Preorder::EVERY.iter().filter(is_stronger) {
        lineup.add(Play::of(*stronger));
    }
    add_reductions(asked.into(), lineup);
    if !question.equivalence.observes_tau() && question.is_recursive() {
        lineup.add(MissingAction);
    }
}

fn add_for_pasts(question: &Question, finite: Option<Finite>, lineup: &mut Lineup) {
    let equivalence = question.equivalence;
    let left_to_run = question.processes.each_ref().map(Process::pruned);
    let related = |processes: &[Process; 2], relation, scope: fn(Equivalence) -> Scope| Related {
        question: Question::new(processes.clone(), relation),
        scope: scope(relation),
    };
    if !equivalence.undoes() {
        lineup.add(KeyedGame);
    } else if !question.is_on_demand() {
        lineup.add(Undoing);
    }
    if equivalence.row().game == Rules::WeakUndos {
        // An answer may undo old `τ`s, so a win need not be one for what is left to run.
        lineup.add(related(&left_to_run, Weak, Scope::refutes));
        lineup.add(related(&question.processes, Mixed, Scope::refutes));
        lineup.add(related(&question.processes, Fr, Scope::proves));
        return;
    }
    if !question.is_on_demand() {
        lineup.add(KeyedSwapProof);
    }
    // A win from matched pasts is also a win for what is left to run.
    lineup.add(related(&left_to_run, equivalence, Scope::refutes));
    if question.is_on_demand() {
        return;
    }
    lineup.add(MarkedOrigins);
    match finite {
        Some(finite) if equivalence.row().game != Rules::Transactions => lineup.add(MarkedComponents(finite)),
        _ => lineup.add(Renaming),
    }
}
