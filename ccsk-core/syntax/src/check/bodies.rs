//! The bodies of definitions, and the checks on their recursion and their size.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fault::{Cause, Fault, MAX_SIZE};
use super::shape::{DefinitionId, Shape, Shaped};
use crate::notation::glyph::abridge;
use crate::text::span::Span;

/// Sizes are capped here, which is also the size of an endless unfolding.
pub const OVERSIZE: usize = MAX_SIZE + 1;

/// What is known of a definition without reading its body.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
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

/// Guarded definitions whose bodies use only each other. The bodies lie end to end, so each piece has a place.
pub trait BodySource<P: Shaped> {
    fn count(&self) -> usize;

    fn name(&self, id: DefinitionId) -> &str;

    fn definition(&self, id: DefinitionId) -> Measures;

    fn body(&self, id: DefinitionId) -> Cow<'_, [(P, Span)]>;

    fn piece(&self, at: usize) -> P;

    /// Where the subterm at a place ends.
    fn end(&self, at: usize) -> usize;

    /// Calls `visit` for each use of a definition in a body.
    fn visit_uses(&self, id: DefinitionId, visit: &mut dyn FnMut(DefinitionId));

    /// The size of the whole unfolding of a term that uses these definitions.
    fn size_of(&self, term: &[(P, Span)]) -> usize {
        let mut size = 0;
        for (piece, _) in term {
            let own = piece.local().map_or(1, |used| self.definition(used).size);
            size = OVERSIZE.min(size + own);
        }
        size
    }
}

/// A name with its body.
pub type Named<P> = (Arc<str>, Vec<(P, Span)>);

/// Bodies that were written out.
#[derive(Debug)]
pub struct Bodies<P> {
    names: Vec<Arc<str>>,
    definitions: Vec<Measures>,
    pieces: Vec<(P, Span)>,
    /// Where the subterm at each piece ends.
    ends: Vec<u32>,
}

impl<P> Default for Bodies<P> {
    fn default() -> Self {
        Self { names: Vec::new(), definitions: Vec::new(), pieces: Vec::new(), ends: Vec::new() }
    }
}

impl<P: Shaped> BodySource<P> for Bodies<P> {
    fn count(&self) -> usize {
        self.names.len()
    }

    fn name(&self, id: DefinitionId) -> &str {
        &self.names[id.index()]
    }

    fn definition(&self, id: DefinitionId) -> Measures {
        self.definitions[id.index()]
    }

    fn body(&self, id: DefinitionId) -> Cow<'_, [(P, Span)]> {
        self.pieces_of(id).into()
    }

    fn piece(&self, at: usize) -> P {
        self.pieces[at].0.clone()
    }

    fn end(&self, at: usize) -> usize {
        self.ends[at] as usize
    }

    fn visit_uses(&self, id: DefinitionId, visit: &mut dyn FnMut(DefinitionId)) {
        for (piece, _) in self.pieces_of(id) {
            if let Some(used) = piece.local() {
                visit(used);
            }
        }
    }
}

/// A use of a definition, with its place in the text.
type Use = (DefinitionId, Span);

/// Definitions that use each other in a ring, and the use that closes it.
struct Cycle {
    first: DefinitionId,
    names: String,
    span: Span,
}

impl<P: Shaped> Bodies<P> {
    /// It fails if a recursion passes no prefix, or repeats a key.
    pub fn new(bodies: Vec<Named<P>>) -> Result<Self, Fault> {
        let mut all = Self::default();
        for (name, body) in bodies {
            let has_keys = body.iter().any(|(piece, _)| matches!(piece.shape(), Shape::Prefix(_, Some(_))));
            let start = all.pieces.len();
            all.names.push(name);
            all.definitions.push(Measures { start, size: OVERSIZE, is_recursive: true, has_keys, largest_step: 0 });
            all.pieces.extend(body);
        }
        all.find_ends();

        let (guarded, cycle) = all.ordered(&|id| all.unguarded_uses(id));
        if let Some(Cycle { first, names, span }) = cycle {
            let message = format!("this recursion passes no prefix: {names}");
            return Err(Fault::new(Cause::Unguarded(first), message, Some(span)));
        }
        all.measure_steps(&guarded);

        let (without_loops, _) = all.ordered(&|id| all.uses(id));
        for id in without_loops {
            all.definitions[id.index()].size = all.size_of(all.pieces_of(id));
            all.definitions[id.index()].is_recursive = false;
        }
        all.inherit();

        let keyed_uses = |id| {
            let mut uses = all.uses(id);
            uses.retain(|(used, _)| all.definition(*used).has_keys);
            uses
        };
        if let (_, Some(Cycle { names, span, .. })) = all.ordered(&keyed_uses) {
            let message = format!("this recursion would repeat a key for ever: {names}");
            return Err(Fault::new(Cause::RepeatedKey, message, Some(span)));
        }
        Ok(all)
    }

