//! From the evaluator's reasons to the one run that shows an answer.

use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::evaluator::Evaluator;
use super::invariant::{Breach, Lead};
use super::justice::Escape;
use super::node::Modality;
use super::outline::{Ending, Outline, Shown};
use super::program::{Op, OpId};
use super::world::Claim;
use crate::limits::{Meter, Metered};
use crate::semantics::run::{Run, end_of};
use crate::sorting::Sorting;
use crate::state::realise::Leg;
use crate::term::process::Process;

/// What follows from a claim that has been decided.
enum Onward {
    /// Nothing that one run could show.
    Nothing,
    /// Another claim at the same point. It is the *goal* if a fixpoint has come to an end there.
    Beside {
        op: OpId,
        is_goal: bool,
    },
    Move {
        modality: Modality,
        then: OpId,
    },
    Escape,
}

impl Evaluator {
    fn onward(&mut self, claim: Claim, meter: &mut Meter) -> Metered<Onward> {
        let truth = self.truth(claim, meter)?;
        let block = |evaluator: &Self, op: OpId| evaluator.world.program.blocks[op.index()];
        Ok(match self.world.program.ops[claim.op.index()].clone() {
            Op::Not(op) => Onward::Beside { op, is_goal: false },
            Op::Both { all, operands } if all != truth => {
                let first = self.world.beside(claim, operands[0], meter)?;
                let is_first = self.reason(claim).is_none_or(|reason| reason.op == operands[0])
                    && self.truth(first, meter)? == truth;
                let op = operands[usize::from(!is_first)];
                let own = block(self, claim.op);
                Onward::Beside { op, is_goal: own.is_some() && own != block(self, op) }
            }
            // Both are needed. The run stays in the fixpoint, or else shows the operand that looks further.
            Op::Both { operands, .. } => {
                let own = block(self, claim.op);
                let goes_on = |op: &OpId| operands[0] == operands[1] || (own.is_some() && own == block(self, *op));
                let is_a_fork = operands[0] != operands[1] && operands.iter().all(goes_on);
                if is_a_fork && own.is_some_and(|block| block.alternates) {
                    return Ok(Onward::Nothing);
                }
                let program = &self.world.program;
                let further = if program.alternates() { None } else { program.further_looking(operands) };
                match operands.into_iter().find(goes_on).or(further) {
                    Some(op) => Onward::Beside { op, is_goal: false },
                    None => Onward::Nothing,
                }
            }
            Op::Assuming(assumption, goal) if !self.assuming(claim, assumption, &goal, meter)? => Onward::Escape,
            Op::Move { all, modality, then } if all != truth => Onward::Move { modality, then },
            Op::TowardsDeadlock { all, then } if all != truth => {
                Onward::Move { modality: Modality::Do { actions: Actions::ANY, binds: None, guards: Vec::new() }, then }
            }
            _ => Onward::Nothing,
        })
    }

    /// Whether a claim rests on no other.
    fn is_an_end(&mut self, claim: Claim, meter: &mut Meter) -> Metered<bool> {
        Ok(self.world.operands(claim, meter)?.1.is_empty())
    }

    /// Of some claims, the place of one with the same truth: the reason, or else one that closes a loop.
    fn choose(&mut self, claim: Claim, targets: &[Claim], seen: &Seen, meter: &mut Meter) -> Metered<usize> {
        let truth = self.truth(claim, meter)?;
        let reason = self.reason(claim);
        let mut order: Vec<usize> = (0..targets.len()).collect();
        order.order_by_key(|at| (Some(targets[*at]) != reason, !seen.0.contains_key(&targets[*at])));
        for at in order {
            if self.truth(targets[at], meter)? == truth {
                return Ok(at);
            }
        }
        unreachable!("a modality that one move settles has such a move")
    }

    /// Follows the reasons on states, for as long as one move at a time is enough and no past is needed.
    pub(super) fn outline(&mut self, start: &Process, meter: &mut Meter) -> Metered<Outline> {
        let mut outline = Outline::default();
        if !self.world.is_blind(OpId(0)) || self.world.program.is_mixed {
            return Ok(outline.ending(Ending::GoesOn(OpId(0))));
        }
        let mut claim = match self.first_state {
            Some(state) => Claim::at(OpId(0), state),
            None => self.world.claim(OpId(0), start, meter)?,
        };
        let mut seen = Seen::default();
        match self.lead.take() {
            Some(Lead::To(Breach { steps, end })) => {
                for (leg, duty) in steps {
                    outline.push(leg, duty.op, !duty.truth);
                }
                claim = end;
                outline.has_goal = true;
            }
            Some(Lead::Nowhere) => return Ok(outline.ending(Ending::Nowhere)),
            None => {}
        }
        loop {
            if let Some(start) = seen.insert(claim, outline.legs.len()) {
                return Ok(outline.ending(self.looping(claim, start, &seen, meter)?));
            }
            meter.store(64)?;
            claim = match self.onward(claim, meter)? {
                Onward::Nothing if self.world.program.alternates_at(claim.op) && !self.is_an_end(claim, meter)? => {
                    return Ok(outline.ending(Ending::Astray));
                }
                Onward::Nothing => {
                    let truth = self.truth(claim, meter)?;
                    return Ok(outline.ending(Ending::Stops { op: claim.op, truth }));
                }
                Onward::Escape => return Ok(self.with_escape(claim, outline)),
                Onward::Beside { op, is_goal } => {
                    outline.has_goal |= is_goal;
                    Claim::at(op, claim.state())
                }
                Onward::Move { modality: modality @ Modality::Do { .. }, then } if self.world.is_blind(then) => {
                    let moves =
                        match self.labelling.as_mut().and_then(|labelling| labelling.moves(claim, &mut self.world)) {
                            Some(moves) => moves,
                            None => self.world.moves_of_state(claim, &modality, meter)?,
                        };
                    let targets: Vec<Claim> = moves.iter().map(|next| Claim::at(then, next.target)).collect();
                    let at = self.choose(claim, &targets, &seen, meter)?;
                    outline.push(Leg::to(moves[at].port, moves[at].target), then, self.truth(claim, meter)?);
                    targets[at]
                }
                Onward::Move { .. } => return Ok(outline.ending(Ending::GoesOn(claim.op))),
            };
        }
    }

