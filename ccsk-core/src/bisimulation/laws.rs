//! Takes two processes apart, where that is sound with recursion too.
//!
//! Equivalent parts in the same context are equivalent: a strategy for the parts
//! extends to the whole, since a synchronisation is answered by answering its
//! half, and its causes are those of its halves. The converse fails, as `A | a`
//! against `A` shows for `A = a.A`. So a formula for the parts is only a guess,
//! which counts once the evaluator has confirmed it on the whole.
//!
//! Restriction is such a context, so a difference that survives one is a difference. A formula
//! for it names no restricted action, and so says the same of the processes as they are.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::explain::distinguishes;
use super::methods::{Answer, Inquiry, Question, Shared, Way, refuting};
use crate::equivalence::Equivalence;
use crate::graph::machine::{Head, Machine, State};
use crate::graph::sets::MapId;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Actions, Formula, Modality, Node};
use crate::schedule::{Race, resumable};
use crate::term::net::Port;

/// Pairs that are to be equivalent, and under what.
type Parts = (Vec<[State; 2]>, Equivalence);

pub(super) fn narrowing(shared: Rc<Shared>) -> Way {
    resumable(move |race: &mut Option<Race<'static, Answer>>, meter| match race {
        Some(race) => race.run(meter),
        None => race.insert(meter.without_a_break(|meter| candidates(&shared, meter))?).run(meter),
    })
}

fn candidates(shared: &Rc<Shared>, meter: &mut Meter) -> Metered<Race<'static, Answer>> {
    let (arena, equivalence) = (shared.arena(meter)?, shared.question.equivalence);
    let (machine, mut states, mut lead) = (&mut arena.machine.fork(), arena.states, Vec::new());
    if states[0] == states[1] {
        return Ok(Race::new(vec![all_of(shared.clone(), Vec::new(), lead)]));
    }
    while let [Head::Prefix(port), other] = states.map(|state| machine.head(state))
        && other == Head::Prefix(port)
        && lead.len() < machine.len()
    {
        let action = machine.alphabet.action(port);
        lead.push(Node::Some(if equivalence.hides_tau() {
            Modality::Weak { actions: Actions::only(action), binds: None }
        } else {
            Modality::of(action)
        }));
        states = states.map(|state| machine.operands(state)[0]);
    }
    let mut all: Vec<Parts> =
        [independent_parts(machine, states, equivalence), differing_operands(machine, states, equivalence)]
            .into_iter()
            .flatten()
            .collect();
    all.retain(|(pairs, _)| *pairs != [states]);
    all.dedup_by(|one, other| one.0 == other.0);
    if all.is_empty() && !lead.is_empty() {
        all.push((vec![states], equivalence));
    }
    let focus = focused(machine, states).filter(|_| lead.is_empty());
    let roots: Vec<State> = all.iter().flat_map(|(pairs, _)| pairs).chain(&focus).flatten().copied().collect();
    let (spelling, mut methods) = ((!roots.is_empty()).then(|| machine.spelling(&roots)), Vec::new());
    let question = |pair: [State; 2], equivalence, wants_formula| {
        let processes =
            pair.map(|state| spelling.as_ref().expect("the pair is among the roots").process(machine, state));
        Question { narrowings: shared.question.narrowings - 1, ..Question::new(processes, equivalence, wants_formula) }
    };
    for (pairs, equivalence) in all {
        let mut questions: Vec<Question> = pairs.into_iter().map(|pair| question(pair, equivalence, true)).collect();
        questions.sort_by_key(|question| question.processes[0].net().len() + question.processes[1].net().len());
        methods.push(all_of(shared.clone(), questions, lead.clone()));
    }
    methods
        .extend(focus.map(|pair| refuting(question(pair, equivalence, shared.question.wants_formula).into_method())));
    meter.work(64 * machine.len()).map(|()| Race::new(methods))
}

/// Yes if each of the questions is. `lead` is the way to them.
fn all_of(shared: Rc<Shared>, questions: Vec<Question>, lead: Vec<Node>) -> Way {
    let (mut done, mut guess) = (0, None::<Formula>);
    resumable(move |inquiry: &mut Option<Inquiry>, meter| {
        while let Some(question) = questions.get(done).filter(|_| guess.is_none()) {
            match inquiry.get_or_insert_with(|| question.clone().open()).run(meter)? {
                Answer::Yes => (done, *inquiry) = (done + 1, None),
                Answer::No(formula) => guess = Some(formula.expect("one was asked for").after(lead.clone())),
            }
        }
        let Some(formula) = &guess else { return Ok(Some(Answer::Yes)) };
        let is_sound = shared.question.equivalence.implies(formula.fragment())
            && distinguishes(formula, shared.question.processes.each_ref(), meter)?;
        Ok(is_sound.then(|| Answer::No(guess.clone())))
    })
}

