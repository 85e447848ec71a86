//! Lets a design drive an object.
//!
//! A `session` is one fresh object beside the design. `cover` takes the design's transitions in order of distance,
//! `walk` takes long random runs, and `shrink` makes a failing run short.

mod cover;
mod session;
mod shrink;
mod walk;

use ccsk_syntax::label::name::Action;

use self::session::{Stop, Subject, Tester};
use super::error::DesignError;
use super::report::{TestOptions, TestReport, counted};
use super::{AsDesign, Design};

/// Asks fresh objects for the actions of a design, and checks their answers. `assert_conforms!` asserts it.
///
/// `apply` does an action on the object, and gives the label of what happened, or `None` if the object refuses.
///
/// - An answer must have the gate that was asked for, and the design must allow it. Its values may differ from those
///   that were asked for: that is how results come back.
/// - A refusal is a fault, unless the design may refuse too. What the design forbids is asked for as well.
///
/// With up to half of its calls it takes the design's transitions breadth first, each followed by the reads and by each
/// next move. Then it takes seeded walks of growing length. Each ends by undoing all that it can, and reads after every undo.
///
/// ```
/// use ccsk::{Design, TestOptions, ccsk, conforms};
///
/// let design = Design::of(ccsk! { Off = flip.On + see(false).Off; On = flip.Off + see(true).On; Off }).reading(["see"]);
/// let report = conforms(&design, || false, |lamp, action| match action.gate() {
///     "flip" => { *lamp = true; Some("flip".into()) }
///     _ => Some(format!("see({lamp})")),
/// }, &TestOptions::default())?;
/// assert_eq!(report.mismatch().unwrap().run().len(), 2);
/// # Ok::<(), ccsk::DesignError>(())
/// ```
pub fn conforms<T>(
    design: &impl AsDesign,
    fresh: impl FnMut() -> T,
    apply: impl FnMut(&mut T, &Action) -> Option<String>,
    options: &TestOptions,
) -> Result<TestReport, DesignError> {
    test(design.as_design(), &mut Closures { object: None, fresh, apply }, options)
}

struct Closures<T, F, A> {
    object: Option<T>,
    fresh: F,
    apply: A,
}

impl<T, F: FnMut() -> T, A: FnMut(&mut T, &Action) -> Option<String>> Subject for Closures<T, F, A> {
    fn renew(&mut self) {
        // The old one goes first, since it may hold a file or a port that the new one needs.
        self.object = None;
        self.object = Some((self.fresh)());
    }

    fn apply(&mut self, action: &Action) -> Option<String> {
        (self.apply)(self.object.as_mut()?, action)
    }
}

fn test(design: Design, subject: &mut dyn Subject, options: &TestOptions) -> Result<TestReport, DesignError> {
    let mut tester = Tester::new(&design, subject, options)?;
    let outcome = tester.within_calls(options.steps / 2, Tester::cover).and_then(|is_covered| {
        tester.within_calls(options.steps, Tester::walk)?;
        Ok(is_covered)
    });
    let mut report = TestReport { runs: tester.runs, calls: tester.calls, ..TestReport::new() };
    let is_covered = match outcome {
        Ok(is_covered) => is_covered,
        Err(Stop::Fault(failure)) => return Ok(report.failing_with(tester.shrunk(*failure)?)),
        Err(Stop::Design(error)) => return Err(error),
        Err(Stop::OutOfCalls) => false,
    };
    let extent = if is_covered {
        "every transition that the design was found to have was asked for"
    } else {
        "the design has more"
    };
    report.coverage = format!(
        "no fault in {} on {}; they took {} from {} of the design, in runs of up to {}, and {extent}",
        counted(report.calls, "call"),
        counted(report.runs, "object"),
        counted(tester.transitions_taken(), "transition"),
        counted(tester.states_left(), "state"),
        counted(tester.longest_run, "call"),
    );
    let missing = tester.gates_that_never_happened();
    report.warnings.extend(
        missing.iter().map(|gate| format!("`{}` never happened in {}", gate.label(), counted(tester.calls, "call"))),
    );
    Ok(report)
}
