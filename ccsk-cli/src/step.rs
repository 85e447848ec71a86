//! `step`: a walk forward and back, at a terminal or from a script.

use std::io::{BufRead, IsTerminal, Write};

use ccsk::{Action, Key, Process, Transition};

use crate::operand::{Operand, Settings};
use crate::outcome::{Answer, Failure, Outcome, complain};

const HELP: &str = "commands: a move's number, an action (or `do ACTION`), a proof label, `undo KEY`, `rollback KEY`, \
                    `back`, `origin`, `moves`, `help`, `quit`";

/// Moves listed unless `moves` asks for all.
const MOST_MOVES: usize = 30;

/// A state that `back` returns to. Those of a long run are built only then.
enum Earlier {
    State(Process),
    SourceOf(Transition),
}

pub fn walk(operand: &str, from: Option<&str>, settings: &Settings, out: &mut impl Write) -> Outcome {
    if operand == "-" || from == Some("-") {
        return Err(Failure::BadInput(
            "`step` reads its commands from standard input, so give the process as a term or a file".into(),
        ));
    }
    let operand = settings.operand(operand)?;
    let mut current = operand.process.clone();
    let mut earlier = Vec::new();
    if let Some(formula) = from {
        let formula = operand.formula(formula)?;
        crate::operand::warn_of(&formula, &current);
        let evaluation = current.evaluate_within(&formula, settings.limits)?;
        let run = evaluation.run().ok_or_else(|| {
            let why = if evaluation.has_more_to_say() { "" } else { ", and no one run shows that" };
            evaluation.limit().map_or_else(
                || Failure::BadInput(format!("there is no run to start from: {evaluation}{why}")),
                Failure::Limit,
            )
        })?;
        writeln!(out, "{evaluation}")?;
        current = run.target();
        earlier = run.transitions().iter().cloned().map(Earlier::SourceOf).collect();
    }
    let interactive = std::io::stdin().is_terminal();
    if interactive {
        writeln!(out, "{HELP}")?;
    }
    show(&current, MOST_MOVES, out)?;
    let mut lines = (1..).zip(std::io::stdin().lock().lines());
    loop {
        write!(out, "{}", if interactive { "> " } else { "" })?;
        out.flush()?;
        let Some((number, line)) = lines.next() else { return Ok(Answer::Yes) };
        let line = line.map_err(|error| Failure::BadInput(format!("cannot read command {number}: {error}")))?;
        let command = line.trim_start_matches('\u{feff}').trim();
        if !interactive && !command.is_empty() {
            writeln!(out, "> {command}")?;
        }
        match command {
            "" => {}
            "quit" | "q" | "exit" => return Ok(Answer::Yes),
            "help" | "h" | "?" => writeln!(out, "{HELP}")?,
            "moves" => show(&current, usize::MAX, out)?,
            _ => match obey(command, &operand, &mut current, &mut earlier) {
                Ok(()) => show(&current, MOST_MOVES, out)?,
                Err(Failure::BadInput(message)) if interactive => complain(&message),
                // The rest of a script would run from the wrong state.
                Err(Failure::BadInput(message)) => {
                    return Err(Failure::BadInput(format!("command {number}: {message}")));
                }
                Err(failure) => return Err(failure),
            },
        }
    }
}

fn obey(command: &str, operand: &Operand, current: &mut Process, earlier: &mut Vec<Earlier>) -> Result<(), Failure> {
    let next = if command == "back" {
        *current = match earlier.pop() {
            Some(Earlier::State(state)) => state,
            Some(Earlier::SourceOf(step)) => step.source(),
            None => return Err(Failure::BadInput("there is no earlier step to go back to".into())),
        };
        return Ok(());
    } else if command == "origin" {
        current.origin()
    } else if let Some(key) = command.strip_prefix("undo ") {
        current.undo(&key.parse()?)?.target()
    } else if let Some(key) = command.strip_prefix("rollback ") {
        current.rollback(&key.parse()?)?.target()
    } else if let Ok(number) = command.parse::<usize>() {
        let all = transitions(current)?;
        let chosen = number.checked_sub(1).and_then(|at| all.into_iter().nth(at));
        chosen.ok_or_else(|| Failure::BadInput(format!("there is no move {number}")))?.target()
    } else if command.contains('[') && !command.ends_with(['"', ')']) {
        current.forward(&command.parse()?)?.target()
    } else if let Ok(action) = command.strip_prefix("do ").unwrap_or(command).parse::<Action>() {
        current
            .step(&operand.action_for(action))
            .map_err(|error| Failure::BadInput(format!("{error}\n{HELP}")))?
            .target()
    } else {
        return Err(Failure::BadInput(format!("`{command}` is not a command\n{HELP}")));
    };
    earlier.push(Earlier::State(std::mem::replace(current, next)));
    Ok(())
}

fn show(process: &Process, most: usize, out: &mut impl Write) -> Result<(), Failure> {
    let order = process.key_order();
    let covers = order
        .keys()
        .flat_map(|key| order.immediate_predecessors(key).into_iter().map(move |cause| format!("{cause} < {key}")));
    let list = |items: Vec<String>| if items.is_empty() { "none".to_owned() } else { items.join(", ") };
    writeln!(
        out,
        "state  {}\nkeys   {}\norder  {}",
        process.without_definitions(),
        list(order.keys().map(Key::to_string).collect()),
        list(covers.collect())
    )?;
    let mut transitions = transitions(process)?;
    for (number, transition) in (1..).zip(transitions.by_ref().take(most)) {
        writeln!(
            out,
            "{number:>5}  {:<8}  {}  →  {}",
            transition.direction(),
            transition.label(),
            transition.target().without_definitions()
        )?;
    }
    if transitions.next().is_some() {
        writeln!(out, "       … `moves` lists the rest")?;
    }
    Ok(())
}

fn transitions(process: &Process) -> Result<impl Iterator<Item = ccsk::Transition>, Failure> {
    Ok(process.forward_transitions_with(&process.fresh_key())?.chain(process.backward_transitions()))
}
