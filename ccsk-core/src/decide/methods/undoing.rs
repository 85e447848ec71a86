//! The game with undos.

use std::rc::Rc;

use crate::decide::context::Context;
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::game::deepening::{Bounded, Deepening, Played};
use crate::game::pasts::{Bijection, find_bijection};
use crate::limits::{Meter, Metered};

/// Plays HHP, FR, directional or mixed bisimilarity, from each matching of the pasts if there are any.
///
/// It applies to any two processes, and is the definition itself. So it is exact where all runs end.
/// Otherwise the attacker's pasts are bounded, and it can only refute.
pub(in crate::decide) struct Undoing;

impl Method for Undoing {
    type Search = Deepening;

    fn name(&self) -> String {
        "the game with undos".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::decides(question.equivalence)
    }

    fn start(&self, context: &Rc<Context>, _: &mut Meter) -> Metered<Option<Deepening>> {
        Ok(Some(Deepening::new(context.question.processes.clone(), context.question.equivalence)))
    }

    fn resume(&self, search: &mut Deepening, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let question = &context.question;
        let play = |game: &mut Bounded, meter: &mut Meter| {
            if question.is_keyed() {
                let holds = |pairs: &Bijection, meter: &mut Meter| Ok(game.solve(pairs, meter)?.0.is_won);
                let found = find_bijection(context.processes(), question.equivalence, meter, holds)?;
                return Ok(if found.is_some() { Played::DefenderHolds } else { Played::AttackerWins(None) });
            }
            let (outcome, _) = game.solve(&[], meter)?;
            if outcome.is_won {
                return Ok(Played::DefenderHolds);
            }
            question
                .wants_formula
                .then(|| game.formula(outcome.position, &[], meter))
                .transpose()
                .map(Played::AttackerWins)
        };
        Ok(Some(match search.run(&context.searched, play, meter)? {
            Played::DefenderHolds => Answer::Yes,
            Played::AttackerWins(formula) => Answer::No(formula),
        }))
    }
}
