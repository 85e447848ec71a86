//! What the assertion macros call. Not part of the public interface.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::hash::Hash;
use std::io::Write;
use std::panic::Location;
use std::path::PathBuf;
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::text::error::ParseError;

use crate::decide::refinement::refines_within;
use crate::decide::verdict::check_within;
use crate::design::error::DesignError;
use crate::design::probe::Probe;
use crate::design::report::{TestOptions, TestReport};
use crate::design::{AsDesign, Design};
use crate::equivalence::{Equivalence, Preorder};
use crate::evidence::explanation::{Explanation, both};
use crate::export::drawing::Diagram;
use crate::export::file::ExportError;
use crate::export::options::DiagramOptions;
use crate::graph::rust_invariant::{BadRun, breach};
use crate::limits::{LimitError, Limits, Meter};
use crate::logic::formula::Formula;
use crate::logic::hints::hints;
use crate::semantics::account::{WIDTH, state_by_state, wrapped};
use crate::term::process::Process;

#[track_caller]
fn fail(headline: fmt::Arguments<'_>, message: Option<String>, details: &str) -> ! {
    panic!(
        "assertion failed: {headline}{}\n{details}",
        message.map(|message| format!(": {message}")).unwrap_or_default()
    )
}

/// What an assertion does with the warnings of its processes and its formula.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(non_camel_case_types, reason = "these are the words of the macros")]
pub enum Warnings {
    /// Nothing.
    allow,
    /// It prints them.
    warn,
    /// It fails, and prints the hints.
    deny,
    /// It fails for a hint too.
    strict,
}

/// What may follow the operands of an assertion.
#[derive(Default)]
pub struct Options {
    limits: Limits,
    warnings: Option<Warnings>,
    test: TestOptions,
    diagram: Option<PathBuf>,
}

impl Options {
    /// `limits = …`
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, test: self.test.limits(limits), ..self }
    }

    /// `warnings = …`
    pub fn warnings(self, level: Warnings) -> Self {
        Self { warnings: Some(level), ..self }
    }

    /// `finished = …`
    pub fn finished(self, finished: bool) -> Self {
        Self { test: self.test.finished(finished), ..self }
    }

    /// `steps = …`
    pub fn steps(self, steps: usize) -> Self {
        Self { test: self.test.steps(steps), ..self }
    }

    /// `seed = …`
    pub fn seed(self, seed: u64) -> Self {
        Self { test: self.test.seed(seed), ..self }
    }

    /// `refusals = …`
    pub fn refusals(self, refusals: bool) -> Self {
        Self { test: self.test.refusals(refusals), ..self }
    }

    /// `diagram = …`
    pub fn diagram(self, file: impl Into<PathBuf>) -> Self {
        Self { diagram: Some(file.into()), ..self }
    }

    /// Draws a failure if that is asked for, and gives a line about it.
    fn drawn(&self, draw: impl FnOnce(&DiagramOptions) -> Result<Option<Diagram>, ExportError>) -> String {
        let Some(file) = &self.diagram else { return String::new() };
        let diagram = draw(&DiagramOptions::default().limits(self.limits));
        match diagram.and_then(|diagram| diagram.map(|diagram| diagram.save(file)).transpose()) {
            Ok(Some(())) => format!("\nthis is drawn in {}", file.display()),
            Ok(None) => "\nthere is no one run to draw".into(),
            Err(error) => format!("\nthis is not drawn: {error}"),
        }
    }

    /// The assertion's own choice, or else that of `CCSK_WARNINGS`.
    #[track_caller]
    fn level(&self) -> Warnings {
        match (self.warnings, std::env::var("CCSK_WARNINGS").unwrap_or_default().as_str()) {
            (Some(level), _) => level,
            (_, "" | "warn") => Warnings::warn,
            (_, "allow") => Warnings::allow,
            (_, "deny") => Warnings::deny,
            (_, "strict") => Warnings::strict,
            (_, other) => panic!("CCSK_WARNINGS is `{other}`, but must be `allow`, `warn`, `deny` or `strict`"),
        }
    }

    /// Prints warnings and hints or, if they are denied, gives them as an error.
    #[track_caller]
    fn report(
        &self,
        warnings: impl FnOnce() -> Vec<String>,
        hints: impl FnOnce() -> Vec<String>,
    ) -> Result<(), String> {
        let (denied, printed) = match self.level() {
            Warnings::allow => return Ok(()),
            Warnings::warn => (Vec::new(), [warnings(), hints()].concat()),
            Warnings::deny => (warnings(), hints()),
            Warnings::strict => ([warnings(), hints()].concat(), Vec::new()),
        };
        for warning in printed {
            print_once(format!("warning: {warning}"), Location::caller());
        }
        if denied.is_empty() { Ok(()) } else { Err(listed(&denied).trim_start().to_owned()) }
    }

    /// Runs a search. The first that is slow for want of optimisation says how to mend that.
    #[track_caller]
    fn timed<T>(&self, search: impl FnOnce() -> T) -> T {
        static ADVISED: Once = Once::new();
        let start = Instant::now();
        let outcome = search();
        let advice = advice_on_speed(env!("CCSK_OPT_LEVEL"), start.elapsed());
        if self.level() != Warnings::allow
            && let Some(advice) = advice
        {
            ADVISED.call_once(|| _ = std::io::stderr().write_all(advice.as_bytes()));
        }
        outcome
    }

    /// Prints what may well be meant, and so never fails a test.
    #[track_caller]
    fn note(&self, note: impl FnOnce() -> Option<String>) {
        if let Some(note) = (self.level() != Warnings::allow).then(note).flatten() {
            print_once(format!("note: {note}"), Location::caller());
        }
    }
}

