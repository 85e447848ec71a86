//! Giving names their bodies, from one text or from several processes.

use std::sync::Arc;

use ccsk_syntax::check::bodies::Bodies;
use ccsk_syntax::check::fault::{Cause, Fault};
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::text::span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Term;
use super::definitions::{Definitions, Pieces};
use super::piece::Piece;

/// Gathers definitions from several sources, and keeps their names apart.
#[derive(Default)]
pub(crate) struct Linker {
    pub bodies: Vec<(Arc<str>, Pieces)>,
    own: FxHashMap<Arc<str>, DefinitionId>,
    imported: FxHashMap<(*const Definitions, DefinitionId), DefinitionId>,
    /// Holds each source, so that its address stays its own.
    sources: Vec<(Arc<Definitions>, DefinitionId)>,
    gathered: usize,
}

impl Linker {
    /// Starts from some names, each with its place and its body.
    pub fn of(definitions: Vec<(String, Span, Term)>) -> Result<Self, Fault> {
        let mut linker = Self::default();
        for (name, span, _) in &definitions {
            if linker.own.insert(name.as_str().into(), DefinitionId::new(linker.bodies.len())).is_some() {
                return Err(Fault::new(Cause::Redefined, format!("`{name}` is defined twice"), Some(*span)));
            }
            linker.bodies.push((name.as_str().into(), Vec::new()));
        }
        for (at, (_, _, body)) in definitions.into_iter().enumerate() {
            linker.bodies[at].1 = linker.localise(body)?;
        }
        Ok(linker)
    }

    /// The term with each of its names as a `Local`.
    pub fn localise(&mut self, term: Term) -> Result<Vec<(Piece, Span)>, Fault> {
        let mut pieces = Vec::from(term.pieces);
        for (piece, span) in &mut pieces {
            match piece {
                Piece::Named(name) => {
                    *piece = Piece::Local(*self.own.get(name).ok_or_else(|| Fault::undefined(name, *span))?);
                }
                Piece::Call(source, id) => *piece = Piece::Local(self.import(source, *id)),
                _ => {}
            }
        }
        Ok(pieces)
    }

    fn import(&mut self, source: &Arc<Definitions>, id: DefinitionId) -> DefinitionId {
        *self.imported.entry((Arc::as_ptr(source), id)).or_insert_with(|| {
            self.sources.push((source.clone(), id));
            self.bodies.push((source.name(id).into(), Vec::new()));
            DefinitionId::new(self.bodies.len() - 1)
        })
    }

    /// Copies in the bodies that are used from other sources.
    pub fn gather(&mut self) {
        if self.gathered == self.sources.len() {
            return;
        }
        let known = self.bodies[..self.own.len() + self.gathered].iter().map(|(name, _)| name.clone());
        let mut taken = FxHashSet::from_iter(known);
        let mut copies = FxHashMap::<Arc<str>, usize>::default();
        while let Some((source, id)) = self.sources.get(self.gathered).cloned() {
            let copy = |(piece, _): &(Piece, Span)| match piece {
                Piece::Local(used) => (Piece::Local(self.import(&source, *used)), Span::default()),
                other => (other.clone(), Span::default()),
            };
            let body = source.body(id).iter().map(copy).collect();
            let written = Arc::<str>::from(source.name(id));
            let mut name = written.clone();
            while !taken.insert(name.clone()) {
                let count = copies.entry(written.clone()).or_insert(1);
                *count += 1;
                name = format!("{written}_{count}").into();
            }
            self.bodies[self.own.len() + self.gathered] = (name, body);
            self.gathered += 1;
        }
    }

    pub fn finish(mut self) -> Result<Arc<Definitions>, Fault> {
        self.gather();
        Ok(Arc::new(Definitions::written(Bodies::new(self.bodies)?)))
    }
}

impl Term {
    /// A process name, to be given its body by [`define`](Self::define).
    pub fn named(name: &str) -> Self {
        Self::atom(Piece::Named(name.into()), Span::default())
    }

    /// As [`define`](Self::define), for names that are known to be well formed, with their places.
    pub(crate) fn with_definitions(self, definitions: Vec<(String, Span, Self)>) -> Result<Self, Fault> {
        let mut remarks = self.remarks.clone();
        for (_, _, body) in &definitions {
            remarks.merge(body.remarks.clone());
        }
        let mut linker = Linker::of(definitions)?;
        let pieces = linker.localise(self)?;
        Ok(Self::using(&linker.finish()?, pieces).with_remarks(remarks))
    }

    /// A term from pieces whose names are local to `definitions`.
    pub(crate) fn using(definitions: &Arc<Definitions>, pieces: impl IntoIterator<Item = (Piece, Span)>) -> Self {
        let call = |(piece, span)| match piece {
            Piece::Local(id) => (Piece::Call(definitions.clone(), id), span),
            other => (other, span),
        };
        Self::new(pieces.into_iter().map(call).collect())
    }
}
