//! Listing both graphs, and refining them together.

use std::ops::ControlFlow;
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

use super::game;
use super::game::Play;
use crate::decide::context::Context;
use crate::decide::loaded::{Loaded, QUICK_TRY};
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::Criterion;
use crate::game::separation::shallow_difference;
use crate::graph::compose::Composer;
use crate::graph::explore::Explorer;
use crate::graph::refine::{Interleaving, classes, quotient};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::partition::{Edge, Graph};
use crate::state::store::Store;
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
    /// The graph is whole, and then it is reduced. Its first reduction gets one long turn, as it cannot be resumed.
    Listed {
        joined: Joined,
        has_had_a_turn: bool,
    },
    Reduced(Joined),
    Playing(game::Playing),
}

pub(in crate::decide) struct Listing {
    loaded: Loaded,
    composer: Composer,
    /// The left, and then the right.
    explorers: Vec<Explorer>,
}

/// One graph, with a state for each process.
pub(in crate::decide) struct Joined {
    graph: Graph,
    starts: [usize; 2],
    alphabet: Alphabet,
}

enum Refined {
    Answered(Answer),
    /// The states differ, and more must be said.
    Smaller(Joined),
}

/// The work that a reduction usually takes, for each state and each move.
const USUAL_WORK: usize = 64;

impl Joined {
    /// The smaller graph is the one to be copied.
    fn of(mut graphs: [Graph; 2], alphabet: Alphabet) -> Self {
        let larger = usize::from(graphs[0].items().len() < graphs[1].items().len());
        let mut graph = std::mem::take(&mut graphs[larger]);
        let smaller = &graphs[1 - larger];
        let mut starts = [0; 2];
        starts[1 - larger] = graph.len();
        for row in (0..smaller.len()).map(|source| smaller.row(source)) {
            graph.push_row(row.iter().map(|edge| Edge { target: edge.target + starts[1 - larger] as u32, ..*edge }));
        }
        Self { graph, starts, alphabet }
    }

    fn reduced(&self, by: Interleaving, goes_on: bool, meter: &mut Meter) -> Metered<Refined> {
        let classes = classes(&self.graph, by, meter)?;
        let starts = self.starts.map(|start| classes[start] as usize);
        if starts[0] == starts[1] || !goes_on {
            return Ok(Refined::Answered(Answer::without_formula(starts[0] == starts[1])));
        }
        let graph = meter.briefly(|meter| quotient(&self.graph, &classes, by, meter))?;
        Ok(Refined::Smaller(Self { graph, starts, alphabet: self.alphabet.clone() }))
    }
}

impl Reduction {
    /// What is reduced by first. Branching bisimilarity is far cheaper than weak, and implies it.
    fn first_reduction(&self) -> Interleaving {
        self.relation.row().reduction
    }

    fn list(&self, listing: &mut Listing, meter: &mut Meter) -> Metered<Joined> {
        let Listing { loaded: Loaded { store, states, .. }, composer, explorers } = listing;
        let mut roots = *states;
        let skips_inert_taus = Shortcut::SkipInertTaus.is_sound_for(self.relation);
        if self.goes_by_parts {
            for root in roots.iter_mut() {
                *root = composer.reduce(store, *root, meter)?;
            }
        }
        for (side, root) in roots.into_iter().enumerate() {
            if explorers.len() == side {
                explorers.push(Explorer::of(store, root, skips_inert_taus, meter)?);
            }
            explorers[side].run(store, meter)?;
        }
        meter.discard(store.paid_bytes() + explorers.iter().map(|explorer| explorer.space.bytes()).sum::<usize>());
        let graphs = [0, 1].map(|side| std::mem::take(&mut explorers[side].graph));
        Ok(Joined::of(graphs, store.alphabet.clone()))
    }

