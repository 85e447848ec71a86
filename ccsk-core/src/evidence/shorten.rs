//! Drops the parts of a distinguishing formula that it can do without.

use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Actions, Formula, Modality, Node};
use crate::term::name::Action;
use crate::term::process::Process;

/// The formula distinguishes at every step, so a limit leaves it usable. One with equations is left as it is.
pub(super) fn shorten(formula: &mut Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<()> {
    let (mut before, silent) = (usize::MAX, Modality::Weak { actions: Actions::only(Action::Tau), binds: None });
    let is_mixed = formula.fragment() == Equivalence::Mixed;
    while formula.equations.is_empty() && std::mem::replace(&mut before, formula.nodes.len()) > formula.nodes.len() {
        let mut at = 0;
        'nodes: while at < formula.nodes.len() {
            let simpler = match &formula.nodes[at] {
                Node::And | Node::Or => vec![formula.part(at + 1), formula.part(formula.second(at))],
                // The mixed fragment needs its undos of `τ`s, so those go only where that is kept.
                node if [Some(&silent), Some(&Modality::UNDO_TAUS)].contains(&node.modality()) => {
                    vec![formula.part(at + 1)]
                }
                _ => Vec::new(),
            };
            for part in simpler {
                let shorter = formula.replacing(at, part);
                let keeps_fragment = !is_mixed || shorter.fragment() == Equivalence::Mixed;
                if keeps_fragment && shorter.distinguishes(processes, meter)? {
                    *formula = shorter;
                    continue 'nodes;
                }
            }
            at += 1;
        }
    }
    Ok(())
}
