//! The laws of finite terms: normal forms, absorption, and the cancelling of components.

pub(in crate::decide) mod absorb;
mod comparison;
mod parallel;

use std::rc::Rc;

use self::comparison::{Comparison, Mismatch, Site};
use crate::decide::context::{Asker, Context, Decision};
use crate::decide::method::{Method, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Limit, Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::state::finite::pair::Finite;

/// Takes the terms apart, and searches only what is left.
///
/// It applies to terms without recursion or relabelling, and is exact: each law keeps the answer, as its
/// comment shows. A formula for a part is used for the whole only once the evaluator has confirmed it.
pub(in crate::decide) struct FiniteLaws(pub Finite);

pub(in crate::decide) struct LawSearch {
    comparison: Comparison,
    /// Once the terms are known to differ, the sites that may give a formula. The next is last.
    sites: Vec<Site>,
    /// The question about the next site, and then its formula.
    decision: Option<Decision>,
    guess: Option<Formula>,
}

impl Method for FiniteLaws {
    type Search = LawSearch;

    fn name(&self) -> String {
        "the laws of finite terms".into()
    }

    fn scope(&self, question: &Question) -> Scope {
        Scope::decides(question.equivalence)
    }

    fn start(&self, context: &Rc<Context>, meter: &mut Meter) -> Metered<Option<LawSearch>> {
        let equivalence = context.question.equivalence;
        let comparison = meter.without_a_break(|meter| Comparison::new(&self.0, equivalence, context.asker, meter))?;
        Ok(Some(LawSearch { comparison, sites: Vec::new(), decision: None, guess: None }))
    }

    fn resume(&self, search: &mut LawSearch, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        if search.sites.is_empty() {
            match meter.without_a_break(|meter| search.comparison.round(meter))? {
                None => return Ok(Some(Answer::Yes)),
                Some(_) if !context.question.wants_formula => return Ok(Some(Answer::No(None))),
                Some(Mismatch { inner, outer }) => search.sites.extend(outer.into_iter().chain([inner])),
            }
        }
        while !search.sites.is_empty() {
            let Some(guess) = search.guess(context.asker, meter)? else { break };
            // With nothing cancelled, the way to the site is forced, and needs no confirming.
            if search.sites.len() == 1 || guess.distinguishes(self.0.processes(), meter)? {
                return Ok(Some(Answer::No(Some(guess))));
            }
            search.guess = None;
            search.decision = None;
            search.sites.pop();
        }
        Ok(None)
    }
}

impl LawSearch {
    /// A formula for the next site, behind the prefixes that lead to it.
    fn guess(&mut self, asker: Asker, meter: &mut Meter) -> Metered<Option<Formula>> {
        if let (None, Some(site)) = (&self.guess, self.sites.last()) {
            let open = || asker.open(self.comparison.question(site.forms).with_formula());
            let formula = self.decision.get_or_insert_with(open).run(meter)?.answer.into_formula();
            let actions = site.trail.iter().rev().map(|port| self.comparison.store.alphabet.action(*port));
            self.guess = formula.map(|formula| formula.after(actions.map(Modality::of).map(Node::Some).collect()));
        }
        Ok(self.guess.clone())
    }
}

/// The question about the smallest parts in which two inequivalent processes are found to differ.
pub(crate) fn differing_parts(
    finite: &Finite,
    equivalence: Equivalence,
    asker: Asker,
    meter: &mut Meter,
) -> Metered<Option<Question>> {
    let mut comparison = Comparison::new(finite, equivalence, asker, meter)?;
    loop {
        match comparison.round(meter) {
            Err(error) if error.limit() == Limit::Work => meter.work(0)?,
            outcome => return Ok(outcome?.map(|difference| comparison.question(difference.inner.forms))),
        }
    }
}
