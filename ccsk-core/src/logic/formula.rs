//! Formulas as flat trees, and their binders.

use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::label::pattern::Pattern;
use rustc_hash::{FxHashMap, FxHashSet};

use super::node::{Assumption, Equation, Modality, Node};
use crate::graph::aldebaran::Aut;
use crate::term::remarks::Remarks;

/// A formula of the modal logic with keys.
///
/// | Formula | Holds when |
/// |---|---|
/// | `true`, `false`, `!φ`, `φ & ψ`, `φ \| ψ`, `φ -> ψ` | as usual |
/// | `<<a>>φ` | `φ` holds after some `τ`s, an `a` and more `τ`s; `<<tau>>` is any number of `τ`s |
/// | `<a>φ`, `<a[k]>φ` | `φ` holds after some `a`; within `φ`, `k` names that event |
/// | `<a, b>φ`, `<->φ`, `<-a, b>φ` | `φ` holds after an `a` or a `b`, after any action, or after any other |
/// | `<send(1, Tea)>φ`, `<send(_, Tea)>φ`, `[-send(..)]φ` | the same, for an action with values or for a pattern |
/// | `forall i in 0..3 { φ }`, `exists d in [Tea, Coffee] { φ }` | `φ` holds for each value, or for some |
/// | `φ until <a>ψ` | `φ` holds along some `τ`s, and then `ψ` holds after an `a`; a last `τ` may be left out |
/// | `<{a, b}>φ` | `φ` holds after some concurrent `a` and `b` |
/// | `<a[n] dep k ind m>φ` | as `<a[n]>φ`, where `k` and `m` are maximal, and the move depends on `k` and is independent of `m` |
/// | `k < m` | `k` is a cause of `m` |
/// | `<undo k>φ`, `<undo a[k]>φ`, `<undo a[*]>φ` | `φ` holds after undoing `k`, an `a` with key `k`, or some `a` |
/// | `<<undo k>>φ`, `<<undo tau>>φ` | `φ` holds after undoing the visible `k` with any undos of `τ`s around it, or after just those |
/// | `always φ`, `possibly φ` | `φ` holds in every state that can be reached, or in some |
/// | `eventually φ` | every run that goes on as long as it can passes a state where `φ` holds |
/// | `justly φ` | the same for the just runs, in which no move stays possible while all that follows is independent of it |
/// | `eventually does a, b`, `justly does a, b` | every such run has a move `a` or `b` |
/// | `fairly φ`, `fairly does a` | the same for the runs in which no visible action stays possible for ever and never occurs |
/// | `is inside(0)`, `is value(_)` | such a fact stands outside all prefixes |
/// | `deadlock` | no move is possible |
/// | `livelock`, `livelock while φ` | an endless run of `τ`s starts here; one on which `φ` always holds |
/// | `<a.(b + c)*>φ`, `[-*.a]φ` | `φ` holds after some run that fits a path, or after every one |
/// | `nu X. φ`, `mu X. φ` | the greatest and the least fixpoint, which may alternate |
/// | `X max= φ; Y min= ψ; χ` | `χ` holds, where `X` and `Y` are the greatest and the least solution |
///
/// Square brackets, as in `[a]φ` and `[[a]]φ`, say "every" for "some". `<<a[k]>>`
/// names its visible event. A key that no modality binds is the process's own key
/// of that name. No key may cross a fixpoint, a star, or a word such as `always`.
/// A word such as `always` binds as tightly as `!`.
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
    /// Each connective comes before its operands. The bodies of the equations follow the main formula.
    pub(crate) nodes: Vec<Node>,
    pub(crate) equations: Vec<Equation>,
    ends: Vec<usize>,
    pub(crate) remarks: Remarks,
}

