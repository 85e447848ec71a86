//! Asking another question.

use std::rc::Rc;

use crate::decide::context::{Context, Decision};
use crate::decide::method::Method;
use crate::decide::question::{Answer, Question};
use crate::limits::{Meter, Metered};

/// Gives the answer to a coarser or a finer question. Whoever lines it up says which answers carry over, and why.
pub(in crate::decide) struct Related(pub Question);

impl Method for Related {
    type Search = Decision;

    fn name(&self) -> String {
        format!("a related question about {} bisimilarity", self.0.equivalence)
    }

    fn start(&self, context: &Rc<Context>, _: &mut Meter) -> Metered<Option<Decision>> {
        Ok(Some(context.asker.open(self.0.clone())))
    }

    fn resume(&self, decision: &mut Decision, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        decision.run(meter).map(|found| Some(found.answer))
    }
}
