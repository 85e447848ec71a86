//! What each kind of picture says, read back from its DOT and its TikZ and compared with the reference.

mod charts;
mod events;
mod read;
mod systems;
mod verdicts;

use ccsk::{DiagramOptions, Limits, StateStyle};
use ccsk_reference::term::Term;
use ccsk_reference::{Rng, loops, random};

use self::read::Picture;

/// Widths from roomy to so narrow that every way of naming states is used.
fn options(rng: &mut Rng) -> DiagramOptions {
    let options = DiagramOptions::default().width_cm([3.0, 5.0, 8.5, 12.0][rng.usize(..4)]).legend(true);
    let options = options.limits(Limits::default().with_states(14).with_events(14));
    if rng.u8(..6) == 0 { options.states(StateStyle::Numbers) } else { options }
}

/// A finite term, a keyed one or a recursive one, which may have keys too.
fn input(rng: &mut Rng) -> Term {
    let spawns = rng.bool();
    let steps = rng.usize(..3);
    match rng.u8(..4) {
        0 => random::standard(rng, 5),
        1 => random::reachable(rng, 5),
        _ => {
            let [origin, _] = loops::pair(rng, spawns);
            random::run(rng, origin, steps)
        }
    }
}

impl Picture {
    /// The term of each state, with the definitions of the given terms. The dots of a cut have none.
    fn terms(&self, given: &[&Term]) -> Vec<Option<Term>> {
        let definitions = given.iter().find_map(|term| term.definitions()).cloned().unwrap_or_default();
        let term = |node: usize| {
            let text = self.term(node).unwrap_or_else(|| panic!("node {node} is not in the legend of {self:?}"));
            Term::parse(&text).with(&definitions)
        };
        (0..self.nodes.len()).map(|node| (self.nodes[node].text != "...").then(|| term(node))).collect()
    }

    /// Whether dots say that the node has more moves.
    fn is_cut_at(&self, node: usize) -> bool {
        let is_cut = self.edges_from(node, read::Look::DottedArrow).any(|edge| self.nodes[edge.to].text == "...");
        assert!(!is_cut || self.says("cut at depth"));
        is_cut
    }
}
