//! `follow`: a log against a design.

use std::io::Write;

use ccsk::{TestOptions, follows_log};
use serde_json::json;

use crate::arguments::Follow;
use crate::operand::{self, Settings};
use crate::outcome::{Outcome, unless_closed, warn};
use crate::progress;

pub fn follow(arguments: &Follow, settings: &Settings, out: &mut impl Write) -> Outcome {
    operand::not_both_stdin(&arguments.process, &arguments.log)?;
    let process = settings.process(&arguments.process)?;
    arguments.undoing.warn_of_missing_names(std::slice::from_ref(&process));
    let design = arguments.undoing.design(&process);
    // The other operands name a file with `@`, so this one may too.
    let is_marked = arguments.log.starts_with('@') && !std::path::Path::new(&arguments.log).exists();
    let file = &arguments.log[usize::from(is_marked)..];
    let options = TestOptions::default().limits(settings.limits).finished(arguments.finished);
    let picture = arguments.drawing.if_asked("a log", &[], settings.limits)?;
    let log = operand::open(file)?;
    let report = progress::during("following", || follows_log(&design, log, &options))?;
    for warning in report.warnings() {
        warn(warning);
    }
    if let Some(picture) = picture {
        arguments.drawing.run(report.diagram(&picture), "the log is empty", out)?;
    }
    unless_closed(if arguments.json {
        let allowed: Vec<String> = report.allowed().iter().map(|action| action.label()).collect();
        writeln!(out, "{}", json!({ "holds": report.holds(), "accepted": report.accepted(), "allowed": allowed }))
    } else if arguments.full {
        writeln!(out, "{}\n{report:#}", report.holds())
    } else {
        writeln!(out, "{}\n{report}", report.holds())
    })?;
    Ok(report.holds().into())
}
