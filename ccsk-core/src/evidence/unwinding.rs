//! Tells two pasts apart by the ways in which they can be undone.
//!
//! A past is turned into a process that does its events backwards: each waits for a signal from
//! those that it caused. The signals decide nothing, so a weak move of that process is an undo.

use ccsk_syntax::label::name::{Action, Name};

use crate::decide::question::Question;
use crate::decide::table::ASKER;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::term::builder::Term;
use crate::term::process::Process;

/// An action is written as its place in `actions`, since `τ` and co-names are undone like any other.
fn backwards(process: &Process, actions: &mut Vec<Action>) -> Option<Process> {
    let order = process.key_order();
    let signal = |place: usize| Name::new(&format!("s{place}"));
    let mut effects = vec![0; order.entries.len()];
    for guard in order.entries.iter().flat_map(|entry| &entry.guards) {
        effects[*guard] += 1;
    }
    let events = order.entries.iter().enumerate().map(|(place, entry)| {
        let action = process.tree().action(entry.firing.port(process.net()));
        let number = actions.iter().position(|known| *known == action).unwrap_or(actions.len());
        if number == actions.len() {
            actions.push(action);
        }
        let signals = Term::par(entry.guards.iter().map(|guard| Term::action(Action::CoName(signal(*guard)))));
        let undo = Term::prefix(Action::Name(Name::new(&format!("e{number}"))), signals);
        (0..effects[place]).fold(undo, |then, _| Term::prefix(Action::Name(signal(place)), then))
    });
    let all = Term::par(events);
    (0..effects.len()).filter(|place| effects[*place] > 0).map(signal).fold(all, Term::restrict).build().ok()
}

/// A formula of unnamed undos that holds of the left only. It speaks of the labelled order
/// of the past and of nothing else, so KP keeps it as HHP does.
pub(super) fn by_undos(processes: [&Process; 2], meter: &mut Meter) -> Metered<Option<Formula>> {
    let mut actions = Vec::new();
    meter.work(processes.iter().map(|process| process.fired().len().saturating_pow(2)).sum())?;
    let [Some(left), Some(right)] = processes.map(|process| backwards(process, &mut actions)) else { return Ok(None) };
    let undo = |modality: &Modality| {
        let number: usize = modality.actions().first()?.name()?.as_str()[1..].parse().ok()?;
        Some(Modality::Undo { action: Some(actions[number].clone()), key: None })
    };
    let found = ASKER.formula(Question::new([left, right], Equivalence::Weak), meter)?;
    Ok(found.filter(|found| found.equations.is_empty()).map(|found| {
        let nodes = found.nodes.into_iter().filter_map(|node| match node {
            Node::Some(modality) => undo(&modality).map(Node::Some),
            Node::Every(modality) => undo(&modality).map(Node::Every),
            other => Some(other),
        });
        Formula::new(nodes.collect(), Vec::new())
    }))
}
