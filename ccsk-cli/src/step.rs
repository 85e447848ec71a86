//! `step`: a walk forward and back, at a terminal or from a script.

use std::io::{BufRead, IsTerminal, Write};

use ccsk::{Action, Key, Path, Process, Transition};

use crate::draw_flags::Drawing;
use crate::operand::{Operand, Settings};
use crate::outcome::{Answer, Failure, Outcome, complain};

const HELP: &str = "commands: a move's number, an action (or `do ACTION`), a proof label, `undo KEY`, `rollback KEY`, \
                    `back`, `origin`, `moves`, `help`, `quit`";

/// Moves listed unless `moves` asks for all.
const MOST_MOVES: usize = 30;

struct Walk {
    current: Process,
    moves: Vec<Transition>,
    /// For each command that `back` can take back, the number of moves before it.
    commands: Vec<usize>,
}

impl Walk {
    fn go(&mut self, moves: &[Transition]) {
        self.commands.push(self.moves.len());
        self.moves.extend_from_slice(moves);
        if let Some(last) = moves.last() {
            self.current = last.target();
        }
    }

    fn go_back(&mut self) -> Result<(), Failure> {
        let before =
            self.commands.pop().ok_or_else(|| Failure::BadInput("there is no earlier step to go back to".into()))?;
        if let Some(first) = self.moves.split_off(before).first() {
            self.current = first.source();
        }
        Ok(())
    }

    fn path(&self) -> Path {
        let mut path = Path::empty(&self.moves.first().map_or_else(|| self.current.clone(), Transition::source));
        for next in &self.moves {
            path.push(next.clone()).expect("each move starts where the last has ended");
        }
        path
    }
}

pub fn walk(
    operand: &str,
    from: Option<&str>,
    drawing: &Drawing,
    settings: &Settings,
    out: &mut impl Write,
) -> Outcome {
    if operand == "-" || from == Some("-") {
        return Err(Failure::BadInput(
            "`step` reads its commands from standard input, so give the process as a term or a file".into(),
        ));
    }
    let operand = settings.operand(operand)?;
    let options = drawing.if_asked("a walk", &[], settings.limits)?;
    let mut walk = Walk { current: operand.process.clone(), moves: Vec::new(), commands: Vec::new() };
    if let Some(formula) = from {
        let formula = operand.formula(formula)?;
        crate::operand::warn_of(&formula, &walk.current);
        let evaluation = walk.current.evaluate_within(&formula, settings.limits)?;
        let run = evaluation.run().ok_or_else(|| {
            let why = if evaluation.has_more_to_say() { "" } else { ", and no one run shows that" };
            evaluation.limit().map_or_else(
                || Failure::BadInput(format!("there is no run to start from: {evaluation}{why}")),
                Failure::Limit,
            )
        })?;
        writeln!(out, "{evaluation}")?;
        walk = Walk { current: run.target(), moves: run.transitions().to_vec(), commands: (0..run.len()).collect() };
    }
    take_commands(&operand, &mut walk, out)?;
    if let Some(options) = options {
        drawing.picture(|| Ok(walk.path().diagram(&options)), out)?;
    }
    Ok(Answer::Yes)
}

fn take_commands(operand: &Operand, walk: &mut Walk, out: &mut impl Write) -> Result<(), Failure> {
    let interactive = std::io::stdin().is_terminal();
    if interactive {
        writeln!(out, "{HELP}")?;
    }
    show(&walk.current, MOST_MOVES, out)?;
    let mut lines = (1..).zip(std::io::stdin().lock().lines());
    loop {
        write!(out, "{}", if interactive { "> " } else { "" })?;
        out.flush()?;
        let Some((number, line)) = lines.next() else { return Ok(()) };
        let line = line.map_err(|error| Failure::BadInput(format!("cannot read command {number}: {error}")))?;
        let command = line.trim_start_matches('\u{feff}').trim();
        if !interactive && !command.is_empty() {
            writeln!(out, "> {command}")?;
        }
        match command {
            "" => {}
            "quit" | "q" | "exit" => return Ok(()),
            "help" | "h" | "?" => writeln!(out, "{HELP}")?,
            "moves" => show(&walk.current, usize::MAX, out)?,
            _ => match obey(command, operand, walk, out) {
                Ok(()) => show(&walk.current, MOST_MOVES, out)?,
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

fn obey(command: &str, operand: &Operand, walk: &mut Walk, out: &mut impl Write) -> Result<(), Failure> {
    let current = &walk.current;
    if command == "back" {
        walk.go_back()?;
    } else if command == "origin" {
        walk.go(current.rooted_path().inverse().transitions());
    } else if let Some(key) = command.strip_prefix("rollback ") {
        let rollback = current.rollback(&key.parse()?)?;
        writeln!(out, "undid  {}", rollback.transitions().iter().map(event).collect::<Vec<_>>().join(", "))?;
        walk.go(rollback.transitions());
    } else {
        walk.go(&[one_move(command, operand, current)?]);
    }
    Ok(())
}

fn event(transition: &Transition) -> String {
    format!("{}[{}]", transition.action(), transition.key())
}

fn one_move(command: &str, operand: &Operand, current: &Process) -> Result<Transition, Failure> {
    if let Some(key) = command.strip_prefix("undo ") {
        Ok(current.undo(&key.parse()?)?)
    } else if let Ok(number) = command.parse::<usize>() {
        let mut all = transitions(current)?;
        let chosen = number.checked_sub(1).and_then(|at| all.nth(at));
        chosen.ok_or_else(|| Failure::BadInput(format!("there is no move {number}")))
    } else if command.contains('[') && !command.ends_with(['"', ')']) {
        Ok(current.forward(&command.parse()?)?)
    } else if let Ok(action) = command.strip_prefix("do ").unwrap_or(command).parse::<Action>() {
        current.step(&operand.action_for(action)).map_err(|error| Failure::BadInput(format!("{error}\n{HELP}")))
    } else {
        Err(Failure::BadInput(format!("`{command}` is not a command\n{HELP}")))
    }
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
