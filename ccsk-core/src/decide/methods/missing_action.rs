//! An action that only one side has.

use std::collections::VecDeque;

use crate::decide::context::Context;
use crate::decide::method::Attempt;
use crate::decide::question::Answer;
use crate::equivalence::Preorder;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Formula, Modality, Node};
use crate::state::machine::{Machine, State};
use crate::tables::Map;
use crate::term::glyph::Side;
use crate::term::net::Port;

/// Looks for a run of one side that ends in an action outside the sort of the other.
///
/// It applies where a graph is known to be infinite and `τ` is hidden. There a game may never finish listing
/// the answers to one attack, and this needs none. It can only refute: the other side has no such weak trace.
pub(in crate::decide) struct MissingAction;

impl Attempt for MissingAction {
    const NAME: &str = "an action that only one side has";

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let (loaded, question) = (context.loaded(meter)?, &context.question);
        let Some(horizon) = loaded.horizon else { return Ok(None) };
        let machine = &mut loaded.machine.fork();
        for side in Side::BOTH.into_iter().filter(|side| *side == Side::Left || question.preorder.is_none()) {
            let [own, other] = [side, side.opposite()].map(|side| loaded.states[side.index()]);
            let (Some(own_sort), Some(other_sort)) = (machine.sort(own), machine.sort(other)) else { continue };
            let ports = machine.sets.get(own_sort).iter().filter(|port| !machine.sets.has(other_sort, **port));
            let missing: Vec<Port> = ports.map(|port| Port(*port)).filter(|port| *port != Port::TAU).collect();
            let Some(run) = run_to(machine, own, &missing, horizon, meter)? else { continue };

            let visible = run.into_iter().filter(|port| *port != Port::TAU);
            let steps =
                visible.flat_map(|port| Modality::observing(machine.alphabet.action(port), question.equivalence));
            let negation = (side == Side::Right).then_some(Node::Not);
            let nodes = negation.into_iter().chain(steps.map(Node::Some)).chain([Node::Constant(true)]);
            let is_wanted = question.wants_formula || question.preorder == Some(Preorder::WeakTraces);
            return Ok(Some(Answer::No(is_wanted.then(|| Formula::new(nodes.collect(), Vec::new())))));
        }
        Ok(None)
    }
}

/// A shortest run that ends in one of some ports, if there is one within a number of moves.
fn run_to(
    machine: &mut Machine,
    start: State,
    goals: &[Port],
    most_moves: u32,
    meter: &mut Meter,
) -> Metered<Option<Vec<Port>>> {
    let (mut open, mut parents) = (VecDeque::from([(start, 0)]), Map::<State, (State, Port)>::default());
    while let Some((state, depth)) = open.pop_front().filter(|(_, depth)| *depth < most_moves && !goals.is_empty()) {
        for next in machine.moves_or(None, state, meter)? {
            if goals.contains(&next.port) {
                let back = std::iter::successors(Some((state, next.port)), |(state, _)| parents.get(state).copied());
                let mut run: Vec<Port> = back.map(|(_, port)| port).collect();
                run.reverse();
                return Ok(Some(run));
            } else if next.target != start && !parents.contains_key(&next.target) {
                parents.insert(next.target, (state, next.port), meter)?;
                open.push_back((next.target, depth + 1));
            }
        }
    }
    Ok(None)
}
