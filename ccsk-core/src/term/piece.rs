//! The constructors of terms. A term is a list of them, each before its operands.

use std::sync::Arc;

use ccsk_syntax::check::shape::{DefinitionId, Shape, Shaped};
use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::Operator;

use super::definitions::Definitions;
use crate::demand::suspension::Suspension;

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Nil,
    Prefix(Action, Option<Key>),
    Restrict(Name),
    Relabel(Relabelling),
    Infix(Operator),
    /// It is `0` to all but the formulas.
    Fact(Name),
    /// A use of one of the definitions that the enclosing tree or body has.
    Local(DefinitionId),
    /// A use of a definition that the piece brings with it.
    Call(Arc<Definitions>, DefinitionId),
    /// A process name that is still to be defined.
    Named(Arc<str>),
    /// The splice of a macro, or the hole of a context, with this number.
    Splice(usize),
    /// A process that is expanded on demand. A tree with any of these three has no `Local`.
    Suspended(Suspension),
    /// The same, with its expansion as its operand.
    Unfolded(Suspension),
    /// A restriction or a relabelling of names that are not known yet.
    Filter(Arc<Filter>),
}

impl Piece {
    /// Whether it has a name that was written with values.
    pub fn has_values(&self) -> bool {
        match self {
            Self::Prefix(action, _) => action.has_values(),
            Self::Relabel(relabelling) => relabelling.pairs().iter().any(|(new, _)| new.has_values()),
            other => other.is_on_demand(),
        }
    }

    pub fn is_on_demand(&self) -> bool {
        matches!(self, Self::Suspended(_) | Self::Unfolded(_) | Self::Filter(_))
    }

    /// For a restriction or a relabelling of any kind.
    pub fn as_filter(&self) -> Option<Arc<Filter>> {
        let rules = match self {
            Self::Filter(filter) => return Some(filter.clone()),
            Self::Restrict(name) => vec![(name.clone(), None)],
            Self::Relabel(list) => list.pairs().iter().map(|(new, old)| (old.clone(), Some(new.clone()))).collect(),
            _ => return None,
        };
        Some(Filter::of_names(rules).into())
    }

    /// Whether two operators are the same, keys aside.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Prefix(own, _), Self::Prefix(its, _)) => own == its,
            (Self::Restrict(own), Self::Restrict(its)) | (Self::Fact(own), Self::Fact(its)) => own == its,
            (Self::Relabel(own), Self::Relabel(its)) => own == its,
            (Self::Infix(own), Self::Infix(its)) => own == its,
            (Self::Suspended(own), Self::Suspended(its)) | (Self::Unfolded(own), Self::Unfolded(its)) => own == its,
            (Self::Filter(own), Self::Filter(its)) => own == its,
            _ => false,
        }
    }
}

impl Shaped for Piece {
    #[inline]
    fn shape(&self) -> Shape<'_> {
        match self {
            Self::Prefix(action, key) => Shape::Prefix(action, key.as_ref()),
            Self::Restrict(name) => Shape::Restrict(name),
            Self::Relabel(relabelling) => Shape::Relabel(relabelling),
            Self::Infix(operator) => Shape::Infix(*operator),
            Self::Local(id) => Shape::Use(*id),
            Self::Unfolded(_) | Self::Filter(_) => Shape::Unary,
            Self::Nil | Self::Fact(_) | Self::Suspended(_) | Self::Call(..) | Self::Named(_) | Self::Splice(_) => {
                Shape::Leaf
            }
        }
    }
}

/// Whether two terms have the same pieces, and the same keys on those.
pub(crate) fn are_alike(mut one: impl Iterator<Item = Piece>, mut other: impl Iterator<Item = Piece>) -> bool {
    loop {
        match (one.next(), other.next()) {
            (None, None) => return true,
            (Some(Piece::Prefix(_, own)), Some(Piece::Prefix(_, its))) if own != its => return false,
            (Some(own), Some(its)) if own.is_like(&its) => {}
            _ => return false,
        }
    }
}
