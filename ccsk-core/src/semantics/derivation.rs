//! Derivation trees, and the unique one of a transition (`lem:derivation-uniqueness`).

use std::fmt;
use std::sync::Arc;

use ccsk_syntax::notation::glyph::{Glyph, Notation, Operator, Side, spell};

use super::transition::{Direction, Transition};
use crate::term::net::{Kind, NodeId};
use crate::term::piece::Piece;

/// The name of an inference rule. `Display` gives the paper's name, `{:#}` its ASCII form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// act: a prefix fires or is undone.
    Act,
    /// pre: a move under a keyed prefix.
    Pre,
    /// res: a move under a restriction.
    Res,
    /// |L and |R: a move of one parallel component.
    Par(Side),
    /// +L and +R: a move of one summand.
    Sum(Side),
    /// syn: a synchronisation.
    Syn,
    /// A¹: the first label is a prefix.
    A1,
    /// A²: only the second label is a prefix.
    A2,
    /// C¹: the same summand.
    C1,
    /// C²: opposite summands.
    C2,
    /// P¹: the same parallel component.
    P1,
    /// P²: opposite parallel components.
    P2,
    /// P²ₖ: opposite parallel components, with a condition on the keys.
    P2k,
    /// S¹: one component against a synchronisation.
    S1,
    /// S²: a synchronisation against one component.
    S2,
    /// S³: two synchronisations.
    S3,
    /// rel: a move under a relabelling. The paper has no such rule.
    Rel,
}

impl Rule {
    /// The name in the paper's notation, in ASCII and as LaTeX text.
    pub(crate) fn names(self) -> [&'static str; 3] {
        match self {
            Self::Act => ["act"; 3],
            Self::Pre => ["pre"; 3],
            Self::Res => ["res"; 3],
            Self::Rel => ["rel"; 3],
            Self::Syn => ["syn"; 3],
            Self::Par(Side::Left) => ["|L", "|L", r"${\mid_{\mathrm{L}}}$"],
            Self::Par(Side::Right) => ["|R", "|R", r"${\mid_{\mathrm{R}}}$"],
            Self::Sum(Side::Left) => ["+L", "+L", r"${+_{\mathrm{L}}}$"],
            Self::Sum(Side::Right) => ["+R", "+R", r"${+_{\mathrm{R}}}$"],
            Self::A1 => ["A¹", "A1", "A$^1$"],
            Self::A2 => ["A²", "A2", "A$^2$"],
            Self::C1 => ["C¹", "C1", "C$^1$"],
            Self::C2 => ["C²", "C2", "C$^2$"],
            Self::P1 => ["P¹", "P1", "P$^1$"],
            Self::P2 => ["P²", "P2", "P$^2$"],
            Self::P2k => ["P²ₖ", "P2k", "P$^2_k$"],
            Self::S1 => ["S¹", "S1", "S$^1$"],
            Self::S2 => ["S²", "S2", "S$^2$"],
            Self::S3 => ["S³", "S3", "S$^3$"],
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.names()[usize::from(f.alternate())])
    }
}

/// A proof tree for a transition, or for a relation between two proof labels.
///
/// `Display` prints the conclusion first, and premises indented below it.
///
/// ```
/// use ccsk::{Rule, Side, ccsk};
///
/// let t = ccsk! { a + b }.forward(&"+R b[k]".parse()?)?;
/// assert_eq!(t.derivation().rules(), [Rule::Sum(Side::Right), Rule::Act]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Derivation {
    /// Each inference, followed by those of its premises, with its depth.
    inferences: Arc<[(Rule, usize)]>,
    /// Conclusions are written on demand: all together they take quadratic space.
    conclusion: Arc<dyn Fn(usize) -> Vec<Glyph> + Send + Sync + std::panic::RefUnwindSafe>,
    root: usize,
    /// The paper underlines the rules of backward transitions.
    pub(crate) backward: bool,
}

impl Derivation {
    pub(crate) fn new(
        inferences: Vec<(Rule, usize)>,
        conclusion: impl Fn(usize) -> Vec<Glyph> + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Self {
        Self { inferences: inferences.into(), conclusion: Arc::new(conclusion), root: 0, backward: false }
    }

    /// The last rule applied.
    pub fn rule(&self) -> Rule {
        self.inferences[self.root].0
    }

    /// The derivations of the premises, from left to right.
    pub fn premises(&self) -> Vec<Self> {
        self.subtrees().filter(|(depth, _)| *depth == 1).map(|(_, premise)| premise).collect()
    }

    /// Every rule, each before those of its premises.
    pub fn rules(&self) -> Vec<Rule> {
        self.subtrees().map(|(_, subtree)| subtree.rule()).collect()
    }

    pub(crate) fn conclusion(&self) -> Vec<Glyph> {
        (self.conclusion)(self.root)
    }

    /// Each subtree with its depth, this one first.
    pub(crate) fn subtrees(&self) -> impl Iterator<Item = (usize, Self)> {
        let base = self.inferences[self.root].1;
        let inside =
            (self.root..self.inferences.len()).take_while(move |&at| at == self.root || self.inferences[at].1 > base);
        inside.map(move |root| (self.inferences[root].1 - base, Self { root, ..self.clone() }))
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, subtree) in self.subtrees() {
            let rule = subtree.rule().names()[usize::from(f.alternate())];
            let start = if depth == 0 { "" } else { "\n" };
            write!(f, "{start}{}{}   by {rule}", "  ".repeat(depth), spell(&subtree.conclusion(), Notation::of(f)))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl Transition {
    /// The one derivation of this transition.
    pub fn derivation(&self) -> Derivation {
        let net = &self.tree().net;
        let mut inferences = Vec::new();
        let mut nodes = Vec::new();
        let mut open = vec![(NodeId::ROOT, 0)];
        while let Some((node, depth)) = open.pop() {
            let takes_part = |child: &NodeId| self.firing.parts().any(|prefix| net.range(*child).contains(&prefix));
            let premises: Vec<NodeId> = net.children(node).filter(takes_part).collect();
            if self.tree().unfolded_at(node).is_some()
                || (net.kind(node) == Kind::Sum && self.tree().is_an_alternative(node))
            {
                open.push((premises[0], depth));
                continue;
            }
            let side = if premises.first() == Some(&node.next()) { Side::Left } else { Side::Right };
            let rule = match (self.tree().piece(node), premises.len()) {
                (_, 0) => Rule::Act,
                (_, 2) => Rule::Syn,
                (Piece::Infix(Operator::Par), _) => Rule::Par(side),
                (Piece::Infix(Operator::Sum), _) => Rule::Sum(side),
                (Piece::Restrict(_), _) => Rule::Res,
                (Piece::Filter(filter), _) if filter.only_restricts() => Rule::Res,
                (Piece::Relabel(_) | Piece::Filter(_), _) => Rule::Rel,
                _ => Rule::Pre,
            };
            inferences.push((rule, depth));
            nodes.push(node);
            open.extend(premises.into_iter().rev().map(|premise| (premise, depth + 1)));
        }
        let transition = self.clone();
        let conclusion = move |at: usize| {
            let mut out = Vec::new();
            transition.typeset_below(nodes[at], &mut out);
            out
        };
        Derivation { backward: self.direction == Direction::Backward, ..Derivation::new(inferences, conclusion) }
    }
}
