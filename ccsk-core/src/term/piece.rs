//! The constructors of terms. A term is a list of them, each before its operands.

use std::sync::Arc;

use super::definitions::{DefinitionId, Definitions};
use super::glyph::Operator;
use super::name::{Action, Key, Name};

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Nil,
    Prefix(Action, Option<Key>),
    Restrict(Name),
    Relabel(Relabelling),
    Infix(Operator),
    /// A use of one of the definitions that the enclosing tree or body has.
    Local(DefinitionId),
    /// A use of a definition that the piece brings with it.
    Call(Arc<Definitions>, DefinitionId),
    /// A process name that is still to be defined.
    Named(Arc<str>),
    /// The splice of a macro, or the hole of a context, with this number.
    Splice(usize),
}

impl Piece {
    pub fn arity(&self) -> usize {
        match self {
            Self::Prefix(..) | Self::Restrict(_) | Self::Relabel(_) => 1,
            Self::Infix(_) => 2,
            _ => 0,
        }
    }

    /// Whether it has a name that was written with values.
    pub fn has_values(&self) -> bool {
        match self {
            Self::Prefix(action, _) => action.has_values(),
            Self::Relabel(relabelling) => relabelling.pairs().iter().any(|(new, _)| new.has_values()),
            _ => false,
        }
    }

    pub fn local(&self) -> Option<DefinitionId> {
        if let Self::Local(id) = self { Some(*id) } else { None }
    }

    /// Whether two operators are the same, keys aside.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Prefix(own, _), Self::Prefix(its, _)) => own == its,
            (Self::Restrict(own), Self::Restrict(its)) => own == its,
            (Self::Relabel(own), Self::Relabel(its)) => own == its,
            (Self::Infix(own), Self::Infix(its)) => own == its,
            _ => false,
        }
    }
}

/// `[new/old, …]`, as written. No `old` occurs twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relabelling(Arc<[(Action, Name)]>);

impl Relabelling {
    /// The error is the place of the first pair whose `old` is a repeat, and the message.
    pub fn new(pairs: Vec<(Action, Name)>) -> Result<Self, (usize, String)> {
        let mut seen = rustc_hash::FxHashSet::default();
        match pairs.iter().position(|(_, old)| !seen.insert(old)) {
            Some(at) => Err((at, format!("`{}` is relabelled twice", pairs[at].1))),
            None => Ok(Self(pairs.into())),
        }
    }

    /// For a message: it prints as `[…]`.
    pub fn elided() -> Self {
        Self([].into())
    }

    pub fn pairs(&self) -> &[(Action, Name)] {
        &self.0
    }

    pub fn apply(&self, action: Action) -> Action {
        match self.0.iter().find(|(_, old)| action.name() == Some(old)) {
            Some((new, _)) if matches!(action, Action::CoName(_)) => new.complement(),
            Some((new, _)) => new.clone(),
            None => action,
        }
    }
}
