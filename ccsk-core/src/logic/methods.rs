//! The ways to decide a formula, and their race.
//!
//! The evaluator takes any formula and any graph, and looks no further than it must. Where all of a graph must be
//! seen, a search for a breach or the solver on the listed graph is many times quicker. The `reductions` run beside them.

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::formula::Formula;
use super::program::{Op, OpId};
use super::reductions::{Reductions, Wanted};
use super::runners::{Decided, Subject};
use super::world::World;
use crate::limits::{Limit, Meter, Metered};
use crate::race::{Race, Runner};
use crate::state::persistent_set::Selection;
use crate::state::store::State;
use crate::stress::Threshold;
use crate::term::process::Process;

/// The work that the evaluator gets first, and what it gets where it is likely to be the quicker.
const HEAD_START: Threshold = Threshold { usual: 1 << 17, tiny: 0 };
const LONG_HEAD_START: Threshold = Threshold { usual: 1 << 28, tiny: 0 };

/// The states that are sampled, to see whether the order of moves matters to a deadlock.
const SAMPLES: usize = 48;

/// Whether a question may also be put to smaller systems. Those have limits of their own, so that is only for a
/// question that is no part of another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reducing {
    Allowed,
    Never,
}

pub(super) fn decide(formula: &Formula, process: &Process, reducing: Reducing, meter: &mut Meter) -> Metered<Decided> {
    let mut world = World::new(formula, process, meter)?;
    let program = world.program.clone();
    let looks_far =
        program.blocks.iter().any(Option::is_some) || program.ops.iter().any(|op| matches!(op, Op::Assuming(..)));
    if !looks_far || !program.needs_only_moves() {
        return on_the_fly(world, process, meter);
    }
    let root = world.claim(OpId(0), process, meter)?.state();
    let seeks_a_deadlock = program.ops.iter().any(|op| matches!(op, Op::TowardsDeadlock { .. }));
    let is_favoured = !formula.has_fixpoint() || (seeks_a_deadlock && one_order_will_do(&mut world, root, meter)?);
    let world = Rc::new(world);
    let evaluator = Box::new(OnTheFly { world: world.clone(), process: process.clone(), is_favoured });
    let mut runners = vec![evaluator as _, Subject { world, root, selection: None, reduction: None }.runner()];
    let reductions = |meter: &Meter| {
        if reducing == Reducing::Allowed { Reductions::new(&program, process, Wanted::Answer, meter) } else { None }
    };
    runners.extend(reductions(meter).map(|runner| Box::new(runner) as _));
    let head_start = if is_favoured { LONG_HEAD_START } else { HEAD_START };
    let outcome = Race::new(runners).with_head_start(head_start.get() as u64).run(meter);
    match outcome {
        // That ends a race at once, and the reductions have had only a small share.
        Err(error) if error.limit() == Limit::Work && !error.is_end_of_turn() => {
            reductions(meter).and_then(|reductions| reductions.run_alone(meter)).ok_or(error)
        }
        outcome => Ok(outcome?.expect("the evaluator ends with an answer or at a limit")),
    }
}

fn on_the_fly(world: World, process: &Process, meter: &mut Meter) -> Metered<Decided> {
    let mut evaluator = Evaluator::of(world);
    Ok(Decided {
        holds: evaluator.holds(0, process, meter)?,
        method: "the evaluator".into(),
        evaluator: Some(evaluator),
        is_reduced: false,
    })
}

/// Whether the persistent sets along one run leave out half of the moves. Then they leave out nearly all of the states.
fn one_order_will_do(world: &mut World, mut state: State, meter: &mut Meter) -> Metered<bool> {
    let mut all = Vec::new();
    let mut few = Vec::new();
    let mut counts = [0, 0];
    for sample in 0..SAMPLES {
        world.store.persistent_moves(state, &Selection::ANY, &mut few, meter)?;
        world.store.moves_where(state, |_| true, &mut all, meter)?;
        counts = [counts[0] + few.len(), counts[1] + all.len()];
        // A state with very many moves says enough.
        if counts[1] >= 8 * SAMPLES {
            break;
        }
        let Some(next) = all.get(sample % all.len().max(1)) else { break };
        state = next.target;
    }
    Ok(2 * counts[0] <= counts[1])
}

/// It starts again in each turn.
struct OnTheFly {
    world: Rc<World>,
    process: Process,
    is_favoured: bool,
}

impl Runner<Decided> for OnTheFly {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        meter.scoped(|meter| on_the_fly(self.world.fork(), &self.process, meter)).map(Some)
    }

    fn forget(&mut self) {}

    fn weight(&self) -> u64 {
        if self.is_favoured { 1 } else { 32 }
    }
}

/// The answer of the solver alone, if it has one within a few thousand states.
#[cfg(test)]
pub(crate) fn on_the_listed_graph(formula: &Formula, process: &Process) -> Option<bool> {
    let meter = &mut Meter::new(crate::Limits::default().with_states(3000));
    let mut world = World::new(formula, process, meter).ok()?;
    let root = world.claim(OpId(0), process, meter).ok()?.state();
    Some(Subject { world: Rc::new(world), root, selection: None, reduction: None }.solver().turn(meter).ok()??.holds)
}