/// A place where a formula mentions a key.
pub(crate) enum Mention<'f> {
    /// With whether a binder of the same name encloses it.
    Binds { node: usize, key: &'f mut Key, shadows: bool },
    /// With the node that binds it, unless it is free.
    Uses { node: usize, key: &'f mut Key, binder: Option<usize> },
}

impl Formula {
    pub(crate) fn new(nodes: Vec<Node>, equations: Vec<Equation>) -> Self {
        let mut ends = vec![0; nodes.len()];
        for (at, node) in nodes.iter().enumerate().rev() {
            ends[at] = (0..node.arity()).fold(at + 1, |operand, _| ends[operand]);
        }
        Self { nodes, equations, ends, remarks: Remarks::default() }
    }

    /// Where the body of each equation starts.
    pub(crate) fn bodies(&self) -> Vec<usize> {
        std::iter::successors(Some(self.ends[0]), |start| self.ends.get(*start).copied())
            .take(self.equations.len())
            .collect()
    }

    pub(crate) fn operands(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node + 1), |operand| self.ends.get(*operand).copied()).take(self.nodes[node].arity())
    }

    /// The formula behind some unary connectives.
    pub(crate) fn after(self, lead: Vec<Node>) -> Self {
        Self::new([lead, self.nodes].concat(), self.equations)
    }

    /// The second operand of a binary connective.
    pub(crate) fn second(&self, node: usize) -> usize {
        self.ends[node + 1]
    }

    /// The subformula at `node`.
    pub(crate) fn part(&self, node: usize) -> &[Node] {
        &self.nodes[node..self.ends[node]]
    }

    /// The subformula at `node`, with the equations. It must have no variable of a `nu` or a `mu` that lies outside.
    pub(crate) fn at(&self, node: usize) -> Self {
        self.replacing(0, self.part(node))
    }

    pub(crate) fn replacing(&self, node: usize, part: &[Node]) -> Self {
        Self::new([&self.nodes[..node], part, &self.nodes[self.ends[node]..]].concat(), self.equations.clone())
    }

    /// For each variable of a `nu` or a `mu`, that node. `name` gives the name at a node, if it is a variable.
    pub(crate) fn binders<'n>(&'n self, name: impl Fn(usize) -> Option<&'n str>) -> Vec<Option<usize>> {
        let mut scopes: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        let binder = |(at, node): (usize, &'n Node)| {
            if let Node::Fixpoint(equation) = node {
                scopes.entry(&equation.name).or_default().push(at);
            }
            let binders = scopes.get_mut(name(at)?)?;
            while binders.pop_if(|binder| self.ends[*binder] <= at).is_some() {}
            binders.last().copied()
        };
        self.nodes.iter().enumerate().map(binder).collect()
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
                visit(Mention::Uses { node: at, binder: binder_of(key), key });
            }
            if let Some(Some(key)) = node.binder() {
                let shadows = binder_of(key).is_some();
                scopes.entry(key.clone()).or_default().push(at);
                visit(Mention::Binds { node: at, key, shadows });
            }
        }
    }

    /// The facts that it asks about.
    pub(crate) fn facts(&self) -> Vec<Pattern> {
        self.nodes
            .iter()
            .filter_map(|node| if let Node::Fact(pattern) = node { Some(pattern.clone()) } else { None })
            .collect()
    }

    /// Whether it names an event, or undoes one.
    pub(crate) fn has_keys(&self) -> bool {
        let mut has_keys = false;
        self.clone().visit_keys(|_| has_keys = true);
        let undoes = |node: &Node| matches!(node.modality(), Some(Modality::Undo { .. } | Modality::WeakUndo { .. }));
        has_keys || self.nodes.iter().any(undoes)
    }

    /// The formula with a key for each move that can have one, other than some that are `taken`.
    pub(crate) fn with_every_binder(mut self, taken: impl IntoIterator<Item = Key>) -> Self {
        let mut taken = FxHashSet::from_iter(taken);
        self.visit_keys(|(Mention::Binds { key, .. } | Mention::Uses { key, .. })| _ = taken.insert(key.clone()));
        let mut supply = Key::supply().filter(|key| !taken.contains(key));
        // Only a binder within another needs a new key.
        let mut keys_by_depth = Vec::new();
        let mut ends_of_scopes = Vec::new();
        for (at, node) in self.nodes.iter_mut().enumerate() {
            while ends_of_scopes.pop_if(|end| *end <= at).is_some() {}
            let may_be_silent =
                matches!(node.modality(), Some(Modality::Weak { actions, .. }) if actions.contains(&Action::Tau));
            if let Some(binds @ None) = node.binder()
                && !may_be_silent
            {
                if keys_by_depth.len() == ends_of_scopes.len() {
                    keys_by_depth.push(supply.next());
                }
                *binds = keys_by_depth[ends_of_scopes.len()].clone();
                ends_of_scopes.push(self.ends[at]);
            }
        }
        self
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

    /// The formula with each action replaced by the [label that it stands for](Aut::action_for) in a file.
    #[must_use]
    pub fn in_labels_of(&self, file: &Aut) -> Self {
        let mut formula = self.clone();
        for action in formula.nodes.iter_mut().flat_map(Node::actions_mut) {
            *action = file.action_for(action);
        }
        formula
    }

    /// The formula with `justly` for each `eventually`, if it has any.
    pub(crate) fn with_justice(&self) -> Option<Self> {
        let just = |node: &Node| match node {
            Node::Eventually(Assumption::Progress) => Node::Eventually(Assumption::Justness),
            Node::Does(Assumption::Progress, actions) => Node::Does(Assumption::Justness, actions.clone()),
            other => other.clone(),
        };
        Some(Self::new(self.nodes.iter().map(just).collect(), self.equations.clone())).filter(|just| just != self)
    }

    /// Whether it has a modality in double brackets, or an `until`. This is for the command.
    #[doc(hidden)]
    pub fn skips_taus(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node, Node::Until(_)) || matches!(node.modality(), Some(Modality::Weak { .. })))
    }

    /// Whether it has an equation, a fixpoint, a path, or a word such as `always` or `livelock`.
    pub fn has_fixpoint(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Variable(_)) || node.loops() || node.path().is_some())
    }
}