    /// The next stage, or the answer.
    fn advance(
        &self,
        stage: &mut Stage,
        question: &Question,
        meter: &mut Meter,
    ) -> Metered<ControlFlow<Answer, Stage>> {
        let needs_more = question.wants_formula || question.preorder.is_some();
        let is_weak = self.relation.kept_by() == Equivalence::Weak;
        Ok(match stage {
            Stage::Listing(listing) => {
                Continue(Stage::Listed { joined: self.list(listing, meter)?, has_had_a_turn: false })
            }
            Stage::Listed { joined, has_had_a_turn } => {
                let usual = USUAL_WORK * (joined.graph.len() + joined.graph.items().len());
                let reduce = |meter: &mut Meter| joined.reduced(self.first_reduction(), needs_more || is_weak, meter);
                let refined = meter.for_at_least(if *has_had_a_turn { 0 } else { usual as u64 }, reduce);
                *has_had_a_turn |= refined.as_ref().is_err_and(|error| error.is_end_of_turn());
                match refined? {
                    Refined::Answered(answer) => Break(answer),
                    Refined::Smaller(smaller) => {
                        meter.discard(joined.graph.bytes());
                        meter.keep(smaller.graph.bytes())?;
                        Continue(Stage::Reduced(smaller))
                    }
                }
            }
            Stage::Reduced(joined) => {
                let may_be_shallow = self.first_reduction() == Interleaving::Branching && question.preorder.is_none();
                if may_be_shallow && let Some(formula) = self.shallow_formula(joined, meter)? {
                    return Ok(Break(Answer::No(Some(formula))));
                }
                match is_weak.then(|| joined.reduced(Interleaving::Weak, needs_more, meter)).transpose()? {
                    Some(Refined::Answered(answer)) => Break(answer),
                    Some(Refined::Smaller(smaller)) => Continue(self.game_on(&smaller, question, meter)?),
                    None => Continue(self.game_on(joined, question, meter)?),
                }
            }
            Stage::Playing(search) => Break(search.run(question, meter)?),
        })
    }

    fn game_on(&self, joined: &Joined, question: &Question, meter: &mut Meter) -> Metered<Stage> {
        let mut store = Store::default();
        store.alphabet = joined.alphabet.clone();
        meter.without_a_break(|meter| {
            let states = store.inject(&joined.graph, meter)?;
            let classes = Loaded::new(store, joined.starts.map(|start| states[start]));
            Play::of(self.relation).search(classes, question, meter).map(Stage::Playing)
        })
    }

    /// A weak formula is the plainer, and serves for branching too.
    fn shallow_formula(&self, joined: &Joined, meter: &mut Meter) -> Metered<Option<Formula>> {
        let budget = (QUICK_TRY.get() + 256 * joined.graph.items().len()) as u64;
        let mut search = |kind| {
            let search =
                |meter: &mut Meter| shallow_difference(&joined.graph, joined.starts, kind, &joined.alphabet, meter);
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

    fn is_compact(stage: &Stage) -> bool {
        match stage {
            Stage::Listing(listing) => listing.explorers.first().is_some_and(|explorer| explorer.space.is_compact()),
            Stage::Listed { .. } | Stage::Reduced(_) => true,
            Stage::Playing(_) => false,
        }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Stage>> {
        let loaded = context.loaded(meter)?;
        // A part by itself would have to list its inputs.
        let has_parts = !loaded.store.is_on_demand()
            && loaded.states.iter().any(|state| loaded.store.components(*state).1.len() >= 3);
        if loaded.horizon.is_some() || (self.goes_by_parts && !has_parts) {
            return Ok(None);
        }
        let composer = Composer::new(self.first_reduction());
        Ok(Some(Stage::Listing(Listing { loaded: loaded.fork(), composer, explorers: Vec::new() }.into())))
    }

    fn resume(&self, stage: &mut Stage, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        loop {
            match self.advance(stage, &context.question, meter)? {
                Continue(next) => *stage = next,
                Break(answer) => return Ok(Some(answer)),
            }
        }
    }
}
