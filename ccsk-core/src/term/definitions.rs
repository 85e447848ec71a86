//! Named processes. A name is its body, so a term stands for its unfolding.

use std::borrow::Cow;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{BuildError, Cause, Fault, MAX_SIZE, Term};
use super::glyph::abridge;
use super::listed::{Listed, StateNames};
use super::name::Action;
use super::piece::Piece;
use super::process::Process;
use super::span::Span;
use crate::index::{Rows, index_type};

index_type! {
    pub(crate) DefinitionId
}

pub(crate) type Pieces = Vec<(Piece, Span)>;

/// Sizes are capped here, which is also the size of an endless unfolding.
pub(super) const OVERSIZE: usize = MAX_SIZE + 1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    /// Where its body starts among the pieces.
    pub start: usize,
    /// The size of its whole unfolding.
    pub size: usize,
    /// Whether its unfolding is endless.
    pub is_recursive: bool,
    pub has_keys: bool,
    /// The size of the most that one step in it, or in what it uses, unfolds.
    pub largest_step: usize,
}

/// Guarded definitions whose bodies use only each other.
#[derive(Debug, Default)]
pub(crate) struct Definitions {
    names: Arc<StateNames>,
    entries: Vec<Definition>,
    /// The bodies, end to end.
    pieces: Vec<(Piece, Span)>,
    /// Where the subterm at each piece ends.
    ends: Vec<u32>,
    /// In place of those three, if they are the states of a ready-made graph.
    pub listed: Option<Listed>,
    /// Whether some name in them was written with values.
    pub has_values: bool,
}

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
        Definitions::new(self.bodies).map(Arc::new)
    }
}

/// Definitions that use each other in a ring, and the use that closes it.
struct Cycle {
    first: DefinitionId,
    names: String,
    span: Span,
}

impl Definitions {
    pub fn of_graph(names: Arc<StateNames>, listed: Listed) -> Self {
        let has_values = listed.actions.iter().any(Action::has_values);
        Self { names, listed: Some(listed), has_values, ..Self::default() }
    }

    /// The process of the first definition.
    pub fn into_first(self) -> Result<Process, BuildError> {
        Term::using(&Arc::new(self), [(Piece::Local(DefinitionId(0)), Span::default())]).build()
    }

    fn new(bodies: Vec<(Arc<str>, Pieces)>) -> Result<Self, Fault> {
        let mut all = Self { names: Arc::new(bodies.iter().map(|(name, _)| name).collect()), ..Self::default() };
        for (_, body) in bodies {
            let has_keys = body.iter().any(|(piece, _)| matches!(piece, Piece::Prefix(_, Some(_))));
            let start = all.pieces.len();
            all.entries.push(Definition { start, size: OVERSIZE, is_recursive: true, has_keys, largest_step: 0 });
            all.pieces.extend(body);
        }
        all.find_ends();
        all.has_values = all.pieces.iter().any(|(piece, _)| piece.has_values());

        let (guarded, cycle) = all.ordered(|id| all.unguarded_uses(id));
        if let Some(Cycle { first, names, span }) = cycle {
            let message = format!("this recursion passes no prefix: {names}");
            return Err(Fault::new(Cause::Unguarded(first), message, Some(span)));
        }
        all.measure_steps(&guarded);
        for id in all.ordered(|id| all.uses(id).collect()).0 {
            let size = all.size_of(all.body(id).iter().map(|(piece, _)| piece));
            all.entries[id.index()].size = size;
            all.entries[id.index()].is_recursive = false;
        }
        all.inherit();
        let keyed = |id| all.uses(id).filter(|(used, _)| all.get(*used).has_keys).collect();
        if let (_, Some(Cycle { names, span, .. })) = all.ordered(keyed) {
            let message = format!("this recursion would repeat a key for ever: {names}");
            return Err(Fault::new(Cause::RepeatedKey, message, Some(span)));
        }
        Ok(all)
    }

    fn find_ends(&mut self) {
        self.ends = vec![0; self.pieces.len()];
        for at in (0..self.pieces.len()).rev() {
            let operands = 0..self.pieces[at].0.arity();
            self.ends[at] = operands.fold(at as u32 + 1, |operand, _| self.ends[operand as usize]);
        }
    }

    /// The definitions from which `uses` leads to no cycle, each after those that
    /// it uses. If there are others, also a cycle.
    fn ordered(&self, uses: impl Fn(DefinitionId) -> Vec<(DefinitionId, Span)>) -> (Vec<DefinitionId>, Option<Cycle>) {
        let uses: Vec<_> = self.ids().map(uses).collect();
        let users = self.users(|id| uses[id.index()].iter().map(|(used, _)| *used).collect());
        let mut waiting: Vec<usize> = uses.iter().map(Vec::len).collect();
        let mut order = self.ids().filter(|id| waiting[id.index()] == 0).collect::<Vec<_>>();
        let mut next = 0;
        while let Some(done) = order.get(next) {
            for user in users.row(done.index()) {
                waiting[user.index()] -= 1;
                if waiting[user.index()] == 0 {
                    order.push(*user);
                }
            }
            next += 1;
        }
        let Some(mut at) = self.ids().find(|id| waiting[id.index()] > 0) else { return (order, None) };
        let mut path = Vec::new();
        let mut seen = FxHashSet::default();
        let mut span = Span::default();
        while seen.insert(at) {
            path.push(at);
            let onward = uses[at.index()].iter().find(|(used, _)| waiting[used.index()] > 0);
            (at, span) = *onward.expect("a definition waits only for one that waits");
        }
        let cycle = path.into_iter().skip_while(|id| *id != at).chain([at]);
        let names: Vec<&str> = cycle.map(|id| self.name(id)).collect();
        (order, Some(Cycle { first: at, names: abridge(&names.join(" → "), 200), span }))
    }

