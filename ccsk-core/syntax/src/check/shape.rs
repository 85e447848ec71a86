//! What the checks of a term need to know of its pieces. A term is a list of pieces, each before its operands.
//!
//! The library and the macro have different pieces, and this lets them share the checks.

use crate::label::name::{Action, Key, Name};
use crate::label::relabelling::Relabelling;
use crate::notation::glyph::Operator;

/// The number of a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(pub u32);

impl DefinitionId {
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub enum Shape<'p> {
    Prefix(&'p Action, Option<&'p Key>),
    Restrict(&'p Name),
    Relabel(&'p Relabelling),
    Infix(Operator),
    /// Any other that has one operand.
    Unary,
    /// A use of a definition.
    Use(DefinitionId),
    /// Anything else, which has no operands.
    Leaf,
}

pub trait Shaped: Clone {
    fn shape(&self) -> Shape<'_>;

    fn arity(&self) -> usize {
        match self.shape() {
            Shape::Prefix(..) | Shape::Restrict(_) | Shape::Relabel(_) | Shape::Unary => 1,
            Shape::Infix(_) => 2,
            Shape::Use(_) | Shape::Leaf => 0,
        }
    }

    /// The definition that it uses.
    fn local(&self) -> Option<DefinitionId> {
        if let Shape::Use(id) = self.shape() { Some(id) } else { None }
    }
}