    /// All the bodies, end to end.
    pub fn pieces(&self) -> &[(P, Span)] {
        &self.pieces
    }

    fn ids(&self) -> impl Iterator<Item = DefinitionId> + use<P> {
        (0..self.names.len()).map(DefinitionId::new)
    }

    fn pieces_of(&self, id: DefinitionId) -> &[(P, Span)] {
        let start = self.definition(id).start;
        &self.pieces[start..self.end(start)]
    }

    fn uses(&self, id: DefinitionId) -> Vec<Use> {
        self.pieces_of(id).iter().filter_map(|(piece, span)| Some((piece.local()?, *span))).collect()
    }

    fn unguarded_uses(&self, id: DefinitionId) -> Vec<Use> {
        let mut uses = Vec::new();
        let mut at = self.definition(id).start;
        let end = self.end(at);
        while at < end {
            let (piece, span) = &self.pieces[at];
            if let Some(used) = piece.local() {
                uses.push((used, *span));
            }
            at = if let Shape::Prefix(..) = piece.shape() { self.end(at) } else { at + 1 };
        }
        uses
    }

    fn find_ends(&mut self) {
        self.ends = vec![0; self.pieces.len()];
        for at in (0..self.pieces.len()).rev() {
            let mut end = at as u32 + 1;
            for _ in 0..self.pieces[at].0.arity() {
                end = self.ends[end as usize];
            }
            self.ends[at] = end;
        }
    }

    /// The definitions from which `uses` leads to no cycle, each after those that
    /// it uses. If there are others, also a cycle.
    fn ordered(&self, uses: &dyn Fn(DefinitionId) -> Vec<Use>) -> (Vec<DefinitionId>, Option<Cycle>) {
        let uses: Vec<Vec<Use>> = self.ids().map(uses).collect();
        let users = users_of(&uses);
        let mut waiting: Vec<usize> = uses.iter().map(Vec::len).collect();
        let mut order: Vec<DefinitionId> = self.ids().filter(|id| waiting[id.index()] == 0).collect();
        let mut next = 0;
        while let Some(done) = order.get(next) {
            for user in &users[done.index()] {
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

    /// A step unfolds the names that its prefix guards, and theirs, up to the next prefixes.
    fn measure_steps(&mut self, guarded: &[DefinitionId]) {
        // What a use of each definition unfolds at once.
        let mut heads = vec![0; self.count()];
        for &id in guarded {
            let mut head = self.pieces_of(id).len();
            for (used, _) in self.unguarded_uses(id) {
                head = OVERSIZE.min(head + heads[used.index()]);
            }
            heads[id.index()] = head;
        }
        for id in self.ids() {
            let mut operands = Vec::<usize>::new();
            let mut largest = heads[id.index()];
            for (piece, _) in self.pieces_of(id).iter().rev() {
                let below: usize = operands.drain(operands.len() - piece.arity()..).sum();
                largest = largest.max(below);
                operands.push(match piece.shape() {
                    Shape::Use(used) => heads[used.index()],
                    Shape::Prefix(..) => 0,
                    _ => below.min(OVERSIZE),
                });
            }
            self.definitions[id.index()].largest_step = largest.min(OVERSIZE);
        }
    }

    /// Passes keys and oversized steps on to the definitions that use them.
    fn inherit(&mut self) {
        let users = users_of(&Vec::from_iter(self.ids().map(|id| self.uses(id))));
        let mut open: Vec<DefinitionId> = self.ids().collect();
        while let Some(id) = open.pop() {
            let used = self.definition(id);
            for &user in &users[id.index()] {
                let definition = &mut self.definitions[user.index()];
                if used.has_keys && !definition.has_keys {
                    definition.has_keys = true;
                    open.push(user);
                }
                if used.largest_step == OVERSIZE && definition.largest_step < OVERSIZE {
                    definition.largest_step = OVERSIZE;
                    open.push(user);
                }
            }
        }
    }
}

/// For each definition, those that use it.
fn users_of(uses: &[Vec<Use>]) -> Vec<Vec<DefinitionId>> {
    let mut users = vec![Vec::new(); uses.len()];
    for (user, own) in uses.iter().enumerate() {
        for (used, _) in own {
            users[used.index()].push(DefinitionId::new(user));
        }
    }
    users
}
