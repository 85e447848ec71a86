//! What a test of real code takes, and what it gives.

use std::fmt;

use ccsk_syntax::label::name::Action;

use super::mismatch::{Mismatch, RunStep};
use crate::limits::Limits;

/// The options of [`follows`](crate::follows), [`every_run`](crate::every_run) and [`conforms`](crate::conforms).
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TestOptions {
    pub(crate) limits: Limits,
    pub(super) is_finished: bool,
    pub(super) steps: usize,
    pub(super) seed: u64,
    pub(super) tries_refusals: bool,
}

impl Default for TestOptions {
    fn default() -> Self {
        Self { limits: Limits::default(), is_finished: false, steps: 20_000, seed: 0, tries_refusals: true }
    }
}

impl TestOptions {
    /// Bounds the search of the design, and the combinations of failures.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether the design must be able to stop at the end of a log. By default it need not.
    pub fn finished(self, is_finished: bool) -> Self {
        Self { is_finished, ..self }
    }

    /// How many calls `conforms` makes. The default is 20,000.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// The seed of the walks of `conforms`. The same options give the same calls.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether `conforms` also asks for what the design forbids. By default it does.
    pub fn refusals(self, tries_refusals: bool) -> Self {
        Self { tries_refusals, ..self }
    }
}

/// The outcome of a test of real code. `Display` says what was covered or, for a failure, what went wrong.
#[derive(Clone)]
pub struct TestReport {
    pub(super) mismatch: Option<Mismatch>,
    /// The end of the last run, and what the design allowed after it.
    pub(crate) run: Vec<RunStep>,
    pub(super) allowed: Vec<Action>,
    /// Whether the design of a log is known to be.
    pub(crate) is_one_thread: bool,
    pub(super) accepted: usize,
    pub(super) runs: usize,
    pub(super) calls: usize,
    /// What a pass has shown.
    pub(super) coverage: String,
    pub(super) warnings: Vec<String>,
    /// What may well be meant, and so is never denied.
    pub(crate) notes: Vec<String>,
}

impl TestReport {
    /// For one run of no steps, which passed.
    pub(super) fn new() -> Self {
        Self {
            mismatch: None,
            run: Vec::new(),
            allowed: Vec::new(),
            is_one_thread: false,
            accepted: 0,
            runs: 1,
            calls: 0,
            coverage: String::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn failing_with(self, mismatch: Mismatch) -> Self {
        Self {
            run: mismatch.0.run.clone(),
            allowed: mismatch.allowed().to_vec(),
            accepted: mismatch.accepted(),
            mismatch: Some(mismatch),
            ..self
        }
    }

    /// Whether no fault was found.
    pub fn holds(&self) -> bool {
        self.mismatch.is_none()
    }

    /// The fault, if one was found.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.mismatch.as_ref()
    }

    /// How many labels of a log, or steps of the run at fault, the design allowed.
    pub fn accepted(&self) -> usize {
        self.accepted
    }

    /// What the design allowed after those.
    pub fn allowed(&self) -> &[Action] {
        &self.allowed
    }

    /// How often the closure of `every_run` was called, or a fresh object was made. Shrinking is not counted.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// The labels that were followed, or the calls that were made, in all those runs.
    pub fn calls(&self) -> usize {
        self.calls
    }

    /// A line for each reason to doubt a pass, such as an empty log or a gate that never happened.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for TestReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.mismatch {
            Some(mismatch) => mismatch.fmt(f),
            None => f.write_str(&self.coverage),
        }
    }
}

ccsk_syntax::debug_as_display!(TestReport);

/// "1 run" or "2 runs".
pub(super) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
