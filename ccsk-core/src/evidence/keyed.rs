//! Explains keyed processes, where the futures, the origins or the pasts may differ.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Side, Typeset, abridge, spoken};
use rustc_hash::FxHashMap;

use super::explanation::{Difference, Explanation, POLISH};
use super::unwinding::by_undos;
use crate::decide::question::Question;
use crate::decide::table::ASKER;
use crate::equivalence::Equivalence;
use crate::equivalence::Equivalence::{Directional, Dp, Fr, Hhp, Kp, Mixed, Weak};
use crate::equivalence::table::Rules;
use crate::game::deepening::{Bounded, Deepening, Played};
use crate::game::forward;
use crate::game::forward::Attacker;
use crate::game::pasts::{Bijection, find_bijection, have_same_actions};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::semantics::account::WIDTH;
use crate::semantics::transition::Transition;
use crate::state::causes::Tracking;
use crate::state::store::Store;
use crate::term::process::Process;

/// The work spent on a kind of explanation that there are others for.
const TRY: u64 = 16 * POLISH;

/// Tries the futures, the origins and the pasts in turn, since that is the order in which they are easy to follow.
pub(super) fn explain(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    let futures = match equivalence.row().game {
        Rules::Transactions => Question::new(processes.map(|process| process.committed().pruned()), equivalence),
        // A formula with undos of `τ`s would reach into the pasts.
        Rules::WeakUndos => Question::new(processes.map(Process::pruned), Weak),
        Rules::Moves
        | Rules::Branching { .. }
        | Rules::Steps
        | Rules::Causes
        | Rules::Undos
        | Rules::Simulation
        | Rules::Traces(_) => Question::new(processes.map(Process::pruned), equivalence),
    };
    if let Some(found) = meter.attempt(TRY, |meter| ASKER.formula(futures, meter))?.flatten() {
        return Ok(Explanation::of(found, processes, equivalence, meter));
    }
    if equivalence.undoes() && !equivalence.observes_tau() {
        return weakly_undone(processes, equivalence, meter);
    }
    let origins = processes.map(Process::origin);
    let at_origins = if have_same_actions(processes, equivalence) {
        meter.attempt(u64::MAX, |meter| ASKER.formula(Question::new(origins.clone(), equivalence), meter))?.flatten()
    } else {
        None
    };
    if let Hhp | Fr = equivalence {
        let undoing = |meter: &mut Meter| {
            let found = match undo_all(processes, equivalence, meter)? {
                Ok(lead) => at_origins.clone().map(|found| found.after(lead)),
                Err(found) => Some(found),
            };
            confirmed(found, processes, meter)
        };
        if let Some(found) = meter.attempt(4 * TRY, undoing)?.flatten() {
            return Ok(Explanation::of(found, processes, equivalence, meter));
        }
    }
    if let Some(found) = at_origins {
        let what = "their origins differ, and what follows is about those:";
        return Ok(Explanation::of(found, origins.each_ref(), equivalence, meter).about(
            Difference::Origins,
            what,
            origins.each_ref(),
        ));
    }
    match find_bijection(processes, equivalence, meter, |_, _| Ok(true))? {
        Some(bijection) => losing_pasts(&bijection, processes, equivalence, meter),
        None => unmatched_pasts(processes, equivalence, meter),
    }
}

/// For directional and mixed bisimilarity, where the visible keys are matched by name.
fn weakly_undone(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    let undos = match undo_visible(processes, meter)? {
        Ok(undos) => undos,
        Err(found) => return Ok(Explanation::of(found, processes, equivalence, meter)),
    };
    let origins = Question::new(processes.map(Process::origin), equivalence);
    let guess = meter.attempt(TRY, |meter| ASKER.formula(origins, meter))?.flatten().map(|found| found.after(undos));
    let mut found = meter.attempt(TRY, |meter| confirmed(guess, processes, meter))?.flatten();
    if equivalence == Directional && found.is_none() {
        let mixed = Question::new(processes.map(|process| process.committed().pruned()), Mixed);
        found = meter.attempt(TRY, |meter| ASKER.formula(mixed, meter))?.flatten();
    }
    if found.is_none()
        && let Some(pairs) = find_bijection(processes, equivalence, meter, |_, _| Ok(true))?
    {
        found = from_past(&pairs, processes, equivalence, meter)?;
    }
    match found {
        Some(found) => Ok(Explanation::of(found, processes, equivalence, meter)),
        None => unmatched_pasts(processes, equivalence, meter),
    }
}

