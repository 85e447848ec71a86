//! From the evaluator's reasons to the one run that shows an answer.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::formula::{Actions, Modality};
use super::justice::{Escape, Leg, YOUNG};
use super::program::{Op, OpId};
use super::world::Claim;
use crate::limits::{Limit, Meter, Metered};
use crate::semantics::path::Path;
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::{Direction, Transition};
use crate::state::causes::Tracking;
use crate::state::load::Marks;
use crate::term::name::Key;
use crate::term::process::Process;

/// Follows the reasons for the answer for as long as one move at a time is enough.
/// Also gives where the run starts to repeat.
pub(super) fn follow(
    evaluator: &mut Evaluator,
    start: &Process,
    meter: &mut Meter,
) -> Metered<Option<(Run, Option<usize>)>> {
    let (mut run, mut process, mut op) = (Run::new(), start.clone(), OpId(0));
    let (mut seen, mut is_shown) = (FxHashMap::default(), false);
    loop {
        let claim = evaluator.world.claim(op, &process, meter)?;
        if let Some(earlier) = seen.insert(claim, run.len()) {
            return Ok((earlier < run.len()).then_some((run, Some(earlier))));
        }
        let (truth, block) = (evaluator.truth(claim, meter)?, evaluator.world.program.blocks[op.index()]);
        let (modality, then) = match evaluator.world.program.ops[op.index()].clone() {
            Op::Not(inner) => {
                op = inner;
                continue;
            }
            Op::Both { all, operands } => {
                let mut onward = operands.into_iter().find(|operand| {
                    operands[0] == operands[1]
                        || (block.is_some() && block == evaluator.world.program.blocks[operand.index()])
                });
                if all != truth {
                    let first = evaluator.world.claim(operands[0], &process, meter)?;
                    let settles = evaluator.reason(claim).is_none_or(|reason| reason.op == operands[0])
                        && evaluator.truth(first, meter)? == truth;
                    onward = Some(operands[usize::from(!settles)]);
                    is_shown |= block.is_some()
                        && block != evaluator.world.program.blocks[operands[usize::from(!settles)].index()];
                }
                let Some(onward) = onward else { break };
                op = onward;
                continue;
            }
            Op::Justly(_) if !truth => return escape(evaluator, claim, run, &process, meter).map(Some),
            Op::Move { all, modality, then } if all != truth => (modality, then),
            Op::TowardsDeadlock { all, then } if all != truth => {
                (Modality::Do { actions: Actions::Any, binds: None, guards: Vec::new() }, then)
            }
            _ => break,
        };
        let mut runs = evaluator.world.runs(&modality, then, &process, meter)?;
        runs.retain(|(run, _)| modality.failed_guard(run).is_none());
        // Next to the reason, prefer what closes a loop.
        runs.sort_by_key(|(_, target)| (Some(*target) != evaluator.reason(claim), !seen.contains_key(target)));
        let mut chosen = None;
        for (moves, target) in runs {
            if chosen.is_none() && evaluator.truth(target, meter)? == truth {
                chosen = Some(moves);
            }
        }
        let moves = chosen.expect("a modality that one move settles has such a move");
        (process, op) = (end_of(&moves, &process), then);
        meter.store(64 * process.net().len())?;
        run.extend(moves);
    }
    Ok((is_shown || !run.is_empty()).then_some((run, None)))
}

