//! HHP by way of the KP game.

use std::rc::Rc;

use crate::decide::context::Context;
use crate::decide::loaded::Loaded;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::game::causal::Causal;
use crate::game::forward::{Attacker, ForwardSolver};
use crate::game::solver::Solver;
use crate::game::swaps::Swaps;
use crate::limits::{Meter, Metered};

/// Plays KP, to decide FR. For mixed bisimilarity, which is HHP on the event structures with their silent
/// events erased, it does so with transactions as the moves.
///
/// It applies to any two standard processes. A no carries over, since KP is coarser. A yes does if the
/// graphs are finite and concurrent exchanges can be swapped, as `game::swaps` shows.
pub(in crate::decide) struct SwapProof {
    pub moves_by_transactions: bool,
}

pub(in crate::decide) struct SwapSearch {
    pub solver: Solver<Causal>,
    pub swaps: Swaps,
    /// Whether the game is cut off at a depth, and so proves nothing.
    pub has_horizon: bool,
}

impl SwapSearch {
    pub fn new(loaded: Loaded, moves_by_transactions: bool) -> Self {
        let moves = if moves_by_transactions { Equivalence::Mixed } else { Equivalence::Kp };
        let game = Causal::new(loaded.store, moves, Attacker::default());
        Self {
            solver: Solver::new(game, loaded.horizon),
            swaps: Swaps::default(),
            has_horizon: loaded.horizon.is_some(),
        }
    }
}

impl Method for SwapProof {
    type Search = SwapSearch;

    fn name(&self) -> String {
        "the KP game, with the swap proof".into()
    }

    fn scope(&self, _: &Question) -> Scope {
        if self.moves_by_transactions {
            Scope::decides(Equivalence::Mixed)
        } else {
            Scope { proves: Some(Equivalence::Fr.into()), refutes: Some(Equivalence::Kp.into()) }
        }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<SwapSearch>> {
        Ok(Some(SwapSearch::new(context.loaded(meter)?.fork(), self.moves_by_transactions)))
    }

    fn resume(&self, search: &mut SwapSearch, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let SwapSearch { solver, swaps, has_horizon } = search;
        let loaded = context.loaded(meter)?;
        if loaded.is_one_state() {
            return Ok(Some(Answer::Yes));
        }
        let outcome = solver.solve_states(loaded.states, meter)?;
        if !outcome.is_won {
            let formula = context.question.wants_formula.then(|| solver.formula(outcome.position, &[], meter));
            return Ok(Some(Answer::No(formula.transpose()?)));
        }
        Ok((!*has_horizon && swaps.prove(solver, outcome.position, meter)?).then_some(Answer::Yes))
    }
}
