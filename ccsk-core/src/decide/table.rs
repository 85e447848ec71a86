//! Which methods serve which question.

use std::rc::Rc;

use super::context::{Asker, Context, Found};
use super::method::Lineup;
use super::method::Role::{self, Decides, Proves, Refutes};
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
use super::methods::ordered_parts::OrderedParts;
use super::methods::paired_threads::Pairing;
use super::methods::reduction::Reduction;
use super::methods::related::{Related, SeeingTaus};
use super::methods::renaming::Renaming;
use super::methods::swap_proof::SwapProof;
use super::methods::undoing::Undoing;
use super::question::Question;
use crate::equivalence::Equivalence::{self, *};
use crate::race::Race;
use crate::state::finite::pair::Finite;
use crate::term::process::Process;

/// Asks a question of all the methods that serve it.
pub(crate) const ASKER: Asker = Asker(race);

/// The work for each node of two finite terms that their laws get before any other method starts.
/// They take linear time where they succeed at once, and mostly they do.
const HEAD_START: usize = 4096;

fn race(context: &Rc<Context>) -> Race<Found> {
    let (question, mut lineup) = (&context.question, Lineup::new(context));
    let finite = Finite::of(&question.processes);
    if question.preorder.is_some() {
        add_searches(question, &mut lineup);
    } else if question.is_keyed() {
        add_for_pasts(question, finite, &mut lineup);
    } else if let Some(finite) = finite {
        add_for_finite_terms(question, finite, &mut lineup);
        let nodes: usize = question.processes.iter().map(|process| process.net().len()).sum();
        let head_start = if question.is_normal { 0 } else { HEAD_START * nodes };
        return Race::new(lineup.runners).with_head_start(head_start as u64);
    } else {
        add_searches(question, &mut lineup);
        lineup.add(Decides, Narrowing);
        lineup.add(Proves, Renaming);
        lineup.add(Proves, LoopBodies);
        if question.equivalence.hides_tau() {
            lineup.add(Proves, SeeingTaus);
        }
        if matches!(question.equivalence, WeakKp | Mixed) {
            lineup.add(Decides, OrderedParts);
        }
    }
    Race::new(lineup.runners)
}

fn add_for_finite_terms(question: &Question, finite: Finite, lineup: &mut Lineup) {
    if !question.is_normal {
        lineup.add(Decides, FiniteLaws(finite.clone()));
    }
    // The laws end in these same searches, on what they cannot take apart. Only a formula may need the whole.
    if question.is_normal || question.wants_formula {
        add_searches(question, lineup);
        lineup.add(Refutes, Counting(finite.clone()));
        lineup.add(Decides, EventStructures(finite));
    }
    lineup.add(Decides, Narrowing);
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
        match equivalence {
            Strong => Self::TwoStates,
            Weak | Branching => Self::SilentClosures,
            Dp | Kp => Self::Causes,
            Step | WeakKp => Self::SetsOfMoves,
            Hhp | Fr | Directional | Mixed => Self::Pasts,
        }
    }
}

/// The game of the relation itself comes first, so its limit is the one to report. One rule adds the rest:
/// each cheaper search takes turns, for the nearest of the relations that it knows.
fn add_searches(question: &Question, lineup: &mut Lineup) {
    // On standard processes these two are one.
    let asked = if question.equivalence == Hhp { Fr } else { question.equivalence };
    if asked.undoes() {
        lineup.add(Decides, Undoing);
    } else {
        lineup.add(Decides, Play::of(asked));
    }
    let is_cheaper = |cost: Cost| cost < Cost::of_game(asked);
    let helpers = |cost, known: &[Equivalence]| if is_cheaper(cost) { nearest(asked, known) } else { Vec::new() };

    for (role, relation) in helpers(Cost::Causes, &[Kp, Mixed, Fr]) {
        if relation == Kp { lineup.add(role, Play::of(Kp)) } else { lineup.add(role, SwapProof(relation)) }
    }
    for (role, relation) in helpers(Cost::PairedThreads, &[Mixed, Fr]) {
        // It never says no, and without loops the event structures do better.
        if role != Refutes && question.is_recursive() {
            lineup.add(Proves, Pairing(relation));
        }
    }
    let plain_games: &[_] = if is_cheaper(Cost::SilentClosures) { &[Weak, Strong, Step] } else { &[Strong, Step] };
    for (role, relation) in helpers(Cost::TwoStates, plain_games) {
        if relation == Step { lineup.add(Refutes, Play::small_steps()) } else { lineup.add(role, Play::of(relation)) }
    }
    for (role, equivalence) in helpers(Cost::OneState, &[Weak, Branching, Strong]) {
        lineup.add(role, Reduction { equivalence, goes_by_parts: false });
        lineup.add(role, Reduction { equivalence, goes_by_parts: true });
    }
    if asked.hides_tau() && question.is_recursive() {
        lineup.add(Refutes, MissingAction);
    }
}

/// The relation that is asked, if it is known. Otherwise the nearest finer and the nearest coarser one.
/// Those that are known come coarsest first.
fn nearest(asked: Equivalence, known: &[Equivalence]) -> Vec<(Role, Equivalence)> {
    if known.contains(&asked) {
        return vec![(Decides, asked)];
    }
    let finer = known.iter().find(|other| other.implies(asked)).map(|finer| (Proves, *finer));
    let coarser = known.iter().rfind(|other| asked.implies(**other)).map(|coarser| (Refutes, *coarser));
    finer.into_iter().chain(coarser).collect()
}

fn add_for_pasts(question: &Question, finite: Option<Finite>, lineup: &mut Lineup) {
    let (equivalence, left_to_run) = (question.equivalence, question.processes.each_ref().map(Process::pruned));
    if equivalence.undoes() {
        lineup.add(Decides, Undoing);
    } else {
        lineup.add(Decides, KeyedGame);
    }
    if equivalence == Directional {
        // An answer may undo old `τ`s, so a win need not be one for what is left to run.
        lineup.add(Refutes, Related(Question::new(left_to_run, Weak)));
        lineup.add(Refutes, Related(Question::new(question.processes.clone(), Mixed)));
        lineup.add(Proves, Related(Question::new(question.processes.clone(), Fr)));
        return;
    } else if equivalence.undoes() {
        lineup.add(Decides, KeyedSwapProof);
    }
    // A win from matched pasts is also a win for what is left to run.
    lineup.add(Refutes, Related(Question::new(left_to_run, equivalence)));
    lineup.add(Proves, MarkedOrigins);
    match finite.filter(|_| equivalence != Mixed) {
        Some(finite) => lineup.add(Proves, MarkedComponents(finite)),
        None => lineup.add(Proves, Renaming),
    }
}
