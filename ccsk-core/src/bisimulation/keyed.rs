//! The verdict on any two processes, keyed or not.

use std::cell::Cell;

use super::finite::{Finite, components_match};
use super::game::forward::{Forward, Rules};
use super::game::hereditary::Swaps;
use super::game::reversible::Reversible;
use super::game::solver::Solver;
use super::methods::{Answer, Question, refuting};
use super::pasts::{Bijection, find_bijection};
use super::searches::Undoing;
use crate::equivalence::Equivalence::{self, Hhp, Kp};
use crate::graph::causes::Bearing;
use crate::graph::load::Marks;
use crate::graph::machine::Machine;
use crate::limits::{Limit, Meter, Metered};
use crate::schedule::{Method, Methods, race, restarting, resumable};
use crate::term::name::Key;
use crate::term::process::Process;

pub(super) fn decide(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    let question = |view: fn(&Process) -> Process| Question::new(processes.map(view), equivalence, false);
    let is_yes = |answer| matches!(answer, Answer::Yes);
    if !equivalence.has_history() || processes.iter().all(|process| process.is_standard()) {
        return question(Process::pruned).answer(meter).map(is_yes);
    }
    if find_bijection(processes, equivalence, meter, |_, _| Ok(true))?.is_none() {
        return Ok(false);
    }
    // KP and DP ask for equivalent origins, and undoing everything reaches them.
    let origins = question(Process::origin).answer(meter).map(is_yes);
    if origins == Ok(false) {
        return Ok(false);
    }
    let searched = Cell::new(0);
    let mut methods: Methods<'_, Answer> = vec![forward_game(processes, equivalence, &searched)];
    if equivalence.implies(Hhp) {
        methods.insert(0, undoing_game(processes, equivalence, &searched));
    }
    // A win from matched pasts is also a win for what is left to run.
    methods.push(refuting(question(Process::pruned).into_method()));
    methods.push(restarting(|meter| Ok(are_marked_alike(processes, equivalence, meter)?.then_some(Answer::Yes))));
    if let Some(finite) = Finite::of(&processes.map(Process::clone)) {
        let wins = move |rest: [&Process; 2], equivalence, meter: &mut Meter| {
            let game = if equivalence == Hhp || equivalence == Equivalence::Fr { undoing_game } else { forward_game };
            race(vec![game(rest, equivalence, &Cell::new(0))], meter).map(|answer| answer.is_some_and(is_yes))
        };
        methods.push(restarting(move |meter| {
            Ok(components_match(&finite, equivalence, wins, meter)?.then_some(Answer::Yes))
        }));
    }
    let outcome = race(methods, meter).and_then(|answer| answer.ok_or_else(|| meter.reached(Limit::Depth)));
    match outcome {
        Ok(Answer::Yes) => origins,
        Ok(Answer::No(_)) => Ok(false),
        Err(error) if processes.iter().any(|process| process.is_recursive()) => {
            Err(error.after_searching(searched.get()))
        }
        Err(error) => Err(error),
    }
}

fn verdict(is_won: bool) -> Option<Answer> {
    Some(if is_won { Answer::Yes } else { Answer::No(None) })
}

fn undoing_game<'m>(
    processes: [&'m Process; 2],
    equivalence: Equivalence,
    searched: &'m Cell<u32>,
) -> Box<dyn Method<Answer> + 'm> {
    resumable(move |state: &mut Option<Undoing>, meter| {
        let play = |game: &mut Undoing, meter: &mut Meter| {
            let holds = |pairs: &Bijection, meter: &mut Meter| {
                meter.work(128 * pairs.len())?;
                Ok(game.solver.solve(&Reversible::start_from(game.processes.each_ref(), pairs).0, meter)?.1)
            };
            find_bijection(processes, equivalence, meter, holds).map(|found| found.is_some())
        };
        Undoing::deepen(state, processes, searched, play, meter).map(|(_, holds)| verdict(holds))
    })
}

