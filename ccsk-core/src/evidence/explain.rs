//! From a no to its explanation. The question is asked again, this time for a formula.

use super::explanation::{Difference, Explanation};
use super::keyed;
use crate::decide::methods::finite_laws::differing_parts;
use crate::decide::question::Question;
use crate::decide::refinement::Refinement;
use crate::decide::table::ASKER;
use crate::decide::verdict::Verdict;
use crate::equivalence::table::{Refusals, Rules};
use crate::limits::{LimitError, Meter, Metered};
use crate::state::finite::pair::Finite;
use crate::term::process::Process;

impl Verdict {
    /// Why the processes are not bisimilar; `None` if they are.
    pub fn explanation(&self) -> Result<Option<Explanation>, LimitError> {
        (!self.is_bisimilar()).then(|| self.explain()).transpose()
    }

    fn explain(&self) -> Metered<Explanation> {
        let processes = self.processes.each_ref();
        let equivalence = self.equivalence();
        let meter = &mut Meter::new(self.limits);
        if equivalence.has_history() && !processes.iter().all(|process| process.is_standard()) {
            return keyed::explain(processes, equivalence, meter);
        }
        match ASKER.formula(Question::new(processes.map(Process::pruned), equivalence), meter) {
            Ok(formula) => Ok(Explanation::of(formula.expect("the verdict was no"), processes, equivalence, meter)),
            Err(error) => self.explain_parts()?.ok_or(error),
        }
    }

    /// For finite terms that are too large to get a formula as wholes.
    fn explain_parts(&self) -> Metered<Option<Explanation>> {
        let meter = &mut Meter::new(self.limits);
        let Some(finite) = Finite::of(&self.processes.each_ref().map(Process::pruned)) else { return Ok(None) };
        let Some(question) = differing_parts(&finite, self.equivalence(), ASKER, meter)? else { return Ok(None) };
        let parts = question.processes.clone();
        let what = "apart from what they have in common, they come down to:";
        let explanation = ASKER
            .formula(question, meter)?
            .map(|formula| Explanation::of(formula, parts.each_ref(), self.equivalence(), meter));
        Ok(explanation.map(|explanation| explanation.about(Difference::Parts, what, parts.each_ref())))
    }
}

impl Refinement {
    /// Why the right falls short; `None` if it does not.
    pub fn explanation(&self) -> Result<Option<Explanation>, LimitError> {
        if self.holds() {
            return Ok(None);
        }
        let meter = &mut Meter::new(self.limits);
        let formula = match (&self.flaw, self.preorder().row().game) {
            (Some(flaw), Rules::Traces(observed)) if observed.refusals != Refusals::None => {
                return Ok(Some(Explanation::of_flaw(flaw, &self.processes[0], meter)));
            }
            // The play gets a share of the work that the formula took.
            (Some(flaw), _) => meter.work(self.effort().work() as usize / 2).map(|()| Some(flaw.formula()))?,
            (None, _) => ASKER.formula(Question::of_preorder(&self.processes, self.preorder()), meter)?,
        };
        let Some(formula) = formula else { return Ok(None) };
        let explanation = Explanation::of(formula, self.processes.each_ref(), self.preorder().kept_by(), meter);
        Ok(Some(match &self.flaw {
            Some(flaw) if explanation.play().is_none() => {
                Explanation::of_flaw(flaw, &self.processes[0], &mut Meter::new(self.limits))
            }
            _ => explanation,
        }))
    }
}
