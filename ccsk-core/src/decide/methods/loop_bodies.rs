//! The laws of finite terms, under a loop.
//!
//! Write each state as a finite [`Body`] with holes, and sort the states of the holes into classes. Fill each hole
//! with a new action that names its class. If the filled bodies in each class are equivalent under KP or HHP,
//! then so are the states.
//!
//! The defender plays the strategy for the bodies. At the first event in a hole it makes the hole's action, is
//! answered with a hole of the same class, and plays those two off in the same way. It undoes that action with
//! the last event in the hole, which it can, as the action causes nothing. So each event has matching causes.
//!
//! A synchronisation with an event in a hole is answered half by half. Causes are matched, so the two answers are
//! concurrent. They can meet, since nothing above a hole restricts its channels or relabels. Without the causes
//! this would fail, which is why strong bisimilarity will not do for the bodies.

use std::collections::VecDeque;

use ccsk_syntax::label::name::Name;
use rustc_hash::FxHashMap;

use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::state::body::Body;
use crate::state::store::{State, Store};
use crate::term::process::Process;

/// Each body may be compared with every other, in each of as many rounds.
const MOST_BODIES: usize = 128;

/// Starts with all states in one class, and splits it until the bodies in each class are equivalent.
///
/// It applies to standard processes with few and small bodies, whether or not their graphs are finite.
/// It can only prove.
pub(in crate::decide) struct LoopBodies;

/// States, each with its body if it has one.
type BodyPairs = Vec<(State, Option<Body>)>;

/// The number of each state's class.
type HoleClasses = FxHashMap<State, usize>;

impl Attempt for LoopBodies {
    const NAME: &str = "comparing the bodies of the loops";

    fn scope(&self, question: &Question) -> Scope {
        Scope::proves(question.equivalence.join(Equivalence::Kp))
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let loaded = context.loaded(meter)?;
        let [left, right] = loaded.states;
        let store = &loaded.store;
        let Some(bodies) = bodies_from([left, right], store, meter)? else { return Ok(None) };
        let new_names = (0..).map(|number| Name::new(&format!("hole{number}")));
        let names: Vec<Name> = new_names.filter(|name| !store.alphabet.contains(name)).take(bodies.len()).collect();

        let mut classes: HoleClasses = bodies.iter().map(|(state, _)| (*state, 0)).collect();
        while classes[&left] == classes[&right] {
            let finer = split(&classes, &bodies, &names, context, meter)?;
            if finer == classes {
                return Ok(Some(Answer::Yes));
            }
            classes = finer;
        }
        Ok(None)
    }
}

/// The states and, in turn, those in their holes. `None` if there are too many, or if one of the first has no body.
fn bodies_from(roots: [State; 2], store: &Store, meter: &mut Meter) -> Metered<Option<BodyPairs>> {
    let mut bodies = BodyPairs::new();
    let mut open = VecDeque::from(roots);
    while let Some(state) = open.pop_front() {
        if bodies.iter().any(|(known, _)| *known == state) {
            continue;
        }
        let body = store.body(state, meter)?;
        if bodies.len() == MOST_BODIES || (body.is_none() && roots.contains(&state)) {
            return Ok(None);
        }
        open.extend(body.iter().flat_map(|body| &body.holes));
        bodies.push((state, body));
    }
    Ok(Some(bodies))
}

/// Two states stay together if their bodies are equivalent. Classes are numbered in order of their first states.
fn split(
    classes: &HoleClasses,
    bodies: &BodyPairs,
    names: &[Name],
    context: &Context,
    meter: &mut Meter,
) -> Metered<HoleClasses> {
    let equivalence = context.question.equivalence.join(Equivalence::Kp);
    // For each new class, the class that it came from and its first body.
    let mut firsts = Vec::<(usize, Option<Process>)>::new();
    let mut finer = HoleClasses::default();
    for (state, body) in bodies {
        let filled = body.as_ref().map(|body| body.filled(|hole| names[classes[&hole]].clone()));
        meter.work(256 + filled.as_ref().map_or(0, |filled| 64 * filled.net().len()))?;
        let mut class = firsts.len();
        for (number, (_, first)) in firsts.iter().enumerate().filter(|(_, (old, _))| *old == classes[state]) {
            let Some(pair) = first.clone().zip(filled.clone()) else { continue };
            if context.asker.answer(Question::new(pair.into(), equivalence), meter)?.is_yes() {
                class = number;
                break;
            }
        }
        if class == firsts.len() {
            firsts.push((classes[state], filled));
        }
        finer.insert(*state, class);
    }
    Ok(finer)
}
