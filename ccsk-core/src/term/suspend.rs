//! Plain terms and definitions as part of a model, so that they can stand beside what is expanded on demand.

use std::sync::Arc;

use ccsk_syntax::check::fault::{Cause, Fault};
use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::valued::Application;
use ccsk_syntax::model::script::{Script, Source};
use ccsk_syntax::text::span::Span;
use ccsk_syntax::values::evaluate::Environment;
use ccsk_syntax::values::label::Label;
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definitions, Pieces};
use super::piece::Piece;
use crate::demand::model::{Body, ClosedModel, Instruction};
use crate::demand::suspension::Suspension;

/// The bodies of a model in the making.
#[derive(Default)]
pub(crate) struct BodyList {
    pub bodies: Vec<Body>,
    names: FxHashSet<Arc<str>>,
    imported: FxHashMap<(*const Definitions, DefinitionId), usize>,
    /// Holds each source, so that its address stays its own.
    sources: Vec<(Arc<Definitions>, DefinitionId, usize)>,
}

pub(crate) fn key_on_demand(span: Span) -> Fault {
    let message = "a key cannot stand in a text that is expanded on demand; take the steps with `step` instead";
    Fault::new(Cause::RepeatedKey, message.into(), Some(span))
}

impl BodyList {
    /// It gets its instructions later.
    pub fn add(&mut self, body: Body) -> usize {
        self.names.insert(body.name.clone());
        self.bodies.push(body);
        self.bodies.len() - 1
    }

    fn import(&mut self, source: &Arc<Definitions>, id: DefinitionId) -> usize {
        let key = (Arc::as_ptr(source), id);
        if let Some(known) = self.imported.get(&key) {
            return *known;
        }
        // `P(1)` is a name there, and would be a call here.
        let written = source.name(id);
        let head = Application::read(written).map_or(written, |call| call.head);
        let head = if head.starts_with(|first: char| first.is_ascii_uppercase())
            && head.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        {
            head
        } else {
            "X"
        };
        let mut name = head.to_owned();
        while self.names.contains(&*name) {
            name += &format!("_{}", self.bodies.len());
        }
        let number = self.add(Body { name: name.into(), parameters: Vec::new(), instructions: Vec::new() });
        self.imported.insert(key, number);
        self.sources.push((source.clone(), id, number));
        number
    }

    /// For any but a `Local` or a `Named`. It fails on a key.
    pub fn instruction(&mut self, piece: &Piece, span: Span) -> Result<Instruction, Fault> {
        let label = |gate: Action| Label { gate, arguments: Vec::new(), span };
        Ok(match piece {
            Piece::Prefix(_, Some(_)) | Piece::Unfolded(_) => return Err(key_on_demand(span)),
            Piece::Prefix(action, None) => Instruction::Prefix(label(action.clone())),
            Piece::Fact(name) => Instruction::Fact(label(Action::Name(name.clone()))),
            Piece::Infix(operator) => Instruction::Infix(*operator),
            Piece::Call(source, id) => Instruction::Call(self.import(source, *id), Vec::new()),
            Piece::Suspended(suspension) => Instruction::Foreign(suspension.clone()),
            other => other.as_filter().map_or(Instruction::Nil, Instruction::ReadyFilter),
        })
    }

    /// Copies in the bodies of the plain definitions that are used.
    pub fn finish(mut self, script: Arc<Script>, environment: Environment) -> Result<Arc<ClosedModel>, Fault> {
        let mut next = 0;
        while let Some((source, id, number)) = self.sources.get(next).cloned() {
            next += 1;
            for piece in source.pieces_of(id) {
                let piece = piece.local().map_or(piece, |used| Piece::Call(source.clone(), used));
                let instruction = self.instruction(&piece, Span::default())?;
                self.bodies[number].instructions.push((instruction, Span::default()));
            }
        }
        Ok(ClosedModel::new(script, environment, self.bodies))
    }
}

impl Definitions {
    /// Whether a term that uses these definitions has a part that is on demand.
    pub fn put_on_demand(&self, term: &Pieces) -> bool {
        let used = || self.closure(term.iter().filter_map(|(piece, _)| piece.local()));
        term.iter().any(|(piece, _)| piece.is_on_demand())
            || (self.has_parts_on_demand
                && used().into_iter().any(|id| self.pieces_of(id).any(|piece| piece.is_on_demand())))
    }
}

/// Puts a suspension in the place of each use of a definition.
pub(super) fn suspend_definitions(term: &mut Pieces, definitions: &Arc<Definitions>) -> Result<(), Fault> {
    let mut list = BodyList::default();
    let numbers: Vec<Option<usize>> =
        term.iter().map(|(piece, _)| Some(list.import(definitions, piece.local()?))).collect();
    if list.bodies.is_empty() {
        return Ok(());
    }
    let model = list.finish(Script::empty("", Source::Text).into(), Environment::default())?;
    for ((piece, _), number) in term.iter_mut().zip(numbers) {
        if let Some(number) = number {
            *piece = Piece::Suspended(Suspension::of_body(&model, number));
        }
    }
    Ok(())
}
