//! Runs code that drives itself once for each way in which its steps can fail.
//!
//! The first run has no failure. Each attempt that a run meets for the first time starts another run, in which it fails
//! and those met before it do not. So no combination comes twice, and those with fewer failures come first.

use std::collections::VecDeque;
use std::fmt::{self, Display};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ccsk_syntax::label::name::Action;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::DesignError;
use super::mismatch::{Fault, FollowError, Mismatch};
use super::monitor::Monitor;
use super::report::{TestOptions, TestReport, counted};
use super::roles::{FAIL, after};
use super::vocabulary::Vocabulary;
use super::{AsDesign, Design};
use crate::limits::{Meter, Metered};
use crate::panics::caught;

/// What a run and each of its labels count as, towards the limit on work. The default allows 100,000 short runs.
const WORK_OF_A_RUN: usize = 16_000;
const WORK_OF_A_LABEL: usize = 200;
/// Code that logs more in one run is taken never to end.
const MOST_LABELS: usize = 1_000_000;

/// An attempt, by its action and by how many with that action came before it.
type Attempt = (Action, usize);

/// What is decided before a run.
#[derive(Clone, Default)]
struct Plan {
    failures: Vec<Attempt>,
    /// These succeed, and their failures belong to other plans.
    successes: Vec<Attempt>,
}

/// What code under [`every_run`] tells its steps to, and asks whether they fail. Clones share one log.
#[derive(Clone)]
pub struct Probe(Arc<Shared>);

struct Shared {
    vocabulary: Arc<Vocabulary>,
    failures: Vec<Attempt>,
    run: Mutex<ProbedRun>,
}

#[derive(Default)]
struct ProbedRun {
    labels: Vec<Action>,
    counts: FxHashMap<Action, usize>,
    /// The attempts that the design lets fail, in order.
    fallible: Vec<Attempt>,
}

impl Probe {
    /// Logs a step and says `true`, or logs its failure and says `false`. Only a step that can fail in the design does.
    ///
    /// A failure is chosen by the label and by how often that has been attempted, so threads may reorder their steps.
    #[must_use = "the step has failed if this is false; `record` logs one that cannot fail"]
    pub fn attempt(&self, label: impl Display) -> bool {
        self.attempt_text(&label.to_string())
    }

    /// Logs something that has happened, such as a compensation or `aborted`.
    pub fn record(&self, label: impl Display) {
        if let Some(action) = self.0.vocabulary.read(&label.to_string()) {
            self.run().labels.push(action);
        }
    }

    fn attempt_text(&self, label: &str) -> bool {
        let Some(action) = self.0.vocabulary.read(label) else { return true };
        let failure = after(FAIL, &action);
        let mut run = self.run();
        let count = run.counts.entry(action.clone()).or_default();
        let attempt = (action.clone(), *count);
        *count += 1;
        let fails = self.0.failures.contains(&attempt);
        if self.0.vocabulary.has(&failure) {
            run.fallible.push(attempt);
        }
        run.labels.push(if fails { failure } else { action });
        !fails
    }

    fn run(&self) -> MutexGuard<'_, ProbedRun> {
        let run = self.0.run.lock().unwrap_or_else(PoisonError::into_inner);
        assert!(run.labels.len() < MOST_LABELS, "one run has logged the limit of {MOST_LABELS} labels");
        run
    }
}

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Probe").field("failures", &self.0.failures).finish_non_exhaustive()
    }
}

/// Calls some code once for each combination of failures that it meets. Each run must follow the design, and end where
/// the design can stop. `assert_every_run!` asserts it.
///
/// Too many combinations are an error: each counts as a state and as work.
///
/// ```
/// use ccsk::{Design, TestOptions, ccsk, every_run};
///
/// let design = Design::of(ccsk! { book.pay }).undoable(["book"]).failing(["pay"]);
/// let report = every_run(&design, |probe| {
///     probe.record("book");
///     if !probe.attempt("pay") {
///         probe.record("aborted");
///     }
/// }, &TestOptions::default())?;
/// assert_eq!(report.mismatch().unwrap().owed(), ["undo_book".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn every_run<R>(
    design: &impl AsDesign,
    mut code: impl FnMut(&Probe) -> R,
    options: &TestOptions,
) -> Result<TestReport, DesignError> {
    try_every_plan(design.as_design(), &mut |probe| drop(code(probe)), options)
}