    fn users(&self, uses: impl Fn(DefinitionId) -> Vec<DefinitionId>) -> Rows<DefinitionId> {
        let pairs = self.ids().flat_map(|id| uses(id).into_iter().map(move |used| (used.index(), id)));
        Rows::grouped(self.len(), pairs.collect())
    }

    /// A step unfolds the names that its prefix guards, and theirs, up to the next prefixes.
    fn measure_steps(&mut self, guarded: &[DefinitionId]) {
        let mut heads = vec![0; self.len()];
        for &id in guarded {
            let inner = self.unguarded_uses(id).into_iter().map(|(used, _)| heads[used.index()]);
            heads[id.index()] = inner.fold(self.body(id).len(), |sum, size| (sum + size).min(OVERSIZE));
        }
        for id in self.ids() {
            let mut operands = Vec::<usize>::new();
            let mut largest = heads[id.index()];
            for (piece, _) in self.body(id).iter().rev() {
                let below: usize = operands.drain(operands.len() - piece.arity()..).sum();
                largest = largest.max(below);
                operands.push(match piece {
                    Piece::Local(used) => heads[used.index()],
                    Piece::Prefix(..) => 0,
                    _ => below.min(OVERSIZE),
                });
            }
            self.entries[id.index()].largest_step = if largest > MAX_SIZE { OVERSIZE } else { largest };
        }
    }

    /// Passes keys and oversized steps on to the definitions that use them.
    fn inherit(&mut self) {
        let users = self.users(|id| self.uses(id).map(|(used, _)| used).collect());
        let mut open: Vec<DefinitionId> = self.ids().collect();
        while let Some(id) = open.pop() {
            let has_keys = self.get(id).has_keys;
            let is_oversized = self.get(id).largest_step == OVERSIZE;
            for &user in users.row(id.index()) {
                let entry = &mut self.entries[user.index()];
                if (has_keys && !entry.has_keys) || (is_oversized && entry.largest_step < OVERSIZE) {
                    entry.has_keys |= has_keys;
                    entry.largest_step = if is_oversized { OVERSIZE } else { entry.largest_step };
                    open.push(user);
                }
            }
        }
    }

    /// The size of the whole unfolding of a term that uses these definitions.
    pub fn size_of<'p>(&self, pieces: impl Iterator<Item = &'p Piece>) -> usize {
        let size = |piece: &Piece| if let Piece::Local(used) = piece { self.get(*used).size } else { 1 };
        pieces.fold(0, |sum, piece| (sum + size(piece)).min(OVERSIZE))
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, id: DefinitionId) -> &str {
        self.names.get(id.index())
    }

    pub fn ids(&self) -> impl Iterator<Item = DefinitionId> + use<> {
        (0..self.len()).map(DefinitionId::new)
    }

    pub fn get(&self, id: DefinitionId) -> Definition {
        self.listed.as_ref().map_or_else(|| self.entries[id.index()], |listed| listed.definition(id))
    }

    pub fn body(&self, id: DefinitionId) -> Cow<'_, [(Piece, Span)]> {
        self.listed.as_ref().map_or_else(|| self.written_body(id).into(), |listed| listed.body(id).into())
    }

    pub fn pieces_of(&self, id: DefinitionId) -> impl Iterator<Item = Piece> {
        let body = self.body(id);
        (0..body.len()).map(move |at| body[at].0.clone())
    }

    fn written_body(&self, id: DefinitionId) -> &[(Piece, Span)] {
        self.entries.get(id.index()).map_or(&[], |entry| &self.pieces[entry.start..self.end(entry.start)])
    }

    pub fn piece(&self, at: usize) -> Piece {
        self.listed.as_ref().map_or_else(|| self.pieces[at].0.clone(), |listed| listed.piece(at).0)
    }

    pub fn end(&self, at: usize) -> usize {
        self.listed.as_ref().map_or_else(|| self.ends[at] as usize, |listed| listed.piece(at).1)
    }

    fn uses(&self, id: DefinitionId) -> impl Iterator<Item = (DefinitionId, Span)> {
        let written = self.written_body(id).iter().filter_map(|(piece, span)| Some((piece.local()?, *span)));
        let moves = self.listed.iter().flat_map(move |listed| listed.moves.row(id.index()));
        written.chain(moves.map(|link| (DefinitionId(link.target), Span::default())))
    }

    fn unguarded_uses(&self, id: DefinitionId) -> Vec<(DefinitionId, Span)> {
        let mut at = self.get(id).start;
        let mut uses = Vec::new();
        let end = self.end(at);
        while at < end {
            if let (Piece::Local(used), span) = self.pieces[at] {
                uses.push((used, span));
            }
            at = if let Piece::Prefix(..) = self.piece(at) { self.end(at) } else { at + 1 };
        }
        uses
    }

    /// These definitions and all that they use, in order of discovery.
    pub fn closure(&self, roots: impl IntoIterator<Item = DefinitionId>) -> Vec<DefinitionId> {
        let mut seen = FixedBitSet::with_capacity(self.len());
        let mut found = roots.into_iter().filter(|id| !seen.put(id.index())).collect::<Vec<_>>();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            found.extend(self.uses(id).map(|(used, _)| used).filter(|used| !seen.put(used.index())));
            next += 1;
        }
        found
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

impl Fault {
    pub fn undefined(name: &Arc<str>, span: Span) -> Self {
        let message = format!("the process `{}` is not defined", abridge(name, 60));
        Self::new(Cause::Undefined(name.clone()), message, Some(span))
    }
}

#[doc(hidden)]
impl From<Fault> for BuildError {
    fn from(fault: Fault) -> Self {
        fault.error
    }
}
