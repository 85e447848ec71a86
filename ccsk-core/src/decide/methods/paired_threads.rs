//! HHP by pairing threads.

use std::rc::Rc;

use crate::decide::context::Context;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::game::rules::Pair;
use crate::game::solver::Solver;
use crate::game::swaps::Swaps;
use crate::game::threads::PairedThreads;
use crate::limits::{Meter, Metered};

/// Plays the game of `game::threads` and then checks its swaps, for FR or, on transactions, for mixed bisimilarity.
///
/// It applies to standard processes with finite graphs, and can only prove. It keeps no past, so it reaches
/// systems with many components that are built alike, where the KP game does not.
pub(in crate::decide) struct Pairing {
    pub moves_by_transactions: bool,
}

pub(in crate::decide) struct PairingSearch {
    solver: Solver<PairedThreads>,
    swaps: Swaps,
    start: Pair,
}

impl Method for Pairing {
    type Search = PairingSearch;

    fn name(&self) -> String {
        "pairing the threads".into()
    }

    fn scope(&self, _: &Question) -> Scope {
        Scope::proves(if self.moves_by_transactions { Equivalence::Mixed } else { Equivalence::Fr })
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<PairingSearch>> {
        let loaded = context.loaded(meter)?;
        let [left, right] = loaded.states.map(|state| loaded.store.components(state).1.len());
        if loaded.horizon.is_some() || left != right {
            return Ok(None);
        }
        let mut game = PairedThreads::new(loaded.store.fork(), self.moves_by_transactions);
        let start = meter.without_a_break(|meter| game.start(loaded.states, meter))?;
        Ok(Some(PairingSearch { solver: Solver::new(game, None), swaps: Swaps::default(), start }))
    }

    fn resume(&self, search: &mut PairingSearch, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let outcome = search.solver.solve(&search.start, meter)?;
        Ok((outcome.is_won && search.swaps.prove(&mut search.solver, outcome.position, meter)?).then_some(Answer::Yes))
    }
}