fn try_every_plan(
    design: Design,
    code: &mut dyn FnMut(&Probe),
    options: &TestOptions,
) -> Result<TestReport, DesignError> {
    let mut monitor = design.monitor_within(options.limits)?;
    let vocabulary = monitor.follower.vocabulary.clone();
    let meter = &mut Meter::new(options.limits);
    let mut report = TestReport { runs: 0, ..TestReport::new() };
    let mut plans = VecDeque::from([Plan::default()]);
    while let Some(plan) = plans.pop_front() {
        meter.release(plan.bytes());
        report.runs += 1;
        meter.states(report.runs)?;
        let probe = Probe(Arc::new(Shared {
            vocabulary: vocabulary.clone(),
            failures: plan.failures.clone(),
            run: Mutex::default(),
        }));
        let outcome = caught(|| code(&probe));
        let run = std::mem::take(&mut *probe.0.run.lock().unwrap_or_else(PoisonError::into_inner));
        report.calls += run.labels.len();
        if report.notes.is_empty() && !plan.failures.iter().all(|failure| run.fallible.contains(failure)) {
            report.notes.push(NOT_REPEATED.to_owned());
        }
        if let Some(mut mismatch) = judge(&mut monitor, &run.labels, outcome.err())? {
            mismatch.0.notes.push(plan.described());
            mismatch.0.notes.append(&mut report.notes);
            if run.labels.is_empty() {
                mismatch.0.notes.push(NOTHING_RECORDED.to_owned());
            }
            return Ok(report.failing_with(mismatch));
        }
        meter.work(WORK_OF_A_RUN + WORK_OF_A_LABEL * run.labels.len())?;
        plan.branch(run.fallible, &mut plans, meter)?;
    }
    report.run = monitor.run();
    report.accepted = monitor.accepted();
    report.coverage =
        format!("the design allows all {}, one for each combination of failures", counted(report.runs, "run"));
    if report.calls == 0 {
        report.warnings.push(NOTHING_RECORDED.to_owned());
    } else if report.runs == 1 && vocabulary.gates.iter().any(|gate| gate.gate().starts_with(FAIL)) {
        report.warnings.push(
            "no failure was tried, since the code attempts no step that can fail; use `probe.attempt`".to_owned(),
        );
    }
    Ok(report)
}

const NOTHING_RECORDED: &str =
    "the code recorded nothing; it must call `probe.attempt` or `probe.record` before it returns";
const NOT_REPEATED: &str = "the code does not repeat itself: with the same failures before it, it left out a step that it had \
                            attempted, so some combinations may not have been tried";

fn judge(monitor: &mut Monitor, labels: &[Action], panic: Option<String>) -> Result<Option<Mismatch>, DesignError> {
    monitor.restart()?;
    let followed = labels.iter().try_for_each(|action| monitor.feed_text(&action.label()));
    let outcome = match (followed, panic) {
        (Ok(()), None) => monitor.finish(),
        (Ok(()), Some(message)) => return Ok(Some(monitor.mismatch(Fault::Panicked(None, message)))),
        (Err(FollowError::Mismatch(mut mismatch)), Some(message)) => {
            mismatch.0.notes.push(format!("later in this run, the code panicked: {message}"));
            return Ok(Some(mismatch));
        }
        (Err(error), _) => Err(error),
    };
    match outcome {
        Err(FollowError::Mismatch(mismatch)) => Ok(Some(mismatch)),
        Err(FollowError::Design(error)) => Err(error),
        Ok(()) | Err(FollowError::Unreadable(_)) => Ok(None),
    }
}

impl Plan {
    fn bytes(&self) -> usize {
        size_of::<Attempt>() * (self.failures.len() + self.successes.len())
    }

    /// Adds a plan for each attempt that this one has not decided.
    fn branch(mut self, met: Vec<Attempt>, plans: &mut VecDeque<Self>, meter: &mut Meter) -> Metered<()> {
        let decided: FxHashSet<Attempt> = self.failures.iter().chain(&self.successes).cloned().collect();
        for attempt in met.into_iter().filter(|attempt| !decided.contains(attempt)) {
            let mut next = self.clone();
            next.failures.push(attempt.clone());
            meter.store(next.bytes())?;
            plans.push_back(next);
            self.successes.push(attempt);
        }
        Ok(())
    }

    fn described(&self) -> String {
        let attempt = |(action, earlier): &Attempt| match earlier {
            0 => format!("`{}`", action.label()),
            _ => format!("attempt {} at `{}`", earlier + 1, action.label()),
        };
        match Vec::from_iter(self.failures.iter().map(attempt)).join(" and ") {
            failures if failures.is_empty() => "in this run, no step was made to fail".to_owned(),
            failures => format!("in this run, {failures} had to fail; no run with fewer failures is at fault"),
        }
    }
}
