//! Named processes. A name is its body, so a term stands for its unfolding.

use std::ops::Deref;
use std::sync::Arc;

use ccsk_syntax::check::bodies::{Bodies, BodySource};
use ccsk_syntax::check::fault::BuildError;
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::text::span::Span;
use fixedbitset::FixedBitSet;

use super::builder::Term;
use super::piece::Piece;
use super::process::Process;
use super::ready_made::Listed;

pub(crate) type Pieces = Vec<(Piece, Span)>;

/// The definitions that a process uses, wherever their bodies come from.
#[derive(Debug)]
pub(crate) struct Definitions {
    source: BodyStore,
    /// Whether some name in them was written with values.
    pub has_values: bool,
    pub has_parts_on_demand: bool,
}

#[derive(Debug)]
enum BodyStore {
    Written(Bodies<Piece>),
    ReadyMade(Listed),
}

impl Default for Definitions {
    fn default() -> Self {
        Self::written(Bodies::default())
    }
}

impl Definitions {
    pub fn written(bodies: Bodies<Piece>) -> Self {
        let has_values = bodies.pieces().iter().any(|(piece, _)| piece.has_values());
        let has_parts_on_demand = bodies.pieces().iter().any(|(piece, _)| piece.is_on_demand());
        Self { source: BodyStore::Written(bodies), has_values, has_parts_on_demand }
    }

    /// The process of the first state of a ready-made graph.
    pub fn first_state_of(graph: Listed) -> Result<Process, BuildError> {
        let has_values = graph.actions.iter().any(Action::has_values);
        let definitions =
            Arc::new(Self { source: BodyStore::ReadyMade(graph), has_values, has_parts_on_demand: false });
        Term::using(&definitions, [(Piece::Local(DefinitionId(0)), Span::default())]).build()
    }

    /// For a caller that can do better with a graph than with its bodies.
    pub fn ready_made(&self) -> Option<&Listed> {
        if let BodyStore::ReadyMade(graph) = &self.source { Some(graph) } else { None }
    }

    pub fn ids(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        (0..self.count()).map(DefinitionId::new)
    }

    pub fn pieces_of(&self, id: DefinitionId) -> impl Iterator<Item = Piece> {
        let body = self.body(id);
        (0..body.len()).map(move |at| body[at].0.clone())
    }

    /// These definitions and all that they use, in order of discovery.
    pub fn closure(&self, roots: impl IntoIterator<Item = DefinitionId>) -> Vec<DefinitionId> {
        let mut seen = FixedBitSet::with_capacity(self.count());
        let mut found: Vec<DefinitionId> = roots.into_iter().filter(|id| !seen.put(id.index())).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            self.visit_uses(id, &mut |used| {
                if !seen.put(used.index()) {
                    found.push(used);
                }
            });
            next += 1;
        }
        found
    }
}

impl Deref for Definitions {
    type Target = dyn BodySource<Piece>;

    fn deref(&self) -> &Self::Target {
        match &self.source {
            BodyStore::Written(bodies) => bodies,
            BodyStore::ReadyMade(graph) => graph,
        }
    }
}
