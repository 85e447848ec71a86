//! The entry points: verdicts, with evidence on request.

use super::decide::decide;
use super::explain::{Explanation, explain};
use super::witness::{Bisimulation, bisimulation};
use crate::equivalence::Equivalence;
use crate::limits::{LimitError, Limits, Meter};
use crate::term::process::Process;

/// Whether two processes are bisimilar. Evidence is computed only when asked
/// for, within the limits of the check, and never changes the answer.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(crate) processes: [Process; 2],
    equivalence: Equivalence,
    pub(crate) limits: Limits,
    bisimilar: bool,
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

    /// Why the processes are not bisimilar; `None` if they are.
    pub fn explanation(&self) -> Result<Option<Explanation>, LimitError> {
        (!self.bisimilar)
            .then(|| explain(self.processes.each_ref(), self.equivalence, &mut Meter::new(self.limits)))
            .transpose()
    }

    /// A bisimulation that relates the processes; `None` if there is none.
    ///
    /// It lists states, so it can reach a limit where the verdict did not.
    pub fn bisimulation(&self) -> Result<Option<Bisimulation>, LimitError> {
        self.bisimilar
            .then(|| bisimulation(self.processes.each_ref(), self.equivalence, &mut Meter::new(self.limits)))
            .transpose()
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
/// let (p, q) = (ccsk! { a | b }, ccsk! { a.b + b.a });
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
/// let (p, q) = (ccsk! { a | a }, ccsk! { a | a + a.a });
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
    let bisimilar = decide([left, right], equivalence, &mut Meter::new(limits))?;
    Ok(Verdict { processes: [left.clone(), right.clone()], equivalence, limits, bisimilar })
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
    Equivalence::ALL.iter().map(|&equivalence| check_within(left, right, equivalence, limits)).collect()
}
