//! Turns a distinguishing formula into a play on the terms as they were written.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Side, abridge};

use super::wording::{Play, PlayLine, Said, event, wanted};
use crate::limits::{Meter, Metered};
use crate::logic::actions::Actions;
use crate::logic::evaluator::Evaluator;
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::logic::outline::Shown;
use crate::logic::program::OpId;
use crate::logic::runs::Runs;
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::Transition;
use crate::term::process::Process;

/// Answers shown for one move, and levels of nested answers that branch.
const MOST_ANSWERS: usize = 3;
const MOST_BRANCHING: usize = 2;

/// A subformula that holds on one side and not on the other.
struct Dispute {
    node: usize,
    holder: Side,
    states: [Process; 2],
    depth: usize,
}

enum PlayTask {
    Say(PlayLine),
    Settle(Dispute),
}

/// For a formula that holds on the left and not on the right.
pub(super) fn play(formula: &Formula, processes: [&Process; 2], tells_keys: bool, meter: &mut Meter) -> Metered<Play> {
    let mut judges = [Evaluator::new(formula, processes[0], meter)?, Evaluator::new(formula, processes[1], meter)?];
    let mut lines = Vec::new();
    let mut tasks = vec![PlayTask::Settle(Dispute {
        node: 0,
        holder: Side::Left,
        states: processes.map(Process::clone),
        depth: 0,
    })];
    while let Some(task) = tasks.pop() {
        match task {
            PlayTask::Say(line) => lines.push(line),
            PlayTask::Settle(dispute) => tasks.extend(settle(dispute, &mut judges, meter)?.into_iter().rev()),
        }
    }
    Ok(Play { lines, tells_keys })
}

fn settle(dispute: Dispute, judges: &mut [Evaluator; 2], meter: &mut Meter) -> Metered<Vec<PlayTask>> {
    let Dispute { node, holder, ref states, depth } = dispute;
    meter.store(256 + 2 * size_of_val(states[0].fired()))?;
    // Each side's formula has its binders renamed apart from that side's keys.
    let formula = &judges[holder.index()].world.program.formula;
    let (holder, node) = match formula.nodes[node].clone() {
        Node::Not => (holder.opposite(), node + 1),
        Node::Variable(number) => (holder, formula.bodies()[number]),
        binary @ (Node::And | Node::Or) => {
            let side = if binary == Node::And { holder.opposite() } else { holder };
            let second = formula.second(node);
            let is_first = judges[side.index()].holds(node + 1, &states[side.index()], meter)? == (binary == Node::Or);
            (holder, if is_first { node + 1 } else { second })
        }
        Node::Before(cause, effect) => {
            let [cause, effect] = [cause, effect].map(|key| event(&states[holder.index()], &key));
            let text = format!("{cause} causes {effect} on the {holder}, and not on the {}", holder.opposite());
            return Ok(vec![PlayTask::Say(PlayLine { depth, bullet: false, said: Said::Difference(text) })]);
        }
        Node::Some(_) | Node::Until(_) => return round(dispute, holder, judges, meter),
        Node::Every(_) => return round(dispute, holder.opposite(), judges, meter),
        Node::Livelock | Node::LivelockWhile => return livelock(&dispute, formula, meter),
        _ => return Ok(Vec::new()),
    };
    Ok(vec![PlayTask::Settle(Dispute { node, holder, ..dispute })])
}

/// The loop of `τ`s that only one side has.
fn livelock(
    Dispute { node, holder, states, depth }: &Dispute,
    formula: &Formula,
    meter: &mut Meter,
) -> Metered<Vec<PlayTask>> {
    let Some(Shown { path, loop_start: Some(loop_start), .. }) =
        formula.at(*node).run_on(&states[holder.index()], meter)?
    else {
        return Ok(Vec::new());
    };
    let side = holder.opposite();
    let what = formula.operands(*node).next().map(|condition| formula.at(condition).spoken());
    let what = what.map_or("livelock".into(), |condition| format!("livelock while {}", abridge(&condition, 40)));
    let lines = [
        Said::Spins { side: *holder, run: path.transitions().to_vec(), loop_start },
        Said::Cannot { side, what, state: states[side.index()].clone() },
    ];
    Ok(lines.map(|said| PlayTask::Say(PlayLine { depth: *depth, bullet: false, said })).into())
}