/// Each side without what the other has too.
fn without_common(sides: [Vec<State>; 2]) -> [Vec<State>; 2] {
    let mut excess = BTreeMap::<State, isize>::new();
    for (states, sign) in sides.into_iter().zip([1, -1]) {
        states.into_iter().for_each(|state| *excess.entry(state).or_default() += sign);
    }
    [1, -1].map(|sign| {
        excess.iter().flat_map(|(state, count)| std::iter::repeat_n(*state, (count * sign).max(0) as usize)).collect()
    })
}

/// The operands that differ, out of their context. A sum keeps no equivalence that hides `τ`,
/// and a synchronisation need not keep DP, so KP stands in for that.
fn differing_operands(machine: &mut Machine, states: [State; 2], equivalence: Equivalence) -> Option<Parts> {
    let [left, right] = without_common(states.map(|state| machine.operands(state).to_vec()));
    let pair = match states.map(|state| machine.head(state)) {
        [Head::Sum, Head::Sum] if !equivalence.hides_tau() && !left.is_empty() && !right.is_empty() => {
            [machine.sum(left), machine.sum(right)]
        }
        [Head::Group(own), Head::Group(its)] if own == its => [machine.par(left), machine.par(right)],
        _ => return None,
    };
    Some((vec![pair], if equivalence == Equivalence::Dp { Equivalence::Kp } else { equivalence }))
}

/// The states with every channel restricted but those of the smallest component in which they
/// differ, if that leaves out most of the channels.
fn focused(machine: &mut Machine, states: [State; 2]) -> Option<[State; 2]> {
    let sides = states.map(|state| machine.components(state).1);
    let mut channels = |component: &State| {
        let sort = machine.sort(*component)?;
        Some(machine.sets.get(sort).iter().map(|port| Port(*port).channel()).collect::<BTreeSet<_>>())
    };
    let all: BTreeSet<Port> = sides.iter().flatten().filter_map(&mut channels).flatten().collect();
    let kept = without_common(sides).iter().flatten().filter_map(channels).min_by_key(BTreeSet::len)?;
    let map = machine.maps.restricting(all.difference(&kept).copied());
    let narrowed = states.map(|state| machine.group(map, [state]));
    (all.len() > 4 * kept.len() && narrowed != states && narrowed[0] != narrowed[1]).then_some(narrowed)
}

/// Sorts states into sets such that no channel is used in two.
fn by_channels<T: Copy>(machine: &mut Machine, items: &[(State, T)]) -> Option<Vec<Vec<(State, T)>>> {
    let (mut linked, mut first_user) = (UnionFind::new(items.len()), FxHashMap::default());
    for (at, (state, _)) in items.iter().enumerate() {
        let sort = machine.sort(*state)?;
        machine
            .sets
            .get(sort)
            .iter()
            .for_each(|port| _ = linked.union(at, *first_user.entry(Port(*port).channel()).or_insert(at)));
    }
    let mut sets = BTreeMap::<usize, Vec<_>>::new();
    linked.into_labeling().into_iter().zip(items).for_each(|(set, item)| sets.entry(set).or_default().push(*item));
    Some(sets.into_values().collect())
}

/// The parts of the two that share no channel with the rest, less those that are the same on both sides.
fn independent_parts(machine: &mut Machine, states: [State; 2], equivalence: Equivalence) -> Option<Parts> {
    let mut clusters = Vec::new();
    for (side, state) in states.into_iter().enumerate() {
        let (map, components) = machine.components(state);
        // Names that a relabelling joins would meet if their components were taken out from under it.
        let is_restriction = machine.maps.get(map).iter().all(|entry| entry.1.is_none_or(|new| new == Port::TAU));
        if map == MapId::IDENTITY || !is_restriction {
            clusters.extend(
                if is_restriction { components } else { vec![state] }.into_iter().map(|component| (component, side)),
            );
            continue;
        }
        for set in by_channels(machine, &components.into_iter().map(|component| (component, ())).collect::<Vec<_>>())? {
            clusters.push((machine.group(map, set.into_iter().map(|entry| entry.0)), side));
        }
    }
    let mut pairs = Vec::new();
    for set in by_channels(machine, &clusters)? {
        let pair = [0, 1].map(|side| machine.par(set.iter().filter(|entry| entry.1 == side).map(|entry| entry.0)));
        pairs.extend((pair[0] != pair[1]).then_some(pair));
    }
    Some((pairs, equivalence))
}
