//! Directional bisimilarity without concurrency.

use std::rc::Rc;

use super::undoing::Undoing;
use crate::decide::context::Context;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::game::deepening::Deepening;
use crate::graph::refine::{Interleaving, classes};
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};

/// Decides directional bisimilarity of standard processes as branching bisimilarity.
///
/// It applies if each event of each run is caused by the one before, which it checks on the whole graphs. Then the only
/// undo is that of the last move, so a past is a run and the keys match by position. The game is then the weak
/// back-and-forth game on runs, and that is branching bisimilarity (De Nicola, Montanari and Vaandrager, 1990).
pub(in crate::decide) struct OneThread;

impl Method for OneThread {
    /// After a no, the game that looks for a formula with undos. It will find one, so no depth bounds it.
    type Search = Option<Deepening>;

    fn name(&self) -> String {
        "branching reduction, since no events are concurrent".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        let applies = question.equivalence == Equivalence::Directional && !question.is_keyed();
        if applies { Scope::decides(Equivalence::Directional) } else { Scope::NOTHING }
    }

    fn start(&self, _: &Rc<Context>, _: &mut Meter) -> Metered<Option<Self::Search>> {
        Ok(Some(None))
    }

    fn resume(&self, game: &mut Self::Search, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        if game.is_none() {
            let loaded = context.loaded(meter)?;
            let verdict = meter.scoped(|meter| {
                let graphs = loaded.store.fork().graphs_if_sequential(loaded.states, meter)?;
                graphs.map(|graphs| are_branching_bisimilar(&graphs[0], &graphs[1], meter)).transpose()
            })?;
            if verdict != Some(false) || !context.question.wants_formula {
                return Ok(verdict.map(Answer::without_formula));
            }
        }
        let Question { processes, equivalence, .. } = &context.question;
        let game = game.get_or_insert_with(|| Deepening::new(processes.clone(), *equivalence));
        meter.at_any_depth(|meter| Undoing.resume(game, context, meter))
    }
}

fn are_branching_bisimilar(left: &Graph, right: &Graph, meter: &mut Meter) -> Metered<bool> {
    let mut both = left.clone();
    let shift = left.len() as u32;
    for row in (0..right.len()).map(|source| right.row(source)) {
        both.push_row(row.iter().map(|edge| Edge { target: edge.target + shift, ..*edge }));
    }
    let classes = classes(&both, Interleaving::Branching, meter)?;
    Ok(classes[0] == classes[left.len()])
}