/// Under HHP and FR it plays KP, and a win counts if the whole past lies on a hereditary run.
fn forward_game<'m>(
    processes: [&'m Process; 2],
    equivalence: Equivalence,
    searched: &'m Cell<u32>,
) -> Box<dyn Method<Answer> + 'm> {
    let undoes = equivalence.implies(Hhp);
    resumable(move |state: &mut Option<(Solver<Forward>, Swaps)>, meter| {
        let (solver, swaps) = match state {
            Some(search) => search,
            None => {
                let (mut machine, states) = Machine::of_pair(processes, meter)?;
                let is_endless = |meter: &mut Meter| {
                    Ok(machine.is_endless(states[0], meter)? || machine.is_endless(states[1], meter)?)
                };
                let is_endless = processes.iter().any(|process| process.is_recursive())
                    && meter.attempt(1 << 18, is_endless)? == Some(true);
                let mut solver = Solver::new(Forward::new(machine, Rules::of(if undoes { Kp } else { equivalence })));
                solver.horizon = if is_endless { meter.depth() } else { u32::MAX };
                state.insert((solver, Swaps::default()))
            }
        };
        let mut is_open = false;
        let wins = |pairs: &Bijection, meter: &mut Meter| {
            let start = solver.game.start_from(processes, pairs, meter)?.0;
            let (root, true) = solver.solve(&start, meter)? else { return Ok(false) };
            is_open = true;
            match (solver.horizon < u32::MAX).then(|| solver.searched_depth(root)).flatten() {
                Some(depth) if !undoes => searched.update(|deepest| deepest.max(depth)),
                None if !undoes
                    || (solver.horizon == u32::MAX && is_hereditary(processes, pairs, solver, swaps, meter)?) =>
                {
                    return Ok(true);
                }
                _ => {}
            }
            Ok(false)
        };
        let is_won = find_bijection(processes, equivalence, meter, wins)?.is_some();
        Ok(verdict(is_won).filter(|_| is_won || !is_open))
    })
}

fn is_hereditary(
    processes: [&Process; 2],
    pairs: &Bijection,
    solver: &mut Solver<Forward>,
    swaps: &mut Swaps,
    meter: &mut Meter,
) -> Metered<bool> {
    let mut start = Vec::new();
    for done in (0..pairs.len()).rev().map(|count| &pairs[..count]) {
        let earlier = [0, 1].map(|side| {
            let keys: rustc_hash::FxHashSet<&Key> = done.iter().map(|pair| [&pair.0, &pair.1][side]).collect();
            processes[side].with_keys(processes[side].fired().iter().filter(|(_, key)| keys.contains(key)).cloned())
        });
        start = solver.game.start_from(earlier.each_ref(), done, meter)?.0;
        if !solver.solve(&start, meter)?.1 {
            return Ok(false);
        }
    }
    swaps.prove(solver, &start, meter)
}

/// Whether the origins have one normal form when the matched events are marked alike.
/// Their event structures and pasts then correspond.
pub(super) fn are_marked_alike(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    let mut machine = Machine::new(processes, meter)?;
    let alike = |pairs: &Bijection, meter: &mut Meter| {
        let mut states = Vec::new();
        for (side, process) in processes.into_iter().enumerate() {
            let numbers: rustc_hash::FxHashMap<&Key, usize> =
                pairs.iter().map(|pair| [&pair.0, &pair.1][side]).zip(0..).collect();
            let marks: Marks = process.fired().iter().map(|(node, key)| (*node, numbers[key])).collect();
            states.push(machine.load_past(&process.origin(), Bearing::Causes, |_| None, &marks, meter)?);
        }
        Ok(states[0] == states[1])
    };
    Ok(find_bijection(processes, if equivalence.implies(Hhp) { equivalence } else { Kp }, meter, alike)?.is_some())
}
