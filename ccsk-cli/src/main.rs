//! The `ccsk` command: arguments and printing, and no theory.

mod arguments;
mod compare;
mod draw;
mod inspect;
mod operand;
mod outcome;
mod progress;
mod project;
mod step;
mod verify;

use std::io::{BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Command};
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
    let limits = arguments.limits.get();
    match arguments.command {
        Command::Check(check) => compare::check(&check, limits, out),
        Command::Compare { pair, json } => compare::all(&pair, json, limits, out),
        Command::Refines(refines) => compare::refines(&refines, limits, out),
        Command::Verify { file, json } => verify::verify(&file, json, limits, out),
        Command::Graph(system) => draw::graph(&system, limits, out),
        Command::Lts { system, keys } => draw::lts(&system, keys.as_deref(), limits, out),
        Command::Events { process, drawing } => draw::events(&process, &drawing, limits, out),
        Command::Order { process, drawing } => draw::order(&process, &drawing, limits, out),
        Command::Stats { process, json } => inspect::stats(&process, json, limits, out),
        Command::Moves { process, key, json } => inspect::moves(&process, key, json, limits, out),
        Command::Relate { first, second, latex } => inspect::relate(&first, &second, latex, out),
        Command::Axioms { process, keys } => inspect::axioms(&process, keys.as_deref(), limits, out),
        Command::Sat(sat) => inspect::sat(&sat, limits, out),
        Command::Step { process, from } => step::walk(&process, from.as_deref(), limits, out),
        Command::Latex { process } => {
            let latex = operand::process(&process, limits)?.to_latex();
            ccsk::latex_warnings(&latex).iter().for_each(|warning| outcome::warn(warning));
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