/// Weak undos that take both sides to their origins or, as the error, a formula for an undo that only one side can make.
fn undo_visible(processes: [&Process; 2], meter: &mut Meter) -> Metered<Result<Vec<Node>, Formula>> {
    let undo_of = |action, key: &Key| Node::Some(Modality::WeakUndo { action, key: Some(key.clone()) });
    let undo = |key: &Key| undo_of(None, key);
    let [left, right] = processes.map(|process| visible_order(process, meter));
    let orders = [left?, right?];
    for side in Side::BOTH {
        let own = &orders[side.index()];
        let other = &orders[side.opposite().index()];
        // An event can be undone after just its effects. The other side cannot follow if it has more, or lacks one.
        let lacks = |(key, effects): &&(Key, Vec<Key>)| {
            other
                .iter()
                .find(|its| its.0 == *key)
                .is_none_or(|its| its.1.iter().any(|effect| !effects.contains(effect)))
        };
        if let Some((key, effects)) = own.iter().find(lacks) {
            let negation = (side == Side::Right).then_some(Node::Not);
            let nodes = negation.into_iter().chain(effects.iter().chain([key]).map(undo)).chain([Node::Constant(true)]);
            return Ok(Err(Formula::new(nodes.collect(), Vec::new())));
        }
    }
    let actions = |key: &Key| {
        processes.map(|process| process.firing_of(key).map(|firing| process.tree().action(firing.port(process.net()))))
    };
    for (key, effects) in &orders[0] {
        let [left, right] = actions(key);
        if left != right {
            let nodes = effects.iter().map(undo).chain([undo_of(left, key), Node::Constant(true)]);
            return Ok(Err(Formula::new(nodes.collect(), Vec::new())));
        }
    }
    Ok(Ok(orders[0].iter().map(|(key, _)| undo(key)).chain([Node::Some(Modality::UNDO_TAUS)]).collect()))
}

/// Each visible event with its visible effects. Effects come before their causes.
fn visible_order(process: &Process, meter: &mut Meter) -> Metered<Vec<(Key, Vec<Key>)>> {
    let order = process.key_order();
    meter.work(order.entries.len().saturating_pow(3) / 8)?;
    let visible =
        || order.entries.iter().rev().filter(|entry| !process.is_silent(entry.firing)).map(|entry| &entry.key);
    let effects = |key: &Key| visible().filter(|effect| order.is_before(key, effect)).cloned().collect();
    Ok(visible().map(|key| (key.clone(), effects(key))).collect())
}

fn confirmed(guess: Option<Formula>, processes: [&Process; 2], meter: &mut Meter) -> Metered<Option<Formula>> {
    let Some(formula) = guess else { return Ok(None) };
    Ok(formula.distinguishes(processes, meter)?.then_some(formula))
}

/// What a bijection of the pasts must preserve.
fn preserved(equivalence: Equivalence) -> String {
    let keys = if equivalence.names_keys() { "keys, " } else { "" };
    match equivalence.tracking() {
        None | Some(Tracking::Dependence) => "actions".into(),
        Some(Tracking::Causes) => format!("{keys}actions and order"),
        Some(Tracking::VisibleCauses) => format!("visible {keys}actions and order"),
    }
}

fn unmatched_pasts(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    let [left, right] = processes.map(past);
    let kept = preserved(equivalence);
    let preface =
        format!("their pasts differ: no bijection between them preserves {kept}\n  left:  {left}\n  right: {right}");
    if !equivalence.implies(Kp) {
        return Ok(Explanation::of_pasts(preface, None));
    }
    Ok(match meter.attempt(TRY, |meter| confirmed(by_undos(processes, meter)?, processes, meter))?.flatten() {
        Some(found) if equivalence != Kp => Explanation::of(found, processes, equivalence, meter),
        undos => Explanation::of_pasts(preface, undos),
    })
}

