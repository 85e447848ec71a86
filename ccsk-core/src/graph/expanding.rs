//! Chooses the form in which a question is put to processes that are on demand.
//!
//! On demand, a search costs only what it reaches, but has none of the shortcuts that need all the definitions. So after
//! a quick try, a text that is finite is written out whole. One that is not may still reach finitely many states, and
//! then a question that needs trees is put to just those.

use ccsk_syntax::notation::glyph::{Typeset, spoken};

use super::shortest::{Candidate, shortest_run};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::state::moves::Move;
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// The work of the first try on demand.
const QUICK_TRY: Threshold = Threshold { usual: 1 << 23, tiny: 0 };
/// The work that is spent on finding the run to a mistake, and the moves of it that are shown.
const FINDING_THE_RUN: u64 = 1 << 27;
const MOVES_SHOWN: usize = 12;

/// Whether the methods for a question gain from terms that are written out, even where their text is not finite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Needs {
    States,
    Trees,
}

type Asking<'a, T, const N: usize> = &'a dyn Fn([&Process; N], &mut Meter) -> Metered<T>;

/// Each try has the whole limits. What was written out counts towards the memory of its try.
pub(crate) fn in_the_best_form<T, const N: usize>(
    processes: [&Process; N],
    needs: Needs,
    limits: Limits,
    ask: Asking<'_, T, N>,
) -> Metered<T> {
    if !processes.iter().any(|process| process.is_on_demand()) {
        return ask(processes, &mut Meter::new(limits));
    }
    try_each_form(processes, needs, limits, ask).map_err(|error| with_the_run(error, &processes, limits))
}

fn try_each_form<T, const N: usize>(
    processes: [&Process; N],
    needs: Needs,
    limits: Limits,
    ask: Asking<'_, T, N>,
) -> Metered<T> {
    let is_settled = |outcome: &Metered<T>| outcome.as_ref().err().is_none_or(|error| error.mistake().is_some());
    let gains_nothing = needs == Needs::States && processes.iter().all(|process| process.stays_one_thread());
    if !gains_nothing {
        let quick = Meter::new(limits).for_at_most(QUICK_TRY.get() as u64, |meter| ask(processes, meter));
        if is_settled(&quick) {
            return quick;
        }
        // A mistake that no run comes to stops the whole text, and counts as little as a limit there.
        let meter = &mut Meter::new(limits);
        let mut plain = each_plain(processes, meter, |process, meter| process.written_out(None, meter));
        if plain.is_err() && needs == Needs::Trees {
            *meter = Meter::new(limits);
            plain = each_plain(processes, meter, |process, meter| process.as_far_as_reached(None, meter));
        }
        if let Ok(plain) = plain {
            meter.restart_work();
            if let Ok(answer) = ask(plain.each_ref(), meter) {
                return Ok(answer);
            }
        }
    }
    ask(processes, &mut Meter::new(limits))
}

fn each_plain<const N: usize>(
    processes: [&Process; N],
    meter: &mut Meter,
    write: fn(&Process, &mut Meter) -> Metered<Process>,
) -> Metered<[Process; N]> {
    let mut plain = processes.map(Process::clone);
    for process in plain.iter_mut().filter(|process| process.is_on_demand()) {
        *process = write(process, meter)?;
    }
    Ok(plain)
}

/// Adds to a mistake the end of a shortest run that comes to it.
fn with_the_run(error: LimitError, processes: &[&Process], limits: Limits) -> LimitError {
    let Some(mistake) = error.mistake() else { return error };
    let run = |process: &&Process| {
        Meter::new(limits).for_at_most(FINDING_THE_RUN, |meter| process.run_to(error, meter)).ok()?
    };
    match processes.iter().filter(|process| process.is_on_demand()).find_map(run) {
        Some(run) if !run.is_empty() => {
            let skipped = run.len().saturating_sub(MOVES_SHOWN);
            let start = if skipped > 0 { format!("{skipped} moves, then ") } else { String::new() };
            LimitError::of_mistake(format!(
                "{mistake}\n  = note: a run comes to it after {start}{}",
                run[skipped..].join(", ")
            ))
        }
        _ => error,
    }
}

impl Process {
    /// Then writing it out would list its states, and be of no other use.
    pub(crate) fn stays_one_thread(&self) -> bool {
        self.folded(NodeId::ROOT).all(|piece| match piece {
            Piece::Suspended(suspension) => suspension.model.line(suspension.line).stays_a_thread,
            other => other.as_filter().is_some(),
        })
    }

    fn run_to(&self, mistake: LimitError, meter: &mut Meter) -> Metered<Option<Vec<String>>> {
        let mut store = Store::new([self], meter)?;
        let start = store.load(self, meter)?;
        // The state with the mistake gets one move, with no port, that ends the run.
        let moves = |state: State, meter: &mut Meter| match store.moves_or(None, state, meter) {
            Ok(moves) => Ok(moves
                .into_iter()
                .map(|Move { port, target, .. }| Candidate { label: Some(port), target, ends_the_run: false })
                .collect()),
            Err(error) if error == mistake => Ok(vec![Candidate { label: None, target: state, ends_the_run: true }]),
            Err(error) if error.mistake().is_some() => Ok(Vec::new()),
            Err(limit) => Err(limit),
        };
        let run = shortest_run(start, u32::MAX, moves, meter)?;
        Ok(run.map(|run| run.into_iter().flatten().map(|port| spoken(&store.alphabet.action(port).glyphs())).collect()))
    }
}