/// What to tell the user of a build in which a search has taken this long.
fn advice_on_speed(opt_level: &str, taken: Duration) -> Option<&'static str> {
    (opt_level == "0" && taken > Duration::from_secs(3)).then_some(
        "note: ccsk is about ten times as fast with these two lines in the Cargo.toml of the workspace:\n\
         [profile.dev.package.ccsk-core]\nopt-level = 3\n",
    )
}

/// An assertion in a loop over many processes prints this many warnings at most.
const MOST_AT_ONE_PLACE: usize = 8;

/// A test that passes hides what `eprintln!` prints, but not what is written to the stream itself.
fn print_once(warning: String, place: &'static Location<'static>) {
    static PRINTED: Mutex<BTreeMap<&Location<'_>, BTreeSet<String>>> = Mutex::new(BTreeMap::new());
    let mut printed = PRINTED.lock().unwrap_or_else(PoisonError::into_inner);
    let here = printed.entry(place).or_default();
    let text = format!("{warning}\n --> {place}\n");
    if here.len() < MOST_AT_ONE_PLACE && here.insert(warning) {
        // With standard error closed, there is nobody left to tell.
        _ = std::io::stderr().write_all(text.as_bytes());
    }
}

fn listed(warnings: &[String]) -> String {
    warnings.iter().map(|warning| format!("\n{}", wrapped(&format!("warning: {warning}"), "", 2))).collect()
}

fn hinted(hints: &[String]) -> String {
    hints.iter().map(|hint| format!("\n{}", wrapped(&format!("note: {hint}"), "", 2))).collect()
}

fn warnings_of_pair(left: &Process, right: &Process) -> Vec<String> {
    let mut warnings = [left.warnings(), right.warnings(), left.warnings_beside(right)].concat();
    warnings.dedup();
    warnings
}

