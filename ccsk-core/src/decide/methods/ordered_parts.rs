//! Reducing components in a way that keeps their causes.

use std::rc::Rc;

use crate::decide::context::{Context, Decision};
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::shortcut::Shortcut;
use crate::equivalence::table::Rules;
use crate::graph::ordered::{Flattener, PartsToOrder};
use crate::limits::{Meter, Metered};

/// Makes each component whose visible events are totally ordered sequential, and asks again.
///
/// It applies to standard processes under weak KP and mixed bisimilarity. Each new process is equivalent to the
/// old, as `graph::ordered` shows, so both answers carry over, and so does a formula.
pub(in crate::decide) struct OrderedParts(pub PartsToOrder);

fn moves_by_transactions(question: &Question) -> bool {
    question.equivalence.row().game == Rules::Transactions
}

impl Method for OrderedParts {
    type Search = Decision;

    fn name(&self) -> String {
        "making the ordered components sequential".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        let shortcut = Shortcut::FlattenOrderedParts { moves_by_transactions: moves_by_transactions(question) };
        // Where the past is forgotten, the reductions do all this and more.
        let is_of_use = question.equivalence.has_history() && shortcut.is_sound_for(question.equivalence);
        if is_of_use { Scope::decides(question.equivalence) } else { Scope::NOTHING }
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Decision>> {
        let loaded = context.loaded(meter)?;
        let question = &context.question;
        let Some(narrowings) = question.narrowings.checked_sub(1) else { return Ok(None) };
        let mut flattener = Flattener::new(loaded.store.fork(), moves_by_transactions(question));
        flattener.parts = self.0;
        let flat = meter.scoped(|meter| flattener.flatten(loaded.states, meter))?;
        Ok(flat.map(|processes| context.asker.open(Question { processes, narrowings, ..question.clone() })))
    }

    fn resume(&self, decision: &mut Decision, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        decision.run(meter).map(|found| Some(found.answer))
    }
}
