//! Puts the bodies of definitions in the place of their names.

use std::borrow::Cow;

use super::bodies::{BodySource, OVERSIZE};
use super::fault::{Fault, MAX_SIZE};
use super::shape::{DefinitionId, Shape, Shaped};
use crate::text::span::Span;

/// Which names a new process has unfolded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unfold {
    /// All, if the result is within the size limit. Equal terms then agree on whether they have calls.
    Finite,
    /// Only those that the next move needs. Such a process is cheap to make, but cannot be compared.
    Unguarded,
}

/// The pieces of a tree in the making.
pub struct Expansion<P> {
    pub pieces: Vec<(P, Span)>,
    /// Where each subterm starts that was unfolded from a name, in order.
    pub names: Vec<(usize, DefinitionId)>,
}

impl<P> Default for Expansion<P> {
    fn default() -> Self {
        Self { pieces: Vec::new(), names: Vec::new() }
    }
}

impl<P: Shaped> Expansion<P> {
    /// It fails if there would be more than `most` pieces, or if one step could unfold too many.
    pub fn of(term: &[(P, Span)], bodies: &dyn BodySource<P>, unfold: Unfold, most: usize) -> Result<Self, Fault> {
        let mut used = term.iter().filter_map(|(piece, _)| piece.local());
        if used.any(|id| bodies.definition(id).largest_step == OVERSIZE) {
            return Err(Fault::too_large());
        }
        let unfolds_all = unfold == Unfold::Finite && bodies.size_of(term) <= MAX_SIZE;
        let mut expansion = Self::default();
        expansion.push(term, bodies, unfolds_all, most + 1);
        if expansion.pieces.len() > most { Err(Fault::too_large()) } else { Ok(expansion) }
    }

    /// Appends a term. It unfolds every name if it `unfolds_all`, and otherwise those that
    /// hold keys or that no unfired prefix guards. It stops at `most` pieces.
    pub fn push(&mut self, term: &[(P, Span)], bodies: &dyn BodySource<P>, unfolds_all: bool, most: usize) {
        // Each body that is being copied, with the place of its next piece.
        let mut open = vec![(Cow::from(term), 0)];
        let mut operands_owed = 1;
        // Under an unfired prefix, the operands that will still be owed when its continuation has ended.
        let mut guard_ends_at = None;
        while self.pieces.len() < most
            && let Some((body, next)) = open.last_mut()
        {
            let Some((piece, span)) = body.get(*next) else {
                open.pop();
                continue;
            };
            *next += 1;
            if let Some(id) = piece.local() {
                let has_keys = bodies.definition(id).has_keys;
                if unfolds_all || guard_ends_at.is_none() || has_keys {
                    if !has_keys {
                        self.name_next(id);
                    }
                    open.push((bodies.body(id), 0));
                    continue;
                }
            }
            if guard_ends_at.is_none() && matches!(piece.shape(), Shape::Prefix(_, None)) {
                guard_ends_at = Some(operands_owed - 1);
            }
            operands_owed = operands_owed + piece.arity() - 1;
            if guard_ends_at == Some(operands_owed) {
                guard_ends_at = None;
            }
            self.pieces.push((piece.clone(), *span));
        }
    }

    /// Of several names for one subterm, the outermost is kept.
    pub fn name_next(&mut self, id: DefinitionId) {
        let place = self.pieces.len();
        if self.names.last().is_none_or(|(last, _)| *last != place) {
            self.names.push((place, id));
        }
    }
}
