//! `verify`: the saved properties of a CAAL project.

use std::io::Write;

use ccsk::{LimitError, Model, Process, check_within, refines_within};
use serde_json::{Value, json};

use crate::operand::Settings;
use crate::outcome::{Failure, Outcome, unless_closed, warn};
use crate::project::{Project, Property};
use crate::{operand, progress};

/// The reports are held until the last is known.
const MOST_PROPERTIES: usize = 100_000;

impl Settings {
    fn applied_to(&self, property: Property) -> Property {
        let gates = || self.reading.hide.iter().flat_map(|list| &list.0);
        let hide = |process: Process| if gates().next().is_some() { process.hide(gates()) } else { process };
        match property {
            Property::Holds(process, formula) => Property::Holds(hide(process), formula),
            Property::Bisimilar(pair, equivalence) => Property::Bisimilar(pair.map(hide), equivalence),
            Property::Below(pair, preorder, both_ways) => Property::Below(pair.map(hide), preorder, both_ways),
        }
    }
}

fn holds(property: &Property, settings: &Settings) -> Result<bool, LimitError> {
    let refines = |left, right, preorder| {
        let refinement = refines_within(left, right, preorder, settings.limits)?;
        settings.tell(preorder, refinement.effort());
        Ok(refinement.holds())
    };
    match property {
        Property::Holds(process, formula) => {
            for warning in formula.warnings(process).iter() {
                warn(warning);
            }
            if !settings.is_verbose {
                return process.satisfies_within(formula, settings.limits);
            }
            let evaluation = process.evaluate_within(formula, settings.limits)?;
            settings.tell("the formula", evaluation.effort());
            Ok(evaluation.holds())
        }
        Property::Bisimilar([left, right], equivalence) => {
            let verdict = check_within(left, right, *equivalence, settings.limits)?;
            settings.tell(equivalence, verdict.effort());
            Ok(verdict.is_bisimilar())
        }
        Property::Below([left, right], preorder, both_ways) => {
            Ok(refines(left, right, *preorder)? && (!both_ways || refines(right, left, *preorder)?))
        }
    }
}

/// A property that cannot be read outranks one that fails, and that one that is left open.
pub fn verify(file: &str, json: bool, settings: &Settings, out: &mut impl Write) -> Outcome {
    let file = file.strip_prefix('@').unwrap_or(file);
    let text = operand::text(file)?;
    if !settings.reading.constants.is_empty() {
        return Err(Failure::BadInput("`--const` does not apply to the saved properties of a project".into()));
    }
    if !Project::is_one(&text) {
        let what = match Model::read(text.as_bytes(), file)?.skipped_commands() {
            0 => "is a model with no saved properties; `verify` takes a .caal project".to_owned(),
            count => format!("is a Concurrency Workbench file, and its commands are not run ({count} skipped)"),
        };
        return Err(Failure::BadInput(format!(
            "{file} {what}\nask with `ccsk check`, `ccsk refines` or `ccsk sat` on `@{file}:Name`"
        )));
    }
    let mut reports = Vec::new();
    let mut unread = None;
    let mut open = None;
    let mut all_hold = true;
    let project = Project::parse(&text, file).map_err(Failure::BadInput)?;
    if project.properties().len() > MOST_PROPERTIES {
        return Err(Failure::BadInput(format!("{file} has more than the limit of {MOST_PROPERTIES} properties")));
    }
    for (number, (words, property)) in (1..).zip(project.properties()) {
        let property = property.map(|property| settings.applied_to(property));
        let mut report = json!({ "property": words, "holds": null });
        let verdict = match property.map(|property| progress::during("deciding", || holds(&property, settings))) {
            Ok(Ok(holds)) => {
                report["holds"] = json!(holds);
                all_hold = all_hold && holds;
                if holds { "holds" } else { "fails" }
            }
            Ok(Err(error)) => {
                report["limit"] = json!(error.limit().to_string());
                open = open.or(Some(error));
                "undecided"
            }
            Err(message) => {
                report["error"] = json!(message);
                unread.get_or_insert(format!("property {number} of {file}: {message}"));
                "unread"
            }
        };
        if !json {
            unless_closed(writeln!(out, "{verdict:<9}  {words}").and_then(|()| out.flush()))?;
        }
        reports.push(report);
    }
    if reports.is_empty() {
        warn(&format!("{file} has no saved properties"));
    }
    if json {
        unless_closed(writeln!(out, "{}", Value::from(reports)))?;
    }
    match (unread, open) {
        (Some(message), _) => Err(Failure::BadInput(message)),
        (_, Some(error)) if all_hold => Err(error.into()),
        _ => Ok(all_hold.into()),
    }
}
