//! Drafts a formula that holds on the left and not on the right, from the
//! attacker's strategy or from an event with no counterpart.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Drafts, Shape};
use crate::bisimulation::game::solver::{Attack, PositionId, Round, Solver, Status};
use crate::bisimulation::game::{Label, Past};
use crate::bisimulation::shortcuts::unfolded::unmatched_event;
use crate::equivalence::Equivalence;
use crate::events::unfolding::EventId;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::net::{Net, NodeId};

/// A lost position whose answers are being refuted one by one.
struct Frame {
    position: PositionId,
    round: Round,
    attack: Attack,
    answer: u32,
    /// The length of the history at this position.
    level: usize,
    conjuncts: Vec<Draft>,
    guards: Vec<(usize, bool)>,
}

/// `None` if the defender wins. Under DP, the past must be empty.
pub(super) fn from_game(
    equivalence: Equivalence,
    nets: [&Net; 2],
    past: Past<'_>,
    drafts: &mut Drafts,
    meter: &mut Meter,
) -> Metered<Option<Draft>> {
    let mut solver = Solver::for_short_plays(equivalence, nets);
    let mut entering = Some(solver.solve(past, meter)?.0);
    // The events of each side by level. Undone ones stay, and a later entry hides them.
    let mut history = past.map(<[Firing]>::to_vec);
    let (mut frames, mut known) = (Vec::<Frame>::new(), FxHashMap::default());
    let mut finished = None;
    loop {
        if let Some(position) = entering.take() {
            let Status::Lost(attack) = solver.status(position) else { return Ok(None) };
            finished = known.get(&position).copied();
            if finished.is_none() {
                let (round, level) = (solver.round(position, meter)?, history[0].len());
                meter.store(512)?;
                frames.push(Frame {
                    position,
                    round,
                    attack,
                    answer: 0,
                    level,
                    conjuncts: Vec::new(),
                    guards: Vec::new(),
                });
            }
        }
        let Some(frame) = frames.last_mut() else { return Ok(finished) };
        let (side, label, own) = frame.round.attack(frame.attack);
        let net = nets[side.index()];
        frame.conjuncts.extend(finished.take().map(|draft| drafts.seen_from(side, draft)));
        history.iter_mut().for_each(|events| events.truncate(frame.level));

        if let Some(exchange) = frame.round.exchange(frame.attack, frame.answer) {
            frame.answer += 1;
            entering = solver.after(&frame.round, exchange, meter)?;
            if entering.is_none() {
                meter.work(8 * frame.level)?;
                let causes = [0, 1].map(|at| causes(equivalence, nets[at], &history[at], exchange.firings[at][0]));
                let level = causes[0]
                    .symmetric_difference(&causes[1])
                    .max()
                    .expect("the game refused the answer for its causes");
                let caused = causes[side.index()].contains(level);
                if equivalence == Equivalence::Dp {
                    frame.guards.push((level, caused));
                } else {
                    let before = drafts.add(Shape::Before(level, frame.level));
                    frame.conjuncts.push(if caused { before } else { drafts.add(Shape::Not(before)) });
                }
            } else if equivalence.has_history() && matches!(label, Label::Do(_)) {
                (0..2).for_each(|at| history[at].push(exchange.firings[at][0]));
            }
            continue;
        }

        let body = drafts.add(Shape::All(std::mem::take(&mut frame.conjuncts)));
        let modal = drafts.add(match label {
            Label::Do(port) if equivalence == Equivalence::Weak => Shape::Weak(port, body),
            Label::Do(port) => Shape::Do(port, std::mem::take(&mut frame.guards), body),
            Label::Step(_) if own.len() == 1 => Shape::Do(own[0].port(net), Vec::new(), body),
            Label::Step(_) => Shape::Step(own.iter().map(|firing| firing.port(net)).collect(), body),
            Label::Undo(_) => {
                let level = history[side.index()]
                    .iter()
                    .rposition(|event| *event == own[0])
                    .expect("only a past event is undone");
                Shape::Undo(own[0].port(net), level, body)
            }
        });
        let draft = drafts.seen_from(side, modal);
        // A formula that names no event serves for every way of reaching the position.
        if !drafts.has_levels(draft) {
            known.insert(frame.position, draft);
        }
        finished = Some(draft);
        frames.pop();
    }
}

