//! Processes that perform given labels (`prop:realis`, `prop:connectednessadequacy`).

use ccsk_syntax::check::fault::BuildError;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Operator, Side};

use super::suffix::{Suffix, SuffixHead};
use crate::semantics::label::{CcsLabel, ProofLabel};
use crate::semantics::transition::Transition;
use crate::term::builder::Term;
use crate::term::piece::Piece;
use crate::term::process::Process;

impl ProofLabel {
    /// The paper's r(θ): a standard process with a transition that has this
    /// label. It fails only if the process would exceed the size limit.
    pub fn realiser(&self) -> Result<Process, BuildError> {
        realise(&[&self.proof], None).build()
    }

    /// Two connected forward transitions, one with each label. There are such
    /// exactly when the labels are connected.
    pub fn connected_transitions(&self, other: &Self) -> Result<Option<(Transition, Transition)>, BuildError> {
        if !self.is_connected(other) {
            return Ok(None);
        }
        let transition = |which: usize, label: &Self| {
            let mut keys = Key::supply().filter(|key| *key != label.key);
            let source = realise(&[&self.proof, &other.proof], Some((which, &mut keys))).build()?;
            Ok::<_, BuildError>(source.forward(label).expect("the term was built around the label"))
        };
        Ok(Some((transition(0, self)?, transition(1, other)?)))
    }
}

/// Overlays connected labels on one term. A label that ends where another goes
/// on becomes its guard. With `ready`, the guards of that label have fired.
fn realise(labels: &[&CcsLabel], mut ready: Option<(usize, &mut dyn Iterator<Item = Key>)>) -> Term {
    let mut pieces = Vec::new();
    let mut open: Vec<Vec<(usize, Suffix)>> = vec![(0..labels.len()).map(|which| (which, Suffix::default())).collect()];
    while let Some(mut here) = open.pop() {
        let head = |&(which, suffix): &(usize, Suffix)| suffix.head(labels[which]);
        if let Some(at) = here.iter().position(|part| matches!(head(part), SuffixHead::Prefix)) {
            let (which, suffix) = here.remove(at);
            let key = ready
                .as_mut()
                .filter(|(wanted, _)| here.iter().any(|part| part.0 == *wanted))
                .and_then(|(_, keys)| keys.next());
            pieces.push(Piece::Prefix(suffix.of(labels[which]).first, key));
            open.push(here);
            continue;
        }
        let mut operator = None;
        let mut sides = [Vec::new(), Vec::new()];
        for part in &here {
            match head(part) {
                SuffixHead::Turn(turn, rest) => {
                    operator = Some(turn.operator);
                    sides[turn.side.index()].push((part.0, rest));
                }
                SuffixHead::Pair(rests) => {
                    operator = Some(Operator::Par);
                    for side in Side::BOTH {
                        sides[side.index()].push((part.0, rests[side.index()]));
                    }
                }
                SuffixHead::Prefix => {}
            }
        }
        pieces.push(operator.map_or(Piece::Nil, Piece::Infix));
        if operator.is_some() {
            open.extend(sides.into_iter().rev());
        }
    }
    Term::from_pieces(pieces)
}
