//! Proof labels (`def:proof-keyed-labels`), with and without keys.

use ccsk_syntax::display_in_notation;
use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::{Glyph, Operator, Side, Turn, Typeset, typeset_keyed};

use super::firing::Firing;
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::tree::Tree;

/// A proof label without a key: a label of proved CCS (`def:pccs`).
///
/// It is written like a [`ProofLabel`] with the keys left out: `|L +R a`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CcsLabel {
    /// The way to the prefix, or to the `|` at which two prefixes meet.
    pub(crate) trunk: Vec<Turn>,
    /// The ways on from that `|`, without the turn into each side.
    pub(crate) branches: Option<[Vec<Turn>; 2]>,
    /// The action of the only or the left prefix.
    pub(crate) first: Action,
}

/// Says where in a term a transition happens, with what action and what key.
///
/// ```
/// use ccsk::{Action, ProofLabel};
///
/// let label: ProofLabel = "+L <|L a[k], |R 'a[k]>".parse()?;
/// assert_eq!(label.action(), Action::Tau);
/// assert_eq!(label.key().as_str(), "k");
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProofLabel {
    pub(crate) proof: CcsLabel,
    pub(crate) key: Key,
}

impl CcsLabel {
    /// The paper's ℓ: the action, which is `τ` for a synchronisation.
    pub fn action(&self) -> Action {
        if self.branches.is_some() { Action::Tau } else { self.first.clone() }
    }

    /// Key enrichment: the same label with a key.
    pub fn with_key(&self, key: Key) -> ProofLabel {
        ProofLabel { proof: self.clone(), key }
    }

    /// The action of the prefix on one side of a synchronisation.
    pub(crate) fn action_on(&self, side: Side) -> Action {
        if side == Side::Left { self.first.clone() } else { self.first.complement() }
    }

    pub(crate) fn typeset_with(&self, key: Option<&Key>, out: &mut Vec<Glyph>) {
        out.extend(self.trunk.iter().copied().map(Glyph::Turn));
        let Some(branches) = &self.branches else { return typeset_keyed(&self.first, key, out) };
        for (side, before) in Side::BOTH.into_iter().zip([Glyph::OpenPair, Glyph::Comma]) {
            out.extend([before, Glyph::Turn(Turn { operator: Operator::Par, side })]);
            out.extend(branches[side.index()].iter().copied().map(Glyph::Turn));
            typeset_keyed(&self.action_on(side), key, out);
        }
        out.push(Glyph::ClosePair);
    }
}

impl ProofLabel {
    /// The paper's ℓ: the action, which is `τ` for a synchronisation.
    pub fn action(&self) -> Action {
        self.proof.action()
    }

    /// The key.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Key removal, ψ (`def:key-removal`).
    pub fn without_key(&self) -> CcsLabel {
        self.proof.clone()
    }
}

impl Tree {
    pub(crate) fn label(&self, firing: Firing) -> CcsLabel {
        self.label_below(NodeId::ROOT, firing, |_| true)
    }

    /// The label of a firing within the subtree at `root`, with a turn for
    /// each operator on the way that `records` accepts.
    pub(crate) fn label_below(&self, root: NodeId, firing: Firing, records: impl Fn(NodeId) -> bool) -> CcsLabel {
        let net = &self.net;
        // Stops at the prefix, or where the way to `other` parts from it.
        let walk = |top: NodeId, prefix: NodeId, other: NodeId| {
            let mut turns = Vec::new();
            let mut relabellings = Vec::new();
            let above: Vec<NodeId> = self.operators_above(prefix).take_while(|node| *node >= top).collect();
            for node in above.into_iter().rev() {
                let child = net.child_towards(node, prefix);
                if other >= net.end(child) {
                    return (turns, node, relabellings);
                }
                let side = if child == node.next() { Side::Left } else { Side::Right };
                match self.piece(node) {
                    Piece::Infix(operator) if records(node) => turns.push(Turn { operator, side }),
                    _ => relabellings.extend(self.relabelling_at(node)),
                }
            }
            (turns, prefix, relabellings)
        };
        let (trunk, fork, above) = walk(root, firing.first, firing.second.unwrap_or(firing.first));
        let branch = |prefix| walk(net.child_towards(fork, prefix), prefix, prefix);
        // A synchronisation is silent from its `|` up, so only the relabellings below that touch it.
        let (branches, relabellings) = match firing.second.map(|second| [firing.first, second].map(branch)) {
            Some([left, right]) => (Some([left.0, right.0]), left.2),
            None => (None, above),
        };
        let first = relabellings.iter().rfold(self.written(firing.first), |action, outer| outer.apply(action));
        CcsLabel { trunk, branches, first }
    }
}

impl Typeset for CcsLabel {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.typeset_with(None, out);
    }
}

impl Typeset for ProofLabel {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.proof.typeset_with(Some(&self.key), out);
    }
}

display_in_notation!(CcsLabel, ProofLabel);
