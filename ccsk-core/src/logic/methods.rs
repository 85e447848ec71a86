//! The ways to decide a formula, and their race.
//!
//! The evaluator takes any formula and any graph, and looks no further than it must. Where all of a graph must be
//! seen, a search for a breach or the solver on the listed graph is many times quicker.

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::formula::{Assumption, Formula};
use super::graph_solver::{Labelling, Truths};
use super::invariant::{Invariant, InvariantSearch, Lead};
use super::program::{Op, OpId};
use super::world::{Claim, World};
use crate::graph::explore::{Explorer, quick_space, terms_from};
use crate::graph::space::Space;
use crate::limits::{Meter, Metered};
use crate::race::{Race, Runner};
use crate::state::store::State;
use crate::stress::Threshold;
use crate::term::process::Process;

pub(super) struct Decided {
    pub holds: bool,
    pub method: &'static str,
    /// One that can show the run, unless the answer came from a smaller process.
    pub evaluator: Option<Evaluator>,
}

/// The work that the evaluator gets first, and what it gets where it is likely to be the quicker.
const HEAD_START: Threshold = Threshold { usual: 1 << 17, tiny: 0 };
const LONG_HEAD_START: Threshold = Threshold { usual: 1 << 28, tiny: 0 };

/// The states that are sampled, to see whether the order of moves matters to a deadlock.
const SAMPLES: usize = 48;

pub(super) fn decide(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Decided> {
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
    let runners: Vec<Box<dyn Runner<Decided>>> = match Invariant::of(&program) {
        Some(invariant) => vec![evaluator, Box::new(Searching { world, root, invariant, search: None })],
        None => vec![evaluator, Box::new(ListingRunner { world, root, listing: None })],
    };
    let head_start = if is_favoured { LONG_HEAD_START } else { HEAD_START };
    let decided = Race::new(runners).with_head_start(head_start.get() as u64).run(meter)?;
    Ok(decided.expect("the evaluator ends with an answer or at a limit"))
}

fn on_the_fly(world: World, process: &Process, meter: &mut Meter) -> Metered<Decided> {
    let mut evaluator = Evaluator::of(world);
    Ok(Decided { holds: evaluator.holds(0, process, meter)?, method: "the evaluator", evaluator: Some(evaluator) })
}

/// Whether the persistent sets along one run leave out half of the moves. Then they leave out nearly all of the states.
fn one_order_will_do(world: &mut World, mut state: State, meter: &mut Meter) -> Metered<bool> {
    let mut all = Vec::new();
    let mut few = Vec::new();
    let mut counts = [0, 0];
    for sample in 0..SAMPLES {
        world.store.persistent_moves(state, &mut few, meter)?;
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

/// The quickest space, in a world of its own.
fn space_of(world: &World, root: State, meter: &mut Meter) -> Metered<(World, Box<dyn Space>)> {
    let mut world = world.fork();
    let quick = quick_space(&mut world.store, root, false, meter)?;
    let space = quick.map_or_else(|| terms_from(&mut world.store, root, false, meter), Ok)?;
    Ok((world, space))
}

struct Searching {
    world: Rc<World>,
    root: State,
    invariant: Invariant,
    search: Option<(World, InvariantSearch)>,
}

impl Runner<Decided> for Searching {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        if self.search.is_none() {
            let (mut world, space) = space_of(&self.world, self.root, meter)?;
            let search = InvariantSearch::new(self.invariant.clone(), space, &mut world, meter)?;
            self.search = Some((world, search));
        }
        let Some((world, search)) = &mut self.search else { return Ok(None) };
        let breach = search.breach(&mut world.store, meter)?;
        let Some((world, _)) = self.search.take() else { return Ok(None) };
        let holds = self.invariant.root.truth == breach.is_none();
        let mut evaluator = Evaluator::of(world);
        evaluator.lead = Some(breach.map_or(Lead::Nowhere, Lead::To));
        Ok(Some(Decided { holds, method: "the search for a state that breaks it", evaluator: Some(evaluator) }))
    }

    fn forget(&mut self) {
        self.search = None;
    }
}

struct ListingRunner {
    world: Rc<World>,
    root: State,
    listing: Option<(World, Explorer)>,
}

impl Runner<Decided> for ListingRunner {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        if self.listing.is_none() {
            let (world, mut space) = space_of(&self.world, self.root, meter)?;
            let needs_threads = world.program.ops.iter().any(|op| matches!(op, Op::Assuming(Assumption::Justness, _)));
            if needs_threads && space.threads().is_none() {
                return Ok(None);
            }
            self.listing = Some((world, Explorer::new(space)));
        }
        let Some((world, explorer)) = &mut self.listing else { return Ok(None) };
        explorer.run(&mut world.store, meter)?;
        let labels = meter.without_a_break(|meter| Truths::of(explorer, world, meter))?;
        let Some((world, explorer)) = self.listing.take() else { return Ok(None) };
        let mut evaluator = Evaluator::of(world);
        evaluator.labelling = Some(Labelling::new(explorer, self.root, labels));
        let holds = evaluator.truth(Claim::at(OpId(0), self.root), meter)?;
        Ok(Some(Decided { holds, method: "the solver on the listed graph", evaluator: Some(evaluator) }))
    }

    fn forget(&mut self) {
        self.listing = None;
    }
}

/// The answer of the solver alone, if it has one within a few thousand states.
#[cfg(test)]
pub(crate) fn on_the_listed_graph(formula: &Formula, process: &Process) -> Option<bool> {
    let meter = &mut Meter::new(crate::Limits::default().with_states(3000));
    let mut world = World::new(formula, process, meter).ok()?;
    let root = world.claim(OpId(0), process, meter).ok()?.state();
    Some(ListingRunner { world: Rc::new(world), root, listing: None }.turn(meter).ok()??.holds)
}
