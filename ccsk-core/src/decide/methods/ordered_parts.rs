//! Reducing components in a way that keeps their causes.

use std::rc::Rc;

use crate::decide::context::{Context, Decision};
use crate::decide::method::Method;
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::graph::ordered::Flattener;
use crate::limits::{Meter, Metered};

/// Makes each component whose visible events are totally ordered sequential, and asks again.
///
/// It applies to standard processes under weak KP and mixed bisimilarity. Each new process is equivalent to the
/// old, as `graph::ordered` shows, so both answers carry over, and so does a formula.
pub(in crate::decide) struct OrderedParts;

impl Method for OrderedParts {
    type Search = Decision;

    fn name(&self) -> String {
        "making the ordered components sequential".into()
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Decision>> {
        let (loaded, question) = (context.loaded(meter)?, &context.question);
        let Some(narrowings) = question.narrowings.checked_sub(1) else { return Ok(None) };
        let flattener = Flattener::new(loaded.machine.fork(), question.equivalence == Equivalence::Mixed);
        let flat = meter.scoped(|meter| flattener.flatten(loaded.states, meter))?;
        Ok(flat.map(|processes| context.asker.open(Question { processes, narrowings, ..question.clone() })))
    }

    fn resume(&self, decision: &mut Decision, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        decision.run(meter).map(|found| Some(found.answer))
    }
}
