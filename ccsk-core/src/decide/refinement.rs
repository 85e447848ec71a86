//! The preorders: whether one process can do all that another does.

use ccsk_syntax::label::name::Action;

use super::question::{Answer, Question};
use super::table::ASKER;
use crate::equivalence::Preorder;
use crate::game::flaw::Flaw;
use crate::graph::expanding::{Needs, in_the_best_form};
use crate::limits::{Effort, LimitError, Limits};
use crate::term::process::Process;

/// Whether the right process can do all that the left does. Only what is left to run counts.
///
/// ```
/// use ccsk::{Preorder, ccsk, refines};
///
/// let refinement = refines(&ccsk! { a.b }, &ccsk! { a.c }, Preorder::Traces)?;
/// assert!(!refinement.holds());
/// assert_eq!(refinement.trace().unwrap().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Refinement {
    pub(crate) processes: [Process; 2],
    preorder: Preorder,
    pub(crate) limits: Limits,
    holds: bool,
    effort: Effort,
    pub(crate) flaw: Option<Flaw>,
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

    /// If a preorder other than a simulation fails, a shortest trace that shows it. Either only the left has the trace,
    /// or after it the left can refuse too much or livelock.
    pub fn trace(&self) -> Option<&[Action]> {
        self.flaw.as_ref().map(|flaw| &flaw.trace[..])
    }

    /// Which method gave the answer, and what that cost.
    pub fn effort(&self) -> &Effort {
        &self.effort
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
    in_the_best_form([left, right], Needs::States, limits, &|processes, meter| {
        let processes = processes.map(Process::clone);
        let found = ASKER.find(Question::of_preorder(&processes, preorder), meter)?;
        let holds = found.answer.is_yes();
        let effort = meter.effort(found.method);
        let flaw = if let Answer::Flawed(flaw) = found.answer { Some(flaw) } else { None };
        Ok(Refinement { processes, preorder, limits, holds, effort, flaw })
    })
}
