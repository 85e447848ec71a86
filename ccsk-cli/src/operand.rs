//! Operands: text, `@FILE`, `@FILE:Name`, or `-` for standard input.

use std::fs::File;
use std::path::Path;

use ccsk::{Formula, Limits, MachineError, Model, Process, read_text};

use crate::outcome::{Failure, warn};
use crate::project::Project;

pub fn process(operand: &str, limits: Limits) -> Result<Process, Failure> {
    let process = read(operand, limits)?;
    process.warnings().iter().for_each(|warning| warn(warning));
    Ok(process)
}

fn read(operand: &str, limits: Limits) -> Result<Process, Failure> {
    if operand == "-" {
        return Ok(Model::read(std::io::stdin().lock(), "standard input")?.main()?);
    }
    let Some(file) = operand.strip_prefix('@') else {
        // `model.ccsk` is also a term: the prefix `model`, then `ccsk`.
        if !operand.contains(' ') && (operand.ends_with(".ccsk") || operand.contains(".ccsk:")) {
            return Err(Failure::BadInput(format!("`{operand}` looks like a file; write `@{operand}` to read it")));
        } else if operand.contains('.') && Path::new(operand.split(':').next().unwrap_or(operand)).is_file() {
            warn(&format!("`{operand}` is read as a term; write `@{operand}` to read the file"));
        }
        return Ok(operand.parse()?);
    };
    // A colon can also be part of a path.
    let (file, name) =
        match file.rsplit_once(':').filter(|(_, name)| !Path::new(file).exists() && !name.contains(['/', '\\'])) {
            Some((file, name)) => (file, Some(name)),
            None => (file, None),
        };
    let text = text(file)?;
    let model = if has_extension(file, "aut") || text.trim_start().strip_prefix("des").is_some_and(starts_header) {
        return match (name, Process::from_aut(&text, limits)) {
            (Some(name), _) => {
                Err(Failure::BadInput(format!("{file} holds one process and no names, so leave out `:{name}`")))
            }
            (_, Err(MachineError::Limit(error))) => Err(error.into()),
            (_, read) => read.map_err(|error| Failure::BadInput(format!("{file}: {error}"))),
        };
    } else if Project::is_one(&text) {
        Project::parse(&text, file).map_err(Failure::BadInput)?.model
    } else {
        Model::read(text.as_bytes(), file)?
    };
    Ok(name.map_or_else(|| model.main(), |name| model.get(name))?)
}

/// No term goes on from `des` with a bracket.
fn starts_header(rest: &str) -> bool {
    rest.trim_start().starts_with('(')
}

fn has_extension(file: &str, extension: &str) -> bool {
    Path::new(file).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The decoded text of a file or, for `-`, of standard input.
pub fn text(file: &str) -> Result<String, Failure> {
    if file == "-" {
        return Ok(read_text(std::io::stdin().lock(), "standard input")?);
    }
    Ok(read_text(File::open(file).map_err(|error| Failure::BadInput(format!("cannot read {file}: {error}")))?, file)?)
}

/// A formula to be asked of a process.
pub fn formula(operand: &str, process: &Process) -> Result<Formula, Failure> {
    let formula: Formula = match operand.strip_prefix('@').or((operand == "-").then_some("-")) {
        Some(file) => text(file)?.parse().map_err(|error| Failure::BadInput(format!("{file}: {error}")))?,
        None => operand.parse()?,
    };
    formula.warnings(process).iter().for_each(|warning| warn(warning));
    Ok(formula)
}

pub fn not_both_stdin(first: &str, second: &str) -> Result<(), Failure> {
    if [first, second].iter().all(|operand| **operand == *"-" || **operand == *"@-" || operand.starts_with("@-:")) {
        Err(Failure::BadInput("only one operand can come from standard input".into()))
    } else {
        Ok(())
    }
}