/// The levels of the causes of `next`; under DP, of the maximal ones only.
fn causes(equivalence: Equivalence, net: &Net, history: &[Firing], next: Firing) -> FixedBitSet {
    let guards = |event: Firing| event.parts().filter_map(|prefix| net.guard(prefix));
    let (mut wanted, mut covered): (FxHashSet<NodeId>, FxHashSet<NodeId>) =
        (guards(next).collect(), FxHashSet::default());
    let mut causes = FixedBitSet::with_capacity(history.len());
    // A matched past need not be in causal order on the right, so go on until nothing changes.
    let mut found = usize::MAX;
    while std::mem::replace(&mut found, causes.count_ones(..)) != found {
        for (level, &event) in history.iter().enumerate().rev() {
            covered.extend(guards(event));
            if event.parts().any(|prefix| wanted.contains(&prefix)) {
                causes.insert(level);
                wanted.extend(guards(event));
            }
        }
    }
    let is_maximal = |level: &usize| !history[*level].parts().any(|prefix| covered.contains(&prefix));
    if equivalence == Equivalence::Dp { causes.ones().filter(is_maximal).collect() } else { causes }
}

/// Describes the history of an event that the other side has no match for.
pub(super) fn from_history(
    equivalence: Equivalence,
    nets: [&Net; 2],
    drafts: &mut Drafts,
    meter: &mut Meter,
) -> Metered<Option<Draft>> {
    let (sides, Some((side, last))) = unmatched_event(equivalence, nets, meter)? else { return Ok(None) };
    let unfolded = &sides[side.index()];
    // Each event right after its causes, so that wrong answers fail early.
    let (mut events, mut levels, mut open) = (Vec::new(), FxHashMap::<EventId, usize>::default(), vec![last]);
    while let Some(&event) = open.last() {
        match unfolded.immediate_causes(event).iter().find(|cause| !levels.contains_key(cause)) {
            Some(cause) => open.push(*cause),
            None => {
                levels.insert(event, events.len());
                events.extend(open.pop());
            }
        }
    }
    if !equivalence.implies(Equivalence::Kp) {
        // The other side never shows the last label, so the order does not matter.
        let draft = drafts.trace(events.iter().map(|event| unfolded.port(*event)), equivalence);
        return Ok(Some(drafts.seen_from(side, draft)));
    }
    meter.work(events.len().saturating_pow(2))?;
    meter.store(events.len().saturating_pow(2) / 8)?;
    let covers: Vec<Vec<usize>> = events
        .iter()
        .map(|event| unfolded.immediate_causes(*event).iter().map(|cause| levels[cause]).collect())
        .collect();
    let mut below: Vec<FixedBitSet> = Vec::new();
    for covers in &covers {
        below.push(covers.iter().flat_map(|&cause| below[cause].ones().chain([cause])).collect());
    }
    let mut rest = None;
    for (level, &event) in events.iter().enumerate().rev() {
        // Immediate causes and least non-causes pin down all the causes.
        let is_least_other = |other: &usize| {
            !below[level].contains(*other) && covers[*other].iter().all(|cause| below[level].contains(*cause))
        };
        let mut conjuncts: Vec<Draft> =
            covers[level].iter().map(|&cause| drafts.add(Shape::Before(cause, level))).collect();
        for other in (0..level).filter(is_least_other) {
            let before = drafts.add(Shape::Before(other, level));
            conjuncts.push(drafts.add(Shape::Not(before)));
        }
        conjuncts.extend(rest);
        let body = drafts.add(Shape::All(conjuncts));
        rest = Some(drafts.add(Shape::Do(unfolded.port(event), Vec::new(), body)));
    }
    Ok(rest.map(|draft| drafts.seen_from(side, draft)))
}
