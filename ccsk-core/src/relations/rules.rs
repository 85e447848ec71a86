//! The rules of `fig:pccsk-relations`, one function for each relation.

use ccsk_syntax::notation::glyph::{Glyph, Operator, Symbol};

use super::Relation;
use super::Relation::{Connected, Dependent, Independent};
use super::suffix::{Suffix, SuffixHead};
use crate::semantics::derivation::{Derivation, Rule};
use crate::semantics::label::ProofLabel;

/// A claim that two suffixes are related.
type Goal = (Relation, Suffix, Suffix);

/// A rule whose conclusion fits, by what remains to be shown.
enum Premises {
    None(Rule),
    One(Rule, Suffix, Suffix),
    /// S³, with the relations that may hold on its left and right.
    Two(&'static [[Relation; 2]], [Suffix; 2], [Suffix; 2]),
}

/// C¹, P¹, S¹ and S², which all three relations state in the same way.
fn congruence(first: SuffixHead, second: SuffixHead) -> Option<Premises> {
    match (first, second) {
        (SuffixHead::Turn(d, x), SuffixHead::Turn(e, y)) if d == e => {
            Some(Premises::One(if d.operator == Operator::Sum { Rule::C1 } else { Rule::P1 }, x, y))
        }
        (SuffixHead::Turn(d, x), SuffixHead::Pair(y)) if d.operator == Operator::Par => {
            Some(Premises::One(Rule::S1, x, y[d.side.index()]))
        }
        (SuffixHead::Pair(x), SuffixHead::Turn(d, y)) if d.operator == Operator::Par => {
            Some(Premises::One(Rule::S2, x[d.side.index()], y))
        }
        _ => None,
    }
}

fn opposite(operator: Operator, first: SuffixHead, second: SuffixHead) -> bool {
    matches!((first, second), (SuffixHead::Turn(d, _), SuffixHead::Turn(e, _))
        if d.operator == operator && e.operator == operator && d.side != e.side)
}

fn connected(first: SuffixHead, second: SuffixHead) -> Option<Premises> {
    match (first, second) {
        (SuffixHead::Prefix, _) => Some(Premises::None(Rule::A1)),
        (_, SuffixHead::Prefix) => Some(Premises::None(Rule::A2)),
        _ if opposite(Operator::Sum, first, second) => Some(Premises::None(Rule::C2)),
        _ if opposite(Operator::Par, first, second) => Some(Premises::None(Rule::P2)),
        (SuffixHead::Pair(x), SuffixHead::Pair(y)) => Some(Premises::Two(&[[Connected; 2]], x, y)),
        _ => congruence(first, second),
    }
}

fn dependent(first: SuffixHead, second: SuffixHead, same_key: bool) -> Option<Premises> {
    match (first, second) {
        (SuffixHead::Prefix, _) => Some(Premises::None(Rule::A1)),
        (_, SuffixHead::Prefix) => Some(Premises::None(Rule::A2)),
        _ if opposite(Operator::Sum, first, second) => Some(Premises::None(Rule::C2)),
        _ if opposite(Operator::Par, first, second) && same_key => Some(Premises::None(Rule::P2k)),
        (SuffixHead::Pair(x), SuffixHead::Pair(y)) => {
            Some(Premises::Two(&[[Dependent, Connected], [Connected, Dependent]], x, y))
        }
        _ => congruence(first, second),
    }
}

fn independent(first: SuffixHead, second: SuffixHead, same_key: bool) -> Option<Premises> {
    match (first, second) {
        _ if opposite(Operator::Par, first, second) && !same_key => Some(Premises::None(Rule::P2k)),
        (SuffixHead::Pair(x), SuffixHead::Pair(y)) => Some(Premises::Two(&[[Independent; 2]], x, y)),
        _ => congruence(first, second),
    }
}

/// Appends a proof of `goal` to `proof`. Only S³ recurses, and labels do not
/// nest synchronisations, so the depth is at most two.
fn prove(
    labels: [&ProofLabel; 2],
    mut goal: Goal,
    mut depth: usize,
    proof: &mut Vec<(Rule, usize, Goal)>,
) -> Option<()> {
    let same_key = labels[0].key == labels[1].key;
    loop {
        let first = goal.1.head(&labels[0].proof);
        let second = goal.2.head(&labels[1].proof);
        let premises = match goal.0 {
            Connected => connected(first, second),
            Dependent => dependent(first, second, same_key),
            Independent => independent(first, second, same_key),
        };
        match premises? {
            Premises::None(rule) => {
                proof.push((rule, depth, goal));
                return Some(());
            }
            Premises::One(rule, x, y) => {
                proof.push((rule, depth, goal));
                goal = (goal.0, x, y);
                depth += 1;
            }
            Premises::Two(options, x, y) => {
                proof.push((Rule::S3, depth, goal));
                let length = proof.len();
                return options.iter().find_map(|relations| {
                    proof.truncate(length);
                    (0..2).try_for_each(|side| prove(labels, (relations[side], x[side], y[side]), depth + 1, proof))
                });
            }
        }
    }
}

fn proof(relation: Relation, first: &ProofLabel, second: &ProofLabel) -> Option<Vec<(Rule, usize, Goal)>> {
    let mut proof = Vec::new();
    prove([first, second], (relation, Suffix::default(), Suffix::default()), 0, &mut proof)?;
    Some(proof)
}

pub(super) fn holds(relation: Relation, first: &ProofLabel, second: &ProofLabel) -> bool {
    proof(relation, first, second).is_some()
}

pub(super) fn derive(relation: Relation, first: &ProofLabel, second: &ProofLabel) -> Option<Derivation> {
    let proof = proof(relation, first, second)?;
    let first = first.clone();
    let second = second.clone();
    Some(Derivation::new(proof.iter().map(|&(rule, depth, _)| (rule, depth)).collect(), move |at| {
        let (relation, x, y) = proof[at].2;
        let mut out = Vec::new();
        x.of(&first.proof).typeset_with(Some(&first.key), &mut out);
        out.push(Glyph::Relation(match relation {
            Connected => Symbol { paper: "⋎", ascii: "conn", latex: r"\curlyvee" },
            Dependent => Symbol { paper: "⊗", ascii: "dep", latex: r"\otimes" },
            Independent => Symbol { paper: "ι", ascii: "ind", latex: r"\iota" },
        }));
        y.of(&second.proof).typeset_with(Some(&second.key), &mut out);
        out
    }))
}
