//! The two ways to decide a formula on a space, as runners: the search for a breach, and the solver on the listed graph.

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::graph_solver::{Labelling, Truths};
use super::invariant::{Invariant, InvariantSearch, Lead};
use super::node::Assumption;
use super::program::{Op, OpId};
use super::world::{Claim, World};
use crate::graph::explore::{Explorer, quick_space, terms_from};
use crate::graph::space::Space;
use crate::graph::thinned::Thinned;
use crate::limits::{Meter, Metered};
use crate::race::Runner;
use crate::state::persistent_set::Selection;
use crate::state::store::State;

pub(super) struct Decided {
    pub holds: bool,
    pub method: String,
    /// One that can show the run, unless the answer came from a smaller process.
    pub evaluator: Option<Evaluator>,
    /// Whether the evaluator has seen only some of the states. Its runs need not be real, or shortest.
    pub is_reduced: bool,
}

/// What a formula is asked of.
#[derive(Clone)]
pub(super) struct Subject {
    pub world: Rc<World>,
    pub root: State,
    /// For a search that takes only persistent sets.
    pub selection: Option<Rc<Selection>>,
    /// In words, how the system has been made smaller.
    pub reduction: Option<String>,
}

impl Subject {
    pub fn runner(self) -> Box<dyn Runner<Decided>> {
        match Invariant::of(&self.world.program) {
            Some(invariant) => Box::new(Searching { subject: self, invariant, search: None }),
            None => self.solver(),
        }
    }

    pub fn solver(self) -> Box<dyn Runner<Decided>> {
        Box::new(ListingRunner { subject: self, listing: None })
    }

    /// The quickest space, in a world of its own.
    fn space(&self, meter: &mut Meter) -> Metered<(World, Box<dyn Space>)> {
        let mut world = self.world.fork();
        let quick = quick_space(&mut world.store, self.root, false, meter)?;
        let space = quick.map_or_else(|| terms_from(&mut world.store, self.root, false, meter), Ok)?;
        Ok(match &self.selection {
            Some(selection) => (world, Box::new(Thinned::new(space, selection.clone()))),
            None => (world, space),
        })
    }

    fn decided(&self, holds: bool, method: &str, mut evaluator: Evaluator) -> Option<Decided> {
        evaluator.first_state = Some(self.root);
        let method = self.reduction.clone().unwrap_or_else(|| method.to_owned());
        Some(Decided { holds, method, evaluator: Some(evaluator), is_reduced: self.reduction.is_some() })
    }
}

struct Searching {
    subject: Subject,
    invariant: Invariant,
    search: Option<(World, InvariantSearch)>,
}

impl Runner<Decided> for Searching {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        if self.search.is_none() {
            let (mut world, space) = self.subject.space(meter)?;
            let search = InvariantSearch::new(self.invariant.clone(), space, &mut world, meter)?;
            self.search = Some((world, search));
        }
        let Some((world, search)) = &mut self.search else { return Ok(None) };
        let breach = search.breach(&mut world.store, meter)?;
        let Some((world, _)) = self.search.take() else { return Ok(None) };
        let holds = self.invariant.root.truth == breach.is_none();
        let mut evaluator = Evaluator::of(world);
        evaluator.lead = Some(breach.map_or(Lead::Nowhere, Lead::To));
        Ok(self.subject.decided(holds, "the search for a state that breaks it", evaluator))
    }

    fn forget(&mut self) {
        self.search = None;
    }
}

struct ListingRunner {
    subject: Subject,
    listing: Option<(World, Explorer)>,
}

impl Runner<Decided> for ListingRunner {
    fn turn(&mut self, meter: &mut Meter) -> Metered<Option<Decided>> {
        if self.listing.is_none() {
            let (world, mut space) = self.subject.space(meter)?;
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
        evaluator.labelling = Some(Labelling::new(explorer, self.subject.root, labels));
        let holds = evaluator.truth(Claim::at(OpId(0), self.subject.root), meter)?;
        Ok(self.subject.decided(holds, "the solver on the listed graph", evaluator))
    }

    fn forget(&mut self) {
        self.listing = None;
    }
}
