//! The entry points: verdicts, with evidence on request.

use super::keyed::decide;
use crate::equivalence::Equivalence;
use crate::graph::expanding::{Needs, in_the_best_form};
use crate::limits::{Effort, LimitError, Limits, Meter};
use crate::term::process::Process;

/// Whether two processes are bisimilar. Evidence is computed only when asked
/// for, within the limits of the check, and never changes the answer.
///
/// ```
/// use ccsk::{Equivalence, ccsk, check};
///
/// let verdict = check(&ccsk! { a | b }, &ccsk! { a.b + b.a }, Equivalence::Kp)?;
/// assert!(!verdict.is_bisimilar());
/// assert!(verdict.explanation()?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(crate) processes: [Process; 2],
    equivalence: Equivalence,
    pub(crate) limits: Limits,
    bisimilar: bool,
    effort: Effort,
}

impl Verdict {
    /// The answer.
    pub fn is_bisimilar(&self) -> bool {
        self.bisimilar
    }

    /// The equivalence that was decided.
    pub fn equivalence(&self) -> Equivalence {
        self.equivalence
    }

    /// Which method gave the answer, and what that cost.
    pub fn effort(&self) -> &Effort {
        &self.effort
    }

    fn carried_to(&self, equivalence: Equivalence) -> Self {
        let effort = Meter::new(self.limits).effort(format!("the verdict under {}", self.equivalence));
        Self { equivalence, effort, ..self.clone() }
    }
}

/// Prints, for example, `not KP bisimilar`.
impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{} bisimilar", if self.bisimilar { "" } else { "not " }, self.equivalence.adverb())
    }
}

/// Whether two processes are bisimilar, within the default limits.
///
/// ```
/// use ccsk::{Equivalence, bisimilar, ccsk};
///
/// let p = ccsk! { a | b };
/// let q = ccsk! { a.b + b.a };
/// assert!(bisimilar(&p, &q, Equivalence::Strong)?);
/// assert!(!bisimilar(&p, &q, Equivalence::Kp)?);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
pub fn bisimilar(left: &Process, right: &Process, equivalence: Equivalence) -> Result<bool, LimitError> {
    check(left, right, equivalence).map(|verdict| verdict.bisimilar)
}

/// Decides one equivalence, within the default limits.
///
/// ```
/// use ccsk::{Equivalence, ccsk, check};
///
/// let p = ccsk! { a | a };
/// let q = ccsk! { a | a + a.a };
/// let why = check(&p, &q, Equivalence::Kp)?.explanation()?.unwrap();
/// assert!(p.satisfies(why.formula().unwrap())?);
/// assert!(!q.satisfies(why.formula().unwrap())?);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
pub fn check(left: &Process, right: &Process, equivalence: Equivalence) -> Result<Verdict, LimitError> {
    check_within(left, right, equivalence, Limits::default())
}

/// Decides one equivalence, within the given limits.
pub fn check_within(
    left: &Process,
    right: &Process,
    equivalence: Equivalence,
    limits: Limits,
) -> Result<Verdict, LimitError> {
    let needs = if equivalence.undoes() { Needs::Trees } else { Needs::States };
    in_the_best_form([left, right], needs, limits, &|processes, meter| {
        let found = decide(processes, equivalence, meter)?;
        let bisimilar = found.answer.is_yes();
        let effort = meter.effort(found.method);
        Ok(Verdict { processes: processes.map(Process::clone), equivalence, limits, bisimilar, effort })
    })
}

/// Decides each of [`Equivalence::ALL`], in that order, within the default limits.
///
/// ```
/// use ccsk::{ccsk, compare};
///
/// let verdicts = compare(&ccsk! { a | b }, &ccsk! { a.b + b.a })?;
/// assert_eq!(verdicts.iter().filter(|verdict| verdict.is_bisimilar()).count(), 2);
/// # Ok::<(), ccsk::LimitError>(())
/// ```
pub fn compare(left: &Process, right: &Process) -> Result<Vec<Verdict>, LimitError> {
    compare_within(left, right, Limits::default())
}

/// As [`compare`], with the given limits for each equivalence.
pub fn compare_within(left: &Process, right: &Process, limits: Limits) -> Result<Vec<Verdict>, LimitError> {
    compare_each(left, right, limits).into_iter().collect()
}

/// As [`compare_within`], but a verdict that is left open does not lose the others.
///
/// A no carries over to each finer equivalence, and a yes to each coarser one.
///
/// ```
/// use ccsk::{Limits, ccsk, compare_each};
///
/// let p = ccsk! { A = a.A; A | A };
/// let q = ccsk! { A = a.A; A };
/// let verdicts = compare_each(&p, &q, Limits::default());
/// assert!(verdicts[1].as_ref().is_ok_and(|strong| strong.is_bisimilar()));
/// ```
pub fn compare_each(left: &Process, right: &Process, limits: Limits) -> Vec<Result<Verdict, LimitError>> {
    let mut verdicts: Vec<Result<Verdict, LimitError>> = Vec::new();
    for &equivalence in Equivalence::ALL {
        // FR is HHP unless there are keys to name.
        let is_the_last_again = equivalence == Equivalence::Fr && left.is_standard() && right.is_standard();
        verdicts.push(match verdicts.last() {
            Some(Ok(coarser)) if !coarser.bisimilar || is_the_last_again => Ok(coarser.carried_to(equivalence)),
            Some(Err(error)) if is_the_last_again => Err(*error),
            _ => check_within(left, right, equivalence, limits),
        });
    }
    let finest_yes = verdicts.iter().flatten().rfind(|verdict| verdict.bisimilar).cloned();
    for (outcome, &equivalence) in verdicts.iter_mut().zip(Equivalence::ALL).filter(|(outcome, _)| outcome.is_err()) {
        if let Some(finer) = finest_yes.as_ref().filter(|finer| finer.equivalence.implies(equivalence)) {
            *outcome = Ok(finer.carried_to(equivalence));
        }
    }
    verdicts
}