    /// A loop shows only what its outermost fixpoint presumes. Any other would have to come to an end.
    fn looping(&mut self, claim: Claim, start: usize, seen: &Seen, meter: &mut Meter) -> Metered<Ending> {
        let on_the_loop = seen.0.iter().filter(|(_, visit)| visit.number >= seen.0[&claim].number);
        let priorities = on_the_loop.filter_map(|(claim, _)| self.world.program.priorities[claim.op.index()]);
        let presumed = priorities.min_by_key(|priority| priority.level).map(|priority| priority.is_greatest);
        Ok(if presumed == Some(self.truth(claim, meter)?) { Ending::Loops(start) } else { Ending::Astray })
    }

    /// Carries a run on from where a `justly` fails, along a just run that avoids the goal.
    fn with_escape(&self, claim: Claim, mut outline: Outline) -> Outline {
        let escapes = &self.justice[&claim.op].escapes;
        let mut state = claim.state();
        outline.has_goal = true;
        while let Some(Escape::Through(leg)) = escapes[&state] {
            outline.push(leg, claim.op, false);
            state = leg.target;
        }
        let Some(Escape::Loop(cycle)) = &escapes[&state] else { return outline.ending(Ending::Deadlocks) };
        let start = outline.legs.len();
        for leg in cycle {
            outline.push(Leg { young_from: leg.young_from.map(|_| start), ..*leg }, claim.op, false);
        }
        outline.ending(Ending::Loops(start))
    }

    /// Follows the reasons on the terms as they were written, from the end of a run on.
    pub(super) fn go_on_with_pasts(
        &mut self,
        mut op: OpId,
        mut shown: Shown,
        meter: &mut Meter,
    ) -> Metered<Option<Shown>> {
        let mut process = shown.path.target();
        let mut run = Run::new();
        let mut seen = Seen::default();
        loop {
            let claim = self.world.claim(op, &process, meter)?;
            if let Some(start) = seen.insert(claim, shown.path.len() + run.len()) {
                let Ending::Loops(start) = self.looping(claim, start, &seen, meter)? else { return Ok(None) };
                shown.loop_start = Some(start);
                break;
            }
            match self.onward(claim, meter)? {
                Onward::Nothing if self.world.program.alternates_at(op) => return Ok(None),
                Onward::Nothing => break,
                Onward::Beside { op: next, is_goal } => {
                    op = next;
                    shown.has_goal = shown.has_goal || is_goal;
                }
                Onward::Escape => {
                    shown.extend(&run);
                    let rest = self.with_escape(claim, Outline::default()).shown(&shown.path.target(), self, meter)?;
                    return Ok(rest.map(|rest| shown.followed_by(&rest)));
                }
                Onward::Move { modality, then } => {
                    let mut runs = self.world.runs(&modality, then, &process, meter)?;
                    runs.retain(|(run, _)| modality.failed_guard(run).is_none());
                    let targets: Vec<Claim> = runs.iter().map(|(_, target)| *target).collect();
                    let (moves, _) = runs.swap_remove(self.choose(claim, &targets, &seen, meter)?);
                    process = end_of(&moves, &process);
                    op = then;
                    meter.store(64 * process.net().len() + 2 * size_of_val(process.fired()))?;
                    let binder = modality.binds();
                    if let Some(at) = moves.iter().position(|next| Some(next.key()) == binder) {
                        shown.binders.push((shown.path.len() + run.len() + at, moves[at].key().clone()));
                    }
                    run.extend(moves);
                }
            }
        }
        shown.extend(&run);
        Ok(Some(shown))
    }
}

/// The claims on the way.
#[derive(Default)]
struct Seen(FxHashMap<Claim, RunVisit>);

#[derive(Clone, Copy)]
struct RunVisit {
    number: usize,
    moves_before: usize,
}

impl Seen {
    /// If the claim has come round, the number of moves before its first visit.
    fn insert(&mut self, claim: Claim, moves_before: usize) -> Option<usize> {
        let number = self.0.len();
        let first = *self.0.entry(claim).or_insert(RunVisit { number, moves_before });
        (first.number < number).then_some(first.moves_before)
    }
}

/// The run that shows the answer of an evaluator. `None` if the run that was found does not bear checking.
pub(super) fn run_of(
    outline: Outline,
    start: &Process,
    evaluator: &mut Evaluator,
    meter: &mut Meter,
) -> Metered<Option<Shown>> {
    let ending = outline.end;
    let shown = match (outline.shown(start, evaluator, meter)?, ending) {
        (Some(shown), Ending::GoesOn(op)) => evaluator.go_on_with_pasts(op, shown, meter)?,
        (shown, _) => shown,
    };
    Ok(shown.map(|shown| shown.in_keys_of(&evaluator.world.program)))
}
