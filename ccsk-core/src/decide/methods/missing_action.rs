//! An action that only one side has.

use ccsk_syntax::notation::glyph::Side;

use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::table::Rules;
use crate::equivalence::{Equivalence, Preorder};
use crate::game::flaw::{Flaw, FlawKind};
use crate::graph::shortest::{Candidate, shortest_run};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::state::moves::Move;
use crate::state::store::{State, Store};
use crate::term::net::Port;

/// Looks for a run of one side that ends in an action outside the sort of the other.
///
/// It applies where a graph is known to be infinite and `τ` is hidden. There a game may never finish listing
/// the answers to one attack, and this needs none. It can only refute: the other side has no such weak trace.
pub(in crate::decide) struct MissingAction;

impl Attempt for MissingAction {
    const NAME: &str = "an action that only one side has";

    fn scope(&self, question: &Question) -> Scope {
        let asked = question.criterion();
        let keeps_sorts = asked.implies(Preorder::WeakTraces) || asked.implies(Equivalence::Mixed);
        if keeps_sorts { Scope::refutes(asked) } else { Scope::NOTHING }
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let loaded = context.loaded(meter)?;
        let question = &context.question;
        let Some(horizon) = loaded.horizon else { return Ok(None) };
        let store = &mut loaded.store.fork();
        for side in Side::BOTH.into_iter().filter(|side| *side == Side::Left || question.preorder.is_none()) {
            let [own, other] = [side, side.opposite()].map(|side| loaded.states[side.index()]);
            let (Some(own_sort), Some(other_sort)) = (store.sort(own), store.sort(other)) else { continue };
            let ports = store.sets.get(own_sort).iter().filter(|port| !store.sets.has(other_sort, **port));
            let missing: Vec<Port> = ports.map(|port| Port(*port)).filter(|port| *port != Port::TAU).collect();
            let Some(run) = run_to(store, own, &missing, horizon, meter)? else { continue };

            let visible = run.into_iter().filter(|port| *port != Port::TAU).map(|port| store.alphabet.action(port));
            if matches!(question.criterion().row().game, Rules::Traces(_)) {
                return Ok(Some(Answer::Flawed(Flaw {
                    trace: visible.collect(),
                    kind: FlawKind::Forbidden,
                    is_weak: true,
                })));
            }
            let steps = visible.flat_map(|action| Modality::observing(action, question.equivalence));
            let negation = (side == Side::Right).then_some(Node::Not);
            let nodes = negation.into_iter().chain(steps.map(Node::Some)).chain([Node::Constant(true)]);
            return Ok(Some(Answer::No(question.wants_formula.then(|| Formula::new(nodes.collect(), Vec::new())))));
        }
        Ok(None)
    }
}

/// A shortest run that ends in one of some ports, if there is one within a number of moves.
fn run_to(
    store: &mut Store,
    start: State,
    goals: &[Port],
    most_moves: u32,
    meter: &mut Meter,
) -> Metered<Option<Vec<Port>>> {
    if goals.is_empty() {
        return Ok(None);
    }
    let candidate = |Move { port, target, .. }| Candidate { label: port, target, ends_the_run: goals.contains(&port) };
    let moves = |state, meter: &mut Meter| Ok(store.moves_or(None, state, meter)?.into_iter().map(candidate).collect());
    shortest_run(start, most_moves, moves, meter)
}
