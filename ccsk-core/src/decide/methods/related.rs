//! Asking another question.

use std::rc::Rc;

use crate::decide::context::{Context, Decision};
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::limits::{Meter, Metered};

/// Gives the answer to a coarser or a finer question. Whoever lines it up says which answers carry over, and why.
pub(in crate::decide) struct Related {
    pub question: Question,
    pub scope: Scope,
}

impl Method for Related {
    type Search = Decision;

    fn name(&self) -> String {
        format!("a related question about {} bisimilarity", self.question.equivalence)
    }

    fn scope(&self, _: &Question) -> Scope {
        self.scope
    }

    fn start(&self, context: &Rc<Context>, _: &mut Meter) -> Metered<Option<Decision>> {
        Ok(Some(context.asker.open(self.question.clone())))
    }

    fn resume(&self, decision: &mut Decision, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        decision.run(meter).map(|found| Some(found.answer))
    }
}

/// Asks of the processes as they are written, under the nearest finer relation that sees `τ`. It can only prove.
///
/// It applies where the other methods have states with fewer `τ`s. Those may have gone from one side only,
/// and then the finer relations no longer hold.
pub(in crate::decide) struct SeeingTaus;

impl Method for SeeingTaus {
    type Search = Decision;

    fn name(&self) -> String {
        "a finer relation that sees each τ".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::proves(question.equivalence.laws().in_a_sum)
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<Decision>> {
        let Question { processes, equivalence, narrowings, .. } = context.question.clone();
        let finer = Question { narrowings, ..Question::new(processes, equivalence.laws().in_a_sum) };
        Ok(context.loaded(meter)?.may_lack_taus.then(|| context.asker.open(finer)))
    }

    fn resume(&self, decision: &mut Decision, _: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        decision.run(meter).map(|found| Some(found.answer))
    }
}
