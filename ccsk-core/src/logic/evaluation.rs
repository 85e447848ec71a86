//! Whether a process satisfies a formula, and the run that shows it.

use std::fmt;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::formula::{Actions, Formula, Modality};
use super::program::{Op, OpId};
use crate::limits::{Effort, LimitError, Limits, Meter, Metered};
use crate::semantics::account::{WIDTH, moves_in_brief};
use crate::semantics::path::Path;
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::{Direction, Transition};
use crate::term::name::Key;
use crate::term::process::Process;

/// Whether a process satisfies a formula and, where one run shows that, the run.
///
/// `Display` tells the run, and which of its events caused its end.
///
/// ```
/// use ccsk::ccsk;
///
/// let outcome = ccsk! { A = a.A + b.c; A }.evaluate(&"always !deadlock".parse()?)?;
/// assert!(!outcome.holds());
/// assert_eq!(outcome.run().unwrap().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluation {
    holds: bool,
    run: Option<Path>,
    loop_start: Option<usize>,
    causes: Vec<Key>,
    effort: Effort,
}

impl Process {
    /// Whether the process satisfies a formula, within the default limits.
    pub fn satisfies(&self, formula: &Formula) -> Result<bool, LimitError> {
        self.satisfies_within(formula, Limits::default())
    }

    /// Whether the process satisfies a formula, within the given limits.
    pub fn satisfies_within(&self, formula: &Formula, limits: Limits) -> Result<bool, LimitError> {
        formula.holds_of(self, &mut Meter::new(limits))
    }

    /// As [`satisfies`](Self::satisfies), with the run that shows the answer.
    pub fn evaluate(&self, formula: &Formula) -> Result<Evaluation, LimitError> {
        self.evaluate_within(formula, Limits::default())
    }

    /// As [`evaluate`](Self::evaluate), within the given limits. The answer and the run each
    /// get those limits, and a run that is beyond them is left out.
    pub fn evaluate_within(&self, formula: &Formula, limits: Limits) -> Result<Evaluation, LimitError> {
        let meter = &mut Meter::new(limits);
        let mut evaluator = Evaluator::new(formula, self, meter)?;
        let (holds, effort) = (evaluator.holds(0, self, meter)?, meter.effort("the evaluator"));
        let bare = Evaluation { holds, run: None, loop_start: None, causes: Vec::new(), effort };
        let meter = &mut Meter::new(limits);
        let mut with_run = || {
            let Some((run, loop_start)) = follow(&mut evaluator, self, meter)? else { return Ok(None) };
            let run = replayed(self, &run);
            let causes = if loop_start.is_some() { run.keys() } else { causes(&mut evaluator, &run, holds, meter)? };
            Ok::<_, LimitError>(Some(Evaluation { run: Some(run), loop_start, causes, ..bare.clone() }))
        };
        Ok(with_run().ok().flatten().unwrap_or(bare))
    }
}

impl Formula {
    pub(crate) fn holds_of(&self, process: &Process, meter: &mut Meter) -> Metered<bool> {
        meter.scoped(|meter| Evaluator::new(self, process, meter)?.holds(0, process, meter))
    }

    /// Whether the formula holds of the left process and not of the right.
    pub(crate) fn distinguishes(&self, [left, right]: [&Process; 2], meter: &mut Meter) -> Metered<bool> {
        Ok(self.holds_of(left, meter)? && !self.holds_of(right, meter)?)
    }
}

/// Follows the reasons for the answer for as long as one move at a time is enough.
/// Also gives where the run starts to repeat.
fn follow(evaluator: &mut Evaluator, start: &Process, meter: &mut Meter) -> Metered<Option<(Run, Option<usize>)>> {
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
                    let settles = evaluator.truth(first, meter)? == truth
                        && evaluator.reason(claim).is_none_or(|reason| reason.op == operands[0]);
                    onward = Some(operands[usize::from(!settles)]);
                    is_shown |= block.is_some()
                        && block != evaluator.world.program.blocks[operands[usize::from(!settles)].index()];
                }
                let Some(onward) = onward else { break };
                op = onward;
                continue;
            }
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

/// The same moves with the first fresh keys, whatever the formula calls them.
fn replayed(start: &Process, run: &[Transition]) -> Path {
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
fn causes(evaluator: &mut Evaluator, run: &Path, truth: bool, meter: &mut Meter) -> Metered<Vec<Key>> {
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

impl Evaluation {
    /// The answer.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// What the answer cost, without its run.
    pub fn effort(&self) -> &Effort {
        &self.effort
    }

    /// The run that shows the answer, where one can: to where an invariant fails or a
    /// possibility comes true, or round a loop that puts something off for ever.
    pub fn run(&self) -> Option<&Path> {
        self.run.as_ref()
    }

    /// If the end of the run repeats for ever, the number of moves before that.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// The keys of the events of the run that bring its end about. The others are merely concurrent.
    pub fn causes(&self) -> &[Key] {
        &self.causes
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.holds { "holds" } else { "fails" };
        let Some(run) = &self.run else { return write!(f, "it {verdict}") };
        let (way, cycle) = run.transitions().split_at(self.loop_start.unwrap_or(run.len()));
        match (way, cycle) {
            ([], []) => write!(f, "it {verdict} at the start")?,
            ([], _) => write!(f, "it {verdict} on this loop, repeated for ever:\n{}", moves_in_brief(cycle))?,
            (_, []) => write!(f, "it {verdict} on this run:\n{}", moves_in_brief(way))?,
            _ => write!(
                f,
                "it {verdict} on this run:\n{}\nand then this loop, for ever:\n{}",
                moves_in_brief(way),
                moves_in_brief(cycle)
            )?,
        }
        if self.causes.len() < run.keys().len() {
            let causes: Run = way.iter().filter(|t| self.causes.contains(t.key())).cloned().collect();
            write!(f, "\nonly these events cause that, and the others are concurrent:\n{}", moves_in_brief(&causes))?;
        } else if run.len() > 1 && cycle.is_empty() {
            f.write_str("\neach of these events is a cause of that")?;
        }
        write!(f, "\nin the state:\n  {}", run.target().pruned().spoken(WIDTH - 6))
    }
}
