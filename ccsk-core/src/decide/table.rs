//! Which methods serve which question.

use std::rc::Rc;

use super::context::{Asker, Context, Found};
use super::method::Lineup;
use super::method::Role::{Decides, Proves, Refutes};
use super::methods::counting::Counting;
use super::methods::event_structures::EventStructures;
use super::methods::finite_laws::FiniteLaws;
use super::methods::game::Play;
use super::methods::keyed_game::KeyedGame;
use super::methods::keyed_swap_proof::KeyedSwapProof;
use super::methods::marked_components::MarkedComponents;
use super::methods::marked_origins::MarkedOrigins;
use super::methods::missing_action::MissingAction;
use super::methods::narrowing::Narrowing;
use super::methods::ordered_parts::OrderedParts;
use super::methods::paired_threads::Pairing;
use super::methods::reduction::Reduction;
use super::methods::related::Related;
use super::methods::renaming::Renaming;
use super::methods::swap_proof::SwapProof;
use super::methods::undoing::Undoing;
use super::question::Question;
use crate::equivalence::Equivalence::*;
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

/// The first is exact where any is, so its limit is the one to report.
fn add_searches(question: &Question, lineup: &mut Lineup) {
    let equivalence = question.equivalence;
    if equivalence.undoes() {
        // Under directional bisimilarity these two decide FR, on states whose sequential parts have fewer `τ`s.
        let role = if equivalence == Directional { Proves } else { Decides };
        lineup.add(Decides, Undoing);
        lineup.add(role, SwapProof);
        // Without loops the event structures do better.
        if question.is_recursive() {
            lineup.add(Proves, Pairing);
        }
    } else {
        lineup.add(Decides, Play::of(equivalence));
    }
    if equivalence.implies(Step) {
        lineup.add(Refutes, Play::small_steps());
    }
    // These games have far more moves to a position than KP, which implies them.
    if matches!(equivalence, Step | WeakKp) {
        lineup.add(Proves, Play::of(Kp));
    }
    if equivalence.hides_tau() && question.is_recursive() {
        lineup.add(Refutes, MissingAction);
    }
    if equivalence == Directional {
        lineup.add(Refutes, Play::of(Weak));
        lineup.add(Refutes, Play::of(Mixed));
    }
    let (role, on_graphs) = match equivalence {
        Mixed => return,
        Weak | Branching | Strong => (Decides, equivalence),
        WeakKp | Directional => (Refutes, Weak),
        Step | Dp | Kp | Hhp | Fr => (Refutes, Strong),
    };
    lineup.add(role, Reduction { equivalence: on_graphs, goes_by_parts: false });
    lineup.add(role, Reduction { equivalence: on_graphs, goes_by_parts: true });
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
