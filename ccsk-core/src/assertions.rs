//! What the assertion macros call. Not part of the public interface.

use std::fmt;

use crate::decide::refinement::refines_within;
use crate::decide::verdict::check_within;
use crate::equivalence::{Equivalence, Preorder};
use crate::evidence::explanation::{Explanation, both};
use crate::limits::{LimitError, Limits};
use crate::logic::formula::Formula;
use crate::semantics::account::{WIDTH, wrapped};
use crate::term::glyph::abridge;
use crate::term::process::Process;
use crate::text::error::ParseError;

#[track_caller]
fn fail(headline: fmt::Arguments<'_>, message: Option<String>, details: &str) -> ! {
    panic!(
        "assertion failed: {headline}{}\n{details}",
        message.map(|message| format!(": {message}")).unwrap_or_default()
    )
}

/// Panics unless the verdict is `expected`. The message is made only then.
#[track_caller]
pub fn bisimilar(
    expected: bool,
    left: &Process,
    right: &Process,
    equivalence: Equivalence,
    limits: Limits,
    message: impl FnOnce() -> Option<String>,
) {
    match check_within(left, right, equivalence, limits) {
        Ok(verdict) if verdict.is_bisimilar() == expected => {}
        Ok(verdict) => fail(
            format_args!("the processes are {verdict}"),
            message(),
            &(both([left, right]) + &why(verdict.explanation())),
        ),
        Err(error) => fail(
            format_args!("{equivalence} bisimilarity was not decided"),
            message(),
            &format!("{}\n{error}", both([left, right])),
        ),
    }
}

fn why(explanation: Result<Option<Explanation>, LimitError>) -> String {
    match explanation {
        Ok(explanation) => explanation.map(|explanation| format!("\n{explanation}")).unwrap_or_default(),
        Err(error) => format!("\nno explanation: {error}"),
    }
}

/// Panics unless the right can do all that the left does.
#[track_caller]
pub fn refines(
    left: &Process,
    right: &Process,
    preorder: Preorder,
    limits: Limits,
    message: impl FnOnce() -> Option<String>,
) {
    match refines_within(left, right, preorder, limits) {
        Ok(refinement) if refinement.holds() => {}
        Ok(refinement) => fail(
            format_args!("the left does not refine the right under {preorder}"),
            message(),
            &(both([left, right]) + &why(refinement.explanation())),
        ),
        Err(error) => fail(
            format_args!("refinement under {preorder} was not decided"),
            message(),
            &format!("{}\n{error}", both([left, right])),
        ),
    }
}

/// A formula, or the text of one.
pub trait AsFormula {
    /// The formula.
    fn as_formula(&self) -> Result<Formula, ParseError>;
}

impl AsFormula for Formula {
    fn as_formula(&self) -> Result<Formula, ParseError> {
        Ok(self.clone())
    }
}

impl AsFormula for str {
    fn as_formula(&self) -> Result<Formula, ParseError> {
        self.parse()
    }
}

impl AsFormula for String {
    fn as_formula(&self) -> Result<Formula, ParseError> {
        self.parse()
    }
}

impl<T: AsFormula + ?Sized> AsFormula for &T {
    fn as_formula(&self) -> Result<Formula, ParseError> {
        (**self).as_formula()
    }
}

/// Panics unless the process satisfies the formula.
#[track_caller]
pub fn satisfies(process: &Process, formula: &dyn AsFormula, limits: Limits, message: impl FnOnce() -> Option<String>) {
    let formula = match formula.as_formula() {
        Ok(formula) => formula,
        Err(error) => fail(format_args!("the formula cannot be read"), message(), &error.to_string()),
    };
    let details = || {
        let [shown, said] = [process.spoken(WIDTH - 14), abridge(&formula.spoken(), WIDTH - 14)];
        let warnings: String = formula
            .warnings(process)
            .iter()
            .map(|warning| format!("\n{}", wrapped(&format!("warning: {warning}"), "", 2)))
            .collect();
        format!("  process: {shown}\n  formula: {said}{warnings}")
    };
    match process.satisfies_within(&formula, limits) {
        Ok(true) => {}
        Ok(false) => {
            let evaluation =
                process.evaluate_within(&formula, limits).ok().filter(|evaluation| evaluation.run().is_some());
            let run = evaluation.map(|evaluation| format!("\n{evaluation}")).unwrap_or_default();
            fail(format_args!("the process does not satisfy the formula"), message(), &(details() + &run))
        }
        Err(error) => fail(format_args!("the formula was not decided"), message(), &format!("{}\n{error}", details())),
    }
}
