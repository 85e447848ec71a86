//! Drops the parts of a distinguishing formula that it can do without.

use crate::limits::{Meter, Metered};
use crate::logic::evaluator::Evaluator;
use crate::logic::formula::{Formula, Modality, Node};
use crate::term::name::Action;
use crate::term::process::Process;

/// Whether the formula holds of the left process and not of the right.
pub(super) fn distinguishes(formula: &Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<bool> {
    meter.work(32 * formula.nodes.len())?;
    let mut holds = |process| meter.scoped(|meter| Evaluator::new(formula, process).holds(0, process, meter));
    Ok(holds(processes[0])? && !holds(processes[1])?)
}

/// The formula distinguishes at every step, so a limit leaves it usable.
pub(super) fn shorten(formula: &mut Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<()> {
    let mut before = usize::MAX;
    while std::mem::replace(&mut before, formula.nodes.len()) > formula.nodes.len() {
        let mut at = 0;
        'nodes: while at < formula.nodes.len() {
            let truth = &[Node::Constant(true)][..];
            let simpler = match formula.nodes[at] {
                Node::And => vec![formula.part(at + 1), formula.part(formula.second(at))],
                Node::Some(Modality::Weak(Action::Tau)) => vec![formula.part(at + 1)],
                Node::Not if formula.nodes[at + 1] == Node::Not => vec![formula.part(at + 2)],
                Node::Not => vec![truth],
                _ => Vec::new(),
            };
            for part in simpler {
                let shorter = formula.replacing(at, part);
                if distinguishes(&shorter, processes, meter)? {
                    *formula = shorter;
                    continue 'nodes;
                }
            }
            at += 1;
        }
    }
    Ok(())
}
