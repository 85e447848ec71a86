//! The preorders: whether one process can do all that another does.

use super::explain::Explanation;
use super::methods::{Answer, Question};
use crate::equivalence::Preorder;
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::term::name::Action;
use crate::term::process::Process;

/// Whether the right process can do all that the left does. Only what is left to run counts.
#[derive(Clone, Debug)]
pub struct Refinement {
    processes: [Process; 2],
    preorder: Preorder,
    limits: Limits,
    holds: bool,
    trace: Option<Vec<Action>>,
}

fn ask(processes: &[Process; 2], preorder: Preorder, wants_formula: bool, meter: &mut Meter) -> Metered<Answer> {
    Question {
        preorder: Some(preorder),
        ..Question::new(processes.each_ref().map(Process::pruned), preorder.moves(), wants_formula)
    }
    .answer(meter)
}

impl Refinement {
    /// The answer.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// The preorder that was decided.
    pub fn preorder(&self) -> Preorder {
        self.preorder
    }

    /// If a trace preorder fails, a shortest trace that only the left has.
    pub fn trace(&self) -> Option<&[Action]> {
        self.trace.as_deref()
    }

    /// Why the right falls short; `None` if it does not.
    pub fn explanation(&self) -> Result<Option<Explanation>, LimitError> {
        let meter = &mut Meter::new(self.limits);
        Ok(match (!self.holds).then(|| ask(&self.processes, self.preorder, true, meter)).transpose()? {
            Some(Answer::No(Some(formula))) => Some(Explanation::of(formula, self.processes.each_ref(), meter)),
            _ => None,
        })
    }
}

/// Prints, for example, `does not refine under weak traces`.
impl std::fmt::Display for Refinement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} under {}", if self.holds { "refines" } else { "does not refine" }, self.preorder)
    }
}

/// Decides whether `right` can do all that `left` does, within the default limits.
///
/// ```
/// use ccsk::{Preorder, ccsk, refines};
///
/// assert!(refines(&ccsk! { a.b }, &ccsk! { a | b }, Preorder::Simulation)?.holds());
/// let failure = refines(&ccsk! { a | b }, &ccsk! { a.b }, Preorder::Traces)?;
/// assert_eq!(failure.trace(), Some(&["b".parse()?][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn refines(left: &Process, right: &Process, preorder: Preorder) -> Result<Refinement, LimitError> {
    refines_within(left, right, preorder, Limits::default())
}

/// As [`refines`], within the given limits.
pub fn refines_within(
    left: &Process,
    right: &Process,
    preorder: Preorder,
    limits: Limits,
) -> Result<Refinement, LimitError> {
    let processes = [left.clone(), right.clone()];
    let (holds, formula) = match ask(&processes, preorder, false, &mut Meter::new(limits))? {
        Answer::Yes => (true, None),
        Answer::No(formula) => (false, formula),
    };
    let trace = formula.map(|formula| {
        formula
            .nodes
            .iter()
            .filter_map(|node| node.modality())
            .flat_map(|modality| modality.actions().to_vec())
            .collect()
    });
    Ok(Refinement { processes, preorder, limits, holds, trace })
}
