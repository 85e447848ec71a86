//! Takes two processes apart, where that is sound with recursion too.
//!
//! Equivalent parts in the same context are equivalent: a strategy for the parts
//! extends to the whole, since a synchronisation is answered by answering its
//! half, and its causes are those of its halves.
//!
//! Under weak KP an answer may have `τ`s around its half. They are moves of the part alone, so they touch no
//! thread of the context. Now cut a chain of causes between two visible events of the whole wherever it enters or
//! leaves the part. It can do so only at a synchronisation, whose half is visible in the part. So each stretch
//! inside the part joins two events that are visible there, and the strategy keeps the order of just those,
//! through whatever `τ`s. The stretches outside are the same on both sides.
//!
//! The converse fails, as `A | a`
//! against `A` shows for `A = a.A`. So a formula for the parts is only a guess,
//! which counts once the evaluator has confirmed it on the whole.
//!
//! Restriction is such a context, so a difference that survives one is a difference. A formula
//! for it names no restricted action, and so says the same of the processes as they are.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::related::Related;
use crate::decide::context::{Context, Decision, Found};
use crate::decide::method::{Lineup, Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::race::Race;
use crate::sorting::Sorting;
use crate::state::sets::MapId;
use crate::state::store::{Head, State, Store};
use crate::term::net::Port;

/// Finds smaller questions, and lets them race.
///
/// It applies to any two standard processes. A yes for the parts carries over, and a no does once its
/// formula is confirmed.
pub(in crate::decide) struct Narrowing;

/// Pairs that are to be equivalent, and under what.
struct DifferingParts {
    pairs: Vec<[State; 2]>,
    equivalence: Equivalence,
}

impl Method for Narrowing {
    type Search = Race<Found>;

    fn name(&self) -> String {
        "comparing the parts that differ".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::decides(question.equivalence)
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Race<Found>>> {
        if context.question.narrowings == 0 {
            return Ok(None);
        }
        meter.without_a_break(|meter| smaller_questions(context, meter)).map(|lineup| Some(Race::new(lineup.runners)))
    }

    fn resume(&self, race: &mut Race<Found>, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        Ok(race.run(meter)?.map(|found| found.answer))
    }
}

fn smaller_questions(context: &Rc<Context>, meter: &mut Meter) -> Metered<Lineup> {
    let loaded = context.loaded(meter)?;
    let whole = &context.question;
    let mut lineup = Lineup::new(context);
    if loaded.is_one_state() {
        lineup.add(EachPart { questions: Vec::new(), lead: Vec::new() });
        return Ok(lineup);
    }
    let store = &mut loaded.store.fork();
    let equivalence = whole.equivalence;
    let (lead, states) = past_common_prefixes(store, loaded.states, equivalence);
    let splittings = [independent_parts(store, states, equivalence), differing_operands(store, states, equivalence)];
    let mut splittings: Vec<DifferingParts> =
        splittings.into_iter().flatten().filter(|parts| parts.pairs != [states]).collect();
    splittings.dedup_by(|one, other| one.pairs == other.pairs);
    if splittings.is_empty() && !lead.is_empty() {
        splittings.push(DifferingParts { pairs: vec![states], equivalence });
    }
    let focus = if lead.is_empty() { focused(store, states) } else { None };
    meter.work(64 * store.len())?;

    let roots: Vec<State> = splittings.iter().flat_map(|parts| &parts.pairs).chain(&focus).flatten().copied().collect();
    let spelling = (!roots.is_empty()).then(|| store.spelling(&roots));
    let question = |pair: [State; 2], equivalence| {
        let spelling = spelling.as_ref().expect("the pair is among the roots");
        let processes = pair.map(|state| spelling.process(store, state));
        Question { narrowings: whole.narrowings - 1, ..Question::new(processes, equivalence) }
    };
    for DifferingParts { pairs, equivalence } in splittings {
        let mut questions: Vec<_> = pairs.into_iter().map(|pair| question(pair, equivalence).with_formula()).collect();
        questions.order_by_key(|question| question.processes[0].net().len() + question.processes[1].net().len());
        lineup.add(EachPart { questions, lead: lead.clone() });
    }
    if let Some(pair) = focus {
        let question = Question { wants_formula: whole.wants_formula, ..question(pair, equivalence) };
        lineup.add(Related { question, scope: Scope::refutes(equivalence) });
    }
    Ok(lineup)
}

/// The modalities of the prefixes that both states start with, and what follows those.
fn past_common_prefixes(store: &Store, mut states: [State; 2], equivalence: Equivalence) -> (Vec<Node>, [State; 2]) {
    let mut lead = Vec::new();
    while let [Head::Prefix(port), other] = states.map(|state| store.head(state))
        && other == Head::Prefix(port)
        && lead.len() < store.len()
    {
        lead.extend(Modality::observing(store.alphabet.action(port), equivalence).into_iter().map(Node::Some));
        states = states.map(|state| store.operands(state)[0]);
    }
    (lead, states)
}

/// Yes if each of the questions is. For the first that is not, it tries the formula on the whole.
struct EachPart {
    questions: Vec<Question>,
    /// The way from the whole to the parts.
    lead: Vec<Node>,
}

#[derive(Default)]
struct NarrowingProgress {
    answered: usize,
    current: Option<Decision>,
    guess: Option<Formula>,
}

impl Method for EachPart {
    type Search = NarrowingProgress;

    fn name(&self) -> String {
        Narrowing.name()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::decides(question.equivalence)
    }

    fn start(&self, _: &Rc<Context>, _: &mut Meter) -> Metered<Option<NarrowingProgress>> {
        Ok(Some(NarrowingProgress::default()))
    }

    fn resume(
        &self,
        progress: &mut NarrowingProgress,
        context: &Context,
        meter: &mut Meter,
    ) -> Metered<Option<Answer>> {
        while let Some(question) = self.questions.get(progress.answered)
            && progress.guess.is_none()
        {
            let decision = progress.current.get_or_insert_with(|| context.asker.open(question.clone()));
            match decision.run(meter)?.answer {
                Answer::Yes => {
                    progress.answered += 1;
                    progress.current = None;
                }
                no => progress.guess = Some(no.into_formula().expect("one was asked for").after(self.lead.clone())),
            }
        }
        let Some(guess) = &progress.guess else { return Ok(Some(Answer::Yes)) };
        let is_kept = context.question.equivalence.implies(guess.fragment());
        Ok((is_kept && guess.distinguishes(context.processes(), meter)?).then(|| Answer::No(Some(guess.clone()))))
    }
}

/// Each side without what the other has too.
fn without_common(sides: [Vec<State>; 2]) -> [Vec<State>; 2] {
    let mut excess = BTreeMap::<State, isize>::new();
    for (states, sign) in sides.into_iter().zip([1, -1]) {
        for state in states {
            *excess.entry(state).or_default() += sign;
        }
    }
    [1, -1].map(|sign| {
        excess.iter().flat_map(|(state, count)| std::iter::repeat_n(*state, (count * sign).max(0) as usize)).collect()
    })
}

/// The operands that differ, out of their context, and an equivalence that the context keeps.
fn differing_operands(store: &mut Store, states: [State; 2], equivalence: Equivalence) -> Option<DifferingParts> {
    let [left, right] = without_common(states.map(|state| store.operands(state).to_vec()));
    let (pair, equivalence) = match states.map(|state| store.head(state)) {
        [Head::Sum, Head::Sum] if !left.is_empty() && !right.is_empty() => {
            ([store.sum(left), store.sum(right)], equivalence.laws().in_a_sum)
        }
        [Head::Group(own), Head::Group(its)] if own == its => {
            ([store.par(left), store.par(right)], equivalence.laws().in_a_group)
        }
        _ => return None,
    };
    Some(DifferingParts { pairs: vec![pair], equivalence })
}

/// The states with every channel restricted but those of the smallest component in which they
/// differ, if that leaves out most of the channels.
fn focused(store: &mut Store, states: [State; 2]) -> Option<[State; 2]> {
    let sides = states.map(|state| store.components(state).1);
    let mut channels = |component: &State| {
        let sort = store.sort(*component)?;
        Some(store.sets.get(sort).iter().map(|port| Port(*port).channel()).collect::<BTreeSet<_>>())
    };
    let all: BTreeSet<Port> = sides.iter().flatten().filter_map(&mut channels).flatten().collect();
    let kept = without_common(sides).iter().flatten().filter_map(channels).min_by_key(BTreeSet::len)?;
    let map = store.maps.restricting(all.difference(&kept).copied());
    let narrowed = states.map(|state| store.group(map, [state]));
    (all.len() > 4 * kept.len() && narrowed != states && narrowed[0] != narrowed[1]).then_some(narrowed)
}

/// Sorts states into sets such that no channel is used in two.
fn by_channels<T: Copy>(store: &mut Store, items: &[(State, T)]) -> Option<Vec<Vec<(State, T)>>> {
    let mut linked = UnionFind::new(items.len());
    let mut first_user = FxHashMap::default();
    for (at, (state, _)) in items.iter().enumerate() {
        let sort = store.sort(*state)?;
        for port in store.sets.get(sort).iter() {
            linked.union(at, *first_user.entry(Port(*port).channel()).or_insert(at));
        }
    }
    let mut sets = BTreeMap::<usize, Vec<_>>::new();
    for (set, item) in linked.into_labeling().into_iter().zip(items) {
        sets.entry(set).or_default().push(*item);
    }
    Some(sets.into_values().collect())
}

/// The parts of the two that share no channel with the rest, less those that are the same on both sides.
fn independent_parts(store: &mut Store, states: [State; 2], equivalence: Equivalence) -> Option<DifferingParts> {
    let mut clusters = Vec::new();
    for (side, state) in states.into_iter().enumerate() {
        let (map, components) = store.components(state);
        // Names that a relabelling joins would meet if their components were taken out from under it.
        let is_restriction = store.maps.get(map).iter().all(|entry| entry.1.is_none_or(|new| new == Port::TAU));
        if map == MapId::IDENTITY || !is_restriction {
            clusters.extend(
                if is_restriction { components } else { vec![state] }.into_iter().map(|component| (component, side)),
            );
            continue;
        }
        for set in by_channels(store, &components.into_iter().map(|component| (component, ())).collect::<Vec<_>>())? {
            clusters.push((store.group(map, set.into_iter().map(|entry| entry.0)), side));
        }
    }
    let mut pairs = Vec::new();
    for set in by_channels(store, &clusters)? {
        let pair = [0, 1].map(|side| store.par(set.iter().filter(|entry| entry.1 == side).map(|entry| entry.0)));
        if pair[0] != pair[1] {
            pairs.push(pair);
        }
    }
    Some(DifferingParts { pairs, equivalence })
}
