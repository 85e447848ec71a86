//! Listing both graphs, and refining them together.

use std::rc::Rc;

use super::game::{self, Play};
use crate::decide::context::Context;
use crate::decide::loaded::{Loaded, QUICK_TRY};
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::Criterion;
use crate::game::rounds::shallow_difference;
use crate::graph::compose::Composer;
use crate::graph::explore::Explorer;
use crate::graph::refine::{Interleaving, classes, quotient};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::partition::{Edge, Graph};
use crate::state::machine::Machine;
use crate::term::alphabet::Alphabet;

/// Decides weak, branching or strong bisimilarity by partition refinement.
///
/// It applies unless a graph is known to be infinite, and is exact. Reducing keeps the equivalence and the
/// preorders of its moves, so a formula or a preorder comes from a game on the classes.
pub(in crate::decide) struct Reduction {
    pub relation: Criterion,
    /// Whether the graphs are built as in `graph::compose`, which pays from three components on.
    pub goes_by_parts: bool,
}

pub(in crate::decide) enum Stage {
    Listing(Box<Listing>),
    Playing(game::Search),
}

pub(in crate::decide) struct Listing {
    loaded: Loaded,
    composer: Composer,
    /// The left, and then the right. Once both are listed, they make way for one graph.
    explorers: Vec<Explorer>,
    joined: Option<Joined>,
}

/// One graph, with a state for each process.
struct Joined {
    graph: Graph,
    starts: [usize; 2],
}

enum Refined {
    Answered(Answer),
    /// The states differ, and more must be said.
    ToBePlayed(Joined),
}

impl Reduction {
    /// What is reduced by first. Branching bisimilarity is far cheaper than weak, and implies it.
    fn first_reduction(&self) -> Interleaving {
        self.relation.row().reduction
    }

    fn list(&self, listing: &mut Listing, meter: &mut Meter) -> Metered<Joined> {
        let Listing { loaded: Loaded { machine, states, .. }, composer, explorers, .. } = listing;
        let mut roots = *states;
        for root in roots.iter_mut().filter(|_| self.goes_by_parts) {
            *root = composer.reduce(machine, *root, meter)?;
        }
        for (side, root) in roots.into_iter().enumerate() {
            if explorers.len() == side {
                explorers.push(Explorer::of(
                    machine,
                    root,
                    Shortcut::SkipInertTaus.is_sound_for(self.relation),
                    meter,
                )?);
            }
            explorers[side].run(machine, meter)?;
        }
        let mut graphs = Vec::new();
        for Explorer { space, graph } in explorers.drain(..) {
            meter.discard(space.bytes());
            graphs.push(graph);
        }
        // The smaller is the one to be copied.
        let is_swapped = graphs[0].items().len() < graphs[1].items().len();
        let smaller = graphs.remove(usize::from(!is_swapped));
        let mut graph = graphs.remove(0);
        let offset = graph.len();
        for row in (0..smaller.len()).map(|source| smaller.row(source)) {
            graph.push_row(row.iter().map(|edge| Edge { target: edge.target + offset as u32, ..*edge }));
        }
        Ok(Joined { graph, starts: if is_swapped { [offset, 0] } else { [0, offset] } })
    }

    fn refine(&self, whole: &Joined, alphabet: &Alphabet, question: &Question, meter: &mut Meter) -> Metered<Refined> {
        let needs_more = question.wants_formula || question.preorder.is_some();
        let is_weak = self.relation.kept_by() == Equivalence::Weak;
        let first =
            match self.reduced(&whole.graph, whole.starts, self.first_reduction(), needs_more || is_weak, meter)? {
                Refined::ToBePlayed(joined) => joined,
                answered => return Ok(answered),
            };
        if self.first_reduction() == Interleaving::Branching
            && question.preorder.is_none()
            && let Some(formula) = self.shallow_formula(&first, alphabet, meter)?
        {
            return Ok(Refined::Answered(Answer::No(Some(formula))));
        }
        match is_weak {
            true => self.reduced(&first.graph, first.starts, Interleaving::Weak, needs_more, meter),
            false => Ok(Refined::ToBePlayed(first)),
        }
    }

    fn reduced(
        &self,
        graph: &Graph,
        starts: [usize; 2],
        by: Interleaving,
        goes_on: bool,
        meter: &mut Meter,
    ) -> Metered<Refined> {
        let classes = classes(graph, by, meter)?;
        let starts = starts.map(|start| classes[start] as usize);
        if starts[0] == starts[1] || !goes_on {
            return Ok(Refined::Answered(Answer::without_formula(starts[0] == starts[1])));
        }
        Ok(Refined::ToBePlayed(Joined { graph: quotient(graph, &classes, by, meter)?, starts }))
    }

    /// A weak formula is the plainer, and serves for branching too.
    fn shallow_formula(&self, joined: &Joined, alphabet: &Alphabet, meter: &mut Meter) -> Metered<Option<Formula>> {
        let budget = (QUICK_TRY.get() + 256 * joined.graph.items().len()) as u64;
        let mut search = |kind| {
            let search = |meter: &mut Meter| shallow_difference(&joined.graph, joined.starts, kind, alphabet, meter);
            meter.attempt(budget, search).map(Option::flatten)
        };
        match search(Interleaving::Weak)? {
            None if self.relation == Equivalence::Branching.into() => search(Interleaving::Branching),
            found => Ok(found),
        }
    }
}

impl Method for Reduction {
    type Search = Stage;

    fn name(&self) -> String {
        format!(
            "{} reduction of the graphs{}",
            self.relation.kept_by(),
            if self.goes_by_parts { ", part by part" } else { "" }
        )
    }

    fn scope(&self, _: &Question) -> Scope {
        let Some(by) = self.relation.kept_by().as_interleaving() else { return Scope::NOTHING };
        let is_sound =
            [by, self.first_reduction()].iter().all(|by| Shortcut::ReduceGraph(*by).is_sound_for(self.relation));
        if is_sound { Scope::decides(self.relation) } else { Scope::NOTHING }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Stage>> {
        let loaded = context.loaded(meter)?;
        let has_parts = loaded.states.iter().any(|state| loaded.machine.components(*state).1.len() >= 3);
        if loaded.horizon.is_some() || (self.goes_by_parts && !has_parts) {
            return Ok(None);
        }
        let composer = Composer::new(self.first_reduction());
        Ok(Some(Stage::Listing(
            Listing { loaded: loaded.fork(), composer, explorers: Vec::new(), joined: None }.into(),
        )))
    }

    fn resume(&self, stage: &mut Stage, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let listing = match stage {
            Stage::Playing(search) => return search.run(&context.question, meter).map(Some),
            Stage::Listing(listing) => listing,
        };
        let whole = listing.joined.take().map_or_else(|| self.list(listing, meter), Ok)?;
        let whole = &*listing.joined.insert(whole);
        let Joined { graph, starts } =
            match self.refine(whole, &listing.loaded.machine.alphabet, &context.question, meter)? {
                Refined::Answered(answer) => return Ok(Some(answer)),
                Refined::ToBePlayed(joined) => joined,
            };
        let mut machine = Machine::default();
        machine.alphabet = listing.loaded.machine.alphabet.clone();
        let states = meter.without_a_break(|meter| machine.inject(&graph, meter))?;
        let classes = Loaded::new(machine, starts.map(|start| states[start]));
        let search = Play::of(self.relation).search(classes, &context.question, meter)?;
        meter.discard(whole.graph.bytes() + listing.loaded.machine.paid_bytes());
        *stage = Stage::Playing(search);
        self.resume(stage, context, meter)
    }
}
