//! Explains keyed processes, where the futures, the origins or the pasts may differ.

use super::strategy::formula_of;
use super::unwinding::by_undos;
use super::{Difference, Explanation, POLISH, distinguishes, formula};
use crate::bisimulation::game::forward::{Forward, Rules};
use crate::bisimulation::game::reversible::Reversible;
use crate::bisimulation::game::solver::Solver;
use crate::bisimulation::methods::Question;
use crate::bisimulation::pasts::{Bijection, find_bijection, have_same_actions};
use crate::bisimulation::searches::Undoing;
use crate::equivalence::Equivalence::{self, Dp, Fr, Hhp, Kp, WeakKp};
use crate::graph::machine::Machine;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Formula, Modality, Node};
use crate::semantics::account::WIDTH;
use crate::semantics::transition::Transition;
use crate::term::glyph::{Side, Typeset, abridge, spoken};
use crate::term::name::Key;
use crate::term::process::Process;

/// The work spent on a way of telling that there are others for.
const TRY: u64 = 16 * POLISH;

pub(super) fn explain(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Explanation> {
    let (origins, between) = (processes.map(Process::origin), |view: fn(&Process) -> Process| {
        Question::new(processes.map(view), equivalence, true)
    });
    if let Some(Some(found)) = meter.attempt(TRY, |meter| formula(between(Process::pruned), meter))? {
        return Ok(Explanation::of(found, processes, meter));
    }
    let have_same_actions = have_same_actions(processes, equivalence);
    let at_origins = if have_same_actions {
        formula(between(Process::origin), meter).or_else(|error| meter.work(0).map(|()| None).map_err(|_| error))?
    } else {
        None
    };
    if let Hhp | Fr = equivalence {
        let by_undoing = |meter: &mut Meter| {
            let found = match undo_all(processes, equivalence, meter)? {
                Ok(lead) => at_origins.clone().map(|found| found.after(lead)),
                Err(found) => Some(found),
            };
            Ok(
                if let Some(found) = found
                    && distinguishes(&found, processes, meter)?
                {
                    Some(found)
                } else {
                    None
                },
            )
        };
        if let Some(Some(found)) = meter.attempt(4 * TRY, by_undoing)? {
            return Ok(Explanation::of(found, processes, meter));
        }
    }
    if let Some(found) = at_origins {
        return Ok(Explanation::of(found, origins.each_ref(), meter).about(
            Difference::Origins,
            "their origins differ, and what follows is about those:",
            origins.each_ref(),
        ));
    }

    let kept = match equivalence {
        Dp => "actions",
        Fr => "keys, actions and order",
        WeakKp => "visible actions and order",
        _ => "actions and order",
    };
    let Some(bijection) = find_bijection(processes, equivalence, meter, |_, _| Ok(true))? else {
        let [left, right] = processes.map(past);
        let preface = format!(
            "their pasts differ: no bijection between them preserves {kept}\n  left:  {left}\n  right: {right}"
        );
        let confirmed = |meter: &mut Meter| match by_undos(processes, meter)? {
            Some(found) if distinguishes(&found, processes, meter)? => Ok(Some(found)),
            _ => Ok(None),
        };
        return Ok(
            match equivalence.implies(Kp).then(|| meter.attempt(TRY, confirmed)).transpose()?.flatten().flatten() {
                Some(found) if equivalence != Kp => Explanation::of(found, processes, meter),
                Some(found) => {
                    Explanation { formula: Some(found), is_as_given: true, ..Explanation::of_pasts(preface + "\n") }
                }
                None => Explanation::of_pasts(preface),
            },
        );
    };
    let preface = format!("their pasts differ: each bijection between them that preserves {kept} loses the game");
    // With the right's keys renamed, a formula can name events of both pasts.
    let names: rustc_hash::FxHashMap<Key, Key> =
        bijection.iter().map(|(left, right)| (right.clone(), left.clone())).collect();
    let mut spare = processes[0].fresh_keys();
    let names: rustc_hash::FxHashMap<Key, Key> = processes[1]
        .keys()
        .into_iter()
        .filter_map(|key| Some((key.clone(), names.get(&key).cloned().or_else(|| spare.next())?)))
        .collect();
    let renamed = processes[1].with_keys(processes[1].fired().iter().map(|(node, key)| (*node, names[key].clone())));
    let game = |meter: &mut Meter| from_past(&bijection, [processes[0], &renamed], equivalence, meter);
    let found = match equivalence {
        Fr => game(meter)?,
        // Guards speak of events that are maximal on both sides, which DP does not ask of a past.
        Dp => None,
        _ => meter.attempt(TRY, game)?.flatten(),
    };
    Ok(match found {
        Some(found) if equivalence == Fr => found,
        Some(found) => found.about(
            Difference::Pasts,
            &format!("{preface}; here is one, with matched keys alike:"),
            [processes[0], &renamed],
        ),
        None => Explanation::of_pasts(preface),
    })
}

/// For processes whose matched keys are alike.
fn from_past(
    bijection: &Bijection,
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Explanation>> {
    let pairs: Bijection = bijection.iter().map(|(key, _)| (key.clone(), key.clone())).collect();
    let keys = |columns: Vec<u32>| columns.into_iter().map(|pair| pairs[pair as usize].0.clone()).collect::<Vec<_>>();
    let mut found = None;
    if let Hhp | Fr = equivalence {
        let play = |game: &mut Undoing, meter: &mut Meter| {
            let (start, columns) = Reversible::start_from(game.processes.each_ref(), &pairs);
            let (root, holds) = game.solver.solve(&start, meter)?;
            found = (!holds).then(|| formula_of(&mut game.solver, root, &keys(columns), meter)).transpose()?;
            Ok(holds)
        };
        Undoing::deepen(&mut None, processes, &Default::default(), play, meter)?;
    } else {
        let mut solver = Solver::new(Forward::new(
            Machine::new(processes, meter)?,
            Rules { is_saturated: true, ..Rules::of(equivalence) },
        ));
        let (start, columns) = solver.game.start_from(processes, &pairs, meter)?;
        let (root, holds) = solver.solve(&start, meter)?;
        found = (!holds).then(|| formula_of(&mut solver, root, &keys(columns), meter)).transpose()?;
    }
    Ok(found.map(|found| Explanation::of(found, processes, meter)))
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
    let describe = |entry: &crate::semantics::order::Entry| {
        let action = spoken(&process.tree().action(entry.firing.port(process.net())).glyphs());
        let causes: Vec<String> = order.immediate_predecessors(&entry.key).iter().map(Key::to_string).collect();
        format!("{action}[{}]{}{}", entry.key, if causes.is_empty() { "" } else { " after " }, causes.join(" and "))
    };
    let events: Vec<String> = order.entries.iter().map(describe).collect();
    if events.is_empty() { "nothing".to_owned() } else { abridge(&events.join(", "), WIDTH - 12) }
}
