//! Which events of a run bring its end about.

use ccsk_syntax::label::name::Key;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::evaluator::Evaluator;
use super::node::Modality;
use super::program::{Op, OpId};
use crate::limits::{Meter, Metered};
use crate::semantics::path::Path;
use crate::semantics::transition::{Direction, Transition};
use crate::term::process::Process;

/// The work that is spent on trying the run without one event after another.
const TRYING: u64 = 1 << 26;

/// Which events of a run the answer needs.
#[derive(Clone, Debug)]
pub(super) enum Causes {
    /// The last move, its causes, and each other event without which the run would no longer show the answer.
    Known(Vec<Key>),
    /// The formula speaks of keys or branches on the way, so a shorter run cannot be tried.
    Unknown,
    TooMuchWork,
}

pub(super) fn causes(evaluator: &mut Evaluator, run: &Path, truth: bool, meter: &mut Meter) -> Metered<Causes> {
    if run.transitions().iter().any(|t| t.direction() == Direction::Backward) {
        return Ok(Causes::Unknown);
    }
    let mut end = run.target();
    let order = end.key_order();
    let mut needed = FixedBitSet::new();
    let mut kept = Vec::from_iter(run.transitions());
    let found = meter.attempt(TRYING, |meter| {
        let mut has_tried = false;
        for (at, next) in run.transitions().iter().enumerate().rev() {
            let place = order.place(next.key()).expect("nothing was undone");
            if !needed.contains(place) && at + 1 < run.len() {
                meter.work(16 * (kept.len() + end.net().len()))?;
                // A trial that fails for the whole run says nothing of a shorter one.
                if !has_tried && shows(evaluator, &kept, &end, truth, meter)? != Some(true) {
                    return Ok(Causes::Unknown);
                }
                has_tried = true;
                let without = end.with_keys(end.fired().iter().filter(|(_, key)| key != next.key()).cloned());
                kept.remove(at);
                match shows(evaluator, &kept, &without, truth, meter)? {
                    Some(true) => {
                        end = without;
                        continue;
                    }
                    Some(false) => kept.insert(at, next),
                    None => return Ok(Causes::Unknown),
                }
            }
            needed.extend(order.entries[place].guards.iter().copied());
        }
        Ok(Causes::Known(kept.iter().map(|t| t.key().clone()).collect()))
    })?;
    Ok(found.unwrap_or(Causes::TooMuchWork))
}

/// Whether the answer follows from what holds at the end of these very moves.
/// `None` if that may depend on a key that the formula binds.
fn shows(
    evaluator: &mut Evaluator,
    run: &[&Transition],
    end: &Process,
    truth: bool,
    meter: &mut Meter,
) -> Metered<Option<bool>> {
    let mut has_skipped = false;
    let mut open = vec![(OpId(0), 0, truth)];
    let mut seen = FxHashSet::default();
    while let Some((op, done, truth)) = open.pop() {
        let next = run.get(done);
        if !seen.insert((op, done, truth)) {
            continue;
        } else if !evaluator.world.program.needs[op.index()].is_blind() {
            has_skipped = true;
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
            (Op::TowardsDeadlock { all, then }, Some(_)) if all != truth => open.push((then, done + 1, truth)),
            (Op::Move { all, .. } | Op::TowardsDeadlock { all, .. }, None) if all != truth => {}
            (_, None) if evaluator.holds(op.index(), end, meter)? == truth => return Ok(Some(true)),
            _ => {}
        }
    }
    Ok(if has_skipped { None } else { Some(false) })
}