/// The modality at a node and its body. The move of an `until` is told as a weak one.
fn modality(judge: &Evaluator, node: usize) -> (Modality, usize) {
    let formula = &judge.world.program.formula;
    match &formula.nodes[node] {
        Node::Until(action) => {
            (Modality::Weak { actions: Actions::only(action.clone()), binds: None }, formula.second(node))
        }
        modal => (modal.modality().cloned().unwrap_or(Modality::of(Action::Tau)), node + 1),
    }
}

/// The runs of the modality at a node. That of an `until` ends with its move, and has no `τ`s after that.
fn runs(judge: &mut Evaluator, node: usize, start: &Process, meter: &mut Meter) -> Metered<Runs> {
    let (modality, body) = modality(judge, node);
    match judge.world.program.formula.nodes[node].clone() {
        Node::Until(action) => judge.world.runs_up_to(&Actions::only(action), None, OpId::new(body), start, meter),
        _ => judge.world.runs(&modality, OpId::new(body), start, meter),
    }
}

/// For the condition of an `until`, the number of moves of a run before the first state in which it fails.
fn first_lapse(
    judge: &mut Evaluator,
    node: usize,
    run: &[Transition],
    start: &Process,
    meter: &mut Meter,
) -> Metered<Option<usize>> {
    if let Node::Until(_) = judge.world.program.formula.nodes[node] {
        for done in 0..run.len().max(1) {
            if !judge.holds(node + 1, &end_of(&run[..done], start), meter)? {
                return Ok(Some(done));
            }
        }
    }
    Ok(None)
}

/// One attack, and the first few of its answers.
fn round(
    Dispute { node, holder, states, depth }: Dispute,
    attacker: Side,
    judges: &mut [Evaluator; 2],
    meter: &mut Meter,
) -> Metered<Vec<PlayTask>> {
    let defender = attacker.opposite();
    let say = |depth, bullet, said| PlayTask::Say(PlayLine { depth, bullet, said });
    let own = &states[attacker.index()];
    let other = &states[defender.index()];
    let judge = &mut judges[attacker.index()];
    let mut attack = None::<Run>;
    let (moves, body) = modality(judge, node);
    for (run, claim) in runs(judge, node, own, meter)? {
        if attack.is_none()
            && moves.failed_guard(&run).is_none()
            && judge.truth(claim, meter)? == (attacker == holder)
            && first_lapse(judge, node, &run, own, meter)?.is_none()
        {
            attack = Some(run);
        }
    }
    let Some(attack) = attack else { return Ok(Vec::new()) };
    let judge = &mut judges[defender.index()];
    let reached = end_of(&attack, own);
    let replies = modality(judge, node).0;
    let answers = runs(judge, node, other, meter)?;

    let mut tasks =
        vec![say(depth, false, Said::Move { side: attacker, is_attack: true, start: own.clone(), run: attack })];
    match answers.len() {
        0 => tasks.push(say(depth, false, Said::Cannot { side: defender, what: wanted(&moves), state: other.clone() })),
        1 => {}
        count => {
            tasks.push(say(depth, false, Said::Remark(format!("{defender} has {count} answers, and each fails:"))))
        }
    }
    let several = answers.len() > 1;
    let shown = if depth < MOST_BRANCHING { MOST_ANSWERS } else { 1 };
    let inner = (depth + usize::from(several)).min(MOST_BRANCHING + 2);
    for (run, claim) in answers.iter().take(shown) {
        tasks.push(say(
            inner,
            several,
            Said::Move { side: defender, is_attack: false, start: other.clone(), run: run.clone() },
        ));
        if let Some(guard) = replies.failed_guard(run) {
            let [with, without] = if guard.dependent { [attacker, defender] } else { [defender, attacker] };
            let text = format!(
                "the move depends on the maximal {} on the {with}, and not on the {without}",
                event(other, &guard.key)
            );
            tasks.push(say(inner, false, Said::Difference(text)));
        } else if judge.truth(*claim, meter)? != (attacker == holder) {
            tasks.push(PlayTask::Settle(Dispute {
                node: body,
                holder,
                states: attacker.arrange(reached.clone(), end_of(run, other)),
                depth: inner,
            }));
        } else if let Some(done) = first_lapse(judge, node, run, other, meter)? {
            tasks.push(say(inner, false, Said::Detour { side: defender, taus: run[..done].to_vec() }));
            let states = attacker.arrange(own.clone(), end_of(&run[..done], other));
            tasks.push(PlayTask::Settle(Dispute { node: node + 1, holder, states, depth: inner }));
        }
    }
    if answers.len() > shown {
        tasks.push(say(inner, true, Said::Remark(format!("and {} more", answers.len() - shown))));
    }
    Ok(tasks)
}
