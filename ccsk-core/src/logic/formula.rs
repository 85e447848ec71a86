//! Formulas as flat trees, their binders and their fragments.

use rustc_hash::FxHashMap;

use crate::equivalence::Equivalence;
use crate::term::name::{Action, Key};

/// A formula of the modal logic with keys.
///
/// | Formula | Holds when |
/// |---|---|
/// | `true`, `false`, `!φ`, `φ & ψ`, `φ \| ψ` | as usual |
/// | `<<a>>φ` | `φ` holds after some `τ`s, an `a` and more `τ`s; `<<tau>>` is any number of `τ`s |
/// | `<a>φ`, `<a[k]>φ` | `φ` holds after some `a`; within `φ`, `k` names that event |
/// | `<{a, b}>φ` | `φ` holds after some concurrent `a` and `b` |
/// | `<a[n] dep k ind m>φ` | as `<a[n]>φ`, where `k` and `m` are maximal, and the move depends on `k` and is independent of `m` |
/// | `k < m` | `k` is a cause of `m` |
/// | `<undo k>φ`, `<undo a[k]>φ`, `<undo a[*]>φ` | `φ` holds after undoing `k`, an `a` with key `k`, or some `a` |
///
/// Square brackets, as in `[a]φ` and `[[a]]φ`, say "every" for "some". A key
/// that no modality binds is the process's own key of that name.
///
/// ```
/// use ccsk::{Equivalence, Formula, ccsk};
///
/// let causal: Formula = "<a[k]><b[m]>(k < m)".parse()?;
/// assert!(ccsk! { a.b }.satisfies(&causal)?);
/// assert!(!ccsk! { a | b }.satisfies(&causal)?);
/// assert_eq!(causal.fragment(), Equivalence::Kp);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Formula {
    /// Each connective comes before its operands.
    pub(crate) nodes: Vec<Node>,
    ends: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(bool),
    Before(Key, Key),
    Not,
    And,
    Or,
    Some(Modality),
    Every(Modality),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Modality {
    Do { action: Action, binds: Option<Key>, guards: Vec<Guard> },
    Undo { action: Option<Action>, key: Option<Key> },
    Step(Vec<Action>),
    Weak(Action),
}

/// Asks that `key` be maximal, and the move be dependent on it or not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub dependent: bool,
    pub key: Key,
}

impl Node {
    pub fn arity(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Before(..) => 0,
            Self::Not | Self::Some(_) | Self::Every(_) => 1,
            Self::And | Self::Or => 2,
        }
    }

    pub fn binder(&mut self) -> Option<&mut Option<Key>> {
        match self {
            Self::Some(Modality::Do { binds, .. }) | Self::Every(Modality::Do { binds, .. }) => Some(binds),
            _ => None,
        }
    }

    fn uses(&mut self) -> Vec<&mut Key> {
        match self {
            Self::Before(first, second) => vec![first, second],
            Self::Some(modality) | Self::Every(modality) => match modality {
                Modality::Do { guards, .. } => guards.iter_mut().map(|guard| &mut guard.key).collect(),
                Modality::Undo { key, .. } => key.iter_mut().collect(),
                Modality::Step(_) | Modality::Weak(_) => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn fragment(&self) -> Equivalence {
        match self {
            Self::Before(..) => Equivalence::Kp,
            Self::Some(modality) | Self::Every(modality) => match modality {
                Modality::Weak(_) => Equivalence::Weak,
                Modality::Do { guards, .. } if guards.is_empty() => Equivalence::Strong,
                Modality::Step(_) => Equivalence::Step,
                Modality::Do { .. } => Equivalence::Dp,
                Modality::Undo { .. } => Equivalence::Hhp,
            },
            _ => Equivalence::Weak,
        }
    }
}

/// A place where a formula mentions a key.
pub(crate) enum Mention<'f> {
    /// With whether a binder of the same name encloses it.
    Binds { node: usize, key: &'f mut Key, shadows: bool },
    /// With the node that binds it, unless it is free.
    Uses { key: &'f mut Key, binder: Option<usize> },
}

impl Formula {
    pub(crate) fn new(nodes: Vec<Node>) -> Self {
        let mut ends = vec![0; nodes.len()];
        for (at, node) in nodes.iter().enumerate().rev() {
            ends[at] = (0..node.arity()).fold(at + 1, |operand, _| ends[operand]);
        }
        Self { nodes, ends }
    }

    /// The second operand of a binary connective.
    pub(crate) fn second(&self, node: usize) -> usize {
        self.ends[node + 1]
    }

    /// The subformula at `node`.
    pub(crate) fn part(&self, node: usize) -> &[Node] {
        &self.nodes[node..self.ends[node]]
    }

    pub(crate) fn replacing(&self, node: usize, part: &[Node]) -> Self {
        Self::new([&self.nodes[..node], part, &self.nodes[self.ends[node]..]].concat())
    }

    /// Visits each mention of a key in textual order, and lets `visit` rename it.
    pub(crate) fn visit_keys(&mut self, mut visit: impl FnMut(Mention<'_>)) {
        let mut scopes: FxHashMap<Key, Vec<usize>> = FxHashMap::default();
        for (at, node) in self.nodes.iter_mut().enumerate() {
            let mut binder_of = |key: &Key| {
                let binders = scopes.get_mut(key)?;
                while binders.pop_if(|binder| self.ends[*binder] <= at).is_some() {}
                binders.last().copied()
            };
            for key in node.uses() {
                visit(Mention::Uses { binder: binder_of(key), key });
            }
            if let Some(Some(key)) = node.binder() {
                let shadows = binder_of(key).is_some();
                scopes.entry(key.clone()).or_default().push(at);
                visit(Mention::Binds { node: at, key, shadows });
            }
        }
    }

    /// The formula without the binders that nothing refers to.
    pub(crate) fn without_idle_binders(mut self) -> Self {
        let mut used = vec![false; self.nodes.len()];
        self.visit_keys(|mention| {
            if let Mention::Uses { binder: Some(binder), .. } = mention {
                used[binder] = true;
            }
        });
        for binds in self.nodes.iter_mut().zip(used).filter(|(_, used)| !used).filter_map(|(node, _)| node.binder()) {
            *binds = None;
        }
        self
    }

    /// The coarsest equivalence whose fragment holds this formula. Processes
    /// that are equivalent under it agree on the formula.
    pub fn fragment(&self) -> Equivalence {
        let mut has_free_key = false;
        self.clone().visit_keys(|mention| has_free_key |= matches!(mention, Mention::Uses { binder: None, .. }));
        let finer = |so_far: Equivalence, next: Equivalence| if next.implies(so_far) { next } else { so_far };
        if has_free_key {
            Equivalence::Fr
        } else {
            self.nodes.iter().map(Node::fragment).fold(Equivalence::Weak, finer)
        }
    }
}
