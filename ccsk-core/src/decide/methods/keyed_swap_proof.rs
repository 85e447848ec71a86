//! HHP of keyed processes by way of the KP game.

use std::rc::Rc;

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashSet;

use super::swap_proof::SwapSearch;
use crate::decide::context::Context;
use crate::decide::loaded::Loaded;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::table::Rules;
use crate::game::forward::ForwardSolver;
use crate::game::pasts::{Bijection, find_bijection};
use crate::limits::{Meter, Metered};
use crate::term::process::Process;

/// As [`SwapProof`](super::swap_proof::SwapProof), for keyed processes.
///
/// It is a no if KP is lost from each matching of the pasts. It is a yes if, for some matching, the two pasts
/// are one run of exchanges through won positions, in a game whose exchanges can be swapped.
pub(in crate::decide) struct KeyedSwapProof;

impl Method for KeyedSwapProof {
    type Search = SwapSearch;

    fn name(&self) -> String {
        "the KP game from matched pasts, with the swap proof".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        let applies = matches!(question.equivalence.row().game, Rules::Undos | Rules::Transactions);
        if applies { Scope::decides(question.equivalence) } else { Scope::NOTHING }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<SwapSearch>> {
        let moves_by_transactions = context.question.equivalence.row().game == Rules::Transactions;
        Ok(Some(SwapSearch::new(Loaded::as_written(context.processes(), meter)?, moves_by_transactions)))
    }

    fn resume(&self, search: &mut SwapSearch, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let processes = context.processes();
        let mut is_ever_won = false;
        let proves = |pairs: &Bijection, meter: &mut Meter| {
            let is_won = search.solver.solve_matched(processes, pairs, meter)?.0.is_won;
            is_ever_won |= is_won;
            Ok(is_won && !search.has_horizon && is_hereditary(search, processes, pairs, meter)?)
        };
        let is_proved = find_bijection(processes, context.question.equivalence, meter, proves)?.is_some();
        Ok((is_proved || !is_ever_won).then(|| Answer::without_formula(is_proved)))
    }
}

/// The pairs have causes first, so each beginning of them is a past.
fn is_hereditary(
    search: &mut SwapSearch,
    processes: [&Process; 2],
    pairs: &Bijection,
    meter: &mut Meter,
) -> Metered<bool> {
    for count in (0..pairs.len()).rev() {
        let (left_keys, right_keys) = pairs[..count].iter().map(|(left, right)| (left, right)).unzip();
        let earlier = [with_only(processes[0], &left_keys), with_only(processes[1], &right_keys)];
        let (outcome, _) = search.solver.solve_matched(earlier.each_ref(), &pairs[..count], meter)?;
        if !outcome.is_won {
            return Ok(false);
        } else if count == 0 {
            return search.swaps.prove(&mut search.solver, outcome.position, meter);
        }
    }
    Ok(false)
}

fn with_only(process: &Process, keys: &FxHashSet<&Key>) -> Process {
    process.with_past_of(|event| keys.contains(&event.key))
}
