//! The `ccsk` command: arguments and printing, and no theory.

mod arguments;
mod compare;
mod draw;
mod draw_flags;
mod follow;
mod inspect;
mod operand;
mod outcome;
mod progress;
mod project;
mod roles;
mod step;
mod verify;

use std::io::{BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Command};
use crate::operand::Settings;
use crate::outcome::{Answer, Failure, Outcome};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut out = BufWriter::new(std::io::stdout().lock());
    let outcome = run(arguments, &mut out);
    // A reader that has left changes no verdict.
    match out.flush() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Failure::from(error).report(),
        _ => outcome.map_or_else(Failure::report, Answer::code),
    }
}

fn run(arguments: Arguments, out: &mut impl Write) -> Outcome {
    let settings =
        &Settings { limits: arguments.limits.get(), reading: arguments.reading, is_verbose: arguments.verbose };
    match arguments.command {
        Command::Check(check) => compare::check(&check, settings, out),
        Command::Compare { pair, json } => compare::all(&pair, json, settings, out),
        Command::Refines(refines) => compare::refines(&refines, settings, out),
        Command::Follow(follow) => follow::follow(&follow, settings, out),
        Command::Verify { file, json } => verify::verify(&file, json, settings, out),
        Command::Graph { system, undoing } => draw::graph(&system, &undoing, settings, out),
        Command::Lts { system, keys } => draw::lts(&system, keys.as_deref(), settings, out),
        Command::Events { process, visible, drawing } => draw::events(&process, visible, &drawing, settings, out),
        Command::Order { process, drawing } => draw::order(&process, &drawing, settings, out),
        Command::Stats { process, json } => inspect::stats(&process, json, settings, out),
        Command::Moves { process, key, json } => inspect::moves(&process, key, json, settings, out),
        Command::Relate { first, second, latex } => inspect::relate(&first, &second, latex, out),
        Command::Axioms { process, keys } => inspect::axioms(&process, keys.as_deref(), settings, out),
        Command::Sat(sat) => inspect::sat(&sat, settings, out),
        Command::Step { process, from, drawing } => step::walk(&process, from.as_deref(), &drawing, settings, out),
        Command::Latex { process, formula } => {
            let latex = if formula {
                operand::formula(&process)?.to_latex()
            } else {
                settings.process(&process)?.to_latex_lines()
            };
            for warning in ccsk::latex_warnings(&latex).iter() {
                outcome::warn(warning);
            }
            writeln!(out, "{latex}")?;
            Ok(Answer::Yes)
        }
        Command::Completions { shell } => {
            // The generator panics on a failed write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "ccsk", &mut script);
            out.write_all(&script)?;
            Ok(Answer::Yes)
        }
    }
}
