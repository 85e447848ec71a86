//! The entry points: verdicts, with evidence on request.

use super::explain::{Explanation, explain};
use super::keyed::decide;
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
        (!self.bisimilar).then(|| explain(self.processes.each_ref(), self.equivalence, self.limits)).transpose()
    }

    /// A bisimulation that relates the processes; `None` if there is none.
    ///
    /// It lists states, so it can reach a limit where the verdict did not. HHP and FR
    /// forget nothing, so on a loop they have no finite one.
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
    compare_each(left, right, limits).into_iter().collect()
}

/// As [`compare_within`], but a verdict that is left open does not lose the others.
///
/// A no carries over to each finer equivalence, and a yes to each coarser one.
///
/// ```
/// use ccsk::{Limits, ccsk, compare_each};
///
/// let (p, q) = (ccsk! { A = a.A; A | A }, ccsk! { A = a.A; A });
/// let verdicts = compare_each(&p, &q, Limits::default());
/// assert!(verdicts[1].as_ref().is_ok_and(|strong| strong.is_bisimilar()));
/// ```
pub fn compare_each(left: &Process, right: &Process, limits: Limits) -> Vec<Result<Verdict, LimitError>> {
    let mut verdicts: Vec<Result<bool, LimitError>> = Vec::new();
    for &equivalence in Equivalence::ALL {
        verdicts.push(match verdicts.last() {
            Some(Ok(false)) => Ok(false),
            // FR is HHP unless there are keys to name.
            Some(hhp) if equivalence == Equivalence::Fr && left.is_standard() && right.is_standard() => *hhp,
            _ => decide([left, right], equivalence, &mut Meter::new(limits)),
        });
    }
    let proved = verdicts.iter().rposition(|verdict| *verdict == Ok(true)).unwrap_or(0);
    verdicts[..proved].fill(Ok(true));
    let verdict =
        |equivalence, bisimilar| Verdict { processes: [left.clone(), right.clone()], equivalence, limits, bisimilar };
    Equivalence::ALL
        .iter()
        .zip(verdicts)
        .map(|(equivalence, outcome)| outcome.map(|bisimilar| verdict(*equivalence, bisimilar)))
        .collect()
}
