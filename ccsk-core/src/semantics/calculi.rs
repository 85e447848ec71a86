//! The two calculi that proved CCSK projects onto: CCSK without proofs
//! (`def:ccsk`) and proved CCS (`def:pccs`).

use std::collections::BTreeSet;

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::display_in_notation;
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::notation::glyph::{Glyph, Typeset, typeset_keyed};

use super::firing::Remainder;
use super::label::CcsLabel;
use super::transition::{Direction, Transition};
use crate::term::net::{Kind, NodeId};
use crate::term::piece::Piece;
use crate::term::process::Process;

/// A transition of CCSK, labelled `α[k]` with no proof.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CcskTransition {
    source: Process,
    action: Action,
    key: Key,
    target: Process,
}

impl CcskTransition {
    /// The transition from `source` to `target`. There is at most one.
    pub fn between(source: &Process, target: &Process) -> Option<Self> {
        proved_between(source, target).as_ref().map(Transition::without_proof)
    }

    /// The process before.
    pub fn source(&self) -> Process {
        self.source.clone()
    }

    /// The process after.
    pub fn target(&self) -> Process {
        self.target.clone()
    }

    /// The action.
    pub fn action(&self) -> Action {
        self.action.clone()
    }

    /// The key that it adds or removes.
    pub fn key(&self) -> &Key {
        &self.key
    }

    /// Forward or backward.
    pub fn direction(&self) -> Direction {
        if self.target.has_key(&self.key) { Direction::Forward } else { Direction::Backward }
    }

    /// Proof enrichment, † (`def:ccsk-pccsk-bijection`).
    pub fn with_proof(&self) -> Transition {
        proved_between(&self.source, &self.target).expect("it was made from a transition")
    }
}

fn proved_between(source: &Process, target: &Process) -> Option<Transition> {
    let undo = |later: &Process, earlier: &Process| {
        let kept: rustc_hash::FxHashSet<&Key> = earlier.fired().iter().map(|(_, key)| key).collect();
        let (_, key) = later.fired().iter().find(|(_, key)| !kept.contains(key))?;
        later.undo(key).ok().filter(|transition| transition.target() == *earlier)
    };
    undo(source, target).or_else(|| Some(undo(target, source)?.inverse()))
}

/// A transition of CCS with proof labels: no keys, and choices are discarded.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CcsTransition(Transition);

impl CcsTransition {
    /// The process before.
    pub fn source(&self) -> Process {
        self.0.source()
    }

    /// The process after.
    pub fn target(&self) -> Process {
        self.0.target().pruned()
    }

    /// The proof label.
    pub fn label(&self) -> CcsLabel {
        self.0.label().proof
    }

    /// Key enrichment (`def:pccs-pccsk-bijection`).
    pub fn with_key(&self, key: Key) -> Transition {
        self.0.source().transition(self.0.firing, &key, self.0.direction)
    }
}

impl Transition {
    /// The proof forgetful map, ° (`def:ccsk-pccsk-bijection`).
    pub fn without_proof(&self) -> CcskTransition {
        CcskTransition { source: self.source(), action: self.action(), key: self.key.clone(), target: self.target() }
    }

    /// The key forgetful map (`def:pccs-pccsk-bijection`). CCS has no backward
    /// transitions, so those give `None`.
    ///
    /// Pruning removes the sums that the source has resolved, so their `+L`
    /// and `+R` leave the label too. The paper keeps them, which gives no
    /// transition of CCS.
    pub fn without_key(&self) -> Option<CcsTransition> {
        let source = self.source();
        let survives = |node| source.net().kind(node) != Kind::Sum || !source.has_fired_in(node);
        let label = (self.direction == Direction::Forward)
            .then(|| source.tree().label_below(NodeId::ROOT, self.firing, survives))?;
        source.pruned().forward(&label.with_key(Key::nth(0))).ok().map(CcsTransition)
    }
}

impl Process {
    /// Pruning, φ (`def:pruning-function`): the CCS process that is left to run.
    #[must_use]
    pub fn pruned(&self) -> Self {
        if self.is_standard() { self.clone() } else { self.left_to_run(Unfold::Finite) }
    }

    pub(crate) fn left_to_run(&self, unfold: Unfold) -> Self {
        let mut pieces = Vec::new();
        for part in self.remainder(NodeId::ROOT) {
            match part {
                Remainder::Operator(node) => pieces.push(self.piece(node)),
                Remainder::Untouched(node) => pieces.extend(self.folded(node)),
            }
        }
        self.term_of(pieces).build_part(unfold)
    }

    /// The facts that stand outside all prefixes in what is left to run, in order. The process must be `ready`.
    pub(crate) fn standing_facts(&self) -> Vec<Name> {
        let mut facts = BTreeSet::new();
        for part in self.remainder(NodeId::ROOT) {
            let Remainder::Untouched(root) = part else { continue };
            for node in self.net().subtree(root).filter(|node| self.net().guard(*node) == self.net().guard(root)) {
                if let Piece::Fact(name) = self.piece(node) {
                    facts.insert(name);
                }
            }
        }
        facts.into_iter().collect()
    }

    /// What is left of a subterm to run.
    pub(crate) fn remainder(&self, root: NodeId) -> Vec<Remainder> {
        let [start, end] =
            [root, self.net().end(root)].map(|node| self.fired().partition_point(|entry| entry.0 < node));
        let fired: Vec<NodeId> = self.fired()[start..end].iter().map(|(prefix, _)| *prefix).collect();
        let mut parts = self.net().remainder(root, &fired);
        parts.retain(|part| !matches!(part, Remainder::Operator(node) if self.tree().unfolded_at(*node).is_some()));
        parts
    }

    /// The transitions of the [pruned](Self::pruned) process in proved CCS.
    pub fn ccs_transitions(&self) -> Vec<CcsTransition> {
        self.pruned().forward_transitions().map(CcsTransition).collect()
    }
}

impl Typeset for CcskTransition {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        let mut label = Vec::new();
        typeset_keyed(&self.action, Some(&self.key), &mut label);
        self.source.typeset_subterm(NodeId::ROOT, out);
        out.push(Glyph::Arrow { backward: self.direction() == Direction::Backward, label });
        self.target.typeset_subterm(NodeId::ROOT, out);
    }
}

impl Typeset for CcsTransition {
    fn typeset(&self, out: &mut Vec<Glyph>) {
        self.source().typeset_subterm(NodeId::ROOT, out);
        out.push(Glyph::Arrow { backward: false, label: self.label().glyphs() });
        self.target().typeset_subterm(NodeId::ROOT, out);
    }
}

display_in_notation!(CcskTransition, CcsTransition);