/// For pasts that match, as by this bijection, though no matching wins.
fn losing_pasts(
    bijection: &Bijection,
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Explanation> {
    let kept = preserved(equivalence);
    let preface = format!("their pasts differ: each bijection between them that preserves {kept} loses the game");
    let alike = [processes[0], &with_left_keys(bijection, processes)];
    let game = |meter: &mut Meter| {
        let pairs: Bijection = bijection.iter().map(|(key, _)| (key.clone(), key.clone())).collect();
        Ok(from_past(&pairs, alike, equivalence, meter)?.map(|found| Explanation::of(found, alike, equivalence, meter)))
    };
    let found = if equivalence == Fr {
        game(meter)?
    } else if equivalence == Dp {
        // Guards speak of events that are maximal on both sides, which DP does not ask of a past.
        None
    } else {
        meter.attempt(TRY, game)?.flatten()
    };
    Ok(match found {
        Some(found) if equivalence == Fr => found,
        Some(found) => {
            found.about(Difference::Pasts, &format!("{preface}; here is one, with matched keys alike:"), alike)
        }
        None => Explanation::of_pasts(preface, None),
    })
}

/// The right process with the keys of the left on its matched events, so that a formula can name events of both.
fn with_left_keys(bijection: &Bijection, [left, right]: [&Process; 2]) -> Process {
    let mut names: FxHashMap<Key, Key> = bijection.iter().map(|(own, its)| (its.clone(), own.clone())).collect();
    let unmatched: Vec<Key> = right.keys().into_iter().filter(|key| !names.contains_key(key)).collect();
    names.extend(unmatched.into_iter().zip(left.fresh_keys()));
    right.with_keys(right.fired().iter().map(|(node, key)| (*node, names[key].clone())))
}

/// The attacker's strategy from two pasts whose matched keys are alike.
fn from_past(
    pairs: &Bijection,
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Formula>> {
    if equivalence.undoes() {
        let play = |game: &mut Bounded, meter: &mut Meter| match game.solve(pairs, meter)? {
            (outcome, _) if outcome.is_won => Ok(Played::DefenderHolds),
            (outcome, keys) => game.formula(outcome.position, &keys, meter).map(Played::AttackerWins),
        };
        let played =
            Deepening::new(processes.map(Process::clone), equivalence).run(&Default::default(), play, meter)?;
        return Ok(if let Played::AttackerWins(formula) = played { Some(formula) } else { None });
    }
    let attacker = Attacker { takes_runs: true, ..Attacker::default() };
    let mut solver = forward::solver(Store::new(processes, meter)?, equivalence, attacker, None);
    let (outcome, keys) = solver.solve_matched(processes, pairs, meter)?;
    (!outcome.is_won).then(|| solver.formula(outcome.position, &keys, meter)).transpose()
}

/// Undos that take both sides to their origins or, as the error, a formula for
/// undos that only one side can make. FR names the keys and HHP does not.
fn undo_all(
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Result<Vec<Node>, Formula>> {
    let undo = |t: &Transition| {
        Node::Some(Modality::Undo { action: Some(t.action()), key: (equivalence == Fr).then(|| t.key().clone()) })
    };
    let count = processes.map(|process| process.keys().len());
    meter.work(count[0].max(count[1]).saturating_pow(2).saturating_mul(32))?;
    let mut states = processes.map(Process::clone);
    let mut lead = Vec::new();
    if equivalence == Hhp {
        let side = if count[0] >= count[1] { Side::Left } else { Side::Right };
        let mut state = processes[side.index()].clone();
        while let Some(t) = state.clone().backward_transitions().next() {
            lead.push(undo(&t));
            state = t.target();
        }
        let formula = |lead: Vec<Node>| {
            (side == Side::Right).then_some(Node::Not).into_iter().chain(lead).chain([Node::Constant(true)]).collect()
        };
        return Ok(if have_same_actions(processes, equivalence) {
            Ok(lead)
        } else {
            Err(Formula::new(formula(lead), Vec::new()))
        });
    }
    loop {
        let undos = states.each_ref().map(|state| state.backward_transitions().collect::<Vec<_>>());
        let matched = |t: &Transition, side: Side| {
            undos[side.index()].iter().find(|u| u.key() == t.key() && u.action() == t.action())
        };
        for side in Side::BOTH {
            if let Some(t) = undos[side.index()].iter().find(|t| matched(t, side.opposite()).is_none()) {
                lead.extend(
                    (side == Side::Right).then_some(Node::Not).into_iter().chain([undo(t), Node::Constant(true)]),
                );
                return Ok(Err(Formula::new(lead, Vec::new())));
            }
        }
        let Some((t, u)) = undos[0].first().and_then(|t| Some((t, matched(t, Side::Right)?))) else {
            return Ok(Ok(lead));
        };
        lead.push(undo(t));
        states = [t.target(), u.target()];
    }
}

/// The past events, each with its immediate causes.
fn past(process: &Process) -> String {
    let order = process.key_order();
    let describe = |entry: &crate::semantics::order::OrderedKey| {
        let action = spoken(&process.tree().action(entry.firing.port(process.net())).glyphs());
        let causes: Vec<String> = order.immediate_predecessors(&entry.key).iter().map(Key::to_string).collect();
        format!("{action}[{}]{}{}", entry.key, if causes.is_empty() { "" } else { " after " }, causes.join(" and "))
    };
    let events: Vec<String> = order.entries.iter().map(describe).collect();
    if events.is_empty() { "nothing".to_owned() } else { abridge(&events.join(", "), WIDTH - 12) }
}
