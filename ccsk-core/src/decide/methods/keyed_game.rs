//! The forward games from matched pasts.

use std::rc::Rc;

use crate::decide::context::Context;
use crate::decide::loaded::Loaded;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::game::forward::{self, Attacker, ForwardSolver};
use crate::game::pasts::{Bijection, find_bijection};
use crate::limits::{Meter, Metered};

/// Plays DP, KP or weak KP from each matching of two pasts.
///
/// It applies to keyed processes, and is the definition itself. So it is exact on finite graphs,
/// and can only refute on one that is known to be infinite.
pub(in crate::decide) struct KeyedGame;

pub(in crate::decide) struct KeyedPlaying {
    solver: Box<dyn ForwardSolver>,
    has_horizon: bool,
}

impl Method for KeyedGame {
    type Search = KeyedPlaying;

    fn name(&self) -> String {
        "the game from matched pasts".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::decides(question.equivalence)
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<KeyedPlaying>> {
        let Loaded { store, horizon, .. } = Loaded::as_written(context.processes(), meter)?;
        let solver = forward::solver(store, context.question.equivalence, Attacker::default(), horizon);
        Ok(Some(KeyedPlaying { solver, has_horizon: horizon.is_some() }))
    }

    fn resume(&self, search: &mut KeyedPlaying, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let processes = context.processes();
        let mut is_open = false;
        let wins = |pairs: &Bijection, meter: &mut Meter| {
            let (outcome, _) = search.solver.solve_matched(processes, pairs, meter)?;
            let may_be_cut = outcome.is_won && search.has_horizon;
            let Some(depth) = may_be_cut.then(|| search.solver.depth_at(outcome.position)).flatten() else {
                return Ok(outcome.is_won);
            };
            context.note_depth(depth);
            is_open = true;
            Ok(false)
        };
        let is_won = find_bijection(processes, context.question.equivalence, meter, wins)?.is_some();
        Ok((is_won || !is_open).then(|| Answer::without_formula(is_won)))
    }
}