/// Carries a run on from its end, where a `justly` fails, along a just run that avoids the goal.
fn escape(
    evaluator: &mut Evaluator,
    claim: Claim,
    mut run: Run,
    end: &Process,
    meter: &mut Meter,
) -> Metered<(Run, Option<usize>)> {
    let (escapes, mut state, mut legs) = (&evaluator.justice[&claim.op].escapes, claim.state(), Vec::new());
    while let Some(Escape::Through(leg)) = escapes[&state] {
        legs.push(leg);
        state = leg.target;
    }
    let mut loop_start = None;
    if let Some(Escape::Loop(cycle)) = &escapes[&state] {
        loop_start = Some(run.len() + legs.len());
        legs.extend(cycle);
    }
    let (world, mut process) = (&mut evaluator.world, end.clone());
    for Leg { port, target, is_tagged } in legs {
        let mut chosen = None;
        for next in world.moves(&process, &Actions::only(world.machine.alphabet.action(port)), None, meter)? {
            let cycle = run.get(loop_start.unwrap_or(usize::MAX)..).unwrap_or_default();
            let column = |key: &Key| cycle.iter().chain([&next]).any(|done| done.key() == key).then_some(YOUNG);
            let reached = match is_tagged {
                true => world.machine.load_past(&next.target(), Tracking::Causes, column, &Marks::default(), meter)?,
                false => world.machine.load(&next.target(), meter)?,
            };
            if reached == target {
                chosen = Some(next);
                break;
            }
        }
        // The normal form is not complete, so in rare cases the terms part ways with the states.
        let next = chosen.ok_or_else(|| meter.reached(Limit::States))?;
        process = next.target();
        meter.store(64 * process.net().len())?;
        run.push(next);
    }
    Ok((run, loop_start))
}

/// The same moves with the first fresh keys, whatever the formula calls them.
pub(super) fn replayed(start: &Process, run: &[Transition]) -> Path {
    let mut path = Path::empty(start);
    for next in run {
        let (end, label) = (path.target(), next.label().without_key());
        let same = end.transitions().find(|t| {
            t.direction() == next.direction() && t.action() == next.action() && t.label().without_key() == label
        });
        path.push(same.expect("keys do not change what is enabled")).expect("it starts at the end");
    }
    path
}

/// The keys of the events that the answer needs: the last move, its causes, and each
/// other event without which the run would no longer show the answer.
pub(super) fn causes(evaluator: &mut Evaluator, run: &Path, truth: bool, meter: &mut Meter) -> Metered<Vec<Key>> {
    if run.transitions().iter().any(|t| t.direction() == Direction::Backward) {
        return Ok(run.keys());
    }
    let (order, mut needed, mut kept) = (run.target().key_order(), FixedBitSet::new(), run.transitions().to_vec());
    for (at, next) in run.transitions().iter().enumerate().rev() {
        let place = order.place(next.key()).expect("nothing was undone");
        if !needed.contains(place) && at + 1 < run.len() {
            let without: Run = kept.iter().filter(|t| t.key() != next.key()).cloned().collect();
            meter.work(64 * without.len() * run.target().net().len())?;
            if shows(evaluator, &replayed(&run.source(), &without), truth, meter)? {
                kept = without;
                continue;
            }
        }
        needed.union_with(&order.below(place));
    }
    Ok(kept.iter().map(|t| t.key().clone()).collect())
}

/// Whether the answer follows from what holds at the end of this very run. Keys that the formula binds are not followed.
fn shows(evaluator: &mut Evaluator, run: &Path, truth: bool, meter: &mut Meter) -> Metered<bool> {
    let (mut open, mut seen) = (vec![(OpId(0), 0, truth)], rustc_hash::FxHashSet::default());
    while let Some((op, done, truth)) = open.pop() {
        let next = run.transitions().get(done);
        if !seen.insert((op, done, truth)) || !evaluator.world.program.needs[op.index()].is_blind() {
            continue;
        }
        meter.work(32)?;
        match (evaluator.world.program.ops[op.index()].clone(), next) {
            (Op::Not(inner), _) => open.push((inner, done, !truth)),
            (Op::Both { all, operands }, _) if all != truth || operands[0] == operands[1] => {
                open.extend(operands.map(|operand| (operand, done, truth)))
            }
            (Op::Move { all, modality: Modality::Do { actions, .. }, then }, Some(next))
                if all != truth && actions.contains(&next.action()) =>
            {
                open.push((then, done + 1, truth))
            }
            (Op::Move { all, .. } | Op::TowardsDeadlock { all, .. }, None) if all != truth => {}
            (_, None) if evaluator.holds(op.index(), &run.target(), meter)? == truth => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}
