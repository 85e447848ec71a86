//! Explains keyed processes, where the futures, the origins or the pasts may differ.

use super::draft::Drafts;
use super::play::TERM_WIDTH;
use super::{Difference, Explanation, explain_after, fresh_keys, refutation};
use crate::bisimulation::pasts::{Bijection, Pair};
use crate::bisimulation::shortcuts::TRY;
use crate::equivalence::Equivalence::{self, Dp, Fr, Hhp};
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Formula, Modality, Node};
use crate::semantics::transition::Transition;
use crate::term::glyph::{Side, abridge};
use crate::term::name::Key;
use crate::term::process::Process;

pub(super) fn explain(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    let (pruned, origins) = (processes.map(Process::pruned), processes.map(Process::origin));
    let futures = |meter: &mut Meter| explain_after(Vec::new(), pruned.each_ref(), processes, equivalence, meter);
    if let Some(Some(found)) = meter.attempt(4, futures) {
        return Ok(found);
    }
    let pair = Pair::new(processes);
    if let Hhp | Fr = equivalence {
        let by_undoing = |meter: &mut Meter| match undo_all(processes, &pair, equivalence, meter)? {
            Ok(lead) => explain_after(lead, origins.each_ref(), processes, equivalence, meter),
            Err(formula) => Explanation::confirmed(formula, processes, meter),
        };
        if let Some(Some(found)) = meter.attempt(4, by_undoing) {
            return Ok(found);
        }
    }
    if pair.has_same_actions()
        && let Some(found) = explain_after(Vec::new(), origins.each_ref(), origins.each_ref(), equivalence, meter)?
    {
        return Ok(found.about(Difference::Origins, "their origins differ:", origins.each_ref()));
    }

    let kept = match equivalence {
        Dp => "actions",
        Fr => "keys, actions and order",
        _ => "actions and order",
    };
    let Some(bijection) = pair.find_bijection(equivalence, meter, |_, _| Ok(true))? else {
        let [left, right] = processes.map(past);
        let preface = format!(
            "their pasts differ: no bijection between them preserves {kept}\n  left:  {left}\n  right: {right}"
        );
        return Ok(Explanation { difference: Difference::Pasts, preface, formula: None, play: None });
    };
    let preface = format!("their pasts differ: each bijection between them that preserves {kept} loses the game");
    // With the right's keys renamed, a formula can name events of both pasts.
    let names: rustc_hash::FxHashMap<Key, Key> =
        pair.keys(&bijection).into_iter().map(|(left, right)| (right, left)).collect();
    let renamed = processes[1].with_keys(processes[1].fired().iter().map(|(node, key)| (*node, names[key].clone())));
    let game = |meter: &mut Meter| from_past(&pair, &bijection, [processes[0], &renamed], equivalence, meter);
    let found = match equivalence {
        Fr => game(meter)?,
        // Guards speak of events that are maximal on both sides, which DP does not ask of a past.
        Dp => None,
        _ => meter.attempt(TRY, game).flatten(),
    };
    Ok(match found {
        Some(found) if equivalence == Fr => found,
        Some(found) => found.about(
            Difference::Pasts,
            &format!("{preface}; here is one, with matched keys alike:"),
            [processes[0], &renamed],
        ),
        None => Explanation { difference: Difference::Pasts, preface, formula: None, play: None },
    })
}

fn from_past(
    pair: &Pair,
    bijection: &Bijection,
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Explanation>> {
    let (drafts, past) = (&mut Drafts::default(), pair.past(bijection));
    let Some(draft) =
        refutation::from_game(equivalence, pair.nets.each_ref(), past.each_ref().map(Vec::as_slice), drafts, meter)?
    else {
        return Ok(None);
    };
    let keys: Vec<Key> = pair.orders[0].keys().cloned().collect();
    Explanation::confirmed(
        drafts.write(draft, Vec::new(), &keys, fresh_keys(processes), &pair.store.alphabet, meter)?,
        processes,
        meter,
    )
}

/// Undos that take both sides to their origins or, as the error, a formula for
/// undos that only one side can make. FR names the keys and HHP does not.
fn undo_all(
    processes: [&Process; 2],
    pair: &Pair,
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Result<Vec<Node>, Formula>> {
    let undo = |t: &Transition| {
        Node::Some(Modality::Undo { action: Some(t.action()), key: (equivalence == Fr).then(|| t.key().clone()) })
    };
    let count = pair.orders.each_ref().map(|order| order.entries.len());
    meter.work(count[0].max(count[1]).saturating_pow(2).saturating_mul(32))?;
    let (mut states, mut lead) = (processes.map(Process::clone), Vec::new());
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
        return Ok(if pair.has_same_actions() { Ok(lead) } else { Err(Formula::new(formula(lead))) });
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
                return Ok(Err(Formula::new(lead)));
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
    let describe = |entry: &crate::semantics::order::Entry| {
        let action = process.tree().action(entry.firing.port(process.net()));
        let causes: Vec<String> = order.immediate_predecessors(&entry.key).iter().map(Key::to_string).collect();
        format!("{action}[{}]{}{}", entry.key, if causes.is_empty() { "" } else { " after " }, causes.join(" and "))
    };
    let events: Vec<String> = order.entries.iter().map(describe).collect();
    if events.is_empty() { "nothing".to_owned() } else { abridge(&events.join(", "), 2 * TERM_WIDTH) }
}
