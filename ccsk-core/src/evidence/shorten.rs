//! Drops the parts of a distinguishing formula that it can do without.

use ccsk_syntax::label::name::Action;

use crate::limits::{Meter, Metered};
use crate::logic::actions::Actions;
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};
use crate::term::process::Process;

/// The formula distinguishes at every step, so a limit leaves it usable. One with equations is left as it is.
pub(super) fn shorten(formula: &mut Formula, processes: [&Process; 2], meter: &mut Meter) -> Metered<()> {
    let mut before = usize::MAX;
    let silent = Modality::Weak { actions: Actions::only(Action::Tau), binds: None };
    let fragment = formula.fragment();
    while formula.equations.is_empty() && std::mem::replace(&mut before, formula.nodes.len()) > formula.nodes.len() {
        let mut at = 0;
        'nodes: while at < formula.nodes.len() {
            let simpler = match &formula.nodes[at] {
                Node::And | Node::Or => vec![formula.part(at + 1), formula.part(formula.second(at))],
                node if [Some(&silent), Some(&Modality::UNDO_TAUS)].contains(&node.modality()) => {
                    vec![formula.part(at + 1)]
                }
                _ => Vec::new(),
            };
            for part in simpler {
                let shorter = formula.replacing(at, part);
                // Without its undos of `τ`s, a formula may be one that the equivalence does not keep.
                if fragment.implies(shorter.fragment()) && shorter.distinguishes(processes, meter)? {
                    *formula = shorter;
                    continue 'nodes;
                }
            }
            at += 1;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Equivalence, Limits};

    #[test]
    fn the_last_undo_stays_where_a_formula_about_causes_needs_it() {
        let [p, q]: [Process; 2] = ["a.b", "a | b"].map(|term| term.parse().unwrap());
        let mut formula: Formula = "[[undo tau]][[a[k]]][[b[m]]] k < m".parse().unwrap();
        shorten(&mut formula, [&p, &q], &mut Meter::new(Limits::default())).unwrap();
        assert!(Equivalence::Directional.implies(formula.fragment()), "{formula}");
    }
}