/// Panics unless the verdict is `expected`. The message is made only then.
#[track_caller]
pub fn bisimilar(
    expected: bool,
    left: &Process,
    right: &Process,
    equivalence: Equivalence,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    if let Err(denied) = options.report(|| warnings_of_pair(left, right), || hints(&[left, right])) {
        fail(format_args!("warnings are denied"), message(), &denied);
    }
    match options.timed(|| check_within(left, right, equivalence, options.limits)) {
        Ok(verdict) if verdict.is_bisimilar() == expected => options.note(|| verdict.overlooked_livelock()),
        Ok(verdict) => fail(
            format_args!("the processes are {verdict}"),
            message(),
            &(both([left, right])
                + &hinted(&hints(&[left, right]))
                + &why(verdict.explanation())
                + &options.drawn(|options| verdict.diagram(options).map(Some))),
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
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    if let Err(denied) = options.report(|| warnings_of_pair(left, right), || hints(&[left, right])) {
        fail(format_args!("warnings are denied"), message(), &denied);
    }
    match options.timed(|| refines_within(left, right, preorder, options.limits)) {
        Ok(refinement) if refinement.holds() => options.note(|| refinement.overlooked_livelock()),
        Ok(refinement) => fail(
            format_args!("the left does not refine the right under {preorder}"),
            message(),
            &(both([left, right])
                + &hinted(&hints(&[left, right]))
                + &why(refinement.explanation())
                + &options.drawn(|options| refinement.diagram(options))),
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
pub fn satisfies(
    process: &Process,
    formula: &dyn AsFormula,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    let formula = match formula.as_formula() {
        Ok(formula) => formula,
        Err(error) => fail(format_args!("the formula cannot be read"), message(), &error.to_string()),
    };
    let limits = options.limits;
    let warnings = || [process.warnings(), formula.warnings(process)].concat();
    let all_hints = || [hints(&[process]), formula.hints()].concat();
    if let Err(denied) = options.report(warnings, all_hints) {
        fail(format_args!("warnings are denied"), message(), &denied);
    }
    let details = || {
        let [shown, said] = [process.spoken(WIDTH - 14), abridge(&formula.spoken(), WIDTH - 14)];
        format!("  process: {shown}\n  formula: {said}{}{}", listed(&warnings()), hinted(&all_hints()))
    };
    match options.timed(|| process.evaluate_showing(&formula, limits, |holds| !holds)) {
        Ok(evaluation) if evaluation.holds() => {}
        Ok(evaluation) => {
            let run = if evaluation.has_more_to_say() { format!("\n{evaluation}") } else { String::new() };
            let drawn = options.drawn(|options| Ok(evaluation.diagram(options)));
            fail(format_args!("the process does not satisfy the formula"), message(), &(details() + &run + &drawn))
        }
        Err(error) => fail(format_args!("the formula was not decided"), message(), &format!("{}\n{error}", details())),
    }
}

/// Panics unless each state that a machine can reach is good.
#[track_caller]
pub fn invariant<S, A, M>(
    initial: S,
    moves: impl FnMut(&S) -> M,
    is_good: impl FnMut(&S) -> bool,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) where
    S: Eq + Hash + fmt::Debug,
    A: fmt::Display,
    M: IntoIterator<Item = (A, S)>,
{
    match breach(initial, moves, is_good, &mut Meter::new(options.limits)) {
        Ok(None) => {}
        Ok(Some(BadRun { start, moves, panic: Some(panic) })) => {
            let details = format!("{panic}\nin the last state of this run:\n{}", state_by_state(&start, &moves));
            fail(format_args!("the machine panicked"), message(), &details)
        }
        Ok(Some(BadRun { start, moves, .. })) => {
            let place = if moves.is_empty() { "at the start" } else { "at the end of this run, and none is shorter" };
            let details = format!("it fails {place}:\n{}", state_by_state(&start, &moves));
            fail(format_args!("the invariant does not hold"), message(), &details)
        }
        Err(error) => fail(format_args!("the invariant was not decided"), message(), &error.to_string()),
    }
}

/// Panics unless a design allows a log.
#[track_caller]
pub fn follows(
    design: &impl AsDesign,
    labels: impl IntoIterator<Item = impl fmt::Display>,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    let test = |design: &Design, options: &TestOptions| crate::follows(design, labels, options);
    test_code("the log does not follow the design", design.as_design(), test, options, message);
}

/// Panics unless a design allows each run of some code.
#[track_caller]
pub fn every_run<R>(
    design: &impl AsDesign,
    code: impl FnMut(&Probe) -> R,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    let test = |design: &Design, options: &TestOptions| crate::every_run(design, code, options);
    test_code("a run does not follow the design", design.as_design(), test, options, message);
}

/// Panics unless objects answer as a design allows.
#[track_caller]
pub fn conforms<T>(
    design: &impl AsDesign,
    fresh: impl FnMut() -> T,
    apply: impl FnMut(&mut T, &Action) -> Option<String>,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    let test = |design: &Design, options: &TestOptions| crate::conforms(design, fresh, apply, options);
    test_code("the code does not conform to the design", design.as_design(), test, options, message);
}

#[track_caller]
fn test_code(
    headline: &str,
    design: Design,
    test: impl FnOnce(&Design, &TestOptions) -> Result<TestReport, DesignError>,
    options: Options,
    message: impl FnOnce() -> Option<String>,
) {
    if let Err(denied) = options.report(|| design.warnings(), || design.hints()) {
        fail(format_args!("warnings are denied"), message(), &denied);
    }
    let report = match options.timed(|| test(&design, &options.test)) {
        Ok(report) => report,
        Err(error) => fail(format_args!("the code was not tested to the end"), message(), &error.to_string()),
    };
    if !report.holds() {
        let drawn = options.drawn(|options| Ok(report.diagram(options)));
        fail(
            format_args!("{headline}"),
            message(),
            &format!("{report}{}{}{drawn}", listed(&design.warnings()), hinted(&design.hints())),
        );
    } else if let Err(denied) = options.report(|| report.warnings().to_vec(), Vec::new) {
        fail(format_args!("warnings are denied"), message(), &denied);
    }
    options.note(|| report.notes.first().cloned());
}

#[test]
fn only_a_slow_search_in_an_unoptimised_build_brings_advice() {
    let [brief, long] = [1, 5].map(Duration::from_secs);
    assert!(advice_on_speed("0", long).unwrap().ends_with("\n[profile.dev.package.ccsk-core]\nopt-level = 3\n"));
    assert_eq!([advice_on_speed("0", brief), advice_on_speed("1", long)], [None; 2]);
}
